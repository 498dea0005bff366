"""What a kind may ask of a table that is being checked, and how it reports a fault."""

from typing import Any, Protocol

from calibrate.arrays import Mask, Numbers
from calibrate.statements import Statement


class CheckedTable(Protocol):
    """A refused cell reads as NaN from then on and is not refused again, so one error gives one fault."""

    cells: Any
    """The DataFrame."""
    is_design: bool
    """Whether the rows are members to design, and not tests."""

    def __getitem__(self, column: str, /) -> Numbers:
        """A numeric column's valid values."""

    def given(self, column: str) -> Mask:
        """Which rows have anything in a column, valid or not."""

    def lacks(self, column: str) -> Mask:
        """Which rows have a blank or a zero in a numeric column."""

    def blank(self, column: str) -> Mask:
        """Which rows have an empty cell in a column. None do if the table lacks the column."""

    def or_default(self, column: str) -> Numbers:
        """A numeric column, with its default in the empty cells."""

    def warn(self, where: Mask, code: str, **values: object) -> list[Statement]:
        """A warning that names these rows, if there are any."""

    def refuse(self, where: Mask, column: str, cause: str, cells: Any = None) -> None:
        """Record a fault in some cells of a column. `cells` are the values to show, if not the table's."""

    def refuse_column(self, column: str, cause: str) -> None:
        """Record a fault of a whole column."""
