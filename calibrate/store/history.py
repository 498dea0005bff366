"""Going back in a dataset's history: earlier revisions, undoing, and purging. `log` defines the terms."""

import json
from dataclasses import replace

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.specimens.changes.own_changes import without_changes
from calibrate.specimens.changes.patch import Patch, content_hash
from calibrate.store import layout, log
from calibrate.store.connection import Connection
from calibrate.store.layout import Facts, StoredDataset
from calibrate.store.log import Change, Deed

_FROM_THE_SOURCE = ("download", "refresh", log.RESTORE)


def at_revision(connection: Connection, name: str, revision: str) -> StoredDataset | None:
    """A dataset as it was at a revision, or None if the history does not hold that revision.

    Only a change of the whole table keeps a copy. So this starts from the next such copy, or else from the present
    table, and reverses the changes of cells in between.
    """
    facts, changes = layout.catalogue(connection).get(name), log.changes(connection, name)
    if facts and facts["revision"] == revision:
        return layout.get(connection, facts)
    first = max((i for i, change in enumerate(changes) if change.revision_before == revision), default=None)
    if first is None:
        return None
    next_whole = next((i for i in range(first, len(changes)) if changes[i].is_whole), len(changes))
    entry = (
        _dataset_before(connection, changes[next_whole])
        if next_whole < len(changes)
        else facts and layout.get(connection, facts)
    )
    if not entry:
        return None
    table = entry.dataset.table
    for patch in reversed(log.patches(connection, name, changes[first:next_whole]).values()):
        table = patch.reversed().applied(table)
    table = layout.as_stored(connection, table)
    table.attrs = entry.dataset.table.attrs
    return replace(entry, dataset=replace(entry.dataset, table=table, revision=revision))


def source(connection: Connection, facts: Facts) -> StoredDataset:
    """A dataset as its files gave it, without the user's exclusions, edits and added tests."""
    name, entry = facts["name"], layout.get(connection, facts)
    changes = log.changes(connection, name)
    if not (in_force := log.in_force(changes)):
        return entry
    if in_force[0].revision_before and not _appends_after(changes, in_force[0]):
        return at_revision(connection, name, in_force[0].revision_before) or entry
    # No earlier revision is the source if the changes came with the table, or if rows were appended after them.
    dataset = entry.dataset
    table = without_changes(dataset.table, dataset.kind, log.net_changes(connection, name))
    table = layout.as_stored(connection, table.reset_index(drop=True))
    table.attrs = dataset.table.attrs
    return replace(entry, dataset=replace(dataset, table=table, revision=content_hash(table)))


def _appends_after(changes: list[Change], first: Change) -> list[Change]:
    """The appends that came after the change `first` and have not been undone, and the restoring that brought it."""
    return [
        change
        for change in log.active_changes(changes)
        if change.action in (log.APPEND, log.RESTORE) and change.number > first.number
    ]


def _dataset_before(connection: Connection, change: Change) -> StoredDataset | None:
    """The dataset that a change of the whole table displaced, or None if there was none."""
    if not (change.facts_before and change.revision_before):
        return None
    table = connection.execute(f"FROM {log.past_table(change.revision_before)}").df()
    return layout.get(connection, json.loads(change.facts_before), table)


def change_cells(connection: Connection, entry: StoredDataset, patch: Patch, deed: Deed) -> None:
    """Apply a patch to a stored dataset, and record it in the history."""
    dataset = entry.dataset
    log.add_patch(connection, dataset.name, dataset.revision, patch, deed)
    layout.put(connection, replace(entry, dataset=replace(dataset, table=patch.applied(dataset.table))))


def next_to_undo(every: list[Change]) -> Change | None:
    """The last change, if it can be undone. A first import cannot be, nor a package or a new public version."""
    active = log.active_changes(every)
    if not active or active[-1].action in _FROM_THE_SOURCE:
        return None
    return active[-1] if active[-1].revision_before or len(active) > 1 else None


def undo(connection: Connection, name: str, expected: int | None) -> Change:
    """Reverse the last change and return it. `expected` is the number of the one that the user means."""
    last = next_to_undo(log.changes(connection, name))
    if expected is not None and (not last or last.number != expected):
        raise InputError(
            say("Someone else has changed {name} meanwhile, so nothing was undone. Look again.", name=name)
        )
    if not last:
        raise InputError(say("{name} has no change to undo.", name=name))
    deed = Deed(log.UNDO, str(last.number))
    if last.is_whole:
        log.change_whole(connection, name, _dataset_before(connection, last), deed)
    else:
        patch = log.patches(connection, name, [last])[last.number].reversed()
        change_cells(connection, layout.get(connection, layout.catalogue(connection)[name]), patch, deed)
    log.mark(connection, last, log.UNDONE)
    return last


def purge(connection: Connection, name: str) -> int:
    """Delete the record of a dataset's changes, and return the number deleted.

    The changes in force are kept, since they say how the table differs from its source.
    """
    changes = log.changes(connection, name)
    in_force = log.in_force(changes) if name in layout.catalogue(connection) else []
    # A change can be undone only after the appends that followed it. The tables that they keep hold nothing else.
    appends = next((_appends_after(changes, change) for change in in_force if change.status != log.CARRIED), [])
    kept = [change.number for change in (*in_force, *appends)]
    for table, extra_condition in (("changes", ""), ("cells", "OR position IS NULL")):
        connection.execute(
            f"DELETE FROM meta.{table} WHERE dataset = ? AND (number NOT IN (SELECT unnest(?)) {extra_condition})",
            [name, [-1, *kept]],
        )
    unused = connection.execute(
        "SELECT table_name FROM duckdb_tables() WHERE database_name = 'store' AND schema_name = 'past' "
        "EXCEPT SELECT revision_before FROM meta.changes WHERE shape IS NULL"
    )
    for (revision,) in unused.fetchall():
        connection.execute(f"DROP TABLE {log.past_table(revision)}")
    return len(changes) - len(kept)
