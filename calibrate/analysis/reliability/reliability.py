"""`reliability`: how safe a member designed by a formula is, and which partial factor makes it safe enough."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.code_factors import code_factor_warnings
from calibrate.analysis.exclusions import add_scores_with_excluded, curation_warnings
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.formulas.model_labels import model_label, model_notes
from calibrate.analysis.formulas.predictions import refuse_predictions
from calibrate.analysis.inference.resample import check_draws
from calibrate.analysis.reliability import solving, tables, verdicts
from calibrate.analysis.reliability.cases import describe_cases, grid_of_cases
from calibrate.analysis.reliability.limit_state import LoadEffect, Resistance
from calibrate.analysis.reliability.uncertainty import Uncertainty, from_tests, stated_uncertainty
from calibrate.analysis.reliability.variables import Assumptions, Variables, assumptions
from calibrate.analysis.resolve import ModelLike, check_applies, models_for, open_for, overrides, purpose_of, resolve
from calibrate.analysis.result import Result
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.selection import Data, as_specimens, including_excluded, open_data
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import free_form_kind, get_kind
from calibrate.messages import say, translate
from calibrate.models.core.model import Model
from calibrate.reader.base.names import column_named, name_in_formula
from calibrate.reader.base.options import ReadOptions
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store

CASE_WEIGHT = "case_weight"
_MOST_CASES, _MOST_LOAD_RATIOS = 50_000, 50
_GREATEST_TARGET = 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Reliability(Result):
    """What `reliability` gives: the reliability index of designed members, and the partial factor."""

    calibration: pd.DataFrame
    """One row. `factor` is γR, which divides the capacity at nominal values, and `phi` is 1/γR.

    `factor` allows for few tests and series, and `factor_as_measured` does not. `factor_low` and `factor_high` are
    the 95 % interval of the factor that the true model uncertainty needs.
    """
    load_ratios: pd.DataFrame
    importance: pd.DataFrame
    """Each variable's α², as a weighted mean over the scenarios, with the least and the greatest."""
    uncertainty: pd.DataFrame
    """θR as it was measured or stated. `widened_cov` is the CoV that was used."""
    variables: pd.DataFrame
    scenarios: pd.DataFrame
    """One row for each case and load ratio, under the case's index. `beta` is missing only where `reason` says why."""
    cases: pd.DataFrame
    """The nominal values and capacity of each case."""
    kind: str
    mean_over_nominal: float = np.nan
    """The capacity at mean values over that at nominal ones, as a weighted mean over the cases."""

    per_specimen = ("scenarios", "cases")
    rows_from = "cases"
    headline_codes = ("factor-calibrated", "beta-at-factor", "factors-on-one-basis")


