"""Tables on a page, each with one menu of downloads."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.result import Result
from calibrate.messages import say
from calibrate.specimens.export import to_bytes
from calibrate.views.text import tables
from calibrate.views.text.headings import explanation, heading
from calibrate.views.text.workbook import workbook
from screens.core import show
from screens.parts.links import Subject, to_specimens

Links = Mapping[str, Sequence[str | None]]
"""For a column, the address of each of its cells."""

_MOST_STATIC_ROWS = 80  # a longer table scrolls and can be sorted
_MOST_ROWS = 20_000
_LINK_COLUMN = "\u200b"  # no user's column has this name


def table(
    frame: pd.DataFrame,
    name: str,
    title: str = "",
    *,
    raw: bool = False,
    whole: pd.DataFrame | None = None,
    of: Subject | None = None,
    links: Links | None = None,
) -> None:
    """Show a table with its menu of downloads: as HTML if it is short, or as a sortable grid if it is long or `raw`.

    A `raw` table keeps its column names and digits. If `frame` is cut down from a `whole` table, CSV and the raw Excel
    file have the whole. If `of` gives the table's subject, the name of each specimen links to its page.
    """
    if frame.empty:
        return
    if of and "specimen" in frame:
        links = {"specimen": to_specimens(of, frame.head(_MOST_ROWS))}
    with st.container(key=f"table-{name}", gap=None):
        if title:
            st.markdown(f"**{show.literal_text(title)}**")
        if len(frame) <= _MOST_STATIC_ROWS and not raw:
            st.html(tables.html(tables.titled(frame), links=links))
        else:
            sortable(frame, raw=raw, addresses=next(iter(links.values())) if links else None)
        table_menu(frame, name, title, raw=raw, whole=whole, of=of)


def sortable(
    frame: pd.DataFrame, *, raw: bool = False, addresses: Sequence[str | None] | None = None, **look: Any
) -> Any:
    """Draw a table as a grid that scrolls and sorts, and return its event. With `addresses`, a link starts each row."""
    rows = frame.head(_MOST_ROWS) if raw else tables.translated(tables.titled(frame.head(_MOST_ROWS)))
    config = {} if raw else {name: _column_config(rows, name) for name in rows}
    if addresses:
        rows = rows.assign(**{_LINK_COLUMN: addresses[:_MOST_ROWS]})[[_LINK_COLUMN, *rows]]
        config[_LINK_COLUMN] = st.column_config.LinkColumn("", display_text=say("Open"), width=56, pinned=True)
    event = st.dataframe(rows, hide_index=True, column_config=config, placeholder="", **look)
    if len(frame) > _MOST_ROWS:
        show.notes([say("The first {count} rows are shown; the download has them all.", count=_MOST_ROWS)])
    return event


def _column_config(rows: pd.DataFrame, name: str) -> Any:
    title, meaning = heading(name), show.literal_text(explanation(name, rows.columns)) or None
    if rows[name].dtype.kind == "f" and tables.is_per_cent(name, rows.columns):
        return st.column_config.NumberColumn(title, help=meaning, format="percent", step=0.001)
    if name == "ratio" or name.endswith("_kn"):
        return st.column_config.NumberColumn(title, help=meaning, format="%.2f" if name == "ratio" else "%.1f")
    return st.column_config.Column(title, help=meaning, width="large" if name == "audit" else None)


def table_menu(
    frame: pd.DataFrame,
    name: str,
    title: str = "",
    *,
    raw: bool = False,
    whole: pd.DataFrame | None = None,
    of: Subject | None = None,
) -> None:
    """Draw a table's downloads. CSV and raw Excel have the unrounded `whole` table, and the others what is shown."""

    def printed(write: Callable[..., str]) -> str:
        return write(frame if raw else tables.titled(frame), raw=raw)

    numbers = frame if whole is None else whole
    caption = [line for line in (title, *(of.caption if of else ())) if line]
    makers: dict[str, tuple[str, Callable[[], Any]]] = {
        "Excel" if raw else say("Excel, raw columns"): ("xlsx", partial(to_bytes, numbers, ".xlsx")),
        "CSV": ("csv", partial(to_bytes, numbers, ".csv")),
        "Markdown": ("md", partial(printed, tables.markdown)),
        "LaTeX": ("tex", partial(printed, tables.latex)),
    }
    with menu(name):
        if not raw:
            as_shown = say("Excel, as shown")
            downloads(f"{name}-shown", {as_shown: ("xlsx", lambda: workbook(tables.titled(frame), caption))})
        downloads(name, makers)


def result_tables(result: Result, prefix: str, names: Sequence[str] | None = None, of: Subject | None = None) -> None:
    for name, frame in result.tables.items():
        if names is None or name in names:
            table(frame, f"{prefix}-{name}", heading(name), of=of)


def menu(name: str) -> Any:
    label = say("Download")
    return st.popover(f":small[{label}]", type="tertiary", icon=":material/download:", key=f"menu-{name}")


def downloads(stem: str, makers: Mapping[str, tuple[str, Callable[[], Any]]]) -> None:
    """Draw a download button for each of `makers`: by its label, the file's suffix and the function that makes it."""
    for label, (suffix, make) in makers.items():
        show.download(label, f"{stem}.{suffix}", make, type="tertiary")
