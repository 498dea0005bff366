"""The hoop check: each route's demand, the verdicts, and the widest spacing."""

import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.design.hoops.verdicts import check_hoops
from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.reader.base.options import Upload
from tests.conftest import FAULTS

COLUMN = {
    **{"product": "ot685", "member": "column", "route": "3", "fc_mpa": 36, "axial_kn": 1500},
    **{"width_mm": 600, "depth_mm": 600, "effective_depth_mm": 540, "clear_length_mm": 2400, "shear_span_mm": 1200},
    **{"tension_bar_count": 4, "bar_diameter_mm": 25, "hoop_bar": "U13", "hoop_legs": 4, "hoop_spacing_mm": 100},
    **{"bar_distance_mm": 480, "side_cover_mm": 47.5, "bottom_cover_mm": 47.5},
    **{"core_width_mm": 518, "core_depth_mm": 518, "hinge_rotation": 0.01},
    **{"long_term_shear_kn": 50, "seismic_shear_kn": 400, "mechanism_shear_kn": 600, "hinges": "both"},
}
DUCTILE = {"product": "superhoop785", "method": "ductility", "bond_strength_mpa": 12}
CIRCLE = {"width_mm": None, "depth_mm": None, "effective_depth_mm": None, "hoop_legs": None}
CIRCLE |= {"diameter_mm": 700, "cover_mm": 46.5, "bar_count": 16, "seismic_shear_kn": 300}


def checked(*changes):
    return check_hoops(pd.DataFrame([{"specimen": f"M{n}", **COLUMN, **change} for n, change in enumerate(changes)]))


def check(name, **changes):
    return checked(changes).checks.set_index("check").loc[name]


def test_the_worked_column_has_its_capacities_on_each_route():
    result = checked({}, {"method": "plastic"}, {"route": "1"})
    assert list(result.checks["check"]) == [*["long-term", "damage", "ultimate"] * 2, "long-term", "safety"]
    expected = [299.1, 944.1, 1096.8, 299.1, 944.1, 1410.9, 299.1, 984.2]
    assert list(result.checks["capacity_kn"]) == pytest.approx(expected, abs=0.05)
    assert result.checks["standing"][5] == "restored"
    assert result.members["demand_ratio"][0] == pytest.approx(710 / 1096.8, abs=1e-4)
    assert result.members["governing_check"][0] == "ultimate"
    assert result.passed


@pytest.mark.parametrize(
    ("route", "last"),
    [
        (1, "safety"),
        ("2", "safety"),
        ("2-1", "safety"),
        ("Route 2-2", "safety"),
        (3.0, "ultimate"),
        ("ルート３", "ultimate"),
        ("Limit strength", "ultimate"),
    ],
)
def test_a_route_is_understood_as_people_write_it(route, last):
    result = checked({"route": route})
    assert result.passed
    assert result.checks["check"].iloc[-1] == last


@pytest.mark.parametrize(
    ("name", "changes", "demand"),
    [
        ("long-term", {}, 50),
        ("damage", {}, 450),
        ("damage", {"seismic_factor": 1.25}, 550),
        ("safety", {"route": "1"}, 650),
        ("safety", {"route": "1", "seismic_factor": 2}, 850),
        ("safety", {"route": "2-1", "yield_moment_sum_knm": 1920, "safety_demand": "yield"}, 800),
        ("safety", {"route": "2-1", "yield_moment_sum_knm": 1920, "safety_demand": "yield", "member": "beam"}, 850),
        ("safety", {"route": "2-1", "yield_moment_sum_knm": 1920, "seismic_shear_kn": None}, 800),
        ("safety", {"route": "2-2", "yield_moment_sum_knm": 1920, "safety_demand": "lesser"}, 650),
        ("safety", {"route": "2-2", "yield_moment_sum_knm": 1200, "safety_demand": "lesser"}, 500),
        ("safety", {"route": "2-2", "yield_moment_sum_knm": 1200, "safety_demand": "seismic"}, 650),
        ("safety", {"route": "2-3", "simple_beam_shear_kn": 30, "mechanism_factor": 1.2}, 750),
        ("ultimate", {"mechanism_factor": 1.5}, 950),
    ],
)
def test_each_demand_is_the_manuals(name, changes, demand):
    assert check(name, **changes)["demand_kn"] == pytest.approx(demand)


