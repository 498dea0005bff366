"""What a reliability analysis shows, and why it may mislead, in words."""

from collections import Counter

import numpy as np
import pandas as pd

from calibrate.analysis.inference.series import series_of
from calibrate.analysis.quantities import inputs, label
from calibrate.analysis.reliability.solving import ReliabilityProblem, ReliabilitySolution
from calibrate.analysis.reliability.uncertainty import Uncertainty
from calibrate.analysis.reliability.variables import Assumptions
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.statements import Statement, join_statements
from calibrate.stats.line import straight_line

_END_SHARE = 0.1
_LEAST_DROP = 0.05
_MOST_TRENDS = 2
_WIDE_INTERVAL_RATIO = 1.5
"""The upper end of an interval over the lower, beyond which a factor is called unsure."""
_LITTLE_SPREAD = 0.05
"""Cases whose β differs by less are called alike."""


def findings(
    calibration: pd.DataFrame, scenarios: pd.DataFrame, importance: pd.DataFrame, variables: pd.DataFrame
) -> list[Statement]:
    """The sentences on the factor or on β at a given factor, on the least safe case, and on the leading variable."""
    row = calibration.iloc[0].to_dict()
    row["model"] = row["model_label"]
    if not row["is_calibrated"]:
        sentences = [Statement("beta-at-factor", **row), _against_target(scenarios, row["target"])]
    elif np.isnan(row["factor_low"]):
        sentences = [Statement("factor-calibrated", **row)]
    else:
        sentences = [Statement("factor-calibrated", **row), Statement("factor-interval", **row)]
        if row["factor_high"] > _WIDE_INTERVAL_RATIO * row["factor_low"]:
            sentences.append(Statement("factor-hardly-fixed"))
    statements = [join_statements([*sentences, Statement("reliability-equation", **row)]), _least_safe(scenarios)]
    if importance["alpha_squared"].notna().any():
        leading = importance.iloc[0]
        name, share = leading["variable"], 100 * leading["alpha_squared"]
        meaning = variables.loc[variables["variable"] == name, "meaning"].iloc[0]
        statements.append(Statement("most-important", variable=name, meaning=meaning, share=share))
    return statements


def _against_target(scenarios: pd.DataFrame, target: float) -> Statement:
    beta = scenarios["beta"].dropna()
    return Statement("beta-against-target", count=int((beta < target).sum()), total=len(beta), target=target)


def _least_safe(scenarios: pd.DataFrame) -> Statement:
    """Name the scenario with the least β, or only its load ratio if all cases are alike there."""
    worst = scenarios.iloc[np.nanargmin(scenarios["beta"])].to_dict()
    at_same_ratio = scenarios.loc[scenarios["load_ratio"] == worst["load_ratio"], "beta"].dropna()
    if len(at_same_ratio) > 1 and np.ptp(at_same_ratio) < _LITTLE_SPREAD:
        return Statement("least-safe-load-ratio", **worst)
    return Statement("least-safe", **worst)


def trend_warnings(theta: Uncertainty, problem: ReliabilityProblem, solution: ReliabilitySolution) -> list[Statement]:
    """Where test/calc has a trend with an input, a single θR hides an unsafe range. These say how far β drops there.

    The unsafe end is the tenth of the tests at which test/calc is low. Its mean ln(test/calc), less that of all tests,
    is applied to the factor to find the loss of β.
    """
    if theta.tests is None or theta.ratios is None:
        return []
    quantities, logs = inputs(theta.tests, problem.resistance.cases.kind.name), np.log(theta.ratios)
    series, unsafe_ends = series_of(theta.tests)[0], []
    for name, column in quantities.items():
        values = column.to_numpy()
        line = straight_line(values, logs, series)
        if line and line.slope.p_value < 0.05:
            falls = line.slope.estimate < 0
            limit = np.nanquantile(values, 1 - _END_SHARE if falls else _END_SHARE, method="nearest")
            end = values >= limit if falls else values <= limit
            unsafe_ends.append((logs[end].mean() - logs.mean(), name, falls, limit, int(end.sum())))
    warnings = []
    for shift, name, falls, limit, count in sorted(unsafe_ends)[:_MOST_TRENDS]:
        if shift < -_LEAST_DROP:
            beta_loss = solution.sampled - problem.sampled(solution.samples, solution.factor * np.exp(shift))
            facts = {"input": label(name), "count": count, "sign": "≥" if falls else "≤", "limit": limit}
            drop = {"drop": -100 * np.expm1(shift), "loss": beta_loss[solution.usable].mean()}
            warnings.append(Statement("uncertainty-trends", **facts, **drop))
    return warnings


