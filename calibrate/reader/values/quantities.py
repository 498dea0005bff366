"""The numeric columns of a file in stored units, with a doubt wherever the unit or the decimal mark is unclear."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Mask, Numbers
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.grid import Stored
from calibrate.reader.base.numbers import ParsedNumbers, proven_mark, read_numbers
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.refusal import Refusal
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.base.units import Unit
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.samples import plausibility
from calibrate.reader.values.body import Body
from calibrate.reader.values.unit_doubts import settle_unit
from calibrate.statements import Statement


@dataclass(frozen=True)
class Quantities:
    values: dict[str, Numbers]
    """By target."""
    refusals: list[Refusal]
    mark: str | None
    """The file's decimal mark, where it is known."""


def read_quantities(plan: ColumnPlan, body: Body, decimal: str | None, separator: str | None) -> Quantities:
    """Read each matched numeric column. A cell's own unit comes before the column's. Doubts are added to the plan."""
    fields = {field.target: field for field in plan.fields if field.target and TARGETS[field.target].numeric}
    written = {name: read_numbers(body.columns[field.heading.index]) for name, field in fields.items()}
    mark = decimal or proven_mark(written.values())
    foreign = plan.foreign_units
    quantities, assumed = Quantities({}, [], mark), []
    for name, field in fields.items():
        cells = written.pop(name)
        values = with_decimal_mark(field, cells, body, decimal or column_decimal_mark(cells, mark), separator)
        quantities.refusals.extend(_unreadable_cells(name, cells, values, decimal))
        if field.unit and (others := [unit.name for unit in cells.units if unit != field.unit]):
            plan.warnings.append(Statement("unit-in-cells", header=field.short, unit=others[0], named=field.unit.name))
        if cells.starred.any():
            rows = short_list(body.rows[cells.starred])
            plan.warnings.append(Statement("footnote-marks", header=field.short, rows=rows))
        without_unit = _convert_cells_with_units(
            name, cells, body.columns[field.heading.index].stored, values, quantities.refusals
        )
        if assumed_unit := settle_unit(field, name, cells, values[without_unit & (values != 0)], plan, foreign):
            assumed.append(f"{field.short}: {assumed_unit.name}")
        if field.unit and field.unit.factor != 1:
            values[without_unit] = _to_stored_unit(values[without_unit], field.unit)
        if TARGETS[name].zero_if_none:
            values[cells.none] = 0
        quantities.values[name] = values
    if assumed:
        plan.warnings.append(Statement("units-assumed", units=short_list(assumed, 30)))
    return quantities


def column_decimal_mark(cells: ParsedNumbers, of_file: str | None) -> str | None:
    """A column's own cells decide its decimal mark. The file's counts only where they prove none."""
    return proven_mark([cells]) if cells.marks else of_file


def _unreadable_cells(name: str, cells: ParsedNumbers, values: Numbers, decimal: str | None) -> Iterator[Refusal]:
    if decimal:
        other = np.isnan(cells.point if decimal == "." else cells.comma) & ~np.isnan(values)
        yield Refusal(name, other, say("It is not a number with the decimal mark that {option_decimal} names."))
    cause = say("It is not a finite number. Keep one number in the cell, and put remarks in a note column.")
    yield Refusal(name, cells.unread, cause)


def with_decimal_mark(
    field: Field, cells: ParsedNumbers, body: Body, mark: str | None, separator: str | None
) -> Numbers:
    """A column's numbers. If no `mark` is known and a cell such as 1,250 depends on it, the field gets a doubt."""
    if mark is None:
        # With no proof, 1.250 has a decimal point, except among semicolons, which go with decimal commas.
        ambiguous = cells.ambiguous
        if separator != ";" and not cells.marks:
            ambiguous &= np.abs(cells.point) > np.abs(cells.comma)
        if ambiguous.any():
            first = int(ambiguous.argmax())
            question = say(
                "{value} in row {row} of {header} can be read with either decimal mark.",
                value=short_text(body.columns[field.heading.index].text[first].as_py()),
                row=body.rows[first],
                header=field.short,
            )
            field.doubt = field.doubt or Doubt(question, _decimal_mark_answers(field, cells, first))
    return cells.values(mark or ".")


def _decimal_mark_answers(field: Field, cells: ParsedNumbers, row: int) -> tuple[Answer, ...]:
    def fit(mark: str) -> float:
        values = cells.values(mark) * (field.unit.factor if field.unit else 1)
        return plausibility(values, field.target, {}) if field.target and field.target in TARGETS else 0

    marks = sorted(".,", key=fit, reverse=True)
    return tuple(Answer(ReadOptions(decimal=mark), f"{cells.values(mark)[row]:g}") for mark in marks)


def _to_stored_unit(values: Numbers, unit: Unit) -> Numbers:
    """Rounded to 15 figures, so that 1.55 % is the same number as 0.0155."""
    scaled = values * unit.factor
    power = 10.0 ** np.clip(14 - np.floor(np.log10(np.abs(scaled))), 0, 22)
    return np.where(np.isfinite(scaled), np.round(scaled * power) / power, scaled)


def _convert_cells_with_units(
    name: str, cells: ParsedNumbers, stored: np.ndarray, values: Numbers, refusals: list[Refusal]
) -> Mask:
    """Convert the cells that carry their own unit, and return the mask of the numbers that do not."""
    quantity = TARGETS[name].quantity
    without_unit = ~np.isnan(values)
    if quantity == "ratio":
        without_unit &= stored != Stored.PERCENT
    for unit, where in cells.units.items():
        without_unit &= ~where
        values[where] = _to_stored_unit(values[where], unit) if unit.fits(quantity) else np.nan
        if not unit.fits(quantity):
            refusals.append(Refusal(name, where, say("{unit} is not a unit of this quantity.", unit=unit.name)))
    return without_unit
