"""What beams and columns of any section share: a shear span, an axial force and web steel."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from calibrate.arrays import Array, Mask
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.design_columns import DESIGNED_FAMILY
from calibrate.kinds.core.kind import Columns, Derivation, Gap, Kind, Symbol
from calibrate.kinds.core.refusals import refuse_large_force, refuse_small_load, refuse_swapped_depths
from calibrate.messages import say
from calibrate.statements import Statement

if TYPE_CHECKING:
    from calibrate.kinds.core.specimens import Specimens

# High values that are assumed for main bars that the table does not describe.
_MOST_STEEL = 0.08
_STRONG_STEEL_MPA = 700.0

_AXIAL_RATIO = Symbol("Axial force ratio, N/(Ag fc)", "", lambda s: s.axial_stress / s.fc)

FROM_CUBES = Derivation(
    "fc_mpa",
    "fc_cube_mpa",
    (),
    lambda: np.array(0.8),
    "0.8 · fcu",
    caution="That is a usual ratio of cylinder to cube strength; the true one varies with the concrete.",
)


def named_hoops(table: CheckedTable) -> Mask:
    """Rows whose hoops are left to a design: a named product, or stirrups that are yet to be sized."""
    return table.given("hoop_bar") | table.given("product") | ("design_shear_kn" in table.cells or table.is_design)


def describes_web_steel(table: CheckedTable) -> Mask:
    """Rows that give a yield strength, spacing or diameter of web steel, and so presumably have some."""
    return (table["fyw_mpa"] > 0) | (table["hoop_spacing_mm"] > 0) | (table["hoop_diameter_mm"] > 0)


class LinearMember(Kind):
    """A subclass gives the section: its columns, its geometry and its web steel."""

    family = DESIGNED_FAMILY
    section_columns: ClassVar[tuple[str, ...]]

    derivations: ClassVar[tuple[Derivation, ...]] = (
        Derivation(
            "v_test_kn",
            "total_load_kn",
            (),
            lambda: np.array(0.5),
            "P / 2",
            caution="That holds for a simply supported member that is loaded symmetrically.",
        ),
        FROM_CUBES,
    )

    symbols: ClassVar[Mapping[str, Symbol]] = {
        "Ag": Symbol("Gross area", "mm²", lambda s: s.gross_area),
        "a": Symbol("Shear span", "mm", lambda s: s.shear_span),
        "fc": Symbol("Concrete strength", "MPa", lambda s: s.fc),
        "fy": Symbol("Yield strength of the main bars", "MPa", lambda s: s.fy),
        "Ebar": Symbol("Modulus of the main bars", "MPa", lambda s: s["bar_modulus_mpa"]),
        "pg": Symbol("Ratio of all main bars", "%", lambda s: 100 * s.rho_long),
        "ρw": Symbol("Web steel ratio", "", lambda s: s.rho_web),
        "pw": Symbol("Web steel ratio", "%", lambda s: 100 * s.rho_web),
        "fyw": Symbol("Yield strength of the web steel", "MPa", lambda s: s.fyw),
        "s": Symbol("Hoop spacing", "mm", lambda s: s.hoop_spacing),
        "N": Symbol("Axial force, positive in compression", "N", lambda s: s.axial),
        "ρw·fyw": Symbol("Web steel ratio times its yield strength", "MPa", lambda s: s.web_stress),
        "η": _AXIAL_RATIO,
    }
    formula_symbols: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "a": ("shear_span_mm",),
        "fc": ("fc_mpa",),
        "fy": ("fy_mpa",),
        "Ebar": ("bar_modulus_mpa",),
        "pg": ("rho_long",),
        "ρw": ("rho_web",),
        "pw": ("rho_web",),
        "fyw": ("fyw_mpa",),
        "s": ("hoop_spacing_mm",),
        "N": ("axial_kn",),
    }
    derived: ClassVar[Mapping[str, Symbol]] = {
        "span_ratio": Symbol("Shear span ratio, a/d or a/D", "", lambda s: s.span_ratio),
        "axial_ratio": _AXIAL_RATIO,
        "web_stress_mpa": Symbol("Web steel, ρw fyw", "MPa", lambda s: s.web_stress),
    }

    @property
    def same_test(self) -> tuple[str, ...]:
        return *self.section_columns, "shear_span_mm", "fc_mpa", "v_test_kn"

    @property
    def size_columns(self) -> tuple[str, ...]:
        return self.section_columns

    @property
    def essential(self) -> tuple[str, ...]:
        return *self.section_columns, "fc_mpa"

    @property
    def own_columns(self) -> set[str]:
        """Only two columns, so that a file of members to design has them too."""
        return {"fc_mpa", self.section_columns[0]}

    @property
    def fingerprinted(self) -> tuple[str, ...]:
        """Saved calibrations hold fingerprints made from these columns, so they must never change."""
        return "v_test_kn", "fc_mpa", "shear_span_mm"

    def shear_area(self, columns: Columns) -> Array:
        """The area in mm² over which a peak shear is judged to be plausible."""
        return self.gross_area(columns)

    def _gap_in_web_yield(self, s: "Specimens", has_web_steel: Mask) -> Gap:
        """The rows with web steel but no yield strength. A named hoop product is exempt, since its models know fyw."""
        has_no_product = s.lacks("hoop_bar") & s.lacks("product")
        where = has_web_steel & has_no_product & ~(s.fyw > 0) & ~(s["web_stress_mpa"] > 0)
        return Gap("needs fyw_mpa where there is web steel", where, [{"fyw_mpa": 200.0}, {"fyw_mpa": 1500.0}])

    def refuse(self, table: CheckedTable) -> None:
        self._refuse_depths(table)
        span_ratio = table["shear_span_mm"] / self.section_depth(table)
        cause = say("The shear span is outside 0.1 to 100 times the depth. Is it in another unit, or is it a/d?")
        table.refuse((span_ratio < 0.1 - 1e-12) | (span_ratio > 100), "shear_span_mm", cause)
        self._refuse_forces(table)

    def _refuse_depths(self, table: CheckedTable) -> None:
        """Refuse depths that contradict each other. A design file may mix shapes, so every shape is checked."""
        d, h = table["effective_depth_mm"], table["depth_mm"]
        refuse_swapped_depths(table)
        cause = say("It is less than a fifth of the overall depth, depth_mm. Are they in different units?")
        table.refuse(d < h / 5, "effective_depth_mm", cause)
        cause = say("The compression steel must lie above the tension steel: measure it from the compression face.")
        table.refuse(table["compression_depth_mm"] >= table["effective_depth_mm"], "compression_depth_mm", cause)

    def _refuse_forces(self, table: CheckedTable) -> None:
        """Refuse forces so far from what the section could carry that their unit must be wrong.

        The axial limits are about 1.5 times the squash load and the bars' yield force. All the limits are loose on
        purpose: `warnings` reports what is merely unusual.
        """
        stress, fc = 1000 * table["axial_kn"] / self.gross_area(table), table["fc_mpa"]
        ratio = np.where(table["rho_long"] > 0, table["rho_long"], _MOST_STEEL)
        steel = ratio * np.nan_to_num(table["fy_mpa"], nan=_STRONG_STEEL_MPA)
        refuse_large_force(table, (stress > 1.5 * (fc + steel)) | (-stress > 1.5 * steel + 0.1 * fc), "axial_kn")
        refuse_large_force(table, self._shear_stress(table) > np.maximum(1.5 * fc, 15), "v_test_kn")
        refuse_small_load(table, self._shear_stress(table) < 0.002 * np.sqrt(fc))

    def contradictions(self, columns: Columns) -> dict[str, Array]:
        # The span of a cantilever reaches beyond its clear length to the actuator, but not far.
        too_long = columns["shear_span_mm"] > 1.1 * columns["clear_length_mm"] + self.section_depth(columns)
        return {"The shear span is longer than the member.": too_long}

    def _shear_stress(self, table: CheckedTable) -> Array:
        return 1000 * table["v_test_kn"] / self.shear_area(table)

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        """Proportions and forces that are possible but rare in tests, and web steel that the models would not count."""
        span_ratio = table["shear_span_mm"] / self.section_depth(table)
        axial_ratio = 1000 * table["axial_kn"] / self.gross_area(table) / table["fc_mpa"]
        stress, fc = self._shear_stress(table), table["fc_mpa"]
        yield from table.warn((span_ratio < 0.25) | (span_ratio > 15), "unusual-span")
        yield from table.warn(table["effective_depth_mm"] < table["depth_mm"] / 2, "shallow-effective-depth")
        yield from table.warn(table["axial_kn"] < 0, "axial-tension")
        yield from table.warn(axial_ratio > 1, "large-axial-force")
        yield from table.warn((axial_ratio > 0) & (axial_ratio < 0.001), "tiny-axial-force")
        yield from table.warn((stress > 0.6 * fc) | (stress < 0.03 * np.sqrt(fc)), "unusual-peak-shear")
        yield from table.warn(table.blank("axial_kn"), "blank-axial-force")

        steel, named = self.web_column, named_hoops(table)
        yield from table.warn(
            table.lacks(steel) & table.lacks("web_stress_mpa") & describes_web_steel(table) & ~named,
            "web-steel-unused",
            column=steel,
        )
        if not table.is_design:
            incomplete = ~table.given(steel) | ((table[steel] > 0) & table.lacks("fyw_mpa"))
            yield from table.warn(named & incomplete, "hoops-by-name-alone", column=steel)
