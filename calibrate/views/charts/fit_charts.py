"""Charts of a fit."""

from dataclasses import replace

import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.messages import say, translate
from calibrate.models.core.equations import constant_symbols
from calibrate.models.core.model import OWN_STANDINGS, Model
from calibrate.views.charts.axes import AxisTitle
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.marks import marks_by
from calibrate.views.charts.ratio_charts import against_calc
from calibrate.views.text.titles import model_title

_PROFILE_TOP = 1.6  # the top of a profile chart, as a multiple of the interval's limit


def fit_charts(result: Fit, mark_by: str | None = None) -> list[Chart]:
    """Test against calc before, after and held out; then each constant's profile."""
    return [stages_chart(result, mark_by), *profile_charts(result.profiles, result.constants, result.model)]


def stages_chart(result: Fit, mark_by: str | None = None) -> Chart:
    """Test against calc, with a panel for each stage of a fit: before it, after it, and held out.

    The first stage is called "published" in the data. It is renamed where its constants are not the published ones.
    """
    title = say("{model} before and after the fit", model=model_title(result.model_label))
    before = say("set values") if result.fixed else _starting_values_label(result.model)
    ratios = result.ratios.replace({"stage": {"published": before}})
    bounds = None if result.lower_bounds is None else result.lower_bounds.replace({"stage": {"published": before}})
    stages = against_calc(ratios, "stage", marks_by(result.tests, result.kind, mark_by), lower_bounds=bounds)
    return replace(stages, name="fit", title=title)


def _starting_values_label(model: Model) -> str:
    """What to call the constants before a fit. Those of a user's formula or calibration were never published."""
    return say("Starting values") if model.standing in OWN_STANDINGS else say("Published")


def profile_charts(profiles: pd.DataFrame, constants: pd.DataFrame, model: Model) -> list[Chart]:
    """For each fitted constant, its profile: how the misfit grows as it is moved and the others are refitted.

    The heights are scaled so that the curve crosses 1 at the ends of the 95 % interval that is quoted.
    """
    symbols = constant_symbols(model)
    charts = []
    for row in constants[constants["name"].isin(profiles["name"])].itertuples():
        curve = profiles[profiles["name"] == row.name]
        heights = curve["height"] / curve.get("limit", 1)
        span = [curve["value"].min(), curve["value"].max()]
        traces = [
            Trace("line", curve["value"], heights),
            Trace("dashed", span, [1, 1], say("Limit of the 95 % interval")),
        ]
        if span[0] <= row.published <= span[1]:
            traces.append(Trace("guide", [row.published] * 2, [0, _PROFILE_TOP], _starting_values_label(model)))
        axis = AxisTitle(translate(model.constants[row.name].meaning), symbols[row.name])
        title, misfit = say("Profile of {name}", name=axis.symbol), say("Distance from the best fit")
        charts.append(Chart(f"profile-{row.name}", title, axis, misfit, tuple(traces), y_range=(0, _PROFILE_TOP)))
    return charts
