"""Test series as the units that are held out and resampled."""

import numpy as np
import pandas as pd

from calibrate.models.inputs import Array


def series_of(table: pd.DataFrame) -> tuple[Array, list[str]]:
    """Each row's series as a number from 0, and the names. Rows without a series form one group, named ''."""
    if "series" not in table:
        return np.zeros(len(table), int), [""]
    codes, names = pd.factorize(table["series"].astype(object).where(table["series"].notna(), ""))
    return codes, list(names)


def renumbered(codes: Array) -> Array:
    """Group numbers without gaps, after some rows were dropped."""
    return pd.factorize(codes)[0]
