"""The figures of the circular and PSR papers, redrawn on the tests that are given."""

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.models.core.registry import get
from calibrate.papers.gamma_p import MODEL, GammaP
from calibrate.papers.nu_c import NuC, published_lines
from calibrate.views.charts.axes import AxisTitle, column_axis, ratio_axis
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.fit_charts import profile_charts
from calibrate.views.charts.palette import GUIDE
from calibrate.views.charts.ratio_charts import of_model, points, trend_line
from calibrate.views.text.titles import model_title


def nu_c_charts(result: NuC) -> list[Chart]:
    """The circular paper's Figs 4 to 6: νc, the concrete's effectiveness factor, against fc, diameter and axial force.

    Each test's νc is back-calculated from its strength. In the last two charts it is divided by exp(−fc/41), with fc in
    MPa, which removes the effect of the concrete's strength.
    """
    rows, paper = result.specimens, published_lines()
    fc = np.linspace(min(rows["fc_mpa"].min(), 15), max(rows["fc_mpa"].max(), 60), 50)
    curves = (
        Trace("line", fc, np.polyval(paper["linear"][::-1], fc), say("Eq. {number}", number=10)),
        Trace("line", fc, np.exp(np.polyval(paper["exponential"][::-1], fc)), say("Eq. {number}", number=11)),
        Trace("dashed", fc, 0.7 - fc / 200, "AIJ"),
        Trace("dashed", fc, 0.6 * (1 - fc / 250), "CEB"),
    )
    tests = points(rows, rows["fc_mpa"], rows["nu"], say("Tests"))
    traces = (tests, *curves, *_refitted_line(result.regressions, "linear", rows["fc_mpa"]))
    charts = [
        Chart(
            "nu-against-fc",
            say("νc against concrete strength"),
            column_axis("fc_mpa"),
            AxisTitle(say("Back-calculated"), "νc"),
            traces,
        )
    ]
    for name, column, title in (
        ("size", "diameter_mm", say("νc against diameter")),
        ("axial", "axial_ratio", say("νc against axial force")),
    ):
        span = np.array([rows[column].min(), rows[column].max()])
        lines = _refitted_line(result.regressions, name, span)
        if name == "size":
            lines.append(Trace("line", span, np.polyval(paper[name][::-1], span), say("Eq. {number}", number=12)))
        traces = (points(rows, rows[column], rows["nu_scaled"], say("Tests")), *lines)
        charts.append(
            Chart(f"nu-against-{name}", title, column_axis(column), AxisTitle("", "νc / exp(−fc/41)"), traces)
        )
    return charts


def gamma_p_charts(result: GammaP) -> list[Chart]:
    """The charts of γp, the efficiency of post-installed bars.

    First come the profiles of the fitted constants other than the bias, and γp back-calculated from each test against
    the published γp. Then come test/calc and strength against bar length: the PSR paper's Figs 5, 6, 9, 10 and 11.
    """
    rows = result.specimens
    span = np.array([rows["gamma_published"].min(), rows["gamma_published"].max()])
    back_calculated = Chart(
        "gamma-back-calculated",
        say("Back-calculated against published γp"),
        AxisTitle(say("Published"), "γp"),
        AxisTitle(say("Back-calculated"), "γp"),
        (
            Trace("guide", span, span, say("Published")),
            points(rows, rows["gamma_published"], rows["gamma_back"], say("Tests")),
            *_refitted_line(result.regressions, "gamma", span),
        ),
    )
    length_profiles = profile_charts(result.profiles, result.constants[result.constants["name"] != "bias"], get(MODEL))
    return [*length_profiles, back_calculated, *_ratio_charts(result.ratios), *_length_charts(result.lengths)]


def _refitted_line(regressions: pd.DataFrame, name: str, x: Array | pd.Series) -> list[Trace]:
    """The straight line of the regression `name` over the range of `x`, or no trace if it was not fitted."""
    terms = regressions[regressions["regression"] == name] if len(regressions) else regressions
    if terms.empty:
        return []
    span = np.array([x.min(), x.max()])
    return [Trace("dashed", span, np.polyval(terms["estimate"].to_numpy()[::-1], span), say("Refitted line"))]


def _ratio_charts(ratios: pd.DataFrame) -> list[Chart]:
    """For each model, test/calc against bar length over depth. The charts share their y range, to be compared."""
    span = [ratios["length_ratio"].min(), ratios["length_ratio"].max()]
    y_range = (min(ratios["ratio"].min(), 1) - 0.1, ratios["ratio"].max() + 0.1)
    return [
        Chart(
            f"{model}-against-length",
            say("{model} against bar length", model=model_title(model)),
            column_axis("length_ratio"),
            ratio_axis(),
            (
                Trace("guide", span, [1, 1]),
                of_model(points(rows, rows["length_ratio"], rows["ratio"]), model),
                *trend_line(rows["length_ratio"], rows["ratio"]),
            ),
            y_range=y_range,
            label=model_title(model),
        )
        for model, rows in ratios.groupby("model", sort=False)
    ]


def _length_charts(lengths: pd.DataFrame) -> list[Chart]:
    """For each group of slabs, the tested strengths and each model's curve against the bars' insertion length."""
    charts = []
    for number, (group, rows) in enumerate(lengths.groupby("group", sort=False), start=1):
        traces = tuple(
            Trace("points", block["psr_length_mm"], block["v_kn"], say("Tests"), list(block["specimen"]), colour=GUIDE)
            if model == "test"
            else of_model(Trace("line", block["psr_length_mm"], block["v_kn"], model))
            for model, block in rows.groupby("model", sort=False)
        )
        title = say("Strength against insertion length: {group}", group=group)
        charts.append(
            Chart(
                f"length-{number}", title, say("Insertion length (mm)"), say("Shear strength (kN)"), traces, label=group
            )
        )
    return charts
