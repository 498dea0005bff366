"""From a grid of cells to a table in stored units, with a record of how each column was read."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.arrays import Numbers
from calibrate.kinds.core.column import Column
from calibrate.kinds.core.registry import COLUMNS, known_columns
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base.cells import as_series
from calibrate.reader.base.grid import Cells, Grid, Stored, letters
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.purpose import ANY_USE, Purpose
from calibrate.reader.base.refusal import Refusal
from calibrate.reader.base.targets import INDIRECT_NAMES, unit_choices
from calibrate.reader.headers.words import as_choices, choice_of
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.values.body import Body
from calibrate.reader.values.derive import derive
from calibrate.reader.values.extras import extra_name, extra_values, looks_like_a_quantity, text_of
from calibrate.reader.values.filling import Filler
from calibrate.reader.values.quantities import read_quantities
from calibrate.statements import Statement

_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")


@dataclass(frozen=True)
class Converted:
    table: pd.DataFrame
    columns: pd.DataFrame
    """`header`, `column`, `unit` and `how`."""
    refusals: list[Refusal]
    fields: dict[str, Field]
    """The column of the file behind each column of the table."""


def convert(grid: Grid, plan: ColumnPlan, body: Body, options: ReadOptions, purpose: Purpose = ANY_USE) -> Converted:
    """Build the table that the plan describes, and add the warnings and doubts that arise to the plan.

    Values from the option fill go in before the derivations, which may need them. A column that can be derived is
    filled only afterwards, so that an assumed value never takes the place of one that follows from the file.
    """
    filler, known = Filler(plan, options.fill, len(body.rows)), known_columns(plan.kind)
    with np.errstate(all="ignore"):
        quantities = read_quantities(plan, body, options.decimal, grid.separator)
        derivable = {rule.target for rule in plan.kind.derivations if rule.source in quantities.values}
        filler.numbers(quantities.values, but=derivable)
        choices = _choices_as_numbers(plan, body, options)
        quantities.values.update(choices)
        formulas = derive(plan, quantities, body.rows)
        for name in choices:
            del quantities.values[name]
        filler.numbers(quantities.values, but=set())
    table: dict[str, object] = {}
    fields: dict[str, Field] = {}
    column_records, refusals, unused, taken = [], [], [], set(known)
    for field in plan.fields:
        cells = body.columns[field.heading.index]
        if not (field.heading.parts or field.target) and cells.text.null_count == len(cells.text):
            continue
        if field.target and _is_stored(field, known):
            name = field.target
            table[name] = (
                quantities.values[name]
                if known[name].numeric
                else as_series(as_choices(name, text_of(cells), field.codes))
            )
            if field.also_kept:
                table[extra_name(field, taken)] = extra_values(cells, quantities.mark)
        else:
            name = extra_name(field, taken)
            table[name] = values = extra_values(cells, quantities.mark)
            if not (field.target or field.quiet or field.doubt or field.heading.is_marked):
                is_unused = looks_like_a_quantity(field, cells, values) and not purpose.reads(plan.kind, name)
                if is_unused and name != plan.kind.calc_column:  # that is a result of ours, as in a plan's tests
                    unused.append(field)
        fields[name] = field
        refusals += cell_faults(field, name, cells, plan, body)
        unit = field.unit.name if field.unit else ""
        column_records.append((field.label, field.target or name, unit, _explain_reading(field, known)))
    for name, how in _explain_added_columns(formulas, filler, quantities.values, known).items():
        table.setdefault(name, quantities.values[name])
        column_records.append(("", name, next(iter(unit_choices(name)), ""), how))
    plan.warnings += [*_guess_warnings(plan), *_dropped_steel_warnings(plan)]
    if unused:
        plan.warnings.append(
            Statement(
                "unused-quantities",
                headers=short_list([field.label for field in unused], 30),
                option=unused[0].mapped_to("keep"),
            )
        )
    # A fault in an indirect quantity, such as a/d, is reported under the name of the column in which it is kept.
    names = {field.target: name for name, field in fields.items()}
    refusals += [refusal._replace(column=names.get(refusal.column, refusal.column)) for refusal in quantities.refusals]
    columns = pd.DataFrame(column_records, columns=["header", "column", "unit", "how"])
    return Converted(filler.finish(pd.DataFrame(table, copy=False)), columns, refusals, fields)


def _choices_as_numbers(plan: ColumnPlan, body: Body, options: ReadOptions) -> dict[str, Numbers]:
    """The columns of choices, such as a shape, that a derivation needs, as each choice's number counted from 1."""
    needs = {name for rule in plan.kind.derivations if plan.holding(rule.source) for name in rule.needs}
    numbers = {}
    for name in (name for name in needs if name in COLUMNS and COLUMNS[name].choices):
        fields, assumed = plan.holding(name), options.fill.get(name, LACKING)
        words = pd.Series(assumed, range(len(body.rows)))
        for field in fields:
            words = as_series(as_choices(name, body.columns[field.heading.index].text, field.codes)).fillna(assumed)
        places = {choice: place for place, choice in enumerate(COLUMNS[name].choices, 1)}
        if fields or assumed != LACKING:
            numbers[name] = words.map({word: places.get(choice_of(name, word) or "") for word in words.unique()})
    return {name: places.to_numpy(float, na_value=np.nan) for name, places in numbers.items()}


