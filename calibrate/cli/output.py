"""Printing. Results go to stdout; notes, warnings and progress go to stderr."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rich.console import Console

from calibrate.analysis.result import Result, as_records
from calibrate.cli.options import Format
from calibrate.cli.terminal import as_text, print_key, print_table
from calibrate.errors import InputError, suggestion
from calibrate.statements import as_json
from calibrate.views.text.brief import warnings_to_show
from calibrate.views.text.tables import escape_markdown, format_table, latex, markdown
from calibrate.writing import write_atomically


def show(
    result: Result,
    form: Format,
    only: str | None = None,
    usual: Sequence[str] | None = None,
    brief: Sequence[str] = (),
    *,
    notes: bool = False,
    for_reading: Mapping[str, pd.DataFrame] | None = None,
    wide: bool = False,
) -> None:
    """Print a result: its findings, tables, warnings and notes.

    `only` names the one table that the user asked for. Otherwise the tables are the `brief` ones in the terminal's
    format, or else the `usual` ones, or else all. In that format the tables in `for_reading` replace those of the same
    names. In any other, the findings go to stderr, so that stdout holds only data. `notes` also puts them in the JSON,
    and `wide` shows the minor warnings too.
    """
    tables = result.tables
    if only and only not in tables:
        raise InputError(f"This result has no table '{only}'. {suggestion(only, tables)}")
    wanted = brief if brief and form is Format.TABLE else usual or tables
    names = [only] if only else [name for name in wanted if name in tables]
    if form is Format.TABLE:
        tables |= for_reading or {}
        paragraphs(result.findings)
    else:
        tell(result.findings)
    show_tables({name: tables[name] for name in names}, form, notes=result if notes else None)
    warn(result.warnings if wide else warnings_to_show(result))
    tell(result.notes)
    if form is Format.TABLE and not only and (others := [name for name in tables if name not in names]) and brief:
        tell([f"--table shows another table: {', '.join(others)}."])


def show_table(table: pd.DataFrame, form: Format, *, raw: bool = False, notes: bool = False) -> None:
    """A listing, which has no findings or warnings."""
    show_tables({"rows": table}, form, raw=raw, notes=Result() if notes else None)


def show_tables(
    tables: Mapping[str, pd.DataFrame],
    form: Format,
    *,
    raw: bool = False,
    notes: Result | None = None,
    key: list[str] | None = None,
) -> None:
    """Print tables in one format. On a terminal their key follows them, or is added to `key` to be printed later.

    With `notes`, JSON is an object that also has that result's findings, warnings and notes.
    """
    several, key_lines = len(tables) > 1, [] if key is None else key
    if form is not Format.TABLE and not sys.stdout.isatty() and hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")  # a file must not lose what the console cannot show
    if form is Format.JSON:
        records = {name: as_records(table) for name, table in tables.items()}
        content: Any = records if several else records.popitem()[1]
        if notes is not None:
            content = {"result": content, "findings": as_json(notes.findings), "warnings": as_json(notes.warnings)}
            content |= {"headline": as_json(notes.headline), "notes": list(dict.fromkeys(map(str, notes.notes)))}
        print(json.dumps(content, indent=1, allow_nan=False, default=_json_value))
        return
    for name, table in tables.items():
        title = name.replace("_", " ").capitalize()
        if table.empty and (several or form is Format.TABLE):
            continue
        if form is Format.TABLE:
            text = format_table(table, raw=raw)
            print_table(text, title if several else None)
            key_lines += text.key
        elif form is Format.CSV:
            from calibrate.specimens.export import csv_text

            print(f"# {name}\n{csv_text(table)}\n" if several else csv_text(table), end="")
        elif form is Format.MARKDOWN:
            caption = f"**{escape_markdown(title)}**\n\n" if several else ""
            print(caption + markdown(table, raw=raw))
        else:
            caption = f"% {name}\n" if several else ""
            print(caption + latex(table, raw=raw))
    if key is None:
        print_key(key_lines)


def title(text: str) -> None:
    Console().print(as_text(f"\n{text}"), style="bold underline")


def paragraphs(sentences: Iterable[str]) -> None:
    """Print sentences to stdout. They are wrapped only on a terminal, so that a file gets one on each line."""
    console = Console()
    for sentence in sentences:
        console.print(as_text(sentence), soft_wrap=not console.is_terminal)


def tell(sentences: Iterable[str], prefix: str = "", style: str = "dim") -> None:
    """Print remarks to stderr, each once, so that they stay out of redirected results."""
    console = Console(stderr=True)
    for sentence in dict.fromkeys(sentences):
        console.print(as_text(prefix + sentence), style=style, soft_wrap=not console.is_terminal)


def tell_table(table: pd.DataFrame) -> None:
    """A short table that goes with the notes."""
    print_table(format_table(table), None, stderr=True)


def to_copy(line: str) -> None:
    """Print a command without wrapping it, so that it can be copied."""
    Console(stderr=True).print(as_text(line), soft_wrap=True)


def warn(sentences: Iterable[str]) -> None:
    tell(sentences, "Warning: ", "yellow")


def write_file(path: Path, content: str | bytes) -> None:
    write_atomically(path, content)
    tell([f"Wrote {path}."])


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. It pulses until the callback says how far the work is."""
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _json_value(value: object) -> object:
    """Convert the other values that a query can return: lists, in which NaN becomes null, and dates."""
    return (
        json.loads(pd.Series(value).to_json(orient="values", double_precision=15))
        if isinstance(value, np.ndarray)
        else str(value)
    )
