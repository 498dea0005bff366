"""Sorting the points of a chart into groups, each of which gets its own shape."""

from itertools import pairwise

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import label, with_quantity
from calibrate.messages import say, translate

_MOST_GROUPS = 8  # as many as there are shapes and colours
_BINS = 4


def marks_by(rows: pd.DataFrame, kind: str, column: str | None) -> pd.Series | None:
    """Each row's group by a column, a derived ratio or a symbol."""
    if not column:
        return None
    table, column = with_quantity(rows, kind, column)
    return groups_of(table[column])


def groups_of(values: pd.Series) -> pd.Series:
    """Each value's group, as a categorical in the order of the legend, so that there are few enough for the shapes.

    A few different numbers are a group each, and many are cut at their quartiles, rounded to three digits. Of many
    different texts, the commonest are kept and the rest become "others". A missing value is "–".
    """
    column = str(values.name)
    if values.dtype.kind in "fiu":
        numbers = values.astype(float)
        if numbers.nunique() < _MOST_GROUPS:
            name_of_value = {value: f"{value:.6g}" for value in sorted(numbers.dropna().unique())}
            names, categories = numbers.map(name_of_value), list(name_of_value.values())
        else:
            edges = np.unique([float(f"{edge:.3g}") for edge in numbers.quantile(np.arange(1, _BINS) / _BINS)])
            between = (say("over {low:g} to {high:g}", low=low, high=high) for low, high in pairwise(edges))
            categories = [f"≤ {edges[0]:g}", *between, f"> {edges[-1]:g}"]
            names = pd.cut(numbers, [-np.inf, *edges, np.inf], labels=categories).astype(object)
        names, categories = (
            f"{label(column)}: " + names.fillna("–"),
            [f"{label(column)}: {n}" for n in (*categories, "–")],
        )
    else:
        names = values.astype(object).where(values.notna(), "–").astype(str).replace("", "–")
        names = names.map(translate) if column == "failure_mode" else names
        categories = list(names.value_counts().index)
        if len(categories) > _MOST_GROUPS:
            categories = [
                say("others"),
                *categories[: _MOST_GROUPS - 1],
            ]  # first, so that the named groups are drawn over them
            names = names.where(names.isin(categories), categories[0])
    return pd.Series(pd.Categorical(names, list(dict.fromkeys(categories))), values.index)
