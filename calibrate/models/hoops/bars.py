"""The two high-strength hoop products of the SABTEC manual, their bars, and what their formulas share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.design_columns import MEMBERS, normalise_word
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Constant, Range


@dataclass(frozen=True)
class Product:
    """One hoop product: the values in which §2.3 and §3.3 of the manual differ."""

    name: str
    title: str
    section: str
    yield_mpa: float
    pw_limit_at_27: float
    prefixes: tuple[str, ...]
    methods: tuple[str, ...]


OT685 = Product("ot685", "OT685", "§2.3", 685, 0.012, ("OD", "OS"), ("arakawa", "plastic"))
SUPERHOOP785 = Product("superhoop785", "Super Hoop 785", "§3.3", 785, 0.010, ("K",), (*OT685.methods, "ductility"))
PRODUCTS = {product.name: product for product in (OT685, SUPERHOOP785)}

LEAST_RATIO = 0.002
"""pw below this fails every check."""
NO_WEB_RATIO = "needs rho_web, or hoop_bar with hoop_legs and hoop_spacing_mm"
TOO_FEW_HOOPS = "pw is below the minimum of 0.2 %"

YIELD = Constant(685, 100, 2500, "Yield strength of the hoops", "MPa")
PW_LIMIT = Constant(0.012, 0.002, 0.15, "Upper limit on pw")
PW_LIMIT_AT_27 = Constant(0.012, 0.002, 0.15, "Upper limit on pw at fc = 27 MPa, which is in proportion to fc")
PW_LINE = "pw = min({ρw}, {pw_limit_at_27} · {fc} / 27, {pw_limit})"

DEFORMED_BARS = {
    6: (31.67, 20),
    10: (71.33, 30),
    13: (126.7, 40),
    16: (198.6, 50),
    19: (286.5, 60),
    22: (387.1, 70),
    25: (506.7, 80),
    29: (642.4, 90),
    32: (794.2, 100),
    35: (956.6, 110),
    38: (1140, 120),
    41: (1340, 130),
    51: (2027, 160),
}
"""Nominal area in mm² and perimeter in mm of Japanese deformed bars, by the size in their name."""
_HOOP_SIZES = (10, 13, 16)
_HOOP_NAME = re.compile(r"(od|os|k|u)?[ -]?(\d{1,2}(?:\.\d+)?)")


def main_bar(size: Values) -> tuple[Array, Array]:
    """Area and perimeter of one main bar: nominal for a standard deformed size, and otherwise a circle's."""
    standard = [np.equal(size, known) for known in DEFORMED_BARS]
    areas, perimeters = zip(*DEFORMED_BARS.values(), strict=True)
    return np.select(standard, areas, np.pi * np.square(size) / 4), np.select(standard, perimeters, np.pi * size)


def hoop_bar(name: str) -> tuple[str, float, float]:
    """The prefix, size in mm and area in mm² of a hoop bar named like OD13. The numbers are NaN for an unknown name.

    A bare size takes the prefix U, which goes with either product. Sizes 10, 13 and 16 have their nominal areas.
    """
    match = _HOOP_NAME.fullmatch(normalise_word(name))
    if not match or not (size := float(match[2])):
        return "", np.nan, np.nan
    return (match[1] or "u").upper(), size, DEFORMED_BARS[int(size)][0] if size in _HOOP_SIZES else np.pi * size**2 / 4


def _map_words(words: Array, meaning: Callable[[str], Any]) -> Array:
    """`meaning` of each word, computed once for each distinct word."""
    distinct, position = np.unique(words, return_inverse=True)
    return np.array([meaning(str(word)) for word in distinct])[position]


@dataclass(frozen=True)
class Hoops:
    """The hoops of some members, and the cautions that hold whichever formula is used."""

    column: Array
    """Whether the member is a column."""
    legs: Array
    ratio: Array
    """pw before its upper limit; NaN where the hoops are not described."""
    flags: dict[str, Array]
    no_value: dict[str, Array]

    def limited(self, s: Specimens, limit_at_27: Values, limit: Values) -> tuple[Array, dict[str, Array]]:
        """pw within its upper limit, and where that limit governs."""
        upper_limit = np.minimum(limit_at_27 * s.fc / 27, limit)
        return np.minimum(self.ratio, upper_limit), {"pw held at its upper limit": self.ratio > upper_limit}


def hoops_of(s: Specimens, product: Product, yield_mpa: Values) -> Hoops:
    """The members' hoops. Their ratio is `rho_web` where it is given, and otherwise legs · bar area/(b s).

    A circular hoop has two legs unless `hoop_legs` says otherwise. `yield_mpa` serves only to flag a different fyw.
    """
    member = _map_words(s.text("member"), lambda word: MEMBERS.get(normalise_word(word), ""))
    names = s.text("hoop_bar")
    area = _map_words(names, lambda name: hoop_bar(name)[2])
    is_other_product = _map_words(names, lambda name: hoop_bar(name)[0] not in ("", "U", *product.prefixes))
    legs = s.number("hoop_legs", np.where(np.isnan(s.diameter), np.nan, 2))
    from_bars = legs * area / (s.width * np.where(s.hoop_spacing > 0, s.hoop_spacing, np.nan))
    ratio = np.where(s.rho_web > 0, s.rho_web, from_bars)
    return Hoops(
        column=member == "column",
        legs=legs,
        ratio=ratio,
        flags={
            TOO_FEW_HOOPS: np.round(ratio, 9) < LEAST_RATIO,
            "fyw_mpa is not used, and differs from the product's yield strength": (
                (s.fyw > 0) & (np.abs(s.fyw - yield_mpa) > 0.5)
            ),
            "hoop_bar names a bar of the other product": is_other_product,
            "the given web steel ratio is used, and differs from that of hoop_bar by more than 2 %": (
                np.abs(ratio / from_bars - 1) > 0.02
            ),
        },
        no_value={
            "member is neither beam nor column": member == "",
            "hoop_bar is not a high-strength hoop such as OD13, OS13, K13 or U13": (names != "") & np.isnan(area),
            NO_WEB_RATIO: np.isnan(ratio),
        },
    )


def facts(product: Product, title: str, where: str, *, needs: tuple[str, ...], notes: tuple[str, ...]) -> Any:
    """The arguments of `register` that a product's models share. `where` is the place in the manual to cite."""
    return {
        "title": f"{product.title}, {title}",
        "citation": f"Program manual of the SABTEC guideline for high-strength hoops, {product.section}, {where}",
        "needs": {"rectangular": ("member", "width_mm", "fc_mpa", *needs)},
        "ranges": (Range("fc", 21, 60),),
        "notes": (
            *notes,
            "ρw is rho_web, or else hoop_legs times the area of hoop_bar over b s. pw is ρw within its upper limit, as "
            "a fraction. Below 0.2 % the value is flagged, and a design check fails.",
            "The product sets the strength of the hoops; fyw_mpa is not used. None of the datasets that come with "
            "shearcal was made with this product.",
        ),
    }


class ByMember(str):
    """A line of an equation that differs between a column and a beam. Its text has both, and `only` has each."""

    only: dict[str, str]

    def __new__(cls, symbol: str, *, column: str, beam: str) -> Self:
        self = super().__new__(cls, f"{symbol} = {column} for a column, {beam} for a beam")
        self.only = {"column": f"{symbol} = {column}", "beam": f"{symbol} = {beam}"}
        return self
