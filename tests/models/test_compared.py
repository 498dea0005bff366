"""The formulas of Suzuki's Table 1."""

import numpy as np
import pytest

import calibrate
from calibrate.analysis.selection import as_specimens, open_data
from calibrate.kinds.core.specimens import KGF_CM2
from calibrate.models.core import registry
from calibrate.models.suzuki.empirical import muguruma_watanabe_stirrups
from tests.models.members import beam, column, holding, kn

WORKED = {
    "jsce-1986": 253.3,
    "aci-318-83": 297.4,
    "ceb-1978": 338.2,
    "okamura-higai": 295.0,
    "ohno-arakawa": 274.1,
    "zsutty": 327.1,
    "regan": 288.0,
    "arakawa-mean": 276.1,
    "aij-1980": 188.9,
    "aij-method-a": 445.7,
    "ceb-1990": 244.9,
    "ussr": 643.1,
    "nielsen": 730.6,
    "laupa": 282.8,
    "cp110": 279.0,
    "jsce-1974": 125.4,
}
ON_SLENDER_BEAMS = {
    "jsce-1986": (1.307, 14.7),
    "aci-318-83": (1.323, 21.6),
    "ceb-1978": (0.961, 26.0),
    "okamura-higai": (1.044, 13.6),
    "ohno-arakawa": (1.361, 31.6),
    "zsutty": (1.115, 17.7),
    "regan": (1.353, 18.3),
    "arakawa-mean": (1.128, 23.0),
}


def assert_scatter(name, table, kind, mean, cov):
    ratios = table["v_test_kn"].to_numpy() / kn(name, as_specimens(table, kind))
    assert ratios.mean() == pytest.approx(mean, abs=0.0005)
    assert 100 * ratios.std(ddof=1) / ratios.mean() == pytest.approx(cov, abs=0.05)


@pytest.mark.parametrize("name", WORKED)
def test_the_worked_beam_has_its_worked_capacity(name):
    assert kn(name, beam()) == pytest.approx(WORKED[name], abs=0.05)


@pytest.mark.parametrize("name", ON_SLENDER_BEAMS)
def test_the_slender_beams_have_their_worked_mean_and_cov(name):
    assert_scatter(name, open_data("slender-beams").table, "rectangular", *ON_SLENDER_BEAMS[name])


def test_ceb_1990_takes_the_larger_root_under_compression():
    assert kn("ceb-1990", beam(axial_kn=600)) == pytest.approx(263.8, abs=0.05)


def test_ceb_1990_falls_to_zero_under_tension_with_a_flag():
    answer = registry.get("ceb-1990").evaluate(beam(rho_web=0, axial_kn=[0, -500, -5000]))
    assert answer.total[0] > answer.total[1] > answer.total[2] == 0
    assert list(answer.flags["axial tension lowers the concrete term"]) == [False, True, True]


def test_ceb_1990_needs_the_depth_only_under_axial_force():
    answer = registry.get("ceb-1990").evaluate(beam(depth_mm=np.nan, axial_kn=[0, 100]))
    assert list(answer.no_value["needs depth_mm where there is axial force"]) == [False, True]
    assert answer.total[0] == pytest.approx(244_900, abs=50)


def test_method_a_gives_the_worked_column_its_worked_capacity():
    assert kn("aij-method-a@rectangle", column()) == pytest.approx(278.6, abs=0.05)


@pytest.mark.slow
def test_method_a_has_its_worked_scatter_on_the_circular_shear_failures(public_store):
    table = public_store.load("circular-columns").table
    assert_scatter("aij-method-a@rectangle", table[table["failure_mode"] == "shear"], "circular", 1.219, 19.2)


def test_method_a_is_an_arch_without_stirrups_and_a_crushed_truss_with_very_many():
    effective = 0.55 * 30
    arch = (np.sqrt(2.7**2 + 1) - 2.7) * 300 * 600 * effective / 2
    assert 1000 * kn("aij-method-a", beam(rho_web=[0, 0.1])) == pytest.approx([arch, 300 * 472.5 * effective / 2])


def test_method_a_takes_the_clear_length_before_the_shear_span():
    assert kn("aij-method-a", beam(clear_length_mm=3240)) == kn("aij-method-a", beam(shear_span_mm=3240))


