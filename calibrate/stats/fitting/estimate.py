"""The best constants, and what the tests can and cannot say about each.

A profile interval takes the tests as independent. A series interval is widened for the likeness of tests in one series
(test programme). `exact` marks the rows whose strength was measured, and is not only a lower bound.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares
from calibrate.stats.fitting.profile import Profiles, profile
from calibrate.stats.fitting.search import LowestMinimum, find_lowest_minimum, nearest_to_start
from calibrate.stats.fitting.series_interval import series_inflation, widening
from calibrate.stats.fitting.sizes import rescaled, solve_and_rescale
from calibrate.stats.fitting.variance import variance_inflation

_SINGULAR = 1e-6
"""The least singular value that counts, for a Jacobian with columns of length 1. The Jacobian is good to 1e-9."""
_RESTARTS = 6


@dataclass(frozen=True)
class Minimum:
    lowest: LowestMinimum
    converged: bool
    problem: LeastSquares
    """The problem, with each constant's typical size measured at the minimum."""


@dataclass(frozen=True)
class Slopes:
    """What the Jacobian at one point says about the constants. `Estimate` explains the fields."""

    flat: Array
    inseparable: Array
    degrees: int
    correlations: Array


@dataclass(frozen=True)
class Allowance:
    """The rise in cost that each constant's intervals allow, divided by the rise that the F test allows."""

    profile: Array
    series: Array
    """NaN for a constant that has no series interval."""
    series_inflation: Array

    @property
    def quoted(self) -> Array:
        return np.fmax(self.profile, self.series)


@dataclass(frozen=True)
class Estimate:
    values: Array
    cost: float
    converged: bool
    flat: Array
    """Constants that have no effect at the estimate, such as a cap that nothing reaches."""
    inseparable: Array
    """Constants whose effect a change in other constants can reproduce exactly."""
    on_bound: Array
    degrees: int
    """The degrees of freedom: the number of tests, less the number of constants that they determine."""
    errors: Array
    correlations: Array
    profiles: Profiles
    problem: LeastSquares
    """The problem, with each constant's typical size measured at the estimate."""
    series_profiles: Profiles
    """The same profiles, continued to the ends of the series interval."""
    allowance: Allowance
    minimum: Minimum

    @property
    def quoted(self) -> Array:
        """The low and the high ends to quote: the series interval where a constant has one, else its profile's."""
        ends = [[profiles.low, profiles.high] for profiles in (self.series_profiles, self.profiles)]
        return np.where(np.isfinite(self.allowance.series), *np.array(ends))


def minimum(problem: LeastSquares, start: Array, lead: Array | None = None, *, fresh_starts: bool = True) -> Minimum:
    """Solve from `start`, or from `lead` if a better point is known, and then search for a lower minimum."""
    problem, solution = solve_and_rescale(problem, start if lead is None else lead)
    searched = find_lowest_minimum(problem, solution.values[0], fresh_starts=fresh_starts)
    if searched.cost < solution.cost[0] - 1e-4 * problem.variance(searched.cost):
        problem, solution = solve_and_rescale(problem, searched.values)
    values = nearest_to_start(problem, solution.values, np.ones((1, len(problem.observed))), start)[0]
    problem = rescaled(problem, values)
    best = LowestMinimum(
        _snap_to_bounds(problem, values), float(solution.cost[0]), searched.rivals, searched.is_in_doubt
    )
    return Minimum(best, bool(solution.converged[0]), problem)


