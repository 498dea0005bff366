"""Comparing a user's changes with the file that replaces the table: which the file has, and which can be kept."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.specimens.changes.difference import paired
from calibrate.specimens.changes.editing import newly_faulty_rows, no_longer_assumed
from calibrate.specimens.changes.own_changes import (
    OwnChange,
    action_of,
    added_rows,
    are_same,
    describe_changes,
    one_per_action,
    without_changes,
)
from calibrate.specimens.changes.patch import Value, types_of, values_of, with_values, without_unused_reasons
from calibrate.specimens.dataset import Dataset, is_reason, own_columns_of, row_keys
from calibrate.statements import Statement

_COLUMNS = ["change", "specimen", "series", "column", "before", "after", "in_file", "reason", "can_keep", "obstacle"]
_NAMED_BY_ROW_NUMBER = re.compile(r"(row )?\d+|.* \(\d+\)")


@dataclass(frozen=True)
class _Fate:
    """What becomes of one of the user's changes when a new file replaces the table."""

    change: OwnChange
    row: int | None = None
    """In the new table. None for a test that it lacks."""
    in_file: Value = None
    is_in_file: bool = False
    """Whether the file has the user's value already."""
    obstacle: str = ""
    """Why the change cannot be kept, in words that follow "since"."""


@dataclass(frozen=True)
class Carried:
    """The stored dataset, the table that is to replace it, and what becomes of each of the user's changes."""

    old: Dataset
    new: pd.DataFrame
    fates: Sequence[_Fate]

    def outcome(self, *, keep_changes: bool) -> tuple[pd.DataFrame, tuple[OwnChange, ...]]:
        """The table to store, and the user's changes in it. A change that the file has too is always remembered."""
        placed = _with_rows([f for f in self.fates if f.is_in_file or (keep_changes and not f.obstacle)], len(self.new))
        return _apply_changes(self.new, placed), tuple(fate.change._replace(position=row) for fate, row in placed)

    def at_stake(self) -> pd.DataFrame:
        """A record of each change that the new file lacks, and whether it can be kept. An added test has one record."""
        keys, fates = row_keys(self.old.table), {fate.change: fate for fate in self.fates if not fate.is_in_file}
        records = []
        for change in one_per_action(list(fates)):
            action, fate = action_of(change), fates[change]
            cell = (None,) * 4 if action == "add" else (change.column, change.before, change.after, fate.in_file)
            verdict = (not fate.obstacle, fate.obstacle or None)
            records.append((action, *keys[change.position][::-1], *cell, change.reason, *verdict))
        return pd.DataFrame(records, columns=_COLUMNS, dtype=object).astype({"can_keep": bool})

    def warnings_ahead(self) -> list[Statement]:
        """The warnings for a comparison, before anything is replaced: what a replacement would drop."""
        return [*self._list_changes("changes-at-stake", ""), *self._not_kept_warnings()]

    def findings(self, *, keep_changes: bool) -> list[Statement]:
        return self._list_changes("changes-kept", "") if keep_changes else []

    def warnings(self, *, keep_changes: bool) -> list[Statement]:
        return [*([] if keep_changes else self._list_changes("changes-displaced", "")), *self._not_kept_warnings()]

    def _not_kept_warnings(self) -> Iterator[Statement]:
        for obstacle in dict.fromkeys(fate.obstacle for fate in self.fates if fate.obstacle):
            yield from self._list_changes("changes-not-kept", obstacle)

    def _list_changes(self, code: str, obstacle: str) -> list[Statement]:
        """A statement of the changes that the file lacks and that have this obstacle; "" selects those with none."""
        changes = [fate.change for fate in self.fates if not fate.is_in_file and fate.obstacle == obstacle]
        facts = {"name": self.old.name, "count": len(one_per_action(changes)), "obstacle": obstacle}
        return [Statement(code, changes=describe_changes(changes, self.old.table), **facts)] if changes else []


def carry(old: Dataset, changes: Sequence[OwnChange], new: Dataset) -> Carried:
    """Work out which of the user's changes can be made again in the new table.

    Where the file and the user have both changed a cell, the file's value stands. Edits that would give a row faults
    are given up, or all edits if no such row is found, until the table passes its checks.
    """
    fates = list(_fates(old, changes, new)) if changes else []
    while edits := {fate.change.position for fate in fates if _is_edit_to_make(fate)}:
        placed = _with_rows([fate for fate in fates if not fate.obstacle], len(new.table))
        faulty = newly_faulty_rows(new.table, _apply_changes(new.table, placed))
        if not faulty:
            break
        lost = edits & {fate.change.position for fate, row in placed if row in faulty} or edits
        obstacle = say("the new table would then have faults")
        fates = [
            replace(fate, obstacle=obstacle)
            if fate.change.position in lost and (_is_edit_to_make(fate) or fate.row is None)
            else fate
            for fate in fates
        ]
    return Carried(old, new.table, fates)