@in_store
def reliability(
    model: ModelLike,
    data: Data | None = None,
    *,
    cases: Data | None = None,
    factor: float | None = None,
    target: float | None = None,
    load_ratios: Sequence[float] | None = None,
    uncertainty: tuple[float, float] | None = None,
    variables: Variables | None = None,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    seed: int = 0,
    store: Store | None = None,
) -> Reliability:
    """The reliability index β of members designed by a formula, and the partial factor that reaches a target.

    The result depends on the assumed variables, and is not an approval under any code.

    Args:
        model: A model's name, a saved calibration's name, a .toml formula, a function made by `formula`, or a fit.
        data: The tests that give the model uncertainty. For a fit, by default its own.
        cases: The members to assess, with their nominal values. By default, a grid of practical ones.
        factor: The partial factor γR. By default it is calibrated.
        target: The β to reach. By default 4.7, which EN 1990 asks for one year.
        load_ratios: Values of Qk/(Gk + Qk). By default 0.2 to 0.7.
        uncertainty: The mean and the CoV of θR, in place of `data`. It needs `cases`.
        variables: A TOML file, or the same as a dictionary, that overrides the default variables.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the tests, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        with_excluded: Include the excluded tests.
        seed: The seed of the importance sampling, and of any random folds.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The partial factor in `calibration`, and β for each case and load ratio in `scenarios`.

    Examples:
        >>> calibration = calibrate.reliability("zsutty", "slender-beams", load_ratios=[0.5]).calibration
    """
    check_draws(None, seed)
    _check_numbers(factor=factor, target=target, load_ratios=load_ratios, uncertainty=uncertainty)
    fit_warnings: tuple[Statement, ...] = ()
    if isinstance(model, Fit):
        if data is None and uncertainty is None:
            data, fit_warnings = _tests_of(model), curation_warnings(model)
        model = model.as_model()
    _check_sources(data, cases, uncertainty, chooses_tests=bool(where or modes or with_excluded))
    dataset = None if data is None else including_excluded(open_for(data, model), with_excluded)
    members = None if cases is None else open_cases(cases, model, tests=dataset)
    source: Any = dataset or members
    (chosen,) = models_for(source, [model])
    refuse_predictions(chosen)
    values = overrides([chosen], constants)[chosen.name]
    theta = (
        from_tests(chosen, values, dataset, where, modes, seed) if dataset else stated_uncertainty(*uncertainty or ())
    )
    members = _checked_cases(chosen, members, source) if members else _grid_dataset(chosen, values, theta, source.kind)
    assumed = _override_assumptions(assumptions(variables, get_kind(members.kind), members.table), target, load_ratios)

    result = _analyse(chosen, values, members, theta, assumed, factor, seed)
    result = replace(result, warnings=tuple(dict.fromkeys((*fit_warnings, *result.warnings))))
    options: dict[str, Any] = {"factor": factor, "target": target, "load_ratios": load_ratios, "variables": variables}
    options |= {"cases": members, "constants": constants, "where": where, "modes": modes, "seed": seed}
    return add_scores_with_excluded(
        result,
        theta.excluded,
        lambda: reliability(chosen, including_excluded(source), **options),
        lambda other: str(other.finding("factor-calibrated", "beta-at-factor")).rstrip(".。"),
        {"calibration": (["model"], ["factor", "beta_least"])},
    )


def _tests_of(fit: Fit) -> Dataset:
    """A fit's tests as a dataset, without the members that a censored fit took as lower bounds."""
    tests = fit.tests[fit.tests.index.isin(fit.ratios.index)].reset_index(drop=True)
    return Dataset(fit.data, fit.kind, tests, default_modes=FAILURE_MODES, with_excluded=True)


def open_cases(
    cases: Data, model: ModelLike, options: ReadOptions | None = None, tests: Dataset | None = None
) -> Dataset:
    """Open the members to assess. No column shows that they are a custom table, so the tests or the formula decide."""
    custom = free_form_kind()
    if ({tests.kind} if tests else set(resolve(model).needs)) == {custom.name}:
        options = ReadOptions(kind=custom.name) | (options or ReadOptions())
        if isinstance(cases, pd.DataFrame) and custom.marker not in cases:
            cases = cases.assign(
                **{custom.marker: tests.table[custom.marker].iloc[0] if tests else "the formula's unit"}
            )
    return open_data(cases, options, None, replace(purpose_of(model, needs_tests=False), own_columns=(CASE_WEIGHT,)))


def _check_numbers(**arguments: Any) -> None:
    for name, given in arguments.items():
        if given is not None and not all(isinstance(value, Real) for value in np.ravel(np.array(given, object))):
            raise InputError(say("{name} takes numbers, and not {given}.", name=name, given=repr(given)))


def _check_sources(data: object, cases: object, uncertainty: Any, *, chooses_tests: bool) -> None:
    """Require θR from either tests or two stated numbers. `chooses_tests` says that a filter on tests was given."""
    if (data is None) == (uncertainty is None):
        raise InputError(
            say("The model uncertainty comes from {option_data} or from {option_uncertainty}. Give one of the two.")
        )
    if uncertainty is None:
        return
    if np.shape(uncertainty) != (2,):
        raise InputError(say("Give the model uncertainty as two numbers: its mean and its CoV."))
    if cases is None:
        raise InputError(
            say("{option_uncertainty} needs {option_cases}, since there are no tests to take typical members from.")
        )
    if chooses_tests:
        raise InputError(
            say(
                "{option_where}, {option_modes} and {option_with_excluded} choose tests, and {option_uncertainty} "
                "uses none."
            )
        )


