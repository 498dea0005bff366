"""What a visitor has chosen. It lives in the session, and is mirrored in the address so that it can be bookmarked."""

import os
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import streamlit as st

from calibrate.messages import LANGUAGE, say
from calibrate.store.access import file_state
from calibrate.store.store import Store

T = TypeVar("T")
_HUGE = 1e15


@dataclass
class Choice:
    """Each field is a parameter of the address."""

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


def choice() -> Choice:
    return st.session_state["choice"]


def read_address() -> None:
    """Take the view from the address, unless it is the one last written or Streamlit cleared it for a new page."""
    address, memory = {name: st.query_params.get_all(name) for name in st.query_params}, st.session_state
    is_first = "choice" not in memory
    memory["is_new_address"] = not is_first and bool(address) and address != memory.get("address")
    memory["asked"], memory["on_page"] = {}, {}
    if is_first or memory["is_new_address"]:
        given = {f.name: address.pop(f.name) for f in fields(Choice) if f.name in address}
        values: Any = {name: texts if name in ("model", "modes") else texts[-1] for name, texts in given.items()}
        memory["choice"] = Choice(**values | {"with_excluded": values.get("with_excluded") == "True"})
        memory["asked"] = address
    use_language()


def language() -> str:
    """The one that was chosen, or else the browser's."""
    return "ja" if (choice().lang or st.context.locale or "").startswith("ja") else "en"


def use_language() -> None:
    LANGUAGE.set(language())


def write_address() -> None:
    """The choice, and every control on this page that is not at its default."""
    view = {name: value for name, value in vars(choice()).items() if value} | st.session_state["on_page"]
    address = {
        name: list(map(str, value or [""])) if isinstance(value, list) else [str(value)] for name, value in view.items()
    }
    st.session_state["address"] = address
    if address != {name: st.query_params.get_all(name) for name in st.query_params}:
        st.query_params.from_dict(address)


def bound(name: str, value: object) -> dict[str, Any]:
    """Arguments that make a widget show `value` and write what the visitor enters to a field of the choice."""
    key = f"choice-{name}"
    st.session_state[key] = value

    def write() -> None:
        if st.session_state[key] is not None:
            setattr(choice(), name, st.session_state[key])

    return {"key": key, "on_change": write}


def kept(widget: Callable[..., Any], label: str, name: str, default: Any, **look: Any) -> Any:
    """Draw a widget whose value is in the address and outlasts a change of page or language. Returns that value.

    With `in_address=False` it stays out of the address.
    Streamlit forgets a widget that is not drawn, and knows an option by its label, which the language changes.
    """
    memory, in_address = st.session_state, look.pop("in_address", True)
    values, key = memory.setdefault("kept", {}), name + "-ja" * (LANGUAGE.get() == "ja")
    value = memory.get(key, values.get(name, default))
    was_just_entered = key in memory and name in values and value != values[name]
    if in_address and not was_just_entered and (name in memory["asked"] or memory["is_new_address"]):
        texts = memory["asked"].get(name)
        value = _from_address(texts, widget.__name__, default, look) if texts else default
    if "options" in look and isinstance(value, list):
        value = [entry for entry in value if entry in look["options"]]
    elif "options" in look and value is not None and value not in look["options"]:
        value = default
    if key not in memory or memory[key] != value:
        memory[key] = value
    values[name] = widget(label, key=key, **look)
    if in_address and values[name] != default:
        memory["on_page"][name] = "" if values[name] is None else values[name]
    return values[name]


def last_kept(name: str, default: Any) -> Any:
    """The value of a `kept` widget that may be on another page."""
    return st.session_state.get("kept", {}).get(name, default)


def _from_address(texts: list[str], widget: str, default: Any, look: dict[str, Any]) -> Any:
    """A value that does not suit the widget is said to be so, and gives way to the default."""
    text, options = texts[-1], {str(option): option for option in look.get("options", ())}
    if isinstance(default, list) and all(entry in options for entry in texts if entry):
        return [options[entry] for entry in texts if entry]
    if text in options and not isinstance(default, list):
        return options[text]
    if widget in ("toggle", "checkbox") and text in ("True", "False"):
        return text == "True"
    if widget in ("text_input", "text_area"):
        return text
    if not text and (default is None or look.get("value", 0) is None or look.get("index", 0) is None):
        return None
    if widget in ("number_input", "slider"):
        with suppress(ValueError):
            number = int(text) if isinstance(default, int) else float(text)
            if look.get("min_value", -_HUGE) <= number <= look.get("max_value", _HUGE):
                return number
    st.warning(say("A value in the address does not suit its control, which shows its default instead."))
    return default


def pick(place: Any, label: str, name: str, options: Sequence[Any], default: Any = ..., **look: Any) -> Any:
    """A select box that is `kept`. It starts on its first option unless a default is given."""
    return kept(place.selectbox, label, name, options[0] if default is ... else default, options=options, **look)


def read_only() -> bool:
    return bool(os.environ.get("SHEARCAL_READ_ONLY"))


def note_revision() -> None:
    """Once a run: what the store holds now. It is part of every cache key, so new data shows without a restart."""
    store, memory = Store(), st.session_state
    state = file_state(store.path)
    if state is None or state != memory.get("file-state"):  # opening the store would slow every click
        memory["revision"], memory["file-state"] = (str(store.path), store.revision()), state


def remembered(key: Hashable, compute: Callable[[], T]) -> T:
    """A result shared between visitors, who only read it. `key` must name everything else that it depends on."""
    return _shared(repr((st.session_state["revision"], LANGUAGE.get(), key)), compute)


def remembered_here(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The same for this visitor alone, keeping one result a slot. `compute` may draw, as a progress bar does."""
    mark = repr((LANGUAGE.get(), key))
    if st.session_state.get(f"kept-{slot}", (None,))[0] != mark:
        st.session_state[f"kept-{slot}"] = mark, compute()
    return st.session_state[f"kept-{slot}"][1]


@st.cache_resource(max_entries=48, show_spinner=False)
def _shared(key: str, _compute: Callable[[], T]) -> T:
    return _compute()
