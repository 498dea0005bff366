"""Upgrading a store to this release: its format, and its bundled datasets."""

from itertools import count
from pathlib import Path

from calibrate.messages import say
from calibrate.specimens.changes.patch import content_hash
from calibrate.store import bundled, layout, own_columns
from calibrate.store.connection import Connection, StoreError, copy_to, damaged, opened
from calibrate.store.layout import FORMAT_VERSION, StoredDataset
from calibrate.store.refreshing import refresh


def format_of(connection: Connection, path: Path) -> int:
    """The store's format version. Raises `StoreError` for a file that is no store, or is of a newer format."""
    format_table = (
        "FROM duckdb_tables() WHERE database_name = 'store' AND schema_name = 'meta' AND table_name = 'format'"
    )
    versions = connection.execute("FROM meta.format").fetchall() if connection.execute(format_table).fetchall() else []
    if len(versions) != 1 or not isinstance(versions[0][0], int):
        raise damaged(path, say("it has no format version"))
    if versions[0][0] > FORMAT_VERSION:
        raise StoreError(
            say(
                "{path} has store format {found}, and this shearcal reads up to {known}. It has not been touched. "
                "Upgrade shearcal, or name another store with {option_db}.",
                path=path,
                found=versions[0][0],
                known=FORMAT_VERSION,
            )
        )
    return versions[0][0]


def stale(connection: Connection) -> list[str]:
    """The bundled datasets that are missing or from another release, unless a user's dataset has the name."""
    stored = layout.catalogue(connection)
    return [
        name
        for name, checksums in bundled.checksums().items()
        if not layout.holder_of(stored, name)
        or (stored.get(name, {}).get("origin") == "bundled" and stored[name]["checksums"] != checksums)
    ]


def upgrade_file(path: Path, entries: list[StoredDataset]) -> None:
    """Upgrade the file in one transaction. A store of an older format is first copied, under the same lock."""
    with opened(path, write=True) as connection:
        if (version := format_of(connection, path)) < FORMAT_VERSION:
            connection.commit()  # a transaction can write to one database only
            stem = f"{path.stem}-format-{version}"
            names = (f"{stem}-{n}{path.suffix}" if n > 1 else stem + path.suffix for n in count(1))
            copy_to(connection, next(copy for copy in map(path.with_name, names) if not copy.exists()))
            connection.begin()
        upgrade(connection, path, entries)


def upgrade(connection: Connection, path: Path, entries: list[StoredDataset]) -> None:
    """Do each step that is still needed, as another process may have done some. `entries` are bundled datasets."""
    own_columns.mark(connection, version := format_of(connection, path))
    if version < 3:  # DuckDB cannot alter a table that the same transaction has updated, so this comes first
        connection.execute(layout.LABEL_COLUMNS)
    if version < 2:
        _from_format_1(connection)
    if version < FORMAT_VERSION:
        connection.execute("UPDATE meta.format SET version = ?", [FORMAT_VERSION])
    for entry in entries:
        if entry.dataset.name in stale(connection):
            refresh(connection, entry)


def _from_format_1(connection: Connection) -> None:
    """Add the history's tables, which format 1 lacks, and replace its random revisions by hashes of the tables."""
    connection.execute(layout.HISTORY_TABLES)
    for name, facts in layout.catalogue(connection).items():
        revision = content_hash(layout.get(connection, facts).dataset.table)
        connection.execute("UPDATE meta.datasets SET revision = ? WHERE name = ?", [revision, name])
