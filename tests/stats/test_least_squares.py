import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm, sem
from statsmodels.tools.numdiff import approx_hess

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.inference.resample import units_of
from calibrate.analysis.selection import open_data
from calibrate.models.core import registry
from calibrate.stats.fitting import least_squares, marquardt
from calibrate.stats.fitting.censored import Censored
from calibrate.stats.fitting.least_squares import LeastSquares

NIST = {
    "Misra1a": lambda x, a, b: a * (1 - np.exp(-b * x)),
    "Chwirut2": lambda x, a, b, c: np.exp(-a * x) / (b + c * x),
    "DanWood": lambda x, a, b: a * x**b,
    "Kirby2": lambda x, a, b, c, d, e: (a + b * x + c * x**2) / (1 + d * x + e * x**2),
    "Rat42": lambda x, a, b, c: a / (1 + np.exp(b - c * x)),
    "MGH10": lambda x, a, b, c: a * np.exp(b / (x + c)),
}


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NIST)
def test_nist_estimates_to_six_digits_and_errors_to_four(shared, name, start):
    lines = (shared / "reference" / "nist" / f"{name}.dat").read_text().splitlines()
    *starts, certified, errors = np.array([line.split()[2:] for line in lines if re.match(r"\s+b\d+ =", line)], float).T
    y, x = np.loadtxt(lines[60:]).T
    free = np.full(len(certified), np.inf)
    problem = LeastSquares(
        lambda values: NIST[name](x, *values.T[..., None]), y, -free, free, np.abs(starts[start]), False
    )
    found = problem.solve(starts[start])
    assert found.converged[0]
    np.testing.assert_allclose(found.values[0], certified, rtol=1e-6)
    np.testing.assert_allclose(problem.standard_errors(found.values[0]), errors, rtol=1e-4)


@pytest.fixture(scope="module")
def draws():
    """Bootstrap draws of the slabs, some of which end on the bound of the anchorage length."""
    setup = set_up(registry.get("psr-arakawa-2"), open_data("psr-slabs"), FitOptions(["anchorage_multiple", "bias"]))
    weights = next(units_of(setup.tests.drop(columns="series")).draws(100, seed=0))
    problem = replace(setup.problem, low=np.array([5, 0.01]))
    alone = least_squares.concatenate_solutions([problem.solve(setup.start_vector, row) for row in weights])
    assert 0 < np.isclose(alone.values[:, 0], 5).sum() < 100
    return problem, setup.start_vector[None], weights, alone


@pytest.mark.slow
def test_the_batch_agrees_with_scipy_without_its_help(draws, monkeypatch):
    problem, start, weights, alone = draws
    with monkeypatch.context() as patch:
        patch.delattr(LeastSquares, "solve")
        together = problem.solve_many(start, weights)
    # A rare draw has two minima. So every answer must be one that scipy stays at, and nearly all the one it finds.
    stays = least_squares.concatenate_solutions(
        [problem.solve(*member) for member in zip(together.values, weights, strict=True)]
    )
    np.testing.assert_allclose(together.values, stays.values, rtol=1e-3)
    assert np.isclose(together.cost, alone.cost, rtol=1e-7).sum() >= 98


@pytest.mark.slow
def test_scipy_finishes_what_the_batch_does_not(draws, monkeypatch):
    problem, start, weights, alone = draws
    monkeypatch.setattr(marquardt, "_ITERATIONS", 1)
    together = problem.solve_many(start, weights[:20])
    assert together.converged.all()
    np.testing.assert_allclose(together.values, alone.values[:20], rtol=1e-3)


def censored_sample(lower_bound):
    strengths = np.exp(np.random.default_rng(1).normal(0.3, 0.2, len(lower_bound)))
    limits = {"low": np.array([0.01]), "high": np.array([100.0]), "scale": np.ones(1)}
    problem = Censored(lambda values: values * np.ones(len(strengths)), strengths, **limits, lower_bound=lower_bound)
    return problem, problem.solve(np.ones(1)).values[0], np.log(strengths)


def test_the_standard_error_of_a_censored_fit_is_that_of_its_likelihood():
    lower_bound = np.arange(60) % 3 > 0
    problem, best, logs = censored_sample(lower_bound)

    def log_likelihood(point):
        spread = norm(np.log(point[0]), point[1])
        return spread.logpdf(logs[~lower_bound]).sum() + spread.logsf(logs[lower_bound]).sum()

    curvature = approx_hess(np.array([best[0], problem.sigma(best)]), log_likelihood)
    expected = np.sqrt(np.linalg.inv(-curvature)[0, 0] * 20 / 19)
    assert problem.standard_errors(best)[0] == pytest.approx(expected, rel=1e-3)


def test_with_no_lower_bound_it_is_the_standard_error_of_the_mean():
    problem, best, logs = censored_sample(np.zeros(30, bool))
    assert problem.standard_errors(best)[0] == pytest.approx(best[0] * sem(logs), rel=1e-4)
