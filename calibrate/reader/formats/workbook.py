"""The sheets of an xlsx, xls or ods workbook, as grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from zipfile import ZipFile

import numpy as np
import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base import limits
from calibrate.reader.base.grid import Cells, Grid, MergedRange, Stored, typed_cells
from calibrate.reader.base.units import PURE, find_unit
from calibrate.reader.formats.marks import Marks
from calibrate.reader.formats.ods_marks import ods_marks
from calibrate.reader.formats.xlsx_marks import xlsx_marks
from calibrate.statements import Statement

ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0"
_CHUNK_ROWS = 10_000


class Workbook:
    def __init__(self, content: bytes) -> None:
        self._archive: ZipFile | None = None
        self._ods: dict[str, Marks] | None = None
        with _explain_read_errors():
            if content.startswith(ZIP):
                self._open_archive(content)
            elif "EncryptedPackage".encode("utf-16-le") in content:
                raise PasswordError
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = tuple(sheet.name for sheet in sheets)
        self.visible = tuple(sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible)

    def _open_archive(self, content: bytes) -> None:
        self._archive = ZipFile(io.BytesIO(content))
        limits.check_unpacked(sum(member.file_size for member in self._archive.infolist()))
        names = {name.replace("\\", "/").lower() for name in self._archive.namelist()}
        if "xl/workbook.xml" not in names:
            if "content.xml" not in names:
                raise InputError(say("The file is an archive but not an xlsx or ods workbook. Save it as xlsx or CSV."))
            self._ods = ods_marks(self._archive)

    def grid(self, name: str) -> Grid:
        with _explain_read_errors():
            if self._ods is not None:
                marks = self._ods[name]
            else:
                marks = xlsx_marks(self._archive, name) if self._archive else Marks()
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end:
                marks.reach(*sheet.end)
            merges = marks.merges or [MergedRange(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
            columns = _columns(sheet, marks)
        hidden = [row + 1 for row in marks.hidden_rows if row < marks.height]
        warnings = [Statement("hidden-rows", rows=short_list(hidden))] if hidden else []
        return Grid(columns, sheet=name, merges=merges, warnings=warnings)


def _rows(sheet: CalamineSheet, marks: Marks) -> Iterator[list[object]]:
    """Every row from A1 to the last filled cell. Calamine leaves out the empty columns on the left."""
    rows = sheet.iter_rows() if sheet.end else iter(())
    right = sheet.end[1] + 1 if sheet.end else 0
    for _ in range(marks.height):
        row = next(rows, [])
        yield [*[""] * (right - len(row)), *row, *[""] * (marks.width - right)]


def _columns(sheet: CalamineSheet, marks: Marks) -> list[Cells]:
    """The sheet's cells by column, with what calamine omits put back from `marks`: errors, formulas and formats."""
    pieces: list[list[Cells]] = [[] for _ in range(marks.width)]
    hidden_text: dict[int, list[tuple[int, str]]] = {}
    for (row, column), text in (marks.errors | marks.unsaved).items():
        hidden_text.setdefault(row, []).append((column, text))
    rows = _rows(sheet, marks)
    for top in range(0, marks.height, _CHUNK_ROWS):
        chunk = list(islice(rows, _CHUNK_ROWS))
        for number, cells in enumerate(chunk, top):
            for column, text in hidden_text.get(number, ()):
                cells[column] = text
        for piece, values in zip(pieces, zip(*chunk, strict=True), strict=True):
            piece.append(typed_cells(values))
    columns = [
        Cells(pa.concat_arrays([part.text for part in piece]), np.concatenate([part.stored for part in piece]))
        for piece in pieces
    ]
    for places, stored in ((marks.percents, Stored.PERCENT), (marks.unsaved, Stored.UNSAVED)):
        for row, column in places:
            columns[column].stored[row] = stored
    for text, places in marks.units.items():
        if (unit := find_unit(text)) and unit != PURE:
            for row, column in places:
                if unit not in columns[column].shown_units:
                    columns[column].shown_units[unit] = np.zeros(marks.height, bool)
                columns[column].shown_units[unit][row] = True
    return columns


@contextmanager
def _explain_read_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise InputError(say("The workbook is protected by a password. Save a copy without one.")) from None
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise InputError(
            say("The file is damaged, or is not a workbook. Open it in a spreadsheet and save it as xlsx or CSV.")
        ) from error
