"""From a user's request to a problem for the solver: which rows, which constants, which bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from calibrate.analysis.fit_options import ERRORS, FitOptions
from calibrate.analysis.formulas.model_labels import model_notes
from calibrate.analysis.inference.resample import check_draws
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.analysis.predict import labels
from calibrate.analysis.resolve import within_bounds
from calibrate.analysis.selection import as_specimens, lower_bound_warnings, parse_modes, select_tests, unit_notes
from calibrate.arrays import Array
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say, say_plural, translate
from calibrate.models.core.model import Constant, Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.fitting.censored import Censored
from calibrate.stats.fitting.estimate import slopes_at
from calibrate.stats.fitting.least_squares import LeastSquares
from calibrate.stats.fitting.scan import acts_anywhere
from calibrate.stats.fitting.sizes import good_start, rescaled

_HUGE = 1e30
_YIELDED_FIRST = ("flexure-shear", "flexure")


@dataclass(frozen=True)
class Setup:
    """A fit that is ready to solve: its tests, its constants and its least-squares problem."""

    model: Model
    kind: str
    tests: pd.DataFrame
    exact: Array
    """The rows that are shear tests, and not lower bounds."""
    start: dict[str, float]
    """Every constant's fixed or starting value."""
    names: list[str]
    """The constants that move, in the solver's order."""
    idle: list[str]
    """Those that were freed but have no effect on these tests."""
    problem: LeastSquares
    start_vector: Array
    """Where the solver starts the constants that move."""
    fixed: dict[str, float]
    """The constants that the user set and did not free."""
    notes: list[str]
    warnings: list[Statement]
    excluded: int
    """How many tests were left out because they are excluded."""
    leaves_bias: bool = False
    """Whether "all" left `bias` fixed, because the other constants can replace it exactly."""

    @property
    def too_few(self) -> bool:
        """Whether there are under 10 tests, or under 5 for each constant."""
        return bool(self.exact.sum() < max(10, 5 * len(self.names)))

    @property
    def series(self) -> Array:
        """Each test's series, as a number."""
        return series_of(self.tests)[0]

    def ratios(self, values: Array) -> Array:
        """Test/calc of every row for constants of shape (m, p); NaN where there is no positive capacity."""
        with np.errstate(all="ignore"):
            predicted = self.problem.predict(values)
            return np.where(predicted > 0, self.problem.observed / predicted, np.nan)


def set_up(model: Model, dataset: Dataset, options: FitOptions) -> Setup:
    """Choose a fit's tests and constants, and build its least-squares problem.

    A freed constant that affects no test is set aside as `idle`. `bias`, the multiplier on the whole capacity, stays
    fixed if only "all" freed it and other constants can replace it, since the fit would have no single answer.
    """
    _check_options(options)
    free, limits, start = _free_limits_and_start(model, options)
    modes = parse_modes(options.modes) or dataset.default_modes
    selected = select_tests(dataset, options.where, (*modes, *_YIELDED_FIRST) if options.censored else options.modes)
    tests, left_out_warnings = _rows_with_values(model, selected.table, dataset.kind, start)
    exact, specimens = tests["failure_mode"].isin(modes).to_numpy(), as_specimens(tests, dataset.kind)
    fixed = {name: value for name, value in options.constants.items() if name not in free}
    notes = [selected.account, *unit_notes(dataset), *model_notes(model, fixed)]
    notes += [_censored_note(tests, exact)] if options.censored else []
    notes += dict.fromkeys(translate(model.fit_notes[name]) for name in free if name in model.fit_notes)

    def problem_for(names: list[str]) -> LeastSquares:
        return _problem(model, specimens, start, {name: limits[name] for name in names}, exact, options)

    def start_for(names: list[str]) -> tuple[Array, Array]:
        return _start_and_effects(
            problem_for(names), np.array([start[name] for name in names]), model.standing == "user"
        )

    vector, has_effect = start_for(free)
    came_with_all = "bias" in free and "bias" not in options.free and "bias" not in options.bounds
    leaves_bias = came_with_all and bool(_replaceable_constants(problem_for(free), vector, exact)[free.index("bias")])
    if leaves_bias:
        free.remove("bias")
        vector, has_effect = start_for(free)
    names, idle = list(compress(free, has_effect)), list(compress(free, ~has_effect))
    _check_enough_to_fit(int(exact.sum()), names, idle)
    problem = rescaled(problem_for(names), vector[has_effect])
    warnings = [*selected.warnings, *left_out_warnings, *lower_bound_warnings(tests[exact])]
    warnings += series_warnings(tests, dataset.series_caution)
    return Setup(
        model=model,
        kind=dataset.kind,
        tests=tests,
        exact=exact,
        start=start,
        names=names,
        idle=idle,
        problem=problem,
        start_vector=vector[has_effect],
        fixed=fixed,
        notes=notes,
        warnings=warnings,
        excluded=selected.excluded,
        leaves_bias=leaves_bias,
    )


