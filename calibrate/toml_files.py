"""Reading the TOML and JSON that a user wrote."""

import json
import sys
import tomllib
from typing import Any, TypeVar

from calibrate.errors import InputError
from calibrate.messages import say

Document = TypeVar("Document")


class TooLargeError(ValueError):
    """Both formats allow whole numbers that no float can hold."""


def decode_toml(content: bytes, name: str) -> dict[str, Any]:
    """The keys and values of a TOML file. A byte order mark, which Windows may write, is ignored."""
    try:
        return from_toml(content.decode("utf-8-sig"))
    except TooLargeError as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=name, cause=error)) from error
    except (ValueError, RecursionError) as error:
        raise InputError(say("{path} is not a TOML file in UTF-8: {cause}.", path=name, cause=error)) from error


def from_toml(text: str) -> dict[str, Any]:
    """Raises `ValueError` or `RecursionError` for text that cannot be used."""
    return within_range(tomllib.loads(text))


def from_json(text: str | bytes) -> Any:
    """Raises `ValueError` or `RecursionError` for text that cannot be used."""
    return within_range(json.loads(text))


def within_range(document: Document, key: str = "") -> Document:
    """The document, unless it holds a whole number too large for a float. `key` is its dotted path, for the error."""
    if isinstance(document, dict):
        for name, value in document.items():
            within_range(value, f"{key}.{name}" if key else name)
    elif isinstance(document, list):
        for value in document:
            within_range(value, key)
    elif isinstance(document, int) and abs(document) > sys.float_info.max:
        raise TooLargeError(say("the number under '{key}' is too large", key=key))
    return document
