"""A column of sections, such as 150×300 under b×h, as two columns."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from calibrate.reader.base.grid import Cells, Grid, Stored
from calibrate.reader.headers.layout import Layout

_HEADER = re.compile(r"(?:.*[^A-Za-z])?([bB]w?|幅) ?[×xX*] ?([hHdD]|h0|せい)")
_CELL = r"^(?P<first>[\d.,]+) ?[×xX*＊] ?(?P<second>[\d.,]+)$"


def split_section_column(grid: Grid, layout: Layout) -> Grid | None:
    """The grid with width and depth added beside a b×h column. None if it has no such column, or has a width."""
    if any(sense.target == "width_mm" for heading in layout.headings for sense in heading.header.senses):
        return None
    for heading in layout.headings:
        if not (match := _HEADER.fullmatch(heading.header.name)):
            continue
        parts = pc.extract_regex(grid.columns[heading.index].text, _CELL)
        if parts.null_count < len(parts):
            unit = f" ({heading.header.unit.name})" if heading.header.unit else ""
            whole = grid.columns[heading.index]
            sizes = zip(match.groups(), parts.flatten(), strict=True)
            return _insert_columns(
                grid, heading.index + 1, [_size_column(name + unit, cells, layout, whole) for name, cells in sizes]
            )
    return None


def _size_column(header: str, cells: pa.Array, layout: Layout, whole: Cells) -> Cells:
    top = pa.array([*[None] * (layout.rows.stop - 1), header], cells.type)
    text = pa.concat_arrays([top, cells[layout.rows.stop :]])
    return replace(whole, text=text, stored=np.full(len(cells), Stored.UNTYPED, np.int8), shown_units={})


def _insert_columns(grid: Grid, place: int, columns: list[Cells]) -> Grid:
    def moved(index: int) -> int:
        return index + len(columns) if index >= place else index

    return replace(
        grid,
        columns=[*grid.columns[:place], *columns, *grid.columns[place:]],
        merges=[merge._replace(left=moved(merge.left), right=moved(merge.right)) for merge in grid.merges],
        lengths=None if grid.lengths is None else grid.lengths + len(columns),
    )
