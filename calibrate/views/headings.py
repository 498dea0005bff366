"""The columns of result tables in words."""

from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import COLUMNS, DERIVED
from calibrate.messages import say, translate

INTERVAL = "95 % interval"
HEADINGS = {
    "n": "n",
    "method": "Method",
    "in_sample": "In-sample",
    "tied_with_best": "Tied with the best",
    "decided_by": "Turns on",
    "gamma_published": "Published γp",
    "gamma_back": "Back-calculated γp",
    "member": "Member",
    "product": "Product",
    "route": "Route",
    "sd": "SD",
    "cov": "CoV",
    "other_cov": "Its CoV",
    "held_out_cov": "Held-out CoV",
    "held_out_mean": "Held-out mean",
    "outside": "Outside its range",
    "apart": "Why apart",
    "share_below_1": "Below 1",
    "fractile_5": "5 % fractile",
    "v_calc_kn": "Calc (kN)",
    "v_test_kn": "Test (kN)",
    "v_calc": "Calc",
    "v_test": "Test",
    "ratio": "Test/calc",
    "p_value": "p",
    "series_interval": "Series interval",
    "bootstrap_interval": "Bootstrap interval",
    "mid_depth_tension_steel_mm2": "Tension steel, M about mid-depth (mm²)",
    "mid_depth_stirrup_area_mm2": "Stirrup area, M about mid-depth (mm²)",
    "b": "b",
    "v_delta": "Vδ",
    "v_rt": "Vrt",
    "k_n": "kn",
    "k_dn": "kd,n",
    "factor_as_measured": "Without the allowance",
    "phi": "φ",
    "beta": "β",
    "beta_form": "β by FORM",
    "beta_sampled": "β by sampling",
    "beta_least": "Least β",
    "beta_mean": "Mean β",
    "beta_greatest": "Greatest β",
    "alpha_squared": "α²",
    "alpha_squared_least": "Least",
    "alpha_squared_greatest": "Greatest",
    "standard_deviation": "SD",
    "mean_is": "Mean",
    "series_count": "Series",
    "widened_cov": "CoV with the allowance",
    "is_calibrated": "Calibrated",
    "sd_between": "SD between series",
    "sd_within": "SD within series",
}
_UNITS = {"kn": "kN", "knm": "kN·m", "mm": "mm", "mm2": "mm²", "mpa": "MPa", "deg": "°"}


def heading(name: str) -> str:
    if name in HEADINGS:
        return translate(HEADINGS[name])
    if name.endswith("_with_excluded"):
        return say("{heading} with excluded tests", heading=heading(name.removesuffix("_with_excluded")))
    if name in COLUMNS or name in DERIVED:
        return label(name)
    if name.endswith("interval"):
        return translate(INTERVAL)
    stem, _, suffix = name.rpartition("_")
    words, unit = (stem, f" ({_UNITS[suffix]})") if stem and suffix in _UNITS else (name, "")
    words = words.replace("_", " ")
    return translate(words if "-" in words else words[:1].upper() + words[1:]) + unit
