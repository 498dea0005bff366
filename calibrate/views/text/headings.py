"""The columns of result tables in words."""

from collections.abc import Collection

from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import COLUMNS, DERIVED, SYMBOLS
from calibrate.messages import say, translate

INTERVAL = "95 % interval"
HEADINGS = {
    "n": "n",
    "standing": "Verification",
    "demand_ratio": "Demand over capacity",
    "least_steel_angle_deg": "Crack angle of least steel (°)",
    "least": "Minimum",
    "greatest": "Maximum",
    "method": "Method",
    "in_sample": "In-sample",
    "tied_with_best": "Tied with the best",
    "decided_by": "Depends on",
    "gamma_published": "Published γp",
    "gamma_back": "Back-calculated γp",
    "member": "Member",
    "product": "Product",
    "route": "Route",
    "sd": "SD",
    "cov": "CoV",
    "other_cov": "Other model's CoV",
    "held_out_cov": "Held-out CoV",
    "held_out_mean": "Held-out mean",
    "outside": "Outside its range",
    "apart": "Why not ranked",
    "share_below_1": "Below 1",
    "fractile_5": "5 % fractile",
    "v_calc_kn": "Calc (kN)",
    "v_test_kn": "Test (kN)",
    "v_calc": "Calc",
    "v_test": "Test",
    "ratio": "Test/calc",
    "p_value": "p",
    "moment_knm": "Moment (kN·m)",
    "m_calc_knm": "Calculated moment (kN·m)",
    "m_test_knm": "Tested moment (kN·m)",
    "better": "Scatters less",
    "errors": "Interval",
    "below_characteristic": "Tests below characteristic",
    "below_design": "Tests below design",
    "effective_tests": "Equivalent independent tests",
    "series_interval": "95 % interval over series",
    "bootstrap_interval": "Bootstrap interval",
    "mid_depth_tension_steel_mm2": "Tension steel, M about mid-depth (mm²)",
    "mid_depth_stirrup_area_mm2": "Stirrup area, M about mid-depth (mm²)",
    "b": "b",
    "v_delta": "Vδ",
    "v_rt": "Vrt",
    "k_n": "kn",
    "k_dn": "kd,n",
    "factor_as_measured": "Without the allowance for few tests",
    "phi": "φ",
    "beta": "β",
    "beta_form": "β by FORM",
    "beta_sampled": "β by sampling",
    "beta_least": "Lowest β",
    "beta_mean": "Mean β",
    "beta_greatest": "Highest β",
    "alpha_squared": "α²",
    "alpha_squared_least": "Minimum",
    "alpha_squared_greatest": "Maximum",
    "standard_deviation": "SD",
    "mean_is": "Mean",
    "series_count": "Series",
    "widened_cov": "CoV, widened for few tests",
    "is_calibrated": "Calibrated",
    "sd_between": "SD between series",
    "sd_within": "SD within series",
    "against": "Dataset",
    "test": "Test specimen",
    "median_kn": "Likely (kN)",
    "median_strength": "Likely",
    "low_strength": "Low",
    "high_strength": "High",
    "low_ratio": "Low over calc",
    "median_ratio": "Likely over calc",
    "high_ratio": "High over calc",
    "flexure_kn": "Shear at flexural failure (kN)",
    "held_out": "Held-out",
    "se": "Standard error",
    "se_now": "Standard error now",
    "se_after": "After the tests",
    "se_now_by_fit": "Now, by a plain fit",
    "se_after_by_fit": "After, by a plain fit",
    "se_after_with_bends": "After, with the formula's bends",
    "extremely_dangerous": "Below 0.5",
    "dangerous": "0.5 to 0.85",
    "appropriate": "0.85 to 1.15",
    "conservative": "1.15 to 2",
    "extremely_conservative": "2 and above",
}
_SWEPT = {"rho_tension": "pt", "span_ratio": "a/d", "fc_kgf_cm2": "fc", "rho_web": "pw", "axial_kn": "N"}
_UNITS = {"kn": "kN", "knm": "kN·m", "mm": "mm", "mm2": "mm²", "mpa": "MPa", "deg": "°"}


