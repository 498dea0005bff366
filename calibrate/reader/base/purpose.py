"""What a table is read for, which decides what it must give."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from calibrate.kinds.core.kind import Kind
from calibrate.reader.base.names import name_in_formula


@dataclass(frozen=True)
class Purpose:
    uses: Callable[[str], Collection[str] | None] = lambda kind: None
    """For a kind's name, the columns that the chosen models use, or None where any model may come."""
    needs_tests: bool = False
    has_own_formula: bool = False
    design_columns: tuple[str, ...] | None = None
    """For members to design, the columns that every row must fill, in place of those of the kind."""
    own_columns: tuple[str, ...] = ()
    """Columns that no kind has, but that the analysis reads."""
    skips_blanks: bool = False
    """Whether the option skip_faulty may leave out most of the rows, if they only lack values."""

    @property
    def is_design(self) -> bool:
        return self.design_columns is not None

    def reads(self, kind: Kind, column: str) -> bool:
        """Whether a column of the user's own is used, under its header or under its name in a formula."""
        return not {column, name_in_formula(column)}.isdisjoint([*self.own_columns, *(self.uses(kind.name) or ())])

    def unused(self, kind: Kind) -> set[str]:
        """The kind's columns that nothing will read, so that the table need not give them."""
        used = self.uses(kind.name)
        return set() if used is None else {column.name for column in kind.columns} - set(used) - {kind.marker}


ANY_USE = Purpose()
