"""The critical shear crack theory, for one-way members without stirrups."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import MEASURED, ignored_axial_force, short_span, without_stirrups
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import DEPTH_LINE, cracked_depth


@register(
    "csct",
    title="Critical shear crack theory",
    citation="Muttoni and Fernández Ruiz, shear strength of members without transverse reinforcement, 2008",
    standing="unconfirmed",
    needs={"rectangular": BEAM},
    equation=(
        "n = {steel_modulus_mpa} / (10000 · {fc}^(1/3))",
        DEPTH_LINE,
        "VE = the load that equals {V}",
        "ε = {VE} · max({a} − {d} / 2, 0) · max({control_depth} − {k}, 0)"
        " / ({ρ} · {b} · {steel_modulus_mpa} · {d}² · (1 − {k} / 3) · (1 − {k}))",
        "V = {concrete_factor} · √{fc} · {b} · {d} / (1 + {crack_factor} · {ε} · {d} / ({roughness_mm} + {dg}))",
    ),
    notes=(
        f"{MEASURED} The failure criterion agrees with a public implementation. The strain ε could not be checked.",
        "ε is at 0.6 d from the compression face, and d/2 from the load. dg is 16 mm where it is absent, and zero "
        "for fc above 60 MPa. There is no value for a member with stirrups.",
    ),
    steps=("at fc = 60 MPa, above which the aggregate's size counts as zero",),
    factors=("concrete strength", "tension steel", "a/d", "size"),
)
def csct(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(1 / 3, 0.001, 4, "Strength with a closed crack, over √fc", "√MPa"),
    crack_factor: Values = Constant(120, 0, 5000, "Factor on the width of the critical crack"),
    roughness_mm: Values = Constant(16, 0.1, 500, "Roughness of a crack through the aggregate", "mm"),
    control_depth: Values = Constant(0.6, 0.1, 1, "Depth at which the strain is taken, over d"),
    steel_modulus_mpa: Values = Constant(STEEL_MODULUS, 20_000, 400_000, "Young's modulus of the main bars", "MPa"),
) -> Capacity:
    """The load at which the crack's width meets the criterion, as the root of a quadratic. N, mm, MPa."""
    depth, modular = s.effective_depth, steel_modulus_mpa / (10_000 * np.cbrt(s.fc))
    k, aggregate = cracked_depth(modular, s.rho_tension), np.where(s.fc > 60, 0.0, s.aggregate)
    stiffness = s.rho_tension * s.width * steel_modulus_mpa * depth**2 * (1 - k / 3) * (1 - k)
    strain_per_load = np.maximum(s.shear_span - depth / 2, 0) * np.maximum(control_depth - k, 0) / stiffness
    closed_crack_strength = concrete_factor * np.sqrt(s.fc) * s.width * depth
    opening = crack_factor * strain_per_load * depth / (roughness_mm + aggregate)
    load = 2 * closed_crack_strength / (1 + np.sqrt(1 + 4 * opening * closed_crack_strength))
    return Capacity(
        parts={"concrete": load},
        terms={"n": modular, "k": k, "VE": load, "ε": load * strain_per_load, "dg": aggregate},
        flags={**ignored_axial_force(s), **short_span(s.span_ratio)},
        no_value=without_stirrups(s),
    )
