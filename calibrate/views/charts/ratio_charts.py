"""Charts of models against tests."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from calibrate.analysis.inference.entrants import OUTSIDE
from calibrate.analysis.quantities import inputs, label, with_quantity
from calibrate.analysis.validate import Validation
from calibrate.errors import InputError
from calibrate.kinds.core.registry import all_kinds
from calibrate.messages import say, translate
from calibrate.reader.base.names import unit_in_header
from calibrate.views.charts.axes import AxisTitle, column_axis, is_wide, ratio_axis, span_of
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.marks import marks_by
from calibrate.views.charts.palette import COLOURS, GUIDE, model_colour
from calibrate.views.text.titles import model_title

if TYPE_CHECKING:
    from calibrate.analysis.leaderboard.leaderboard import Leaderboard


def hover_texts(rows: pd.DataFrame) -> list[str]:
    """The hover text of each row: the specimen and its series."""
    if "series" not in rows:
        return list(rows["specimen"])
    pairs = zip(rows["specimen"].tolist(), rows["series"].fillna("").tolist(), strict=True)
    return [name if series in name else f"{name} ({series})" for name, series in pairs]


def points(rows: pd.DataFrame, x: pd.Series, y: pd.Series, name: str = "") -> Trace:
    """A trace of specimens. Each point carries its name for hovering, and its row label so that a click can open it."""
    return Trace("points", x.to_numpy(), y.to_numpy(), name, hover=hover_texts(rows), rows=rows.index.to_numpy())


def of_model(trace: Trace, model: str = "") -> Trace:
    """The trace under the title of the model that it is named for, and in the colour of that model, or of `model`."""
    return replace(trace, name=model_title(trace.name), colour=model_colour(model or trace.name))


def _panel_name(label: str, is_in_sample: bool) -> str:
    return say("{model} (in-sample)", model=model_title(label)) if is_in_sample else model_title(label)


def _panels(
    rows: pd.DataFrame, by: str, in_sample: Collection[str], titles: Mapping[str, str]
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The name, the colour and the rows of each model or stage. A user's formula goes by its own title."""
    for number, (name, block) in enumerate(rows.groupby(by, sort=False)):
        if by == "model":
            panel = _panel_name(block["model_label"].iloc[0], name in in_sample)
            is_titled = list(titles.values()).count(titles.get(name, "")) == 1
            yield panel.replace(name, titles[name], 1) if is_titled else panel, model_colour(name), block
        else:
            yield translate(name).capitalize(), COLOURS[number], block


def _point_traces(
    rows: pd.DataFrame, x: pd.Series, y: str, panel: str, colour: str, marks: pd.Series | None
) -> list[Trace]:
    """A panel's points: one trace in `colour`, or one for each group if `marks` gives each row's group."""
    if marks is None:
        return [replace(points(rows, x, rows[y]), panel=panel, colour=colour)]
    groups = marks.loc[rows.index]
    masks = ((name, (groups == name).to_numpy()) for name in marks.cat.categories)
    return [
        replace(points(rows[in_group], x[in_group], rows[y][in_group], name), panel=panel)
        for name, in_group in masks
        if in_group.any()
    ]


def _statistics_text(ratio: pd.Series) -> str:
    lines = [f"n = {len(ratio)}", say("Mean {mean:.2f}", mean=ratio.mean())]
    if len(ratio) > 1:
        lines.append(say("CoV {cov:.1f} %", cov=100 * ratio.std() / ratio.mean()))
    return "\n".join(lines)


def _in_sample_models(validation: Validation) -> set[str]:
    return set(validation.summary.loc[validation.summary["in_sample"], "model"])


def strength_columns(rows: pd.DataFrame) -> tuple[str, str, str]:
    """The names of the test and calc columns in a table of predictions or ratios, and their unit."""
    kind = next(kind for kind in all_kinds().values() if kind.calc_column in rows)
    return kind.test_column, kind.calc_column, rows["unit"].iloc[0] if kind.is_free_form else "kN"


def validation_chart(validation: Validation, mark_by: str | None = None) -> Chart:
    marks = marks_by(validation.tests, validation.kind, mark_by)
    return against_calc(
        validation.ratios, marks=marks, in_sample=_in_sample_models(validation), titles=validation.titles
    )


def against_calc(
    ratios: pd.DataFrame,
    by: str = "model",
    marks: pd.Series | None = None,
    in_sample: Collection[str] = (),
    *,
    lower_bounds: pd.DataFrame | None = None,
    titles: Mapping[str, str] | None = None,
) -> Chart:
    """Test against calc, a panel for each model, on equal axes with the 1:1 line. Points below the line are unsafe.

    `lower_bounds` are members that were at least as strong as their test load. They are drawn apart, and not counted.
    """
    rows = ratios.dropna(subset="ratio")
    test, calc, unit = strength_columns(ratios)
    bounds = rows[:0] if lower_bounds is None else lower_bounds.dropna(subset="ratio")
    forces = pd.concat([rows[test], rows[calc], bounds[test], bounds[calc]])
    wide = is_wide(forces)
    span = span_of(forces) if wide else (0.0, forces.max() * 1.06)
    diagonal = (forces.min() / 1000, forces.max() * 1000)  # long enough for any limits and either scale
    traces, corners = [Trace("guide", diagonal, diagonal)], {}
    for panel, _, block in _panels(bounds, by, in_sample, titles or {}):
        yielded = points(block, block[calc], block[test], say("Yielded first: a lower bound"))
        traces.append(replace(yielded, panel=panel, colour=GUIDE))
    for panel, colour, block in _panels(rows, by, in_sample, titles or {}):
        traces += _point_traces(block, block[calc], test, panel, colour, marks)
        corners[panel] = _statistics_text(block["ratio"])
    return Chart(
        "test-against-calc",
        say("Test against calculated strength"),
        AxisTitle(say("Calculated"), "V_calc", unit),
        AxisTitle(say("Tested"), "V_test", unit),
        tuple(traces),
        equal_axes=True,
        log_x=wide,
        log_y=wide,
        x_range=span,
        y_range=span,
        corners=corners,
    )


