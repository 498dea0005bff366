"""Writing a file, or a folder of files, either completely or not at all."""

import os
import re
import shutil
import uuid
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from calibrate.errors import InputError
from calibrate.messages import say


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside `path` and rename, so that a failure leaves an earlier file as it was. Text is UTF-8."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        _check_replaceable(target)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except FileNotFoundError:
        raise InputError(say("There is no folder {folder}. Create it, or name another.", folder=path.parent)) from None
    except OSError as error:
        raise _write_error(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_folder(folder: Path, files: Mapping[str, bytes], earlier: Collection[str], inputs: Collection[Path]) -> None:
    """Write `files`, by their relative paths, in place of the `earlier` output. A failure leaves all as it was.

    Any other file is left alone, and so are the `inputs`, even if they are among the earlier files. The new files are
    first written to a staging folder, so that the swap consists only of renames, which can be reversed.
    """
    root = Path(os.path.realpath(folder))
    replaceable = {name for name in files_inside(folder, earlier) if root / name not in inputs}
    for name in files:
        if not _is_inside(root, name) or (os.path.lexists(root / name) and name not in replaceable):
            advice = say("Move it, or name another folder.")
            if root / name in inputs:
                raise InputError(
                    say("The study reads {path}, and would overwrite it. {advice}", path=folder / name, advice=advice)
                )
            raise InputError(
                say("{path} exists, and is not earlier output of a study. {advice}", path=folder / name, advice=advice)
            )
    staging, moves = root / f".{uuid.uuid4().hex}.part", []
    try:
        for name, content in files.items():
            (staging / "new" / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / "new" / name).write_bytes(content)
        planned = [(root / name, staging / "old" / name) for name in replaceable]
        for source, target in planned + [(staging / "new" / name, root / name) for name in files]:
            target.parent.mkdir(parents=True, exist_ok=True)
            moves.append((source.replace(target), source))
    except BaseException as error:
        for moved, source in reversed(moves):
            moved.replace(source)  # if this fails too, the staging folder stays and holds the earlier files
        shutil.rmtree(staging, ignore_errors=True)
        if isinstance(error, OSError):
            raise _write_error(Path(error.filename or folder), error) from error
        raise
    shutil.rmtree(staging, ignore_errors=True)


def leftover_staging_folders(folder: Path) -> list[Path]:
    """The staging folders that a killed `write_folder` left. Each holds `old` files, and `new` ones not yet moved."""
    found = Path(os.path.realpath(folder)).glob(".*.part")
    return [
        path
        for path in found
        if re.fullmatch(r"\.[0-9a-f]{32}\.part", path.name) and path.is_dir() and not path.is_symlink()
    ]


def move_into(folder: Path, name: str, source: Path) -> None:
    """Move `source` to `name` in the folder, as when a killed run is undone. A name that leads outside is refused."""
    root = Path(os.path.realpath(folder))
    if not _is_inside(root, name):
        advice = say("Move it, or name another folder.")
        raise InputError(
            say("{path} exists, and is not earlier output of a study. {advice}", path=folder / name, advice=advice)
        )
    try:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        source.replace(root / name)
    except OSError as error:
        raise _write_error(folder / name, error) from error


def files_inside(folder: Path, names: Collection[str]) -> list[str]:
    """Those of the names that are files in the folder itself."""
    root = Path(os.path.realpath(folder))
    return [name for name in names if _is_inside(root, name) and (root / name).is_file()]


def _is_inside(root: Path, name: str) -> bool:
    """Whether a name is a path inside the folder, with no symbolic link or `..` on the way."""
    return (
        "\0" not in name and (root / name).is_relative_to(root) and Path(os.path.realpath(root / name)) == root / name
    )


def _write_error(path: Path, error: OSError) -> InputError:
    return InputError(
        say(
            "{path} cannot be written: {reason}. Close it if it is open in another program, or name another file.",
            path=path,
            reason=error.strerror or type(error).__name__,
        )
    )


def _check_replaceable(path: Path) -> None:
    """Refuse to overwrite anything but an ordinary file, or a store: a DuckDB file has "DUCK" in bytes 8 to 11."""
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(say("{path} is not an ordinary file. Name a file to write.", path=path))
    with path.open("rb") as file:
        if file.read(12)[8:] == b"DUCK":
            raise InputError(say("{path} is a store, and will not be overwritten. Choose another name.", path=path))
