"""Levenberg–Marquardt on a block of problems at once, each with its own damping, projected onto the bounds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from calibrate.arrays import Array

_ITERATIONS = 50
_TOLERANCE = 1e-10  # a problem has converged when a further step could remove no more than this share of the cost
_MOST_DAMPING = 1e6

# These are shares of the variance of one residual. A 95 % interval spans a rise in cost of about 4 variances.
_LAST_STEP = 0.2  # a rough solution ends after a step whose expected gain is less than this
_NEGLIGIBLE_GAIN = 2e-3

_MANY_ROWS = 200
"""With more rows than this, one row's kink is a small ripple in the cost, and a problem that stalls there is done."""
_DIFFERENCE_STEPS = np.array([1e-7, -1e-4, 1e-3])
"""The relative step of the finite differences, by the number of consecutive stalls. A wide step spans a kink."""


class BoundedProblem(Protocol):
    """What the method needs of a least-squares problem: its residuals, and each constant's bounds and typical size."""

    @property
    def low(self) -> Array: ...

    @property
    def high(self) -> Array: ...

    @property
    def scale(self) -> Array: ...

    def residuals(self, values: Array) -> Array: ...


@dataclass
class _Batch:
    """Each problem's constants, and its residuals and cost there."""

    problem: BoundedProblem
    weights: Array
    values: Array
    residuals: Array
    cost: Array
    damping: Array


@dataclass(frozen=True)
class _Slopes:
    """JᵀJ and Jᵀr with J's columns scaled to length 1, and those lengths. Held constants have zero columns."""

    hessian: Array
    gradient: Array
    norms: Array

    def step(self, which: Array | slice, damping: Array | float) -> Array:
        """The damped Gauss–Newton step, in the scaled constants."""
        damped = self.hessian[which] + np.multiply.outer(damping, np.eye(self.hessian.shape[1]))
        return -np.linalg.solve(damped, self.gradient[which][..., None])[..., 0]

    def gain(self, which: Array | slice, step: Array) -> Array:
        """What a scaled step would take off the cost, if the residuals were linear."""
        return -(step * (2 * self.gradient[which] + (self.hessian[which] @ step[..., None])[..., 0])).sum(axis=1)


def marquardt(
    problem: BoundedProblem, starts: Array, weights: Array, free: Array, rough: bool
) -> tuple[Array, Array, Array]:
    """The constants and cost of each problem, and whether it converged. Each row of the arrays is one problem.

    A problem has converged when a Gauss–Newton step promises next to no gain (fall in cost). At a kink, such as a cap
    makes, steps promise a gain and do not deliver it. That is a stall, and with many tests a stall at each of
    `_DIFFERENCE_STEPS` also counts as converged. `rough` stops sooner, at `_LAST_STEP`.
    """
    residuals = _residuals(problem, starts, weights)
    cost = np.nan_to_num(_cost(residuals, weights), nan=np.inf, posinf=np.inf)
    batch = _Batch(problem, weights, starts.copy(), residuals, cost, np.full(len(starts), 1e-6))
    rows, converged, stalls = weights.shape[1], np.zeros(len(starts), bool), np.zeros(len(starts), int)
    active = np.flatnonzero(np.isfinite(cost))
    for _ in range(_ITERATIONS):
        if not len(active):
            break
        slopes, previous_cost = _slopes(batch, active, free[active], _DIFFERENCE_STEPS[stalls[active]]), cost[active]
        expected_gain = -np.sum(slopes.gradient * slopes.step(slice(None), 1e-9), axis=1)
        converged[active], damping = expected_gain <= _TOLERANCE * previous_cost, batch.damping[active]
        least_gain = _NEGLIGIBLE_GAIN * previous_cost / rows * (rows > _MANY_ROWS)
        _descend(batch, active, slopes, np.flatnonzero(~converged[active]), least_gain)
        gain = previous_cost - cost[active]
        if rough and rows > _MANY_ROWS:
            converged[active] |= (expected_gain <= _LAST_STEP * previous_cost / rows) & (gain > expected_gain / 2)
        # At a smooth minimum the gain is as expected, however small. At a kink it is far less.
        is_small = gain < least_gain
        has_stalled = is_small & (gain < expected_gain / 4) & (batch.damping[active] >= damping)
        stalls[active] = np.where(has_stalled | (is_small & (stalls[active] > 0)), stalls[active] + 1, 0)
        batch.damping[active[has_stalled]] = 1e-4
        converged[active] |= stalls[active] == len(_DIFFERENCE_STEPS)
        active = active[~converged[active] & (batch.damping[active] < _MOST_DAMPING)]
    return batch.values, cost, converged


