"""The facts in a sheet's XML that its cell values do not show."""

from dataclasses import dataclass, field
from typing import IO, Any
from xml.parsers import expat

from calibrate.reader.base import limits
from calibrate.reader.base.grid import MergedRange

Place = tuple[int, int]
"""Row and column, from 0."""


@dataclass
class Marks:
    """What calamine, the workbook library, omits: formats, errors, and formulas saved without a value (`unsaved`)."""

    unsaved: dict[Place, str] = field(default_factory=dict)
    errors: dict[Place, str] = field(default_factory=dict)
    percents: list[Place] = field(default_factory=list)
    units: dict[str, list[Place]] = field(default_factory=dict)
    """The numbers that are shown with a text after them, by that text."""
    merges: list[MergedRange] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Notes a filled cell. Calamine allocates the whole rectangle, so one stray cell could exhaust the memory."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            limits.check_shape(self.height, self.width)


def parse(file: IO[bytes], start: Any, end: Any = None, text: Any = None) -> None:
    """Streams XML through handlers, which get each name with its prefix."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    while chunk := file.read(1 << 18):
        parser.Parse(chunk, False)
    parser.Parse(b"", True)


def _refuse_doctype(*_: object) -> None:
    """A document type can declare entities that expand without limit, so none is accepted."""
    raise ValueError("no spreadsheet declares a document type")
