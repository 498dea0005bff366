"""Test series as the units that are held out and resampled."""

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.messages import translate
from calibrate.statements import Statement
from calibrate.stats.groups import JACKKNIFE_SERIES, effective_count

_EFFECTIVE_SERIES = 4.5
"""Series count as unequal in size if their effective number is below this."""


def series_of(table: pd.DataFrame) -> tuple[Array, list[str]]:
    """Each row's series as a number from 0, and the names. Rows without a series form one group, named ''."""
    if "series" not in table:
        return np.zeros(len(table), int), [""]
    spellings, names = pd.factorize(table["series"].to_numpy(object, na_value=""))
    # Leo and LEO are one laboratory. As two series, each would help to predict the other when that is held out.
    merged = pd.factorize(np.array([name.casefold() for name in names], object))[0]
    return merged[spellings], list(names[np.unique(merged, return_index=True)[1]])


def unnamed_series_warnings(table: pd.DataFrame) -> list[Statement]:
    """A warning where only some rows name their series."""
    count = int(table["series"].isna().sum()) if "series" in table else 0
    if count in (0, len(table)):
        return []
    return [Statement("unnamed-series", count=count, total=len(table))]


def caution_warnings(caution: str) -> list[Statement]:
    """What a dataset says of its own series, if anything."""
    return [Statement("series-caution", text=translate(caution))] if caution else []


def series_warnings(table: pd.DataFrame, caution: str) -> list[Statement]:
    """Why an interval over these series may be less reliable than its stated level. `caution` is the dataset's own."""
    codes = series_of(table)[0]
    counts = np.bincount(codes)
    warnings = [*unnamed_series_warnings(table), *(caution_warnings(caution) if len(counts) > 1 else [])]
    if len(counts) < JACKKNIFE_SERIES:
        warnings.append(Statement("few-series", count=JACKKNIFE_SERIES))
    elif effective_count(codes) < _EFFECTIVE_SERIES:
        warnings.append(
            Statement("unequal-series", largest=int(counts.max()), second=int(np.sort(counts)[-2]), total=len(table))
        )
    return warnings
