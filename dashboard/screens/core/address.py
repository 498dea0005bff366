"""The page's address (URL) repeats the visitor's state, so that a view can be bookmarked or sent."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from screens.core.visit import Choice, visit

_HUGE = 1e15


def read_address(page: str = "") -> None:
    """Take the visitor's choice from the URL, and keep its other parameters for the controls of `page`.

    Call this only for a new visit or a new page. With any other event the browser may send an outdated address.
    """
    current, address = visit(), _browser_address()
    if not address:  # Streamlit clears it for a new page
        return
    # Back returns to an address that was written here. It lacks whatever was typed just before the page was left.
    is_return = address == current.addresses.get(page)
    given = {f.name: address.pop(f.name) for f in fields(Choice) if f.name in address}
    values: Any = {name: texts if name in ("model", "modes") else texts[-1] for name, texts in given.items()}
    from_url = Choice(**values | {"with_excluded": values.get("with_excluded") == "True"})
    vars(current.choice).update(vars(replace(from_url, lang=current.choice.lang or from_url.lang)))
    current.asked = {} if is_return else address


def write_address() -> None:
    """Write the choice to the address, with every control on this page that is not at its default."""
    view = {name: value for name, value in vars(visit().choice).items() if value} | visit().on_page
    address = {
        name: list(map(str, value or [""])) if isinstance(value, list) else [str(value)] for name, value in view.items()
    }
    visit().addresses[visit().page] = address
    if address != _browser_address():
        st.query_params.from_dict(address)


def _browser_address() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def from_address(texts: list[str], widget: str, default: Any, look: Mapping[str, Any]) -> Any:
    """The value for a widget from the texts of its URL parameter. Raises ValueError if they do not suit the widget.

    Anyone can edit a URL, so the value is checked against the options and limits in `look`, the widget's keyword
    arguments. `widget` is the name of its Streamlit function.
    """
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
    if widget == "slider":
        with suppress(ValueError):
            number = int(text) if isinstance(default, int) else float(text)
            if look.get("min_value", -_HUGE) <= number <= look.get("max_value", _HUGE):
                return number
    raise ValueError(text)
