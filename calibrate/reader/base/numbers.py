"""Numbers as people write them: with either decimal mark, thousands separators, a unit or a footnote mark."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from calibrate.arrays import Mask, Numbers
from calibrate.reader.base.cells import NONE, NOT_KNOWN, mask, plain, plain_numbers
from calibrate.reader.base.grid import Cells, Stored
from calibrate.reader.base.units import PURE, Unit, find_unit

_CELL = re.compile(r"([-+]?[.,]?[0-9](?:[0-9.,' ’]*[0-9])?[.,]?(?:[eE][-+]?[0-9]+)?)\s*(.*?)\s*([*†‡※]+[0-9]?\)?)?")
_NUMBER_BY_MARK = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:([{other}' ’])[0-9]{{3}})(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_GROUPED_BY_A_POINT = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$"


@dataclass(frozen=True)
class ParsedNumbers:
    """A column read with a decimal point and with a decimal comma. Each is NaN where that mark does not fit."""

    point: Numbers
    comma: Numbers
    unread: Mask
    """Cells that are not blank, and are not a number with either decimal mark."""
    none: Mask
    """Dashes and the like."""
    starred: Mask
    """Numbers with a footnote mark, such as 310*."""
    units: dict[Unit, Mask]
    """The cells that carry each unit."""

    @property
    def marks(self) -> set[str]:
        """The decimal marks that the column proves: those without which some cell would not be a number."""
        point, comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        return {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}

    @property
    def ambiguous(self) -> Mask:
        """The cells whose value depends on the decimal mark, as 1,250 is either 1250 or 1.25."""
        return np.abs(self.point - self.comma) > 0

    def values(self, mark: str) -> Numbers:
        """The numbers. Ambiguous cells are read with this decimal mark, and the others in the only possible way."""
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)


def read_numbers(cells: Cells) -> ParsedNumbers:
    """Read a column with both decimal marks. For speed, plain numbers go in bulk and each other text only once."""
    point, irregular = plain_numbers(cells.text)
    unread, none, starred = (np.zeros(len(point), dtype=bool) for _ in range(3))
    unread |= np.isinf(point)
    point[unread] = np.nan
    typed = np.isin(cells.stored, (Stored.VALUE, Stored.PERCENT))
    comma = np.where(mask(pc.match_substring(cells.text, ".")) & ~typed, np.nan, point)
    grouped = mask(pc.match_substring_regex(cells.text, _GROUPED_BY_A_POINT)) & ~typed
    comma[grouped] = np.round(1000 * point[grouped])
    units = {unit: where.copy() for unit, where in cells.shown_units.items() if where.any()}
    if len(irregular):
        distinct = cells.text.take(irregular).dictionary_encode()
        which: NDArray[np.intp] = distinct.indices.to_numpy()
        *parsed, cell_units = zip(*map(_read_cell, distinct.dictionary.to_pylist()), strict=True)
        for column, values in zip((point, comma, unread, none, starred), parsed, strict=True):
            column[irregular] = np.array(values)[which]
        for unit in filter(None, dict.fromkeys(cell_units)):
            units.setdefault(unit, np.zeros(len(point), dtype=bool))
            units[unit][irregular] = np.array([spelling is unit or spelling == unit for spelling in cell_units])[which]
    return ParsedNumbers(point, comma, unread, none, starred, units)


def _read_cell(text: str) -> tuple[float, float, bool, bool, bool, Unit | None]:
    """One cell's `point`, `comma`, `unread`, `none` and `starred`, as in `ParsedNumbers`, and then its unit."""
    text = re.sub(r"^[–‒‐](?=[0-9])", "-", plain(text))
    match = _CELL.fullmatch(text) if len(text) < 80 else None
    unit = find_unit(match[2]) if match and match[2] else None
    # 本 counts bars, as in 4本. The other spellings of "no unit", such as a dash, do not belong after a number.
    if not match or (match[2] and (not unit or (unit == PURE and match[2] != "本"))):
        none = bool(NONE.fullmatch(text.lower()))
        return math.nan, math.nan, not none and text.lower() not in NOT_KNOWN, none, False, None
    point, comma = _parse_number(match[1], "."), _parse_number(match[1], ",")
    return point, comma, math.isnan(point) and math.isnan(comma), False, bool(match[3]), unit


def _parse_number(text: str, mark: str) -> float:
    match = _NUMBER_BY_MARK[mark].fullmatch(text)
    if not match:
        return math.nan
    value = float((text.replace(match[1], "") if match[1] else text).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def proven_mark(columns: Iterable[ParsedNumbers]) -> str | None:
    """The one decimal mark that these columns prove, if they agree."""
    marks = set[str]().union(*(column.marks for column in columns))
    return marks.pop() if len(marks) == 1 else None
