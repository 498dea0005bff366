"""A new version of a bundled or downloaded dataset, with the user's changes made to it again."""

import json
from collections import Counter
from dataclasses import replace

import pandas as pd

from calibrate.errors import InputError
from calibrate.quoting import short_list
from calibrate.specimens.changes.patch import (
    Cell,
    Patch,
    Value,
    content_hash,
    types_of,
    values_of,
    with_values,
    without_unused_reasons,
)
from calibrate.specimens.checks.noise import is_same_revision, without_noise
from calibrate.specimens.dataset import RowKey, row_keys, row_name
from calibrate.statements import Statement
from calibrate.store import layout, log
from calibrate.store.connection import Connection
from calibrate.store.layout import StoredDataset
from calibrate.store.log import Change, Deed
from calibrate.store.name_clashes import clashing_dataset


def refresh(connection: Connection, entry: StoredDataset) -> None:
    """Store a version of a public dataset, and make the user's changes again in it.

    If the source's table is unchanged, only the facts about it are updated, and the history gains no entry.
    """
    name = entry.dataset.name
    stored, changes = layout.catalogue(connection), log.changes(connection, name)
    if user_dataset := clashing_dataset(stored, name):
        raise InputError(Statement("name-of-public-dataset", name=user_dataset, public=name))
    facts = stored.get(name)
    if not (facts or changes) and entry.origin == "bundled":
        layout.put(connection, entry)
        return
    carried = _changes_to_carry(changes, is_stored=bool(facts))
    source_revision = carried[0].revision_before if carried else facts["revision"] if facts else None
    if facts and is_same_revision(source_revision, content_hash(entry.dataset.table)):
        layout.put(connection, _with_table(entry, layout.get(connection, facts).dataset.table))
        return
    log.change_whole(connection, name, entry, Deed("refresh" if entry.origin == "bundled" else "download"))
    table, patches = entry.dataset.table, log.patches(connection, name, carried)
    for change, patch in zip(carried, _carry_patches(table, list(patches.values())), strict=True):
        log.mark(connection, change, log.REAPPLIED)
        log.add_patch(connection, name, content_hash(table), patch, change.deed)
        table = patch.applied(table)
    if carried:
        layout.put(connection, _with_table(entry, table))


def _with_table(entry: StoredDataset, table: pd.DataFrame) -> StoredDataset:
    return replace(entry, dataset=replace(entry.dataset, table=table))


def _changes_to_carry(changes: list[Change], *, is_stored: bool) -> list[Change]:
    """The changes to make again. A public dataset that was removed gets its changes back too."""
    if is_stored:
        return log.in_force(changes)
    active = log.active_changes(changes)
    was_public = active and active[-1].facts_before and json.loads(active[-1].facts_before)["origin"] != "imported"
    return log.in_force(active[:-1]) if was_public else []


def _carry_patches(source: pd.DataFrame, patches: list[Patch]) -> list[Patch]:
    """The patches that make the same changes to a new table. A cell that cannot be set gets the position None.

    No cell of a patch is set if the patch would make the table invalid. Validation is slow, so each patch is checked
    singly only if all of them together give faults.
    """
    if not patches:
        return []
    from calibrate.specimens.changes.editing import new_faults  # pandera is slow to import

    for check_each in (False, True):
        table, carried = source, []
        for patch in patches:
            values, lost = _locate_cells(table, patch)
            changed = without_unused_reasons(with_values(table, values))
            if check_each and new_faults(table, changed):
                changed, lost = table, list(patch.cells)
            new_patch = Patch.between(table, changed)
            carried.append(
                replace(new_patch, cells=(*new_patch.cells, *(cell._replace(position=None) for cell in lost)))
            )
            table = changed
        if not new_faults(source, table):
            break
    return carried


def _locate_cells(table: pd.DataFrame, patch: Patch) -> tuple[dict[tuple[int, str], Value], list[Cell]]:
    """Find a patch's cells in a new table. Returns the values to set, by position and column, and the lost cells.

    A cell is lost if its row is gone, its column has changed between text and numbers, or the source has given it a
    third value. A test that the user added goes at the end, unless the source has gained it.
    """
    positions, types = _positions(table), types_of(table)
    added = [cell.key for cell in patch.cells if cell.column == "specimen" and cell.before is None]
    present = set(row_keys(table))
    new_rows = {key: len(table) + i for i, key in enumerate(key for key in added if key not in present)}
    current = {
        column: values_of(table, column, len(table) + len(new_rows)) for column in {c.column for c in patch.cells}
    }
    values, lost = {}, []
    for cell in patch.cells:
        row = new_rows.get(cell.key) if cell.key in added else positions.get(cell.key, positions.get(cell.specimen))
        type_fits = cell.after is None or cell.column not in types
        type_fits = type_fits or isinstance(cell.after, str) == (types[cell.column] == "text")
        if (
            row is not None
            and type_fits
            and _denoised(current[cell.column][row]) in map(_denoised, (cell.before, cell.after))
        ):
            values[row, cell.column] = cell.after
        else:
            lost.append(cell)
    return values, lost


def _denoised(value: Value) -> Value:
    """A value without its rounding noise, which a change that an earlier release recorded may have."""
    return float(without_noise(value)) if isinstance(value, float) else value


def _positions(table: pd.DataFrame) -> dict[RowKey | str, int]:
    """Each row's position by its key, and by its name if that is unique, since a source may regroup its series."""
    keys = row_keys(table)
    counts = Counter(specimen for _, specimen in keys)
    return {name: i for i, key in enumerate(keys) for name in (key, key[1]) if name is key or counts[key[1]] == 1}


def change_warnings(connection: Connection, name: str) -> list[Statement]:
    """How a public dataset differs from its source, and which changes could not be made again."""
    in_force = log.in_force(log.changes(connection, name))
    if not in_force:
        return []
    patches = log.patches(connection, name, in_force)
    edits = [c for change in in_force if change.action in ("edit", "add") for c in patches[change.number].cells]
    edited = {cell.position for cell in edits} - {None}
    lost = list(dict.fromkeys(row_name(c.key) for patch in patches.values() for c in patch.cells if c.position is None))
    warnings = [Statement("differs-from-source", name=name, count=len(edited))] if edited else []
    if lost:
        warnings.append(Statement("changes-lost", name=name, rows=short_list(lost)))
    return warnings
