"""ACI 318-19 for design, and ASCE 41 for existing columns. Both treat a circle as a section D wide and 0.8 D deep."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import beam_without
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.mechanics import cautions
from calibrate.models.mechanics.terms import aci_size_factor

HOOP_FACTOR = Constant(1, 0, 5, "Factor on the web steel term")

_CIRCLE = "A circle has bw = D, de = 0.8 D and two legs of hoop; a rectangle has its own b and d."


@dataclass(frozen=True)
class _Web:
    """The part of a section that carries shear."""

    width: Array
    depth: Array
    rho_tension: Array
    no_value: dict[str, Array]


def _rectangular_web(s: Specimens) -> _Web:
    return _Web(s.width, s.effective_depth, s.rho_tension, cautions.needs_depth(s))


def _circular_web(s: Specimens) -> _Web:
    """A circle as a web D wide and 0.8 D deep, with half of its bars as the tension steel."""
    width, depth = s.diameter, 0.8 * s.diameter
    return _Web(width, depth, s.rho_long * s.gross_area / 2 / (width * depth), cautions.needs_spacing(s))


def _web(s: Specimens) -> _Web:
    return s.once(s.kind.choose({"rectangular": _rectangular_web, "circular": _circular_web}))


@register(
    "aci-318-19",
    title="ACI 318-19",
    citation="ACI 318-19, §22.5 and Table 22.5.5.1, in SI units",
    standing="reproduced",
    needs={"rectangular": beam_without("shear_span_mm"), "circular": ("diameter_mm", "fc_mpa", "rho_long")},
    equation=(
        "w = {ρw} · min({fyw}, {yield_cap_mpa})",
        "wmin = max({minimum_factor} · √{fc}, {minimum_mpa})",
        "r = √{fc} if {w} ≥ {wmin} else min(√{fc}, {root_cap})",
        "λs = min(√(2 / (1 + {de} / {size_depth_mm})), 1)",
        "vb = {concrete_factor} · {ρl}^{steel_exponent} · {r}",
        "v = max({simple_factor} · {r}, {vb}) if {w} ≥ {wmin} else {λs} · {vb}",
        "vc = min(max({v} + min({axial_factor} · {N/Ag}, {axial_cap} · {fc}), 0), {concrete_cap} · {r})",
        "vs = min({hoop_factor} · {w}, {steel_cap} · √{fc})",
        "V = ({vc} + {vs}) · {bw} · {de}",
    ),
    notes=(
        f"{cautions.MEASURED} The concrete is of normal weight.",
        "It is not checked against the standard's text. Rectangles are checked against the package mento 0.5.2, "
        "which has no cap on √fc; a circle is checked against one worked value.",
        "With the minimum stirrups the larger of eqs (a) and (b) is taken; with less, eq. (c). The minimum is tested "
        "with the capped yield strength.",
        f"{_CIRCLE} ρl is rho_tension, or half of a circle's bars over bw de.",
    ),
    steps=("where the stirrups reach the minimum, and eq. (c) gives way to eqs (a) and (b)",),
    factors=("concrete strength", "tension steel", "stirrups", "axial force", "size"),
)
def aci_318_19(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.66, 0, 10, "Factor on the concrete term of eqs (b) and (c)"),
    simple_factor: Values = Constant(0.17, 0, 2, "Factor on the concrete term of eq. (a)"),
    steel_exponent: Values = Constant(1 / 3, 0, 1.5, "Exponent on the tension steel ratio"),
    size_depth_mm: Values = Constant(250, 10, 100_000, "Effective depth beyond which λs falls below 1", "mm"),
    root_cap: Values = Constant(8.3, 1, np.inf, "Cap on the square root of fc in eq. (c)", "√MPa"),
    axial_factor: Values = Constant(1 / 6, 0, 1, "Factor on the axial stress"),
    axial_cap: Values = Constant(0.05, 0, np.inf, "Cap on the axial term, over fc"),
    concrete_cap: Values = Constant(0.42, 0.05, np.inf, "Cap on the concrete stress, over √fc", "√MPa"),
    hoop_factor: Values = HOOP_FACTOR,
    yield_cap_mpa: Values = Constant(420, 100, np.inf, "Cap on the yield of web steel", "MPa"),
    steel_cap: Values = Constant(0.66, 0.05, np.inf, "Cap on the web steel term, over √fc", "√MPa"),
    minimum_factor: Values = Constant(0.062, 0, 1, "Minimum ρw fyw for eqs (a) and (b), over √fc", "√MPa"),
    minimum_mpa: Values = Constant(0.35, 0, 5, "Minimum ρw fyw for eqs (a) and (b)", "MPa"),
) -> Capacity:
    """One-way shear of a member that is not prestressed. N, mm, MPa."""
    web = _web(s)
    width, depth, rho = web.width, web.depth, web.rho_tension
    area = width * depth
    full_root = np.sqrt(s.fc)
    minimum = np.maximum(minimum_factor * full_root, minimum_mpa)
    web_stress = s.rho_web * np.minimum(s.fyw, yield_cap_mpa)
    reinforced = web_stress >= minimum
    root = np.where(reinforced, full_root, np.minimum(full_root, root_cap))
    size = aci_size_factor(depth, size_depth_mm)
    simple, detailed = simple_factor * root, concrete_factor * rho**steel_exponent * root
    basic_stress = np.where(reinforced, np.maximum(simple, detailed), size * detailed)
    axial = np.minimum(axial_factor * s.axial_stress, axial_cap * s.fc)
    concrete_limit = concrete_cap * root
    concrete = np.clip(basic_stress + axial, 0, concrete_limit)
    truss = hoop_factor * web_stress
    steel = np.minimum(truss, steel_cap * full_root)
    without_axial = np.minimum(basic_stress, concrete_limit)
    section = {"bw": width, "de": depth, "ρl": rho, "N/Ag": s.axial_stress}
    return Capacity(
        parts={"concrete": without_axial * area, "steel": steel * area, "axial": (concrete - without_axial) * area},
        terms={
            **section,
            "w": web_stress,
            "wmin": minimum,
            "r": root,
            "λs": size,
            "vb": detailed,
            "v": basic_stress,
            "vc": concrete,
            "vs": steel,
        },
        governs={
            "eq. (a)": reinforced & (simple >= detailed),
            "eq. (b)": reinforced & (simple < detailed),
            "eq. (c), below the minimum stirrups": ~reinforced,
            "√fc capped": root < full_root,
            "axial stress capped": axial_factor * s.axial_stress > axial,
            "concrete stress capped": basic_stress + axial > concrete_limit,
            "yield strength capped": (s.rho_web > 0) & (s.fyw > yield_cap_mpa),
            "web steel term capped": truss > steel,
        },
        flags={
            cautions.TENSION_LOWERS: s.axial < 0,
            cautions.TENSION_EXHAUSTS: (s.axial < 0) & (concrete == 0),
            **cautions.short_span(s.shear_span / depth),
        },
        no_value=web.no_value,
    )


@register(
    "asce-41",
    title="ASCE 41, existing columns",
    citation="The column shear strength of ASCE/SEI 41 and ACI 369R-11, in SI units",
    standing="reproduced",
    needs={
        "rectangular": (*beam_without("rho_tension"), "depth_mm"),
        "circular": ("diameter_mm", "shear_span_mm", "fc_mpa"),
    },
    equation=(
        "k = 1 − {ductility_loss} · min(max(({ductility} − 2) / 4, 0), 1)",
        "r = min(max({a} / {de}, {span_ratio_low}), {span_ratio_high})",
        "ft = {concrete_factor} · √{fc}",
        "Vc = {ft} / {r} · √(1 + max({N}, 0) / ({ft} · {Ag})) · {area_factor} · {Ag}",
        "α = min(max(4 · (1 − {s/d}), 0), 1)",
        "Vs = {hoop_factor} · {α} · {ρw} · {fyw} · {bw} · {de}",
        "V = {k} · ({Vc} + {Vs})",
    ),
    notes=(
        f"{cautions.MEASURED} The default is the strength at low ductility, k = 1.",
        "It is not checked against the standard's text, but against Vo1 of the ACI 369 column databases, which does "
        "not hold a/d within 2 to 4; set span_ratio_low=0 and span_ratio_high=inf for that. The limits on a/d and the "
        "fall of k with ductility have no outside check.",
        _CIRCLE,
    ),
    factors=("concrete strength", "a/d", "stirrups", "axial force"),
)
def asce_41(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.5, 0.01, 5, "Tensile strength over √fc", "√MPa"),
    area_factor: Values = Constant(0.8, 0.1, 2, "Share of the gross area that carries shear"),
    hoop_factor: Values = HOOP_FACTOR,
    span_ratio_low: Values = Constant(2, 0, 4, "Least a/d that counts"),
    span_ratio_high: Values = Constant(4, 2, np.inf, "Greatest a/d that counts"),
    ductility: Values = Constant(1, 0, 20, "Displacement ductility", start=4),
    ductility_loss: Values = Constant(0.3, 0, 1, "Share of the strength that is lost from a ductility of 2 to 6"),
) -> Capacity:
    """The shear strength of an existing column. N, mm, MPa."""
    web = _web(s)
    width, depth = web.width, web.depth
    retained = 1 - ductility_loss * np.clip((ductility - 2) / 4, 0, 1)
    span_ratio = np.clip(s.shear_span / depth, span_ratio_low, span_ratio_high)
    tensile = concrete_factor * np.sqrt(s.fc)
    without_axial = tensile / span_ratio * area_factor * s.gross_area
    concrete = without_axial * np.sqrt(1 + np.maximum(s.axial_stress, 0) / tensile)
    spacing = np.where(s.web_stress > 0, s.hoop_spacing / depth, 0.0)
    hoop_efficiency = np.clip(4 * (1 - spacing), 0, 1)
    steel = hoop_factor * hoop_efficiency * s.web_stress * width * depth
    section = {"bw": width, "de": depth, "s/d": spacing}
    return Capacity(
        parts={
            "concrete": retained * without_axial,
            "steel": retained * steel,
            "axial": retained * (concrete - without_axial),
        },
        terms={
            **section,
            "k": retained,
            "r": span_ratio,
            "ft": tensile,
            "Vc": concrete,
            "α": hoop_efficiency,
            "Vs": steel,
        },
        governs={
            "a/d held at its lower limit": s.shear_span / depth < span_ratio,
            "a/d held at its upper limit": s.shear_span / depth > span_ratio,
            "hoops too far apart to count in full": hoop_efficiency < 1,
        },
        flags={
            "axial tension is not taken into account": s.axial < 0,
            "a/d is below 2, and counts as 2": (s.shear_span / depth < 2) & (span_ratio == 2),
        },
        no_value=cautions.needs_spacing(s),
    )
