"""The numbers in a chart, as a table from which it can be drawn again."""

import numpy as np
import pandas as pd

from calibrate.views.charts.chart import Chart


def plotted(chart: Chart) -> pd.DataFrame:
    """One row for each point. The headings of x, y and z carry their axis titles."""
    blocks = []
    for trace in chart.traces:
        if trace.kind != "guide":
            values = {"label": trace.hover, "x": trace.x, "y": trace.y, "z": trace.z}
            values |= {"low": trace.low, "high": trace.high}
            given = {name: np.ravel(column) for name, column in values.items() if column is not None}
            blocks.append(pd.DataFrame({"panel": trace.panel, "name": trace.name, "mark": trace.kind, **given}))
    table = pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame(columns=["name", "mark", "x", "y"])
    titles = {"x": chart.x_title, "y": chart.y_title, "z": chart.z_title}
    table = table.drop(columns=[name for name in ("panel", "name") if name in table and not table[name].any()])
    return table.rename(columns={name: f"{name}: {title}" for name, title in titles.items() if title})
