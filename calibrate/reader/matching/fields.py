"""What has been decided about each column of a file, and what remains to be said or settled."""

import dataclasses
from dataclasses import dataclass

from calibrate.arrays import Numbers
from calibrate.front_end import Options
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import recognise
from calibrate.quoting import short_text
from calibrate.reader.base.doubts import Doubt
from calibrate.reader.base.grid import letters
from calibrate.reader.base.units import Unit
from calibrate.reader.headers.layout import Heading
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
    table_doubts: list[Doubt] = dataclasses.field(default_factory=list)
    """The doubts that are not about a single column of the file."""
    known: dict[str, Numbers] = dataclasses.field(default_factory=dict)
    """Samples of the sizes that other values are judged against, in stored units."""

    def holding(self, *targets: str) -> list[Field]:
        return [field for field in self.fields if field.target in targets]

    @property
    def kind(self) -> Kind:
        return self.chosen_kind or recognise(field.target for field in self.fields if field.target)

    @property
    def doubts(self) -> list[Doubt]:
        field_doubts = () if self.fits_no_kind else (field.doubt for field in self.fields if field.doubt)
        return list(dict.fromkeys([*field_doubts, *self.table_doubts]))

    @property
    def foreign_units(self) -> list[str]:
        """The units of other systems than mm and N that the quantities or the title name."""
        used = [field for field in self.fields if field.target]
        named = {field.unit for field in used if not field.heading.header.own or field.unit_given}
        named |= {unit for field in used for unit in field.sample.written.units} | self.title_units
        return sorted(unit.name for unit in named if unit and unit.name in OTHER_SYSTEMS)
