"""Test series as the units that are held out and resampled."""

import numpy as np
import pandas as pd

from calibrate.messages import say
from calibrate.models.inputs import Array


def series_of(table: pd.DataFrame) -> tuple[Array, list[str]]:
    """Each row's series as a number from 0, and the names. Rows without a series form one group, named ''."""
    if "series" not in table:
        return np.zeros(len(table), int), [""]
    spellings, names = pd.factorize(table["series"].astype(object).where(table["series"].notna(), ""))
    # Leo and LEO are one laboratory; apart, each would help to predict the other.
    merged = pd.factorize(pd.Index([name.casefold() for name in names], dtype=object))[0]
    return merged[spellings], list(names[np.unique(merged, return_index=True)[1]])


def unnamed_warnings(table: pd.DataFrame) -> list[str]:
    """A warning where only some rows name their series."""
    count = int(table["series"].isna().sum()) if "series" in table else 0
    if count in (0, len(table)):
        return []
    return [
        say(
            "{count} of the {total} tests name no series, and count as one. If they belong to several, or to a named "
            "one, intervals and held-out scores are optimistic. Fill in the series.",
            count=count,
            total=len(table),
        )
    ]


def renumbered(codes: Array) -> Array:
    """Group numbers without gaps, after some rows were dropped."""
    return pd.factorize(codes)[0]
