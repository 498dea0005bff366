"""Annex D's design value and a reliability analysis, each as a factor that divides the capacity at nominal values."""

from collections.abc import Iterable
from dataclasses import replace

from calibrate.analysis.design_values import DesignValues
from calibrate.analysis.reliability.reliability import Reliability
from calibrate.statements import Statement


def add_comparison_with_annex_d(result: Reliability, design_values: Iterable[DesignValues]) -> Reliability:
    """The result with a finding that sets γR beside the factor that EN 1990 Annex D gives for the same model."""
    calibration = result.calibration.iloc[0]
    findings = [
        Statement(
            "factors-on-one-basis",
            model=calibration["model_label"],
            # Annex D's factor multiplies the capacity at mean values, and γR divides that at nominal ones.
            annex_d=1 / (annex_d["design"] * result.mean_over_nominal),
            factor=calibration["factor"],
            mean_over_nominal=result.mean_over_nominal,
            beta=calibration["beta_mean"],
        )
        for annex_d in (values.factors.iloc[0] for values in design_values)
        if annex_d["model"] == calibration["model"]
    ]
    return replace(result, findings=(*result.findings, *dict.fromkeys(findings)))
