"""Intervals against closed forms and other libraries, and against a known truth."""

import math
import statistics

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import calibrate
from benchmarks import interval_coverage as simulation
from calibrate.analysis.formulas.formula import from_record
from calibrate.views.charts.fit_charts import fit_charts
from tests.members import beams


def log_ratios(table):
    return np.log(table["v_test_kn"] / calibrate.predict(table, "arakawa-mean")["v_calc_kn"])


def with_series_effects(count, series):
    table = beams(count, series, sd=0.03)
    return table.assign(v_test_kn=table["v_test_kn"] * np.exp(0.15 * np.sin(table["series"].str[1:].astype(int))))


@pytest.mark.parametrize(("series", "t"), [(5, 2.776), (20, 2.093)])
def test_the_series_interval_of_bias_is_students_over_the_series_means(series, t):
    """ln(bias) is the mean of ln(test/calc), and the series are equally large, so the interval has a closed form."""
    table = with_series_effects(60, series)
    means = log_ratios(table).groupby(table["series"]).mean()
    reach = t * statistics.stdev(means) / series**0.5
    result = calibrate.fit("arakawa-mean", table, "bias")
    row = result.constants.iloc[0]
    assert [math.log(row[end] / row["estimate"]) for end in ("series_low", "series_high")] == pytest.approx(
        [-reach, reach], rel=1e-3
    )
    assert f"over {series} series: {row['series_low']:.4g} to {row['series_high']:.4g}" in result.findings[-1]


@pytest.mark.parametrize(
    ("model", "data", "expected"),
    [
        (
            "circular-direct",
            "circular-columns",
            {"nu_intercept": (2.83, 0.889, 1.839), "nu_diameter_mm": (3.26, 463, np.nan)},
        ),
        ("psr-arakawa-2", "psr-slabs", {"anchorage_multiple": (1.34, np.nan, 23.8), "bias": (2.52, 1.155, 1.521)}),
    ],
)
def test_series_intervals_are_those_computed_apart_from_this_code(public_store, model, data, expected):
    table = calibrate.fit(model, public_store.load(data), list(expected)).constants
    found = table[["series_inflation", "series_low", "series_high"]].to_numpy()
    np.testing.assert_allclose(found, list(expected.values()), rtol=4e-3)
    assert list(table["status"] == "ok") == [bool(np.isfinite(row).all()) for row in expected.values()]


@pytest.mark.slow
@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from([0.3, 3]), st.sampled_from(["log", "additive"]))
def test_an_interval_is_the_same_for_a_constant_its_reciprocal_and_its_logarithm(seed, planted, error):
    """With the smaller value the effect is often not shown, and the divisor's interval must then be open above."""
    table, random = beams(42, 7, seed=seed), np.random.default_rng(seed)
    errors = random.normal(0, 0.08, 42) + random.normal(0, 0.08, 7)[np.arange(42) % 7]
    table["v_test_kn"] = 100 * (1 + planted * table["fc_mpa"] / 100) * np.exp(errors)
    ways = {
        "k * fc_mpa": ((1e-5, 0.01, 1), lambda k: k),
        "fc_mpa / k": ((1, 100, 1e5), lambda k: 1 / k[::-1]),
        "exp(k) * fc_mpa": (np.log([1e-5, 0.01, 1]), np.exp),
    }
    found = []
    for term, ((low, start, high), back) in ways.items():
        constants = {"k": {"value": float(start), "low": float(low), "high": float(high)}}
        model = from_record({"expression": f"100 * (1 + {term})", "unit": "kN", "constants": constants})
        row = calibrate.fit(model, table, ["k", "bias"], error=error).constants.iloc[0]
        found.append([back(row[[f"{kind}low", f"{kind}high"]].to_numpy(float)) for kind in ("", "series_")])
    np.testing.assert_allclose(found[1:], [found[0]] * 2, rtol=5e-3)


def test_a_censored_fit_with_bounds_that_say_nothing_has_the_series_inflation_of_a_plain_one():
    """They differ a little, since the censored fit estimates its scatter in the same step."""
    table = with_series_effects(60, 12)
    weak = table.assign(specimen=table["specimen"] + "w", failure_mode="flexure", v_test_kn=table["v_test_kn"] / 5)
    both = pd.concat([table.assign(failure_mode="shear"), weak], ignore_index=True)
    plain, censored = (calibrate.fit("arakawa-mean", both, "bias", censored=flag) for flag in (False, True))
    inflations = [result.constants.at[0, "series_inflation"] for result in (censored, plain)]
    assert inflations[0] == pytest.approx(inflations[1], rel=0.1)


