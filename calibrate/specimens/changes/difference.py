"""How a table of specimens differs from another version of it, row by row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.specimens.changes.patch import types_of, values_of
from calibrate.specimens.dataset import row_keys

_COLUMNS = ["change", "specimen", "series", "column", "before", "after"]


@dataclass(frozen=True)
class TableDifference:
    records: pd.DataFrame
    """One for each row that is `removed` or `added`, and for each cell that is `changed`."""
    counts: dict[str, int]
    """The rows that are removed, added, changed and the same."""


def difference(old: pd.DataFrame, new: pd.DataFrame) -> TableDifference:
    """Rows are paired by series and name. Their order plays no part, nor does a difference in the last digits."""
    old_rows, new_rows = paired(old, new)
    old_keys, new_keys = row_keys(old), row_keys(new)
    cells = []
    for column in old.columns.union(new.columns, sort=False):
        before, after = values_of(old, column, len(old))[old_rows], values_of(new, column, len(new))[new_rows]
        differs = before != after
        if {types_of(old).get(column), types_of(new).get(column)} <= {"number", "whole"}:
            differs &= ~np.isclose(before.astype(float), after.astype(float), rtol=1e-9, atol=0)
        cells += [(old_rows[i], column, before[i], after[i]) for i in np.flatnonzero(differs)]
    removed, added = np.setdiff1d(np.arange(len(old)), old_rows), np.setdiff1d(np.arange(len(new)), new_rows)
    records = [
        *(("removed", *old_keys[row][::-1], None, None, None) for row in removed),
        *(("added", *new_keys[row][::-1], None, None, None) for row in added),
        *(("changed", *old_keys[row][::-1], *cell) for row, *cell in sorted(cells, key=lambda cell: cell[0])),
    ]
    changed = len({cell[0] for cell in cells})
    counts = {"removed": len(removed), "added": len(added), "changed": changed, "same": len(old_rows) - changed}
    return TableDifference(pd.DataFrame(records, columns=_COLUMNS, dtype=object), counts)


def paired(old: pd.DataFrame, new: pd.DataFrame) -> tuple[Array, Array]:
    """The positions in `old` and in `new` of the same tests, by series and name, or else by a name unique in both."""
    places = {key: i for i, key in enumerate(row_keys(new))}
    partner = np.array([places.get(key, -1) for key in row_keys(old)], int)
    names = [table["specimen"].reset_index(drop=True).drop_duplicates(keep=False) for table in (old, new)]
    unpaired = {name: i for i, name in names[1].drop(partner, errors="ignore").items()}
    for i, name in names[0][partner[names[0].index] < 0].items():
        partner[i] = unpaired.get(name, -1)
    return np.flatnonzero(partner >= 0), partner[partner >= 0]
