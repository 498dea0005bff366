"""Buttons and downloads that use what is in the controls at the moment of the click.

A callback, or a file that is made on request, would hold the values of the run before the click. So a click is only
noted, and the next run, which has the new values, acts on it when it comes to the button.
"""

import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from screens.core.visit import visit

_SECONDS_TO_FETCH = 120


@dataclass(frozen=True)
class Delivery:
    """A file that was asked for. The browser fetches it by pressing a hidden button."""

    name: str
    content: str | bytes
    made: float


def is_pressed(label: str, name: str, seen: Any = None, widget: Callable[..., Any] = st.button, **look: Any) -> bool:
    """Draw a button, and return whether a press is waiting. A press outlasts interrupted runs, until `take` is called.

    `seen` is what the button stands for on the screen, such as the number of the change that Undo would reverse. `take`
    gives it back as it was when the visitor pressed. `look` holds the widget's keyword arguments.
    """
    pressed = visit().pressed
    key = name if seen is None else f"{name}-{zlib.crc32(repr(seen).encode())}"
    widget(label, key=key, on_click=partial(pressed.setdefault, name, seen), **look)
    return name in pressed


def take(name: str) -> Any:
    """Consume a press, and return the button's `seen`. Act at once: any call to Streamlit can interrupt the run."""
    return visit().pressed.pop(name)


def button(label: str, name: str, **look: Any) -> bool:
    """True once for each click."""
    if pressed := is_pressed(label, name, **look):
        take(name)
    return pressed


def download(label: str, file_name: str, make: Callable[[], str | bytes], **look: Any) -> None:
    """A button that makes its file only when it is pressed."""
    name, deliveries = look.pop("name", f"download-{file_name}"), visit().deliveries
    if is_pressed(label, name, icon=":material/download:", **look):
        with st.spinner(label):
            take(name)
            deliveries.append(Delivery(file_name, make(), time.monotonic()))


def deliver() -> None:
    """Draw a hidden download button for each file that was made lately. gestures.js presses each of them once."""
    deliveries = visit().deliveries
    deliveries[:] = [delivery for delivery in deliveries if time.monotonic() - delivery.made < _SECONDS_TO_FETCH]
    for delivery in deliveries:
        st.download_button(
            delivery.name, delivery.content, delivery.name, key=f"delivery-{delivery.made}", on_click="ignore"
        )
