"""Handing a figure to Streamlit so that the browser draws it once.

Streamlit draws a figure, copies it, and draws the copy wherever plotly cannot see that it is the same: if it has a
template, numbers packed as binary, no `datarevision`, or a width with a fraction of a pixel. With no template, CSS
colours the text.
"""

import zlib
from typing import Any

import plotly.io
import streamlit as st
from plotly.io.json import to_json_plotly

from calibrate.views.palette import GUIDE

STYLE = """
.cartesianlayer text, .infolayer text { fill: currentColor !important; }
[class*="st-key-figure-"] { width: round(down, 100%, 1px) !important; }
"""

plotly.io.templates.default = None


def plot(figure: dict[str, Any], name: str, place: Any = st, **look: Any) -> Any:
    """A surface keeps Streamlit's theme, since CSS cannot reach its text."""
    data = [trace | {axis: trace[axis].astype(object) for axis in "xy"} for trace in figure["data"]]
    layout = figure["layout"] | {
        "datarevision": zlib.crc32(to_json_plotly(figure, engine="json").encode()),
        "font": {"family": "Source Sans, sans-serif"},
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GUIDE},
    }
    if "on_select" in look:  # Streamlit would set these only in the copy
        layout |= {"clickmode": "event+select", "dragmode": "pan"}
    theme = "streamlit" if "scene" in layout else None
    return place.plotly_chart(
        {"data": data, "layout": layout}, key=f"chart-{name}", theme=theme, height=layout["height"], **look
    )
