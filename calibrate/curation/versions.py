"""A dataset as a whole and over time: its history, undoing, its difference from a file, and merging."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from calibrate.analysis.result import Result
from calibrate.analysis.saved.fitted_data import earlier_revision
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import Data, as_list, open_data
from calibrate.curation.changes import CELL_COLUMNS
from calibrate.errors import InputError
from calibrate.messages import say, say_plural, translate
from calibrate.specimens.changes.difference import difference
from calibrate.specimens.changes.patch import Patch
from calibrate.statements import Statement
from calibrate.store import log
from calibrate.store.history import next_to_undo
from calibrate.store.layout import StoredDataset
from calibrate.store.log import Change, Deed
from calibrate.store.store import Store, in_store

_HISTORY_COLUMNS = ["number", "time", "action", *CELL_COLUMNS, "reason", "subject", "status"]


@dataclass(frozen=True, kw_only=True, eq=False)
class History(Result):
    """What `history` gives: every change to a dataset, with its reason."""

    changes: pd.DataFrame
    """One record for each cell that a change set, or one for a change of the whole table. Times are UTC."""
    next_undo: int | None
    """The number of the change that `undo` would reverse."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Diff(Result):
    """What `diff` gives: the rows and cells in which two tables differ."""

    differences: pd.DataFrame
    """One record for each row that is `removed` or `added`, and for each cell that is `changed`."""
    at_stake: pd.DataFrame
    """Each of your changes that the other table lacks: the value `before` it, yours `after` it, the one `in_file`,
    your `reason`, and whether a replacement `can_keep` it, or else the `obstacle`."""
    revision: str
    """The revision of the dataset that was compared."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Merge(Result):
    """What `merge` gives: the tests that two tables share, and those that were added."""

    repeats: pd.DataFrame
    """Each row that was left out as a repeat, with the row that stands for it, and the reason if that is excluded.
    `match` is "sure" or "probable"."""
    probable: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each row that was kept although it probably repeats another, with that other row."""


@in_store
def history(name: str, *, store: Store | None = None) -> History:
    """Every change to a dataset, the oldest first: when, what it was before, and why.

    Args:
        name: A dataset that is stored, or was removed.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `changes`, and the number of the one that undo would reverse, in `next_undo`.

    Examples:
        >>> changes = calibrate.history("psr-slabs").changes
    """
    all_changes, patches = Store().changes(name)
    # A change that was made again in a new version of the source is listed once, under its later entry.
    listed = [change for change in all_changes if change.status != log.REAPPLIED]
    records = [
        {**vars(change), **cell} for change in listed for cell in _history_records(change, patches.get(change.number))
    ]
    last = next_to_undo(all_changes)
    findings = [
        Statement("history-count", name=name, count=len(listed)) if listed else Statement("no-history", name=name)
    ]
    findings += [Statement("next-undo", **_statement_values(last))] if last else []
    table = pd.DataFrame(records, columns=_HISTORY_COLUMNS, dtype=object).astype({"number": int})
    return History(changes=table, next_undo=last.number if last else None, findings=tuple(findings))


def _history_records(change: Change, patch: Patch | None) -> Iterator[dict[str, object]]:
    """The fields of a change's rows in the history: one row for each cell that it set, or else a single row."""
    if change.action == log.UNDO:
        yield {"subject": say("change {number}", number=change.subject)}
    elif patch and patch.cells:
        for cell in patch.cells:
            yield cell._asdict() | ({"status": "not applied"} if cell.position is None else {})
    elif change.facts_before:
        yield {"before": say_plural("{count} row", "{count} rows", count=json.loads(change.facts_before)["rows"])}
    else:
        yield {}


def _statement_values(change: Change) -> dict[str, object]:
    """The values that fill in a sentence about undoing this change."""
    what = ": ".join(filter(None, (translate(change.action), change.reason or change.subject)))
    return {"number": change.number, "what": what, "name": change.dataset}


@in_store
def undo(name: str, *, number: int | None = None, store: Store | None = None) -> Result:
    """Reverse a dataset's last change, a replacement or a removal included. Each call goes one further back.

    Args:
        name: A dataset that is stored, or was removed.
        number: Undo only if the last change has this number in `history`, and so is not someone else's.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A finding that says which change was reversed.

    Examples:
        >>> _ = calibrate.exclude("psr-slabs", "specimen = 'No.3'", "An example")
        >>> undone = calibrate.undo("psr-slabs")
    """
    return Result(findings=(Statement("undone", **_statement_values(Store().undo(name, number))),))


