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
_SHARES = np.linspace(0, 1, _PARTS + 1)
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
    tolerance, all_weights = _TOLERANCE * problem.variance(beat.max()), np.vstack([weights, np.ones(rows)])
    best, lowest_cost = np.tile(base, (len(weights), 1)), np.full(len(weights), np.inf)
    points, spread = _grid(problem, base, index)[None], None
    gaps, floors = np.empty((0, 2)), np.empty((0, len(weights)))
    for _ in range(_ROUNDS if most_gaps > _PARTS else _ROUNDS // 4):
        tried = points.ravel()
        trials = np.where(np.arange(len(base)) == index, tried[:, None], base)
        predicted = _predicted(problem, trials)
        misfit = problem.misfit(predicted)
        multiples, costs = _best_multiples(problem, predicted, misfit, all_weights, limits)
        best_trials = costs[:, :-1].argmin(axis=0)
        if (is_lower := costs[best_trials, refits] < lowest_cost).any():
            found = _with_factor_multiplied(trials[best_trials], factor, multiples[best_trials, refits])
            best[is_lower], lowest_cost[is_lower] = found[is_lower], costs[best_trials, refits][is_lower]
        residuals = _multiplied_misfit(problem, predicted, misfit, multiples[:, -1:])
        if spread is None:
            spread = _with_factor_multiplied(trials, factor, multiples[:, -1])[_spread_trials(residuals, costs[:, -1])]

        is_gap = tried[1:] - tried[:-1] > _NARROWEST * np.maximum(np.abs(tried[:-1]), 1e-3 * problem.scale[index])
        is_gap[points.shape[1] - 1 :: points.shape[1]] = False  # from the end of one gap to the start of another
        to_beat, lower_ends = np.minimum(lowest_cost, beat) - tolerance, np.minimum(costs[:-1, :-1], costs[1:, :-1])
        dips = _smooth_dips(residuals.reshape(*points.shape, rows))
        with np.errstate(invalid="ignore"):
            # The smaller dip counts, so a gap that the first estimate closes needs no second one.
            left = np.flatnonzero(is_gap & ~(lower_ends - dips[:, None] >= to_beat).all(axis=1))
        if len(left):
            held = _multiplied_misfit(problem, predicted[left + 1], misfit[left + 1], multiples[left, -1:])
            dips = np.fmin(dips[left], _greatest_dips(residuals[left], residuals[left + 1], held))
            gaps = np.concatenate([gaps, np.column_stack([tried[left], tried[left + 1]])])
            floors = np.concatenate([floors, np.maximum(lower_ends[left] - dips[:, None], 0)])
        possible_gain = (to_beat - floors).max(axis=1)
        still_open = np.argsort(-possible_gain)[: np.count_nonzero(possible_gain > 0)]
        if not len(still_open):
            break
        to_divide, waiting = still_open[:most_gaps], still_open[most_gaps:]
        points, gaps, floors = _divide_gaps(*gaps[to_divide].T), gaps[waiting], floors[waiting]
    assert spread is not None
    return Scan(
        np.clip(best, problem.low, problem.high),
        lowest_cost,
        np.clip(spread, problem.low, problem.high),
        not len(still_open),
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
    left, right = left[:, None], right[:, None]
    with np.errstate(all="ignore"):
        points = np.where(left * right > 0, left * (right / left) ** _SHARES, left + (right - left) * _SHARES)
    return np.clip(points, left, right)


def _predicted(problem: LeastSquares, trials: Array) -> Array:
    """The capacities of each trial, computed in blocks to keep the arrays small."""
    size = max(_BLOCK // len(problem.observed), 1)
    with np.errstate(all="ignore"):
        blocks = [problem.predict(trials[first : first + size]) for first in range(0, len(trials), size)]
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)


def _with_factor_multiplied(trials: Array, factor: int | None, multiples: Array) -> Array:
    return np.where(np.arange(trials.shape[1]) == factor, trials * multiples[:, None], trials)


def _best_multiples(
    problem: LeastSquares, predicted: Array, misfit: Array, weights: Array, limits: tuple[float, float]
) -> tuple[Array, Array]:
    """For each trial and each set of weights, the multiple of the capacities that fits best, and its cost."""
    has_no_value = ~np.isfinite(misfit)
    if lacks_values := has_no_value.any():
        misfit = np.where(has_no_value, 0, misfit)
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
    if lacks_values:
        costs[has_no_value @ weights.T > 0] = np.inf
    return multiples, np.where(np.isfinite(costs), costs, np.inf)


def _multiplied_misfit(problem: LeastSquares, predicted: Array, misfit: Array, multiples: Array) -> Array:
    """The residuals once each trial's capacities are multiplied. Logarithms only shift, and are not taken again."""
    with np.errstate(all="ignore"):  # a trial far from the minimum may overflow, and is then simply a bad one
        return misfit - np.log(multiples) if problem.logarithmic else problem.misfit(multiples * predicted)


def _greatest_dips(left: Array, right: Array, with_factor_held: Array) -> Array:
    """For each gap, from the residuals at its ends: how far the cost inside could lie below the lower end.

    Each test's residual is assumed to be monotonic across the gap. Its square is then at least the smaller of those at
    the ends, or 0 if it changes sign, and the sum of these is the floor. The dip is found twice, and the smaller is
    kept: with the best common factor at each end, and with the left end's factor held, plus (Σ|Δr|)²/n for what
    refitting the factor could gain. Where the formula has no value at one end, the dip is taken as a tenth of the other
    end's cost.
    """
    below, above = np.minimum(left, 0), np.maximum(left, 0)

    def dip(other: Array) -> Array:
        nearest_zero = np.minimum(np.maximum(other, below), above)
        return np.minimum(left_costs, np.vecdot(other, other)) - np.vecdot(nearest_zero, nearest_zero)

    with np.errstate(all="ignore"):
        left_costs = np.vecdot(left, left)
        gain_from_factor = np.abs(with_factor_held - left).sum(axis=1) ** 2 / left.shape[1]
        dips = np.minimum(dip(right), dip(with_factor_held) + gain_from_factor)
        if np.isfinite(dips).all():
            return dips
        end_costs = np.fmin(left_costs, np.vecdot(right, right))
        return np.where(np.isfinite(dips), dips, np.nan_to_num(0.1 * end_costs, posinf=0))


def _smooth_dips(residuals: Array) -> Array:
    """The dip in each gap if the residuals r are smooth. Away from kinks it is far below `_greatest_dips`.

    Residuals that are linear across a gap allow a dip of ΣΔr²/4, and their second differences add a margin for
    curvature. `residuals` has a block for each gap that was divided, and a row for each of its points.
    """
    dips, bends = np.zeros(residuals.shape[:2]), np.full(residuals.shape[:2], np.inf)
    with np.errstate(all="ignore"):
        changes = residuals[:, 1:] - residuals[:, :-1]
        if residuals.shape[1] > 2:
            bent = changes[:, 1:] - changes[:, :-1]
            bent *= residuals[:, 1:-1]
            bends[:, 1:-1] = 2 * np.abs(bent, out=bent).sum(axis=2)
            bends[:, 0], bends[:, -1] = bends[:, 1], bends[:, -2]
        dips[:, :-1] = np.maximum(bends[:, :-1], bends[:, 1:]) + np.vecdot(changes, changes) / 4
    return dips.ravel()[:-1]


def _spread_trials(residuals: Array, costs: Array) -> Array:
    """Indices of up to five unlike starts: trials with evenly spaced residuals, within 4 times the least cost."""
    usable = np.flatnonzero(np.isfinite(costs) & (costs <= 4 * costs.min()))
    if len(usable) < 2:
        return usable
    path = np.append(0, np.cumsum(np.linalg.norm(np.diff(residuals[usable], axis=0), axis=1)))
    targets = path[-1] * np.array([0.03, 0.25, 0.5, 0.75, 0.97])
    return np.unique(usable[np.abs(path - targets[:, None]).argmin(axis=1)])
