"""The cautions that several codes share. Each function gives a text with the rows to which it applies.

A flag accompanies a value that is doubtful, and a reason explains why a row has no value.
"""

import numpy as np

from calibrate.arrays import Array
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.punching import other_side
from calibrate.models.core.model import NOT_STEEL

MEASURED = "Strengths are the measured ones, and every safety factor is 1."
UNCHECKED = f"{MEASURED} It could be checked against neither its source nor an outside implementation."
TENSION_LOWERS = "axial tension lowers the concrete term"
TENSION_EXHAUSTS = "axial tension leaves no concrete term"
SHORT_SPAN = "a/d is below 2, and the direct strut to the support is not counted"
BY_MATERIAL = "has one factor for the concrete and another for the steel"
BY_MATERIAL_AND_MEMBER = "divides fc inside the formula, and has a member factor for each term"
ALLOWABLE = "has its margin in the allowable stresses, which the formula already holds"
NOT_FRP = "the formula is for FRP bars, and bar_modulus_mpa is that of steel"
NEAR_SUPPORTS = (
    "the supports lie inside the control perimeter at 2d from the column, and the direct strut to them is not counted"
)
OTHER_MEMBER = (SHORT_SPAN, NEAR_SUPPORTS, NOT_STEEL, NOT_FRP)
"""The flags which say, as a stated range does, that a formula was not meant for such a member."""


def short_span(span_ratio: Array) -> dict[str, Array]:
    """The flag of a sectional method, which leaves out the direct strut."""
    return {
        SHORT_SPAN: span_ratio < 2,
        "the shear span is not given, so the member is taken to be slender": np.isnan(span_ratio),
    }


def near_supports(s: Specimens) -> dict[str, Array]:
    """The flag of a punching formula. Whatever its control perimeter, the failure cone needs room to form."""
    return {NEAR_SUPPORTS: s.once(_has_near_supports)}


def _has_near_supports(s: Specimens) -> Array:
    """Whether the supports lie within 2d of the column's face."""
    # A calibration records which columns its formula reads. The span only decides this flag, so a copy reads it.
    span = Specimens(s.columns, s.kind)["support_span_mm"]
    return (span - np.maximum(s["column_mm"], other_side(s))) / 2 < 2 * s.effective_depth


def needs_depth(s: Specimens) -> dict[str, Array]:
    """The reason for no value where the axial stress cannot be found."""
    return {"needs depth_mm where there is axial force": np.isnan(s.axial_stress)}


def needs_spacing(s: Specimens) -> dict[str, Array]:
    """The reason for no value where web steel is given without its spacing."""
    has_hoops = (s[s.kind.web_column] > 0) | (s["web_stress_mpa"] > 0)
    return {"needs hoop_spacing_mm where there is web steel": has_hoops & ~(s.hoop_spacing > 0)}


def light_stirrups(s: Specimens) -> dict[str, Array]:
    """The flag of a formula that needs stirrups to spread the cracks. ACI 318-19 has the lowest minimum of these."""
    below = s.web_stress < 0.062 * np.sqrt(s.fc)
    return {"the stirrups are below the minimum that any of ACI 318, EN 1992 and the Model Code allows": below}


def ignored_axial_force(s: Specimens) -> dict[str, Array]:
    """The flag of a formula with no axial term."""
    return {"axial force is not taken into account": np.abs(s.axial) > 0}


def without_stirrups(s: Specimens) -> dict[str, Array]:
    """The reason for no value of a formula that is for members with no web steel."""
    return {"the formula is for members without stirrups": (s.web_stress > 0) | (s.rho_web > 0)}
