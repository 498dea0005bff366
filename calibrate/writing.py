"""Writing a file whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from calibrate.errors import InputError
from calibrate.messages import say


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside `path` and rename, so that a failure leaves an earlier file as it was. Text is UTF-8."""
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        if _is_store(path):
            raise InputError(
                say("{path} is a DuckDB store and will not be overwritten. Choose another name.", path=path)
            )
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise InputError(say("Cannot write {path}: {cause}.", path=path, cause=error.strerror)) from error


def _is_store(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"
