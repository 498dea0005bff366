"""One column's header, over one row or several, taken apart into its meaning and its unit."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from calibrate.kinds.core.registry import OfAllKinds, all_kinds, cached_for_kinds
from calibrate.reader.base.cells import plain
from calibrate.reader.base.escapes import MARK
from calibrate.reader.base.targets import TARGETS, kind_specific_columns, stem, unit_choices
from calibrate.reader.base.units import PERCENT, PURE, Unit, find_unit, units_of
from calibrate.reader.headers.vocabulary import OTHER, Sense, group_of, key, senses

_BRACKETS = re.compile(r"[(\[【〔<]([^()\[\]【】〔〕<>]*)[)\]】〕>]")
_BEFORE_UNIT = re.compile(r"\s+in\s+|[\s_,/:]+|(?=%)|(?<=[\u3000-\u9fff\uac00-\ud7af])(?=[A-Za-z])")
_TIMES_100 = re.compile(r"100 ?[*×·]? ?((?:ρ|rho|p|A)\S*)|((?:ρ|rho|p|A)\S*) ?[*×] ?100")
_UNCLOSED = re.compile(r"[(\[][^)\]]*$")
_FOOTNOTE_MARK = re.compile(r"\s*[*†‡※]+\d?\)?$")
_STEMS = OfAllKinds(lambda: {stem(name): name for name in TARGETS if name not in kind_specific_columns()})
_KIND_SPECIFIC_HEADERS = OfAllKinds(
    lambda: {key(text): name for kind in all_kinds().values() for name, texts in kind.headers.items() for text in texts}
)
_MAX_HEADER_LENGTH = 150


@dataclass(frozen=True)
class Header:
    name: str
    """The words and symbols, without the unit."""
    senses: tuple[Sense, ...] = ()
    """What the vocabulary says it may mean."""
    unit: Unit | None = None
    own: bool = False
    """Whether it is exactly one of the project's column names."""
    odd_unit: str = ""
    """Text in the place of a unit that is not a known unit, or that contradicts the header."""
    odd_heading: str = ""
    """A heading above that was not understood."""


@cached_for_kinds
def parse_cell(text: str) -> Header:
    """The meanings and unit of a header in one cell.

    The surest forms are tried first: a stored name, a unit in brackets, 100ρ for per cent, and a name such as fc_psi. A
    unit without brackets is split off only if the whole text is unknown, since it may be part of a symbol.
    """
    text = _FOOTNOTE_MARK.sub("", plain(text))
    if text.startswith(MARK) or len(text) > _MAX_HEADER_LENGTH or not re.search(r"[^\d\s.,+-]", text):
        return Header(text)
    if text.lower() in TARGETS:
        # thickness_mm is a column of walls. In a table of beams, it keeps the usual meaning of "thickness".
        others = senses(stem(text.lower())) if text.lower() in kind_specific_columns() else ()
        return Header(text, (Sense(text.lower()), *others), _stored_unit(text.lower()), own=True)
    for bracket in reversed(list(_BRACKETS.finditer(text))):
        rest = f"{text[: bracket.start()]} {text[bracket.end() :]}".strip()
        if rest and (unit := find_unit(bracket[1].removeprefix("in "))):
            return _with_unit(_header_from_name(rest), unit)
    if times_100 := _TIMES_100.fullmatch(text):
        return _with_unit(_header_from_name((times_100[1] or times_100[2]).strip()), PERCENT)
    start, _, suffix = text.lower().rpartition("_")
    if start in _STEMS and (unit := find_unit(suffix)):
        return Header(start, (Sense(_STEMS[start]),), unit)
    if (whole := _header_from_name(text)).senses:
        return whole
    for gap in _BEFORE_UNIT.finditer(text):
        unit = find_unit(text[gap.end() :].replace("_", "/")) if gap.start() else None
        if unit and unit != PURE and not _UNCLOSED.search(text, 0, gap.start()):
            return _with_unit(_header_from_name(text[: gap.start()]), unit)
    last = _BRACKETS.search(text)
    if last and last.end() == len(text) and (named := _header_from_name(text[: last.start()].strip())).senses:
        return replace(named, odd_unit=last[1])
    return whole


