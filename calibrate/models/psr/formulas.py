"""The four formulas of Takaine and Okayasu for slabs with post-installed shear reinforcement (PSR)."""

from typing import Any

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds import psr
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.arakawa import formulas as arakawa
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics import allowable
from calibrate.models.mechanics.cautions import ALLOWABLE, BY_MATERIAL_AND_MEMBER
from calibrate.models.psr.bars import web_steel

ANCHORAGE_MULTIPLE = Constant(
    psr.ANCHORAGE_MULTIPLE, 0, 40, "Length that a tip anchor needs to develop yield, in bar diameters"
)
GAMMA_EXPONENT = Constant(1, 0.01, 10, "Exponent on γp")
SECTION_EXPONENT = Constant(1, 0, 10, "Exponent on the effective section ratio k")
CONCRETE_FACTOR = arakawa.CONCRETE_FACTOR.at(0.092)
DEPTH_FACTOR = Constant(0.72, 0.1, 2, "ku, the factor for an effective depth of 400 mm or more")
FC_OFFSET = arakawa.FC_OFFSET.at(17.6)
HOOP_FACTOR = arakawa.HOOP_FACTOR.at(0.846)

_SOURCE = "Takaine and Okayasu, out-of-plane shear strength of plates with post-installed reinforcement"
_BAR = ("psr_anchor", "psr_diameter_mm", "psr_rho", "psr_fy_mpa", "psr_length_mm")
_FACTS: dict[str, Any] = {
    "standing": "reproduced",
    "needs": {"psr": (*BEAM, "depth_mm", "near_cover_mm", "far_cover_mm", *_BAR)},
    "ranges": (
        Range("fc", 25.2, 63.1, 1),
        Range("h", 500, 1000, 0),
        Range("a/d", 1.16, 2.78, 2),
        Range("pt", 1.05, 1.60, 2),
        Range("db", 13, 29, 0),
        Range("PSR ratio (%)", 0.125, 0.479, 3),
        Range("Lpe/h", 0.70, 1.00, 2),
    ),
}
_FACTORS = ("concrete strength", "tension steel", "stirrups", "post-installed bars")
_GAMMA_NOTE = (
    "The printed equations for γp are garbled. γp is computed from its definition, the developed share of yield "
    "averaged between the outer main bars; with two end anchors it is 1. ρfy0 is ρ fy of the hooked stirrups, and "
    "ρfy1 and ρfy2 are those of each kind of post-installed bar."
)
_FIRST_BARS_STEP = "at the first web steel of a slab that has none, since eq. 9 takes k from the bars' length alone"
_WEB = (
    "ly = {anchorage_multiple} · {db}",
    "γp1 = mean of min(distance from a tip / {ly}, 1) between the main bars, and 1 with two end anchors",
    "w = {ρfy0} + {γp1}^{gamma_exponent} · {ρfy1} + {γp2}^{gamma_exponent} · {ρfy2}",
)
_SECTION = ("Lpe = the mean length of the web bars, weighted by {ρ fy}", "k = min({Lpe} / ({h} − {far cover}), 1)")
_ARAKAWA = (
    "τc = {concrete_factor} · {depth_factor} · 0.82 · {pt}^{steel_exponent} · ({fc} + {fc_offset_mpa})"
    " / ({a/d} + {span_offset})"
)


def _scope_flags(s: Specimens) -> dict[str, Array]:
    return {
        "the bars are taken as perpendicular to the axis": (s["psr_angle_deg"] != 90) | (s["stirrup_angle_deg"] != 90),
        "axial force is not taken into account": s.axial != 0,
    }


