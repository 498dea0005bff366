"""The jackknives of many subsets at once give the verdicts of one jackknife for each."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.analysis.inference.ranking import FEWEST_TESTS, find_omission_that_reverses
from calibrate.analysis.inference.sensitivity import find_decisive_omission
from calibrate.stats.jackknife import cov_difference, signs_on_subsets


def ratios_in_series(random, count, series):
    codes = random.choice(series, count, p=random.dirichlet(np.ones(series)))
    first = np.exp(random.normal(0, 0.1, count) + random.normal(0, 0.05, series)[codes])
    return first, first * np.exp(random.normal(0, random.uniform(0, 0.3), count)), codes


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(8, 80), st.integers(1, 12))
def test_each_subset_turns_significant_at_its_own_p_value(seed, count, series):
    random = np.random.default_rng(seed)
    first, second, codes = ratios_in_series(random, count, series)
    kept = np.array([*(random.random((3, count)) < 0.8), *(codes != code for code in range(series)), codes == codes[0]])
    kept = kept[kept.sum(axis=1) > 3]
    singly = [cov_difference(first[rows], second[rows], codes[rows]) for rows in kept]
    for level in (0.05, *(min(each.p_value * side, 0.999) for each in singly[-3:] for side in (0.99999, 1.00001))):
        assert list(signs_on_subsets(first, second, codes, kept, level)) == [each.sign_at(level) for each in singly]


@pytest.mark.parametrize("is_perfect", [False, True])
def test_models_that_differ_by_a_factor_differ_on_no_subset(is_perfect):
    first, _, codes = ratios_in_series(np.random.default_rng(0), 40, 6)
    first = np.full(40, 1.1) if is_perfect else first
    assert not signs_on_subsets(first, 1.3 * first, codes, ~np.eye(40, dtype=bool), 0.05).any()


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([10, 11, 25, 60, 4000]), st.integers(1, 15), st.floats(0.3, 3))
def test_the_omission_that_is_named_is_the_first_that_reverses_the_verdict(seed, count, series, margin):
    first, second, codes = ratios_in_series(np.random.default_rng(seed), count, series)
    tests = pd.DataFrame({"specimen": [f"B{row}" for row in range(count)], "series": codes.astype(str)})
    whole = cov_difference(first, second, codes)
    level = min(1.001 * margin * whole.p_value, 0.9)

    def reverses(kept):
        if kept.sum() < FEWEST_TESTS:
            return False
        return cov_difference(first[kept], second[kept], codes[kept]).sign_at(level) != whole.sign_at(level)

    found = find_omission_that_reverses(first, second, tests, whole, level)
    expected = find_decisive_omission(tests, whole.influence, reverses)
    assert (found and found.name) == (expected and expected.name)
