"""The general method of the Canadian standard, from the modified compression field theory."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.core.roots import bracketed_root
from calibrate.models.mechanics.cautions import MEASURED, short_span
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import capped


@register(
    "csa-a23",
    title="CSA A23.3, general method",
    citation="CSA A23.3, clause 11.3.6.4",
    standing="reproduced",
    needs={"rectangular": BEAM},
    also_reads=("depth_mm",),
    equation=(
        "dv = max({lever_ratio} · {d}, 0.72 · {h})",
        "ag = {dg} · min(max((70 − {fc}) / 10, 0), 1)",
        "sze = 300 if {ρw} · {fyw} ≥ {minimum_factor} · √{fc} else max(35 · {dv} / (15 + {ag}), 0.85 · {dv})",
        "VE = the load that equals {V}",
        "εx = min(max(({VE} · max({a} / {dv}, 2) − {N} / 2) / (2 · {steel_modulus_mpa} · {ρ} · {b} · {d}), 0),"
        " {strain_cap})",
        "β = max({concrete_factor} / (1 + {strain_factor} · {εx}) · {size_factor_mm} / ({size_offset_mm} + {sze}),"
        " {beta_floor})",
        "θ = {angle_deg} + {angle_slope_deg} · {εx}",
        "V = min({β} · min(√{fc}, {root_cap}) + {hoop_factor} · {ρw} · {fyw} / tan({θ}°), {crushing_factor} · {fc})"
        " · {b} · {dv}",
    ),
    ranges=(Range("fc", 20, 80, 1),),
    notes=(
        f"{MEASURED} A public implementation has the same equations. The standard itself was not checked.",
        (
            "The section is at dv from the maximum moment, and the moment there is at least V dv. Without depth_mm, h "
            "counts as zero in dv. dg is 16 mm where it is absent."
        ),
        "εx is not raised further where axial tension cracks the whole section.",
    ),
    steps=("where ρw fyw reaches 0.06 √fc, the minimum stirrups that remove the size effect",),
    code_factors="multiplies the concrete by φc and the stirrups by φs, and takes the strain at the design load",
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force", "size"),
)
def csa_a23(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.4, 0.001, 4, "β of an unstrained member"),
    strain_factor: Values = Constant(1500, 0, 20_000, "Factor on εx in β"),
    size_factor_mm: Values = Constant(1300, 10, 100_000, "Numerator of the size factor", "mm"),
    size_offset_mm: Values = Constant(1000, 0, 100_000, "Added to sze in the size factor", "mm"),
    beta_floor: Values = Constant(0.05, 0, 1, "Lowest β"),
    root_cap: Values = Constant(8, 1, np.inf, "Cap on the square root of fc", "√MPa"),
    angle_deg: Values = Constant(29, 10, 45, "Strut angle of an unstrained member", "°"),
    angle_slope_deg: Values = Constant(7000, 0, 14_000, "Rise of the strut angle with εx", "°"),
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    crushing_factor: Values = Constant(0.25, 0.01, 2, "Stress that crushes the web, over fc"),
    lever_ratio: Values = Constant(0.9, 0.5, 1, "Lever arm z over d"),
    steel_modulus_mpa: Values = Constant(STEEL_MODULUS, 20_000, 400_000, "Young's modulus of the main bars", "MPa"),
    minimum_factor: Values = Constant(0.06, 0, 1, "Minimum ρw fyw that removes the size effect, over √fc", "√MPa"),
    strain_cap: Values = Constant(0.003, 0.0005, 0.0032, "Cap on εx"),
) -> Capacity:
    """Clause 11.3.6.4, for vertical stirrups. N, mm, MPa.

    β and θ depend on the mid-depth strain εx, which grows with the load. So the capacity is found by a root search, as
    the load that equals the resistance at that load.
    """
    depth = s.number("depth_mm", 0)
    lever = np.maximum(lever_ratio * s.effective_depth, 0.72 * depth)
    area, aggregate = s.width * lever, s.aggregate * np.clip((70 - s.fc) / 10, 0, 1)
    has_stirrups = s.web_stress >= minimum_factor * np.sqrt(s.fc)
    crack_spacing = np.where(has_stirrups, 300.0, np.maximum(35 * lever / (15 + aggregate), 0.85 * lever))
    unstrained = concrete_factor * size_factor_mm / (size_offset_mm + crack_spacing)
    stiffness = 2 * steel_modulus_mpa * s.rho_tension * s.width * s.effective_depth
    chord_per_shear, root = np.maximum(s.shear_span / lever, 2), np.minimum(np.sqrt(s.fc), root_cap)
    crushing = crushing_factor * s.fc * area

    def state_at(load: Array) -> dict[str, Array]:
        strain = np.clip((load * chord_per_shear - s.axial / 2) / stiffness, 0, strain_cap)
        beta = np.maximum(unstrained / (1 + strain_factor * strain), beta_floor)
        angle = angle_deg + angle_slope_deg * strain
        steel = hoop_factor * s.web_stress * area / np.tan(np.radians(angle))
        return {"εx": strain, "β": beta, "θ": angle, "Vc": beta * root * area, "Vs": steel}

    def reserve(load: Array) -> Array:
        state = state_at(load)
        return np.minimum(state["Vc"] + state["Vs"], crushing) - load

    load = bracketed_root(reserve, 0, 2 * crushing)
    state = state_at(load)
    parts, is_crushed = capped(state["Vc"], state["Vs"], crushing)
    return Capacity(
        parts=parts,
        terms={**state, "h": depth, "dv": lever, "dg": s.aggregate, "ag": aggregate, "sze": crack_spacing, "VE": load},
        governs={
            "web crushing": is_crushed,
            "εx held at zero": state["εx"] == 0,
            "εx capped": state["εx"] == strain_cap,
            "√fc capped": np.sqrt(s.fc) > root_cap,
        },
        flags={
            "axial tension raises the strain and lowers the capacity": s.axial < 0,
            "the main bars would yield first": 2 * state["εx"] * steel_modulus_mpa > s.fy,
            "εx is at its cap, a strain at which the main bars have yielded": state["εx"] == strain_cap,
            **short_span(s.span_ratio),
        },
    )
