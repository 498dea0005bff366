"""What every analysis, study and design returns."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from html import escape
from textwrap import fill
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from calibrate.display import body_html, body_text, figure_of
from calibrate.statements import Statement

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FINDINGS_SHOWN, _WARNINGS_SHOWN = 4, 3
_BACKGROUND_WARNINGS = {
    "annex-d-unconfirmed",
    "many-pairs",
    "no-code-approval",
    "no-in-situ-strength",
    "profile-too-narrow",
    "proposal-form-chosen",
    "published-saw-these-tests",
    "series-caution",
}
"""Warnings about a method or a public dataset. They bear on a result, but a user cannot act on them."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Tables, and what they say in words. A subclass adds one DataFrame field for each table."""

    findings: tuple[Statement, ...] = ()
    """What the numbers show, in sentences computed from them. Each is a `str` that also has a code and values."""
    notes: tuple[str, ...] = ()
    """Which rows were used or left out, and how."""
    warnings: tuple[Statement, ...] = ()
    """Reasons to distrust a number."""
    minor_warnings: tuple[Statement, ...] = ()
    """Those of `warnings` that came with the dataset's import, and cannot move a number of this result."""

    per_specimen: ClassVar[tuple[str, ...]] = ()
    """The tables whose index is each row's position in the data."""
    rows_from: ClassVar[str] = "data"
    """The argument that gives those rows."""
    main_columns: ClassVar[str] = ""
    """The columns of its first table that a notebook shows, with spaces between. By default it shows them all."""

    headline_codes: ClassVar[tuple[str, ...]] = ()
    """The codes of the findings that are its answer. With none, every finding is."""

    @property
    def headline(self) -> tuple[Statement, ...]:
        """The findings that answer the question: the first with each of `headline_codes`. The rest are details."""
        if not self.headline_codes:
            return self.findings
        first = {finding.code: finding for finding in reversed(self.findings) if finding.code in self.headline_codes}
        return tuple(finding for finding in self.findings if first.get(finding.code) is finding)

    @property
    def other_findings(self) -> tuple[Statement, ...]:
        """The findings that are not in the headline."""
        return tuple(finding for finding in self.findings if finding not in self.headline)

    @property
    def pressing_warnings(self) -> tuple[Statement, ...]:
        """The warnings without repeats, and without the minor ones that cannot move this result."""
        return tuple(warning for warning in dict.fromkeys(self.warnings) if warning not in self.minor_warnings)

    @property
    def warnings_to_act_on(self) -> tuple[Statement, ...]:
        return tuple(warning for warning in self.pressing_warnings if warning.code not in _BACKGROUND_WARNINGS)

    def _shown_warnings(self) -> list[Statement]:
        """All that a user can act on, and then the others as far as there is room."""
        ordered = list(dict.fromkeys([*self.warnings_to_act_on, *self.pressing_warnings]))
        return ordered[: max(_WARNINGS_SHOWN, len(self.warnings_to_act_on))]

    def finding(self, *codes: str) -> Statement | None:
        """The first sentence among the findings that has one of these codes."""
        sentences = (part for finding in self.findings for part in finding.parts or (finding,))
        return next((sentence for sentence in sentences if sentence.code in codes), None)

    def __init_subclass__(cls) -> None:
        """`dataclass` would give each subclass a repr with every cell of every table."""
        if "__repr__" not in vars(cls):
            cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        def wrap(sentences: Iterable[str]) -> list[str]:
            return [fill(sentence, 100, subsequent_indent="  ", break_on_hyphens=False) for sentence in sentences]

        warnings = (f"Warning: {warning}" for warning in self._shown_warnings())
        lines = [*wrap(self.headline[:_FINDINGS_SHOWN]), body_text(self), *wrap([*warnings, self._rest()])]
        return "\n".join(filter(None, [type(self).__name__, *lines]))

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        above = [f"<b>{type(self).__name__}</b>", *map(escape, self.headline[:_FINDINGS_SHOWN])]
        below = [f"<b>Warning:</b> {escape(warning)}" for warning in self._shown_warnings()]
        below.append(f"<small>{escape(self._rest())}</small>")
        return "".join([*(f"<p>{line}</p>" for line in above), body_html(self), *(f"<p>{line}</p>" for line in below)])

    def _rest(self) -> str:
        """The last line of the display: how many findings and warnings are not shown, and which tables there are."""
        hidden = {
            "findings": len(self.findings) - len(self.headline[:_FINDINGS_SHOWN]),
            "warnings": len(set(self.warnings)) - len(self._shown_warnings()),
        }
        sentences = [f"{count} more in .{name}." for name, count in hidden.items() if count > 0]
        if sizes := ", ".join(f".{name} ({len(table)})" for name, table in self.tables.items()):
            sentences.append(f"Tables, with their rows: {sizes}.")
        return " ".join(sentences)

    def plot(
        self,
        *,
        width_mm: int | None = None,
        titles: bool = True,
        mark_by: str | None = None,
        against: str | None = None,
        **axes: Any,
    ) -> "Figure":
        """The result's charts as one matplotlib Figure. The options are those of `calibrate.save_figure`."""
        return figure_of(self, width_mm=width_mm, titles=titles, mark_by=mark_by, against=against, axes=axes)

    def with_index(self, index: pd.Index) -> Self:
        """The same result with the row labels of the DataFrame that it came from."""
        tables = {name: table for name, table in self.tables.items() if name in self.per_specimen and len(table)}
        return replace(self, **{name: table.set_axis(index.take(table.index)) for name, table in tables.items()})

    under = with_index  # its name in releases 0.1 and 0.2

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables by name, in the order they are declared."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}


def as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table as values that strict JSON can hold: None for whatever is missing or infinite."""
    present = table.notna() & ~table.select_dtypes("number").isin([np.inf, -np.inf]).reindex(
        columns=table.columns, fill_value=False
    )
    return table.astype(object).where(present, None).to_dict("records")


def to_number(value: float) -> float | str:
    """JSON has no infinity, so a cap that is off and an open bound are written as text."""
    return float(value) if np.isfinite(value) else str(value)
