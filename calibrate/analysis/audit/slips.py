"""The usual slips of a decimal point or a unit, and whether one would explain a test."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.analysis.audit.expected import Expectation
from calibrate.analysis.audit.suspects import LIMIT, Suspect
from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say

_DECIMAL_FACTORS = (10, 100, 1000)
_UNIT_FACTORS = {"length": (25.4,), "stress": (6.895, 145.0)}
"""Inches in place of mm, and ksi or psi in place of MPa. A kgf/cm² is about 0.1 MPa, so a decimal factor covers it."""
_LOG_TOLERANCE = np.log(2)
_LONE_FACTOR = 5
_FEWEST_VALUES = 10
_FEWEST_SERIES = 4


def load_slip(apart: float, sd: float) -> str:
    """The mistake in a load that would explain `apart` = ln(test/expected), in words, or "" if none does.

    Each key is a mistake's factor on the load. The nearest must leave under 2 SDs and under half the gap.
    """
    slips = {
        2: say("The total load may have been entered as the shear."),
        1 / 2: say("The shear may have been halved, as if it were the total load."),
        4.448: say("A load in kN may have been converted as if it were in kips."),
        1 / 4.448: say("The load may be in kips."),
        10: say("The load may be 10 times too large, or in kN and converted as if it were in tf."),
        1 / 10: say("The load may be 10 times too small, or in tf."),
        100: say("The load may be 100 times too large, or in kgf."),
        1 / 100: say("The load may be 100 times too small."),
        1000: say("The load may be 1,000 times too large, or in N."),
        1 / 1000: say("The load may be 1,000 times too small, or in MN."),
    }
    nearest = min(slips, key=lambda factor: abs(apart - np.log(factor)))
    remainder = abs(apart - np.log(nearest))
    return slips[nearest] if remainder < min(2 * sd, abs(apart) / 2) else ""


def slips_of_inputs(
    tests: pd.DataFrame, far: Array, apart: Array, sds: Array, series: Array, expected: Expectation, kind: Kind
) -> list[str]:
    """For the tests at the positions `far`, the slip in an input that would best explain each, or "".

    `apart` and `sds` are their ln(test/expected) and its SD. A slip explains a test if the corrected input leaves a
    residual under half of `apart`, or under one SD. With no formula to check by, the first candidate is accepted.
    """
    causes, tolerance, rows = [""] * len(far), np.fmax(np.abs(apart) / 2, sds), tests.iloc[far]
    if not len(far):
        return causes
    before = expected.by_models(rows, kind) if expected.models else None
    for column, factor in _candidate_slips(tests, far, apart, series, expected, kind):
        given = rows[column].to_numpy(float, na_value=np.nan)
        corrected = rows.assign(**{column: given / np.nan_to_num(factor, nan=1)})
        remainder = 0 * apart if before is None else np.abs(apart + expected.by_models(corrected, kind) - before)
        for i in np.flatnonzero(np.isfinite(factor) & (remainder < tolerance)):
            tolerance[i] = 0  # the likeliest slip comes first, so no later one may replace it
            facts = {"column": column, "value": given[i], "right": given[i] / factor[i]}
            causes[i] = say("{column} = {value:.4g} may be a mistake for {right:.4g}.", **facts)
    return causes


def _candidate_slips(
    tests: pd.DataFrame, far: Array, residuals: Array, series: Array, expected: Expectation, kind: Kind
) -> Iterator[tuple[str, Array]]:
    """Each input with the factor by which it may be wrong in each suspect, or NaN; the likeliest first.

    First come values that are a usual slip away from the rest of their series. A test that is out by more than a factor
    of 2 is then tried with the decimal point moved in each value that no other test of its series shares, if the new
    value lies within the range of the column.
    """
    known, decimal_shifts = known_columns(kind), []
    for column in expected.inputs:
        values = tests[column].astype(float).where(lambda given: given > 0)
        groups = values.groupby(series)
        usual = groups.transform("median").where(groups.transform("count") > 2, values.median())
        factor = _nearest_slip((values / usual).to_numpy()[far], known[column].quantity if column in known else "")
        if np.isfinite(factor).any():
            yield column, factor
        is_shared = pd.DataFrame({"series": series, "value": values}).duplicated(keep=False).to_numpy()[far]
        for shift in (10, 0.1) if expected.models else ():
            fits = (values.iloc[far] / shift).between(values.min(), values.max()).to_numpy()
            fits = fits & (np.abs(residuals) > _LOG_TOLERANCE) & ~is_shared
            decimal_shifts += [(column, np.where(fits, shift, np.nan))] if fits.any() else []
    yield from decimal_shifts


def _nearest_slip(ratios: Array, quantity: str) -> Array:
    """The usual slip that is within a factor of 2 of each ratio, or NaN."""
    sizes = np.log([*_DECIMAL_FACTORS, *_UNIT_FACTORS.get(quantity, ())])
    slips = np.concatenate([sizes, -sizes])
    gaps = np.abs(np.log(ratios)[:, None] - slips)
    return np.where(gaps.min(axis=1) < _LOG_TOLERANCE, np.exp(slips[gaps.argmin(axis=1)]), np.nan)


def lone_values(table: pd.DataFrame, kind: Kind) -> Iterator[Suspect]:
    """A value that lies many times beyond every other of its column. This needs no formula, and no test value."""
    for column in _positive_columns(table, kind):
        values = table[column].astype(float).where(lambda given: given > 0).dropna().sort_values()
        for row, value, other, factor in _lone_ends(values) if len(values) >= _FEWEST_VALUES else ():
            detail = say(
                "{column} = {value:.4g}, where the nearest value in any other row is {other:.4g}.",
                column=column,
                value=value,
                other=other,
            )
            yield Suspect(row, "slip", detail, LIMIT + factor)


def lone_series(table: pd.DataFrame, kind: Kind) -> Iterator[Suspect]:
    """Each row of a series whose median of some input lies many times beyond that of every other series."""
    series = series_of(table)[0]
    for column in _positive_columns(table, kind).drop(kind.test_column, errors="ignore"):
        groups = table[column].astype(float).where(lambda given: given > 0).groupby(series)
        medians = groups.median().dropna().sort_values()
        for code, value, other, factor in _lone_ends(medians) if len(medians) >= _FEWEST_SERIES else ():
            detail = say(
                "{column} is about {value:.4g} in its whole series, and {other:.4g} in the nearest other series.",
                column=column,
                value=value,
                other=other,
            )
            rows = table.index[series == code]
            yield from (Suspect(row, "series-slip", detail, LIMIT + factor) for row in rows if len(rows) > 2)


def _positive_columns(table: pd.DataFrame, kind: Kind) -> pd.Index:
    """The columns whose values cannot be near zero, as far as that is known."""
    positive = {column.name for column in kind.columns if column.low > 0}
    numeric = table.select_dtypes("number").columns
    return numeric if kind.is_free_form else numeric[numeric.isin(positive)]


def _lone_ends(ordered: pd.Series) -> Iterator[tuple[int, float, float, float]]:
    """For a least or greatest value far from its neighbour: its label, both values, and ln of their ratio."""
    for end, neighbour in ((0, 1), (-1, -2)):
        value, other = ordered.iloc[end], ordered.iloc[neighbour]
        if (factor := max(value / other, other / value)) >= _LONE_FACTOR:
            yield ordered.index[end], value, other, min(np.log(factor), 10)
