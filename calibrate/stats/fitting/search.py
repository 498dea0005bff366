"""The lowest minimum of a cost that may have several, by scans along each constant and by fresh starts."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares, Solutions
from calibrate.stats.fitting.scan import Scan, common_factor, scan

_ROUNDS = 8
_EVERY_GAP = 10_000
_FEW_GAPS = 4  # where several constants move, a fresh start gains more than a finer scan
_MOST_RIVALS = 3

# These are numbers of residual variances. A 95 % interval spans a rise in cost of about 4.
_LEAST_GAIN = 1e-4
_WORTH_A_ROUND = 0.05
_ANOTHER_MINIMUM = 0.1


@dataclass(frozen=True)
class LowestMinimum:
    values: Array
    cost: float
    rivals: Array
    """The constants at the next best minima."""
    is_in_doubt: bool
    """Whether there are several minima, and the search could not cover them all."""


def find_lowest_minimum(
    problem: LeastSquares, start: Array, *, beat: float = np.inf, fresh_starts: bool = True
) -> LowestMinimum:
    """Search for a lower minimum than a solver found at `start`. Minima whose cost is above `beat` need not be found.

    Each round scans every constant, and solves again from the better points and, with `fresh_starts`, from points
    spread along each range. With one constant beside a common factor, the scan covers every possibility. With more it
    may miss a minimum, so the result is in doubt if the solver's first answer proved wrong. A censored problem is
    scanned through its least-squares approximation.
    """
    weights = np.ones((1, len(problem.observed)))
    values, cost = start, float(problem.costs(start[None], weights)[0])
    if not np.isfinite(cost):
        return LowestMinimum(values, cost, np.empty((0, len(start))), False)
    first_cost, ends, end_costs = cost, [values], [cost]
    for _ in range(_ROUNDS):
        uncensored = problem.completed(values)
        uncensored_cost = uncensored.costs(values[None], weights)
        scans = _scans(
            uncensored, values, weights, np.minimum(uncensored_cost, beat) if uncensored is problem else uncensored_cost
        )
        is_covered = len(scans) < 2 and all(scanned.is_complete for scanned in scans)
        starts = [scanned.values for scanned in scans if scanned.cost[0] < uncensored_cost[0]]
        starts += [scanned.spread for scanned in scans if fresh_starts and len(scans) > 1]
        if not any(map(len, starts)):
            break
        solutions = uncensored.descend(np.unique(np.concatenate(starts), axis=0), weights)
        if uncensored is not problem:
            solutions = problem.solve_many(solutions.values[np.argsort(solutions.cost)[:_MOST_RIVALS]], weights)
        ends, end_costs = [*ends, *solutions.values], [*end_costs, *solutions.cost]
        gain = (cost - solutions.cost.min()) / problem.variance(cost)
        if gain > _LEAST_GAIN:
            values, cost = solutions.values[solutions.cost.argmin()], float(solutions.cost.min())
        if gain < _WORTH_A_ROUND or (is_covered and uncensored is problem):
            break
    rivals = _rivals(np.array(ends), (np.array(end_costs) - cost) / problem.variance(cost))
    was_misled = first_cost - cost > _ANOTHER_MINIMUM * problem.variance(cost)
    return LowestMinimum(values, cost, rivals, was_misled and not is_covered)


def lowest_of_each(problem: LeastSquares, start: Array, weights: Array, full: LowestMinimum) -> tuple[Solutions, bool]:
    """The lowest minimum for each set of weights, and whether any is in doubt. `full` is the minimum for all the tests.

    Each refit is solved from `start`, and then from `full`, from its best point in each scan, from the next best minima
    of `full`, and from the other refits' constants. It is judged on its own tests alone. Of equally low minima the one
    reached from `start` is kept, so that a held-out test does not steer the choice.
    """
    solutions, variance = problem.solve_many(start[None], weights), problem.variance(full.cost)

    def try_from(starts: Array, which: Array) -> float:
        """Solve the refits `which` again from `starts`, keep the lower minima, and return the greatest gain."""
        refits = np.flatnonzero(which)
        if not len(refits):
            return 0
        retried = problem.solve_many(np.broadcast_to(starts, solutions.values.shape)[refits], weights[refits])
        with np.errstate(invalid="ignore"):
            gains = np.nan_to_num(solutions.cost[refits] - retried.cost) / variance
        is_kept = (gains > _LEAST_GAIN) | ((gains > -_LEAST_GAIN) & retried.converged & ~solutions.converged[refits])
        for name in ("values", "cost", "converged"):
            getattr(solutions, name)[refits[is_kept]] = getattr(retried, name)[is_kept]
        return float(gains.max())

    try_from(full.values, np.ones(len(weights), bool))
    uncensored = problem.completed(full.values)
    to_beat = uncensored.costs(solutions.values, weights)
    scans, gains = _scans(uncensored, full.values, weights, to_beat), [0.0]
    gains += [
        try_from(scanned.values, scanned.cost < to_beat - _LEAST_GAIN * uncensored.variance(to_beat.max()))
        for scanned in scans
    ]
    if len(scans) > 1:
        # A solver would take about as much off a rival's cost as it took off that of the full fit.
        likely_gain = 2 * (problem.costs(full.values[None], weights) - solutions.cost) + variance
        gains += [
            try_from(rival, problem.costs(rival[None], weights) - likely_gain < solutions.cost) for rival in full.rivals
        ]
    for _ in range(_ROUNDS if len(scans) > 1 and uncensored is problem else 0):
        # One refit's constants may suit another's tests better than its own do.
        cross_costs = np.nan_to_num(problem.residuals(solutions.values) ** 2, nan=1e300, posinf=1e300) @ weights.T
        gains.append(
            try_from(
                solutions.values[cross_costs.argmin(axis=0)],
                cross_costs.min(axis=0) < solutions.cost - _LEAST_GAIN * variance,
            )
        )
        if gains[-1] < _WORTH_A_ROUND:
            break
    is_covered = len(scans) < 2 and all(scanned.is_complete for scanned in scans)
    return solutions, max(gains) > _ANOTHER_MINIMUM and not is_covered


def nearest_to_start(problem: LeastSquares, values: Array, weights: Array, start: Array) -> Array:
    """Where a whole stretch of a constant's values gives the same capacities, take the one nearest to `start`.

    So a cap that no test reaches stays where it was, or ends at a round number just beyond the tests. The edge of the
    stretch is found by bisection, and rounded into the stretch to three figures, or else four.
    """
    values, is_used = values.copy(), weights > 0
    before = problem.residuals(values)

    def is_level(members: Array, index: int, tried: Array) -> Array:
        trials = values[members]
        trials[:, index] = tried
        is_same = np.isclose(problem.residuals(trials), before[members], rtol=1e-12, atol=1e-13)
        return np.asarray((is_same | ~is_used[members]).all(axis=1))

    for i, start_value in enumerate(start):
        refits = np.flatnonzero(
            np.isfinite(values).all(axis=1) & (np.abs(values[:, i] - start_value) > 1e-3 * problem.scale[i])
        )
        if len(refits):
            refits = refits[is_level(refits, i, values[refits, i] + 1e-4 * (start_value - values[refits, i]))]
        if not len(refits):
            continue
        inside, outside = values[refits, i], np.full(len(refits), start_value)
        for turn in range(50):
            middle = (inside + outside) / 2 if turn else outside
            moves = is_level(refits, i, middle)
            inside, outside = np.where(moves, middle, inside), np.where(moves, outside, middle)
            if np.all(np.abs(inside - outside) <= 1e-5 * np.abs(inside)):
                break
        away = np.sign(inside - start_value)
        for figures in (4, 3):
            unit = 10 ** (np.floor(np.log10(np.abs(inside) + 1e-300)) + 1 - figures)
            rounded = [float(f"{x:.6g}") for x in away * np.ceil(away * inside / unit + 0.2) * unit]
            tried = np.clip(np.where(away == 0, start_value, rounded), problem.low[i], problem.high[i])
            values[refits, i] = np.where(is_level(refits, i, tried), tried, values[refits, i])
    return values


def _scans(problem: LeastSquares, base: Array, weights: Array, beat: Array) -> list[Scan]:
    """A scan of each constant but the common factor, whose best value every scan finds in closed form."""
    factor = common_factor(problem, base)
    moving = [i for i in range(len(base)) if i != factor]
    return [
        scan(problem, base, i, factor, weights, beat, _EVERY_GAP if len(moving) == 1 else _FEW_GAPS) for i in moving
    ]


def _rivals(ends: Array, rises: Array) -> Array:
    """The next best minima after the lowest, among the solver's results. Those of about equal cost count as one."""
    order = np.argsort(rises)
    is_new = np.diff(np.nan_to_num(rises[order]), prepend=0) > _ANOTHER_MINIMUM
    return ends[order[is_new & np.isfinite(rises[order])][:_MOST_RIVALS]]
