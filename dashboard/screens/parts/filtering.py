"""The sidebar's filter: its conditions, each of which can be changed or removed, and a form that adds one.

The filter itself is one SQL text. The controls only show it, and write it again when one of them is changed.
"""

import zlib
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from calibrate.analysis.quantities import label
from calibrate.analysis.selection import filterable
from calibrate.messages import say, translate
from calibrate.specimens.dataset import Dataset
from calibrate.store.queries.filter_parts import OneOf, Part, RangeCondition, joined, parts_of, with_part
from screens.core import show
from screens.core.numbers import number_control, number_text, read_number
from screens.core.state import cached, choice, choice_widget, control, forget, persistent_widget, put, select_box

_MOST_VALUES = 2000


def controls(dataset: Dataset) -> None:
    table = cached(("filterable", dataset.name), lambda: filterable(dataset).dropna(axis=1, how="all"))
    for name, part in _named_conditions(table).items():
        with st.container(key=f"condition-{name}", border=True, gap="xxsmall"):
            _condition_controls(table, name, part)
    _new_condition_form(dataset.name, table)
    choice_widget(st.text_input, say("Filter, as SQL"), "where", choice().where, placeholder="fc_mpa < 60")
    if choice().where and show.button(say("Clear the filter"), "clear-filter"):
        _apply_filter([])


def _named_conditions(table: pd.DataFrame) -> dict[str, Part]:
    """The parts of the SQL filter, by names for their controls. A part that no control can show stays as SQL text.

    A name holds the part's type and column but not its values, so that a change does not replace the other controls,
    with whatever is being typed in them.
    """
    named: dict[str, Part] = {}
    for part in parts_of(choice().where, table):
        if not isinstance(part, str) and not _has_control(part, table[part.column]):
            part = str(part)
        stem = "sql" if isinstance(part, str) else f"{type(part).__name__.lower()}-{table.columns.get_loc(part.column)}"
        named[f"{stem}-{sum(name.startswith(f'{stem}-') for name in named)}"] = part
    return named


def _has_control(part: RangeCondition | OneOf, values: pd.Series) -> bool:
    """Whether a control can show the condition as it is meant."""
    if isinstance(part, RangeCondition):
        return values.dtype.kind in "fiu"
    wanted = {"b": bool, "O": str}.get(values.dtype.kind)
    return all(type(value) is wanted for value in part.values)


def _condition_controls(table: pd.DataFrame, name: str, part: Part) -> None:
    """Draw one condition with its Remove button: as SQL text, a list of values, one strict limit, or a range."""

    def change(field: str, value: Any) -> None:
        parts = _named_conditions(table)
        if (old := parts.get(name)) is not None:
            value = tuple(value) if isinstance(value, list) else value
            parts[name] = value if isinstance(old, str) else replace(old, **{field: value}, written="")
            choice().where = joined(parts.values())

    def field_control(widget: Callable[..., Any], title: str, field: str, value: Any, /, **look: Any) -> None:
        control(widget, title, f"filter-{name}-{field}", value, partial(change, field), **look)

    def number_input(place: Any, title: str, field: str) -> None:
        number_control(place, title, f"filter-{name}-{field}", getattr(part, field), partial(change, field))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        title = "SQL" if isinstance(part, str) else label(part.column)
        st.container().markdown(f":small[**{show.literal_text(title)}**]")
        # The next condition may inherit this name. Its button gets another key, so a double click cannot remove both.
        is_shared = isinstance(part, str) or f"{name.rpartition('-')[0]}-1" in _named_conditions(table)
        button = f"remove-{name}" + (f"-{zlib.crc32(str(part).encode())}" if is_shared else "")
        if show.button(f":small[{say('Remove')}]", button, type="tertiary"):
            _apply_filter([other for key, other in _named_conditions(table).items() if key != name])
    if isinstance(part, str):
        field_control(st.text_input, title, "text", part, label_visibility="collapsed")
    elif isinstance(part, OneOf):
        look = _multiselect_options(table[part.column], part.values)
        field_control(
            st.multiselect, title, "values", list(dict.fromkeys(part.values)), **look, label_visibility="collapsed"
        )
    elif part.is_strict:
        words, field = (say("Above"), "low") if part.high is None else (say("Below"), "high")
        number_input(st, words, field)
    else:
        left, right = st.columns(2)
        number_input(left, say("From"), "low")
        number_input(right, say("To"), "high")


def _new_condition_form(dataset: str, table: pd.DataFrame) -> None:
    """Draw the form that adds a condition: a range for a column of numbers, or else a list of values to keep."""
    widget_options: dict[str, Any] = {"format_func": label, "placeholder": say("Choose a column"), "in_address": False}
    if not (column := select_box(st, say("Filter by"), "filter-column", list(table), None, **widget_options)):
        return
    values, name = table[column].dropna(), f"new-{dataset}-{column}"
    new: RangeCondition | OneOf
    if values.dtype.kind in "fiu":
        left, right = st.columns(2)
        least, greatest = _rounded_range(values)
        low = number_text(left, say("From"), f"{name}-from", least, in_address=False)
        high = number_text(right, say("To"), f"{name}-to", greatest, in_address=False)
        new = RangeCondition(column, read_number(low, say("From")), read_number(high, say("To")))
    else:
        kept = persistent_widget(
            st.multiselect, say("Keep"), name, [], **_multiselect_options(values), in_address=False
        )
        new = OneOf(column, tuple(kept))
    if show.button(say("Add to the filter"), "add-condition", type="primary"):
        if not str(new):
            st.warning(say("Give a value first."))
            return
        put("filter-column", None)
        for field in (name, f"{name}-from", f"{name}-to"):
            forget(field)
        _apply_filter(with_part(list(_named_conditions(table).values()), new))


def _rounded_range(values: pd.Series) -> tuple[float | None, float | None]:
    """The least and the greatest value, rounded outwards to six digits so that both stay in the range."""
    finite = values[np.isfinite(values.astype(float))]
    if finite.empty:
        return None, None
    low, high = (
        float(Context(6, rounding).create_decimal(repr(float(end))))
        for end, rounding in ((finite.min(), ROUND_FLOOR), (finite.max(), ROUND_CEILING))
    )
    return low, high


def _multiselect_options(values: pd.Series, chosen: tuple[Any, ...] = ()) -> dict[str, Any]:
    """The keyword arguments for a menu of a column's values. The `chosen` ones are offered even if no row has them."""

    def in_words(value: object) -> str:
        if isinstance(value, bool):
            return say("yes") if value else say("no")
        return translate(str(value)) if values.name == "failure_mode" else str(value)

    options = dict.fromkeys([*sorted(values.dropna().unique().tolist())[:_MOST_VALUES], *chosen])
    return {"options": list(options), "format_func": in_words, "placeholder": ""}


def _apply_filter(parts: list[Part]) -> None:
    choice().where = joined(parts)
    st.rerun()
