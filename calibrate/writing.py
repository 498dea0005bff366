"""Writing a file whole or not at all."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from calibrate.errors import InputError
from calibrate.messages import say


def write_whole(path: Path, content: str | bytes) -> None:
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
        raise InputError(
            say(
                "{path} cannot be written: {reason}. Close it if it is open in another program, or name another file.",
                path=path,
                reason=error.strerror or type(error).__name__,
            )
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_replaceable(path: Path) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(say("{path} is not an ordinary file. Name a file to write.", path=path))
    with path.open("rb") as file:
        if file.read(12)[8:] == b"DUCK":
            raise InputError(say("{path} is a store, and will not be overwritten. Choose another name.", path=path))
