"""The widest spacing of a member's own hoops that passes.

Every whole millimetre is tried, because a capacity need not rise as the spacing falls: in a short member the arch
loses more than the truss gains.
"""

import math
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.design.calculation import applicable_conditions
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.hoops.bars import LEAST_RATIO, TOO_FEW_HOOPS

CLOSEST = 25
"""mm. The search goes no closer than this, unless the member's own spacing does."""
_WIDEST = 20_000


@dataclass(frozen=True)
class Spacings:
    """The spacings at which one check passes. The last spacing is the widest that keeps pw at its minimum."""

    tried: Array
    passes: Array
    obstacle: str
    """Why the check fails, if no spacing passes."""


def widest_passing_spacing(tried: Array, passes: Array) -> float:
    return float(tried[passes].max()) if passes.any() else math.nan


def try_spacings(model: Model, s: Specimens, ratio: float, demand_kn: float) -> Spacings | None:
    """Try each spacing up to the widest that keeps the minimum hoop ratio. None if the member gives no spacing.

    `ratio` is the member's ρw at its own spacing. The hoops stay the same, so ρw varies inversely with the spacing.
    """
    spacing = float(s.hoop_spacing[0])
    if not spacing > 0:
        return None
    closest = min(CLOSEST, math.floor(spacing))
    widest_allowed = math.floor(round(ratio * spacing / LEAST_RATIO, 6))
    tried = np.arange(closest, min(max(widest_allowed, closest), _WIDEST) + 1, dtype=float)
    copies = Specimens({name: np.broadcast_to(values, tried.shape) for name, values in s.columns.items()}, s.kind)
    evaluation = model.evaluate(copies.changed(hoop_spacing_mm=tried, rho_web=ratio * spacing / tried))
    capacity = np.nan_to_num(evaluation.total / 1000, nan=-np.inf)
    passes = (capacity >= demand_kn) & ~evaluation.flags[TOO_FEW_HOOPS]
    if passes.any():
        return Spacings(tried, passes, "")
    if widest_allowed < closest:
        return Spacings(tried, passes, say("No spacing passes: the bars are too thin. Use a larger bar or more legs."))
    best = int(np.argmax(capacity))
    limits = applicable_conditions(evaluation.governs, best)
    # If the capacity is still rising at the closest spacing, the end of the search is one of its limits.
    if best == 0 and capacity[0] > capacity[:2].min():
        limits.append(say("the closest spacing tried, {spacing} mm", spacing=closest))
    obstacle = say(
        "No spacing passes: the capacity reaches {capacity:.1f} kN at most ({limits}).",
        capacity=capacity[best],
        limits="; ".join(limits),
    )
    return Spacings(tried, passes, obstacle)
