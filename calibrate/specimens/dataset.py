"""A checked table of specimens, with what is known about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.statements import Statement

SHEAR_MODES = ("shear", "unknown")
ORIGIN = "source_dataset"
"""In a merged table, the column that names the datasets in which each test was found."""
PROBABLE = "probable_repeat_of"
"""In a merged table, the column that names the earlier row which a row probably repeats."""
SOURCE_FILE, SOURCE_PAGE = "source_file", "source_page"
"""In a table from a PDF, the columns that say where each row was printed."""
OWN_COLUMNS = "own_columns"
"""In a table's `attrs`, the columns that the user stored before shearcal gave their names a meaning."""

RowKey = tuple[str | None, str]
"""A row's series and name, which no other row of its table has."""
Kept = tuple[pd.DataFrame, list[Statement]]
"""The rows that meet a filter, and the warnings about it."""


@dataclass(frozen=True)
class Dataset:
    """Specimens that have passed the schema, so that nothing downstream checks them again."""

    name: str
    kind: str
    table: pd.DataFrame
    """In stored units, indexed from 0 in the order of the source."""
    credit: str = ""
    default_modes: tuple[str, ...] = SHEAR_MODES
    """The failure modes that count as shear tests unless the user chooses others."""
    warnings: tuple[Statement, ...] = ()
    series_caution: str = ""
    """Why its series are less independent than they look. It is said beside every interval over them."""
    overlooked: tuple[str, ...] = ()
    """Inputs that count as zero, although another column seems to hold them."""
    revision: str = ""
    """Names the content of a stored dataset, so that the same table always has the same revision."""
    with_excluded: bool = False
    """Whether statistics include the excluded tests."""
    is_imported: bool = False
    """Whether it is a stored dataset of the user's, which may have the name of a public one."""
    title: str = ""
    licence: str = ""
    """The terms of its use, best as an SPDX name. It is empty if none is stated."""
    cites: tuple[str, ...] = ()
    """The public datasets that its rows come from."""
    last_filter: dict[str, Kept] = field(default_factory=dict, init=False, repr=False, compare=False)
    """What the latest filter kept, by its text. One page of the dashboard asks for that several times."""


def common_licence(datasets: Sequence[Dataset]) -> str:
    """The licence of a table with the rows of all these: each of theirs applies, and none if one states none."""
    parts = (part for dataset in datasets for part in dataset.licence.split(" AND "))
    return " AND ".join(dict.fromkeys(parts)) if all(dataset.licence for dataset in datasets) else ""


def own_columns_of(table: pd.DataFrame) -> list[str]:
    """The user's columns whose names shearcal also uses, and which must not be read with shearcal's meaning."""
    return [name for name in table.attrs.get(OWN_COLUMNS, ()) if name in table]


def check_excludable(dataset: Dataset) -> None:
    """Refuse to exclude tests if a column of the user's has the name of the one that holds the reasons."""
    if EXCLUSION in own_columns_of(dataset.table):
        raise InputError(Statement("name-of-known-column", name=dataset.name, columns=EXCLUSION, count=1))


def is_excluded(table: pd.DataFrame) -> pd.Series:
    if EXCLUSION not in table or EXCLUSION in own_columns_of(table):
        return pd.Series(False, table.index)
    reasons = table[EXCLUSION]
    return reasons.isin([reason for reason in reasons.dropna().unique() if is_reason(reason)])


def is_reason(cell: object) -> bool:
    """Whether a cell gives a reason for exclusion. A user's own column may say "no", "0" or the like instead."""
    return str(cell).strip().lower() not in ("", "0", "0.0", "-", "–", "—", "false", "no", "none", "n/a", "なし")


def row_keys(table: pd.DataFrame) -> list[RowKey]:
    series = table["series"] if "series" in table else pd.Series(None, table.index, object)
    return list(zip(series.astype(object).where(series.notna(), None), table["specimen"].tolist(), strict=True))


def row_name(key: RowKey) -> str:
    series, specimen = key
    return f"{specimen} ({series})" if series else specimen


def lacking_columns(table: pd.DataFrame, kind: str) -> list[str]:
    """The columns with blanks in a table that has passed. They were accepted then, so a second check allows them."""
    return [c.name for c in get_kind(kind).columns if c.name in table and table[c.name].isna().any()]
