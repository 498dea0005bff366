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
        """The lognormal with its SD enlarged to allow for the small sample, as kd,n of EN 1990 Annex D does.

        Its design value, 3.04 SDs below the mean, equals that of Student's predictive distribution, t √(1 + 1/n).
        """
        student = stdtrit(self.degrees, ndtr(_DESIGN_FRACTILE)) * np.sqrt(1 + 1 / self.effective_tests)
        return Lognormal(self.measured.log_mean, float(self.measured.log_sd * student / _DESIGN_FRACTILE))

    def plausible(self) -> tuple[Array, Array]:
        """4096 means and SDs of the logarithm that the sample allows, from which to take an interval.

        They are Sobol draws: the variance from the inverse χ² distribution, and the mean from the normal given that SD.
        """
        sd_quantiles, mean_quantiles = (qmc.Sobol(2, scramble=False).random(4096) + 0.5 / 4096).T
        sds = self.measured.log_sd * np.sqrt(self.degrees / chdtri(self.degrees, sd_quantiles))
        return self.measured.log_mean + ndtri(mean_quantiles) * sds / np.sqrt(self.effective_tests), sds


def estimate_lognormal(ratios: Array, series: Array) -> EstimatedLognormal:
    """The lognormal of test/calc `ratios`, with its effective number of tests and its degrees of freedom.

    Tests of one series are alike, so they count for less than independent tests. The logarithms follow a one-way
    random-effects model, in which two tests of one series have the correlation ρ. Their sum of squares SS about the
    mean gives an unbiased variance, with Satterthwaite's 2 E[SS]²/Var[SS] degrees of freedom. The effective number of
    tests is the variance of one test over that of the mean.

    Real series may differ in more than their means, so a jackknife over the series may lower both counts, by Var[mean]
    = σ²/n and Var[ln SD] = 1/(2 degrees). It is noisy with few series, so it goes no lower than if each series were one
    test.
    """
    logs, series = np.log(ratios), renumbered(series)
    sizes, n = np.bincount(series), len(logs)
    correlation = _share_between(logs, series)
    # In units of one test's variance, a series of m tests has one eigenvalue 1 + (m − 1) ρ, and m − 1 of 1 − ρ.
    design_effects = 1 - correlation + sizes * correlation
    variance_of_sum = sizes @ design_effects
    expected_squares = n - variance_of_sum / n
    half_variance_of_squares = (
        design_effects @ design_effects
        + (n - len(sizes)) * (1 - correlation) ** 2
        - 2 * sizes @ design_effects**2 / n
        + (variance_of_sum / n) ** 2
    )
    sd = np.sqrt(np.sum((logs - logs.mean()) ** 2) / expected_squares)
    effective, degrees = n**2 / variance_of_sum, expected_squares**2 / half_variance_of_squares

    if len(sizes) >= JACKKNIFE_SERIES:
        mean_error, log_sd_error = _jackknife(logs, series)
        with np.errstate(all="ignore"):
            effective = min(effective, np.fmax((sd / mean_error) ** 2, len(sizes)))
            degrees = min(degrees, np.fmax(1 / (2 * log_sd_error**2), len(sizes) - 1))
    return EstimatedLognormal(Lognormal(float(logs.mean()), float(sd)), float(effective), float(degrees))


def _share_between(logs: Array, series: Array) -> float:
    """The intraclass correlation: the share of the variance that lies between series, by one-way ANOVA.

    It is 0 if its estimate is negative, and where one series or single tests leave nothing to compare.
    """
    sizes, n = np.bincount(series), len(logs)
    if len(sizes) in (1, n):
        return 0.0
    means = np.bincount(series, logs) / sizes
    within = np.sum((logs - means[series]) ** 2) / (n - len(sizes))
    mean_square_between = sizes @ (means - logs.mean()) ** 2 / (len(sizes) - 1)
    between = (mean_square_between - within) / ((n - sizes @ sizes / n) / (len(sizes) - 1))
    return float(between / (between + within)) if between > 0 else 0.0


def _jackknife(logs: Array, groups: Array) -> tuple[Array, Array]:
    """The standard errors of the mean and of the logarithm of the SD, by leaving out each group in turn."""
    moments = group_moments(logs - logs.mean(), groups)
    n, total, squares = (moments.sum(axis=0) - moments).T
    with np.errstate(all="ignore"):
        return jackknife_error(total / n), jackknife_error(np.log((squares - total**2 / n) / (n - 1)) / 2)
