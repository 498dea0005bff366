"""A dataset's history as a table for a data package, and back into a store.

A package has no earlier versions of the table, so its changes are a record that cannot be undone. An entry `RESTORE`
follows them, at which `undo` stops.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from itertools import groupby
from math import isclose

import pandas as pd

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import storable
from calibrate.reader.base.grid import Grid
from calibrate.specimens.changes.own_changes import OwnChange, net
from calibrate.specimens.changes.patch import Cell, Patch, Value, types_of, values_of
from calibrate.store import layout, log
from calibrate.store.connection import Connection
from calibrate.store.layout import StoredDataset
from calibrate.store.log import Change, Deed

HISTORY_COLUMNS = {
    "number": "The change's number. A change has a line for each cell that it set.",
    "time": "When it was made, in UTC.",
    "action": "What was done.",
    "subject": "The filter, the file, or the number of the change that was undone.",
    "reason": "Why it was done.",
    "status": "Empty, or undone, or carried from another table, or reapplied to a new version of the source.",
    "rows_before": "How many rows the table had before it was replaced or added to.",
    "row": "The specimen's place in the table at that time, from 1.",
    "series": "The specimen's series.",
    "specimen": "The specimen's name.",
    "column": "The column of the cell.",
    "before": "The cell before the change, as JSON.",
    "after": "The cell after the change, as JSON.",
}
WHOLE_NUMBERS = ("number", "rows_before", "row")
Record = list[tuple[Change, tuple[Cell, ...]]]
"""Each change with its cells."""


def history_table(changes: list[Change], patches: dict[int, Patch], rows: Sequence[int] | None) -> pd.DataFrame:
    """The history as a table. For only some `rows`, it has just the changes that those rows now hold."""
    places = None if rows is None else {row: place for place, row in enumerate(rows)}
    lines: list[list[object]] = []
    for change in changes if places is None else log.in_force(changes):
        deed = [change.number, change.time, change.action, change.subject, change.reason, change.status]
        if change.is_whole:
            lines.append([*deed, json.loads(change.facts_before or "{}").get("rows"), *[None] * 6])
        for cell in patches[change.number].cells if not change.is_whole else ():
            place = cell.position if places is None else places.get(cell.position)  # type: ignore[arg-type]
            if places is None or place is not None:
                values = (None if v is None else json.dumps(v, ensure_ascii=False) for v in (cell.before, cell.after))
                lines.append([*deed, None, None if place is None else place + 1, *cell[1:4], *values])
    return pd.DataFrame(lines, columns=list(HISTORY_COLUMNS), dtype=object).astype(
        dict.fromkeys(WHOLE_NUMBERS, "Int64")
    )


def read_history(grid: Grid | None, name: str, table: pd.DataFrame) -> Record:
    """A package's history, for the dataset `name`. It is refused unless it leads to the package's own table."""
    try:
        record = list(_parse(grid, name, len(table))) if grid else []
        numbers = [change.number for change, _ in record]
        is_sound = numbers == sorted(set(numbers)) and all(0 < number < 2**31 for number in numbers)
    except (ValueError, KeyError, TypeError, RecursionError):
        is_sound = False
    if not is_sound:
        raise InputError(say("The package's history is damaged."))
    types, changes = types_of(table), changes_in_force(record)
    cells = {column: values_of(table, column, len(table)) for column in {change.column for change in changes}}
    for change in changes:
        is_text = types.get(change.column, "text") == "text"
        fits = change.before is None or change.column not in types or isinstance(change.before, str) == is_text
        if not (
            fits and 0 <= change.position < len(table) and _agree(cells[change.column][change.position], change.after)
        ):
            message = say(
                "The package's history does not match its table, in row {row} of {column}. Import the package as it "
                "is, and change it afterwards.",
                row=change.position + 1,
                column=change.column,
            )
            raise InputError(message)
    return record


def _agree(first: Value, second: Value) -> bool:
    """Whether two cells are equal, apart from the rounding noise that a table loses as it is loaded."""
    if isinstance(first, float | int) and isinstance(second, float | int):
        return isclose(first, second, rel_tol=1e-8)
    return first == second


def _parse(grid: Grid, name: str, row_count: int) -> Iterator[tuple[Change, tuple[Cell, ...]]]:
    headers, *rows = zip(*(cells.text.fill_null("").to_pylist() for cells in grid.columns), strict=True)
    lines = (dict(zip(headers, map(storable, row), strict=True)) for row in rows if any(row))
    for number, group in groupby(lines, lambda line: int(line["number"])):
        first, *others = group
        cells = tuple(_cell(line) for line in (first, *others) if line["column"])
        facts = json.dumps({"rows": int(first["rows_before"]), "origin": "imported"}) if first["rows_before"] else None
        shape = json.dumps({"rows": (row_count, row_count), "types": None}) if cells else None
        words = (first[key] for key in ("time", "action", "subject", "reason", "status"))
        yield Change(name, number, *words, None, facts, shape), cells  # type: ignore[arg-type, call-arg]


def _cell(line: dict[str, str]) -> Cell:
    before, after = (json.loads(line[key] or "null") for key in ("before", "after"))
    position = int(line["row"]) - 1 if line["row"] else None
    if isinstance(before, list | dict) or isinstance(after, list | dict) or not 0 <= (position or 0) < 2**31:
        raise ValueError("a cell holds one value, and is in the table")
    return Cell(position, line["series"] or None, line["specimen"], line["column"], before, after)


def changes_in_force(record: Record) -> list[OwnChange]:
    """The net effect of those changes that the package's table holds."""
    cells = {change.number: own for change, own in record}
    return net(
        OwnChange(cell.position, cell.column, cell.before, cell.after, *astuple(change.deed))
        for change in log.in_force([change for change, _ in record])
        for cell in cells[change.number]
        if cell.position is not None
    )


def restore(connection: Connection, entry: StoredDataset, record: Record, deed: Deed) -> None:
    """Store a new dataset together with the history that it had elsewhere."""
    name, blanks = entry.dataset.name, ", ".join("?" * len(fields(Change)))
    for change, cells in record:
        connection.execute(f"INSERT INTO meta.changes VALUES ({blanks})", astuple(change))
        log.add_cells(connection, name, change.number, cells)
    log.insert_change(connection, name, Deed(log.RESTORE, deed.subject, deed.reason), None, None, None)
    layout.put(connection, entry)
