"""Tables, charts and equations on a page, each with one menu of downloads."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.result import Result
from calibrate.messages import say
from calibrate.models.core.equations import Line
from calibrate.specimens.export import to_bytes
from calibrate.views import interactive, tables, typeset
from calibrate.views.chart import Chart
from calibrate.views.figure_options import ONE_COLUMN, TWO_COLUMNS, FigureOptions
from calibrate.views.headings import explanation, heading
from calibrate.views.plotted import plotted
from screens import plotting, show
from screens.state import kept, last_kept, pick

PAGE = 1070
"""The width beside the sidebar, in pixels, on a screen of 1440."""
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
    with _menu(name):
        _downloads(name, makers)


def result_tables(result: Result, prefix: str, names: Sequence[str] | None = None) -> None:
    for name, frame in result.tables.items():
        if names is None or name in names:
            table(frame, f"{prefix}-{name}", heading(name))


def chart(
    drawn: Chart, width: int = interactive.HALF_PAGE, height: int = 300, *, clickable: bool = False, title: bool = True
) -> int | None:
    """Draw a chart whose plots are `height` high. Returns the row of the point that was just clicked, if any."""
    if not drawn.traces:
        return None
    with st.container(key=f"figure-{drawn.name}", gap=None):
        place = st.empty()
        with _menu(f"figure-{drawn.name}"):
            shown = _without_hidden(drawn)
            makers = {
                kind.upper(): (kind, partial(_printed, shown, kind, figure_options())) for kind in ("pdf", "svg", "png")
            }
            _downloads(drawn.name, makers)
            numbers = f"{drawn.name}-plotted.csv"
            show.download(
                say("The plotted numbers"), numbers, lambda: to_bytes(plotted(shown), ".csv"), type="tertiary"
            )
        figure = interactive.figure(shown, width, height, title=title)
        select: Any = {"on_select": "rerun", "selection_mode": "points"} if clickable else {}
        event = plotting.plot(figure, drawn.name, place, config=interactive.CONFIG, **select)
    for point in event["selection"]["points"] if clickable else ():
        if (rows := interactive.drawn_traces(shown)[point["curve_number"]].rows) is not None:
            return int(rows[point["point_index"]])
    return None


def charts(several: Sequence[Chart], height: int = 300) -> None:
    for first in range(0, len(several), 2):
        for column, drawn in zip(st.columns(2), several[first : first + 2], strict=False):
            with column:
                chart(drawn, height=height)


def _without_hidden(drawn: Chart) -> Chart:
    """Lines can be left out, of the screen and the file alike. Tests cannot: the statistics would count them."""
    lines = [name for name in drawn.legend if all(t.kind != "points" for t in drawn.traces if t.name == name)]
    if len(lines) < 3 or drawn.is_drawing:
        return drawn
    look: dict[str, Any] = {"options": lines, "placeholder": "", "max_selections": len(lines) - 1, "width": 300}
    return drawn.without(kept(st.multiselect, say("Leave out"), f"without-{drawn.name}", [], **look))


def equation(lines: Iterable[Line], name: str, marked: Collection[str] = ()) -> None:
    with st.container(key=f"equation-{name}"):
        st.latex(typeset.aligned(lines, marked))


def figure_controls() -> None:
    """For every figure that is downloaded."""
    widths = {
        0: say("As the figure needs"),
        ONE_COLUMN: say("One column, 90 mm"),
        TWO_COLUMNS: say("Two columns, 180 mm"),
    }
    pick(st, say("Width in print"), "print-width", list(widths), format_func=widths.__getitem__)
    kept(st.checkbox, say("Print the title in the figure"), "print-titles", False)


def figure_options() -> FigureOptions:
    return FigureOptions(last_kept("print-width", 0) or None, last_kept("print-titles", False))


def _menu(name: str) -> Any:
    label = say("Download")
    return st.popover(f":small[{label}]", type="tertiary", icon=":material/download:", key=f"menu-{name}")


def _downloads(stem: str, makers: Mapping[str, tuple[str, Callable[[], Any]]]) -> None:
    for label, (suffix, make) in makers.items():
        show.download(label, f"{stem}.{suffix}", make, type="tertiary")


def _printed(drawn: Chart, kind: str, options: FigureOptions) -> bytes:
    from calibrate.views.printed import render  # matplotlib is slow to import

    return render([drawn], kind, options)
