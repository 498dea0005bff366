"""`data describe`: what the tests cover, as the first table and figure of a paper give it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from calibrate.analysis.coverage import counted_rows
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.quantities import label, main_inputs, numeric_inputs
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, filter_warnings, including_excluded, open_data
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.reader.base.names import unit_in_header
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.raw_columns import stated_units
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store

ANY_COLUMNS = Purpose(lambda kind: set(), False)
"""A description needs no particular column."""
_MOST_MAIN_INPUTS = 11
_WIDE_GAP = 0.25
"""A gap is named if it takes this share of an input's range, on a logarithmic scale where the input is positive."""
_TOGETHER = 0.7
_FEWEST_FOR_CORRELATION = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Description(Result):
    """What `describe` gives: the span of a dataset's inputs, and its series."""

    inputs: pd.DataFrame
    """Each input in its stored unit, and last the tested strength."""
    series: pd.DataFrame
    """Each series with its number of tests, and the least and greatest value of each main input."""
    correlations: pd.DataFrame
    """Spearman's correlation of each pair of main inputs."""
    values: pd.DataFrame
    """The main inputs and the strength of each test."""
    kind: str

    per_specimen = ("values",)


@in_store
def describe(
    data: Data,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Description:
    """Describe the tests that the statistics use: their ranges, their gaps, and the inputs that vary together.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        where: A SQL condition on the rows, such as "a/d >= 2.5".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The tables `inputs`, `series` and `correlations`. Its figure is a sheet of histograms.

    Examples:
        >>> inputs = calibrate.describe("slender-beams").inputs
    """
    dataset = including_excluded(open_data(data, purpose=ANY_COLUMNS), with_excluded)
    kind, (tests, notes) = get_kind(dataset.kind), counted_rows(dataset, where, modes)
    numbers, main = numeric_inputs(tests, kind.name), main_inputs(tests, kind.name)[:_MOST_MAIN_INPUTS]
    numbers = numbers[[*main, *(name for name in numbers if name not in main and numbers[name].abs().max() > 0)]]
    strength = tests.filter([kind.test_column]).dropna(axis=1, how="all")
    correlations = _correlations(numbers[main])
    codes, names = series_of(tests)
    ranges = numbers[main].groupby(codes).agg(["min", "max"]) if main else pd.DataFrame(index=range(len(names)))
    ranges.columns = [f"{name}_{end}" for name in main for end in ("least", "greatest")]
    series = pd.DataFrame({"series": [name or None for name in names], "n": np.bincount(codes)}).join(ranges)
    together = [
        Statement("inputs-vary-together", input=label(row.input), other=label(row.other), correlation=row.correlation)
        for row in correlations[correlations["correlation"].abs() >= _TOGETHER].itertuples()
    ]
    count = sum(map(bool, names))
    lead = Statement("described" if count else "described-without-series", count=len(tests), series=count)
    return Description(
        inputs=_statistics(numbers.join(strength), tests, kind),
        series=series,
        correlations=correlations,
        values=numbers[main].join(strength),
        kind=kind.name,
        findings=(lead, *_gaps(numbers[main]), *together),
        notes=(*notes, say("Steel ratios are fractions here. The symbols pt, pw and pg are in per cent."))
        if numbers.filter(like="rho").size
        else tuple(notes),
        warnings=(*dataset.warnings, *filter_warnings(dataset, where)),
    )


def _statistics(numbers: pd.DataFrame, tests: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    units = {name: unit_in_header(name) for name in numbers} | dict(stated_units(tests, kind))
    units |= {name: ratio.unit for name, ratio in kind.derived.items()}
    units |= {name: column.unit for name, column in known_columns(kind).items()}
    units |= {kind.test_column: tests[kind.marker].iloc[0]} if kind.is_free_form else {}
    return pd.DataFrame(
        {
            **{"input": name, "unit": units[name], "n": values.count(), "least": values.min()},
            **{"median": values.median(), "greatest": values.max(), "mean": values.mean(), "sd": values.std()},
        }
        for name, values in numbers.items()
    )


def _correlations(numbers: pd.DataFrame) -> pd.DataFrame:
    """The strongest come first."""
    matrix = numbers.round(9).corr("spearman", min_periods=_FEWEST_FOR_CORRELATION)
    pairs = [(first, second, matrix.at[first, second]) for first, second in combinations(numbers, 2)]
    table = pd.DataFrame(pairs, columns=["input", "other", "correlation"]).astype({"correlation": float}).dropna()
    return table.sort_values("correlation", key=lambda values: -values.abs(), kind="stable", ignore_index=True)


def _gaps(numbers: pd.DataFrame) -> Iterator[Statement]:
    """For each input, its widest stretch with no test, if that is wide."""
    for name, column in numbers.items():
        values = np.sort(column.dropna().to_numpy())
        scale = np.log(values) if values[0] > 0 else values
        below = int(np.diff(scale).argmax())
        if scale[below + 1] - scale[below] >= _WIDE_GAP * np.ptp(scale):
            low, high = (float(f"{value:.4g}") for value in values[below : below + 2])
            counts = {"below": below + 1, "above": len(values) - below - 1}
            yield Statement("input-gap", input=label(name), low=low, high=high, **counts)