def estimate(
    problem: LeastSquares, start: Array, exact: Array, series: Array | None = None, lead: Array | None = None
) -> Estimate:
    """The best constants with their intervals. `lead` is a better point than `start`, if one is known.

    A profile can come upon a lower cost than the minimum, and the fit then starts again from there. In the last attempt
    the profiles run to their ends regardless, and a lower cost marks the fit as not converged.
    """
    series = np.zeros(len(exact), int) if series is None else series
    for restarts_left in reversed(range(_RESTARTS)):
        best = minimum(problem, start, lead)
        problem, values, cost = best.problem, best.lowest.values, best.lowest.cost
        slopes = slopes_at(problem, values, exact)
        allowed = allowance(problem, values, slopes, series, exact)
        profile_arguments, may_stop = (problem, values, cost, slopes.degrees), restarts_left > 0
        profiled = ~slopes.inseparable & best.converged
        narrow = profile(*profile_arguments, profiled, allowed.profile, may_stop=may_stop)
        is_wider = profiled & (allowed.series > allowed.profile) & (narrow.better is None)
        wide = profile(*profile_arguments, is_wider, allowed.series, may_stop=may_stop)
        lead = wide.better if narrow.better is None else narrow.better
        if lead is None:
            break
    bound_tolerance = 1e-6 * problem.scale
    errors = problem.standard_errors(values) * np.sqrt(allowed.profile)
    return Estimate(
        values=values,
        cost=cost,
        converged=best.converged and lead is None,
        flat=slopes.flat,
        inseparable=slopes.inseparable,
        on_bound=(values - problem.low <= bound_tolerance) | (problem.high - values <= bound_tolerance),
        degrees=slopes.degrees,
        errors=np.where(slopes.flat | slopes.inseparable, np.nan, errors),
        correlations=slopes.correlations,
        profiles=narrow,
        problem=problem,
        series_profiles=_series_profiles(narrow, wide, is_wider, allowed),
        allowance=allowed,
        minimum=best,
    )


def slopes_at(problem: LeastSquares, values: Array, exact: Array) -> Slopes:
    """Which constants the tests determine, and their correlations, from the SVD of the scaled Jacobian J.

    A constant is inseparable if it has a part in a direction whose singular value is nil, since no capacity changes
    along that direction. The correlations are those of the pseudo-inverse of JᵀJ.
    """
    jacobian = problem.jacobian(values)[exact]
    norms = np.linalg.norm(jacobian, axis=0)
    flat = norms == 0
    _, singular, directions = np.linalg.svd(jacobian / np.where(flat, 1, norms), full_matrices=False)
    determined = singular > _SINGULAR
    inseparable = (np.abs(directions[~determined]) > 1e-3).any(axis=0) & ~flat
    root = directions[determined].T / singular[determined]
    with np.errstate(all="ignore"):
        root /= np.linalg.norm(root, axis=1, keepdims=True)
    root[flat | inseparable] = np.nan
    return Slopes(flat, inseparable, int(exact.sum() - determined.sum()), root @ root.T)


def allowance(problem: LeastSquares, values: Array, slopes: Slopes, series: Array, exact: Array) -> Allowance:
    """How far to widen each constant's intervals: for unequal scatter in an additive fit, and for the series."""
    unequal_scatter = np.ones(len(values))
    if not problem.logarithmic:
        residuals = problem.residuals(values[None])[0]
        unequal_scatter = variance_inflation(problem.jacobian(values), residuals, problem.observed - residuals)
    inflation = series_inflation(problem, values, series, exact, slopes.degrees)
    inflation[slopes.flat | slopes.inseparable] = np.nan
    return Allowance(
        unequal_scatter, np.maximum(unequal_scatter, widening(inflation, series, exact, slopes.degrees)), inflation
    )


def _series_profiles(narrow: Profiles, wide: Profiles, is_wider: Array, allowed: Allowance) -> Profiles:
    """The series intervals, which contain the profile intervals.

    The points of both profiles are included, with their heights on the scale of `narrow`.
    """
    has_series_interval = np.isfinite(allowed.series)
    low = np.where(is_wider, np.minimum(wide.low, narrow.low), np.where(has_series_interval, narrow.low, np.nan))
    high = np.where(is_wider, np.maximum(wide.high, narrow.high), np.where(has_series_interval, narrow.high, np.nan))
    ratio = np.sqrt(allowed.series / allowed.profile)
    wide_points = [(index, value, height * ratio[index]) for index, value, height in wide.points if height]
    return Profiles(low, high, [*narrow.points, *wide_points], None)


def _snap_to_bounds(problem: LeastSquares, values: Array) -> Array:
    """scipy stops just inside a bound. Move onto the bound, unless the formula jumps or has no value there."""
    bound_tolerance = 1e-6 * problem.scale
    snapped = np.where(
        values - problem.low <= bound_tolerance,
        problem.low,
        np.where(problem.high - values <= bound_tolerance, problem.high, values),
    )
    costs = problem.costs(np.array([snapped, values]), np.ones((1, len(problem.observed))))
    return snapped if costs[0] <= costs[1] + 1e-2 * problem.variance(costs[1]) else values
