"""Each case's capacity, sampled about its design point."""

from dataclasses import dataclass

import numpy as np

from calibrate.analysis.reliability.limit_state import Resistance
from calibrate.arrays import Array
from calibrate.stats.reliability import sampling

_COUNTS = (1024, 8192, 65_536)
_GOOD_ERROR = 0.015
"""A case gets more samples until the standard error of every β is below this."""
_BLOCK = 131_072


@dataclass(frozen=True)
class Samples:
    weights: Array
    """For each case, the probability of each capacity on the grid."""
    error: Array
    """The standard error of β, for each case and load ratio."""
    unknown: Array
    """For each case, the probability of inputs at which the formula has no value."""
    likeliest_unknown: Array
    """For each case, the likeliest sampled point at which the formula has no value."""

    def failure(self, curves: Array) -> Array:
        """The probability of failure for each case and load ratio."""
        return (self.weights @ curves.astype(np.float32)).astype(float)


def sample(resistance: Resistance, centres: Array, curves: Array, seed: int) -> Samples:
    """Importance-sample each case's capacity about its row of `centres`, with more draws until β is precise enough.

    `curves` come from `LoadEffect.failure_curves`, and turn the sampled capacities into a probability of failure.
    """
    count, size = centres.shape
    samples = Samples(
        np.zeros((count, len(sampling.GRID)), np.float32),
        np.zeros((count, curves.shape[1])),
        np.zeros(count),
        np.zeros((count, size)),
    )
    unfinished, centres = np.arange(count), centres.copy()
    for draws in _COUNTS:
        offsets, step = sampling.offsets(size, draws, seed), _BLOCK // draws
        for first in range(0, len(unfinished), step):
            cases = unfinished[first : first + step]
            centres[cases] = _sample_block(resistance, cases, offsets.about(centres[cases]), curves, samples)
        unfinished = unfinished[samples.error[unfinished].max(axis=1) > _GOOD_ERROR]
    return samples


def _sample_block(
    resistance: Resistance, cases: Array, drawn: tuple[Array, Array], curves: Array, samples: Samples
) -> Array:
    """Fill in `samples` for these cases, and return each one's mean failure point, as the next round's centre."""
    points, weights = drawn
    draws, size = points.shape[1:]
    logs = resistance.logs(np.repeat(cases, draws), points.reshape(len(cases) * draws, size)).reshape(-1, draws)
    unknown_weights, logs = np.where(np.isnan(logs), weights, 0), np.nan_to_num(logs)
    weights = weights - unknown_weights
    samples.unknown[cases] = unknown_weights.sum(axis=1)
    samples.likeliest_unknown[cases] = points[np.arange(len(cases)), unknown_weights.argmax(axis=1)]
    samples.weights[cases] = on_grid = sampling.on_grid(logs, weights)

    failure = on_grid @ curves
    # The variance of the importance-sampling estimate. One SD of it, in terms of β, is the error.
    variance = np.maximum(sampling.on_grid(logs, weights**2) @ curves**2 - failure**2 / draws, 0)
    spread = sampling.reliability_index(failure) - sampling.reliability_index(failure + np.sqrt(variance))
    # A member that fails more often than not needs no exact β.
    samples.error[cases] = np.where((failure < 0.5) & (size > 0), spread, 0)
    shares = weights * np.interp(logs, sampling.GRID, curves.mean(axis=1))
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.einsum("cd,cds->cs", shares, points) / shares.sum(axis=1, keepdims=True))
