"""The targets: what a column of a file can be read as, either a stored column or a quantity that one follows from."""

from calibrate.kinds.core.column import Column
from calibrate.kinds.core.design_columns import DESIGN, DESIGNED_FAMILY
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS, OfAllKinds, all_kinds, cached_for_kinds
from calibrate.reader.base.options import KEEP
from calibrate.reader.base.units import units_of

INDIRECT = (
    Column("a_over_d", "Shear span over effective depth", "number"),
    Column("a_over_h", "Shear span over overall depth or diameter", "number"),
    Column("axial_ratio", "Axial force over gross area and concrete strength", "ratio", default=0),
    Column("axial_stress_mpa", "Axial force over gross area", "stress", default=0),
    Column("tension_area_mm2", "Area of the tension bars", "area", default=0),
    Column("compression_area_mm2", "Area of the compression bars", "area", default=0),
    Column("long_area_mm2", "Area of all main bars", "area", default=0),
    Column("web_area_mm2", "Area of all legs of one stirrup", "area", default=0),
    Column("web_stress_mpa", "Web steel ratio times its yield strength", "stress", default=0),
    Column("shear_stress_mpa", "Peak shear over b d", "stress"),
    Column("shear_stress_bj_mpa", "Peak shear over b j", "stress"),
    Column("shear_stress_gross_mpa", "Peak shear over the gross area", "stress"),
    Column("shear_over_root_fc", "Peak shear over b d √fc, with fc in MPa", "number"),
    Column("shear_over_root_fc_us", "Peak shear over b d √fc, with fc in psi", "number"),
    Column("shear_over_fc", "Peak shear over b d fc", "number"),
    Column("web_area_per_spacing", "Area of one stirrup over its spacing", "length", default=0),
    Column("total_load_kn", "Total load, which is twice the peak shear", "force"),
    Column("fc_cube_mpa", "Concrete cube strength, taken times 0.8", "stress"),
    Column("clear_cover_mm", "Clear cover to the hoops", "length"),
    Column("flange_thickness_mm", "Thickness of a wall's flange, along the wall", "length", zero=True),
    Column("flange_width_mm", "Width of a wall's flange, across the wall", "length", zero=True),
    Column("column_perimeter_mm", "Perimeter of the column", "length"),
    Column("column_area_mm2", "Area of the column", "area"),
)
"""Quantities that are not stored under these names, but from which a stored column follows."""

INDIRECT_NAMES = frozenset(column.name for column in INDIRECT)
AXIAL = ("axial_kn", "axial_ratio", "axial_stress_mpa")
SPAN_RATIOS = ("a_over_d", "a_over_h")
RESULTS = frozenset(name for name in INDIRECT_NAMES if name.startswith(("shear_", "total_load")))
"""The other ways to give a test's strength."""
BY_WORDS_ALONE = RESULTS | {
    *("assumed", "exclusion_reason", "bar_modulus_mpa", "fc_cube_mpa", "clear_cover_mm", "web_area_per_spacing")
}
"""Targets that a file may give as well as the usual column. Their labels are matched only if that one is missing."""

TARGETS = OfAllKinds(lambda: {**COLUMNS, **{column.name: column for column in INDIRECT}})


def has_own_symbols(kind: Kind) -> bool:
    """Whether a kind, such as slabs or walls, uses symbols that mean other things for beams or columns."""
    return kind.family != DESIGNED_FAMILY and not kind.is_free_form


@cached_for_kinds
def kind_specific_columns() -> frozenset[str]:
    """The columns that belong only to kinds with symbols of their own (see `has_own_symbols`)."""
    common = {column.name for kind in all_kinds().values() if not has_own_symbols(kind) for column in kind.all_columns}
    indirect = {name for name in INDIRECT_NAMES if name.startswith(("flange_", "column_"))}
    return frozenset(set(COLUMNS) - common - {column.name for column in DESIGN} | indirect)


def map_targets() -> tuple[str, ...]:
    """Everything that the option map accepts. `TARGETS[name].label` describes each but the last, `keep`."""
    return (*TARGETS, KEEP)


def unit_choices(target: str) -> tuple[str, ...]:
    """The units that the option unit accepts for a target, the stored one first; none for text and plain numbers."""
    return tuple(unit.name for unit in units_of(TARGETS[target].quantity)) if target in TARGETS else ()


def stem(name: str) -> str:
    """A target's name without its unit."""
    return name.rpartition("_")[0] if name.endswith(("_mm", "_mm2", "_mpa", "_kn", "_knm", "_deg")) else name
