"""Putting a chart on a page of any width, so that the browser draws it once.

The server does not know how wide the window is. So each panel is a figure of its own, which CSS sets beside or below
the others, and the title and the legend are text, which folds.

Streamlit draws a figure, copies it, and draws the copy wherever plotly cannot see that it is the same: if it has a
template, numbers packed as binary, no `datarevision`, or a width with a fraction of a pixel. With no template, CSS
colours the text.
"""

import html
import zlib
from typing import Any

import plotly.io
import streamlit as st
from plotly.io.json import to_json_plotly

from calibrate.views.charts.chart import Chart
from calibrate.views.charts.palette import GUIDE
from calibrate.views.figures import interactive
from calibrate.views.figures.legend import legend_html

_MOST_ACROSS = 4
STYLE = (
    f":root {{ --least-panel: {interactive.LEAST_PANEL}px; --least-chart: {interactive.LEAST_CHART}px; }}"
    + "".join(f'[class*="st-key-figure-across-{n}-"] {{ --across: {n}; }}' for n in range(1, _MOST_ACROSS + 1))
    + """
.cartesianlayer text, .infolayer text { fill: currentColor !important; }
[class*="st-key-figure-"] { width: round(down, 100%, 1px) !important; }
.stApp [class*="st-key-figure-across-"] {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(clamp(var(--least-panel), 100% / var(--across) - 1px, 100%), 1fr));
}
[class*="st-key-figure-across-"] > * { width: round(down, 100%, 1px) !important; min-width: 0; }
.st-key-working { overflow: auto hidden; }
.chart-title { font-size: 0.875rem; font-weight: 600; line-height: 1.3; padding-top: 0.3rem; }
.chart-legend { display: flex; flex-wrap: wrap; gap: 0.1rem 0.8rem; font-size: 0.75rem; line-height: 1.3; }
.chart-legend span { display: flex; align-items: center; gap: 0.2rem; overflow-wrap: anywhere; }
@media (min-width: 641px) {
    .stColumn:has([class*="st-key-figure-"]) { min-width: var(--least-chart); }
    .stColumn:has([class*="st-key-family-"]) { min-width: 24rem; }
    .st-key-list-audit .stHorizontalBlock { flex-wrap: nowrap; }
    .st-key-list-audit .stColumn:has(.stPopover) { min-width: 7.5rem; }
}
@media (max-width: 1279px) {
    .stColumn:has(.st-key-table-summary) { min-width: 100%; }
    .st-key-toolbar > :has(> .stHorizontalBlock > *) { order: 1; flex-basis: 100%; }
    .st-key-toolbar [role="radiogroup"] { flex-wrap: wrap; }
}
@media (max-width: 640px) {
    [data-testid="stMainBlockContainer"] { padding-inline: 1rem; }
    [class*="st-key-family-"] > :last-child { min-width: 100%; }
    .stApp [class*="st-key-figure-across-"] { grid-template-columns: 100%; }
}
"""
)

plotly.io.templates.default = None


def draw(chart: Chart, width: int, height: int, *, clickable: bool, title: bool) -> int | None:
    """The title, the panels and the legend. Returns the row of the point that was just clicked, if any."""
    figures, clicked = interactive.panel_figures(chart, width, height), None
    select: Any = {"on_select": "rerun", "selection_mode": "points"} if clickable else {}
    if title:
        st.html(f'<div class="chart-title">{html.escape(chart.title)}</div>')
    across = min(interactive.panels_across(chart, width), _MOST_ACROSS)
    with st.container(key=f"figure-across-{across}-{chart.name}", gap=None):
        for number, (panel, figure) in enumerate(zip(chart.panels, figures, strict=True)):
            name = f"{chart.name}-panel-{number}" if number else chart.name
            event = plot(figure, name, config=interactive.CONFIG, **select)
            for point in event["selection"]["points"] if clickable else ():
                if (rows := panel.traces[point["curve_number"]].rows) is not None:
                    clicked = int(rows[point["point_index"]])
    if legend := legend_html(figures):
        st.html(legend)
    return clicked


def plot(figure: dict[str, Any], name: str, **look: Any) -> Any:
    """Draw one plotly figure so that the browser draws it only once (see above), and return its selection event.

    A 3D surface keeps Streamlit's theme, since CSS cannot reach its text.
    """
    # plotly does not pack an array of objects as binary.
    data = [trace | {axis: trace[axis].astype(object) for axis in "xy"} for trace in figure["data"]]
    layout = figure["layout"] | {
        "datarevision": zlib.crc32(to_json_plotly(figure, engine="json").encode()),
        "font": {"family": "Source Sans, sans-serif"},
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GUIDE},
    }
    if "on_select" in look:  # Streamlit would set these only in the copy
        layout |= {"clickmode": "event+select", "dragmode": "pan"}
    theme: Any = "streamlit" if "scene" in layout else None
    return st.plotly_chart(
        {"data": data, "layout": layout}, key=f"chart-{name}", theme=theme, height=layout["height"], **look
    )
