"""β and the calibrated factor, against published values, closed forms, pystra and plain sampling."""

import numpy as np
import pandas as pd
import pystra
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import calibrate
from calibrate.analysis.formulas import formula
from calibrate.analysis.reliability import solving
from calibrate.analysis.reliability.cases import reasons_for_no_beta
from calibrate.analysis.reliability.limit_state import LoadEffect, Resistance
from calibrate.analysis.reliability.variables import assumptions
from calibrate.kinds.core.specimens import Specimens
from calibrate.stats.lognormal import Lognormal
from tests.analysis.reliability import oracles
from tests.analysis.reliability.oracles import SLAB, THETA, table
from tests.models.test_every_model import every_kind, members

FIXED = {"distribution": "fixed"}


def run(model="en-1992-2004", cases=None, **options):
    cases = table(**SLAB) if cases is None else cases
    return calibrate.reliability(model, cases=cases, **{"uncertainty": THETA, **options})


def typed(expression, **facts):
    return formula.from_record({"name": "typed", "expression": expression, **facts})


@pytest.mark.parametrize(
    ("load_ratio", "form", "sampled", "share"),
    [(0.2, 3.760, 3.74, 0.716), (0.4, 4.065, 4.03, 0.559), (0.7, 3.979, 3.98, 0.349)],
)
def test_the_worked_slab_has_the_published_beta_and_importance(load_ratio, form, sampled, share):
    result = run(factor=1.5, load_ratios=[load_ratio])
    (row,) = result.scenarios.itertuples()
    assert (row.beta, row.method) == (pytest.approx(form, abs=5e-4), "FORM")
    assert row.beta_sampled == pytest.approx(sampled, abs=0.015)
    assert result.importance.set_index("variable").at["theta_R", "alpha_squared"] == pytest.approx(share, abs=1e-3)
    assert result.cases.at[0, "v_calc_kn"] == pytest.approx(335.5, abs=0.05)


def test_the_worked_slab_has_the_published_factor():
    found = run().calibration.iloc[0]
    assert list(found[["factor", "beta_least", "beta_greatest"]]) == pytest.approx([1.898, 4.573, 4.807], abs=5e-4)
    assert found["phi"] == pytest.approx(1 / 1.898, abs=5e-4)


@pytest.mark.slow
@settings(max_examples=10)
@given(st.floats(0.8, 1.5), st.floats(0.05, 0.35), st.floats(0.3, 1), st.floats(3, 5.5))
def test_lognormal_variables_give_the_closed_form(mean, cov, power, target):
    model = typed("c * fc^p * b * d", constants={"c": 0.2, "p": power})
    variables = {"b": FIXED, "d": FIXED, "G": {"distribution": "lognormal"}}
    theta, concrete, load = np.log1p([cov**2, 0.15**2, 0.1**2])
    margin = np.log(1.35 * mean) - theta / 2 + power * stats.norm.isf(0.05) * np.sqrt(concrete) + load
    variance = theta + power**2 * concrete + 2 * load
    result = run(model, uncertainty=(mean, cov), variables=variables, load_ratios=[0], target=target)
    assert result.calibration.at[0, "factor"] == pytest.approx(np.exp(target * np.sqrt(variance) - margin), rel=2e-4)
    assert result.scenarios.at[0, "beta_sampled"] == pytest.approx(target, abs=0.01)
    shares = result.importance.set_index("variable")["alpha_squared"]
    assert shares["fc"] == pytest.approx(power**2 * concrete / variance, abs=1e-4)


@pytest.mark.slow
def test_form_agrees_with_pystra_on_random_slabs():
    cases = oracles.random_slabs(0, 8)
    for factor, ratios in ((1.2, [0.1, 0.5]), (2.1, [0.3, 0.9])):
        found = run(cases=cases, factor=factor, load_ratios=ratios).scenarios
        expected = [oracles.slab_by_pystra(cases.loc[i], ratio, factor)[0] for i, ratio in found["load_ratio"].items()]
        np.testing.assert_allclose(found["beta_form"], expected, atol=0.002)


