import math
import statistics

import numpy as np
import pytest
from scipy import stats

import calibrate
from calibrate.analysis.design_values import fractile_factor
from calibrate.analysis.formulas.formula import from_record
from tests.conftest import FAULTS
from tests.members import beams

ROOT_FC = from_record({"expression": "0.4 * sqrt(fc_mpa) * width_mm * effective_depth_mm"})


@pytest.mark.parametrize("n", [4, 7, 10, 15, 30, 100, 1000])
@pytest.mark.parametrize(("level", "probability"), [("characteristic", 0.95), ("design", 0.999)])
def test_the_factors_are_close_to_students_prediction_limits(level, probability, n):
    assert fractile_factor(level, n) == pytest.approx(stats.t.ppf(probability, n - 1) * (1 + 1 / n) ** 0.5, rel=0.025)


def lognormal(count, b, sd):
    """Beams of one capacity whose errors are the evenly spaced quantiles of a lognormal with mean b."""
    errors = stats.lognorm(sd, scale=b * np.exp(-(sd**2) / 2))
    table = beams(count).assign(fc_mpa=25.0)
    return table.assign(v_test_kn=324 * errors.ppf((np.arange(count) + 0.5) / count)), errors


def test_with_many_tests_the_values_are_the_lognormal_fractiles():
    table, errors = lognormal(4000, 1.3, 0.15)
    row = calibrate.design_values(ROOT_FC, table).factors.iloc[0]
    expected = [1.3, errors.std() / 1.3, errors.ppf(0.05), errors.ppf(stats.norm.cdf(-3.04))]
    assert list(row[["b", "v_delta", "characteristic", "design"]]) == pytest.approx(expected, rel=2e-3)
    assert (row["partial_factor"], row["standing"]) == (row["characteristic"] / row["design"], "unconfirmed")


@pytest.mark.parametrize(("count", "k_n", "k_dn"), [(5, 2.33, 7.85), (10, 1.92, 4.51), (30, 1.73, 3.44)])
def test_few_tests_use_the_factors_of_tables_d1_and_d2(count, k_n, k_dn):
    table = lognormal(count, 1.2, 0.15)[0]
    ratios = list(table["v_test_kn"] / 324)
    b, s = statistics.mean(ratios), statistics.stdev(map(math.log, ratios))
    row = calibrate.design_values(ROOT_FC, table).factors.iloc[0]
    expected = [b * math.exp(-k * s - s**2 / 2) for k in (k_n, k_dn)]
    assert list(row[["characteristic", "design"]]) == pytest.approx(expected, rel=1e-9)


def test_an_inputs_scatter_goes_through_the_formula():
    row = calibrate.design_values(
        ROOT_FC, lognormal(4000, 1, 0.1)[0], input_covs={"fc_mpa": 0.2, "width_mm": 0.05}
    ).factors.iloc[0]
    assert row["v_rt"] == pytest.approx(np.hypot(0.1, 0.05))
    spread = np.sqrt(0.1**2 + np.log1p(0.1**2 + 0.05**2))
    assert row["characteristic"] == pytest.approx(
        stats.lognorm(spread, scale=np.exp(-(spread**2) / 2)).ppf(0.05), rel=3e-3
    )


@pytest.mark.parametrize(
    ("count", "covs", "message"),
    [(3, {}, "Too few"), (9, {"fc_mpa": 15}, "fraction"), (9, {"fc": 0.1}, "Did you mean fc_mpa")],
)
def test_bad_input_is_refused(count, covs, message):
    with pytest.raises(calibrate.InputError, match=message):
        calibrate.design_values(ROOT_FC, beams(count), input_covs=covs)


@pytest.mark.parametrize("command", ["design-values", "reliability"])
def test_values_that_the_formula_itself_computed_give_no_partial_factor(cli, command):
    run = cli(command, FAULTS / "cube_root.toml", "--data", FAULTS / "perfect.csv")
    assert run.code == 2
    assert "Test/calc hardly scatters" in run.err