def test_the_charts_of_a_censored_fit_show_its_bounds_and_the_interval_that_is_quoted(public_store):
    result = calibrate.fit("circular-direct", public_store.load("circular-columns"), "bias", censored=True)
    stages, profile = fit_charts(result)
    assert [len(trace.x) for trace in stages.traces if "lower bound" in trace.name] == [132] * 3
    assert any("σ = 0.199" in finding for finding in result.findings)
    curve, ends = profile.traces[0], result.constants.loc[0, ["series_low", "series_high"]].to_numpy(float)
    assert np.interp(ends, curve.x, curve.y) == pytest.approx(profile.traces[1].y, abs=1e-3)


def test_the_bootstrap_interval_is_that_of_scipy():
    table = with_series_effects(120, 40)
    means = log_ratios(table).groupby(table["series"]).mean().to_numpy()
    # Hesterberg's expanded percentile interval for 40 units, with t = 2.023 from tables.
    level = 1 - 2 * stats.norm.sf(2.023 * (40 / 39) ** 0.5)
    outside = stats.bootstrap([means], np.mean, confidence_level=level, method="percentile", random_state=0)
    row = calibrate.fit("arakawa-mean", table, "bias", bootstrap=8000).constants.iloc[0]
    ends = np.log(row[["bootstrap_low", "bootstrap_high"]].to_numpy(float)) - means.mean()
    assert ends == pytest.approx(np.array(outside.confidence_interval) - means.mean(), rel=0.05)


def test_the_interval_of_a_mean_is_close_to_students_over_the_series():
    table = with_series_effects(30, 6)
    means = np.exp(log_ratios(table)).groupby(table["series"]).mean()
    low, high = stats.ttest_1samp(means, 1).confidence_interval()
    row = calibrate.validate(table, "arakawa-mean").summary.iloc[0]
    assert row["mean_high"] - row["mean_low"] == pytest.approx(high - low, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "check", [simulation.statistics, simulation.log_fit, simulation.additive_fit, simulation.comparison]
)
def test_quoted_intervals_cover_a_known_truth_with_seven_series(check):
    """Over 120 trials, true 95 % coverage gives under 88 % about once in a thousand. The benchmark runs more."""
    shares = simulation.coverage(120, simulation.DESIGNS["7 x 5, 50 %"], check)
    quoted = shares[~shares.index.str.contains("not quoted")]
    assert (quoted >= 0.88).all(), quoted
    assert quoted.mean() < 1


@pytest.mark.slow
def test_additive_intervals_allow_for_scatter_that_grows_with_size():
    assert 0.88 <= simulation.additive_on_slender_beams(120) < 1


@pytest.mark.slow
def test_a_verdict_that_one_series_decides_says_so_and_falls_without_it():
    found = 0
    for bias in np.linspace(1.01, 1.06, 11):
        table = beams(bias=bias)
        sentence = calibrate.fit("arakawa-mean", table, "bias").findings[-1]
        if "depends on the series" in sentence or "depends on the test" in sentence:
            unit, name = sentence.split("depends on the ")[1].split(":")[0].split()[:2]
            rest = table[table["series" if unit == "series" else "specimen"] != name]
            assert "do not contradict" in calibrate.fit("arakawa-mean", rest, "bias").findings[-1]
            found += 1
    assert found
    assert calibrate.fit("arakawa-mean", beams(bias=1.3), "bias").findings[-1].endswith("excludes the published 1.")


@pytest.mark.parametrize(("series", "is_quoted"), [(1, False), (3, False), (12, True)])
def test_only_a_score_with_enough_series_held_out_is_the_figure_to_quote(series, is_quoted):
    result = calibrate.fit("arakawa-mean", beams(series=series, hoop_factor=2), "hoop_factor")
    assert ("Quote this figure" in " ".join(result.findings)) == is_quoted
    assert any("intervals show little" in warning for warning in result.warnings) != is_quoted


def test_a_published_value_beyond_the_bounds_is_not_said_to_be_uncontradicted():
    free = calibrate.fit("psr-arakawa-2", "psr-slabs", "bias")
    low = free.constants.loc[0, ["low", "estimate"]].mean()
    bounded = calibrate.fit("psr-arakawa-2", "psr-slabs", "bias", bounds={"bias": (low, 3)})
    codes = [[part.code for part in result.findings[-1].parts] for result in (free, bounded)]
    assert [said[1] for said in codes] == ["value-excluded", "value-beyond-bounds"]
