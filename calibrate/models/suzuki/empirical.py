"""The formulas fitted to tests among those that Suzuki, Kang and Ozaka (1991) compare in their Table 1."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import KGF_CM2, Specimens
from calibrate.models.arakawa import formulas as arakawa
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import ignored_axial_force
from calibrate.models.suzuki.table import CUBE_ROOT, HOOP_FACTOR, IN_KGF, KGF_NOTE, facts, sectional_cautions

_WITH_TRUSS = f"V = ({KGF_CM2} · {{τ}} + {{hoop_factor}} · {{ρw}} · {{fyw}}) · {{b}} · {{d}}"
_WEB_IN_KGF = f"w = {{ρw}} · {{fyw}} / {KGF_CM2}"


@register(
    "okamura-higai",
    standing="restored",
    equation=(
        IN_KGF,
        "β = {pt}^{steel_exponent} + (1000 / {d})^{size_exponent} − 1",
        "τ = {concrete_factor} · {σB}^{fc_exponent} · {β} · ({span_intercept} + {span_factor} / {a/d})",
        f"V = ({KGF_CM2} · {{τ}} + {{hoop_factor}} · {{ρw}} · {{fyw}} / 1.15) · {{b}} · {{d}}",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "size"),
    **facts(
        "Okamura and Higai",
        8,
        KGF_NOTE,
        "The copy used has lost the index of the fourth root and the factor b d; both are supplied, with the steel "
        "ratio in per cent, d in metres under the root, and z = d/1.15.",
    ),
)
def okamura_higai(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.94, 0, 10, "Factor on the concrete term, for kgf and cm"),
    fc_exponent: Values = Constant(1 / 3, 0.05, 1.5, "Exponent on the concrete strength"),
    steel_exponent: Values = Constant(0.5, 0, 1.5, "Exponent on the tension steel ratio"),
    size_exponent: Values = Constant(0.25, 0, 1, "Exponent on 1 m over the effective depth"),
    span_intercept: Values = Constant(0.75, 0, 5, "Span factor of a very slender member"),
    span_factor: Values = Constant(1.4, 0, 20, "Factor on d/a"),
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 8. N, mm, MPa; the constants are for kgf and cm."""
    fc = s.fc / KGF_CM2
    beta = (100 * s.rho_tension) ** steel_exponent + (1000 / s.effective_depth) ** size_exponent - 1
    stress = concrete_factor * fc**fc_exponent * beta * (span_intercept + span_factor / s.span_ratio)
    area = s.width * s.effective_depth
    return Capacity(
        parts={"concrete": KGF_CM2 * stress * area, "steel": hoop_factor * s.web_stress * area / 1.15},
        terms={"σB": fc, "β": beta, "τ": stress},
        flags=sectional_cautions(s),
        no_value={"the concrete term is not positive for so deep and lightly reinforced a member": beta <= 0},
    )


@register(
    "ohno-arakawa",
    standing="restored",
    equation=(
        IN_KGF,
        _WEB_IN_KGF,
        "τ = {concrete_factor} · {depth_factor} · 0.82 · {pt}^{steel_exponent} · ({σB} + {fc_offset_kgf_cm2})"
        " / ({a/d} + {span_offset})",
        f"V = {KGF_CM2} · ({{τ}} + {{hoop_factor}} · √{{w}}) · {{b}} · {{j}}",
    ),
    ranges=(Range("a/d", 1, 3),),
    factors=("concrete strength", "tension steel", "a/d", "stirrups"),
    **facts(
        "Ohno and Arakawa",
        9,
        KGF_NOTE,
        "The term 0.82 pt^0.23 is garbled in the copy used, and ku is not given: 0.72, for d of 400 mm or more, is "
        "supplied. Unlike in arakawa-mean, a/d is not held within 1 to 3, but it is flagged outside that range.",
    ),
)
def ohno_arakawa(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.115, 0, 1, "Factor on the concrete term"),
    depth_factor: Values = Constant(0.72, 0.1, 2, "ku, the factor for an effective depth of 400 mm or more"),
    steel_exponent: Values = arakawa.STEEL_EXPONENT,
    fc_offset_kgf_cm2: Values = Constant(180, 0, 5000, "Added to the concrete strength", "kgf/cm²"),
    span_offset: Values = arakawa.SPAN_OFFSET,
    hoop_factor: Values = Constant(2.7, 0, 16, "Factor on the web steel term", "√(kgf/cm²)"),
) -> Capacity:
    """Table 1, note 9. N, mm, MPa; the constants are for kgf and cm."""
    fc, web = s.fc / KGF_CM2, s.web_stress / KGF_CM2
    factor, offsets = concrete_factor * depth_factor * 0.82, (fc_offset_kgf_cm2, span_offset)
    stress = arakawa.concrete_stress(s.rho_tension, fc, s.span_ratio, factor, steel_exponent, offsets)
    area = s.width * s.lever_arm
    return Capacity(
        parts={"concrete": KGF_CM2 * stress * area, "steel": KGF_CM2 * arakawa.web_stress(hoop_factor, web) * area},
        terms={"σB": fc, "w": web, "τ": stress},
        flags={**ignored_axial_force(s), "ku = 0.72 is for d ≥ 400 mm": s.effective_depth < 400},
    )


