"""`plan`: the few new tests that would best determine a formula's constants, and what they would gain."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.formulas.formula_units import with_table_units
from calibrate.analysis.formulas.predictions import refuse_predictions
from calibrate.analysis.hardly_varies import check_scatter
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.members.main_inputs import beyond_in_words, main_inputs_of, own_columns_read
from calibrate.analysis.members.opening import OpenedMembers, check_same_kind, open_members
from calibrate.analysis.planning import verdicts
from calibrate.analysis.planning.candidates import Span, grid_about, open_grid
from calibrate.analysis.planning.screening import screened
from calibrate.analysis.planning.slopes import Response
from calibrate.analysis.predict import joined_flags
from calibrate.analysis.resolve import ModelLike, models_for, open_for, purpose_of
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats import optimal_design
from calibrate.stats.series_scatter import SeriesScatter, series_scatter
from calibrate.store.store import Store, in_store

MOST_TESTS = 50
_CHARTED_COUNTS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24)
_NOT_INPUTS = ("series", "failure_mode", "failure_detail", "assumed")
_NOT_OF_THE_PLAN = (
    "profile-too-narrow",
    "few-series",
    "held-out-few-series",
    "held-out-random-folds",
    "no-held-out-score",
)
"""The warnings of a fit that concern only its own intervals and its held-out score."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TestPlan(Result):
    """What `plan` gives: the tests to run next, and the standard errors that they would bring."""

    tests: pd.DataFrame
    """The chosen members with their capacities at the fitted constants, as a table that `predict` reads."""
    constants: pd.DataFrame
    """Each constant's standard error now and after the tests. It is infinite where the constant is not determined.

    These allow for the offset of each series. `fit` gives every test one weight, and has those in `…_by_fit`.
    `se_after_with_bends` is far above `se_after` where a cap or a bend of the formula spoils the linearisation.
    """
    errors: pd.DataFrame
    """Each constant's standard error `se` after the best plan of each `count` of tests."""
    varied: tuple[str, ...]
    """The columns in which the candidates differ."""
    target: str | None
    fit: Fit

    __test__ = False  # pytest would collect it by its name
    headline_codes = verdicts.HEADLINE_CODES