@pytest.mark.parametrize(
    ("method", "factors"),
    [("arakawa", (1.1, 1.1, 1.2, 1.25)), ("plastic", (1, 1, 1.1, 1.14)), ("ductility", (1, 1, 1.2, 1.2))],
)
def test_the_default_factors_are_the_manuals(method, factors):
    cases = [("beam", "both"), ("column", "both"), ("beam", "one"), ("column", None)]
    rows = checked(*({**DUCTILE, "method": method, "member": kind, "hinges": ends} for kind, ends in cases)).checks
    assert list(rows.loc[rows["check"] == "ultimate", "demand_kn"]) == pytest.approx([50 + 600 * f for f in factors])


def test_route_2_3_may_take_arakawas_strength():
    route = {"route": "2-3", "simple_beam_shear_kn": 0, "mechanism_factor": 1.1}
    assert check("safety", **route)["capacity_kn"] == pytest.approx(984.2, abs=0.05)
    assert check("safety", **route, method="arakawa")["capacity_kn"] == pytest.approx(1096.8, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "rotation"),
    [({}, 0.01), ({"end_rotation": 0.02}, 0.02), ({"end_rotation": 0.005}, 0.01), ({"hinges": "none"}, 0)],
)
def test_rp_is_the_larger_rotation_and_zero_without_a_hinge(changes, rotation):
    struts = (1 - 100 / 1036 - 1 / 12) * (1 - 20 * rotation) * 0.52 * 36
    truss = 506.8 / 51_800 * 785
    row = check("ultimate", **DUCTILE, **changes)
    assert row["capacity_kn"] == pytest.approx(min(struts / 2, (struts + truss) / 3) * 518**2 / 1000)


@pytest.mark.parametrize("changes", [{}, {"mechanism_shear_kn": 9000}, {"core_width_mm": None}])
def test_no_ductility_result_passes_without_its_bond_check(changes):
    result = checked({**DUCTILE, **changes, "bond_strength_mpa": None})
    assert not result.passed
    assert list(result.checks.iloc[3][["check", "verdict"]]) == ["bond", "not checked"]
    assert "bond_strength_mpa" in result.members["reason"][0]
    assert any("superhoop785-ductility" in note and ": restored" in note for note in result.notes)


def test_a_column_that_gains_by_tension_is_warned_of_with_both_values():
    assert any("1640.3 kN" in text and "978.6 kN" in text for text in checked({"axial_kn": -100}).warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"long_term_shear_kn": None}, "long_term_shear_kn"),
        ({"seismic_shear_kn": None}, "seismic_shear_kn"),
        ({"mechanism_shear_kn": None}, "mechanism_shear_kn"),
        ({"axial_kn": None}, "axial_kn"),
        ({"fc_mpa": None}, "fc_mpa"),
        ({"hoop_bar": None}, "hoop_bar"),
        ({"route": "1", "seismic_shear_kn": None}, "yield_moment_sum_knm or seismic_shear_kn"),
        ({"route": "1", "safety_demand": "lesser"}, "yield_moment_sum_knm"),
        ({"route": "1", "seismic_factor": 1.2}, "at least 1.5"),
        ({"route": "2-3", "simple_beam_shear_kn": 0}, "mechanism_factor"),
        ({"route": "2-3", "method": "plastic"}, "On route 2-3"),
        ({"route": "4"}, "no route '4'"),
        ({"route": None}, "needs route"),
        ({"product": "ot658"}, "Did you mean ot685"),
        ({"member": "wall"}, "no member 'wall'"),
        ({"hinges": "top"}, "no hinges 'top'"),
        ({"method": "ductility"}, "ot685 has no method ductility"),
        ({"method": "plastic", "side_cover_mm": None}, "side_cover_mm"),
        ({**DUCTILE, "hinge_rotation": None}, "hinge_rotation"),
        ({**CIRCLE, "member": "beam"}, "Only a column"),
        ({**CIRCLE, "width_mm": 600}, "one or the other"),
        ({**CIRCLE, "cover_mm": None}, "cover_mm"),
    ],
)
def test_a_row_that_cannot_be_checked_has_the_reason_and_the_next_goes_on(changes, words):
    result = checked(changes, {})
    assert list(result.members["verdict"]) == ["not checked", "pass"]
    assert words in result.members["reason"][0]
    assert result.members[["demand_ratio", "widest_spacing_mm"]].iloc[0].isna().all()
    assert not result.passed


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mechanism_factor": 1.0}, "below the manual's default of 1.10"),
        ({"route": "1", "yield_moment_sum_knm": 1200}, "the lesser demand is taken"),
        ({"route": "1", "method": "plastic"}, "method is not used"),
        ({"fc_mpa": 65}, "21 ≤ fc ≤ 60"),
        ({"fyw_mpa": 295}, "fyw_mpa is not used"),
        ({"mechanism_facter": 1.5}, "Did you mean mechanism_factor"),
    ],
)
def test_what_could_mislead_is_warned_of(changes, words):
    assert any(words in warning for warning in checked(changes).warnings)


