"""Loads that the section could not have carried in bending, or at which it could not have yielded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.analysis.audit.suspects import FEWEST_TESTS, LIMIT, CheckOutcome, Suspect
from calibrate.analysis.selection import as_specimens
from calibrate.kinds.core.kind import Kind
from calibrate.messages import say
from calibrate.models.mechanics.flexure import NEEDS, flexural_capacity
from calibrate.statements import Statement
from calibrate.stats.outliers import robust_sd

_LEAST_SD = 0.08
_OVERSTRENGTH = 1.25
"""The usual factor by which strain hardening of the bars raises the flexural strength."""


def beyond_flexure(tests: pd.DataFrame, kind: Kind) -> CheckOutcome:
    """The tests whose load is far above their flexural strength, or far below it although they yielded.

    Short spans and strain hardening do give more strength than plane sections predict, so each test is judged against
    the scatter of its own table.
    """
    if not kind.is_in(NEEDS):
        return CheckOutcome()
    if lacking := [
        name for name in (*kind.choose(NEEDS), "shear_span_mm") if name not in tests or tests[name].isna().all()
    ]:
        return CheckOutcome(warnings=[Statement("audit-no-flexure", columns=", ".join(lacking))])
    s = as_specimens(tests, kind)
    # The moment at the test load, V·a with V from kN to N, over the flexural strength.
    with np.errstate(all="ignore"):
        ratios = pd.Series(1000 * s[kind.test_column] * s.shear_span / flexural_capacity(s).moment, tests.index)
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    yielded = tests["failure_mode"][ratios.index].isin(("flexure", "flexure-shear"))
    suspects = [*_too_strong(ratios[~yielded]), *_too_strong(ratios[yielded]), *_yielded_too_early(ratios[yielded])]
    return CheckOutcome(suspects)


def _median_and_sd(ratios: pd.Series, side: int) -> tuple[float, float]:
    """The median, and the robust SD above it (`side` 1) or below (−1), since shear failures skew M/Mu downwards."""
    if len(ratios) < FEWEST_TESTS:
        return 1, 2 * _LEAST_SD  # too few to estimate from, so expect the flexural strength with a wide scatter
    deviations = side * (ratios.to_numpy() - ratios.median())
    mirrored = np.append(deviations[deviations >= 0], -deviations[deviations > 0])
    return ratios.median(), max(robust_sd(mirrored), _LEAST_SD)


def _too_strong(ratios: pd.Series) -> Iterator[Suspect]:
    """The tests whose M/Mu is both an outlier on the high side and more than strain hardening explains."""
    median, sd = _median_and_sd(ratios, side=1)
    for row, ratio in ratios[ratios > max(median + LIMIT * sd, _OVERSTRENGTH)].items():
        detail = say(
            "It carried {ratio:.2f} times its flexural strength, where the median of such tests is {middle:.2f}.",
            ratio=ratio,
            middle=median,
        )
        yield Suspect(row, "flexure", detail, (ratio - median) / sd)


def _yielded_too_early(ratios: pd.Series) -> Iterator[Suspect]:
    """The tests reported as yielding whose M/Mu is both an outlier on the low side and well below 1."""
    median, sd = _median_and_sd(ratios, side=-1)
    for row, ratio in ratios[ratios < min(median - LIMIT * sd, 1 / _OVERSTRENGTH)].items():
        detail = say(
            "It is reported to have yielded, but carried {ratio:.2f} times its flexural strength.", ratio=ratio
        )
        yield Suspect(row, "flexure", detail, (median - ratio) / sd)
