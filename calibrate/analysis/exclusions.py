"""Excluding the tests that fit worst makes any formula look better, so a result also gives its figures with them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from calibrate.analysis.result import Result
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.statements import Statement

R = TypeVar("R", bound=Result)
Columns = Mapping[str, tuple[Sequence[str], Sequence[str]]]
"""For each table of a result: the columns that identify a row, and those to be given with the excluded tests too."""

CODE = "with-excluded"


def add_scores_with_excluded(
    result: R, count: int, again: Callable[[], R], figures: Callable[[R], str], columns: Columns
) -> R:
    """The result with the columns `…_with_excluded` and a warning, from the same analysis with `count` more tests.

    `count` is the number of excluded tests, and `again` repeats the analysis with them included. `figures` puts the
    main numbers of that second result into words for the warning.
    """
    if not count:
        return result
    warnings = tuple(warning for warning in result.warnings if warning.code != CODE)
    try:
        with_excluded = again()
    except InputError as error:
        failure = say("no result ({cause})", cause=error)
        return replace(result, warnings=(Statement(CODE, count=count, figures=failure), *warnings))
    tables = {
        name: _add_columns_with_excluded(getattr(result, name), getattr(with_excluded, name), *wanted)
        for name, wanted in columns.items()
    }
    return replace(result, **tables, warnings=(Statement(CODE, count=count, figures=figures(with_excluded)), *warnings))


def _add_columns_with_excluded(
    table: pd.DataFrame, other: pd.DataFrame, keys: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """`table` with the `columns` of `other` added as `…_with_excluded`, the rows being matched by `keys`."""
    added = other[[*keys, *columns]].rename(columns={name: f"{name}_with_excluded" for name in columns})
    return table.drop(columns=added.columns.drop(list(keys)), errors="ignore").merge(added, "left", on=list(keys))


def curation_warnings(result: Result) -> tuple[Statement, ...]:
    """Those of a result's warnings that say that the user has excluded or changed tests. A headline needs them too."""
    return tuple(dict.fromkeys(w for w in result.warnings if w.code in (CODE, "differs-from-source", "study-edits")))


def scores_in_words(table: pd.DataFrame, label: str) -> str:
    """The mean and CoV of the first few rows of a table of statistics, in words."""
    return "; ".join(
        say("{name}, mean {mean:.2f} and CoV {cov:.1f} %", name=row[label], mean=row["mean"], cov=100 * row["cov"])
        for row in table.dropna(subset="cov").head(4).to_dict("records")
    ) or say("no figures")
