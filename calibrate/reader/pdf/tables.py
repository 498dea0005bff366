"""The tables of a PDF: their parts joined over pages, listed, and one of them chosen as a grid."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from calibrate.errors import InputError
from calibrate.front_end import Options
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base import limits
from calibrate.reader.base.cells import plain
from calibrate.reader.base.escapes import MARK
from calibrate.reader.base.grid import Cells, Grid, Stored
from calibrate.reader.base.progress import note_progress
from calibrate.reader.headers.header import count_known
from calibrate.reader.headers.turning import turned_places
from calibrate.reader.pdf.cells import Cell, Part, part_of
from calibrate.reader.pdf.document import PageError, pages_of
from calibrate.reader.pdf.regions import CAPTION, find_regions
from calibrate.reader.pdf.text import Frame, Text, frames_of, turned
from calibrate.statements import Statement

_PAGES = re.compile(r"(?P<ranges>\d{1,6}(?:-\d{1,6})?(?:,\d{1,6}(?:-\d{1,6})?)*)(?::(?P<place>\d{1,3}))?")
_BARS_WITH_RATIO = re.compile(
    r"(?P<bars>.*[Dφϕ@#].*?) ?[(\[](?:(?P<symbol>[^=()\[\]]+?) ?= ?)?(?P<ratio>[\d.]+) ?% ?[)\]]"
)
_MOST_BAD_PAGES = 3
_FEWEST_LETTERS = 100
"""A page that is a picture and has fewer letters than this is a scan. It may bear a library's stamp."""


@dataclass(frozen=True)
class _Page:
    parts: list[Part]
    has_text: bool
    is_picture: bool


@dataclass(frozen=True)
class Table:
    parts: tuple[Part, ...]
    pages: str = ""
    """The value of the option pages that names it, such as 3-4, or 3:2 for the second table on page 3."""

    @property
    def caption(self) -> str:
        return self.parts[0].caption

    @property
    def row_count(self) -> int:
        return sum(len(part.rows) for part in self.parts)

    @property
    def known_headers(self) -> int:
        return count_known((text for stack in self.parts[0].headers for text in stack), {})

    @property
    def facts(self) -> dict[str, object]:
        return {
            "pages": self.pages,
            "caption": self.caption,
            "rows": self.row_count,
            "columns": len(self.parts[0].headers),
        }

    @property
    def title(self) -> str:
        """Its caption or else its first headers, and its size."""
        headers = ", ".join(stack[-1] for stack in self.parts[0].headers if stack) or say("No headers")
        return say("{title} ({rows} rows, {columns} columns)", title=short_text(self.caption or headers), **self.facts)


class TablesListedError(InputError):
    """No table of a PDF has been chosen. `tables` are those that it holds."""

    tables: Sequence[Table] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def parse_pages(text: str) -> tuple[list[int], int | None]:
    """The pages that a text such as 3-5 or 3,5:2 names, and the table's place among theirs, if it gives one."""
    match = _PAGES.fullmatch(re.sub(r"\s", "", re.sub("[–−~〜]", "-", text)))
    ranges = [[int(end) for end in part.split("-")] for part in match["ranges"].split(",")] if match else []
    if not match or any(not 1 <= ends[0] <= ends[-1] for ends in ranges) or match["place"] in ("0", "00", "000"):
        raise InputError(
            say("Write pages as 3, 3-5 or 3,5, and add :2 for their second table; not '{text}'.", text=text)
        )
    numbers = sorted(
        {number for ends in ranges for number in range(ends[0], min(ends[-1], ends[0] + limits.PDF_PAGES) + 1)}
    )
    return numbers, int(match["place"]) if match["place"] else None


def find_tables(content: bytes, numbers: list[int] | None) -> tuple[list[Table], list[Statement]]:
    """The tables on these pages, or on all, and warnings about the pages. Raises `InputError` if there is none."""
    pages, warnings = _read_pages(content, numbers)
    scans = [number for number, page in pages.items() if page.is_picture and not page.has_text]
    tables = [replace(table, pages=_address(table, pages)) for table in _chained(pages)]
    if not tables and (scans or not any(page.has_text for page in pages.values())):
        message = say(
            "These pages have no text, as in a scan: {pages}. Run text recognition (OCR) on the PDF first, or type "
            "the table.",
            pages=short_list(scans or list(pages)),
        )
        raise InputError(message)
    if not tables:
        raise InputError(
            say(
                "No table of numbers was found on these pages: {pages}. Pages count from the first of the file, "
                "whatever is printed on them. If the table is a picture, type it; otherwise paste its text.",
                pages=short_list(list(pages)),
            )
        )
    return tables, warnings + ([Statement("pdf-scanned-pages", pages=short_list(scans))] if scans else [])


def listed(tables: Sequence[Table], warnings: Sequence[str], option: str) -> TablesListedError:
    """The error that asks for one of these tables to be named with an `option`."""
    lines = (f"  {Options.of(**{option: table.pages})}  {table.title}" for table in tables)
    error = TablesListedError("\n".join([say("Choose one of the tables in the PDF:"), *lines, *warnings]))
    error.tables = tables
    return error


