"""The one owner of a visitor's state. The address and the widgets only show what it holds.

Streamlit breaks off a run when the next event arrives, forgets a widget that is not drawn, and sends the browser's
idea of every widget with each event. None of that reaches this object, which changes only when the visitor does
something.
"""

from collections.abc import Callable
from contextvars import ContextVar
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import streamlit as st


@dataclass
class Choice:
    """What carries from page to page. Each field is a parameter of the address."""

    data: str = ""
    model: list[str] | None = None
    """None until the visitor or the address chooses."""
    where: str = ""
    modes: list[str] = field(default_factory=list)
    with_excluded: bool = False
    specimen: str = ""
    series: str = ""
    lang: str = ""

    def open_dataset(self, name: str) -> None:
        """Models, filter and specimen belong to one dataset, so they start afresh."""
        self.data, self.model, self.where, self.modes, self.specimen, self.series = name, None, "", [], "", ""
        self.with_excluded = False


@dataclass
class Control:
    """A widget that the browser has, or is about to have."""

    key: str
    shown: Any
    """The value that it was given, or last reported."""
    labels: tuple[str, ...]
    """The labels of its options. The browser knows an option by its label."""
    on_change: Callable[[Any], None]
    is_view: bool = False
    """Whether it switches between the views of a page."""
    has_arrived: bool = False
    """Whether a completed run has drawn it."""
    was_left: bool = False
    """Whether the visitor has left its page or view since then. The browser may have dropped it, with its value."""


@dataclass
class Visit:
    choice: Choice = field(default_factory=Choice)
    values: dict[str, Any] = field(default_factory=dict)
    """What was entered, by the name of its control, and work in progress, such as the typing in a grid."""
    asked: dict[str, list[str]] = field(default_factory=dict)
    """What the address gave for controls that have not been drawn yet."""
    addresses: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    """The last address that was written for each page."""
    controls: dict[str, Control] = field(default_factory=dict)
    generations: dict[str, int] = field(default_factory=dict)
    """How often each control has been replaced."""
    pressed: dict[str, Any] = field(default_factory=dict)
    """The buttons that were pressed and have not acted yet, each with what the visitor saw."""
    overdue: set[str] = field(default_factory=set)
    """The pressed buttons whose run was interrupted."""
    outcomes: dict[str, Any] = field(default_factory=dict)
    deliveries: list[Any] = field(default_factory=list)
    results: dict[str, tuple[str, Any]] = field(default_factory=dict)
    page: str = ""
    revision: tuple[str, Any] | None = None
    file_state: Any = None

    # The rest belongs to one run.
    drawn: set[str] = field(default_factory=set)
    on_page: dict[str, Any] = field(default_factory=dict)
    """The controls that go into the address."""
    places: dict[str, Any] = field(default_factory=dict)
    """The parts of the frame that a page may draw in."""
    pages: dict[str, Any] = field(default_factory=dict)
    has_deferred: bool = False
    """Whether a change waits until a button has acted."""

    def take(self, control: Control, reported: Any) -> bool:
        """Accept what the browser reports of a control, and return whether that changed anything.

        A button must act on the controls as they were when it was pressed, and in the view where it stands. So a later
        change, or a switch of view, is deferred until the button has acted.
        """
        if reported == control.shown:
            return False
        if self.overdue & self.pressed.keys() or (self.pressed and control.is_view):
            self.has_deferred = True
            return False
        control.shown = reported = deepcopy(reported) if isinstance(reported, dict) else reported
        control.on_change(reported)
        if control.is_view:
            self.leave_view()
        return True

    def leave_view(self) -> None:
        for control in self.controls.values():
            control.was_left = True


# Every use of `st.session_state` lets Streamlit break off the run, which must not happen in the middle of an action.
_CURRENT: ContextVar[Visit] = ContextVar("visit")


def visit() -> Visit:
    return _CURRENT.get()


def begin_run() -> Visit:
    """Start a run of the page's script: take in what the visitor changed, also in controls that it will not draw."""
    current: Visit = st.session_state.setdefault("visit", Visit())
    _CURRENT.set(current)
    current.drawn, current.on_page, current.has_deferred = set(), {}, False
    # The dataset's control is drawn first. It is applied last, so that it overrides the controls that depend on it.
    reports = [(each, st.session_state[each.key]) for each in current.controls.values() if each.key in st.session_state]
    for control, reported in reversed(reports):
        current.take(control, reported)
    current.overdue = set(current.pressed)
    return current


def end_run() -> None:
    """Call this once the page is fully drawn. Presses that no button took, and controls not drawn, are dropped."""
    current = visit()
    current.pressed.clear()
    current.overdue.clear()
    current.controls = {name: control for name, control in current.controls.items() if name in current.drawn}
    for control in current.controls.values():
        control.has_arrived, control.was_left = True, False
