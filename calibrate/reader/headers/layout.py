"""Where the headers are in a grid, and what stands above each column."""

import re
from collections import Counter
from dataclasses import dataclass

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.reader.base.cells import NONE, plain
from calibrate.reader.base.escapes import MARK
from calibrate.reader.base.grid import Grid, letters
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.units import PURE, Unit, find_unit
from calibrate.reader.headers.header import Header, count_known, parse_cell, parse_header
from calibrate.reader.headers.vocabulary import group_of

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?\s*(?P<unit>\D.*)?", re.IGNORECASE)
_UNITS = re.compile(r"\bunits?\b|単位", re.IGNORECASE)
_TITLE = re.compile(rf"^(table\b|tab\.|表(?!面))|:$|{_UNITS.pattern}", re.IGNORECASE)
_NOTE = re.compile(r"^\W*\w+\W? ?[:=]")
_MAX_HEADER_LENGTH = 100
_MAX_EXTRA_ROWS = 3
"""The most header rows that may lie above, or below, the row with the most known headers."""


@dataclass(frozen=True)
class Heading:
    """Everything above one column."""

    index: int
    label: str
    """Unique in the file: the name by which messages and options refer to the column."""
    parts: tuple[str, ...]
    header: Header

    @property
    def names(self) -> list[str]:
        """Each of its rows without the unit."""
        return [parse_cell(part).name for part in self.parts]

    @property
    def is_marked(self) -> bool:
        """Whether an export has marked it as a column to keep unused."""
        return self.label.startswith(MARK)


@dataclass(frozen=True)
class Layout:
    headings: list[Heading]
    rows: range
    """The header rows."""
    title_units: frozenset[Unit]
    """Units that the lines above the headers name."""


def best_header_row(grid: Grid, options: ReadOptions) -> tuple[int, int]:
    """The first row with the most known headers, and their number. With under two, the first well-filled row."""
    scores = [count_known(row, options.headers) for row in grid.head[: 1 if grid.records else None]]
    if max(scores, default=0) >= 2 or grid.records:
        return scores.index(max(scores)) if scores else 0, max(scores, default=0)
    filled = [sum(map(bool, row)) for row in grid.head]
    return next((row for row, count in enumerate(filled) if count > max(filled) / 2), 0), 0


def find_layout(grid: Grid, options: ReadOptions) -> Layout:
    """Find the header rows: the one with most known headers, and its neighbours that hold headings or units."""
    if not any(any(row) for row in grid.head):
        raise InputError(say("There is no table near the top of the file. Put its headers in the first rows."))
    if grid.records or grid.header_rows:
        return _build_layout(grid, range(grid.header_rows or 1))
    best_row, _ = best_header_row(grid, options)
    top = bottom = best_row
    for number in [row for row in range(best_row + 1, len(grid.head)) if any(grid.head[row])][:_MAX_EXTRA_ROWS]:
        if not _continues_below(grid.head[number]):
            break
        bottom = number
    while top > max(0, best_row - _MAX_EXTRA_ROWS) and _continues_above(grid, top - 1):
        top -= 1
    return _build_layout(grid, range(top, bottom + 1))


def _is_number(cell: str) -> bool:
    match = _NUMBER.fullmatch(plain(cell))
    return bool(match and (not match["unit"] or find_unit(match["unit"])))


def is_unit_row(row: list[str]) -> bool:
    units = [find_unit(cell) for cell in row if cell]
    return sum(map(bool, units)) >= 0.6 * len(units) and any(unit and unit != PURE for unit in units)


def _is_underline(row: list[str]) -> bool:
    """A row of dashes alone underlines the headers."""
    return all(NONE.fullmatch(plain(cell)) for cell in row if cell)


def _continues_below(row: list[str]) -> bool:
    """Whether a row under the headers is still part of them: an underline, units, or more headers with no numbers."""
    if _is_underline(row):
        return True
    if is_unit_row(row):
        return sum(_is_number(cell) and not find_unit(cell) for cell in row) == 0
    if any(map(_is_number, row)) or any(len(cell) > _MAX_HEADER_LENGTH or _NOTE.search(cell) for cell in row):
        return False
    return count_known(row[1:], {}) > 0 or any(find_unit(cell) not in (None, PURE) for cell in row)


