"""Structural walls, loaded in their own plane."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.kinds.core import columns as shared
from calibrate.kinds.core import practice
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column, size, steel_ratio, yield_strength
from calibrate.kinds.core.kind import Columns, Derivation, Kind, Symbol
from calibrate.kinds.core.linear import FROM_CUBES, LinearMember
from calibrate.kinds.core.refusals import refuse_large_force, refuse_small_load
from calibrate.kinds.core.registry import register_kind
from calibrate.kinds.core.search_space import SearchSpace
from calibrate.kinds.core.sketch import Shape, Sketch, View, box
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.statements import Statement

_T, _L, _H, _FC, _AG = "thickness_mm", "wall_length_mm", "wall_height_mm", "fc_mpa", "gross_area_mm2"
WALL = (_T, _L, _H, _FC, "web_horizontal_mpa")
"""The columns that most wall formulas need."""

_TF, _BF = "flange_thickness_mm", "flange_width_mm"
_NO_FLANGES = "That holds for a wall with no flanges or thickened ends."
_ONE_STEEL = "That holds if all the bars are of one steel."


def _steel_stress_column(name: str, label: str, usual: float, **facts: Any) -> Column:
    return Column(name, label, "stress", 0, 250, usual=(0, usual), **facts)


# For each set of bars: its letter, its ρ fy, its ratio and its yield strength.
_BARS = {
    "vertical web steel": ("v", "web_vertical_mpa", "rho_vertical", "fy_vertical_mpa"),
    "horizontal web steel": ("h", "web_horizontal_mpa", "rho_horizontal", "fyh_mpa"),
    "boundary's bars": ("b", "boundary_vertical_mpa", "rho_boundary", "fy_boundary_mpa"),
}


def _random_inputs() -> Iterator[practice.RandomInput]:
    """A wall's random variables: fc, the thickness, and the area and yield strength of each set of bars.

    Flanges scale with the web's thickness. The bars do not, so their ratios and ρ fy vary inversely with it.
    """
    yield practice.CONCRETE
    steel = {column: -1.0 for _, product, ratio, _ in _BARS.values() for column in (product, ratio)}
    yield practice.RandomInput("tw", "Thickness of the web", "b", {_T: 1, _AG: 1, "boundary_area_mm2": 1, **steel}, _T)
    for bars, (letter, product, ratio, strength) in _BARS.items():
        yield practice.bar_area(f"A{letter}", f"Area of the {bars}", product, ratio)
        words, powers = f"Yield strength of the {bars}", {product: 1.0, strength: 1.0}
        rule = "fyw" if letter == "h" else "fy"
        yield practice.RandomInput(f"fy{letter}", words, rule, powers, otherwise=practice.PRODUCT_YIELD_MPA)


def web_area(columns: Columns) -> Array:
    """t l in mm²."""
    return columns[_T] * columns[_L]


def _aspect_ratio(s: Specimens) -> Array:
    return s[_H] / s[_L]


@register_kind
class Wall(Kind):
    name = "wall"
    marker = _L
    columns = (
        size(_T, "Thickness of the web", 10, 3000, usual=(15, 1000)),
        size(_L, "Length of the wall", 100, 50_000, usual=(300, 15_000)),
        size(_H, "Height of the wall", 100, 200_000),
        shared.SHEAR_SPAN,
        shared.CONCRETE_STRENGTH,
        shared.AXIAL_FORCE,
        Column(_AG, "Area of the whole section", "area", 1000, 1e8, absent="t l"),
        Column("boundary_area_mm2", "Area of one boundary element", "area", 100, 1e8, zero=True),
        _steel_stress_column("web_vertical_mpa", "ρ fy of the web's vertical bars", 25),
        _steel_stress_column("web_horizontal_mpa", "ρ fy of the web's horizontal bars", 25),
        _steel_stress_column("boundary_vertical_mpa", "ρ fy of the boundary's bars", 120),
        _steel_stress_column("boundary_hoop_mpa", "ρ fy of the boundary's hoops", 60),
        steel_ratio("rho_vertical", "Vertical web steel ratio", 0.06),
        yield_strength("fy_vertical_mpa", "Yield strength of the vertical web steel"),
        shared.MAIN_YIELD,
        shared.HORIZONTAL_RATIO,
        shared.HORIZONTAL_YIELD,
        steel_ratio("rho_boundary", "Steel ratio of the boundary element", 0.12),
        yield_strength("fy_boundary_mpa", "Yield strength of the boundary's bars"),
        Column("height_over_length", "Height over length", "number", 0.05, 50),
    )
    required = (*WALL, "web_vertical_mpa")
    typed_columns = (
        *required,
        "shear_span_mm",
        "axial_kn",
        "gross_area_mm2",
        "boundary_area_mm2",
        "boundary_vertical_mpa",
    )
    web_column = "web_horizontal_mpa"
    zero_inputs = ("axial_kn",)
    companion_columns = ("axial_kn", "web_vertical_mpa", "web_horizontal_mpa", "boundary_vertical_mpa")
    headers = {
        _T: ("t", "tw", "bw", "wall thickness", "web thickness", "壁厚", "墙厚", "벽 두께"),
        _L: ("lw", "length of wall", "壁長さ", "壁長", "墙长", "벽 길이"),
        _H: ("hw", "height", "壁高さ", "壁高", "墙高", "벽 높이"),
        _AG: ("Ag", "section area", "全断面積"),
        "boundary_area_mm2": ("Ab", "Abe"),
        _TF: ("tf", "flange thickness", _TF),
        _BF: ("bf", "flange width", _BF),
        "web_vertical_mpa": ("wv", "ρl fyl", "ρv fyv", "ρv fy", "ρwv fyv", "ρvw fyvw", "ρwv fywv"),
        "web_horizontal_mpa": ("wh", "ρt fyt", "ρh fyh", "ρh fy", "ρwh fyh", "ρhw fyhw", "ρwh fywh"),
        "boundary_vertical_mpa": ("ρbl fybl", "ρb fyb", "ρbe fybe"),
        "boundary_hoop_mpa": ("ρsh fysh",),
        "rho_vertical": (
            "ρv",
            "ρl",
            "ρwv",
            "ρvw",
            "vertical reinforcement ratio",
            "縦筋比",
            "竖向配筋率",
            "竖向分布筋配筋率",
        ),
        "fy_vertical_mpa": ("fyv", "fyl", "fywv", "fyvw", "縦筋降伏強度"),
        "rho_horizontal": ("ρt", "ρhw", "horizontal reinforcement ratio", "横筋比", "水平配筋率", "水平分布筋配筋率"),
        "fyh_mpa": ("fyt", "fywh", "fyhw", "横筋降伏強度"),
        # Beside ρv and fyv, the longitudinal bars are those of the boundary.
        "rho_boundary": ("ρb", "ρbe", "ρbl", "ρl"),
        "fy_boundary_mpa": ("fyb", "fybe", "fybl", "fyl"),
        "height_over_length": ("hw/lw", "h/l", "aspect ratio", "高宽比"),
        "a_over_h": ("M/Vlw", "M/Vl", "M/Ql", "M/QD", "a/lw", "shear span ratio", "せん断スパン比", "剪跨比"),
    }
    derivations = (
        FROM_CUBES,
        Derivation("boundary_area_mm2", _TF, (_BF,), lambda width: width, "tf · bf", otherwise=np.zeros_like),
        Derivation(
            _AG,
            _BF,
            (_BF, _TF, _T, _L),
            lambda width, flange, web, length: 2 * flange + web * (length - 2 * flange) / width,
            "2 · tf · bf + t · (l − 2 · tf)",
            caution="That holds for a flange at each end, with tf measured along the wall and within its length.",
            otherwise=lambda width, flange, web, length: web * length,
        ),
        Derivation(_H, "height_over_length", (_L,), lambda length: length, "(hw/l) · l"),
        Derivation("boundary_vertical_mpa", "rho_boundary", ("fy_boundary_mpa",), lambda fy: fy, "ρb · fyb"),
        Derivation("shear_span_mm", "a_over_h", (_L,), lambda length: length, "(a/l) · l"),
        Derivation("axial_kn", "axial_ratio", (_AG, _FC), lambda area, fc: area * fc / 1000, "η · Ag · fc"),
        Derivation("axial_kn", "axial_stress_mpa", (_AG,), lambda area: area / 1000, "σ0 · Ag"),
        Derivation(
            "axial_kn",
            "axial_ratio",
            (_T, _L, _FC),
            lambda t, length, fc: t * length * fc / 1000,
            "η · t · l · fc",
            caution=_NO_FLANGES,
        ),
        Derivation(
            "axial_kn",
            "axial_stress_mpa",
            (_T, _L),
            lambda t, length: t * length / 1000,
            "σ0 · t · l",
            caution=_NO_FLANGES,
        ),
        Derivation("web_vertical_mpa", "rho_vertical", ("fy_vertical_mpa",), lambda fy: fy, "ρv · fyv"),
        Derivation("web_horizontal_mpa", "rho_horizontal", ("fyh_mpa",), lambda fy: fy, "ρh · fyh"),
        Derivation("web_vertical_mpa", "rho_vertical", ("fy_mpa",), lambda fy: fy, "ρv · fy", caution=_ONE_STEEL),
        Derivation("web_horizontal_mpa", "rho_horizontal", ("fy_mpa",), lambda fy: fy, "ρh · fy", caution=_ONE_STEEL),
    )

    symbols = {
        **{name: LinearMember.symbols[name] for name in ("Ag", "a", "fc", "N", "η")},
        "tw": Symbol("Thickness of the web", "mm", lambda s: s[_T]),
        "lw": Symbol("Length of the wall", "mm", lambda s: s[_L]),
        "hw": Symbol("Height of the wall", "mm", lambda s: s[_H]),
        "hw/lw": Symbol("Height over length", "", _aspect_ratio),
        "a/lw": Symbol("Shear span over length", "", lambda s: s.span_ratio),
        "wv": Symbol("ρ fy of the web's vertical bars", "MPa", lambda s: s["web_vertical_mpa"]),
        "wh": Symbol("ρ fy of the web's horizontal bars", "MPa", lambda s: s["web_horizontal_mpa"]),
    }
    formula_symbols = {
        **{name: LinearMember.formula_symbols[name] for name in ("a", "fc", "N")},
        **{"tw": (_T,), "lw": (_L,), "hw": (_H,), "Ag": (_T, _L)},
        **{"wv": ("web_vertical_mpa",), "wh": ("web_horizontal_mpa",)},
    }
    main_symbols = {"fc": _FC, "lw": _L, "hw/lw": "", "wh": "web_horizontal_mpa"}
    further_inputs = ("wv", "η", "a/lw", "flange_ratio", "boundary_vertical_mpa")
    derived = {
        "aspect_ratio": Symbol("Height over length", "", _aspect_ratio),
        "flange_ratio": Symbol("Whole section over the web's area", "", lambda s: s.gross_area / web_area(s)),
        **{name: LinearMember.derived[name] for name in ("span_ratio", "axial_ratio")},
    }
    trend_inputs = ("aspect_ratio", "axial_ratio", "web_horizontal_mpa")
    search_space = SearchSpace(
        area="tw * lw",
        factors=("fc", "a/lw", "lw", "Ag/(tw * lw)"),
        easing=("a/lw", "lw/1000"),
        terms=("wh", "wv", "boundary_vertical_mpa * boundary_area_mm2/(tw * lw)", "N/(tw * lw)"),
        rising=(_FC, "web_horizontal_mpa", "web_vertical_mpa", "boundary_vertical_mpa", "gross_area_mm2"),
        falling=("shear_span_mm",),
    )
    random_inputs = tuple(_random_inputs())
    grid = (
        practice.Axis("tw", (150, 200, 250, 300), is_size=True, count=2),
        practice.STRENGTHS,
        practice.Axis("hw/lw", (0.5, 0.75, 1, 1.5, 2, 3), {_H: 1, "shear_span_mm": 1, "height_over_length": 1}),
        practice.Axis("wh", (1, 1.5, 2, 3, 4, 6), {"web_horizontal_mpa": 1, "rho_horizontal": 1}),
    )
    first_models = ("wall-asce-43", "wall-aci-318-19")
    example_formula = ("V = (c * sqrt(fc) + k * wh) * tw * lw", "c = 0.3\nk = 0.5")

    @property
    def same_test(self) -> tuple[str, ...]:
        return _L, _T, _H, _FC, self.test_column

    @property
    def size_columns(self) -> tuple[str, ...]:
        return _L, _T

    @property
    def essential(self) -> tuple[str, ...]:
        return _T, _L, _FC

    def gross_area(self, columns: Columns) -> Array:
        return np.where(np.isnan(columns[_AG]), web_area(columns), columns[_AG])

    def section_depth(self, columns: Columns) -> Array:
        return columns[_L]

    def refuse(self, table: CheckedTable) -> None:
        """Refuse sizes that contradict each other, and forces so extreme that their unit must be wrong."""
        table.refuse(table[_T] > table[_L], _T, say("The wall is thicker than it is long. Are the two swapped?"))
        share = table[_AG] / web_area(table)
        cause = say("It is outside a half to 20 times the thickness times the length. Check its unit.")
        table.refuse((share < 0.5) | (share > 20), _AG, cause)
        cause = say("It is more than the whole section. Check its unit.")
        table.refuse(table["boundary_area_mm2"] > table[_AG], "boundary_area_mm2", cause)
        stress, fc = 1000 * table["v_test_kn"] / web_area(table), table[_FC]
        refuse_large_force(table, 1000 * np.abs(table["axial_kn"]) / self.gross_area(table) > 2 * fc, "axial_kn")
        refuse_large_force(table, stress > np.maximum(1.5 * fc, 15), "v_test_kn")
        refuse_small_load(table, stress < 0.002 * np.sqrt(fc))

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        """Unusual or missing forces, and a ρ fy under 0.1 MPa, which is probably the ratio ρ alone."""
        stress, fc = 1000 * table["v_test_kn"] / web_area(table), table[_FC]
        yield from table.warn((stress > 0.6 * fc) | (stress < 0.03 * np.sqrt(fc)), "unusual-peak-shear")
        yield from table.warn(table["axial_kn"] < 0, "axial-tension")
        yield from table.warn(table.blank("axial_kn"), "blank-axial-force")
        for column in ("web_vertical_mpa", "web_horizontal_mpa"):
            yield from table.warn((table[column] > 0) & (table[column] < 0.1), "ratio-for-stress", column=column)
        if "axial_kn" not in table.cells:
            yield Statement("no-axial-column")

    def contradictions(self, columns: Columns) -> dict[str, Array]:
        return {
            "The whole section is smaller than the thickness times the length.": (
                columns[_AG] < 0.98 * web_area(columns)
            ),
            "Two boundary elements would be larger than the whole section.": (
                2 * columns["boundary_area_mm2"] > 1.02 * columns[_AG]
            ),
        }

    def sketch(self, row: Mapping[str, Any]) -> Sketch:
        thickness, length = row[_T], row[_L]
        height = row.get(_H, length)
        face = [Shape(*box(0, length, 0, height), say("Concrete"), "concrete")]
        if "shear_span_mm" in row:
            level = [row["shear_span_mm"]] * 2
            face.append(Shape([0, length], level, say("Shear span above the base"), "main bars", "dashed"))
        web = Shape(*box(0, length, 0, thickness), say("Concrete"), "concrete")
        notes = [say("The data gives no layout of the bars, so they are not drawn.")]
        if (extra := row.get(_AG, 0) / (thickness * length) - 1) > 0.02:
            notes.append(
                say(
                    "Flanges or thickened ends add {share:.0f} % to this section. Their shape is not given.",
                    share=100 * extra,
                )
            )
        views = (
            View("elevation", say("Elevation"), say("Length (mm)"), say("Height (mm)"), tuple(face)),
            View("section", say("Cross-section of the web"), say("Length (mm)"), say("Width (mm)"), (web,)),
        )
        return Sketch(views, tuple(notes))
