import numpy as np
import pandas as pd
import pytest

from calibrate.analysis.selection import open_data
from calibrate.papers.factors import factors
from calibrate.papers.flexure import flexure, nm_curve
from calibrate.papers.interaction import interaction
from calibrate.specimens.dataset import Dataset
from calibrate.views.charts.formula_charts import factor_charts, flexure_charts, interaction_charts, nm_charts
from calibrate.views.figures import printed
from tests.models.members import COLUMN


@pytest.fixture(scope="module")
def sweeps():
    return {chart.name: chart for chart in factor_charts(factors(open_data("suzuki-cases")))}


def columns(**changes):
    return Dataset("columns", "circular", pd.DataFrame({"specimen": ["A", "B"], **COLUMN, **changes}))


def lines(chart):
    return {trace.name: trace for trace in chart.traces if trace.kind == "line"}


def test_every_sweep_shows_suzuki_among_no_more_than_nine_lines(sweeps):
    panels = [lines(chart) for name, chart in sweeps.items() if name.startswith("sweep-")]
    assert len(panels) >= 5
    assert all("Suzuki, Kang and Ozaka" in panel and len(panel) <= 9 for panel in panels)
    assert lines(sweeps["sweep-span_ratio"])["Suzuki, Kang and Ozaka"].y.iloc[-1] == pytest.approx(0.56, abs=0.005)


def test_a_formula_is_either_drawn_or_counted_as_unchanged(sweeps):
    assert len({name for panel in (1, 2) for name in lines(sweeps[f"sweep-rho_web-{panel}"])}) == 17
    axial = sweeps["sweep-axial_kn"]
    assert set(lines(axial)) == {"Suzuki, Kang and Ozaka", "Arakawa, mean", "CEB Model Code 1990"}
    assert "(14)" in axial.traces[0].name


def test_muguruma_watanabe_is_drawn_only_as_a_stirrup_term(sweeps):
    assert [name for name, chart in sweeps.items() if "Muguruma and Watanabe" in lines(chart)] == ["stirrup-terms"]


def test_each_surface_is_a_full_grid_with_x_along_its_rows(sweeps):
    surfaces = [sweeps[f"surface-{figure}"] for figure in (3, 4, 5)]
    for chart in (*surfaces, interaction_charts(interaction(open_data("suzuki-cases")))[0]):
        [trace] = chart.traces
        assert trace.x.shape == trace.y.shape == trace.z.shape
        assert np.isfinite(trace.z).all()
        assert (np.ptp(trace.x, axis=1) == 0).all()


def test_the_given_forces_are_marked_beside_the_section_at_their_axial_force():
    chart = interaction_charts(interaction(open_data("suzuki-cases"), moment_knm=200, shear_kn=150, axial_kn=500))[1]
    assert "N = 500 kN" in lines(chart)
    assert (chart.traces[-1].x, chart.traces[-1].y) == ([200], [150])


def test_tests_are_drawn_on_equal_axes_by_their_failure_mode():
    against, margin = flexure_charts(flexure(columns(v_test_kn=[300, 400], failure_mode=["shear", "flexure"])))
    assert against.equal_axes
    assert against.x_range == against.y_range
    assert {trace.name: list(trace.y) for trace in against.traces[1:]} == {"shear": [300], "flexure": [400]}
    assert list(margin.traces[-1].x) == pytest.approx([329.5 / 327.0], abs=0.001)


def test_the_curve_marks_a_test_only_where_there_is_one():
    [tested] = nm_charts(nm_curve(columns(v_test_kn=300), confined=True))
    [untested] = nm_charts(nm_curve(columns()))
    assert list(tested.traces[-1].x) == [210]
    assert [trace.kind for trace in untested.traces] == ["line", "points"]


def test_charts_of_little_or_nothing_can_still_be_printed():
    charts = [
        *factor_charts(factors(open_data("suzuki-cases"), where="factor = 'axial_kn'", models=["regan"])),
        *flexure_charts(flexure(columns(failure_mode="unknown"))),
        *flexure_charts(flexure(columns(failure_mode="unknown", axial_kn=9000))),
    ]
    assert printed.render(charts, "svg").count(b'id="axes_') == 3
