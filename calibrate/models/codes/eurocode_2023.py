"""The second-generation Eurocode 2."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.core.roots import bracketed_root
from calibrate.models.mechanics.cautions import MEASURED, TENSION_LOWERS, light_stirrups, short_span
from calibrate.models.mechanics.terms import ROUGHNESS_LINE, roughness


@register(
    "en-1992-2023",
    title="Eurocode 2 (2023)",
    citation="EN 1992-1-1:2023, §8.2.1 to §8.2.3",
    standing="reproduced",
    needs={"rectangular": BEAM},
    also_reads=("fy_mpa",),
    equation=(
        ROUGHNESS_LINE,
        "acs = max({a} − {d}, {d})",
        "av = min(√({acs} · {d} / 4), {d})",
        "VE = the load that equals {τc} {b} {z}",
        "kvp = max(1 − {axial_factor} · {N} · {d} / (3 · {acs} · {VE}), {axial_floor})",
        "τc = max({concrete_factor} · ({pt} · {fc} · {ddg} / ({kvp} · {av}))^{exponent},"
        " {minimum_factor} · √({fc} · {ddg} / ({fy} · {d})))",
        "fe = {nu_factor} · min((40 / {fc})^(1/3), 1) · {fc}",
        "w = {hoop_factor} · {ρw} · {fyw}",
        "VT = the least load that equals {V}",
        "cmax = max({cot_cap} + {tension_factor} · min({N}, 0) / {VT}, 1)",
        "cot θ = min(√(max({fe} / {w} − 1, 1)), {cmax})",
        "τs = min({w} · {cot θ}, {fe} / ({cot θ} + 1 / {cot θ}))",
        "V = max({τc}, {τs}) · {b} · {lever_ratio} · {d}",
    ),
    ranges=(Range("fc", 12, 100, 1),),
    notes=(
        f"{MEASURED} Both terms of τc agree with Blueprints, which follows the final draft. The published standard "
        "was not checked.",
        (
            "The section is at d from the maximum moment. With stirrups the capacity is the larger of the concrete "
            "alone and the truss at its best angle."
        ),
        "Axial tension lowers cmax, the cap on cot θ, as in a branch of fib's structuralcodes. The cap then depends on "
        "the load, and the capacity is the least load that equals it. Compression does not act on the truss.",
        (
            "Without fy_mpa the minimum concrete stress is left out, and the row is flagged. dg is 16 mm where it is "
            "absent."
        ),
    ),
    steps=("where axial tension is so great that the member fails before the load can flatten its strut",),
    corrections=("axial tension lowers the cap on cot θ",),
    code_factors="divides the concrete term by γV, the strut by γC, and each yield strength by γS",
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force", "size"),
)
def en_1992_2023(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.66, 0.001, 5, "Factor on the concrete term"),
    exponent: Values = Constant(1 / 3, 0.05, 0.9, "Exponent of the concrete term"),
    minimum_factor: Values = Constant(11, 0, 100, "Factor on the minimum concrete stress"),
    axial_factor: Values = Constant(1, 0, 10, "Factor on the axial force in kvp"),
    axial_floor: Values = Constant(0.1, 0.001, 1, "Least kvp"),
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    cot_cap: Values = Constant(2.5, 1, 10, "Cap on cot θ"),
    nu_factor: Values = Constant(0.5, 0.05, 2, "ν, the effectiveness of cracked concrete"),
    lever_ratio: Values = Constant(0.9, 0.5, 1, "Lever arm z over d"),
    tension_factor: Values = Constant(0.1, 0, 2, "Fall of the cap on cot θ with the axial tension over the shear"),
) -> Capacity:
    """§8.2.2 and §8.2.3: the larger of the concrete alone and a truss with vertical stirrups. N, mm, MPa.

    Under axial force both depend on the load itself: the concrete through kvp, which takes a root search, and the truss
    through the cap on cot θ, which `_cotangent_reached` solves.
    """
    depth, ddg, fy = s.effective_depth, roughness(s), s.number("fy_mpa", np.inf)
    area, effective_span = s.width * lever_ratio * depth, np.maximum(s.shear_span - depth, depth)
    span = np.minimum(np.sqrt(effective_span * depth / 4), depth)
    without_axial = concrete_factor * (100 * s.rho_tension * s.fc * ddg / span) ** exponent
    least = minimum_factor * np.sqrt(s.fc * ddg / (fy * depth))
    relief = axial_factor * s.axial * depth / (3 * effective_span)

    def kvp(load: Array) -> Array:
        return np.maximum(1 - relief / load, axial_floor)

    def stress(load: Array) -> Array:
        return np.maximum(without_axial / kvp(load) ** exponent, least)

    load = np.maximum(without_axial, least) * area
    if s.axial.any():
        load = bracketed_root(lambda v: stress(v) * area - v, 1e-30 * load, 2 * load / axial_floor**exponent)
    concrete = stress(load)
    web, strut = hoop_factor * s.web_stress, nu_factor * np.minimum(np.cbrt(40 / s.fc), 1) * s.fc
    balanced_cot, tension = np.sqrt(np.fmax(strut / web - 1, 1)), tension_factor * np.maximum(-s.axial, 0)

    def truss_stress(cot: Array) -> Array:
        return np.minimum(web * cot, strut / (cot + 1 / cot))

    reached_cot = _cotangent_reached(cot_cap, tension / (web * area), concrete / web)
    failure = np.maximum(concrete, truss_stress(np.minimum(balanced_cot, reached_cot))) * area
    flattest = np.fmax(cot_cap - tension / failure, 1)
    cot = np.minimum(balanced_cot, flattest)
    truss = truss_stress(cot)
    by_truss = truss > concrete
    section = {"dg": s.aggregate, "fy": fy, "ddg": ddg, "acs": effective_span, "av": span}
    return Capacity(
        parts={"concrete": concrete * area * ~by_truss, "steel": truss * area * by_truss},
        terms={
            **section,
            "VE": load,
            "kvp": kvp(load),
            "τc": concrete,
            "fe": strut,
            "w": web,
            "VT": failure,
            "cmax": flattest,
            "cot θ": cot,
            "τs": truss,
        },
        governs={
            "concrete alone": ~by_truss,
            "minimum concrete stress": ~by_truss & (concrete == least),
            "stirrups yield at the flattest strut": by_truss & (cot == flattest) & (balanced_cot > 1),
            "web crushing": by_truss & ((cot < flattest) | (balanced_cot == 1)),
            "axial tension steepens the strut": by_truss & (cot < np.minimum(balanced_cot, cot_cap)),
        },
        flags={
            "the minimum concrete stress is left out, because fy_mpa is missing": np.isinf(fy) & ~by_truss,
            TENSION_LOWERS: s.axial < 0,
            "the truss governs, and it takes no account of axial force": by_truss & (s.axial > 0),
            **{flag: where & by_truss for flag, where in light_stirrups(s).items()},
            **short_span(s.span_ratio),
        },
    )


def _cotangent_reached(cap: Values, tension: Array, concrete: Array) -> Array:
    """cot θ at which yielding stirrups fail as the shear rises under a constant tension.

    Forces are divided by that of the stirrups at 45°, so the load is cot θ itself, and the truss holds where
    cot θ ≤ cap − tension / cot θ: between the two roots of a quadratic. The load gets there only if the concrete, or
    the truss at 45°, carries it as far as the lower root.
    """
    half_width = np.sqrt(np.square(cap) / 4 - tension)
    reaches_lower_root = cap / 2 - half_width <= np.maximum(concrete, 1)
    return np.where(reaches_lower_root, np.maximum(cap / 2 + half_width, 1), 1)