def case_warnings(scenarios: pd.DataFrame) -> list[Statement]:
    warnings, has_no_beta = [], scenarios["beta"].isna()
    if has_no_beta.any():
        reasons = commonest_reasons(scenarios.loc[has_no_beta, "reason"])
        warnings.append(
            Statement("scenarios-without-beta", count=has_no_beta.sum(), total=len(scenarios), reasons=reasons)
        )
    flagged = scenarios.loc[~has_no_beta & (scenarios["flags"] != ""), "flags"]
    if len(flagged):
        warnings.append(Statement("scenarios-flagged", count=len(flagged), reasons=commonest_reasons(flagged)))
    return warnings


def commonest_reasons(reasons: pd.Series) -> str:
    counts = Counter(part for reason in reasons for part in reason.split("; "))
    return "; ".join(f"{reason} ({count})" for reason, count in counts.most_common(4))


def variable_warnings(problem: ReliabilityProblem, assumed: Assumptions) -> list[Statement]:
    """Warnings where the assumed variables do not suit the formula or the cases, or leave out a source of scatter."""
    resistance, warnings = problem.resistance, []
    if unread := [name for name in assumed.columns if name not in resistance.read]:
        warnings.append(Statement("variables-not-read", names=short_list(unread)))
    if assumed.has_default_concrete and any(variable.source.rule == "fc" for variable in resistance.variables):
        warnings.append(Statement("no-in-situ-strength"))
    if not resistance.variables:
        warnings.append(Statement("no-random-input"))
    if "axial_kn" in resistance.read and "axial_kn" not in assumed.columns and resistance.cases["axial_kn"].any():
        warnings.append(Statement("axial-force-fixed"))
    for variable in resistance.variables:
        # The SD of the effective depth is in mm whatever the size, so it is too great for a depth under 150 mm.
        if variable.source.rule == "d" and np.nanmin(variable.nominal) < 150 and variable.distribution.sd:
            warnings.append(Statement("small-cases", depth=np.nanmin(variable.nominal), sd=variable.distribution.sd))
    return warnings


def method_notes(problem: ReliabilityProblem, assumed: Assumptions, scenarios: pd.DataFrame) -> list[str]:
    """Notes on the design equation, on which method gave each β, and on the inputs that do not scatter."""
    resistance, methods = problem.resistance, scenarios["method"].value_counts()
    notes = [
        say(
            "Each case is designed so that its capacity at nominal values, V, over γR equals {permanent:g} times the "
            "permanent load plus {variable:g} times the variable load.",
            permanent=assumed.permanent_factor,
            variable=assumed.variable_factor,
        ),
        say("β is found by the first-order reliability method (FORM), and checked by sampling."),
    ]
    if sampled := methods.get("sampling", 0):
        notes.append(
            say(
                "The sampled β is given for {count} of {total} combinations of case and load ratio, where FORM is not "
                "accurate, as at a kink in the formula.",
                count=sampled,
                total=methods.sum(),
            )
        )
    random = {name for variable in resistance.variables for name in (variable.source.column, *variable.source.powers)}
    given = [
        name for name, values in resistance.read.items() if values.dtype.kind == "f" and np.nan_to_num(values).any()
    ]
    if fixed := [name for name in given if name not in random]:
        notes.append(say("These inputs are taken as certain: {names}.", names=", ".join(map(label, fixed))))
    return notes
