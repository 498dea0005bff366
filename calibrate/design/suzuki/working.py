"""The formulas of one Suzuki design, with its numbers put in."""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.design.calculation import PASS, Step, worked_line
from calibrate.design.suzuki.solution import Solution
from calibrate.messages import say
from calibrate.models.core import registry

KUPFER_ANGLES = (35, 40)
"""Kupfer's range of angles of least strain energy, in degrees. The paper compares α0 with it."""

_BLOCK = (
    ("dp = ({As} · {fy} + {N}) / (0.85 · {fc} · {b})", "mm"),
    ("z = {d} − {dp} / 2", "mm"),
    ("C = 0.85 · {fc} · {b} · {h}", "N"),
    ("yp = ({C} · {h} / 2 + {fy} · {As} · {d}) / ({C} + {fy} · {As})", "mm"),
)
_MOVED_MOMENT = (("M = {Mh} + {N} · ({yp} − {h} / 2)", "N·mm"),)
_LEAST_ANGLE = (
    ("tanα0 = ({h} − {dp}) · √({fyw} / (2 · {z} · ({bv} + 2 · {dv}) · {fy}))", ""),
    ("α0 = atan({tanα0})", "°"),
)
_STEEL = (
    ("tanα = tan({α}°)", ""),
    ("AsM = {M} / ({fy} · {z})", "mm²"),
    ("AsV = ({h} − {dp}) · {V} / (2 · {fy} · {z} · {tanα})", "mm²"),
    ("AsN = −{N} · ({yp} − {dp} / 2) / ({fy} · {z})", "mm²"),
    ("As = {AsM} + {AsV} + {AsN}", "mm²"),
    ("Av = {V} · {s} · {tanα} / ({fyw} · ({h} − {dp}))", "mm²"),
)
_CAPACITY = (
    ("a = {M} / {V}", "mm"),
    ("q = {Av} · {fyw} / {s}", "N/mm"),
    ("M0 = {As} · {fy} · {z} + {N} · ({yp} − {dp} / 2)", "N·mm"),
    ("Vu = {q} · (√({a}² + 2 · {M0} / {q}) − {a})", "N"),
)
_CONVENTIONAL = (
    ("Av,conv = max({V} − {Vc}, 0) · {s} / ({fyw} · {d} / 1.15)", "mm²"),
    ("ks = {As} / {As,conv} − 1", ""),
    ("kv = 1 − {Av} / {Av,conv}", ""),
)
_CONVENTIONAL_BARS = (
    ("dp,conv = {As,conv} · {fy} / (0.85 · {fc} · {b})", "mm"),
    ("As,conv = {M,conv} / ({fy} · ({d} − {dp,conv} / 2))", "mm²"),
    ("ρ,conv = {As,conv} / ({b} · {d})", ""),
    # The formula is in kgf and cm.
    ("Vc = 0.9 · (1000 / {d})^(1/4) · (100 · {ρ,conv} · {fc} / 0.0980665)^(1/3) · 0.0980665 · {b} · {d}", "N"),
)


def _symbols(solution: Solution, row: int) -> dict[str, float]:
    """What each symbol of the formulas above stands for, in N, mm and MPa."""
    s, steel, conventional, terms = solution.designed, solution.steel, solution.conventional, solution.fed_back.terms
    columns = {
        **{"b": s.width, "h": s.depth, "d": s.effective_depth, "fc": s.fc, "fy": s.fy, "fyw": s.fyw},
        **{"s": s.hoop_spacing, "bv": s["stirrup_width_mm"], "dv": s["stirrup_height_mm"], "a": s.shear_span},
        **{"M": steel.moment, "Mh": solution.given_moment, "M,conv": solution.given_moment},
        **{"V": solution.shear, "N": s.axial, "dp": steel.block, "z": steel.lever_arm, "yp": steel.centroid},
        **{"tanα": steel.tangent, "α": solution.crack_angle},
        **{"tanα0": steel.least_steel_tangent, "α0": solution.least_steel_angle},
        **{"AsM": steel.flexure, "AsV": steel.shear, "AsN": steel.axial, "As": steel.tension_area},
        **{"Av": steel.stirrup_area, "C": terms["C"], "M0": terms["M0"], "q": terms["q"]},
        "Vu": solution.fed_back.total,
        **{"dp,conv": conventional.block, "As,conv": conventional.tension_area, "Av,conv": conventional.stirrup_area},
        **{"ρ,conv": conventional.tension_area / (s.width * s.effective_depth), "Vc": conventional.concrete_shear},
        **{"ks": solution.bars_added, "kv": solution.stirrups_saved},
    }
    return {symbol: float(np.asarray(values)[row]) for symbol, values in columns.items()}


def steps_of(solution: Solution, row: int, flags: Sequence[str]) -> tuple[Step, ...]:
    """One member's working. A line without a result is left out."""
    values, least_angle = _symbols(solution, row), solution.least_steel_angle[row]

    def lines(*formulas: tuple[str, str]) -> tuple[str, ...]:
        known = [(line, unit) for line, unit in formulas if math.isfinite(values[line.partition(" = ")[0]])]
        return tuple(worked_line(line, values, unit) for line, unit in known)

    low, high = KUPFER_ANGLES
    angle_remark = say(
        "The angle of least steel is {angle:.1f}°, against Kupfer's {low}° to {high}°.",
        angle=least_angle,
        low=low,
        high=high,
    )
    if math.isnan(solution.conventional.tension_area[row]):
        comparison = say("There is no conventional design: for the moment alone, its main bars would not yield.")
    elif solution.conventional.stirrup_area[row] == 0:
        comparison = say("In the conventional design the concrete alone carries the shear, so there is no kv.")
    else:
        comparison = say("ks is the share of main bars that Suzuki's design adds, and kv the share of stirrups saved.")
    return (
        Step(
            title=say("Compression block and crack angle"),
            lines=lines(*_BLOCK, *(_MOVED_MOMENT if solution.about_mid_depth[row] else ()), *_LEAST_ANGLE),
            remarks=(
                say("dp, yp and As depend on each other; these are the values at which they agree."),
                *([angle_remark] if math.isfinite(least_angle) else []),
            ),
        ),
        Step(title=say("Main bars and stirrups, eqs 13–16"), lines=lines(*_STEEL)),
        Step(
            title=say("Capacity of the designed section"),
            lines=lines(*_CAPACITY),
            model=registry.get("suzuki"),
            verdict=PASS,
            flags=tuple(flags),
        ),
        Step(
            title=say("Conventional design"),
            lines=lines(*_CONVENTIONAL_BARS, *_CONVENTIONAL),
            model=registry.get("jsce-1986"),
            remarks=(comparison,),
        ),
    )
