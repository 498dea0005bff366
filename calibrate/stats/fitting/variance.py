"""Intervals for a fit of plain residuals, whose scatter usually grows with the size of the member."""

import numpy as np
from scipy.optimize import minimize_scalar

from calibrate.arrays import Array


def variance_inflation(jacobian: Array, residuals: Array, predicted: Array) -> Array:
    """Each constant's variance where the SD of a test is a power of its capacity, over that where all SDs are equal.

    The power, from 0 to 2, is fitted to the residuals by maximum likelihood. The variance is the sandwich estimate.
    """
    norms = np.linalg.norm(jacobian, axis=0)
    columns = jacobian / np.where(norms > 0, norms, 1)
    weights = np.linalg.pinv(columns, rcond=1e-7)
    # A test with much leverage pulls the fit to itself, so its residual understates its error.
    squares = residuals**2 / np.maximum(1 - np.sum(columns * weights.T, axis=1), 0.01)
    size = np.log(np.maximum(np.abs(predicted), 1e-6 * np.abs(predicted).max()))
    size -= size.mean()
    if not squares.any():
        return np.ones(len(norms))
    power = minimize_scalar(lambda p: np.log(squares @ np.exp(-2 * p * size)), bounds=(0, 2), method="bounded").x
    shape = np.exp(2 * power * size)
    variances = shape * np.mean(squares / shape)
    equal_variance = np.sum(residuals**2) / max(len(residuals) - np.linalg.matrix_rank(columns, 1e-7), 1)
    with np.errstate(all="ignore"):
        return np.nan_to_num((weights**2 @ variances) / (equal_variance * np.sum(weights**2, axis=1)), nan=1)
