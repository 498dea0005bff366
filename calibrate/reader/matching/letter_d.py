"""The letter d: an effective depth, an overall depth or a diameter, by its case and by the columns beside it."""

import re
from collections.abc import Mapping

from calibrate.arrays import Numbers
from calibrate.reader.headers.vocabulary import LETTER_D, SPAN_RATIO
from calibrate.reader.matching.candidates import ask_meaning
from calibrate.reader.matching.fields import ColumnPlan, Field

_PRESUMED = "presumed"
_SIZES = ("effective_depth_mm", "depth_mm", "diameter_mm")
_BEAM_COLUMNS = ("tension_area_mm2", "depth_mm", "effective_depth_mm")
_CIRCLE_COLUMNS = ("shape", "rho_long", "long_area_mm2", "bar_count", "hoop_diameter_mm", "cover_mm")


def _letter(field: Field) -> str:
    """The d or D that a header's symbol is or ends in; nothing where it is all words."""
    names = [*field.heading.names[:-1], field.heading.header.name]
    letters = re.findall(r"(?:(?<![A-Za-z])|(?<=[/(][QVqv]))([dD])(?![A-Za-z])", " ".join(names))
    return letters[-1] if letters else ""


def settle_letter_d(plan: ColumnPlan) -> None:
    letters = plan.holding(LETTER_D)
    if len({_letter(field) for field in letters}) < len(letters):
        for field in letters:
            ask_meaning(field, plan, *_SIZES)
        return
    small = next((field for field in letters if _letter(field) == "d"), None)
    capital = next((field for field in letters if field is not small), None)
    if plan.holding("width_mm"):
        _settle_with_width(plan, small, capital)
    elif plan.holding("diameter_mm"):
        for field in letters:
            field.target = None
    else:
        _settle_without_width(plan, small, capital)


def _settle_with_width(plan: ColumnPlan, small: Field | None, capital: Field | None) -> None:
    if small:
        small.target = None if plan.holding("effective_depth_mm") else "effective_depth_mm"
    if not capital:
        return
    depth = plan.holding("depth_mm")
    if not plan.holding("effective_depth_mm"):
        if depth:
            capital.target = "effective_depth_mm"
            capital.trust = _PRESUMED if depth[0].heading.header.name in ("h", "H") and not depth[0].mapped else ""
        else:
            ask_meaning(capital, plan, "effective_depth_mm", "depth_mm")
    elif not depth:
        capital.target = "depth_mm"
    elif depth[0].mapped or depth[0].heading.header.own:
        capital.target = None
    else:
        # In Japanese tables of columns, D is the depth and h or H the height of the member.
        ask_meaning(capital, plan, "depth_mm", "bar_diameter_mm")


def confirm_letter_d(plan: ColumnPlan, values: Mapping[str, Numbers]) -> None:
    """D beside H is an effective depth in a header of capitals, but a depth where H is the height of a column."""
    for field in plan.holding("effective_depth_mm"):
        if field.trust == _PRESUMED and (values["effective_depth_mm"] < 0.7 * values["depth_mm"]).any():
            ask_meaning(field, plan, "effective_depth_mm", "depth_mm")


def _settle_without_width(plan: ColumnPlan, small: Field | None, capital: Field | None) -> None:
    ambiguous = [field for field in plan.holding("rho_tension") if len(field.heading.header.senses) > 1]
    beam = plan.holding(*_BEAM_COLUMNS) or (plan.holding("rho_tension") and not ambiguous)
    if plan.holding(*_CIRCLE_COLUMNS) and not beam and (diameter := capital or small):
        diameter.target = "diameter_mm"
        if small and capital:
            small.target = None
        return
    if small:
        small.target = None if plan.holding("effective_depth_mm") else "effective_depth_mm"
    if capital:
        ask_meaning(capital, plan, "diameter_mm", "depth_mm", "effective_depth_mm")


def settle_span_ratios(plan: ColumnPlan) -> None:
    """a/d and a/D divide by the column that has the same letter."""
    ratios = plan.holding(SPAN_RATIO)
    for field in sorted(ratios, key=lambda field: _letter(field) != "d"):
        letter = _letter(field)
        divisors = [size.target for size in plan.holding(*_SIZES) if letter and _letter(size) == letter]
        if plan.holding("diameter_mm"):
            target = "a_over_h" if divisors or letter != "d" else None
        elif len(divisors) == 1:
            target = "a_over_d" if divisors == ["effective_depth_mm"] else "a_over_h"
        elif letter == "d" and not divisors:
            target = "a_over_d"
        else:
            target = "a_over_h" if letter and not divisors and not _all_capitals(plan) else None
        if target and not plan.holding(target):
            field.target = target
        elif plan.holding("shear_span_mm", "a_over_d", "a_over_h"):
            field.target, field.quiet = None, True
        else:
            ask_meaning(field, plan, "a_over_d", "a_over_h")


def _all_capitals(plan: ColumnPlan) -> bool:
    return not any(re.search("[a-z]", field.heading.header.name) for field in plan.fields if field.target)
