"""Where a model goes wrong: the trend of ln(test/calc) with each input."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.inference.regression import slope_sensitivity_note
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.quantities import inputs, label
from calibrate.analysis.result import Result
from calibrate.messages import say
from calibrate.statements import Statement, join_statements
from calibrate.stats.groups import JACKKNIFE_SERIES
from calibrate.stats.line import Line, straight_line

_COLUMNS = ["model", "input", "n", "slope", "slope_low", "slope_high", "p_value", "change", "errors", "model_label"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Trends(Result):
    trends: pd.DataFrame


def input_trends(ratios: pd.DataFrame, tests: pd.DataFrame, kind: str) -> Trends:
    """Regress each model's ln(test/calc) on each input in turn, and name its clearest trend if significant."""
    quantities = inputs(tests, kind)
    series = series_of(tests)[0]
    records, findings = [], []
    for (model, name_shown), block in ratios.groupby(["model", "model_label"], sort=False):
        log_ratio = np.log(block["ratio"].to_numpy())
        lines = {name: line for name in quantities if (line := straight_line(quantities[name], log_ratio, series))}
        changes = {}
        for name, line in lines.items():
            slope, x = line.slope, quantities[name][np.isfinite(log_ratio)]
            changes[name] = np.expm1(slope.estimate * (x.max() - x.min()))  # of test/calc, over the input's range
            errors = "by series" if line.by_series else "independent"
            interval = [slope.estimate, slope.low, slope.high, slope.p_value]
            records.append([model, name, line.n, *interval, changes[name], errors, name_shown])
        if lines:
            name = min(lines, key=lambda name: lines[name].slope.p_value)
            # Bonferroni: the clearest of many trends must be clearer than one picked beforehand.
            if lines[name].slope.p_value < 0.05 / len(lines):
                doubts = slope_sensitivity_note(quantities[name], log_ratio, tests, lines[name], 0)
                values = quantities[name][np.isfinite(log_ratio)]
                trend = _trend_sentences(name_shown, name, changes[name], lines[name], values)
                findings.append(join_statements([*trend, *doubts]))
            else:
                findings.append(Statement("no-trend", model=name_shown))
    table = pd.DataFrame(records, columns=_COLUMNS).replace([np.inf, -np.inf], np.nan)
    notes = [say("Each input is regressed alone, so inputs that vary together show each other's trend.")]
    if (table["errors"] == "independent").any():
        notes.append(
            say(
                "With fewer than {count} series, trends treat the tests as independent and may overstate.",
                count=JACKKNIFE_SERIES,
            )
        )
    return Trends(trends=table, findings=tuple(findings), notes=tuple(notes))


def _trend_sentences(model: str, name: str, change: float, line: Line, values: pd.Series) -> list[Statement]:
    """A trend in words. One extreme test can stretch the range, so the change among the usual tests follows it."""
    sentences = [Statement("trend", model=model, change=100 * change, input=label(name))]
    low, high = values.quantile([0.05, 0.95])
    if high - low < 0.75 * (values.max() - values.min()):
        middle = 100 * np.expm1(line.slope.estimate * (high - low))
        sentences.append(Statement("trend-in-the-middle", low=low, high=high, change=middle))
    return sentences if line.by_series else [*sentences, Statement("trend-may-be-laboratories")]
