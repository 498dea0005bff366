"""Charts for the screen, as plotly figures. They set no background or text colour, so they suit any theme.

Sizes are in pixels. Text cannot be measured here, so the room for it is estimated from its letters and lines.
"""

import html
import math
from collections.abc import Mapping
from textwrap import wrap
from typing import Any

import numpy as np
from plotly.io.json import to_json_plotly
from rich.cells import cell_len

from calibrate.views.charts.axes import AxisTitle, joined
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.palette import GUIDE, area_opacity, dashes, trace_styles
from calibrate.views.figures.corners import free_corner
from calibrate.views.text.symbols import name_html

# Files come from the printed figure, so plotly's own picture of the screen is not offered.
CONFIG = {"displaylogo": False, "responsive": True, "modeBarButtonsToRemove": ["select2d", "lasso2d", "toImage"]}
HALF_PAGE = 500
"""The usual width of a chart, in pixels. Legends and labels are folded to suit it."""

_MARKERS = (
    "circle",
    "triangle-up",
    "square-open",
    "x-thin-open",
    "diamond",
    "triangle-down-open",
    "cross-thin-open",
    "star",
)
_GRID_COLOUR = "rgba(128,128,128,0.22)"
_MANY_POINTS = 20_000  # beyond this, SVG is too slow
_LETTER_WIDTH = 6.6  # pixels
_PANEL_WIDTH = 235
_LEAST_PLOT = 165
LEAST_PANEL = 225
LEAST_CHART = 290
"""The widths in pixels below which a page must not squeeze one of several panels, and a chart that stands alone."""
_MOST_WEBGL_FIGURES = 4  # a browser blanks the earlier figures if a page has many
_COMMON_LAYOUT = {
    "hovermode": "closest",
    "bargap": 0.05,
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
}


def figure(chart: Chart, width: int = HALF_PAGE, height: int = 300, *, title: bool = True) -> dict[str, Any]:
    """One plotly figure, as a dict, with all the panels in a grid, for a page of known width such as the report.

    `height` is that of one panel's plot. The margins for the title, the axes and the legend are added to it.
    """
    panels = chart.panels
    columns = panels_across(chart, width)
    rows, panel_width = math.ceil(len(panels) / columns), width // columns
    if names := chart.categories:
        lines = max(_wrapped_html(name, _letters_in(0.5 * width)).count("<br>") + 1 for name in names)
        height = max((8 + 15 * lines) * len(names), 90)
    elif len(panels) > 1:
        height = min(height, panel_width - 50)
    # The margins are made wide enough here, because plotly draws every point twice if it has to widen one.
    legend_rows = math.ceil(
        sum(min(55 + _LETTER_WIDTH * cell_len(name), width) for name in chart.legend) / (0.75 * width)
    )
    label_height = 38 + 16 * _lines_above(chart) if chart.corners else 0
    left = 20 + _LETTER_WIDTH * min(max(map(cell_len, names)), _letters_in(0.5 * width)) if names else 62
    heading = _wrapped_html(chart.title, _letters_in(0.9 * width)) if title else ""
    more_lines = heading.count("<br>")
    top = 12 + (28 if title else 0) + 18 * more_lines + label_height
    bottom, gap = 55 + (16 + 22 * legend_rows if legend_rows else 0), 34 + label_height
    plots_height = rows * height + (rows - 1) * gap
    layout: dict[str, Any] = {
        "height": top + plots_height + bottom,
        "margin": {"l": left, "r": 12, "t": top, "b": bottom},
        "showlegend": bool(chart.legend),
        "legend": {"orientation": "h", "y": -54 / plots_height, "yanchor": "top", "x": 0},
        "annotations": [],
        **_COMMON_LAYOUT,
    }
    # A click must not hide on the screen what an exported figure would still show.
    layout["legend"] |= {"itemclick": False, "itemdoubleclick": False}
    if title:
        place = {"x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top"}
        pad = {"l": 2, "t": 17 if more_lines else 6}  # plotly places several lines by their first baseline
        layout["title"] = {"text": heading, "font": {"size": 14, "weight": 600}, "pad": pad, **place}
    data = _plotly_traces(chart, trace_styles(chart), set(chart.legend))
    if chart.z_title:
        margin = {"l": 10, "r": 10, "t": top, "b": 10}
        return {"data": data, "layout": layout | {"scene": _scene(chart), "margin": margin, "height": top + 390}}
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        x, y = _axes(panel, number, panel_width)
        # A domain is a fraction of the plot area. These leave about 42 pixels between columns, for tick labels.
        start, end = column / columns, (column + 1) / columns
        x["domain"] = [start + (42 / width) * start, end - (42 / width) * (1 - end)]
        y["domain"] = [max(1 - (row * (height + gap) + reach) / plots_height, 0) for reach in (height, 0)]
        if column:
            del y["title"]
        if number + columns < len(panels):
            del x["title"]
        layout |= {f"xaxis{_suffix(number)}": x, f"yaxis{_suffix(number)}": y}
        layout["annotations"] += _annotations(panel, number, panel_width)
    return {"data": data, "layout": layout}


