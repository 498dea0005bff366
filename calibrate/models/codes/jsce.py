"""The standard specifications of the Japan Society of Civil Engineers."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import beam_without
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import BY_MATERIAL_AND_MEMBER, MEASURED, ignored_axial_force, short_span
from calibrate.models.mechanics.terms import JSCE_LINES, capped, jsce_factors

SIZE_EXPONENT = Constant(0.25, 0, 1, "Exponent of the size factor βd")
STEEL_EXPONENT = Constant(1 / 3, 0, 1.5, "Exponent on the tension steel ratio")
CONCRETE_FACTOR = Constant(0.2, 0, 2, "Factor on the cube root of fc")
CONCRETE_CAP = Constant(0.72, 0.1, np.inf, "Cap on the concrete stress", "MPa")
CONCRETE_LINE = "vc = {βd} · {βp} · min({concrete_factor} · {fc}^(1/3), {concrete_cap_mpa})"


@register(
    "jsce-2017",
    title="JSCE standard specifications (2017)",
    citation="JSCE, Standard Specifications for Concrete Structures, Design, 2017: shear in linear members",
    standing="unconfirmed",
    needs={"rectangular": beam_without("shear_span_mm")},
    equation=(
        *JSCE_LINES,
        CONCRETE_LINE,
        "w = min({ρw} · {fyw}, {steel_cap} · {fc})",
        "V = min({vc} + {hoop_factor} · {w} / 1.15, {crushing_factor} · √{fc}, {crushing_cap_mpa}) · {b} · {d}",
    ),
    ranges=(Range("fc", high=80, decimals=1),),
    notes=(
        f"{MEASURED} The equations agree with a public implementation of the Japanese railway standard of 2023, which "
        "has the caps on the stirrups and on the web's stress. That the two standards are alike here is unconfirmed.",
    ),
    corrections=("ρw fyw counts for at most 0.1 fc",),
    code_factors=BY_MATERIAL_AND_MEMBER,
    factors=("concrete strength", "tension steel", "stirrups", "size"),
)
def jsce_2017(
    s: Specimens,
    *,
    concrete_factor: Values = CONCRETE_FACTOR,
    concrete_cap_mpa: Values = CONCRETE_CAP,
    size_exponent: Values = SIZE_EXPONENT,
    steel_exponent: Values = STEEL_EXPONENT,
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    crushing_factor: Values = Constant(1.25, 0.1, 10, "Stress that crushes the web, over √fc", "√MPa"),
    crushing_cap_mpa: Values = Constant(9.8, 1, np.inf, "Cap on the stress that crushes the web", "MPa"),
    steel_cap: Values = Constant(0.1, 0.005, np.inf, "Cap on ρw fyw, over fc"),
) -> Capacity:
    """Concrete plus a 45° truss, for vertical stirrups. N, mm, MPa."""
    area, betas = s.width * s.effective_depth, jsce_factors(s, 100 * s.rho_tension, size_exponent, steel_exponent)
    stress = concrete_factor * np.cbrt(s.fc)
    concrete = betas["βd"] * betas["βp"] * np.minimum(stress, concrete_cap_mpa)
    crushing = np.minimum(crushing_factor * np.sqrt(s.fc), crushing_cap_mpa)
    web = np.minimum(s.web_stress, steel_cap * s.fc)
    parts, is_crushed = capped(concrete * area, hoop_factor * web / 1.15 * area, crushing * area)
    return Capacity(
        parts=parts,
        terms={**betas, "vc": concrete, "w": web},
        governs={
            "web crushing": is_crushed,
            "concrete stress capped": stress > concrete_cap_mpa,
            "web steel term capped": ~is_crushed & (s.web_stress > web),
        },
        flags={**ignored_axial_force(s), **short_span(s.span_ratio)},
    )
