"""Whether a verdict rests on one test or on one series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.statements import Statement

MOST_TESTS, MOST_SERIES = 5, 12
"""How many of the most influential tests and series are left out in turn."""


@dataclass(frozen=True)
class Omission:
    """One test or one series, left out."""

    name: str
    """In words that can follow "without"."""
    kept: Array
    """Which tests remain."""


def omissions(tests: pd.DataFrame, influence: Array, *, most_tests: int, most_series: int) -> Iterator[Omission]:
    """The tests with the greatest influence, then the series. One of only two series is never left out."""
    codes, names = series_of(tests)
    specimens = tests["specimen"].array
    for position in _positions_of_greatest(influence, most_tests):
        specimen, series = str(specimens[position]), names[codes[position]]
        name = specimen if series in specimen else f"{specimen} ({series})"
        yield Omission(say("the test {name}", name=name), np.arange(len(tests)) != position)
    if len(names) > 2:
        for code in _positions_of_greatest(np.bincount(codes, influence), most_series):
            name = say("the series {name}", name=names[code]) if names[code] else say("the tests with no series")
            yield Omission(name, codes != code)


def find_decisive_omission(
    tests: pd.DataFrame,
    influence: Array,
    changes_verdict: Callable[[Array], bool],
    *,
    most_tests: int = MOST_TESTS,
    most_series: int = MOST_SERIES,
) -> Omission | None:
    """The first of the most influential tests and series without which the verdict changes.

    `changes_verdict` takes the tests that remain. `influence` is what each test adds to the quantity in question.
    """
    candidates = omissions(tests, influence, most_tests=most_tests, most_series=most_series)
    return next((omission for omission in candidates if changes_verdict(omission.kept)), None)


def sensitivity_note(omission: Omission | None) -> list[Statement]:
    """The sentence that follows a clear verdict which does not stand without `omission`."""
    return [Statement("turns-on", unit=omission.name)] if omission else []


def _positions_of_greatest(values: Array, count: int) -> Array:
    """The positions of the `count` greatest absolute values, the greatest first."""
    size = np.abs(np.nan_to_num(values))
    top = np.argpartition(size, -count)[-count:] if count < len(size) else np.arange(len(size))
    return top[np.argsort(-size[top], kind="stable")]
