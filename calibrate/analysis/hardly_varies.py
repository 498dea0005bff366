"""Refusing test values that were computed by the very formula that they are to judge."""

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say

LEAST_COV = 0.01
"""Real tests of shear strength scatter several times as much, even when they are nominally the same."""


def check_scatter(ratios: Array) -> None:
    """Refuses ratios of test to calc that are almost equal, for a result that rests on their scatter."""
    if not np.sqrt(np.expm1(np.log(ratios).var(ddof=1))) >= LEAST_COV:
        raise InputError(say("Test/calc hardly scatters, so these cannot be real tests of this formula."))
