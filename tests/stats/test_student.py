"""Student's t and the straight line agree with the libraries that they stand in for."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import stdtr, stdtrit

from calibrate.stats.line import straight_line
from calibrate.stats.student import critical_t, two_sided_p

DEGREES = [*range(1, 260), 818, 5000, 10**5, 10**6]


def test_the_critical_value_is_scipys():
    np.testing.assert_allclose([critical_t(degrees) for degrees in DEGREES], stdtrit(DEGREES, 0.975), rtol=1e-10)


@settings(max_examples=300)
@given(st.floats(1e-4, 4) | st.floats(-1e4, -4), st.sampled_from(DEGREES))
def test_a_p_value_is_scipys(t, degrees):
    expected = pytest.approx(2 * stdtr(degrees, -abs(t)), rel=1e-11 if degrees < 10**4 else 1e-9, abs=1e-290)
    assert two_sided_p(t, degrees) == expected


def test_the_ends_of_the_distribution_and_what_cannot_be_known():
    assert [two_sided_p(t, 5) for t in (0, 1e-300, 1e200, math.inf, -math.inf)] == [1, 1, 0, 0, 0]
    assert np.isnan([two_sided_p(math.nan, 5), two_sided_p(1, 0), critical_t(0)]).all()


@given(st.integers(0, 10**6), st.integers(4, 60), st.sampled_from([1e-4, 1, 1e4]), st.sampled_from([0, 100]))
def test_a_line_is_that_of_statsmodels(seed, count, size, offset):
    random = np.random.default_rng(seed)
    x = size * (offset + random.random(count))
    y = 0.3 * x / size + random.normal(size=count)
    fit = sm.OLS(y, sm.add_constant(x)).fit()
    found = [[term.estimate, term.low, term.high, term.p_value] for term in straight_line(x, y).independent]
    np.testing.assert_allclose(found, np.column_stack([fit.params, fit.conf_int(), fit.pvalues]), rtol=1e-9)