def _headers_with_units(dataset: Dataset) -> dict[str, str]:
    """Each column of the user's own that names its unit, as `Vf (%)`, by its name in a formula."""
    table = dataset.table
    headers = {name_in_formula(column): column for column in table if not column.isidentifier()}
    for text in table["input_units"].dropna().unique() if "input_units" in table else ():
        for name, _, unit in (part.partition(": ") for part in text.split("; ")):
            headers[name_in_formula(name)] = f"{name} ({unit})"
    return headers


def _checked_cases(model: Model, cases: Dataset, tests: Dataset) -> Dataset:
    """The user's cases under the tests' column names, refused if their kind or a unit differs from the tests'."""
    if cases.kind != tests.kind:
        raise InputError(
            say("The cases are {cases} members, and the tests {tests} ones.", cases=cases.kind, tests=tests.kind)
        )
    tested, given = _headers_with_units(tests), _headers_with_units(cases)
    for name in map(name_in_formula, model.needs_for(tests.kind) or ()):
        if name in tested and name in given and tested[name] != given[name]:
            raise InputError(
                say(
                    "The tests have {tested} and the cases have {given}. Your own columns are not converted, so give "
                    "both in one unit, under one header.",
                    tested=tested[name],
                    given=given[name],
                )
            )
    # A file of the user's own kind has `key` where a DataFrame has `key (mm)`, and the model knows the tests' name.
    lacking = [name for name in model.needs_for(tests.kind) or () if name not in cases.table]
    if get_kind(tests.kind).is_free_form and lacking:
        names = {column_named(name_in_formula(name), cases.table.columns): name for name in lacking}
        cases = replace(cases, table=cases.table.rename(columns=names))
    check_applies(model, cases)
    return cases


def _grid_dataset(model: Model, constants: Mapping[str, float], theta: Uncertainty, kind: str) -> Dataset:
    return Dataset("", kind, grid_of_cases(model, constants, theta.tests, get_kind(kind)))


def _override_assumptions(
    assumed: Assumptions, target: float | None, load_ratios: Sequence[float] | None
) -> Assumptions:
    """The assumptions with the target β and the load ratios that were given as arguments, checked."""
    if load_ratios is not None:
        if assumed.weights:
            raise InputError(
                say("The variables give weights for their own load ratios, so leave out {option_load_ratio}.")
            )
        assumed = replace(assumed, load_ratios=tuple(dict.fromkeys(np.atleast_1d(load_ratios).astype(float).tolist())))
    ratios = assumed.load_ratios
    if not (0 < len(ratios) <= _MOST_LOAD_RATIOS and all(0 <= ratio <= 1 for ratio in ratios)):
        raise InputError(say("A load ratio is Qk/(Gk + Qk), from 0 to 1. Give between 1 and 50 of them."))
    assumed = assumed if target is None else replace(assumed, target=float(target))
    if not 0 < assumed.target <= _GREATEST_TARGET:
        raise InputError(
            say("No factor can be found for β = {target:g}. Give a target above 0 and up to 8.", target=assumed.target)
        )
    return assumed


def _case_weights(table: pd.DataFrame) -> Array:
    """Each case's weight in the calibration, from its column `case_weight`, or 1 if there is no such column."""
    if len(table) > _MOST_CASES:
        raise InputError(say("There are more than {limit} cases. Give fewer with {option_cases}.", limit=_MOST_CASES))
    weights = pd.to_numeric(table.get(CASE_WEIGHT, pd.Series(1.0, table.index)), errors="coerce").astype(float)
    if not (weights.gt(0) & np.isfinite(weights)).all():
        raise InputError(say("The column {column} needs a positive number in every row.", column=CASE_WEIGHT))
    return weights.to_numpy()


