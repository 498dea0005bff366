"""Faults that only a relation between columns or rows shows."""

import numpy as np

from calibrate.messages import say
from calibrate.specimens.columns import COLUMNS
from calibrate.specimens.findings import Findings, Mask, Numbers

# Generous stand-ins for main bars that the table does not describe.
_MOST_STEEL = 0.08
_STRONG_STEEL_MPA = 700.0


def section_depth(t: Findings) -> Numbers:
    """d, or D of a circle."""
    return t["diameter_mm"] if t.kind == "circular" else t["effective_depth_mm"]


def gross_area(t: Findings) -> Numbers:
    return np.pi * t["diameter_mm"] ** 2 / 4 if t.kind == "circular" else t["width_mm"] * t["depth_mm"]


def shear_stress(t: Findings) -> Numbers:
    """The peak shear over b d, or over the area of a circle, in MPa."""
    area = gross_area(t) if t.kind == "circular" else t["width_mm"] * t["effective_depth_mm"]
    return 1000 * t["v_test_kn"] / area


def named_hoops(t: Findings) -> Mask:
    """Rows whose hoops are left to a design: a named product, or stirrups that are yet to be sized."""
    return t.given("hoop_bar") | t.given("product") | ("design_shear_kn" in t.table)


def refuse_relations(t: Findings) -> None:
    _names(t)
    _section(t)
    _forces(t)
    if t.kind == "circular":
        _hoops(t)
    else:
        _stirrups(t)
    _post_installed(t)


def _names(t: Findings) -> None:
    if "specimen" in t.table:
        again = t.table.duplicated([name for name in ("series", "specimen") if name in t.table]).to_numpy()
        cause = say("An earlier row of the same series has this name. Rename one, or give each its series.")
        t.refuse(again & t.given("specimen"), "specimen", cause)


def _section(t: Findings) -> None:
    d, h = t["effective_depth_mm"], t["depth_mm"]
    t.refuse(d > h, "effective_depth_mm", say("It is more than the overall depth, depth_mm. Are d and h swapped?"))
    cause = say("It is less than a fifth of the overall depth, depth_mm. Are they in different units?")
    t.refuse(d < h / 5, "effective_depth_mm", cause)
    cause = say("The compression steel must lie above the tension steel: measure it from the compression face.")
    t.refuse(t["compression_depth_mm"] >= t["effective_depth_mm"], "compression_depth_mm", cause)

    span_ratio = t["shear_span_mm"] / section_depth(t)
    cause = say("The shear span is outside 0.1 to 100 times the depth. Is it in another unit, or is it a/d?")
    t.refuse((span_ratio < 0.1 - 1e-12) | (span_ratio > 100), "shear_span_mm", cause)

    cause = say("The covers leave no section between them. Check their unit.")
    t.refuse(2 * t["cover_mm"] >= t["diameter_mm"], "cover_mm", cause)
    t.refuse(t["near_cover_mm"] + t["far_cover_mm"] >= h, "far_cover_mm", cause)


def _forces(t: Findings) -> None:
    if t.kind != "circular":
        cause = say("A member with axial force needs its overall depth, which gives the axial stress.")
        t.refuse((np.abs(t["axial_kn"]) > 0) & ~t.given("depth_mm"), "depth_mm", cause)
    stress, fc = 1000 * t["axial_kn"] / gross_area(t), t["fc_mpa"]
    ratio = np.where(t["rho_long"] > 0, t["rho_long"], _MOST_STEEL)
    steel = ratio * np.nan_to_num(t["fy_mpa"], nan=_STRONG_STEEL_MPA)
    cause = say("It is far more than the section could carry. Is it in N rather than kN, or are the sizes not in mm?")
    t.refuse((stress > 1.5 * (fc + steel)) | (-stress > 1.5 * steel + 0.1 * fc), "axial_kn", cause)
    t.refuse(shear_stress(t) > np.maximum(1.5 * fc, 15), "v_test_kn", cause)
    cause = say("It is far less than plain concrete of this size would carry. Is it in MN rather than kN?")
    t.refuse(shear_stress(t) < 0.002 * np.sqrt(fc), "v_test_kn", cause)


def _hoops(t: Findings) -> None:
    size, spacing, plain = t["hoop_diameter_mm"], t["hoop_spacing_mm"], ~named_hoops(t)
    cause = say(
        "Circular models read the hoops from hoop_diameter_mm and hoop_spacing_mm, and would take this column to have "
        "none. Give those two."
    )
    t.refuse((t["rho_web"] > 0) & t.lacks("hoop_diameter_mm") & t.lacks("hoop_spacing_mm") & plain, "rho_web", cause)
    cause = say("The hoops are given in part. Give their diameter, spacing and yield strength, or none of these.")
    for name in ("hoop_diameter_mm", "hoop_spacing_mm", "fyw_mpa"):
        t.refuse(((size > 0) | (spacing > 0)) & t.lacks(name) & plain, name, cause)
    t.refuse(spacing < size, "hoop_spacing_mm", say("The hoops are closer than their own diameter. Check the units."))


def _stirrups(t: Findings) -> None:
    plain = ~named_hoops(t)
    cause = say("Web steel needs its yield strength.")
    t.refuse((t["rho_web"] > 0) & t.lacks("fyw_mpa") & plain, "fyw_mpa", cause)
    t.refuse((t["rho_horizontal"] > 0) & t.lacks("fyh_mpa"), "fyh_mpa", cause)
    if not t.given("rho_web").any():
        described = (t["fyw_mpa"] > 0) & ((t["hoop_spacing_mm"] > 0) | (t["hoop_diameter_mm"] > 0))
        cause = say(
            "The row describes stirrups but the table has no web steel ratio, so they would count as none. "
            "Give rho_web, or in a file their area Av and spacing."
        )
        t.refuse(described & plain, "rho_web", cause)


def _post_installed(t: Findings) -> None:
    if t.kind != "psr":
        if bars := [name for name in t.table if name in COLUMNS and name.startswith("psr") and t.given(name).any()]:
            cause = say(
                "The table has {columns} but not the bars' insertion length, so they would be left out. Add it.",
                columns=", ".join(bars),
            )
            t.refuse_column("psr_length_mm", cause)
        return
    slope = np.sin(np.radians(np.nan_to_num(t["psr_angle_deg"], nan=90)))
    cause = say("The post-installed bar is given in part. Give its size, ratio, yield strength and length.")
    for bar in ("psr", "psr2"):
        ratio, length = f"{bar}_rho", f"{bar}_length_mm"
        for name in (f"{bar}_diameter_mm", f"{bar}_fy_mpa", length):
            t.refuse((t[ratio] > 0) & t.lacks(name), name, cause)
            t.refuse((t[name] > 0) & ~t.given(ratio), ratio, cause)
        t.refuse(
            t[length] * slope > t["depth_mm"] * (1 + 1e-9), length, say("The bar is longer than the slab is deep.")
        )