def _header_from_name(name: str) -> Header:
    if name.lower() in TARGETS:
        return Header(name, (Sense(name.lower()),), _stored_unit(name.lower()))
    return Header(name, senses(name))


def _stored_unit(target: str) -> Unit | None:
    return units_of(TARGETS[target].quantity)[0] if unit_choices(target) else None


def _with_unit(header: Header, unit: Unit) -> Header:
    """Add a unit. It replaces "fraction", or an N that was the axial force's symbol; any other unit must agree."""
    if header.unit and header.unit not in (unit, PURE) and (header.own or header.unit.name != "N"):
        return header if unit == PURE else replace(header, odd_unit=unit.name)
    return replace(header, unit=unit, own=header.own and unit == header.unit)


def parse_header(parts: Sequence[str], unit_text: str = "", beside: str = "") -> Header:
    """A header from the cells above a column, top first, and its cell in the row of units.

    `beside` is a group heading further left, which may have been merged over this column before the file was saved.
    """
    if not parts:
        return Header("", unit=find_unit(unit_text))
    cells = [parse_cell(part) for part in parts]
    header = cells[-1]
    if any(group_of(text) == OTHER for text in (beside, *(cell.name for cell in cells[:-1]))):
        header = replace(header, senses=(), own=False)
    elif not header.own:
        header = _with_headings(header, [cell.name for cell in cells[:-1]], beside)
    if unit_text and (unit := find_unit(unit_text)):
        header = _with_unit(header, unit)
    elif unit_text:
        header = replace(header, odd_unit=unit_text)
    if header.unit is None:
        # A heading such as "Section (mm)" serves the columns below it that are lengths.
        above = next((cell.unit for cell in reversed(cells) if cell.unit), None)
        quantities = {TARGETS[s.target].quantity if s.target in TARGETS else s.target for s in header.senses}
        is_symbol_above = bool(cells[0].unit and cells[0].senses)  # a symbol with its unit, above its description
        if above and (
            is_symbol_above or above.quantity in quantities or (above.quantity == "length" and "d or D" in quantities)
        ):
            header = replace(header, unit=above)
    return header


def _with_headings(header: Header, headings: list[str], beside: str) -> Header:
    """Read a header together with the headings above it, as fy under "Stirrups" is fyw.

    Headings are dropped from the top until the rest is understood, and are kept as `odd_heading` for a warning.
    """
    if beside and (meanings := senses(" ".join([beside, *headings, header.name]))):
        return replace(header, senses=meanings)
    groups = [heading for heading in headings if group_of(heading) not in (None, "group:any")]
    for start in range(len(headings) + 1):
        # A heading that is not understood must not cut a header off from a group above it, such as "Stirrups".
        if groups and start > headings.index(groups[-1]) and (meanings := senses(f"{groups[-1]} {header.name}")):
            return replace(header, senses=meanings, odd_heading=" ".join(h for h in headings if not group_of(h)))
        if meanings := senses(" ".join([*headings[start:], header.name])) or (
            header.senses if start == len(headings) else ()
        ):
            unknown_headings = [heading for heading in headings[:start] if group_of(heading) != "group:any"]
            return replace(header, senses=meanings, odd_heading=" ".join(unknown_headings))
    return header


def count_known(cells: Iterable[str], mapping: Mapping[str, str]) -> int:
    """How many different headers of a row are understood, or are named by the option map."""
    mapped = {plain(header).casefold() for header in mapping}
    words = (cell for cell in cells if mapped or cell.strip("0123456789.,+-"))
    filled = {plain(cell) for cell in words if cell and len(cell) <= _MAX_HEADER_LENGTH}
    return sum(
        bool(
            parse_cell(cell).senses
            or key(parse_cell(cell).name) in _KIND_SPECIFIC_HEADERS
            or {cell.casefold(), parse_cell(cell).name.casefold()} & mapped
        )
        for cell in filled
    )
