"""Results cut down to what a reader wants first."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from calibrate.analysis.inference.entrants import OUTSIDE
from calibrate.analysis.predict import joined_flags
from calibrate.analysis.quantities import label
from calibrate.analysis.result import Result
from calibrate.messages import say, say_plural, translate
from calibrate.models.core.equations import constant_symbols
from calibrate.models.core.model import OWN_STANDINGS
from calibrate.statements import Statement
from calibrate.views.text.tables import labelled, titled

if TYPE_CHECKING:
    from calibrate.analysis.exploring.curves import Curves
    from calibrate.analysis.fitting.fit_result import Fit
    from calibrate.analysis.planning.plan import TestPlan

_STATISTICS_COLUMNS = ["n", "mean", "cov", "cov_low", "cov_high", "share_below_1"]
_MOST_INFLUENTIAL = 5


def ranked(summary: pd.DataFrame) -> pd.DataFrame:
    """A validation's summary with the least scatter first.

    A model that is not ranked stands below the others, and one that was fitted to the tests comes last.
    A summary by groups keeps the order of its groups.
    """
    groups = [summary.groupby(name, sort=False, dropna=False).ngroup() for name in _group_columns(summary)]
    why_not_ranked = _why_not_ranked(summary)
    keys = pd.concat(
        [*groups, summary["in_sample"], why_not_ranked.notna(), why_not_ranked == OUTSIDE, summary["cov"]],
        axis=1,
        ignore_index=True,
    )
    return summary.loc[keys.sort_values(list(keys.columns), kind="stable").index]


def brief_summary(summary: pd.DataFrame, *, titles: bool = True) -> pd.DataFrame:
    """Model, n, mean, CoV with its interval and the share below 1, ranked."""
    rows = (titled if titles else labelled)(ranked(summary))
    marked = rows["model"].map(lambda name: say("{model} (in-sample)", model=name))
    rows = rows.assign(model=rows["model"].where(~rows["in_sample"], marked))
    marked = rows["model"].map(lambda name: say("{model} (outside its range)", model=name))
    rows = rows.assign(model=rows["model"].where(_why_not_ranked(rows) != OUTSIDE, marked))
    return rows[[*_group_columns(summary), "model", *_STATISTICS_COLUMNS]]


def brief_statistics(statistics: pd.DataFrame) -> pd.DataFrame:
    """The same figures for the stages of a fit."""
    return labelled(statistics)[["stage", *_STATISTICS_COLUMNS]]


def quoted_interval(constants: pd.DataFrame) -> pd.DataFrame:
    """A fit's constants with only the interval to quote.

    `low` and `high`, the profile interval, assume independent tests. They are dropped if every constant that has them
    also has the series interval, which allows for the errors that the tests of one series share.
    """
    if "series_inflation" not in constants:
        return constants
    has_profile, has_series = constants[["low", "high"]].notna().any(axis=1), constants["series_inflation"].notna()
    return constants.drop(columns=["low", "high"]) if has_series.any() and has_series[has_profile].all() else constants


def fitted_constants(fitted: "Fit") -> pd.DataFrame:
    """The constants of a fit, each with its symbol in the equation and its meaning."""
    names, constants = fitted.constants["name"], fitted.model.constants
    meanings = [translate(constants[name].meaning) for name in names]
    table = fitted.constants.assign(symbol=names.map(constant_symbols(fitted.model)), meaning=meanings)
    return with_start(table[["symbol", "meaning", *fitted.constants.columns.drop("name"), "name"]], fitted)


def in_symbols(findings: Iterable[Statement], fitted: "Fit") -> list[str]:
    """A fit's findings with each constant under its symbol, for a page that shows the equation beside them."""
    symbols = constant_symbols(fitted.model)
    names = {finding: name for name, finding in fitted.constant_findings.items()}
    return [
        finding.replace(names[finding], symbols[names[finding]], 1) if finding in names else finding
        for finding in findings
    ]