@in_store
def purge(name: str, *, store: Store | None = None) -> Result:
    """Permanently delete a dataset's earlier versions, or all of a dataset that was removed.

    The corrections, added tests and exclusions that are in force stay, with their old values and reasons.

    Args:
        name: A dataset that is stored, or was removed.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A finding that says how much was forgotten.

    Examples:
        >>> _ = calibrate.import_dataset(calibrate.load("psr-slabs"), "mine", replace=True)
        >>> calibrate.remove_dataset("mine")
        >>> purged = calibrate.purge("mine")
    """
    store = Store()
    fitted = [Calibration.from_json(saved) for saved in store.calibrations().values() if saved.get("data") == name]
    # A purge also forgets that the dataset has changed, so the revisions are looked up first.
    earlier = {record.name: earlier_revision(record, store) for record in fitted}
    purged = Statement("purged", name=name, count=store.purge(name))
    lost = [saved_as for saved_as, revision in earlier.items() if revision and not store.holds_revision(name, revision)]
    return Result(
        findings=(purged,), warnings=tuple(Statement("data-gone", data=name, name=saved_as) for saved_as in lost)
    )


@in_store
def diff(name: str, data: Data, *, store: Store | None = None) -> Diff:
    """What would change if a stored dataset were replaced. Nothing is changed.

    Args:
        name: A stored dataset.
        data: A file's path, another dataset's name, or a DataFrame in the project's columns.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `differences`, and those of your changes that are `at_stake` in a replacement.

    Examples:
        >>> fewer = calibrate.load("psr-slabs").head(30)
        >>> differences = calibrate.diff("psr-slabs", fewer).differences
    """
    from calibrate.specimens.changes.carrying import carry  # pandera is slow to import

    (stored, own_changes), other = Store().load_with_changes(name), open_data(data)
    comparison, carried = difference(stored.table, other.table), carry(stored, own_changes, other)
    finding = Statement("differences" if len(comparison.records) else "no-difference", name=name, **comparison.counts)
    warnings = list(carried.warnings_ahead())
    if stored.kind != other.kind:
        warnings.append(Statement("other-kind", name=name, old=stored.kind, new=other.kind))
    return Diff(
        differences=comparison.records,
        at_stake=carried.at_stake(),
        revision=stored.revision,
        findings=(finding,),
        warnings=(*warnings, *other.warnings),
    )


@in_store
def merge(
    names: Sequence[str],
    name: str,
    *,
    keep_repeats: bool = False,
    drop_probable: bool = False,
    store: Store | None = None,
) -> Merge:
    """Store several datasets as a new one, with each test once. `source_dataset` gives each row's origin.

    Your corrections, added tests and exclusions go into the new dataset's history.

    Args:
        names: Two stored datasets or more, of one kind. Of a test that is in several, the first one's row is kept.
        name: The new dataset's name.
        keep_repeats: Keep every row, also those that seem to be the same test.
        drop_probable: Leave out the probable repeats too, whose values agree only nearly.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `repeats` that were left out and the `probable` ones that were kept, each with the row that it repeats.

    Examples:
        >>> _ = calibrate.import_dataset(calibrate.load("psr-slabs"), "mine", replace=True)
        >>> repeats = calibrate.merge(["psr-slabs", "mine"], "both").repeats
    """
    from calibrate.specimens.changes.merging import merged  # pandera is slow to import

    store, parts = Store(), list(dict.fromkeys(as_list(names)))
    if len(parts) < 2:
        raise InputError(say("A merge needs two different datasets or more."))
    if keep_repeats and drop_probable:
        raise InputError(say("Choose {option_keep_repeats} or {option_drop_probable}, not both."))
    datasets, own_changes = zip(*map(store.load_with_changes, parts), strict=True)
    result = merged(datasets, name, own_changes, keep_repeats=keep_repeats, drop_probable=drop_probable)

    def change(existing: StoredDataset | None) -> StoredDataset:
        """The merged dataset. The names and revisions of its parts stand in for files and checksums."""
        if existing:
            raise InputError(say("There is a dataset {name} already. Choose another name.", name=name))
        revisions = tuple(dataset.revision for dataset in datasets)
        return StoredDataset(result.dataset, "imported", tuple(parts), revisions, own_changes=result.own_changes)

    store.revise(name, change, Deed("merge", ", ".join(parts)))
    finding = Statement("merged", name=name, count=len(result.dataset.table), repeats=len(result.repeats))
    return Merge(
        repeats=result.repeats,
        probable=result.probable,
        findings=(finding,),
        warnings=(*result.warnings, *result.dataset.warnings),
    )
