"""The tests of a study: read from its file or from the store, with its own additions, edits and exclusions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import pandas as pd

from calibrate.analysis.selection import filtered
from calibrate.curation.changes import deed_of
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.changes.editing import edited, new_warnings
from calibrate.specimens.changes.mended import without_resolved_warnings
from calibrate.specimens.changes.patch import Cell, Patch, content_hash, with_values
from calibrate.specimens.dataset import Dataset, check_excludable, is_excluded
from calibrate.specimens.reading import read
from calibrate.statements import Statement
from calibrate.store.log import Deed
from calibrate.store.store import Store
from calibrate.study_files.folder import Folder
from calibrate.study_files.plan import Edit, Plan, at_key, numbered

CHANGE_COLUMNS = ["specimen", "series", "column", "before", "after", "reason"]


@dataclass(frozen=True)
class TableChange:
    """One edit, addition or exclusion of the study, with the cells that it sets."""

    deed: Deed
    cells: Sequence[Cell]

    def applied(self, dataset: Dataset) -> pd.DataFrame:
        return with_values(dataset.table, {(cast(int, cell.position), cell.column): cell.after for cell in self.cells})


def names_a_file(name: str) -> bool:
    """Whether a name in the study is a path. The name of a stored dataset has no dot or slash."""
    return any(mark in name for mark in "./\\")


def table_named(name: str, folder: Folder, options: ReadOptions, purpose: Purpose, store: Store) -> Dataset:
    if not names_a_file(name):
        return store.load(name)
    return read(Upload(name, folder.read(name)), options, purpose=purpose).as_dataset(name)


def as_read(plan: Plan, folder: Folder, options: ReadOptions, purpose: Purpose, store: Store) -> Dataset:
    """The study's data before its own changes. The store's changes count only with `plan.stored_changes`."""
    if plan.read and not names_a_file(plan.data):
        with at_key("read"):
            raise InputError(say("It says how to read a file, and {name} is a stored dataset.", name=plan.data))
    with at_key("data"):
        dataset = table_named(plan.data, folder, options, purpose, store)
    if not names_a_file(plan.data) and (source := store.load_source(plan.data)).revision != dataset.revision:
        if plan.stored_changes:
            dataset = replace(dataset, warnings=(Statement("study-stored-changes", name=plan.data), *dataset.warnings))
        else:
            dataset = replace(source, revision="")
    return replace(dataset, credit=plan.credit or dataset.credit)


def with_changes(dataset: Dataset, plan: Plan) -> tuple[Dataset, list[TableChange]]:
    """The dataset after the study's edits, additions and exclusions, in that order, and those that set a cell."""
    kind, table, changes = get_kind(dataset.kind), dataset.table, []
    for key, entry in (*numbered("edit", plan.edit), *numbered("add", plan.add)):
        # Every edit finds its rows in the data as it was read, so that no edit disturbs another.
        rows = _matching_rows(dataset, entry.where, key) if isinstance(entry, Edit) else [len(table)]
        action, where = ("edit", entry.where) if isinstance(entry, Edit) else ("add", "")
        deed = _change_record(action, where, entry.reason, key)
        with at_key(f"{key}.set"):
            if not entry.set:
                raise InputError(say("Give a column and its value, as in set = {{ fc_mpa = 27.5 }}."))
            given = entry.set if isinstance(entry, Edit) else {"specimen": None, **entry.set}
            after = edited(table, kind, {(row, column): value for row in rows for column, value in given.items()})
        changes.append(TableChange(deed, Patch.between(table, after).cells))
        table = after
    warnings = list(dataset.warnings)
    if count := len({cell.position for change in changes for cell in change.cells}):
        warnings = [
            *without_resolved_warnings(replace(dataset, table=table), dataset.table).warnings,
            Statement("study-edits", name=dataset.name, count=count),
            *new_warnings(dataset.table, table, kind),
        ]
    for key, exclusion in numbered("exclude", plan.exclude):
        check_excludable(dataset)
        rows = _matching_rows(replace(dataset, table=table), exclusion.where, key)
        deed, already_excluded = _change_record("exclude", exclusion.where, exclusion.reason, key), is_excluded(table)
        after = with_values(table, {(row, EXCLUSION): deed.reason for row in rows if not already_excluded[row]})
        changes.append(TableChange(deed, Patch.between(table, after).cells))
        table = after
    revision = dataset.revision if content_hash(table) == content_hash(dataset.table) else ""
    changed = replace(dataset, table=table, warnings=tuple(warnings), revision=revision)
    return changed, [change for change in changes if change.cells]


def changes_of(changes: Sequence[TableChange]) -> pd.DataFrame:
    """Each cell that was edited or added, with its reason."""
    edits = (change for change in changes if change.deed.action != "exclude")
    cells = [cell._asdict() | {"reason": change.deed.reason} for change in edits for cell in change.cells]
    return pd.DataFrame(cells, columns=CHANGE_COLUMNS, dtype=object)


def exclusions_of(dataset: Dataset) -> pd.DataFrame:
    """Every excluded test, whether the study, the store or the file excluded it."""
    rows = dataset.table[is_excluded(dataset.table)].reindex(columns=["specimen", "series", EXCLUSION])
    return rows.rename(columns={EXCLUSION: "reason"}).astype(object)


def _matching_rows(dataset: Dataset, where: str, key: str) -> list[int]:
    with at_key(f"{key}.where"):
        if not where.strip():
            raise InputError(say("Say which rows, as in specimen = 'S1'. For every row, give true."))
        return filtered(dataset, where).index.tolist()


def _change_record(action: str, where: str, reason: str, key: str) -> Deed:
    with at_key(f"{key}.reason"):
        return deed_of(action, where, reason)
