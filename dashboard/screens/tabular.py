"""Tables on a page, each with one menu of downloads."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.result import Result
from calibrate.messages import say
from calibrate.specimens.export import to_bytes
from calibrate.views import tables
from calibrate.views.headings import explanation, heading
from screens import show

_SHORT = 80  # rows: a longer table scrolls and sorts
_MOST_ROWS = 20_000


def table(
    frame: pd.DataFrame, name: str, title: str = "", *, raw: bool = False, whole: pd.DataFrame | None = None
) -> None:
    """If `frame` is cut down from a `whole` table, CSV and Excel have the whole."""
    if frame.empty:
        return
    with st.container(key=f"table-{name}", gap=None):
        if title:
            st.markdown(f"**{show.plain(title)}**")
        if len(frame) <= _SHORT and not raw:
            st.html(tables.html(tables.titled(frame)))
        else:
            sortable(frame, raw=raw)
        table_menu(frame, name, raw=raw, whole=whole)


def sortable(frame: pd.DataFrame, *, raw: bool = False, **look: Any) -> Any:
    rows = frame.head(_MOST_ROWS) if raw else tables.titled(frame.head(_MOST_ROWS))
    looks = {} if raw else {name: _column(rows, name) for name in rows}
    event = st.dataframe(rows, hide_index=True, column_config=looks, placeholder="", **look)
    if len(frame) > _MOST_ROWS:
        show.notes([say("The first {count} rows are shown; the download has them all.", count=_MOST_ROWS)])
    return event


def _column(rows: pd.DataFrame, name: str) -> Any:
    title, meaning = heading(name), show.plain(explanation(name, rows.columns)) or None
    if name == "ratio" or name.endswith("_kn"):
        return st.column_config.NumberColumn(title, help=meaning, format="%.2f" if name == "ratio" else "%.1f")
    return st.column_config.Column(title, help=meaning, width="large" if name == "audit" else None)


def table_menu(frame: pd.DataFrame, name: str, *, raw: bool = False, whole: pd.DataFrame | None = None) -> None:
    def printed(write: Callable[..., str]) -> str:
        return write(frame if raw else tables.titled(frame), raw=raw)

    numbers = frame if whole is None else whole
    makers: dict[str, tuple[str, Callable[[], Any]]] = {
        "CSV": ("csv", partial(to_bytes, numbers, ".csv")),
        "Excel": ("xlsx", partial(to_bytes, numbers, ".xlsx")),
        "Markdown": ("md", partial(printed, tables.markdown)),
        "LaTeX": ("tex", partial(printed, tables.latex)),
    }
    with menu(name):
        downloads(name, makers)


def result_tables(result: Result, prefix: str, names: Sequence[str] | None = None) -> None:
    for name, frame in result.tables.items():
        if names is None or name in names:
            table(frame, f"{prefix}-{name}", heading(name))


def menu(name: str) -> Any:
    label = say("Download")
    return st.popover(f":small[{label}]", type="tertiary", icon=":material/download:", key=f"menu-{name}")


def downloads(stem: str, makers: Mapping[str, tuple[str, Callable[[], Any]]]) -> None:
    for label, (suffix, make) in makers.items():
        show.download(label, f"{stem}.{suffix}", make, type="tertiary")
