"""A table of members to design: read, checked, and taken a row at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.design_columns import normalise_word
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import Purpose
from calibrate.statements import Statement

FOR_DESIGN = Purpose(design_columns=("specimen",))
"""When a table is read for design, an empty cell stops only its own row."""

Members: TypeAlias = pd.DataFrame | Path | str | Upload


class CannotCheckError(Exception):
    """One member, or one of its checks, cannot be checked. The others are still checked."""


@dataclass(frozen=True)
class Member:
    """The filled cells of one row, in stored units."""

    cells: Mapping[str, Any]

    @property
    def name(self) -> str:
        return str(self.cells["specimen"])

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def numbers(self, *columns: str) -> list[float]:
        """The values of required columns. An empty cell is never taken as zero."""
        if missing := [column for column in columns if column not in self]:
            raise CannotCheckError(say("It needs a value for {columns}.", columns=", ".join(missing)))
        return [float(self.cells[column]) for column in columns]

    def choice(self, column: str, spellings: Mapping[str, str], absent: str | None = None) -> str:
        """What a cell's word means in `spellings`, ignoring case and separators. `absent` is the default, if any."""
        choices = dict.fromkeys(spellings.values())
        if column not in self:
            if absent is None:
                raise CannotCheckError(say("It needs {column}: {choices}.", column=column, choices=", ".join(choices)))
            return absent
        word = str(self.cells[column])
        known = {_normalised(spelling): meaning for spelling, meaning in spellings.items()}
        if _normalised(word) not in known:
            hint = suggestion(word, choices)
            raise CannotCheckError(say("There is no {column} '{word}'. {hint}", column=column, word=word, hint=hint))
        return known[_normalised(word)]


def _normalised(word: str) -> str:
    """A word without its separators, and without the ".0" of a route such as 3 that was read as a number."""
    return "".join(letter for letter in normalise_word(word).removesuffix(".0") if letter not in " _-‐–−")


def read_members(
    members: Members, options: ReadOptions, columns: Sequence[str], command: str
) -> tuple[pd.DataFrame, list[Statement]]:
    """The checked table and its warnings. `columns` must exist, but an empty cell stops only its own row."""
    if isinstance(members, pd.DataFrame):
        from calibrate.specimens.checks.schema import check  # pandera is slow to import

        checked = check(members, purpose=FOR_DESIGN)
        table, warnings = checked.table, list(checked.warnings)
    else:
        from calibrate.specimens.reading import read

        reading = read(Path(members) if isinstance(members, str) else members, options, purpose=FOR_DESIGN)
        table, warnings = reading.table, list(reading.warnings)
    if missing := [column for column in columns if column not in table]:
        raise InputError(
            say(
                "The table has no {columns}. Add what is missing, or name the column that holds it with "
                "{option_map}. {option_example:{command}} gives a file to start from.",
                columns=", ".join(missing),
                command=command,
            )
        )
    # Without this warning, a mistyped optional column would be silently replaced by its default.
    absent = [name for name in COLUMNS if name not in table]
    for name in table:
        if name not in COLUMNS and (close := get_close_matches(name.lower(), absent, n=1, cutoff=0.8)):
            warnings.append(Statement("column-not-used", name=name, close=close[0]))
    return table.reset_index(drop=True), warnings


def each_member(table: pd.DataFrame) -> list[Member]:
    """Each row as a member, without its empty cells and without the columns that shearcal does not know."""
    known = table[[name for name in table if name in COLUMNS]]
    return [
        Member({name: value for name, value in row.items() if pd.notna(value) and value != ""})
        for row in known.to_dict("records")
    ]
