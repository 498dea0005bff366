"""Ultimate shear of members with Super Hoop 785 hoops, by the AIJ ductility guideline."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import BIAS, Capacity, Constant, Model
from calibrate.models.core.registry import constants_of, register
from calibrate.models.hoops.bars import (
    PW_LIMIT,
    PW_LIMIT_AT_27,
    PW_LINE,
    SUPERHOOP785,
    YIELD,
    Hoops,
    facts,
    hoops_of,
    main_bar,
)
from calibrate.models.hoops.ultimate import NU_INTERCEPT, NU_STRENGTH

NO_BOND_CHECK = "this is Vu alone; `design hoops` makes the guideline's bond check"

NU_ROTATION_FACTOR = Constant(20, 0, 100, "Relative fall of ν for each radian of hinge rotation")
ARCH_FACTOR = Constant(0.9, 0, 3, "Factor on the slope of the arch in a slender member")

_CORE_NEEDS = ("depth_mm", "clear_length_mm", "hoop_spacing_mm", "core_width_mm", "core_depth_mm", "hinge_rotation")
_CORE_LINES = (
    "ν = (1 − {nu_rotation_factor} · {Rp}) · ({nu_intercept} − {fc} / {nu_strength_mpa})",
    "bs = {be} / ({legs} − 1)",
    "λ = 1 − {s} / (2 · {je}) − {bs} / (4 · {je})",
    "tanθ = 0 if {N} < 0 else {arch_factor} · {h} / (2 · {L}) if {L} / {h} ≥ 1.5 else (√({L}² + {h}²) − {L}) / {h}",
)
_TOO_MUCH_ROTATION = "ν is not positive at this hinge rotation"
_SOURCE = "which names the AIJ ductility guideline (1999) without its equations"


@dataclass(frozen=True)
class _Core:
    """What the shear strength and the bond strength share. mm, MPa."""

    hoops: Hoops
    width: Array
    depth: Array
    rotation: Array
    nu: Array
    effective: Array
    """λ, the share of the core in which the truss acts."""
    arch_slope: Array
    terms: dict[str, Values]
    no_value: dict[str, Array]


def _core(
    s: Specimens,
    yield_mpa: Values,
    nu_rotation_factor: Values,
    nu_intercept: Values,
    nu_strength_mpa: Values,
    arch_factor: Values,
) -> _Core:
    """The confined core, its effectiveness factor ν, the truss's share λ and the arch's slope tanθ.

    ν falls as the hinge rotates, λ falls as the hoops and their legs lie farther apart, and tension leaves no arch.
    """
    hoops = hoops_of(s, SUPERHOOP785, yield_mpa)
    width, depth, rotation = s.number("core_width_mm"), s.number("core_depth_mm"), s.number("hinge_rotation")
    softening, intact = 1 - nu_rotation_factor * rotation, nu_intercept - s.fc / nu_strength_mpa
    nu = softening * intact
    leg_spacing = width / (hoops.legs - 1)
    effective = 1 - s.hoop_spacing / (2 * depth) - leg_spacing / (4 * depth)
    length = s.clear_length
    slope = np.where(
        length / s.depth >= 1.5, arch_factor * s.depth / (2 * length), (np.hypot(length, s.depth) - length) / s.depth
    )
    slope = np.where(s.axial < 0, 0.0, slope)
    given = {"ρw": hoops.ratio, "be": width, "je": depth, "Rp": rotation, "L": length, "legs": hoops.legs}
    no_value = {
        **hoops.no_value,
        "needs hoop_legs": np.isnan(hoops.legs),
        "needs at least two hoop legs": hoops.legs < 2,
        say("needs {column}", column="hoop_spacing_mm"): ~(s.hoop_spacing > 0),
        "the core is larger than the section": (width > s.width) | (depth > s.depth),
        _TOO_MUCH_ROTATION: softening <= 0,
        "ν is not positive at this concrete strength": intact <= 0,
        "the hoops are too far apart for a truss to form": effective <= 0,
    }
    terms: dict[str, Values] = {**given, "ν": nu, "bs": leg_spacing, "λ": effective, "tanθ": slope}
    return _Core(hoops, width, depth, rotation, nu, effective, slope, terms, no_value)


@register(
    f"{SUPERHOOP785.name}-ductility",
    published={"yield_mpa": SUPERHOOP785.yield_mpa, "pw_limit_at_27": SUPERHOOP785.pw_limit_at_27},
    standing="restored",
    equation=(
        PW_LINE,
        "w = {pw} · {b} / {be} · {yield_mpa}",
        "μ = {truss_factor} − {truss_rotation_factor} · {Rp}",
        *_CORE_LINES,
        "Vu1 = {μ} · {w} · {be} · {je} + max({ν} · {fc} − {strut_factor} · {w} / {λ}, 0) · {b} · {h} · {tanθ} / 2",
        "Vu2 = ({λ} · {ν} · {fc} + {w}) · {be} · {je} / 3",
        "Vu3 = {λ} · {ν} · {fc} · {be} · {je} / 2",
        "V = min({Vu1}, {Vu2}, {Vu3})",
    ),
    steps=("at the first axial tension, which removes the arch", "at L/h = 1.5, where tanθ changes its formula"),
    factors=("concrete strength", "stirrups", "clear length", "hinge rotation"),
    **facts(
        SUPERHOOP785,
        "ultimate shear by the ductility guideline",
        _SOURCE,
        needs=_CORE_NEEDS,
        notes=(
            "The manual only names the guideline. These equations agree term for term with another implementation of "
            "it, the repository hrntsm/Squid-n. Its bond strength is a check of its own in `design hoops`.",
            "be and je are the width and depth of the core, Rp is hinge_rotation, L the clear span or height, and h "
            "the overall depth. The hoop ratio on the core is pw b/be, with pw within the product's upper limit. The "
            "legs are taken as evenly spaced.",
        ),
    ),
)
def ductility(
    s: Specimens,
    *,
    yield_mpa: Values = YIELD,
    truss_factor: Values = Constant(2, 0.5, 5, "μ without hinge rotation"),
    truss_rotation_factor: Values = Constant(20, 0, 100, "Fall of μ for each radian of hinge rotation"),
    nu_rotation_factor: Values = NU_ROTATION_FACTOR,
    nu_intercept: Values = NU_INTERCEPT,
    nu_strength_mpa: Values = NU_STRENGTH,
    strut_factor: Values = Constant(5, 0, 20, "Concrete stress that the truss uses, over w/λ"),
    arch_factor: Values = ARCH_FACTOR,
    pw_limit: Values = PW_LIMIT,
    pw_limit_at_27: Values = PW_LIMIT_AT_27,
) -> Capacity:
    """The least of truss and arch, the truss alone, and the crushing of its struts. N, mm, MPa."""
    core = _core(s, yield_mpa, nu_rotation_factor, nu_intercept, nu_strength_mpa, arch_factor)
    width, depth = core.width, core.depth
    pw, capped = core.hoops.limited(s, pw_limit_at_27, pw_limit)
    web = pw * s.width / width * yield_mpa
    mu = truss_factor - truss_rotation_factor * core.rotation
    arch_stress = core.nu * s.fc - strut_factor * web / core.effective
    truss, arch = mu * web * width * depth, np.maximum(arch_stress, 0) * s.width * s.depth * core.arch_slope / 2
    struts = core.effective * core.nu * s.fc * width * depth
    vu1, vu2, vu3 = truss + arch, (struts + web * width * depth) / 3, struts / 2
    vu1_governs = (vu1 <= vu2) & (vu1 <= vu3)
    vu2_governs = ~vu1_governs & (vu2 <= vu3)
    return Capacity(
        parts={
            "concrete": np.where(vu1_governs, arch, np.where(vu2_governs, struts / 3, vu3)),
            "steel": np.where(vu1_governs, truss, np.where(vu2_governs, web * width * depth / 3, 0.0)),
        },
        terms={**core.terms, "pw": pw, "w": web, "μ": mu, "Vu1": vu1, "Vu2": vu2, "Vu3": vu3},
        governs={
            "truss and arch (Vu1)": vu1_governs,
            "truss alone (Vu2)": vu2_governs,
            "crushing of the struts (Vu3)": ~vu1_governs & ~vu2_governs,
            "arch term held at 0": vu1_governs & (arch_stress < 0),
            "no arch in tension": vu1_governs & (s.axial < 0),
            **capped,
        },
        flags={NO_BOND_CHECK: np.ones(s.count, bool), **core.hoops.flags},
        no_value={**core.no_value, _TOO_MUCH_ROTATION: core.no_value[_TOO_MUCH_ROTATION] | (mu <= 0)},
    )


def _bond(
    s: Specimens,
    *,
    nu_rotation_factor: Values = NU_ROTATION_FACTOR,
    nu_intercept: Values = NU_INTERCEPT,
    nu_strength_mpa: Values = NU_STRENGTH,
    arch_factor: Values = ARCH_FACTOR,
) -> Capacity:
    """Vbu: the truss that the bond of the tension bars can anchor, and the arch that is left. N, mm, MPa."""
    core = _core(s, SUPERHOOP785.yield_mpa, nu_rotation_factor, nu_intercept, nu_strength_mpa, arch_factor)
    strength, perimeter = s.number("bond_strength_mpa"), s.number("tension_bar_count") * main_bar(s.bar_diameter)[1]
    bond = strength * perimeter * (1 - 10 * core.rotation)
    arch_stress = core.nu * s.fc - 2.5 * bond / (core.effective * core.width)
    truss, arch = bond * core.depth, np.maximum(arch_stress, 0) * s.width * s.depth * core.arch_slope / 2
    struts = core.effective * core.nu * s.fc * core.width * core.depth / 2
    crushes = struts < truss + arch
    return Capacity(
        parts={"concrete": np.where(crushes, struts, arch), "steel": np.where(crushes, 0.0, truss)},
        terms={**core.terms, "τbu": strength, "Σφ": perimeter, "Tx": bond, "Vbu1": truss + arch, "Vbu2": struts},
        governs={"bond and arch (Vbu1)": ~crushes, "crushing of the struts (Vbu2)": crushes},
        flags=core.hoops.flags,
        no_value=core.no_value,
    )


BOND = Model(
    name=f"{SUPERHOOP785.name}-bond",
    family="hoops",
    standing="restored",
    function=_bond,
    constants={**constants_of(_bond), "bias": BIAS},
    equation=(
        *_CORE_LINES,
        "Tx = {τbu} · {Σφ} · (1 − 10 · {Rp})",
        "Vbu1 = {Tx} · {je} + max({ν} · {fc} − 2.5 · {Tx} / ({λ} · {be}), 0) · {b} · {h} · {tanθ} / 2",
        "Vbu2 = {λ} · {ν} · {fc} · {be} · {je} / 2",
        "V = min({Vbu1}, {Vbu2})",
    ),
    **facts(
        SUPERHOOP785,
        "bond by the ductility guideline",
        _SOURCE,
        needs=(*_CORE_NEEDS, "bond_strength_mpa", "tension_bar_count", "bar_diameter_mm"),
        notes=(
            "The equations are those of another implementation of the guideline, the repository hrntsm/Squid-n. The "
            "guideline's bond strength τbu could not be confirmed, so it is given as bond_strength_mpa, and stays as "
            "given when other spacings are tried. Σφ is the perimeter of the tension bars.",
        ),
    ),
)
"""This model is not registered, because it is one check of a design and does not predict a test's strength."""
