"""Recalibrating γp, the share of its yield force that a post-installed shear bar (PSR) develops in a slab.

w = Σ γ ρ fy is the effective web steel. Lpe is the bars' mean length, and k the share of the depth that they reach.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.inference.regression import line_table, slope_interval, slope_sensitivity_note
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.quantities import with_derived
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, including_excluded, open_data
from calibrate.analysis.validate import validate
from calibrate.errors import InputError
from calibrate.kinds.psr import Psr
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.statements import Statement, join_statements
from calibrate.stats.line import Line, straight_line

MODEL = "psr-arakawa-2"
# The slabs of the paper's Fig. 11, which differ within each group in their bars' length.
LENGTH_GROUPS = {
    "Nos 3–5": ("No.3", "No.4", "No.5"),
    "Nos 17–18": ("No.17", "No.18"),
    "Nos 3-3 to 3-6": ("No.3-3", "No.3-4", "No.3-5", "No.3-6"),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class GammaP(Result):
    """The study `gamma-p`: the refit of the effectiveness of post-installed bars."""

    constants: pd.DataFrame
    statistics: pd.DataFrame
    regressions: pd.DataFrame
    """The regression of back-calculated on published γp. The formula implies an intercept of 0 and a slope of 1."""
    exponents: pd.DataFrame
    """The exponents on γp and on k, each fitted with `bias`."""
    specimens: pd.DataFrame
    ratios: pd.DataFrame
    """Test/calc of the four formulas, with Lpe/D as `length_ratio`."""
    lengths: pd.DataFrame
    """Capacity against insertion length for `LENGTH_GROUPS`, each at its mean concrete strength."""
    profiles: pd.DataFrame
    headline: tuple[Statement, ...] = ()
    """The findings on the anchorage length and on the slope."""
    fit: Fit | None = None
    """The fit of the anchorage length and the bias, which `save_calibration` takes."""

    per_specimen = ("specimens", "ratios")


def gamma_p(
    data: Data = "psr-slabs",
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
) -> GammaP:
    """Fit the anchorage length, then back-calculate each slab's γp and compare it with the published one."""
    dataset = including_excluded(open_data(data), with_excluded)
    # The bias is fitted too. Otherwise the fit would change γp to remove the formula's intended safety margin.
    anchorage_fit, *exponent_fits = (
        fit(MODEL, dataset, [name, "bias"], where=where, modes=modes)
        for name in ("anchorage_multiple", "gamma_exponent", "section_exponent")
    )
    if not anchorage_fit.converged:
        raise InputError(Statement("not-converged"))
    specimens = _back_calculated(anchorage_fit.tests, anchorage_fit.values["bias"])
    line = straight_line(specimens["gamma_published"], specimens["gamma_back"], series_of(specimens)[0])
    exponent_table = pd.DataFrame(_exponent_row(result) for result in exponent_fits)
    validation = validate(dataset, Psr.compared_models, where=where, modes=modes)
    ratio_columns = ("specimen", "series", "model", "v_test_kn", "v_calc_kn", "ratio")
    ratios = validation.ratios[[name for name in ratio_columns if name in validation.ratios]]
    without_gamma = specimens.loc[specimens["gamma_back"].isna(), "specimen"]
    unexplained = Statement("gamma-unexplained", names=", ".join(without_gamma))
    length_finding = anchorage_fit.constant_findings.get("anchorage_multiple")
    headline = (*([length_finding] if length_finding else []), _slope_finding(line, specimens))
    other_findings = (finding for finding in anchorage_fit.findings if finding is not length_finding)
    terms_note = say(
        "γp is the share of its yield force that a post-installed bar develops. It depends on anchorage_multiple, the "
        "length in bar diameters that each end needs for anchorage. bias is a factor on the whole formula."
    )
    result = GammaP(
        constants=anchorage_fit.constants,
        statistics=anchorage_fit.statistics,
        regressions=line_table({"gamma": line}, {"gamma": (0, 1)}),
        exponents=exponent_table,
        specimens=specimens,
        ratios=ratios.assign(length_ratio=with_derived(validation.tests, "psr")["length_ratio"]),
        lengths=_capacity_against_length(validation.tests),
        profiles=anchorage_fit.profiles,
        findings=(*headline, *other_findings, *(_exponent_findings(specimens, exponent_table) if line else [])),
        headline=headline,
        fit=anchorage_fit,
        notes=(terms_note, *anchorage_fit.notes),
        warnings=(*anchorage_fit.warnings, *([unexplained] if len(without_gamma) else [])),
    )
    return add_scores_with_excluded(
        result,
        validation.excluded,
        lambda: gamma_p(including_excluded(dataset), where=where, modes=modes),
        lambda other: " ".join(other.headline).rstrip(".。"),
        {"regressions": (["regression", "term"], ["estimate"]), "exponents": (["name"], ["estimate"])},
    )


