"""The standards that add a concrete term to a 45° truss, as in Table 1 of Suzuki, Kang and Ozaka (1991)."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import KGF_CM2, Specimens
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.mechanics import allowable
from calibrate.models.mechanics.cautions import (
    ALLOWABLE,
    BY_MATERIAL,
    BY_MATERIAL_AND_MEMBER,
    ignored_axial_force,
    short_span,
)
from calibrate.models.suzuki.table import CUBE_ROOT, HOOP_FACTOR, IN_KGF, KGF_NOTE, facts, sectional_cautions

CEB_HOOP_FACTOR = HOOP_FACTOR.at(0.9)
AIJ_HOOP_FACTOR = HOOP_FACTOR.at(0.5)


@register(
    "jsce-1986",
    standing="restored",
    equation=(
        IN_KGF,
        "τ = {concrete_factor} · (1000 / {d})^{size_exponent} · ({pt} · {σB})^{exponent}",
        f"V = ({KGF_CM2} · {{τ}} + {{hoop_factor}} · {{ρw}} · {{fyw}} / 1.15) · {{b}} · {{d}}",
    ),
    code_factors=BY_MATERIAL_AND_MEMBER,
    factors=("concrete strength", "tension steel", "stirrups", "size"),
    **facts(
        "JSCE 1986",
        1,
        KGF_NOTE,
        "The copy used has lost the index of the fourth root and the factor b d; both are supplied, and z = d/1.15.",
        unused=("shear_span_mm",),
    ),
)
def jsce_1986(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.9, 0, 10, "Factor on the concrete term, for kgf and cm"),
    size_exponent: Values = Constant(0.25, 0, 1, "Exponent on 1 m over the effective depth"),
    exponent: Values = CUBE_ROOT,
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 1. N, mm, MPa; the constants are for kgf and cm."""
    fc = s.fc / KGF_CM2
    stress = concrete_factor * (1000 / s.effective_depth) ** size_exponent * (100 * s.rho_tension * fc) ** exponent
    area = s.width * s.effective_depth
    return Capacity(
        parts={"concrete": KGF_CM2 * stress * area, "steel": hoop_factor * s.web_stress * area / 1.15},
        terms={"σB": fc, "τ": stress},
        flags=sectional_cautions(s),
    )


@register(
    "aci-318-83",
    standing="printed",
    equation=(
        IN_KGF,
        "τ = {concrete_factor} · √{σB} + {steel_factor} · {ρ} · min({d} / {a}, 1)",
        f"V = ({KGF_CM2} · {{τ}} + {{hoop_factor}} · {{ρw}} · {{fyw}}) · {{b}} · {{d}}",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups"),
    **facts("ACI 318-83", 4, KGF_NOTE, "V d/M is taken as d/a, and held at 1."),
)
def aci_318_83(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.504, 0, 5, "Factor on the square root of fc, for kgf and cm"),
    steel_factor: Values = Constant(176, 0, 5000, "Factor on ρ V d/M", "kgf/cm²"),
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 4. N, mm, MPa; the constants are for kgf and cm."""
    fc = s.fc / KGF_CM2
    stress = concrete_factor * np.sqrt(fc) + steel_factor * s.rho_tension * np.minimum(1 / s.span_ratio, 1)
    area = s.width * s.effective_depth
    return Capacity(
        parts={"concrete": KGF_CM2 * stress * area, "steel": hoop_factor * s.web_stress * area},
        terms={"σB": fc, "τ": stress},
        governs={"V d/M held at 1": s.span_ratio < 1},
        flags=sectional_cautions(s),
    )


@register(
    "ceb-1978",
    standing="printed",
    equation=(
        IN_KGF,
        "τ = {concrete_factor} · {σB}^{fc_exponent}",
        f"V = ({KGF_CM2} · {{τ}} + {{hoop_factor}} · {{ρw}} · {{fyw}}) · {{b}} · {{d}}",
    ),
    code_factors=BY_MATERIAL,
    factors=("concrete strength", "stirrups"),
    **facts("CEB Model Code 1978", 6, KGF_NOTE, unused=("shear_span_mm", "rho_tension")),
)
def ceb_1978(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.29, 0, 20, "Factor on the concrete term, for kgf and cm"),
    fc_exponent: Values = Constant(2 / 3, 0.05, 1.5, "Exponent on the concrete strength"),
    hoop_factor: Values = CEB_HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 6. N, mm, MPa; the constants are for kgf and cm."""
    fc = s.fc / KGF_CM2
    stress = concrete_factor * fc**fc_exponent
    area = s.width * s.effective_depth
    return Capacity(
        parts={"concrete": KGF_CM2 * stress * area, "steel": hoop_factor * s.web_stress * area},
        terms={"σB": fc, "τ": stress},
        flags=sectional_cautions(s),
    )


@register(
    "ceb-1990",
    standing="restored",
    equation=(
        "Vc = {concrete_factor} · (1 + √({size_depth_mm} / {d})) · ({pt} · {fc})^{exponent} · {b} · {d}",
        "Vs = {hoop_factor} · {ρw} · {fyw} · {b} · {d}",
        "M0 = {axial_factor} · {N h}",
        "B = {Vc} + {Vs} + {M0} / {a}",
        "V = ({B} + √({B}² − 4 · {Vs} · {M0} / {a})) / 2",
    ),
    code_factors=BY_MATERIAL,
    factors=("concrete strength", "tension steel", "stirrups", "axial force", "size"),
    **facts(
        "CEB Model Code 1990",
        7,
        "The copy used has lost the index of the cube root. The constants are read as being for N and mm.",
        "The paper divides Vc by 1 − M0/Mmax. Here the decompression moment M0 is N h/6 and Mmax is V a, V being the "
        "total, so that V is the larger root of a quadratic.",
    ),
)
def ceb_1990(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.125, 0, 2, "Factor on the concrete term"),
    size_depth_mm: Values = Constant(200, 0, 10_000, "Effective depth at which the size factor is 2", "mm"),
    exponent: Values = CUBE_ROOT,
    hoop_factor: Values = CEB_HOOP_FACTOR,
    axial_factor: Values = Constant(1 / 6, 0, 1, "Lever of the axial force in the decompression moment, over h"),
) -> Capacity:
    """Table 1, note 7. V = Vc/(1 − M0/(V a)) + Vs is a quadratic in V, and this is its larger root. N, mm, MPa."""
    area = s.width * s.effective_depth
    size = 1 + np.sqrt(size_depth_mm / s.effective_depth)
    concrete = concrete_factor * size * (100 * s.rho_tension * s.fc) ** exponent * area
    steel = hoop_factor * s.web_stress * area
    axial_depth = np.where(s.axial == 0, 0.0, s.axial * s.depth)
    decompression = axial_factor * axial_depth
    relief = decompression / s.shear_span
    linear = concrete + steel + relief
    total = (linear + np.sqrt(linear**2 - 4 * steel * relief)) / 2
    return Capacity(
        parts={"concrete": concrete, "steel": steel, "axial": total - (concrete + steel)},
        terms={"Vc": concrete, "Vs": steel, "N h": axial_depth, "M0": decompression, "B": linear},
        flags={"axial tension lowers the concrete term": s.axial < 0, **short_span(s.span_ratio)},
        no_value={"needs depth_mm where there is axial force": (s.axial != 0) & np.isnan(s.depth)},
    )


