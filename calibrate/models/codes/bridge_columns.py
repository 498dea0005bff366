"""Two Californian models for circular bridge columns."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.mechanics import flexure
from calibrate.models.mechanics.cautions import MEASURED, TENSION_EXHAUSTS, needs_spacing

AREA_FACTOR = Constant(0.8, 0.1, 2, "Share of the gross area that carries shear")
HOOP_FACTOR = Constant(np.pi / 2, 0, 10, "Factor on the yield force of one leg of hoop")


@register(
    "kowalsky-priestley",
    title="Kowalsky and Priestley",
    citation="Kowalsky and Priestley's revised UCSD model for circular columns",
    standing="printed",
    needs={"circular": (*flexure.NEEDS["circular"], "shear_span_mm")},
    equation=(
        "α = min(max({span_intercept} − {a/D}, 1), {span_cap})",
        "β = min({steel_intercept} + {steel_factor} · {pg} / 100, 1)",
        "c = the depth of the neutral axis at the flexural capacity",
        "Vc = {α} · {β} · {concrete_factor} · √{fc} · {area_factor} · {Ag}",
        "Vs = {hoop_factor} · {Ah/s} · {fyw} · max({D} − {cover} − {c}, 0) / tan({angle_deg}°)",
        "Vp = {axial_factor} · max({N}, 0) · max({D} − {c}, 0) / (2 · {a})",
        "V = {Vc} + {Vs} + {Vp}",
    ),
    notes=(
        f"{MEASURED} Every term agrees with the program CUMBIA (loburatti/CUMBIA_PY-GUI). The paper was not checked.",
        "concrete_factor is γ at low ductility. Ah is one leg of the hoop, and the cover is to the hoop's centre.",
        "c comes from plane sections with the ACI stress block and no confinement. Where it lies beyond the hoop or "
        "the section, the hoop or axial term is zero.",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force"),
)
def kowalsky_priestley(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.29, 0, 2, "γ, the factor on √fc at low ductility", "√MPa"),
    area_factor: Values = AREA_FACTOR,
    span_intercept: Values = Constant(3, 1, 10, "α plus a/D"),
    span_cap: Values = Constant(1.5, 1, 5, "Cap on α"),
    steel_intercept: Values = Constant(0.5, 0, 1, "β without main bars"),
    steel_factor: Values = Constant(20, 0, 200, "Factor on the ratio of all main bars in β"),
    hoop_factor: Values = HOOP_FACTOR,
    angle_deg: Values = Constant(30, 10, 80, "Angle of the crack to the axis", "°"),
    axial_factor: Values = Constant(1, 0, 5, "Factor on the shear that the axial strut carries"),
) -> Capacity:
    """Concrete, hoops and the inclined strut of the axial force. N, mm, MPa."""
    bending = s.once(flexure.flexural_capacity)
    alpha = np.clip(span_intercept - s.span_ratio, 1, span_cap)
    beta = np.minimum(steel_intercept + steel_factor * s.rho_long, 1)
    concrete = alpha * beta * concrete_factor * np.sqrt(s.fc) * area_factor * s.gross_area
    leg = s.hoop_area_per_length / 2
    cracked_depth = s.diameter - s.cover - bending.neutral_axis
    steel = hoop_factor * leg * s.fyw * np.maximum(cracked_depth, 0) / np.tan(np.radians(angle_deg))
    strut_slope = np.maximum(s.diameter - bending.neutral_axis, 0) / (2 * s.shear_span)
    axial = axial_factor * np.maximum(s.axial, 0) * strut_slope
    section = {"c": bending.neutral_axis, "cover": s.cover, "Ah/s": leg}
    return Capacity(
        parts={"concrete": concrete, "steel": steel, "axial": axial},
        terms={**section, "α": alpha, "β": beta, "Vc": concrete, "Vs": steel, "Vp": axial},
        governs={"α at its cap": alpha == span_cap, "β held at 1": beta == 1},
        flags={
            "axial tension does not lower the concrete term": s.axial < 0,
            "the compression zone leaves no hoop to cross the crack": cracked_depth <= 0,
        },
        no_value={**needs_spacing(s), **bending.no_value},
    )


@register(
    "caltrans",
    title="Caltrans Seismic Design Criteria",
    citation="Caltrans Seismic Design Criteria, the shear capacity of a column's plastic hinge, in SI units",
    standing="reproduced",
    needs={"circular": ("diameter_mm", "fc_mpa", "cover_mm")},
    equation=(
        "D′ = {D} − 2 · {cover}",
        "ρs = 4 · {Ah/s} / {D′}",
        "F1 = min(max(min({ρs} · {fyw}, {confinement_cap_mpa}) / {confinement_mpa} + {intercept}"
        " − {ductility_factor} · {ductility}, {f1_floor}), {f1_cap})",
        "F2 = min(1 + {N} / ({axial_stress_mpa} · {Ag}), {f2_cap})",
        "Ae = {area_factor} · {Ag}",
        "Vc = min({F1} · {F2}, {concrete_cap}) · √{fc} · {Ae} if {N} ≥ 0 else 0",
        "Vs = min({hoop_factor} · {Ah/s} · {fyw} · {D′}, {steel_cap} · √{fc} · {Ae})",
        "V = {Vc} + {Vs}",
    ),
    notes=(
        f"{MEASURED} It is within 1 % of maciejmikulewiczpl-ux/seismic-column, which cites SDC 2.1 §5.3.7, on all "
        "of circular-columns. The criteria themselves were not checked.",
        "The default ductility is 1. Ah is one leg of the hoop. Any axial tension removes Vc.",
    ),
    steps=("at the first axial tension, which removes Vc",),
    factors=("concrete strength", "stirrups", "axial force"),
)
def caltrans(
    s: Specimens,
    *,
    intercept: Values = Constant(0.305, 0, 2, "F1 without hoops or ductility", "√MPa"),
    ductility: Values = Constant(1, 0, 20, "Displacement ductility"),
    ductility_factor: Values = Constant(0.083, 0, 1, "Fall of F1 with ductility", "√MPa"),
    confinement_mpa: Values = Constant(12.5, 0.5, 1000, "ρs fyw that raises F1 by 1", "MPa"),
    confinement_cap_mpa: Values = Constant(2.4, 0, np.inf, "Cap on ρs fyw", "MPa"),
    f1_floor: Values = Constant(0.025, 0, 0.25, "Least F1", "√MPa"),
    f1_cap: Values = Constant(0.25, 0.025, np.inf, "Cap on F1", "√MPa"),
    axial_stress_mpa: Values = Constant(13.8, 1, 1000, "Axial stress that raises F2 by 1", "MPa"),
    f2_cap: Values = Constant(1.5, 1, np.inf, "Cap on F2"),
    concrete_cap: Values = Constant(0.33, 0.025, np.inf, "Cap on the concrete stress, over √fc", "√MPa"),
    area_factor: Values = AREA_FACTOR,
    hoop_factor: Values = HOOP_FACTOR,
    steel_cap: Values = Constant(0.67, 0.05, np.inf, "Cap on the hoop stress, over √fc", "√MPa"),
) -> Capacity:
    """The concrete and hoop terms inside a plastic hinge. N, mm, MPa."""
    core, volumetric, leg = flexure.hoop_circle(s), flexure.volumetric_ratio(s), s.hoop_area_per_length / 2
    confinement = np.minimum(volumetric * s.fyw, confinement_cap_mpa) / confinement_mpa
    f1 = np.clip(confinement + intercept - ductility_factor * ductility, f1_floor, f1_cap)
    f2 = np.minimum(1 + s.axial_stress / axial_stress_mpa, f2_cap)
    area = area_factor * s.gross_area
    root_fc_area = np.sqrt(s.fc) * area
    concrete = np.where(s.axial < 0, 0.0, np.minimum(f1 * f2, concrete_cap) * root_fc_area)
    truss = hoop_factor * leg * s.fyw * core
    steel = np.minimum(truss, steel_cap * root_fc_area)
    section = {"cover": s.cover, "D′": core, "Ah/s": leg, "ρs": volumetric, "Ae": area}
    return Capacity(
        parts={"concrete": concrete, "steel": steel},
        terms={**section, "F1": f1, "F2": f2, "Vc": concrete, "Vs": steel},
        governs={
            "F1 at its cap": f1 == f1_cap,
            "F2 at its cap": f2 == f2_cap,
            "concrete stress capped": f1 * f2 > concrete_cap,
            "web steel term capped": truss > steel,
        },
        flags={TENSION_EXHAUSTS: s.axial < 0},
        no_value=needs_spacing(s),
    )