@in_store
def plan(
    model: ModelLike,
    data: Data,
    free: Sequence[str],
    *,
    for_: str | None = None,
    candidates: Data | OpenedMembers | None = None,
    like: str | None = None,
    vary: Mapping[str, Span] | None = None,
    count: int = 4,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> TestPlan:
    """Choose the new tests that would best determine a model's constants, and say what they would gain.

    The constants are first fitted, as by `fit`. The plan assumes that the formula's form is right, and is linearised.

    Args:
        model: A model's name, a saved calibration's name, a .toml formula, a function made by `formula`, or a fit.
        data: The tests so far: a dataset's name, a file's path, or a DataFrame in the project's columns.
        free: The names of the constants to fit, or "all".
        for_: The constant that matters. By default, all count alike.
        candidates: The members that could be built, as a file's path, a DataFrame or a dataset's name.
        like: In place of `candidates`, the name of a specimen of `data` to start from.
        vary: With `like`, the lowest and highest value of each input that may change, or three values or more. A column
            changes alone. A symbol, such as d or a/d, keeps the member's other ratios.
        count: How many tests to choose.
        constants: Values by name. They fix a constant, or set where a free one starts.
        where: A SQL condition on the tests so far, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The chosen `tests`, and the `constants` with their standard errors now and after those tests.

    Examples:
        >>> free, vary = ["anchorage_multiple", "bias"], {"psr_length_mm": (350, 450)}
        >>> result = calibrate.plan("psr-arakawa-2", "psr-slabs", free, for_=free[0], like="No.3", vary=vary)
        >>> round(result.constants["se_now"].iloc[0].item(), 2)
        5.81
    """
    _check_request(candidates is not None, like, vary, count)
    dataset = open_for(data, model)
    fitted = fit(model, dataset, free, constants=constants, where=where, modes=modes, with_excluded=with_excluded)
    return plan_after(fitted, dataset, for_=for_, candidates=candidates, like=like, vary=vary, count=count)


def plan_after(
    fitted: Fit,
    dataset: Dataset,
    *,
    for_: str | None = None,
    candidates: Data | OpenedMembers | None = None,
    like: str | None = None,
    vary: Mapping[str, Span] | None = None,
    count: int = 4,
) -> TestPlan:
    """`plan`, for a fit to `dataset` that has been made already."""
    _check_request(candidates is not None, like, vary, count)
    names, kind, count = list(fitted.constants["name"]), get_kind(fitted.kind), int(count)
    _check_fit(fitted, for_, names)
    ratios = fitted.ratios.loc[fitted.ratios["stage"] == "fitted", "ratio"].to_numpy()
    check_scatter(ratios)
    series = series_of(fitted.tests)[0]
    scatter, values = series_scatter(np.log(ratios), series), dict(fitted.values)
    purpose = purpose_of(fitted.model, needs_tests=False)
    if candidates is None:
        grid = grid_about(like or "", vary or {}, dataset, fitted.model.needs_for(kind) or ())
        opened = open_grid(grid, purpose, dataset)
    else:
        opened = open_members(candidates, purpose, None, dataset)
    model = _as_it_reads(fitted, opened.dataset)
    usable = screened(opened, model, values, scatter)
    old = Response(fitted.model, as_specimens(fitted.tests, kind), values, names)
    slopes = Response(model, as_specimens(usable.table, kind), values, names).slopes()
    unmoved = [name for name, column in zip(names, slopes.T, strict=True) if not column.any()]
    if for_ in unmoved or unmoved == names:
        message = say("No candidate's strength depends on {names}. Vary other inputs.", names=for_ or ", ".join(names))
        raise InputError(message)
    known, target = optimal_design.information(old.slopes(), series, scatter), names.index(for_) if for_ else None
    sizes = sorted({*_CHARTED_COUNTS, count})
    choices = {size: optimal_design.best_tests(known, slopes, scatter, size, target) for size in sizes}
    by_count = pd.DataFrame(
        {"count": size, "name": name, "se": error}
        for size, rows in choices.items()
        for name, error in zip(names, _errors_after(known, slopes[rows], scatter).tolist(), strict=True)
    )
    new = Response(model, as_specimens(usable.table.iloc[choices[count]], kind), values, names)
    table = _constants_table(old, new, series, scatter)
    tests = _chosen_tests(usable.table, choices[count], kind.test_column, is_grid=like is not None)
    tests = _flagged_beyond(tests, fitted)
    inputs = usable.table.select_dtypes("number").drop(columns=[kind.calc_column, kind.test_column], errors="ignore")
    of_fit = (warning for warning in fitted.warnings if warning.code not in _NOT_OF_THE_PLAN)
    return TestPlan(
        tests=tests,
        constants=table,
        errors=by_count,
        varied=tuple(inputs.columns[inputs.nunique() > 1]),
        target=for_,
        fit=fitted,
        findings=tuple(verdicts.findings(fitted, table, by_count, for_, count)),
        notes=(verdicts.assumptions(), usable.account, *fitted.notes),
        warnings=(*verdicts.warnings(fitted, table, tests, for_, unmoved), *usable.warnings, *of_fit),
        minor_warnings=fitted.minor_warnings,
    )


def _constants_table(old: Response, new: Response, series: Array, scatter: SeriesScatter) -> pd.DataFrame:
    """Each constant's standard errors from the `old` tests, which are of these `series`, and with the `new` ones."""
    all_series = np.append(series, np.full(new.members.count, series.max() + 1))
    before, after = old.slopes(), np.vstack([old.slopes(), new.slopes()])

    def errors(slopes: Array) -> Array:
        return optimal_design.standard_errors(optimal_design.information(slopes, all_series[: len(slopes)], scatter))

    def with_bends(place: int, error: float) -> float:
        """The greater of the errors by the mean slopes over two standard errors to each side."""
        steps = (-2 * error, 2 * error) if np.isfinite(error) else ()
        chords = (np.vstack([old.chord_slopes(place, step), new.chord_slopes(place, step)]) for step in steps)
        return max((errors(slopes)[place] for slopes in chords), default=error)

    return pd.DataFrame({"name": old.names, "estimate": [old.values[name] for name in old.names]}).assign(
        se_now=errors(before),
        se_after=errors(after),
        se_now_by_fit=optimal_design.unweighted_errors(before, series, scatter),
        se_after_by_fit=optimal_design.unweighted_errors(after, all_series, scatter),
        se_after_with_bends=[with_bends(*pair) for pair in enumerate(errors(after))],
    )


def _check_request(has_candidates: bool, like: str | None, vary: Mapping[str, Span] | None, count: int) -> None:
    if has_candidates == (like is not None) or (has_candidates and vary):
        raise InputError(say("Give either {option_candidates}, or {option_like} with {option_vary}."))
    if count != int(count) or not 1 <= count <= MOST_TESTS:
        raise InputError(say("A plan has a whole number of tests, from 1 to {most}.", most=MOST_TESTS))


def _check_fit(fitted: Fit, target: str | None, names: list[str]) -> None:
    refuse_predictions(fitted.model)
    if not fitted.converged:
        raise InputError(Statement("not-converged"))
    if fitted.options.error != "log" or fitted.options.censored or fitted.options.round:
        raise InputError(say("A plan needs a plain fit of ln(test/calc), with no lower bounds and no rounding."))
    if target and target not in names:
        raise InputError(
            say("{name} is not among the fitted constants. {hint}", name=target, hint=suggestion(target, names))
        )


def _as_it_reads(fitted: Fit, candidates: Dataset) -> Model:
    """The fit's model for the candidates' table, which must be of the kind and in the units of the tests."""
    check_same_kind(candidates, fitted.data, fitted.kind)
    kind = get_kind(fitted.kind)
    if kind.is_free_form:
        candidates = replace(
            candidates, table=candidates.table.assign(**{kind.marker: fitted.tests[kind.marker].iloc[0]})
        )
    with_table_units(fitted.model, candidates)
    return models_for(candidates, [fitted.model])[0]


def _errors_after(known: Array, slopes: Array, scatter: SeriesScatter) -> Array:
    """The standard errors once tests with these slopes are added as one series."""
    added = optimal_design.information(slopes, np.zeros(len(slopes), int), scatter) if len(slopes) else 0
    return optimal_design.standard_errors(known + added)


def _chosen_tests(candidates: pd.DataFrame, rows: list[int], test_column: str, *, is_grid: bool) -> pd.DataFrame:
    """The chosen candidates, each under a name of its own, and without any result that their table had."""
    tests = candidates.iloc[rows].drop(columns=[test_column, *_NOT_INPUTS], errors="ignore").reset_index(drop=True)
    names = [f"T{number}" for number in range(1, len(rows) + 1)] if is_grid else _distinct(tests["specimen"])
    return tests.assign(specimen=names).dropna(axis=1, how="all")


def _distinct(names: pd.Series) -> list[str]:
    """The names, with "(2)" or the next free number after each that repeats."""
    distinct: list[str] = []
    for name in names:
        numbered, taken = (f"{name} ({number})" for number in itertools.count(2)), {*distinct, *names}
        distinct.append(next(new for new in numbered if new not in taken) if name in distinct else name)
    return distinct


def _flagged_beyond(tests: pd.DataFrame, fitted: Fit) -> pd.DataFrame:
    """The chosen tests, flagged where they pass the tests so far, since the formula is untried there."""
    own = own_columns_read([fitted.model], fitted.tests, fitted.kind)
    new, old = (main_inputs_of(table, fitted.kind, own) for table in (tests, fitted.tests))
    beyond = map("; ".join, beyond_in_words(new, old, fitted.kind))
    return tests.assign(flags=joined_flags(tests["flags"], beyond))
