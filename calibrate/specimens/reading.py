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
_MAX_ROUNDS = 8


@dataclass(frozen=True)
class Inspection:
    """How a file is read with the options given, and which questions remain."""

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
    """Faults that no answer removes, or that the last doubt offers to skip."""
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
        for number, doubt in enumerate(self.doubts, 1):
            lines.append(f"{number}. {doubt}" if len(self.doubts) > 1 else str(doubt))
        return "\n".join(lines)


class RefusedFileError(InputError):
    """A file that was opened, but cannot be used as it is read."""

    inspection: Inspection

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class RefusedCellsError(FaultsError, RefusedFileError):
    """A file that is refused because of faults in its cells."""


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
    inspection = Inspection(
        first.converted.columns, first.cells, opened.sheets, opened.grid.sheet, first.reading, (), None, None, None
    )
    if first.reading and not looks_ahead:
        return inspection
    latest, doubts, answers, error = first, list[Doubt](), ReadOptions(), first.error
    for _ in range(_MAX_ROUNDS):
        new_doubts = [doubt for doubt in _remaining_doubts(latest) if doubt not in doubts]
        doubts += new_doubts
        if latest.error and (not new_doubts or new_doubts[0].answers[0].options.skip_faulty):
            error = latest.error
        if latest.reading and not new_doubts:
            return replace(inspection, doubts=tuple(doubts), error=error, answers=answers, outcome=latest.reading)
        if not new_doubts or not all(doubt.answers for doubt in new_doubts):
            break
        answers |= _likeliest_answers(new_doubts)
        if answers.sheet and opened.doubts:
            opened = open_source(source, options | answers)
        latest = attempt(opened, _without_placeholders(options | answers), purpose)
    if first.reading:  # its doubts were only warnings, and their answers give no usable table
        return replace(inspection, doubts=first.doubts, answers=ReadOptions(), outcome=first.reading)
    # If a doubt has no answer, the table cannot be used, and only such doubts are reported.
    fatal = [doubt for doubt in doubts if not doubt.answers]
    return replace(inspection, doubts=tuple(fatal or doubts), error=error)


def _first_attempt(opened: OpenedFile, options: ReadOptions, purpose: Purpose) -> Attempt:
    """Read the file. If it is refused, try again without the optional columns that were guessed from their words."""
    with_guesses = attempt(opened, options, purpose)
    if with_guesses.reading or not any(field.also_kept for field in with_guesses.plan.fields):
        return with_guesses
    without_guesses = attempt(opened, options, purpose, dares=False)
    return without_guesses if without_guesses.reading else with_guesses


def _remaining_doubts(tried: Attempt) -> list[Doubt]:
    """The doubts that remain after an attempt. Faults come last, since the answer to a doubt may remove them."""
    doubts = [doubt for doubt in tried.doubts if not doubt.is_hint]
    hints = [doubt for doubt in tried.doubts if doubt.is_hint]
    if not doubts and isinstance(tried.error, FaultsError):
        doubts = remedies(tried, tried.error)
        return [*doubts, *hints] if doubts else []
    # One decimal mark serves every column, so it is asked for once.
    by_answer = {doubt.answers[0].options if doubt.answers else doubt: doubt for doubt in reversed(doubts)}
    return [*reversed(by_answer.values()), *hints]


def _likeliest_answers(doubts: tuple[Doubt, ...] | list[Doubt]) -> ReadOptions:
    answers = ReadOptions()
    for doubt in doubts:
        answers |= doubt.answers[0].options
    return answers


def _without_placeholders(options: ReadOptions) -> ReadOptions:
    """The options for a trial reading, which goes on without any value that only the user can give."""
    return replace(
        options, fill={name: LACKING if text == PLACEHOLDER else text for name, text in options.fill.items()}
    )