def test_too_few_hoops_fail_however_small_the_demand():
    light = {"seismic_shear_kn": 1, "mechanism_shear_kn": 1}
    members = checked({**light, "hoop_spacing_mm": 423}, {**light, "hoop_spacing_mm": 422}).members
    assert list(members["verdict"]) == ["fail", "pass"]
    assert "below the minimum of 0.2 %" in members["reason"][0]
    assert list(members["widest_spacing_mm"]) == [422, 422]  # 4 · 126.7 / (600 · 0.002) = 422.3
    assert members["spacing_limit"][0] == "minimum pw"


def test_the_widest_spacing_is_that_of_the_formula_solved_for_pw():
    needed = (1_100_000 / (600 * 472.5) - 1.275) / 295 + 0.001
    member = checked({"route": "1", "seismic_shear_kn": 700}).members.iloc[0]
    assert (member["verdict"], member["spacing_limit"]) == ("fail", "safety")
    assert member["widest_spacing_mm"] == math.floor(506.8 / (600 * needed))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"seismic_shear_kn": 2000}, "1219.1 kN at most (pw held at its upper limit)"),
        ({"long_term_shear_kn": 310}, "299.1 kN at most (the hoops of a column do not count)"),
        ({"method": "plastic", "mechanism_shear_kn": 2500}, "pw σwy held at ν fc/2"),
        ({"hoop_bar": "U4", "hoop_legs": 2}, "bars are too thin"),
        ({"hoop_bar": "U6", "seismic_shear_kn": 1000}, "closest spacing tried"),
    ],
)
def test_a_design_that_cannot_be_met_says_which_limit_stops_it(changes, words):
    member = checked(changes).members.iloc[0]
    assert member["verdict"] == "fail"
    assert math.isnan(member["widest_spacing_mm"])
    assert words in member["reason"]


@pytest.mark.slow
@settings(max_examples=15)
@given(
    method=st.sampled_from(["arakawa", "plastic", "ductility"]),
    kind=st.sampled_from(["beam", "column"]),
    length=st.floats(700, 5000),
    shear=st.floats(100, 900),
)
def test_the_widest_spacing_passes_and_one_millimetre_more_fails(method, kind, length, shear):
    row = {**DUCTILE, "method": method, "member": kind, "clear_length_mm": length, "mechanism_shear_kn": shear}
    widest = checked(row).members["widest_spacing_mm"][0]
    again = checked({**row, "hoop_spacing_mm": widest}, {**row, "hoop_spacing_mm": widest + 1})
    assert list(again.members["verdict"]) == ["pass", "fail"]


def test_a_given_ratio_stands_for_the_bars():
    ratio = {"rho_web": 506.8 / 60_000, "hoop_bar": None, "hoop_legs": None}
    members = checked({}, ratio, {**ratio, "hoop_spacing_mm": None}).members
    assert list(members["demand_ratio"]) == pytest.approx([710 / 1096.76] * 3, rel=1e-5)
    assert members["widest_spacing_mm"][1] == members["widest_spacing_mm"][0]
    assert math.isnan(members["widest_spacing_mm"][2])


def test_a_circular_column_beside_a_rectangular_one_is_its_square_of_equal_area():
    side = math.sqrt(math.pi * 350**2)
    square = {"width_mm": side, "depth_mm": side, "effective_depth_mm": side - 65.5, "hoop_legs": 2}
    capacity = checked(CIRCLE, square).checks["capacity_kn"]
    assert list(capacity[:3]) == pytest.approx(list(capacity[3:]))
    assert capacity.notna().all()


def test_a_table_of_something_else_is_refused_with_the_columns_it_lacks():
    with pytest.raises(InputError, match="product, member, route"):
        check_hoops(pd.DataFrame({"specimen": ["A"], "fc_mpa": [30]}))


