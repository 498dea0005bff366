"""What a kind of member offers to the search for a formula, and what mechanics asks of the result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchSpace:
    """The parts of V = area · (product of powers) · (concrete term + other terms), as a formula writes them.

    A part is passed over if a table lacks its columns, or if it does not vary.
    """

    area: str = ""
    factors: tuple[str, ...] = ()
    """Positive inputs, each of which may be raised to a power."""
    easing: tuple[str, ...] = ()
    """Ratios x, such as the span ratio, for which 1 + x and 1 + x² may be raised to a power too."""
    terms: tuple[str, ...] = ()
    """Inputs that may be zero, such as web steel. Each may add a term."""
    rising: tuple[str, ...] = ()
    """The columns with which the strength must not fall."""
    falling: tuple[str, ...] = ()
    """The columns with which it must not rise."""


WEB_TERMS = ("ρw * fyw", "web_stress_mpa")
"""The second serves a table that gives only the product."""
STEEL_AND_CONCRETE = ("fc_mpa", "fy_mpa", "bar_modulus_mpa", "rho_tension", "rho_long", "fyw_mpa", "web_stress_mpa")
