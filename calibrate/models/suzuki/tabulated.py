"""The two standards of Table 1 that read the concrete's stress from a table."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import KGF_CM2, Specimens
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import ALLOWABLE, BY_MATERIAL
from calibrate.models.suzuki.table import HOOP_FACTOR, IN_KGF, KGF_NOTE, facts, sectional_cautions

TABLE_FACTOR = Constant(1, 0, 10, "Factor on the tabulated stress")

_CP110_STEEL = (0.25, 0.5, 1, 2, 3)
_CP110_BY_GRADE = {
    20: (0.35, 0.45, 0.60, 0.80, 0.85),
    25: (0.35, 0.50, 0.65, 0.85, 0.90),
    30: (0.35, 0.55, 0.70, 0.90, 0.95),
    40: (0.35, 0.55, 0.75, 0.95, 1.00),
}
"""vc in MPa, for each cube strength in MPa and each steel percentage of `_CP110_STEEL`."""
_JSCE_STRENGTHS, _JSCE_STRESSES = (180, 240, 300, 400), (6, 7, 8, 9)

_UNCHECKED_TABLE = (
    "The paper only points to the standard's table, which could not be checked. It is interpolated linearly, and "
    "its end values are held."
)


@register(
    "cp110",
    standing="unconfirmed",
    equation=(
        "fcu = {fc} / {cylinder_ratio}",
        "vc = the tabulated stress for {pt} and {fcu}",
        "V = ({concrete_factor} · {vc} + {hoop_factor} · {ρw} · {fyw}) · {b} · {d}",
    ),
    ranges=(Range("pt", low=0.25), Range("cube strength (MPa)", low=20)),
    code_factors=BY_MATERIAL,
    factors=("concrete strength", "tension steel", "stirrups"),
    **facts(
        "BSI CP110",
        None,
        _UNCHECKED_TABLE,
        f"vc in MPa at pt = {', '.join(map(str, _CP110_STEEL))} %: "
        + "; ".join(f"grade {grade}: {', '.join(f'{v:.2f}' for v in row)}" for grade, row in _CP110_BY_GRADE.items())
        + ". Grades are cube strengths.",
        unused=("shear_span_mm",),
    ),
)
def cp110(
    s: Specimens,
    *,
    concrete_factor: Values = TABLE_FACTOR,
    cylinder_ratio: Values = Constant(0.8, 0.5, 1.2, "Cylinder strength over cube strength"),
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """The tabulated concrete stress plus a 45° truss. N, mm, MPa."""
    cube, grades = s.fc / cylinder_ratio, list(_CP110_BY_GRADE)
    # Bilinear interpolation: each grade's row is read at pt, and weighted by how near the cube strength is to it.
    stress = sum(
        np.interp(cube, grades, np.equal(grades, grade)) * np.interp(100 * s.rho_tension, _CP110_STEEL, row)
        for grade, row in _CP110_BY_GRADE.items()
    )
    area = s.width * s.effective_depth
    return Capacity(
        parts={"concrete": concrete_factor * stress * area, "steel": hoop_factor * s.web_stress * area},
        terms={"fcu": cube, "cube strength (MPa)": cube, "vc": stress},
        governs={"held at the end of the table": (cube > grades[-1]) | (100 * s.rho_tension > _CP110_STEEL[-1])},
        flags=sectional_cautions(s),
    )


@register(
    "jsce-1974",
    standing="unconfirmed",
    equation=(
        IN_KGF,
        "τ = the tabulated stress for {σB}",
        f"V = max({{concrete_factor}} · {KGF_CM2} · {{τ}}, {{hoop_factor}} · {{ρw}} · {{fyw}}) · {{b}} · {{j}}",
    ),
    ranges=(Range("fc", low=round(_JSCE_STRENGTHS[0] * KGF_CM2, 2), decimals=2),),
    code_factors=ALLOWABLE,
    factors=("concrete strength", "stirrups"),
    **facts(
        "JSCE 1974",
        None,
        _UNCHECKED_TABLE,
        "τ is 6, 7, 8 and 9 at σB = 180, 240, 300 and 400. The concrete or the stirrups carry the whole shear, "
        "never both. τ is an allowable stress, so test/calc is meant to lie well above 1.",
        KGF_NOTE,
        unused=("shear_span_mm", "rho_tension"),
    ),
)
def jsce_1974(s: Specimens, *, concrete_factor: Values = TABLE_FACTOR, hoop_factor: Values = HOOP_FACTOR) -> Capacity:
    """The larger of the tabulated concrete stress and a 45° truss. N, mm, MPa; the table is in kgf and cm."""
    fc = s.fc / KGF_CM2
    stress = np.interp(fc, _JSCE_STRENGTHS, _JSCE_STRESSES)
    area = s.width * s.lever_arm
    concrete, steel = concrete_factor * KGF_CM2 * stress * area, hoop_factor * s.web_stress * area
    by_steel = steel > concrete
    return Capacity(
        parts={"concrete": np.where(by_steel, 0.0, concrete), "steel": np.where(by_steel, steel, 0.0)},
        terms={"σB": fc, "τ": stress},
        governs={"concrete alone": ~by_steel, "stirrups alone": by_steel},
        flags=sectional_cautions(s),
    )
