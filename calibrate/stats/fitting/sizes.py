"""Making a fit independent of its constants' scale: how large each one is, and where to start it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares, Solutions

_NOTICEABLE = 0.1  # a change in ln(capacity)
_DECADES = 10.0 ** np.arange(-30, 31)
_TRIAL_SIZES = 10.0 ** np.arange(-24, 15.1, 0.5)
_MOST_TRIAL_ROWS = 300
_ROUNDS = 6


def rescaled(problem: LeastSquares, values: Array) -> LeastSquares:
    """The problem with each constant's typical size measured at these values.

    That is the constant's own size, unless a step of that size hardly changes any capacity, as at zero. Then it is the
    least step, in powers of ten, that does.
    """
    scale = np.abs(values)
    for i, size in enumerate(np.abs(values)):
        if size and _effects(problem, values, i, np.array([size]))[0] >= _NOTICEABLE:
            continue
        span = problem.high[i] - problem.low[i]
        steps = size * _DECADES[_DECADES >= 1] if size else _DECADES
        steps = np.append(steps[steps < span], min(span, steps[-1]))
        effects = _effects(problem, values, i, steps)
        if effects.any():
            scale[i] = steps[np.argmax(effects >= min(_NOTICEABLE, effects.max() / 2))]
        else:
            scale[i] = size or min(span, 1)
    return replace(problem, scale=scale)


def _effects(problem: LeastSquares, values: Array, index: int, steps: Array) -> Array:
    """For each step up or down in one constant, the most that it changes the logarithm of any capacity."""
    trials = np.tile(values, (2 * len(steps) + 1, 1))
    trials[1:, index] = np.clip(values[index] + np.append(steps, -steps), problem.low[index], problem.high[index])
    logs = _log_capacities(problem, trials)
    change = np.where(np.isfinite(logs[0]), np.abs(np.nan_to_num(logs[1:] - logs[0], nan=np.inf)), 0)
    return change.max(axis=1).reshape(2, -1).max(axis=0)


def _log_capacities(problem: LeastSquares, trials: Array) -> Array:
    """ln(calc/test) for each trial, on evenly spaced rows that are enough to show a constant's effect."""
    stride = -(-len(problem.observed) // _MOST_TRIAL_ROWS)
    size = max(1_000_000 // len(problem.observed), 1)
    with np.errstate(all="ignore"):
        blocks = [problem.predict(trials[first : first + size])[:, ::stride] for first in range(0, len(trials), size)]
        return np.log(np.concatenate(blocks) / problem.observed[::stride])


def solve_and_rescale(problem: LeastSquares, start: Array) -> tuple[LeastSquares, Solutions]:
    """Solve, and solve again for as long as the constants end at other sizes than the solver assumed."""
    problem = rescaled(problem, start)
    for _ in range(_ROUNDS):
        solution, assumed_scale = problem.solve(start), problem.scale
        start = solution.values[0]
        problem = rescaled(problem, start)
        if np.all(np.abs(np.log10(problem.scale / assumed_scale)) < 2):
            break
    return problem, solution


def good_start(problem: LeastSquares, start: Array) -> Array:
    """A start of the right orders of magnitude, for a formula whose starting values may be a mere 0 or 1.

    It finds the best fit from trial sizes and restarts at kinks, and returns the coarsest start that still leads to
    that fit: the user's own values (but for any over 100 times out), powers of ten, or one significant figure. Held-out
    refits begin here too, so the start must carry as little as it can of the fit to all the tests.
    """
    problem = LeastSquares(problem.predict, problem.observed, problem.low, problem.high, problem.scale)
    best = solve_and_rescale(problem, start)[1]
    floor = 1e-18 * len(problem.observed)

    def improves(solution: Solutions, other: Solutions) -> bool:
        return bool(solution.cost[0] < (1 - 1e-6) * other.cost[0] - floor)

    for base in (start, best.values[0]):
        trial = _best_sizes(problem, base)
        if not np.array_equal(trial, base) and improves(solution := solve_and_rescale(problem, trial)[1], best):
            best = solution
    for _ in range(_ROUNDS):
        before = best
        for trial in _restarts(problem, best.values[0]):
            if improves(solution := solve_and_rescale(problem, trial)[1], best):
                best = solution
        if best is before:
            break
    values = best.values[0]
    with np.errstate(all="ignore"):
        powers_of_ten = np.where(values == 0, 0.0, np.sign(values) * 10 ** np.round(np.log10(np.abs(values))))
        is_far = (start != 0) & (values != 0) & (np.abs(np.log10(np.abs(values / start))) > 2)
    one_figure = np.array([float(f"{value:.1g}") for value in values])
    for coarse in (np.where(is_far, powers_of_ten, start), powers_of_ten, one_figure):
        coarse = np.clip(coarse, problem.low, problem.high)
        if not improves(best, rescaled(problem, coarse).solve(coarse)):
            return coarse
    return values


def _restarts(problem: LeastSquares, values: Array) -> Iterator[Array]:
    """Starts that put a kink among the tests, where a cap or a threshold acts on none of them or on all.

    A solver cannot leave such a point, since the constant has no effect there, or the same effect as another.
    """
    jacobian = problem.jacobian(values)
    norms = np.linalg.norm(jacobian, axis=0)
    if np.linalg.matrix_rank(jacobian / np.where(norms > 0, norms, 1), 1e-6) == len(values):
        return
    sizes = 10.0 ** np.arange(-24, 15, 0.03)
    # A constant that is 0 can hide another, so the search is also made with each such one set to 1.
    nudged = np.clip(np.where(np.abs(values) < 1e-6 * problem.scale, 1, values), problem.low, problem.high)
    for base, i, sign in product(np.unique([values, nudged], axis=0), range(len(values)), (1, -1)):
        trials = np.tile(base, (len(sizes), 1))
        trials[:, i] = sign * sizes
        trials = trials[(trials[:, i] >= problem.low[i]) & (trials[:, i] <= problem.high[i])]
        if len(trials) > 1:
            yield from _at_kinks(trials, _log_capacities(problem, trials))


def _at_kinks(trials: Array, logs: Array) -> Array:
    """Of trials along one constant, those at which it acts on few, half or most of the tests."""
    with np.errstate(invalid="ignore"):
        shares = (np.diff(logs, axis=0) != 0).mean(axis=1)
        has_effect = np.abs(np.diff(logs, axis=0)).max(axis=1) > 1e-6  # more than a rounding error
    usable = np.flatnonzero(has_effect & (shares < 1) & np.isfinite(logs[:-1] + logs[1:]).all(axis=1))
    targets = (0.15, 0.5, 0.85) if len(usable) else ()
    return trials[np.unique([usable[np.abs(shares[usable] - target).argmin()] for target in targets]).astype(int)]


def _best_sizes(problem: LeastSquares, start: Array) -> Array:
    """Try each constant in turn at every order of magnitude, and keep what most lowers the scatter of test/calc.

    The mean of test/calc is ignored, since a solver finds a common factor from any distance.
    """
    values = start.copy()
    for _ in range(_ROUNDS):
        before = values.copy()
        for i in range(len(values)):
            sizes = np.concatenate([[values[i], 0], _TRIAL_SIZES, -_TRIAL_SIZES])
            trials = np.tile(values, (len(sizes), 1))
            trials[:, i] = sizes
            trials = trials[(sizes >= problem.low[i]) & (sizes <= problem.high[i])]
            with np.errstate(all="ignore"):
                scatter = np.nan_to_num(_log_capacities(problem, trials).var(axis=1), nan=np.inf)
            if scatter.min() < 0.999 * scatter[0]:
                # Of sizes that do about equally well, the least extreme leaves the solver a slope to follow.
                good = np.flatnonzero(scatter <= scatter.min() + 0.01 * (scatter[0] - scatter.min()))
                distance = np.abs(np.log(np.abs(trials[good, i]) + 1e-300) - np.log(abs(values[i]) + 1e-300))
                values = trials[good[distance.argmin()]]
        if np.array_equal(values, before):
            break
    return values
