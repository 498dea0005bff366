"""Columns of the user's whose names a later release of shearcal gives a meaning.

Nobody checked the unit or the meaning of such a column when its table was imported, so built-in formulas do not read
it. The store lists the names that shearcal knows in meta.known_columns. A release that knows more names marks those
that an imported table has already as the user's own, in meta.own_columns.
"""

from typing import Any

import duckdb

from calibrate.kinds.core.registry import all_kinds, known_columns
from calibrate.kinds.core.released import released_columns
from calibrate.store.connection import Connection

_TABLES = """
CREATE TABLE meta.known_columns (kind VARCHAR, name VARCHAR);
CREATE TABLE meta.own_columns (dataset VARCHAR, checksum VARCHAR, name VARCHAR);
"""
# A mark holds for as long as the dataset begins with the same file, so also after an edit, an append or an undo.
_MARK = """
INSERT INTO meta.own_columns
SELECT d.name, d.checksums[1], c.column_name FROM meta.datasets d JOIN duckdb_columns() c ON c.table_name = d.name
WHERE c.database_name = 'store' AND c.schema_name = 'main' AND d.origin = 'imported' AND d.kind = ?
AND c.column_name IN (SELECT unnest(?))
"""


def are_marked(connection: Connection) -> bool:
    """Whether the store lists every column name that this release knows, so that `mark` has nothing to do."""
    try:
        return not _newly_known(connection)
    except duckdb.CatalogException:  # every use of the store asks, and this is quicker than looking for the table
        return False


def mark(connection: Connection, store_format: int) -> None:
    """List the newly known column names, and mark them as the user's own in the imported tables that have them.

    `store_format` is the store's format before this upgrade. It tells which names were known if there is no list yet.
    """
    if not _has_tables(connection):
        connection.execute(_TABLES)
        for kind, names in released_columns(store_format).items():
            _add_known_columns(connection, kind, names)
    listed_kinds = {kind for (kind,) in connection.execute("SELECT kind FROM meta.known_columns").fetchall()}
    for kind, names in _newly_known(connection).items():
        if kind in listed_kinds:  # tables of a plugin's kind may be stored before that kind is first listed
            connection.execute(_MARK, [kind, names])
        _add_known_columns(connection, kind, names)


def marked(connection: Connection, facts: dict[str, Any]) -> tuple[str, ...]:
    """The columns of a dataset that are the user's own, although shearcal now knows their names."""
    if facts["origin"] != "imported":
        return ()
    query = "SELECT name FROM meta.own_columns WHERE dataset = ? AND checksum = ?[1] ORDER BY 1"
    return tuple(name for (name,) in connection.execute(query, [facts["name"], facts["checksums"]]).fetchall())


def _has_tables(connection: Connection) -> bool:
    query = "FROM duckdb_tables() WHERE database_name = 'store' AND schema_name = 'meta' AND table_name = 'own_columns'"
    return bool(connection.execute(query).fetchall())


def _newly_known(connection: Connection) -> dict[str, list[str]]:
    """For each kind of specimen, the column names that this release knows and the store does not list yet."""
    listed = set(connection.execute("FROM meta.known_columns").fetchall())
    new = {key: [c for c in known_columns(kind) if (key, c) not in listed] for key, kind in all_kinds().items()}
    return {kind: names for kind, names in new.items() if names}


def _add_known_columns(connection: Connection, kind: str, names: list[str]) -> None:
    connection.execute("INSERT INTO meta.known_columns SELECT ?, unnest(?)", [kind, names])
