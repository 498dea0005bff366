"""θR from tests: held out where the formula was fitted, widened where the tests are few."""

import numpy as np
import pytest
from scipy import stats

import calibrate
from calibrate import InputError
from calibrate.analysis.formulas import formula
from calibrate.stats.lognormal import estimate_lognormal
from tests.analysis.reliability.oracles import SLAB, eurocode, table


def simulated(ratios, series=None, depth=300):
    tests = table(**{**SLAB, "effective_depth_mm": depth, "shear_span_mm": 3 * depth}, v_test_kn=ratios)
    tests["v_test_kn"] *= eurocode(40, depth, 1000, 10 * depth) / 1000
    return tests if series is None else tests.assign(series=[f"S{number}" for number in series])


def scatter(count, sd=0.15):
    return np.exp(sd * stats.norm.ppf((np.random.default_rng(0).permutation(count) + 0.5) / count))


def run(tests, model="en-1992-2004", **options):
    return calibrate.reliability(model, tests, **{"cases": table(**SLAB), "load_ratios": [0.3], **options})


def codes(result):
    return {part.code for said in (*result.findings, *result.warnings) for part in said.parts or [said]}


@pytest.mark.parametrize(("count", "printed"), [(10, 4.51), (20, 3.64), (30, 3.44)])
def test_the_allowance_is_that_of_annex_d(count, printed):
    """Its table is for a probability of 0.1 %, and 3.04 stands for 0.118 %."""
    found = estimate_lognormal(np.exp(np.linspace(-0.2, 0.2, count)), np.zeros(count, int))
    assert 3.04 * found.widened.log_sd / found.measured.log_sd == pytest.approx(printed, rel=0.03)


def test_independent_tests_count_in_full_whatever_their_tails():
    for seed in range(30):
        found = estimate_lognormal(np.random.default_rng(seed).lognormal(0, 0.15, 12), np.arange(12))
        assert (found.effective_tests, found.degrees) == pytest.approx((12, 11))


def test_a_formula_in_the_wrong_unit_is_told_so():
    with pytest.raises(InputError, match="differ in their unit"):
        in_kn = {"name": "in-kn", "expression": "0.2 * sqrt(fc) * b * d / 1000"}
        run(simulated(scatter(20)), formula.from_record(in_kn))


@pytest.mark.slow
@pytest.mark.parametrize(("series", "each", "between"), [(1, 12, 0), (8, 6, 0.1), (25, 8, 0.1)])
def test_the_interval_of_a_design_value_covers_the_truth(series, each, between):
    rng, codes, covered = np.random.default_rng(0), np.repeat(np.arange(series), each), 0
    for _ in range(300):
        logs = between * rng.standard_normal(series)[codes] + 0.1 * rng.standard_normal(len(codes))
        means, sds = estimate_lognormal(np.exp(logs), codes).plausible()
        low, high = np.quantile(means - 3 * sds, [0.025, 0.975])
        covered += low <= -3 * np.hypot(between, 0.1) <= high
    assert 0.91 <= covered / 300 <= 0.99


def test_the_interval_ends_where_the_true_uncertainty_would_put_the_factor():
    """With no other scatter, ln γ = β σ − μ − ln 1.35, whose interval is given by the noncentral t."""
    fixed = {name: {"distribution": "fixed"} for name in ("fc", "d", "b", "bar_area", "G", "theta_E")}
    logs = np.linspace(-0.25, 0.25, 20)
    found = run(simulated(np.exp(logs)), variables=fixed, load_ratios=[0], target=3).calibration.iloc[0]
    ends = stats.nct.ppf([0.025, 0.975], 19, 3 * np.sqrt(20)) / np.sqrt(20) * logs.std(ddof=1)
    assert [found["factor_low"], found["factor_high"]] == pytest.approx(np.exp(ends) / 1.35, rel=0.005)
    assert found["factor_as_measured"] == pytest.approx(np.exp(3 * logs.std(ddof=1)) / 1.35, rel=0.002)


