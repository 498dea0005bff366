"""Fits and their held-out refits reach the lowest minimum, on formulas with kinks, steps and level stretches."""

import numpy as np
import pytest

import calibrate
from benchmarks import fit_minima
from calibrate.analysis.formulas.formula import from_record
from calibrate.models.core import registry
from tests.members import beams

PAIRS = [(model, name) for model, found in registry.all_models().items() for name in found.constants if name != "bias"]


def fitted(store, model, data, *free):
    result = calibrate.fit(model, store.load(data), free)
    return result, result.constants.set_index("name"), round(100 * result.statistics.at[2, "cov"], 1)


@pytest.mark.slow
@pytest.mark.parametrize("draw", np.random.default_rng(0).random(12).round(3))
def test_a_seeded_part_of_the_whole_scan_is_as_low_as_brute_force(public_store, draw):
    model, name = PAIRS[int(draw * len(PAIRS))]
    dataset = fit_minima.suited(registry.get(model), public_store)[0]
    assert fit_minima.checked(registry.get(model), dataset, name).excess < fit_minima.ALLOWED


def test_a_minimum_that_lies_on_a_bound_alone_is_kept():
    """The first term jumps as soon as the constant leaves zero."""
    table = beams(30, 6).assign(x=np.arange(30) % 2)
    table["v_test_kn"] = 100 * (1 + table["x"]) * np.exp(np.random.default_rng(0).normal(0, 0.05, 30))
    constants = {"least": {"value": 0.5, "low": 0, "high": 1}}
    model = from_record({"expression": "100 + 100 * (1 - least^0.000001) * x", "unit": "kN", "constants": constants})
    row = calibrate.fit(model, table, ["least", "bias"]).constants.iloc[0]
    assert (row["estimate"], row["status"]) == (0, "on a bound")


@pytest.mark.slow
def test_held_out_refits_do_not_stall_on_the_kink_that_they_start_from(public_store):
    _, table, held_out_cov = fitted(public_store, "jsce-2017", "slender-beams", "bias", "size_exponent")
    assert (held_out_cov, round(table.at["bias", "series_low"], 2)) == (16.0, 1.25)
    _, table, held_out_cov = fitted(public_store, "punching-aci-318-19", "punching-slabs", "bias", "size_depth_mm")
    assert held_out_cov == 24.9
    assert list(table.loc["size_depth_mm", ["low", "high"]]) == pytest.approx([61, 91], abs=1)


@pytest.mark.slow
def test_the_lower_of_two_minima_is_found(public_store):
    _, table, _ = fitted(public_store, "punching-aci-318-19", "punching-slabs", "bias", "position_factor")
    assert list(table["estimate"]) == pytest.approx([1.46, 22.85], rel=3e-3)


@pytest.mark.slow
def test_a_built_in_cap_that_acts_on_no_test_at_the_start_is_found_and_the_fit_warns(public_store):
    free = "bias", "hoop_factor", "steel_cap", "concrete_cap"
    result, table, _ = fitted(public_store, "aci-318-19", "deep-beams", *free)
    assert list(table.loc[["bias", "concrete_cap"], "estimate"]) == pytest.approx([6.12, 0.130], rel=2e-3)
    assert "several-minima" in [warning.code for warning in result.warnings]


def test_a_cap_that_the_tests_push_out_of_their_range_gets_a_least_value(public_store):
    result, table, _ = fitted(public_store, "en-1992-2004", "slender-beams", "bias", "rho_cap")
    cap = table.loc["rho_cap"]
    assert round(cap["low"], 3) == 0.037
    assert np.isnan(cap["high"])
    assert cap["status"] == "not pinned down"
    assert cap["estimate"] == pytest.approx(result.tests["rho_tension"].max(), rel=5e-3)
    said = result.constant_findings["rho_cap"]
    assert all(words in said for words in ("at least 0.0367", "assuming independent", "excludes the published 0.02"))


@pytest.mark.slow
def test_a_profile_changes_to_the_valley_that_reaches_farthest(public_store):
    free = "concrete_factor", "size_depth_mm", "size_cap", "rho_cap"
    assert round(fitted(public_store, "en-1992-2004", "slender-beams", *free)[1].at["size_depth_mm", "low"]) == 593


def test_a_held_out_series_does_not_choose_among_caps_that_fit_the_others_equally():
    """Only the last series has strong concrete. Without it the cap ends just above the others' strengths."""
    table = beams(40, series=8, sd=0).assign(fc_mpa=lambda rows: np.where(rows["series"] == "S7", 90, rows["fc_mpa"]))
    table["v_test_kn"] = 10 * table["fc_mpa"] * np.exp(np.random.default_rng(0).normal(0, 0.001, 40))
    model = from_record({"expression": "10 * min(fc_mpa, cap)", "unit": "kN", "constants": {"cap": 40}})
    held = calibrate.fit(model, table, "cap").ratios.query("stage == 'held-out' and series == 'S7'")
    assert list(held["v_calc_kn"]) == pytest.approx([10 * table["fc_mpa"][table["series"] != "S7"].max()] * 5, rel=5e-3)
