"""A user's text and lists, cut short for a message or quoted for a shell."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say

_MAX_CHARACTERS = 40


def short_text(value: object) -> str:
    """A cell or a header, short and on one line."""
    text = f"{value:.10g}" if isinstance(value, float) else " ".join(str(value).split())
    text = "".join(letter if letter.isprintable() else "\ufffd" for letter in text[: _MAX_CHARACTERS + 1])
    return text if len(text) <= _MAX_CHARACTERS else text[: _MAX_CHARACTERS - 1] + "…"


def short_list(items: Sequence[Any] | Array, most: int = 5) -> str:
    """The first few of a list, and how many more there are."""
    first = ", ".join(short_text(item) for item in items[:most])
    return first if len(items) <= most else say("{items} and {count:,} more", items=first, count=len(items) - most)


def storable(text: str) -> str:
    """The stripped text. NUL and lone surrogates, which a terminal in another code page can pass, are refused."""
    if re.search("[\0\ud800-\udfff]", text):
        raise InputError(say("'{text}' holds characters that cannot be stored. Type it again.", text=short_text(text)))
    return text.strip()


def option_words(options: Mapping[str, object]) -> list[str]:
    """Options as a command's words. A list repeats its option, a dict gives NAME=VALUE, and True a flag."""
    parts: list[str] = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(given, dict):
            given = [f"{key}={value}" for key, value in given.items()]
        if given is True:
            parts.append(flag)
        elif isinstance(given, list | tuple):
            parts += [word for value in given for word in (flag, str(value))]
        elif given is not None and given is not False and given != "":
            parts += [flag, str(given)]
    return parts