def _steel(name, nominal):
    return pystra.Normal(name, nominal + 60, 30)


def _area(name, nominal):
    return pystra.Normal(name, nominal, 0.02 * nominal)


HOOPS = {"hoop_diameter_mm": 8, "hoop_spacing_mm": 100, "fyw_mpa": 400}
WALL = {"thickness_mm": 150, "wall_length_mm": 2000, "wall_height_mm": 2000, "fc_mpa": 30, "web_vertical_mpa": 2}
KINDS = {
    "rectangular": (
        "(0.1 * sqrt(fc) + 3 * ρw * fyw) * b * d",
        {**SLAB, "width_mm": 150, "fc_mpa": 30, "rho_web": 0.004, "fyw_mpa": 400},
        lambda fc, b, d, area, fy: 0.1 * fc**0.5 * b * d + 3 * area * fy * d,
        [pystra.Normal("b", 150, 5), pystra.Normal("d", 300, 10), _area("area", 0.6), _steel("fy", 400)],
        (150, 300, 0.6, 400),
    ),
    "circular": (
        "(0.1 * sqrt(fc) * pg + 3 * ρw * fyw) * D^2",
        {"diameter_mm": 250, "shear_span_mm": 600, "fc_mpa": 30, "rho_long": 0.02, **HOOPS},
        lambda fc, D, main, area, fy: 0.1 * fc**0.5 * main * 400 / np.pi + 3 * area / 100 * fy * D,
        [pystra.Normal("D", 250, 5), _area("main", 981.75), _area("area", 100.53), _steel("fy", 400)],
        (250, 981.75, 100.53, 400),
    ),
    "wall": (
        "(0.1 * sqrt(fc) + 3 * wh) * tw * lw",
        {**WALL, "web_horizontal_mpa": 2},
        lambda fc, t, area, fy: (0.1 * fc**0.5 * t + 3 * area * fy) * 2000,
        [pystra.Normal("t", 150, 5), _area("area", 0.75), _steel("fy", 400)],
        (150, 0.75, 400),
    ),
    "punching": (
        "sqrt(fc) * pt * u0 * d",
        {"column_shape": "square", "column_mm": 200, "effective_depth_mm": 150, "fc_mpa": 30, "rho_tension": 0.01},
        lambda fc, c, area: fc**0.5 * 100 * area * 4 * c,
        [pystra.Normal("c", 200, 5), _area("area", 1.5)],
        (200, 1.5),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_bar_areas_and_not_ratios_are_the_variables_of_each_kind(kind):
    expression, case, capacity, inputs, nominal = KINDS[kind]
    result = run(typed(expression, kind=kind), table(**case), factor=1.5, load_ratios=[0.2])
    assert 1000 * result.cases.at[0, "v_calc_kn"] == pytest.approx(capacity(30, *nominal), rel=1e-4)
    beta, shares = oracles.by_pystra(capacity, [oracles.concrete(30), *inputs], capacity(30, *nominal), 0.2, 1.5)
    assert result.scenarios.at[0, "beta_form"] == pytest.approx(beta, abs=0.002)
    found = result.importance["alpha_squared"]
    assert list(found[: len(shares)]) == pytest.approx(sorted(shares.values(), reverse=True), abs=0.002)


@pytest.mark.parametrize(("load_ratio", "sampled"), [(0.2, 3.74), (0.4, 4.03), (0.7, 3.98)])
def test_the_plain_sampler_gives_the_published_beta(load_ratio, sampled):
    def share(u):
        fc = 40 * np.exp(np.sqrt(np.log1p(0.15**2)) * (stats.norm.isf(0.05) + u[:, 0]))
        scattered = oracles.eurocode(fc, 300 + 10 * u[:, 1], 1000 + 5 * u[:, 2], 3000 + 60 * u[:, 3])
        return scattered / oracles.eurocode(40, 300, 1000, 3000)

    assert oracles.by_sampling(share, 4, load_ratio, 1.5) == pytest.approx(sampled, abs=0.01)


@pytest.mark.slow
@every_kind
def test_no_beta_is_more_than_a_tenth_from_plain_sampling(model, kind):
    every = members(kind)
    objections = np.sum(list(reasons_for_no_beta(model, {}, every).values()), axis=0)
    rows = np.flatnonzero((objections <= 1) & (model.evaluate(every).total > 0))
    s = Specimens({name: values[rows] for name, values in every.columns.items()}, kind)
    assumed, ratios = assumptions(None, s.kind, pd.DataFrame()), np.array([0.3])
    resistance, theta = Resistance(model, {}, s, assumed), (1.1, 0.12)  # little scatter, so that the branches matter
    problem = solving.ReliabilityProblem(
        resistance, LoadEffect(assumed, ratios), Lognormal.of(*theta), np.ones((s.count, 1)), 4.7, 0
    )
    solution = solving.at_factor(problem, 1.2)
    beta, cases = solution.beta[:, 0], np.flatnonzero(solution.usable)
    assert len(cases) >= 3, set(solution.reasons.ravel())
    # The cases in which FORM and the product's own sampling disagree most are the hardest.
    gaps = np.nan_to_num(np.abs(solution.form.beta - solution.sampled[:, 0]), nan=1)
    for case in cases[np.argsort(-gaps[cases])[:3]]:

        def share(u, case=case):
            return np.exp(resistance.logs(np.full(len(u), case), u))

        assert beta[case] == pytest.approx(
            oracles.by_sampling(share, len(resistance.variables), 0.3, 1.2, theta), abs=0.1
        )


def test_a_step_that_form_cannot_see_is_sampled():
    """The capacity halves where d falls 3.5 SD, so that β is that of a mixture of two lognormal cases."""
    model = typed("1000 * fc * (1 - 0.5 * min(1, max(0, 1e6 * (265 - d))))")
    variables = {"G": FIXED, "theta_E": FIXED}
    result = run(model, uncertainty=(1, 0.1), variables=variables, load_ratios=[0], factor=1.4)
    theta, concrete = np.log1p([0.1**2, 0.15**2])
    margin = np.log(1.35 * 1.4) - theta / 2 + stats.norm.isf(0.05) * np.sqrt(concrete)
    whole, halved = stats.norm.sf((margin + np.log([1, 0.5])) / np.sqrt(theta + concrete))
    (row,) = result.scenarios.itertuples()
    assert row.beta == pytest.approx(stats.norm.isf(whole + stats.norm.sf(3.5) * halved), abs=0.04)
    assert row.method == "sampling"
    assert row.beta_form - row.beta > 0.5


def test_a_cap_near_the_design_point_is_sampled():
    cases = table(**{**SLAB, "rho_tension": [0.01, 0.02]})
    assert list(run(cases=cases, factor=1.5, load_ratios=[0.5]).scenarios["method"]) == ["FORM", "sampling"]


def test_weights_draw_the_factor_towards_their_scenarios():
    alone = run(load_ratios=[0.7]).calibration.at[0, "factor"]
    weighted = run(variables={"design": {"load_ratios": [0.4, 0.7], "weights": [1, 10_000]}})
    assert weighted.calibration.at[0, "factor"] == pytest.approx(alone, abs=2e-3)
    cases = table(**{**SLAB, "width_mm": [1000, 40]}, case_weight=[10_000, 1])
    assert run(cases=cases, load_ratios=[0.7]).calibration.at[0, "factor"] == pytest.approx(alone, abs=2e-3)


def test_other_load_factors_scale_the_factor():
    aci = run(variables={"design": {"permanent_factor": 1.2, "variable_factor": 1.6}}, load_ratios=[0.25])
    usual = run(load_ratios=[0.25]).calibration.at[0, "factor"]
    assert aci.calibration.at[0, "factor"] == pytest.approx(usual * 1.3875 / 1.3, rel=5e-4)
