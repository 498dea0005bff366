"""Some of a column's values, and how plausible they are as a quantity."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from calibrate.arrays import Mask, Numbers
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base.cells import mask
from calibrate.reader.base.grid import Cells, Grid, Stored
from calibrate.reader.base.numbers import proven_mark, read_numbers
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.base.units import Unit
from calibrate.reader.headers.lexicon import entry

_MAX_ROWS = 1000


class Sample:
    """Evenly spaced cells of one column, from the rows that have numbers."""

    def __init__(self, column: Cells, rows: NDArray[np.intp], of_specimens: Mask, decimal: str | None) -> None:
        self._column, self._of_specimens = column, of_specimens
        self.cells = cells = column.take(rows)
        self.written = read_numbers(cells)
        self.numbers = self.written.values(decimal or proven_mark([self.written]) or ".")
        self.filled = ~np.isnan(self.numbers) | self.written.unread
        # A cell that carries its own unit is not changed by the column's.
        self._cell_factor = np.where(cells.stored == Stored.PERCENT, 1.0, np.nan)
        for unit, where in self.written.units.items():
            self._cell_factor[where] = unit.factor

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.filled.any() and (~np.isnan(self.numbers)).sum() >= 0.7 * self.filled.sum())

    @cached_property
    def middle(self) -> float:
        """The median logarithm of its positive numbers, or infinity if it has none."""
        positive = self.numbers[self.numbers > 0]
        return float(np.log(np.median(positive))) if len(positive) else np.inf

    @cached_property
    def is_counter(self) -> bool:
        """Whether it numbers the rows, or holds class codes: whole numbers under 10, used five times on average."""
        numbers = self.numbers[self.numbers >= 0]
        if len(numbers) < 3 or (numbers % 1 != 0).any():
            return False
        steps = np.diff(numbers)
        is_running = (steps > 0).all() and np.median(steps) <= len(self._column.text) // _MAX_ROWS + 1
        return bool(is_running or (5 * len(set(numbers)) <= len(numbers) and numbers.max() < 10))

    @property
    def all_texts(self) -> list[str]:
        """The different cells of every specimen's row, and not only of the sample."""
        return pc.unique(self._column.text.filter(self._of_specimens).drop_null()).to_pylist()

    @cached_property
    def texts(self) -> list[str]:
        """The different cells, in order of appearance."""
        return pc.unique(self.cells.text.drop_null()).to_pylist()

    def in_unit(self, unit: Unit | None) -> Numbers:
        """The values in stored units, supposing that the column is in `unit`."""
        return self.numbers * np.where(np.isnan(self._cell_factor), unit.factor if unit else 1, self._cell_factor)

    def __str__(self) -> str:
        if not self.is_numeric:
            return short_list(self.texts, 3)
        low, high = (f"{value:.4g}" if abs(value) < 1e4 else f"{value:.0f}" for value in _min_and_max(self.numbers))
        return low if low == high else say("{low} to {high}", low=low, high=high)


def _min_and_max(numbers: Numbers) -> tuple[float, float]:
    return np.nanmin(numbers), np.nanmax(numbers)


def samples_of(grid: Grid, first_row: int, decimal: str | None) -> list[Sample]:
    """A sample of each column from the same rows, at most 1,000. Rows with no number, such as remarks, are left out."""
    rows = np.arange(first_row, grid.height)
    rows = rows[:: len(rows) // _MAX_ROWS + 1]
    has_number = np.zeros(len(rows), bool)
    for column in grid.columns:
        has_number |= mask(pc.match_substring_regex(column.text.take(rows), r"^[-+.,]?\p{Nd}\S*( \S+)?$"))
    of_specimens = np.arange(grid.height) >= first_row
    of_specimens[rows[~has_number]] = False
    return [Sample(column, rows[has_number], of_specimens, decimal) for column in grid.columns]


def plausibility(values: Numbers, target: str, known: Mapping[str, Numbers]) -> float:
    """The share of values, in stored units, that are usual for a target.

    Where the sizes that it scales with are `known` for the same rows, its ratio to them is judged instead. Zeros that
    mean "none" are not counted, and a column of only such zeros scores 0.5.
    """
    column, facts = TARGETS[target], entry(target)
    given = ~np.isnan(values)
    if column.zero or column.default == 0:
        given &= values != 0
        if not given.any():
            return 0.5 * bool((values == 0).any())
    low, high = facts.typical or (max(column.low, column.usual[0]), min(column.high, column.usual[1]))
    size = np.abs(values) if column.low < 0 else values
    usual = (size >= low) & (size <= high)
    if facts.relative and all(name in known for name in facts.per):
        with np.errstate(all="ignore"):
            ratio = size / np.prod([known[name] for name in facts.per], axis=0)
        usual = np.where(np.isfinite(ratio), (ratio >= facts.relative[0]) & (ratio <= facts.relative[1]), usual)
    if column.quantity == "count":
        usual &= values == np.round(values)
    return float(usual[given].mean()) if given.any() else 0.0
