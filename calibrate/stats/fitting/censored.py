"""The lognormal likelihood in which a member that yielded first is only a lower bound on its shear strength."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import fdtri, log_ndtr

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares, Solutions, concatenate_solutions

_LOG_SIGMA = (-12, 5)


def _hazard(z: Array) -> Array:
    """The mean of a standard normal variable that is known to exceed z."""
    return np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)


@dataclass(frozen=True, kw_only=True)
class Censored(LeastSquares):
    """The cost is −2 ln L, with the scatter σ estimated beside the constants."""

    lower_bound: Array
    """The rows whose strength is known only to exceed the test value."""

    def cost_limit(self, cost: float, degrees: int) -> float:
        """The likelihood-ratio limit, in the form that equals the F test when nothing is censored."""
        return cost + np.sum(~self.lower_bound) * np.log1p(fdtri(1, degrees, 0.95) / degrees)

    def costs(self, values: Array, weights: Array) -> Array:
        residuals, weights = np.broadcast_arrays(self.residuals(values), weights)
        return np.array([self._likeliest_scatter(*refit)[1] for refit in zip(residuals, weights, strict=True)])

    def variance(self, cost: float) -> float:
        """The cost is already in units of σ², so an error of one σ raises it by 1."""
        return 1.0

    def sigma(self, values: Array) -> float:
        """The likeliest standard deviation of ln(strength/calc) at these constants."""
        return self._likeliest_scatter(self.residuals(values[None])[0], np.ones(len(self.observed)))[0]

    def standard_errors(self, values: Array) -> Array:
        """The standard errors from the likelihood's curvature. With no lower bound they are those of least squares."""
        exact_count = int(np.sum(~self.lower_bound))
        degrees = max(exact_count - len(values), 1)
        slopes = self.linearised(values, degrees)[0]
        norms = np.linalg.norm(slopes, axis=0)
        norms[norms == 0] = 1
        errors = np.linalg.norm(np.linalg.pinv(np.nan_to_num(slopes / norms), rcond=1e-7), axis=1) / norms
        return errors[:-1] * np.sqrt(exact_count / degrees)

    def completed(self, values: Array) -> LeastSquares:
        """Each lower bound is replaced by the strength that is expected beyond it, as in the EM algorithm."""
        residuals, sigma = self.residuals(values[None])[0], self.sigma(values)
        excess = np.where(self.lower_bound, sigma * _hazard(residuals / sigma) - residuals, 0)
        return LeastSquares(self.predict, self.observed * np.exp(excess), self.low, self.high, self.scale)

    def linearised(self, values: Array, degrees: int) -> tuple[Array, Array, Array, float]:
        """Newton's step on the likelihood as a least-squares problem, in the form of `LeastSquares.linearised`.

        With z = residual/σ, a lower bound's term −2 ln Φ(−z) is replaced by the square that has the same slope and
        curvature. The last column is for 1/σ, in which z is linear.
        """
        sigma, exact = self.sigma(values), np.flatnonzero(~self.lower_bound)
        z = self.residuals(values[None])[0] / sigma
        hazard = _hazard(z)
        root_weights = np.where(self.lower_bound, np.sqrt(hazard * (hazard - z)), 1)
        slopes = root_weights[:, None] * np.column_stack([self.jacobian(values) / sigma, z])
        residuals = np.where(self.lower_bound, np.sqrt(hazard / (hazard - z)), z)
        # The term 2 ln σ of each shear failure makes a row of its own.
        sigma_rows = np.tile(np.eye(len(values) + 1)[-1], (len(exact), 1))
        rows = np.append(np.arange(len(z)), exact)
        return np.vstack([slopes, sigma_rows]), np.append(residuals, -np.ones(len(exact))), rows, 1.0

    def _likeliest_scatter(self, residuals: Array, weights: Array) -> tuple[float, float]:
        """The likeliest σ for these residuals, and the cost at that σ."""
        used = weights > 0
        residuals, weights, bounded = residuals[used], weights[used], self.lower_bound[used]
        if not np.isfinite(residuals).all():
            return np.nan, np.inf

        def cost(log_sigma: float) -> float:
            z = residuals / np.exp(log_sigma)
            return weights @ np.where(bounded, -2 * log_ndtr(-z), z**2 + 2 * log_sigma)

        solution = minimize_scalar(cost, bounds=_LOG_SIGMA, method="bounded", options={"xatol": 1e-8})
        return float(np.exp(solution.x)), float(solution.fun)

    def solve(self, start: Array, weights: Array | None = None, free: Array | None = None) -> Solutions:
        """Maximise the likelihood over the free constants and ln σ together, by SLSQP.

        With z = residual/σ, a shear failure costs z² + 2 ln σ and a lower bound −2 ln Φ(−z). Lower bounds alone have no
        maximum. A cost of 1e12 turns the solver back from constants at which the formula has no value.
        """
        weights = np.ones(len(self.observed)) if weights is None else weights
        free = np.ones(len(start), bool) if free is None else free
        used, values = weights > 0, np.array(start, float)
        weights, bounded = weights[used], self.lower_bound[used]
        start_residuals = self.residuals(values[None])[0, used]
        if not np.isfinite(start_residuals).all() or bounded.all():
            return Solutions(values[None], np.array([np.inf]), np.array([False]))
        # In these units a step of 1 in any constant moves the residuals about equally.
        unit = np.linalg.norm(self.jacobian(values)[used][:, free], axis=0)
        unit = np.where(unit > 0, unit, 1 / self.scale[free])

        def cost_and_gradient(point: Array) -> tuple[float, Array]:
            values[free], sigma = point[:-1] / unit, np.exp(point[-1])
            z = self.residuals(values[None])[0, used] / sigma
            if not np.isfinite(z).all():
                return 1e12, np.zeros(len(point))
            cost = np.where(bounded, -2 * log_ndtr(-z), z**2 + 2 * point[-1])
            z_gradient = 2 * weights * np.where(bounded, _hazard(z), z)
            constants_gradient = z_gradient @ self.jacobian(values)[used][:, free] / sigma / unit
            return weights @ cost, np.append(constants_gradient, 2 * weights[~bounded].sum() - z_gradient @ z)

        bounds = [*zip(self.low[free] * unit, self.high[free] * unit, strict=True), _LOG_SIGMA]
        point = np.append(start[free] * unit, np.log(max(np.sqrt(np.mean(start_residuals[~bounded] ** 2)), 0.01)))
        with np.errstate(all="ignore"):
            solution = minimize(
                cost_and_gradient,
                point,
                jac=True,
                bounds=bounds,
                method="SLSQP",
                options={"ftol": 1e-10, "maxiter": 300},
            )
        values[free] = np.clip(solution.x[:-1] / unit, self.low[free], self.high[free])
        return Solutions(values[None], np.array([solution.fun]), np.array([solution.success and solution.fun < 1e12]))

    def solve_many(self, starts: Array, weights: Array, free: Array | None = None, *, rough: bool = False) -> Solutions:
        """Solve the refits one by one, since the batch solver is for sums of squares. `rough` has no effect."""
        refits = range(max(len(starts), len(weights)))
        return concatenate_solutions(
            [
                self.solve(starts[i % len(starts)], weights[i % len(weights)], None if free is None else free[i])
                for i in refits
            ]
        )
