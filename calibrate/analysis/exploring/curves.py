"""`curves`: each model against one input, for a reference member, with the tests on the same axes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.formulas.formula import from_record
from calibrate.analysis.formulas.predictions import refuse_predictions
from calibrate.analysis.members.varying import moved_with, typical_member, values_of, varied
from calibrate.analysis.predict import predictions
from calibrate.analysis.quantities import label, with_quantity
from calibrate.analysis.resolve import ModelLike, as_models, models_for, open_for, overrides, suggested_models
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, including_excluded
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.models.core.expression import Expression
from calibrate.models.core.typed_formula import RESULT
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store

_POINTS_WITHIN, _POINTS_BEYOND = 61, 12
_REACH = 1.5
"""A curve runs this many times beyond the tests on each side, or less where the tests span less."""

_ALSO_STATED = ("b", "tw", "pg", "ρw·fyw", "wv", "η", "Ebar")
_SHAPES = (("b", "d"), ("tw", "lw"), ("c1", "d"))

Plotted = Callable[[pd.DataFrame, Array], Array]
"""Gives the plotted value of members from their strengths, which are in the unit of the tests."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Curves(Result):
    """What `curves` gives: each model's strength as one input varies, with the tests."""

    curves: pd.DataFrame
    """Each model's `y` at each `x`. `within_tests` is false beyond the tested range of the input."""
    points: pd.DataFrame
    """Each test's `x` and `y`."""
    member: pd.DataFrame
    """The reference member."""
    tests: pd.DataFrame
    kind: str
    input: str
    """The column that is varied."""
    y: str | None
    log: bool
    caption: str
    """What the figure shows, and how its points were moved."""
    titles: Mapping[str, str]

    per_specimen = ("points", "tests")


