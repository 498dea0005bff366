"""Text for people, in English or Japanese, from one message table.

The English text is the key. `data/messages.csv` holds the Japanese, which is model-translated.
"""

import csv
from contextvars import ContextVar
from functools import cache

from calibrate.files import shipped

LANGUAGE: ContextVar[str] = ContextVar("language", default="en")


@cache
def japanese() -> dict[str, str]:
    """The message table: Japanese by English."""
    with shipped("data", "messages.csv").open(encoding="utf-8", newline="") as file:
        return {row["en"]: row["ja"] for row in csv.DictReader(file)}


def translate(text: str) -> str:
    """Fixed text in the current language; as it is where the table lacks it."""
    return japanese().get(text, text) if LANGUAGE.get() == "ja" else text


def say(template: str, /, **values: object) -> str:
    """A whole sentence in the current language, with its `{fields}` filled in.

    The template is always a literal, so that a test can find it, and so that users' text is never read as one.
    """
    return translate(template).format(**values)
