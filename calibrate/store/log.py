"""The record of a dataset's changes. Entries are only added, so every earlier state can be rebuilt.

A revision is a hash of a table's content. A change of cells (an edit, an exclusion, an added test) keeps just those
cells, as a patch. A change of the whole table (an import, an append, a removal) keeps the table that it displaced,
once, in the schema `past` under its revision. An undo is an entry too.

A change of cells is in force while the present table holds it. An append only adds rows at the end, so the changes
before it stay in force, as do those that a package restores. Any other new table is a new start.
The changes that it has taken over from another table follow its entry, as `CARRIED`, and are undone only with it.
"""

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, fields
from datetime import UTC, datetime
from itertools import groupby
from typing import Self

import pandas as pd

from calibrate.quoting import storable
from calibrate.specimens.changes.own_changes import OwnChange, net
from calibrate.specimens.changes.patch import Cell, Patch
from calibrate.specimens.dataset import row_keys
from calibrate.store import layout
from calibrate.store.connection import Connection, identifier
from calibrate.store.layout import StoredDataset

UNDO, APPEND, RESTORE = "undo", "append", "restore"
UNDONE, REAPPLIED, CARRIED = "undone", "reapplied", "carried"


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@dataclass(frozen=True)
class Deed:
    """What was done, to what, why and when."""

    action: str
    subject: str = ""
    """The filter, the file or the datasets."""
    reason: str = ""
    time: str = field(default_factory=_now)

    @classmethod
    def checked(cls, action: str, subject: object, reason: object) -> Self:
        """A deed from a user's input, which may be of any type. None becomes empty, and the rest storable text."""
        return cls(action, *("" if text is None else storable(str(text)) for text in (subject, reason)))


@dataclass(frozen=True)
class Change:
    """A row of meta.changes."""

    dataset: str
    number: int
    time: str
    action: str
    subject: str
    reason: str
    status: str
    """Empty, `UNDONE`, `CARRIED`, or `REAPPLIED` where a later entry makes it again in a new version of the source."""
    revision_before: str | None
    facts_before: str | None
    """For a change of the whole table, the dataset's facts as JSON, unless there was none."""
    shape: str | None
    """For a change of cells, the rows and types of its patch as JSON."""

    @property
    def is_whole(self) -> bool:
        return self.shape is None

    @property
    def deed(self) -> Deed:
        return Deed(self.action, self.subject, self.reason, self.time)


def changes(connection: Connection, name: str) -> list[Change]:
    rows = connection.execute("FROM meta.changes WHERE dataset = ? ORDER BY number", [name]).fetchall()
    return [Change(*row) for row in rows]


def active_changes(every: list[Change]) -> list[Change]:
    """The changes that have not been undone, reapplied or carried in. The undo entries are left out too."""
    return [change for change in every if not change.status and change.action != UNDO]


def in_force(every: list[Change]) -> list[Change]:
    """The changes of cells that the present table holds, oldest first. Their row positions refer to that table."""
    cell_changes, is_table_active = list[Change](), True
    for change in every:
        is_active = not change.status and change.action != UNDO
        if change.is_whole:
            is_table_active = is_active
            if is_active and change.action not in (APPEND, RESTORE):
                cell_changes = []
        elif is_active or (change.status == CARRIED and is_table_active):
            cell_changes.append(change)
    return cell_changes


def own_changes(connection: Connection, name: str) -> list[OwnChange]:
    """The net changes that the user made. An edit also clears the column `assumed`, but that does not count."""
    return [change for change in net_changes(connection, name) if change.column != "assumed"]


def net_changes(connection: Connection, name: str) -> list[OwnChange]:
    """The net effect of the changes in force."""
    current = in_force(changes(connection, name))
    by_number = patches(connection, name, current) if current else {}
    return net(
        OwnChange(cell.position, cell.column, cell.before, cell.after, *deed)
        for change, deed in ((change, astuple(change.deed)) for change in current)
        for cell in by_number[change.number].cells
        if cell.position is not None
    )


def last_changed(connection: Connection, name: str) -> dict[tuple[int, str], int]:
    """For each cell that a change in force has set, by its position and column, the number of the last such change."""
    current = in_force(changes(connection, name))
    by_number = patches(connection, name, current) if current else {}
    return {
        (cell.position, cell.column): change.number
        for change in current
        for cell in by_number[change.number].cells
        if cell.position is not None
    }


