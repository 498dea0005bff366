"""Ultimate shear of members with Super Hoop 785 hoops, by the AIJ ductility guideline."""

import numpy as np

from calibrate.models.hoop_bars import PW_LIMIT, PW_LIMIT_AT_27, PW_LINE, SUPERHOOP785, YIELD, facts, hoops_of
from calibrate.models.hoop_ultimate import NU_INTERCEPT, NU_STRENGTH
from calibrate.models.inputs import Specimens, Values
from calibrate.models.model import Capacity, Constant
from calibrate.models.registry import register

NO_BOND_CHECK = "the guideline's bond check was not made"


@register(
    f"{SUPERHOOP785.name}-ductility",
    published={"yield_mpa": SUPERHOOP785.yield_mpa, "pw_limit_at_27": SUPERHOOP785.pw_limit_at_27},
    standing="unconfirmed",
    equation=(
        PW_LINE,
        "w = {pw} · {b} / {be} · {yield_mpa}",
        "μ = {truss_factor} − {truss_rotation_factor} · {Rp}",
        "ν = (1 − {nu_rotation_factor} · {Rp}) · ({nu_intercept} − {fc} / {nu_strength_mpa})",
        "bs = {be} / ({legs} − 1)",
        "λ = 1 − {s} / (2 · {je}) − {bs} / (4 · {je})",
        "tanθ = 0 if {N} < 0 else {arch_factor} · {h} / (2 · {L}) if {L} / {h} ≥ 1.5 else (√({L}² + {h}²) − {L}) / {h}",
        "Vu1 = {μ} · {w} · {be} · {je} + max({ν} · {fc} − {strut_factor} · {w} / {λ}, 0) · {b} · {h} · {tanθ} / 2",
        "Vu2 = ({λ} · {ν} · {fc} + {w}) · {be} · {je} / 3",
        "Vu3 = {λ} · {ν} · {fc} · {be} · {je} / 2",
        "V = min({Vu1}, {Vu2}, {Vu3})",
    ),
    factors=("concrete strength", "stirrups", "clear length", "hinge rotation"),
    **facts(
        SUPERHOOP785,
        "ultimate shear by the ductility guideline",
        "which names the AIJ ductility guideline (1999) without its equations",
        needs=("depth_mm", "clear_length_mm", "hoop_spacing_mm", "core_width_mm", "core_depth_mm", "hinge_rotation"),
        notes=(
            "The manual only names the guideline, and these equations could not be checked against the guideline "
            "itself. Its bond check could not be recovered and is not made.",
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
    nu_rotation_factor: Values = Constant(20, 0, 100, "Relative fall of ν for each radian of hinge rotation"),
    nu_intercept: Values = NU_INTERCEPT,
    nu_strength_mpa: Values = NU_STRENGTH,
    strut_factor: Values = Constant(5, 0, 20, "Concrete stress that the truss uses, over w/λ"),
    arch_factor: Values = Constant(0.9, 0, 3, "Factor on the slope of the arch in a slender member"),
    pw_limit: Values = PW_LIMIT,
    pw_limit_at_27: Values = PW_LIMIT_AT_27,
) -> Capacity:
    """The least of truss and arch, the truss alone, and the crushing of its struts. N, mm, MPa."""
    hoops = hoops_of(s, SUPERHOOP785, yield_mpa)
    pw, capped = hoops.limited(s, pw_limit_at_27, pw_limit)
    width, depth, rotation = s.number("core_width_mm"), s.number("core_depth_mm"), s.number("hinge_rotation")
    web = pw * s.width / width * yield_mpa
    mu = truss_factor - truss_rotation_factor * rotation
    softening, intact = 1 - nu_rotation_factor * rotation, nu_intercept - s.fc / nu_strength_mpa
    nu = softening * intact
    gap = width / (hoops.legs - 1)
    effective = 1 - s.hoop_spacing / (2 * depth) - gap / (4 * depth)
    length = s.clear_length
    slope = np.where(
        length / s.depth >= 1.5, arch_factor * s.depth / (2 * length), (np.hypot(length, s.depth) - length) / s.depth
    )
    slope = np.where(s.axial < 0, 0.0, slope)
    spare = nu * s.fc - strut_factor * web / effective
    truss, arch = mu * web * width * depth, np.maximum(spare, 0) * s.width * s.depth * slope / 2
    struts = effective * nu * s.fc * width * depth
    vu1, vu2, vu3 = truss + arch, (struts + web * width * depth) / 3, struts / 2
    first = (vu1 <= vu2) & (vu1 <= vu3)
    second = ~first & (vu2 <= vu3)
    given = {"ρw": hoops.ratio, "be": width, "je": depth, "Rp": rotation, "L": length, "legs": hoops.legs}
    steps = {"pw": pw, "w": web, "μ": mu, "ν": nu, "bs": gap, "λ": effective, "tanθ": slope}
    return Capacity(
        parts={
            "concrete": np.where(first, arch, np.where(second, struts / 3, vu3)),
            "steel": np.where(first, truss, np.where(second, web * width * depth / 3, 0.0)),
        },
        terms={**given, **steps, "Vu1": vu1, "Vu2": vu2, "Vu3": vu3},
        governs={
            "truss and arch (Vu1)": first,
            "truss alone (Vu2)": second,
            "crushing of the struts (Vu3)": ~first & ~second,
            "arch term held at 0": first & (spare < 0),
            "no arch in tension": first & (s.axial < 0),
            **capped,
        },
        flags={NO_BOND_CHECK: np.ones(s.count, bool), **hoops.flags},
        no_value={
            **hoops.no_value,
            "needs hoop_legs": np.isnan(hoops.legs),
            "needs at least two hoop legs": hoops.legs < 2,
            "needs hoop_spacing_mm": s.hoop_spacing <= 0,
            "the core is larger than the section": (width > s.width) | (depth > s.depth),
            "ν is not positive at this hinge rotation": (softening <= 0) | (mu <= 0),
            "ν is not positive at this concrete strength": intact <= 0,
            "the hoops are too far apart for a truss to form": effective <= 0,
        },
    )
