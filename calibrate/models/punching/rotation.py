"""The formulas in which a slab punches when its rotation has opened the critical crack."""

from collections.abc import Callable
from typing import Any

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.punching import SLAB
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.core.roots import bracketed_root
from calibrate.models.mechanics.cautions import MEASURED
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import aggregate_factor
from calibrate.models.punching.codes import PERIMETER_LINE, SCOPE, control_perimeter

ROTATION_FACTOR = Constant(1.5, 0, 20, "Factor on the slab's rotation")
ROTATION_EXPONENT = Constant(1.5, 0.5, 4, "Exponent on the load over the flexural load")
FLEXURE_FACTOR = Constant(8, 1, 50, "Load that yields the slab, over mR")

_LINES = (
    PERIMETER_LINE,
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


def _at_own_rotation(
    s: Specimens,
    share: Callable[[Array], Array],
    factor: Values,
    exponent: Values,
    flexure_factor: Values,
    terms: dict[str, Values],
) -> Capacity:
    """`share` gives the strength over √fc u d from ψ d. It falls as the load rises, so there is one root."""
    perimeter, depth, steel = control_perimeter(s), s.effective_depth, s.rho_tension * s.fy
    moment, unit = steel * depth**2 * (1 - steel / (2 * s.fc)), np.sqrt(s.fc) * perimeter * depth
    at_yield, yielding = factor * s["support_span_mm"] / 2 * s.fy / STEEL_MODULUS, flexure_factor * moment

    def opening(load: Array) -> Array:
        return at_yield * (load / yielding) ** exponent

    load = bracketed_root(lambda v: share(opening(v)) * unit - v, 0, 2 * share(np.zeros(())) * unit)
    return Capacity(
        parts={"concrete": share(opening(load)) * unit},
        terms={**terms, "u": perimeter, "mR": moment, "VE": load, "ψ": opening(load) / depth, "dg": s.aggregate},
        flags={"the slab would yield in flexure first": load > yielding},
        no_value={"ρ fy is at least twice fc, which leaves no flexural strength": moment <= 0},
    )


@register(
    "punching-mc-2010",
    title="fib Model Code 2010, punching",
    citation="fib Model Code for Concrete Structures 2010, §7.3.5, level II",
    equation=(
        *_LINES,
        "kdg = max(32 / (16 + {dg}), 0.75)",
        "V = min(1 / ({intercept} + {crack_factor} · {kdg} · {ψ} · {d}), {stress_cap}) · √{fc} · {u} · {d}",
    ),
    ranges=(Range("fc", high=120, decimals=1),),
    notes=(SCOPE, f"{MEASURED} The model is checked against fib's structuralcodes.", _NOTE),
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
) -> Capacity:
    """Eqs 7.3-61 to 7.3-63, at the rotation of level II. N, mm, MPa."""
    rough = aggregate_factor(s.aggregate)

    def share(opening: Array) -> Array:
        return np.minimum(1 / (intercept + crack_factor * rough * opening), stress_cap)

    return _at_own_rotation(s, share, rotation_factor, rotation_exponent, flexure_factor, {"kdg": rough})


@register(
    "punching-csct",
    title="Critical shear crack theory, punching",
    citation="Muttoni, punching shear strength of slabs without transverse reinforcement, 2008",
    equation=(
        *_LINES,
        "V = {concrete_factor} · √{fc} · {u} · {d} / (1 + {crack_factor} · {ψ} · {d} / ({roughness_mm} + {dg}))",
    ),
    notes=(
        SCOPE,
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

    return _at_own_rotation(s, share, rotation_factor, rotation_exponent, flexure_factor, {})