def test_fewer_tests_and_fewer_series_need_a_greater_factor_and_widen_its_interval():
    ratios = scatter(120)
    banded = np.argsort(np.argsort(np.log(ratios) + np.random.default_rng(1).normal(0, 0.1, 120))) // 15
    many, few, in_series = (
        run(tests).calibration.iloc[0]
        for tests in (simulated(ratios), simulated(scatter(12)), simulated(ratios, banded))
    )
    for other in (few, in_series):
        assert other["factor"] > 1.05 * many["factor"] > many["factor_as_measured"]
        assert other["factor_low"] < many["factor_low"] < many["factor_high"] < other["factor_high"]


def test_too_few_tests_or_series_give_no_beta():
    with pytest.raises(InputError, match="Too few tests for a model uncertainty: 3"):
        run(simulated(scatter(3)))
    with pytest.raises(InputError, match="These 40 lie in 2 series"):
        run(simulated(scatter(40, 0.03) * np.repeat([0.8, 1.2], 20), np.repeat([0, 1], 20)))
    assert "factor-hardly-fixed" in codes(run(simulated(scatter(6))))


@pytest.mark.slow
def test_a_fit_and_its_saved_calibration_use_the_held_out_ratios(own_store):
    fit = calibrate.fit("okamura-higai", "slender-beams", ["bias"], where="effective_depth_mm > 400")
    calibrate.save_calibration(fit, "refit")
    by_stage = {stage: np.log(rows["ratio"]) for stage, rows in fit.ratios.groupby("stage")}
    expected = calibrate.reliability(
        "okamura-higai",
        fit.tests.assign(v_test_kn=fit.tests["v_test_kn"] * np.exp(by_stage["held-out"] - by_stage["published"])),
    ).uncertainty.iloc[0]
    for result in (
        calibrate.reliability(fit),
        calibrate.reliability("refit", "slender-beams", where="effective_depth_mm > 400"),
        calibrate.reliability("okamura-higai", fit.tests, constants=fit.values),
    ):
        found = result.uncertainty.iloc[0]
        assert found["source"] == "held-out test/calc"
        assert "in-sample" not in codes(result)
        assert [found["mean"], found["cov"]] == pytest.approx([expected["mean"], expected["cov"]], rel=1e-5)


@pytest.mark.slow
def test_a_calibration_keeps_its_error_on_a_part_of_its_tests(own_store):
    calibrate.save_calibration(calibrate.fit("zsutty", "slender-beams", ["bias"]), "refit")
    part = {"where": "effective_depth_mm > 600"}
    mean = calibrate.validate("slender-beams", "refit", **part).summary.at[0, "mean"]
    assert mean < 0.85
    assert calibrate.reliability("refit", "slender-beams", **part).uncertainty.at[0, "mean"] == pytest.approx(
        mean, 0.05
    )


@pytest.mark.slow
def test_a_trend_an_outlier_and_tests_beyond_the_range_are_warned_of():
    depths = np.linspace(200, 1000, 60)
    sound = simulated(scatter(60, 0.08), depth=depths)
    assert not {"uncertainty-trends", "tail-not-lognormal", "uncertainty-partly-outside"} & codes(run(sound))
    sloping = run(sound.assign(v_test_kn=sound["v_test_kn"] * np.exp(-0.0005 * depths)))
    warning = next(said for said in sloping.warnings if said.code == "uncertainty-trends")
    assert (warning.values["drop"], warning.values["sign"]) == (pytest.approx(16.5, abs=5), "≥")
    assert "tail-not-lognormal" in codes(run(sound.assign(v_test_kn=sound["v_test_kn"] * np.r_[0.6, np.ones(59)])))
    assert "uncertainty-partly-outside" in codes(run(sound.assign(shear_span_mm=np.resize([1, 3], 60) * depths)))


@pytest.mark.slow
def test_the_factor_with_excluded_tests_is_given_beside_it():
    tests = simulated(np.r_[0.5, scatter(40)])
    marked = run(tests.assign(exclusion_reason=["Anchorage", *[None] * 40]))
    assert marked.calibration.at[0, "factor_with_excluded"] == pytest.approx(run(tests).calibration.at[0, "factor"])
    assert marked.warnings[0].code == "with-excluded"
