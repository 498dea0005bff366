"""The scatter of z = ln(test/calc) between test series and within them, and the range of a new test.

Each series has an offset of variance σu², and each test an error of variance σe². Both are estimated by a one-way
analysis of variance, from its mean squares B between the series and W within them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from calibrate.arrays import Array
from calibrate.stats.groups import renumbered


@dataclass(frozen=True)
class SeriesScatter:
    between: float
    """σu², the variance of a series' offset."""
    within: float
    """σe², the variance of a test about its own series."""
    mean: float
    """μ, the mean of z with each series weighted by the inverse of its variance."""
    mean_variance: float
    degrees: float
    """Satterthwaite's degrees of freedom of σu² + σe²."""
    is_split: bool = True
    """False if the tests were taken as independent, so that all their scatter counts as `within`."""

    def own_weight(self, count: int) -> float:
        """λ: how far the mean of `count` tests of one series shows that series' offset, from 0 to 1."""
        return count * self.between / (count * self.between + self.within) if count and self.between else 0.0

    def error_of_mean(self, count: int, same_series: Array | float = 1.0) -> Array:
        """The SD of the mean z of `count` tests. `same_series` is the share of their pairs that are of one series."""
        return np.sqrt(self.between * same_series + self.within / count)

    def new_test(self, level: float, own: Array | None = None) -> Array:
        """The low end, the median and the high end of a new test's test/calc.

        The test is of a new series, or of the series whose values of z are `own`.
        """
        weight = self.own_weight(0 if own is None else len(own))
        centre = self.mean + (weight * (np.mean(own) - self.mean) if weight and own is not None else 0)
        variance = (1 - weight) * self.between + self.within + (1 - weight) ** 2 * self.mean_variance
        half_width = stdtrit(self.degrees, (1 + level) / 2) * np.sqrt(variance)
        return np.exp(centre + half_width * np.array([-1, 0, 1]))


def series_scatter(z: Array, series: Array) -> SeriesScatter:
    """The two variances of two or more values of z. With one series, or no series of two tests, they are not split."""
    series = renumbered(series)
    counts = np.bincount(series)
    total, groups = len(z), len(counts)
    if groups in (1, total):
        variance = float(z.var(ddof=1))
        return SeriesScatter(0.0, variance, float(z.mean()), variance / total, total - 1, is_split=False)
    means = np.bincount(series, z) / counts
    square_between = counts @ (means - z.mean()) ** 2 / (groups - 1)
    within = np.sum((z - means[series]) ** 2) / (total - groups)
    usual_count = (total - counts @ counts / total) / (groups - 1)  # n0, a kind of mean size of a series
    between = max((square_between - within) / usual_count, 0.0)
    weights = 1 / (between + within / counts)
    first, second = square_between / usual_count, (1 - 1 / usual_count) * within
    degrees = (first + second) ** 2 / (first**2 / (groups - 1) + second**2 / (total - groups))
    mean = weights @ means / weights.sum()
    return SeriesScatter(float(between), float(within), float(mean), float(1 / weights.sum()), float(degrees))
