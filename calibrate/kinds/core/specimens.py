"""Specimens as a formula sees them: arrays in N, mm and MPa, with the defaults of absent columns filled in."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind, known_columns

T = TypeVar("T")

KGF_CM2 = 0.0980665
"""MPa in one kgf/cm²."""


def user_column_key(column: str) -> str:
    """The key for a user's own column that has the name of a known column, so that no built-in model reads it."""
    return f"own:{column}"


class _NumericColumn:
    """An attribute that reads one numeric column, and caches it on the instance as `cached_property` does."""

    def __init__(self, column: str) -> None:
        self.column = column

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, specimens: "Specimens", owner: type) -> Array:
        values = specimens.__dict__[self.name] = specimens.number(self.column)
        return values


class Specimens:
    """Columns of equal length. A number that is absent and has no default is NaN.

    `s["any_column"]` reads any column. The attributes are short names for those of beams and columns.
    """

    fc = _NumericColumn("fc_mpa")
    shear_span = _NumericColumn("shear_span_mm")
    clear_length = _NumericColumn("clear_length_mm")
    width = _NumericColumn("width_mm")
    depth = _NumericColumn("depth_mm")
    effective_depth = _NumericColumn("effective_depth_mm")
    rho_tension = _NumericColumn("rho_tension")
    rho_compression = _NumericColumn("rho_compression")
    rho_long = _NumericColumn("rho_long")
    fy = _NumericColumn("fy_mpa")
    fyw = _NumericColumn("fyw_mpa")
    aggregate = _NumericColumn("aggregate_mm")
    diameter = _NumericColumn("diameter_mm")
    cover = _NumericColumn("cover_mm")
    bar_count = _NumericColumn("bar_count")
    bar_diameter = _NumericColumn("bar_diameter_mm")
    hoop_diameter = _NumericColumn("hoop_diameter_mm")
    hoop_spacing = _NumericColumn("hoop_spacing_mm")

    def __init__(self, columns: Mapping[str, Any], kind: Kind | str) -> None:
        self.columns = {name: np.atleast_1d(np.asarray(values)) for name, values in columns.items()}
        self.kind = get_kind(kind) if isinstance(kind, str) else kind
        self._analysed: dict[Callable[..., Any], Any] = {}
        self.count = len(next(iter(self.columns.values())))

    def __getitem__(self, column: str) -> Array:
        return self.number(column)

    def number(self, column: str, absent: Values | None = None) -> Array:
        """Any numeric column, in its stored unit. It may be the caller's own array, so never write to it.

        `absent` is used for empty cells, in place of the column's default.
        """
        absent = self._default(column, np.nan) if absent is None else absent
        if column not in self.columns:
            return np.broadcast_to(np.asarray(absent, float), self.count)
        values = np.asarray(self.columns[column], float)
        is_empty = np.isnan(values)
        return np.where(is_empty, absent, values) if is_empty.any() else values

    def text(self, column: str) -> Array:
        """Any text column."""
        values = self.columns.get(column, np.full(self.count, "")).astype(str)
        return np.where(values == "", self._default(column, ""), values)

    def _default(self, column: str, otherwise: Any) -> Any:
        known = known_columns(self.kind)
        default = known[column].default if column in known else None
        return otherwise if default is None else default

    def as_named_by_user(self, column: str) -> str:
        """The key that a name in a user's formula reads: the user's own column if there is one, else the known one."""
        return user_column_key(column) if user_column_key(column) in self.columns else column

    def lacks(self, column: str) -> Array:
        """Which rows have nothing in a column."""
        if column not in self.columns:
            return np.full(self.count, True)
        values = self.columns[column]
        return values.astype(str) == "" if values.dtype.kind in "OUS" else np.isnan(values)

    def changed(self, kind: Kind | str | None = None, **columns: Values) -> "Specimens":
        """The same specimens with some columns replaced, in their stored units."""
        new = {name: np.broadcast_to(values, self.count) for name, values in columns.items()}
        return Specimens({**self.columns, **new}, kind or self.kind)

    def once(self, analysis: Callable[["Specimens"], T]) -> T:
        """The cached result of an analysis that depends on no constant, so that a fit computes it only once."""
        if analysis not in self._analysed:
            self._analysed[analysis] = analysis(self)
        return self._analysed[analysis]

    @property
    def test_unit(self) -> str:
        return str(self.text("test_unit")[0]) if self.kind.is_free_form else "kN"

    @cached_property
    def axial(self) -> Array:
        """N, positive in compression."""
        return 1000 * self.number("axial_kn")

    @cached_property
    def gross_area(self) -> Array:
        return self.kind.gross_area(self)

    @cached_property
    def axial_stress(self) -> Array:
        """N/Ag. Zero without axial force, also where the overall depth is unknown."""
        return np.where(self.axial == 0, 0.0, self.axial / self.gross_area)

    @cached_property
    def span_ratio(self) -> Array:
        """a/d, or a/D for a circle."""
        return self.shear_span / self.kind.section_depth(self)

    @cached_property
    def lever_arm(self) -> Array:
        """j = 7d/8, as in Japanese practice."""
        return 7 * self.effective_depth / 8

    @cached_property
    def compression_depth(self) -> Array:
        """d′ in mm. Where it is not given, the cover is taken as equal at both faces: h − d."""
        return self.number("compression_depth_mm", self.depth - self.effective_depth)

    @cached_property
    def hoop_area_per_length(self) -> Array:
        """Ash/s of a circular column in mm²/mm, Ash being two legs; zero without hoops."""
        has_hoops = self.hoop_diameter > 0
        return np.where(has_hoops, np.pi * self.hoop_diameter**2 / 2 / np.where(has_hoops, self.hoop_spacing, 1), 0.0)

    @cached_property
    def rho_web(self) -> Array:
        """Av/(b s), or Ash/(D s) for a circle."""
        return self.kind.web_ratio(self)

    @cached_property
    def web_stress(self) -> Array:
        """ρw fyw, which a table may give as a product, without ρw and fyw themselves."""
        product = self.rho_web * self.fyw
        if "web_stress_mpa" not in self.columns:
            return product
        return np.where(product > 0, product, self.number("web_stress_mpa", product))