def _continues_above(grid: Grid, number: int) -> bool:
    """Whether a row holds headings, and not a title."""
    row, below = grid.head[number], grid.head[number + 1]
    filled = [column for column, cell in enumerate(row) if cell]
    if not filled or any(map(_is_number, row)):
        return False
    left = next(column for column in range(len(row)) if row[column] or below[column])
    merges = [merge for merge in grid.merges if merge.top == number]
    if any(merge.bottom > number for merge in merges):
        return True
    if filled == [left]:
        return not below[left] and bool(parse_cell(row[left]).senses)
    first = plain(row[filled[0]])
    if _TITLE.search(first) or any(unbalanced(row[column]) for column in filled):
        return False
    has_known_word = any(group_of(parse_cell(cell).name) or parse_cell(cell).senses for cell in row if cell)
    # Short texts with gaps between them are headings. A title that was split at its commas fills the first cells.
    is_spread_out = filled[-1] > left + len(filled) and all(len(row[column].split()) <= 3 for column in filled)
    return bool(merges) or has_known_word or is_spread_out or is_unit_row(row)


def unbalanced(cell: str) -> bool:
    """Whether a separator has cut a cell inside its brackets."""
    text = plain(cell)
    return text.count("(") + text.count("[") > text.count(")") + text.count("]")


def _title_units(titles: list[list[str]]) -> frozenset[Unit]:
    """The units that the titles name. Words such as "in" and "t" count only in a line that speaks of units."""
    return frozenset(
        unit
        for line in (plain(" ".join(row)) for row in titles)
        for word in re.findall(r"[A-Za-z][A-Za-z/2]*", line)
        if (unit := find_unit(word)) and (_UNITS.search(line) or word.lower() not in ("in", "m", "t", "kg", "foot"))
    )


def _build_layout(grid: Grid, rows: range) -> Layout:
    """Give each column its parsed header and a unique label. A merged heading counts for every column under it."""
    block = [[""] * len(row) if _is_underline(row) else list(row) for row in grid.head[rows.start : rows.stop]]
    unit_rows = [len(rows) > 1 and is_unit_row(row) for row in block]
    merges = [merge for merge in grid.merges if merge.top in rows and merge.left < len(grid.columns)]
    for merge in merges:
        row = block[merge.top - rows.start]
        row[merge.left : merge.right + 1] = [row[merge.left]] * len(row[merge.left : merge.right + 1])
    headings, labels, beside = [], Counter[str](), ""
    for index, cells in enumerate(zip(*block, strict=True)):
        words, unit = _words_and_unit(cells, unit_rows)
        # A text file keeps no merges, so a group's heading is carried to the right over the blanks that follow it.
        if cells[0] and len(rows) - sum(unit_rows) > 1 and not merges:
            beside = parse_cell(cells[0]).name if group_of(parse_cell(cells[0]).name) else ""
        label = re.sub(r"\s*[\r\n]\s*|\xa0", " ", " ".join(words)) or f"column {letters(index)}"
        while labels[label]:
            labels[label] += 1
            label = f"{label} #{labels[label]}"
        labels[label] = 1
        headings.append(Heading(index, label, words, parse_header(words, unit, "" if cells[0] else beside)))
    return Layout(headings, rows, _title_units([[grid.title], *grid.head[: rows.start]]))


def _words_and_unit(cells: tuple[str, ...], unit_rows: list[bool]) -> tuple[tuple[str, ...], str]:
    """Split the cells above one column into its header's texts, top first, and the text of its unit."""
    words: list[str] = []
    unit = ""
    for cell, in_unit_row in zip(cells, unit_rows, strict=True):
        if not cell or cell in words:
            continue
        # Outside a row of units, a lone letter is a symbol: N, t.
        is_unit = bool(find_unit(cell)) and (in_unit_row or (bool(words) and (len(cell) > 1 or not cell.isalpha())))
        if is_unit or (in_unit_row and words and not parse_cell(cell).senses):
            unit = cell
        else:
            words.append(cell)
    return tuple(words), unit
