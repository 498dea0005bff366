"""Messages about a table of members, reworded for a form: it has labelled fields, and no columns, rows or options."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say, translate
from calibrate.models.hoops.bars import NO_WEB_RATIO
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.checks.ranges import possible
from calibrate.statements import Statement, wordings

_COLUMN_NAME = re.compile(r"\b[a-z]+(?:_[a-z]+)+\b", re.ASCII)
_ROWS_IN_BRACKETS = re.compile(r" ?[(（][^(（]*\{rows\}[)）]")


def in_labels(text: str, cells: Mapping[str, Any]) -> str:
    """`text` with each column's name replaced by the label of its field. `cells` are the filled fields."""
    # A form has one member, so a list of rows in brackets is dropped.
    if isinstance(text, Statement) and "rows" in text.values and isinstance(wording := wordings()[text.code], str):
        text = _ROWS_IN_BRACKETS.sub("", translate(wording)).format(**text.values)

    text = text.replace(translate(NO_WEB_RATIO), say("it needs {columns}", columns="rho_web"))

    def labelled(found: re.Match[str]) -> str:
        return ", ".join(map(quoted, _fields_to_ask_for(found[0], cells))) if found[0] in COLUMNS else found[0]

    # A field can be asked for twice in one list: for itself, and for a column that follows from it.
    return re.sub(r"“[^”]+”(?:, “[^”]+”)+", _without_repeats, _COLUMN_NAME.sub(labelled, text))


def fault_messages(error: FaultsError, cells: Mapping[str, Any]) -> list[str]:
    """One line for each field that has an invalid value."""
    return [
        f"{quoted(name)}: {_range_message(name, cells.get(name)) or in_labels(cause, cells)}"
        for name, cause in error.faults[["column", "cause"]].itertuples(index=False)
    ]


def table_in_labels(table: pd.DataFrame, cells: Mapping[str, Any]) -> pd.DataFrame:
    texts = table.filter(["reason", "flags", "assumptions"])
    return table.assign(**texts.map(lambda text: in_labels(text, cells)))


def quoted(name: str) -> str:
    """The label of a column's field, in quotation marks."""
    return f"“{label(name)}”"


def _without_repeats(labels: re.Match[str]) -> str:
    return ", ".join(dict.fromkeys(re.findall("“[^”]+”", labels[0])))


def _fields_to_ask_for(column: str, cells: Mapping[str, Any]) -> list[str]:
    """The form has no fields for steel ratios, so it asks for the empty fields from which a ratio is computed."""
    bars = ("bar_count",) if "diameter_mm" in cells else ("tension_bar_count", "width_mm", "effective_depth_mm")
    sources = {"rho_tension": (*bars, "bar_diameter_mm"), "rho_web": ("hoop_bar", "hoop_legs", "hoop_spacing_mm")}
    return [name for name in sources.get(column, ()) if not cells.get(name)] or [column]


def _range_message(name: str, value: Any) -> str:
    """The message for a value out of range. Unlike a file's, it suggests no other unit, since a field has only one."""
    column = COLUMNS[name]
    if value is None or not column.numeric or possible(column, np.array([value], float)).all():
        return ""
    limits = {"low": f"{column.low:,.10g}", "high": f"{column.high:,.10g}", "value": f"{value:g}"}
    if column.quantity == "count":
        return say("It must be a whole number from {low} to {high}, not {value}.", **limits)
    return say("It must be from {low} to {high}, not {value}.", **limits)