def _descend(batch: _Batch, active: Array, slopes: _Slopes, trying: Array, least_gain: Array) -> None:
    """Move each of `active[trying]` downhill, with more damping until a step succeeds or could gain nothing."""
    problem, here = batch.problem, batch.values[active]
    units = np.where(np.isinf(slopes.norms), 0, slopes.norms)
    while len(trying):
        problems, start = active[trying], here[trying]
        weights, damping, previous_cost = batch.weights[problems], batch.damping[problems], batch.cost[problems]
        trial = (start + slopes.step(trying, damping) / slopes.norms[trying]).clip(problem.low, problem.high)
        residuals = _residuals(problem, trial, weights)
        cost = _cost(residuals, weights)
        better = cost < previous_cost
        expected = slopes.gain(trying, (trial - start) * units[trying])
        batch.damping[problems] = damping = _next_damping(damping, better * (previous_cost - cost) / np.abs(expected))
        if len(moved := problems[better]):
            kept = slice(None) if len(moved) == len(problems) else better
            batch.values[moved], batch.residuals[moved], batch.cost[moved] = trial[kept], residuals[kept], cost[kept]
        is_hopeless = (expected >= 0) & (expected < least_gain[trying] / 4) & np.isfinite(cost)
        trying = trying[~(better | is_hopeless) & (damping < _MOST_DAMPING)]


def _residuals(problem: BoundedProblem, values: Array, weights: Array) -> Array:
    """Each problem's residuals. Problems all at one point, as at the start of a bootstrap, share one evaluation."""
    if len(values) > 1 and (values == values[0]).all():
        residuals = np.repeat(problem.residuals(values[:1]), len(values), axis=0)
    else:
        residuals = problem.residuals(values)
    # A row that is left out must have no effect, even where it has no value.
    return residuals if np.isfinite(residuals.sum()) else np.where(weights > 0, residuals, 0.0)


def _cost(residuals: Array, weights: Array) -> Array:
    return np.einsum("mn,mn->m", residuals * weights, residuals)


def _slopes(batch: _Batch, active: Array, free: Array, nudges: Array) -> _Slopes:
    """JᵀJ and Jᵀr of the active problems, by forward differences with the relative steps `nudges`.

    Problems that are all at one point share one Jacobian. A constant that is not free, has no effect or presses against
    its bound is given an infinite norm, which makes its step zero.
    """
    problem, values, weights = batch.problem, batch.values[active], batch.weights[active]
    residuals = batch.residuals[active]
    is_shared = (values == values[0]).all() and (residuals == residuals[0]).all() and (nudges == nudges[0]).all()
    points, base = (values[:1], residuals[:1]) if is_shared else (values, residuals)
    steps = nudges[: len(points), None] * np.maximum(np.abs(points), 0.1 * problem.scale)
    steps = np.where((points + steps > problem.high) | (points + steps < problem.low), -steps, steps)
    # To keep the arrays small, one call varies every constant if the problems are few, and only one if they are many.
    nudged = points + np.eye(values.shape[1])[:, None] * steps
    size = max(12_500 // base.size, 1)
    changes = np.empty((*nudged.shape[:2], base.shape[1]))
    for first in range(0, len(nudged), size):
        trials = nudged[first : first + size]
        trial_residuals = problem.residuals(trials.reshape(-1, values.shape[1])).reshape(len(trials), *base.shape)
        np.subtract(trial_residuals, base, out=changes[first : first + size])
    hessian, gradient = _weighted_products(changes, base, weights, is_shared)
    if not np.isfinite(hessian).all():  # some row has no value after a nudge, and so gives no slope
        hessian, gradient = _weighted_products(np.nan_to_num(changes, posinf=0, neginf=0), base, weights, is_shared)
    hessian, gradient = hessian / steps[:, :, None] / steps[:, None, :], gradient / steps
    norms = np.sqrt(np.diagonal(hessian, axis1=1, axis2=2))
    is_held_by_bound = ((values <= problem.low) & (gradient > 0)) | ((values >= problem.high) & (gradient < 0))
    norms = np.where(free & ~is_held_by_bound & (norms > 0), norms, np.inf)
    return _Slopes(hessian / norms[:, :, None] / norms[:, None, :], gradient / norms, norms)


def _weighted_products(changes: Array, base: Array, weights: Array, is_shared: bool) -> tuple[Array, Array]:
    """For each problem, the weighted products of the changes in the residuals with one another and with `base`."""
    if is_shared:
        products = (changes[:, None, 0] * changes[None, :, 0]).reshape(-1, base.shape[1])
        return (weights @ products.T).reshape(len(weights), len(changes), -1), weights @ (changes[:, 0] * base).T
    weighted = (changes * weights).swapaxes(0, 1)
    return weighted @ changes.transpose(1, 2, 0), (weighted @ base[..., None])[..., 0]


def _next_damping(damping: Array, gain_ratio: Array) -> Array:
    """More damping where a step gained far less than the linear model expected, and less where it gained as much."""
    poor = ~(gain_ratio > 0.25)
    return np.where(
        poor, np.maximum(4 * damping, 1e-3), np.maximum(np.where(gain_ratio > 0.75, damping / 10, damping), 1e-9)
    )
