"""Charts of a description, of curves, and of a search for a formula."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.discovery.discover import Discovery
from calibrate.analysis.exploring.curves import Curves
from calibrate.analysis.exploring.describe import Description
from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.views.charts.axes import AxisTitle, column_axis
from calibrate.views.charts.chart import Chart, Trace, span_around
from calibrate.views.charts.data_charts import histogram
from calibrate.views.charts.marks import marks_by
from calibrate.views.charts.palette import COLOURS, GUIDE
from calibrate.views.charts.ratio_charts import points
from calibrate.views.text.titles import model_title


def description_charts(result: Description) -> list[Chart]:
    """A histogram of each main input and of the strength, to be printed as one sheet."""
    return [
        replace(histogram(values, column_axis(name, result.kind)), name=f"histogram-{name}", is_small=True)
        for name, values in result.values.items()
    ]


def curves_chart(result: Curves, mark_by: str | None = None) -> Chart:
    """Each model's curve over the tests. A curve is dashed beyond them, so marks on it tell the models apart."""
    tests, marks = result.points, marks_by(result.tests, result.kind, mark_by)
    if marks is None:
        traces = [replace(points(tests, tests["x"], tests["y"], say("Tests")), colour=GUIDE)]
    else:
        groups = tests.groupby(marks.loc[tests.index], observed=True)
        traces = [points(rows, rows["x"], rows["y"], name) for name, rows in groups]
    for number, (name, rows) in enumerate(result.curves.groupby("model_label", sort=False)):
        title, colour = result.titles.get(name) or model_title(name), COLOURS[number % len(COLOURS)]
        within, y = rows["within_tests"], rows["y"].where((rows["y"] > 0) | (not result.log))
        is_end = rows["x"].isin([rows["x"][within].min(), rows["x"][within].max()])
        traces.append(Trace("curve", rows["x"][within], y[within], title, colour=colour))
        for side in (rows["x"] <= rows["x"][within].min(), rows["x"] >= rows["x"][within].max()):
            traces += [Trace("beyond", rows["x"][side], y[side], colour=colour)] if (side & ~is_end).any() else []
    heights = pd.concat([tests["y"], result.curves["y"][result.curves["within_tests"]]]).dropna().to_numpy()
    span = span_around(heights[heights > 0] if result.log else heights, is_log=result.log)
    return Chart(
        f"curves-{result.input}",
        say("The formulas and the tests against {input}", input=label(result.input)),
        column_axis(result.input, result.kind),
        _plotted_title(result),
        tuple(traces),
        log_x=result.log,
        log_y=result.log,
        x_range=(result.curves["x"].min(), result.curves["x"].max())
        if result.log
        else span_around(result.curves["x"].to_numpy(), is_log=False),
        y_range=span if result.log else (min(heights.min(), 0), span[1]),
    )


def _plotted_title(result: Curves) -> str:
    kind = get_kind(result.kind)
    if not result.y:
        return AxisTitle(say("Shear strength"), "V", result.tests[kind.marker].iloc[0] if kind.is_free_form else "kN")
    symbol = result.y.replace(" ", "").replace("**", "^").replace("*", " ").replace("sqrt", "√")
    symbol = re.sub(r"√\((\w+)\)", r"√\1", symbol)
    return symbol if kind.is_free_form else f"{symbol} (N, mm, MPa)"


def discovery_chart(result: Discovery) -> Chart:
    """Scatter against the number of constants, beside the score of the whole search and its rivals."""
    formulas, chosen = result.formulas, result.formulas[result.formulas["chosen"]]
    span = (0.5, formulas["constants"].max() + 0.5)
    traces = [
        Trace("line", formulas["constants"], 100 * formulas["cov"], say("Best of each size (optimistic)")),
        Trace("points", chosen["constants"], 100 * chosen["cov"], say("Chosen")),
    ]
    for row in result.scores.itertuples():
        name = say("The whole search, held out") if row.method == "search" else model_title(row.model)
        traces.append(Trace("dashed", span, np.full(2, 100 * row.cov), name))
    top = 1.1 * max(np.max(trace.y) for trace in traces)
    title, x_title = say("Scatter against the size of the formula"), say("Number of constants")
    return Chart("search", title, x_title, say("CoV of test/calc (%)"), tuple(traces), x_range=span, y_range=(0, top))
