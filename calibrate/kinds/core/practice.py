"""Members in practice, as opposed to test specimens: their random variables and their practical sizes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

PRODUCT_YIELD_MPA = 400.0
"""The yield strength that is assumed where a table gives only ρ fy."""


@dataclass(frozen=True)
class RandomInput:
    """One random variable of a kind of member."""

    name: str
    words: str
    rule: str
    """The entry of the variables file that gives its distribution."""
    powers: Mapping[str, float]
    """Each of these columns is multiplied by this power of the variable over its nominal value.

    A steel ratio thus follows the bar area and the section, which are the variables.
    """
    column: str = ""
    """The column that holds its nominal value."""
    otherwise: float | None = None
    """The nominal value where no column gives one."""


def in_column(name: str, words: str, rule: str, column: str, *ratios: str, power: float = -1) -> RandomInput:
    """A variable that is one column. The columns `ratios` vary with it, to the given `power`."""
    return RandomInput(name, words, rule, {column: 1, **dict.fromkeys(ratios, power)}, column)


def bar_area(name: str, words: str, *ratios: str, diameter: str = "") -> RandomInput:
    """A bar area as a multiple of its nominal value. `ratios` vary with it, and `diameter` with its square root."""
    powers = dict.fromkeys(ratios, 1.0) | ({diameter: 0.5} if diameter else {})
    return RandomInput(name, words, "bar_area", powers, otherwise=1)


CONCRETE = in_column("fc", "Concrete strength", "fc", "fc_mpa")
MAIN_YIELD = in_column("fy", "Yield strength of the main bars", "fy", "fy_mpa")
WEB_YIELD = RandomInput(
    "fyw", "Yield strength of the web steel", "fyw", {"fyw_mpa": 1, "web_stress_mpa": 1}, "fyw_mpa", PRODUCT_YIELD_MPA
)


@dataclass(frozen=True)
class Axis:
    """One axis of the grid of cases. A typical test is moved along it by scaling some of its columns."""

    symbol: str
    practical: Sequence[float]
    """Values of the symbol, in ascending order."""
    powers: Mapping[str, float] = field(default_factory=dict)
    is_size: bool = False
    """Whether every length and area scales with it, so that the member keeps its shape."""
    count: int = 3
    """How many of the practical values the grid takes."""


STRENGTHS = Axis("fc", (20, 25, 30, 35, 40, 50, 60, 80), {"fc_mpa": 1, "axial_kn": 1})
DEPTHS = (150, 200, 250, 300, 400, 500, 600, 800, 1000, 1200)
SPAN_RATIOS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 6)
SPANS = {"shear_span_mm": 1, "clear_length_mm": 1, "long_term_span_mm": 1}
STEEL_PER_CENT = (0.3, 0.5, 0.75, 1, 1.5, 2, 3)
