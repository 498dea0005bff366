"""Charts for the screen, as plotly figures. They set no background or text colour, so they suit any theme."""

import html
import math
from textwrap import wrap
from typing import Any

import numpy as np
from plotly.io.json import to_json_plotly
from rich.cells import cell_len

from calibrate.views.chart import Chart, Trace
from calibrate.views.palette import GUIDE, area_opacity, looks

CONFIG = {"displaylogo": False, "responsive": True, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}

_MARKERS = ("circle", "square", "triangle-up", "diamond")
_DASHES = ("solid", "dashdot", "dot", "longdashdot")
_GRID = "rgba(128,128,128,0.22)"
_NARROW = 350  # pixels: the plot in half of a laptop's page
_MANY_POINTS = 20_000  # beyond this, SVG is too slow


def figure(chart: Chart) -> dict[str, Any]:
    """The figure as plain data, with one entry of `data` for each trace, in order."""
    styles, seen, data = looks(chart), set(), []
    for trace in chart.traces:
        colour, style = styles.get(trace.name, (GUIDE, 0))
        mark = _mark(trace, trace.colour or colour, style)
        in_legend = bool(trace.name) and trace.name not in seen and trace.kind not in ("intervals", "surface")
        seen.add(trace.name)
        data.append({"name": _text(trace.name), "legendgroup": _text(trace.name), "showlegend": in_legend, **mark})
    listed = len({y for trace in chart.traces if trace.kind == "intervals" for y in trace.y})
    legend = [mark["name"] for mark in data if mark["showlegend"]]
    # Margins that are wide enough already: where plotly has to widen one, it draws every point twice.
    rows = math.ceil(sum(55 + 6 * len(name) for name in legend) / _NARROW)
    left, top, bottom = (10, 50, 10) if chart.z_title else (85, 55, 75 + 30 * rows)
    inner = max(24 * listed, 130) if listed else 380 if chart.z_title else 330
    layout: dict[str, Any] = {
        "title": {"text": _text(chart.title, 60), "font": {"size": 15}, "x": 0, "xref": "container", "pad": {"l": 8}},
        "height": top + inner + bottom,
        "margin": {"l": left, "r": 20, "t": top, "b": bottom},
        "showlegend": bool(legend),
        "legend": {"orientation": "h", "y": -62 / inner, "yanchor": "top", "x": 0},
        "hovermode": "closest",
        "bargap": 0.05,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
    if chart.z_title:
        titles = {"xaxis": chart.x_title, "yaxis": chart.y_title, "zaxis": chart.z_title}
        layout["scene"] = {
            axis: {"title": {"text": _text(text), "font": {"size": 11}}} for axis, text in titles.items()
        }
        layout["scene"] |= {
            "aspectmode": "cube",
            "camera": {"eye": {"x": -1.5, "y": -1.6, "z": 0.8}, "center": {"z": -0.15}},
        }
        return {"data": data, "layout": layout}
    layout["xaxis"] = _axis(chart.x_title, chart.log_x, chart.x_range)
    layout["yaxis"] = _axis(chart.y_title, chart.log_y, chart.y_range)
    if chart.equal_axes:
        layout["xaxis"]["constrain"] = "domain"
        layout["yaxis"] |= {"scaleanchor": "x", "constrain": "domain"}
    if listed:
        layout["yaxis"] |= {"type": "category", "range": [listed - 0.5, -0.5], "dtick": 1}
    return {"data": data, "layout": layout}


def as_json(chart: Chart) -> str:
    """The figure as JSON in which <, > and / are escaped, so that it can stand inside a <script>."""
    return to_json_plotly(figure(chart), engine="json")


def _axis(title: str, logarithmic: bool, span: tuple[float, float] | None) -> dict[str, Any]:
    axis = {
        "title": {"text": _text(title, 55)},
        "automargin": True,
        "showgrid": True,
        "gridcolor": _GRID,
        "zeroline": False,
    }
    axis["exponentformat"] = "none"
    if logarithmic:
        axis |= {"type": "log", "tickvals": [digit * 10.0**power for power in range(-5, 7) for digit in (1, 2, 5)]}
    if span:
        axis["range"] = (np.log10(span) if logarithmic else np.asarray(span, float)).tolist()
    return axis


def _mark(trace: Trace, colour: str, style: int) -> dict[str, Any]:
    mark: dict[str, Any] = {"type": "scatter", "x": _values(trace.x), "y": _values(trace.y)}
    if trace.hover is not None:
        mark |= {"text": _values(trace.hover), "hovertemplate": "%{text}<br>%{x:.4~r}, %{y:.4~r}"}
    match trace.kind:
        case "points":
            marker = {
                "color": colour,
                "symbol": _MARKERS[style],
                "size": 8 if len(mark["x"]) < 200 else 5,
                "opacity": 0.75,
            }
            return mark | {
                "type": "scattergl" if len(mark["x"]) > _MANY_POINTS else "scatter",
                "mode": "markers",
                "marker": marker,
            }
        case "bars":
            return mark | {"type": "bar", "marker": {"color": colour}}
        case "intervals":
            x = np.asarray(trace.x)
            arms = {"array": _values(np.asarray(trace.high) - x), "arrayminus": _values(x - np.asarray(trace.low))}
            return mark | {
                "mode": "markers",
                "marker": {"color": colour, "size": 9},
                "error_x": {**arms, "color": colour},
            }
        case "area":
            return mark | {
                "mode": "lines",
                "fill": "toself",
                "fillcolor": colour,
                "opacity": area_opacity(colour),
                "line": {"color": colour, "width": 1},
            }
        case "surface":
            return mark | {"type": "surface", "z": _values(trace.z), "colorscale": "Viridis", "showscale": False}
        case "guide":
            return mark | {"mode": "lines", "line": {"color": GUIDE, "width": 1.2}, "hoverinfo": "skip"}
        case _:
            return mark | {
                "mode": "lines",
                "line": {"color": colour, "dash": "dash" if trace.kind == "dashed" else _DASHES[style]},
            }


def _text(text: str, width: int = 10_000) -> str:
    """plotly reads a subset of HTML in every label, and users' names must stay text."""
    width = width * len(text) // max(cell_len(text), 1) or 1  # Japanese characters are twice as wide
    return "<br>".join(html.escape(line, quote=False) for line in wrap(text, width))


def _values(values: Any) -> np.ndarray:
    """An array, because plotly checks a list item by item."""
    array = np.asarray(values)
    if array.dtype.kind in "OU":
        return np.array([html.escape(str(value), quote=False) for value in array.tolist()], dtype=object)
    return array.astype(float)
