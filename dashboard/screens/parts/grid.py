"""An editable grid of a dataset's rows. What a visitor types is checked against the values that they saw."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.curation.changes import Changed, column_units, derive_again, outdated_in, save_grid
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.specimens.changes.patch import Cell, types_of, values_of
from calibrate.specimens.dataset import row_keys
from screens.core import changing, show, state
from screens.core.visit import visit
from screens.parts.selection import Selection

_MOST_ROWS = 5000
_NO_EDITS: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


@dataclass
class _Draft:
    """The rows as the visitor first saw them, and the typing that is not saved. It outlasts a look at another page."""

    rows: pd.DataFrame
    source: str
    """Names the revision and the filter that the rows come from."""
    start: pd.DataFrame
    """What the grid on the screen started from: the rows as text, with any earlier typing."""
    typing: dict[str, Any] = field(default_factory=lambda: deepcopy(_NO_EDITS))
    """The edits that the grid on the screen reports."""

    @property
    def now(self) -> pd.DataFrame:
        """The grid's text as it stands: `start` with the edited cells, and with the added rows at the end."""
        table = self.start.copy()
        for row, values in self.typing["edited_rows"].items():
            for column, value in values.items():
                table.at[int(row), column] = value
        added = pd.DataFrame(self.typing["added_rows"], columns=table.columns, dtype=object)
        return pd.concat([table, added], ignore_index=True) if len(added) else table

    @property
    def cells(self) -> list[Cell]:
        """The corrected cells, each with the value that the visitor saw and the text that they typed."""
        keys, before, now = row_keys(self.rows), _as_text(self.rows), self.now[: len(self.rows)]
        return [
            Cell(
                None,
                *keys[row],
                column,
                values_of(self.rows, column, len(keys))[row],
                _none_if_empty(now.at[row, column]),
            )
            for column in before
            for row in map(int, before.index[before[column].fillna("") != now[column].fillna("")])
        ]

    @property
    def added(self) -> list[dict[str, Any]]:
        rows = (row.dropna() for _, row in self.now[len(self.rows) :].iterrows())
        return [filled for row in rows if (filled := row[row != ""].to_dict())]

    @property
    def has_typing(self) -> bool:
        return bool(self.cells or self.added)


def grid(selected: Selection) -> None:
    """Draw the editable grid with Save and Reload, and offer to derive again any values that corrections outdated."""
    if state.read_only():
        st.info(say("Read-only: nothing can be uploaded, saved or removed."))
        return
    name = selected.dataset.name
    slot, draft = f"grid-{name}", _draft(selected)
    show.words(
        [say("Correct a cell, or add a test in the last row. Each heading ends in its unit; ratios are fractions.")]
    )
    notes = []
    if len(selected.rows) > _MOST_ROWS:
        notes.append(say("The first {count} rows are shown. Filter to reach the others.", count=_MOST_ROWS))
    if draft.source != _source_key(selected):
        notes.append(say("The grid keeps the rows that you began to correct, until you save or reload it."))
    show.notes(notes)
    units = state.cached(("units", name), partial(column_units, name))
    _editor(draft, slot, _column_config(draft.rows, selected.dataset.kind, units))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        reason = state.text_field(say("Reason"), f"reason-{slot}", width=520)
        save = partial(_save, name, draft, reason)
        # With nothing new typed since a save, this is a second click.
        given = draft.source if draft.has_typing else state.persistent_value(f"saved-{slot}", None)
        changing.button(say("Save the changes"), slot, f"save-{slot}", save, given=given, type="primary")
        if show.button(say("Reload the grid"), f"reload-{slot}"):
            state.forget(slot)
            changing.dismiss(slot)
            st.rerun()
    show.warnings([say("The grid has changes that are not saved.")] if draft.has_typing else [])
    done = changing.outcome(slot)
    show.warnings(
        [] if done else (warning for warning in selected.dataset.warnings if warning.code == "not-derived-again")
    )
    if outdated := state.cached(("outdated", name), partial(outdated_in, name)):
        changing.button(
            say("Derive again"), slot, f"derive-{slot}", partial(derive_again, name, outdated), given=outdated
        )


def _source_key(selected: Selection) -> str:
    return f"{selected.dataset.revision} {selected.where}"


def _draft(selected: Selection) -> _Draft:
    """The visitor's draft for this dataset. A new revision or filter starts a new one, unless typing would be lost."""
    slot = f"grid-{selected.dataset.name}"
    draft = state.persistent_value(slot, None)
    if draft is None or (draft.source != _source_key(selected) and not draft.has_typing):
        rows = selected.rows[:_MOST_ROWS].reset_index(drop=True)
        first = [column for column in ("specimen", "series") if column in rows]
        rows = rows[[*first, *rows.columns.drop(first)]]
        state.put(slot, draft := _Draft(rows, _source_key(selected), _as_text(rows)))
        state.discard_control(slot)
    return draft


def _editor(draft: _Draft, slot: str, column_config: dict[str, Any]) -> None:
    if slot not in visit().controls:  # the grid is drawn afresh, with the typing so far in its cells
        draft.start, draft.typing = draft.now, deepcopy(_NO_EDITS)
    widget_state = state.get_or_replace_control(slot, draft.typing, partial(setattr, draft, "typing"))
    st.data_editor(
        draft.start,
        key=widget_state.key,
        num_rows="add",
        hide_index=True,
        disabled=[EXCLUSION],
        column_config=column_config,
        placeholder="",
    )
    state.report(widget_state, st.session_state[widget_state.key])


def _as_text(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows as text, which is checked as typed. A numeric grid would silently round 172.5, or drop 38,5."""

    def text(value: object) -> str | None:
        return None if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)

    return pd.DataFrame({name: list(map(text, values_of(rows, name, len(rows)))) for name in rows}, dtype=object)


def _none_if_empty(value: Any) -> str | None:
    return None if pd.isna(value) or value == "" else value


def _column_config(rows: pd.DataFrame, kind: str, units: dict[str, str]) -> dict[str, Any]:
    """How each column is edited: by a menu if it has fixed choices, or else as text, with its unit in the heading."""
    known, config = known_columns(get_kind(kind)), dict[str, Any]()
    for name, value_type in types_of(rows).items():
        if name in known and known[name].choices:
            config[name] = st.column_config.SelectboxColumn(options=known[name].choices)
        else:
            alignment: Any = "right" if value_type == "number" else "left"
            title = f"{name} ({units[name]})" if name in units else name
            config[name] = st.column_config.TextColumn(title, pinned=name == "specimen", alignment=alignment)
    return config


def _save(name: str, draft: _Draft, reason: str) -> Changed:
    """Store the draft's corrections and added rows, and discard it. Its source is kept, to recognise a second click."""
    if not draft.has_typing:
        raise InputError(say("Nothing was typed in the grid."))
    changed = save_grid(name, draft.cells, draft.added, reason)
    state.put(f"saved-grid-{name}", draft.source)
    state.forget(f"grid-{name}")
    state.forget(f"reason-grid-{name}")
    return changed
