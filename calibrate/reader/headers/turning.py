"""Turning a table that has one specimen in each column, so that each has a row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np
import pyarrow as pa

from calibrate.reader.base import limits
from calibrate.reader.base.cells import plain
from calibrate.reader.base.grid import Cells, Grid
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.units import PURE, find_unit
from calibrate.reader.headers.header import count_known
from calibrate.statements import Statement

Rows = Sequence[Sequence[str]]
Place = tuple[int, int]
"""A cell's row and column, from 0."""

_LABEL_COLUMNS = 3
_IN_BRACKETS = re.compile(r".*[(\[]([^()\[\]]+)[)\]]")


def runs_across(rows: Rows, named: Mapping[str, str]) -> bool:
    """Whether far more known headers, or units, stand down one of the first columns than along any row."""
    columns = list(zip_longest(*(row[:_LABEL_COLUMNS] for row in rows), fillvalue=""))
    down, along = (max((count_known(line, named) for line in lines), default=0) for lines in (columns, rows))
    if down > max(4, 2 * along):
        return True
    units_down, units_along = (max(map(_count_units, lines), default=0) for lines in (columns, rows))
    return units_down > max(2, 2 * units_along) and down >= along


def _count_units(cells: Sequence[str]) -> int:
    """How many different cells end in a unit in brackets."""
    matches = (
        _IN_BRACKETS.fullmatch(plain(cell)) for cell in set(cells) if 2 < len(cell) < 100 and not cell[-1].isdigit()
    )
    return sum(find_unit(match[1]) not in (None, PURE) for match in matches if match)


def turned_places(rows: Rows, *, keeps_empty: bool = False) -> tuple[list[list[Place]], int]:
    """The rows of the turned table, as the places of their cells in this one, and how many of them are headers.

    Titles are left out, and so are labels with no values, such as footnotes, unless it `keeps_empty` ones. Where the
    labels come again for further specimens, those follow the first.
    """
    label_count = 1
    while label_count < min(_LABEL_COLUMNS + 1, len(rows[0]) - 1) and not _holds_values(
        [row[label_count] for row in rows]
    ):
        label_count += 1
    filled = [sum(map(bool, row[label_count:])) for row in rows]
    top = next(number for number, count in enumerate(filled) if 2 * count >= max(filled))
    labels = [tuple(row[:label_count]) for row in rows]
    kept = [number for number in range(top, len(rows)) if filled[number] or (keeps_empty and any(labels[number]))]
    starts = [*(number for number in kept if labels[number] == labels[top]), len(rows)]
    blocks = [{labels[number]: number for number in range(start, stop)} for start, stop in pairwise(starts)]
    if len(blocks) > 1 and all(_may_be_stacked(block, blocks, labels, kept) for block in blocks):
        used = dict.fromkeys(labels[number] for number in kept)
        stacked = [[block[label] for label in used] for block in blocks]
    else:
        stacked = [kept]
    header = [[(row, column) for row in stacked[0]] for column in range(label_count)]
    body = ([(row, column) for row in block] for block in stacked for column in range(label_count, len(rows[0])))
    return header + [places for places in body if any(rows[row][column] for row, column in places)], label_count


def _holds_values(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(bool(re.match(r"[-−+]?[.,]?\d", plain(cell))) for cell in filled) > 0.3 * len(filled)


def _may_be_stacked(block: dict, blocks: list[dict], labels: list[tuple[str, ...]], kept: list[int]) -> bool:
    """Whether a block has every label that has values, and has each only once."""
    return all(labels[number] in block and any(b.get(labels[number]) == number for b in blocks) for number in kept)


def in_rows(grid: Grid, options: ReadOptions) -> Grid:
    """The grid with one specimen in each row. One that is so already is returned as it is."""
    if grid.records or not runs_across(grid.head, options.headers):
        return grid
    limits.check_shape(len(grid.columns), grid.height)
    # Every cell is numbered down the columns, and each cell of a merged range takes the number of its first.
    numbers = np.arange(grid.height * len(grid.columns)).reshape(-1, grid.height).T.copy()
    for merge in (merge for merge in grid.merges if merge.left < len(grid.columns) and merge.top < grid.height):
        numbers[merge.top : merge.bottom + 1, merge.left : merge.right + 1] = numbers[merge.top, merge.left]
    whole = _end_to_end(grid.columns)
    places, header_rows = turned_places(np.array(whole.text.fill_null("").to_pylist(), object)[numbers].tolist())
    columns = [whole.take(np.array([numbers[place] for place in column])) for column in zip(*places, strict=True)]
    warnings = [*grid.warnings, Statement("table-turned")]
    if grid.lengths is not None and len(set(grid.lengths[[row for row, _ in places[0]]])) > 1:
        warnings.append(Statement("turned-rows-differ"))
    return replace(grid, columns=columns, merges=(), lengths=None, header_rows=header_rows, warnings=warnings)


def _end_to_end(columns: list[Cells]) -> Cells:
    none = np.zeros(len(columns[0].text), bool)
    units = {unit for column in columns for unit in column.shown_units}
    return Cells(
        pa.concat_arrays([column.text for column in columns]),
        np.concatenate([column.stored for column in columns]),
        {unit: np.concatenate([column.shown_units.get(unit, none) for column in columns]) for unit in units},
    )
