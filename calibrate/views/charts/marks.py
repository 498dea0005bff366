"""Sorting the points of a chart into groups, each of which gets its own shape."""

from itertools import pairwise

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import label, with_derived
from calibrate.analysis.selection import check_column
from calibrate.messages import say, translate

_MOST = 8  # as many as there are shapes and colours
_BINS = 4


def marks_by(rows: pd.DataFrame, kind: str, column: str | None) -> pd.Series | None:
    """Each row's group by a column of the table, or by a ratio that follows from it."""
    if not column:
        return None
    table = rows if column in rows else with_derived(rows, kind)
    check_column(table, column)
    return groups_of(table[column])


def groups_of(values: pd.Series) -> pd.Series:
    """Categories: the commonest values and the others, or, for many numbers, their quarters."""
    column = str(values.name)
    if values.dtype.kind in "fiu":
        numbers = values.astype(float)
        if numbers.nunique() < _MOST:
            order = {value: f"{value:.6g}" for value in sorted(numbers.dropna().unique())}
            names, listed = numbers.map(order), list(order.values())
        else:
            edges = np.unique([float(f"{edge:.3g}") for edge in numbers.quantile(np.arange(1, _BINS) / _BINS)])
            between = (say("over {low:g} to {high:g}", low=low, high=high) for low, high in pairwise(edges))
            listed = [f"≤ {edges[0]:g}", *between, f"> {edges[-1]:g}"]
            names = pd.cut(numbers, [-np.inf, *edges, np.inf], labels=listed).astype(object)
        names, listed = f"{label(column)}: " + names.fillna("–"), [f"{label(column)}: {n}" for n in (*listed, "–")]
    else:
        names = values.astype(object).where(values.notna(), "–").astype(str).replace("", "–")
        names = names.map(translate) if column == "failure_mode" else names
        listed = list(names.value_counts().index)
        if len(listed) > _MOST:
            listed = [say("others"), *listed[: _MOST - 1]]  # first, so that the named groups are drawn over them
            names = names.where(names.isin(listed), listed[0])
    return pd.Series(pd.Categorical(names, list(dict.fromkeys(listed))), values.index)
