"""The jackknife: how far an estimate moves when each series, or each test, is left out in turn."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.groups import renumbered
from calibrate.stats.student import critical_t, two_sided_p

LEVEL = 0.05
"""The significance level for comparing one pair of models. It corresponds to a 95 % interval."""
_ROUNDING = 1e-9  # models that differ by a constant factor have the same CoV, to within this rounding error


def jackknife_error(estimates: Array) -> Array:
    """The standard error from estimates that each leave one unit out."""
    return np.sqrt((len(estimates) - 1) * np.var(estimates, axis=0))


def half_width(estimates: Array) -> Array:
    """Half the 95 % interval, by Student's t, from estimates that each leave one unit out."""
    return critical_t(len(estimates) - 1) * jackknife_error(estimates)


def group_moments(values: Array, groups: Array) -> Array:
    """For each group: its count, its sum and its sum of squares. Resampling then only adds these up."""
    return np.stack([np.bincount(groups, weights) for weights in (None, values, values * values)], axis=-1)


def mean_and_cov(moments: Array) -> tuple[Array, Array]:
    """The mean and the CoV from counts, sums and sums of squares, as `group_moments` gives them."""
    n, total, squares = moments[..., 0], moments[..., 1], moments[..., 2]
    with np.errstate(all="ignore"):
        mean = total / n
        return mean, np.sqrt(np.maximum(squares - n * mean**2, 0) / (n - 1)) / mean


def without_each(values: Array, groups: Array) -> tuple[Array, Array]:
    """The mean and the CoV with each group left out."""
    moments = group_moments(values, groups)
    return mean_and_cov(moments.sum(axis=0) - moments)


@dataclass(frozen=True)
class CovDifference:
    """The CoVs of two sets of ratios on the same tests, and how far their difference can be trusted."""

    first: float
    second: float
    half_width: float
    """Half the width of the 95 % interval. It is infinite if leaving out a series leaves too few tests."""
    influence: Array
    """How much each test adds to the difference."""
    p_value: float
    """The two-sided p-value. It is below `LEVEL` where the interval excludes zero."""

    @property
    def estimate(self) -> float:
        return self.first - self.second

    @property
    def sign(self) -> int:
        """−1 if the first scatters less, 1 if the second does, and 0 if the difference is not significant."""
        return self.sign_at(LEVEL)

    def sign_at(self, level: float) -> int:
        return int(np.sign(self.estimate)) if self.p_value < level else 0


def cov_difference(first: Array, second: Array, series: Array) -> CovDifference:
    """A paired jackknife over the tests and, given two series or more, over the series. The wider interval is kept."""
    covs = [float(ratios.std(ddof=1) / ratios.mean()) for ratios in (first, second)]
    series = renumbered(series)
    groupings = [np.arange(len(first)), *([series] if series.max() > 0 else [])]
    left_out = [without_each(first, groups)[1] - without_each(second, groups)[1] for groups in groupings]
    widest = np.max([half_width(differences) for differences in left_out])
    influence = covs[0] - covs[1] - left_out[0]
    excess = abs(covs[0] - covs[1]) - _ROUNDING
    if np.isnan(widest) or not excess > 0:
        return CovDifference(covs[0], covs[1], np.inf if np.isnan(widest) else float(widest), influence, 1.0)
    with np.errstate(divide="ignore"):
        p_value = max(two_sided_p(float(excess / jackknife_error(each)), len(each) - 1) for each in left_out)
    return CovDifference(covs[0], covs[1], float(widest), influence, float(p_value))


def signs_on_subsets(first: Array, second: Array, series: Array, kept: Array, level: float) -> Array:
    """What `cov_difference(…).sign_at(level)` gives on each subset of the tests. A row of `kept` marks one subset.

    A subset's sums are those of its tests and series, so all the jackknives are made in one pass.
    """
    series = renumbered(series)
    count = series.max() + 1
    cells = (series + count * np.arange(len(kept))[:, None]).ravel()
    covs, by_test, by_series = [], [], []
    with np.errstate(all="ignore"):
        for ratios in (first, second):
            values = ratios * kept
            covs.append(values.std(axis=1, ddof=1, where=kept) / values.mean(axis=1, where=kept))
            of_tests = [kept, values, values * values]
            of_series = [np.bincount(cells, part.ravel()).reshape(len(kept), count) for part in of_tests]
            by_test.append(_covs_without_each(of_tests))
            by_series.append(_covs_without_each(of_series))
        excess, has_series = np.abs(covs[0] - covs[1]) - _ROUNDING, of_series[0] > 0
        is_significant = (excess > 0) & (_p_values(excess, by_test[0] - by_test[1], kept) < level)
        is_one_series = has_series.sum(axis=1) == 1
        is_significant &= is_one_series | (_p_values(excess, by_series[0] - by_series[1], has_series) < level)
    return np.where(is_significant, np.sign(covs[0] - covs[1]), 0)


def _covs_without_each(moments: list[Array]) -> Array:
    """The CoV of each subset without each unit, from the units' counts, sums and sums of squares in that subset."""
    remaining = np.array([part.sum(axis=1, keepdims=True) - part for part in moments])
    return mean_and_cov(np.moveaxis(remaining, 0, -1))[1]


def _p_values(excess: Array, left_out: Array, is_present: Array) -> Array:
    """The jackknife's two-sided p-value for each subset, from its estimates without each unit that it holds."""
    degrees = is_present.sum(axis=1) - 1
    errors = np.sqrt(degrees * left_out.var(axis=1, where=is_present))
    return np.array(list(map(two_sided_p, excess / errors, degrees)))
