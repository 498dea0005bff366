"""A table under examination, and the faults and warnings found in it so far."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibrate.specimens.cells import as_series, as_strings
from calibrate.specimens.faults import FaultsError, listed

Mask = NDArray[np.bool_]
Numbers = NDArray[np.float64]


class Refusal(NamedTuple):
    """A fault that the reader of a file has already found."""

    column: str
    where: Mask
    cause: str


class Findings:
    """A refused cell reads as NaN from then on and is not refused again, so that one slip is one fault."""

    def __init__(self, table: pd.DataFrame, kind: str, rows: Sequence[int] | np.ndarray | None) -> None:
        self.table, self.kind = table, kind
        self.rows = np.arange(1, len(table) + 1) if rows is None else np.asarray(rows)
        if len(self.rows) != len(table):
            raise ValueError("rows must have a number for each row of the table")
        self.warnings: list[str] = []
        self._faults: list[pd.DataFrame] = []
        self._refused: dict[str, Mask] = {}
        self._nowhere = np.zeros(len(table), dtype=bool)
        self._nothing = np.full(len(table), np.nan)

    def __getitem__(self, column: str) -> Numbers:
        """A numeric column's sound values."""
        if column not in self.table:
            return self._nothing
        values = self.table[column].to_numpy()
        return np.where(self._refused[column], np.nan, values) if column in self._refused else values

    def given(self, column: str) -> Mask:
        """Which rows have anything in a column, sound or not."""
        filled = self.table[column].notna().to_numpy() if column in self.table else self._nowhere
        return filled | self._refused.get(column, self._nowhere)

    def lacks(self, column: str) -> Mask:
        """Which rows have a blank or a zero in a numeric column."""
        return ~self.given(column) | (self[column] == 0)

    def rows_of(self, where: Mask) -> str:
        return listed(self.rows[where])

    def refuse(self, where: Mask, column: str, cause: str, cells: pd.Series | None = None) -> None:
        """Records a fault in some cells of a column; `cells` are the values to show, if not the table's."""
        before = self._refused.get(column, self._nowhere)
        positions = np.flatnonzero(where & ~before)
        if not len(positions):
            return
        self._refused[column] = before | where
        cells = self.table.get(column) if cells is None else cells
        values = "" if cells is None else as_series(as_strings(cells.iloc[positions]).fill_null(""))
        self._record(positions, self.rows[positions], column, values, cause)

    def refuse_column(self, column: str, cause: str) -> None:
        self._refused[column] = ~self._nowhere
        self._record([None], [None], column, "", cause)

    def _record(self, positions: object, rows: object, column: str, values: object, cause: str) -> None:
        places = {"position": pd.array(positions, dtype="Int64"), "row": pd.array(rows, dtype="Int64")}
        self._faults.append(pd.DataFrame({**places, "column": column, "value": values, "cause": cause}))

    def raise_faults(self) -> None:
        if self._faults:
            faults = pd.concat(self._faults).sort_values("position", kind="stable", na_position="first")
            raise FaultsError(faults.reset_index(drop=True), self.table)
