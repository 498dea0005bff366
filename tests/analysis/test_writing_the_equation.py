"""Choices and calls in a formula, anyone's predictions, and plain constants."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

import calibrate
from calibrate.analysis.formulas.formula import from_record
from tests.conftest import ROOT

BEAMS = pd.read_csv(ROOT / "data/slender_beams.csv")
AREA = BEAMS["width_mm"] * BEAMS["effective_depth_mm"]
SPAN = (BEAMS["shear_span_mm"] / BEAMS["effective_depth_mm"]).round(9)


def typed(expression, **keys):
    return from_record({"name": "mine", "expression": expression, **keys})


def calc(model, data="slender-beams"):
    return calibrate.predict(data, model)["v_calc_kn"].to_numpy()


def test_a_choice_is_computed_typeset_and_worked():
    model = typed("if(a/d < 3 or 40 <= fc <= 60 and pt > 2, 2, if(d >= 500, 0.5, 1)) * b * d")
    first = (SPAN < 3) | (BEAMS["fc_mpa"].between(40, 60) & (BEAMS["rho_tension"] > 0.02))
    expected = np.select([first, BEAMS["effective_depth_mm"] >= 500], [2, 0.5], 1) * AREA / 1000
    np.testing.assert_allclose(calc(model), expected)
    assert r"\begin{cases}" in calibrate.equation_latex(model)
    working = calibrate.predict(BEAMS.head(1), model, working=True)["working"].iloc[0]
    assert "since pt > 2" in working
    assert working.endswith(f"{expected[0]:.4g} kN")


def test_a_member_at_the_limit_or_with_a_blank_is_not_sent_down_the_wrong_branch():
    member = BEAMS.head(2).assign(effective_depth_mm=100.4, shear_span_mm=301.2, fy_mpa=[400, np.nan])
    assert 301.2 / 100.4 < 3
    assert calc(typed("if(a/d < 3, 1000, 2000)"), member).tolist() == [2, 2]
    assert np.isnan(calc(typed("if(fy < 500, 1000, 2000)"), member)).tolist() == [False, True]


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("if(fc, 1, 2)", "compares two values"),
        ("if(fc == 30, 1, 2)", "compares two values"),
        ("if(fc < 30, 1)", "two values"),
        ("(fc < 30) * b", "not allowed"),
        ("model(zsutty)", "in quotes"),
        ('model("mine")', "cannot call itself"),
        ('model("column:V")', "list of predictions"),
        ('model("zsutty") * model("wall-asce-43")', "which is not for"),
    ],
)
def test_bad_choices_and_calls(expression, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        calc(typed(expression))


def test_a_call_gives_that_models_capacity_in_the_formulas_unit_with_its_flags():
    np.testing.assert_allclose(calc(typed('model("zsutty") + 10', unit="kN")), calc("zsutty") + 10)
    own, called = (
        calibrate.predict("psr-slabs", m)["flags"] for m in (typed('model("okamura-higai")'), "okamura-higai")
    )
    assert own.tolist() == called.tolist()
    assert any(own)


def test_files_may_call_files_but_not_in_a_circle(tmp_path):
    (tmp_path / "a.toml").write_text("expression = 'c * model(\"b.toml\")'\n[constants]\nc = 2")
    (tmp_path / "b.toml").write_text("expression = 'b * d'")
    np.testing.assert_allclose(calc(tmp_path / "a.toml"), 2 * AREA / 1000)
    (tmp_path / "b.toml").write_text("expression = 'model(\"a.toml\")'")
    with pytest.raises(calibrate.InputError, match="cannot call itself"):
        calc(tmp_path / "a.toml")


def test_a_calibration_notices_that_the_model_it_calls_has_changed(own_store):
    calibrate.save_calibration(calibrate.fit("zsutty", "slender-beams", ["bias"], where="fc < 40"), "first")
    corrected = calibrate.fit(typed('c * model("first")', constants={"c": 1}), "slender-beams", ["c"])
    assert "no-held-out-score" in [warning.code for warning in corrected.warnings]
    with pytest.raises(calibrate.InputError, match="would call itself"):
        calibrate.save_calibration(corrected, "first", replace=True)
    calibrate.save_calibration(corrected, "second")

    def codes():
        return [warning.code for warning in calibrate.validate("slender-beams", "second").warnings]

    assert "called-model-changed" not in codes()
    calibrate.save_calibration(calibrate.fit("zsutty", "slender-beams", ["bias"]), "first", replace=True)
    assert "called-model-changed" in codes()


FEM = (BEAMS["v_test_kn"] / np.exp(np.random.default_rng(0).normal(0, 0.1, len(BEAMS)))).round(2)


def test_a_column_of_predictions_is_judged_in_its_unit(tmp_path, cli):
    BEAMS.assign(**{"V_fem (kips)": FEM / 4.4482216152605}).to_csv(tmp_path / "fem.csv", index=False)
    answer = json.loads(cli("validate", tmp_path / "fem.csv", "-m", "column:V_fem", "--format", "json", "--notes").out)
    assert answer["result"][0]["mean"] == pytest.approx((BEAMS["v_test_kn"] / FEM).mean())
    assert "predictions-of-unknown-origin" in [warning["code"] for warning in answer["warnings"]]
    table = BEAMS.assign(V_fem=FEM)
    assert calibrate.compare(table, ["column:V_fem", "zsutty"]).pairs.at[0, "better"] == "column:V_fem"
    assert calibrate.leaderboard(table, ["column:V_fem"]).scores.at[0, "model"] == "column:V_fem"
    assert calibrate.design_values("column:V_fem", table).factors.at[0, "n"] == 393
    for job in (
        lambda: calibrate.reliability("column:V_fem", table),
        lambda: calibrate.curves(table, "column:V_fem", vary="d"),
    ):
        with pytest.raises(calibrate.InputError, match="needs a formula"):
            job()


@pytest.mark.parametrize(
    ("column", "cause"),
    [(FEM / 4.448, "another unit"), (1.1 * BEAMS["v_test_kn"], "own result"), ("x", "holds numbers")],
)
def test_predictions_that_cannot_be_right(column, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        calibrate.validate(BEAMS.assign(V_fem=column), "column:V_fem")


def test_a_slip_in_one_prediction_is_named():
    result = calibrate.validate(BEAMS.assign(V_fem=FEM.mask(FEM.index == 3, 1000 * FEM)), "column:V_fem")
    assert [w.values["names"] for w in result.warnings if w.code == "predictions-far-off"] == [BEAMS.at[3, "specimen"]]


def test_predictions_with_blanks_are_not_ranked():
    result = calibrate.validate(BEAMS.assign(V_fem=FEM.where(SPAN > 3)), ["column:V_fem", "zsutty"])
    assert result.best == "zsutty"
    assert "tests-left-out" in [warning.code for warning in result.warnings]


def test_a_learners_held_out_predictions_stand_as_a_model():
    learnt = calibrate.cross_validate(LinearRegression(), "psr-slabs", ["fc_mpa", "depth_mm", "width_mm"])
    summary = calibrate.validate("psr-slabs", learnt).summary
    assert summary.loc[0, ["n", "cov"]].tolist() == pytest.approx(learnt.scores.loc[0, ["n", "cov"]].tolist())


def test_rounding_finds_the_planted_constants_and_is_what_is_saved(own_store, cli):
    model = typed("c * fc^p * (300/d)^n * b * d", constants={"c": 0.3, "p": 0.5, "n": 0.2})
    exact = 0.4 * BEAMS["fc_mpa"] ** (1 / 3) * (300 / BEAMS["effective_depth_mm"]) ** 0.25 * AREA / 1000
    tests = BEAMS.assign(v_test_kn=exact * np.exp(np.random.default_rng(1).normal(0, 0.1, len(BEAMS))))
    result = calibrate.fit(model, tests, ["all"], round=True)
    assert [result.values[name] for name in "cpn"] == [0.4, 1 / 3, 0.25]
    ratios = tests["v_test_kn"] / exact
    assert result.rounding["cov"].iloc[-1] == pytest.approx(ratios.std() / ratios.mean())
    assert "{1/3}" in calibrate.equation_latex(result)
    calibrate.save_calibration(result, "plain")
    np.testing.assert_allclose(calc("plain"), exact)
    assert calibrate.repeat_calibration("plain", tests).findings[0].code == "repeat-same"
    run = cli("predict", "slender-beams", "-m", "plain", "--set", "n=1/4", "--format", "json")
    assert json.loads(run.out)[0]["v_calc_kn"] == pytest.approx(exact[0])


def test_a_plain_value_stays_within_its_interval():
    result = calibrate.fit("psr-arakawa-2", "psr-slabs", ["bias", "gamma_exponent"], round=True)
    for row in result.constants.itertuples():
        assert row.series_low <= result.values[row.name] <= row.series_high
