"""Reads a file of specimens as its author saved it, or finds all that must be settled first, in one round."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.reader.base.doubts import PLACEHOLDER, Doubt
from calibrate.reader.base.options import LACKING, ReadOptions, Upload
from calibrate.reader.base.purpose import ANY_USE, Purpose
from calibrate.reader.formats.source import OpenedFile, open_source
from calibrate.specimens.attempt import Attempt, Reading, attempt
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.remedies import remedies

_DEFAULTS = ReadOptions()
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Inspection:
    """How a file is read with the options given, and what is open."""

    columns: pd.DataFrame
    """As in a `Reading`. Each `header` is a key for the options; a `column` not in `map_targets()` is kept unused."""
    cells: pd.DataFrame
    """The first rows as text, under the same headers, indexed by the file's own row numbers."""
    sheets: tuple[str, ...]
    sheet: str | None
    reading: Reading | None
    """None where the file is refused."""
    doubts: tuple[Doubt, ...]
    """Each follows from the likeliest answers to those before it."""
    error: InputError | None
    """Faults that no answer mends, or that the last doubt offers to skip."""
    answers: ReadOptions | None
    """The likeliest answers together. None where the file is refused even with them."""
    outcome: Reading | None
    """The table that those answers give."""

    @property
    def outlook(self) -> list[str]:
        """What the table will still lack with the likeliest answers."""
        return list(map(str, self.outcome.shortfalls)) if self.outcome else []

    @property
    def message(self) -> str:
        lines = [str(self.error)] if self.error else []
        if self.doubts and self.doubts[0].answers:
            lines.append(say("These questions need an answer. The choices are below each, the most likely first."))
        several = len(self.doubts) > 1
        return "\n".join([*lines, *(f"{n}. " * several + str(doubt) for n, doubt in enumerate(self.doubts, 1))])


class RefusedFileError(InputError):
    """A file that was opened, but cannot be used as it is read."""

    inspection: Inspection

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class RefusedCellsError(FaultsError, RefusedFileError):
    """The same, where it is the cells that are at fault."""


def read(source: Path | Upload, options: ReadOptions = _DEFAULTS, *, purpose: Purpose = ANY_USE) -> Reading:
    """Raises `RefusedFileError` with every doubt and fault, and `InputError` for a file that cannot be opened."""
    return accepted(inspect_file(source, options, purpose=purpose, looks_ahead=False))


def accepted(inspection: Inspection) -> Reading:
    if inspection.reading:
        return inspection.reading
    faults = inspection.error
    error: RefusedFileError = RefusedFileError()
    if isinstance(faults, FaultsError):
        error = RefusedCellsError(faults.faults, faults.table, faults.headers)
    error.args, error.inspection = (inspection.message,), inspection
    raise error


def inspect_file(
    source: Path | Upload, options: ReadOptions = _DEFAULTS, *, purpose: Purpose = ANY_USE, looks_ahead: bool = True
) -> Inspection:
    """Raises `InputError` only where the file cannot be opened, or an option cannot be followed.

    Without `looks_ahead`, the answers to doubts that do not block are not tried.
    """
    opened = open_source(source, options)
    first = _first_attempt(opened, options, purpose)
    seen = Inspection(
        first.converted.columns, first.cells, opened.sheets, opened.grid.sheet, first.reading, (), None, None, None
    )
    if first.reading and not looks_ahead:
        return seen
    tried, doubts, answers, error = first, list[Doubt](), ReadOptions(), first.error
    for _ in range(_MOST_ROUNDS):
        new = [doubt for doubt in _open(tried) if doubt not in doubts]
        doubts += new
        if tried.error and (not new or new[0].answers[0].options.skip_faulty):
            error = tried.error
        if tried.reading and not new:
            return replace(seen, doubts=tuple(doubts), error=error, answers=answers, outcome=tried.reading)
        if not new or not all(doubt.answers for doubt in new):
            break
        answers |= _likeliest(new)
        if answers.sheet and opened.doubts:
            opened = open_source(source, options | answers)
        tried = attempt(opened, _without_placeholders(options | answers), purpose)
    if first.reading:  # its doubts were only warnings, and their answers lead nowhere
        return replace(seen, doubts=first.doubts, answers=ReadOptions(), outcome=first.reading)
    # A table that cannot serve is told that alone.
    fatal = [doubt for doubt in doubts if not doubt.answers]
    return replace(seen, doubts=tuple(fatal or doubts), error=error)


def _first_attempt(opened: OpenedFile, options: ReadOptions, purpose: Purpose) -> Attempt:
    """A column that was read only by its words never costs a table that could be used without it."""
    daring = attempt(opened, options, purpose)
    if daring.reading or not any(field.also_kept for field in daring.plan.fields):
        return daring
    careful = attempt(opened, options, purpose, dares=False)
    return careful if careful.reading else daring


def _open(tried: Attempt) -> list[Doubt]:
    """Faults are looked at last, since the answer to a doubt may remove them."""
    doubts = [doubt for doubt in tried.doubts if not doubt.is_hint]
    hints = [doubt for doubt in tried.doubts if doubt.is_hint]
    if not doubts and isinstance(tried.error, FaultsError):
        doubts = remedies(tried, tried.error)
        return [*doubts, *hints] if doubts else []
    # One decimal mark serves every column, so it is asked for once.
    return [*{doubt.answers[0].options if doubt.answers else doubt: doubt for doubt in reversed(doubts)}.values()][
        ::-1
    ] + hints


def _likeliest(doubts: tuple[Doubt, ...] | list[Doubt]) -> ReadOptions:
    answers = ReadOptions()
    for doubt in doubts:
        answers |= doubt.answers[0].options
    return answers


def _without_placeholders(options: ReadOptions) -> ReadOptions:
    """The trial goes on without a value that only the user can give."""
    return replace(
        options, fill={name: LACKING if text == PLACEHOLDER else text for name, text in options.fill.items()}
    )