def heading(name: str) -> str:
    """A column's heading in words. A name that is not listed is spelt out, with a suffix such as _kn as its unit."""
    if name in HEADINGS:
        return translate(HEADINGS[name])
    if name.endswith("_with_excluded"):
        return say("{heading} with excluded tests", heading=heading(name.removesuffix("_with_excluded")))
    if name.endswith("_spread") and (varied := name.removesuffix("_spread")):
        return say("Effect of {input}", input=_SWEPT.get(varied) or label(varied))
    if name in COLUMNS or name in DERIVED:
        return label(name)
    if name.partition(" (")[0] in SYMBOLS:
        return name
    if name.endswith(("_least", "_greatest")):
        stem, _, end = name.rpartition("_")
        return f"{label(stem)}, {heading(end).lower()}"
    if name.endswith("interval"):
        return translate(INTERVAL)
    stem, _, suffix = name.rpartition("_")
    words, unit = (stem, f" ({_UNITS[suffix]})") if stem and suffix in _UNITS else (name, "")
    words = words.replace("_", " ")
    return translate(words if "-" in words else words[:1].upper() + words[1:]) + unit


EXPLANATIONS = {
    "n": "The number of tests.",
    "mean": "The mean of test/calc. Below 1, the formula overestimates the strength.",
    "sd": "The standard deviation of test/calc.",
    "cov": "The coefficient of variation of test/calc: its standard deviation over its mean. Lower is better.",
    "other_cov": "The CoV of the other model, on the same tests.",
    "held_out_cov": "The CoV when each test series is predicted with constants fitted to the other series.",
    "held_out_mean": "The mean when each test series is predicted with constants fitted to the other series.",
    "interval": "Where the true value probably lies, with 95 % confidence.",
    "series_interval": "The 95 % interval that allows for differences between test series. Quote this one.",
    "series_inflation": "The constant's variance over series, divided by that for independent tests.",
    "bootstrap_interval": "The 95 % interval from refits to random draws of the series.",
    "least": "The lowest value among the tests.",
    "greatest": "The highest value among the tests.",
    "share_below_1": "The share of tests that failed below the calculated strength, which is unsafe.",
    "fractile_5": "One test in twenty has a lower test/calc than this.",
    "demerit_points": "Penalty points for unsafe and for wasteful predictions, summed over the tests. Lower is better.",
    "flagged": "Tests outside the model's range or assumptions. They are included.",
    "flags": "Where this member lies outside the model's range or assumptions. The value is still given.",
    "left_out": "Tests for which the model gives no value.",
    "outside": "Tests outside the range that the model states.",
    "apart": "Why the model is not ranked with the others.",
    "in_sample": "The model was fitted to these tests, so its score is too optimistic.",
    "tied_with_best": "Its scatter is not significantly greater than that of the best model (95 %). A model with a "
    "higher CoV can be tied where one with a lower is not, if its gap to the best varies more between series.",
    "decided_by": "The test or series without which the verdict changes.",
    "standing": "How far this implementation has been checked against the formula's source.",
    "ratio": "The tested strength over the calculated one. Below 1 is unsafe.",
    "v_calc_kn": "The strength by the formula, with no safety factor added. It is no design resistance.",
    "v_test_kn": "The maximum shear force in the test.",
    "series": "The test programme or laboratory. Its tests share errors, so they are not independent.",
    "governs": "The branch or limit of the formula that gives the capacity.",
    "stage": "Before the fit; after it, on the same tests; and on tests that the fit did not see.",
    "published": "The value before the fit.",
    "estimate": "The value that fits these tests best.",
    "status": "Whether the tests determine this constant.",
    "symbol": "What the constant is called in the equation.",
    "correlation": "Near 1 or −1, the tests cannot tell the effects of the two constants apart.",
    "difference": "This model's CoV minus the other's.",
    "better": "The model whose CoV is significantly lower (95 %), if either is.",
    "slope": "The change of ln(test/calc) for one unit of the input.",
    "change": "The change of test/calc from the input's lowest value to its highest.",
    "errors": "Whether the interval allows for differences between test series, or takes the tests as independent.",
    "effective_tests": "How many independent tests would tell as much. The tests of one series share their errors.",
    "degrees_of_freedom": "A measure of how well the tests determine the CoV: the more, the better.",
    "demand_ratio": "The design shear force over the capacity. Up to 1 passes.",
    "route": "The calculation route of Japan's Building Standard Law, which decides the checks.",
    "spacing_limit": "The check or rule that sets the widest spacing.",
    "score": "How strong the evidence is. It only sorts the list.",
    "ks": "How much more tension steel than in the conventional design, as a fraction.",
    "kv": "How much less stirrup steel than in the conventional design, as a fraction.",
    "m0_knm": "The moment capacity without shear.",
    "v0_kn": "The shear capacity without moment.",
    "share_between": "The share of the variance that is a difference between series.",
    "p_value": "How often chance alone would give so large an effect.",
    "audit": "Why the audit finds this test suspect. This is not proof of an error: check the source.",
    "b": "The least-squares ratio of tested to calculated strength.",
    "v_delta": "The CoV of the model's error.",
    "v_rt": "The CoV of the capacity that comes from the scatter of its inputs.",
    "k_n": "The fractile factor for the characteristic value, at this number of tests.",
    "k_dn": "The fractile factor for the design value, at this number of tests.",
    "characteristic": "Multiply the formula by this for the 5 % fractile of the resistance.",
    "design": "Multiply the formula by this for the design resistance.",
    "partial_factor": "The characteristic resistance over the design resistance.",
    "factor_as_measured": "The partial factor with no allowance for the small number of tests and series.",
    "phi": "The strength reduction factor, 1/γR.",
    "beta": "The reliability index. Higher is safer.",
    "beta_least": "The reliability index of the least safe case.",
    "beta_mean": "The weighted mean of the reliability index over the cases.",
    "load_ratio": "The variable load over the total load.",
    "alpha_squared": "This variable's share of the uncertainty.",
    "widened_cov": "The CoV, widened because it comes from a limited number of tests and series.",
    "sd_between": "The scatter of ln(test/calc) from one series to another.",
    "median_kn": "Half of the tests on such members would be stronger. Low and High are the ends of the range.",
    "distance": "How far the test's main inputs are from the member's, in standard deviations of their logarithms.",
    "se_now_by_fit": "The standard error if every test has one weight, as in `fit`. The others allow each series "
    "an offset.",
    "se_after_with_bends": "The standard error by the formula's mean slopes over two standard errors.",
    "sd_within": "The scatter of ln(test/calc) among the tests of one series.",
}
_ONLY_BESIDE = {"difference": "other_cov", "change": "slope", "slope": "change", "score": "check", "b": "v_delta"}
"""Names that mean something else in other tables, each with a column of the table in which its explanation is true."""


def explanation(name: str, columns: Collection[str]) -> str:
    """What a heading says on hover, in a table with these columns. It is empty for one that explains itself."""
    if name in ("mean", "sd", "cov", "least", "greatest") and ("n" not in columns or "median" in columns):
        # They are then not of test/calc.
        return ""
    if name in _ONLY_BESIDE and _ONLY_BESIDE[name] not in columns:
        return ""
    if name.endswith("_spread"):
        return say(
            "The greatest capacity over the least, as this input alone is varied. pt is the tension steel, pw "
            "the web steel, and N the axial force."
        )
    if name.endswith("_with_excluded"):
        return say("The same figure with the excluded tests included.")
    if name == "bootstrap_interval" and "difference" in columns:
        return say("The 95 % interval of the difference from random draws of the series, as a check.")
    key = name if name in EXPLANATIONS else "interval" if name.endswith("interval") else ""
    return translate(EXPLANATIONS[key]) if key else ""
