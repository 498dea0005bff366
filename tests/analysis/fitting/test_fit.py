import lmfit
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import calibrate
from calibrate.analysis.formulas.formula import from_record
from calibrate.analysis.inference.resample import units_of
from calibrate.models.core import registry
from calibrate.stats.fitting import least_squares
from tests.conftest import FAULTS
from tests.members import beams

FIVE = ["concrete_factor", "steel_exponent", "fc_offset_mpa", "span_offset", "hoop_factor"]


def constants(result):
    return result.constants.set_index("name")


@pytest.mark.slow
@settings(max_examples=8)
@given(st.floats(0.3, 2), st.floats(0.05, 0.6), st.sampled_from(["log", "additive"]))
def test_planted_constants_are_recovered(hoops, exponent, error):
    table = beams(30, sd=0, hoop_factor=hoops, steel_exponent=exponent)
    result = calibrate.fit("arakawa-mean", table, ["hoop_factor", "steel_exponent"], error=error)
    assert list(result.constants["estimate"]) == pytest.approx([hoops, exponent], rel=1e-6)


def test_the_slabs_do_not_pin_down_the_anchorage_length():
    result = calibrate.fit("psr-arakawa-2", "psr-slabs", ["anchorage_multiple", "bias"])
    length, bias = (constants(result).loc[name] for name in ("anchorage_multiple", "bias"))
    assert (round(length["estimate"], 1), round(length["high"], 2), round(bias["estimate"], 3)) == (7.7, 16.75, 1.262)
    assert np.isnan(length["low"])
    assert length["status"] == "not pinned down"
    assert round(100 * result.statistics.at[1, "cov"], 1) == 9.3
    assert any("poorly determined" in text and "do not contradict the published 5" in text for text in result.findings)


def test_a_power_law_has_the_estimates_and_intervals_of_ordinary_regression():
    table = beams()
    law = from_record(
        {"expression": "exp(c) * fc_mpa^p * rho_tension^q", "unit": "kN", "constants": {"c": 5, "p": 0.5, "q": 0.3}}
    )
    outside = smf.ols("np.log(v_test_kn) ~ np.log(fc_mpa) + np.log(rho_tension)", table).fit()
    result = calibrate.fit(law, table, "all", constants={"bias": 1})
    np.testing.assert_allclose(result.constants["estimate"], outside.params, rtol=1e-6)
    np.testing.assert_allclose(result.constants[["low", "high"]], outside.conf_int(), rtol=1e-4, atol=1e-5)
    covariance = outside.cov_params().to_numpy()
    assert result.correlations.at[0, "correlation"] == pytest.approx(
        covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    )


def test_a_nonlinear_profile_interval_is_that_of_lmfit():
    table = beams(200, sd=0.03)
    x, web, test = (table[name].to_numpy() for name in ("fc_mpa", "rho_web", "v_test_kn"))
    minimizer = lmfit.Minimizer(
        lambda p: np.log(test / (p["a"] * x ** p["p"] + p["k"] * web)), lmfit.create_params(a=50, p=0.5, k=1e4)
    )
    outside = lmfit.conf_interval(minimizer, minimizer.minimize(), ["p"], sigmas=[0.95])["p"]
    law = from_record(
        {"expression": "a * fc_mpa^p + k * rho_web", "unit": "kN", "constants": {"a": 50, "p": 0.5, "k": 1e4}}
    )
    ours = constants(calibrate.fit(law, table, ["a", "p", "k"])).loc["p"]
    assert [ours["low"], ours["estimate"], ours["high"]] == pytest.approx([value for _, value in outside], rel=2e-3)


def test_the_additive_error_model_weighs_large_members_more():
    table = beams()
    calc = calibrate.predict(table, "arakawa-mean")["v_calc_kn"]
    fitted = {
        error: calibrate.fit("arakawa-mean", table, "bias", error=error).values["bias"] for error in ("log", "additive")
    }
    assert fitted == pytest.approx(
        {"log": stats.gmean(table["v_test_kn"] / calc), "additive": table["v_test_kn"] @ calc / (calc @ calc)}
    )


def test_no_row_of_a_held_out_series_affects_its_own_prediction():
    table = beams()
    own = table["series"] == "S3"
    spoilt = table.assign(
        v_test_kn=table["v_test_kn"].where(~own, table["v_test_kn"] * np.linspace(0.4, 3, len(table)))
    )
    before, after = (
        calibrate.fit("arakawa-mean", rows, FIVE[:2]).ratios.query("stage == 'held-out'")["v_calc_kn"]
        for rows in (table, spoilt)
    )
    np.testing.assert_allclose(after[own], before[own], rtol=1e-14)
    assert not np.isclose(after[~own], before[~own], rtol=1e-6).any()
    refit = calibrate.fit("arakawa-mean", table[~own], FIVE[:2]).values
    np.testing.assert_allclose(
        before[own], calibrate.predict(table[own], "arakawa-mean", constants=refit)["v_calc_kn"], rtol=1e-5
    )


