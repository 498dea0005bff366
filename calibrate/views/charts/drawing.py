"""A specimen drawn to scale, from the sketch that its kind makes."""

from dataclasses import dataclass

import pandas as pd

from calibrate.kinds.core.registry import defaults, get_kind
from calibrate.kinds.core.sketch import Material, View
from calibrate.messages import say
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.palette import COLOURS, GUIDE

_COLOURS: dict[Material, str] = {
    "concrete": GUIDE,
    "main bars": COLOURS[0],
    "anchorage": COLOURS[1],
    "web steel": COLOURS[2],
    "added bars": COLOURS[3],
}


@dataclass(frozen=True)
class Drawing:
    charts: list[Chart]
    notes: list[str]


def drawing(specimen: pd.Series, kind: str) -> Drawing:
    row = defaults() | specimen.dropna().to_dict()
    if lacking := [name for name in get_kind(kind).required if name not in row]:
        return Drawing([], [say("It is not drawn, because the data has no {columns}.", columns=", ".join(lacking))])
    sketch = get_kind(kind).sketch(row)
    return Drawing([view_chart(view) for view in sketch.views], list(sketch.notes))


def view_chart(view: View) -> Chart:
    traces = (
        Trace(shape.style, shape.x, shape.y, shape.name, colour=_COLOURS[shape.material]) for shape in view.shapes
    )
    return Chart(
        view.name, view.title, view.across, view.up, tuple(traces), equal_axes=True, label=view.title, is_drawing=True
    )
