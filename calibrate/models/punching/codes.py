"""The codes whose punching strength is a stress on a control perimeter."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.punching import SLAB, column_perimeter, is_circle, other_side
from calibrate.models.codes import eurocode, jsce
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import BY_MATERIAL_AND_MEMBER, MEASURED, UNCHECKED, near_supports
from calibrate.models.mechanics.terms import JSCE_LINES, ROUGHNESS_LINE, aci_size_factor, jsce_factors, roughness

SCOPE = "It is for an interior column, loaded centrally, on a slab of normal concrete with no shear steel."
PERIMETER_LINE = "u = {u0} + π · {d}"
SIDE_CAP = Constant(3, 0.5, np.inf, "Cap on the length of a straight side of the column, over d")
CAPPED_PERIMETER_LINES = (
    "ue = the column's perimeter, with each straight side at most {side_cap} {d}",
    "u = {ue} + π · {d}",
)
SIDE_NOTE = (
    "Shear gathers at the corners of a large column, so a straight side counts for at most 3d. That rule was not "
    "checked against the code's text, and side_cap=inf switches it off."
)
SIDE_CORRECTION = "each straight side of the column counts for at most 3d"
SIDE_CAPPED = "side of the column capped"


def control_perimeter(s: Specimens) -> Array:
    """u in mm, at d/2 from the column, with rounded corners."""
    return s.once(column_perimeter) + np.pi * s.effective_depth


def effective_perimeter(s: Specimens, side_cap: Values) -> Array:
    """ue in mm: the column's perimeter, with each straight side at most `side_cap` times d."""
    longest = side_cap * s.effective_depth
    sides = np.minimum(s["column_mm"], longest) + np.minimum(s.once(other_side), longest)
    return np.where(s.once(is_circle), s.once(column_perimeter), 2 * sides)


@register(
    "punching-en-1992-2004",
    title="Eurocode 2 (2004), punching",
    citation="EN 1992-1-1:2004, eq. 6.47",
    standing="reproduced",
    needs={"punching": SLAB},
    equation=(*eurocode.CONCRETE_LINES, "V = {vc} · ({u0} + 2 · π · {perimeter_distance} · {d}) · {d}"),
    ranges=(Range("fc", 12, 90, 1),),
    notes=(SCOPE, f"{MEASURED} The stress agrees with Blueprints. The limit at the column's face is not applied."),
    code_factors="does not divide its minimum stress by γc",
    factors=("concrete strength", "tension steel", "size"),
)
def punching_en_1992_2004(
    s: Specimens,
    *,
    concrete_factor: Values = eurocode.CONCRETE_FACTOR,
    exponent: Values = eurocode.EXPONENT,
    size_depth_mm: Values = eurocode.SIZE_DEPTH,
    size_cap: Values = eurocode.SIZE_CAP,
    rho_cap: Values = eurocode.RHO_CAP,
    minimum_factor: Values = eurocode.MINIMUM_FACTOR,
    perimeter_distance: Values = Constant(2, 0, 10, "Distance of the control perimeter from the column, over d"),
) -> Capacity:
    """Clause 6.4.4: the concrete stress of a beam, on a rounded perimeter at 2d from the column. N, mm, MPa."""
    depth = s.effective_depth
    size, regression, least = eurocode.concrete_stresses(
        s, concrete_factor, exponent, size_depth_mm, size_cap, rho_cap, minimum_factor
    )
    stress = np.maximum(regression, least)
    return Capacity(
        parts={"concrete": stress * (s.once(column_perimeter) + 2 * np.pi * perimeter_distance * depth) * depth},
        terms={"k": size, "vc": stress},
        governs={
            "minimum concrete stress": stress > regression,
            "size factor capped": size == size_cap,
            "tension steel ratio capped": s.rho_tension > rho_cap,
        },
        flags=near_supports(s),
    )


@register(
    "punching-en-1992-2023",
    title="Eurocode 2 (2023), punching",
    citation="EN 1992-1-1:2023, §8.4.3",
    standing="reproduced",
    needs={"punching": SLAB},
    equation=(
        *CAPPED_PERIMETER_LINES,
        ROUGHNESS_LINE,
        "kpb = min(max({gradient_factor} · √(1 − {ue} / {u}), 1), {gradient_cap})",
        "V = min({concrete_factor} · {kpb} · ({pt} · {fc} · {ddg} / {d})^{exponent}, {stress_cap} · √{fc}) · {u} · {d}",
    ),
    ranges=(Range("fc", 12, 100, 1),),
    notes=(
        SCOPE,
        f"{MEASURED} The stress agrees with Blueprints, which follows the final draft. The optional span apd is not "
        "used in place of d. dg is 16 mm where it is absent.",
        SIDE_NOTE,
    ),
    corrections=(SIDE_CORRECTION,),
    factors=("concrete strength", "tension steel", "size"),
)
def punching_en_1992_2023(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.6, 0, 5, "Factor on the concrete term"),
    exponent: Values = Constant(1 / 3, 0.05, 1.5, "Exponent of the concrete term"),
    gradient_factor: Values = Constant(3.6, 0.5, 20, "Factor in kpb"),
    gradient_cap: Values = Constant(2.5, 1, np.inf, "Cap on kpb"),
    stress_cap: Values = Constant(0.5, 0.05, np.inf, "Cap on the shear stress, over √fc", "√MPa"),
    side_cap: Values = SIDE_CAP,
) -> Capacity:
    """§8.4.3: the stress at d/2 from the column, which kpb raises where the column is small. N, mm, MPa."""
    column, ddg, depth = effective_perimeter(s, side_cap), roughness(s), s.effective_depth
    perimeter = column + np.pi * depth
    gradient = np.clip(gradient_factor * np.sqrt(np.pi * depth / perimeter), 1, gradient_cap)
    stress = concrete_factor * gradient * (100 * s.rho_tension * s.fc * ddg / depth) ** exponent
    limit = stress_cap * np.sqrt(s.fc)
    return Capacity(
        parts={"concrete": np.minimum(stress, limit) * perimeter * depth},
        terms={"ue": column, "u": perimeter, "dg": s.aggregate, "ddg": ddg, "kpb": gradient},
        governs={
            "concrete stress capped": stress > limit,
            "kpb capped": gradient == gradient_cap,
            SIDE_CAPPED: column < s.once(column_perimeter),
        },
        flags=near_supports(s),
    )


