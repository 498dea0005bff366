"""Getting one public file, from its address or from a folder, and checking it."""

import hashlib
import os
import time
from io import BytesIO
from pathlib import Path
from typing import Any

import pooch
from requests import exceptions

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.specimens.sources import RemoteFile

HOST = "https://raw.githubusercontent.com"

_PAUSES = (0.5, 2.0)
"""Seconds before each further attempt."""
_RETRY_STATUSES = (408, 429, 500, 502, 503, 504)


class UnreachableError(InputError):
    """The server gave no answer at all, so no other file will come from it either."""


def is_intact(file: RemoteFile, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == file.sha256


def from_folder(file: RemoteFile, folder: Path) -> tuple[bytes, list[str]]:
    """The file's content, and a note if its line ends had to be put back."""
    place = folder / file.name
    try:
        content = place.read_bytes()
    except OSError as error:
        raise InputError(
            say("Cannot read {place}. The folder must hold the public files under their own names.", place=place)
        ) from error
    if is_intact(file, content):
        return content, []
    with_lf = content.replace(b"\r\n", b"\n")
    for restored in (with_lf, with_lf.replace(b"\n", b"\r\n")):
        if is_intact(file, restored):
            note = say(
                "The line ends of {place} were changed between LF and CRLF, as git does on Windows. With them put "
                "back, it has the expected checksum.",
                place=place,
            )
            return restored, [note]
    raise _checksum_error(str(place), content)


def from_network(file: RemoteFile) -> bytes:
    """The file's content. A broken connection, a busy server and a cut transfer are tried again."""
    address = f"{os.environ.get('SHEARCAL_MIRROR', HOST).rstrip('/')}/{file.path}"
    for pause in (*_PAUSES, None):
        try:
            pooch.HTTPDownloader(timeout=30)(address, received := BytesIO(), None)
        except OSError as error:
            response = getattr(error, "response", None)
            failure = _download_error(address, error)
            if response is not None and response.status_code not in _RETRY_STATUSES:
                raise failure from error
        else:
            if is_intact(file, received.getvalue()):
                return received.getvalue()
            failure = _checksum_error(address, received.getvalue())
        if pause:
            time.sleep(pause)
    raise failure


def _download_error(address: str, error: OSError) -> InputError:
    """The message for a failed download. It is an `UnreachableError` if the server never answered."""
    causes = {
        exceptions.SSLError: say("the server's certificate is not trusted"),
        exceptions.ProxyError: say("the proxy refused"),
        exceptions.Timeout: say("no answer in time"),
        exceptions.ConnectionError: say("no connection"),
    }
    cause = next((text for kind, text in causes.items() if isinstance(error, kind)), "")
    response = getattr(error, "response", None)
    return (UnreachableError if cause else InputError)(
        say(
            "Could not download {place} ({cause}). Check the connection, or get the files another way and use "
            "`shearcal data fetch --from DIR`.",
            place=address,
            cause=cause or _status(response),
        )
    )


def _checksum_error(place: str, content: bytes) -> InputError:
    """The message for a wrong checksum, with the likely cause as judged from the content."""
    if not content:
        cause = say("It is empty.")
    elif content.lstrip()[:14].lower().startswith((b"<!doctype html", b"<html")):
        cause = say("It is a web page, such as a proxy's login page or the page that shows the file.")
    else:
        cause = say("It was cut short, or changed, as by saving it from a spreadsheet.")
    return InputError(
        say(
            "{place} does not have the expected SHA-256 checksum, so it was not used. {cause} Get it again, unchanged.",
            place=place,
            cause=cause,
        )
    )


def _status(response: Any) -> str:
    return say("the transfer broke off") if response is None else f"HTTP {response.status_code}"
