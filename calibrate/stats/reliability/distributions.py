"""Random variables as functions of a standard normal one, which is how FORM and sampling see them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from calibrate.arrays import Array, Values

FAMILIES = ("normal", "lognormal", "gumbel")


def from_standard(family: str, mean: Values, sd: Values, u: Values) -> Array:
    """The value that is exceeded as often as `u` is by a standard normal variable. Gumbel's is that of maxima."""
    if family == "lognormal":
        with np.errstate(all="ignore"):
            variance = np.log1p(np.square(np.divide(sd, mean)))
        return np.where(np.greater(mean, 0), mean * np.exp(np.sqrt(variance) * u - variance / 2), np.nan)
    if family == "gumbel":
        return np.asarray(mean - sd * np.sqrt(6) / np.pi * (np.euler_gamma + np.log(-log_ndtr(u))))
    return np.asarray(mean + np.multiply(sd, u))


@dataclass(frozen=True)
class Distribution:
    """A variable's scatter about its nominal value. Give `cov` or `sd`, and at most one of the last three.

    Where the nominal value is negative, as a tension is, all of it describes the magnitude.
    """

    family: str
    cov: float | None = None
    sd: float | None = None
    fractile: float | None = None
    """The probability of a value below the nominal one."""
    bias: float = 1
    """The mean over the nominal value."""
    shift: float = 0
    """The mean less the nominal value."""

    def moments(self, nominal: Values) -> tuple[Array, Array]:
        """The mean and the standard deviation of the magnitude."""
        mean = np.asarray(self.bias * np.abs(nominal, dtype=float) + self.shift)
        if self.fractile is not None and self.cov is not None:
            mean = mean / from_standard(self.family, 1.0, self.cov, ndtri(self.fractile))
        elif self.fractile is not None:
            mean = mean - from_standard(self.family, 0.0, self.sd or 0, ndtri(self.fractile))
        return mean, np.abs(mean) * self.cov if self.cov is not None else np.full(mean.shape, self.sd)

    def value(self, nominal: Values, u: Values) -> Array:
        """The variable's value at the standard normal `u`, with the sign of its nominal value."""
        return np.where(np.less(nominal, 0), -1, 1) * from_standard(self.family, *self.moments(nominal), u)
