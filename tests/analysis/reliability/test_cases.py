"""The cases, the variables, and what is said where there can be no β."""

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate import InputError
from calibrate.analysis.reliability import samples
from calibrate.stats.reliability import form
from calibrate.views.charts.result_charts import charts_of
from tests.analysis.reliability.oracles import SLAB, table
from tests.analysis.reliability.test_beta import FIXED, run, typed


@pytest.mark.slow
def test_the_grid_is_practical_and_within_the_tests():
    tests, result = calibrate.load("slender-beams"), calibrate.reliability("okamura-higai", "slender-beams")
    assert result.cases["effective_depth_mm"].min() == 150
    for column in ("effective_depth_mm", "width_mm", "fc_mpa", "rho_tension"):
        assert result.cases[column].between(tests[column].min(), tests[column].max()).all()
    assert (result.scenarios["beta"].count(), result.cases["specimen"].is_unique) == (6 * 81, True)
    worst = result.scenarios.loc[result.scenarios["beta"] == result.scenarios["beta"].min()].iloc[0]
    assert (result.findings[1].code, result.findings[1].values["specimen"]) == ("least-safe", worst["specimen"])
    charts = charts_of(result)
    assert [chart.name.removeprefix("beta-against-") for chart in charts] == [
        *("load-ratio", "fc_mpa", "effective_depth_mm", "rho_tension", "span_ratio")
    ]
    assert {tuple(chart.traces[-1].y) for chart in charts} == {(4.7, 4.7)}


def test_tests_of_small_models_alone_give_no_grid():
    with pytest.raises(InputError, match="practical members begin at 150 mm"):
        calibrate.reliability(
            "zsutty", table(**{**SLAB, "effective_depth_mm": 100}, v_test_kn=[90, 100, 110, 120, 130])
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "data"),
    [
        ("arakawa-mean@rectangle", "circular-columns"),
        ("shearcal-deep", "deep-beams"),
        ("punching-csct", "punching-slabs"),
        ("wall-asce-43", "walls"),
        ("psr-arakawa-2", "psr-slabs"),
    ],
)
def test_every_kind_has_a_grid_on_which_the_factor_has_the_least_misfit(model, data, public_store, monkeypatch):
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))
    result = calibrate.reliability(model, data)
    found = result.calibration.iloc[0]
    assert result.scenarios["beta"].notna().mean() > 0.6
    others = (calibrate.reliability(model, data, factor=share * found["factor"]) for share in (0.98, 1.02))
    least, *greater = (((each.scenarios["beta"] - 4.7) ** 2).mean() for each in (result, *others))
    assert least < min(greater)
    assert found["factor_low"] < found["factor_as_measured"] < found["factor"] < found["factor_high"]


def test_a_case_out_of_range_has_a_reason_and_no_beta_and_the_others_go_on():
    cases = table(**{**SLAB, "fc_mpa": [40, 120, 40], "shear_span_mm": [900, 900, 300]}).set_axis(list("xyz"))
    result = run(cases=cases)
    first = result.scenarios.groupby(level=0).first()
    assert list(first["beta"].notna()) == [True, False, False]
    assert "12 ≤ fc ≤ 90" in first.at["y", "reason"]
    assert "a/d is below 2" in first.at["z", "reason"]
    assert result.scenarios.loc[["y", "z"], ["beta_form", "beta_sampled"]].isna().all(axis=None)
    assert result.calibration.at[0, "factor"] == pytest.approx(1.898, abs=5e-4)
    with pytest.raises(InputError, match="No case has a β: outside the range"):
        run(cases=cases.loc[["y"]])


def test_a_case_unlike_every_test_is_flagged():
    cases = table(**SLAB, rho_web=[0, 0.004], fyw_mpa=[0, 400])
    result = calibrate.reliability("en-1992-2004", "slender-beams", cases=cases, load_ratios=[0.5])
    assert ["ρw·fyw is outside the tests" in flags for flags in result.scenarios["flags"]] == [False, True]


