"""What has been decided about each column of a file, and what remains to be said or settled.

A field is a column of the file, and its target is the quantity that it is read as. A header is open while it has
several possible meanings. A doubt is a question for the user. A reading is one way to give the fields their targets.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.arrays import Numbers
from calibrate.front_end import Options
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import recognise
from calibrate.quoting import short_text
from calibrate.reader.base.doubts import Doubt
from calibrate.reader.base.grid import letters
from calibrate.reader.base.targets import AXIAL, INDIRECT_NAMES, SPAN_RATIOS, TARGETS
from calibrate.reader.base.units import Unit
from calibrate.reader.headers.layout import Heading
from calibrate.reader.headers.lexicon import CLEAR, is_test_over_calc
from calibrate.reader.headers.vocabulary import SPAN_RATIO
from calibrate.reader.matching.samples import Sample
from calibrate.statements import Statement

OTHER_SYSTEMS = {"cm", "m", "in", "ft", "cm²", "in²", "kgf/cm²", "tf/cm²", "psi", "ksi", "tf", "kgf", "kips", "lbf"}


@dataclass(eq=False)
class Field:
    heading: Heading
    sample: Sample
    target: str | None = None
    """A name in `TARGETS`, or None for a column that is kept as it is."""
    unit: Unit | None = None
    trust: str = ""
    """How far the vocabulary trusts the target; see `Sense`."""
    mapped: bool = False
    """Whether the option map decided the target."""
    unit_given: bool = False
    """Whether the option unit decided the unit."""
    guessed: bool = False
    """Whether the target was judged from the header's words and the values."""
    also_kept: bool = False
    """Whether it is kept under its own header too, as it was before the reader understood it."""
    is_aside: bool = False
    """Whether it belongs to a summary beside the table."""
    quiet: bool = False
    """Whether leaving the column unused needs no further warning."""
    doubt: Doubt | None = None
    by_words: Mapping[str, float] = dataclasses.field(default_factory=dict)
    """How strongly the header's words point to each target."""
    others: tuple[str, ...] = ()
    """What else its symbol often means in a table of this kind."""
    meanings: dict[str, float] = dataclasses.field(default_factory=dict)
    """For a header that the vocabulary leaves open, the evidence for each of its meanings."""
    proposed_target: str | None = None
    """What the best reading takes it for, where that is still to be confirmed."""
    likely_unit: Unit | None = None
    """Its unit in the best reading."""
    codes: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """What the option recode puts in place of each of its words, by the word as `single_spaced` gives it."""

    @property
    def proposed(self) -> str | None:
        return self.target or self.proposed_target

    @property
    def read_as(self) -> tuple[str | None, ...]:
        """What it is read or proposed as. Until the depths are settled, a/d or a/D may be either ratio."""
        return SPAN_RATIOS if self.target == SPAN_RATIO else (self.proposed,)

    @property
    def is_stated(self) -> bool:
        """Whether the user has said what it holds, by an option or by giving it a stored name."""
        return self.mapped or self.heading.header.own

    @property
    def is_free(self) -> bool:
        """Whether it may still be read as something."""
        is_taken = self.proposed or self.mapped or self.doubt or self.is_aside
        return not (is_taken or self.heading.is_marked or is_test_over_calc(self.label))

    @property
    def is_possible(self) -> bool:
        """Whether most of its values are possible in its unit."""
        column, values = TARGETS.get(self.target or ""), self.sample.in_unit(self.unit)
        return not column or ((values < column.low) | (values > column.high)).mean() < 0.5

    def open(self, meanings: dict[str, float]) -> None:
        """Withdraw the target, and leave the search to choose among these meanings, each given with its evidence."""
        self.target, self.meanings = None, meanings

    def take(self, target: str, unit: Unit | None, *, is_needed: bool) -> None:
        """Settle the target. An optional column that was guessed from its words is also kept under its own header."""
        self.target, self.unit, self.guessed = target, unit or self.unit, target not in self.meanings
        self.also_kept = self.guessed and not is_needed and self.heading.header.name.lower() not in TARGETS

    def repeats(self, other: "Field") -> bool:
        """Whether two columns hold the same numbers, apart from rounding."""
        mine, theirs = self.sample.in_unit(self.unit), other.sample.in_unit(other.unit)
        return self.sample.is_numeric and bool(np.allclose(mine, theirs, rtol=0.01, atol=0, equal_nan=True))

    @property
    def label(self) -> str:
        return self.heading.label

    @property
    def short(self) -> str:
        return short_text(self.label)

    @property
    def address(self) -> str:
        """The name by which an option refers to it: its label, or its column letter if the label is hard to type."""
        return self.label if len(self.label) <= 100 and self.label.isprintable() else self.by_letter

    @property
    def by_letter(self) -> str:
        return f"column {letters(self.heading.index)}"

    def mapped_to(self, target: str) -> Options:
        """The option that says what this column holds."""
        return Options.of(map={self.address: target})


@dataclass
class ColumnPlan:
    fields: list[Field]
    warnings: list[Statement] = dataclasses.field(default_factory=list)
    title_units: frozenset[Unit] = frozenset()
    own: bool = False
    """Whether the file is in the project's own columns, where a blank is taken to be intentional."""
    is_design: bool = False
    chosen_kind: Kind | None = None
    fits_no_kind: bool = False
    """Whether the table fits no kind of member. No question about a single column is then asked."""
    kind_doubt: Doubt | None = None
    table_doubts: list[Doubt] = dataclasses.field(default_factory=list)
    """The doubts that are not about a single column of the file."""
    known: dict[str, Numbers] = dataclasses.field(default_factory=dict)
    """Samples of the sizes that other values are judged against, in stored units."""

    def holding(self, *targets: str) -> list[Field]:
        return [field for field in self.fields if field.target in targets]

    def gives(self, column: str) -> bool:
        """Whether a column is read or proposed, or follows from those that are."""
        targets = {target for field in self.fields for target in field.read_as}
        rules = (rule for rule in self.kind.derivations if rule.target == column and rule.source in targets)
        return column in targets or any(rule.source in INDIRECT_NAMES or set(rule.needs) <= targets for rule in rules)

    @cached_property
    def has_axial_force(self) -> bool:
        """Whether most rows have an axial force under a clear header, so that the members are columns, not beams."""
        fields = [f for f in self.fields if f.target in AXIAL or any(f.by_words.get(n, 0) >= CLEAR for n in AXIAL)]
        return any(2 * (field.sample.numbers > 0).sum() > len(field.sample.numbers) for field in fields)

    @property
    def kind(self) -> Kind:
        return self.chosen_kind or recognise(field.target for field in self.fields if field.target)

    @property
    def doubts(self) -> list[Doubt]:
        field_doubts = () if self.fits_no_kind else (field.doubt for field in self.fields if field.doubt)
        return list(dict.fromkeys([*filter(None, [self.kind_doubt]), *field_doubts, *self.table_doubts]))

    @property
    def foreign_units(self) -> list[str]:
        """The units outside the system of mm and N, such as inches or kgf, that the columns or the title name."""
        used = [field for field in self.fields if field.target]
        # A unit that the values contradict is questioned, and says nothing about the other columns.
        trusted = [field for field in used if field.likely_unit in (None, field.unit) or field.is_possible]
        named = {field.unit for field in trusted if not field.heading.header.own or field.unit_given}
        named |= {unit for field in used for unit in field.sample.written.units} | self.title_units
        return sorted(unit.name for unit in named if unit and unit.name in OTHER_SYSTEMS)
