"""Specimens as a formula sees them: arrays in N, mm and MPa, with the defaults of absent columns filled in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Array | float
T = TypeVar("T")

KGF_CM2 = 0.0980665
"""MPa in one kgf/cm²."""


class _Number:
    """An attribute that reads one numeric column, once."""

    def __init__(self, column: str, absent: float = np.nan) -> None:
        self.column, self.absent = column, absent

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, specimens: "Specimens", owner: type) -> Array:
        values = specimens.__dict__[self.name] = specimens.number(self.column, self.absent)
        return values


class Specimens:
    """Columns of equal length. A number that is absent and has no default is NaN."""

    fc = _Number("fc_mpa")
    shear_span = _Number("shear_span_mm")
    clear_length = _Number("clear_length_mm")
    width = _Number("width_mm")
    depth = _Number("depth_mm")
    effective_depth = _Number("effective_depth_mm")
    rho_tension = _Number("rho_tension")
    rho_compression = _Number("rho_compression", 0)
    rho_long = _Number("rho_long")
    fy = _Number("fy_mpa")
    fyw = _Number("fyw_mpa", 0)
    aggregate = _Number("aggregate_mm", 16)
    diameter = _Number("diameter_mm")
    cover = _Number("cover_mm")
    bar_count = _Number("bar_count")
    bar_diameter = _Number("bar_diameter_mm")
    hoop_diameter = _Number("hoop_diameter_mm", 0)
    hoop_spacing = _Number("hoop_spacing_mm")

    def __init__(self, columns: Mapping[str, Any], kind: str) -> None:
        self.columns = {name: np.atleast_1d(np.asarray(values)) for name, values in columns.items()}
        self.kind = kind
        self._analysed: dict[Callable[..., Any], Any] = {}
        self.count = len(next(iter(self.columns.values())))

    def number(self, column: str, absent: Values = np.nan) -> Array:
        """Any numeric column, in its stored unit. It may be the caller's own array, so never write to it."""
        if column not in self.columns:
            return np.broadcast_to(np.asarray(absent, float), self.count)
        values = np.asarray(self.columns[column], float)
        gaps = np.isnan(values)
        return np.where(gaps, absent, values) if gaps.any() else values

    def text(self, column: str, absent: str = "") -> Array:
        """Any text column."""
        values = self.columns.get(column, np.full(self.count, "")).astype(str)
        return np.where(values == "", absent, values)

    def lacks(self, column: str) -> Array:
        """Which rows have nothing in a column."""
        values = self.columns.get(column)
        return self.text(column) == "" if values is None or values.dtype.kind in "OUS" else np.isnan(values)

    def changed(self, kind: str | None = None, **columns: Values) -> "Specimens":
        """The same specimens with some columns replaced, in their stored units."""
        new = {name: np.broadcast_to(values, self.count) for name, values in columns.items()}
        return Specimens({**self.columns, **new}, kind or self.kind)

    def once(self, analysis: Callable[["Specimens"], T]) -> T:
        """An analysis that depends on no constant, kept so that a fit does not repeat it at every step."""
        if analysis not in self._analysed:
            self._analysed[analysis] = analysis(self)
        return self._analysed[analysis]

    @cached_property
    def axial(self) -> Array:
        """N, positive in compression."""
        return 1000 * self.number("axial_kn", 0)

    @cached_property
    def gross_area(self) -> Array:
        return np.pi * self.diameter**2 / 4 if self.kind == "circular" else self.width * self.depth

    @cached_property
    def axial_stress(self) -> Array:
        """N/Ag. Zero without axial force, also where the overall depth is unknown."""
        return np.where(self.axial == 0, 0.0, self.axial / self.gross_area)

    @cached_property
    def span_ratio(self) -> Array:
        """a/d, or a/D for a circle."""
        return self.shear_span / (self.diameter if self.kind == "circular" else self.effective_depth)

    @cached_property
    def lever_arm(self) -> Array:
        """j = 7d/8, as Japanese practice has it."""
        return 7 * self.effective_depth / 8

    @cached_property
    def compression_depth(self) -> Array:
        return self.number("compression_depth_mm", self.depth - self.effective_depth)

    @cached_property
    def hoop_area_per_length(self) -> Array:
        """Ash/s of a circular column in mm²/mm, Ash being two legs; zero without hoops."""
        has_hoops = self.hoop_diameter > 0
        return np.where(has_hoops, np.pi * self.hoop_diameter**2 / 2 / np.where(has_hoops, self.hoop_spacing, 1), 0.0)

    @cached_property
    def rho_web(self) -> Array:
        """Av/(b s), or Ash/(D s) for a circle."""
        return self.hoop_area_per_length / self.diameter if self.kind == "circular" else self.number("rho_web", 0)

    @cached_property
    def web_stress(self) -> Array:
        """ρw fyw."""
        return self.rho_web * self.fyw


@dataclass(frozen=True)
class Symbol:
    """A quantity that equations and stated ranges may name."""

    words: str
    unit: str
    of: Callable[[Specimens], Array]


SYMBOLS = {
    "b": Symbol("Width", "mm", lambda s: s.width),
    "h": Symbol("Overall depth", "mm", lambda s: s.depth),
    "d": Symbol("Effective depth", "mm", lambda s: s.effective_depth),
    "j": Symbol("Lever arm, 7d/8", "mm", lambda s: s.lever_arm),
    "D": Symbol("Diameter", "mm", lambda s: s.diameter),
    "Ag": Symbol("Gross area", "mm²", lambda s: s.gross_area),
    "a": Symbol("Shear span", "mm", lambda s: s.shear_span),
    "a/d": Symbol("Shear span over effective depth", "", lambda s: s.span_ratio),
    "a/D": Symbol("Shear span over diameter", "", lambda s: s.span_ratio),
    "fc": Symbol("Concrete strength", "MPa", lambda s: s.fc),
    "fy": Symbol("Yield strength of the main bars", "MPa", lambda s: s.fy),
    "ρ": Symbol("Tension steel ratio", "", lambda s: s.rho_tension),
    "pt": Symbol("Tension steel ratio", "%", lambda s: 100 * s.rho_tension),
    "pg": Symbol("Ratio of all main bars", "%", lambda s: 100 * s.rho_long),
    "ρw": Symbol("Web steel ratio", "", lambda s: s.rho_web),
    "pw": Symbol("Web steel ratio", "%", lambda s: 100 * s.rho_web),
    "fyw": Symbol("Yield strength of the web steel", "MPa", lambda s: s.fyw),
    "s": Symbol("Hoop spacing", "mm", lambda s: s.hoop_spacing),
    "N": Symbol("Axial force, positive in compression", "N", lambda s: s.axial),
    "η": Symbol("Axial force ratio, N/(Ag fc)", "", lambda s: s.axial_stress / s.fc),
}
