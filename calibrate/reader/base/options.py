"""What a user can tell the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

KEEP = "keep"
"""The target of the option map that keeps a column as it is, with no warning."""
STANDARD_INPUT = "-"
"""In place of a file's path, this reads text that is piped or pasted in."""
LACKING = "none"
"""The value of the option fill that means to go on without a column. Models that need the column give no value."""


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class ReadOptions:
    """The options that say how to read a file. `mapping` and `units` are keyed by header, and `fill` by column."""

    sheet: str | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    fill: Mapping[str, str] = field(default_factory=dict)
    kind: str | None = None
    test: str | None = None
    """The header of the test's result."""
    skip_faulty: bool = False
    usual_mapping: Mapping[str, str] = field(default_factory=dict)
    """From a profile: as `mapping`, but a file need not have these headers."""
    usual_units: Mapping[str, str] = field(default_factory=dict)
    profile: str | None = None
    """The file that `usual_mapping` and `usual_units` came from. It is named when a command is shown."""
    recode: Mapping[str, str] = field(default_factory=dict)
    """The word to read in place of a code. Each key is a header and a code, as in "Shape:1"."""
    usual_recode: Mapping[str, str] = field(default_factory=dict)
    accept: bool = False
    """Whether to take the likeliest answer to every doubt."""
    pages: str | None = None
    """The pages of a PDF that hold the table, as in "3-5". "3:2" is the second table on page 3."""
    join: str | Upload | None = None
    """The file of a second table, whose columns are added by the specimens' names."""
    join_pages: str | None = None
    """The pages of that table. Without `join`, they are in the same PDF."""
    cells: Mapping[str, str] = field(default_factory=dict)
    """The text to read in place of a cell's. Each key is a specimen or a row, and a header: "S1:fc", "row 12:fc"."""

    def __hash__(self) -> int:
        return hash(tuple(frozenset(v.items()) if isinstance(v, Mapping) else v for v in vars(self).values()))

    def __or__(self, later: "ReadOptions") -> Self:
        """These options combined with later ones. Where both give a value, the later one is used."""
        changes: dict[str, Any] = {}
        for name in (option.name for option in fields(self)):
            old, new = getattr(self, name), getattr(later, name)
            changes[name] = {**old, **new} if isinstance(old, Mapping) else new or old
        return replace(self, **changes)

    @property
    def headers(self) -> dict[str, str]:
        """The headers that the options name, each with its target. They count as known when headers are sought."""
        return {**self.usual_mapping, **self.mapping, **({self.test: ""} if self.test else {})}

    @property
    def join_name(self) -> str | None:
        return self.join.name if isinstance(self.join, Upload) else self.join

    def flags(self) -> dict[str, Any]:
        """The options by the names that a command gives them."""
        return {
            **{"pages": self.pages, "join": self.join_name, "join_pages": self.join_pages, "cell": dict(self.cells)},
            **{"sheet": self.sheet, "encoding": self.encoding, "decimal": self.decimal},
            **{"kind": self.kind, "test": self.test, "map": dict(self.mapping), "unit": dict(self.units)},
            **{"recode": dict(self.recode), "fill": dict(self.fill), "skip_faulty": self.skip_faulty},
            **{"profile": self.profile, "accept": self.accept},
        }
