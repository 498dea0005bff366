"""From a grid to a table in stored units, with an account of every column."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.messages import say
from calibrate.specimens.cells import as_series
from calibrate.specimens.columns import COLUMNS
from calibrate.specimens.escapes import MARK
from calibrate.specimens.faults import listed
from calibrate.specimens.findings import Refusal
from calibrate.specimens.reader.body import Body
from calibrate.specimens.reader.derive import derive
from calibrate.specimens.reader.extras import extra_name, extra_values, looks_like_a_quantity, text_of
from calibrate.specimens.reader.fields import Field, Plan
from calibrate.specimens.reader.grid import Cells, Grid, Stored, letters
from calibrate.specimens.reader.letter_d import confirm_letter_d
from calibrate.specimens.reader.quantities import read_quantities
from calibrate.specimens.reader.targets import unit_choices
from calibrate.specimens.reader.words import as_choices

_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")


@dataclass(frozen=True)
class Converted:
    table: pd.DataFrame
    columns: pd.DataFrame
    """`header`, `column`, `unit` and `how`."""
    refusals: list[Refusal]
    fields: dict[str, Field]
    """The column of the file behind each column of the table."""


def convert(grid: Grid, plan: Plan, body: Body, decimal: str | None) -> Converted:
    with np.errstate(all="ignore"):
        found = read_quantities(plan, body, decimal, grid.separator)
        confirm_letter_d(plan, found.values)
        formulas = derive(plan, found, body.rows)
    table: dict[str, object] = {}
    fields: dict[str, Field] = {}
    account, refusals, unused, taken = [], [], [], set[str]()
    for one in plan.fields:
        cells = body.columns[one.heading.index]
        if not (one.heading.parts or one.target) and cells.text.null_count == len(cells.text):
            continue
        name = one.target if one.target and one.target in COLUMNS else extra_name(one, taken)
        if name not in COLUMNS:
            table[name] = values = extra_values(cells, found.mark)
            if not (one.target or one.quiet or one.label.startswith(MARK)) and looks_like_a_quantity(
                one, cells, values
            ):
                unused.append(one)
        elif COLUMNS[name].numeric:
            table[name] = found.values[name]
        else:
            table[name] = as_series(as_choices(name, text_of(cells)))
        fields[name] = one
        refusals += _cell_faults(one, name, cells, plan, body)
        account.append((one.label, one.target or name, one.unit.name if one.unit else "", _how(one)))
    for name, formula in formulas.items():
        table.setdefault(name, found.values[name])
        account.append(("", name, next(iter(unit_choices(name)), ""), say("Derived as {formula}.", formula=formula)))
    if unused:
        plan.warnings.append(
            say(
                "These columns look like quantities but were not understood, so no formula uses them: {headers}. "
                "If one holds stirrups, axial force or another input, name it with --map; {option} confirms that it "
                "does not.",
                headers=listed([one.label for one in unused], 30),
                option=unused[0].option("map", "keep"),
            )
        )
    # A fault in a/d belongs to the column that keeps it.
    names = {one.target: name for name, one in fields.items()}
    refusals += [refusal._replace(column=names.get(refusal.column, refusal.column)) for refusal in found.refusals]
    columns = pd.DataFrame(account, columns=["header", "column", "unit", "how"])
    return Converted(pd.DataFrame(table, copy=False), columns, refusals, fields)


def _cell_faults(one: Field, name: str, cells: Cells, plan: Plan, body: Body) -> list[Refusal]:
    """What a spreadsheet did to cells: formulas left without values, errors, and names turned into dates."""
    refusals = []
    if (unsaved := cells.stored == Stored.UNSAVED).any():
        places = listed([f"{letters(one.heading.index)}{row}" for row in body.rows[unsaved]])
        cause = say(
            "A formula was saved without its value in {cells}. Open the workbook in a spreadsheet, recalculate it and "
            "save it again.",
            cells=places,
        )
        if one.target:
            refusals.append(Refusal(name, unsaved, cause))
        else:
            plan.warnings.append(cause)
    if one.target and (one.target in ("specimen", "series") or one.target not in COLUMNS or COLUMNS[name].numeric):
        errors = as_series(cells.text).isin(_ERRORS).to_numpy()
        refusals.append(Refusal(name, errors, say("The cell holds a spreadsheet error. Mend its formula.")))
    if one.target in ("specimen", "series") and (dates := cells.stored == Stored.DATE).any():
        plan.warnings.append(
            say(
                "{header} holds dates: a spreadsheet may have changed names such as 1-30 (rows: {rows}).",
                header=one.short,
                rows=listed(body.rows[dates]),
            )
        )
    return refusals


def _how(one: Field) -> str:
    if one.doubt:
        return one.doubt
    if one.target is None:
        return say("Kept as it is; no formula uses it.")
    if one.target not in COLUMNS:
        return say("Kept as it is, and used to derive or check a column.")
    stored = next(iter(unit_choices(one.target)), "")
    if one.unit and stored and one.unit.name != stored:
        return say(
            "Converted from {unit} to {stored}: × {factor:.6g}.",
            unit=one.unit.name,
            stored=stored,
            factor=one.unit.factor,
        )
    return say("Read as it is.")
