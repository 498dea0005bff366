"""Intervals against closed forms and other libraries, and against a known truth."""

import math
import statistics

import numpy as np
import pytest
from scipy import stats

import calibrate
from benchmarks import interval_coverage as simulation
from tests.members import beams


def log_ratios(table):
    return np.log(table["v_test_kn"] / calibrate.predict(table, "arakawa-mean")["v_calc_kn"])


def with_series_effects(count, series):
    table = beams(count, series, sd=0.03)
    return table.assign(v_test_kn=table["v_test_kn"] * np.exp(0.15 * np.sin(table["series"].str[1:].astype(int))))


@pytest.mark.parametrize(("series", "t"), [(5, 2.776), (20, 2.093)])
def test_the_series_interval_is_the_jackknife_with_the_tabulated_t(series, t):
    """The best bias is the geometric mean of test/calc, so each refit has a closed form."""
    table = with_series_effects(60, series)
    logs = log_ratios(table)
    without = [math.exp(logs[table["series"] != name].mean()) for name in table["series"].unique()]
    reach = t * statistics.stdev(without) * (series - 1) / series**0.5
    result = calibrate.fit("arakawa-mean", table, "bias")
    row = result.constants.iloc[0]
    assert [row["estimate"] - row["series_low"], row["series_high"] - row["estimate"]] == pytest.approx(
        [reach] * 2, rel=1e-3
    )
    assert f"over {series} series: {row['series_low']:.4g} to {row['series_high']:.4g}" in result.findings[-1]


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


@pytest.mark.parametrize(
    "check", [simulation.statistics, simulation.log_fit, simulation.additive_fit, simulation.comparison]
)
def test_quoted_intervals_cover_a_known_truth_with_seven_series(check):
    """Over 120 trials, true 95 % coverage gives under 88 % about once in a thousand. The benchmark runs more."""
    shares = simulation.coverage(120, simulation.DESIGNS["7 x 5, 50 %"], check)
    quoted = shares[~shares.index.str.contains("not quoted")]
    assert (quoted >= 0.88).all(), quoted
    assert quoted.mean() < 1


def test_additive_intervals_allow_for_scatter_that_grows_with_size():
    assert 0.88 <= simulation.additive_on_slender_beams(120) < 1


def test_a_verdict_that_one_series_decides_says_so_and_falls_without_it():
    found = 0
    for bias in np.linspace(1.01, 1.06, 11):
        table = beams(bias=bias)
        sentence = calibrate.fit("arakawa-mean", table, "bias").findings[-1]
        if "turns on the series" in sentence or "turns on the test" in sentence:
            unit, name = sentence.split("turns on the ")[1].split(":")[0].split()[:2]
            rest = table[table["series" if unit == "series" else "specimen"] != name]
            assert "do not contradict" in calibrate.fit("arakawa-mean", rest, "bias").findings[-1]
            found += 1
    assert found
    assert calibrate.fit("arakawa-mean", beams(bias=1.3), "bias").findings[-1].endswith("excludes the published 1.")


@pytest.mark.parametrize(("series", "is_quoted"), [(1, False), (3, False), (12, True)])
def test_only_a_score_with_enough_series_held_out_is_the_figure_to_quote(series, is_quoted):
    result = calibrate.fit("arakawa-mean", beams(series=series, hoop_factor=2), "hoop_factor")
    assert ("figure to quote" in " ".join(result.findings)) == is_quoted
    assert any("intervals show little" in warning for warning in result.warnings) != is_quoted


def test_a_published_value_beyond_the_bounds_is_not_said_to_be_uncontradicted():
    free = calibrate.fit("psr-arakawa-2", "psr-slabs", "bias")
    low = free.constants.loc[0, ["low", "estimate"]].mean()
    bounded = calibrate.fit("psr-arakawa-2", "psr-slabs", "bias", bounds={"bias": (low, 3)})
    codes = [[part.code for part in result.findings[-1].parts] for result in (free, bounded)]
    assert [said[1] for said in codes] == ["value-excluded", "value-beyond-bounds"]
