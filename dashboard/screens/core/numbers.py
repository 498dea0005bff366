"""Fields for numbers. They hold text, because a browser's number field turns −500 into 500 and 62,5 into 625."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from calibrate.errors import InputError
from calibrate.messages import say
from screens.core.state import control, forget, persistent_value, persistent_widget, put
from screens.core.visit import visit

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‐‑ー", "-"))


def read_number(text: str, label: str) -> float | None:
    """None for an empty field. Full-width digits and a printed minus sign are read, and a comma is refused."""
    if re.search("[⁰¹²³⁴-⁹]", text) is None:  # NFKC would turn 10² into 102
        text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).strip()
    if not text:
        return None
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(
            say(
                "{column} takes a number with a decimal point and no comma, such as 1250.5, not '{text}'.",
                column="“" + label + "”",
                text=text,
            )
        )
    return float(text)


def number_text(place: Any, label: str, name: str, default: float | None = None, **look: Any) -> str:
    """Draw a persistent field for a number, and return its text unparsed, so that bad text cannot cut a form short."""
    if not isinstance(given := persistent_value(name, ""), str):
        put(name, _as_text(given))
    return persistent_widget(place.text_input, label, name, _as_text(default), **look)


def number_field(place: Any, label: str, name: str, default: float | None = None, **look: Any) -> float | None:
    return read_number(number_text(place, label, name, default, **look), label)


def number_control(
    place: Any, label: str, name: str, value: float | None, on_change: Callable[[float | None], None]
) -> None:
    """A field for a `value` that the caller holds. Text that is not a number stops the page until it is corrected.

    The visitor's own text, such as "1e3", stays in the field as long as it means `value`, or cannot be read at all.
    """
    text_key = f"typing-{name}"

    def accept_text(text: str) -> None:
        put(text_key, text)
        with suppress(InputError):
            on_change(read_number(text, label))

    text = persistent_value(text_key, "")
    with suppress(InputError):
        if read_number(text, label) != value:
            text = _as_text(value)
    if name not in visit().controls:
        forget(text_key)
        text = _as_text(value)
    control(place.text_input, label, name, text, accept_text)
    read_number(text, label)  # this raises for bad text, but only after the field is drawn


def _as_text(value: float | None) -> str:
    return "" if value is None else repr(float(value)).removesuffix(".0")
