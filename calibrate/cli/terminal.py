"""A table on a terminal of any width."""

import re
from collections.abc import Iterable
from typing import IO

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from calibrate.views.text.tables import FormattedTable

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WRAP_AT = 30  # a column of text that is longer than this may wrap
_SHORT_HEADING = 7  # a heading of at most this many letters stays on one line
_USUAL_WIDTH = 100
_MANY_ROWS = 1000  # rich is too slow beyond this


def as_text(text: str) -> Text:
    """Text in which rich reads no markup, and the terminal no escape sequence, since it may come from a user."""
    return Text(_CONTROL.sub("?", text))


def print_table(text: FormattedTable, title: str | None, *, stderr: bool = False) -> None:
    """Print a table. One that is too wide continues below, with its first column repeated. No number is cut."""
    console = Console(stderr=stderr)
    console.print()
    if title:
        console.print(title, style="bold")
    if len(text.columns[0]) > _MANY_ROWS:
        _print_plainly(text, console.file)
        return
    if not console.is_terminal:
        console.width = 10_000  # a file or a pipe has no edge, so the table stays in one piece
    widths = _column_widths(text, min(console.width, _USUAL_WIDTH))
    for number, columns in enumerate(_split_columns(text, widths, console.width)):
        if number:
            console.print()
        console.print(_rich_table(text, widths, columns))


def print_key(lines: Iterable[str]) -> None:
    """Explain the unfamiliar headings and words of the tables above, each once. This goes with the notes, to stderr."""
    console = Console(stderr=True)
    for line in dict.fromkeys(lines):
        console.print(as_text(f"  {line}"), style="dim", soft_wrap=not console.is_terminal)


def _column_widths(text: FormattedTable, room: int) -> list[int]:
    """Each column's width. Long headings are broken between their words, unless the table fits without that."""
    pairs = list(zip(text.headings, text.columns, strict=True))
    unbroken = [max(map(cell_len, [heading, *cells])) for heading, cells in pairs]
    if sum(width + 2 for width in unbroken) <= room:
        return unbroken
    return [
        max(map(cell_len, [*([heading] if len(heading) <= _SHORT_HEADING else heading.split()), *cells]), default=1)
        for heading, cells in pairs
    ]


def _print_plainly(text: FormattedTable, file: IO[str]) -> None:
    """Print a long table as padded lines, without rich and without regard to the terminal's width."""
    widths = [max(map(cell_len, [heading, *cells])) for heading, cells in zip(text.headings, text.columns, strict=True)]
    for row in (text.headings, *text.rows):
        cells = (
            cell.rjust(width) if is_number else cell.ljust(width)
            for cell, width, is_number in zip(row, widths, text.numeric, strict=True)
        )
        print(_CONTROL.sub("?", "  ".join(cells).rstrip()), file=file)


def _split_columns(text: FormattedTable, widths: list[int], terminal_width: int) -> list[list[int]]:
    """Split a table that is wider than the terminal into parts. Returns the column positions of each part.

    Widths are in characters. Every part starts with column 0, which names the rows, and is not ended before it has
    three columns. An interval that would open a part takes the column of its value along, to stay beside it.
    """
    min_widths = [min(width, _WRAP_AT) + 2 for width in widths]  # long text wraps; 2 is the gap between columns
    parts = [[0]]
    for index in range(1, len(widths)):
        if len(parts[-1]) > 2 and sum(min_widths[i] for i in (*parts[-1], index)) > terminal_width:
            parts.append([0, parts[-1].pop()] if text.follows_its_value[index] else [0])
        parts[-1].append(index)
    return parts


def _rich_table(text: FormattedTable, widths: list[int], columns: list[int]) -> Table:
    """The part of a table at these column positions. Only long text has no fixed width, so rich wraps only that."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i in columns:
        width = widths[i] if widths[i] <= _WRAP_AT else None
        justify: JustifyMethod = "right" if text.numeric[i] else "left"
        table.add_column(as_text(text.headings[i]), justify=justify, overflow="fold", width=width)
    for row in text.rows:
        table.add_row(*(as_text(row[i]) for i in columns))
    return table