@register(
    "psr-jsce",
    title="PSR slab, JSCE form",
    citation=f"{_SOURCE}, eqs 2–6",
    equation=(
        "fy = the yield strength of each kind of web steel, and at most {yield_cap_mpa}",
        *_WEB,
        "βd = min((1000 / {d})^(1/4), 1.5)",
        "βp = min({pt}^(1/3), 1.5)",
        "βn = 1 + 2 {M0/Mud} in compression, 1 + 4 {M0/Mud} in tension, within 0 to 2",
        "Vc = {βd} · {βp} · {βn} · min({concrete_factor} · {fc}^(1/3), {concrete_cap_mpa}) · {b} · {d}",
        "Vs = ({ρfy0} · {sin α0 + cos α0} + ({w} − {ρfy0}) · {sin α + cos α}) · {b} · {d} / 1.15",
        "V = {Vc} / {concrete_member_factor} + {Vs} / {steel_member_factor}",
    ),
    notes=(
        _GAMMA_NOTE,
        "The paper's Table 3 uses no member factors and none of the caps in its text, and the default follows the "
        "table. For the text, set concrete_cap_mpa=0.72, yield_cap_mpa=400, concrete_member_factor=1.3 and "
        "steel_member_factor=1.1.",
        "α0 is stirrup_angle_deg, of the existing stirrups, and α is psr_angle_deg. Both are 90° where absent.",
        "The 2 and the 4 in βn are garbled in the source. M0 = N h/6 and Mud = 0.9 As fy d are the project's reading.",
    ),
    code_factors=BY_MATERIAL_AND_MEMBER,
    factors=(*_FACTORS, "size", "axial force"),
    **_FACTS,
)
def psr_jsce(
    s: Specimens,
    *,
    anchorage_multiple: Values = ANCHORAGE_MULTIPLE,
    gamma_exponent: Values = GAMMA_EXPONENT,
    concrete_factor: Values = Constant(0.2, 0, 2, "Factor on the cube root of fc"),
    concrete_cap_mpa: Values = Constant(np.inf, 0.1, np.inf, "Cap on the concrete stress", "MPa", start=0.72),
    yield_cap_mpa: Values = Constant(np.inf, 100, np.inf, "Cap on the yield of web steel", "MPa", start=400),
    concrete_member_factor: Values = Constant(1, 0.2, 5, "Member factor that divides the concrete term"),
    steel_member_factor: Values = Constant(1, 0.2, 5, "Member factor that divides the steel terms"),
) -> Capacity:
    """Eqs 2–6: the JSCE sum of concrete and truss, with γp on the post-installed bars. N, mm, MPa."""
    web = web_steel(s, anchorage_multiple, gamma_exponent, yield_cap_mpa)
    area = s.width * s.effective_depth
    beta_d = np.minimum((1000 / s.effective_depth) ** 0.25, 1.5)
    beta_p = np.minimum(np.cbrt(100 * s.rho_tension), 1.5)
    moment_ratio = (s.axial * s.depth / 6) / (0.9 * s.rho_tension * area * s.fy * s.effective_depth)
    beta_n = np.where(s.axial == 0, 1.0, np.clip(1 + np.where(s.axial > 0, 2, 4) * moment_ratio, 0, 2))
    stress = concrete_factor * np.cbrt(s.fc)
    concrete = beta_d * beta_p * beta_n * np.minimum(stress, concrete_cap_mpa) * area
    angles = np.radians([s["stirrup_angle_deg"], s["psr_angle_deg"]])
    existing, inclination = np.sin(angles) + np.cos(angles)
    hooked, installed = web.hooked * existing * area / 1.15, web.installed * inclination * area / 1.15
    strongest = np.maximum.reduce([s.fyw * (s.rho_web > 0), s.number("psr_fy_mpa", 0), s.number("psr2_fy_mpa", 0)])
    factors = {"βd": beta_d, "βp": beta_p, "βn": beta_n, "sin α0 + cos α0": existing, "sin α + cos α": inclination}
    return Capacity(
        parts={
            "concrete": concrete / concrete_member_factor,
            "steel": hooked / steel_member_factor,
            "psr": installed / steel_member_factor,
        },
        terms={**web.terms, **factors, "Vc": concrete, "Vs": hooked + installed},
        governs={
            "concrete stress capped": stress > concrete_cap_mpa,
            "yield strength capped": strongest > yield_cap_mpa,
            "βd held at 1.5": beta_d == 1.5,
            "βp held at 1.5": beta_p == 1.5,
            "βn held at its limit": (beta_n == 0) | (beta_n == 2),
        },
        flags={**web.flags, "the axial factor βn is restored, and no slab test checks it": s.axial != 0},
        no_value={"needs fy_mpa where there is axial force": (s.axial != 0) & np.isnan(s.fy)},
    )


