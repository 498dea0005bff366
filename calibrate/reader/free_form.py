"""A table of the user's own columns: nothing is converted, and only the test's result and the labels have a meaning."""

import numpy as np
import pandas as pd

from calibrate.arrays import Numbers
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base.cells import as_series
from calibrate.reader.base.doubts import Doubt
from calibrate.reader.base.escapes import MARK
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.names import formula_name, stored_name
from calibrate.reader.base.numbers import proven_mark, read_numbers
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.refusal import Refusal
from calibrate.reader.convert import Converted, cell_faults
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.words import as_choices
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import test_answers, test_candidates
from calibrate.reader.values.body import Body
from calibrate.reader.values.extras import extra_values, text_of
from calibrate.reader.values.filling import Filler
from calibrate.reader.values.quantities import column_decimal_mark, with_decimal_mark
from calibrate.statements import Statement


def convert_free_form(grid: Grid, plan: ColumnPlan, body: Body, options: ReadOptions, purpose: Purpose) -> Converted:
    """Build a custom table, whose columns keep the file's units and get names that a formula can use.

    The kind's marker column holds the unit of the test's result, and `input_units` those of the other columns.
    """
    kind, known = plan.kind, known_columns(plan.kind)
    mark = options.decimal or proven_mark(field.sample.written for field in plan.fields if field.sample.is_numeric)
    table: dict[str, object] = {}
    numbers: dict[str, Numbers] = {}
    fields: dict[str, Field] = {}
    column_records, refusals = [], list[Refusal]()
    for field in plan.fields:
        cells = body.columns[field.heading.index]
        if not field.target and cells.text.null_count == len(cells.text):
            continue
        taken = [*known, *fields]
        name = field.target or stored_name(_column_name(field), taken, {other.lower() for other in taken})
        if field.target == kind.test_column or (not field.target and field.sample.is_numeric):
            table[name] = numbers[name] = _read_number_column(
                field, name, plan, body, grid, options.decimal, mark, refusals
            )
        else:
            table[name] = (
                as_series(as_choices(name, text_of(cells), field.codes)) if field.target else extra_values(cells, mark)
            )
        fields[name] = field
        refusals += cell_faults(field, name, cells, plan, body)
        column_records.append(
            (field.label, name, _unit_name(field), _explain_reading(field, name, is_number=name in numbers))
        )
    if kind.test_column not in fields and purpose.has_own_formula and not purpose.needs_tests:
        table.setdefault(kind.marker, "the formula's unit")  # members to predict need no test value
    elif kind.test_column not in fields:
        question = say("Say which column is the strength in the test, with {option_test}.")
        plan.table_doubts.append(Doubt(question, tuple(test_answers(test_candidates(plan)))))
    elif kind.marker not in table:
        test = fields[kind.test_column]
        table[kind.marker] = _unit_name(test) or f"the unit of {test.short}"
    units = [
        f"{name}: {_unit_name(fields[name])}"
        for name in numbers
        if name != kind.test_column and _unit_name(fields[name])
    ]
    if units:
        table.setdefault("input_units", "; ".join(units))
    filler = Filler(plan, options.fill, len(body.rows))
    filler.numbers(numbers, but=set())
    columns = pd.DataFrame(column_records, columns=["header", "column", "unit", "how"])
    return Converted(filler.finish(pd.DataFrame(table | numbers)), columns, refusals, fields)


def _column_name(field: Field) -> str:
    """The header without its unit. Where a symbol stands above its description, only the symbol is used."""
    names = [_without_unit(part) for part in field.heading.parts]
    short = [name for name in names if len(name.split()) == 1]
    return formula_name(short[-1] if short else " ".join(names) or field.label)


def _without_unit(part: str) -> str:
    """A header without a unit in brackets, or after a slash or a blank. A name such as fc_mpa is kept whole."""
    text = part.removeprefix(MARK)
    if text.removesuffix(" #2").isidentifier():
        return text
    if (header := parse_cell(text)).unit or header.odd_unit:
        return header.name
    before, bracket, _ = text.replace("[", "(").replace("（", "(").partition("(")
    return before.strip() if bracket and before.strip() and text.endswith((")", "]", "）")) else text


def _unit_name(field: Field) -> str:
    in_cells = list(field.sample.written.units)
    unit = field.unit or (in_cells[0] if len(in_cells) == 1 else None)
    return unit.name if unit else field.heading.header.odd_unit


def _read_number_column(
    field: Field,
    name: str,
    plan: ColumnPlan,
    body: Body,
    grid: Grid,
    decimal: str | None,
    mark: str | None,
    refusals: list[Refusal],
) -> Numbers:
    """A column's numbers, with its faults added to `refusals`. `decimal` is the user's mark, `mark` the file's."""
    written = read_numbers(body.columns[field.heading.index])
    values = with_decimal_mark(field, written, body, decimal or column_decimal_mark(written, mark), grid.separator)
    for unit, where in written.units.items():
        if unit.name != _unit_name(field):
            cause = say("Its unit differs from the column's, and nothing is converted for a custom table.")
            refusals.append(Refusal(name, where, cause))
    if field.target:
        cause = say("It is not a finite number. Keep one number in the cell, and put remarks in a note column.")
        refusals.append(Refusal(name, written.unread, cause))
    elif written.unread.any():
        plan.warnings.append(
            Statement("text-among-numbers", header=field.short, rows=short_list(body.rows[written.unread]))
        )
    return np.asarray(values)


def _explain_reading(field: Field, name: str, *, is_number: bool) -> str:
    if field.doubt:
        return field.doubt.question
    if field.target:
        return say("Read as it is.")
    return say("A formula calls it {name}.", name=formula_name(name)) if is_number else say("Kept as text.")
