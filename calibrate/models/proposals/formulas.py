"""This project's research proposals. `docs/methods/proposals.md` says how they were chosen and how well they do."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.kinds.wall import web_area
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import ignored_axial_force

_STATUS = "A research proposal of this project. It has not been reviewed, and it gives a mean strength with no margin."


@register(
    "shearcal-deep",
    title="Research proposal for deep beams",
    citation="This project's research proposal, fitted to deep-beams",
    standing="unconfirmed",
    origin={"fitted_to": "deep-beams"},
    needs={"rectangular": (*BEAM, "load_plate_mm")},
    equation=(
        "strut = {strut_factor} · {b/d}^{width_exponent} · (1 + {plate_factor} · {lb} / {d}) / (1 + "
        "{span_factor} · {a/d}²)",
        "web = {stirrup_factor} · √({ρw} · {fyw}) · {a/d} + {horizontal_factor} · √{ρh fyh}",
        "V = ({strut} + {web}) · √{fc} · {pt}^{steel_exponent} · {b} · {d}",
    ),
    ranges=(
        Range("a/d", 0.27, 2.5, 2),
        Range("d", 137, 2000, 0),
        Range("b/d", 0.086, 1.563, 3),
        Range("lb/d", high=1.21, decimals=2),
        Range("fc", 11.3, 120.1, 1),
        Range("pt", 0.26, 11.33, 2),
        Range("pw", 0, 2.86, 2),
    ),
    notes=(
        _STATUS,
        "A direct strut weakens as it flattens, and widens with the loading plate, whose width is lb. Stirrups count "
        "for more as more of them cross the span. ρh fyh is the horizontal web steel.",
        "Depth enters through b/d alone, so members of one shape have no size effect.",
        "On 67 beams of another table it has a mean test/calc of 0.97 and a CoV of 33.7 %, where aij-method-a has "
        "24.6 %. Without 13 whose load is in doubt it has 0.83 and 18.9 %, where russo has 22.5 %, and it "
        "overestimates 91 % of them. Their loading plates had to be assumed.",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups"),
)
def shearcal_deep(
    s: Specimens,
    *,
    strut_factor: Values = Constant(1.235, 0, 10, "Factor on the direct strut", "√MPa"),
    width_exponent: Values = Constant(0.11, -1, 1, "Exponent on b/d"),
    plate_factor: Values = Constant(0.98, 0, 20, "Widening of the strut by the loading plate"),
    span_factor: Values = Constant(0.78, 0, 20, "Weakening of the strut with (a/d)²"),
    stirrup_factor: Values = Constant(0.052, 0, 1, "Factor on the stirrups"),
    horizontal_factor: Values = Constant(0.03, 0, 1, "Factor on the horizontal web steel"),
    steel_exponent: Values = Constant(0.33, 0, 1.5, "Exponent on the tension steel ratio"),
) -> Capacity:
    """A direct strut plus web steel. N, mm, MPa."""
    plate, aspect = s.number("load_plate_mm"), s.width / s.effective_depth
    plate_ratio = plate / s.effective_depth
    horizontal_stress = s["rho_horizontal"] * s["fyh_mpa"]
    strut = (
        strut_factor * aspect**width_exponent * (1 + plate_factor * plate_ratio) / (1 + span_factor * s.span_ratio**2)
    )
    web = stirrup_factor * np.sqrt(s.web_stress) * s.span_ratio + horizontal_factor * np.sqrt(horizontal_stress)
    force = np.sqrt(s.fc) * (100 * s.rho_tension) ** steel_exponent * s.width * s.effective_depth
    return Capacity(
        parts={"concrete": strut * force, "steel": web * force},
        terms={
            "b/d": aspect,
            "lb": plate,
            "lb/d": plate_ratio,
            "ρh fyh": horizontal_stress,
            "strut": strut,
            "web": web,
        },
        flags=ignored_axial_force(s),
    )


@register(
    "shearcal-circular",
    title="Research proposal for circular columns",
    citation="This project's research proposal, fitted to the shear failures of circular-columns",
    standing="unconfirmed",
    origin={"fitted_to": "circular-columns"},
    needs={"circular": ("diameter_mm", "shear_span_mm", "fc_mpa", "rho_long")},
    equation=(
        "α = min(max(3 − {a/D}, 1), 1.5)",
        "β = min(0.5 + 0.2 · {pg}, 1)",
        "V = ({concrete_factor} · {α} · {β} · √{fc} + {hoop_factor} · √({ρw} · {fyw}) + {axial_factor} · {N/Ag} "
        "/ {a/D}) · {Ag}",
    ),
    ranges=(
        Range("D", 254, 610, 0),
        Range("a/D", 1.09, 2.5, 2),
        Range("fc", 18.9, 45, 1),
        Range("pg", 1.13, 5.13, 2),
        Range("η", 0, 0.38, 2),
        Range("ρw fyw (MPa)", 0, 2.16, 2),
    ),
    notes=(
        _STATUS,
        "It joins the concrete term of kowalsky-priestley, with its α and β unchanged, to Arakawa's square root of the "
        "hoops and an inclined strut for the axial force. ρw = Ash/(D s), with two legs. No section is replaced.",
        "It has not been tried on any tests but those that it was fitted to.",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force"),
)
def shearcal_circular(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.237, 0, 2, "Factor on the concrete term", "√MPa"),
    hoop_factor: Values = Constant(1.05, 0, 5, "Factor on the web steel term", "√MPa"),
    axial_factor: Values = Constant(0.149, 0, 2, "Factor on the axial strut"),
) -> Capacity:
    """Concrete, hoops and an axial strut on the gross circle. N, mm, MPa."""
    alpha, beta = np.clip(3 - s.span_ratio, 1, 1.5), np.minimum(0.5 + 20 * s.rho_long, 1)
    return Capacity(
        parts={
            "concrete": concrete_factor * alpha * beta * np.sqrt(s.fc) * s.gross_area,
            "steel": hoop_factor * np.sqrt(s.web_stress) * s.gross_area,
            "axial": axial_factor * s.axial / s.span_ratio,
        },
        terms={"α": alpha, "β": beta, "N/Ag": s.axial_stress, "ρw fyw (MPa)": s.web_stress},
        governs={"α held at its limit": (alpha == 1) | (alpha == 1.5), "β held at 1": beta == 1},
    )


@register(
    "shearcal-wall",
    title="Research proposal for walls",
    citation="This project's research proposal, fitted to the shear failures of walls",
    standing="unconfirmed",
    origin={"fitted_to": "walls"},
    needs={
        "wall": (
            *("thickness_mm", "wall_length_mm", "shear_span_mm", "fc_mpa", "web_vertical_mpa", "web_horizontal_mpa"),
            *("gross_area_mm2", "boundary_area_mm2", "boundary_vertical_mpa"),
        )
    },
    equation=(
        "σ = max({wv} + ({boundary_factor} · {wb} · {Ab} + {axial_factor} · {N}) / ({tw} · {lw}), 0)",
        "flanges = {Ag} / ({tw} · {lw})",
        "strut = {strut_factor} · {flanges}^{flange_exponent} · √({fc} · {σ} / (1 + {span_factor} · {a/lw}²))",
        "V = ({strut} + {horizontal_factor} · {wh}) · {tw} · {lw}",
    ),
    ranges=(
        Range("a/lw", 0.2, 2.5, 2),
        Range("lw", 430, 3500, 0),
        Range("fc", 13.8, 137.5, 1),
        Range("η", 0, 0.5, 2),
        Range("wv", 0, 24.3, 1),
        Range("wh", 0, 11.4, 1),
        Range("flanges", 0.97, 2.87, 2),
    ),
    notes=(
        _STATUS,
        "A diagonal strut is held down by σ: the web's vertical bars, the bars of one boundary element, and the axial "
        "force, all over the web. It weakens as the span grows. Flanges add to it, through Ag.",
        "Ab is boundary_area_mm2, and wb is boundary_vertical_mpa. Both are 0 for a wall with no boundary element.",
        "Ag must be given, since it cannot be told from the web whether there are flanges.",
        "It predicts shear failure alone. A slender wall usually yields first, at a lower load.",
        "On 463 walls of another table, of any failure mode, it has a mean test/calc of 1.12 and a CoV of 41.2 %, "
        "where wall-asce-43 has 52.6 %. That is about twice its scatter on the walls that it was fitted to.",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force"),
)
def shearcal_wall(
    s: Specimens,
    *,
    strut_factor: Values = Constant(0.148, 0, 10, "Factor on the direct strut"),
    boundary_factor: Values = Constant(4.95, 0, 20, "Weight of the boundary's bars in σ"),
    axial_factor: Values = Constant(2.72, 0, 20, "Weight of the axial force in σ"),
    span_factor: Values = Constant(1.66, 0, 50, "Weakening of the strut with (a/lw)²"),
    horizontal_factor: Values = Constant(0.479, 0, 5, "Factor on the horizontal web steel"),
    flange_exponent: Values = Constant(0.235, -1, 2, "Exponent on the whole section over the web's area"),
) -> Capacity:
    """A clamped strut plus the horizontal bars. N, mm, MPa."""
    area, end_area, end_steel = web_area(s), s["boundary_area_mm2"], s["boundary_vertical_mpa"]
    clamping_force = boundary_factor * end_steel * end_area + axial_factor * s.axial
    clamping = np.maximum(s["web_vertical_mpa"] + clamping_force / area, 0)
    flanges = s.gross_area / area
    strut = strut_factor * flanges**flange_exponent * np.sqrt(s.fc * clamping / (1 + span_factor * s.span_ratio**2))
    return Capacity(
        parts={"concrete": strut * area, "steel": horizontal_factor * s["web_horizontal_mpa"] * area},
        terms={"Ab": end_area, "wb": end_steel, "σ": clamping, "flanges": flanges, "strut": strut},
        flags={"nothing holds the strut down, so the concrete counts for nothing": clamping == 0},
    )