@register(
    "zsutty",
    standing="restored",
    equation=(IN_KGF, "τ = {concrete_factor} · ({σB} · {ρ} / {a/d})^{exponent}", _WITH_TRUSS),
    ranges=(Range("a/d", low=2.5),),
    factors=("concrete strength", "tension steel", "a/d", "stirrups"),
    **facts(
        "Zsutty",
        12,
        KGF_NOTE,
        "The paper gives the concrete term alone. A 45° truss is added for the stirrups.",
        "This is Zsutty's equation for slender beams. He gives others for a/d below 2.5 (ACI Journal 68(2), 1971).",
    ),
)
def zsutty(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(10.04, 0, 100, "Factor on the concrete term, for kgf and cm"),
    exponent: Values = Constant(1 / 3, 0.05, 1.5, "Exponent on fc ρ d/a"),
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 12. N, mm, MPa; the constants are for kgf and cm."""
    fc = s.fc / KGF_CM2
    return _with_truss(s, fc, concrete_factor * (fc * s.rho_tension / s.span_ratio) ** exponent, hoop_factor)


@register(
    "regan",
    standing="restored",
    equation=(IN_KGF, "τ = {concrete_factor} · ({pt} · {σB})^{exponent}", _WITH_TRUSS),
    factors=("concrete strength", "tension steel", "stirrups"),
    **facts(
        "Regan",
        14,
        KGF_NOTE,
        "The paper does not give the crack's projection. It is taken as hoop_factor · d.",
        unused=("shear_span_mm",),
    ),
)
def regan(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(1.18, 0, 20, "Factor on the concrete term, for kgf and cm"),
    exponent: Values = CUBE_ROOT,
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 14. N, mm, MPa; the constants are for kgf and cm."""
    fc = s.fc / KGF_CM2
    return _with_truss(s, fc, concrete_factor * (100 * s.rho_tension * fc) ** exponent, hoop_factor)


@register(
    "laupa",
    standing="restored",
    equation=(
        IN_KGF,
        _WEB_IN_KGF,
        "n = {modular_intercept} + {modular_kgf_cm2} / {σB}",
        "k = √(({n} · {ρ})² + 2 · {n} · {ρ}) − {n} · {ρ}",
        "τ = {k} · {σB} · ({concrete_factor} − {fc_slope} · {σB} / 10000) / {a/d}",
        f"V = {KGF_CM2} · {{τ}} · (1 + {{hoop_factor}} · {{w}} / 100) · {{b}} · {{d}}",
    ),
    ranges=(Range("fc", high=43.7, decimals=1),),
    factors=("concrete strength", "tension steel", "a/d", "stirrups"),
    **facts(
        "Laupa",
        13,
        KGF_NOTE,
        "The paper does not define k. It is taken as the elastic neutral-axis ratio, with a modular ratio of "
        "5 + 703/σB.",
        "The concrete's factor peaks at 43.7 MPa and falls to nothing at 87.5 MPa.",
    ),
)
def laupa(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.57, 0.01, 5, "Moment factor of very weak concrete"),
    fc_slope: Values = Constant(6.39, 0, 50, "Fall of the moment factor for each 10,000 kgf/cm² of fc"),
    hoop_factor: Values = Constant(2.84, 0, 50, "Gain in per cent for each kgf/cm² of ρw fyw"),
    modular_intercept: Values = Constant(5, 0, 30, "Modular ratio of very strong concrete"),
    modular_kgf_cm2: Values = Constant(703, 0, 10_000, "Over fc, it is added to the modular ratio", "kgf/cm²"),
) -> Capacity:
    """Table 1, note 13: a shear-compression moment over a. N, mm, MPa; the constants are for kgf and cm."""
    fc, web = s.fc / KGF_CM2, s.web_stress / KGF_CM2
    modular = modular_intercept + modular_kgf_cm2 / fc
    steel = modular * s.rho_tension
    neutral_axis = np.sqrt(steel**2 + 2 * steel) - steel
    moment_factor = concrete_factor - fc_slope * fc / 10_000
    stress = neutral_axis * fc * moment_factor / s.span_ratio
    concrete = KGF_CM2 * stress * s.width * s.effective_depth
    return Capacity(
        parts={"concrete": concrete, "steel": concrete * hoop_factor * web / 100},
        terms={"σB": fc, "w": web, "n": modular, "k": neutral_axis, "τ": stress},
        flags=sectional_cautions(s),
        no_value={"the concrete is too strong for the formula, whose factor falls to zero": moment_factor <= 0},
    )


def muguruma_watanabe_stirrups(s: Specimens) -> Array:
    """The stirrup term 3 (ρw fyw)^(5/8) b j in N, for kgf/cm². The rest of Table 1, note 10 is illegible."""
    return KGF_CM2 * 3 * (s.web_stress / KGF_CM2) ** (5 / 8) * s.width * s.lever_arm


def _with_truss(s: Specimens, fc: Array, stress: Array, hoop_factor: Values) -> Capacity:
    """The concrete's `stress` on b d, plus a 45° truss. `fc` and `stress` are in kgf/cm²."""
    area = s.width * s.effective_depth
    return Capacity(
        parts={"concrete": KGF_CM2 * stress * area, "steel": hoop_factor * s.web_stress * area},
        terms={"σB": fc, "τ": stress},
        flags=sectional_cautions(s),
    )