def panels_across(chart: Chart, width: int) -> int:
    """How many panels stand side by side, so that the rows are about equally full."""
    count = len(chart.panels)
    return math.ceil(count / math.ceil(count / max(width // _PANEL_WIDTH, 1)))


def panel_figures(chart: Chart, width: int, height: int) -> list[dict[str, Any]]:
    """A figure for each panel, with no title or legend, for a page whose width is not known.

    `width` is the usual one of the whole chart. The text is folded for the least width, so it fits any other.
    """
    panels, styles, not_in_legend = chart.panels, trace_styles(chart), set(chart.legend)
    if chart.z_title:
        whole = figure(chart, width, height, title=False)
        whole["layout"]["showlegend"] = False
        whole["layout"]["scene"]["camera"]["eye"] = {"x": -1.85, "y": -1.95, "z": 1}  # far enough for a narrow chart
        return [whole]
    min_width = LEAST_PANEL if len(panels) > 1 else LEAST_CHART
    if len(panels) > 1:
        height = min(height, max(width // panels_across(chart, width) - 60, 200))
    name_lines = max(
        (_wrapped_html(name, _letters_in(min_width - 10)).count("<br>") + 1 for name in chart.corners), default=0
    )
    name_lines += _lines_above(chart)
    figures: list[dict[str, Any]] = []
    for panel in panels:
        x, y = _axes(panel, 0, min_width + 60)
        x["title"]["text"] = _axis_title(panel.x_title, _letters_in(min_width - 10))
        y["title"]["text"] = _axis_title(panel.y_title, _letters_in(height + 60))
        x_lines, y_lines = (axis["title"]["text"].count("<br>") + 1 for axis in (x, y))
        margin = {"l": 41 + 17 * y_lines, "r": 12, "t": 10 + 16 * name_lines, "b": 30 + 17 * x_lines}
        annotations = _annotations(panel, 0, min_width + 35)
        if annotations:
            annotations[0]["xshift"] = 10 - margin["l"]
            x["constraintoward"] = "left"
        if panel.categories:
            annotations, height = _labels_above_intervals(panel.categories, min_width)
            y |= {"showticklabels": False}
            y["range"] = [len(panel.categories) - 0.7, -0.9]
            margin["l"] = 12
        layout: dict[str, Any] = {
            "height": margin["t"] + height + margin["b"],
            "margin": margin,
            "showlegend": False,
            **_COMMON_LAYOUT,
        }
        data = _plotly_traces(panel, styles, not_in_legend)
        figures.append({"data": data, "layout": layout | {"xaxis": x, "yaxis": y, "annotations": annotations}})
    # Only the first few figures may use WebGL. The others fall back to SVG.
    for mark in (
        mark
        for panel_figure in figures[_MOST_WEBGL_FIGURES:]
        for mark in panel_figure["data"]
        if mark["type"] == "scattergl"
    ):
        mark["type"] = "scatter"
    return figures


def _labels_above_intervals(names: list[str], width: int) -> tuple[list[dict[str, Any]], int]:
    """Each interval's name above its line, since a narrow chart has no room beside it; and the height of them all."""
    texts = [_wrapped_html(name, _letters_in(1.15 * width)) for name in names]
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 2, "showarrow": False}
    labels = [place | {"y": row, "text": text, "align": "left", "font": {"size": 12}} for row, text in enumerate(texts)]
    pitch = 15 + 15 * max(text.count("<br>") + 1 for text in texts)
    return labels, round(pitch * (len(names) + 0.2))


def as_json(chart: Chart, width: int = HALF_PAGE, height: int = 300, *, title: bool = True) -> str:
    """The figure as JSON in which <, > and / are escaped, so that it can stand inside a <script>."""
    return to_json_plotly(figure(chart, width, height, title=title), engine="json")


def _letters_in(pixels: float) -> int:
    return int(pixels / _LETTER_WIDTH)


def _suffix(number: int) -> str:
    """The ending of a panel's axis names. plotly calls the axes x, x2, x3 and so on."""
    return str(number + 1) if number else ""


def _plotly_traces(
    chart: Chart, styles: Mapping[str, tuple[str, int]], not_in_legend: set[str]
) -> list[dict[str, Any]]:
    """The traces of all panels. A name gets one legend entry only, and is then removed from `not_in_legend`."""
    data = []
    for number, panel in enumerate(chart.panels):
        is_crowded = sum(len(trace.x) for trace in panel.traces if trace.kind == "points") > 150
        for trace in panel.traces:
            colour, style = styles.get(trace.name, (GUIDE, 0))
            mark = _plotly_trace(trace, trace.colour or colour, style, is_crowded)
            place = {"xaxis": f"x{number + 1}", "yaxis": f"y{number + 1}"} if number else {}
            data.append({"name": _wrapped_html(trace.name), "showlegend": trace.name in not_in_legend, **mark, **place})
            not_in_legend.discard(trace.name)
    return data


def _scene(chart: Chart) -> dict[str, Any]:
    titles = {"xaxis": chart.x_title, "yaxis": chart.y_title, "zaxis": chart.z_title}
    return {
        **{axis: {"title": {"text": _axis_title(text, 60), "font": {"size": 11}}} for axis, text in titles.items()},
        "aspectmode": "cube",
        "camera": {"eye": {"x": -1.5, "y": -1.6, "z": 0.8}, "center": {"z": -0.15}},
    }


def _axes(panel: Chart, number: int, width: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """plotly's x and y axes for the panel at position `number`. Categories are listed from the top downwards."""
    length = width // 2 if panel.categories else width  # the names may take the other half
    x = _axis(panel.x_title, panel.log_x, panel.x_range, length) | {"anchor": f"y{_suffix(number)}"}
    y = _axis(panel.y_title, panel.log_y, panel.y_range, min(width, 350)) | {"anchor": f"x{_suffix(number)}"}
    if panel.equal_axes:
        x["constrain"] = "domain"
        if panel.log_x and panel.log_y:
            x["tickvals"] = y["tickvals"]
        y |= {"scaleanchor": f"x{_suffix(number)}", "constrain": "domain"}
    if names := panel.categories:
        y |= {"type": "category", "range": [len(names) - 0.5, -0.5], "tickvals": _plotly_array(names).tolist()}
        y["ticktext"] = [_wrapped_html(name, _letters_in(0.5 * width)) for name in names]
    return x, y


def _axis(title: str, logarithmic: bool, span: tuple[float, float] | None, length: int) -> dict[str, Any]:
    """One plotly axis, `length` pixels long. A logarithmic one has 1 to 3 ticks in a decade, as room allows."""
    axis = {
        "title": {"text": _axis_title(title, _letters_in(0.9 * length)), "font": {"size": 13}, "standoff": 6},
        "automargin": True,
        "showgrid": True,
        "gridcolor": _GRID_COLOUR,
        "zeroline": False,
        "exponentformat": "none",
    }
    if logarithmic:
        decades = math.log10(span[1] / span[0]) if span else 2
        digits = (1, 2, 5) if decades < length / 170 else (1, 3) if decades < length / 105 else (1,)
        axis |= {"type": "log", "tickvals": [digit * 10.0**power for power in range(-5, 8) for digit in digits]}
    if span:
        # plotly takes a logarithmic range as exponents.
        axis["range"] = (np.log10(span) if logarithmic else np.asarray(span, float)).tolist()
    return axis


def _axis_title(title: str, letters: int) -> str:
    if isinstance(title, AxisTitle) and title.symbol:
        return joined(_wrapped_html(title.words, letters), name_html(title.symbol), _wrapped_html(title.unit))
    return _wrapped_html(title, letters)


def _annotations(panel: Chart, number: int, width: int) -> list[dict[str, Any]]:
    """The panel's name above it, and its statistics in a corner that has no points, or else under its name."""
    if panel.label not in panel.corners:
        return []
    where = {"xref": f"x{_suffix(number)} domain", "yref": f"y{_suffix(number)} domain", "showarrow": False}
    name = {"text": _wrapped_html(panel.label, _letters_in(width - 45)), "font": {"size": 12}, "align": "left"}
    corner = {"text": "<br>".join(map(_wrapped_html, panel.corners[panel.label].splitlines())), "font": {"size": 11}}
    above = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom"}
    if (free := _free_corner(panel)) is None:
        return [where | name | above | {"text": f"{name['text']}<br>{_statistics_above(panel)}"}]
    side = ("left", "right")[free[0]]
    place = {"x": free[0], "xanchor": side, "y": free[1], "yanchor": ("bottom", "top")[free[1]], "align": side}
    return [where | name | above, where | corner | place]


def _free_corner(panel: Chart) -> tuple[int, int] | None:
    """A corner for the statistics that is free even where the page makes the panel as small as it may."""
    lines = panel.corners[panel.label].splitlines()
    return free_corner(panel, 5.5 * max(map(cell_len, lines)) / _LEAST_PLOT, 14 * len(lines) / _LEAST_PLOT)


def _statistics_above(panel: Chart) -> str:
    if panel.label not in panel.corners or _free_corner(panel):
        return ""
    return _wrapped_html(panel.corners[panel.label].replace("\n", "; "), 36)


def _lines_above(chart: Chart) -> int:
    """How many lines of statistics must stand above the panels."""
    return max(text.count("<br>") + bool(text) for text in map(_statistics_above, chart.panels))


def _plotly_trace(trace: Trace, colour: str, style: int, is_crowded: bool) -> dict[str, Any]:
    """A trace as plotly's dict. `style` picks the marker or the dashes, and a crowded panel gets smaller points."""
    mark: dict[str, Any] = {"type": "scatter", "x": _plotly_array(trace.x), "y": _plotly_array(trace.y)}
    if trace.hover is not None:
        mark |= {"text": _plotly_array(trace.hover), "hovertemplate": "%{text}<br>%{x:.4~r}, %{y:.4~r}"}
    match trace.kind:
        case "points":
            shape = _MARKERS[style % len(_MARKERS)]
            return mark | {
                "type": "scattergl" if len(mark["x"]) > _MANY_POINTS else "scatter",
                "mode": "markers",
                "marker": {"color": _translucent(colour), "symbol": shape, "size": 5 if is_crowded else 7},
            }
        case "marked":
            outline = {"color": "white", "width": 1}
            return mark | {
                "mode": "markers",
                "marker": {"color": colour, "symbol": "diamond", "size": 12, "line": outline},
            }
        case "bars":
            return mark | {"type": "bar", "marker": {"color": colour}}
        case "intervals":
            x = np.asarray(trace.x)
            arms = {
                "array": _plotly_array(np.asarray(trace.high) - x),
                "arrayminus": _plotly_array(x - np.asarray(trace.low)),
            }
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
            return mark | {"type": "surface", "z": _plotly_array(trace.z), "colorscale": "Viridis", "showscale": False}
        case "curve" | "beyond":
            return mark | {
                "mode": "lines",
                "line": {"color": colour, "dash": "solid" if trace.kind == "curve" else "dash"},
            }
        case "guide":
            return mark | {"mode": "lines", "line": {"color": GUIDE, "width": 1.2}, "hoverinfo": "skip"}
        case _:
            dash = ",".join(f"{2 * length:g}px" for length in dashes(style)) or "solid"
            return mark | {"mode": "lines", "line": {"color": colour, "dash": dash}}


def _translucent(colour: str) -> str:
    """A #rrggbb colour at 75 % opacity. A browser paints this faster than points that each have an opacity."""
    return "rgba({},{},{},0.75)".format(*bytes.fromhex(colour[1:]))


def _wrapped_html(text: str, width: int = 10_000) -> str:
    """Text wrapped at `width` letters, and escaped: plotly reads HTML in labels, and users' names must stay text."""
    width = width * len(text) // max(cell_len(text), 1) or 1  # Japanese characters are twice as wide
    return "<br>".join(html.escape(line, quote=False) for line in wrap(text, width))


def _plotly_array(values: Any) -> np.ndarray:
    """The values as an array, with text escaped. plotly checks a list item by item, which is slow."""
    array = np.asarray(values)
    if array.dtype.kind in "OU":
        return np.array([html.escape(str(value), quote=False) for value in array.tolist()], dtype=object)
    return array.astype(float)
