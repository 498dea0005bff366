"""Tests far from the rest of their series, series far from the others, and the slips that would explain them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from calibrate.analysis.audit.expected import Expectation, expectation
from calibrate.analysis.audit.slips import load_slip, slips_of_inputs
from calibrate.analysis.audit.suspects import FEWEST_TESTS, LIMIT, CheckOutcome, Suspect
from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.kinds.core.kind import Kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.statements import Statement
from calibrate.stats.outliers import median_of_others, robust_sd

_LEAST_SD = 0.1
"""Identical specimens differ by about this much in shear, so a smaller scatter in a table is raised to this."""
_FEWEST_SERIES = 3


def outliers(tests: pd.DataFrame, kind: Kind, models: Sequence[Model]) -> CheckOutcome:
    """The tests and the whole series whose strength is far from what the formulas and the other tests suggest."""
    expected = expectation(tests, kind, models) if len(tests) >= FEWEST_TESTS else None
    if not expected:
        return CheckOutcome(warnings=[Statement("audit-too-few", count=len(tests))])
    has_value = np.isfinite(expected.residuals)
    tests, residuals = tests[has_value], expected.residuals[has_value]
    series = series_of(tests)[0]
    test_suspects = list(_outlying_tests(tests, residuals, series, expected, kind))
    suspect_rows = {suspect.row for suspect in test_suspects}
    series_suspects = [
        suspect for suspect in _outlying_series(tests, residuals, series) if suspect.row not in suspect_rows
    ]
    warnings = [] if has_value.all() else [Statement("audit-no-value", count=int((~has_value).sum()))]
    warnings += [Statement("audit-two-series")] if series.max() + 1 == _FEWEST_SERIES - 1 else []
    return CheckOutcome(
        [*test_suspects, *series_suspects], [_method_note(expected)], [*warnings, *_whole_table_warnings(expected)]
    )


def _outlying_tests(
    tests: pd.DataFrame, residuals: Array, series: Array, expected: Expectation, kind: Kind
) -> Iterator[Suspect]:
    """The tests more than `LIMIT` robust SDs from the rest of their series, each with any slip that explains it.

    A slip is a mistake of unit or decimal point. A test with under two others in its series is set against all tests.
    """
    has_peers = np.bincount(series)[series] > 2
    deviations = residuals - np.where(has_peers, median_of_others(residuals, series), 0)
    within, overall = (np.fmax(robust_sd(values), _LEAST_SD) for values in (deviations[has_peers], residuals))
    sds = np.where(has_peers, within, overall)
    # If the rest of a series has a slip, a correct test is far from that series too, but not from the other series.
    far = np.flatnonzero(
        (np.abs(deviations) > LIMIT * sds) & (residuals / np.where(deviations == 0, 1, deviations) > 0.25)
    )
    causes = slips_of_inputs(tests, far, deviations[far], sds[far], series, expected, kind)
    is_in_series = has_peers & tests["series"].notna().to_numpy() if "series" in tests else np.zeros(len(tests), bool)
    for i, cause in zip(far, causes, strict=True):
        facts = {"factor": np.exp(deviations[i]), "sds": abs(deviations[i]) / sds[i]}
        if is_in_series[i]:
            detail = say("It carried {factor:.2f} times the load expected from its series ({sds:.1f} SDs).", **facts)
        else:
            detail = say(
                "It carried {factor:.2f} times the load expected from the other tests ({sds:.1f} SDs).", **facts
            )
        slips = list(filter(None, (cause, load_slip(deviations[i], sds[i]))))
        yield Suspect(tests.index[i], "slip" if slips else "outlier", " ".join([detail, *slips]), facts["sds"])


def _outlying_series(tests: pd.DataFrame, residuals: Array, series: Array) -> Iterator[Suspect]:
    """Laboratories do differ, so a whole series is named only where a usual slip would explain it."""
    medians, sizes = pd.Series(residuals).groupby(series).median().to_numpy(), np.bincount(series)
    if len(medians) < _FEWEST_SERIES:
        return
    deviations, sd = medians - np.median(medians), max(robust_sd(medians), _LEAST_SD)
    details = {
        code: say(
            "Its whole series carried {factor:.2f} times the load expected from the other series. {slip}",
            factor=np.exp(deviations[code]),
            slip=slip,
        )
        for code in np.flatnonzero((np.abs(deviations) > LIMIT * sd) & (sizes > 2))
        if (slip := load_slip(deviations[code], sd))
    }
    for i in np.flatnonzero(np.isin(series, list(details))):
        yield Suspect(tests.index[i], "series-slip", details[series[i]], abs(deviations[series[i]]) / sd)


def _whole_table_warnings(expected: Expectation) -> list[Statement]:
    """A warning if the whole table is far from every formula, which is the only sign of a slip in every row.

    The limit is wide, because tests often carry 1.5 times the strength that a code gives.
    """
    nearest = min(expected.models.values(), key=abs, default=0)
    return [Statement("audit-whole-table", ratio=np.exp(nearest))] if abs(nearest) > np.log(1.7) else []


def _method_note(expected: Expectation) -> str:
    names = ", ".join(model.name for model in expected.models)
    if not names:
        return say("With no formula, strengths are expected from a robust regression on the numeric columns.")
    if expected.has_trends:
        return Statement("expected-less-trends", models=names)
    return Statement("expected-from", models=names)
