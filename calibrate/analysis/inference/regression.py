"""A regression line in words and as a table."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from calibrate.analysis.inference.sensitivity import find_decisive_omission, sensitivity_note
from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.statements import Statement
from calibrate.stats.line import Line, Term, slope_influence, straight_line


def slope_interval(line: Line) -> str:
    """The interval that is to be quoted, in words."""
    if np.isinf(line.slope.high):
        return say("one series alone sets it, so it has no interval")
    if line.by_series:
        return say("95 % over series: {low:.3g} to {high:.3g}", **asdict(line.slope))
    return say("95 %, assuming independent tests: {low:.3g} to {high:.3g}", **asdict(line.slope))


def slope_sensitivity_note(x: Array, y: Array, tests: pd.DataFrame, line: Line, value: float) -> list[Statement]:
    """A sentence if the slope's interval excludes `value`, but no longer does without one test or one series."""
    x, y, series = np.asarray(x, float), np.asarray(y, float), series_of(tests)[0]

    def covers_value(kept: Array) -> bool:
        rest = straight_line(x[kept], y[kept], series[kept])
        return rest is None or rest.slope.covers(value)

    omission = (
        None if line.slope.covers(value) else find_decisive_omission(tests, slope_influence(x, y, line), covers_value)
    )
    return sensitivity_note(omission)


def line_table(lines: Mapping[str, Line | None], published: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """Each line's intercept and slope beside the published ones."""
    rows = []
    for name, line in lines.items():
        for index, term in enumerate(("intercept", "slope") if line else ()):
            assert line
            wider = line.by_series[index] if line.by_series else Term(*[np.nan] * 4)
            rows.append(
                {"regression": name, "term": term, **asdict(line.independent[index])}
                | {"series_low": wider.low, "series_high": wider.high, "published": published[name][index], "n": line.n}
            )
    return pd.DataFrame(rows).replace([np.inf, -np.inf], np.nan)
