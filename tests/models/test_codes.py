"""The codes against worked values, the ACI 369 databases, and faults that other libraries have had."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.analysis.selection import as_specimens, open_data
from calibrate.models.core import registry
from tests.models.members import beam, column, holding, kn, random_beams

INCH, PSI, KIP = 25.4, 0.00689475729, 4.44822162


@pytest.mark.parametrize(
    ("name", "member", "expected"),
    [
        ("en-1992-2004", beam(), 322.6),
        ("en-1992-2004", beam(rho_web=0), 166.8),
        ("mc-2010", beam(), 310.6),
        ("mc-2010", beam(rho_web=0), 157.0),
        ("aci-318-19", beam(), 294.2),
        ("aci-318-19", column(), 305.5),
        ("asce-41", beam(), 274.8),
        ("asce-41", column(), 292.9),
        ("kowalsky-priestley", column(), 387.2),
        ("caltrans", column(), 256.3),
    ],
)
def test_the_worked_members_have_their_worked_capacities(name, member, expected):
    assert kn(name, member) == pytest.approx(expected, abs=0.05)


def test_the_bare_eurocode_regression_gives_the_published_ratios(shared):
    table = open_data("slender-beams").table
    published = pd.read_csv(shared / "reference" / "slender_beams_published_ratios.csv", encoding="utf-8")
    bare = {"concrete_factor": 0.163, "size_cap": np.inf, "rho_cap": np.inf, "minimum_factor": 0}
    ratios = table["v_test_kn"] / kn("en-1992-2004", as_specimens(table, "rectangular"), **bare)
    assert (len(table), (np.abs(ratios / published["ratio_EC2"] - 1) < 0.005).sum()) == (393, 391)


@given(st.integers(0, 1000), st.floats(1, 50))
def test_net_tension_lowers_the_eurocode_capacity_to_no_less_than_zero_with_a_flag(seed, stress):
    unloaded = random_beams(seed, 10).changed(rho_web=0, axial_kn=0)
    answer = registry.get("en-1992-2004").evaluate(unloaded.changed(axial_kn=-stress * unloaded.gross_area / 1000))
    assert (answer.total >= 0).all()
    assert (answer.total < 1000 * kn("en-1992-2004", unloaded)).all()
    assert answer.flags["axial tension lowers the concrete term"].all()


@pytest.mark.parametrize("name", ["en-1992-2004", "aci-318-19"])
def test_great_tension_leaves_a_capacity_of_zero_and_says_why(name):
    answer = registry.get(name).evaluate(beam(rho_web=0, axial_kn=-5000))
    assert answer.total == 0
    assert {"axial tension leaves no concrete term", "the capacity is zero"} <= holding(answer.flags)


def test_the_prestress_factor_is_not_applied_to_ordinary_axial_load():
    answer = registry.get("en-1992-2004").evaluate(beam(rho_web=0.05, axial_kn=[0, 1500]))
    assert answer.total == pytest.approx([300 * 486 * 0.528 * 30 / 2] * 2)
    assert list(answer.flags["the truss governs, and it takes no account of axial force"]) == [False, True]


@pytest.mark.parametrize(("depth", "factor"), [(1000, 0.632), (150, 1)])
def test_the_aci_size_factor_acts_on_a_deep_member_and_never_exceeds_1(depth, factor):
    capacity = kn("aci-318-19", beam(rho_web=0, effective_depth_mm=depth, depth_mm=depth + 50))
    assert 1000 * capacity / (0.66 * 0.015 ** (1 / 3) * 30**0.5 * 300 * depth) == pytest.approx(factor, abs=0.0005)


def test_the_aci_size_factor_ends_at_the_minimum_stirrups():
    answer = registry.get("aci-318-19").evaluate(beam(fyw_mpa=350, rho_web=[0.00099, 0.00101]))
    assert list(answer.governs["eq. (c), below the minimum stirrups"]) == [True, False]
    assert answer.parts["concrete"][1] == pytest.approx(0.17 * 30**0.5 * 300 * 540)


def test_aci_gives_a_600_mm_circle_its_known_concrete_and_hoop_terms():
    member = column(diameter_mm=600, fc_mpa=25, fyw_mpa=420, hoop_diameter_mm=10, hoop_spacing_mm=150, axial_kn=0)
    parts = registry.get("aci-318-19").evaluate(member).parts
    assert [parts["concrete"].item(), parts["steel"].item()] == pytest.approx([244_800, 211_100], abs=50)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        pytest.param({"rho_tension": 0.03}, 325.337, id="eq. (b)"),
        pytest.param({"rho_web": 0}, 114.900, id="eq. (c)"),
        pytest.param({"axial_kn": 600}, 384.213, id="compression"),
        pytest.param({"axial_kn": -500}, 219.213, id="tension"),
        pytest.param({"axial_kn": 3000, "rho_tension": 0.04}, 516.040, id="concrete capped"),
        pytest.param({"rho_web": 0.02, "fyw_mpa": 500}, 736.468, id="stirrups capped"),
        pytest.param({"rho_web": 0.0006, "fyw_mpa": 785}, 155.724, id="below the minimum once fyw is capped"),
    ],
)
def test_aci_gives_the_nominal_strengths_that_mento_0_5_2_computes(change, expected):
    assert kn("aci-318-19", beam(**change)) == pytest.approx(expected, abs=0.0005)


def test_aci_caps_the_concrete_and_the_stirrups():
    capacity = kn("aci-318-19", beam(fc_mpa=49, rho_web=0.03, axial_kn=5000))
    assert capacity == pytest.approx((0.42 + 0.66) * 7 * 162)


@pytest.mark.parametrize("name", ["en-1992-2004", "aci-318-19"])
def test_the_depth_is_needed_only_under_axial_force(name):
    answer = registry.get(name).evaluate(beam(depth_mm=np.nan, axial_kn=[0, 100]))
    assert list(answer.no_value["needs depth_mm where there is axial force"]) == [False, True]
    assert answer.total[0] == pytest.approx(1000 * kn(name, beam()))


def aci_file(shared, shape):
    """A function that reads one column of an ACI 369 file by the start of its heading."""
    path = shared / "sources" / f"NEES_Database__ACI_369_{shape}_Columns.csv"
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        header, _, _, *lines = (line for line in csv.reader(file) if line)

    def read(start):
        index = next(place for place, heading in enumerate(header) if heading.startswith(start))
        return np.array([float(line[index]) for line in lines])

    return read


def error_against_vo1(read, member, **section):
    specimens = member(
        fc_mpa=PSI * read("f'c"),
        shear_span_mm=INCH * read("a [in"),
        axial_kn=KIP * read("Axial load(P)"),
        hoop_spacing_mm=INCH * read("Spacing of trans"),
        fyw_mpa=PSI * read("fy (trans"),
        **section,
    )
    return np.abs(kn("asce-41", specimens, span_ratio_low=0, span_ratio_high=np.inf) / (KIP * read("Vo1")) - 1)


def test_asce_41_gives_the_strengths_in_the_circular_aci_file(shared):
    read = aci_file(shared, "Circular")
    sizes = {"diameter_mm": INCH * read("Section diameter"), "hoop_diameter_mm": INCH * read("Trans. bar dia")}
    error = error_against_vo1(read, column, **sizes)
    assert (len(error), (error < 0.005).sum()) == (172, 171)


def test_asce_41_gives_the_strengths_in_the_rectangular_aci_file(shared):
    read = aci_file(shared, "Rectangular")
    sizes = {"width_mm": "Section width", "depth_mm": "Section depth", "effective_depth_mm": "d1"}
    error = error_against_vo1(read, beam, rho_web=read("pv"), **{key: INCH * read(at) for key, at in sizes.items()})
    assert (len(error), (error < 0.01).sum()) == (326, 326)


def test_asce_41_loses_strength_with_ductility_and_with_wide_hoops():
    by_ductility = kn("asce-41", beam(), ductility=np.array([[2], [4], [6], [9]])).ravel()
    assert by_ductility / kn("asce-41", beam()) == pytest.approx([1, 0.85, 0.7, 0.7])
    steel = registry.get("asce-41").evaluate(beam(hoop_spacing_mm=540 * np.array([0.75, 0.875, 1.2]))).parts["steel"]
    assert steel == pytest.approx(0.885 * 162_000 * np.array([1, 0.5, 0]))


def test_asce_41_needs_the_spacing_only_where_there_are_stirrups():
    answer = registry.get("asce-41").evaluate(beam(hoop_spacing_mm=np.nan, rho_web=[0, 0.003]))
    assert list(answer.no_value["needs hoop_spacing_mm where there is web steel"]) == [False, True]
    assert np.isfinite(answer.total[0])


def test_kowalsky_priestley_has_its_worked_scatter_on_the_circular_shear_failures(public_store):
    table = public_store.load("circular-columns").table.query("failure_mode == 'shear'")
    ratios = table["v_test_kn"] / kn("kowalsky-priestley", as_specimens(table, "circular"))
    assert (len(ratios), round(ratios.mean(), 3), round(100 * ratios.std() / ratios.mean(), 1)) == (38, 0.972, 13.4)


@pytest.mark.parametrize(("name", "part"), [("kowalsky-priestley", "axial"), ("caltrans", "concrete")])
def test_tension_removes_a_term_of_the_bridge_models_with_a_flag(name, part):
    answer = registry.get(name).evaluate(column(axial_kn=-100))
    assert answer.parts[part] == 0
    assert any("tension" in flag for flag in holding(answer.flags))


def test_caltrans_caps_both_its_terms():
    capacity = kn("caltrans", column(fc_mpa=25, axial_kn=2000, hoop_diameter_mm=16, hoop_spacing_mm=30))
    assert capacity == pytest.approx((0.33 + 0.67) * 5 * 0.8 * np.pi * 200**2 / 1000)


def test_the_codes_without_an_outside_check_are_unconfirmed():
    models = [model for model in registry.all_models().values() if model.family == "codes"]
    others = {model.name: model.standing for model in models if model.standing != "reproduced"}
    assert others == {"kowalsky-priestley": "printed"} | dict.fromkeys(
        ["jsce-2017", "gb-50010", "aci-318-19-strut", "aci-440-22", "csa-s806"], "unconfirmed"
    )
