"""A lognormal variable from a sample in series, and how well the sample determines it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtr, ndtri, stdtrit
from scipy.stats import qmc

from calibrate.arrays import Array
from calibrate.stats.groups import JACKKNIFE_SERIES, renumbered
from calibrate.stats.jackknife import group_moments, jackknife_error

FEWEST_DEGREES = 3
"""The degrees of freedom of four tests, the fewest in the table of EN 1990 Annex D."""
_DESIGN_FRACTILE = 3.04
"""αR β of EN 1990, in standard deviations."""


@dataclass(frozen=True)
class Lognormal:
    log_mean: float
    log_sd: float

    @classmethod
    def of(cls, mean: float, cov: float) -> "Lognormal":
        variance = np.log1p(cov**2)
        return cls(float(np.log(mean) - variance / 2), float(np.sqrt(variance)))

    @property
    def mean(self) -> float:
        return float(np.exp(self.log_mean + self.log_sd**2 / 2))

    @property
    def cov(self) -> float:
        return float(np.sqrt(np.expm1(self.log_sd**2)))


@dataclass(frozen=True)
class EstimatedLognormal:
    measured: Lognormal
    effective_tests: float
    """The number of independent tests that would determine the mean equally well."""
    degrees: float
    """The degrees of freedom of the variance."""

    @property
    def widened(self) -> Lognormal:
        """The lognormal with the design value of Student's predictive distribution, as in Annex D's kd,n."""
        student = stdtrit(self.degrees, ndtr(_DESIGN_FRACTILE)) * np.sqrt(1 + 1 / self.effective_tests)
        return Lognormal(self.measured.log_mean, float(self.measured.log_sd * student / _DESIGN_FRACTILE))

    def plausible(self) -> tuple[Array, Array]:
        """Pairs of a mean and an SD of the logarithm, spread evenly over what the sample allows."""
        first, second = (qmc.Sobol(2, scramble=False).random(4096) + 0.5 / 4096).T
        sds = self.measured.log_sd * np.sqrt(self.degrees / chdtri(self.degrees, first))
        return self.measured.log_mean + ndtri(second) * sds / np.sqrt(self.effective_tests), sds


def estimate_lognormal(ratios: Array, series: Array) -> EstimatedLognormal:
    """Tests of one series are alike, so they count for less. The degrees of freedom are Satterthwaite's.

    A jackknife lowers both counts where the series scatter in ways that a random effect does not explain. It is noisy
    with few series, so it goes no lower than if each series were one test.
    """
    logs, series = np.log(ratios), renumbered(series)
    sizes, n = np.bincount(series), len(logs)
    share = _share_between(logs, series)
    # In units of the whole variance: each series' largest eigenvalue, and the traces for the sum of squares.
    largest = 1 - share + sizes * share
    variance_of_sum = sizes @ largest
    expected = n - variance_of_sum / n
    spread = (
        largest @ largest
        + (n - len(sizes)) * (1 - share) ** 2
        - 2 * sizes @ largest**2 / n
        + (variance_of_sum / n) ** 2
    )
    sd = np.sqrt(np.sum((logs - logs.mean()) ** 2) / expected)
    effective, degrees = n**2 / variance_of_sum, expected**2 / spread

    if len(sizes) >= JACKKNIFE_SERIES:
        mean_error, sd_error = _jackknife(logs, series)
        with np.errstate(all="ignore"):
            effective = min(effective, np.fmax((sd / mean_error) ** 2, len(sizes)))
            degrees = min(degrees, np.fmax(1 / (2 * sd_error**2), len(sizes) - 1))
    return EstimatedLognormal(Lognormal(float(logs.mean()), float(sd)), float(effective), float(degrees))


def _share_between(logs: Array, series: Array) -> float:
    """The share of the variance that lies between series, by the analysis of variance."""
    sizes, n = np.bincount(series), len(logs)
    if len(sizes) in (1, n):
        return 0.0
    means = np.bincount(series, logs) / sizes
    within = np.sum((logs - means[series]) ** 2) / (n - len(sizes))
    mean_square_between = sizes @ (means - logs.mean()) ** 2 / (len(sizes) - 1)
    between = (mean_square_between - within) / ((n - sizes @ sizes / n) / (len(sizes) - 1))
    return float(between / (between + within)) if between > 0 else 0.0


def _jackknife(logs: Array, groups: Array) -> tuple[Array, Array]:
    """The standard errors of the mean, and of the logarithm of the SD."""
    moments = group_moments(logs - logs.mean(), groups)
    n, total, squares = (moments.sum(axis=0) - moments).T
    with np.errstate(all="ignore"):
        return jackknife_error(total / n), jackknife_error(np.log((squares - total**2 / n) / (n - 1)) / 2)
