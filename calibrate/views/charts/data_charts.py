"""Charts of what a dataset holds."""

from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.coverage import Coverage
from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.messages import say, translate
from calibrate.views.charts.axes import AxisTitle, column_axis, is_wide
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.marks import groups_of
from calibrate.views.charts.palette import GUIDE
from calibrate.views.charts.ratio_charts import of_model, points, strength_columns
from calibrate.views.text.titles import model_title

_BINS = 24


def histogram(values: pd.Series, title: str) -> Chart:
    """Counts in equal bins, or of each value where they are not numbers. The rarest values share one bar."""
    known = values.dropna()
    if values.dtype.kind in "fiu":
        counts, edges = np.histogram(known.to_numpy(float), _BINS)
        bars = Trace("bars", (edges[:-1] + edges[1:]) / 2, counts)
    else:
        tally = known.astype(str).value_counts()
        if len(tally) > _BINS:
            rare = tally.iloc[_BINS - 1 :]
            tally = pd.concat([tally.head(_BINS - 1), pd.Series({say("{count} others", count=len(rare)): rare.sum()})])
        bars = Trace("bars", tally.index.to_numpy(object), tally.to_numpy())
    return Chart("histogram", say("Distribution: {input}", input=title), title, say("Number of specimens"), (bars,))


def scatter(rows: pd.DataFrame, x: str, y: str, by: str | None = None) -> Chart:
    """Any column against any other, marked by a third."""
    groups = groups_of(rows[by]) if by else pd.Series("", rows.index)
    axes = {name: rows[name].astype(float if rows[name].dtype.kind in "fiu" else str) for name in (x, y)}
    point_traces = tuple(
        points(block, axes[x][block.index], axes[y][block.index], name)
        for name, block in rows.groupby(groups, observed=True)
    )
    log_x, log_y = (axes[name].dtype.kind == "f" and is_wide(axes[name]) for name in (x, y))
    title = say("{y} against {x}", x=label(x), y=label(y))
    return Chart("scatter", title, column_axis(x), column_axis(y), point_traces, log_x=log_x, log_y=log_y)


def coverage_charts(result: Coverage) -> list[Chart]:
    """For each stated range: the specimens' distribution, between its limits."""
    charts = []
    for number, row in enumerate(result.ranges.itertuples(), start=1):
        symbol = SYMBOLS.get(row.symbol)
        title = AxisTitle(translate(symbol.words), row.symbol, symbol.unit) if symbol else row.symbol
        chart = histogram(result.values[row.symbol], title)
        top = chart.traces[0].y.max()
        limits = (
            Trace("dashed", [end, end], [0, top], say("Stated range"))
            for end in (row.stated_from, row.stated_to)
            if np.isfinite(end)
        )
        charts.append(replace(chart, name=f"coverage-{number}", traces=(*chart.traces, *limits)))
    return charts


def capacities_chart(predictions: pd.DataFrame) -> Chart:
    """For one specimen, each model's capacity below the tested strength. Each is an interval from 0, like a bar."""
    test, calc, unit = strength_columns(predictions)
    rows = predictions.dropna(subset=calc)
    traces = [
        of_model(Trace("intervals", [value], [model_title(model)], model, low=[0.0], high=[value]))
        for model, value in zip(rows["model"], rows[calc], strict=True)
    ]
    if len(rows) and pd.notna(tested := rows.iloc[0].get(test)):
        traces.insert(0, Trace("intervals", [tested], [say("Test")], low=[0.0], high=[tested], colour=GUIDE))
    return Chart(
        "capacities", say("Capacity by each model"), say("Shear strength ({unit})", unit=unit), "", tuple(traces)
    )


def case_charts(cases: pd.DataFrame) -> list[Chart]:
    """Method against method over a grid of cases, one factor at a time."""
    return [
        Chart(
            f"cases-{factor}",
            say("Computed cases: {input}", input=label(factor)),
            column_axis(factor),
            AxisTitle(say("Calculated"), "V_calc", "kN"),
            tuple(
                of_model(Trace("line", block["factor_value"], block["v_calc_kn"], model))
                for model, block in rows.groupby("model", sort=False)
            ),
        )
        for factor, rows in cases.groupby("factor", sort=False)
    ]
