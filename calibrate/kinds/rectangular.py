"""Beams, one-way slabs and columns of rectangular section."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core import columns as shared
from calibrate.kinds.core import practice
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column, size, steel_ratio
from calibrate.kinds.core.kind import Columns, Derivation, Gap, Symbol
from calibrate.kinds.core.linear import LinearMember, describes_web_steel, named_hoops
from calibrate.kinds.core.registry import register_kind
from calibrate.kinds.core.search_space import STEEL_AND_CONCRETE, WEB_TERMS, SearchSpace
from calibrate.kinds.core.sketch import Shape, Sketch, box, cross_section
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.statements import Statement

BEAM = ("width_mm", "effective_depth_mm", "shear_span_mm", "fc_mpa", "rho_tension")
"""The columns that most rectangular formulas need, in the order in which a model lists them."""

_B, _H, _D, _S, _FC = "width_mm", "depth_mm", "effective_depth_mm", "hoop_spacing_mm", "fc_mpa"
_MPA_PER_PSI = 0.006894757293168
_MAIN_RATIOS = ("rho_tension", "rho_compression", "rho_long")
_WEB_RATIOS = ("rho_web", "web_stress_mpa")
# The ratios that have the width as a divisor. Post-installed bars are included, so the kind `psr` can use them too.
_OVER_WIDTH = (*_MAIN_RATIOS, *_WEB_RATIOS, "rho_horizontal", "psr_rho", "psr2_rho")


def beam_without(*unused: str) -> tuple[str, ...]:
    return tuple(column for column in BEAM if column not in unused)


def _reciprocal_product(first: Array, second: Array) -> Array:
    return 1 / (first * second)


def _has_only_web_stress(s: Specimens) -> Array:
    return (s["web_stress_mpa"] > 0) & ~(s["rho_web"] > 0)


def stirrups_in_words(row: Mapping[str, Any]) -> str:
    """The legend of a member's stirrups, in whichever way its row gives them. Empty if it has none."""
    if row["rho_web"]:
        return say("Stirrups, {ratio:.2f} % (position not given)", ratio=100 * row["rho_web"])
    if row.get("web_stress_mpa"):
        return say("Stirrups, ρw fyw = {stress:.3g} MPa (position not given)", stress=row["web_stress_mpa"])
    return say("Hoops, {bar} (position not given)", bar=row["hoop_bar"]) if row.get("hoop_bar") else ""


