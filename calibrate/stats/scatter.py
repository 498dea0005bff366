"""Statistics of test/calc ratios. SD uses n − 1, and CoV is SD over mean."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibrate.arrays import Array
from calibrate.stats.groups import JACKKNIFE_SERIES, renumbered
from calibrate.stats.jackknife import half_width, without_each

_FEWEST_FOR_INTERVALS = 5
# Collins's scale, adapted: the edges of the classes of test/calc, and each class's points.
_DEMERIT_EDGES = (0.5, 0.85, 1.15, 2.0)
_DEMERIT_POINTS = (10, 5, 0, 1, 2)
DEMERIT_CLASSES = ("extremely_dangerous", "dangerous", "appropriate", "conservative", "extremely_conservative")


@dataclass(frozen=True)
class Scatter:
    """What cannot be estimated from so few tests is NaN. Intervals are 95 %."""

    n: int
    mean: float = np.nan
    mean_low: float = np.nan
    mean_high: float = np.nan
    sd: float = np.nan
    cov: float = np.nan
    cov_low: float = np.nan
    cov_high: float = np.nan
    least: float = np.nan
    greatest: float = np.nan
    share_below_1: float = np.nan
    fractile_5: float = np.nan
    demerit_points: int = 0


def describe(ratios: ArrayLike, series: Array | None = None) -> Scatter:
    """Statistics of the finite ratios. `series` numbers each one's test programme."""
    values = np.asarray(ratios, float)
    finite = np.isfinite(values)
    values, n = values[finite], int(finite.sum())
    if n == 0:
        return Scatter(0)
    mean, sd = values.mean(), values.std(ddof=1) if n > 1 else np.nan
    mean_factor, cov_factor = _interval_factors(values, None if series is None else renumbered(series[finite]))
    return Scatter(
        n=n,
        mean=mean,
        mean_low=mean / mean_factor,
        mean_high=mean * mean_factor,
        sd=sd,
        cov=sd / mean,
        cov_low=sd / mean / cov_factor,
        cov_high=sd / mean * cov_factor,
        least=values.min(),
        greatest=values.max(),
        share_below_1=(values < 1).mean(),
        fractile_5=np.quantile(values, 0.05) if n >= _FEWEST_FOR_INTERVALS else np.nan,
        demerit_points=int(np.take(_DEMERIT_POINTS, np.digitize(values, _DEMERIT_EDGES)).sum()),
    )


def demerit_counts(ratios: Array) -> dict[str, int]:
    """How many of the finite ratios fall in each class, each closed at its lower end, and their points."""
    counts = np.bincount(np.digitize(ratios[np.isfinite(ratios)], _DEMERIT_EDGES), minlength=len(DEMERIT_CLASSES))
    by_class = dict(zip(DEMERIT_CLASSES, counts.tolist(), strict=True))
    return {"n": int(counts.sum()), **by_class, "demerit_points": int(counts @ _DEMERIT_POINTS)}


def _interval_factors(values: Array, series: Array | None) -> Array:
    """The factors f that give the mean and the CoV their 95 % intervals, from estimate/f to estimate · f.

    The jackknife is of the logarithms, which keeps the ends positive. The wider of that by tests and by series is kept.
    """
    if len(values) < _FEWEST_FOR_INTERVALS:
        return np.full(2, np.nan)
    groupings = [np.arange(len(values))]
    if series is not None and series.max() + 1 >= JACKKNIFE_SERIES:
        groupings.append(series)
    with np.errstate(all="ignore"):
        widths = [half_width(np.log(np.stack(without_each(values, groups), axis=-1))) for groups in groupings]
    return np.exp(np.max(widths, axis=0))
