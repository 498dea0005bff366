"""The steps of EN 1990 Annex D that turn test results into characteristic and design values."""

import numpy as np

from calibrate.arrays import Array

FEWEST_TESTS = 4
# The fractile factors for an unknown variance, by the number of tests.
_COUNTS = np.array([np.inf, 30, 20, 10, 8, 6, 5, FEWEST_TESTS])
_FACTORS = {
    "characteristic": (1.64, 1.73, 1.76, 1.92, 2.00, 2.18, 2.33, 2.63),
    "design": (3.04, 3.44, 3.64, 4.51, 5.07, 6.36, 7.85, 11.40),
}


def fractile_factor(level: str, count: float) -> float:
    """kn for the level "characteristic" or kd,n for "design", from `count` tests. It is interpolated in 1/n."""
    return float(np.interp(1 / count, 1 / _COUNTS, _FACTORS[level]))


def model_error(test: Array, calc: Array) -> tuple[float, float]:
    """The least-squares slope b of test on calc, and the CoV Vδ of the errors about it."""
    b = test @ calc / (calc @ calc)
    return b, np.sqrt(np.expm1(np.log(test / (b * calc)).var(ddof=1)))


def resistance_factor(level: str, count: int, b: float, v_delta: float, v_rt: float) -> float:
    """The characteristic or design resistance over the capacity at mean inputs, for a lognormal resistance.

    `b` and `v_delta` come from `model_error`, and `v_rt` is the CoV due to the inputs' scatter. Each q is the SD of a
    logarithm. Only the model error is estimated from the tests, so only its part takes the factor for `count` tests.
    """
    q_delta, q_rt, q = np.sqrt(np.log1p([v_delta**2, v_rt**2, v_delta**2 + v_rt**2]))
    spread = (fractile_factor(level, np.inf) * q_rt**2 + fractile_factor(level, count) * q_delta**2) / q if q else 0
    return b * np.exp(-spread - q**2 / 2)
