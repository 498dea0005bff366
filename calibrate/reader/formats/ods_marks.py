"""Formulas without values, errors, percentages and merged ranges in an ods workbook."""

import re
from zipfile import ZipFile

from calibrate.reader.base import limits
from calibrate.reader.base.grid import MergedRange
from calibrate.reader.formats.marks import Marks, parse

_CELLS = ("table:table-cell", "table:covered-table-cell")


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """The marks of every sheet. All are read at once, as calamine also does when it opens an ods file."""
    scan = _SheetScanner()
    with archive.open("content.xml") as file:
        parse(file, scan.start, scan.end, scan.text)
    return scan.sheets


class _SheetScanner:
    """XML handlers that collect each sheet's `Marks`. In ods, one element may stand for many equal rows or cells."""

    def __init__(self) -> None:
        self.sheets: dict[str, Marks] = {}
        self.marks = Marks()
        self.row = self.column = self.earlier_cells = 0
        self.rows = 1
        self.cell: dict[str, str] = {}
        self.shown = ""

    def start(self, tag: str, facts: dict[str, str]) -> None:
        if tag in _CELLS:
            self.cell, self.shown = facts, ""
        elif tag == "table:table-row":
            self.column, self.rows = 0, int(facts.get("table:number-rows-repeated", 1))
            if facts.get("table:visibility") in ("collapse", "filter"):
                # A sheet may end in a million hidden rows that are empty.
                self.marks.hidden_rows += range(self.row, self.row + min(self.rows, 1000))
        elif tag == "table:table":
            self.earlier_cells += self.marks.height * self.marks.width
            self.marks = self.sheets[facts.get("table:name", "")] = Marks()
            self.row = 0

    def text(self, text: str) -> None:
        if "table:formula" in self.cell or self.cell.get("office:value-type") == "float":
            self.shown += text

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.row += self.rows
        elif tag in _CELLS:
            columns = int(self.cell.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in self.cell):
                self._record_filled_cell(columns)
            self.column += columns
            self.cell = {}

    def _record_filled_cell(self, columns: int) -> None:
        """Note the marks of the cell that has just ended, in every place that it is repeated over."""
        cell, marks, row, column = self.cell, self.marks, self.row, self.column
        marks.reach(row + self.rows - 1, column + columns - 1)
        if self.earlier_cells:
            # All sheets are loaded at once, so the earlier ones are held to the limit on cells together.
            limits.check_shape(self.earlier_cells // limits.COLUMNS + 1, limits.COLUMNS)
        down, across = (int(cell.get(f"table:number-{axis}-spanned", 1)) - 1 for axis in ("rows", "columns"))
        if down or across:
            marks.merges.append(MergedRange(row, column, row + down, column + across))
        places = ((row + i, column + j) for i in range(self.rows) for j in range(columns))
        value_type, shown = cell.get("office:value-type"), self.shown.strip()
        if "table:formula" in cell and (cell.get("calcext:value-type") == "error" or shown.startswith(("#", "Err:"))):
            marks.errors.update(dict.fromkeys(places, shown or "#N/A"))
        elif "table:formula" in cell and value_type != "string" and not any(name.endswith("value") for name in cell):
            marks.unsaved.update(dict.fromkeys(places, cell["table:formula"].removeprefix("of:")))
        elif value_type == "percentage":
            marks.percents.extend(places)
        elif value_type == "float" and (unit := _text_after_number(shown, cell.get("office:value", ""))):
            marks.units.setdefault(unit, []).extend(places)


def _text_after_number(shown: str, value: str) -> str:
    """The text shown after a number. It is empty if the format scales the number, since it is then not its unit."""
    match = re.fullmatch(r"-?([\d.,]+)\s*([^\d\s.,].*)", shown)
    if not (match and re.fullmatch(r"-?[\d.]+", value)):
        return ""
    readings = (re.sub(rf"[^\d{mark}]", "", match[1]).replace(",", ".") for mark in ".,")
    numbers = (float(text) for text in readings if re.fullmatch(r"\d+\.?\d*", text))
    return match[2] if any(abs(number - abs(float(value))) <= 0.5 for number in numbers) else ""
