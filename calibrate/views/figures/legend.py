"""The legend of plotly figures as HTML, which folds to any width and serves several figures at once."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from typing import Any

_SHAPES = {
    "circle": "M16 6a4 4 0 1 0-8 0a4 4 0 1 0 8 0",
    "triangle-up": "M12 1l5 8h-10z",
    "triangle-down": "M12 11l5-8h-10z",
    "square": "M8 2h8v8h-8z",
    "x-thin": "M8 2l8 8m0-8l-8 8",
    "cross-thin": "M12 1v10m-5-5h10",
    "diamond": "M12 1l5 5l-5 5l-5-5z",
    "star": "M12 1l3 9l-8-5.5h10l-8 5.5z",
}


def legend_html(figures: Iterable[Mapping[str, Any]]) -> str:
    """The legend, which is empty if no trace has a name. The names in a figure are already escaped."""
    entries = "".join(
        f'<span><img alt="" src="data:image/svg+xml;base64,{b64encode(_swatch_svg(mark).encode()).decode()}">'
        f"{mark['name']}</span>"
        for figure in figures
        for mark in figure["data"]
        if mark["showlegend"]
    )
    return f'<div class="chart-legend">{entries}</div>' if entries else ""


def _swatch_svg(mark: Mapping[str, Any]) -> str:
    """The small picture beside a plotly trace's name: its marker, a block for a bar or an area, or else its line."""
    marker, line = mark.get("marker", {}), mark.get("line", {})
    colour = (marker or line)["color"]
    if symbol := marker.get("symbol"):
        paint = f'fill="none" stroke="{colour}"' if symbol.endswith("-open") else f'fill="{colour}"'
        shape = f'd="{_SHAPES[symbol.removesuffix("-open")]}" {paint}'
    elif marker or "fill" in mark:
        shape = f'd="M2 1h20v10h-20z" fill="{colour}" opacity="{mark.get("opacity", 1)}"'
    else:
        dashes = line.get("dash", "solid").replace("solid", "none")
        shape = f'd="M-4 6h32" stroke="{colour}" stroke-width="{line.get("width", 2)}" stroke-dasharray="{dashes}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-4 0 32 12" width="32" height="12"><path {shape}/></svg>'
