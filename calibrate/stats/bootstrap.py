"""Seeded bootstrap draws, as weights on whole series or on single tests."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from calibrate.arrays import Array

_AMPLE_SERIES = 10
"""With fewer series than this, a bootstrap of them gives too narrow an interval."""
_BLOCK = 200_000  # the number of draws times rows that is kept in memory at once


@dataclass(frozen=True)
class Units:
    """The units that are resampled, either series or single tests. `of_row` gives each row's unit by number."""

    of_row: Array
    count: int
    are_series: bool

    def draws(self, total: int, seed: int) -> Iterator[Array]:
        """Yield `total` draws in blocks, which limits the memory. A row says how often each unit was drawn."""
        random = np.random.default_rng(seed)
        size = int(np.clip(_BLOCK // len(self.of_row), 1, 500))
        for done in range(0, total, size):
            rows = min(size, total - done)
            picks = (random.random((rows, self.count)) * self.count).astype(int) + self.count * np.arange(rows)[:, None]
            yield np.bincount(picks.ravel(), minlength=rows * self.count).reshape(rows, self.count).astype(float)

    def interval(self, replicates: Array) -> Array:
        """The 95 % percentile interval, widened from the normal to Student's t for the number of units."""
        tail = ndtr(-np.sqrt(self.count / (self.count - 1)) * stdtrit(self.count - 1, 0.975))
        return np.nanquantile(replicates, [tail, 1 - tail], axis=0)

    @property
    def is_sound(self) -> bool:
        """Whether the units are whole series, and enough of them for the interval to be trusted."""
        return self.are_series and self.count >= _AMPLE_SERIES
