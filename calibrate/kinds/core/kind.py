"""A kind of member: its columns, how it is recognised, its geometry, its checks, its symbols and its usual models."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, TypeAlias, TypeVar

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column
from calibrate.kinds.core.columns import EVERY_KIND
from calibrate.kinds.core.practice import Axis, RandomInput
from calibrate.kinds.core.search_space import SearchSpace
from calibrate.kinds.core.sketch import Sketch
from calibrate.statements import Statement

T = TypeVar("T")
OwnSpecimens: TypeAlias = Any
"""`Specimens` of this kind. That class holds a kind, so it cannot be imported here."""


class Columns(Protocol):
    """Numbers by their column's name, and NaN where there are none. `Specimens` and `CheckedTable` both serve."""

    def __getitem__(self, column: str, /) -> Array: ...


@dataclass(frozen=True)
class Symbol:
    """A quantity that follows from a specimen's columns."""

    words: str
    unit: str
    of: Callable[[OwnSpecimens], Array]


@dataclass(frozen=True)
class Derivation:
    """How the reader finds a column that a file gives indirectly: target = source × scale(*needs).

    A column of choices among `needs` comes as the choice's place in the column's list, counted from 1.
    """

    target: str
    source: str
    needs: tuple[str, ...]
    scale: Callable[..., Array]
    formula: str
    in_design: bool = True
    """False where a design check finds the target in its own way."""
    caution: str = ""
    """What the derivation assumes, if the file cannot show it to be true."""
    otherwise: Callable[..., Array] | None = None
    """From `needs`, the target in a row whose source is blank or zero. A rule with this never asks for an input."""


@dataclass(frozen=True)
class Gap:
    """Rows that lack an input which only some models use. A model has no value there if a trial changes its result."""

    reason: str
    where: Array
    trials: Sequence[Mapping[str, Values]]
    """Different ways to fill the gap, each as columns."""