@register(
    "aij-1980",
    standing="restored",
    equation=(
        "α = min(max(4 / ({a/d} + 1), 1), 2)",
        "fs = {short_term_factor} · min({fc} / 30, 0.49 + {fc} / 100)",
        "τs = {hoop_factor} · min({fyw}, {yield_cap_mpa}) · max(min({ρw}, {ratio_cap}) − {ratio_offset}, 0)",
        "V = ({α} · {fs} + {τs}) · {b} · {j}",
    ),
    code_factors=ALLOWABLE,
    factors=("concrete strength", "a/d", "stirrups"),
    **facts(
        "AIJ 1980, short-term allowable shear",
        2,
        "The paper gives neither α, nor fs, nor the limits on the stirrups. They are supplied from the short-term "
        "allowable shear of the AIJ standard, in SI units.",
        "This is an allowable force, so test/calc is meant to lie well above 1.",
        unused=("rho_tension",),
    ),
)
def aij_1980(
    s: Specimens,
    *,
    short_term_factor: Values = Constant(allowable.SHORT_TERM, 0.1, 10, "Short-term over long-term concrete stress"),
    hoop_factor: Values = AIJ_HOOP_FACTOR,
    yield_cap_mpa: Values = Constant(295, 100, np.inf, "Cap on the yield of web steel", "MPa"),
    ratio_offset: Values = Constant(0.002, 0, 0.01, "Web steel ratio that carries nothing"),
    ratio_cap: Values = Constant(0.012, 0.002, 0.15, "Greatest web steel ratio that counts"),
) -> Capacity:
    """Table 1, note 2: the allowable stresses of concrete and stirrups, on b j. N, mm, MPa."""
    alpha = allowable.span_factor(s.span_ratio)
    stress = short_term_factor * allowable.long_term_stress(s.fc)
    counted = np.maximum(np.minimum(s.rho_web, ratio_cap) - ratio_offset, 0)
    steel = hoop_factor * np.minimum(s.fyw, yield_cap_mpa) * counted
    area = s.width * s.lever_arm
    return Capacity(
        parts={"concrete": alpha * stress * area, "steel": steel * area},
        terms={"α": alpha, "fs": stress, "τs": steel},
        governs={
            "too little web steel to count": (s.rho_web > 0) & (counted == 0),
            "web steel ratio capped": s.rho_web > ratio_cap,
            "yield strength capped": (counted > 0) & (s.fyw > yield_cap_mpa),
        },
        flags=ignored_axial_force(s),
    )
