"""The strut-and-tie formula of Russo, Venir and Pauletta for deep beams."""

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.mechanics.cautions import UNCHECKED, ignored_axial_force
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import DEPTH_LINE, cracked_depth


@register(
    "russo",
    title="Russo, Venir and Pauletta",
    citation="Russo, Venir and Pauletta, reinforced concrete deep beams: shear strength model and design formula, 2005",
    standing="unconfirmed",
    needs={"rectangular": BEAM},
    equation=(
        "n = 200000 / ({modulus_factor} · √{fc})",
        DEPTH_LINE,
        "r = {fc} / {strength_mpa}",
        "χ = 0.74 · {r}^3 − 1.28 · {r}² + 0.22 · {r} + 0.87",
        "θ = 2 · atan(({a/d} + {k} / 2) / (√({a/d}² + 1 − {k}² / 4) + 1))",
        "V = {overall_factor} · ({k} · {χ} · {fc} · cos({θ}°) + {horizontal_factor} · {ρh fyh} / tan({θ}°)"
        " + {stirrup_factor} · {a/d} · {ρw} · {fyw}) · {b} · {d}",
    ),
    ranges=(Range("a/d", high=2.5, decimals=1), Range("fc", 10, 105, 0)),
    notes=(UNCHECKED, "θ is the strut's angle to the vertical, and ρh fyh the horizontal web steel."),
    factors=("concrete strength", "tension steel", "a/d", "stirrups"),
)
def russo(
    s: Specimens,
    *,
    overall_factor: Values = Constant(0.76, 0.01, 5, "Factor on the sum of the three terms"),
    horizontal_factor: Values = Constant(0.25, 0, 5, "Factor on the horizontal web steel"),
    stirrup_factor: Values = Constant(0.35, 0, 5, "Factor on the stirrups"),
    modulus_factor: Values = Constant(4700, 100, 100_000, "Young's modulus of the concrete, over √fc", "√MPa"),
    strength_mpa: Values = Constant(105, 30, 1000, "Concrete strength by which the softening χ is scaled", "MPa"),
) -> Capacity:
    """A softened strut as deep as the elastic compression zone, plus the web steel. N, mm, MPa."""
    modular, r = STEEL_MODULUS / (modulus_factor * np.sqrt(s.fc)), s.fc / strength_mpa
    k, softening = cracked_depth(modular, s.rho_tension), 0.74 * r**3 - 1.28 * r**2 + 0.22 * r + 0.87
    angle = 2 * np.arctan((s.span_ratio + k / 2) / (np.sqrt(s.span_ratio**2 + 1 - k**2 / 4) + 1))
    area, horizontal = overall_factor * s.width * s.effective_depth, s["rho_horizontal"] * s["fyh_mpa"]
    web = horizontal_factor * horizontal / np.tan(angle) + stirrup_factor * s.span_ratio * s.web_stress
    return Capacity(
        parts={"concrete": k * softening * s.fc * np.cos(angle) * area, "steel": web * area},
        terms={"n": modular, "k": k, "r": r, "χ": softening, "θ": np.degrees(angle), "ρh fyh": horizontal},
        flags=ignored_axial_force(s),
    )
