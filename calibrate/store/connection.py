"""Brief connections to the store's file, with DuckDB's failures turned into advice."""

import os
import random
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import duckdb

from calibrate.errors import InputError
from calibrate.messages import say

Connection: TypeAlias = duckdb.DuckDBPyConnection

# A process cannot hold one file for reading and for writing at once, and file locks do not keep its threads apart.
_THREAD_LOCK = threading.RLock()
_IDLE: list[Connection] = []
"""Empty databases that hold no file, kept for the next reading. Starting one takes longer than reading a dataset."""
_LOCKED = re.compile(r"set lock|conflicting lock|another process|already open", re.IGNORECASE)
_OPEN_IN_THIS_PROCESS = re.compile(r"unique file handle conflict|already attached", re.IGNORECASE)
_DAMAGE = re.compile(r"checksum|corrupt|not a valid DuckDB|could not read (enough|all) bytes", re.IGNORECASE)
_DISK_FULL = re.compile(r"no space|not enough space|disk full|too large|quota", re.IGNORECASE)
_NO_ACCESS = re.compile(r"permission denied|access is denied|read-only file system", re.IGNORECASE)


class StoreError(InputError):
    """The store cannot be used as it is. It has not been changed."""


class CannotWriteError(StoreError):
    """The disk is read-only or full."""


def identifier(name: str) -> str:
    """A name quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def in_memory() -> Connection:
    """An empty database that loads no extensions, spills to no file and sees no Python variables."""
    off = ("autoinstall_known_extensions", "autoload_known_extensions", "python_enable_replacements")
    return duckdb.connect(config={**dict.fromkeys(off, False), "temp_directory": ""})


def attach(connection: Connection, path: Path, alias: str, *, write: bool) -> None:
    """Attach a file, waiting while another process holds it."""
    # The storage version is pinned so that a store outlives a change of DuckDB in either direction.
    options = "STORAGE_VERSION 'v1.2.0'" if write else "READ_ONLY"
    literal = str(path).replace("'", "''")
    deadline = time.monotonic() + float(os.environ.get("SHEARCAL_WAIT", 60))
    while True:
        try:
            connection.execute(f"ATTACH '{literal}' AS {alias} (TYPE duckdb, {options})")
            return
        except (duckdb.IOException, UnicodeDecodeError) as error:
            if not _LOCKED.search(_message(error)) or time.monotonic() > deadline:
                raise
            time.sleep(random.uniform(0.005, 0.05))  # random, so that waiting processes do not retry in step


@contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[Connection]:
    """The store as the default database. What is written is one transaction, committed if the block ends well."""
    with _THREAD_LOCK:
        try:
            with in_memory() if write else _reused() as connection:
                attach(connection, path, "store", write=write)
                connection.execute("USE store")
                if write:
                    connection.begin()
                yield connection
                if write:
                    connection.commit()
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise store_error_for(error, path) from error


@contextmanager
def _reused() -> Iterator[Connection]:
    """An empty database to attach the store to. It then lets go of the file, and is kept unless the use failed."""
    connection = _IDLE.pop() if _IDLE else in_memory()
    try:
        yield connection
        connection.execute("USE memory; DETACH store")
    except BaseException:
        connection.close()
        raise
    _IDLE.append(connection)


if hasattr(os, "register_at_fork"):  # a forked process would get the databases without their threads
    os.register_at_fork(before=_IDLE.clear)


def copy_in_memory(path: Path) -> Connection:
    """A copy of the store that lasts as long as the connection. Use it through `borrowed`."""
    connection = in_memory()
    with borrowed(connection, path):
        attach(connection, path, "disk", write=False)
        connection.execute("ATTACH ':memory:' AS store; COPY FROM DATABASE disk TO store; DETACH disk; USE store")
    return connection


@contextmanager
def borrowed(connection: Connection, path: Path) -> Iterator[Connection]:
    """Use a long-lived connection in one thread at a time, and report its failures as those of the store `path`."""
    with _THREAD_LOCK:
        try:
            yield connection
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise store_error_for(error, path) from error


def copy_to(connection: Connection, target: Path) -> None:
    """Write the whole store to a new file, which appears only when it is complete."""
    with scratch_file(target) as scratch:
        attach(connection, scratch, "copy", write=True)
        connection.execute("COPY FROM DATABASE store TO copy; CHECKPOINT copy; DETACH copy")
        scratch.replace(target)


@contextmanager
def scratch_file(beside: Path) -> Iterator[Path]:
    """A temporary path next to `beside`. It is on the same file system, so the file can be moved in one step."""
    try:
        beside.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".shearcal-", dir=beside.parent, ignore_cleanup_errors=True) as folder:
            yield Path(folder) / beside.name
    except OSError as error:
        raise store_error_for(error, beside) from error


def store_error_for(error: Exception, path: Path) -> StoreError:
    """The advice for a failure.

    Only a checksum or a format error is reported as damage, since a user may delete a store that is called damaged.
    """
    message = _message(error).replace(str(path), path.name)
    detail = message.partition("\n")[0].strip()
    cause = message.replace(path.name, "")
    if _LOCKED.search(cause):
        return StoreError(
            say("Another program is holding the store {path}. Close it there, then try again.", path=path)
        )
    if _OPEN_IN_THIS_PROCESS.search(cause):
        return StoreError(
            say("This program has its own DuckDB connection to the store {path}. Close it, then try again.", path=path)
        )
    if ".wal?" in message:  # DuckDB takes the rest of the path for the parameters of an address
        folder = next((folder for folder in reversed(path.parents) if "?" in folder.name), path)
        return CannotWriteError(
            say(
                "DuckDB cannot write in {folder}, since its name holds a ?. Rename it, or use {option_db}.",
                folder=folder,
            )
        )
    if _DISK_FULL.search(cause):
        return CannotWriteError(
            say("There is no room on the disk for {path}. Free some space, then try again.", path=path)
        )
    if isinstance(error, duckdb.OutOfMemoryException):
        return StoreError(say("There is not enough memory for this. The store {path} is as it was.", path=path))
    if isinstance(error, OSError) or _NO_ACCESS.search(cause):
        return CannotWriteError(
            say("Cannot open {path} ({detail}). Choose another place with {option_db}.", path=path, detail=detail)
        )
    if isinstance(error, duckdb.SerializationException) or _DAMAGE.search(cause):
        return damaged(path, detail)
    return StoreError(
        say(
            "The store {path} could not be used ({detail}). Nothing shows that it is damaged, and it is as it was. "
            "Close other programs that use it and try again, or upgrade the package duckdb.",
            path=path,
            detail=detail,
        )
    )


def _message(error: Exception) -> str:
    """The whole of DuckDB's message. Windows words its part in the local language and code page."""
    return error.object.decode("utf-8", "replace") if isinstance(error, UnicodeDecodeError) else str(error)


def damaged(path: Path, detail: str) -> StoreError:
    return StoreError(
        say(
            "{path} is damaged, or is not a shearcal store ({detail}). It has not been touched. Put a backup in its "
            "place, move it away so that a new store is built, or name another with {option_db}.",
            path=path,
            detail=detail,
        )
    )