@register_kind
class Rectangular(LinearMember):
    name = "rectangular"
    marker = ""
    columns: ClassVar[tuple[Column, ...]] = (
        *shared.BEAMS_AND_COLUMNS,
        size("width_mm", "Width", usual=(40, 6000)),
        shared.DEPTH,
        shared.EFFECTIVE_DEPTH,
        shared.TENSION_RATIO,
        steel_ratio("rho_web", "Web steel ratio", 0.04, default=0, absent="no stirrups"),
        Column(
            "web_stress_mpa",
            "Web steel ratio times its yield strength",
            "stress",
            0,
            100,
            usual=(0, 30),
            absent="ρw fyw",
        ),
        steel_ratio("rho_compression", "Compression steel ratio", 0.07, default=0),
        size("compression_depth_mm", "Depth of the compression steel", 2, zero=True, absent="h − d"),
        shared.AGGREGATE,
        size("load_plate_mm", "Width of the loading plate", 2),
        size("support_plate_mm", "Width of the support plate", 2),
        shared.HORIZONTAL_RATIO,
        shared.HORIZONTAL_YIELD,
    )
    required: ClassVar[tuple[str, ...]] = ("fc_mpa", "shear_span_mm", "width_mm", "effective_depth_mm", "rho_tension")
    typed_columns: ClassVar[tuple[str, ...]] = (
        *(_B, _H, _D, "shear_span_mm", _FC, "rho_tension", "fy_mpa", "rho_web", "fyw_mpa", _S),
        *("axial_kn", "aggregate_mm", "load_plate_mm", "support_plate_mm"),
    )
    section_columns = ("width_mm", "effective_depth_mm")
    zero_inputs = ("axial_kn", "rho_web")
    companion_columns: ClassVar[tuple[str, ...]] = (
        *zero_inputs,
        "rho_tension",
        "rho_long",
        "depth_mm",
        "hoop_spacing_mm",
        "bar_modulus_mpa",
    )

    derivations = (
        *LinearMember.derivations,
        Derivation(
            "v_test_kn",
            "shear_stress_mpa",
            (_B, _D),
            lambda b, d: b * d / 1000,
            "v · b · d",
            caution="If the stress is over b j or b h, map it to shear_stress_bj_mpa or shear_stress_gross_mpa.",
        ),
        Derivation("v_test_kn", "shear_stress_bj_mpa", (_B, _D), lambda b, d: b * 7 / 8 * d / 1000, "τ · b · 7d/8"),
        Derivation("v_test_kn", "shear_stress_gross_mpa", (_B, _H), lambda b, h: b * h / 1000, "v · b · h"),
        Derivation(
            "v_test_kn",
            "shear_over_root_fc",
            (_B, _D, _FC),
            lambda b, d, fc: b * d * np.sqrt(fc) / 1000,
            "k · √fc · b · d",
        ),
        Derivation(
            "v_test_kn",
            "shear_over_root_fc_us",
            (_B, _D, _FC),
            lambda b, d, fc: b * d * np.sqrt(_MPA_PER_PSI * fc) / 1000,
            "k · √fc · b · d, in psi",
        ),
        Derivation("v_test_kn", "shear_over_fc", (_B, _D, _FC), lambda b, d, fc: b * d * fc / 1000, "k · fc · b · d"),
        Derivation("shear_span_mm", "a_over_d", (_D,), lambda d: d, "(a/d) · d"),
        Derivation("shear_span_mm", "a_over_h", (_H,), lambda h: h, "(a/h) · h"),
        Derivation("axial_kn", "axial_stress_mpa", (_B, _H), lambda b, h: b * h / 1000, "σ0 · b · h"),
        Derivation("axial_kn", "axial_ratio", (_B, _H, _FC), lambda b, h, fc: b * h * fc / 1000, "η · b · h · fc"),
        Derivation("rho_tension", "tension_area_mm2", (_B, _D), _reciprocal_product, "As / (b · d)"),
        Derivation(
            "rho_tension",
            "tension_bar_count",
            ("bar_diameter_mm", _B, _D),
            lambda bar, b, d: np.pi * bar**2 / 4 / (b * d),
            "n · π · db² / (4 · b · d)",
            in_design=False,
        ),
        Derivation("rho_compression", "compression_area_mm2", (_B, _D), _reciprocal_product, "As′ / (b · d)"),
        Derivation("rho_long", "long_area_mm2", (_B, _H), _reciprocal_product, "Ast / (b · h)"),
        Derivation("rho_web", "web_area_mm2", (_B, _S), _reciprocal_product, "Av / (b · s)"),
        Derivation("rho_web", "web_area_per_spacing", (_B,), lambda b: 1 / b, "(Av/s) / b"),
        Derivation("rho_web", "web_stress_mpa", ("fyw_mpa",), lambda fyw: 1 / fyw, "(ρw · fyw) / fyw"),
        Derivation(
            "rho_web",
            "hoop_legs",
            ("hoop_diameter_mm", _B, _S),
            lambda bar, b, s: np.pi * bar**2 / 4 / (b * s),
            "n · π · dw² / (4 · b · s)",
        ),
    )

    symbols = {
        **LinearMember.symbols,
        "b": Symbol("Width", "mm", lambda s: s.width),
        "h": Symbol("Overall depth", "mm", lambda s: s.depth),
        "d": Symbol("Effective depth", "mm", lambda s: s.effective_depth),
        "j": Symbol("Lever arm, 7d/8", "mm", lambda s: s.lever_arm),
        "a/d": Symbol("Shear span over effective depth", "", lambda s: s.span_ratio),
        "ρ": Symbol("Tension steel ratio", "", lambda s: s.rho_tension),
        "pt": Symbol("Tension steel ratio", "%", lambda s: 100 * s.rho_tension),
    }
    formula_symbols = {
        **LinearMember.formula_symbols,
        "b": (_B,),
        "h": (_H,),
        "d": (_D,),
        "j": (_D,),
        "Ag": (_B, _H),
        "ρ": ("rho_tension",),
        "pt": ("rho_tension",),
    }
    main_symbols = {"fc": "fc_mpa", "d": "effective_depth_mm", "a/d": "", "pt": "rho_tension"}
    further_inputs: ClassVar[tuple[str, ...]] = ("ρw·fyw", "η", "bar_modulus_mpa")
    trend_inputs = ("effective_depth_mm", "span_ratio")
    search_space = SearchSpace(
        area="b * d",
        factors=("fc", "pt", "a/d", "d", "b/d", "Ebar/200000"),
        easing=("a/d", "d/250", "load_plate_mm/d"),
        terms=(*WEB_TERMS, "rho_horizontal * fyh_mpa", "N/Ag"),
        rising=(*STEEL_AND_CONCRETE, "rho_web", "rho_horizontal", _B, "load_plate_mm"),
        falling=("shear_span_mm",),
    )

    random_inputs: ClassVar[tuple[practice.RandomInput, ...]] = (
        practice.CONCRETE,
        practice.in_column("d", "Effective depth", "d", _D, "rho_tension", "rho_compression"),
        practice.in_column("b", "Width", "b", _B, *_OVER_WIDTH),
        practice.bar_area("As", "Area of the main bars", *_MAIN_RATIOS),
        practice.MAIN_YIELD,
        practice.bar_area("Aw", "Area of the web steel", *_WEB_RATIOS),
        practice.WEB_YIELD,
        practice.bar_area("Ah", "Area of the horizontal web steel", "rho_horizontal"),
        practice.in_column("fyh", "Yield strength of the horizontal web steel", "fyw", "fyh_mpa"),
    )
    grid = (
        practice.Axis("d", practice.DEPTHS, is_size=True),
        practice.Axis("b", (150, 200, 300, 400, 600), {_B: 1, "core_width_mm": 1, "axial_kn": 1}, count=1),
        practice.STRENGTHS,
        practice.Axis("pt", practice.STEEL_PER_CENT, dict.fromkeys(_MAIN_RATIOS, 1)),
        practice.Axis("a/d", practice.SPAN_RATIOS, practice.SPANS),
    )

    first_models: ClassVar[tuple[str, ...]] = ("arakawa-mean", "en-1992-2004", "aci-318-19")
    example_formula = ("V = c * fc^p * b * d", "c = 0.3\np = 0.5")

    def gross_area(self, columns: Columns) -> Array:
        return columns["width_mm"] * columns["depth_mm"]

    def section_depth(self, columns: Columns) -> Array:
        return columns["effective_depth_mm"]

    def shear_area(self, columns: Columns) -> Array:
        return columns["width_mm"] * columns["effective_depth_mm"]

    def web_ratio(self, s: Specimens) -> Array:
        """ρw, which is NaN where the table gives only ρw fyw."""
        return (
            np.where(_has_only_web_stress(s), np.nan, s["rho_web"]) if "web_stress_mpa" in s.columns else s["rho_web"]
        )

    def gaps(self, s: Specimens) -> Iterator[Gap]:
        """Missing yield strengths, ρw fyw given only as a product, and a missing depth under axial force.

        The trial values only show whether a model's result depends on the input. They never enter a result.
        """
        yield self._gap_in_web_yield(s, s["rho_web"] > 0)
        trials: list[dict[str, Values]] = [
            {"rho_web": s["web_stress_mpa"] / fyw, "fyw_mpa": fyw} for fyw in (200.0, 1500.0)
        ]
        yield Gap("needs rho_web and fyw_mpa apart, and only their product is given", _has_only_web_stress(s), trials)
        where = (s["rho_horizontal"] > 0) & ~(s["fyh_mpa"] > 0)
        yield Gap("needs fyh_mpa where there is horizontal web steel", where, [{"fyh_mpa": 400.0}])
        where = (s.axial != 0) & np.isnan(s.depth)
        yield Gap("needs depth_mm where there is axial force", where, [{"depth_mm": s.effective_depth / 0.85}])

    def refuse(self, table: CheckedTable) -> None:
        """Also refuse an axial force or web steel that lacks what is needed to count it."""
        super().refuse(table)
        cause = say("A member with axial force needs its overall depth, which gives the axial stress.")
        table.refuse((np.abs(table["axial_kn"]) > 0) & ~table.given("depth_mm"), "depth_mm", cause)
        ordinary_hoops, cause = ~named_hoops(table), say("Web steel needs its yield strength.")
        table.refuse((table["rho_web"] > 0) & table.lacks("fyw_mpa") & ordinary_hoops, "fyw_mpa", cause)
        table.refuse((table["rho_horizontal"] > 0) & table.lacks("fyh_mpa"), "fyh_mpa", cause)
        if not (table.given("rho_web") | table.given("web_stress_mpa")).any():
            described = (table["fyw_mpa"] > 0) & ((table["hoop_spacing_mm"] > 0) | (table["hoop_diameter_mm"] > 0))
            cause = say(
                "The row describes stirrups but the table has no web steel ratio, so they would count as none. "
                "Give rho_web, or in a file their area Av and spacing."
            )
            table.refuse(described & ordinary_hoops, "rho_web", cause)

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        yield from super().warnings(table)
        unexplained = (
            table.blank("rho_web") & ~table.given("web_stress_mpa") & ~describes_web_steel(table) & ~named_hoops(table)
        )
        yield from table.warn(unexplained, "blank-web-ratio")
        yield from table.warn((table["web_stress_mpa"] > 0) & table.lacks("rho_web"), "web-steel-as-product")

    def contradictions(self, columns: Columns) -> dict[str, Array]:
        faces = columns["rho_tension"] + np.nan_to_num(columns["rho_compression"])
        too_much = faces * columns[_D] > 1.15 * columns["rho_long"] * columns[_H]
        return super().contradictions(columns) | {
            "The bars at the two faces are more than all the main bars.": too_much
        }

    def sketch(self, row: Mapping[str, Any]) -> Sketch:
        """The cross-section, with each layer of bars as a strip of the right area, since tables give no bar layout."""
        width, effective_depth = row["width_mm"], row["effective_depth_mm"]
        depth = row.get("depth_mm", effective_depth)
        notes = [
            say("The data gives steel ratios and no bar layout, so each layer is a strip of the right area and depth.")
        ]
        if "depth_mm" not in row:
            notes.append(say("The overall depth is not given, so the concrete is drawn down to the tension steel."))
        edge = min(depth - effective_depth or 0.1 * width, 0.2 * width)
        shapes = [Shape(*box(0, width, 0, depth), say("Concrete"), "concrete")]
        top_level = row.get("compression_depth_mm", depth - effective_depth)
        for ratio, level in ((row["rho_tension"], effective_depth), (row["rho_compression"], top_level)):
            if half_strip := ratio * width * effective_depth / (width - 2 * edge) / 2:
                strip = box(edge, width - edge, depth - level - half_strip, depth - level + half_strip)
                shapes.append(Shape(*strip, say("Main bars"), "main bars"))
        if row["rho_horizontal"]:
            ratio = 100 * row["rho_horizontal"]
            notes.append(say("The horizontal web steel, {ratio:.2f} %, is not drawn.", ratio=ratio))
        if row.get("rho_long", 0) * depth > 1.05 * (row["rho_tension"] + row["rho_compression"]) * effective_depth:
            ratio = 100 * row["rho_long"]
            notes.append(say("Not all of the main bars, {ratio:.2f} % of the section, are drawn.", ratio=ratio))
        if name := stirrups_in_words(row):
            stirrup = box(edge / 2, width - edge / 2, (depth - effective_depth) / 2, depth - edge / 2)
            shapes.append(Shape(*stirrup, name, "web steel", "dashed"))
        return Sketch((cross_section(shapes),), tuple(notes))
