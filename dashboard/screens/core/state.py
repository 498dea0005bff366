"""How a page reaches the visit: controls that show and change its values, and results that are remembered.

A run is one execution of the page's script, which Streamlit starts at every event. `look` always holds the keyword
arguments that are passed on to the Streamlit widget.
"""

import os
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from calibrate.messages import LANGUAGE, say
from calibrate.store.access import file_state
from calibrate.store.store import Store
from screens.core.address import from_address
from screens.core.buttons import button
from screens.core.visit import Choice, Control, visit

T = TypeVar("T")


def choice() -> Choice:
    return visit().choice


def language() -> str:
    """The language that the visitor chose, or else the browser's language."""
    return "ja" if (choice().lang or st.context.locale or "").startswith("ja") else "en"


def control(
    widget: Callable[..., Any], label: str, name: str, value: Any, on_change: Callable[[Any], None], /, **look: Any
) -> None:
    """Draw a widget that shows `value`. What the visitor enters goes to `on_change` before the next page is drawn.

    With `value=None` or `index=None` among the widget's keyword arguments, the visitor can empty it.
    """
    labels = tuple(map(str, map(look.get("format_func", str), look.get("options", ()))))
    widget_state = get_or_replace_control(name, value, on_change, labels)
    widget_state.is_view = look.pop("is_view", False)
    initial_keyword = {"selectbox": "index", "multiselect": "default", "segmented_control": "default"}.get(
        widget.__name__, "value"
    )
    if value is None or look.get(initial_keyword, 0) is None:
        # Streamlit lets a widget be emptied only if it starts empty, so its value has to be put in.
        look[initial_keyword] = None
        if widget_state.was_left or not widget_state.has_arrived:
            st.session_state[widget_state.key] = value
    else:
        look[initial_keyword] = list(look["options"]).index(value) if initial_keyword == "index" else value
    report(widget_state, widget(label, key=widget_state.key, **look))


def get_or_replace_control(
    name: str, value: Any, on_change: Callable[[Any], None], labels: tuple[str, ...] = ()
) -> Control:
    """The record of the control `name`, which is marked as drawn in this run.

    If the program has changed its value or its options' labels, it is replaced under a new widget key. The browser then
    shows the new value, and a late event from the old widget cannot overwrite it.
    """
    current = visit()
    widget_state = current.controls.get(name)
    if widget_state is None or widget_state.shown != value or widget_state.labels != labels:
        discard_control(name)
        generation = current.generations.get(name, 0)
        key = f"{name}--{generation}" if generation else name
        widget_state = current.controls[name] = Control(key, value, labels, on_change)
    widget_state.on_change = on_change
    current.drawn.add(name)
    return widget_state


def discard_control(name: str) -> None:
    """The next control of this name is a new widget, whatever the browser still holds of this one."""
    current = visit()
    if current.controls.pop(name, None):
        current.generations[name] = current.generations.get(name, 0) + 1


def report(own: Control, returned: Any) -> None:
    """Pass on the value that a widget `returned`, and start the run again if that changes the control `own`.

    `begin_run` takes most changes, but after an interrupted run Streamlit may report one only as it draws the widget.
    """
    if own.has_arrived and visit().take(own, returned):
        st.rerun()


def choice_widget(widget: Callable[..., Any], label: str, field: str, value: Any, **look: Any) -> None:
    """Draw a widget that shows `value`, and writes what the visitor enters to a field of the choice."""
    control(widget, label, f"choice-{field}", value, partial(setattr, choice(), field), **look)


def persistent_widget(widget: Callable[..., Any], label: str, name: str, default: Any, **look: Any) -> Any:
    """Draw a widget whose value outlasts a change of page or language, and return that value.

    The value is read from the URL and written to it, unless `in_address=False`. A kept value that is not among the
    present options is passed over but not forgotten, so it comes back when its option does.
    """
    current, in_address = visit(), look.pop("in_address", True)
    if in_address and (texts := current.asked.pop(name, None)):
        try:
            put(name, from_address(texts, widget.__name__, default, look))
        except ValueError:
            st.warning(say("A value in the address does not suit its control, which shows its default instead."))
    value = current.values.setdefault(name, default)
    has_fixed_options = "options" in look and not look.get("accept_new_options")
    if has_fixed_options and isinstance(value, list):
        value = [entry for entry in value if entry in look["options"]]
    elif has_fixed_options and value is not None and value not in look["options"]:
        value = default if default in look["options"] else next(iter(look["options"]), None)
    if default is None:
        look["index" if widget.__name__ == "selectbox" else "value"] = None
    control(widget, label, name, value, partial(put, name), **look)
    if in_address and value != default:
        current.on_page[name] = "" if value is None else value
    return value


def select_box(place: Any, label: str, name: str, options: Sequence[Any], default: Any = ..., **look: Any) -> Any:
    """A persistent select box. It starts on its first option unless a default is given."""
    return persistent_widget(
        place.selectbox, label, name, options[0] if default is ... else default, options=options, **look
    )


def text_field(label: str, name: str, default: str = "", **look: Any) -> str:
    """A persistent text field that stays out of the address, such as one for a name or a reason."""
    return persistent_widget(st.text_input, label, name, default, in_address=False, **look).strip()


def file(label: str, name: str, types: Sequence[str] | None = None) -> UploadedFile | None:
    """An uploaded file. It is kept when the visitor switches to another view, although the upload box forgets it."""
    earlier = visit().controls.get(name)
    widget_state = get_or_replace_control(name, earlier.shown if earlier else None, partial(put, name))
    report(widget_state, st.file_uploader(label, types, key=widget_state.key))
    given = persistent_value(name, None)
    with st.container(horizontal=True, vertical_alignment="center"):
        if given and not widget_state.shown:
            st.text(say("The file in use is {name}.", name=given.name), width="content")
            if button(say("Stop using it"), f"aside-{name}", type="tertiary"):
                forget(name)
                st.rerun()
    return given


def put(name: str, value: Any) -> None:
    """Give a `persistent_widget` control a value. It may be on another page."""
    visit().values[name] = value


def forget(name: str) -> None:
    """Put a `persistent_widget` control back to its default."""
    visit().values.pop(name, None)


def persistent_value(name: str, default: Any) -> Any:
    """The value of a `persistent_widget` control that may be on another page."""
    return visit().values.get(name, default)


def read_only() -> bool:
    return bool(os.environ.get("SHEARCAL_READ_ONLY"))


def note_revision() -> None:
    """Note the store's revision, once in each run. It is in every cache key, so new data shows without a restart."""
    store, current = Store(), visit()
    state = file_state(store.path)
    if state is None or state != current.file_state:  # opening the store would slow every click
        current.revision, current.file_state = (str(store.path), store.revision()), state


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """A result shared between visitors, who only read it. `key` must name everything else that it depends on."""
    return _shared_result(repr((visit().revision, LANGUAGE.get(), key)), compute)


def cached_in_session(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """A result cached for this visitor alone, one in each slot. `compute` may draw, for example a progress bar."""
    full_key, results = repr((LANGUAGE.get(), key)), visit().results
    if results.get(slot, (None,))[0] != full_key:
        results[slot] = full_key, compute()
    return results[slot][1]


@st.cache_resource(max_entries=48, show_spinner=False)
def _shared_result(key: str, _compute: Callable[[], T]) -> T:
    """Streamlit does not hash an argument whose name starts with an underscore, so `key` alone finds the result."""
    return _compute()
