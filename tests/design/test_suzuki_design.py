"""Suzuki's design method, against the worked beam and against the capacity that it inverts."""

import math

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from calibrate.design.suzuki.verdicts import design_suzuki
from calibrate.files import shipped_path
from calibrate.kinds.core.registry import COLUMNS
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import registry
from calibrate.specimens.checks.noise import column_without_noise
from tests.conftest import FAULTS

BEAM = {
    **{"width_mm": 300, "depth_mm": 600, "effective_depth_mm": 540, "fc_mpa": 30, "fy_mpa": 345, "fyw_mpa": 295},
    **{"moment_knm": 300, "design_shear_kn": 200, "hoop_spacing_mm": 150},
    **{"stirrup_width_mm": 240, "stirrup_height_mm": 520},
}


def designed(*changes):
    return design_suzuki(pd.DataFrame([{"specimen": f"B{n}", **BEAM, **change} for n, change in enumerate(changes)]))


def test_the_worked_beam_has_its_steel():
    result = designed({})
    member, details = result.members.iloc[0], result.details.iloc[0]
    assert details["block_depth_mm"] == pytest.approx(113.71, abs=0.005)
    assert [member["crack_angle_deg"], member["least_steel_angle_deg"]] == pytest.approx([22.02] * 2, abs=0.005)
    assert [details["steel_for_moment_mm2"], details["steel_for_shear_mm2"]] == pytest.approx([1799.8, 721.5], abs=0.05)
    assert member["tension_steel_mm2"] == pytest.approx(2521.3, abs=0.05)
    assert member["stirrup_area_mm2"] == pytest.approx(84.56, abs=0.005)
    assert member["standing"] == "restored"
    assert result.passed
    assert "22.0°, against Kupfer's 35° to 40°" in result.findings[-1]
    assert any("axial force is taken as 0" in note for note in result.notes)


def test_the_worked_beam_has_its_conventional_design():
    row = designed({}).conventional.iloc[0]
    assert row["tension_steel_mm2"] == pytest.approx(1736, abs=0.5)
    assert row["stirrup_area_mm2"] == pytest.approx(92.0, abs=0.05)
    assert [row["ks"], row["kv"]] == pytest.approx([0.452, 0.081], abs=5e-4)


def test_there_is_no_kv_where_the_concrete_alone_suffices():
    row = designed({"design_shear_kn": 80}).conventional.iloc[0]
    assert row["stirrup_area_mm2"] == 0
    assert math.isnan(row["kv"])


def test_at_the_least_steel_angle_the_added_bars_equal_the_stirrups_in_volume():
    result = designed({})
    stirrups = result.members["stirrup_area_mm2"][0] * (240 + 2 * 520) / 150
    assert result.details["steel_for_shear_mm2"][0] == pytest.approx(stirrups)


def test_a_given_angle_is_used_and_needs_no_stirrup_size():
    result = designed({"crack_angle_deg": 45, "stirrup_width_mm": None})
    member, block = result.members.iloc[0], result.details["block_depth_mm"][0]
    assert member["stirrup_area_mm2"] == pytest.approx(200_000 * 150 / (295 * (600 - block)))
    assert math.isnan(member["least_steel_angle_deg"])


loads = st.fixed_dictionaries(
    {
        "width_mm": st.floats(300, 600),
        "fc_mpa": st.floats(27, 60),
        "fy_mpa": st.floats(295, 490),
        "fyw_mpa": st.floats(235, 785),
        "moment_knm": st.floats(150, 300),
        "design_shear_kn": st.floats(20, 200),
        "axial_kn": st.floats(-300, 400),
        "hoop_spacing_mm": st.floats(50, 300),
        "crack_angle_deg": st.none() | st.floats(20, 60),
    }
)