@pytest.mark.slow
def test_held_out_scores_on_the_deep_beams(public_store):
    deep = public_store.load("deep-beams")
    powers = " * ".join(
        f"{column}^p{i}"
        for i, column in enumerate(
            ["width_mm", "effective_depth_mm", "shear_span_mm", "fc_mpa", "rho_tension", "load_plate_mm"]
        )
    )
    starts = {"c": 1, "k": 0.1, **dict(zip((f"p{i}" for i in range(6)), (1, 1.5, -0.6, 0.5, 0.3, 0.2), strict=True))}
    law = from_record({"expression": f"c * {powers} * exp(k * sqrt(rho_web * fyw_mpa))", "constants": starts})
    scores = [
        calibrate.fit(model, deep, free).statistics.at[2, "cov"]
        for model, free in (("arakawa-mean", FIVE), (law, list(starts)))
    ]
    assert [round(100 * score, 1) for score in scores] == [23.1, 18.2]


def test_one_series_falls_back_to_folds_and_single_rows_and_says_so():
    result = calibrate.fit("arakawa-mean", beams(series=1), "bias", bootstrap=100)
    assert "optimistic" in result.statistics.at[2, "method"]
    assert all(any(words in warning for warning in result.warnings) for words in ("one series", "single tests"))


def test_the_bootstrap_draws_whole_series_and_follows_its_seed():
    table = beams()
    units = units_of(table)
    weights = pd.DataFrame(next(units.draws(100, 0))[:, units.of_row].T)
    assert (weights.groupby(table["series"]).nunique() == 1).all().all()
    steps = []
    runs = [
        calibrate.fit("arakawa-mean", table, "bias", bootstrap=600, seed=seed, progress=lambda *at: steps.append(at))
        for seed in (1, 1, 2)
    ]
    lows = [run.constants.at[0, "bootstrap_low"] for run in runs]
    assert lows[0] == lows[1] != lows[2]
    assert steps[:2] == [(500, 600), (600, 600)]


def test_constants_that_cannot_be_separated_or_have_no_effect_get_no_interval():
    result = calibrate.fit("arakawa-mean", beams(), ["all", "bias"], bootstrap=100)
    table = constants(result)
    assert set(table.index[table["status"] == "not separable"]) == {"bias", "concrete_factor", "hoop_factor"}
    assert table.at["axial_factor", "status"] == "no effect"
    assert np.isnan(table.at["axial_factor", "estimate"])
    assert table.loc[["bias", "hoop_factor", "axial_factor"]].filter(regex="low|high").isna().all().all()
    assert table.loc["steel_exponent", "low"] < 0.23 < table.loc["steel_exponent", "high"]
    assert any("cannot separate" in warning for warning in result.warnings)


def test_all_leaves_out_a_bias_that_the_formulas_own_factor_replaces():
    result = calibrate.fit(str(FAULTS / "cube_root.toml"), str(FAULTS / "perfect.csv"), "all")
    assert (list(result.constants["status"]), result.values["bias"]) == (["ok", "ok"], 1)
    assert "bias-left-out" in [finding.code for finding in result.findings]
    summed = from_record({"expression": "(sqrt(fc) + k * rho_web) * b * d", "constants": {"k": 100}})
    assert set(calibrate.fit(summed, beams(), "all").constants["name"]) == {"bias", "k"}


def test_series_effects_refuse_tests_that_the_formula_itself_made(cli):
    said = cli("fit", FAULTS / "cube_root.toml", "--data", FAULTS / "perfect.csv", "--free", "c", "--series-effects")
    assert said.code == 2
    assert "Test/calc hardly scatters" in said.err


def test_a_bound_holds_and_is_named_and_a_fixed_value_stays():
    result = calibrate.fit(
        "arakawa-mean", beams(), "hoop_factor", bounds={"hoop_factor": (0, 0.5)}, constants={"bias": 1.1}
    )
    row = constants(result).loc["hoop_factor"]
    assert row["estimate"] == 0.5
    assert row["status"] == "on a bound"
    assert np.isnan(row["high"])
    assert result.values["bias"] == 1.1
    assert any("stopped at a bound" in warning for warning in result.warnings)


def test_a_fit_that_does_not_converge_gives_no_numbers(monkeypatch):
    solver = least_squares.least_squares
    monkeypatch.setattr(
        least_squares, "least_squares", lambda *given, **options: solver(*given, **options | {"max_nfev": 1})
    )
    result = calibrate.fit("arakawa-mean", beams(hoop_factor=2), FIVE[:2])
    assert result.constants[["estimate", "low", "high"]].isna().all().all()
    assert result.findings == (())
    assert "did not converge" in result.warnings[0]
    with pytest.raises(calibrate.InputError, match="did not converge"):
        calibrate.save_calibration(result, "lost")


