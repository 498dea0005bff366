"""A fit does not depend on how large a constant is."""

import numpy as np
import pytest

import calibrate
from calibrate.analysis.formulas.formula import from_record
from tests.conftest import FAULTS
from tests.members import beams

AREA = "sqrt(fc_mpa) * width_mm * effective_depth_mm"
# Each form with its exact capacity in N, where kx is the planted constant times the column x.
FORMS = {
    f"c * {AREA} / (1 + k * x)": lambda area, kx: 0.3 * area / (1 + kx),
    f"(c + k * x) * {AREA}": lambda area, kx: (0.3 + kx) * area,
    f"c * {AREA} * (1 + k * x)^0.5": lambda area, kx: 0.3 * area * (1 + kx) ** 0.5,
}


@pytest.mark.slow
@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("planted", [1e-12, 3e-9, 1e-5, 0.02, 40, 1e6])
@pytest.mark.parametrize("form", FORMS)
def test_a_planted_constant_of_any_size_is_found(form, planted, start, bounded):
    table = beams(24, series=6)
    table["x"] = np.random.default_rng(0).uniform(0.1, 2, len(table)) / planted
    area = table["fc_mpa"] ** 0.5 * table["width_mm"] * table["effective_depth_mm"]
    table["v_test_kn"] = FORMS[form](area, planted * table["x"]) / 1000
    k = {"value": start, "low": 0, "high": 1e9} if bounded else start
    result = calibrate.fit(from_record({"expression": form, "constants": {"c": 1, "k": k}}), table, ["c", "k"])
    assert list(result.constants["estimate"]) == pytest.approx([0.3, planted], rel=1e-5, abs=0)
    assert list(result.constants["status"]) == ["ok", "ok"]
    assert result.statistics.at[2, "cov"] < 1e-4


@pytest.mark.parametrize("error", ["log", "additive"])
@pytest.mark.parametrize("planted", [1e-12, 1e-6, 1e6])
def test_the_intervals_scale_with_the_constant(planted, error):
    def fitted(size):
        model = from_record({"expression": f"k * {0.3 / size!r} * {AREA}", "constants": {"k": 1}})
        row = calibrate.fit(model, beams(), "k", error=error, bootstrap=100).constants.iloc[0]
        return list(row[["estimate", "low", "high", "series_low", "series_high", "bootstrap_low"]] / size)

    assert fitted(planted) == pytest.approx(fitted(1), rel=1e-4)


def test_a_size_effect_in_the_cube_of_the_depth_is_not_reported_as_zero(cli):
    line = "fit", FAULTS / "small_constant.toml", "--data", FAULTS / "small_constant.csv", "--free", "c,k"
    found = cli(*line, "--format", "json").json
    assert found["constants"][1]["estimate"] == pytest.approx(3.07e-10, rel=3e-3, abs=0)
    assert round(100 * found["statistics"][1]["cov"], 1) == 1.0
    assert "3.064e-10" in cli(*line).out


@pytest.mark.parametrize("divisor", [1000, 1, 0.1])
def test_a_constant_that_a_cap_hides_at_the_start_is_found(divisor):
    table = beams(40, series=8)
    stress = np.minimum(2 * np.cbrt(table["rho_tension"] * table["fc_mpa"]), 1.9)
    table["v_test_kn"] = stress * table["width_mm"] * table["effective_depth_mm"] / 1000
    expression = f"min(c * (rho_tension * fc_mpa)^(1/3), k / {divisor}) * width_mm * effective_depth_mm"
    result = calibrate.fit(from_record({"expression": expression, "constants": {"c": 1, "k": 1}}), table, ["c", "k"])
    assert 5 < (stress == 1.9).sum() < 35
    assert list(result.constants["estimate"]) == pytest.approx([2, 1.9 * divisor], rel=1e-5)


@pytest.mark.parametrize(
    ("expression", "planted"),
    [
        ("c * sqrt(min(fc, cap)) * b * d", {"c": 0.3, "cap": 42}),
        ("c * sqrt(fc) * (1 + max(0, k * (a0 - a/d))) * b * d", {"c": 0.17, "k": 0.7, "a0": 2.2}),
        ("c * sqrt(fc) * min(1, most / (b * d * fc))^0.3 * b * d", {"c": 0.2, "most": 6e6}),
    ],
)
def test_a_kink_that_starts_outside_the_tests_is_found(expression, planted):
    model, table = from_record({"expression": expression, "constants": dict.fromkeys(planted, 1)}), beams(40, series=8)
    table["v_test_kn"] = calibrate.predict(table, model, constants=planted)["v_calc_kn"]
    assert list(calibrate.fit(model, table, list(planted)).constants["estimate"]) == pytest.approx(
        list(planted.values())
    )
