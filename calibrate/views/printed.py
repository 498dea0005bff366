"""Charts for print, as SVG, PDF or PNG."""

import io
import math
import threading
import warnings
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.figure import Figure

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.views.chart import Chart, Trace
from calibrate.views.palette import GUIDE, area_opacity, looks
from calibrate.writing import write_whole

FORMATS = ("svg", "pdf", "png")

_MARKERS = ("o", "s", "^", "D")
_DASHES = ("-", "-.", ":", (0, (6, 2, 1, 2, 1, 2)))
_JAPANESE_FONTS = ("Yu Gothic", "Meiryo", "MS Gothic", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic")
_SETTINGS_LOCK = threading.Lock()  # matplotlib's settings are global


def figure_format(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise InputError(say("A figure's file name ends in .svg, .pdf or .png, and {path} does not.", path=path))
    return suffix


def save(charts: Sequence[Chart], path: Path) -> None:
    if not charts:
        raise InputError(say("This result has nothing to draw."))
    write_whole(path, render(charts, figure_format(path)))


def render(charts: Sequence[Chart], file_format: str) -> bytes:
    """One figure with a panel for each chart."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _JAPANESE_FONTS if name in installed)]
    settings: Any = {"font.family": fonts, "font.size": 9, "text.parse_math": False, "svg.hashsalt": "shearcal"}
    across = min(len(charts), 2 if len(charts) <= 4 else 3)
    down = math.ceil(len(charts) / across)
    with _SETTINGS_LOCK, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        listed = max(sum(len(trace.y) for trace in chart.traces if trace.kind == "intervals") for chart in charts)
        figure = Figure(figsize=(4.8 * across, max(4.4, 0.17 * listed) * down), layout="constrained")
        for place, chart in enumerate(charts, start=1):
            _draw(figure.add_subplot(down, across, place, projection="3d" if chart.z_title else None), chart)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=file_format, dpi=300 if len(charts) <= 4 else 150)
    return buffer.getvalue()


def _draw(axes: Any, chart: Chart) -> None:
    styles = looks(chart)
    legend: dict[str, Any] = {}
    for trace in chart.traces:
        colour, style = styles.get(trace.name, (GUIDE, 0))
        mark = _mark(axes, trace, trace.colour or colour, style)
        if trace.name and trace.kind not in ("intervals", "surface"):
            legend.setdefault(trace.name, mark)
    axes.set_title(fill(chart.title, 56), fontsize=10)
    axes.set(xlabel=fill(chart.x_title, 60), ylabel=fill(chart.y_title, 50))
    if chart.z_title:
        axes.set_zlabel(chart.z_title)
        axes.tick_params(labelsize=7, pad=0)
        axes.locator_params(nbins=5)
        axes.set_box_aspect(None, zoom=0.85)
        return
    for logarithmic, set_scale, axis in (
        (chart.log_x, axes.set_xscale, axes.xaxis),
        (chart.log_y, axes.set_yscale, axes.yaxis),
    ):
        if logarithmic:
            set_scale("log")
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())
    if chart.x_range:
        axes.set_xlim(chart.x_range)
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    if chart.equal_axes:
        axes.set_aspect("equal")
    if any(trace.kind == "intervals" for trace in chart.traces):
        axes.invert_yaxis()
    axes.grid(color="#e4e4e4", linewidth=0.5)
    axes.set_axisbelow(True)
    if len(legend) > 5:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16), "ncols": 3 if max(map(len, legend)) < 18 else 2}
        axes.legend(legend.values(), legend, fontsize=7, frameon=False, **below)
    elif legend:
        axes.legend(legend.values(), legend, fontsize=7)


def _mark(axes: Any, trace: Trace, colour: str, style: int) -> Any:
    x, y = np.asarray(trace.x), np.asarray(trace.y)
    match trace.kind:
        case "points":
            return axes.scatter(x, y, s=16, color=colour, marker=_MARKERS[style], alpha=0.75, linewidths=0, zorder=3)
        case "bars":
            width = 0.8 if x.dtype.kind in "OU" or len(x) < 2 else 0.95 * np.diff(x).min()
            return axes.bar(x, y, width, color=colour)
        case "intervals":
            axes.hlines(y, trace.low, trace.high, color=colour)
            return axes.scatter(x, y, s=24, color=colour, zorder=3)
        case "area":
            return axes.fill(x, y, facecolor=colour, edgecolor=colour, alpha=area_opacity(colour))[0]
        case "surface":
            return axes.plot_surface(x, y, np.asarray(trace.z), cmap="viridis", linewidth=0, alpha=0.9)
        case "guide":
            return axes.plot(x, y, color=GUIDE, linewidth=1)[0]
        case _:
            return axes.plot(x, y, color=colour, linestyle="--" if trace.kind == "dashed" else _DASHES[style])[0]
