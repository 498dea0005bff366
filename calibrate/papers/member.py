"""Choosing the row of a dataset for a procedure that works on one member."""

import pandas as pd

from calibrate.analysis.selection import filtered
from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.specimens.dataset import Dataset


def is_reference(table: pd.DataFrame) -> pd.Series:
    """Which rows of a grid are its reference member. A spreadsheet may have saved the mark as text or as a number."""
    if "is_reference" not in table:
        return pd.Series(False, index=table.index)
    return table["is_reference"].astype(str).str.strip().str.lower().isin(("true", "yes", "1", "1.0"))


def one_member(dataset: Dataset, where: str | None, specimen: str | None) -> tuple[pd.DataFrame, str]:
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
