"""The store's format: its tables, and how a dataset is written into them and read back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.registry import all_kinds
from calibrate.messages import say
from calibrate.specimens.changes.own_changes import OwnChange
from calibrate.specimens.changes.patch import content_hash
from calibrate.specimens.dataset import OWN_COLUMNS, Dataset
from calibrate.statements import Statement
from calibrate.store import own_columns
from calibrate.store.connection import Connection, identifier

FORMAT_VERSION = 3

Facts = dict[str, Any]
"""What the store records about a dataset: its row of meta.datasets. `revision` is a hash of its table."""

_TABLES = f"""
CREATE SCHEMA meta;
CREATE TABLE meta.format AS SELECT {FORMAT_VERSION} AS version;
CREATE TABLE meta.datasets (
    name VARCHAR, kind VARCHAR, origin VARCHAR, rows BIGINT, credit VARCHAR, files VARCHAR[], checksums VARCHAR[],
    corrections VARCHAR, default_modes VARCHAR[], warnings VARCHAR[], revision VARCHAR
);
CREATE TABLE meta.calibrations (name VARCHAR, record VARCHAR);
"""
HISTORY_TABLES = """
CREATE SCHEMA past;
CREATE TABLE meta.changes (
    dataset VARCHAR, number BIGINT, time VARCHAR, action VARCHAR, subject VARCHAR, reason VARCHAR, status VARCHAR,
    revision_before VARCHAR, facts_before VARCHAR, shape VARCHAR
);
CREATE TABLE meta.cells (
    dataset VARCHAR, number BIGINT, position BIGINT, series VARCHAR, specimen VARCHAR, column_name VARCHAR,
    before VARCHAR, after VARCHAR
);
"""
LABEL_COLUMNS = """
ALTER TABLE meta.datasets ADD COLUMN title VARCHAR DEFAULT '';
ALTER TABLE meta.datasets ADD COLUMN licence VARCHAR DEFAULT '';
ALTER TABLE meta.datasets ADD COLUMN cites VARCHAR[] DEFAULT [];
ALTER TABLE meta.datasets ADD COLUMN plugin VARCHAR DEFAULT '';
"""
_HAS_ITS_TABLE = """
lower(name) IN (SELECT lower(table_name) FROM duckdb_tables() WHERE database_name = 'store' AND schema_name = 'main')
AND NOT (origin = 'imported' AND lower(name) IN (SELECT lower(name) FROM meta.datasets WHERE origin <> 'imported'))
"""
_SQL_TYPES = {"f": "DOUBLE", "i": "BIGINT", "u": "UBIGINT", "b": "BOOLEAN"}


@dataclass(frozen=True)
class StoredDataset:
    """A dataset to store, with where it came from."""

    dataset: Dataset
    origin: str
    """`bundled`, `downloaded` or `imported`."""
    files: tuple[str, ...]
    checksums: tuple[str, ...]
    corrections: str = ""
    own_changes: tuple[OwnChange, ...] = ()
    """What the user has changed in this table. Only `Store.revise` fills it in, and records it."""
    plugin: str = ""
    """The plugin that gave the dataset, or that defines its kind."""


def create(connection: Connection) -> None:
    """Create the empty tables of a new store."""
    connection.execute(_TABLES + HISTORY_TABLES + LABEL_COLUMNS)
    own_columns.mark(connection, FORMAT_VERSION)


def catalogue(connection: Connection) -> dict[str, Facts]:
    """The datasets that have their own table, by name."""
    return _facts_by_name(connection, f"FROM meta.datasets d WHERE {_HAS_ITS_TABLE}")


def overwritten(connection: Connection) -> dict[str, Facts]:
    """The datasets that are listed but have lost their table, since release 0.2.0 let `walls` replace `Walls`."""
    return _facts_by_name(connection, f"FROM meta.datasets d WHERE NOT ({_HAS_ITS_TABLE})")


def holder_of(stored: Iterable[str], name: str) -> str | None:
    """The name in `stored` that equals `name` apart from letter case, since DuckDB gives both the same table."""
    return next((other for other in stored if other.lower() == name.lower()), None)


def _facts_by_name(connection: Connection, query: str) -> dict[str, Facts]:
    cursor = connection.execute(query)
    keys = [column[0] for column in cursor.description]
    return {row[0]: dict(zip(keys, row, strict=True)) for row in cursor.fetchall()}


def get(connection: Connection, facts: Facts, table: pd.DataFrame | None = None) -> StoredDataset:
    """The dataset that `facts` describe. A given `table`, such as an earlier revision, replaces the stored one."""
    table = connection.execute(f"FROM store.main.{identifier(facts['name'])}").df() if table is None else table
    if user_columns := own_columns.marked(connection, facts):
        table.attrs[OWN_COLUMNS] = user_columns
    modes, revision = tuple(facts["default_modes"]), facts["revision"]
    warnings = tuple(Statement.from_store("stored-warning", text) for text in facts["warnings"])
    dataset = Dataset(facts["name"], facts["kind"], table, facts["credit"], modes, warnings, revision=revision)
    # The facts that the history of an earlier format keeps have no title, licence, citations or plugin.
    label = {
        "title": facts.get("title", ""),
        "licence": facts.get("licence", ""),
        "cites": tuple(facts.get("cites", ())),
    }
    dataset = replace(dataset, is_imported=facts["origin"] == "imported", **label)
    files, checksums = tuple(facts["files"]), tuple(facts["checksums"])
    return StoredDataset(
        dataset, facts["origin"], files, checksums, facts["corrections"], plugin=facts.get("plugin", "")
    )


def put(connection: Connection, entry: StoredDataset) -> None:
    """Write a dataset in place of any of the same name. A name that differs only in letter case is refused."""
    dataset = entry.dataset
    if (holder := holder_of(catalogue(connection), dataset.name)) not in (None, dataset.name):
        raise InputError(say("The name '{name}' is taken by {other}; choose another.", name=dataset.name, other=holder))
    drop(connection, dataset.name)
    if entry.origin == "imported":  # an entry that has lost this table must not appear to own the new one
        connection.execute("DELETE FROM meta.datasets WHERE lower(name) = lower(?)", [dataset.name])
    connection.execute(
        f"CREATE TABLE store.main.{identifier(dataset.name)} AS {_typed_select(connection, dataset.table)}"
    )
    connection.unregister("_incoming")
    identity = [dataset.name, dataset.kind, entry.origin, len(dataset.table), dataset.credit]
    provenance = [list(entry.files), list(entry.checksums), entry.corrections, list(dataset.default_modes)]
    state = [[warning.stored_text for warning in dataset.warnings], content_hash(dataset.table)]
    plugin = entry.plugin or getattr(all_kinds().get(dataset.kind), "plugin", "")
    values = [*identity, *provenance, *state, dataset.title, dataset.licence, list(dataset.cites), plugin]
    connection.execute(f"INSERT INTO meta.datasets VALUES ({', '.join('?' * len(values))})", values)


def as_stored(connection: Connection, table: pd.DataFrame) -> pd.DataFrame:
    """A table in the types that it would have if it were stored and read back."""
    stored = connection.execute(_typed_select(connection, table)).df()
    connection.unregister("_incoming")
    return stored


def _typed_select(connection: Connection, table: pd.DataFrame) -> str:
    """Register a table under neutral column names, and return the SELECT that gives them their names and types."""
    connection.register("_incoming", table.set_axis([f"c{i}" for i in range(table.shape[1])], axis=1))
    typed = (
        f"c{i}::{_SQL_TYPES.get(dtype.kind, 'VARCHAR')} AS {identifier(name)}"
        for i, (name, dtype) in enumerate(table.dtypes.items())
    )
    return f"SELECT {', '.join(typed)} FROM _incoming"


def drop(connection: Connection, name: str) -> None:
    """Take a dataset off the list, and drop its table unless that is another dataset's."""
    if holder_of(catalogue(connection), name) in (None, name):
        connection.execute(f"DROP TABLE IF EXISTS store.main.{identifier(name)}")
    connection.execute("DELETE FROM meta.datasets WHERE name = ?", [name])


def read_every_block(connection: Connection) -> None:
    """DuckDB checks a block only when it reads it, so read them all before trusting the file with a write."""
    tables = connection.execute("SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'store'")
    for schema, table in tables.fetchall():
        connection.execute(f"SELECT max(hash(COLUMNS(*))) FROM {identifier(schema)}.{identifier(table)}").fetchall()
