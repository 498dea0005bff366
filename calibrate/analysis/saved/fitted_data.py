"""The tests that a saved calibration was fitted to: whether their dataset has changed, and where they are now."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import as_specimens, including_excluded, select_tests
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.models.core.model import Model
from calibrate.specimens.checks.noise import is_same_revision
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import sources
from calibrate.statements import Statement
from calibrate.store.store import Store

_TEXT_COLUMNS = ["specimen", "reference", "note", "failure_detail"]


def rows_hash(table: pd.DataFrame, words: Sequence[str] = (*_TEXT_COLUMNS, EXCLUSION)) -> str:
    """SHA-256 of all in these rows that can affect a fit, in their order. `words` are the text columns to skip."""
    digest = hashlib.sha256()
    for name in sorted(table.columns.drop(list(words), errors="ignore")):
        column = table[name]
        if column.notna().any():
            numeric = column.dtype.kind in "fiub"
            values = column.to_numpy(float, na_value=np.nan) if numeric else column.astype(object).fillna("")
            digest.update(repr((name, values.tolist())).encode())
    return digest.hexdigest()


def are_same_rows(table: pd.DataFrame, record: Calibration) -> bool:
    """Whether the rows have the record's hash. Release 0.1 hashed `exclusion_reason` too, as a user's own column."""
    return record.rows_hash in (rows_hash(table), rows_hash(table, _TEXT_COLUMNS))


def counts_excluded(record: Calibration) -> bool:
    """Whether the fit included the excluded tests. Release 0.1, whose records list no tests, had no exclusions."""
    return record.with_excluded or record.tests is None


def earlier_revision(record: Calibration, store: Store) -> str | None:
    """The revision of the dataset that the calibration was fitted to, if the dataset has since changed or gone.

    A revision identifies a stored dataset's content. The result is None if that is unchanged, if the fit was to a file
    or a DataFrame, or if this store has never held the dataset. A record of release 0.1 (`tests` is None) names no
    revision, but predates the store's log of changes, so the first revision in that log is taken.
    """
    if not record.data_revision and record.tests is not None:
        return None
    first_revision, current_revision = store.revisions(record.data)
    fitted_revision = record.data_revision or first_revision
    was_ever_stored = first_revision or current_revision or record.data in store.removed()
    return fitted_revision if was_ever_stored and not is_same_revision(fitted_revision, current_revision) else None


def data_changed_warnings(record: Calibration, store: Store) -> list[Statement]:
    """A warning if the dataset has changed since the fit, which says whether the store still has the old state."""
    if not (revision := earlier_revision(record, store)):
        return []
    code = "data-moved-on" if store.holds_revision(record.data, revision) else "data-gone"
    return [Statement(code, data=record.data, name=record.name)]


def filter_warnings(model: Model, record: Calibration, store: Store) -> list[Statement]:
    """A warning if a release before 0.3, whose filters could be wrong, fitted other tests than the filter chooses."""
    options = record.options
    if record.method_revision is not None or not options.where or earlier_revision(record, store):
        return []
    try:
        dataset = including_excluded(store.load(record.data), counts_excluded(record))
    except InputError:  # it was fitted to a file
        return []
    now = 0
    with suppress(InputError):
        tests = select_tests(dataset, options.where, options.modes).table
        now = int((model.capacity(as_specimens(tests, dataset.kind)) > 0).sum())
    if now == (then := record.score("fitted")["n"]):
        return []
    return [Statement("saved-with-other-tests", name=record.name, then=then, now=now, version=record.version)]


def earlier_versions(record: Calibration, store: Store) -> Iterator[Dataset]:
    """The states of its dataset, other than the present one, that a calibration may have been fitted to."""
    if (revision := earlier_revision(record, store)) and (dataset := store.load_revision(record.data, revision)):
        yield dataset
    source = sources().get(record.data)
    # Release 0.1 had this public dataset with fewer columns, and they enter the hash of the rows.
    if source and source.added_columns and not record.data_revision:
        dataset = store.load(record.data)
        yield replace(dataset, table=dataset.table.drop(columns=list(source.added_columns), errors="ignore"))
