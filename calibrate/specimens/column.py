"""What is known about one column: its meaning, its unit, and the values that are possible."""

import math
from dataclasses import dataclass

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
    absent: str = ""
    """What is assumed where the column or the cell is empty."""

    @property
    def unit(self) -> str:
        return UNITS[self.quantity]

    @property
    def numeric(self) -> bool:
        return self.quantity != "text"
