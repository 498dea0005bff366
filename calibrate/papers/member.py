"""Choosing the row of a dataset for a procedure that works on one member."""

import numpy as np
import pandas as pd

from calibrate.analysis.selection import as_specimens, filtered
from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.specimens.dataset import Dataset

_DESCRIBING_SYMBOLS = ("b", "h", "d", "D", "a/d", "a/D", "fc", "pt", "pg", "fy", "pw", "fyw")


def is_reference(table: pd.DataFrame) -> pd.Series:
    """Which rows of a grid are its reference member. A spreadsheet may have saved the mark as text or as a number."""
    if "is_reference" not in table:
        return pd.Series(False, index=table.index)
    return table["is_reference"].astype(str).str.strip().str.lower().isin(("true", "yes", "1", "1.0"))


def in_words(row: pd.DataFrame, kind: str) -> str:
    """A sentence with a member's sizes and materials, so that a result for it can be checked."""
    s = as_specimens(row, kind)
    symbols = {name: s.kind.symbols[name] for name in _DESCRIBING_SYMBOLS if name in s.kind.symbols}
    with np.errstate(all="ignore"):
        values = {name: float(np.ravel(symbol.of(s))[0]) for name, symbol in symbols.items()}
    parts = (f"{name} = {value:.4g} {symbols[name].unit}".strip() for name, value in values.items() if value > 0)
    return say("That member has {values}.", values=", ".join(parts))


def one_member(dataset: Dataset, where: str | None, specimen: str | None) -> tuple[pd.DataFrame, str]:
    """The row that `_choose_row` picks, and a note that says which it is and describes it."""
    row, choice = _choose_row(dataset, where, specimen)
    return row, f"{choice} {in_words(row, dataset.kind)}"


def _choose_row(dataset: Dataset, where: str | None, specimen: str | None) -> tuple[pd.DataFrame, str]:
    """The named row, or else a grid's reference, or else the first row; and a sentence that says which."""
    rows = filtered(dataset, where)
    if specimen is None and len(rows) == 1:
        specimen = rows["specimen"].iloc[0]
    if specimen is not None:
        return _row_named(rows, specimen, dataset.name), say(
            "The member is {member} of {name}.", member=specimen, name=dataset.name
        )
    if (reference := is_reference(rows)).any():
        row = rows[reference].head(1)
        return row, say(
            "The member is {member}, the reference of {name}. Choose another with {option_specimen}.",
            member=row["specimen"].iloc[0],
            name=dataset.name,
        )
    return rows.head(1), say(
        "The member is {member}, the first of {count} in {name}. Choose another with {option_specimen}.",
        member=rows["specimen"].iloc[0],
        count=len(rows),
        name=dataset.name,
    )


def _row_named(rows: pd.DataFrame, specimen: str, name: str) -> pd.DataFrame:
    found = rows[rows["specimen"] == specimen]
    if found.empty:
        hint = suggestion(specimen, rows["specimen"])
        raise InputError(
            say(
                "These rows of {name} have no specimen '{member}'. {hint}", name=name, member=specimen, hint=hint
            ).strip()
        )
    if len(found) > 1:
        raise InputError(
            say(
                "{count} specimens of {name} are called '{member}'. Choose the series with {option_where}.",
                count=len(found),
                name=name,
                member=specimen,
            )
        )
    return found
