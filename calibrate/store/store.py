"""The store: one DuckDB file of datasets and saved calibrations, which builds itself on first use."""

import hashlib
import inspect
import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import pandas as pd
import platformdirs

from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import all_kinds, get_kind, lacking_kind_error
from calibrate.messages import say, translate
from calibrate.specimens.changes.own_changes import OwnChange
from calibrate.specimens.changes.patch import Patch
from calibrate.specimens.checks.copies import copy_warnings, without_copy_warnings
from calibrate.specimens.checks.noise import table_without_noise
from calibrate.specimens.dataset import Dataset, check_excludable, own_columns_of
from calibrate.specimens.sources import source_of, sources
from calibrate.statements import Statement
from calibrate.store import history, layout, log, name_clashes, refreshing, restoring
from calibrate.store.access import file_state, reading, writing
from calibrate.store.connection import Connection, copy_to, identifier, opened
from calibrate.store.layout import Facts, StoredDataset
from calibrate.store.log import Change, Deed
from calibrate.store.queries import sql
from calibrate.store.upgrading import format_of


class NotDownloadedError(InputError):
    """A public dataset that this store does not hold yet."""


def default_path() -> Path:
    return Path(os.environ.get("SHEARCAL_DB") or platformdirs.user_data_path("shearcal", False) / "shearcal.duckdb")


