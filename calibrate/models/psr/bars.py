"""The effectiveness of a post-installed bar: γp (eq. 1) and the effective section (eq. 9) of Takaine and Okayasu."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.psr import BARS, mean_length, web_stresses


def effectiveness(s: Specimens, bar: str, anchorage_multiple: Values) -> Array:
    """γp of the bar `psr` or `psr2`: its developed share of yield, averaged between the outer main bars.

    The share rises linearly from 0 at a tip anchor to 1 over the anchorage length, and an end anchor develops it at
    once. This integrates that definition, so it also holds where the ramps do not fit between the main bars, as the
    printed eqs 1.1 and 1.2 assume that they do. Lengths are in mm from the drilled face.
    """
    anchor, length = s.text(f"{bar}_anchor"), s.number(f"{bar}_length_mm")
    anchorage = np.maximum(anchorage_multiple * s.number(f"{bar}_diameter_mm"), 1e-9)
    near, far = s.number("near_cover_mm"), s.depth - s.number("far_cover_mm")

    def developed(distance: Array) -> Array:
        """The integral of the developed share, from a tip to this distance along the bar."""
        return np.clip(distance, 0, anchorage) ** 2 / (2 * anchorage) + np.maximum(distance - anchorage, 0)

    # With a tip at both ends, the near tip governs up to the middle of the bar.
    crossover = np.where(anchor == "both-tip", np.clip(length / 2, near, far), near)
    integral = developed(crossover) - developed(near) + developed(length - crossover) - developed(length - far)
    return np.where(anchor == "both-end", 1.0, integral / (far - near))


@dataclass(frozen=True)
class WebSteel:
    """Hooked stirrups and up to two kinds of post-installed bar, taken together. Stresses are in MPa."""

    ratio: Array
    """Σρ."""
    hooked: Array
    """ρ fy of the hooked stirrups."""
    installed: Array
    """Σ γp ρ fy of the post-installed bars."""
    section_ratio: Array
    """k = Lpe/(D − far cover), at most 1."""
    terms: dict[str, Values]
    flags: dict[str, Array]


def web_steel(s: Specimens, anchorage_multiple: Values, gamma_exponent: Values, yield_cap: Values = np.inf) -> WebSteel:
    """The sums of eqs 7 to 11. A hooked stirrup has γ = 1 and reaches the far main bars."""
    reach = s.depth - s.number("far_cover_mm")
    hooked, *stresses = all_stresses = web_stresses(s, yield_cap)
    ratio, installed = s.rho_web, np.zeros(s.count)
    short_with_end_anchors = np.zeros(s.count, bool)
    terms: dict[str, Values] = {}
    for index, (bar, stress) in enumerate(zip(BARS, stresses, strict=True), start=1):
        rho, length = s[f"{bar}_rho"], s.number(f"{bar}_length_mm", 0)
        gamma = np.where(rho > 0, effectiveness(s, bar, anchorage_multiple), 0.0) if rho.any() else rho
        ratio, installed = ratio + rho, installed + gamma**gamma_exponent * stress
        short_with_end_anchors |= (rho > 0) & (s.text(f"{bar}_anchor") == "both-end") & (length < reach)
        terms |= {f"γp{index}": gamma, f"ρfy{index}": stress}
    length = mean_length(s, all_stresses)
    section_ratio = np.minimum(length / reach, 1)
    terms |= {
        "ρfy0": hooked,
        "w": hooked + installed,
        "Σρ": ratio,
        "k": section_ratio,
        "Lpe": length,
        "Lpe/h": length / s.depth,
        "far cover": s.depth - reach,
        "ly": anchorage_multiple * s.number("psr_diameter_mm"),
        "db": s.number("psr_diameter_mm"),
        "PSR ratio (%)": 100 * (ratio - s.rho_web),
    }
    flags = {"γp = 1 assumes that a bar with two end anchors reaches the far main bars": short_with_end_anchors}
    return WebSteel(ratio, hooked, installed, section_ratio, terms, flags)