class Kind:
    """Subclass this in a file of `calibrate/kinds`, and decorate the subclass with `@register_kind`.

    A kind needs `name`, `marker`, `columns` and `required`. Everything else has a neutral default.
    """

    name: ClassVar[str]
    marker: ClassVar[str]
    """A table with this column is of this kind. The one kind with no marker takes the other tables."""
    columns: ClassVar[tuple[Column, ...]]
    """Its columns, in addition to those of `EVERY_KIND`. Kinds that share a name must share the same `Column`."""
    required: ClassVar[tuple[str, ...]]
    """The columns that every row must fill, in addition to `specimen`."""

    plugin: ClassVar[str] = ""
    """The package that adds it, which `calibrate.plugins.register_kind` fills in."""
    family: ClassVar[str] = ""
    """Kinds of one family check each other's columns. In any other table, a column of that name is the user's own."""
    is_free_form: ClassVar[bool] = False
    """Whether its tables keep the user's own columns, with no meaning and no conversion."""
    test_column: ClassVar[str] = "v_test_kn"
    calc_column: ClassVar[str] = "v_calc_kn"
    capacity_per_unit: ClassVar[float] = 1000
    """One unit of those two columns, in the unit that a model returns: 1 kN is 1000 N."""

    headers: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """Other headers under which files give each column, besides its name, its label and `data/headers.csv`.

    Outside the family of beams and columns they apply only in a table that has enough of them to be of this kind.
    """
    choice_words: ClassVar[Mapping[str, Mapping[str, tuple[str, ...]]]] = {}
    """For a column of choices, the other words that files use for each."""
    derivations: ClassVar[tuple[Derivation, ...]] = ()
    web_column: ClassVar[str] = "rho_web"
    """The column that is zero where there is no web steel."""
    zero_inputs: ClassVar[tuple[str, ...]] = ()
    """Inputs that count as zero where absent, and matter enough that a user is told so."""
    expected_inputs: ClassVar[tuple[str, ...]] = ()
    """Those of `zero_inputs` that nearly every table has, so that each row is flagged if one is missing."""
    typed_columns: ClassVar[tuple[str, ...]] = ()
    """The columns that a form for one member shows first. None follows from the others. By default, the required."""
    computed_columns: ClassVar[tuple[str, ...]] = ()
    """Columns that a user's formula may name although the table has them only through others."""

    symbols: ClassVar[Mapping[str, Symbol]] = {}
    """What equations and stated ranges may name."""
    formula_symbols: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """Those of `symbols` that a user's formula may name, each with the columns behind it."""
    main_symbols: ClassVar[Mapping[str, str]] = {}
    """The symbols whose tested range a calibration states first, each with the column that it stands for, if any."""
    further_inputs: ClassVar[tuple[str, ...]] = ()
    """The symbols, derived ratios and columns in which, beside `main_symbols`, a member must be like the tests."""
    derived: ClassVar[Mapping[str, Symbol]] = {}
    """Ratios that results are plotted and regressed against, in addition to the columns."""
    trend_inputs: ClassVar[tuple[str, ...]] = ()
    """The columns and derived ratios against which the report plots test/calc."""

    compared_models: ClassVar[tuple[str, ...]] = ()
    """The models that its source paper compares. They run first, and may be of another kind with a section replaced."""
    first_models: ClassVar[tuple[str, ...]] = ()
    """The few models that a page opens with, if they are not `compared_models`."""
    example_formula: ClassVar[tuple[str, str]] = ("c", "c = 100000")
    """An expression and its constants, for a user to start from."""
    parent: ClassVar[str] = ""
    """Another kind whose models also apply."""
    parent_flag: ClassVar[str] = ""
    """The flag on the results of the parent's models, which says what they leave out."""

    random_inputs: ClassVar[tuple[RandomInput, ...]] = ()
    """The inputs that are random variables in a reliability analysis."""
    grid: ClassVar[tuple[Axis, ...]] = ()
    """The grid of practical members that are the cases of that analysis. Without a grid, the tests are the cases."""

    search_space: ClassVar[SearchSpace] = SearchSpace()
    """What `discover` builds formulas from, and the directions in which they must go."""

    companion_columns: ClassVar[tuple[str, ...]] = ()
    """Columns in which two rows that agree in `same_test` may differ, and are then different tests."""

    @property
    def all_columns(self) -> tuple[Column, ...]:
        return *EVERY_KIND, *self.columns

    @property
    def same_test(self) -> tuple[str, ...]:
        """The columns of positive numbers that agree if two rows are the same test. The first is the main size."""
        numeric = {column.name for column in self.columns if column.numeric and column.low > 0}
        return *(name for name in self.required if name in numeric), self.test_column

    @property
    def result_columns(self) -> set[str]:
        """The test's column, and the quantities that it may follow from."""
        return {self.test_column, *(rule.source for rule in self.derivations if rule.target == self.test_column)}

    @property
    def size_columns(self) -> tuple[str, ...]:
        """The columns behind `main_sizes`."""
        return self.same_test[:1]

    def main_sizes(self, table: Any) -> list[Array]:
        """The sizes by which one test is recognised in two databases, from a DataFrame that may lack some columns."""
        return list(table.reindex(columns=list(self.size_columns)).to_numpy(float).T)

    @property
    def essential(self) -> tuple[str, ...]:
        """The required columns without which a table is unlikely to be of this kind."""
        return self.required

    @property
    def own_columns(self) -> set[str]:
        """The columns that, with `specimen`, mark a file as in shearcal's own format, where blanks are intended."""
        return set(self.required)

    @property
    def fingerprinted(self) -> tuple[str, ...]:
        """The columns from which a saved calibration makes a short fingerprint of each test."""
        return self.same_test

    def marks_formula(self, column: str) -> bool:
        """Whether a user's formula that reads this column is meant for this kind."""
        return column == self.marker

    def is_in(self, by_kind: Mapping[str, object]) -> bool:
        """Whether a mapping keyed by the names of kinds has an entry for this kind or for its parent."""
        return self.name in by_kind or self.parent in by_kind

    def choose(self, by_kind: Mapping[str, T]) -> T:
        """The entry for this kind, or else for its parent."""
        return by_kind[self.name if self.name in by_kind else self.parent]

    def gross_area(self, columns: Columns) -> Array:
        """The gross area of the section, in mm²."""
        return np.array(np.nan)

    def section_depth(self, columns: Columns) -> Array:
        """The depth in mm that a span ratio divides by."""
        return np.array(np.nan)

    def web_ratio(self, s: OwnSpecimens) -> Array:
        return s["rho_web"]

    def no_value(self, s: OwnSpecimens) -> dict[str, Array]:
        """The rows for which no model gives a value, by the reason."""
        return {}

    def gaps(self, s: OwnSpecimens) -> Iterator[Gap]:
        """The inputs that some rows lack and only some models use, each with trial values that show which models."""
        yield from ()

    def refuse(self, table: CheckedTable) -> None:
        """Refuse the cells that a relation between columns shows to be impossible."""

    def refuse_strays(self, table: CheckedTable) -> None:
        """In a table of another kind, refuse columns of this kind that would be silently ignored."""

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        """What is unusual or assumed in a table that has no faults."""
        yield from ()

    def contradictions(self, columns: Columns) -> dict[str, Array]:
        """For the audit: the rows whose values are possible but disagree, by what is wrong.

        The audit also compares each of `derivations` with its target.
        """
        return {}

    def sketch(self, row: Mapping[str, Any]) -> Sketch:
        """One specimen to scale. `row` has the filled cells, and the defaults of the others."""
        return Sketch()
