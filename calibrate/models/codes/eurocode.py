"""Eurocode 2 of 2004."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import beam_without
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import MEASURED, TENSION_EXHAUSTS, TENSION_LOWERS, needs_depth, short_span
from calibrate.models.mechanics.terms import power

CONCRETE_FACTOR = Constant(0.18, 0, 2, "C, the factor on the concrete term")
EXPONENT = Constant(1 / 3, 0.05, 1.5, "Exponent on 100 ρ fc")
SIZE_DEPTH = Constant(200, 0, 10_000, "Effective depth at which the size factor k is 2", "mm")
SIZE_CAP = Constant(2, 1, np.inf, "Cap on the size factor k")
RHO_CAP = Constant(0.02, 0.001, np.inf, "Cap on the tension steel ratio")
MINIMUM_FACTOR = Constant(0.035, 0, 0.5, "Factor on the minimum concrete stress")
CONCRETE_LINES = (
    "k = min(1 + √({size_depth_mm} / {d}), {size_cap})",
    "vc = max({concrete_factor} · {k} · (100 · min({ρ}, {rho_cap}) · {fc})^{exponent},"
    " {minimum_factor} · {k}^1.5 · √{fc})",
)


def concrete_stresses(
    s: Specimens,
    concrete_factor: Values,
    exponent: Values,
    size_depth_mm: Values,
    size_cap: Values,
    rho_cap: Values,
    minimum_factor: Values,
) -> tuple[Array, Array, Array]:
    """The size factor k, the regression's stress and the minimum stress, in MPa. Beams and punching share them."""
    size = np.minimum(1 + np.sqrt(size_depth_mm / s.effective_depth), size_cap)
    regression = concrete_factor * size * power(100 * s.fc * np.minimum(s.rho_tension, rho_cap), exponent)
    least = minimum_factor * size * np.sqrt(size * s.fc)
    return size, regression, least


@register(
    "en-1992-2004",
    title="Eurocode 2 (2004)",
    citation="EN 1992-1-1:2004, eqs 6.2, 6.3N, 6.6N, 6.7N, 6.8 and 6.9",
    standing="reproduced",
    needs={"rectangular": beam_without("shear_span_mm")},
    equation=(
        *CONCRETE_LINES,
        "σ = min({N/Ag}, {axial_cap} · {fc})",
        "Vc = max({vc} + {axial_factor} · {σ}, 0) · {b} · {d}",
        "ν = {nu_factor} · (1 − {fc} / {nu_strength_mpa})",
        "w = {hoop_factor} · {ρw} · {fyw}",
        "cot θ = min(√(max({ν} · {fc} / {w} − 1, 1)), {cot_cap})",
        "Vs = min({w} · {cot θ}, {ν} · {fc} / ({cot θ} + 1 / {cot θ})) · {b} · {lever_ratio} · {d}",
        "V = max({Vc}, {Vs})",
    ),
    ranges=(Range("fc", 12, 90, 1),),
    notes=(
        f"{MEASURED} It is checked against fib's structuralcodes, and not against the standard's text.",
        "With stirrups the capacity is the larger of the concrete alone and the truss at its best angle. The truss "
        "does not depend on axial force: αcw is 1, since it is for prestress.",
        "A load near the support is not reduced by β.",
        "For the bare regression, set size_cap=inf, rho_cap=inf and minimum_factor=0.",
    ),
    code_factors="divides neither its minimum stress nor its axial term by γc, and divides the stirrups by γs",
    factors=("concrete strength", "tension steel", "stirrups", "axial force", "size"),
)
def en_1992_2004(
    s: Specimens,
    *,
    concrete_factor: Values = CONCRETE_FACTOR,
    exponent: Values = EXPONENT,
    size_depth_mm: Values = SIZE_DEPTH,
    size_cap: Values = SIZE_CAP,
    rho_cap: Values = RHO_CAP,
    minimum_factor: Values = MINIMUM_FACTOR,
    axial_factor: Values = Constant(0.15, 0, 1, "k1, the factor on the axial stress"),
    axial_cap: Values = Constant(0.2, 0, np.inf, "Cap on the axial stress, over fc"),
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    cot_cap: Values = Constant(2.5, 1, 10, "Cap on cot θ"),
    nu_factor: Values = Constant(0.6, 0.05, 2, "Effectiveness factor ν of very weak concrete"),
    nu_strength_mpa: Values = Constant(250, 50, 100_000, "Concrete strength at which ν is zero", "MPa"),
    lever_ratio: Values = Constant(0.9, 0.5, 1, "Lever arm z over d"),
) -> Capacity:
    """Clauses 6.2.2 and 6.2.3: the larger of the concrete alone and a truss with vertical stirrups. N, mm, MPa."""
    area = s.width * s.effective_depth
    size, regression, least = concrete_stresses(
        s, concrete_factor, exponent, size_depth_mm, size_cap, rho_cap, minimum_factor
    )
    concrete = np.maximum(regression, least)
    axial_stress = np.minimum(s.axial_stress, axial_cap * s.fc)
    axial = np.maximum(axial_factor * axial_stress, -concrete)

    nu = nu_factor * (1 - s.fc / nu_strength_mpa)
    web, strut_strength = hoop_factor * s.web_stress, nu * s.fc
    # The truss is strongest where the stirrups yield as the struts crush.
    cot = np.minimum(np.sqrt(np.fmax(strut_strength / web - 1, 1)), cot_cap)
    truss = np.minimum(web, strut_strength / (1 + cot**2)) * cot * lever_ratio

    without_stirrups = concrete + axial
    by_truss = truss > without_stirrups
    by_concrete = ~by_truss
    concrete_area = area * by_concrete
    truss_force = truss * area
    return Capacity(
        parts={"concrete": concrete * concrete_area, "steel": truss_force * by_truss, "axial": axial * concrete_area},
        terms={
            "k": size,
            "vc": concrete,
            "N/Ag": s.axial_stress,
            "σ": axial_stress,
            "Vc": without_stirrups * area,
            "ν": nu,
            "w": web,
            "cot θ": cot,
            "Vs": truss_force,
        },
        governs={
            "concrete alone": by_concrete,
            "minimum concrete stress": by_concrete & (least > regression),
            "size factor capped": by_concrete & (size == size_cap),
            "tension steel ratio capped": by_concrete & (s.rho_tension > rho_cap),
            "axial stress capped": by_concrete & (s.axial_stress > axial_stress),
            "stirrups yield at the flattest strut": by_truss & (cot == cot_cap),
            "web crushing": by_truss & (cot < cot_cap),
        },
        flags={
            TENSION_LOWERS: s.axial < 0,
            TENSION_EXHAUSTS: (s.axial < 0) & (without_stirrups == 0),
            "the truss governs, and it takes no account of axial force": by_truss & (s.axial != 0),
            "the truss governs, but the stirrups are below the minimum of clause 9.2.2": (
                by_truss & (s.web_stress < 0.08 * np.sqrt(s.fc))
            ),
            **short_span(s.span_ratio),
        },
        no_value={**needs_depth(s), "ν is not positive for concrete this strong": (nu <= 0) & (web > 0)},
    )
