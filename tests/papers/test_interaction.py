import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.analysis.selection import open_data
from calibrate.errors import InputError
from calibrate.papers.interaction import interaction
from calibrate.specimens.dataset import Dataset
from tests.models.members import BEAM, beam, kn


def beams(*changes):
    rows = [{"specimen": "B", "failure_mode": "unknown", **BEAM, **change} for change in changes or [{}]]
    return Dataset("beams", "rectangular", pd.DataFrame(rows))


@pytest.mark.parametrize(("axial", "shear"), [(None, 203.13), (600, 248.84), (-300, 171.25)])
def test_the_worked_capacities_use_all_of_the_surface(axial, shear):
    result = interaction(beams(), moment_knm=1.62 * shear, shear_kn=shear, axial_kn=axial)
    assert result.check["utilisation"].item() == pytest.approx(1, abs=3e-5)
    assert result.capacity["v_calc_kn"].item() == pytest.approx(shear, abs=0.005)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.floats(10, 800), st.floats(10, 600), st.floats(-800, 5000))
def test_the_utilisation_is_the_shear_over_the_capacity_at_the_same_moment_to_shear_ratio(moment, shear, axial):
    result = interaction(beams(), moment_knm=moment, shear_kn=shear, axial_kn=axial)
    expected = shear / kn("suzuki", beam(shear_span_mm=1000 * moment / shear, axial_kn=axial))
    assert result.check["utilisation"].item() == pytest.approx(expected)
    assert ("fails" in result.findings[0]) == (expected > 1)


def test_moment_alone_is_measured_against_the_flexural_capacity():
    flexural = 0.015 * 162_000 * 345 * (540 - 109.59 / 2) / 1e6
    assert interaction(beams(), moment_knm=200, shear_kn=0).check["utilisation"].item() == pytest.approx(
        200 / flexural, rel=1e-5
    )


@pytest.mark.parametrize("force", [{"shear_kn": 100}, {"moment_knm": 162}])
def test_a_missing_force_follows_from_the_shear_span_and_a_note_says_so(force):
    result = interaction(beams(), **force)
    assert list(result.check.loc[0, ["moment_knm", "shear_kn"]]) == pytest.approx([162, 100])
    assert any("M/V = 1620 mm" in note for note in result.notes)


@pytest.mark.parametrize("table", ["surface", "sections"])
def test_every_point_is_a_capacity_of_the_model(table):
    points = interaction(beams({"rho_compression": 0.005})).tables[table].query("shear_kn > 1 and -1100 < axial_kn")
    span = 1000 * points["moment_knm"] / points["shear_kn"]
    members = beam(rho_compression=0.005, shear_span_mm=span.to_numpy(), axial_kn=points["axial_kn"].to_numpy())
    assert len(points) > 100
    assert points["shear_kn"].to_numpy() == pytest.approx(kn("suzuki", members))


def test_eq_6_meets_eq_7_at_the_peak_of_the_reference_member():
    result = interaction(open_data("suzuki-cases"))
    surface, balanced = result.surface, result.capacity["balanced_axial_kn"].item()
    assert balanced == pytest.approx(1610, abs=5)
    assert surface.at[surface["moment_knm"].idxmax(), "axial_kn"] == balanced
    assert (surface["equation"] == np.where(surface["axial_kn"] <= balanced, 6, 7)).all()
    assert "the reference of suzuki-cases" in result.notes[0]
    assert result.check.empty


def test_the_member_is_the_named_one_or_else_the_first_and_a_note_says_which():
    two = beams({}, {"specimen": "C", "axial_kn": 600})
    assert interaction(two, specimen="C").capacity["v_calc_kn"].item() == pytest.approx(248.84, abs=0.005)
    assert "B, the first of 2" in interaction(two).notes[0]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (beams(), {"axial_kn": 9000}, "limits are -838 and 5428 kN"),
        (beams(), {"moment_knm": -1}, "without a sign"),
        (beams(), {"shear_kn": float("nan")}, "finite"),
        (beams(), {"specimen": "b"}, "Did you mean B"),
        (beams({}, {}), {"specimen": "B"}, "Choose the series"),
        (beams({"rho_web": 0}), {}, "without stirrups"),
        ("slender-beams", {}, "needs depth_mm, fy_mpa"),
        ("circular-cases", {}, "for rectangular sections"),
    ],
)
def test_bad_input_is_refused_with_the_cause(data, options, message):
    with pytest.raises(InputError, match=message):
        interaction(open_data(data), **options)
