"""β of every scenario, which is a case at a load ratio, and the factor that brings them nearest to a target.

FORM is the first-order reliability method. Its design point is the likeliest point of failure in standard normal space,
and β is that point's distance from the origin.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from calibrate.analysis.predict import labels
from calibrate.analysis.reliability.limit_state import LoadEffect, Resistance
from calibrate.analysis.reliability.samples import Samples, sample
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.stats.lognormal import EstimatedLognormal, Lognormal
from calibrate.stats.reliability import sampling
from calibrate.stats.reliability.form import DesignPoints, design_points

FACTORS = (0.05, 50.0)
"""The least and the greatest factor that is tried."""
FIRST_RESISTANCE_VARIABLE = 4
"""θR, G, Q and θE come before the variables of the resistance."""

_FORM_TOLERANCE = 0.07
"""The sampled β is used in place of FORM's where the two differ by more than this."""
_WORST_ERROR = 0.04
_UNKNOWN_TOLERANCE = 0.03
"""A scenario has no β if β falls by more than this when every point without a capacity counts as a failure."""
_GREATEST_BETA = 9.0
"""The loads are not integrated far enough to give a greater β."""
_BLOCK = 10_000


@dataclass(frozen=True)
class ReliabilityProblem:
    resistance: Resistance
    demand: LoadEffect
    theta: Lognormal
    weights: Array
    """Each scenario's weight. Like every array here, it has a row for each case and a column for each load ratio."""
    target: float
    seed: int

    def form(self, factor: float, start: Array | None = None) -> DesignPoints:
        """The design point of each scenario, in the order of `weights.ravel()`."""
        size = self.weights.size
        start = np.zeros((size, FIRST_RESISTANCE_VARIABLE + len(self.resistance.variables))) if start is None else start

        def margin(first: int, rows: Array, u: Array) -> Array:
            cases, ratios = np.divmod(first + rows, self.weights.shape[1])
            log_theta = self.theta.log_mean + self.theta.log_sd * u[:, 0]
            resistance = self.resistance.logs(cases, u[:, FIRST_RESISTANCE_VARIABLE:])
            return log_theta + np.log(factor) + resistance - self.demand.logs(ratios, u[:, 1:FIRST_RESISTANCE_VARIABLE])

        blocks = [design_points(partial(margin, i), start[i : i + _BLOCK]) for i in range(0, size, _BLOCK)]
        return DesignPoints(*(np.concatenate([getattr(b, name) for b in blocks]) for name in vars(blocks[0])))

    def sampled(self, samples: Samples, factor: float, theta: Lognormal | None = None) -> Array:
        """Each scenario's β from existing samples, which serve for any partial factor and any θR."""
        return sampling.reliability_index(samples.failure(self.demand.failure_curves(theta or self.theta, factor)))

    def best_factor(self, beta: Callable[[float], Array], usable: Array) -> float:
        """The factor with the least weighted sum of (β − target)²."""

        def misfit(log_factor: float) -> float:
            return float(np.sum((self.weights * (beta(np.exp(log_factor)) - self.target) ** 2)[usable]))

        return float(np.exp(minimize_scalar(misfit, bounds=np.log(FACTORS), options={"xatol": 1e-5}).x))


@dataclass(frozen=True)
class ReliabilitySolution:
    factor: float
    form: DesignPoints
    sampled: Array
    by_form: Array
    """Where FORM's β is the one that is given."""
    reasons: Array
    """Why a scenario has no β. Empty where it has one."""
    samples: Samples

    @property
    def usable(self) -> Array:
        return self.reasons == ""

    @property
    def beta(self) -> Array:
        beta = np.where(self.by_form, self.form.beta.reshape(self.sampled.shape), self.sampled)
        return np.where(self.usable, beta, np.nan)


def at_factor(problem: ReliabilityProblem, factor: float) -> ReliabilitySolution:
    """FORM, and then sampling about its design points, which checks FORM and replaces it where it fails."""
    form, shape = problem.form(factor), problem.weights.shape
    # A case's samples serve all its load ratios, so they are centred on the mean of those design points.
    centres = np.clip(np.nan_to_num(form.points[:, FIRST_RESISTANCE_VARIABLE:]), -6, 6).reshape(*shape, -1).mean(axis=1)
    curves = problem.demand.failure_curves(problem.theta, factor)
    return _combine_form_and_samples(problem, factor, form, sample(problem.resistance, centres, curves, problem.seed))


def calibrate_factor(problem: ReliabilityProblem) -> ReliabilitySolution:
    """The solution at the partial factor γR that minimises the weighted sum of (β − target)².

    The factor is first found from samples, which cost little to reuse, and then refined with FORM. It is an error if
    the factor ends at a limit of the search, or if the mean β misses the target by 0.5 or more.
    """
    solution = at_factor(problem, _first_guess(problem))
    for attempt in range(3):
        usable = solution.usable if solution.usable.any() else np.ones_like(solution.usable)
        factor = problem.best_factor(partial(problem.sampled, solution.samples), usable)
        if attempt == 2 or abs(np.log(factor / solution.factor)) < 0.25:
            break
        solution = at_factor(problem, factor)  # the samples were centred too far from these design points
    # FORM's β lies at a nearly constant distance from the sampled one, so that few searches are needed.
    for _ in range(5):
        solution = _combine_form_and_samples(
            problem, factor, problem.form(factor, solution.form.points), solution.samples
        )
        if not solution.usable.any():
            return solution
        factor = _refined_factor(problem, solution)
        if abs(np.log(factor / solution.factor)) < 5e-5:
            break
    reached = np.average(solution.beta[solution.usable], weights=problem.weights[solution.usable])
    if not (1.01 * FACTORS[0] < solution.factor < FACTORS[1] / 1.01 and abs(reached - problem.target) < 0.5):
        raise unreachable_target_error(problem.target)
    return solution


