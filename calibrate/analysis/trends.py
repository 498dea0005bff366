"""Where a model goes wrong: the trend of ln(test/calc) with each input."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import inputs, label
from calibrate.analysis.regression import straight_line
from calibrate.analysis.resample import FEWEST_SERIES
from calibrate.analysis.result import Result
from calibrate.analysis.series import series_of
from calibrate.messages import say

_COLUMNS = ["model", "input", "n", "slope", "slope_low", "slope_high", "p_value", "change", "errors"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Trends(Result):
    trends: pd.DataFrame


def input_trends(ratios: pd.DataFrame, tests: pd.DataFrame, kind: str) -> Trends:
    """Regress each model's ln(test/calc) on each input in turn."""
    quantities = inputs(tests, kind)
    series = series_of(tests)[0]
    records = []
    for model, block in ratios.groupby("model", sort=False):
        log_ratio = np.log(block["ratio"].to_numpy())
        for name in quantities:
            x = quantities[name].to_numpy()
            usable = np.isfinite(x) & np.isfinite(log_ratio)
            clustered = len(np.unique(series[usable])) >= FEWEST_SERIES
            if line := straight_line(x, log_ratio, series if clustered else None):
                slope, change = line.slope, np.expm1(line.slope.estimate * np.ptp(x[usable]))
                errors = "by series" if clustered else "independent"
                records.append(
                    [model, name, line.n, slope.estimate, slope.low, slope.high, slope.p_value, change, errors]
                )
    table = pd.DataFrame(records, columns=_COLUMNS)
    notes = [say("Each input is regressed alone, so inputs that vary together show each other's trend.")]
    if (table["errors"] == "independent").any():
        notes.append(
            say(
                "With fewer than {count} series, trends treat the tests as independent and may overstate.",
                count=FEWEST_SERIES,
            )
        )
    findings = tuple(_finding(model, rows) for model, rows in table.groupby("model", sort=False))
    return Trends(trends=table, findings=findings, notes=tuple(notes))


def _finding(model: str, rows: pd.DataFrame) -> str:
    clearest = rows.sort_values("p_value").iloc[0]
    # Bonferroni: the clearest of many trends must be clearer than one picked beforehand.
    if not clearest["p_value"] < 0.05 / len(rows):
        return say("{model}: these tests show no clear trend.", model=model)
    trend = say(
        "{model}: test/calc changes by {change:+.0f} % over the range of “{input}”, its clearest trend.",
        model=model,
        change=100 * clearest["change"],
        input=label(clearest["input"]),
    )
    doubt = say("It may only be a difference between laboratories.")
    return f"{trend} {doubt}" if clearest["errors"] == "independent" else trend
