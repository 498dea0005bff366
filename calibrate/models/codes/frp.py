"""Beams with bars of fibre-reinforced polymer, and no stirrups."""

from typing import Any

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM, beam_without
from calibrate.models.codes import jsce
from calibrate.models.core.model import Capacity, Constant, is_not_steel
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import (
    BY_MATERIAL_AND_MEMBER,
    MEASURED,
    NOT_FRP,
    UNCHECKED,
    ignored_axial_force,
    short_span,
    without_stirrups,
)
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import DEPTH_LINE, JSCE_LINES, aci_size_factor, cracked_depth, jsce_factors

MODULUS_FACTOR = Constant(4700, 100, 100_000, "Young's modulus of the concrete, over √fc", "√MPa")

_SCOPE = "Ef is bar_modulus_mpa. There is no value for a beam with stirrups."
_CRACKED_LINES = ("n = {Ef} / ({modulus_factor} · √{fc})", DEPTH_LINE)
_FACTS: dict[str, Any] = {
    "standing": "reproduced",
    "needs": {"rectangular": (*beam_without("shear_span_mm"), "bar_modulus_mpa")},
    "for_steel": False,
    "notes": (f"{MEASURED} A public implementation has the same equations. The source itself was not checked.", _SCOPE),
}


def _concrete_alone(
    s: Specimens, force: Values, terms: dict[str, Values], governs: dict[str, Array], *, is_sectional: bool = True
) -> Capacity:
    """The `Capacity` of an FRP formula from its force in N. A sectional one has no arch, so it flags a short span."""
    span_flags = short_span(s.span_ratio) if is_sectional else {}
    return Capacity(
        parts={"concrete": force},
        terms={"Ef": s["bar_modulus_mpa"], **terms},
        governs=governs,
        flags={NOT_FRP: ~is_not_steel(s), **ignored_axial_force(s), **span_flags},
        no_value=without_stirrups(s),
    )


def _cracked_section(s: Specimens, modulus_factor: Values) -> dict[str, Values]:
    """The modular ratio n, and the depth k of the cracked elastic neutral axis over d."""
    modular = s["bar_modulus_mpa"] / (modulus_factor * np.sqrt(s.fc))
    return {"n": modular, "k": cracked_depth(modular, s.rho_tension)}


@register(
    "aci-440",
    title="ACI 440, FRP bars",
    citation="ACI 440.1R, the shear strength of concrete with FRP bars",
    equation=(*_CRACKED_LINES, "V = {concrete_factor} · √{fc} · {k} · {b} · {d}"),
    factors=("concrete strength", "tension steel"),
    **_FACTS,
)
def aci_440(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.4, 0, 4, "Factor on √fc over the compression zone", "√MPa"),
    modulus_factor: Values = MODULUS_FACTOR,
) -> Capacity:
    """The uncracked compression zone carries the shear. N, mm, MPa."""
    section = _cracked_section(s, modulus_factor)
    stress = concrete_factor * np.sqrt(s.fc) * section["k"]
    return _concrete_alone(s, stress * s.width * s.effective_depth, section, {})


@register(
    "aci-440-22",
    title="ACI 440.11-22, FRP bars",
    citation="ACI CODE-440.11-22, the one-way shear strength of concrete with glass FRP bars",
    equation=(
        *_CRACKED_LINES,
        "λs = min(√(2 / (1 + {d} / {size_depth_mm})), 1)",
        "V = max({concrete_factor} · {k}, {minimum_factor}) · {λs} · min(√{fc}, {root_cap}) · {b} · {d}",
    ),
    factors=("concrete strength", "tension steel", "size"),
    standing="unconfirmed",
    needs=_FACTS["needs"],
    for_steel=False,
    notes=(UNCHECKED, _SCOPE),
)
def aci_440_22(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.42, 0, 4, "Factor on √fc over the compression zone", "√MPa"),
    minimum_factor: Values = Constant(0.066, 0, 1, "Minimum concrete stress, over λs √fc", "√MPa"),
    modulus_factor: Values = MODULUS_FACTOR,
    size_depth_mm: Values = Constant(250, 10, 100_000, "Effective depth beyond which λs falls below 1", "mm"),
    root_cap: Values = Constant(8.3, 1, np.inf, "Cap on the square root of fc", "√MPa"),
) -> Capacity:
    """The compression zone of ACI 440.1R, with a least stress and the size factor of ACI 318-19. N, mm, MPa."""
    section, size = _cracked_section(s, modulus_factor), aci_size_factor(s.effective_depth, size_depth_mm)
    zone = concrete_factor * section["k"]
    stress = np.maximum(zone, minimum_factor) * size * np.minimum(np.sqrt(s.fc), root_cap)
    governs = {"minimum concrete stress": np.less(zone, minimum_factor), "√fc capped": np.sqrt(s.fc) > root_cap}
    return _concrete_alone(s, stress * s.width * s.effective_depth, {**section, "λs": size}, governs)


