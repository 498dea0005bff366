"""Importance sampling of a failure probability, where the margin is ln(resistance) less an independent demand.

Only the resistance is sampled. The demand is integrated numerically, so a thousand samples do the work of a million.
Both are kept as weights on one grid of logarithms, and another partial factor then needs no new samples.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from calibrate.arrays import Array

_SPACING = 0.005
GRID = _SPACING * np.arange(-1000, 601)
"""Logarithms of a resistance or a demand over its nominal value. A value beyond the grid counts as its end point."""

_NODES = np.linspace(-9, 9, 721)
_WIDE, _WIDER = 2.0, 3.0


def on_grid(logs: Array, weights: Array) -> Array:
    """For each row of `logs`, the weight at each point of `GRID`. A weight is shared between the two nearest."""
    place = (np.clip(logs, GRID[0], GRID[-1] - 1e-9) - GRID[0]) / _SPACING
    below = place.astype(np.intp)
    upper = (weights * (place - below)).ravel()
    cells, size = (below + len(GRID) * np.arange(len(logs))[:, None]).ravel(), len(logs) * len(GRID)
    return (np.bincount(cells, weights.ravel() - upper, size) + np.bincount(cells + 1, upper, size)).reshape(
        len(logs), -1
    )


def quadrature(every: int = 1) -> tuple[Array, Array]:
    """Evenly spaced values of a standard normal variable, and weights that sum to 1. `every` thins the values."""
    nodes = _NODES[::every]
    return nodes, np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()


def product_weights(first: Array, second: Array) -> Array:
    """The weights on `GRID` of the product of two independent variables, from the weights of each."""
    convolution = np.convolve(first, second)
    return on_grid((2 * GRID[0] + _SPACING * np.arange(len(convolution)))[None], convolution[None])[0]


def failure_curve(demand: Array, log_median: float, log_sd: float) -> Array:
    """For each resistance on `GRID`, the probability that it falls below the demand once a lognormal multiplies it."""
    gaps = _SPACING * np.arange(1 - len(GRID), len(GRID))
    return np.correlate(ndtr((gaps - log_median) / log_sd), demand, "valid")[::-1]


def reliability_index(probability: Array) -> Array:
    """β = −Φ⁻¹(probability of failure). The probability is clipped to keep β finite."""
    return -ndtri(np.clip(probability, 1e-37, 1 - 1e-15))


@dataclass(frozen=True)
class Offsets:
    """Points about a centre in standard normal space."""

    points: Array
    weights: Array
    """The weights if the centre were the origin."""

    def about(self, centres: Array) -> tuple[Array, Array]:
        """The points moved to each centre, and their importance weights, corrected by the ratio of normal densities."""
        tilt = np.exp(-centres @ self.points.T - np.sum(centres**2, axis=1, keepdims=True) / 2)
        return centres[:, None, :] + self.points, tilt * self.weights


@cache
def offsets(size: int, count: int, seed: int) -> Offsets:
    """`count` Sobol points in `size` dimensions, weighted by the standard normal density over that of their mixture.

    Half scatter as the variables do, and the rest reach farther, to find a jump in the formula: an eighth are twice as
    wide along every axis, and three eighths are three times as wide along one axis each.
    """
    if not size:
        return Offsets(np.zeros((1, 0)), np.ones(1))
    uniform = qmc.Sobol(size, rng=seed).random(count)
    widths = np.vstack([np.ones(size), np.full(size, _WIDE), 1 + (_WIDER - 1) * np.eye(size)])
    counts = np.r_[count // 2, count // 8, np.bincount(np.arange(3 * count // 8) * size // (3 * count // 8))]
    points = ndtri(np.clip(uniform, 1e-12, 1 - 1e-12)) * np.repeat(widths, counts, axis=0)
    density_ratios = np.exp(points**2 @ (1 - widths**-2).T / 2) / widths.prod(axis=1)
    return Offsets(points, 1 / (density_ratios @ counts))