def test_nielsen_stops_at_the_crushing_of_the_web():
    assert kn("nielsen", beam(rho_web=0.1)) == pytest.approx(300 * 600 * 0.65 * 30 / 2000)


@pytest.mark.parametrize("name", ["ussr", "nielsen"])
def test_a_formula_that_needs_stirrups_says_so(name):
    answer = registry.get(name).evaluate(beam(rho_web=0))
    assert holding(answer.no_value) == {"the formula has no meaning without stirrups"}


def test_laupa_is_flagged_above_43_7_mpa_and_has_no_value_above_87_5():
    answer = registry.get("laupa").evaluate(beam(fc_mpa=[43.7, 43.8, 87.4, 87.6]))
    assert list(answer.flags["outside the range fc ≤ 43.7 MPa"]) == [False, True, True, False]
    assert list(np.isnan(answer.total)) == [False, False, False, True]


def test_ohno_arakawa_flags_a_thin_beam_and_does_not_hold_a_over_d():
    assert holding(registry.get("ohno-arakawa").evaluate(beam(effective_depth_mm=399)).flags)
    short, long = kn("ohno-arakawa", beam(rho_web=0, shear_span_mm=[1620, 3240]))
    assert short / long == pytest.approx(6.12 / 3.12)


def test_okamura_higai_has_no_value_where_its_concrete_term_is_negative():
    assert np.isnan(kn("okamura-higai", beam(effective_depth_mm=6000, depth_mm=6100, rho_tension=0.001)))


@pytest.mark.parametrize(
    ("percent", "grade", "stress"),
    [(0.5, 25, 0.50), (2, 30, 0.90), (1.5, 22.5, 0.725), (0.1, 15, 0.35), (4, 60, 1.00)],
)
def test_cp110_interpolates_its_table_and_holds_its_ends(percent, grade, stress):
    assert kn("cp110", beam(rho_web=0, rho_tension=percent / 100, fc_mpa=0.8 * grade)) == pytest.approx(stress * 162)


def test_jsce_1974_interpolates_its_table_and_holds_its_ends():
    capacities = kn("jsce-1974", beam(rho_web=0, fc_mpa=KGF_CM2 * np.array([150, 210, 350, 600])))
    assert capacities == pytest.approx(KGF_CM2 * np.array([6, 6.5, 8.5, 9]) * 141.75)


def test_aij_1980_counts_no_more_than_1_2_per_cent_of_stirrups_at_295_mpa():
    assert kn("aij-1980", beam(rho_web=0.02, fyw_mpa=500)) == pytest.approx((1.185 + 0.5 * 295 * 0.01) * 141.75)


def test_muguruma_watanabe_is_a_term_and_no_model():
    one_kgf_cm2 = beam(rho_web=0.001, fyw_mpa=1000 * KGF_CM2)
    assert muguruma_watanabe_stirrups(one_kgf_cm2) == pytest.approx(3 * 30 * 47.25 * 9.80665)
    assert "muguruma-watanabe" not in registry.all_models()


def test_the_guessed_and_the_unseen_formulas_are_unconfirmed():
    models = [model for model in registry.all_models().values() if model.family == "suzuki"]
    assert {model.name for model in models if model.standing == "unconfirmed"} == {"ussr", "cp110", "jsce-1974"}


def test_zsutty_flags_the_deep_beams_that_are_too_short_for_it(public_store):
    deep = public_store.load("deep-beams")
    short = deep.table["shear_span_mm"] / deep.table["effective_depth_mm"] < 2.5 - 1e-6
    assert list(calibrate.predict(deep, "zsutty")["flags"].str.contains("a/d ≥ 2.5")) == list(short)
    assert short.sum() == 797


@pytest.mark.parametrize(
    "name",
    [
        "jsce-1986",
        "aci-318-83",
        "ceb-1978",
        "ceb-1990",
        "cp110",
        "jsce-1974",
        "okamura-higai",
        "regan",
        "laupa",
        "zsutty",
        "ohno-arakawa",
        "asce-41",
    ],
)
def test_a_formula_for_slender_members_flags_a_short_one(name):
    flags = [holding(registry.get(name).evaluate(beam(shear_span_mm=span)).flags) for span in (500, 1500)]
    assert any("a/d" in flag for flag in flags[0])
    assert flags[1] == set()