def ratio_against(validation: Validation, name: str, mark_by: str | None = None) -> Chart:
    """Test/calc against one input, a panel for each model, with the line at 1 and the trend of ln(test/calc)."""
    tests, kind = validation.tests, validation.kind
    quantities, name = with_quantity(tests, kind, name, numeric=True)
    input_values = inputs(tests, kind).get(name, quantities[name].astype(float)).dropna()
    rows = validation.ratios[validation.ratios.index.isin(input_values.index)].dropna(subset="ratio")
    if rows.empty:
        raise InputError(say("None of these tests gives {column}. Choose another input.", column=name))
    is_logarithmic = is_wide(input_values) and is_wide(input_values.quantile([0.02, 0.98]))  # not for one stray value
    span, marks = span_of(input_values, is_logarithmic), marks_by(tests, kind, mark_by)
    traces, corners = [Trace("guide", span, [1, 1])], {}
    for panel, colour, block in _panels(rows, "model", _in_sample_models(validation), validation.titles):
        x = input_values.loc[block.index]
        traces += [*_point_traces(block, x, "ratio", panel, colour, marks), *trend_line(x, block["ratio"], panel)]
        corners[panel] = _statistics_text(block["ratio"]) + _slope_text(x, block["ratio"], column_axis(name, kind))
    return Chart(
        f"ratio-against-{name}" if name in tests else f"ratio-against-{name.partition(' (')[0]}",
        say("Trend of test/calc: {input}", input=label(name)),
        column_axis(name, kind),
        ratio_axis(),
        tuple(traces),
        log_x=is_logarithmic,
        x_range=span,
        y_range=(0, 1.3 * max(rows["ratio"].max(), 1)),
        corners=corners,
    )


def trend_line(x: pd.Series, ratio: pd.Series, panel: str = "") -> list[Trace]:
    """The least-squares line ln(test/calc) = a + b x, as a curve of test/calc. It needs three tests, and x to vary."""
    if len(x) < 3 or x.round(9).nunique() < 2:
        return []
    along = (np.geomspace if is_wide(x) else np.linspace)(x.min(), x.max(), 40)
    line = np.polynomial.Polynomial.fit(x.to_numpy(), np.log(ratio.to_numpy()), 1)
    return [Trace("dashed", along, np.exp(line(along)), say("Trend"), colour=GUIDE, panel=panel)]


def _slope_text(x: pd.Series, ratio: pd.Series, axis: str) -> str:
    """A further line with the slope of `trend_line`: the change of test/calc for a round step of the input."""
    if not trend_line(x, ratio):
        return ""
    step = 10.0 ** np.floor(np.log10((x.max() - x.min()) / 2))
    change = 100 * np.expm1(step * np.polyfit(x - x.mean(), np.log(ratio), 1)[0])
    unit = axis.unit if isinstance(axis, AxisTitle) else unit_in_header(axis)
    written = f"{step:g} {unit}".strip()
    return "\n" + say("Slope {change:+.1f} % per {step}", change=change, step=written).replace("-", "−", 1)


def ranking(summary: pd.DataFrame) -> Chart:
    """The CoV of each model that covers every test, with its interval, the least first."""
    rows = summary[summary["left_out"] == 0].dropna(subset="cov").sort_values("cov")
    traces = []
    for row in rows.itertuples():
        name = _panel_name(row.model_label, row.in_sample)
        if row.apart == OUTSIDE:
            name = say("{model} (outside its range)", model=name)
        low, high = [100 * row.cov_low], [100 * row.cov_high]
        traces.append(
            of_model(Trace("intervals", [100 * row.cov], [name], row.model_label, low=low, high=high), row.model)
        )
    title = say("Scatter of the models that cover every test")
    return Chart("ranking", title, say("CoV of test/calc (%), with its 95 % interval"), "", tuple(traces))


def by_series(summary: pd.DataFrame, model: str) -> Chart:
    """One model's mean and range of test/calc in each series, the least safe first."""
    unnamed = say("no series")
    rows = summary[(summary["model"] == model) & (summary["n"] > 0)].sort_values("mean")
    series = [f"{unnamed if pd.isna(name) else name} ({n})" for name, n in zip(rows["series"], rows["n"], strict=True)]
    shown = rows["model_label"].iloc[0]
    spread = Trace("intervals", rows["mean"], series, shown, low=rows["least"], high=rows["greatest"])
    return Chart(
        "by-series",
        say("{model} in each series", model=model_title(shown)),
        say("Test/calc: mean, minimum and maximum"),
        "",
        (of_model(spread, model), Trace("guide", np.ones(2), [series[0], series[-1]])),
        label=model_title(shown),
    )


def board_charts(result: "Leaderboard") -> list[Chart]:
    """For each dataset of a leaderboard, the CoV of its ranked models. The added columns tell `ranking` to show all."""
    charts: list[Chart] = []
    for name, board in result.boards.items():
        chart = ranking(board.ranked.assign(left_out=0, in_sample=False, apart=None, model_label=board.ranked["model"]))
        title = say("Scatter of the ranked models on {name}", name=name)
        if chart.traces:
            charts.append(replace(chart, name=f"leaderboard-{len(charts) + 1}", title=title, label=name))
    return charts
