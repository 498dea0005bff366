"""Groups of tests: by each value of a column, or by ranges of it."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import with_quantity
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say

_MOST_GROUPS = 2000


def subsets(tests: pd.DataFrame, kind: str, by: str) -> tuple[str, list[tuple[object, Array]]]:
    """The column that `by` names, and each group's label with its rows.

    "d:200,400" gives ranges, each closed at its lower end, with the two open ends. A range with no tests is kept.
    """
    name, colon, limits = by.rpartition(":")
    if by in tests or not colon:
        table, column = with_quantity(tests, kind, by)
        codes, values = pd.factorize(table[column], sort=True, use_na_sentinel=False)
        if len(values) > _MOST_GROUPS:
            raise InputError(
                say("{column} has more than {limit} values; group by another.", column=by, limit=_MOST_GROUPS)
            )
        return column, [(value, codes == code) for code, value in enumerate(values)]
    table, column = with_quantity(tests, kind, name.strip(), numeric=True)
    numbers, edges = table[column].to_numpy(float, na_value=np.nan), _edges(limits)
    labels = [f"< {edges[0]:.12g}", *(f"{a:.12g} – < {b:.12g}" for a, b in pairwise(edges)), f"≥ {edges[-1]:.12g}"]
    codes = np.where(np.isnan(numbers), -1, np.digitize(numbers, edges))
    blank = [(None, codes < 0)] if (codes < 0).any() else []
    return column, [*((label, codes == code) for code, label in enumerate(labels)), *blank]


def _edges(limits: str) -> list[float]:
    try:
        edges = [float(word) for word in limits.split(",")]
    except ValueError:
        edges = [math.nan]
    if not (np.isfinite(edges).all() and (np.diff(edges) > 0).all() and len(edges) < _MOST_GROUPS):
        raise InputError(say("The limits of ranges must be numbers in rising order, as in d:200,400,800."))
    return edges


def usual_limits(tests: pd.DataFrame, kind: str, name: str) -> str:
    """Limits of two figures that cut the tests into about three equal parts."""
    table, column = with_quantity(tests, kind, name, numeric=True)
    return ", ".join(dict.fromkeys(f"{float(f'{edge:.2g}'):g}" for edge in table[column].quantile([1 / 3, 2 / 3])))