def _read_pages(content: bytes, numbers: list[int] | None) -> tuple[dict[int, _Page], list[Statement]]:
    """The pages by their numbers. A search of the whole file goes on past a few that cannot be read."""
    known, count = _pages_read(hashlib.sha256(content).hexdigest())
    bad: list[int] = []
    while True:
        wanted = numbers or list(range(1, count[0] + 1))
        missing = [number for number in wanted if number not in known and number not in bad]
        if wanted and not missing:
            warnings = [Statement("pdf-pages-unread", pages=short_list(bad))] if bad else []
            return {number: known[number] for number in wanted if number in known}, warnings
        try:
            for number, count[0], page in pages_of(content, missing or None):
                known[number] = _page(page, number)
                note_progress(*((numbers.index(number) + 1, len(numbers)) if numbers else (number, count[0])))
        except PageError as error:
            bad.append(error.page)
            count[0] = error.count
            if numbers or len(bad) > min(_MOST_BAD_PAGES, error.count - 1):
                raise


@lru_cache(maxsize=8)
def _pages_read(checksum: str) -> tuple[dict[int, _Page], list[int]]:
    """What is known of a file so far: its pages, and their count in a list. A file is read again after every answer."""
    return {}, [0]


def _page(page: Any, number: int) -> _Page:
    frames, parts = frames_of(page), list[Part]()
    for direction, frame in sorted(frames.items()):
        upended = list(_upended(frames, direction))
        for region in find_regions(frame):
            parts.append(part_of(region, number, direction, upended))
    letters = sum(not letter[0].isspace() for letter in page["letters"])
    return _Page(parts, letters >= (_FEWEST_LETTERS if page["is_picture"] else 1), page["is_picture"])


def _upended(frames: dict[int, Frame], direction: int) -> Iterator[Text]:
    """The phrases that stand at right angles to a direction, each placed by its lower end."""
    for other in frames.keys() & {(direction + 1) % 4, (direction + 3) % 4}:
        for phrase in frames[other].phrases:
            ends = [turned(*turned(x, phrase.y, other), direction) for x in (phrase.left, phrase.right)]
            x, bottom = ends[0][0], max(y for _, y in ends)
            yield Text(phrase.text, x - 0.4 * phrase.size, x + 0.4 * phrase.size, bottom, phrase.size)


