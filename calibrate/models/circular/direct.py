"""The direct method for circular columns: equilibrium on a failure plane, with a Mohr–Coulomb line."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register

LARGEST_DIAMETER = 600
"""The largest diameter in eq. 12, in mm."""

_SOURCE = "The paper on a direct method for the ultimate shear strength of circular members"
_STEPS = (
    "νc = ({nu_intercept} − min({D}, 600) / {nu_diameter_mm}) · exp(−{fc} / {nu_decay_mpa})",
    "t = tan({angle_deg}°)",
    "kn = ({friction} − {t}) · {η} / (1 + {friction} · {t})",
    "kc = {cohesion} · (1 + {t}²) / (1 + {friction} · {t})",
    "Vs = {hoop_factor} · {Ash/s} · {fyw} · {D} · {t}",
)
_PRINTED = "V = ({kn} + {kc}) · {νc} · {fc} · {Ag} + {Vs}"
_NOTES = (
    "Ash is two legs of the hoop. Above D = 600 mm, νc takes D as 600.",
    "1.423 and 0.158 are (γ − 1)/(2√γ) and 1/(2√γ) for a ratio γ = 10 of compressive to tensile strength.",
    "The hoop term has tan θ, as in eq. 5; eq. 8 leaves it out. They agree at the paper's 45°.",
    "The paper lists no specimens, so its own statistics cannot be recomputed.",
)
_FIT_NOTE = (
    "`study nu-c` gives other values for νc. It follows the paper, and draws a straight line through each test's "
    "back-calculated νc with D uncapped; a fit minimises the error in the whole capacity, with D capped at 600 mm."
)
_FACTS: dict[str, Any] = {
    "needs": {"circular": ("diameter_mm", "fc_mpa")},
    "ranges": (
        Range("D", high=LARGEST_DIAMETER),
        Range("a/D", 0.8, 2.5, 1),
        Range("fc", 22.4, 54.9, 1),
        Range("η", 0, 0.6, 2),
        Range("pw", 0, 1.8, 2),
        Range("hoop yield (MPa)", 314, 1392, 0),
        Range("pg", 1.9, 4.57, 2),
        Range("fy", 339, 965, 0),
    ),
    "fit_notes": dict.fromkeys(("nu_intercept", "nu_diameter_mm", "nu_decay_mpa"), _FIT_NOTE),
    "factors": ("concrete strength", "size", "stirrups", "axial force"),
}


_FRICTION = Constant(1.423, 0.1, 10, "Slope of the Mohr–Coulomb line")
_COHESION = Constant(0.158, 0.001, 2, "Cohesion over fc")
_HOOP_FACTOR = Constant(np.pi / 4, 0, 5, "Share of the hoop force that acts along the shear")
_ANGLE = Constant(45, 10, 80, "Angle of the failure plane to the cross-section", "°")
_DECAY = Constant(41, 5, 1000, "Concrete strength over which νc falls by e", "MPa")


def _capacity_on_plane(
    s: Specimens,
    nu: Array,
    axial_nu: Values,
    friction: Values,
    cohesion: Values,
    hoop_factor: Values,
    angle_deg: Values,
) -> Capacity:
    """Eqs 4–8 for any effectiveness factor νc. `axial_nu` multiplies the axial term: νc as printed, 1 as derived."""
    tangent = np.tan(np.radians(angle_deg))
    axial = (friction - tangent) * (s.axial_stress / s.fc) / (1 + friction * tangent)
    concrete = cohesion * (1 + tangent**2) / (1 + friction * tangent)
    hoops = hoop_factor * s.hoop_area_per_length * s.fyw * s.diameter * tangent
    crushing = s.fc * s.gross_area
    steps = {"νc": nu, "t": tangent, "kn": axial, "kc": concrete, "Vs": hoops, "Ash/s": s.hoop_area_per_length}
    return Capacity(
        parts={"concrete": concrete * nu * crushing, "steel": hoops, "axial": axial * axial_nu * crushing},
        terms={**steps, "hoop yield (MPa)": np.where(s.rho_web > 0, s.fyw, np.nan)},
        no_value={"νc is not positive with these constants": nu <= 0},
    )


def _direct_method(nu_on_axial_term: bool) -> Callable[..., Capacity]:
    """The formula with νc on the axial term too, as eq. 8 is printed, or without, as eqs 4, 5 and 7 give it."""

    def direct(
        s: Specimens,
        *,
        nu_intercept: Values = Constant(1.4, 0.1, 10, "Intercept of the size factor in νc"),
        nu_diameter_mm: Values = Constant(740, 100, 100_000, "Diameter that lowers the size factor by 1", "mm"),
        nu_decay_mpa: Values = _DECAY,
        friction: Values = _FRICTION,
        cohesion: Values = _COHESION,
        hoop_factor: Values = _HOOP_FACTOR,
        angle_deg: Values = _ANGLE,
    ) -> Capacity:
        """Eqs 4–12, with an effectiveness factor νc that falls with the diameter and with fc. N, mm, MPa."""
        nu = (nu_intercept - np.minimum(s.diameter, LARGEST_DIAMETER) / nu_diameter_mm) * np.exp(-s.fc / nu_decay_mpa)
        result = _capacity_on_plane(s, nu, nu if nu_on_axial_term else 1, friction, cohesion, hoop_factor, angle_deg)
        return replace(result, governs={"D held at 600 mm in νc": s.diameter > LARGEST_DIAMETER})

    return direct


register(
    "circular-direct",
    title="Direct method, as printed",
    citation=f"{_SOURCE}, eqs 8 and 12",
    standing="printed",
    equation=(*_STEPS, _PRINTED),
    notes=("As eq. 8 is printed, νc multiplies the axial term too.", *_NOTES),
    **_FACTS,
)(_direct_method(nu_on_axial_term=True))

register(
    "circular-direct-derived",
    title="Direct method, as derived",
    citation=f"{_SOURCE}, eqs 4, 5, 7 and 12",
    standing="restored",
    equation=(*_STEPS, "V = ({kn} + {kc} · {νc}) · {fc} · {Ag} + {Vs}"),
    notes=("Eqs 4, 5 and 7 put νc on the cohesion term alone. νc itself was fitted to the printed form.", *_NOTES),
    **_FACTS,
)(_direct_method(nu_on_axial_term=False))

_EARLIER_FACTS: dict[str, Any] = {
    **_FACTS,
    "standing": "printed",
    "notes": ("The paper tries this νc on its way to eq. 12, which adds the diameter. Ash is two legs.", *_NOTES[1:]),
    "fit_notes": {},
    "factors": ("concrete strength", "stirrups", "axial force"),
}


@register(
    "circular-direct-linear",
    title="Direct method, with the linear νc",
    citation=f"{_SOURCE}, eqs 8 and 10",
    equation=("νc = {nu_intercept} − {fc} / {nu_strength_mpa}", *_STEPS[1:], _PRINTED),
    **_EARLIER_FACTS,
)
def linear_nu(
    s: Specimens,
    *,
    nu_intercept: Values = Constant(0.68, 0.1, 10, "νc of very weak concrete"),
    nu_strength_mpa: Values = Constant(135, 20, 100_000, "Concrete strength that lowers νc by 1", "MPa"),
    friction: Values = _FRICTION,
    cohesion: Values = _COHESION,
    hoop_factor: Values = _HOOP_FACTOR,
    angle_deg: Values = _ANGLE,
) -> Capacity:
    """Eqs 8 and 10: the direct method, with an effectiveness factor νc linear in fc. N, mm, MPa."""
    nu = nu_intercept - s.fc / nu_strength_mpa
    return _capacity_on_plane(s, nu, nu, friction, cohesion, hoop_factor, angle_deg)


@register(
    "circular-direct-exponential",
    title="Direct method, with the exponential νc",
    citation=f"{_SOURCE}, eqs 8 and 11",
    equation=("νc = {nu_factor} · exp(−{fc} / {nu_decay_mpa})", *_STEPS[1:], _PRINTED),
    **_EARLIER_FACTS,
)
def exponential_nu(
    s: Specimens,
    *,
    nu_factor: Values = Constant(0.9, 0.05, 10, "νc of very weak concrete"),
    nu_decay_mpa: Values = _DECAY,
    friction: Values = _FRICTION,
    cohesion: Values = _COHESION,
    hoop_factor: Values = _HOOP_FACTOR,
    angle_deg: Values = _ANGLE,
) -> Capacity:
    """Eqs 8 and 11: the direct method, with an effectiveness factor νc that decays with fc. N, mm, MPa."""
    nu = nu_factor * np.exp(-s.fc / nu_decay_mpa)
    return _capacity_on_plane(s, nu, nu, friction, cohesion, hoop_factor, angle_deg)
