"""The cells in which one state of a table differs from the next. They are enough to make or undo the change."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from calibrate.kinds.core.columns import EXCLUSION
from calibrate.specimens.dataset import RowKey, row_keys

Value = float | int | bool | str | None
Types = Mapping[str, str]
"""Each column in its order, with what it holds: number, whole, truth or text."""

_TYPES = {"f": "number", "i": "whole", "u": "whole", "b": "truth"}
_DTYPES = {"number": "float64", "whole": "Int64", "truth": "boolean", "text": object}


class Cell(NamedTuple):
    position: int | None
    """None where the row was not found in a new version of its source."""
    series: str | None
    specimen: str
    column: str
    before: Value
    after: Value

    @property
    def key(self) -> RowKey:
        return self.series, self.specimen


@dataclass(frozen=True)
class Patch:
    cells: tuple[Cell, ...]
    rows: tuple[int, int]
    """The number of rows before and after. Rows are added only at the end."""
    types: tuple[Types, Types] | None = None
    """The column types before and after, or None if they are the same."""

    @classmethod
    def between(cls, old: pd.DataFrame, new: pd.DataFrame) -> Self:
        keys, cells = row_keys(old) + row_keys(new[len(old) :]), []
        for column in old.columns.union(new.columns, sort=False):
            before, after = (values_of(table, column, len(new)) for table in (old, new))
            cells += [Cell(int(i), *keys[i], column, before[i], after[i]) for i in np.flatnonzero(before != after)]
        types = types_of(old), types_of(new)
        same = list(types[0].items()) == list(types[1].items())
        return cls(
            tuple(sorted(cells, key=lambda cell: cell.position or 0)), (len(old), len(new)), None if same else types
        )

    def starting_from(self, table: pd.DataFrame) -> "Patch":
        """The same patch with its old values taken from `table`, so that undoing it restores even rounding noise."""
        columns = {cell.column for cell in self.cells}
        values: dict[str, Any] = {column: values_of(table, column, self.rows[1]) for column in columns}
        return Patch(tuple(c._replace(before=values[c.column][c.position]) for c in self.cells), self.rows, self.types)

    def reversed(self) -> "Patch":
        cells = (c._replace(before=c.after, after=c.before) for c in self.cells if c.position is not None)
        return Patch(tuple(cells), self.rows[::-1], self.types and self.types[::-1])

    def applied(self, table: pd.DataFrame) -> pd.DataFrame:
        count = self.rows[1]
        values = {(c.position, c.column): c.after for c in self.cells if c.position is not None and c.position < count}
        return _rebuild_table(table, values, count, self.types[1] if self.types else types_of(table))


def types_of(table: pd.DataFrame) -> dict[str, str]:
    return {name: _TYPES.get(dtype.kind, "text") for name, dtype in table.dtypes.items()}


def values_of(table: pd.DataFrame, column: str, count: int) -> np.ndarray:
    """A column as plain Python values, with None for a blank and for a row or column that is not there."""
    values = np.full(count, None, object)
    if column in table:
        cells = table[column][:count]
        values[: len(cells)] = cells.astype(object).where(cells.notna(), None).tolist()
    return values


def with_values(table: pd.DataFrame, values: Mapping[tuple[int, str], Value]) -> pd.DataFrame:
    """The table with these cells set, by position and column. It gains the rows and columns that they need."""
    types = types_of(table)
    for (_, column), value in values.items():
        if value is not None:
            value_type = "text" if isinstance(value, str) else "truth" if isinstance(value, bool) else "number"
            if types.setdefault(column, value_type) == "whole" and not _is_whole(float(value)):
                types[column] = "number"
    return _rebuild_table(table, values, max([len(table), *(position + 1 for position, _ in values)]), types)


def _is_whole(number: float) -> bool:
    return number.is_integer() and abs(number) < 2**53


def without_unused_reasons(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the column of reasons once it is wholly blank, so that the table is the same as before any exclusion."""
    return table.drop(columns=EXCLUSION) if EXCLUSION in table and table[EXCLUSION].isna().all() else table


def _rebuild_table(
    table: pd.DataFrame, values: Mapping[tuple[int, str], Value], count: int, types: Types
) -> pd.DataFrame:
    """A table of `count` rows and these `types`, with the `values` set. Columns that do not change are reused."""
    old_types = types_of(table) if count == len(table) else {}
    changing = {column for _, column in values} | {name for name in types if old_types.get(name) != types[name]}
    changed = {name: values_of(table, name, count) for name in changing & set(types)}
    for (position, column), value in values.items():
        if column in changed:
            changed[column][position] = value
    columns: dict[str, Any] = {
        name: pd.Series(changed[name], dtype=object).astype(_DTYPES[column_type]) if name in changed else table[name]
        for name, column_type in types.items()
    }
    return pd.DataFrame(columns)


def content_hash(table: pd.DataFrame) -> str:
    """A hash of the table's cells, which does not depend on the version of pandas."""
    digest = hashlib.sha256(repr(list(types_of(table).items())).encode())
    for name, column_type in types_of(table).items():
        digest.update(table[name].isna().to_numpy().tobytes())
        filled = table[name].dropna()
        digest.update(repr(filled.tolist()).encode() if column_type == "text" else filled.to_numpy("<f8").tobytes())
    return digest.hexdigest()[:16]