def _problem(
    model: Model,
    s: Specimens,
    values: Mapping[str, float],
    moving: Mapping[str, Constant],
    exact: Array,
    options: FitOptions,
) -> LeastSquares:
    """The constants in `moving` vary within their bounds, and the others keep their `values`."""
    # Somebody else's function may work in place, and then needs all its free constants in one shape.
    may_share = getattr(model.function, "__module__", "").startswith(f"calibrate.models.{model.family}.")

    def predict(trials: Array) -> Array:
        tried = dict(zip(moving, _columns(trials, may_share), strict=True))
        capacities, shape = model.capacity(s, {**values, **tried}) / s.kind.capacity_per_unit, (len(trials), s.count)
        return capacities if capacities.shape == shape else np.broadcast_to(capacities, shape)

    low, high = np.array([(constant.low, constant.high) for constant in moving.values()], float).T
    parts = predict, s[s.kind.test_column], low, high, np.ones(len(moving))
    return Censored(*parts, lower_bound=~exact) if options.censored else LeastSquares(*parts, options.error == "log")


def _columns(trials: Array, may_share: bool) -> Array | list[Array]:
    """One column for each constant, from `trials`, which has a row for each set of constants to try.

    With `may_share`, a constant that is the same in every row is given once, so that its terms are computed once.
    """
    if len(trials) == 1:
        return trials[0]
    columns = trials.T[:, :, None]
    if not may_share:
        return columns
    varies = (trials != trials[:1]).any(axis=0).tolist()
    return [column if is_varied else column[:1] for column, is_varied in zip(columns, varies, strict=True)]


def _start_and_effects(problem: LeastSquares, given: Array, is_rough: bool) -> tuple[Array, Array]:
    """Where the solver starts, and which constants have any effect.

    `is_rough` marks a user's formula, whose given values may be so far out that a cap hides a constant's effect.
    """
    problem = rescaled(problem, given)
    has_effect = _has_effect(problem, given)
    if not (is_rough and has_effect.any()):
        return given, has_effect
    better = good_start(problem, given)
    return better, has_effect | _has_effect(rescaled(problem, better), better)


def _replaceable_constants(problem: LeastSquares, values: Array, exact: Array) -> Array:
    """Which constants the others can replace exactly. Too few tests would make any of them seem so."""
    is_enough = exact.sum() > len(values)
    return slopes_at(rescaled(problem, values), values, exact).inseparable & is_enough


def _check_options(options: FitOptions) -> None:
    if options.error not in ERRORS:
        raise InputError(
            say("There is no error model '{name}'. {hint}", name=options.error, hint=suggestion(options.error, ERRORS))
        )
    check_draws(options.bootstrap or None, options.seed)
    if options.censored and options.error != "log":
        raise InputError(say("The censored likelihood is lognormal, so it cannot have additive errors."))