def unreachable_target_error(target: float) -> InputError:
    return InputError(
        say(
            "No factor from {low:g} to {high:g} reaches β = {target:g}. Check the target, the model uncertainty and "
            "the variables.",
            low=FACTORS[0],
            high=FACTORS[1],
            target=target,
        )
    )


def _first_guess(problem: ReliabilityProblem) -> float:
    """The factor for one case, if its capacity scatters as a lognormal with the slopes that it has at the medians."""
    size = len(problem.resistance.variables)
    logs = problem.resistance.logs(np.zeros(size + 1, int), np.vstack([np.zeros((1, size)), -np.eye(size)]))
    shift, spread = np.nan_to_num([logs[0], np.linalg.norm(logs[1:] - logs[0])])
    combined = Lognormal(problem.theta.log_mean + shift, float(np.hypot(problem.theta.log_sd, spread)))
    nominal = np.argmin(np.abs(sampling.GRID))

    def beta(factor: float) -> Array:
        return sampling.reliability_index(problem.demand.failure_curves(combined, factor)[nominal])

    return problem.best_factor(beta, np.arange(len(problem.weights)) == 0)


def _refined_factor(problem: ReliabilityProblem, solution: ReliabilitySolution) -> float:
    """The best factor if each reported β keeps its present offset from the sampled β as the factor changes."""
    offset = solution.beta - solution.sampled
    return problem.best_factor(lambda factor: problem.sampled(solution.samples, factor) + offset, solution.usable)


def _combine_form_and_samples(
    problem: ReliabilityProblem, factor: float, form: DesignPoints, samples: Samples
) -> ReliabilitySolution:
    """Choose each scenario's β: FORM's if it agrees with sampling and no branch changes nearby, else the sampled.

    A scenario gets a reason in place of β if the sampling is too imprecise, if β is too extreme to compute, or if it
    depends on inputs for which the formula has no value.
    """
    shape, resistance = problem.weights.shape, problem.resistance
    failure = samples.failure(problem.demand.failure_curves(problem.theta, factor))
    sampled = sampling.reliability_index(failure)
    by_form = form.converged & (np.abs(form.beta - sampled.ravel()) <= _FORM_TOLERANCE)
    for first in range(0, len(by_form), _BLOCK):
        if len(rows := first + np.flatnonzero(by_form[first : first + _BLOCK])):
            by_form[rows] = ~resistance.changes_branch(rows // shape[1], form.points[rows, FIRST_RESISTANCE_VARIABLE:])

    reasons = np.full(shape, "", object)
    reasons[samples.error > _WORST_ERROR] = say("the search for β did not converge")
    reasons[sampled > _GREATEST_BETA] = say("β is above 9, and too high to compute")
    reasons[sampled < -_GREATEST_BETA / 3] = say("the member is almost certain to fail")
    undecided = sampled - sampling.reliability_index(failure + samples.unknown[:, None]) > _UNKNOWN_TOLERANCE
    if len(cases := np.flatnonzero(undecided.any(axis=1))):
        capacity = resistance.model.evaluate(
            resistance.members(cases, samples.likeliest_unknown[cases]), resistance.constants
        )
        for case, cause in zip(cases, labels(capacity.no_value, len(cases)), strict=True):
            reasons[case, undecided[case]] = say(
                "the inputs may scatter to where there is no value: {cause}", cause=cause
            )
    return ReliabilitySolution(factor, form, sampled, by_form.reshape(shape), reasons, samples)


def factor_interval(
    problem: ReliabilityProblem, solution: ReliabilitySolution, found: EstimatedLognormal
) -> tuple[float, float, float]:
    """The factor if θR were exactly as measured, then the ends of the 95 % interval of the factor that θR needs.

    `found` is θR as the tests estimate it, and the interval is over the means and SDs of ln θR that they allow. The
    mean only shifts ln γR, so the factor is solved at a few SDs (`nodes`) and interpolated between them.
    """
    means, sds = found.plausible()
    nodes = np.unique([*np.quantile(sds, [0.001, 0.1, 0.9, 0.975, 0.999]), found.measured.log_sd, problem.theta.log_sd])

    def log_factor(sd: float) -> float:
        # The median is set so that the factor comes out near 1, whatever the scatter.
        theta = Lognormal(problem.target * sd, sd)
        best = problem.best_factor(partial(problem.sampled, solution.samples, theta=theta), solution.usable)
        return float(np.log(best) + theta.log_mean)

    needed = np.array([log_factor(sd) for sd in nodes])
    # Shift the curve to pass through the calibrated factor, at the θR that was used.
    needed += np.log(solution.factor) - np.interp(problem.theta.log_sd, nodes, needed)
    low, high = np.quantile(np.interp(sds, nodes, needed) + problem.theta.log_mean - means, [0.025, 0.975])
    return float(np.exp(np.interp(found.measured.log_sd, nodes, needed))), float(np.exp(low)), float(np.exp(high))
