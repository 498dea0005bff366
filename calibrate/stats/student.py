"""Student's t distribution. It is written out here because importing scipy's takes longer than a validation."""

import math
from functools import lru_cache
from itertools import count


def two_sided_p(t: float, degrees: int) -> float:
    """The probability of a value farther from zero than `t`. It is NaN if `t` is, or with no degree of freedom.

    This is the incomplete beta function I(ν/2, ½) at ν/(ν + t²). Near t = 0 it is found from its complement.
    """
    t, degrees = abs(float(t)), int(degrees)
    if math.isnan(t) or degrees < 1:
        return math.nan
    if math.isinf(t * t):
        return 0.0
    total, factor = degrees + t * t, 2 * t * _density(t, degrees)
    if t * t > 3:  # each fraction converges quickly on its own side
        return factor / degrees / _continued_fraction(degrees / 2, 0.5, degrees / total)
    return 1 - factor / _continued_fraction(0.5, degrees / 2, t * t / total)


@lru_cache(maxsize=1024)
def critical_t(degrees: int) -> float:
    """The t of a 95 % interval, by Newton's method. The tail is convex, so the steps rise to it from the normal's."""
    t, step = 1.95, math.inf
    while step > 1e-9 * t:
        step = (two_sided_p(t, degrees) - 0.05) / (2 * _density(t, degrees)) if degrees > 0 else math.nan
        t += step
    return t


def _density(t: float, degrees: int) -> float:
    half = degrees / 2
    if half < 100:
        gamma_ratio = math.gamma(half + 0.5) / math.gamma(half)
    else:  # the gamma function soon overflows, and Stirling's series is exact to the last digit here
        gamma_ratio = math.sqrt(half) * math.exp(-1 / (8 * half) + 1 / (192 * half**3) - 1 / (640 * half**5))
    return gamma_ratio / math.sqrt(math.pi * degrees) * math.exp(-(half + 0.5) * math.log1p(t * t / degrees))


def _continued_fraction(a: float, b: float, x: float) -> float:
    """The divisor in I(a, b) = x^a (1 − x)^b / (a B(a, b)) / (1 + d₁/(1 + d₂/(1 + …))), by Lentz's method."""
    value, upper, lower = 1.0, 1.0, 0.0
    for m in count():
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        before = value
        for term in (odd, even):
            upper, lower = 1 + term / upper, 1 / (1 + term * lower)
            value *= upper * lower
        if abs(value - before) <= 1e-15 * abs(value):
            break
    return value
