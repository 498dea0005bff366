"""A name for every row, and no name twice in a series."""

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.quoting import short_list
from calibrate.statements import Statement


def name_rows(table: pd.DataFrame, rows: Array) -> tuple[pd.DataFrame, list[Statement]]:
    """Name blank rows by number, and a repeated name as A1 (2), with warnings. `rows` are the file's row numbers."""
    if "specimen" not in table or table["specimen"].isna().all():
        numbers = pd.Series(np.arange(1, len(table) + 1), name="specimen").astype(str)
        named = pd.concat([numbers, table.drop(columns="specimen", errors="ignore")], axis="columns")
        return named, [Statement("rows-numbered")]
    warnings, blank = [], table["specimen"].isna().to_numpy()
    if blank.any():
        table = table.assign(specimen=table["specimen"].where(~blank, "row " + pd.Series(rows).astype(str)))
        warnings.append(Statement("names-blank", rows=short_list(rows[blank])))
    keys = [name for name in ("series", "specimen") if name in table]
    repeated = renamed = table.duplicated(keys).to_numpy()
    while repeated.any():  # a second round is for a file that has both A1 twice and A1 (2)
        count = table.groupby(keys, dropna=False, sort=False).cumcount() + 1
        table = table.assign(
            specimen=table["specimen"].where(~repeated, table["specimen"] + " (" + count.astype(str) + ")")
        )
        repeated = table.duplicated(keys).to_numpy()
    if renamed.any():
        example = table["specimen"][renamed].iloc[0]
        warnings.append(Statement("names-repeated", example=example, rows=short_list(rows[renamed])))
    return table, warnings