def test_a_case_whose_inputs_scatter_to_no_value_has_no_beta():
    result = run(typed("1000 * fc * (1000 + sqrt(d - 280))"), table(**{**SLAB, "effective_depth_mm": [300, 400]}))
    assert "scatter to where there is no value" in result.scenarios.loc[0, "reason"].iloc[0]
    assert list(result.scenarios["beta"].notna().groupby(level=0).sum()) == [0, 6]


def test_sampling_stands_in_where_form_does_not_converge_and_else_there_is_no_beta(monkeypatch):
    monkeypatch.setattr(form, "_MOST_STEPS", 1)
    (row,) = run(factor=1.5, load_ratios=[0.4]).scenarios.itertuples()
    assert row.method == "sampling"
    assert np.isnan(row.beta_form)
    assert row.beta == pytest.approx(4.03, abs=0.02)
    monkeypatch.setattr(samples, "_COUNTS", (16,))
    with pytest.raises(InputError, match="did not converge"):
        run(typed("fc^3"), factor=1.5, load_ratios=[0.4])


@pytest.mark.slow
def test_a_target_that_no_factor_reaches_is_refused():
    with pytest.raises(InputError, match=r"No factor from 0\.05 to 50 reaches β = 4\.7"):
        run(typed("1000 * (fc - 35) * d"))  # the capacity is zero 2.5 SD below the median
    with pytest.raises(InputError, match="No factor can be found for β = 40"):
        run(target=40)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": {"fc": {"distribution": "lognormall"}}}, r"\[fc\].*Did you mean lognormal"),
        ({"variables": {"fc": {"covv": 0.1}}}, "no key 'covv'. Did you mean cov"),
        ({"variables": {"thetaE": {"cov": 0.1}}}, "Did you mean theta_E"),
        ({"variables": {"fc": {"cov": 15}}}, "cov must be a number between 0 and 1"),
        ({"variables": {"fc": {"cov": "0.1"}}}, "cov must be a number"),
        ({"variables": {"fc": {"cov": 0.1, "sd": 4}}}, "either cov or sd"),
        ({"variables": {"fc": {"cov": 0}}}, "fixed"),
        ({"variables": {"fc": {"bias": 115}}}, "bias must be a number between 0 and 10"),
        ({"variables": {"G": {"sd": 10}}}, "sd must be a number between 0 and 1"),
        ({"variables": {"fc": {"shift": -50}}}, "mean of fc is not positive"),
        ({"variables": {"theta_R": {"cov": 0.1}}}, "--uncertainty"),
        ({"variables": {"shear_span_mm": {"cov": 0.1}}}, "Name its distribution"),
        ({"factor": "1.5"}, "factor takes numbers"),
        ({"cases": [SLAB]}, "a file's path or a DataFrame"),
        ({"variables": {"fc": 0.1}}, "as a table"),
        ({"variables": {"fc": FIXED, "fc_mpa": FIXED}}, "twice"),
        ({"variables": {"design": {"weights": [1]}}}, "one positive weight for each"),
        ({"variables": "absent.toml"}, "Cannot read absent.toml"),
        ({"uncertainty": (1.1, 24)}, "CoV from 0.01"),
        ({"uncertainty": None}, "Give one of the two"),
        ({"load_ratios": [1.5]}, "from 0 to 1"),
        ({"factor": float("nan")}, "partial factor must lie"),
        ({"where": "fc_mpa < 60"}, "choose tests"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_a_variable_may_go_by_its_column_and_a_new_sd_replaces_its_cov():
    shown = run(variables={"fc_mpa": {"sd": 4, "shift": 8}, "As": FIXED}).variables.set_index("variable")
    assert shown.at["fc", "standard_deviation"] == 4
    assert np.isnan(shown.at["fc", "cov"])
    assert "As" not in shown.index


@pytest.mark.slow
def test_a_custom_table_takes_the_variables_that_the_user_names(cli, tmp_path):
    rng = np.random.default_rng(0)
    tests = pd.DataFrame({"specimen": [f"T{i}" for i in range(30)], "grout": rng.uniform(20, 60, 30).round(1)})
    tests.assign(**{"P (kN)": (5 * tests["grout"] * np.exp(rng.normal(0, 0.1, 30))).round(1)}).to_csv(
        tmp_path / "keys.csv", index=False
    )
    (tmp_path / "key.toml").write_text('kind = "custom"\nexpression = "c * grout"\n[constants]\nc = 5')
    (tmp_path / "random.toml").write_text('[grout]\ndistribution = "lognormal"\ncov = 0.2')
    (tmp_path / "cases.csv").write_text("specimen,grout\nA,30\nB,90\n")
    line = "reliability", tmp_path / "key.toml", "--data", tmp_path / "keys.csv", "--kind", "custom", "--test", "P (kN)"
    assert "Name the random ones in --variables" in cli(*line).err
    line += "--variables", tmp_path / "random.toml", "--format", "json"
    found = cli(*line).json
    assert (len(found["cases"]), [row["variable"] for row in found["variables"]][:2]) == (30, ["theta_R", "grout"])
    own = cli(*line, "--cases", tmp_path / "cases.csv").json
    assert own["calibration"][0]["factor"] == pytest.approx(found["calibration"][0]["factor"], abs=1e-3)
    assert "grout is outside the tests" in own["scenarios"][-1]["flags"]
    stated = "--uncertainty", "1:0.1", "--cases", tmp_path / "cases.csv", "--variables", tmp_path / "random.toml"
    assert "needs a partial factor" in cli(*line[:2], *stated).out


def test_cases_in_another_unit_than_the_tests_are_refused(cli, tmp_path):
    rows = "".join(f"T{i},{20 + i},{(20 + i) * (4.5 + i % 4 / 3):.1f}\n" for i in range(20))
    (tmp_path / "keys.csv").write_text("specimen,key (mm),P (kN)\n" + rows)
    (tmp_path / "cases.csv").write_text("specimen,key (cm)\nA,3\n")
    (tmp_path / "key.toml").write_text('kind = "custom"\nexpression = "5 * key"')
    tests = "--data", tmp_path / "keys.csv", "--kind", "custom", "--test", "P (kN)"
    said = cli("reliability", tmp_path / "key.toml", *tests, "--cases", tmp_path / "cases.csv").err
    assert "The tests have key (mm) and the cases have key (cm)" in said


def test_a_weight_and_a_column_that_the_formula_reads_are_not_called_unused(tmp_path):
    cases = table(**{**SLAB, "fc_mpa": [30, 40, 50]}).assign(case_weight=[1.5, 2.5, 3.5])
    cases.assign(**{"Vf (%)": [0.5, 1.5, 0.75], "Lf (mm)": [30.5, 60, 45]}).to_csv(tmp_path / "c.csv", index=False)
    result = run(typed("b * d * (sqrt(fc) / 6 + Vf)"), tmp_path / "c.csv")
    (warning,) = (said for said in result.warnings if said.code == "unused-quantities")
    assert warning.values["headers"].strip("'\"") == "Lf (mm)"


@pytest.mark.parametrize("keys", [{"distribution": "lognormal"}, {"distribution": "gumbel", "fractile": 0.95}])
def test_a_variable_with_a_negative_nominal_value_mirrors_the_positive_one(keys):
    def beta(expression, value):
        variables = {"pull": {**keys, "cov": np.float32(0.25)}}
        result = run(typed(expression), table(**SLAB, pull=value), variables=variables, factor=1.5)
        return list(result.scenarios["beta"])

    assert beta("1000 * (300 + pull)", -60) == pytest.approx(beta("1000 * (300 - pull)", 60))


def test_a_lognormal_tension_lowers_beta_to_the_value_found_independently():
    member = {"width_mm": 400, "effective_depth_mm": 350, "depth_mm": 400, "shear_span_mm": 1200, "fc_mpa": 30}
    cases = table(**{**SLAB, **member, "rho_tension": 0.012, "axial_kn": -400})
    variables = {"axial_kn": {"distribution": "lognormal", "cov": 0.2}}
    result = run(cases=cases, variables=variables, uncertainty=(1.1, 0.2), load_ratios=[0.4], factor=1.5)
    assert result.scenarios["beta"].iloc[0] == pytest.approx(3.79, abs=0.05)
