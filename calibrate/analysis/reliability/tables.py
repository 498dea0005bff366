"""The tables of a reliability analysis."""

from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.reliability.solving import ReliabilityProblem, ReliabilitySolution
from calibrate.analysis.reliability.variables import LOADS
from calibrate.arrays import Array
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say, translate
from calibrate.stats.reliability.distributions import Distribution

_BETA_TOLERANCE = 0.2
"""A design point says which variables matter only if its distance is this near to the β that is given."""


def scenarios_table(cases: pd.DataFrame, load_ratios: Array, solution: ReliabilitySolution) -> pd.DataFrame:
    """A row for each case and load ratio. `solution` holds only the cases that have no `reason`."""
    solved, shape = (cases["reason"] == "").to_numpy(), (len(cases), len(load_ratios))

    def for_all_cases(values: Array, otherwise: Any) -> Array:
        column = np.empty(shape, values.dtype)
        column[:], column[solved] = otherwise, np.where(solution.usable, values, otherwise)
        return column.ravel()

    reasons = np.repeat(cases["reason"].to_numpy(object)[:, None], shape[1], axis=1)
    reasons[solved] = solution.reasons
    form = np.where(solution.form.converged, solution.form.beta, np.nan).reshape(solution.sampled.shape)
    columns = {
        "specimen": np.repeat(cases["specimen"].to_numpy(), shape[1]),
        "load_ratio": np.tile(load_ratios, shape[0]),
        "beta": for_all_cases(solution.beta, np.nan),
        "method": for_all_cases(np.where(solution.by_form, "FORM", "sampling").astype(object), None),
        "beta_form": for_all_cases(form, np.nan),
        "beta_sampled": for_all_cases(solution.sampled, np.nan),
        "reason": reasons.ravel(),
        "flags": np.repeat(cases["flags"].to_numpy(), shape[1]),
    }
    return pd.DataFrame(columns, np.repeat(cases.index, shape[1]))


def load_ratio_table(scenarios: pd.DataFrame) -> pd.DataFrame:
    groups = scenarios.groupby("load_ratio")["beta"]
    return groups.agg(n="count", beta_least="min", beta_mean="mean", beta_greatest="max").reset_index()


def importance_table(problem: ReliabilityProblem, solution: ReliabilitySolution) -> pd.DataFrame:
    """Each variable's α², its share of the margin's variance by FORM: the weighted mean, least and greatest."""
    names = ["theta_R", *LOADS, *(variable.source.name for variable in problem.resistance.variables)]
    distance = np.linalg.norm(solution.form.points, axis=1)
    is_reliable = (np.abs(distance - np.abs(solution.beta.ravel())) < _BETA_TOLERANCE) & (distance > 0)
    shares = solution.form.importance[is_reliable] if is_reliable.any() else np.full((1, len(names)), np.nan)
    mean = np.average(shares, axis=0, weights=problem.weights.ravel()[is_reliable] if is_reliable.any() else None)
    ends = {"alpha_squared_least": shares.min(axis=0), "alpha_squared_greatest": shares.max(axis=0)}
    table = pd.DataFrame({"variable": names, "alpha_squared": mean, **ends})
    fixed = [name for name, distribution in zip(LOADS, problem.demand.distributions, strict=True) if not distribution]
    return table[~table["variable"].isin(fixed)].sort_values("alpha_squared", ascending=False, ignore_index=True)


def variables_table(problem: ReliabilityProblem) -> pd.DataFrame:
    """Every variable that was taken as random."""
    theta, known = problem.theta, known_columns(problem.resistance.cases.kind)
    rows = [["theta_R", say("Model uncertainty"), "lognormal", theta.cov, np.nan, "", f"{theta.mean:.4g}"]]
    for variable in problem.resistance.variables:
        source = variable.source
        unit = known[source.column].unit if source.column in known else ""
        rows.append([source.name, translate(source.words), *_describe_distribution(variable.distribution, unit)])
    meanings = say("Permanent load"), say("Variable load"), say("Uncertainty of the load effect")
    for name, meaning, distribution in zip(LOADS, meanings, problem.demand.distributions, strict=True):
        rows += [[name, meaning, *_describe_distribution(distribution, "")]] if distribution else []
    columns = ["variable", "meaning", "distribution", "cov", "standard_deviation", "unit", "mean_is"]
    table = pd.DataFrame(rows, columns=columns)
    return table.astype({"cov": float, "standard_deviation": float})


def _describe_distribution(distribution: Distribution, unit: str) -> list[object]:
    """The cells of one variable: family, CoV, SD, the SD's unit, and how its mean relates to the nominal value."""
    if distribution.fractile is not None:
        centre = say("nominal at {share:g} % fractile", share=100 * distribution.fractile)
    elif distribution.shift:
        centre = say("nominal {shift:+g} {unit}", shift=distribution.shift, unit=unit).strip()
    else:
        centre = say("nominal") if distribution.bias == 1 else say("{bias:g} × nominal", bias=distribution.bias)
    return [distribution.family, distribution.cov, distribution.sd, unit if distribution.sd else "", centre]
