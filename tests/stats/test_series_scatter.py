"""The scatter between and within series, and the choice of tests, against statsmodels and brute force."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from calibrate.stats import optimal_design
from calibrate.stats.series_scatter import SeriesScatter, series_scatter

SEEDS = st.integers(0, 10_000)
SCATTER = SeriesScatter(between=0.01, within=0.02, mean=0, mean_variance=0, degrees=20)


def drawn(seed, sizes=(3, 8, 1, 5, 12, 4)):
    random, series = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    return random.normal(0, 0.2, len(sizes))[series] + random.normal(0.1, 0.1, len(series)), series, random


def covariance_of(series):
    return SCATTER.within * np.eye(len(series)) + SCATTER.between * (series[:, None] == series)


def test_the_variances_are_those_of_an_analysis_of_variance():
    z, series, _ = drawn(0, sizes=(5,) * 6)
    table = sm.stats.anova_lm(sm.formula.ols("z ~ C(series)", pd.DataFrame({"z": z, "series": series})).fit())
    between, within = table["mean_sq"]
    found = series_scatter(z, series)
    assert (found.between, found.within) == pytest.approx(((between - within) / 5, within))


def test_tests_with_no_series_give_the_textbook_prediction_interval():
    z = drawn(1)[0]
    ends = stats.t.interval(0.9, len(z) - 1, z.mean(), z.std(ddof=1) * np.sqrt(1 + 1 / len(z)))
    for series in (np.zeros(len(z), int), np.arange(len(z))):
        assert np.log(series_scatter(z, series).new_test(0.9)[[0, 2]]) == pytest.approx(ends)


@given(SEEDS, st.integers(1, 6))
def test_own_tests_narrow_the_range_and_draw_it_towards_them(seed, count):
    z, series, random = drawn(seed)
    scatter, own = series_scatter(z, series), random.normal(0, 0.3, count)
    before, after = np.log(scatter.new_test(0.9)), np.log(scatter.new_test(0.9, own))
    assert np.ptp(after) <= np.ptp(before) + 1e-12
    assert abs(after[1] - own.mean()) <= abs(before[1] - own.mean()) + 1e-12


@given(SEEDS)
def test_the_errors_are_those_of_generalised_and_of_plain_least_squares(seed):
    _, series, random = drawn(seed)
    slopes, errors = random.normal(1, 1, (len(series), 3)) * [1e-4, 1, 1e3], covariance_of(series)
    weighted = np.linalg.inv(slopes.T @ np.linalg.solve(errors, slopes))
    found = optimal_design.standard_errors(optimal_design.information(slopes, series, SCATTER))
    assert found == pytest.approx(np.sqrt(np.diag(weighted)), rel=1e-6)
    plain = np.linalg.pinv(slopes / [1e-4, 1, 1e3]) / np.array([1e-4, 1, 1e3])[:, None]
    expected = np.sqrt(np.diag(plain @ errors @ plain.T))
    assert optimal_design.unweighted_errors(slopes, series, SCATTER) == pytest.approx(expected, rel=1e-6)


def test_only_the_constants_that_stand_in_for_each_other_are_undetermined():
    _, series, random = drawn(2)
    x = random.normal(size=(len(series), 2))
    information = optimal_design.information(np.column_stack([x, 3 * x[:, 1], 0 * series]), series, SCATTER)
    assert np.isfinite(optimal_design.standard_errors(information)).tolist() == [True, False, False, False]


@pytest.mark.parametrize("target", [0, None])
def test_the_chosen_tests_are_the_best_of_all_plans_for_a_straight_line(target):
    slopes = np.column_stack([np.linspace(-1, 2, 7), np.ones(7)])
    known = optimal_design.information(slopes[[2, 3, 3, 2]], np.array([0, 0, 1, 1]), SCATTER)

    def loss(rows):
        new = slopes[list(rows)]
        inverse = np.linalg.inv(known + new.T @ np.linalg.solve(covariance_of(np.zeros(4)), new))
        return np.linalg.det(inverse) if target is None else inverse[target, target]

    best = min(map(loss, combinations_with_replacement(range(7), 4)))
    assert loss(optimal_design.best_tests(known, slopes, SCATTER, 4, target)) == pytest.approx(best)
