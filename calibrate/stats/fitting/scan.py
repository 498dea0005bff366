"""The least cost along one constant's whole range, for many sets of weights at once.

A solver follows the slope, so it stops at a kink, on a step or on a level stretch. A scan needs no slope. It tries a
grid, and divides each gap of the grid for as long as a lower cost could lie inside it.

A trial is one set of constants, and a gap is the stretch between two neighbouring trials. A gap's dip is how far the
cost inside it may lie below its lower end, and its floor is the least cost that this leaves possible.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares

_DECADES = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 4, 6])
_STEPS = np.array([0.1, 0.3, 1.1, 3, 10, 1e3, 1e6])  # times the constant's size
_TOLERANCE = 1e-3  # in residual variances
_PARTS = 5
_ROUNDS = 24
_NARROWEST = 1e-7  # the narrowest gap that is divided, as a share of the constant's value
_MOST_CAPACITIES = 3_000_000  # the most that one round computes, which limits the memory
_BLOCK = 50_000


@dataclass(frozen=True)
class Scan:
    values: Array
    """For each set of weights, the best constants that were tried."""
    cost: Array
    spread: Array
    """A few constants from different stretches of the range, from which a solver can start."""
    is_complete: bool
    """Whether every gap was closed."""


def common_factor(problem: LeastSquares, values: Array) -> int | None:
    """The index of the constant that multiplies every capacity, as `bias` does, or None if there is none.

    Halving such a constant halves every capacity. That is also checked with each constant made far smaller and far
    larger, since a cap that is idle at `values` could act there.
    """
    far_values = np.tile(values, (2 * len(values) + 1, 1))
    for i in range(len(values)):
        far_values[2 * i + 1 : 2 * i + 3, i] = np.clip(
            values[i] * np.array([0.03, 30]), problem.low[i], problem.high[i]
        )

    def multiplies(index: int, trials: Array) -> bool:
        halved = np.where(np.arange(len(values)) == index, trials / 2, trials)
        return np.allclose(2 * _predicted(problem, halved), _predicted(problem, trials), 1e-9, 0, equal_nan=True)

    positive = map(int, np.flatnonzero(values > 0))
    return next((i for i in positive if multiplies(i, far_values[:1]) and multiplies(i, far_values)), None)


def scan(
    problem: LeastSquares, base: Array, index: int, factor: int | None, weights: Array, beat: Array, most_gaps: int
) -> Scan:
    """The best value of the constant `index`, with the common `factor` at its best and the rest held as in `base`.

    It is a branch and bound: a gap is divided only if its floor lies below the least cost so far and below `beat`, the
    cost that each set of weights already has. Each round divides the `most_gaps` most promising. The dips are estimated
    once, with equal weights (the last column of the costs), and serve every set of weights.
    """
    rows, refits = len(problem.observed), np.arange(len(weights))
    limits = (1, 1) if factor is None else (problem.low[factor] / base[factor], problem.high[factor] / base[factor])
    most_gaps = min(most_gaps, max(_MOST_CAPACITIES // (rows * (_PARTS + 1)), 2))
    tolerance = _TOLERANCE * problem.variance(beat.max())
    best, lowest_cost = np.tile(base, (len(weights), 1)), np.full(len(weights), np.inf)
    points, spread = _grid(problem, base, index)[None], None
    gaps, floors = np.empty((0, 2)), np.empty((0, len(weights)))
    for _ in range(_ROUNDS if most_gaps > _PARTS else _ROUNDS // 4):
        trials = np.tile(base, (points.size, 1))
        trials[:, index] = points.ravel()
        predicted = _predicted(problem, trials)
        multiples, costs = _best_multiples(problem, predicted, np.vstack([weights, np.ones(rows)]), limits)
        best_trials = costs[:, :-1].argmin(axis=0)
        is_lower = costs[best_trials, refits] < lowest_cost
        best[is_lower] = _with_factor_multiplied(trials[best_trials], factor, multiples[best_trials, refits])[is_lower]
        lowest_cost = np.minimum(lowest_cost, costs[best_trials, refits])
        with np.errstate(over="ignore"):  # a trial far from the minimum may overflow, and is then simply a bad one
            residuals = problem.misfit(multiples[:, -1:] * predicted)
        if spread is None:
            spread = _with_factor_multiplied(trials, factor, multiples[:, -1])[_spread_trials(residuals, costs[:, -1])]

        dips = _greatest_dips(problem, predicted, multiples[:, -1:], residuals)
        dips = np.fmin(dips, _smooth_dips(residuals.reshape(*points.shape, rows)))
        new_floors = np.maximum(np.minimum(costs[:-1, :-1], costs[1:, :-1]) - dips[:, None], 0)
        ends = np.column_stack([points.ravel()[:-1], points.ravel()[1:]])
        is_gap = np.diff(ends)[:, 0] > _NARROWEST * np.maximum(np.abs(ends[:, 0]), 1e-3 * problem.scale[index])
        is_gap[points.shape[1] - 1 :: points.shape[1]] = False  # from the end of one gap to the start of another
        gaps, floors = np.vstack([gaps, ends[is_gap]]), np.vstack([floors, new_floors[is_gap]])
        possible_gain = (np.minimum(lowest_cost, beat) - tolerance - floors).max(axis=1)
        to_divide, waiting = np.split(np.argsort(-possible_gain)[: np.sum(possible_gain > 0)], [most_gaps])
        points, gaps, floors = _divide_gaps(*gaps[to_divide].T), gaps[waiting], floors[waiting]
        if not len(to_divide):
            break
    assert spread is not None
    return Scan(
        np.clip(best, problem.low, problem.high),
        lowest_cost,
        np.clip(spread, problem.low, problem.high),
        not len(points),
    )


def acts_anywhere(problem: LeastSquares, base: Array, index: int) -> bool:
    """Whether any value of one constant changes any capacity, as a cap that no test reaches does once it is lowered."""
    grid = _grid(problem, base, index)
    trials = np.tile(base, (len(grid) + 1, 1))
    trials[1:, index] = grid
    predicted = _predicted(problem, trials)
    return bool((np.abs(predicted[1:] - predicted[0]) > 1e-11 * np.abs(predicted[0])).any())


def _grid(problem: LeastSquares, base: Array, index: int) -> Array:
    """Trial values of one constant. They are close together near its present value, and reach to its bounds."""
    value, size, low, high = base[index], problem.scale[index], problem.low[index], problem.high[index]
    near = [value * 10**_DECADES, value / 10**_DECADES, value + size * _STEPS, value - size * _STEPS, [value, 0]]
    even = (
        np.linspace(low, high, 13)
        if np.isfinite(high - low)
        else [bound for bound in (low, high) if np.isfinite(bound)]
    )
    return np.unique(np.clip(np.concatenate([*near, even]), low, high))


def _divide_gaps(left: Array, right: Array) -> Array:
    """Divide each gap in equal parts, or in equal ratios if both ends have the same sign."""
    shares, left, right = np.linspace(0, 1, _PARTS + 1), left[:, None], right[:, None]
    with np.errstate(all="ignore"):
        points = np.where(left * right > 0, left * (right / left) ** shares, left + (right - left) * shares)
    return np.clip(points, left, right)


def _predicted(problem: LeastSquares, trials: Array) -> Array:
    """The capacities of each trial, computed in blocks to keep the arrays small."""
    size = max(_BLOCK // len(problem.observed), 1)
    with np.errstate(all="ignore"):
        return np.concatenate([problem.predict(trials[first : first + size]) for first in range(0, len(trials), size)])


def _with_factor_multiplied(trials: Array, factor: int | None, multiples: Array) -> Array:
    return np.where(np.arange(trials.shape[1]) == factor, trials * multiples[:, None], trials)


def _best_multiples(
    problem: LeastSquares, predicted: Array, weights: Array, limits: tuple[float, float]
) -> tuple[Array, Array]:
    """For each trial and each set of weights, the multiple of the capacities that fits best, and its cost."""
    misfit = problem.misfit(predicted)
    has_no_value = ~np.isfinite(misfit)
    misfit[has_no_value] = 0
    least, most = max(limits[0], 1e-300), limits[1]
    with np.errstate(all="ignore"):
        # The cost is a parabola in the multiple's logarithm, or with additive errors in the multiple less 1.
        if problem.logarithmic:
            slope, curvature = misfit @ weights.T, weights.sum(axis=1)
            shift = np.clip(slope / curvature, np.log(least), np.log(most))
        else:
            known = np.where(has_no_value, 0, predicted)
            slope, curvature = (misfit * known) @ weights.T, known**2 @ weights.T
            shift = np.clip(slope / curvature, least - 1, most - 1)
        costs = misfit**2 @ weights.T - shift * (2 * slope - shift * curvature)
        multiples = np.exp(shift) if problem.logarithmic else 1 + shift
    if has_no_value.any():
        costs[has_no_value @ weights.T > 0] = np.inf
    return multiples, np.nan_to_num(costs, nan=np.inf, posinf=np.inf, neginf=np.inf)


def _greatest_dips(problem: LeastSquares, predicted: Array, multiples: Array, residuals: Array) -> Array:
    """For each gap between neighbouring trials, how far the cost inside could lie below the lower of its two ends.

    Each test's residual is assumed to be monotonic across the gap. Its square is then at least the smaller of those at
    the ends, or 0 if it changes sign, and the sum of these is the floor. The dip is found twice, and the smaller is
    kept: with the best common factor at each end, and with the left end's factor held, plus (Σ|Δr|)²/n for what
    refitting the factor could gain. Where the formula has no value at one end, the dip is taken as a tenth of the other
    end's cost.
    """

    def dip(left: Array, right: Array) -> Array:
        floor = np.where(left * right > 0, np.minimum(left**2, right**2), 0).sum(axis=1)
        return np.minimum(np.sum(left**2, axis=1), np.sum(right**2, axis=1)) - floor

    with np.errstate(all="ignore"):
        left, with_factor_held = residuals[:-1], problem.misfit(multiples[:-1] * predicted[1:])
        gain_from_factor = np.abs(with_factor_held - left).sum(axis=1) ** 2 / left.shape[1]
        dips = np.minimum(dip(left, residuals[1:]), dip(left, with_factor_held) + gain_from_factor)
        costs = np.sum(residuals**2, axis=1)
        return np.where(np.isfinite(dips), dips, np.nan_to_num(0.1 * np.fmin(costs[:-1], costs[1:]), posinf=0))


def _smooth_dips(residuals: Array) -> Array:
    """The dip in each gap if the residuals r are smooth. Away from kinks it is far below `_greatest_dips`.

    Residuals that are linear across a gap allow a dip of ΣΔr²/4, and their second differences add a margin for
    curvature. `residuals` has a block for each gap that was divided, and a row for each of its points.
    """
    with np.errstate(all="ignore"):
        bends = 2 * np.abs(np.diff(residuals, 2, axis=1) * residuals[:, 1:-1]).sum(axis=2)
        bends = np.pad(bends, ((0, 0), (1, 1)), "edge") if bends.size else np.full(residuals.shape[:2], np.inf)
        dips = np.maximum(bends[:, :-1], bends[:, 1:]) + np.sum(np.diff(residuals, axis=1) ** 2, axis=2) / 4
    return np.pad(dips, ((0, 0), (0, 1))).ravel()[:-1]


def _spread_trials(residuals: Array, costs: Array) -> Array:
    """Indices of up to five unlike starts: trials with evenly spaced residuals, within 4 times the least cost."""
    usable = np.flatnonzero(np.isfinite(costs) & (costs <= 4 * costs.min()))
    if len(usable) < 2:
        return usable
    path = np.append(0, np.cumsum(np.linalg.norm(np.diff(residuals[usable], axis=0), axis=1)))
    targets = path[-1] * np.array([0.03, 0.25, 0.5, 0.75, 0.97])
    return np.unique(usable[np.abs(path - targets[:, None]).argmin(axis=1)])
