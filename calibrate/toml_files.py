"""Reading a TOML file that a user wrote."""

import tomllib
from typing import Any

from calibrate.errors import InputError
from calibrate.messages import say


def decoded(content: bytes, name: str) -> dict[str, Any]:
    """Its keys and values. A byte order mark, as Windows writes, is passed over."""
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError(say("{path} is not a TOML file in UTF-8: {cause}.", path=name, cause=error)) from error
