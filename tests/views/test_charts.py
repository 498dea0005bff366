import json
import shlex

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.views.charts import ratio_charts
from calibrate.views.charts.drawing import drawing
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.figures import interactive, printed
from calibrate.views.text.commands import command
from tests.members import BEAM, COLUMN, beams


def test_test_against_calc_has_equal_axes_a_diagonal_and_the_specimens_names():
    checked = calibrate.validate("psr-slabs", "psr-jsce")
    chart = ratio_charts.against_calc(checked.ratios)
    diagonal, cloud = chart.traces
    assert (chart.x_range, list(diagonal.x), chart.equal_axes) == (chart.y_range, list(diagonal.y), True)
    assert (cloud.hover[0], round(cloud.x[0]), cloud.y[0]) == ("No.3 (Takaine 3-8)", 378, 513)


def test_a_model_keeps_its_colour_whatever_stands_beside_it():
    charts = [
        ratio_charts.against_calc(calibrate.validate("psr-slabs", models).ratios)
        for models in (None, ["psr-arakawa-2"])
    ]
    among, alone = ({trace.panel: trace.colour for trace in chart.traces if trace.panel} for chart in charts)
    assert alone.items() < among.items()
    assert len(set(among.values())) == 4


def test_the_ranking_leaves_out_a_model_that_skips_tests():
    table = beams(20)
    table.loc[0, "rho_web"] = 0
    chart = ratio_charts.ranking(calibrate.validate(table, ["suzuki", "arakawa-mean"]).summary)
    assert [trace.name for trace in chart.traces] == ["Arakawa, mean"]


@pytest.mark.slow
def test_users_names_are_not_markup_on_the_screen_or_mathematics_in_print():
    table = beams(6).assign(specimen=[f"<b>{i}</b>" for i in range(6)], series=["$\\bad{$", "<a href='x'>"] * 3)
    checked = calibrate.validate(table, "arakawa-mean", by="series")
    charts = [ratio_charts.against_calc(checked.ratios), ratio_charts.by_series(checked.summary, "arakawa-mean")]
    assert "<" not in interactive.as_json(charts[0])
    on_screen = str([json.loads(interactive.as_json(chart)) for chart in charts])
    assert "<b>" not in on_screen
    assert "<a " not in on_screen
    assert "&lt;b&gt;0" in on_screen
    assert printed.render(charts, "png").startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize("study", ["gamma-p", "interaction"])
def test_every_figure_is_one_that_plotly_accepts(study):
    for chart in charts_of(calibrate.study(study)):
        assert len(go.Figure(interactive.figure(chart)).data) == len(chart.traces)


def area(trace):
    x, y = np.asarray(trace.x), np.asarray(trace.y)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def marks(member, kind, name, chart=0):
    return [trace for trace in drawing(pd.Series(member), kind).charts[chart].traces if trace.name.startswith(name)]


def test_a_column_is_drawn_to_scale():
    bars = marks(COLUMN, "circular", "Main bars")
    assert area(marks(COLUMN, "circular", "Concrete")[0]) == pytest.approx(np.pi * 200**2, rel=2e-3)
    assert (len(bars), bars[0].y.max(), bars[0].y.min()) == pytest.approx((16, 177, 161))


def test_a_beams_steel_is_a_strip_of_the_right_area_and_depth():
    (strip,) = marks(BEAM, "rectangular", "Main bars")
    assert (area(strip), np.mean(strip.y[:4])) == pytest.approx((0.015 * 300 * 540, 60))


def test_a_post_installed_bar_shows_its_length_and_anchorage():
    slab = calibrate.load("psr-slabs").iloc[0]
    assert np.ptp(marks(slab, "psr", "Post-installed")[0].y) == 454
    assert sorted(set(marks(slab, "psr", "Anchorage")[0].y)) == [46, 46 + 65]


@given(st.text(min_size=1))
def test_a_shown_command_gives_the_shell_its_arguments_unchanged(where):
    line = command("validate", "x", model=["a", "b"], set={"c": 0.1}, where=where, common=True, by=None)
    assert shlex.split(line) == [
        "shearcal",
        "validate",
        "x",
        "--model",
        "a",
        "--model",
        "b",
        "--set",
        "c=0.1",
        "--where",
        where,
        "--common",
    ]
