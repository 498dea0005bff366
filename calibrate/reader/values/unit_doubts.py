"""The unit of the numbers that carry none in their cells. It is named in the header, assumed, or asked for."""

import numpy as np

from calibrate.arrays import Numbers
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.doubts import Doubt
from calibrate.reader.base.numbers import ParsedNumbers
from calibrate.reader.base.targets import TARGETS, unit_choices
from calibrate.reader.base.units import PERCENT, PURE, Unit, units_of
from calibrate.reader.headers.lexicon import is_description
from calibrate.reader.matching.candidates import leave_unused_answer, unit_answers
from calibrate.reader.matching.fields import ColumnPlan, Field

_MAIN_BARS = ("rho_tension", "rho_long")


def settle_unit(
    field: Field, name: str, cells: ParsedNumbers, bare: Numbers, plan: ColumnPlan, foreign: list[str]
) -> Unit | None:
    """Decides the unit of the numbers that carry none, and returns it if it had to be assumed.

    `bare` are those numbers, without the zeros. `foreign` are the units of other systems that the file uses.
    """
    stored = next(iter(units_of(TARGETS[name].quantity)), None)
    doubt, assumed = _doubt_about_named_unit(field, name, bare), None
    if stored and field.unit is None and not doubt:
        if len(bare):
            doubt = _doubt_about_assuming(stored, field, name, cells, bare, foreign)
            field.unit, assumed = stored, None if doubt else stored
        elif len(cells.units) == 1:
            (field.unit,) = cells.units
    if doubt and not (field.doubt and field.doubt.blocks):
        question = say("{doubt} Name its unit: {units}.", doubt=doubt, units=", ".join(unit_choices(name)) or "-")
        field.doubt = Doubt(question, (*unit_answers(field, name, plan), leave_unused_answer(field)))
    return assumed


def _doubt_about_named_unit(field: Field, name: str, bare: Numbers) -> str:
    """Why the unit that the header or the user names cannot be trusted, or "" if it can."""
    quantity, odd_unit = TARGETS[name].quantity, field.heading.header.odd_unit
    if field.unit and not field.unit.fits(quantity):
        return say(
            "{header} is read as {column}, which cannot be in {unit}.",
            header=field.short,
            column=name,
            unit=field.unit.name,
        )
    if field.unit_given:
        return ""
    if odd_unit and not is_description(odd_unit) and (units_of(quantity) or not field.mapped):
        return say(
            "It is not clear what ({unit}) means for the unit of {header}.",
            unit=short_text(odd_unit.strip("()[]（）")),
            header=field.short,
        )
    if field.unit == PERCENT and len(bare) and np.abs(bare).max() < _least_percent(name):
        return say("{header} is headed per cent, but its values look like fractions.", header=field.short)
    return ""


def _doubt_about_assuming(
    stored: Unit, field: Field, name: str, cells: ParsedNumbers, bare: Numbers, foreign: list[str]
) -> str:
    """Why the stored unit cannot be assumed for the `bare` numbers, which name none, or "" if it can."""
    column = TARGETS[name]
    if others := [unit.name for unit in cells.units if unit != stored]:
        return say("Some cells of {header} are in {unit} and others name no unit.", header=field.short, unit=others[0])
    if stored == PURE:
        # Light steel such as stirrups is seldom over 3 % in every row, so these may be small percentages.
        is_ambiguous = name not in (*_MAIN_BARS, "axial_ratio") and 0.03 < bare.min() <= bare.max() <= column.high
        is_ambiguous |= (
            name in ("rho_web", "rho_horizontal") and np.median(bare) > column.usual[1] and bare.max() <= column.high
        )
        return say("{header} could be in per cent or a fraction.", header=field.short) if is_ambiguous else ""
    if foreign and column.quantity != "angle" and not cells.units:
        return say(
            "{header} names no unit, and the file uses {units} elsewhere.",
            header=field.short,
            units=short_list(foreign),
        )
    return ""


def _least_percent(name: str) -> float:
    """Below this, a whole column of percentages is likelier to be fractions that a cell format once multiplied."""
    return 1.0 if name == "axial_ratio" else 0.1 if name in _MAIN_BARS else 0.03