def patches(connection: Connection, name: str, wanted: list[Change]) -> dict[int, Patch]:
    """The patch of each change of cells among these, by its number."""
    cells: dict[int, list[Cell]] = {change.number: [] for change in wanted if not change.is_whole}
    rows = connection.execute(
        "SELECT * EXCLUDE dataset FROM meta.cells WHERE dataset = ? AND number IN (SELECT unnest(?)) ORDER BY rowid",
        [name, [-1, *cells]],  # no change has the number −1, which keeps the list from being empty
    )
    for number, position, series, specimen, column, before, after in rows.fetchall():
        cells[number].append(Cell(position, series, specimen, column, json.loads(before), json.loads(after)))
    shapes = {change.number: json.loads(change.shape) for change in wanted if change.shape}
    return {n: Patch(tuple(cells[n]), tuple(shapes[n]["rows"]), shapes[n]["types"]) for n in cells}


def past_table(revision: str) -> str:
    return f"store.past.{identifier(revision)}"


def change_whole(connection: Connection, name: str, entry: StoredDataset | None, deed: Deed) -> None:
    """Replace or create the dataset `name`, or remove it if `entry` is None. The old table is kept for an undo."""
    facts = layout.catalogue(connection).get(name)
    if facts:
        current = f"store.main.{identifier(name)}"
        connection.execute(f"CREATE TABLE IF NOT EXISTS {past_table(facts['revision'])} AS FROM {current}")
        insert_change(connection, name, deed, facts["revision"], json.dumps(facts), None)
    else:
        insert_change(connection, name, deed, None, None, None)
    if entry:
        layout.put(connection, entry)
        _add_carried(connection, name, entry.dataset.table, entry.own_changes)
    else:
        layout.drop(connection, name)


def _add_carried(connection: Connection, name: str, table: pd.DataFrame, carried: Sequence[OwnChange]) -> None:
    """Record the changes that a new table already holds, with one entry for each run of the same deed."""
    keys = row_keys(table) if carried else []
    for deed, group in groupby(carried, lambda change: Deed(change.action, change.subject, change.reason, change.time)):
        cells = tuple(Cell(c.position, *keys[c.position], c.column, c.before, c.after) for c in group)
        add_patch(connection, name, None, Patch(cells, (len(table), len(table))), deed)


def add_patch(connection: Connection, name: str, revision: str | None, patch: Patch, deed: Deed) -> None:
    """Record a change to the cells of a revision, or with None a carried one. The caller stores the changed table."""
    number = insert_change(
        connection, name, deed, revision, None, json.dumps({"rows": patch.rows, "types": patch.types})
    )
    add_cells(connection, name, number, patch.cells)


def add_cells(connection: Connection, name: str, number: int, cells: Sequence[Cell]) -> None:
    if cells:
        rows = [(*cell[:4], json.dumps(cell.before), json.dumps(cell.after)) for cell in cells]
        table = pd.DataFrame(rows, columns=list(Cell._fields), dtype=object).astype({"position": "Int64"})
        connection.register("_cells", table)
        connection.execute("INSERT INTO meta.cells SELECT ?, ?, * FROM _cells", [name, number])
        connection.unregister("_cells")


def mark(connection: Connection, change: Change, status: str) -> None:
    connection.execute(
        "UPDATE meta.changes SET status = ? WHERE dataset = ? AND number = ?", [status, change.dataset, change.number]
    )


def insert_change(
    connection: Connection, name: str, deed: Deed, revision: str | None, facts: str | None, shape: str | None
) -> int:
    """Add a row to a dataset's history, and return its number. `Change` describes `revision`, `facts` and `shape`.

    A change of cells that has no earlier revision was carried in from another dataset, as in a merge.
    """
    [(number,)] = connection.execute(
        "SELECT coalesce(max(number), 0) + 1 FROM meta.changes WHERE dataset = ?", [name]
    ).fetchall()
    status = CARRIED if shape and not revision else ""
    change = Change(name, number, deed.time, deed.action, deed.subject, deed.reason, status, revision, facts, shape)
    connection.execute(f"INSERT INTO meta.changes VALUES ({', '.join('?' * len(fields(Change)))})", astuple(change))
    return number
