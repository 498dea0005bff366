"""An interior column on a flat slab with no shear steel. The test value is the column's load."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.kinds.core import columns as shared
from calibrate.kinds.core import practice
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column, size
from calibrate.kinds.core.kind import Columns, Derivation, Kind, Symbol
from calibrate.kinds.core.linear import FROM_CUBES
from calibrate.kinds.core.refusals import refuse_large_force, refuse_small_load, refuse_swapped_depths
from calibrate.kinds.core.registry import register_kind
from calibrate.kinds.core.search_space import STEEL_AND_CONCRETE, SearchSpace
from calibrate.kinds.core.sketch import Shape, Sketch, View, box, polygon
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import Rectangular
from calibrate.messages import say
from calibrate.statements import Statement

SLAB = ("column_shape", "column_mm", "effective_depth_mm", "fc_mpa", "rho_tension")
"""The columns that most punching formulas need."""

_OTHER_JOINT_WORD = re.compile(
    r"(?i)\b(edge|corner|exterior|studs?|stirrups?|links|eccentric)\b|側柱|隅柱|外柱|边柱|角柱"
)
_OTHER_JOINT_HEADER = re.compile(
    r"(?i)shear.?(reinf|steel)|stud|stirrup|eccentric|moment|opening"
    r"|^(ρ|rho|p)_?s?[wv](?![a-z])|^A_?s?[wv](?![a-z])|^rho_web"
)


def is_circle(s: Specimens) -> Array:
    return s.text("column_shape") == "circle"


def other_side(s: Specimens) -> Array:
    """In mm: a rectangle's second side, and otherwise the first."""
    return np.where(s.text("column_shape") == "rectangle", s["column2_mm"], s["column_mm"])


def column_perimeter(s: Specimens) -> Array:
    """u0, the perimeter of the column in mm."""
    return _perimeter(is_circle(s), s["column_mm"], other_side(s))


def _perimeter(is_round: Array, side: Array, other: Array) -> Array:
    return np.where(is_round, np.pi * side, 2 * (side + other))


def _by_shape(shape: Array, *, circle: float, square: float) -> Array:
    """The factor for a circle (shape 1) or a square (2). It is NaN for a rectangle, which needs two sizes."""
    return np.select([shape == 1, shape == 2], [circle, square], np.nan)


def _nominal_stress(table: CheckedTable) -> Array:
    """The load over the section at d/2 from a square column, which is close enough for a plausibility check."""
    depth = table["effective_depth_mm"]
    return 1000 * table["v_test_kn"] / (4 * table["column_mm"] + np.pi * depth) / depth


def _is_other_joint(header: str, cells: Any) -> Array:
    """The rows in which a user's column shows what no formula here covers: an edge, shear steel, moment or opening."""
    if cells.dtype.kind in "fiu":
        return np.asarray(cells.fillna(0) != 0) & bool(_OTHER_JOINT_HEADER.search(header))
    texts = cells.dropna().astype(str).unique()
    is_about_other_joint = bool(_OTHER_JOINT_HEADER.search(header))
    matching = [
        text
        for text in texts
        if _OTHER_JOINT_WORD.search(text) or (is_about_other_joint and text.lower() in ("y", "yes", "true"))
    ]
    return np.asarray(cells.astype(str).isin(matching))