@register(
    "psr-arakawa-1",
    title="PSR slab, Arakawa form with γp",
    citation=f"{_SOURCE}, eq. 7",
    published={"section_exponent": 0},
    equation=(*_WEB, *_SECTION, _ARAKAWA, "V = ({τc} · {k}^{section_exponent} + {hoop_factor} · √{w}) · {b} · {j}"),
    notes=(_GAMMA_NOTE, "Eq. 7 is eq. 8 without the effective section, so its section_exponent is 0."),
    factors=(*_FACTORS, "a/d"),
    **_FACTS,
)
@register(
    "psr-arakawa-2",
    title="PSR slab, Arakawa form with γp and the effective section",
    citation=f"{_SOURCE}, eqs 8 and 9",
    equation=(*_WEB, *_SECTION, _ARAKAWA, "V = ({τc} · {k}^{section_exponent} + {hoop_factor} · √{w}) · {b} · {j}"),
    notes=(_GAMMA_NOTE,),
    steps=(_FIRST_BARS_STEP,),
    factors=(*_FACTORS, "a/d"),
    **_FACTS,
)
def psr_arakawa(
    s: Specimens,
    *,
    anchorage_multiple: Values = ANCHORAGE_MULTIPLE,
    gamma_exponent: Values = GAMMA_EXPONENT,
    section_exponent: Values = SECTION_EXPONENT,
    concrete_factor: Values = CONCRETE_FACTOR,
    depth_factor: Values = DEPTH_FACTOR,
    steel_exponent: Values = arakawa.STEEL_EXPONENT,
    fc_offset_mpa: Values = FC_OFFSET,
    span_offset: Values = arakawa.SPAN_OFFSET,
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Eqs 7 and 8: Arakawa's lower bound, with γp on the bars and k on the concrete. N, mm, MPa."""
    web = web_steel(s, anchorage_multiple, gamma_exponent)
    # 0.82 belongs to Arakawa's factor for the tension steel, kp = 0.82 pt^0.23.
    factor, offsets = concrete_factor * depth_factor * 0.82, (fc_offset_mpa, span_offset)
    concrete = arakawa.concrete_stress(s.rho_tension, s.fc, s.span_ratio, factor, steel_exponent, offsets)
    area = s.width * s.lever_arm
    return Capacity(
        parts={
            "concrete": concrete * web.section_ratio**section_exponent * area,
            "steel": arakawa.web_stress(hoop_factor, web.hooked + web.installed) * area,
        },
        terms={**web.terms, "τc": concrete},
        governs={"section reduced to the bars' reach": (web.section_ratio < 1) & (section_exponent > 0)},
        flags={**web.flags, **_scope_flags(s), "ku = 0.72 is for d ≥ 400 mm": s.effective_depth < 400},
    )


@register(
    "psr-aij-allowable",
    title="PSR slab, AIJ short-term allowable shear",
    citation=f"{_SOURCE}, eqs 10 and 11",
    equation=(
        *_WEB,
        *_SECTION,
        "α = min(max(4 / ({a/d} + 1), 1), 2)",
        "fs = {short_term_factor} · min({fc} / 30, 0.49 + {fc} / 100)",
        "τs = {hoop_factor} · {w} / {Σρ} · max(min({Σρ}, {ratio_cap}) − {ratio_offset}, 0)",
        "V = ({α} · {fs} · {k}^{section_exponent} + {τs}) · {b} · {j}",
    ),
    notes=(_GAMMA_NOTE, "This is an allowable force, so test/calc is meant to lie well above 1."),
    steps=(_FIRST_BARS_STEP,),
    code_factors=ALLOWABLE,
    factors=("concrete strength", "a/d", "stirrups", "post-installed bars"),
    **_FACTS,
)
def psr_aij_allowable(
    s: Specimens,
    *,
    anchorage_multiple: Values = ANCHORAGE_MULTIPLE,
    gamma_exponent: Values = GAMMA_EXPONENT,
    section_exponent: Values = SECTION_EXPONENT,
    short_term_factor: Values = Constant(allowable.SHORT_TERM, 0.1, 10, "Short-term over long-term concrete stress"),
    hoop_factor: Values = Constant(0.5, 0, 5, "Factor on the web steel term"),
    ratio_offset: Values = Constant(0.002, 0, 0.01, "Web steel ratio that carries nothing"),
    ratio_cap: Values = Constant(0.012, 0.002, 0.15, "Greatest web steel ratio that counts"),
) -> Capacity:
    """Eqs 10 and 11: the AIJ short-term allowable shear, with γp and k. N, mm, MPa."""
    web = web_steel(s, anchorage_multiple, gamma_exponent)
    alpha = allowable.span_factor(s.span_ratio)
    stress = short_term_factor * allowable.long_term_stress(s.fc)
    mean_yield = np.where(web.ratio > 0, (web.hooked + web.installed) / web.ratio, 0.0)
    steel = hoop_factor * mean_yield * np.maximum(np.minimum(web.ratio, ratio_cap) - ratio_offset, 0)
    area = s.width * s.lever_arm
    return Capacity(
        parts={"concrete": alpha * stress * web.section_ratio**section_exponent * area, "steel": steel * area},
        terms={**web.terms, "α": alpha, "fs": stress, "τs": steel},
        governs={
            "section reduced to the bars' reach": web.section_ratio < 1,
            "too little web steel to count": web.ratio <= ratio_offset,
            "web steel ratio capped": web.ratio > ratio_cap,
        },
        flags={**web.flags, **_scope_flags(s)},
    )
