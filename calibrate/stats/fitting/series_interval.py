"""How much wider a profile interval must be because the errors of the tests in one series are correlated.

The widening is found from the fit's slopes, so the interval does not depend on how a constant is written.
"""

import numpy as np
from scipy.special import stdtrit

from calibrate.arrays import Array
from calibrate.stats.fitting.least_squares import LeastSquares
from calibrate.stats.groups import JACKKNIFE_SERIES, renumbered

_SINGULAR = 1e-10  # of JᵀJ, where the columns of J have length 1


def series_inflation(problem: LeastSquares, values: Array, series: Array, exact: Array, degrees: int) -> Array:
    """D: each constant's variance by the jackknife over series, divided by its ordinary variance.

    Each series is left out by one Gauss–Newton step. D is NaN with too few series, for a constant that has no slope
    here, and for one that a single series alone determines.
    """
    if len(np.unique(series[exact])) < JACKKNIFE_SERIES:
        return np.full(len(values), np.nan)
    slopes, residuals, test_of_row, variance = problem.linearised(values, degrees)
    norms = np.linalg.norm(slopes, axis=0)
    slopes, groups = slopes / np.where(norms > 0, norms, 1), renumbered(series)[test_of_row]
    count = groups.max() + 1
    curvatures = np.array([[np.bincount(groups, a * b, count) for a in slopes.T] for b in slopes.T]).T
    gradients = np.array([np.bincount(groups, a * residuals, count) for a in slopes.T]).T
    total_curvature = curvatures.sum(axis=0)
    inverses = np.linalg.pinv(total_curvature - curvatures, _SINGULAR, hermitian=True)
    steps = -np.einsum("kij,kj->ki", inverses, gradients.sum(axis=0) - gradients)
    is_determined = (np.einsum("kij,kji->ki", inverses, total_curvature - curvatures) > 1 - 1e-4).all(axis=0)
    with np.errstate(all="ignore"):
        ordinary = variance * np.diag(np.linalg.pinv(total_curvature, _SINGULAR, hermitian=True))
        inflation = np.nan_to_num((count - 1) * steps.var(axis=0) / ordinary, nan=1, posinf=1)
    return np.where(is_determined, inflation, np.nan)[: len(values)]


def widening(inflation: Array, series: Array, exact: Array, degrees: int) -> Array:
    """The rise in cost that the series interval allows, divided by the rise that the F test allows.

    It is D of `series_inflation` times the squared ratio of Student's t for the series to that for the tests.
    """
    count = len(np.unique(series[exact]))
    return inflation * (stdtrit(count - 1, 0.975) / stdtrit(degrees, 0.975)) ** 2
