"""The columns of each kind of specimen, in mm, MPa and kN."""

from collections.abc import Iterable

from calibrate.specimens.column import Column
from calibrate.specimens.design_columns import DESIGN

FAILURE_MODES = ("shear", "flexure-shear", "flexure", "unknown")
_ANCHORS = ("standard", "both-tip", "both-end")


def _size(name: str, label: str, low: float = 20, high: float = 20_000, **facts: object) -> Column:
    return Column(name, label, "length", low, high, **facts)  # type: ignore[arg-type]


def _steel(name: str, label: str, *, zero: bool = True, absent: str = "") -> Column:
    return Column(name, label, "stress", 100, 2500, zero, (200, 1900), absent=absent)


def _ratio(name: str, label: str, usual: float, absent: str = "") -> Column:
    return Column(name, label, "ratio", 1e-6, 0.15, True, (0, usual), absent=absent)


def _post_installed(bar: str, label: str) -> tuple[Column, ...]:
    return (
        Column(f"{bar}_anchor", f"{label}: anchors", "text", choices=_ANCHORS, absent="standard"),
        _size(f"{bar}_diameter_mm", f"{label}: nominal size", 2, 100, zero=True),
        _ratio(f"{bar}_rho", f"{label}: steel ratio", 0.03),
        _steel(f"{bar}_fy_mpa", f"{label}: yield strength"),
        _size(f"{bar}_length_mm", f"{label}: insertion length", zero=True),
    )


EVERY_KIND = (
    Column("specimen", "Specimen", "text"),
    Column("series", "Test series", "text"),
    Column("reference", "Reference", "text"),
    Column(
        "v_test_kn", "Peak shear in the test", "force", 0.01, 200_000, usual=(1, 20_000), absent="a case to predict"
    ),
    Column("failure_mode", "Failure mode", "text", choices=FAILURE_MODES, absent="unknown"),
    Column("failure_detail", "Failure detail", "text"),
    Column("note", "Note", "text"),
    Column("fc_mpa", "Concrete cylinder strength", "stress", 1, 250, usual=(8, 150)),
    _size("shear_span_mm", "Shear span", 5, 100_000),
    Column("axial_kn", "Axial force, positive in compression", "force", absent="0"),
    _size("clear_length_mm", "Clear span or height", 10, 200_000),
    _ratio("rho_long", "Ratio of all main bars", 0.08),
    _steel("fy_mpa", "Yield strength of the main bars", zero=False),
    _steel("fyw_mpa", "Yield strength of the web steel", absent="no web steel"),
    _size("hoop_spacing_mm", "Spacing of stirrups or hoops", 5, zero=True),
    _size("bar_diameter_mm", "Main bar diameter", 2, 100),
)
RECTANGULAR = (
    _size("width_mm", "Width", usual=(40, 6000)),
    _size("depth_mm", "Overall depth", usual=(50, 6000)),
    _size("effective_depth_mm", "Effective depth", 15, usual=(40, 6000)),
    Column("rho_tension", "Tension steel ratio", "ratio", 1e-6, 0.15, usual=(0.001, 0.07)),
    _ratio("rho_web", "Web steel ratio", 0.04, "no stirrups"),
    _ratio("rho_compression", "Compression steel ratio", 0.07, "0"),
    _size("compression_depth_mm", "Depth of the compression steel", 2, zero=True, absent="h − d"),
    _size("aggregate_mm", "Largest aggregate", 0.1, 200, zero=True, absent="16"),
    _size("load_plate_mm", "Width of the loading plate", 2),
    _size("support_plate_mm", "Width of the support plate", 2),
    _ratio("rho_horizontal", "Horizontal web steel ratio", 0.04, "0"),
    _steel("fyh_mpa", "Yield strength of the horizontal web steel"),
)
CIRCULAR = (
    _size("diameter_mm", "Diameter", usual=(75, 5000)),
    Column("shape", "Shape", "text", choices=("circle", "octagon", "square"), absent="circle"),
    _size("cover_mm", "Cover to the centre of the hoop", 1, 1000, zero=True),
    Column("bar_count", "Number of main bars", "count", 1, 1000),
    _size("hoop_diameter_mm", "Hoop bar diameter", 1, 100, zero=True, absent="no hoops"),
)
PSR = (
    _size("near_cover_mm", "Drilled face to the outer main bars", 1, 1000, zero=True),
    _size("far_cover_mm", "Ground face to the outer main bars", 1, 1000, zero=True),
    *_post_installed("psr", "Post-installed bar"),
    *_post_installed("psr2", "Second post-installed bar"),
    Column("psr_angle_deg", "Angle of the post-installed bars to the axis", "angle", 10, 90, absent="90"),
    _size("psr_spacing_mm", "Spacing of the post-installed bars", 5),
    Column("psr_cap", "Material of the anchors", "text"),
    Column("loading", "Loading", "text"),
)

COLUMNS = {column.name: column for column in (*EVERY_KIND, *RECTANGULAR, *CIRCULAR, *PSR, *DESIGN)}
OF_KIND = {
    "rectangular": (*EVERY_KIND, *RECTANGULAR),
    "circular": (*EVERY_KIND, *CIRCULAR),
    "psr": (*EVERY_KIND, *RECTANGULAR, *PSR),
}

_ALWAYS = ("specimen", "fc_mpa", "shear_span_mm")
_BEAM = (*_ALWAYS, "width_mm", "effective_depth_mm", "rho_tension")
REQUIRED = {
    "rectangular": _BEAM,
    "circular": (*_ALWAYS, "diameter_mm"),
    "psr": (*_BEAM, "depth_mm", "near_cover_mm", "far_cover_mm", "psr_rho"),
}


def kind_of(columns: Iterable[str]) -> str:
    """A table's kind follows from its columns."""
    names = set(columns)
    return "psr" if "psr_length_mm" in names else "circular" if "diameter_mm" in names else "rectangular"
