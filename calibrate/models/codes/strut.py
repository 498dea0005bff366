"""One direct strut, with the strengths of ACI 318-19."""

from functools import reduce

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import MEASURED, ignored_axial_force
from calibrate.models.mechanics.terms import aci_size_factor

_LEAST_WEB_STEEL = 0.0025
_LEAST_CROSSING_DEG = 40


def crosses_strut(s: Specimens, angle_deg: Array) -> Array:
    """Whether there is the minimum web steel of Table 23.5.1, both ways or in one."""
    # Ratios that were converted from per cent may be just below the minimum through rounding.
    least, vertical, horizontal = _LEAST_WEB_STEEL * (1 - 1e-9), s.rho_web, s["rho_horizontal"]
    one_way = [
        (ratio * np.sin(np.radians(crossing)) ** 2 >= least) & (crossing >= _LEAST_CROSSING_DEG)
        for ratio, crossing in ((vertical, 90 - angle_deg), (horizontal, angle_deg))
    ]
    return ((vertical >= least) & (horizontal >= least)) | one_way[0] | one_way[1]


@register(
    "aci-318-19-strut",
    title="ACI 318-19, one direct strut",
    citation="ACI 318-19, chapter 23 and §9.9, on this project's geometry",
    standing="unconfirmed",
    needs={"rectangular": (*BEAM, "depth_mm", "fy_mpa", "load_plate_mm", "support_plate_mm")},
    equation=(
        "T = {tie_factor} · {ρ} · {b} · {d} · {fy}",
        "c = min({T} / (0.85 · {fc} · {b}), {d} / 2)",
        "θ = atan(({d} − {c} / 2) / {a})",
        "ws = min({lb} · sin({θ}°) + {c} · cos({θ}°), {ls} · sin({θ}°) + 2 · ({h} − {d}) · cos({θ}°))",
        "S = 0.85 · {fc} · {b} · {ws} · sin({θ}°)",
        "λs = min(√(2 / (1 + 0.004 · {d})), 1)",
        "Vt = {splitting_factor} · tan({θ}°) · {λs} · √{fc} · {b} · {d}",
        "web = 1 where the minimum web steel crosses the strut, and else 0",
        "Vstrut = {strut_factor} · {S} if {web} > 0 else max(min({strut_factor} · {S}, {Vt}), {plain_factor} · {S})",
        "V = min({Vstrut}, {T} · tan({θ}°), {load_node_factor} · {fc} · {b} · {lb},"
        " {support_node_factor} · {fc} · {b} · {ls}, {section_cap} · √{fc} · {b} · {d})",
    ),
    ranges=(Range("θ", 25, decimals=1, unit="°"),),
    notes=(
        f"{MEASURED} The factors on fc agree with a public implementation.",
        "The code leaves the truss to the designer, so the geometry is this project's own: one strut from the load "
        "to the support, with the top node as deep as the yielding tie needs and the bottom node 2 (h − d) deep. "
        "Another truss gives another capacity.",
        (
            "lb and ls are the loading and support plates. The minimum web steel is 0.25 % each way, or 0.25 %/sin²α "
            "one way, where α, its angle to the strut, is at least 40°."
        ),
    ),
    steps=("where the web steel reaches the minimum that Table 23.5.1 asks for",),
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "size"),
)
def aci_318_19_strut(
    s: Specimens,
    *,
    strut_factor: Values = Constant(0.75, 0.05, 3, "βs of a strut that does not split"),
    plain_factor: Values = Constant(0.4, 0.05, 3, "Lowest βs"),
    splitting_factor: Values = Constant(0.42, 0, 5, "Factor on the shear that splits a plain strut", "√MPa"),
    tie_factor: Values = Constant(1, 0.1, 5, "Factor on the yield force of the tie"),
    load_node_factor: Values = Constant(0.85, 0.05, 5, "Bearing strength under the load, over fc"),
    support_node_factor: Values = Constant(0.68, 0.05, 5, "Bearing strength at the support, over fc"),
    section_cap: Values = Constant(0.83, 0.05, np.inf, "Cap on the shear stress, over √fc", "√MPa"),
) -> Capacity:
    """The weakest of the strut, the tie, the two bearings and the section's limit. N, mm, MPa."""
    depth, load_plate, support_plate = s.effective_depth, s["load_plate_mm"], s["support_plate_mm"]
    tie, crushing = tie_factor * s.rho_tension * s.width * depth * s.fy, s.fc * s.width
    node = np.minimum(tie / (0.85 * crushing), depth / 2)
    angle = np.arctan((depth - node / 2) / s.shear_span)
    sine, cosine, tangent = np.sin(angle), np.cos(angle), np.tan(angle)
    width = np.minimum(load_plate * sine + node * cosine, support_plate * sine + 2 * (s.depth - depth) * cosine)
    full_strut, root_fc_area = 0.85 * crushing * width * sine, np.sqrt(s.fc) * s.width * depth
    size = aci_size_factor(depth)
    splitting, is_crossed = splitting_factor * tangent * size * root_fc_area, crosses_strut(s, np.degrees(angle))
    unreinforced_strut = np.maximum(np.minimum(strut_factor * full_strut, splitting), plain_factor * full_strut)
    limits = {
        "the strut": np.where(is_crossed, strut_factor * full_strut, unreinforced_strut),
        "the tie yields": tie * tangent,
        "bearing under the load": load_node_factor * crushing * load_plate,
        "bearing at the support": support_node_factor * crushing * support_plate,
        "the section's limit": section_cap * root_fc_area,
    }
    total = reduce(np.minimum, limits.values())
    geometry = {
        "T": tie,
        "c": node,
        "θ": np.degrees(angle),
        "lb": load_plate,
        "ls": support_plate,
        "ws": width,
        "S": full_strut,
    }
    return Capacity(
        parts={"concrete": total},
        terms={**geometry, "λs": size, "Vt": splitting, "web": 1.0 * is_crossed, "Vstrut": limits["the strut"]},
        governs={name: limit == total for name, limit in limits.items()},
        flags=ignored_axial_force(s),
    )
