"""The columns that design checks add to the rectangular ones.

The text columns list no `choices`: a table of tests may have a `member` or a `method` of its own, and a design check
reports a word that it does not know on that row alone.
"""

import unicodedata

from calibrate.kinds.core.column import Column

MEMBERS = {"beam": "beam", "梁": "beam", "はり": "beam", "column": "column", "柱": "column"}
"""What each word in the column `member` means."""


def normalise_word(word: str) -> str:
    """A word in lower case, without surrounding blanks, and with full-width letters made ordinary."""
    return unicodedata.normalize("NFKC", word).strip().lower()


def _shear(name: str, label: str) -> Column:
    return Column(name, label, "force", 0, 200_000, usual=(0, 20_000))


def _moment(name: str, label: str) -> Column:
    return Column(name, label, "moment", 0, 1_000_000, usual=(0, 50_000))


def _rotation(name: str, label: str) -> Column:
    return Column(name, label, "number", 0, 0.1, usual=(0, 0.05))


HOOP_SECTION = (
    Column("member", "Member", "text"),
    Column("hoop_bar", "Hoop bar", "text"),
    Column("hoop_legs", "Legs in one set of hoops", "count", 1, 100),
    Column("long_term_span_mm", "M/Q under long-term load", "length", 5, 100_000, absent="shear_span_mm"),
    Column("tension_bar_count", "Number of tension bars in the outer row", "count", 1, 200),
    Column("bar_distance_mm", "Distance between the tension and compression bars", "length", 15, 20_000),
    Column("side_cover_mm", "Clear side cover of the main bars", "length", 1, 1000),
    Column("bottom_cover_mm", "Clear bottom cover of the main bars", "length", 1, 1000),
    Column("core_width_mm", "Width of the core", "length", 15, 20_000),
    Column("core_depth_mm", "Depth of the core", "length", 15, 20_000),
    _rotation("hinge_rotation", "Hinge rotation to be assured, in radians"),
    Column("bond_strength_mpa", "Bond strength of the tension bars, τbu", "stress", 0.1, 50, usual=(0.5, 15)),
)
HOOP_DEMAND = (
    Column("product", "Product", "text"),
    Column("route", "Route", "text"),
    Column("method", "Method", "text"),
    Column("safety_demand", "Demand of the safety check", "text"),
    Column("hinges", "Ends that form a hinge", "text"),
    _rotation("end_rotation", "Largest rotation of a hinged end, in radians"),
    _shear("long_term_shear_kn", "Shear from long-term load, QL"),
    _shear("seismic_shear_kn", "Shear from seismic load, QE"),
    Column("seismic_factor", "Factor n on the seismic shear", "number", 1, 10, absent="1 for damage, 1.5 for safety"),
    _moment("yield_moment_sum_knm", "Sum of the yield moments at both ends, ΣMy"),
    _shear("simple_beam_shear_kn", "Simple-beam shear from long-term load, Q0"),
    _shear("mechanism_shear_kn", "Shear at the mechanism, QM"),
    Column("mechanism_factor", "Factor on the shear at the mechanism", "number", 1, 10, absent="the manual's default"),
)
SUZUKI = (
    _moment("moment_knm", "Design moment"),
    Column("moment_axis", "Axis of the design moment", "text", absent="both are shown"),
    _shear("design_shear_kn", "Design shear"),
    Column("stirrup_width_mm", "Width of a stirrup", "length", 10, 20_000),
    Column("stirrup_height_mm", "Height of a stirrup", "length", 10, 20_000),
    Column("crack_angle_deg", "Crack angle", "angle", 5, 85, absent="the angle of least steel"),
)

DESIGN: tuple[Column, ...] = (*HOOP_SECTION, *HOOP_DEMAND, *SUZUKI)
DESIGNED_FAMILY = "beams and columns"
"""The kinds whose tables may have these columns."""
