"""Profile intervals: how far each constant can move, with the others refitted, before the fit is clearly worse."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares
from calibrate.stats.fitting.search import find_lowest_minimum

_ROUNDS = 60
_MOST_VALLEYS = 6
_MOST_FOR_FRESH_STARTS = 5  # constants; the work at the ends grows as the cube of their number
_FAR = 1e6  # times a constant's size: if the profile is still flat this far out, the interval has no limit


@dataclass
class ProfileWalk:
    """The search for one end of one constant's interval: outward steps until it is bracketed, then interpolation.

    A point's height is √(rise in cost / rise allowed): 0 at the estimate and 1 at the interval's end. `inside` holds
    all the constants at the farthest point below 1, and `outside` is this constant's nearest value above 1.
    """

    index: int
    direction: int
    inside: Array
    step: float
    origin: float
    inside_height: float = 0.0
    outside: float | None = None
    outside_height: float = np.inf
    end: float | None = None
    """NaN once it is known that the interval has no limit on this side."""

    @property
    def reach(self) -> float:
        """The interval's end. A walk that did not close gives the nearest value known to be outside, or else NaN."""
        return next((value for value in (self.end, self.outside) if value is not None), np.nan)

    def has_near_its_end(self, point: tuple[int, float, float]) -> bool:
        """Whether a point of `Profiles.points` lies on this walk's side, close to the interval's end or past it."""
        index, value, height = point
        return index == self.index and self.direction * (value - self.origin) > 0 and height > 0.9

    def resume(self, problem: LeastSquares, values: Array, height: float) -> None:
        """Reopen a finished walk from better constants that were found at its end or past it."""
        self.end, self.outside, self.step = None, None, 0.02 * abs(values[self.index] - self.origin)
        self.record(problem, values, height)

    def next_value(self, problem: LeastSquares, turn: int) -> float:
        """The value to try next: a step outward until the end is bracketed, and then a point within the bracket."""
        here = self.inside[self.index]
        if self.outside is None:
            return float(np.clip(here + self.direction * self.step, problem.low[self.index], problem.high[self.index]))
        share = (1 - self.inside_height) / (self.outside_height - self.inside_height)
        # Interpolation is exact on a parabola. On other curves it can be slow, so every fourth step is a bisection.
        return float(here + (0.5 if turn % 4 == 3 else share) * (self.outside - here))

    def record(self, problem: LeastSquares, values: Array, height: float) -> None:
        """Take in a refit, and set `end` once it is found. The step grows fastest while the profile is flat."""
        value, scale = values[self.index], problem.scale[self.index]
        bound = problem.high[self.index] if self.direction > 0 else problem.low[self.index]
        if not np.isfinite(height):  # the formula has no value there: come closer, and stop at its edge
            self.step, self.outside = abs(value - self.inside[self.index]) / 2, None
            self.end = np.nan if self.step < 1e-9 * scale else None
        elif abs(height - 1) < 1e-5:
            self.inside, self.end = values, value
        elif height > 1:
            self.outside, self.outside_height = value, height
        else:
            self.inside, self.inside_height, self.step = values, height, (8 if height < 0.1 else 2) * self.step
            if value == bound or abs(value) > _FAR * scale:
                self.end = np.nan
        if self.end is None and self.outside is not None:
            gap = abs(self.outside - self.inside[self.index])
            is_closed = gap <= max(1e-7 * max(abs(self.outside), scale), 1e-3 * abs(self.outside - self.origin))
            self.end = self.outside if is_closed else None


@dataclass(frozen=True)
class Profiles:
    low: Array
    high: Array
    """NaN where the interval has no limit on that side, and for constants that were not profiled."""
    points: list[tuple[int, float, float]]
    """Every constant, value and height that was tried."""
    better: Array | None
    """Constants with a lower cost than the estimate, if the walk found any."""


def profile(
    problem: LeastSquares, estimate: Array, cost: float, degrees: int, which: Array, inflation: Array, *, may_stop: bool
) -> Profiles:
    """The 95 % profile intervals of the constants that `which` marks. All the walks are solved in one batch.

    `inflation` multiplies the rise in cost that the F test allows each constant, for unequal scatter or for series.
    With `may_stop`, it returns as soon as it finds a lower cost than the estimate's, so that the fit can start again.
    """
    rises = max(problem.cost_limit(cost, degrees) - cost, 1e-20) * inflation
    size = np.maximum(np.abs(estimate), problem.scale)
    errors = np.nan_to_num(problem.standard_errors(estimate))
    first_steps = np.where(errors > 0, np.clip(errors, 1e-9 * size, 0.2 * size), 0.01 * size)
    walks = [
        ProfileWalk(int(i), side, estimate, first_steps[i], estimate[i])
        for i in np.flatnonzero(which)
        for side in (-1, 1)
    ]
    points = [(int(i), float(estimate[i]), 0.0) for i in np.flatnonzero(which)]
    low, high = np.full((2, len(estimate)), np.nan)
    better, cost_to_beat = None, cost - 4e-3 * problem.variance(cost)

    def heights_of(costs: Array, indices: list[int]) -> Array:
        with np.errstate(all="ignore"):
            return np.sqrt(np.maximum(costs - cost, 0) / rises[indices])

    unchecked = walks
    for _ in range(_MOST_VALLEYS):
        for turn in range(_ROUNDS):
            walking = [walk for walk in unchecked if walk.end is None]
            if not walking:
                break
            free = np.array([np.arange(len(estimate)) != walk.index for walk in walking])
            targets = np.array([[walk.next_value(problem, turn)] for walk in walking])
            starts = np.where(free, [walk.inside for walk in walking], targets)
            solutions = problem.solve_many(starts, np.ones((1, len(problem.observed))), free)
            if solutions.cost.min() < cost_to_beat:
                better, cost_to_beat = solutions.values[solutions.cost.argmin()], solutions.cost.min()
                if may_stop:
                    return Profiles(low, high, points, better)
            heights = heights_of(solutions.cost, [walk.index for walk in walking])
            for walk, values, height in zip(walking, solutions.values, heights, strict=True):
                walk.record(problem, values, height)
                points.append((walk.index, float(values[walk.index]), float(height)))
        # A walk follows one valley of the cost. If another valley reaches farther, the walk continues in that one.
        beyond = [(walk, _better_fit_beyond_end(problem, walk, cost + rises[walk.index])) for walk in unchecked]
        unchecked = [walk for walk, values in beyond if values is not None]
        for walk, values in beyond:
            if values is not None:
                height = heights_of(problem.costs(values[None], np.ones((1, len(problem.observed)))), [walk.index])[0]
                points = [point for point in points if not walk.has_near_its_end(point)]
                points.append((walk.index, float(values[walk.index]), float(height)))
                walk.resume(problem, values, height)
    for walk in walks:
        (high if walk.direction > 0 else low)[walk.index] = walk.reach
    return Profiles(low, high, points, better)


def _better_fit_beyond_end(problem: LeastSquares, walk: ProfileWalk, limit: float) -> Array | None:
    """Constants whose cost is clearly within the limit, although they lie at the walk's end or past it."""
    if np.isnan(walk.reach):
        return None
    outer_problem = problem.beyond(walk.index, walk.reach, walk.direction)
    start = np.where(np.arange(len(walk.inside)) == walk.index, walk.reach, walk.inside)
    best = find_lowest_minimum(outer_problem, start, beat=limit, fresh_starts=len(start) <= _MOST_FOR_FRESH_STARTS)
    return best.values if best.cost < limit - 0.02 * problem.variance(limit) else None