def test_a_handful_of_tests_is_marked_as_too_few():
    result = calibrate.fit("arakawa-mean", beams(4), "bias")
    assert result.constants.at[0, "status"] == "too few tests"
    assert "cannot be relied on" in result.findings[0]


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (3, {"free": FIVE[:2]}, "Too few tests"),
        (20, {"free": ["axial_factor"]}, "no effect"),
        (20, {"free": ["hoop_facter"]}, "Did you mean hoop_factor"),
        (20, {"free": []}, "Name the constants"),
        (20, {"free": ["bias"], "constants": {"hoop_factor": -1}}, "outside its bounds"),
        (20, {"free": ["bias"], "constants": {"hoop_factor": np.nan}}, "outside its bounds"),
        (20, {"free": ["bias"], "bounds": {"bias": (2, 1)}}, "lower bound"),
        (20, {"free": ["bias"], "bounds": {"hoop_factor": (0, 1)}}, "not fitted"),
        (20, {"free": ["bias"], "bootstrap": -5}, "A bootstrap takes"),
        (20, {"free": ["bias"], "censored": True}, "nothing to censor"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(count, options, message):
    with pytest.raises(calibrate.InputError, match=message):
        calibrate.fit("arakawa-mean", beams(count), **options)


def test_the_censored_fit_is_that_of_scipy_and_removes_the_bias_of_dropping_rows():
    table = beams(150, sd=0.2, bias=1.3)
    calc = calibrate.predict(table, "arakawa-mean")["v_calc_kn"]
    at_yield = calc * np.random.default_rng(2).uniform(1.0, 1.6, len(table))
    yielded = at_yield < table["v_test_kn"]
    table = table.assign(
        v_test_kn=np.minimum(table["v_test_kn"], at_yield), failure_mode=np.where(yielded, "flexure", "shear")
    )
    location, _ = stats.norm.fit(stats.CensoredData.right_censored(np.log(table["v_test_kn"] / calc), yielded))
    censored, dropped = (
        calibrate.fit("arakawa-mean", table, "bias", censored=flag).constants.iloc[0] for flag in (True, False)
    )
    assert censored["estimate"] == pytest.approx(np.exp(location), rel=1e-3)
    assert dropped["high"] < censored["low"] < 1.3 < censored["high"]


def test_series_effects_are_those_of_a_balanced_analysis_of_variance_and_raise_a_warning():
    table = beams(120, series=12, sd=0.05)
    table["v_test_kn"] *= np.exp(0.2 * np.sin(table["series"].str[1:].astype(int)))
    result = calibrate.fit("arakawa-mean", table, "bias", series_effects=True)
    errors = np.log(result.ratios.query("stage == 'fitted'")["ratio"]).groupby(table["series"])
    within = errors.var().mean()
    expected = [(errors.mean().var() - within / 10) ** 0.5, within**0.5]
    assert list(result.variance.iloc[0, :2]) == pytest.approx(expected, rel=5e-3)
    assert any("too narrow" in warning for warning in result.warnings)


def test_influence_finds_a_planted_outlier():
    table = beams()
    table.loc[17, "v_test_kn"] *= 3
    leaders = calibrate.fit("arakawa-mean", table, "bias", influence=True).influence.groupby("unit").head(1)
    assert list(leaders["name"]) == ["S5", "B17"]
    assert leaders["estimate_without"].iloc[1] == pytest.approx(
        calibrate.fit("arakawa-mean", table.drop(17), "bias").values["bias"]
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, model in registry.all_models().items() if model.family == "psr"])
def test_freeing_every_constant_fits_better_than_freeing_bias(name):
    every, bias = (calibrate.fit(name, "psr-slabs", free).statistics.at[1, "cov"] for free in ("all", "bias"))
    assert every < bias


def test_a_cap_that_is_off_can_be_fitted():
    slabs = calibrate.load("psr-slabs")
    slabs["v_test_kn"] = calibrate.predict(slabs, "psr-jsce", constants={"concrete_cap_mpa": 0.65})["v_calc_kn"]
    assert calibrate.fit("psr-jsce", slabs, "concrete_cap_mpa").values["concrete_cap_mpa"] == pytest.approx(0.65)


def test_series_that_are_blank_or_differ_in_case_do_not_pass_for_laboratories():
    table = beams()
    table.loc[:11, "series"] = table.loc[:11, "series"].str.lower()
    assert calibrate.fit("arakawa-mean", table, "bias").statistics.at[2, "method"] == "each of 12 series held out"
    table.loc[:29, "series"] = None
    result = calibrate.fit("arakawa-mean", table, "bias")
    assert "no series" in result.statistics.at[2, "method"]
    assert any("30 of the 60 tests name no series" in warning for warning in result.warnings)


@pytest.mark.slow
def test_no_interval_ends_on_a_bound():
    result = calibrate.fit("psr-arakawa-2", "psr-slabs", "all")
    for row in result.constants.itertuples():
        constant = result.model.constants[row.name]
        assert not {row.low, row.series_low, row.high, row.series_high} & {constant.low, constant.high}
