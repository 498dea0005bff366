"""Choosing the new tests that tell most about a formula's constants.

`slopes` is J: a row for each test and a column for each constant, with the derivative of ln(calc). The m tests of one
series share an offset, so they carry the information (JᵀJ − σu²/(σe² + m σu²) (Jᵀ1)(Jᵀ1)ᵀ) / σe². Its inverse is the
covariance of the constants.
"""

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.groups import renumbered
from calibrate.stats.series_scatter import SeriesScatter

_SINGULAR = 1e-11
"""The least eigenvalue that counts, in a matrix whose diagonal is 1. The slopes are good to about 1e-9."""
_RIDGE = 1e-9  # this little information on every constant lets the search start where the tests determine none
_LEAST_GAIN = 1e-9  # an exchange must gain more than rounding does, or two equal candidates could swap for ever
_MOST_ROUNDS = 50


def information(slopes: Array, series: Array, scatter: SeriesScatter) -> Array:
    """The information of tests in any number of series, which is the sum of that of each series."""
    sums, counts = _sums_by_series(slopes, series)
    shared = scatter.between / (scatter.within + counts * scatter.between)
    return (slopes.T @ slopes - (sums.T * shared) @ sums) / scatter.within


def standard_errors(matrix: Array) -> Array:
    """Each constant's standard error from the information. It is infinite for one that is not determined."""
    inverse, is_determined = _inverse(matrix)
    return np.where(is_determined, np.sqrt(np.abs(np.diag(inverse))), np.inf)


def unweighted_errors(slopes: Array, series: Array, scatter: SeriesScatter) -> Array:
    """The standard errors of plain least squares, which gives every test one weight: the sandwich formula."""
    sums, products = _sums_by_series(slopes, series)[0], slopes.T @ slopes
    inverse, is_determined = _inverse(products)
    covariance = inverse @ (scatter.within * products + scatter.between * sums.T @ sums) @ inverse
    return np.where(is_determined, np.sqrt(np.abs(np.diag(covariance))), np.inf)


def best_tests(known: Array, slopes: Array, scatter: SeriesScatter, count: int, target: int | None) -> list[int]:
    """The rows of `slopes` that, as one new series, add most to the information that is `known`.

    They make the variance of the constant `target` least, or with no target the determinant greatest. They are chosen
    one at a time, and then each is exchanged for the best other until none gains. A row may be chosen twice.
    """
    # The series' offset is taken as one more constant, known to within σu. Each test then adds x xᵀ to the information,
    # and the gain of every candidate follows from one inverse (Sherman and Morrison).
    size = np.sqrt(np.diag(known) + np.mean(slopes**2, axis=0) / scatter.within)
    size[size == 0] = 1
    rows = np.column_stack([slopes / size, np.full(len(slopes), scatter.between**0.5)]) / scatter.within**0.5
    start = np.eye(len(size) + 1)
    start[:-1, :-1] = known / np.outer(size, size) + _RIDGE * np.eye(len(size))

    def gains(others: list[int]) -> Array:
        solved = rows @ np.linalg.inv(start + rows[others].T @ rows[others])
        leverage = np.einsum("ij,ij->i", solved, rows)
        return leverage if target is None else solved[:, target] ** 2 / (1 + leverage)

    chosen: list[int] = []
    for _ in range(count):
        chosen.append(int(gains(chosen).argmax()))
    for _ in range(_MOST_ROUNDS):
        before = list(chosen)
        for place in range(count):
            gain = gains(chosen[:place] + chosen[place + 1 :])
            if gain.max() > gain[chosen[place]] * (1 + _LEAST_GAIN):
                chosen[place] = int(gain.argmax())
        if chosen == before:
            break
    return sorted(chosen)


def _sums_by_series(slopes: Array, series: Array) -> tuple[Array, Array]:
    """Jᵀ1 of each series as a row, and each series' number of tests."""
    series = renumbered(series)
    return np.column_stack([np.bincount(series, column) for column in slopes.T]), np.bincount(series)


def _inverse(matrix: Array) -> tuple[Array, Array]:
    """A generalised inverse, and which constants have no part in a direction that carries no information."""
    size = np.sqrt(np.maximum(np.diag(matrix), 0))
    size[size == 0] = 1
    values, vectors = np.linalg.eigh(matrix / np.outer(size, size))
    counts = values > _SINGULAR
    inverse = (vectors[:, counts] / values[counts]) @ vectors[:, counts].T / np.outer(size, size)
    return inverse, ~(np.abs(vectors[:, ~counts]) > 1e-3).any(axis=1)
