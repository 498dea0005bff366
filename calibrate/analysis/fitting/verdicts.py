"""A fit in plain words: what the tests determine, what they do not, and why a number should be distrusted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.intervals import find_omission_that_admits
from calibrate.analysis.fitting.refits import HeldOut
from calibrate.analysis.fitting.setup import Setup
from calibrate.analysis.in_sample import InSampleCheck
from calibrate.analysis.inference.ranking import find_omission_that_reverses
from calibrate.analysis.inference.sensitivity import sensitivity_note
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.models.core.model import OWN_STANDINGS
from calibrate.statements import Statement, join_statements
from calibrate.stats.fitting.censored import Censored
from calibrate.stats.fitting.estimate import Estimate
from calibrate.stats.groups import JACKKNIFE_SERIES
from calibrate.stats.jackknife import cov_difference

_MISLEADING_ERROR_RATIO = 1.3
"""The profile interval misleads if the between-series standard error is this many times the linearised one."""
_NOTICEABLE_RISE = 0.1
"""In percentage points of CoV."""


@dataclass(frozen=True)
class FitFindings:
    scores: list[Statement]
    constants: dict[str, Statement]
    """A sentence on each constant that has an interval, by its name."""


def findings(
    setup: Setup, best: Estimate, constants: pd.DataFrame, ratios: pd.DataFrame, held: HeldOut, before: InSampleCheck
) -> FitFindings:
    """The sentences on a fit's scatter, before, after and held out, and on each constant's interval.

    `before` says whether the starting constants came from these tests. If they did, no gain over them is claimed.
    """
    if not best.converged:
        return FitFindings([], {})
    if setup.too_few:
        return FitFindings([Statement("fit-unreliable", count=int(setup.exact.sum()))], {})
    before_fit, fitted, held_out = ratios["ratio"].to_numpy().reshape(3, -1)
    scores = [join_statements([_scatter_finding(before_fit, fitted), *_why_cov_rises(before_fit, fitted, setup)])]
    if np.isfinite(held_out).all():
        sentences = [Statement("held-out-cov", cov=_cov_percent(held_out), method=held.method)]
        if held.by_series and not (before.doubts or series_warnings(setup.tests, "")):
            sentences.append(Statement("quote-held-out"))
        if np.isfinite(before_fit).all() and not before.is_in_sample:
            sentences += _gain_findings(before_fit, held_out, setup.tests[setup.exact], held)
        scores.append(join_statements(sentences))
    if isinstance(best.problem, Censored):
        scores.append(Statement("censored-scatter", sigma=best.problem.sigma(best.values)))
    if setup.leaves_bias:
        scores.append(Statement("bias-left-out", value=setup.start["bias"]))
    rows = constants[constants["status"].isin(("ok", "not pinned down"))].to_dict("records")
    return FitFindings(scores, {row["name"]: _constant_finding(row, setup, best) for row in rows})


def _cov_percent(ratios: Array) -> float:
    return 100 * ratios.std(ddof=1) / ratios.mean()


def _scatter_finding(before_fit: Array, fitted: Array) -> Statement:
    """The CoV and mean of test/calc before and after the fit, or the fitted CoV if a test had no value before."""
    if not np.isfinite(before_fit).all():
        return Statement("fitted-cov", cov=_cov_percent(fitted))
    return Statement(
        "cov-before-and-after",
        before=_cov_percent(before_fit),
        after=_cov_percent(fitted),
        mean_before=before_fit.mean(),
        mean_after=fitted.mean(),
    )


def _why_cov_rises(before_fit: Array, fitted: Array, setup: Setup) -> list[Statement]:
    """A reader expects a fit to lower the CoV, so a rise that shows in the quoted figures gets its reason."""
    if not _cov_percent(fitted) - _cov_percent(before_fit) > _NOTICEABLE_RISE or not setup.exact.all():
        return []
    logs_scatter_more = np.log(fitted).std() > np.log(before_fit).std()
    if logs_scatter_more:
        return [] if "bias" in setup.names or setup.leaves_bias else [Statement("cov-rises-for-mean")]
    return [Statement("cov-rises-for-logarithm")]


def _gain_findings(before_fit: Array, held_out: Array, tests: pd.DataFrame, held: HeldOut) -> list[Statement]:
    """The held-out scatter against that before the fit, by the same test as `compare`."""
    difference = cov_difference(held_out, before_fit, series_of(tests)[0])
    if difference.estimate >= 0:
        return [Statement("no-gain")]
    if not held.by_series:  # random folds are optimistic, so they cannot show a gain
        return []
    if not difference.sign:
        return [Statement("gain-unclear")]
    omission = find_omission_that_reverses(held_out, before_fit, tests, difference)
    return [Statement("gain-clear"), *sensitivity_note(omission)]


def _constant_finding(row: dict[str, Any], setup: Setup, best: Estimate) -> Statement:
    """A constant's estimate and interval, and whether the interval excludes its value before the fit.

    The series interval is quoted where there is one, since the profile interval takes the tests as independent.
    """
    index = setup.names.index(row["name"])
    low, high = best.quoted[:, index]
    basis = (
        say("over {count} series", count=len(np.unique(setup.series[setup.exact])))
        if np.isfinite(best.allowance.series[index])
        else say("assuming independent tests")
    )
    if np.isfinite([low, high]).all():
        estimate = Statement("constant-estimate", basis=basis, start=low, end=high, **row)
    elif np.isfinite([low, high]).any() and _is_flat_beyond_estimate(best, index, 1 if np.isfinite(low) else -1):
        code = "constant-at-least" if np.isfinite(low) else "constant-at-most"
        estimate = Statement(code, basis=basis, end=np.fmin(low, high), **row)
    else:
        estimate = Statement("constant-not-pinned-down", interval=_open_interval(low, high), basis=basis, **row)
    value = row["published"]
    if setup.model.standing in OWN_STANDINGS:
        value_in_words = say("the starting value {value:g}", value=value)
    else:
        value_in_words = say("the published {value:g}", value=value)
    if not (value < low or value > high):
        # An interval that is open at a bound says nothing of what lies beyond it.
        was_tried = best.problem.low[index] <= value <= best.problem.high[index]
        return join_statements(
            [
                estimate,
                Statement("value-not-contradicted" if was_tried else "value-beyond-bounds", value=value_in_words),
            ]
        )
    omission = find_omission_that_admits(setup, best, row["name"], value)
    return join_statements([estimate, Statement("value-excluded", value=value_in_words), *sensitivity_note(omission)])


def _is_flat_beyond_estimate(best: Estimate, index: int, direction: int) -> bool:
    """Whether every value past the estimate, on one side, fits exactly as well."""
    beyond = (h for i, value, h in best.profiles.points if i == index and direction * (value - best.values[i]) > 0)
    return bool(best.flat[index]) and all(height < 1e-3 for height in beyond)


def _open_interval(low: float, high: float) -> str:
    if np.isnan(low) and np.isnan(high):
        return say("no lower or upper limit")
    return (
        say("no lower limit and reaches {high:.4g}", high=high)
        if np.isnan(low)
        else say("no upper limit and starts at {low:.4g}", low=low)
    )


def warnings(setup: Setup, best: Estimate, constants: pd.DataFrame, held: HeldOut) -> list[Statement]:
    """Reasons to distrust a fit: no convergence, undetermined or correlated constants, several minima, few tests."""

    def names_with(status: str) -> str:
        return ", ".join(constants.loc[constants["status"] == status, "name"])

    if not best.converged:
        return [Statement("not-converged")]
    statements = []
    for status, code in (("no effect", "no-effect"), ("not separable", "not-separable"), ("on a bound", "on-a-bound")):
        if names := names_with(status):
            statements.append(Statement(code, names=names))
    if best.minimum.lowest.is_in_doubt or held.is_in_doubt:
        statements.append(Statement("several-minima"))
    if setup.too_few:
        statements.append(Statement("too-few-for-fit", count=int(setup.exact.sum()), free=len(setup.names)))
    for i, j in zip(*np.nonzero(np.triu(np.abs(best.correlations) > 0.99, 1)), strict=True):
        first, second = setup.names[i], setup.names[j]
        statements.append(Statement("strongly-correlated", first=first, second=second, value=best.correlations[i, j]))
    return statements + _series_warnings(setup, best, constants)


def _series_warnings(setup: Setup, best: Estimate, constants: pd.DataFrame) -> list[Statement]:
    """Warnings for where it matters that the profile interval takes the tests as independent."""
    if len(np.unique(setup.series[setup.exact])) < JACKKNIFE_SERIES:
        return []
    has_profile = constants[["low", "high"]].notna().any(axis=1)
    lacking = constants.loc[has_profile & constants["series_inflation"].isna(), "name"]
    statements = [Statement("too-few-series-for-constant", names=", ".join(lacking))] if len(lacking) else []
    # These are ratios of variances, so the root is the ratio of the standard errors.
    factor = np.sqrt(np.nan_to_num(best.allowance.series_inflation / best.allowance.profile)).max()
    if factor >= _MISLEADING_ERROR_RATIO:
        statements.append(Statement("profile-too-narrow", factor=factor))
    return statements
