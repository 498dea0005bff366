"""Cells that give a value in two units, such as 12.0 (305) under "in. (mm)". The SI value is the one that is read."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from calibrate.arrays import Numbers
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.cells import mask, plain
from calibrate.reader.base.grid import Cells, Grid, Stored
from calibrate.reader.base.numbers import read_numbers
from calibrate.reader.base.units import US_UNITS, Unit, find_unit
from calibrate.reader.headers.header import parse_header
from calibrate.reader.headers.layout import Heading, Layout
from calibrate.statements import Statement

_UNITS = re.compile(r"(?:(?P<name>.*?)[\s,:(\[]+)?(?P<first>[^\s,:()\[\]]+)[)\]]? ?[(\[](?P<second>[^()\[\]]+)[)\]]+")
_USUAL_PAIRS = ({"in", "mm"}, {"psi", "MPa"}, {"ksi", "MPa"}, {"kips", "kN"})
_PAIR = r"^(?P<first>[-+]?[\d.,]+)\s*[(\[（](?P<second>[-+]?[\d.,]+)[)\]）]$"


def in_si_units(grid: Grid, layout: Layout) -> tuple[Grid, Layout]:
    """Reduce each column that is given in two units to one, and warn where a cell's two values disagree."""
    columns, headings, warnings = list(grid.columns), list(layout.headings), list(grid.warnings)
    for heading in layout.headings:
        texts = [plain(row[heading.index]) for row in grid.head[layout.rows.start : layout.rows.stop]]
        named = next((found for text in texts if (found := _two_units(text))), None)
        cells = columns[heading.index]
        if not named:
            continue
        name, text, units = named
        if (pairs := pc.extract_regex(cells.text, _PAIR)).null_count == len(pairs):
            # In "Axial force N (kN)" and "b in (mm)", the first word is no unit.
            if not name or {unit.name for unit in units} not in _USUAL_PAIRS or re.search(r"\w in [(\[]", text):
                continue
            # No cell shows which of the two units was kept, so that is asked.
            unclear = _in_one_unit(heading, text, name, units[0])
            header = replace(unclear.header, unit=None, odd_unit=f"{units[0].name} or {units[1].name}")
            headings[heading.index] = replace(unclear, header=header)
            continue
        si_index = int(units[0].name in US_UNITS)
        halves, is_pair = pairs.flatten(), mask(pc.is_valid(pairs))
        # A number that stands alone is in the first unit.
        is_alone = mask(pc.match_substring_regex(cells.text, r"^[-+]?[\d.,]+$")) & bool(si_index)
        with_unit = pc.binary_join_element_wise(
            cells.text, *(pa.scalar(s, cells.text.type) for s in (units[0].name, " "))
        )
        read = pc.if_else(is_pair, halves[si_index].cast(cells.text.type), pc.if_else(is_alone, with_unit, cells.text))
        columns[heading.index] = replace(cells, text=read)
        headings[heading.index] = _in_one_unit(heading, text, name, units[si_index])
        (first, first_step), (second, second_step) = map(_value_and_step, halves, units)
        # The two may differ by the rounding of each, and by 1 % more.
        if (differ := np.abs(first - second) > first_step + second_step + 0.01 * np.abs(second)).any():
            rows = short_list(np.flatnonzero(differ) + (not grid.records))
            facts = {"header": short_text(heading.label), "unit": units[si_index].name, "rows": rows}
            warnings.append(Statement("two-units-differ", **facts))
    if headings == layout.headings:
        return grid, layout
    return replace(grid, columns=columns, warnings=warnings), replace(layout, headings=headings)


def _two_units(text: str) -> tuple[str, str, tuple[Unit, Unit]] | None:
    """The name, the whole text, and the units, if a header's cell ends in two units of one quantity."""
    if len(text) > 150 or not (match := _UNITS.fullmatch(text)):
        return None
    first, second = find_unit(match["first"]), find_unit(match["second"])
    if first and second and first != second and first.quantity == second.quantity:
        return match["name"] or "", text, (first, second)
    return None


def _in_one_unit(heading: Heading, text: str, name: str, unit: Unit) -> Heading:
    parts = tuple(filter(None, (name if plain(part) == text else part for part in heading.parts)))
    return replace(heading, parts=parts, header=parse_header(parts, unit.name))


def _value_and_step(texts: pa.Array, unit: Unit) -> tuple[Numbers, Numbers]:
    """The values in stored units, and how far the rounding of their last figure may have moved them."""
    values = read_numbers(Cells(texts, np.full(len(texts), Stored.UNTYPED, np.int8))).values(".")
    decimals = pc.utf8_length(pc.replace_substring_regex(texts, r"^[^.]*\.?", "")).to_numpy(zero_copy_only=False)
    return values * unit.factor, 0.5 * 10.0 ** -decimals.astype(float) * unit.factor
