"""Expected values are those of Takaine and Okayasu's Table 3 and their equations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.selection import as_specimens
from calibrate.files import shipped_path
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import registry
from calibrate.models.psr.bars import effectiveness
from tests.members import one

PRINTED = pd.read_csv(shipped_path("data", "psr_printed.csv"))


@pytest.fixture(scope="module")
def slabs():
    return calibrate.load("psr-slabs")


def slab(slabs, name):
    return slabs[slabs["specimen"] == name].iloc[0].dropna().to_dict()


@pytest.mark.parametrize(
    ("model", "mean", "cov", "below"),
    [
        ("psr-jsce", 1.2505, 15.4, 2),
        ("psr-arakawa-1", 1.1822, 13.1, 6),
        ("psr-arakawa-2", 1.2502, 9.4, 0),
        ("psr-aij-allowable", 1.6007, 9.4, 0),
    ],
)
def test_every_printed_capacity_and_the_statistics_are_matched(slabs, model, mean, cov, below):
    rows = calibrate.predict(slabs, model)
    assert list(rows["specimen"]) == list(PRINTED["specimen"])
    np.testing.assert_allclose(rows["v_calc_kn"], PRINTED[model], rtol=0.005)
    assert set(rows["flags"]) == {""}
    summary = calibrate.validate(slabs, model).summary.iloc[0]
    assert summary["mean"] == pytest.approx(mean, abs=5e-5)
    assert 100 * summary["cov"] == pytest.approx(cov, abs=0.05)
    assert summary["share_below_1"] * 34 == pytest.approx(below)


def test_the_printed_gammas_and_section_ratios_are_matched(slabs):
    terms = registry.get("psr-arakawa-2").evaluate(as_specimens(slabs, "psr")).terms
    np.testing.assert_allclose(terms["γp1"], PRINTED["gamma_p"], atol=0.007)
    np.testing.assert_allclose(terms["γp2"], PRINTED["gamma_p2"].fillna(0), atol=0.007)
    np.testing.assert_allclose(terms["k"], PRINTED["section_ratio"], atol=0.0051)
    np.testing.assert_allclose(terms["Lpe/h"], PRINTED["length_over_depth"], atol=0.0051)


@pytest.mark.parametrize(("name", "capped"), [("No.10", 404.5), ("No.1-3", 872.5)])
def test_the_caps_of_the_text_can_be_switched_on(slabs, name, capped):
    row = one(slab(slabs, name), "psr-jsce", {"concrete_cap_mpa": 0.72, "yield_cap_mpa": 400})
    assert row["v_calc_kn"] == pytest.approx(capped, abs=0.05)
    assert "capped" in row["governs"]


def bar(anchor, length):
    columns = {"depth_mm": 500.0, "near_cover_mm": 40.0, "far_cover_mm": 70.0, "psr_diameter_mm": 13.0}
    return Specimens({**columns, "psr_anchor": anchor, "psr_length_mm": length}, "psr")


@given(st.sampled_from(["standard", "both-tip"]), st.floats(20, 500), st.floats(0.1, 40))
def test_gamma_is_the_mean_developed_share_even_where_the_ramps_do_not_fit(anchor, length, multiple):
    y = 40 + 390 * (np.arange(200_000) + 0.5) / 200_000
    reach = np.minimum(length - y, y) if anchor == "both-tip" else length - y
    assert effectiveness(bar(anchor, length), "psr", multiple) == pytest.approx(
        np.clip(reach / (13 * multiple), 0, 1).mean(), abs=1e-5
    )


@pytest.mark.parametrize(
    ("anchor", "length", "printed"),
    [
        ("standard", 400, 1 - 65 / 780 - 30 / 390),
        ("standard", 450, 1 - 45**2 / (2 * 65 * 390)),
        ("both-tip", 400, 1 - 65 / 780 - 30 / 390 - 25**2 / (2 * 65 * 390)),
        ("both-end", 500, 1),
    ],
)
def test_gamma_equals_the_papers_closed_forms(anchor, length, printed):
    assert effectiveness(bar(anchor, length), "psr", 5) == pytest.approx(printed)


@pytest.mark.parametrize(("axial", "factor"), [(1000, 2), (-300, 4)])
def test_axial_force_scales_the_jsce_concrete_term(slabs, axial, factor):
    member = slab(slabs, "No.3")
    moments = (axial * 1000 * 500 / 6) / (0.9 * 0.01601 * 600 * 403 * 490 * 403)
    loaded, plain = (one(member, "psr-jsce", axial_kn=force, fy_mpa=490) for force in (axial, 0))
    assert loaded["part_concrete_kn"] / plain["part_concrete_kn"] == pytest.approx(1 + factor * moments)
    assert "needs fy_mpa" in one(member, "psr-jsce", axial_kn=axial)["flags"]


def test_inclined_bars_gain_in_the_jsce_form_and_are_flagged_in_the_others(slabs):
    member = slab(slabs, "No.3")
    inclined, upright = (one(member, "psr-jsce", psr_angle_deg=angle)["part_psr_kn"] for angle in (45, 90))
    assert inclined / upright == pytest.approx(2**0.5)
    assert "perpendicular" in one(member, "psr-arakawa-2", psr_angle_deg=45)["flags"]


def test_a_thin_or_untested_slab_gets_its_value_and_a_flag(slabs):
    row = one(slab(slabs, "No.3"), "psr-arakawa-2", effective_depth_mm=390, fc_mpa=80)
    assert row["v_calc_kn"] > 0
    assert "d ≥ 400" in row["flags"]
    assert "25.2 ≤ fc ≤ 63.1" in row["flags"]


def test_a_rectangular_model_says_that_it_ignores_the_bars(slabs):
    assert "ignores the post-installed bars" in one(slab(slabs, "No.3"), "arakawa-mean")["flags"]


def test_inclined_existing_stirrups_gain_in_the_jsce_form_and_are_flagged_in_the_others(slabs):
    member, stirrups = slab(slabs, "No.3"), {"rho_web": 0.001, "fyw_mpa": 345}
    inclined, upright = (one(member, "psr-jsce", **stirrups, stirrup_angle_deg=angle) for angle in (45, 90))
    assert inclined["part_steel_kn"] / upright["part_steel_kn"] == pytest.approx(2**0.5)
    assert inclined["part_psr_kn"] == upright["part_psr_kn"]
    assert "perpendicular" in one(member, "psr-arakawa-2", **stirrups, stirrup_angle_deg=45)["flags"]