def _is_stored(field: Field, known: Mapping[str, Column]) -> bool:
    """Whether a column is stored under its target's name. An indirect quantity keeps the file's own header."""
    return field.target in known and (field.target not in INDIRECT_NAMES or field.heading.header.own)


def _explain_added_columns(
    formulas: Mapping[str, str], filler: Filler, values: Mapping[str, Numbers], known: Mapping[str, Column]
) -> dict[str, str]:
    """The stored columns that were derived or assumed, each with a sentence that says how."""
    explanations = {name: say("Derived as {formula}.", formula=formula) for name, formula in formulas.items()}
    for name, where in filler.assumed.items():
        if name in known and where.any():
            explanations[name] = say("Assumed to be {value}.", value=filler.fill[name])
    for rule in filler.plan.kind.derivations:
        if rule.source in known.keys() & INDIRECT_NAMES & values.keys():
            not_derived = (values[rule.source] > 0) & ~(values.get(rule.target, np.nan) > 0)
            if not_derived.any():
                explanations[rule.source] = say("Kept, as {column} does not follow.", column=rule.target)
    return explanations


def _guess_warnings(plan: ColumnPlan) -> list[Statement]:
    """A warning that lists the columns whose meaning was judged from their words, for the user to check."""
    read = [
        f"{field.short} → {field.target}" + (f" ({field.unit.name})" if field.unit else "")
        for field in plan.fields
        if field.guessed and field.target
    ]
    return [Statement("read-by-words", columns="; ".join(read))] if read else []


def _dropped_steel_warnings(plan: ColumnPlan) -> list[Statement]:
    """Warn where the user has left a column unused although its header clearly names the web steel."""
    web = ("rho_web", "web_stress_mpa", "web_area_mm2")
    if plan.holding(*web, plan.kind.web_column):
        return []
    return [
        Statement("web-steel-dropped", header=field.short)
        for field in plan.fields
        if field.mapped and not field.target
        if any(sense.target in web and not sense.trust for sense in field.heading.header.senses)
    ]


def cell_faults(field: Field, name: str, cells: Cells, plan: ColumnPlan, body: Body) -> list[Refusal]:
    """What a spreadsheet did to cells: formulas left without values, errors, and names turned into dates."""
    refusals = []
    if (unsaved := cells.stored == Stored.UNSAVED).any():
        places = short_list([f"{letters(field.heading.index)}{row}" for row in body.rows[unsaved]])
        cause = Statement("unsaved-formula", cells=places)
        if field.target:
            refusals.append(Refusal(name, unsaved, cause))
        else:
            plan.warnings.append(cause)
    is_text = field.target in COLUMNS and not COLUMNS[field.target or ""].numeric
    if (broken := cells.stored == Stored.BROKEN).any():
        if field.target or (plan.kind.is_free_form and field.sample.is_numeric):
            refusals.append(Refusal(name, broken, Statement("cell-broken")))
        else:
            plan.warnings.append(
                Statement("unused-cells-broken", header=field.short, rows=short_list(body.rows[broken]))
            )
    if field.target in ("specimen", "series") or (field.target and not is_text):
        errors = as_series(cells.text).isin(_SPREADSHEET_ERRORS).to_numpy()
        refusals.append(Refusal(name, errors, say("The cell holds a spreadsheet error. Correct its formula.")))
    if field.target in ("specimen", "series") and (dates := cells.stored == Stored.DATE).any():
        plan.warnings.append(Statement("names-as-dates", header=field.short, rows=short_list(body.rows[dates])))
    return refusals


def _explain_reading(field: Field, known: Mapping[str, Column]) -> str:
    if field.doubt:
        return field.doubt.question
    if field.target is None:
        return say("Kept as it is; no formula uses it.")
    if not _is_stored(field, known):
        return say("Kept as it is, and used to derive or check a column.")
    stored = next(iter(unit_choices(field.target)), "")
    if field.unit and stored and field.unit.name != stored:
        return say(
            "Converted from {unit} to {stored}: × {factor:.6g}.",
            unit=field.unit.name,
            stored=stored,
            factor=field.unit.factor,
        )
    return say("Judged from its words, and read as it is.") if field.guessed else say("Read as it is.")
