"""Faults and warnings that only a look across columns or rows shows. Each kind adds its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import all_kinds, get_kind, known_columns
from calibrate.specimens.copies import copy_warnings
from calibrate.specimens.dataset import Dataset, own_columns_of
from calibrate.specimens.table_check import TableCheck
from calibrate.statements import Statement


def refuse_relations(table: TableCheck) -> None:
    table.kind.refuse(table)
    for other in all_kinds().values():
        if other is not table.kind and other.family == table.kind.family:
            other.refuse_strays(table)


def table_warnings(table: TableCheck) -> Iterator[Statement]:
    """One warning for each cause, about a table that has no faults."""
    known = known_columns(table.kind)
    numbers = [name for name in table.cells if name in known and known[name].numeric]
    for name in numbers:
        (low, high), values = known[name].usual, table[name]
        span = f"{low:,g} – {high:,g} {known[name].unit}".strip()
        yield from table.warn(
            ((values < low) | (values > high)) & (values != 0), "unusual-value", column=name, span=span
        )
    yield from table.kind.warnings(table)
    if not table.is_design:  # the members of a design may well be alike
        yield from copy_warnings(table.cells, table.kind.name)


def without_mended_warnings(dataset: Dataset, as_imported: pd.DataFrame) -> Dataset:
    """The dataset without the warnings from its import whose cause has been corrected since."""
    kind = get_kind(dataset.kind)
    gone = _causes(as_imported, kind) - _causes(dataset.table, kind)
    said = (text for text in dataset.warnings if not any(all(part in text for part in cause) for cause in gone))
    return replace(dataset, warnings=tuple(said))


def _causes(table: pd.DataFrame, kind: Kind) -> set[tuple[str, ...]]:
    """The words of each warning around its rows. The store has only its text, with the file's own row numbers."""
    under_check = TableCheck(table.drop(columns=own_columns_of(table)), kind, None)
    with np.errstate(all="ignore"):
        said = [warning for warning in table_warnings(under_check) if "rows" in warning.values]
    return {tuple(Statement(warning.code, **{**warning.values, "rows": "\0"}).split("\0")) for warning in said}
