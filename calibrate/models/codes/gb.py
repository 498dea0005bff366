"""The Chinese code for concrete structures."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import beam_without
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import BY_MATERIAL, MEASURED, ignored_axial_force
from calibrate.models.mechanics.terms import capped


@register(
    "gb-50010",
    title="GB 50010, point loads",
    citation="GB 50010, the shear capacity of a beam under point loads",
    standing="unconfirmed",
    needs={"rectangular": beam_without("rho_tension")},
    equation=(
        "fcu = {fc} / {cube_ratio}",
        "ft = {tensile_factor} · {fcu}^{tensile_exponent}",
        "λ = min(max({a/d}, {span_floor}), {span_cap})",
        "κ = {crushing_factor} · (1 − 0.1 · min(max({d} / {b} − 4, 0), 2))",
        "βc = 1 − min(max({fcu} − 50, 0), 30) / 150",
        "V = min({concrete_factor} · {ft} / ({λ} + 1) + {hoop_factor} · {ρw} · {fyw}, {κ} · {βc} · 0.76 · {fcu})"
        " · {b} · {d}",
    ),
    ranges=(Range("fcu", 15, 80, 1, "MPa"),),
    notes=(
        f"{MEASURED} The form, and ft from the cube strength, agree with public implementations. That the cube "
        "strength is fc/0.8 is an assumption.",
        "The stress that crushes the web falls by a fifth as d/b goes from 4 to 6, and by a fifth as fcu goes from 50 "
        "to 80 MPa. The web's height is taken as d.",
    ),
    corrections=("the stress that crushes the web is lower in a thin web and in strong concrete",),
    code_factors=BY_MATERIAL,
    factors=("concrete strength", "a/d", "stirrups"),
)
def gb_50010(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(1.75, 0, 20, "Factor on the concrete term"),
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    span_floor: Values = Constant(1.5, 0, 3, "Least λ"),
    span_cap: Values = Constant(3, 1.5, np.inf, "Cap on λ"),
    tensile_factor: Values = Constant(0.395, 0.01, 5, "Factor of the tensile strength"),
    tensile_exponent: Values = Constant(0.55, 0.05, 1.5, "Exponent on the cube strength in the tensile strength"),
    cube_ratio: Values = Constant(0.8, 0.5, 1.2, "Cylinder strength over cube strength"),
    crushing_factor: Values = Constant(0.25, 0.01, 2, "Stress that crushes a thick web, over the prism strength"),
) -> Capacity:
    """Concrete plus a 45° truss. N, mm, MPa."""
    area, cube = s.width * s.effective_depth, s.fc / cube_ratio
    tensile, span = tensile_factor * cube**tensile_exponent, np.minimum(np.maximum(s.span_ratio, span_floor), span_cap)
    concrete = concrete_factor * tensile / (span + 1) * area
    web = crushing_factor * (1 - 0.1 * np.clip(s.effective_depth / s.width - 4, 0, 2))
    brittleness = 1 - np.clip(cube - 50, 0, 30) / 150
    parts, is_crushed = capped(concrete, hoop_factor * s.web_stress * area, web * brittleness * 0.76 * cube * area)
    return Capacity(
        parts=parts,
        terms={"fcu": cube, "ft": tensile, "λ": span, "κ": web, "βc": brittleness},
        governs={"web crushing": is_crushed, "λ held at its limit": span != s.span_ratio},
        flags=ignored_axial_force(s),
    )