@in_store
def curves(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    vary: str,
    y: str | None = None,
    log: bool = False,
    at: Mapping[str, float] | None = None,
    raw: bool = False,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Curves:
    """Draw each model against one input, for a member at the medians of the tests, with the tests on it.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        models: One model or several. By default, a few usual ones. The first moves each test to the reference member.
        vary: The input, as a symbol or a column. The other ratios are kept, so a larger d scales the whole member.
        y: What to plot, as in "V/(b*d*sqrt(fc))", in N, mm and MPa. By default, the strength in kN.
        log: Make both axes logarithmic.
        at: Values for the reference member in place of the medians, by symbol or column.
        raw: Plot the tests as they are.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the rows, such as "a/d >= 2.5".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `curves`, the tests as `points`, the reference `member`, and a `caption` for the figure.

    Examples:
        >>> result = calibrate.curves("slender-beams", "en-1992-2004", vary="d", y="V/(b*d*sqrt(fc))", log=True)
    """
    dataset = including_excluded(open_for(data, models), with_excluded)
    chosen = models_for(dataset, as_models(models) or suggested_models(dataset))
    for model in chosen:
        refuse_predictions(model)
    validation = validate(dataset, chosen, constants=constants, where=where, modes=modes)
    tests, kind, set_values = validation.tests, get_kind(dataset.kind), overrides(chosen, constants)
    column, tested = with_quantity(tests, kind.name, vary, numeric=True)[1], values_of(tests, kind.name, vary)
    along = _along(tested, column, dataset, log=log)
    needs = tuple(name for model in chosen for name in model.needs_for(kind) or ())
    member, plotted = _reference_member(tests, kind.name, needs, at or {}, column), _plotted(y, dataset)

    def members_at(values: Array) -> pd.DataFrame:
        moved = varied(member.iloc[[0] * len(values)].reset_index(drop=True), kind.name, vary, values, tests)
        moved = _with_settings(moved, tests, kind.name, at or {})  # what the user set stays, whatever scales with it
        if not np.allclose(values_of(moved, kind.name, vary), values, rtol=0.02):
            raise InputError(say("{name} cannot be set by itself for this member. Choose another input.", name=vary))
        return moved

    members, blocks = members_at(along), []
    within = (np.nanmin(tested) <= along) & (along <= np.nanmax(tested))
    for block in predictions(members, dataset, chosen, set_values):
        values = plotted(members, block[kind.calc_column].to_numpy())
        drawn = {"x": along, "y": values, kind.calc_column: block[kind.calc_column], "within_tests": within}
        blocks.append(block[["model"]].assign(**drawn, flags=block["flags"], model_label=block["model_label"]))
    table, first = pd.concat(blocks, ignore_index=True), blocks[0]["model_label"].iloc[0]
    ratios, is_known = validation.ratios["ratio"].to_numpy()[: len(tests)], np.isfinite(tested)
    if raw:
        heights = plotted(tests[is_known], tests[kind.test_column].to_numpy(float)[is_known])
    else:
        moved = members_at(tested[is_known])
        curve = chosen[0].evaluate(as_specimens(moved, kind), set_values[chosen[0].name]).total / kind.capacity_per_unit
        heights = plotted(moved, curve * ratios[is_known])
    points = tests.filter(["specimen", "series"])[is_known].assign(x=tested[is_known], y=heights)
    points = points[np.isfinite(heights) & (not log or (points[["x", "y"]] > 0).all(axis=1))]
    if points.empty or not np.isfinite(table["y"]).any():
        reasons = "; ".join(table["flags"].unique()[:3])
        raise InputError(say("There is nothing to draw for the reference member. {reasons}", reasons=reasons))
    held = _held_quantities(members, tests, kind.name, needs)
    words = "; ".join(f"{name} = {_three_figures(value)} {unit}".strip() for name, (value, unit, _) in held.items())
    reference = Statement("curves-member", input=label(column), member=words or "–")
    unusual = [name for name, (value, _, own) in held.items() if not 0.99 * own.min() <= value <= 1.01 * own.max()]
    placing = Statement("curves-raw") if raw else Statement("curves-moved", model=first)
    unplotted = [Statement("curves-tests-missing", count=len(tests) - len(points))] if len(points) < len(tests) else []
    unplotted += [Statement("curves-member-unusual", inputs=", ".join(unusual))] if unusual else []
    quantity = (
        y if y and kind.is_free_form else f"{y} (N, mm, MPa)" if y else f"V ({as_specimens(tests, kind).test_unit})"
    )
    return Curves(
        curves=table,
        points=points,
        member=member,
        tests=tests,
        kind=kind.name,
        input=column,
        y=y,
        log=log,
        caption=f"{reference} {placing}",
        titles=validation.titles,
        findings=(reference, placing),
        notes=(say("Plotted: {quantity}.", quantity=quantity), *validation.notes),
        warnings=(*_curve_warnings(table), *unplotted, *(w for w in validation.warnings if w.code not in _OF_SCORES)),
        minor_warnings=validation.minor_warnings,
    )


_OF_SCORES = ("few-series", "unequal-series", "series-caution", "unnamed-series", "different-tests", "few-tests")
"""The warnings of a validation that concern only its intervals and its ranking."""


def _along(tested: Array, column: str, dataset: Dataset, *, log: bool) -> Array:
    """The values at which the curves are computed: across the tests, and a little beyond each end."""
    values = tested[np.isfinite(tested) & ((tested > 0) | (not log))]
    if len(np.unique(values.round(9))) < 2:
        raise InputError(say("{name} does not vary among these tests. Choose another input.", name=label(column)))
    if column == get_kind(dataset.kind).test_column:
        raise InputError(say("{name} is the test's own result. Choose an input.", name=label(column)))
    low, high, known = values.min(), values.max(), known_columns(get_kind(dataset.kind)).get(column)
    space = np.geomspace if low > 0 and (log or high > 10 * low) else np.linspace
    start = max(low / _REACH, low - (high - low) / 2) if low > 0 else low
    stop = min(high * _REACH, high + (high - low) / 2) if high > 0 else high
    start, stop = np.clip([start, stop], known.low, known.high) if known else (start, stop)
    parts = space(start, low, _POINTS_BEYOND), space(low, high, _POINTS_WITHIN), space(high, stop, _POINTS_BEYOND)
    return np.unique(np.concatenate(parts))


def _reference_member(
    tests: pd.DataFrame, kind: str, needs: tuple[str, ...], at: Mapping[str, float], column: str
) -> pd.DataFrame:
    for name, value in at.items():
        own = with_quantity(tests, kind, name, numeric=True)[1]
        if own == column:
            raise InputError(say("{name} is the input that is varied, so it cannot be set too.", name=name))
        known = known_columns(get_kind(kind)).get(own)
        is_signed = own in ("axial_ratio", "N (N)") or get_kind(kind).is_free_form
        low, high = (known.low, known.high) if known else (-np.inf if is_signed else 0, np.inf)
        if not (np.isfinite(value) and low <= value <= high):
            raise InputError(say("{name} = {value:g} is not possible. Check its unit.", name=label(own), value=value))
    return _with_settings(typical_member(tests, kind, needs), tests, kind, at)


def _with_settings(members: pd.DataFrame, tests: pd.DataFrame, kind: str, at: Mapping[str, float]) -> pd.DataFrame:
    """The members with these inputs set. One that moves many columns, as the size does, comes before the others."""
    reach = {name: len(moved_with(with_quantity(tests, kind, name)[1], get_kind(kind))) for name in at}
    for name in sorted(at, key=lambda name: -reach[name]):
        members = varied(members, kind, name, np.full(len(members), float(at[name])), tests)
    return members


def _plotted(expression: str | None, dataset: Dataset) -> Plotted:
    if not expression:
        return lambda members, strengths: strengths
    if RESULT not in (parsed := Expression(expression)).names:
        raise InputError(say("What is plotted must hold the strength V, as in V/(b*d*sqrt(fc))."))
    # Each other name is read as a formula would read it.
    inputs = {
        name: models_for(dataset, from_record({"name": "y", "expression": name, "kind": dataset.kind}))[0]
        for name in parsed.names
        if name != RESULT
    }

    def plotted(members: pd.DataFrame, strengths: Array) -> Array:
        s = as_specimens(members, dataset.kind)
        values = {name: model.capacity(s) for name, model in inputs.items()}
        with np.errstate(all="ignore"):
            heights = np.asarray(parsed({**values, RESULT: strengths * s.kind.capacity_per_unit}), float)
        return np.where(np.isfinite(heights), heights, np.nan)

    return plotted


def _held_quantities(
    members: pd.DataFrame, tests: pd.DataFrame, kind: str, needs: tuple[str, ...]
) -> dict[str, tuple[float, str, pd.Series]]:
    """What stays the same along the curves, by its symbol: its value, its unit, and its values among the tests."""
    along, tested = as_specimens(members, kind), as_specimens(tests, kind)
    symbols = {
        name: along.kind.symbols[name]
        for name in (*along.kind.main_symbols, *_ALSO_STATED)
        if name in along.kind.symbols
    }
    found = {name: (symbol.of(along), symbol.unit, symbol.of(tested)) for name, symbol in symbols.items()}
    for across, size in _SHAPES:
        if {across, size} <= set(found):
            found[f"{across}/{size}"] = found[across][0] / found[size][0], "", found[across][2] / found[size][2]
    found |= {name: (along[name], "", tested[name]) for name in needs if name not in known_columns(along.kind)}
    return {
        name: (float(values[0]), unit, pd.Series(own))
        for name, (values, unit, own) in found.items()
        if np.allclose(values, values[0], rtol=1e-5)
        and (name in along.kind.main_symbols or pd.Series(own).nunique() > 1 or name in ("b", "tw"))
    }


def _three_figures(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _curve_warnings(table: pd.DataFrame) -> list[Statement]:
    """Where, within the tests, a model has no value for the reference member, or flags it."""
    warnings = []
    for name, rows in table[table["within_tests"]].groupby("model_label", sort=False):
        if len(flagged := rows[rows["flags"] != ""]):
            ends = {"low": float(f"{flagged['x'].min():.3g}"), "high": float(f"{flagged['x'].max():.3g}")}
            flags = "; ".join(dict.fromkeys(flag for cell in flagged["flags"] for flag in cell.split("; ")))
            warnings.append(Statement("curve-flagged", model=name, flags=flags, **ends))
    return warnings
