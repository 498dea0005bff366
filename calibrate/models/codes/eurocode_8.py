"""Eurocode 8, part 3: the cyclic shear strength of existing columns."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics import flexure
from calibrate.models.mechanics.cautions import MEASURED


@dataclass(frozen=True)
class ColumnSection:
    """The properties of a column that eq. A.12 needs, in N and mm."""

    depth: Values
    area: Values
    steel_ratio: Values
    """All the main bars over `area`."""
    hoop_force: Values
    compression_depth: Values


def cyclic_terms(
    s: Specimens, section: ColumnSection, concrete_factor: Values, span_factor: Values, axial_cap: Values
) -> tuple[Array, Array]:
    """The axial and the concrete term of eq. A.12 in N, before any loss by ductility."""
    axial = np.minimum(np.maximum(s.axial, 0), axial_cap * section.area * s.fc)
    slope = np.maximum(np.subtract(section.depth, section.compression_depth), 0) / (2 * s.shear_span)
    span = 1 - span_factor * np.minimum(s.shear_span / section.depth, 5)
    steel = np.maximum(100 * section.steel_ratio, 0.5)
    return slope * axial, concrete_factor * steel * span * np.sqrt(s.fc) * section.area


def _rectangle(s: Specimens, compression_depth: Array) -> ColumnSection:
    """A rectangle's terms of eq. A.12. Its main bars, over b d, are at least those of the two faces."""
    ratio = np.fmax(s.rho_long * s.depth / s.effective_depth, s.rho_tension + s.rho_compression)
    hoops = s.web_stress * s.width * (s.effective_depth - s.compression_depth)
    return ColumnSection(s.depth, s.width * s.effective_depth, ratio, hoops, compression_depth)


def _circle(s: Specimens, compression_depth: Array) -> ColumnSection:
    """A circle's terms of eq. A.12, for which only the core inside the hoop counts."""
    core = flexure.hoop_circle(s)
    area, hoops = np.pi * core**2 / 4, np.pi / 4 * s.hoop_area_per_length * s.fyw * core
    return ColumnSection(s.diameter, area, s.rho_long * s.gross_area / area, hoops, compression_depth)


@register(
    "en-1998-3",
    title="Eurocode 8, part 3",
    citation="EN 1998-3:2005, eq. A.12",
    standing="reproduced",
    needs={kind: (*columns, "shear_span_mm") for kind, columns in flexure.NEEDS.items()},
    also_reads=("rho_long", "compression_depth_mm"),
    equation=(
        "x = the depth of the neutral axis at the flexural capacity",
        "Ac = {b} {d}, or the core of a circle",
        "ρtot = all the main bars over {Ac}",
        "Vw = {ρw} {fyw} {b} ({d} − {d′}), or for a circle (π/2) ({Ah/s}) {fyw} times the core's diameter",
        "Vn = max({h} − {x}, 0) / (2 · {a}) · min(max({N}, 0), {axial_cap} · {Ac} · {fc})",
        "Vc = {concrete_factor} · max(100 · {ρtot}, 0.5) · (1 − {span_factor} · min({a} / {h}, 5)) · √{fc} · {Ac}",
        "V = {Vn} + (1 − {ductility_factor} · min({ductility}, 5)) · ({Vc} + {hoop_factor} · {Vw})",
    ),
    ranges=(Range("a/h", 2.01, decimals=2),),
    notes=(
        f"{MEASURED} For a rectangle, three public implementations have the same equation. For a circle, the core and "
        "the hoops' force are unconfirmed, and h is the diameter.",
        "The code limits the shear of a column with a/h ≤ 2 by web crushing. That limit is not applied, and those "
        "rows are flagged. ductility is the plastic part, and 0 by default.",
        "x comes from plane sections with the ACI stress block. Without rho_long, the main bars are those of the two "
        "faces.",
    ),
    code_factors="divides the strength of each material too, by a partial factor and a confidence factor",
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force"),
)
def en_1998_3(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.16, 0, 2, "Factor on the concrete term", "√MPa"),
    span_factor: Values = Constant(0.16, 0, 0.2, "Fall of the concrete term with a/h"),
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    axial_cap: Values = Constant(0.55, 0, np.inf, "Cap on the axial stress, over fc"),
    ductility: Values = Constant(0, 0, 5, "Plastic part of the displacement ductility", start=1),
    ductility_factor: Values = Constant(0.05, 0, 0.2, "Fall of the concrete and hoop terms with ductility"),
) -> Capacity:
    """Eq. A.12: an axial strut, plus concrete and hoops that weaken with ductility. N, mm, MPa."""
    bending = s.once(flexure.flexural_capacity)
    section = s.kind.choose({"rectangular": _rectangle, "circular": _circle})(s, bending.neutral_axis)
    axial, concrete = cyclic_terms(s, section, concrete_factor, span_factor, axial_cap)
    retained, span = 1 - ductility_factor * np.minimum(ductility, 5), s.shear_span / section.depth
    section_terms = {"h": section.depth, "x": bending.neutral_axis, "Ac": section.area, "ρtot": section.steel_ratio}
    return Capacity(
        parts={"concrete": retained * concrete, "steel": retained * hoop_factor * section.hoop_force, "axial": axial},
        terms={**section_terms, "a/h": span, "Vw": section.hoop_force, "Vn": axial, "Vc": concrete},
        flags={"axial tension does not lower the concrete term": s.axial < 0},
        no_value=bending.no_value,
    )