def test_the_example_passes_alike_as_a_path_an_upload_and_a_table():
    path = shipped_path("data", "examples", "hoops.csv")
    result = check_hoops(path)
    assert result.passed
    assert set(result.members["route"]) == {"1", "2-1", "2-2", "2-3", "3", "limit-strength"}
    assert result.warnings == ()
    for other in (Upload("hoops.csv", path.read_bytes()), pd.read_csv(path)):
        pd.testing.assert_frame_equal(check_hoops(other).checks, result.checks)


def test_the_bond_check_gives_the_worked_value():
    beam = {"member": "beam", "width_mm": 400, "fc_mpa": 24, "clear_length_mm": 3000, "hinges": "none", "axial_kn": 0}
    core = {"core_width_mm": 350, "core_depth_mm": 463.75, "hoop_legs": 3}
    bond = check("bond", **DUCTILE | beam | core | {"bond_strength_mpa": 3.0})
    assert (round(bond["capacity_kn"], 1), bond["verdict"]) == (502.7, "fail")


def test_a_hinge_takes_a_tenth_of_the_bond_for_each_hundredth_of_a_radian():
    """In tension there is no arch, so Vbu is τbu Σφ (1 − 10 Rp) je."""
    bond = check("bond", **DUCTILE | {"bond_strength_mpa": 3.0, "axial_kn": -100, "end_rotation": 0.02})
    assert bond["capacity_kn"] == pytest.approx(3.0 * 320 * 0.8 * 518 / 1000)


def test_a_ductility_design_without_a_bond_strength_is_not_checked(cli):
    run = cli("design", "hoops", FAULTS / "ductility_without_bond.csv")
    assert run.code == 1, run.err
    assert "Not checked: 1" in run.out
    assert "bond_strength_mpa" in run.out
    assert "Every check passes" not in run.out


@pytest.mark.parametrize(
    ("changes", "listed"),
    [
        ({"route": "1"}, "long-term safety"),
        ({"route": "2-3", "simple_beam_shear_kn": 40, "mechanism_factor": 1.2}, "long-term safety"),
        ({}, "long-term damage ultimate"),
        ({"method": "plastic", "route": "limit-strength"}, "long-term damage ultimate"),
        (DUCTILE, "long-term damage ultimate bond"),
    ],
)
def test_a_pass_always_has_every_check_of_its_route_whichever_cell_is_empty(changes, listed):
    # Without its method a member is another case, and a column without its depth is refused whole.
    columns = [name for name in {**COLUMN, **changes} if name not in ("method", "depth_mm")]
    result = checked(changes, *({**changes, name: None} for name in columns))
    passed = result.members.loc[result.members["verdict"] == "pass", "specimen"]
    assert passed.iloc[0] == "M0"
    for name in passed:
        made = result.checks[result.checks["specimen"] == name]
        assert " ".join(made["check"]) == listed
        assert (made["demand_kn"] <= made["capacity_kn"]).all()


@pytest.mark.parametrize("form", ["table", "csv", "json", "markdown", "latex"])
def test_an_assumed_long_term_span_is_a_flag_in_every_format(cli, form):
    run = cli("design", "hoops", FAULTS / "long_term_span_assumed.csv", "--table", "members", "--format", form)
    assert run.out.count("is empty, so it is taken as") == 1
    assert "G1: long_term_span_mm is empty" in run.err


def test_every_default_for_an_empty_cell_is_in_the_members_table():
    member = checked(DUCTILE | {"member": "beam", "axial_kn": None}).members.iloc[0]
    assert all(f"{name} is empty" in member["flags"] for name in ("long_term_span_mm", "axial_kn", "end_rotation"))
    assert "The factor n on the seismic shear is the default, 1." in member["assumptions"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"axial_kn": 14_000}, "1.08 times b h fc"),
        ({"side_cover_mm": 260}, "do not fit"),
        ({"tension_bar_count": 40, "side_cover_mm": None}, "do not fit"),
        ({"bar_distance_mm": 590}, "less than the effective depth"),
    ],
)
def test_an_impossible_member_is_not_checked(change, words):
    (row,) = checked(change).members.itertuples()
    assert row.verdict == "not checked"
    assert words in row.reason


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rho_tension": 0.03}, "the outer row of bars gives 0.63 %"),
        ({"bottom_cover_mm": 200}, "more than h − d"),
        ({"hoop_spacing_mm": 700}, "farther apart than the effective depth"),
    ],
)
def test_inputs_that_contradict_each_other_are_flagged(change, words):
    result = checked({}, change)
    assert [words in flags for flags in result.members["flags"]] == [False, True]
    assert any(words in warning for warning in result.warnings)