@register(
    "punching-aci-318-19",
    title="ACI 318-19, punching",
    citation="ACI 318-19, Table 22.6.5.2",
    standing="reproduced",
    needs={"punching": SLAB[:-1]},
    equation=(
        "b0 = {u0} + 4 {d}, or {u0} + π {d} for a circle",
        "β = the column's long side over its short",
        "λs = min(√(2 / (1 + {d} / {size_depth_mm})), 1)",
        "k = min({concrete_factor}, {shape_factor} · (1 + 2 / {β}), {perimeter_factor} · (2 + {position_factor} · {d}"
        " / {b0}))",
        "V = {λs} · {k} · min(√{fc}, {root_cap}) · {b0} · {d}",
    ),
    ranges=(Range("fc", 17, decimals=1),),
    notes=(SCOPE, f"{MEASURED} Two public implementations have the same equations. The code itself was not checked."),
    factors=("concrete strength", "size"),
)
def punching_aci_318_19(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.33, 0, 3, "Factor on √fc at a compact column", "√MPa"),
    shape_factor: Values = Constant(0.17, 0, 2, "Factor on √fc at a long column", "√MPa"),
    perimeter_factor: Values = Constant(0.083, 0, 1, "Factor on √fc at a large column", "√MPa"),
    position_factor: Values = Constant(40, 0, 400, "αs, for an interior column"),
    size_depth_mm: Values = Constant(250, 10, 100_000, "Effective depth above which size counts", "mm"),
    root_cap: Values = Constant(8.3, 1, np.inf, "Cap on the square root of fc", "√MPa"),
) -> Capacity:
    """Two-way shear at d/2 from the column. N, mm, MPa."""
    depth, sides = s.effective_depth, s["column_mm"] / s.once(other_side)
    perimeter = s.once(column_perimeter) + np.where(s.once(is_circle), np.pi, 4) * depth
    aspect, size = np.maximum(sides, 1 / sides), aci_size_factor(depth, size_depth_mm)
    long, large = shape_factor * (1 + 2 / aspect), perimeter_factor * (2 + position_factor * depth / perimeter)
    factor = np.minimum(np.minimum(concrete_factor, long), large)
    return Capacity(
        parts={"concrete": size * factor * np.minimum(np.sqrt(s.fc), root_cap) * perimeter * depth},
        terms={"b0": perimeter, "β": aspect, "λs": size, "k": factor},
        governs={
            "long column": factor == long,
            "large column": factor == large,
            "√fc capped": np.sqrt(s.fc) > root_cap,
        },
        flags=near_supports(s),
    )


@register(
    "punching-jsce",
    title="JSCE, punching",
    citation="JSCE, Standard Specifications for Concrete Structures, Design: the punching capacity of a slab",
    standing="unconfirmed",
    needs={"punching": SLAB},
    equation=(
        PERIMETER_LINE,
        *JSCE_LINES,
        "βr = 1 + 1 / (1 + {perimeter_factor} · {u0} / {d})",
        "V = {βd} · {βp} · {βr} · min({concrete_factor} · √{fc}, {concrete_cap_mpa}) · {u} · {d}",
    ),
    ranges=(Range("fc", high=80, decimals=1),),
    notes=(SCOPE, UNCHECKED),
    code_factors=BY_MATERIAL_AND_MEMBER,
    factors=("concrete strength", "tension steel", "size"),
)
def punching_jsce(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.2, 0, 2, "Factor on √fc", "√MPa"),
    concrete_cap_mpa: Values = Constant(1.2, 0.1, np.inf, "Cap on the concrete stress", "MPa"),
    size_exponent: Values = jsce.SIZE_EXPONENT,
    steel_exponent: Values = jsce.STEEL_EXPONENT,
    perimeter_factor: Values = Constant(0.25, 0, 10, "Factor on u0/d in βr"),
) -> Capacity:
    """The stress at d/2 from the column. N, mm, MPa."""
    perimeter, depth, stress = control_perimeter(s), s.effective_depth, concrete_factor * np.sqrt(s.fc)
    betas = jsce_factors(s, 100 * s.rho_tension, size_exponent, steel_exponent)
    betas["βr"] = 1 + 1 / (1 + perimeter_factor * s.once(column_perimeter) / depth)
    factor = betas["βd"] * betas["βp"] * betas["βr"]
    return Capacity(
        parts={"concrete": factor * np.minimum(stress, concrete_cap_mpa) * perimeter * depth},
        terms={**betas, "u": perimeter},
        governs={"concrete stress capped": stress > concrete_cap_mpa},
        flags=near_supports(s),
    )