def _censored_note(tests: pd.DataFrame, exact: Array) -> str:
    """The note that counts a censored fit's lower bounds. It is an error if no member can be one."""
    yielded = int(tests["failure_mode"].isin(_YIELDED_FIRST).sum())
    if not yielded:
        raise InputError(say("None of these members yielded first, so there is nothing to censor."))
    if exact.all():
        raise InputError(
            say(
                "{option_censored} and {option_modes} conflict: {count} members yielded first, but these modes count "
                "them as shear failures, so none is left to be a lower bound. Drop one of the two options.",
                count=yielded,
            )
        )
    return say_plural(
        "{count} member that yielded first counts as a lower bound. The statistics are of the other {exact}.",
        "{count} members that yielded first count as lower bounds. The statistics are of the other {exact}.",
        count=int((~exact).sum()),
        exact=int(exact.sum()),
    )


def _check_enough_to_fit(count: int, names: list[str], idle: list[str]) -> None:
    if not names:
        raise InputError(
            say(
                "{names}: no effect on these tests, so there is nothing to fit. Choose another constant.",
                names=", ".join(idle),
            )
        )
    if count < len(names) + 2:
        raise InputError(
            say(
                "Too few tests: {count}, where this fit needs at least {least}. Fit fewer constants, or widen the "
                "filter.",
                count=count,
                least=len(names) + 2,
            )
        )


def _free_limits_and_start(
    model: Model, options: FitOptions
) -> tuple[list[str], dict[str, Constant], dict[str, float]]:
    """The freed names, every constant with its bounds, and every constant's fixed or starting value."""
    if not options.free:
        raise InputError(
            say("Name the constants to fit. {model} has {names}.", model=model.name, names=", ".join(model.constants))
        )
    limits = dict(model.constants)
    for name, (low, high) in options.bounds.items():
        if not low < high or low > _HUGE or high < -_HUGE or high - low < 1 / _HUGE:
            raise InputError(
                say("The lower bound of {name} must be below its upper bound, and of a usual size.", name=name)
            )
        limits[name] = Constant(model.constant(name), low, high, start=model.constant(name).start)
    # "all" leaves alone what the user has set, and caps that are off.
    unset = [name for name, value in model.published.items() if name not in options.constants and math.isfinite(value)]
    free = list(dict.fromkeys(name for asked in options.free for name in (unset if asked == "all" else [asked])))
    start = dict(model.published)
    for name in (*free, *options.constants):
        model.constant(name)
        if name in options.constants:
            start[name] = within_bounds(name, options.constants[name], limits[name])
        if name in free:
            value = start[name] if math.isfinite(start[name]) else limits[name].start
            start[name] = float(np.clip(value, limits[name].low, limits[name].high))
    for name in options.bounds.keys() - free:
        raise InputError(say("{name} has bounds but is not fitted. Fit it, or remove its bounds.", name=name))
    return free, limits, start


def _rows_with_values(
    model: Model, tests: pd.DataFrame, kind: str, start: Mapping[str, float]
) -> tuple[pd.DataFrame, list[Statement]]:
    """The tests with a positive capacity at the starting constants, and a warning about the others."""
    capacity = model.evaluate(as_specimens(tests, kind), start)
    usable = capacity.total > 0
    if usable.all():
        return tests, []
    reasons = pd.Series(labels({**capacity.no_value, "the capacity is zero": capacity.total == 0}, len(tests))[~usable])
    facts = {"model": model.name, "count": len(reasons), "reasons": "; ".join(reasons.unique()[:4])}
    # Dropping the tests that a formula gets most wrong would make it look better than it is.
    if not usable.any() or capacity.no_value["the formula gives a negative capacity"].any():
        raise InputError(
            say(
                "{model} has no value for {count} of these tests: {reasons}. Correct the formula or its starting "
                "values, or filter those tests out.",
                **facts,
            )
        )
    return tests[usable], [Statement("tests-left-out", **facts)]


def _has_effect(problem: LeastSquares, start: Array) -> Array:
    """Whether any value of each constant changes any prediction, from the start or from a point beside it.

    The second point matters where one constant starts at zero and so hides another.
    """
    bases = start, np.clip(start + 0.05 * problem.scale, problem.low, problem.high)
    return np.array([any(acts_anywhere(problem, base, i) for base in bases) for i in range(len(start))])
