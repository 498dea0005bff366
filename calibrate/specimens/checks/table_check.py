"""A table under examination, and the faults found in it so far."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from calibrate.arrays import Mask, Numbers
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS
from calibrate.quoting import short_list
from calibrate.reader.base.cells import as_series, as_strings
from calibrate.specimens.checks.faults import FaultsError
from calibrate.statements import Statement


class TableCheck(CheckedTable):
    """A DataFrame as a `CheckedTable`."""

    def __init__(
        self, table: pd.DataFrame, kind: Kind, rows: Sequence[int] | np.ndarray | None, *, is_design: bool = False
    ) -> None:
        self.cells, self.kind, self.is_design = table, kind, is_design
        self.rows = np.arange(1, len(table) + 1) if rows is None else np.asarray(rows)
        if len(self.rows) != len(table):
            raise ValueError("rows must have a number for each row of the table")
        self.optional: set[str] = set()
        """The columns that a row may lack even where a relation asks for them."""
        self.excused: set[str] = set()
        """The optional columns that some row did lack."""
        self._faults: list[pd.DataFrame] = []
        self._refused: dict[str, Mask] = {}
        self._no_rows = np.zeros(len(table), dtype=bool)
        self._all_nan = np.full(len(table), np.nan)

    def __getitem__(self, column: str) -> Numbers:
        if column not in self.cells:
            return self._all_nan
        values = self.cells[column].to_numpy()
        return np.where(self._refused[column], np.nan, values) if column in self._refused else values

    def given(self, column: str) -> Mask:
        filled = self.cells[column].notna().to_numpy() if column in self.cells else self._no_rows
        return filled | self._refused.get(column, self._no_rows)

    def lacks(self, column: str) -> Mask:
        return ~self.given(column) | (self[column] == 0)

    def blank(self, column: str) -> Mask:
        return ~self.given(column) if column in self.cells else self._no_rows

    def or_default(self, column: str) -> Numbers:
        return np.where(self.given(column), self[column], np.array(COLUMNS[column].default, float))

    def warn(self, where: Mask, code: str, **values: object) -> list[Statement]:
        return [Statement(code, rows=short_list(self.rows[where]), **values)] if where.any() else []

    def refuse(self, where: Mask, column: str, cause: str, cells: pd.Series | None = None) -> None:
        """Record a fault in cells that have none yet. A blank or zero in an `optional` column is excused instead."""
        if column in self.optional and (excused := where & self.lacks(column)).any():
            self.excused.add(column)
            where = where & ~excused
        before = self._refused.get(column, self._no_rows)
        positions = np.flatnonzero(where & ~before)
        if not len(positions):
            return
        self._refused[column] = before | where
        cells = self.cells.get(column) if cells is None else cells
        values = "" if cells is None else as_series(as_strings(cells.iloc[positions]).fill_null(""))
        self._record(positions, self.rows[positions], column, values, cause)

    def refuse_column(self, column: str, cause: str) -> None:
        self._refused[column] = ~self._no_rows
        self._record([None], [None], column, "", cause)

    def _record(self, positions: object, rows: object, column: str, values: object, cause: str) -> None:
        places = {"position": pd.array(positions, dtype="Int64"), "row": pd.array(rows, dtype="Int64")}
        self._faults.append(pd.DataFrame({**places, "column": column, "value": values, "cause": cause}))

    def raise_faults(self) -> None:
        if self._faults:
            faults = pd.concat(self._faults).sort_values("position", kind="stable", na_position="first")
            raise FaultsError(faults.reset_index(drop=True), self.cells)
