"""One panel of a printed figure. Sizes are in mm."""

import math
import re
from collections.abc import Mapping
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.transforms import offset_copy
from rich.cells import cell_len

from calibrate.views.charts.axes import AxisTitle, joined
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.palette import GUIDE, area_opacity, dashes
from calibrate.views.figures.corners import free_corner
from calibrate.views.text.symbols import pieces

_MARKERS = ("o", "^", "s", "x", "D", "v", "+", "*")
_CURVE_MARKERS = ("s", "^", "D", "v", "P", "X", "*", "p")
_FILLED = ("^", "D", "*")
_LETTER_WIDTH = 1.36  # the mean width of a letter
_LINE_HEIGHT = 3.7  # from one line of text to the next
_SHARE_OF_NAMES = 0.48  # of a panel's width, for the names beside a list of intervals


def is_japanese(words: str) -> bool:
    """Whether the text has double-width characters, which are taken to be Japanese."""
    return cell_len(words) > len(words)


def text(words: str, width: float = 1000) -> str:
    """Words wrapped to `width` mm. Dollar signs are escaped, since matplotlib reads mathematics between them."""
    letters = max(
        int(width / _LETTER_WIDTH * len(words) / max(cell_len(words), 1) / (1.1 if is_japanese(words) else 1)), 8
    )
    lines = [line for part in words.splitlines() for line in wrap(part, letters)]
    return "\n".join(lines).replace("$", r"\$")


def height(chart: Chart, width: float) -> float:
    """The height of a panel with its labels, and without a legend."""
    if names := chart.categories:
        lines = max(text(name, _SHARE_OF_NAMES * width).count("\n") + 1 for name in names)
        return 20 + len(names) * (0.6 + 0.9 * _LINE_HEIGHT * lines)
    return min(width, 120) * (1 if chart.equal_axes or chart.z_title else 0.72) + (7 if width < 80 else 0)


def legend_height(chart: Chart, width: float) -> float:
    if not chart.legend:
        return 0
    lines = sum(text(name, width - 28).count("\n") + 1 for name in chart.legend)
    return 2 + _LINE_HEIGHT * math.ceil(lines / _legend_columns(chart, width))


def legend_entries(chart: Chart, marks: Mapping[str, Any], width: float) -> dict[str, Any]:
    """The keyword arguments of matplotlib's `legend`. `marks` has the drawn artist for each name."""
    names = [name for name in chart.legend if name in marks]
    return {
        "handles": [marks[name] for name in names],
        # matplotlib leaves out a label that begins with an underscore.
        "labels": [re.sub("^_", " _", _italicise_symbol(name, width - 28)) for name in names],
        "ncols": _legend_columns(chart, width),
        "handlelength": 3.6 if _has_lines(chart) else 1,
        "handletextpad": 0.5,
        "borderaxespad": 0,
    }


def legend_below(axes: Any, chart: Chart, marks: Mapping[str, Any], width: float) -> None:
    drop = 17 + 12 * len(axes.get_xlabel().splitlines())
    below = offset_copy(axes.transAxes, axes.get_figure(), y=-drop, units="points")
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.47, 0), bbox_transform=below, **legend_entries(chart, marks, width)
    )


def _has_lines(chart: Chart) -> bool:
    return any(trace.name and trace.kind in ("line", "dashed", "curve") for trace in chart.traces)