def _is_edit_to_make(fate: _Fate) -> bool:
    return not (fate.obstacle or fate.is_in_file or fate.change.column == EXCLUSION)


def _fates(old: Dataset, changes: Sequence[OwnChange], new: Dataset) -> Iterator[_Fate]:
    """For each change: whether the new file has it already, whether it can be made again, or else what prevents it."""
    rows, added, types = _new_positions(old, changes, new.table), added_rows(changes), types_of(new.table)
    new_values = cache(lambda column: values_of(new.table, column, len(new.table)))
    same_kind_and_units = _kind_and_units(old) == _kind_and_units(new)
    # A column that was the user's own when it was stored has another meaning in a file that is read now.
    reread = {change.position for change in changes if change.column in own_columns_of(old.table)}
    name_clashes = {
        change.position
        for change in changes
        if change.position in added and change.position in rows and change.column != EXCLUSION
        if not are_same(new_values(change.column)[rows[change.position]], change.after)
    }
    for change in changes:
        row, is_exclusion = rows.get(change.position), change.column == EXCLUSION
        value = None if row is None else new_values(change.column)[row]
        fate = _Fate(change, row, value)
        before, after = change.before, change.after
        if is_exclusion:  # "no" and a blank say the same
            value, before, after = (cell if is_reason(cell) else None for cell in (value, before, after))
        type_fits = after is None or isinstance(after, str) == (types.get(change.column) == "text")
        type_fits = type_fits or change.column not in types
        if row is None and change.position not in added:
            yield replace(fate, obstacle=say("the test is not found in the file"))
        elif change.position in name_clashes:
            yield replace(fate, obstacle=say("the file has a test of that name with other values"))
        elif row is not None and are_same(value, after):
            yield replace(fate, is_in_file=True)
        elif (not same_kind_and_units or change.position in reread) and (row is None or not is_exclusion):
            yield replace(fate, obstacle=say("the file is of another kind or has other units"))
        elif row is not None and not (are_same(value, before) and type_fits):
            yield replace(fate, obstacle=say("the file has itself changed that cell"))
        else:
            yield fate


def _kind_and_units(dataset: Dataset) -> tuple[object, ...]:
    """What two datasets must share for a value to mean the same in both. A custom table has units of its own."""
    kind = get_kind(dataset.kind)
    units = (kind.marker, "input_units") if kind.is_free_form else ()
    return kind.name, *(values_of(dataset.table, column, 1)[0] for column in units)


def _new_positions(old: Dataset, changes: Sequence[OwnChange], new: pd.DataFrame) -> dict[int, int]:
    """The new position of each changed row, by the name that its file gave it or by the one that it has now.

    A name that is only a row number may now belong to another test, so the test's values must agree too.
    """
    source, added = without_changes(old.table, old.kind, changes), added_rows(changes)
    columns = list(get_kind(old.kind).same_test)
    new_numbers = new.reindex(columns=columns).to_numpy(float)
    versions = [table.reindex(old.table.index, columns=columns).to_numpy(float) for table in (source, old.table)]
    candidates = []
    for table in (source, old.table):
        old_rows, new_rows = paired(table, new)
        rows, names = table.index[old_rows], set(table["specimen"]) | set(new["specimen"])
        same = np.any(
            [np.isclose(version[rows], new_numbers[new_rows], equal_nan=True) for version in versions], axis=0
        ).all(axis=1)
        for row, partner, name, is_same in zip(rows, new_rows, table["specimen"].iloc[old_rows], same, strict=True):
            if is_same or row in added or not (_NAMED_BY_ROW_NUMBER.fullmatch(name) or f"{name} (2)" in names):
                candidates.append((not is_same, int(row), int(partner)))
    partners, taken = dict[int, int](), set[int]()
    for _, row, partner in sorted(candidates, key=lambda candidate: candidate[0]):
        if row not in partners and partner not in taken:
            partners[row] = partner
            taken.add(partner)
    return partners


def _with_rows(fates: Sequence[_Fate], count: int) -> list[tuple[_Fate, int]]:
    """Each change with its row in a table of `count` rows. Tests that the table lacks get new rows at its end."""
    lacking = sorted({fate.change.position for fate in fates if fate.row is None})
    places = {position: row for row, position in enumerate(lacking, count)}
    return [(fate, places[fate.change.position] if fate.row is None else fate.row) for fate in fates]


def _apply_changes(table: pd.DataFrame, held: Sequence[tuple[_Fate, int]]) -> pd.DataFrame:
    values = {(row, fate.change.column): fate.change.after for fate, row in held if not fate.is_in_file}
    return without_unused_reasons(with_values(table, no_longer_assumed(table, values) | values)) if values else table
