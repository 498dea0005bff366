"""What a journal asks of a figure."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import calibrate
from calibrate import InputError
from calibrate.messages import LANGUAGE, in_language
from calibrate.statements import Statement
from calibrate.views.charts.axes import column_axis
from calibrate.views.charts.marks import groups_of
from calibrate.views.charts.palette import dashes, trace_styles
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.figures import interactive, printed
from calibrate.views.figures.figure_options import FigureOptions
from calibrate.views.figures.plotted import plotted
from calibrate.views.text.titles import model_title, with_titles
from tests.members import beams


@pytest.fixture(scope="module")
def slabs():
    return calibrate.validate("psr-slabs")


@pytest.fixture
def texts(monkeypatch):
    """The text of a figure as it is saved, each piece with its size in points."""

    def of(charts, **options):
        saved = []
        monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.append(figure))
        printed.render(charts, "pdf", FigureOptions(**options))
        return {text.get_text(): text.get_fontsize() for text in saved[0].findobj(Text) if text.get_text()}

    return of


@pytest.mark.slow
@pytest.mark.parametrize(("width", "expected"), [(90, 90), (180, 180), (None, 180)])
def test_a_figure_is_one_or_two_columns_wide_with_its_fonts_embedded(slabs, tmp_path, width, expected):
    calibrate.save_figure(slabs, tmp_path / "f.pdf", width_mm=width)
    pdf = (tmp_path / "f.pdf").read_bytes()
    assert float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(expected * 72 / 25.4, abs=0.01)
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


def test_no_other_width_is_taken(slabs, tmp_path):
    with pytest.raises(InputError, match="90 or 180"):
        calibrate.save_figure(slabs, tmp_path / "f.pdf", width_mm=120)


def test_each_model_has_a_panel_with_its_statistics_on_shared_axes(slabs):
    (chart,) = charts_of(slabs)
    assert len({(panel.x_range, panel.y_range) for panel in chart.panels}) == 1
    assert list(chart.corners.values()) == [
        f"n = {row.n}\nMean {row.mean:.2f}\nCoV {100 * row.cov:.1f} %" for row in slabs.summary.itertuples()
    ]


@pytest.mark.slow
def test_text_is_of_8_pt_or_more_with_titles_and_symbols_and_no_heading_unless_asked(slabs, texts):
    found = texts(charts_of(slabs))
    assert min(found.values()) >= 8
    assert r"Tested, $V_{\mathrm{test}}$ (kN)" in found
    assert any(text.endswith(") PSR slab, JSCE form") for text in found)
    assert not any("psr-" in text or "against" in text for text in found)
    assert "Test against calculated strength" in texts(charts_of(slabs), titles=True)


@pytest.mark.parametrize(("greatest", "is_logarithmic"), [(1900, False), (2100, True)])
def test_axes_are_logarithmic_where_strengths_span_more_than_ten_times(greatest, is_logarithmic):
    table = pd.DataFrame({"x": [200.0, 900, greatest], "v_test": [200.0, 900, greatest], "test_unit": "kN"})
    table["specimen"] = ["A", "B", "C"]
    (chart,) = charts_of(calibrate.validate(table, calibrate.formula(lambda x: x)))
    assert (chart.log_x, chart.log_y) == (is_logarithmic, is_logarithmic)


def test_the_trend_line_is_the_least_squares_line_of_the_logarithm(slabs):
    (chart,) = charts_of(slabs, against="fc_mpa")
    for panel in chart.panels:
        _, cloud, trend = panel.traces
        line = sm.OLS(np.log(cloud.y), sm.add_constant(cloud.x)).fit()
        assert trend.y == pytest.approx(np.exp(line.predict(sm.add_constant(trend.x))))


def test_marks_and_lines_differ_in_shape_and_not_only_in_colour(slabs):
    (marked,) = charts_of(slabs, mark_by="series")
    assert len({style for _, style in trace_styles(marked).values()}) == slabs.tests["series"].nunique() > 1
    for chart in charts_of(calibrate.study("factors")):
        lines = [trace_styles(chart)[trace.name][1] for trace in chart.traces if trace.kind == "line"]
        assert len(set(map(dashes, lines))) == len(lines)


@given(st.lists(st.none() | st.floats(-1e6, 1e6), min_size=1) | st.lists(st.none() | st.text(max_size=3), min_size=1))
def test_any_column_gives_every_point_one_of_at_most_eight_marks(values):
    groups = groups_of(pd.Series(values, name="x"))
    assert groups.notna().all()
    assert groups.nunique() <= 8


def test_the_plotted_numbers_are_those_of_the_result(slabs):
    table = plotted(charts_of(slabs)[0])
    assert list(table["x: Calculated, V_calc (kN)"]) == list(slabs.ratios["v_calc_kn"])
    assert list(table["y: Tested, V_test (kN)"]) == list(slabs.ratios["v_test_kn"])


@pytest.mark.slow
def test_what_is_left_out_is_in_neither_the_figure_nor_its_numbers_and_a_click_hides_nothing(texts):
    chart = charts_of(calibrate.study("gamma-p"))[-1]
    fewer = chart.without(["Tests"])
    assert "Tests" in texts([chart])
    assert "Tests" not in texts([fewer])
    assert "Tests" not in set(plotted(fewer)["name"])
    assert interactive.figure(chart)["layout"]["legend"]["itemclick"] is False


@pytest.mark.parametrize("language", ["en", "ja"])
def test_users_text_in_a_legend_is_neither_mathematics_nor_lost(language, texts):
    table = beams(6).assign(series=[r"$\bad{$", "_first", "試験 $x$"] * 2)
    token = LANGUAGE.set(language)
    try:
        charts = charts_of(calibrate.validate(table, "arakawa-mean"), mark_by="series")
        assert printed.render(charts, "pdf").startswith(b"%PDF")
        assert {r"\$\bad{\$", " _first", r"試験 \$x\$"} <= texts(charts).keys()
    finally:
        LANGUAGE.reset(token)


def test_the_command_line_shapes_a_figure(cli, tmp_path):
    options = "--figure-width", "90", "--figure-title", "--mark-by", "series"
    cli("validate", "psr-slabs", "-m", "psr-jsce", "--figure", tmp_path / "f.svg", *options)
    assert 'width="255.1' in (tmp_path / "f.svg").read_text()
    assert "--figure FILE" in cli("validate", "psr-slabs", *options).err


def test_a_model_goes_by_its_title_and_a_users_own_by_its_name():
    assert model_title("arakawa-mean@rectangle") == "Arakawa, mean, rectangle replacement"
    assert model_title("zsutty (bias = 2)") == "Zsutty (bias = 2)"
    assert model_title("my-fit") == "my-fit"


def test_only_the_names_of_models_in_a_sentence_become_titles():
    assert ("Niwa, slender beams", True) in with_titles(Statement("scatters-less", better="niwa"))
    assert with_titles(Statement("turns-on", unit="niwa")) == [(Statement("turns-on", unit="niwa"), False)]


@pytest.mark.parametrize(
    ("kind", "symbol"), [("rectangular", "a/d"), ("psr", "a/d"), ("circular", "a/D"), ("wall", "a/lw")]
)
def test_the_shear_span_ratio_has_the_symbol_of_its_kind(kind, symbol):
    assert column_axis("span_ratio", kind).symbol == symbol


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_nothing_is_cut_by_the_edge_of_a_figure(tmp_path, language, count):
    models = ["psr-jsce", "psr-arakawa-2", "psr-arakawa-1", "psr-aij-allowable"][:count]
    with in_language(language):
        calibrate.save_figure(calibrate.validate("psr-slabs", models), tmp_path / "figure.png", mark_by="series")
    pixels = imread(tmp_path / "figure.png")
    assert [edge.min() for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1])] == [1] * 4