def _legend_columns(chart: Chart, width: float) -> int:
    """How many legend entries fit side by side, from 1 to 5. The sample of a line is longer than that of a point."""
    entry = _LETTER_WIDTH * max(map(cell_len, chart.legend)) + (14 if _has_lines(chart) else 7)
    return int(np.clip((width - 14) // entry, 1, min(len(chart.legend), 5)))


def draw(axes: Any, chart: Chart, styles: Mapping[str, tuple[str, int]], width: float) -> dict[str, Any]:
    """Draw one panel on matplotlib's `axes`, and return the artist for each name in the legend."""
    marks: dict[str, Any] = {}
    is_crowded = sum(len(trace.x) for trace in chart.traces if trace.kind == "points") > 150
    rows = {name: number for number, name in enumerate(chart.categories)}
    for trace in chart.traces:
        colour, style = styles.get(trace.name, (GUIDE, 0))
        y = np.array([rows[name] for name in trace.y] if rows else trace.y)
        mark = _draw_trace(
            axes, trace, _as_text(np.asarray(trace.x)), _as_text(y), trace.colour or colour, style, is_crowded
        )
        if trace.name in chart.legend:
            marks.setdefault(trace.name, mark)
    room = (1 - _SHARE_OF_NAMES) * width if rows else width - 14
    axes.set(xlabel=_axis_title(chart.x_title, room), ylabel=_axis_title(chart.y_title, height(chart, width) - 12))
    if chart.z_title:
        axes.set_zlabel(_axis_title(chart.z_title, room))
        axes.tick_params(pad=0)
        axes.locator_params(nbins=4)
        axes.set_box_aspect(None, zoom=0.8)
        axes.set_anchor("W")  # the layout leaves no room for the title of the z axis
        return marks
    _set_scales(axes, chart, width)
    if rows:
        axes.set_yticks(range(len(rows)), [text(name, _SHARE_OF_NAMES * width) for name in rows], linespacing=0.95)
        axes.set_ylim(len(rows) - 0.4, -0.6)
    return marks


def _as_text(values: np.ndarray) -> np.ndarray:
    return np.array([text(str(value)) for value in values]) if values.dtype.kind in "OU" else values


def _axis_title(title: str, width: float) -> str:
    """An axis title wrapped to `width` mm. Only the words are wrapped; the symbol is set whole, as mathematics."""
    if not (isinstance(title, AxisTitle) and title.symbol):
        return text(title, width)
    symbol = f"${_mathtext(title.symbol)}$"
    # A line with mathematics in it is set in one font, which has no Japanese.
    if is_japanese(title.unit):
        return f"{symbol}\n{text(joined(title.words, '', title.unit), width)}"
    if is_japanese(title.words) or _LETTER_WIDTH * len(title) > width + 4:
        *first, last = text(title.words, width).split("\n")
        if is_japanese(last) or _LETTER_WIDTH * len(joined(last, title.symbol, title.unit)) > width + 4:
            first, last = [*first, last], ""
        return "\n".join([*first, joined(last, symbol, text(title.unit))]).strip()
    return joined(text(title.words), symbol, text(title.unit))


def _mathtext(symbol: str) -> str:
    """A symbol in matplotlib's notation for mathematics, with upright subscripts and without the dollar signs."""

    def upright(words: str) -> str:
        return r"\mathrm{" + words.replace("_", r"\_").replace(" ", r"\,") + "}"

    return "".join(
        (piece.text if piece.is_italic else upright(piece.text))
        + ("'" if piece.is_primed else "")
        + (f"_{{{upright(piece.subscript)}}}" if piece.subscript else "")
        for piece in pieces(symbol)
    )


def _italicise_symbol(words: str, width: float = 1000) -> str:
    """Text that opens as "n = 38" or "M/V = 810 mm" has that symbol in italics."""
    return re.sub(r"^([A-Za-z](?:/[A-Z])?) = (?=-?\d[ -~]*$)", r"$\1$ = ", text(words, width), flags=re.MULTILINE)


def free_corner_of(chart: Chart, width: float, *, is_alone: bool) -> tuple[int, int] | None:
    """A corner in which a panel's statistics cover no point. Those of a panel that `is_alone` begin with its name."""
    lines = [*text(chart.label if is_alone else "", 0.5 * width).splitlines(), *chart.corners[chart.label].splitlines()]
    tall = height(chart, width) - 21
    wide = min(width - 19, tall) if chart.equal_axes else width - 19
    return free_corner(chart, 1.1 * _LETTER_WIDTH * max(map(cell_len, lines)) / wide, 3.3 * len(lines) / tall)


def statistics_above(chart: Chart, width: float, *, is_alone: bool) -> str:
    """A panel's statistics as lines to stand above it."""
    lines = chart.corners.get(chart.label, "").splitlines()
    parts = [chart.label if is_alone else "", ", ".join(lines[:3]), *lines[3:]] if lines else []
    return "\n".join(text(part, width - 10) for part in parts if part)


def draw_statistics(axes: Any, chart: Chart, width: float, *, is_alone: bool) -> None:
    if chart.label in chart.corners and (corner := free_corner_of(chart, width, is_alone=is_alone)):
        words = [text(chart.label, 0.5 * width) if is_alone else "", _italicise_symbol(chart.corners[chart.label])]
        place = {"ha": ("left", "right")[corner[0]], "va": ("bottom", "top")[corner[1]], "transform": axes.transAxes}
        x, y = (0.03 + 0.94 * side for side in corner)
        axes.text(x, y, "\n".join(filter(None, words)), zorder=5, in_layout=False, **place)


def _set_scales(axes: Any, chart: Chart, width: float) -> None:
    """Set the scales, limits, ticks and grid. A narrower panel gets fewer ticks, so that their labels do not touch."""
    for is_logarithmic, span, name, axis in (
        (chart.log_x, chart.x_range, "x", axes.xaxis),
        (chart.log_y, chart.y_range, "y", axes.yaxis),
    ):
        axes.set(**({f"{name}scale": "log"} if is_logarithmic else {}), **({f"{name}lim": span} if span else {}))
        if is_logarithmic:
            decades = np.ptp(np.log10(axis.get_view_interval()))
            steps = (1, 2, 5) if decades < width / 38 else (1, 3) if decades < width / 24 else (1,)
            axis.set_major_locator(ticker.LogLocator(subs=steps))
            axis.set_major_formatter("{x:.10g}")
            axis.set_minor_locator(ticker.LogLocator(subs=range(2, 10)))
            axis.set_minor_formatter(ticker.NullFormatter())
        elif isinstance(axis.get_major_locator(), ticker.AutoLocator):
            axis.set_major_locator(ticker.MaxNLocator(5 if width < 80 else 6, steps=[1, 2, 2.5, 5, 10]))
    if any(np.asarray(trace.x).dtype.kind in "OU" for trace in chart.traces):
        axes.tick_params("x", labelrotation=90)
    if chart.equal_axes:
        axes.set_aspect("equal")
    axes.grid(not chart.is_drawing, **({} if chart.is_drawing else {"color": "#e8e8e8", "linewidth": 0.4}))
    axes.set_axisbelow(True)


def _draw_trace(
    axes: Any, trace: Trace, x: np.ndarray, y: np.ndarray, colour: str, style: int, is_crowded: bool
) -> Any:
    """Draw a trace, and return its artist for the legend. `style` picks the marker or the dashes."""
    match trace.kind:
        case "points":
            marker = _MARKERS[style % len(_MARKERS)]
            face = colour if marker in _FILLED else "none"
            size = (3 if is_crowded else 4.2) * {"*": 1.4, "+": 1.25, "D": 0.8}.get(marker, 1)
            return axes.plot(x, y, marker, color=colour, ms=size, mfc=face, mew=0.5 if is_crowded else 0.75)[0]
        case "marked":
            return axes.plot(x, y, "D", color=colour, ms=6.5, mec="black", mew=0.6, zorder=4)[0]
        case "bars":
            width = 0.8 if x.dtype.kind in "OU" or len(x) < 2 else 0.95 * np.diff(x).min()
            return axes.bar(x, y, width, color=colour)
        case "intervals":
            axes.hlines(y, trace.low, trace.high, color=colour)
            return axes.plot(x, y, "o", ms=4, color=colour)[0]
        case "area":
            return axes.fill(x, y, facecolor=colour, edgecolor=colour, alpha=area_opacity(colour))[0]
        case "surface":
            return axes.plot_surface(x, y, np.asarray(trace.z), cmap="viridis", linewidth=0, alpha=0.9)
        case "curve":
            marker = _CURVE_MARKERS[(style - 1) % len(_CURVE_MARKERS)]
            look = {"ms": 4, "mec": "white", "mew": 0.5, "markevery": (3 * style % 12, 12)}
            return axes.plot(x, y, marker=marker, color=colour, linewidth=1.3, zorder=3, **look)[0]
        case "beyond":
            return axes.plot(x, y, color=colour, dashes=dashes(1), zorder=3)[0]
        case "guide":
            return axes.plot(x, y, color="#555555", linewidth=0.6, zorder=2.5)[0]
        case _:
            # A line through a cloud of points is black, which stands out in grey too.
            return axes.plot(x, y, color="black" if trace.panel else colour, dashes=dashes(style), zorder=3)[0]
