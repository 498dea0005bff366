"""The cells of one sheet or file, as text, before anything is known about their meaning."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from calibrate.reader.base import limits
from calibrate.reader.base.cells import cell_text, trimmed
from calibrate.reader.base.units import Unit
from calibrate.statements import Statement


class Stored(IntEnum):
    """How the file holds a cell."""

    UNTYPED = 0
    """In a text file, which has no types."""
    TEXT = 1
    VALUE = 2
    """A number or a truth value, so its decimal mark is not in question."""
    PERCENT = 3
    """A fraction that the spreadsheet shows as a percentage."""
    DATE = 4
    UNSAVED = 5
    """A formula that was saved without its value."""
    BROKEN = 6
    """In a PDF, a number that was split or ran into another."""


class MergedRange(NamedTuple):
    """A range of merged cells. Rows and columns count from 0, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Cells:
    """One column. Blank cells are null."""

    text: pa.Array
    stored: NDArray[np.int8]
    shown_units: dict[Unit, NDArray[np.bool_]] = field(default_factory=dict)
    """The numbers whose format shows each unit."""
    pages: NDArray[np.intp] | None = None
    """For a column from a PDF, the page of each cell."""
    file: str = ""
    """The name of that PDF."""

    def take(self, positions: NDArray[np.intp]) -> "Cells":
        units = {unit: where[positions] for unit, where in self.shown_units.items()}
        pages = None if self.pages is None else self.pages[positions]
        return Cells(self.text.take(positions), self.stored[positions], units, pages, self.file)


@dataclass(frozen=True)
class Grid:
    columns: list[Cells]
    sheet: str | None = None
    merges: Sequence[MergedRange] = ()
    records: bool = False
    """Whether the first row holds field names and every other row a record, counted from 1."""
    separator: str | None = None
    lengths: NDArray[np.intp] | None = None
    """How many cells each row of a text file has."""
    guessed_encoding: str | None = None
    warnings: list[Statement] = field(default_factory=list)
    header_rows: int = 0
    """How many rows at the top are headers, if the format shows that."""
    title: str = ""
    """The caption of a table in a PDF, which may name its units."""

    @property
    def height(self) -> int:
        return len(self.columns[0].text) if self.columns else 0

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, with "" for blanks."""
        tops = (column.text[: limits.HEAD_ROWS].fill_null("").to_pylist() for column in self.columns)
        return [list(row) for row in zip(*tops, strict=True)]


def typed_cells(values: Sequence[Any]) -> Cells:
    """A column of Python values. A number's text reads back as exactly that number."""
    text = trimmed(pa.array([cell_text(value) for value in values], pa.large_string()))
    return Cells(text, np.array([_STORED.get(type(value), Stored.TEXT) for value in values], dtype=np.int8))


_STORED: dict[type, Stored] = {
    **dict.fromkeys((int, float, bool), Stored.VALUE),
    **dict.fromkeys((datetime.date, datetime.datetime, datetime.time, datetime.timedelta), Stored.DATE),
}


def letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0."""
    more, last = divmod(column, 26)
    return (letters(more - 1) if more else "") + chr(ord("A") + last)
