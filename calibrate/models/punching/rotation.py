"""The formulas in which a slab punches when its rotation has opened the critical crack."""

from collections.abc import Callable
from typing import Any

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.punching import SLAB, column_perimeter
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.core.roots import bracketed_root
from calibrate.models.mechanics.cautions import MEASURED, near_supports
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import SLAB_YIELD_FACTOR, aggregate_factor, slab_moment
from calibrate.models.punching import codes

ROTATION_FACTOR = Constant(1.5, 0, 20, "Factor on the slab's rotation")
ROTATION_EXPONENT = Constant(1.5, 0.5, 4, "Exponent on the load over the flexural load")
FLEXURE_FACTOR = Constant(SLAB_YIELD_FACTOR, 1, 50, "Load that yields the slab, over mR")

_LINES = (
    "mR = {ρ} · {fy} · {d}² · (1 − {ρ} · {fy} / (2 · {fc}))",
    "VE = the load that equals {V}",
    "ψ = {rotation_factor} · {rs} / {d} · {fy} / 200000 · ({VE} / ({flexure_factor} · {mR}))^{rotation_exponent}",
)
_FACTS: dict[str, Any] = {
    "standing": "reproduced",
    "needs": {"punching": (*SLAB, "support_span_mm", "fy_mpa")},
    "factors": ("concrete strength", "tension steel", "size"),
}
_NOTE = "rs is half the support span. The slab is taken to yield at 8 mR. dg is 16 mm where it is absent."


def _capacity_at_rotation(
    s: Specimens,
    column: Array,
    share: Callable[[Array], Array],
    rotation_factor: Values,
    rotation_exponent: Values,
    flexure_factor: Values,
    terms: dict[str, Values],
) -> Capacity:
    """The load at which the slab's load–rotation curve meets the failure criterion.

    The criterion `share` gives V/(√fc u d) from the crack's opening ψ d in mm. It falls as the load rises, so there is
    one root. `column` is the length of the column's perimeter that counts.
    """
    depth, perimeter = s.effective_depth, column + np.pi * s.effective_depth
    moment, root_fc_area = slab_moment(s), np.sqrt(s.fc) * perimeter * depth
    opening_at_yield, flexural_load = (
        rotation_factor * s["support_span_mm"] / 2 * s.fy / STEEL_MODULUS,
        flexure_factor * moment,
    )

    def opening(load: Array) -> Array:
        return opening_at_yield * (load / flexural_load) ** rotation_exponent

    load = bracketed_root(lambda v: share(opening(v)) * root_fc_area - v, 0, 2 * share(np.zeros(())) * root_fc_area)
    return Capacity(
        parts={"concrete": share(opening(load)) * root_fc_area},
        terms={**terms, "u": perimeter, "mR": moment, "VE": load, "ψ": opening(load) / depth, "dg": s.aggregate},
        governs={codes.SIDE_CAPPED: column < s.once(column_perimeter)},
        flags={"the slab would yield in flexure first": load > flexural_load, **near_supports(s)},
        no_value={"ρ fy is at least twice fc, which leaves no flexural strength": moment <= 0},
    )


@register(
    "punching-mc-2010",
    title="fib Model Code 2010, punching",
    citation="fib Model Code for Concrete Structures 2010, §7.3.5, level II",
    equation=(
        *codes.CAPPED_PERIMETER_LINES,
        *_LINES,
        "kdg = max(32 / (16 + {dg}), 0.75)",
        "V = min(1 / ({intercept} + {crack_factor} · {kdg} · {ψ} · {d}), {stress_cap}) · √{fc} · {u} · {d}",
    ),
    ranges=(Range("fc", high=120, decimals=1),),
    notes=(codes.SCOPE, f"{MEASURED} The model is checked against fib's structuralcodes.", _NOTE, codes.SIDE_NOTE),
    corrections=(codes.SIDE_CORRECTION,),
    code_factors="takes the slab's rotation at the design load, with design strengths",
    **_FACTS,
)
def punching_mc_2010(
    s: Specimens,
    *,
    intercept: Values = Constant(1.5, 0.1, 20, "1/kψ of a slab that has not rotated"),
    crack_factor: Values = Constant(0.9, 0, 20, "Factor on the width of the critical crack"),
    stress_cap: Values = Constant(0.6, 0.05, np.inf, "Cap on the shear stress, over √fc", "√MPa"),
    rotation_factor: Values = ROTATION_FACTOR,
    rotation_exponent: Values = ROTATION_EXPONENT,
    flexure_factor: Values = FLEXURE_FACTOR,
    side_cap: Values = codes.SIDE_CAP,
) -> Capacity:
    """Eqs 7.3-61 to 7.3-63, at the rotation of level II. N, mm, MPa."""
    kdg, column = aggregate_factor(s.aggregate), codes.effective_perimeter(s, side_cap)

    def share(opening: Array) -> Array:
        return np.minimum(1 / (intercept + crack_factor * kdg * opening), stress_cap)

    terms: dict[str, Values] = {"ue": column, "kdg": kdg}
    return _capacity_at_rotation(s, column, share, rotation_factor, rotation_exponent, flexure_factor, terms)


@register(
    "punching-csct",
    title="Critical shear crack theory, punching",
    citation="Muttoni, punching shear strength of slabs without transverse reinforcement, 2008",
    equation=(
        codes.PERIMETER_LINE,
        *_LINES,
        "V = {concrete_factor} · √{fc} · {u} · {d} / (1 + {crack_factor} · {ψ} · {d} / ({roughness_mm} + {dg}))",
    ),
    notes=(
        codes.SCOPE,
        f"{MEASURED} Two public implementations have the same equations, but find the flexural load in another way.",
        _NOTE,
    ),
    **_FACTS,
)
def punching_csct(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.75, 0.001, 8, "Strength with a closed crack, over √fc", "√MPa"),
    crack_factor: Values = Constant(15, 0, 500, "Factor on the width of the critical crack"),
    roughness_mm: Values = Constant(16, 0.1, 500, "Roughness of a crack through the aggregate", "mm"),
    rotation_factor: Values = ROTATION_FACTOR,
    rotation_exponent: Values = ROTATION_EXPONENT,
    flexure_factor: Values = FLEXURE_FACTOR,
) -> Capacity:
    """The mean failure criterion, with the simplified law of rotation. N, mm, MPa."""

    def share(opening: Array) -> Array:
        return concrete_factor / (1 + crack_factor * opening / (roughness_mm + s.aggregate))

    return _capacity_at_rotation(
        s, s.once(column_perimeter), share, rotation_factor, rotation_exponent, flexure_factor, {}
    )
