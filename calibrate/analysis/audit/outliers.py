"""Tests far from their sisters, series far from the others, and the slips that would explain them."""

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
"""Twin specimens differ by about this much in shear, so a table that scatters less is not held to its own scatter."""
_FEWEST_SERIES = 3


def outliers(tests: pd.DataFrame, kind: Kind, models: Sequence[Model]) -> CheckOutcome:
    expected = expectation(tests, kind, models) if len(tests) >= FEWEST_TESTS else None
    if not expected:
        return CheckOutcome(warnings=[Statement("audit-too-few", count=len(tests))])
    known = np.isfinite(expected.residuals)
    tests, residuals = tests[known], expected.residuals[known]
    series = series_of(tests)[0]
    single = list(_far_from_sisters(tests, residuals, series, expected, kind))
    named = {suspect.row for suspect in single}
    whole = [suspect for suspect in _far_series(tests, residuals, series) if suspect.row not in named]
    warnings = [] if known.all() else [Statement("audit-no-value", count=int((~known).sum()))]
    warnings += [Statement("audit-two-series")] if series.max() + 1 == _FEWEST_SERIES - 1 else []
    return CheckOutcome([*single, *whole], [_method(expected)], [*warnings, *_whole_table(expected)])


def _far_from_sisters(
    tests: pd.DataFrame, residuals: Array, series: Array, expected: Expectation, kind: Kind
) -> Iterator[Suspect]:
    has_sisters = np.bincount(series)[series] > 2
    apart = residuals - np.where(has_sisters, median_of_others(residuals, series), 0)
    within, overall = (np.fmax(robust_sd(values), _LEAST_SD) for values in (apart[has_sisters], residuals))
    sds = np.where(has_sisters, within, overall)
    # A sound test among sisters that slipped is far from them too, but not from the other series.
    far = np.flatnonzero((np.abs(apart) > LIMIT * sds) & (residuals / np.where(apart == 0, 1, apart) > 0.25))
    causes = slips_of_inputs(tests, far, apart[far], sds[far], series, expected, kind)
    is_in_series = has_sisters & tests["series"].notna().to_numpy() if "series" in tests else np.zeros(len(tests), bool)
    for i, cause in zip(far, causes, strict=True):
        facts = {"factor": np.exp(apart[i]), "sds": abs(apart[i]) / sds[i]}
        if is_in_series[i]:
            detail = say("It carried {factor:.2f} times the load expected from its series ({sds:.1f} SDs).", **facts)
        else:
            detail = say(
                "It carried {factor:.2f} times the load expected from the other tests ({sds:.1f} SDs).", **facts
            )
        slips = list(filter(None, (cause, load_slip(apart[i], sds[i]))))
        yield Suspect(tests.index[i], "slip" if slips else "outlier", " ".join([detail, *slips]), facts["sds"])


def _far_series(tests: pd.DataFrame, residuals: Array, series: Array) -> Iterator[Suspect]:
    """Laboratories do differ, so a whole series is named only where a usual slip would explain it."""
    middles, sizes = pd.Series(residuals).groupby(series).median().to_numpy(), np.bincount(series)
    if len(middles) < _FEWEST_SERIES:
        return
    apart, sd = middles - np.median(middles), max(robust_sd(middles), _LEAST_SD)
    details = {
        code: say(
            "Its whole series carried {factor:.2f} times the load expected from the other series. {slip}",
            factor=np.exp(apart[code]),
            slip=slip,
        )
        for code in np.flatnonzero((np.abs(apart) > LIMIT * sd) & (sizes > 2))
        if (slip := load_slip(apart[code], sd))
    }
    for i in np.flatnonzero(np.isin(series, list(details))):
        yield Suspect(tests.index[i], "series-slip", details[series[i]], abs(apart[series[i]]) / sd)


def _whole_table(expected: Expectation) -> list[Statement]:
    """A slip in every row shows only against a formula's own scale, and codes are often half as safe again."""
    nearest = min(expected.models.values(), key=abs, default=0)
    return [Statement("audit-whole-table", ratio=np.exp(nearest))] if abs(nearest) > np.log(1.7) else []


def _method(expected: Expectation) -> str:
    names = ", ".join(model.name for model in expected.models)
    if not names:
        return say("With no formula, strengths are expected from a robust regression on the numeric columns.")
    if expected.has_trends:
        return Statement("expected-less-trends", models=names)
    return Statement("expected-from", models=names)