@register_kind
class Punching(Kind):
    name = "punching"
    marker = "column_mm"
    columns = (
        Column("column_shape", "Shape of the column", "text", choices=("circle", "square", "rectangle")),
        size("column_mm", "Diameter or side of the column", 10, usual=(40, 2000)),
        size("column2_mm", "Other side of a rectangular column", 10, zero=True, usual=(40, 3000)),
        size("support_span_mm", "Diameter or side of the line of support", 100, 50_000),
        size("column_radius_mm", "Radius of a round column", 5),
        size("support_radius_mm", "Radius of the line of support", 50, 25_000),
        shared.EFFECTIVE_DEPTH,
        shared.DEPTH,
        shared.TENSION_RATIO,
        shared.CONCRETE_STRENGTH,
        shared.MAIN_YIELD,
        shared.BAR_MODULUS,
        shared.AGGREGATE,
    )
    required = SLAB
    typed_columns = (*SLAB, "column2_mm", "support_span_mm", "fy_mpa", "aggregate_mm")
    companion_columns = ("column2_mm", "support_span_mm", "fy_mpa", "depth_mm")
    headers = {
        "column_shape": (
            *("shape", "column type", "column section", "column geometry", "loaded area shape", "Stütze"),
            *("柱形状", "柱の形状", "柱截面形状", "기둥 형상"),
        ),
        "column_mm": (
            *("c", "c1", "bc", "dc", "column size", "column width", "column side", "column diameter"),
            *("column dimension", "loaded area", "柱幅", "柱寸法", "載荷板径", "柱边长", "柱宽", "기둥 크기"),
        ),
        "column_perimeter_mm": ("u0", "column perimeter", "perimeter of the column"),
        "column_area_mm2": ("Acol", "column area", "area of the column", "loaded area"),
        "column2_mm": ("c2", "column depth", "column length"),
        "support_span_mm": ("support diameter", "support size", "span", "slab span", "2rs", "支持スパン", "支承跨度"),
        "column_radius_mm": ("rc",),
        "support_radius_mm": ("rs", "rq"),
        "depth_mm": ("slab thickness", "slab depth", "板厚", "スラブ厚"),
        "v_test_kn": ("Pu", "Ptest", "Pexp", "VR", "failure load", "punching load", "punching strength", "押抜き耐力"),
    }
    derivations = (
        FROM_CUBES,
        Derivation("column_mm", "column_radius_mm", (), lambda: np.array(2.0), "2 · rc"),
        Derivation(
            "column_mm",
            "column_perimeter_mm",
            ("column_shape",),
            lambda shape: _by_shape(shape, circle=1 / np.pi, square=1 / 4),
            "u0 / 4, or u0 / π for a circle",
        ),
        Derivation(
            "column_mm",
            "column_area_mm2",
            ("column_area_mm2", "column_shape"),
            lambda area, shape: _by_shape(shape, circle=2 / np.sqrt(np.pi), square=1) / np.sqrt(area),
            "√A, or 2 √(A/π) for a circle",
        ),
        Derivation("support_span_mm", "support_radius_mm", (), lambda: np.array(2.0), "2 · rs"),
    )
    choice_words = {
        "column_shape": {
            "circle": ("C", "circular", "round", "rund", "kreisförmig", "円", "円形", "圆形", "원형"),
            "square": ("S", "quadratisch", "正方形", "方形", "정사각형"),
            "rectangle": ("R", "rechteckig", "rectangular", "rect", "長方形", "矩形", "직사각형"),
        }
    }

    symbols = {
        **{name: Rectangular.symbols[name] for name in ("d", "h", "fc", "fy", "ρ", "pt")},
        "c1": Symbol("Diameter or side of the column", "mm", lambda s: s["column_mm"]),
        "u0": Symbol("Perimeter of the column", "mm", column_perimeter),
        "rs": Symbol("Half the support span", "mm", lambda s: s["support_span_mm"] / 2),
    }
    formula_symbols = {
        **{name: Rectangular.formula_symbols[name] for name in ("d", "h", "fc", "fy", "ρ", "pt")},
        "c1": ("column_mm",),
        "u0": ("column_mm",),
        "rs": ("support_span_mm",),
    }
    main_symbols = {"fc": "fc_mpa", "d": "effective_depth_mm", "pt": "rho_tension", "c1": "column_mm"}
    further_inputs = ("slenderness", "bar_modulus_mpa")
    derived = {
        "perimeter_ratio": Symbol(
            "Column perimeter over effective depth", "", lambda s: column_perimeter(s) / s.effective_depth
        ),
        "slenderness": Symbol(
            "Half the support span over effective depth", "", lambda s: s["support_span_mm"] / 2 / s.effective_depth
        ),
    }
    trend_inputs = ("effective_depth_mm", "rho_tension", "perimeter_ratio")
    search_space = SearchSpace(
        area="u0 * d",
        factors=("fc", "pt", "fy", "d", "u0/d", "rs/d", "Ebar/200000"),
        easing=("rs/d", "d/250", "10 * d/u0"),
        rising=(*STEEL_AND_CONCRETE, "column_mm", "effective_depth_mm"),
        falling=("support_span_mm",),
    )
    random_inputs = (
        practice.CONCRETE,
        practice.in_column("d", "Effective depth", "d", "effective_depth_mm", "rho_tension"),
        practice.in_column("c1", "Diameter or side of the column", "b", "column_mm", "column_radius_mm", power=1),
        practice.in_column("c2", "Other side of a rectangular column", "b", "column2_mm"),
        practice.bar_area("As", "Area of the main bars", "rho_tension"),
        practice.MAIN_YIELD,
    )
    grid = (
        practice.Axis("d", practice.DEPTHS, is_size=True),
        practice.STRENGTHS,
        practice.Axis("pt", practice.STEEL_PER_CENT, {"rho_tension": 1}),
    )
    first_models = ("punching-csct", "punching-en-1992-2023", "punching-aci-318-19")
    example_formula = ("V = c * fc^p * (u0 + 3.14 * d) * d", "c = 0.5\np = 0.5")

    @property
    def essential(self) -> tuple[str, ...]:
        return "column_mm", "effective_depth_mm", "fc_mpa"

    @property
    def size_columns(self) -> tuple[str, ...]:
        return "effective_depth_mm", "column_mm", "column2_mm"

    def main_sizes(self, table: Any) -> list[Array]:
        """The depth and the column's perimeter, since some compilers give a square of the same perimeter."""
        depth, side, other = super().main_sizes(table)
        is_round = table.reindex(columns=["column_shape"])["column_shape"].isin(["circle"]).to_numpy()
        return [depth, _perimeter(is_round, side, np.where(other > 0, other, side))]

    def section_depth(self, columns: Columns) -> Array:
        return columns["effective_depth_mm"]

    def no_value(self, s: Specimens) -> dict[str, Array]:
        return {"needs column2_mm where the column is a rectangle": ~np.isnan(s["column_mm"]) & np.isnan(other_side(s))}

    def refuse(self, table: CheckedTable) -> None:
        """Refuse sizes that contradict each other or the column's shape, and loads that must be in another unit."""
        first, second = table["column_mm"], table["column2_mm"]
        refuse_swapped_depths(table)
        if "column_shape" in table.cells:
            shapes = table.cells["column_shape"]
            cause = say("A rectangular column needs its other side.")
            table.refuse(shapes.isin(["rectangle"]).to_numpy() & ~(second > 0), "column2_mm", cause)
            cause = say("The column has two different sides, so its shape must be rectangle.")
            has_one_side = shapes.isin(["circle", "square"]).to_numpy()
            table.refuse(has_one_side & (second > 0) & (np.abs(second / first - 1) > 0.02), "column_shape", cause)
        cause = say("The supports lie within the column. Check the units.")
        table.refuse(table["support_span_mm"] <= np.fmax(first, second), "support_span_mm", cause)
        stress, fc = _nominal_stress(table), table["fc_mpa"]
        refuse_large_force(table, stress > np.maximum(fc, 15), "v_test_kn")
        refuse_small_load(table, stress < 0.005 * np.sqrt(fc))

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        """Unusual loads and depths, and signs in the user's extra columns that a joint is not a plain interior one."""
        relative = _nominal_stress(table) / np.sqrt(table["fc_mpa"])
        yield from table.warn((relative < 0.08) | (relative > 2), "unusual-peak-shear")
        yield from table.warn(table["effective_depth_mm"] < table["depth_mm"] / 2, "shallow-effective-depth")
        if "column_shape" in table.cells:
            is_rectangle = table.cells["column_shape"].isin(["rectangle"]).to_numpy()
            yield from table.warn(is_rectangle & (table["column_mm"] == table["column2_mm"]), "rectangle-equal-sides")
        for name in table.cells.columns.difference([column.name for column in self.all_columns]):
            yield from table.warn(_is_other_joint(name, table.cells[name]), "other-slab-joint", header=name)

    def sketch(self, row: Mapping[str, Any]) -> Sketch:
        """A section through the column, and a plan with the control perimeter at d/2, whose corners are rounded."""
        side, effective_depth = row["column_mm"], row["effective_depth_mm"]
        shape, depth = row.get("column_shape", "square"), row.get("depth_mm", effective_depth)
        second_side = row.get("column2_mm", side) if shape == "rectangle" else side
        half_span = row.get("support_span_mm", max(side, second_side) + 8 * effective_depth) / 2
        outline = (
            polygon(side / 2) if shape == "circle" else box(-side / 2, side / 2, -second_side / 2, second_side / 2)
        )
        across, along = polygon(effective_depth / 2)
        if shape == "circle":
            perimeter = polygon((side + effective_depth) / 2)
        else:
            perimeter = across + np.sign(across) * side / 2, along + np.sign(along) * second_side / 2
        plan = [
            Shape(outline[0], outline[1], say("Column"), "concrete"),
            Shape(*perimeter, say("Perimeter at d/2"), "web steel", "dashed"),
        ]
        half_strip = row.get("rho_tension", 0) * effective_depth / 2
        section = [
            Shape(*box(-half_span, half_span, 0, depth), say("Concrete"), "concrete"),
            Shape(*box(-side / 2, side / 2, -depth, 0), say("Column"), "concrete"),
            Shape(
                *box(-half_span, half_span, effective_depth - half_strip, effective_depth + half_strip),
                say("Main bars"),
                "main bars",
            ),
        ]
        notes = [say("The slab is drawn to its line of support, and the column's length is not to scale.")]
        if "support_span_mm" not in row:
            notes = [say("The support span is not given, so the slab's width is not to scale.")]
        views = (
            View("section", say("Section through the column"), say("Width (mm)"), say("Height (mm)"), tuple(section)),
            View("plan", say("Plan of the column"), say("Width (mm)"), say("Length (mm)"), tuple(plan)),
        )
        return Sketch(views, tuple(notes))
