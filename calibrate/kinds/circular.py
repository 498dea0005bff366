"""Columns of circular section, with hoops or a spiral."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.kinds.core import practice
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column, size
from calibrate.kinds.core.columns import BEAMS_AND_COLUMNS
from calibrate.kinds.core.kind import Columns, Derivation, Gap, Symbol
from calibrate.kinds.core.linear import LinearMember, describes_web_steel, named_hoops
from calibrate.kinds.core.registry import register_kind
from calibrate.kinds.core.search_space import STEEL_AND_CONCRETE, WEB_TERMS, SearchSpace
from calibrate.kinds.core.sketch import Shape, Sketch, cross_section, polygon
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.statements import Statement

_D = "diameter_mm"


def _circle_area(diameter: Array) -> Array:
    return np.pi * diameter**2 / 4


@register_kind
class Circular(LinearMember):
    name = "circular"
    marker = "diameter_mm"
    columns = (
        *BEAMS_AND_COLUMNS,
        size("diameter_mm", "Diameter", usual=(75, 5000)),
        Column("shape", "Shape", "text", choices=("circle", "octagon", "square"), default="circle"),
        size("cover_mm", "Cover to the centre of the hoop", 1, 1000, zero=True),
        Column("bar_count", "Number of main bars", "count", 1, 1000),
        size("hoop_diameter_mm", "Hoop bar diameter", 1, 100, zero=True, default=0, absent="no hoops"),
    )
    required = ("fc_mpa", "shear_span_mm", "diameter_mm")
    typed_columns = (
        *("diameter_mm", "shear_span_mm", "fc_mpa", "axial_kn", "cover_mm", "bar_count", "bar_diameter_mm", "rho_long"),
        *("fy_mpa", "hoop_diameter_mm", "hoop_spacing_mm", "fyw_mpa"),
    )
    section_columns = ("diameter_mm",)
    web_column = "hoop_diameter_mm"
    zero_inputs = expected_inputs = ("axial_kn", "hoop_diameter_mm")
    computed_columns = ("rho_web",)
    companion_columns = (*zero_inputs, "rho_long", "hoop_spacing_mm")

    derivations = (
        *LinearMember.derivations,
        Derivation("v_test_kn", "shear_stress_gross_mpa", (_D,), lambda size: _circle_area(size) / 1000, "v · Ag"),
        Derivation(
            "cover_mm",
            "clear_cover_mm",
            ("clear_cover_mm", "hoop_diameter_mm"),
            lambda cover, hoop: 1 + hoop / 2 / cover,
            "c + dw / 2",
        ),
        Derivation("shear_span_mm", "a_over_h", (_D,), lambda size: size, "(a/D) · D"),
        Derivation("axial_kn", "axial_stress_mpa", (_D,), lambda size: _circle_area(size) / 1000, "σ0 · Ag"),
        Derivation(
            "axial_kn", "axial_ratio", (_D, "fc_mpa"), lambda size, fc: _circle_area(size) * fc / 1000, "η · Ag · fc"
        ),
        Derivation("rho_long", "long_area_mm2", (_D,), lambda size: 1 / _circle_area(size), "Ast / Ag"),
        Derivation(
            "rho_long", "bar_count", ("bar_diameter_mm", _D), lambda bar, size: (bar / size) ** 2, "n · db² / D²"
        ),
    )

    symbols = {
        **LinearMember.symbols,
        "D": Symbol("Diameter", "mm", lambda s: s.diameter),
        "a/D": Symbol("Shear span over diameter", "", lambda s: s.span_ratio),
    }
    formula_symbols = {**LinearMember.formula_symbols, "D": (_D,), "Ag": (_D,)}
    main_symbols = {"fc": "fc_mpa", "D": "diameter_mm", "a/D": ""}
    further_inputs = ("ρw·fyw", "η", "pg", "bar_modulus_mpa")
    trend_inputs = ("fc_mpa", "diameter_mm", "axial_ratio", "span_ratio")
    search_space = SearchSpace(
        area="Ag",
        factors=("fc", "pg", "a/D", "D"),
        easing=("a/D", "D/250"),
        terms=(*WEB_TERMS, "N/Ag"),
        rising=(*STEEL_AND_CONCRETE, "hoop_diameter_mm"),
        falling=("shear_span_mm", "hoop_spacing_mm"),
    )

    random_inputs = (
        practice.CONCRETE,
        practice.in_column("D", "Diameter", "D", _D, "rho_long", power=-2),
        practice.bar_area("As", "Area of the main bars", "rho_long", diameter="bar_diameter_mm"),
        practice.MAIN_YIELD,
        practice.bar_area("Aw", "Area of the web steel", diameter="hoop_diameter_mm"),
        practice.WEB_YIELD,
    )
    grid = (
        practice.Axis("D", (250, 300, 400, 500, 600, 800, 1000, 1500), is_size=True),
        practice.STRENGTHS,
        practice.Axis("pg", (1, 1.5, 2, 3, 4), {"rho_long": 1, "bar_diameter_mm": 0.5}),
        practice.Axis("a/D", practice.SPAN_RATIOS, practice.SPANS),
    )

    compared_models = (
        "circular-direct",
        "circular-direct-derived",
        "arakawa-mean@square",
        "arakawa-mean@rectangle",
        "aij-method-a@rectangle",
    )
    example_formula = ("V = c * fc^p * D^2", "c = 0.35\np = 0.5")

    def gross_area(self, columns: Columns) -> Array:
        return _circle_area(columns["diameter_mm"])

    def section_depth(self, columns: Columns) -> Array:
        return columns["diameter_mm"]

    def web_ratio(self, s: Specimens) -> Array:
        """Ash/(D s)."""
        return s.hoop_area_per_length / s.diameter

    def no_value(self, s: Specimens) -> dict[str, Array]:
        return {"a square section with a spiral is not a circle": s.text("shape") == "square"}

    def gaps(self, s: Specimens) -> Iterator[Gap]:
        """Hoops with no yield strength or no spacing. A low and a high trial value show whether a model uses it."""
        has_hoops = s.hoop_diameter > 0
        yield self._gap_in_web_yield(s, has_hoops)
        trials = [{"hoop_spacing_mm": spacing} for spacing in (50.0, 300.0)]
        yield Gap("needs hoop_spacing_mm where there is web steel", has_hoops & ~(s.hoop_spacing > 0), trials)

    def refuse(self, table: CheckedTable) -> None:
        """Also refuse covers that leave no core, and hoops that are incomplete, unless a design is to choose them."""
        super().refuse(table)
        cause = say("The covers leave no section between them. Check their unit.")
        table.refuse(2 * table["cover_mm"] >= table["diameter_mm"], "cover_mm", cause)
        bar, spacing, ordinary_hoops = table["hoop_diameter_mm"], table["hoop_spacing_mm"], ~named_hoops(table)
        cause = say(
            "Circular models read the hoops from hoop_diameter_mm and hoop_spacing_mm, and would take this column to "
            "have none. Give those two."
        )
        by_ratio_alone = (table["rho_web"] > 0) & table.lacks("hoop_diameter_mm") & table.lacks("hoop_spacing_mm")
        table.refuse(by_ratio_alone & ordinary_hoops, "rho_web", cause)
        cause = say("The hoops are given in part. Give their diameter, spacing and yield strength, or none of these.")
        for name in ("hoop_diameter_mm", "hoop_spacing_mm", "fyw_mpa"):
            table.refuse(((bar > 0) | (spacing > 0)) & table.lacks(name) & ordinary_hoops, name, cause)
        cause = say("The hoops are closer than their own diameter. Check the units.")
        table.refuse(spacing < bar, "hoop_spacing_mm", cause)

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        yield from super().warnings(table)
        has_widths = table.given("width_mm") & table.given("effective_depth_mm") & ~table.given("product")
        yield from table.warn(has_widths, "circular-with-widths")
        if "hoop_diameter_mm" not in table.cells and not describes_web_steel(table).any() and not table.is_design:
            yield Statement("no-hoop-column")
        if "axial_kn" not in table.cells and not table.is_design:
            yield Statement("no-axial-column")

    def sketch(self, row: Mapping[str, Any]) -> Sketch:
        """The cross-section. A hoop of unknown size or cover is dashed, and main bars are drawn only if located."""
        radius, hoop = row["diameter_mm"] / 2, row["hoop_diameter_mm"]
        sides = {"octagon": 8, "square": 4}.get(row["shape"], 72)
        shapes = [Shape(*polygon(radius, sides), say("Concrete"), "concrete")]
        bar = row.get("hoop_bar") or f"{hoop:.3g} mm"
        name = say("Hoops, {bar}", bar=bar)
        if hoop and (spacing := row.get("hoop_spacing_mm")):
            name = say("Hoops, {size:g} mm at {spacing:.4g} mm", size=round(hoop, 1), spacing=spacing)
        notes = []
        if hoop and "cover_mm" in row:
            outer, inner = (polygon(radius - row["cover_mm"] + side * hoop / 2) for side in (1, -1))
            x, y = (np.concatenate([outside, inside[::-1]]) for outside, inside in zip(outer, inner, strict=True))
            shapes.append(Shape(x, y, name, "web steel"))
        elif hoop or row.get("hoop_bar"):
            ring = polygon(radius - row.get("cover_mm", 0.1 * radius))
            shapes.append(Shape(*ring, name, "web steel", "dashed"))
            if "cover_mm" not in row:
                notes.append(say("The cover is not given, so the place of the hoops is not to scale."))
        if not {"cover_mm", "bar_count", "bar_diameter_mm"} <= row.keys():
            note = say("The main bars are not drawn: that needs cover_mm, bar_count and bar_diameter_mm.")
            return Sketch((cross_section(shapes),), (*notes, note))
        bar, count = row["bar_diameter_mm"], int(row["bar_count"])
        bar_circle_radius = radius - row["cover_mm"] - hoop / 2 - bar / 2
        name = say("Main bars, {count} of {size:g} mm", count=count, size=round(bar, 1))
        for angle in np.arange(count) * 2 * np.pi / count:
            shapes.append(
                Shape(
                    *polygon(bar / 2, 16, bar_circle_radius * np.sin(angle), bar_circle_radius * np.cos(angle)),
                    name,
                    "main bars",
                )
            )
        return Sketch((cross_section(shapes),))