@pytest.mark.slow
@settings(max_examples=20)
@given(rows=st.lists(loads, min_size=1, max_size=8))
@example(rows=[{"moment_knm": 205.64000102660242, "design_shear_kn": 20.0, "axial_kn": 0.0}])
def test_a_design_fed_back_into_the_capacity_returns_its_load(rows):
    # The design reads a value that lies very near a short decimal as that decimal, so the capacity gets the same.
    given = pd.DataFrame([{**BEAM, **row} for row in rows]).astype(float).apply(column_without_noise, args=(COLUMNS,))
    steel = designed(*rows).members
    built = given.assign(
        shear_span_mm=1000 * given["moment_knm"] / given["design_shear_kn"],
        rho_tension=steel["tension_steel_mm2"] / (given["width_mm"] * 540),
        rho_web=steel["stirrup_area_mm2"] / (given["width_mm"] * given["hoop_spacing_mm"]),
    )
    capacity = registry.get("suzuki").capacity(Specimens(dict(built.items()), "rectangular"))
    assert capacity / 1000 == pytest.approx(given["design_shear_kn"].to_numpy(), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "verdict", "words"),
    [
        # 0.85 · 30 · 300 · 0.8 · 540 · 700/(700 + 345)/345 = 6417
        ({"moment_knm": 900}, "fail", "too small for the steel to yield: it needs more than the balanced area of 6417"),
        ({"axial_kn": 2500}, "fail", "axial force alone"),
        ({"axial_kn": -1500, "moment_knm": 20, "design_shear_kn": 20}, "fail", "bars at both faces"),
        ({"axial_kn": 1500, "moment_knm": 50, "design_shear_kn": 50}, "not checked", "no tension steel"),
        ({"moment_knm": None}, "not checked", "moment_knm"),
        ({"design_shear_kn": 0}, "not checked", "more than zero for design_shear_kn"),
        ({"stirrup_height_mm": None}, "not checked", "stirrup_height_mm"),
        ({"stirrup_width_mm": 520, "stirrup_height_mm": 240}, "not checked", "larger than the section"),
    ],
)
def test_a_member_without_a_design_has_the_reason_and_no_numbers(changes, verdict, words):
    result = designed(changes, {})
    assert list(result.members["verdict"]) == [verdict, "pass"]
    assert words in result.members["reason"][0]
    assert all(table.select_dtypes("number").iloc[0].isna().all() for table in result.tables.values())
    assert result.members["tension_steel_mm2"][1] == pytest.approx(2521.3, abs=0.05)
    assert not result.passed


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"axial_kn": 300}, "conventional design takes no account"),
        ({"rho_compression": 0.01}, "does not use the given rho_compression"),
        ({"moment_knm": 100}, "crack is longer than the shear span"),
    ],
)
def test_what_could_mislead_is_warned_of(changes, words):
    assert any(words in warning for warning in designed(changes).warnings)


def test_the_example_is_designed_and_begins_with_the_worked_beam():
    result = design_suzuki(shipped_path("data", "examples", "suzuki.csv"))
    assert result.passed
    assert result.members["tension_steel_mm2"][0] == pytest.approx(2521.3, abs=0.05)


def test_stirrups_that_can_miss_the_crack_fail_and_a_trace_of_them_is_flagged():
    wide, light = design_suzuki(FAULTS / "suzuki_wide_spacing.csv").members.to_dict("records")
    assert wide["verdict"] == "fail"
    assert "2000 mm apart" in wide["reason"]
    assert "1203 mm long" in wide["reason"]
    assert light["verdict"] == "pass"
    assert "below the minimum" in light["flags"]


def test_both_designs_are_given_where_the_axis_of_the_moment_is_not():
    result = design_suzuki(FAULTS / "suzuki_moment_axis.csv")
    member = result.members.iloc[0]
    assert list(member[["tension_steel_mm2", "mid_depth_tension_steel_mm2"]]) == pytest.approx([2322, 2665], abs=0.5)
    assert all(words in member["flags"] and words in result.warnings[0] for words in ("2322", "2665", "mid-depth"))


def test_the_user_can_say_which_axis_is_meant():
    loads = {"moment_knm": 500, "design_shear_kn": 100, "axial_kn": 1000}
    members = designed(
        *({**loads, "moment_axis": axis} for axis in ("plastic centroid", "Mid-depth", "centroid"))
    ).members
    assert list(members["tension_steel_mm2"][:2]) == pytest.approx([2322, 2665], abs=0.5)
    assert list(members["verdict"]) == ["pass", "pass", "not checked"]
    assert not members["flags"].str.contains("moment_axis").any()


def test_there_is_no_pass_where_it_would_depend_on_the_axis():
    loads = {"moment_knm": 620, "design_shear_kn": 100, "axial_kn": 1000}
    members = designed(*({**loads, "moment_axis": axis} for axis in ("plastic-centroid", "mid-depth", None))).members
    assert list(members["verdict"]) == ["pass", "fail", "not checked"]
