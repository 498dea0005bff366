"""A name for every row, and no name twice in a series."""

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.quoting import listed
from calibrate.statements import Statement


def name_rows(table: pd.DataFrame, rows: Array) -> tuple[pd.DataFrame, list[Statement]]:
    """`rows` are the numbers by which messages name the rows."""
    if "specimen" not in table or table["specimen"].isna().all():
        numbers = pd.Series(np.arange(1, len(table) + 1), name="specimen").astype(str)
        named = pd.concat([numbers, table.drop(columns="specimen", errors="ignore")], axis="columns")
        return named, [Statement("rows-numbered")]
    warnings, blank = [], table["specimen"].isna().to_numpy()
    if blank.any():
        table = table.assign(specimen=table["specimen"].where(~blank, "row " + pd.Series(rows).astype(str)))
        warnings.append(Statement("names-blank", rows=listed(rows[blank])))
    keys = [name for name in ("series", "specimen") if name in table]
    again = first_again = table.duplicated(keys).to_numpy()
    while again.any():  # a second round is for a file that has both A1 twice and A1 (2)
        count = table.groupby(keys, dropna=False, sort=False).cumcount() + 1
        table = table.assign(
            specimen=table["specimen"].where(~again, table["specimen"] + " (" + count.astype(str) + ")")
        )
        again = table.duplicated(keys).to_numpy()
    if first_again.any():
        example = table["specimen"][first_again].iloc[0]
        warnings.append(Statement("names-repeated", example=example, rows=listed(rows[first_again])))
    return table, warnings
