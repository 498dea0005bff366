"""Bounded least squares: one problem by scipy, or thousands of reweighted copies of it at once.

The cost is the weighted sum of squared residuals, which are ln(test/calc) or else test − calc. A refit is the same
problem with other weights on the tests, another start or other constants held, as in a bootstrap or a profile.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import least_squares
from scipy.special import fdtri

from calibrate.arrays import Array
from calibrate.stats.fitting.marquardt import marquardt

_BLOCK = 25_000  # refits times rows in one pass, so that the arrays stay in the processor's cache
_BUFFER = 512  # NumPy copies rows that are much shorter than its buffer, which takes longer than to multiply them
_CLOSE_ENOUGH = 1e-8  # scipy stops when a step removes less than this share of the cost


@dataclass(frozen=True)
class Solutions:
    """One row for each refit of a batch."""

    values: Array
    cost: Array
    converged: Array


@dataclass(frozen=True)
class LeastSquares:
    """Minimise the weighted sum of squared residuals over p constants and n rows."""

    predict: Callable[[Array], Array]
    """From constants of shape (m, p) to predictions of shape (m, n)."""
    observed: Array
    low: Array
    high: Array
    scale: Array
    """Each constant's typical size."""
    logarithmic: bool = True

    def residuals(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.misfit(self.predict(values))

    def misfit(self, predicted: Array) -> Array:
        """The residuals of these predictions."""
        with np.errstate(all="ignore"):
            return np.log(self.observed / predicted) if self.logarithmic else self.observed - predicted

    def costs(self, values: Array, weights: Array) -> Array:
        """The costs of m refits, for constants (m, p) and weights (m, n). Infinite where the formula has no value."""
        with np.errstate(all="ignore"):
            squares = np.where(weights > 0, weights * self.residuals(values) ** 2, 0)
            return np.nan_to_num(squares.sum(axis=1), nan=np.inf, posinf=np.inf)

    def variance(self, cost: float) -> float:
        """The variance of one residual, cost/n: the unit for changes in cost. A floor serves a perfect fit."""
        return max(cost / len(self.observed), 1e-12 * (1 if self.logarithmic else float(np.mean(self.observed**2))))

    def completed(self, values: Array) -> "LeastSquares":
        """The problem with no censored rows that approximates this one here. Only `Censored` has any to replace."""
        return self

    def beyond(self, index: int, value: float, direction: int) -> Self:
        """The problem with one constant kept at `value` or past it: above it if `direction` is 1, and else below."""
        is_limited = np.arange(len(self.low)) == index
        if direction > 0:
            return replace(self, low=np.where(is_limited, value, self.low))
        return replace(self, high=np.where(is_limited, value, self.high))

    def linearised(self, values: Array, degrees: int) -> tuple[Array, Array, Array, float]:
        """The slopes and residuals of a Gauss–Newton step, the test that each row belongs to, and a row's variance."""
        residuals = self.residuals(values[None])[0]
        return self.jacobian(values), residuals, np.arange(len(residuals)), float(residuals @ residuals) / degrees

    def jacobian(self, values: Array) -> Array:
        """The (n, p) Jacobian by central differences. They are one-sided at a bound, or where one side has no value."""
        step = np.diag(6e-6 * np.maximum(np.abs(values), 1e-2 * self.scale))  # 6e-6 is ∛(machine epsilon)
        up, down = np.minimum(values + step, self.high), np.maximum(values - step, self.low)
        here, above, below = np.split(self.residuals(np.vstack([values, up, down])), [1, 1 + len(values)])
        has_above, has_below = np.isfinite(above), np.isfinite(below)
        span = has_above * np.diag(up - values)[:, None] + has_below * np.diag(values - down)[:, None]
        with np.errstate(all="ignore"):
            slope = (np.where(has_above, above, here) - np.where(has_below, below, here)) / span
        return np.nan_to_num(slope, posinf=0, neginf=0).T

    def standard_errors(self, values: Array) -> Array:
        """The usual linearised standard errors. They mean nothing for a constant that cannot be separated."""
        jacobian = self.jacobian(values)
        norms = np.linalg.norm(jacobian, axis=0)
        norms[norms == 0] = 1
        variance = np.sum(self.residuals(values[None]) ** 2) / (len(self.observed) - len(values))
        return np.sqrt(variance) * np.linalg.norm(np.linalg.pinv(jacobian / norms, rcond=1e-7), axis=1) / norms

    def cost_limit(self, cost: float, degrees: int) -> float:
        """The cost at the ends of a 95 % profile interval, by the F test."""
        return cost * (1 + fdtri(1, degrees, 0.95) / degrees)

    def solve(self, start: Array, weights: Array | None = None, free: Array | None = None) -> Solutions:
        """Solve one problem by scipy's trust-region method, moving only the constants that `free` marks.

        The result is never worse than the start. scipy's cost is half the sum of squares, hence the factors of 2.
        """
        root_weights = np.ones(len(self.observed)) if weights is None else np.sqrt(weights)
        free = np.ones(len(start), bool) if free is None else free
        values = np.array(start, float)

        origin, unit = values[free], self.scale[free]

        # scipy's tolerances and its first step are absolute, so it is given constants that all start at 1.
        def all_constants(moving: Array) -> Array:
            values[free] = np.clip(origin + (moving - 1) * unit, self.low[free], self.high[free])
            return values

        def residuals(moving: Array) -> Array:
            return (root_weights * self.residuals(all_constants(moving)[None])[0])[root_weights > 0]

        def jacobian(moving: Array) -> Array:
            return (root_weights[:, None] * self.jacobian(all_constants(moving)))[np.ix_(root_weights > 0, free)] * unit

        with np.errstate(all="ignore"):
            ones = np.ones(len(origin))
            cost = np.sum(residuals(ones) ** 2)
            if not (np.isfinite(cost) and free.any()):
                return Solutions(
                    values[None], np.array([np.nan_to_num(cost, nan=np.inf, posinf=np.inf)]), np.isfinite([cost])
                )
            low, high = (1 + (bound[free] - origin) / unit for bound in (self.low, self.high))
            limits = {"bounds": (low, np.maximum(high, low + 1e-9)), "x_scale": "jac", "xtol": 1e-14, "gtol": 1e-14}
            try:
                solution = least_squares(residuals, ones, jacobian, ftol=_CLOSE_ENOUGH, max_nfev=1000, **limits)
            except ValueError:  # scipy first steps off a bound, and the formula has no value there
                return Solutions(all_constants(ones)[None], np.array([cost]), np.array([False]))
            if solution.status > 0 and weights is None:
                # Refine the main fit. On a kink or a ridge this does not converge, which is not a failure.
                solution.update(
                    least_squares(residuals, solution.x, jacobian, ftol=1e-15, max_nfev=100, **limits), status=1
                )
        if cost < 2 * solution.cost:  # the step off a bound can also cross a jump in the formula
            return Solutions(all_constants(ones)[None], np.array([cost]), np.array([solution.status > 0]))
        return Solutions(
            all_constants(solution.x)[None], np.array([2 * solution.cost]), np.array([solution.status > 0])
        )

    def solve_many(self, starts: Array, weights: Array, free: Array | None = None, *, rough: bool = False) -> Solutions:
        """Solve m refits that differ in their start (m, p), weights (m, n) and free constants (m, p).

        No refit depends on another. Those that do not converge in the batch are solved again one by one. `rough` stops
        within a few hundredths of a standard error, which is no more than a bootstrap's own noise.
        """
        solutions = self.descend(starts, weights, free, rough=rough)
        for i in np.flatnonzero(~solutions.converged):
            retried = self.solve(solutions.values[i], weights[i % len(weights)], None if free is None else free[i])
            solutions.values[i], solutions.cost[i], solutions.converged[i] = (
                retried.values[0],
                retried.cost[0],
                retried.converged[0],
            )
        return solutions

    def descend(self, starts: Array, weights: Array, free: Array | None = None, *, rough: bool = False) -> Solutions:
        """As `solve_many`, but a refit that does not converge is left where it stopped."""
        count = max(len(starts), len(weights))
        starts, weights = (np.broadcast_to(array, (count, array.shape[1])) for array in (starts, weights))
        free = np.ones(starts.shape, bool) if free is None else free
        size = max(_BLOCK // len(self.observed), 1)
        blocks = (slice(first, first + size) for first in range(0, count, size))
        with np.errstate(all="ignore"):  # it also restores the buffer's size
            np.setbufsize(_BUFFER)
            return concatenate_solutions(
                [Solutions(*marquardt(self, starts[block], weights[block], free[block], rough)) for block in blocks]
            )


def concatenate_solutions(blocks: list[Solutions]) -> Solutions:
    return Solutions(*(np.concatenate([getattr(b, name) for b in blocks]) for name in ("values", "cost", "converged")))