@register(
    "csa-s806",
    title="CSA S806-12, FRP bars",
    citation="CSA S806-12, the shear resistance of concrete with FRP bars",
    standing="unconfirmed",
    needs={"rectangular": (*BEAM, "bar_modulus_mpa")},
    also_reads=("depth_mm",),
    for_steel=False,
    equation=(
        "dv = max(0.9 · {d}, 0.72 · {h})",
        "f = min({fc}, {strength_cap_mpa})",
        "km = min(√({d} / {a}), 1)",
        "kr = 1 + ({Ef} · {ρ})^{steel_exponent}",
        "vc = min(max({concrete_factor} · {km} · {kr} · {f}^(1/3), {minimum_factor} · √{f}), {concrete_cap} · √{f})",
        "ka = min(max({arch_factor} · {d} / {a}, 1), {arch_cap})",
        "ks = min(({size_offset_mm} + 300) / ({size_offset_mm} + {d}), 1)",
        "V = {vc} · {ka} · {ks} · {b} · {dv}",
    ),
    notes=(UNCHECKED, _SCOPE, "M/V is taken as the shear span a. Without depth_mm, h counts as zero in dv."),
    factors=("concrete strength", "tension steel", "a/d", "size"),
)
def csa_s806(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.05, 0, 0.5, "Factor on the concrete term"),
    steel_exponent: Values = Constant(1 / 3, 0, 1, "Exponent on the stiffness of the bars, Ef ρ"),
    minimum_factor: Values = Constant(0.11, 0, 1, "Minimum concrete stress, over √fc", "√MPa"),
    concrete_cap: Values = Constant(0.22, 0.02, np.inf, "Cap on the concrete stress, over √fc", "√MPa"),
    strength_cap_mpa: Values = Constant(60, 10, np.inf, "Cap on the concrete strength", "MPa"),
    arch_factor: Values = Constant(2.5, 0, 10, "a/d below which arch action counts"),
    arch_cap: Values = Constant(2.5, 1, np.inf, "Cap on ka"),
    size_offset_mm: Values = Constant(450, 0, 100_000, "Added to d in the size factor ks", "mm"),
) -> Capacity:
    """The concrete's stress is held within its limits before arch action and size are allowed for. N, mm, MPa."""
    height, strength = s.number("depth_mm", 0), np.minimum(s.fc, strength_cap_mpa)
    lever = np.maximum(0.9 * s.effective_depth, 0.72 * height)
    moment = np.minimum(np.sqrt(1 / s.span_ratio), 1)
    stiffness = 1 + (s["bar_modulus_mpa"] * s.rho_tension) ** steel_exponent
    regression = concrete_factor * moment * stiffness * np.cbrt(strength)
    stress = np.clip(regression, minimum_factor * np.sqrt(strength), concrete_cap * np.sqrt(strength))
    arch = np.clip(arch_factor / s.span_ratio, 1, arch_cap)
    size = np.minimum((size_offset_mm + 300) / (size_offset_mm + s.effective_depth), 1)
    terms = {"h": height, "dv": lever, "f": strength, "km": moment, "kr": stiffness, "vc": stress}
    governs = {
        "minimum concrete stress": stress > regression,
        "concrete stress capped": stress < regression,
        "concrete strength capped": s.fc > strength,
        "arch action": arch > 1,
    }
    force = stress * arch * size * s.width * lever
    return _concrete_alone(s, force, {**terms, "ka": arch, "ks": size}, governs, is_sectional=False)


@register(
    "jsce-frp",
    title="JSCE, FRP bars",
    citation="JSCE's recommendation for concrete structures with continuous fibre reinforcement",
    equation=(
        JSCE_LINES[0],
        "βp = min(({pt} · {Ef} / 200000)^{steel_exponent}, 1.5)",
        jsce.CONCRETE_LINE,
        "V = {vc} · {b} · {d}",
    ),
    code_factors=BY_MATERIAL_AND_MEMBER,
    factors=("concrete strength", "tension steel", "size"),
    **_FACTS,
)
def jsce_frp(
    s: Specimens,
    *,
    concrete_factor: Values = jsce.CONCRETE_FACTOR,
    concrete_cap_mpa: Values = jsce.CONCRETE_CAP,
    size_exponent: Values = jsce.SIZE_EXPONENT,
    steel_exponent: Values = jsce.STEEL_EXPONENT,
) -> Capacity:
    """The concrete term for steel, with the bars counted by their stiffness. N, mm, MPa."""
    betas = jsce_factors(s, 100 * s.rho_tension * s["bar_modulus_mpa"] / STEEL_MODULUS, size_exponent, steel_exponent)
    stress = betas["βd"] * betas["βp"] * np.minimum(concrete_factor * np.cbrt(s.fc), concrete_cap_mpa)
    return _concrete_alone(s, stress * s.width * s.effective_depth, {**betas, "vc": stress}, {})
