"""Printing. Results go to stdout; notes, warnings and progress go to stderr."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from calibrate.analysis.result import Result, as_records
from calibrate.cli.options import Format
from calibrate.errors import InputError, suggestion
from calibrate.views.chart import Chart
from calibrate.views.headings import INTERVAL
from calibrate.views.tables import Shown, escape_markdown, latex, markdown, shown
from calibrate.writing import write_whole

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WRAP_AT = 30  # a column of text that is longer than this may fold
_MANY_ROWS = 1000  # rich is too slow beyond this


def show(
    result: Result, form: Format, only: str | None = None, usual: Sequence[str] | None = None, brief: Sequence[str] = ()
) -> None:
    """Print `only` one table of a result, or else its `usual` ones or all; on a terminal, the `brief` ones."""
    tables = result.tables
    if only and only not in tables:
        raise InputError(f"This result has no table '{only}'. {suggestion(only, tables)}")
    wanted = brief if brief and form is Format.TABLE else usual or tables
    names = [only] if only else [name for name in wanted if name in tables]
    tell(result.notes)
    if form is Format.TABLE:
        paragraphs(result.findings)
    else:
        tell(result.findings)
    show_tables({name: tables[name] for name in names}, form)
    warn(result.warnings)
    if form is Format.TABLE and not only and (others := [name for name in tables if name not in names]) and brief:
        tell([f"--table shows another table: {', '.join(others)}."])


def show_tables(tables: Mapping[str, pd.DataFrame], form: Format, *, raw: bool = False) -> None:
    several = len(tables) > 1
    if form is not Format.TABLE and not sys.stdout.isatty() and hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")  # a file must not lose what the console cannot show
    if form is Format.JSON:
        records = {name: as_records(table) for name, table in tables.items()}
        print(json.dumps(records if several else records.popitem()[1], indent=1, allow_nan=False, default=_plain))
        return
    for name, table in tables.items():
        title = name.replace("_", " ").capitalize()
        if table.empty and (several or form is Format.TABLE):
            continue
        if form is Format.TABLE:
            _on_terminal(shown(table, raw=raw), title if several else None)
        elif form is Format.CSV:
            from calibrate.specimens.export import csv_text

            print(f"# {name}\n{csv_text(table)}\n" if several else csv_text(table), end="")
        elif form is Format.MARKDOWN:
            print(f"**{escape_markdown(title)}**\n\n" * several + markdown(table, raw=raw))
        else:
            print(f"% {name}\n" * several + latex(table, raw=raw))


def paragraphs(sentences: Iterable[str]) -> None:
    console = Console()
    for sentence in sentences:
        console.print(_text(sentence), soft_wrap=not console.is_terminal)


def tell(sentences: Iterable[str], prefix: str = "", style: str = "dim") -> None:
    console = Console(stderr=True)
    for sentence in dict.fromkeys(sentences):
        console.print(_text(prefix + sentence), style=style, soft_wrap=not console.is_terminal)


def warn(sentences: Iterable[str]) -> None:
    tell(sentences, "Warning: ", "yellow")


def write_file(path: Path, content: str | bytes) -> None:
    write_whole(path, content)
    tell([f"Wrote {path}."])


def write_figure(path: Path | None, charts: Callable[[], Sequence[Chart]]) -> None:
    if path:
        from calibrate.views import printed

        printed.save(charts(), path)
        tell([f"Wrote {path}."])


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. It pulses until the callback says how far the work is."""
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _text(text: str) -> Text:
    """Users' text is neither markup nor an escape sequence."""
    return Text(_CONTROL.sub("?", text))


def _plain(value: object) -> object:
    """What a query can return beyond plain values: lists, in which NaN becomes null, and dates."""
    return (
        json.loads(pd.Series(value).to_json(orient="values", double_precision=15))
        if isinstance(value, np.ndarray)
        else str(value)
    )


def _on_terminal(text: Shown, title: str | None) -> None:
    """A table that is too wide goes on below, with its first column again. No number is ever cut."""
    console = Console()
    if not console.is_terminal:
        console.width = 10_000
    widths = [
        max(map(cell_len, [*heading.split(), *cells]), default=1)
        for heading, cells in zip(text.headings, text.columns, strict=True)
    ]
    if len(text.columns[0]) > _MANY_ROWS:
        widths = [max(width, cell_len(heading)) for width, heading in zip(widths, text.headings, strict=True)]
        for row in (text.headings, *text.rows):
            cells = (
                cell.rjust(w) if n else cell.ljust(w) for cell, w, n in zip(row, widths, text.numeric, strict=True)
            )
            print(_CONTROL.sub("?", "  ".join(cells).rstrip()))
        return
    least = [min(width, _WRAP_AT) + 2 for width in widths]
    parts = [[0]]
    for index in range(1, len(widths)):
        if len(parts[-1]) > 2 and sum(least[i] for i in (*parts[-1], index)) > console.width:
            # An interval takes its value along.
            parts.append([0, parts[-1].pop()] if text.headings[index] == INTERVAL else [0])
        parts[-1].append(index)
    console.print()
    if title:
        console.print(title, style="bold")
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for i in part:
            size: dict = {"width": widths[i]} if widths[i] <= _WRAP_AT else {}
            table.add_column(
                _text(text.headings[i]), justify="right" if text.numeric[i] else "left", overflow="fold", **size
            )
        for row in text.rows:
            table.add_row(*(_text(row[i]) for i in part))
        console.print(table)
        if part is not parts[-1]:
            console.print()
