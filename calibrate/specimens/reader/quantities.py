"""The numeric columns of a file in stored units, with a doubt wherever the unit or the decimal mark is open."""

from dataclasses import dataclass

import numpy as np

from calibrate.messages import say
from calibrate.specimens.cells import ZERO_IF_NONE
from calibrate.specimens.faults import listed, shown
from calibrate.specimens.findings import Mask, Numbers, Refusal
from calibrate.specimens.reader.body import Body
from calibrate.specimens.reader.fields import Field, Plan
from calibrate.specimens.reader.grid import Stored
from calibrate.specimens.reader.numbers import Written, proven_mark, read_numbers
from calibrate.specimens.reader.targets import INDIRECT, TARGETS, unit_choices
from calibrate.specimens.units import PERCENT, PURE, Unit, units_of

_ZERO_IF_NONE = ZERO_IF_NONE | {column.name for column in INDIRECT if not column.name.startswith("a_over")}
_OTHER_SYSTEMS = {"cm", "m", "in", "ft", "cm²", "in²", "kgf/cm²", "tf/cm²", "psi", "ksi", "tf", "kgf", "kips", "lbf"}
_MAIN_BARS = ("rho_tension", "rho_long")


@dataclass(frozen=True)
class Quantities:
    values: dict[str, Numbers]
    """By target."""
    refusals: list[Refusal]
    mark: str | None
    """The file's decimal mark, where it is known."""


def read_quantities(plan: Plan, body: Body, decimal: str | None, separator: str | None) -> Quantities:
    fields = {one.target: one for one in plan.fields if one.target and TARGETS[one.target].numeric}
    written = {name: read_numbers(body.columns[one.heading.index]) for name, one in fields.items()}
    mark = decimal or proven_mark(written.values())
    named = {one.unit for one in fields.values() if not one.heading.header.own or one.unit_given}
    named |= {unit for column in written.values() for unit in column.units} | plan.title_units
    foreign = sorted(unit.name for unit in named if unit and unit.name in _OTHER_SYSTEMS)
    found, assumed = Quantities({}, [], mark), []
    for name, one in fields.items():
        cells = written.pop(name)
        own_mark = decimal or proven_mark([cells]) or (None if cells.marks else mark)
        values = _numbers(one, cells, body, own_mark, separator)
        if decimal:
            other = np.isnan(cells.point if decimal == "." else cells.comma) & ~np.isnan(values)
            cause = say("It is not a number with the decimal mark that --decimal names.")
            found.refusals.append(Refusal(name, other, cause))
        cause = say("It is not a finite number. Keep one number in the cell, and put remarks in a note column.")
        found.refusals.append(Refusal(name, cells.unread, cause))
        if cells.starred.any():
            rows = listed(body.rows[cells.starred])
            plan.warnings.append(
                say("Footnote marks in {header} were ignored (rows: {rows}).", header=one.short, rows=rows)
            )
        bare = _convert_marked(name, cells, body.columns[one.heading.index].stored, values, found.refusals)
        if _settle_unit(one, name, cells, values[bare & (values != 0)], foreign):
            assumed.append(one)
        if one.unit and one.unit.factor != 1:
            values[bare] = _scaled(values[bare], one.unit)
        if name in _ZERO_IF_NONE:
            values[cells.none] = 0
        found.values[name] = values
    if assumed:
        pairs = [f"{one.short}: {one.unit.name}" for one in assumed if one.unit]
        plan.warnings.append(
            say(
                "Some headers name no unit, so these were assumed: {units}. Change one with --unit.",
                units=listed(pairs, 30),
            )
        )
    return found