def _back_calculated(tests: pd.DataFrame, bias: float) -> pd.DataFrame:
    """Each slab's published γp, and the γp at which the formula, with this bias, gives the tested strength.

    One γp serves all of a slab's post-installed bars, and hooked stirrups stay at 1: w = ρfy0 + γp (ρfy1 + ρfy2). The
    back-calculated γp is NaN where the concrete term alone reaches the test.
    """
    capacity = registry.get(MODEL).evaluate(as_specimens(tests, "psr"), {"bias": bias})
    terms = capacity.terms
    with np.errstate(all="ignore"):
        steel_share = (1000 * tests["v_test_kn"].to_numpy() - capacity.parts["concrete"]) / capacity.parts["steel"]
        required_w = np.where(steel_share > 0, terms["w"] * steel_share**2, np.nan)  # the steel term goes as √w
        at_yield = np.where(terms["ρfy1"] + terms["ρfy2"] > 0, terms["ρfy1"] + terms["ρfy2"], np.nan)
    return tests[[name for name in ("specimen", "series") if name in tests]].assign(
        length_ratio=terms["Lpe/h"],
        section_ratio=terms["k"],
        gamma_published=(terms["w"] - terms["ρfy0"]) / at_yield,
        gamma_back=(required_w - terms["ρfy0"]) / at_yield,
    )


def _exponent_row(result: Fit) -> dict[str, object]:
    """A fit's exponent with its intervals, and the CoV of test/calc as fitted and with each series held out."""
    cov_by_stage = result.statistics.set_index("stage")["cov"]
    row = result.constants[result.constants["name"] != "bias"].iloc[0]
    return {
        **row[["name", "published", "estimate", "low", "high", "status"]],
        "cov": cov_by_stage["fitted"],
        "held_out_cov": cov_by_stage["held-out"],
        **row[["series_low", "series_high", "series_inflation"]],
    }


def _capacity_against_length(tests: pd.DataFrame) -> pd.DataFrame:
    """Each formula's capacity in kN over the bar lengths of each of `LENGTH_GROUPS`, with the group's tests."""
    blocks = []
    for group, names in LENGTH_GROUPS.items():
        rows = tests[tests["specimen"].isin(names)]
        if len(rows) < 2:
            continue
        lengths = np.linspace(rows["psr_length_mm"].min(), rows["psr_length_mm"].max(), 25)
        s = as_specimens(rows.iloc[[0] * len(lengths)], "psr").changed(
            psr_length_mm=lengths, fc_mpa=rows["fc_mpa"].mean()
        )
        for model in Psr.compared_models:
            capacity = registry.get(model).evaluate(s).total / 1000
            blocks.append(pd.DataFrame({"group": group, "model": model, "psr_length_mm": lengths, "v_kn": capacity}))
        blocks.append(rows[["specimen", "psr_length_mm"]].assign(group=group, model="test", v_kn=rows["v_test_kn"]))
    columns = ["group", "model", "specimen", "psr_length_mm", "v_kn"]
    return pd.concat(blocks, ignore_index=True)[columns] if blocks else pd.DataFrame(columns=columns)


def _slope_finding(line: Line | None, specimens: pd.DataFrame) -> Statement:
    """Whether the slope of back-calculated on published γp differs from 1, the value that the formula implies."""
    if line is None:
        return Statement("gamma-constant")
    regression = Statement(
        "gamma-slope",
        slope=line.slope.estimate,
        interval=slope_interval(line),
        intercept=line.intercept.estimate,
        above=int((specimens["gamma_back"] > 1).sum()),
        total=len(specimens),
    )
    if line.slope.low > 1:
        verdict = Statement("gamma-slope-above")
    elif line.slope.high < 1:
        verdict = Statement("gamma-slope-below")
    else:
        verdict = Statement("gamma-slope-agrees")
    return join_statements(
        [
            regression,
            verdict,
            *slope_sensitivity_note(specimens["gamma_published"], specimens["gamma_back"], specimens, line, 1),
        ]
    )


def _exponent_findings(specimens: pd.DataFrame, exponents: pd.DataFrame) -> list[Statement]:
    """Compare the exponents on γp and on k. Where γp and k are correlated, the tests can hardly tell them apart."""
    if exponents[["estimate", "held_out_cov"]].isna().to_numpy().any():
        return []
    gamma, section = exponents.itertuples()
    return [
        Statement(
            "gamma-exponents",
            gamma=gamma.estimate,
            gamma_cov=100 * gamma.held_out_cov,
            section=section.estimate,
            section_cov=100 * section.held_out_cov,
            r=specimens["gamma_published"].corr(specimens["section_ratio"]),
        )
    ]
