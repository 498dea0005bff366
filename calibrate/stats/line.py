"""A straight line by ordinary least squares, with a second interval that allows for differences between series."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from calibrate.arrays import Array
from calibrate.stats.groups import JACKKNIFE_SERIES, renumbered
from calibrate.stats.jackknife import half_width, jackknife_error


@dataclass(frozen=True)
class Term:
    """An estimate with its 95 % interval. An end is infinite where one series alone determines the line."""

    estimate: float
    low: float
    high: float
    p_value: float

    def covers(self, value: float) -> bool:
        return self.low <= value <= self.high


@dataclass(frozen=True)
class Line:
    independent: tuple[Term, Term]
    """The intercept and the slope, assuming independent tests."""
    by_series: tuple[Term, Term] | None
    """The same by a jackknife over series, and never narrower. None with too few series."""
    n: int

    @property
    def intercept(self) -> Term:
        return (self.by_series or self.independent)[0]

    @property
    def slope(self) -> Term:
        """The slope with the interval to quote, which is the one by series if there is one."""
        return (self.by_series or self.independent)[1]


def straight_line(x: Array, y: Array, series: Array | None = None) -> Line | None:
    """The line through the finite points; None with under four points or one value of x."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    usable = np.isfinite(x) & np.isfinite(y)
    x, y = x[usable], y[usable]
    if len(x) < 4 or np.ptp(x) <= 1e-9 * np.abs(x).max():
        return None
    intercept, slope = _ordinary(x, y)
    groups = np.zeros(len(x), int) if series is None else renumbered(series[usable])
    if groups.max() + 1 < JACKKNIFE_SERIES:
        return Line((intercept, slope), None, len(x))
    intercepts, slopes = _without_each(x, y, groups)
    return Line((intercept, slope), (_widened(intercept, intercepts), _widened(slope, slopes)), len(x))


def _ordinary(x: Array, y: Array) -> list[Term]:
    """The intercept and the slope by least squares, with Student's intervals for independent tests."""
    design, degrees = np.column_stack([np.ones(len(x)), x]), len(x) - 2
    inverse = np.linalg.pinv(design)
    estimates = inverse @ y
    residuals = y - design @ estimates
    errors = np.sqrt(np.diag(inverse @ inverse.T) * (residuals @ residuals / degrees))
    margins = stdtrit(degrees, 0.975) * errors
    with np.errstate(all="ignore"):
        p_values = 2 * stdtr(degrees, -np.abs(estimates / errors))
    return list(map(Term, estimates, estimates - margins, estimates + margins, p_values))


def _without_each(x: Array, y: Array, groups: Array) -> tuple[Array, Array]:
    """The intercept and the slope with each group left out; NaN where x then no longer varies."""
    centred = x - x.mean()
    sums = (np.bincount(groups, values) for values in (np.ones(len(x)), centred, y, centred**2, centred * y))
    n, sum_x, sum_y, sum_xx, sum_xy = (by_group.sum() - by_group for by_group in sums)
    spread = sum_xx - sum_x**2 / n
    slopes = (sum_xy - sum_x * sum_y / n) / np.where(spread > 1e-12 * (centred @ centred), spread, np.nan)
    return sum_y / n - slopes * (sum_x / n + x.mean()), slopes


def _widened(term: Term, left_out: Array) -> Term:
    """The term with the jackknife's interval if that is wider. `left_out` has its estimate without each series."""
    if np.isnan(left_out).any():
        return Term(term.estimate, -np.inf, np.inf, 1.0)
    margin = float(half_width(left_out))
    if margin <= term.high - term.estimate:
        return term
    p_value = 2 * stdtr(len(left_out) - 1, -abs(term.estimate) / jackknife_error(left_out))
    return Term(term.estimate, term.estimate - margin, term.estimate + margin, float(p_value))


def slope_influence(x: Array, y: Array, line: Line) -> Array:
    """Each test's pull on the slope, (x − mean x) times its residual. It is right only up to a common factor."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    return np.nan_to_num((x - np.nanmean(x)) * (y - line.intercept.estimate - line.slope.estimate * x))
