"""Formulas without values, errors, percentages and units in an xlsx sheet."""

import posixpath
import re
from functools import cache
from zipfile import ZipFile

from calibrate.reader.formats.marks import Marks, parse

_BUILT_IN_PERCENT = {"9", "10"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


def xlsx_marks(archive: ZipFile, sheet: str) -> Marks:
    book = _elements(archive, "xl/workbook.xml")
    link = next(attributes["id"] for tag, attributes in book if tag == "sheet" and attributes["name"] == sheet)
    links = _elements(archive, "xl/_rels/workbook.xml.rels")
    target = next(attributes["Target"] for _, attributes in links if attributes.get("Id") == link)
    # Libraries that cannot calculate save 0 for every formula, and ask the spreadsheet to calculate on opening.
    stale = any(tag == "calcPr" and attributes.get("fullCalcOnLoad") in ("1", "true") for tag, attributes in book)
    scan = _SheetScanner(_number_formats(archive), stale)
    with archive.open(_find_member(archive, posixpath.normpath(posixpath.join("/xl", target))[1:]) or target) as file:
        parse(file, scan.start, scan.end, scan.text)
    return scan.marks


def _find_member(archive: ZipFile, path: str) -> str | None:
    return next((name for name in archive.namelist() if name.replace("\\", "/").lower() == path.lower()), None)


def _elements(archive: ZipFile, path: str) -> list[tuple[str, dict[str, str]]]:
    """The tag and attributes of each element in one XML file of the workbook, or nothing if that file is absent."""
    elements: list[tuple[str, dict[str, str]]] = []

    def start(tag: str, facts: dict[str, str]) -> None:
        elements.append((_without_prefix(tag), {_without_prefix(name): value for name, value in facts.items()}))

    if member := _find_member(archive, path):
        with archive.open(member) as file:
            parse(file, start)
    return elements


def _number_formats(archive: ZipFile) -> dict[str, str]:
    """The format of each cell style, by the style's number."""
    formats, styles, section = dict.fromkeys(_BUILT_IN_PERCENT, "0%"), [], ""
    for tag, attributes in _elements(archive, "xl/styles.xml"):
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[attributes["numFmtId"]] = attributes.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(attributes.get("numFmtId", ""))
    return {str(number): formats[style] for number, style in enumerate(styles) if style in formats}


def _text_after_number(code: str) -> str:
    """The text shown after a number. It is empty if commas scale the number, since it is then not its unit."""
    match = re.fullmatch(r'(?:\[[^]]*])*(?:[#0?,.]*[#0?.]|General)((?:"[^"]*"|\\.|[ _)])+)', code.partition(";")[0])
    return re.sub(r'["\\]|_.', "", match[1]).strip() if match else ""


def _without_prefix(name: str) -> str:
    return name.rpartition(":")[2]


@cache
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


class _SheetScanner:
    """XML handlers that collect `Marks`. A cell `c` holds a value `v`, a formula `f` or an inline string `is`."""

    def __init__(self, formats: dict[str, str], stale: bool) -> None:
        self.marks, self.stale = Marks(), stale
        self.percent_styles = {style for style, code in formats.items() if "%" in _LITERAL.sub("", code)}
        self.units = {style: text for style, code in formats.items() if (text := _text_after_number(code))}
        self.row = self.column = -1
        self.cell: dict[str, str] = {}
        self.inside: dict[str, str] = {}
        self.open = ""

    def start(self, tag: str, facts: dict[str, str]) -> None:
        tag = _without_prefix(tag) if ":" in tag else tag
        if tag == "c":
            self.cell, self.inside = facts, {}
            if place := facts.get("r"):
                letters = place.rstrip("0123456789")
                self.row, self.column = int(place[len(letters) :]) - 1, _column_index(letters)
            else:
                self.column += 1
        elif tag in ("v", "f", "is"):
            self.open, self.inside[tag] = tag, ""
        elif tag == "row":
            self.row, self.column = int(facts.get("r", self.row + 2)) - 1, -1
            if facts.get("hidden") in ("1", "true"):
                self.marks.hidden_rows.append(self.row)

    def text(self, text: str) -> None:
        if self.open:
            self.inside[self.open] += text

    def end(self, tag: str) -> None:
        """When a filled cell ends, note its mark. Attribute `t` is its type (e: error, n: number), `s` its style."""
        self.open = ""
        if not (self.inside and (tag == "c" or tag.endswith(":c"))):
            return
        place, cell_type, value = (self.row, self.column), self.cell.get("t", "n"), self.inside.get("v")
        self.marks.reach(*place)
        if "f" in self.inside and "is" not in self.inside and self._is_unsaved(cell_type, value):
            self.marks.unsaved[place] = "=" + self.inside["f"]
        elif cell_type == "e":
            self.marks.errors[place] = value or "#N/A"
        elif cell_type == "n" and self.cell.get("s", "0") in self.percent_styles:
            self.marks.percents.append(place)
        elif cell_type == "n" and (unit := self.units.get(self.cell.get("s", "0"))):
            self.marks.units.setdefault(unit, []).append(place)

    def _is_unsaved(self, cell_type: str, value: str | None) -> bool:
        """Whether a formula lacks its result. Empty text or 0 is a result only if the workbook was calculated."""
        return value is None or (value == "" and cell_type != "str") or (self.stale and value in ("", "0"))
