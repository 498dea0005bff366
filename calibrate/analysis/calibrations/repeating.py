"""Whether a repeated fit of the same rows came out as it was saved, and which corrections can explain it if not."""

import math

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.saved.as_model import correction_warnings
from calibrate.analysis.saved.corrections import IN_RELEASE_0_2, method_warnings
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.statements import Statement

_SAME_CONSTANT = 1e-6
_SAME_SCORE = 1e-3
"""The end of an interval is found only to the figures that are shown."""


def has_same_constants(result: Fit, record: Calibration) -> bool:
    return all(math.isclose(result.values[key], value, rel_tol=_SAME_CONSTANT) for key, value in record.values.items())


def changed_scores(result: Fit, record: Calibration) -> set[str]:
    """The columns of the constants' table that differ, and `held-out` if that score does."""
    then, now = record.constants.set_index("name"), result.constants.set_index("name")
    now = now.reindex(then.index)
    moved = {key for key in then.columns.intersection(now.columns) if _differ(then[key], now[key])}
    scores = ["n", "mean", "cov"]
    held_out = result.statistics.set_index("stage").loc["held-out", scores]
    return moved | ({"held-out"} if _differ(record.score("held-out")[scores], held_out) else set())


def _differ(then: pd.Series, now: pd.Series) -> bool:
    """Whether a saved column and its repeat differ. Infinite counts as missing, since JSON saves both as null."""
    if then.name == "status":
        return list(then) != list(now)
    before, after = (values.astype(float).replace([np.inf, -np.inf], np.nan) for values in (then, now))
    return not np.allclose(before, after, rtol=_SAME_SCORE, atol=0, equal_nan=True)


def explaining_corrections(result: Fit, record: Calibration, moved: set[str]) -> list[Statement]:
    """The corrections since a record was saved that can have moved these columns.

    `moved` names the result columns that differ. A correction of the formula is named only if the saved constants do
    not give the saved mean test/calc, or if that cannot be checked.
    """
    known_count = record.method_revision
    # Releases 0.1 and 0.2 saved no count of corrections, and only 0.1 saved no tests.
    known_count = (0 if record.tests is None else IN_RELEASE_0_2) if known_count is None else known_count
    method_corrections = method_warnings(known_count, result, moved)
    if result.options.censored or result.options.round:  # its saved statistics are of other rows or other values
        return [*correction_warnings(result.model, record), *method_corrections]
    s = as_specimens(result.tests, result.kind)
    tested = s[s.kind.test_column] * s.kind.capacity_per_unit
    saved_calc, new_calc = (result.model.capacity(s, values) for values in (record.values, result.values))
    with np.errstate(all="ignore"):
        if not math.isclose(np.mean(tested / saved_calc), record.score("fitted")["mean"], rel_tol=_SAME_CONSTANT):
            return [*correction_warnings(result.model, record), *method_corrections]
        # The formula is unchanged. A wider search never ends at a worse fit, so it cannot explain one.
        error = result.options.error
        is_worse = _sum_of_squares(tested, new_calc, error) > _sum_of_squares(tested, saved_calc, error) * (1 + 1e-6)
    return [warning for warning in method_corrections if not (is_worse and warning.code == "corrected-search")]


def _sum_of_squares(tested: Array, calculated: Array, error: str) -> float:
    return float(np.sum((np.log(tested / calculated) if error == "log" else tested - calculated) ** 2))
