"""What is known about one column: its meaning, its unit, and the values that are possible."""

import math
from dataclasses import dataclass
from typing import Any

UNITS = {
    "length": "mm",
    "area": "mm²",
    "stress": "MPa",
    "force": "kN",
    "moment": "kN·m",
    "angle": "°",
    "ratio": "",
    "count": "",
    "number": "",
    "text": "",
}
"""The stored unit of each quantity. Ratios are fractions."""


@dataclass(frozen=True)
class Column:
    """Values outside `low` to `high` are refused; those outside `usual` are kept with a warning."""

    name: str
    label: str
    quantity: str
    low: float = -math.inf
    high: float = math.inf
    zero: bool = False
    """Whether 0 is allowed although it lies below `low`, as for steel that is absent."""
    usual: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()
    default: float | str | None = None
    """The value used where the column is absent or the cell is empty. This is the only place that defines it."""
    absent: str = ""
    """What an empty cell means in words, where there is no default or the default does not say it."""

    @property
    def unit(self) -> str:
        return UNITS[self.quantity]

    @property
    def numeric(self) -> bool:
        return self.quantity != "text"

    @property
    def zero_if_none(self) -> bool:
        """Whether a cell that says "none" holds 0. A size or a strength of absent steel is blank instead."""
        return self.default == 0 and (self.quantity == "ratio" or self.low <= 0)


def size(name: str, label: str, low: float = 20, high: float = 20_000, **facts: Any) -> Column:
    """A column of lengths in mm. `facts` are further fields of `Column`."""
    return Column(name, label, "length", low, high, **facts)


def yield_strength(name: str, label: str, *, zero: bool = True, **facts: Any) -> Column:
    return Column(name, label, "stress", 100, 2500, zero, (200, 1900), **facts)


def steel_ratio(name: str, label: str, usual: float, **facts: Any) -> Column:
    """A column of steel ratios as fractions, which may be 0. A value above `usual` draws a warning."""
    return Column(name, label, "ratio", 1e-6, 0.15, True, (0, usual), **facts)
