"""The search for a formula, on planted laws, on noise, and on bad input."""

import json

import numpy as np
import pytest

import calibrate
from benchmarks.search_settings import LAWS, simulated_beams
from calibrate.stats.forms import CONCRETE, Constant, Design, Inputs, fit_form, held_out_residuals


def test_one_step_without_a_series_is_its_refit_for_a_product_of_powers():
    random = np.random.default_rng(0)
    logs, groups = random.normal(size=(60, 2)), np.repeat(np.arange(10), 6)
    observed = 1 + logs @ [0.5, -0.3] + random.normal(0, 0.05, 60)
    form = Constant("coefficient", CONCRETE), Constant("exponent", None, 0), Constant("exponent", None, 1)
    design, matrix = Design(form, Inputs(logs, np.empty((60, 0)))), np.column_stack([np.ones(60), logs])
    found = held_out_residuals(design, observed, fit_form(design, observed, np.zeros(3)), np.arange(0, 60, 6))
    refits = [np.linalg.lstsq(matrix[groups != g], observed[groups != g], rcond=None)[0] for g in groups]
    np.testing.assert_allclose(found, observed - (matrix * refits).sum(axis=1), atol=1e-4)


PLANTED = {name: LAWS[name] for name in ("powers", "with stirrups")}
PLANTED["an arch"] = lambda t: (1.3 / (1 + t.ad**2) + 0.15 * t.web**0.5) * t.fc**0.5 * t.pt**0.3


@pytest.mark.slow
@pytest.mark.parametrize("law", PLANTED)
def test_a_planted_law_is_recovered_in_spite_of_wrong_loads(law):
    tests = simulated_beams(PLANTED[law], 60, 100, between=0.02, within=0.03)
    tests.loc[[5, 150, 300], "v_test_kn"] *= [0.2, 2, 0.3]
    result = calibrate.discover(tests)
    truth = simulated_beams(PLANTED[law], 30, 101, between=0, within=0)
    errors = np.abs(np.log(calibrate.predict(truth, result)["ratio"]))
    assert errors.quantile(0.9) < 0.05
    assert {"B5", "B150", "B300"} <= set(result.warnings[0].values["names"].split(", "))


@pytest.mark.slow
def test_a_constant_stress_with_noise_and_laboratories_is_not_taken_for_a_law():
    found = (calibrate.discover(simulated_beams(LAWS["noise"], 25, seed), most=5) for seed in range(300, 320))
    assert sum(result.findings[0].code == "search-better" for result in found) <= 1


@pytest.mark.slow
def test_noise_and_laboratories_are_not_taken_for_a_correction():
    claims = 0
    for seed in range(200, 220):
        tests = simulated_beams(LAWS["noise"], 25, seed)
        noise = tests["v_test_kn"] / tests["width_mm"] / tests["effective_depth_mm"] / 1.5e-3
        tests["v_test_kn"] = noise * calibrate.predict(tests, "en-1992-2023")["v_calc_kn"]
        result = calibrate.discover(tests, base="en-1992-2023", most=5, seed=seed)
        claims += result.findings[0].code == "search-better"
    assert claims <= 1


def by_hand(expression, t):
    names = {"b": t.width_mm, "d": t.effective_depth_mm, "a": t.shear_span_mm, "fc": t.fc_mpa}
    names |= {"pt": 100 * t.rho_tension, "ρw": t.rho_web, "fyw": t.fyw_mpa}
    return eval(expression.replace("^", "**"), {}, names) / 1000


@pytest.mark.slow
def test_every_formula_obeys_mechanics_although_the_tests_do_not():
    tests = simulated_beams(lambda t: 0.4 * t.ad**0.3 * t.fc**0.5 * t.pt**-0.2 * (t.d / 300) ** 0.1 + t.web, 30, 7)
    result = calibrate.discover(tests)
    assert len(result.formulas) > 3
    for expression in result.formulas["expression"]:
        strength = by_hand(expression, tests)
        assert (strength > 0).all()
        for column, sign in (("fc_mpa", 1), ("rho_tension", 1), ("rho_web", 1), ("width_mm", 1), ("shear_span_mm", -1)):
            moved = by_hand(expression, tests.assign(**{column: 1.05 * tests[column]}))
            assert (sign * (moved / strength - 1) > -1e-4).all(), (expression, column)


@pytest.mark.slow
def test_the_saved_file_gives_the_printed_equation_and_knows_its_tests(tmp_path, cli):
    tests, file = simulated_beams(LAWS["with stirrups"], 20, 3), tmp_path / "found.toml"
    tests.to_csv(tmp_path / "tests.csv", index=False)
    answer = json.loads(cli("discover", tmp_path / "tests.csv", "--save", file, "--format", "json").out)
    (chosen,) = (row["expression"] for row in answer["formulas"] if row["chosen"])
    np.testing.assert_allclose(calibrate.predict(tests, file)["v_calc_kn"], by_hand(chosen, tests), rtol=1e-6)
    assert [row["method"] for row in answer["scores"]] == ["search", "published"]
    assert calibrate.validate(tests.round({"fc_mpa": 1}), file).summary.at[0, "in_sample"]
    assert not calibrate.validate(simulated_beams(LAWS["powers"], 8, 4), file).summary.at[0, "in_sample"]
    assert "form-found-here" in [warning.code for warning in calibrate.fit(file, tests, ["all"]).warnings]
    assert "outside the range" in calibrate.predict(tests.head(1).assign(fc_mpa=190), file)["flags"].iloc[0]
    assert "exists" in cli("discover", tmp_path / "tests.csv", "--save", file).err


@pytest.mark.slow
def test_no_test_of_a_fold_steers_its_own_prediction():
    tests = simulated_beams(LAWS["powers"], 15, 5)
    first = calibrate.discover(tests, most=4).ratios
    in_fold = first["fold"] == 1
    second = calibrate.discover(tests.assign(v_test_kn=tests["v_test_kn"] * np.where(in_fold, 1.3, 1)), most=4).ratios
    np.testing.assert_allclose(second["ratio"][in_fold], 1.3 * first["ratio"][in_fold])
    assert (first.groupby("series")["fold"].nunique() == 1).all()


@pytest.mark.slow
def test_a_custom_table_with_no_series(tmp_path):
    tests = simulated_beams(LAWS["powers"], 15, 6, between=0, within=0.03)
    own = tests[["fc_mpa", "width_mm"]].set_axis(["x", "w"], axis=1)
    own.assign(**{"P (kN)": 3 * own.x**0.5 * np.exp(np.random.default_rng(0).normal(0, 0.03, len(own)))}).to_csv(
        tmp_path / "t.csv", index=False
    )
    table = calibrate.load(tmp_path / "t.csv", kind="custom", test="P")
    with pytest.raises(calibrate.InputError, match="Name the inputs"):
        calibrate.discover(table)
    result = calibrate.discover(table, inputs=["x", "w"])
    assert result.model.published["p1"] == pytest.approx(0.5, abs=0.03)
    assert "search-random-folds" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda t: t.head(20), {}, "Too few tests"),
        (lambda t: t.assign(age=28), {"inputs": ["age"]}, "does not vary"),
        (lambda t: t.assign(tau=t.v_test_kn / t.width_mm / t.effective_depth_mm), {"inputs": ["tau"]}, "own result"),
        (lambda t: t, {"inputs": ["v_test_kn"]}, "own result"),
        (lambda t: t, {"most": 0}, "from 1 to"),
    ],
)
def test_bad_input(change, options, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        calibrate.discover(change(simulated_beams(LAWS["powers"], 8, 0)), **options)
