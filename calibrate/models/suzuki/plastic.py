"""The formulas from limit analysis among those that Suzuki, Kang and Ozaka (1991) compare in their Table 1."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import KGF_CM2, Specimens
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import BY_MATERIAL, ignored_axial_force, light_stirrups
from calibrate.models.suzuki.table import HOOP_FACTOR, IN_KGF, KGF_NOTE, NO_STIRRUPS, facts

NU_INTERCEPT = Constant(0.7, 0.05, 2, "Effectiveness factor ν of very weak concrete")
NIELSEN_INTERCEPT = NU_INTERCEPT.at(0.8)
NU_STRENGTH = Constant(200, 20, 100_000, "Concrete strength that lowers ν by 1", "MPa")

_NU = "ν = {nu_intercept} − {fc} / {nu_strength_mpa}"
_NU_NOT_POSITIVE = "the concrete is too strong for the formula, whose ν falls to zero"


@register(
    "aij-method-a",
    standing="restored",
    equation=(
        _NU,
        "w = min({hoop_factor} · {ρw} · {fyw}, {ν} · {fc} / 2)",
        "tan θ = √(({L} / {h})² + 1) − {L} / {h}",
        "cot φ = min({cot_cap}, {j} / ({h} · {tan θ}), √({ν} · {fc} / {w} − 1))",
        "β = (1 + {cot φ}²) · {w} / ({ν} · {fc})",
        "V = {b} · {j} · {w} · {cot φ} + {arch_factor} · {tan θ} · (1 − {β}) · {b} · {h} · {ν} · {fc}",
    ),
    factors=("concrete strength", "a/d", "stirrups"),
    also_reads=("clear_length_mm",),
    **facts(
        "AIJ method A, truss and arch",
        3,
        "The paper gives neither ν nor the limits on w and cot φ; they are supplied. Without stirrups the third "
        "limit on cot φ falls away. The copy used has ρw in β where ρw fyw belongs.",
        "L is clear_length_mm, or else the shear span, as the paper has it. For a column in double curvature give "
        "the clear length: the shear span would overstate the arch.",
        also_needs=("depth_mm",),
        unused=("rho_tension",),
    ),
)
def aij_method_a(
    s: Specimens,
    *,
    nu_intercept: Values = NU_INTERCEPT,
    nu_strength_mpa: Values = NU_STRENGTH,
    hoop_factor: Values = HOOP_FACTOR,
    cot_cap: Values = Constant(2, 1, 10, "Cap on cot φ, the slope of the truss's struts"),
    arch_factor: Values = Constant(0.5, 0, 2, "Depth of the arch over h"),
) -> Capacity:
    """Table 1, note 3: a truss, and an arch in the concrete that the truss leaves unused. N, mm, MPa."""
    nu = nu_intercept - s.fc / nu_strength_mpa
    strut_strength = nu * s.fc
    web = np.minimum(hoop_factor * s.web_stress, strut_strength / 2)
    length = np.where(np.isnan(s.clear_length), s.shear_span, s.clear_length)
    arch_slope = 1 / (np.hypot(length / s.depth, 1) + length / s.depth)
    by_shape, by_crushing = s.lever_arm / (s.depth * arch_slope), np.sqrt(strut_strength / web - 1)
    cot = np.minimum(cot_cap, np.minimum(by_shape, by_crushing))
    beta = np.minimum((1 + cot**2) * web / strut_strength, 1)
    return Capacity(
        parts={
            "concrete": arch_factor * arch_slope * (1 - beta) * s.gross_area * strut_strength,
            "steel": s.width * s.lever_arm * web * cot,
        },
        terms={"ν": nu, "w": web, "L": length, "tan θ": arch_slope, "cot φ": cot, "β": beta},
        governs={
            "cot φ at its cap": (web > 0) & (cot == cot_cap),
            "cot φ set by the member's length": (web > 0) & (cot == by_shape),
            "web crushing": cot == by_crushing,
        },
        flags={**ignored_axial_force(s), **_strong_concrete_flag(s, nu_intercept, nu_strength_mpa)},
        no_value={_NU_NOT_POSITIVE: nu <= 0},
    )


@register(
    "nielsen",
    standing="restored",
    equation=(
        _NU,
        "ψ = min({hoop_factor} · {ρw} · {fyw} / ({ν} · {fc}), 0.5)",
        "V = {b} · {h} · {ν} · {fc} · √({ψ} · (1 − {ψ}))",
    ),
    factors=("concrete strength", "stirrups"),
    **facts(
        "Nielsen, web crushing",
        11,
        "The paper does not give ν; 0.8 − fc/200 is supplied, and ψ is held at 0.5.",
        "It is web crushing alone, with no limit on the angle of the struts and no check of the main bars, so it "
        "lies far above the other formulas for light stirrups.",
        also_needs=("depth_mm",),
        unused=("effective_depth_mm", "shear_span_mm", "rho_tension"),
    ),
)
def nielsen(
    s: Specimens,
    *,
    nu_intercept: Values = NIELSEN_INTERCEPT,
    nu_strength_mpa: Values = NU_STRENGTH,
    hoop_factor: Values = HOOP_FACTOR,
) -> Capacity:
    """Table 1, note 11: the plastic truss, in which the stirrups yield as the web crushes. N, mm, MPa."""
    nu = nu_intercept - s.fc / nu_strength_mpa
    degree = np.minimum(hoop_factor * s.web_stress / (nu * s.fc), 0.5)
    return Capacity(
        parts={"steel": s.gross_area * nu * s.fc * np.sqrt(degree * (1 - degree))},
        terms={"ν": nu, "ψ": degree},
        governs={"the web crushes before the stirrups yield": degree == 0.5},
        flags={
            **ignored_axial_force(s),
            **_strong_concrete_flag(s, nu_intercept, nu_strength_mpa),
            **light_stirrups(s),
        },
        no_value={NO_STIRRUPS: s.web_stress == 0, _NU_NOT_POSITIVE: nu <= 0},
    )


@register(
    "ussr",
    standing="unconfirmed",
    equation=(
        IN_KGF,
        f"ft = {KGF_CM2} · {{tensile_factor}} · {{σB}}^{{fc_exponent}}",
        "q = {ρw} · {fyw} · {b}",
        "V = 2 · √({moment_factor} · {b} · {d}² · {q} · {ft})",
    ),
    code_factors=BY_MATERIAL,
    factors=("concrete strength", "stirrups"),
    **facts(
        "USSR code",
        5,
        f"The paper does not give the tensile strength ft. 0.5 σB^(2/3) is a guess. {KGF_NOTE}",
        "The formula is the least sum of concrete and stirrups over the crack's length, where the two are equal.",
        unused=("shear_span_mm", "rho_tension"),
    ),
)
def ussr(
    s: Specimens,
    *,
    moment_factor: Values = Constant(2, 0.01, 20, "Factor on b d² ft, the moment that the concrete carries"),
    tensile_factor: Values = Constant(0.5, 0.01, 20, "Factor in the tensile strength, for kgf and cm"),
    fc_exponent: Values = Constant(2 / 3, 0.05, 1.5, "Exponent on the concrete strength"),
) -> Capacity:
    """Table 1, note 5. N, mm, MPa; the tensile strength's constants are for kgf and cm.

    Over a crack of length c the concrete carries M/c and the stirrups q c. Their sum is least where both are √(M q).
    """
    fc = s.fc / KGF_CM2
    tensile = KGF_CM2 * tensile_factor * fc**fc_exponent
    stirrups = s.web_stress * s.width
    half = np.sqrt(moment_factor * s.width * s.effective_depth**2 * stirrups * tensile)
    return Capacity(
        parts={"concrete": half, "steel": half},
        terms={"σB": fc, "ft": tensile, "q": stirrups},
        flags={**ignored_axial_force(s), **light_stirrups(s)},
        no_value={NO_STIRRUPS: s.web_stress == 0},
    )


def _strong_concrete_flag(s: Specimens, nu_intercept: Values, nu_strength: Values) -> dict[str, Array]:
    """The flag for fc past the peak of the parabola ν fc, where stronger concrete would give a weaker strut."""
    return {"ν fc falls as fc rises for concrete this strong": s.fc > nu_intercept * nu_strength / 2}
