import statistics

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.coverage import coverage
from calibrate.stats.scatter import describe
from tests.members import beams


@given(st.lists(st.floats(0.2, 5), min_size=2, max_size=40))
def test_the_statistics_are_those_of_the_standard_library(ratios):
    found = describe(ratios)
    assert (found.mean, found.sd) == pytest.approx((statistics.mean(ratios), statistics.stdev(ratios)), abs=1e-9)
    assert found.cov == pytest.approx(found.sd / found.mean)


def test_demerit_points_and_the_fractile():
    assert describe(np.repeat([0.4, 0.5, 0.85, 1.15, 2.0], [20, 115, 41, 39, 15])).demerit_points == 844
    assert describe(np.arange(1, 102)).fractile_5 == 6


def test_one_test_has_no_scatter_and_no_interval():
    row = calibrate.validate(beams(1), "arakawa-mean").summary.iloc[0]
    assert row[["sd", "cov", "mean_low", "fractile_5"]].isna().all()


def test_only_shear_and_unknown_modes_count_and_the_rest_are_accounted_for():
    table = beams(12).assign(failure_mode=["shear", "unknown", "flexure", "flexure-shear"] * 3)
    table.loc[0, "v_test_kn"] = np.nan
    result = calibrate.validate(table, "arakawa-mean", where="specimen != 'B1'")
    assert result.summary.at[0, "n"] == 4
    assert all(
        part in result.notes[0] for part in ("1 by the filter", "1 with no test value", "3 with failure mode flexure")
    )
    every = calibrate.validate(table, "arakawa-mean", modes=["all"])
    assert every.summary.at[0, "n"] == 11
    assert any("lower bound" in warning for warning in every.warnings)


def test_a_loaded_dataset_keeps_its_default_modes(public_store, monkeypatch):
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))
    columns = calibrate.load("rectangular-columns")
    assert calibrate.validate(columns[columns["fc_mpa"] > 0], "arakawa-mean").summary.at[0, "n"] == 17


def test_computed_cases_are_never_scored():
    with pytest.raises(calibrate.InputError, match="no test values"):
        calibrate.validate("suzuki-cases")


def test_models_that_cover_different_rows_are_flagged_and_can_share_them():
    table = beams(20)
    table.loc[:4, "rho_web"] = 0
    apart, shared = (calibrate.validate(table, ["arakawa-mean", "suzuki"], common=common) for common in (False, True))
    assert (list(apart.summary["n"]), list(apart.summary["left_out"])) == ([20, 15], [0, 5])
    assert any("--common uses the 15" in warning for warning in apart.warnings)
    assert list(shared.summary["n"]) == [15, 15]


def test_by_splits_as_pandas_does_and_keeps_rows_without_a_value():
    table = beams(12).assign(lab=["a", "b", None] * 4)
    result = calibrate.validate(table, "arakawa-mean", by="lab")
    expected = result.ratios["ratio"].groupby(table["lab"], dropna=False).mean()
    assert list(result.summary["mean"]) == pytest.approx(list(expected))


def test_predict_keeps_the_order_of_the_input_and_leaves_it_unchanged():
    table = beams(5).iloc[::-1]
    before = table.copy()
    rows = calibrate.predict(table, ["arakawa-mean", "arakawa-min"])
    assert list(rows["specimen"]) == list(np.repeat(table["specimen"], 2))
    pd.testing.assert_frame_equal(table, before)


def test_a_planted_trend_is_found_with_the_interval_of_a_jackknife_over_series():
    table = beams(120, series=12, sd=0.03)
    laboratory = table["series"].str[1:].astype(int)
    table["fc_mpa"] = 20.0 + 3 * laboratory
    table["v_test_kn"] = calibrate.predict(table, "arakawa-mean")["v_calc_kn"] * np.exp(
        0.01 * table["fc_mpa"] + 0.04 * np.sin(laboratory)
    )
    result = calibrate.validate(table, "arakawa-mean", trends=True)
    row = result.trends.set_index("input").loc["fc_mpa"]
    table["ratio"] = result.ratios["ratio"]
    slope, *without = (
        smf.ols("np.log(ratio) ~ fc_mpa", table[laboratory != left_out]).fit().params["fc_mpa"]
        for left_out in range(-1, 12)
    )
    reach = 2.201 * statistics.stdev(without) * 11 / 12**0.5  # Student's t for 11 degrees of freedom, from tables
    assert [row["slope_low"], row["slope_high"]] == pytest.approx([slope - reach, slope + reach], rel=1e-4)
    assert row["slope_low"] < 0.01 < row["slope_high"]
    assert "Concrete cylinder strength" in result.findings[-1]


def test_no_trend_is_claimed_where_there_is_none():
    assert "no clear trend" in calibrate.validate(beams(), "arakawa-mean", trends=True).findings[-1]


def test_a_table_that_gives_only_some_failure_modes_is_warned_of(public_store, cli, tmp_path):
    file = tmp_path / "columns.csv"
    cli("data", "export", "rectangular-columns", file, "--db", public_store.path)
    run = cli("validate", file, "-m", "arakawa-mean", "--format", "json")
    assert run.json[0]["n"] == 98
    assert "81 of these 98 tests have no failure mode" in run.err
    assert cli("validate", file, "-m", "arakawa-mean", "--modes", "shear", "--format", "json").json[0]["n"] == 17


def test_coverage_counts_specimens_and_names_the_gap():
    table = beams(4).assign(shear_span_mm=[540, 600, 1620, 2000])
    result = coverage(table, "arakawa-mean")
    row = result.ranges.set_index("symbol").loc["a/d"]
    assert list(row[["inside", "outside", "gap_from", "gap_to"]]) == pytest.approx([3, 1, 600 / 540, 3])
    assert "3 of 4" in result.findings[0]


def test_arakawa_on_the_deep_beams(public_store):
    row = calibrate.validate(public_store.load("deep-beams"), "arakawa-mean").summary.iloc[0]
    assert (row["n"], round(row["mean"], 3), round(100 * row["cov"], 1)) == (819, 1.650, 26.7)
