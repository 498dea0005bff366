"""Opening the store to read or write it. It is first built, or upgraded to this release, if necessary."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from calibrate.store import bundled, layout, own_columns, upgrading
from calibrate.store.connection import CannotWriteError, Connection, borrowed, copy_in_memory, opened, scratch_file
from calibrate.store.layout import FORMAT_VERSION, StoredDataset

_UPGRADED_COPIES: dict[Path, tuple[int, Connection]] = {}
"""For an older store that cannot be written, the time of its last change and an upgraded copy in memory."""
_COARSEST_CLOCK = 3  # seconds: FAT keeps a file's time to 2


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A read-only connection. An older store is upgraded first, in memory only if its file cannot be written."""
    if not path.exists():
        _build(path)
    with opened(path) as connection:
        if _is_current(connection, path):
            yield connection
            return
    changed = path.stat().st_mtime_ns
    if path not in _UPGRADED_COPIES or _UPGRADED_COPIES[path][0] != changed:
        entries = _stale_entries(path)
        try:
            upgrading.upgrade_file(path, entries)
        except CannotWriteError:
            with borrowed(copy_in_memory(path), path) as connection:
                upgrading.upgrade(connection, path, entries)
            _UPGRADED_COPIES[path] = changed, connection
        else:
            with opened(path) as connection:
                yield connection
            return
    with borrowed(_UPGRADED_COPIES[path][1], path) as connection:
        yield connection


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """A connection for one transaction, once the store has been checked for damage and upgraded if necessary."""
    if not path.exists():
        _build(path)
    with opened(path) as connection:
        is_current = _is_current(connection, path)
        layout.read_every_block(connection)
    if not is_current:
        upgrading.upgrade_file(path, _stale_entries(path))
    with opened(path, write=True) as connection:
        yield connection


def file_state(path: Path) -> tuple[int, ...] | None:
    """The file's inode, size and times, as a key for a cache. None if a change might leave them as they are.

    That is so just after a write, as the clock is coarse, and while DuckDB's write-ahead log (.wal) holds changes.
    """
    try:
        file = path.stat()
    except OSError:
        return None
    if time.time() - max(file.st_mtime, file.st_ctime) < _COARSEST_CLOCK or Path(f"{path}.wal").exists():
        return None
    return file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns


def _is_current(connection: Connection, path: Path) -> bool:
    has_format = upgrading.format_of(connection, path) == FORMAT_VERSION
    return has_format and own_columns.are_marked(connection) and not upgrading.stale(connection)


def _stale_entries(path: Path) -> list[StoredDataset]:
    """The bundled datasets to store again. Checking them takes seconds, so the store is closed meanwhile."""
    with opened(path) as connection:
        layout.read_every_block(connection)
        names = upgrading.stale(connection)
    return bundled.entries(names)


def _build(path: Path) -> None:
    """Create a store of the bundled datasets. It is built in a scratch file, so nobody ever sees half a store."""
    entries = bundled.entries(bundled.checksums())
    with scratch_file(path) as scratch:
        with opened(scratch, write=True) as connection:
            layout.create(connection)
            for entry in entries:
                layout.put(connection, entry)
            connection.execute("COMMIT; CHECKPOINT store; BEGIN")
        with suppress(FileExistsError):
            try:
                path.hardlink_to(scratch)
            except OSError:  # another process was quicker, or the file system has no links
                if not path.exists():
                    scratch.rename(path)