def in_rows(part: Part) -> Part | None:
    """A part with one specimen in each row: turned if they run across, and stacked if its columns come twice."""
    if len(part.headers) < 2:
        return None
    if part.is_across:
        places, count = turned_places([[cell.text for cell in row] for row in part.rows], keeps_empty=True)
        rows = [[part.rows[row][column] for row, column in line] for line in places]
        headers = [[cell.text for cell in stack if cell.text] for stack in zip(*rows[:count], strict=True)]
        return replace(part, headers=headers, rows=rows[count:], spans=[]) if rows[count:] else None
    for width in range(3, len(part.headers) // 2 + 1):
        if all(part.headers) and part.headers == part.headers[:width] * (len(part.headers) // width):
            blocks = (row[start : start + width] for start in range(0, len(part.headers), width) for row in part.rows)
            rows = [row for row in blocks if any(cell.text for cell in row)]
            return replace(part, headers=part.headers[:width], rows=rows, spans=[])
    return part


def _chained(pages: dict[int, _Page]) -> list[Table]:
    """Join each part to the table that it goes on with, from the same page or the one before."""
    chains: list[list[Part]] = []
    order = list(pages)
    for part in filter(None, map(in_rows, _with_turned_parts_whole(pages))):
        place = order.index(part.page)
        for chain in (
            chain for chain in reversed(chains) if chain[-1].last_page in order[max(place - 1, 0) : place + 1]
        ):
            if continuation := _as_continuation(part, chain[0]):
                chain.append(continuation)
                break
        else:
            chains.append([part])
    return [
        Table(tuple(chain)) for chain in chains if sum(len(part.rows) for part in chain) > 1 or any(chain[0].headers)
    ]


def _with_turned_parts_whole(pages: dict[int, _Page]) -> list[Part]:
    """The parts in order. Where a page break cuts through specimens that run across, their two parts become one."""
    parts: list[Part] = []
    for page in pages.values():
        for place, part in enumerate(page.parts):
            before = parts[-1] if parts and not place and parts[-1].last_page == part.page - 1 else None
            if before and (before.is_across or part.is_across) and (rows := _one_below_the_other(before, part)):
                parts[-1] = replace(before, rows=rows, is_across=True, ends_on=part.page)
            else:
                parts.append(part)
    return parts


def _one_below_the_other(upper: Part, lower: Part) -> list[list[Cell]] | None:
    """The rows of both, if the lower has other properties of the same specimens. It may repeat their names."""
    first, second = (
        part.rows
        if part.is_across or not any(part.headers)
        else [[Cell(" ".join(stack)) for stack in part.headers], *part.rows]
        for part in (upper, lower)
    )
    second = second[1:] if second[0] == first[0] else second
    are_new = not {row[0].text for row in first} & {row[0].text for row in second} - {""}
    is_same_table = len(first[0]) == len(lower.headers) and not _are_numbered_apart(upper, lower)
    return first + second if are_new and is_same_table else None


def _are_numbered_apart(first: Part, second: Part) -> bool:
    """Whether the captions of two parts show them to be of different tables."""
    numbers = [match and match["number"] for match in (CAPTION.match(first.caption), CAPTION.match(second.caption))]
    return all(numbers) and numbers[0] != numbers[1]


def _as_continuation(part: Part, first: Part) -> Part | None:
    """The part in the columns of `first`, if it goes on with that table: by its headers, or by where it stands."""
    if _are_numbered_apart(first, part):
        return None
    if any(part.headers):
        names, wanted = ([re.sub(r"\s", "", "".join(stack)) for stack in p.headers] for p in (part, first))
        return part if names == wanted else None
    if len(part.headers) == len(first.headers):
        return part
    shift = first.spans[0][0] - part.spans[0][0] if first.spans and part.spans else 0
    for offset in (0, shift):  # a part with no rules starts where its text does
        places = [
            [
                number
                for number, (left, right) in enumerate(first.spans)
                if start + offset < right and left < end + offset
            ]
            for start, end in part.spans
        ]
        if (
            all(len(found) == 1 for found in places)
            and len({found[0] for found in places}) == len(places) > len(first.spans) / 2
        ):
            return _moved(part, [found[0] for found in places], len(first.spans))
    return None


def _moved(part: Part, places: list[int], width: int) -> Part:
    """The part with its columns at these places among `width`, and the others blank."""
    by_place = (dict(zip(places, row, strict=True)) for row in part.rows)
    return replace(part, rows=[[row.get(place, Cell()) for place in range(width)] for row in by_place])


def _address(table: Table, pages: dict[int, _Page]) -> str:
    first, last = table.parts[0].page, table.parts[-1].last_page
    neighbours = _chained({number: page for number, page in pages.items() if first <= number <= last})
    place = next((n for n, other in enumerate(neighbours, 1) if other.parts[0] == table.parts[0]), 1)
    return (f"{first}-{last}" if last > first else str(first)) + (f":{place}" if len(neighbours) > 1 else "")


def as_grid(table: Table, file: str | None) -> Grid:
    """A table as a grid. With the name of its `file`, each cell remembers that and its page."""
    first, rows = table.parts[0], [row for part in table.parts for row in part.rows]
    stacks = [
        each for pair in zip(first.headers, zip(*rows, strict=True), strict=True) for each in _with_ratio_apart(*pair)
    ]
    depth = max(map(len, first.headers))
    limits.check_shape(depth + len(rows), len(stacks))
    pages = np.array([first.page] * depth + [part.page for part in table.parts for _ in part.rows])
    columns, spread = [], []
    for stack, cells in stacks:
        # The top heading is repeated upwards, since a blank above a header would join it to the group on its left.
        headings = (stack[:1] or [""]) * (depth - len(stack)) + stack
        # The question mark keeps a broken cell from ever being read as a number.
        texts = [*headings, *(cell.text + "?" * cell.is_broken for cell in cells)]
        stored = [Stored.UNTYPED] * depth + [Stored.BROKEN if cell.is_broken else Stored.UNTYPED for cell in cells]
        text = pa.array([text or None for text in texts], pa.large_string())
        columns.append(Cells(text, np.array(stored, np.int8), pages=pages if file else None, file=file or ""))
        spread += [" ".join(stack)] if any(cell.is_spread for cell in cells) else []
    warnings = [Statement("pdf-values-spread", headers=short_list(spread, 20))] if spread else []
    return Grid(columns, header_rows=depth, title=first.caption, warnings=warnings)


def _with_ratio_apart(stack: list[str], cells: Sequence[Cell]) -> list[tuple[list[str], Sequence[Cell]]]:
    """A column, or two where its cells give bars with their ratio in brackets, as in 2-D10@100 (0.24%)."""
    matches = [_BARS_WITH_RATIO.fullmatch(plain(cell.text)) for cell in cells]
    are_others_blank = all(match or not re.search(r"\w", cell.text) for match, cell in zip(matches, cells, strict=True))
    if not (stack and any(matches) and are_others_blank) or len(symbols := {m["symbol"] for m in matches if m}) > 1:
        return [(stack, cells)]
    bars, ratios = (
        [cell._replace(text=m[key]) if m else cell for m, cell in zip(matches, cells, strict=True)]
        for key in ("bars", "ratio")
    )
    name = symbols.pop() or re.sub(r"\(%\)|[\[\]]", "", stack[-1]).strip()
    return [([MARK + stack[0], *stack[1:]], bars), ([*stack[:-1], f"{name} (%)"], ratios)]


def recognised_text_warnings(content: bytes, table: Table) -> list[Statement]:
    """Warn if the table stands on a picture of its page, since its text was then recognised by a program."""
    known, _ = _pages_read(hashlib.sha256(content).hexdigest())
    pages = sorted({part.page for part in table.parts if part.page in known and known[part.page].is_picture})
    return [Statement("pdf-recognised-text", pages=short_list(pages))] if pages else []
