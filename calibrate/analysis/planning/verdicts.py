"""A plan in words: what it gains, and whether that is worth the tests."""

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.inference.series import series_of
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.statements import Statement, join_statements
from calibrate.stats.groups import JACKKNIFE_SERIES
from calibrate.stats.student import critical_t

HEADLINE_CODES = ("plan-gain", "plan-determines", "plan-undetermined")
_WORTHWHILE = 0.25
"""A plan helps little if it removes less than this share of the standard error."""
_TOO_GREAT = 1.25
"""A plan is not to be trusted if a standard error may well be this many times as great as it assumes."""
_NOTICEABLE = 1.15  # `fit` gets a warning if its standard error would be this many times the plan's


def findings(
    fitted: Fit, constants: pd.DataFrame, errors: pd.DataFrame, target: str | None, count: int
) -> list[Statement]:
    """The gain for the constant that matters, or else for the one that gains most."""
    row = _main_constant(constants, target)
    name, now, after = row["name"], row["se_now"], row["se_after"]
    if np.isinf(after):
        return [Statement("plan-undetermined", count=count, name=name)]
    if np.isinf(now):
        sentences = [Statement("plan-determines", count=count, name=name, after=after)]
    else:
        share = 1 - after / now
        sentences = [Statement("plan-gain", count=count, name=name, now=now, after=after, share=100 * share)]
        sentences.append(Statement("plan-worthwhile" if share >= _WORTHWHILE else "plan-helps-little"))
        curve = errors[errors["name"] == name].set_index("count")["se"]
        if after > now / 2 and (halving := curve.index[curve <= now / 2]).size:
            sentences.append(Statement("plan-to-halve", count=halving[0]))
        elif after > now / 2 and curve.index[-1] > count:
            sentences.append(Statement("plan-cannot-halve", count=curve.index[-1], after=curve.iloc[-1]))
    if row["se_after_with_bends"] > _TOO_GREAT * after:
        sentences.append(Statement("plan-bent", name=name))
    if (series_count := len(series_of(fitted.tests)[1])) < JACKKNIFE_SERIES:
        sentences.append(Statement("plan-few-series", count=JACKKNIFE_SERIES))
    elif (observed := _error_over_series(fitted, name, series_count)) > _TOO_GREAT * row["se_now_by_fit"]:
        sentences.append(Statement("plan-series-differ", name=name, now=observed))
    return [join_statements(sentences)]


def _error_over_series(fitted: Fit, name: str, series_count: int) -> float:
    """The standard error that the fit's 95 % interval over series amounts to. It is NaN if that has no two ends."""
    low, high = fitted.constants.set_index("name").loc[name, ["series_low", "series_high"]].to_numpy(float)
    return (high - low) / (2 * critical_t(series_count - 1)) if np.isfinite(high - low) else np.nan


def _main_constant(constants: pd.DataFrame, target: str | None) -> pd.Series:
    if target:
        return constants[constants["name"] == target].iloc[0]
    return constants.loc[(constants["se_after"] / constants["se_now"]).fillna(2).idxmin()]


def warnings(
    fitted: Fit, constants: pd.DataFrame, tests: pd.DataFrame, target: str | None, unmoved: list[str]
) -> list[Statement]:
    """`unmoved` are the constants on which no candidate's strength depends."""
    row, found = _main_constant(constants, target), []
    status = fitted.constants.set_index("name").at[row["name"], "status"]
    if status != "ok" and np.isfinite(row["se_now"]):
        found.append(Statement("plan-rough", name=row["name"]))
    if row["se_after_by_fit"] > _NOTICEABLE * row["se_after"]:
        found.append(Statement("plan-by-fit", name=row["name"], now=row["se_now_by_fit"], after=row["se_after_by_fit"]))
    if unmoved:
        found.append(Statement("plan-unmoved", names=", ".join(unmoved)))
    if len(flagged := tests[tests["flags"] != ""]):
        flags = "; ".join(dict.fromkeys(flag for cell in flagged["flags"] for flag in cell.split("; ")))
        found.append(Statement("plan-flagged", names=short_list(flagged["specimen"].tolist()), flags=flags))
    return found


def assumptions() -> str:
    return say(
        "The plan assumes that the formula's form is right, and it is linearised at the fitted constants. The new "
        "tests count as one new series. A 95 % interval reaches about two standard errors to each side."
    )
