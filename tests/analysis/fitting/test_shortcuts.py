"""What makes a fit quick gives the numbers of the obvious way."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.setup import _problem
from calibrate.models.core import registry
from calibrate.models.core.model import Capacity
from calibrate.stats.fitting import scan
from calibrate.stats.fitting.least_squares import LeastSquares
from tests.models.test_every_model import every_kind, members


def problem_of(model, s):
    moving = {name: constant for name, constant in model.constants.items() if np.isfinite(constant)}
    problem = _problem(model, s, model.published, moving, np.ones(s.count, bool), FitOptions(list(moving)))
    return problem, list(moving), np.array(list(moving.values()))


@every_kind
def test_trials_that_share_all_constants_but_one_have_the_capacities_of_single_trials(model, kind):
    s = members(kind)
    problem, names, published = problem_of(model, s)
    for index in range(len(names)):
        trials = published * np.where(np.arange(len(names)) == index, [[0.9], [1], [1.2]], 1)
        singly = [model.capacity(s, dict(zip(names, trial, strict=True))) / 1000 for trial in trials]
        np.testing.assert_allclose(problem.predict(trials), singly, rtol=1e-9)


def test_somebody_elses_function_may_work_in_place():
    def in_place(s, *, concrete_factor, hoop_factor, **others):
        force = concrete_factor * s.fc
        force *= hoop_factor
        return Capacity({"total": force})

    s = members("rectangular")
    problem, names, published = problem_of(replace(registry.get("arakawa-mean"), function=in_place), s)
    trials = np.where(np.array(names) == "hoop_factor", [[1], [2]], published)
    np.testing.assert_allclose(problem.predict(trials), np.outer([1, 2], 0.068 * s.fc / 1000))


@given(st.integers(0, 10**6))
def test_the_dips_of_a_scan_are_those_of_their_definitions(seed):
    random = np.random.default_rng(seed)
    left, right, held = random.normal(size=(3, 8, 20))
    right[0, 0] = np.nan

    def dip(other):
        floor = np.where(left * other > 0, np.minimum(left**2, other**2), 0).sum(axis=1)
        return np.minimum((left**2).sum(axis=1), (other**2).sum(axis=1)) - floor

    expected = np.minimum(dip(right), dip(held) + np.abs(held - left).sum(axis=1) ** 2 / 20)
    expected[0] = 0.1 * left[0] @ left[0]
    np.testing.assert_allclose(scan._greatest_dips(left, right, held), expected)

    bends = np.pad(2 * np.abs(np.diff(left, 2, axis=0) * left[1:-1]).sum(axis=1), 1, "edge")
    expected = np.maximum(bends[:-1], bends[1:]) + (np.diff(left, axis=0) ** 2).sum(axis=1) / 4
    np.testing.assert_allclose(scan._smooth_dips(left[None]), expected)


@pytest.mark.parametrize("logarithmic", [True, False])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_a_scan_finds_the_least_cost_of_a_fine_grid(logarithmic, seed):
    random = np.random.default_rng(seed)
    x = random.uniform(1, 9, 30)
    observed = 2 * np.minimum(x, random.uniform(2, 8)) * np.exp(random.normal(0, 0.2, 30))
    limits = np.array([0.01, 0.5]), np.array([100, 10.0]), np.ones(2)
    problem = LeastSquares(lambda v: v[:, :1] * np.minimum(x, v[:, 1:]), observed, *limits, logarithmic)
    caps, weights = np.linspace(0.5, 10, 5000), np.ones((1, 30))
    shapes = np.minimum(x, caps[:, None])
    factors = np.exp(np.log(observed / shapes).mean(axis=1)) if logarithmic else shapes @ observed / (shapes**2).sum(1)
    least = problem.costs(np.column_stack([factors, caps]), weights).min()
    base = np.array([2, 9.5])
    found = scan.scan(problem, base, 1, 0, weights, np.array([1.5 * least]), 10_000)
    assert found.is_complete
    assert found.cost[0] == pytest.approx(problem.costs(found.values, weights)[0])
    assert found.cost[0] <= least + 2e-3 * problem.variance(least)


def test_a_batch_of_refits_leaves_numpys_buffer_as_it_was():
    problem = LeastSquares(lambda v: v * np.ones(3), np.ones(3), np.zeros(1), np.full(1, 9.0), np.ones(1))
    before = np.getbufsize()
    problem.descend(np.array([[2.0]]), np.ones((1, 3)))
    assert np.getbufsize() == before


@pytest.mark.slow
def test_a_search_whose_scans_offer_no_start_keeps_its_minimum(public_store):
    free = ["nu_strength_mpa", "bias", "hoop_factor"]
    result = calibrate.fit("nielsen", "rectangular-columns", free, error="additive", store=public_store)
    squares = result.ratios.assign(square=lambda rows: (rows["v_test_kn"] - rows["v_calc_kn"]) ** 2)
    by_stage = squares.groupby("stage")["square"].sum()
    assert 0 < by_stage["fitted"] < by_stage["published"]
