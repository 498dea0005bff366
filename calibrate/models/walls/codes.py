"""Two American standards for the shear strength of walls."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.wall import WALL, web_area
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import MEASURED, TENSION_LOWERS, UNCHECKED, ignored_axial_force
from calibrate.models.mechanics.terms import capped


@register(
    "wall-aci-318-19",
    title="ACI 318-19, walls",
    citation="ACI 318-19, §18.10.4, for one segment of a special structural wall",
    standing="printed",
    needs={"wall": WALL},
    equation=(
        "αc = {slender_factor} + ({squat_factor} − {slender_factor}) · min(max((2 − {hw/lw}) / 0.5, 0), 1)",
        "V = min({αc} · √{fc} + {steel_factor} · {wh}, {stress_cap} · √{fc}) · {tw} · {lw}",
    ),
    ranges=(Range("fc", 17, decimals=1),),
    notes=(
        f"{MEASURED} A public implementation has the same αc. The code itself was not checked.",
        "The cap is that for one segment of a wall. For other walls §11.5.4 has the same sum with a lower cap, which "
        "stress_cap=0.66 gives, and a lower αc under net tension, which is not applied.",
    ),
    factors=("concrete strength", "a/d", "stirrups"),
)
def wall_aci_318_19(
    s: Specimens,
    *,
    squat_factor: Values = Constant(0.25, 0, 3, "αc up to hw/lw = 1.5", "√MPa"),
    slender_factor: Values = Constant(0.17, 0, 3, "αc from hw/lw = 2", "√MPa"),
    steel_factor: Values = Constant(1, 0, 5, "Factor on the horizontal web steel"),
    stress_cap: Values = Constant(0.83, 0.05, np.inf, "Cap on the shear stress, over √fc", "√MPa"),
) -> Capacity:
    """Concrete plus the horizontal bars. N, mm, MPa."""
    area, squatness = web_area(s), np.clip((2 - s["wall_height_mm"] / s["wall_length_mm"]) / 0.5, 0, 1)
    alpha, root_fc_area = slender_factor + (squat_factor - slender_factor) * squatness, np.sqrt(s.fc) * area
    parts, is_capped = capped(
        alpha * root_fc_area, steel_factor * s["web_horizontal_mpa"] * area, stress_cap * root_fc_area
    )
    return Capacity(parts=parts, terms={"αc": alpha}, governs={"web crushing": is_capped}, flags=ignored_axial_force(s))


@register(
    "wall-asce-43",
    title="ASCE 43, low-rise walls",
    citation="ASCE/SEI 43-05, the capacity of low-rise concrete shear walls, after Barda",
    standing="unconfirmed",
    needs={"wall": (*WALL, "web_vertical_mpa")},
    equation=(
        "B = min(max({hw/lw} − 0.5, 0), 1)",
        "vc = ({concrete_factor} − {aspect_factor} · ({hw/lw} − 0.5)) · √{fc} + {axial_factor} · {N} / ({lw} · {tw})",
        "vs = {steel_factor} · ((1 − {B}) · {wv} + {B} · {wh})",
        "V = min({vc} + {vs}, {stress_cap} · √{fc}) · {depth_ratio} · {lw} · {tw}",
    ),
    ranges=(Range("hw/lw", high=2, decimals=2),),
    notes=(UNCHECKED, "The standard caps the steel ratio at 1 %. That cannot be applied to ρ fy, and so is not."),
    factors=("concrete strength", "a/d", "stirrups", "axial force"),
)
def wall_asce_43(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.69, 0, 5, "Factor on √fc at hw/lw = 0.5", "√MPa"),
    aspect_factor: Values = Constant(0.28, 0, 3, "Fall of that factor with hw/lw", "√MPa"),
    axial_factor: Values = Constant(0.25, 0, 3, "Factor on the axial stress"),
    steel_factor: Values = Constant(1, 0, 5, "Factor on the web steel term"),
    stress_cap: Values = Constant(1.66, 0.05, np.inf, "Cap on the shear stress, over √fc", "√MPa"),
    depth_ratio: Values = Constant(0.6, 0.1, 2, "Effective length over the wall's length"),
) -> Capacity:
    """The vertical bars count in a squat wall, and the horizontal ones in a taller one. N, mm, MPa."""
    aspect, area = s["wall_height_mm"] / s["wall_length_mm"], depth_ratio * web_area(s)
    share = np.clip(aspect - 0.5, 0, 1)
    concrete = (concrete_factor - aspect_factor * (aspect - 0.5)) * np.sqrt(s.fc) + axial_factor * s.axial / web_area(s)
    steel = steel_factor * ((1 - share) * s["web_vertical_mpa"] + share * s["web_horizontal_mpa"])
    parts, is_capped = capped(concrete * area, steel * area, stress_cap * np.sqrt(s.fc) * area)
    return Capacity(
        parts=parts,
        terms={"B": share, "vc": concrete, "vs": steel},
        governs={"web crushing": is_capped},
        flags={TENSION_LOWERS: s.axial < 0},
        no_value={"the wall is so slender that the formula turns negative": concrete + steel <= 0},
    )
