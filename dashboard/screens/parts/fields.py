"""The fields in which a member is typed."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import translate
from screens.core import show
from screens.core.numbers import number_text, read_number
from screens.core.state import persistent_widget, select_box

# As many fields in a row as there is room for. A menu takes two places, so that its choice is never cut.
STYLE = """<style>
.stMain [class*="st-key-fields-"] {
    display: grid; grid-template-columns: repeat(auto-fill, minmax(6rem, 1fr)); align-items: end;
}
[class*="st-key-fields-"] > :has(.stSelectbox) { grid-column: span 2; }
</style>"""

Choices = Mapping[str, Sequence[str]]
"""The columns that get a menu, each with its options."""


def draw(example: pd.Series, names: Sequence[str], key_prefix: str, choices: Choices) -> dict[str, Any]:
    """Draw a menu or a text field for each of these columns, and return what they hold. Numbers are still text."""
    cells: dict[str, Any] = {}
    with st.container(key=f"fields-{names[0]}"):
        for name in names:
            value, key = None if pd.isna(example[name]) else example[name], f"{key_prefix}-{name}"
            title = label(name) if name in COLUMNS else show.literal_text(name)
            if name in choices:
                widget_options: dict[str, Any] = {"index": None, "format_func": translate, "placeholder": ""}
                cells[name] = select_box(st, title, key, choices[name], value, **widget_options)
            elif _is_number(name):
                cells[name] = number_text(st, title, key, value)
            else:
                cells[name] = persistent_widget(st.text_input, title, key, value or "").strip()
    return cells


def filled(cells: Mapping[str, Any], choices: Choices) -> dict[str, Any]:
    """The values of the fields that are not empty. Call it once all are drawn, so that a bad number hides no field."""
    values = {
        name: read_number(cell, label(name)) if name not in choices and _is_number(name) else cell
        for name, cell in cells.items()
    }
    return {name: value for name, value in values.items() if value not in (None, "")}


def _is_number(name: str) -> bool:
    """A column of the user's own gets a field only if a formula reads it, so it holds numbers."""
    return name not in COLUMNS or COLUMNS[name].numeric
