"""What a user can tell the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

KEEP = "keep"
"""The target of `--map` that keeps a column as it is, with no warning."""
LACKING = "none"
"""The value of `--fill` that goes on without a column. Models that need it then give no value."""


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
    """The file that those two came from, for showing a command."""

    def __hash__(self) -> int:
        return hash(tuple(frozenset(v.items()) if isinstance(v, Mapping) else v for v in vars(self).values()))

    def __or__(self, later: "ReadOptions") -> Self:
        """These options with later ones added, which win."""
        changes: dict[str, Any] = {}
        for name in (option.name for option in fields(self)):
            mine, theirs = getattr(self, name), getattr(later, name)
            changes[name] = {**mine, **theirs} if isinstance(mine, Mapping) else theirs or mine
        return replace(self, **changes)

    @property
    def headers(self) -> dict[str, str]:
        """Every header that is given a meaning."""
        return {**self.usual_mapping, **self.mapping, **({self.test: ""} if self.test else {})}

    def flags(self) -> dict[str, Any]:
        """As the options of a command, by their names."""
        return {
            **{"sheet": self.sheet, "encoding": self.encoding, "decimal": self.decimal},
            **{"kind": self.kind, "test": self.test, "map": dict(self.mapping), "unit": dict(self.units)},
            **{"fill": dict(self.fill), "skip_faulty": self.skip_faulty, "profile": self.profile},
        }


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory."""

    name: str
    content: bytes = field(repr=False)