def with_start(constants: pd.DataFrame, fitted: "Fit") -> pd.DataFrame:
    """The table with `published` renamed `start` for a user's own formula or calibration, which is not published."""
    is_own = fitted.model.standing in OWN_STANDINGS
    return constants.rename(columns={"published": "start"}) if is_own else constants


def described_inputs(inputs: pd.DataFrame) -> pd.DataFrame:
    """The table of a description with each input in words."""
    return inputs.assign(
        input=[
            label(name).removesuffix(f" ({unit})") for name, unit in zip(inputs["input"], inputs["unit"], strict=True)
        ]
    )


def brief_curves(result: "Curves") -> pd.DataFrame:
    """A column for each model, at a few values of the input across the tests."""
    rows = result.curves[result.curves["within_tests"]]
    wide = rows.pivot(index="x", columns="model_label", values="y")[rows["model_label"].unique()]
    few = wide.iloc[:: max((len(wide) - 1) // 6, 1)]
    return few.rename_axis(index=result.input, columns=None).reset_index()


def brief_capacities(capacities: pd.DataFrame) -> pd.DataFrame:
    """An assessment's ranges and flags. The dataset is named only if the members have different ones.

    The shear at flexural failure is shown, and flagged, if that may come first in any member.
    """
    left_out = ["doubts", "fails_first", *(["against"] if capacities["against"].nunique() < 2 else [])]
    first = capacities.get("fails_first", pd.Series("unknown", capacities.index))
    words = first.map({"flexure": say("flexure comes first"), "either": say("flexure may come first")}).fillna("")
    flags = joined_flags(words, capacities["flags"])
    capacities, left_out = capacities.assign(flags=flags), [*left_out, *([] if any(words) else ["flexure_kn"])]
    shown = capacities.drop(columns=left_out, errors="ignore").fillna({"model": "", "standing": ""})
    return shown[[*shown.columns.drop("flags"), "flags"]]


def brief_similar(similar: pd.DataFrame) -> pd.DataFrame:
    """The nearest tests, under their member's name only if there are several members."""
    left_out = ["model", "against", "row", *(["specimen"] if similar["specimen"].nunique() < 2 else [])]
    return similar.drop(columns=left_out).dropna(axis=1, how="all")


def brief_tests(plan: "TestPlan") -> pd.DataFrame:
    """A plan's tests, with only the columns in which the candidates differ."""
    return plan.tests.filter(["specimen", *plan.varied, "v_calc_kn", "v_calc"])


def most_influential(influence: pd.DataFrame) -> pd.DataFrame:
    """The few tests and series whose omission moves a constant most."""
    return influence.loc[influence["shift"].abs().nlargest(_MOST_INFLUENTIAL).index]


def warnings_to_show(result: Result) -> list[str]:
    """The warnings that bear on a result, and one line that counts the others."""
    if not (count := len(set(result.minor_warnings))):
        return list(result.pressing_warnings)
    others = say_plural(
        "{count} other warning from the import does not affect this result.",
        "{count} other warnings from the import do not affect this result.",
        count=count,
    )
    return [*result.pressing_warnings, others]


def without_excluded_figures(table: pd.DataFrame) -> pd.DataFrame:
    """The table without its `_with_excluded` columns, for a narrow page. The warning about exclusions has them too."""
    return table.loc[:, ~table.columns.str.endswith("_with_excluded")]


def _why_not_ranked(summary: pd.DataFrame) -> pd.Series:
    """Each model's reason for not being ranked: the column `apart`, unless that is the user's grouping column."""
    return pd.Series(None, summary.index, object) if "apart" in _group_columns(summary) else summary["apart"]


def _group_columns(summary: pd.DataFrame) -> list[str]:
    """The column by which a summary is split, if any. It stands before n."""
    return [name for name in summary.columns[: summary.columns.get_loc("n")] if name not in ("model", "standing")]