_CHOSEN_PATH: ContextVar[Path | None] = ContextVar("store", default=None)
_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def in_store(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """A decorator: while the function runs, a bare `Store()` at any depth opens its keyword argument `store`."""

    @wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Answer:
        bound = inspect.signature(function).bind(*args, **kwargs)  # the store may be given by its position
        given: Any = bound.arguments.get("store")
        if given is None:
            return function(*args, **kwargs)
        store = bound.arguments["store"] = given if isinstance(given, Store) else Store(given)
        token = _CHOSEN_PATH.set(store.path)
        try:
            return function(*bound.args, **bound.kwargs)
        finally:
            _CHOSEN_PATH.reset(token)

    return call


def check_name(name: str) -> None:
    """Names of datasets and calibrations have no dots or slashes, so that they are never taken for paths."""
    if not re.fullmatch(r"[^\W_][\w-]{0,63}", name):
        raise InputError(say("'{name}' cannot be a name. Use up to 64 letters, digits, - and _.", name=name))


class Store:
    """Each method opens the file for a moment, so commands and the dashboard can share it."""

    def __init__(self, path: str | Path | None = None) -> None:
        self.path = Path(path or _CHOSEN_PATH.get() or default_path()).expanduser().absolute()

    def datasets(self) -> pd.DataFrame:
        """Every dataset, stored or still to be downloaded; `rows` is missing for those."""
        with reading(self.path) as connection:
            stored = layout.catalogue(connection)
        listing = []
        for name in dict.fromkeys([*sources(), *sorted(stored)]):
            facts: dict[str, Any] = {"origin": "not downloaded", "rows": None, "files": []} | stored.get(name, {})
            if facts["origin"] == "imported" or name not in sources():
                facts["title"] = facts["title"] or ", ".join(facts["files"])
            else:
                source = sources()[name]
                words = {key: translate(getattr(source, key)) for key in ("title", "credit", "corrections")}
                facts |= {"name": name, "kind": source.kind, "licence": source.licence_name, **words}
            listing.append(facts | {"plugin": facts.get("plugin", "")})
        columns = ["name", "kind", "rows", "origin", "title", "credit", "corrections", "licence", "plugin"]
        return pd.DataFrame(listing)[columns].astype({"rows": "Int64"})

    def load(self, name: str) -> Dataset:
        """A dataset as it is now, with the user's changes and with the warnings that apply to it.

        After an edit, the import's warnings whose cause was corrected are dropped, and there are new ones for derived
        cells that the edit has left out of date.
        """
        with reading(self.path) as connection:
            entry = layout.get(connection, self._facts(connection, name))
            is_imported = entry.origin == "imported"
            warnings = (
                name_clashes.clash_warnings(name) if is_imported else refreshing.change_warnings(connection, name)
            )
            if user_columns := own_columns_of(entry.dataset.table):
                warnings.append(
                    Statement(
                        "name-of-known-column", name=name, columns=", ".join(user_columns), count=len(user_columns)
                    )
                )
            dataset = _prepare_dataset(entry, warnings)
            changes = log.in_force(log.changes(connection, name))
            is_edited = any(change.action not in ("exclude", "include") for change in changes)
            last_changed = log.last_changed(connection, name) if is_edited else {}
        if not (is_edited or (changes and entry.dataset.warnings)):
            return dataset
        # The reader, which these need, is slow to import.
        from calibrate.specimens.changes.deriving import links_of
        from calibrate.specimens.changes.mended import without_resolved_warnings
        from calibrate.specimens.changes.stale import latest_edits, outdated_warnings

        as_imported = self.load_source(name).table
        dataset = without_resolved_warnings(dataset, as_imported)
        links = links_of(as_imported, get_kind(dataset.kind)) if last_changed else []
        outdated = outdated_warnings(dataset.table, links, latest_edits(last_changed, links))
        return replace(dataset, warnings=(*dataset.warnings, *outdated))

    def last_changed(self, name: str) -> dict[tuple[int, str], int]:
        """For each cell that the user has set, by its position and column, the number of the last change to it."""
        with reading(self.path) as connection:
            return log.last_changed(connection, name)

    def hidden(self) -> dict[str, Statement]:
        """The public datasets that cannot be stored, since one of the user's has the name, each with the advice."""
        with reading(self.path) as connection:
            stored = layout.catalogue(connection)
        clashes = {
            name: user_dataset for name in sources() if (user_dataset := name_clashes.clashing_dataset(stored, name))
        }
        return {
            name: Statement("name-of-public-dataset", name=user_dataset, public=name)
            for name, user_dataset in clashes.items()
        }

    def losses(self) -> list[Statement]:
        """A warning for each of the user's datasets that an earlier release overwrote."""
        with reading(self.path) as connection:
            return list(name_clashes.overwritten_warnings(connection, self.path).values())

    def load_revision(self, name: str, revision: str) -> Dataset | None:
        """A dataset as it was, unless this store never held that revision or it was purged."""
        with reading(self.path) as connection:
            entry = history.at_revision(connection, name, revision)
        return _prepare_dataset(entry, ()) if entry else None

    def load_source(self, name: str) -> Dataset:
        """A dataset without the user's exclusions, edits and added tests."""
        with reading(self.path) as connection:
            return _prepare_dataset(history.source(connection, self._facts(connection, name)), ())

    def load_with_changes(self, name: str) -> tuple[Dataset, list[OwnChange]]:
        """A dataset, and the cells in which the user has made it differ from its files."""
        while True:
            dataset = self.load(name)
            with reading(self.path) as connection:
                if self._facts(connection, name)["revision"] == dataset.revision:  # otherwise it changed meanwhile
                    return dataset, log.own_changes(connection, name)

    def load_with_history(self, name: str) -> tuple[Dataset, tuple[list[Change], dict[int, Patch]]]:
        """A dataset, and its record as `changes` gives it, at one moment."""
        while True:
            record, dataset = self.changes(name), self.load(name)
            if self.changes(name) == record:
                return dataset, record

    def holds_revision(self, name: str, revision: str) -> bool:
        """Whether an earlier revision can still be loaded."""
        with reading(self.path) as connection:
            return any(change.revision_before == revision for change in log.changes(connection, name))

    def revisions(self, name: str) -> tuple[str | None, str | None]:
        """A dataset's revision before its first recorded change, and now. None where there is no dataset."""
        with reading(self.path) as connection:
            current, changes = layout.catalogue(connection).get(name, {}).get("revision"), log.changes(connection, name)
        return changes[0].revision_before if changes else current, current

    def revision(self) -> str:
        """A text that changes whenever anything in the store does: the key for a cache."""
        with reading(self.path) as connection:
            marks = connection.execute(
                "SELECT d::VARCHAR FROM meta.datasets d UNION ALL SELECT name || record FROM meta.calibrations "
                "UNION ALL SELECT [dataset, count(*)::VARCHAR]::VARCHAR FROM meta.changes GROUP BY dataset ORDER BY 1"
            ).fetchall()
        return hashlib.sha256(repr(marks).encode()).hexdigest()

    def put(self, *entries: StoredDataset) -> None:
        """Store public datasets, all or none. The user's changes to each are made again."""
        with writing(self.path) as connection:
            for entry in entries:
                refreshing.refresh(connection, entry)

    def revise(
        self,
        name: str,
        change: Callable[[StoredDataset | None], StoredDataset],
        deed: Deed,
        earlier: restoring.Record | None = None,
    ) -> None:
        """Create or replace a user's whole dataset with `change(existing)`, where `existing` is None for a new name.

        Reading and writing are one transaction, so no other writer can come between. `earlier` is the history that
        came with a package. It is restored if the name has none here; otherwise only the changes in force are recorded.
        """
        check_name(name)
        with writing(self.path) as connection:
            facts = layout.catalogue(connection).get(name)
            if not facts or facts["origin"] != "imported":
                reserved = [other for other, source in sources().items() if not source.is_addition]
                _check_name_is_free(name, [*reserved, *layout.catalogue(connection)])
            own_changes = tuple(log.own_changes(connection, name))
            existing = replace(layout.get(connection, facts), own_changes=own_changes) if facts else None
            if earlier and not (facts or log.changes(connection, name)):
                restoring.restore(connection, change(None), earlier, deed)
            else:
                log.change_whole(connection, name, change(existing), deed)

    def label(self, name: str, facts: Mapping[str, str]) -> None:
        """Set the `credit`, `licence` or `title` of a dataset of the user's."""
        with writing(self.path) as connection:
            if self._facts(connection, name)["origin"] != "imported":
                raise InputError(
                    say("{name} is not your own dataset, so it keeps its source's credit and licence.", name=name)
                )
            for key, text in facts.items():
                connection.execute(f"UPDATE meta.datasets SET {identifier(key)} = ? WHERE name = ?", [text, name])

    def amend(self, name: str, change: Callable[[Dataset], pd.DataFrame], deed: Deed) -> Patch:
        """Store the table `change(dataset)` as a change of cells, in one transaction, and return its patch."""
        with writing(self.path) as connection:
            entry = layout.get(connection, self._facts(connection, name))
            _check_kind_is_known(entry)
            if deed.action in ("exclude", "include"):
                check_excludable(entry.dataset)
            # `change` sees the table as `load` gives it, so that rounding noise is not recorded as a change.
            cleaned = replace(entry.dataset, table=table_without_noise(entry.dataset.table, entry.dataset.kind))
            patch = Patch.between(cleaned.table, change(cleaned))
            if not patch.cells:
                raise InputError(say("{name} holds these values already, so nothing was changed.", name=name))
            history.change_cells(connection, entry, patch.starting_from(entry.dataset.table), deed)
        return patch

    def remove(self, name: str, reason: str = "") -> None:
        """Remove a dataset, so that `undo` can bring it back. One that has lost its table is purged instead."""
        with writing(self.path) as connection:
            if name in layout.overwritten(connection):
                layout.drop(connection, name)
                history.purge(connection, name)
                return
            if self._facts(connection, name)["origin"] == "bundled" and name in sources():
                raise InputError(say("{name} comes with shearcal and cannot be removed.", name=name))
            log.change_whole(connection, name, None, Deed.checked("remove", "", reason))

    def changes(self, name: str) -> tuple[list[Change], dict[int, Patch]]:
        """A dataset's record, also after its removal, and the patches by their change's number."""
        with reading(self.path) as connection:
            changes = self._changes(connection, name)
            return changes, log.patches(connection, name, changes)

    def removed(self) -> list[str]:
        """The datasets that are gone but not purged."""
        with reading(self.path) as connection:
            names = "SELECT dataset FROM meta.changes EXCEPT SELECT name FROM meta.datasets ORDER BY 1"
            return [name for (name,) in connection.execute(names).fetchall()]

    def undo(self, name: str, expected: int | None = None) -> Change:
        """Reverse a dataset's last change, and return it. `expected` is the number that it must have."""
        with writing(self.path) as connection:
            self._changes(connection, name)  # raises for an unknown name
            if name in layout.overwritten(connection):
                self._facts(connection, name)  # raises, with advice on the lost table
            if name not in (stored := layout.catalogue(connection)):  # its name may have been taken since its removal
                _check_name_is_free(name, [other for other in stored if stored[other]["origin"] == "imported"])
            return history.undo(connection, name, expected)

    def purge(self, name: str) -> int:
        """Delete a dataset's history, except the changes in force. Returns the number of entries deleted."""
        with writing(self.path) as connection:
            self._changes(connection, name)
            return history.purge(connection, name)

    def query(self, statement: str, seconds: float) -> pd.DataFrame:
        """Run one SELECT on a copy of the store in memory, where it can reach no file."""
        with reading(self.path) as connection:
            stored = layout.catalogue(connection)
            # Of two names that a query spells alike, the first is meant, so the user's own come first.
            names = [("main", name) for name in sorted(stored, key=lambda name: stored[name]["origin"] != "imported")]
            names += [("meta", name) for name in ("datasets", "calibrations", "format", "changes", "cells")]
            tables = {
                (schema, name): connection.execute(f"FROM store.{schema}.{identifier(name)}").df()
                for schema, name in names
            }
        for name, facts in stored.items():
            if facts["kind"] in all_kinds():  # its plugin may be gone
                tables["main", name] = table_without_noise(tables["main", name], facts["kind"])
        return sql.query(tables, statement, seconds)

    def backup(self, target: Path) -> None:
        """Write a whole, checked copy that is itself a store."""
        if target.exists():
            raise InputError(say("{path} exists already; choose another name for the backup.", path=target))
        with reading(self.path) as connection:
            copy_to(connection, target)

    def calibrations(self) -> dict[str, dict[str, Any]]:
        """The saved calibrations' records, by name."""
        with reading(self.path) as connection:
            rows = connection.execute("SELECT name, record FROM meta.calibrations ORDER BY name").fetchall()
        return {name: json.loads(record) for name, record in rows}

    def calibration_names(self) -> frozenset[str]:
        """The names of the saved calibrations.

        Every use of a built-in model may ask for them, so this is quick, and neither builds nor upgrades the store.
        """
        if not os.path.isfile(self.path):  # noqa: PTH113, since Path.is_file raises where it may not look
            return frozenset()
        state = file_state(self.path)
        return (_calibration_names if state else _calibration_names.__wrapped__)(self.path, state)

    def put_calibration(self, name: str, record: dict[str, Any], *, replace: bool = False) -> None:
        check_name(name)
        text = json.dumps(record, allow_nan=False)
        with writing(self.path) as connection:
            if _delete_calibration(connection, name) and not replace:
                raise InputError(
                    say(
                        "A calibration '{name}' is saved already. Choose another name, or use {option_replace}.",
                        name=name,
                    )
                )
            connection.execute("INSERT INTO meta.calibrations VALUES (?, ?)", [name, text])

    def remove_calibration(self, name: str) -> None:
        with writing(self.path) as connection:
            if not _delete_calibration(connection, name):
                raise unknown_calibration(
                    name, [row[0] for row in connection.execute("FROM meta.calibrations").fetchall()]
                )

    def _facts(self, connection: Connection, name: str) -> Facts:
        """A dataset's row of meta.datasets. If it is not stored, the `InputError` says why and what to do."""
        stored = layout.catalogue(connection)
        if name in stored:
            return stored[name]
        if loss := name_clashes.overwritten_warnings(connection, self.path).get(name):
            raise InputError(loss)
        if name in sources() and (user_dataset := name_clashes.clashing_dataset(stored, name)):
            raise NotDownloadedError(Statement("name-of-public-dataset", name=user_dataset, public=name))
        if name in sources():
            raise NotDownloadedError(say("{name} is not downloaded yet. Get it with `shearcal data fetch`.", name=name))
        if os.path.isfile(name):  # noqa: PTH113, since Path.is_file raises for a name that is too long
            raise InputError(say("'{name}' is a file, and this needs a stored dataset. Import it first.", name=name))
        if history.next_to_undo(log.changes(connection, name)):
            hint = say("It was removed, and {option_undo} brings it back.")
        else:
            hint = suggestion(name, [*sources(), *stored]) or say("`shearcal data list` shows them.")
        raise InputError(say("There is no dataset or file '{name}'. {hint}", name=name, hint=hint))

    def _changes(self, connection: Connection, name: str) -> list[Change]:
        """A dataset's changes. Raises `InputError` for a name that is neither stored nor in the record."""
        changes = log.changes(connection, name)
        if not changes:
            self._facts(connection, name)
        return changes


def unknown_calibration(name: str, known: Sequence[str]) -> InputError:
    hint = suggestion(name, known) or say("`shearcal calibration list` shows the saved ones.")
    return InputError(say("There is no saved calibration '{name}'. {hint}", name=name, hint=hint))


def _check_name_is_free(name: str, taken: Sequence[str]) -> None:
    for other in taken:
        if name_clashes.are_alike(other, name):
            raise InputError(say("The name '{name}' is taken by {other}; choose another.", name=name, other=other))


def _check_kind_is_known(entry: StoredDataset) -> None:
    if entry.dataset.kind not in all_kinds():
        raise lacking_kind_error(entry.dataset.name, entry.dataset.kind, entry.plugin)


def _prepare_dataset(entry: StoredDataset, warnings: Sequence[Statement]) -> Dataset:
    """A stored dataset ready for analysis: rounding noise removed, and `warnings` added.

    Only a user's dataset is searched for duplicate rows, and only a public one has a caution about its series.
    """
    _check_kind_is_known(entry)
    dataset, source = entry.dataset, source_of(entry.dataset)
    caution = source.series_caution if source else ""
    if source:
        dataset = replace(
            dataset, title=source.title, credit=source.credit, licence=source.licence_name, cites=(source.name,)
        )
    # Earlier releases stored noise. It stays on the disk, since the revisions in their records are hashes of it.
    table = table_without_noise(dataset.table, dataset.kind)
    copies = [] if source else copy_warnings(table, dataset.kind)
    all_warnings = (*without_copy_warnings(dataset.warnings), *copies, *warnings)
    return replace(dataset, table=table, warnings=all_warnings, series_caution=caution)


@lru_cache(maxsize=8)
def _calibration_names(path: Path, state: tuple[int, ...] | None) -> frozenset[str]:
    """`state`, from `file_state`, serves only as the key of the cache. Without one, the caller bypasses the cache."""
    with opened(path) as connection:
        format_of(connection, path)
        return frozenset(name for (name,) in connection.execute("SELECT name FROM meta.calibrations").fetchall())


def _delete_calibration(connection: Connection, name: str) -> bool:
    """Delete a calibration, and return whether there was one."""
    return connection.execute("DELETE FROM meta.calibrations WHERE name = ?", [name]).fetchall() != [(0,)]
