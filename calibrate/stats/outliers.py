"""Robust residuals, for finding outliers: a few extreme values do not distort them."""

import numpy as np
from scipy.stats import median_abs_deviation

from calibrate.arrays import Array

TESTS_PER_INPUT = 5
_LEVERAGE_SHARE = 0.02


def robust_sd(values: Array) -> float:
    """The SD from the median absolute deviation. It equals the SD of normal values, and is NaN if there are none."""
    known = values[np.isfinite(values)]
    return float(median_abs_deviation(known, scale="normal")) if len(known) else np.nan


def median_of_others(values: Array, groups: Array) -> Array:
    """For each residual, the median of the others in its group and one added 0, which draws a small group towards 0.

    One sort serves all the groups: a value is left out by stepping over its own place in the order.
    """
    count = groups.max() + 1
    padded, padded_groups = np.append(values, np.zeros(count)), np.append(groups, np.arange(count))
    order = np.lexsort((padded, padded_groups))
    place = np.empty(len(order), int)
    place[order] = np.arange(len(order))
    sizes = np.bincount(padded_groups)
    start, others = (np.cumsum(sizes) - sizes)[groups], sizes[groups] - 1
    middles = start + (others - 1) // 2, start + others // 2
    low, high = (padded[order[middle + (middle >= place[: len(values)])]] for middle in middles)
    return (low + high) / 2


def without_trends(values: Array, inputs: Array) -> Array | None:
    """What is left of the values after a robust regression on the columns of `inputs`; None for too few rows.

    Each input is clipped near its ends, so that a row with an extreme input cannot dominate, and the SVD removes
    collinear inputs. Tukey's biweight can have several minima, so it starts from Huber's fit. An exact fit is returned
    as it is, since it leaves no scatter to weight by.
    """
    from statsmodels.robust.norms import HuberT, TukeyBiweight  # statsmodels is slow to import
    from statsmodels.robust.robust_linear_model import RLM

    if not inputs.size:
        return None
    low = np.quantile(inputs, _LEVERAGE_SHARE, axis=0, method="higher")
    clipped = np.clip(inputs, low, np.quantile(inputs, 1 - _LEVERAGE_SHARE, axis=0, method="lower"))
    varying = clipped[:, np.ptp(clipped, axis=0) > 0]
    axes, singular_values, _ = np.linalg.svd(
        (varying - varying.mean(axis=0)) / varying.std(axis=0), full_matrices=False
    )
    design = np.column_stack([np.ones(len(values)), axes[:, singular_values > 1e-6 * singular_values.max(initial=0)]])
    if design.shape[1] == 1 or len(values) < TESTS_PER_INPUT * design.shape[1]:
        return None
    ordinary_residuals = values - design @ np.linalg.lstsq(design, values)[0]
    if robust_sd(ordinary_residuals) < 1e-9:
        return ordinary_residuals
    start = RLM(values, design, HuberT()).fit().params
    return np.asarray(RLM(values, design, TukeyBiweight()).fit(start_params=start).resid)