def _analyse(
    model: Model,
    constants: Mapping[str, float],
    members: Dataset,
    theta: Uncertainty,
    assumed: Assumptions,
    factor: float | None,
    seed: int,
) -> Reliability:
    """Find β for every case and load ratio, at `factor` or else at a calibrated one, and assemble the result."""
    if factor is not None and not solving.FACTORS[0] <= factor <= solving.FACTORS[1]:
        raise InputError(say("The partial factor must lie between 0.05 and 50, such as 1.5."))
    weights, ratios = _case_weights(members.table), np.array(assumed.load_ratios)
    cases = describe_cases(model, constants, members, theta.tests)
    solvable = (cases["reason"] == "").to_numpy()
    if not solvable.any():
        raise _no_beta_error(cases["reason"])
    resistance = Resistance(model, constants, as_specimens(members.table[solvable], members.kind), assumed)
    weights = np.outer(weights[solvable], assumed.weights or np.ones(len(ratios)))
    problem = solving.ReliabilityProblem(
        resistance, LoadEffect(assumed, ratios), theta.used, weights, assumed.target, seed
    )
    solution = solving.calibrate_factor(problem) if factor is None else solving.at_factor(problem, factor)
    scenarios = tables.scenarios_table(cases, ratios, solution)
    if scenarios["beta"].isna().all():
        raise _no_beta_error(scenarios["reason"])

    calibration = _calibration_table(problem, solution, theta, is_calibrated=factor is None)
    calibration = calibration.assign(model_label=model_label(model, constants))
    importance, random_variables = tables.importance_table(problem, solution), tables.variables_table(problem)
    warnings = [
        *code_factor_warnings(model),
        *verdicts.trend_warnings(theta, problem, solution),
        *verdicts.case_warnings(scenarios),
        *theta.warnings,
        *members.warnings,
        *calibration_warnings(model),
        *verdicts.variable_warnings(problem, assumed),
        Statement("no-code-approval"),
    ]
    notes = [*(theta.notes or model_notes(model, constants)), _cases_note(members)]
    calc = get_kind(members.kind).calc_column
    return Reliability(
        calibration=calibration,
        load_ratios=tables.load_ratio_table(scenarios),
        importance=importance,
        uncertainty=theta.table,
        variables=random_variables,
        scenarios=scenarios,
        cases=members.table.assign(**{calc: cases[calc]}),
        kind=members.kind,
        mean_over_nominal=_mean_over_nominal(problem, solution),
        findings=tuple(verdicts.findings(calibration, scenarios, importance, random_variables)),
        notes=(*notes, *verdicts.method_notes(problem, assumed, scenarios)),
        warnings=tuple(warnings),
    )


def _mean_over_nominal(problem: solving.ReliabilityProblem, solution: solving.ReliabilitySolution) -> float:
    """The capacity at mean inputs over that at nominal ones, as a weighted mean over the cases that have a β."""
    ratios = np.ma.masked_invalid(problem.resistance.mean_over_nominal())
    return float(np.ma.average(ratios, weights=(problem.weights * solution.usable).sum(axis=1)))


def _no_beta_error(reasons: pd.Series) -> InputError:
    return InputError(
        say(
            "No case has a β: {reasons}. Choose others with {option_cases}.",
            reasons=verdicts.commonest_reasons(reasons),
        )
    )


def _cases_note(members: Dataset) -> str:
    count = len(members.table)
    if members.name:
        return say(
            "The cases are the rows of {name}, taken as nominal values: {count}.", count=count, name=members.name
        )
    if not get_kind(members.kind).grid:
        return say("The cases are the {count} tests, with their measured values taken as nominal ones.", count=count)
    kind = get_kind(members.kind)
    symbols = {axis.symbol: kind.symbols[axis.symbol] for axis in kind.grid}
    legend = (
        f"{name}: {translate(symbol.words)} ({symbol.unit})".removesuffix(" ()") for name, symbol in symbols.items()
    )
    return say(
        "The cases are {count} practical members within the range of the tests, named by {legend}.",
        count=count,
        legend="; ".join(legend),
    )


def _calibration_table(
    problem: solving.ReliabilityProblem,
    solution: solving.ReliabilitySolution,
    theta: Uncertainty,
    *,
    is_calibrated: bool,
) -> pd.DataFrame:
    """The row with γR and the spread of β. γR has an interval only if it was calibrated with θR from tests."""
    measured = low = high = np.nan
    if is_calibrated and theta.estimated:
        measured, low, high = solving.factor_interval(problem, solution, theta.estimated)
    beta = solution.beta[solution.usable]
    row = {
        "model": problem.resistance.model.name,
        "factor": solution.factor,
        "factor_low": low,
        "factor_high": high,
        "phi": 1 / solution.factor,
        "target": problem.target,
        "beta_least": beta.min(),
        "beta_mean": np.average(beta, weights=problem.weights[solution.usable]),
        "beta_greatest": beta.max(),
        "factor_as_measured": measured,
        "is_calibrated": is_calibrated,
    }
    return pd.DataFrame([row])