def _numbers(one: Field, cells: Written, body: Body, mark: str | None, separator: str | None) -> Numbers:
    if mark is None:
        # With no proof, 1.250 has a decimal point, except among semicolons, which go with decimal commas.
        open_cells = cells.ambiguous
        if separator != ";" and not cells.marks:
            open_cells &= np.abs(cells.point) > np.abs(cells.comma)
        if open_cells.any():
            first = int(open_cells.argmax())
            one.doubt = one.doubt or say(
                "{value} in row {row} of {header} can be read with either decimal mark. "
                "Give --decimal . or --decimal , to say which.",
                value=shown(body.columns[one.heading.index].text[first].as_py()),
                row=body.rows[first],
                header=one.short,
            )
    return cells.values(mark or ".")


def _scaled(values: Numbers, unit: Unit) -> Numbers:
    """Rounded to 15 figures, so that 1.55 % is the same number as 0.0155."""
    scaled = values * unit.factor
    power = 10.0 ** np.clip(14 - np.floor(np.log10(np.abs(scaled))), 0, 22)
    return np.where(np.isfinite(scaled), np.round(scaled * power) / power, scaled)


def _convert_marked(name: str, cells: Written, stored: np.ndarray, values: Numbers, refusals: list[Refusal]) -> Mask:
    """Converts the cells that carry their own unit, and gives the numbers that do not."""
    quantity = TARGETS[name].quantity
    bare = ~np.isnan(values)
    if quantity == "ratio":
        bare &= stored != Stored.PERCENT
    for unit, where in cells.units.items():
        bare &= ~where
        values[where] = _scaled(values[where], unit) if unit.fits(quantity) else np.nan
        if not unit.fits(quantity):
            refusals.append(Refusal(name, where, say("{unit} is not a unit of this quantity.", unit=unit.name)))
    return bare


def _settle_unit(one: Field, name: str, cells: Written, bare: Numbers, foreign: list[str]) -> bool:
    """Decides the unit of the numbers that carry none. True where it had to be assumed."""
    column, odd = TARGETS[name], one.heading.header.odd_unit
    stored = next(iter(units_of(column.quantity)), None)
    choices = unit_choices(name) or ("-",)
    fix = say(
        "Name its unit, as in {option}; the choices are {units}.",
        option=one.option("unit", next((unit for unit in foreign if unit in choices), choices[0])),
        units=", ".join(choices),
    )
    doubt, assumed = "", False
    if one.unit and not one.unit.fits(column.quantity):
        doubt = say(
            "{header} is read as {column}, which cannot be in {unit}.",
            header=one.short,
            column=name,
            unit=one.unit.name,
        )
    elif odd and not one.unit_given and (stored or not one.mapped):
        doubt = say(
            "It is not clear what ({unit}) means for the unit of {header}.",
            unit=shown(odd.strip("()[]（）")),
            header=one.short,
        )
    elif one.unit is None and stored and not len(bare):
        one.unit = next(iter(cells.units)) if len(cells.units) == 1 else None
    elif one.unit is None and stored:
        if others := [unit.name for unit in cells.units if unit != stored]:
            doubt = say(
                "Some cells of {header} are in {unit} and others name no unit.", header=one.short, unit=others[0]
            )
        elif foreign and stored != PURE and column.quantity != "angle" and not cells.units:
            doubt = say(
                "{header} names no unit, and the file uses {units} elsewhere.", header=one.short, units=listed(foreign)
            )
        elif (
            stored == PURE
            and name not in (*_MAIN_BARS, "axial_ratio")
            and 0.03 < bare.min() <= bare.max() <= column.high
        ):
            doubt = say("{header} could be in per cent or a fraction.", header=one.short)
        one.unit, assumed = stored, not doubt
    elif one.unit == PERCENT and len(bare) and not one.unit_given and np.abs(bare).max() < _least_percent(name):
        doubt = say("{header} is headed per cent, but its values look like fractions.", header=one.short)
    if doubt and not one.doubt:
        one.doubt = f"{doubt} {fix}"
    return assumed


def _least_percent(name: str) -> float:
    """Below this, a whole column of percentages is likelier to be fractions that a cell format once multiplied."""
    return 1.0 if name == "axial_ratio" else 0.1 if name in _MAIN_BARS else 0.03
