"""Reads a file of specimens as its author saved it, or finds all that must be settled first, in one round."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.quoting import short_text
from calibrate.reader.base.accepting import note_taken
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import ANY_USE, Purpose
from calibrate.reader.formats.source import OpenedFile, open_source
from calibrate.specimens.attempt import Attempt, Reading, attempt
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.remedies import remedies
from calibrate.statements import Statement

_DEFAULTS = ReadOptions()
_MAX_ROUNDS = 8
_SCREEN_LINES = 14
_EXAMPLES = 4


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
    examples: Mapping[str, list[str]] = field(default_factory=dict)
    """A few different cells under each header of that table."""
    is_design: bool = False
    """Whether the file holds members to design, which have no strength and may be of several kinds."""

    @property
    def is_cured(self) -> bool:
        """Whether the likeliest answers remove every fault, so that the faults need not be shown."""
        return bool(self.outcome and self.answers and not self.answers.skip_faulty)

    @property
    def outlook(self) -> list[str]:
        """What the table will still lack with the likeliest answers."""
        return list(map(str, self.outcome.shortfalls)) if self.outcome else []

    @property
    def proposal(self) -> str:
        """The kind and the strength that the likeliest answers give, in a sentence."""
        if not self.outcome or self.is_design:
            return ""
        kind, columns = get_kind(self.outcome.kind), self.outcome.columns
        headers = columns.loc[columns["column"].isin(kind.result_columns) & (columns["header"] != ""), "header"]
        facts = {"kind": translate(kind.name)}
        if headers.empty:
            return say("The likeliest reading has the kind “{kind}”, and no strength.", **facts)
        facts["header"] = short_text(headers.iloc[0])
        return say("The likeliest reading has the kind “{kind}”, with the strength in {header}.", **facts)

    @property
    def message(self) -> str:
        """What is wrong, with as many answers to each doubt as fit on one screen."""
        for most in (None, 3, 2, 1):
            if len(lines := self._doubt_lines(most)) <= _SCREEN_LINES:
                return self._with_lead(lines)
        return self._with_lead([f"{n}. {_in_one_line(doubt)}" for n, doubt in enumerate(self.doubts, 1)])

    @property
    def whole_message(self) -> str:
        return self._with_lead(self._doubt_lines(None))

    def _doubt_lines(self, most_answers: int | None) -> list[str]:
        numbers = [f"{number}. " if len(self.doubts) > 1 else "" for number in range(1, len(self.doubts) + 1)]
        lines = []
        for number, doubt in zip(numbers, self.doubts, strict=True):
            question, *answers = doubt.lines(most_answers)
            lines += [number + question, *answers]
        return lines

    def _with_lead(self, lines: list[str]) -> str:
        """The lines as a message, after any error that the answers leave and a sentence to introduce the questions."""
        lead = [str(self.error)] if self.error and not self.is_cured else []
        if self.doubts and self.doubts[0].answers:
            asked = say("These questions need an answer; the likeliest comes first.")
            lead.append(f"{asked} {self.proposal}".strip())
        return "\n".join([*lead, *lines])


def _in_one_line(doubt: Doubt) -> str:
    """A doubt and its likeliest answer in one line. An answer about a column or the kind needs no question."""
    options = doubt.answers[0].options if doubt.answers else ReadOptions()
    if options.recode:
        return f"{short_text(next(iter(options.recode)).rpartition(':')[0])}: {doubt.answers[0].words}"
    if options.mapping or options.kind:
        return doubt.answers[0].words
    return " ".join([doubt.question, *(f"({answer.words})" for answer in doubt.answers[:1])])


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
    """The inspection's table, or else raise `RefusedFileError`, which carries the inspection and its message."""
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
    """Read a file, then try the likeliest answers round by round, so that all questions can be asked at once.

    Without `looks_ahead`, the answers to doubts that do not block are not tried. Raises `InputError` only where the
    file cannot be opened, or an option cannot be followed.
    """
    opened = open_source(source, options)
    if opened.package:
        options = opened.package.options | options
    if opened.table and options.accept:  # the likeliest table may have been taken, which a profile must record
        note_taken(ReadOptions(pages=opened.table.pages))
    first = _first_attempt(opened, options, purpose)
    inspection = Inspection(
        first.converted.columns, first.cells, opened.sheets, opened.grid.sheet, first.reading, (), None, None, None
    )
    if first.reading and not (looks_ahead or options.accept):
        return inspection
    latest, doubts, error = first, list[Doubt](), first.error
    answers = usable = ReadOptions()
    for _ in range(_MAX_ROUNDS):
        new_doubts = [doubt for doubt in _remaining_doubts(latest) if doubt not in doubts]
        doubts += new_doubts
        if latest.error and (not new_doubts or new_doubts[0].answers[0].options.skip_faulty):
            error = latest.error
        if latest.reading and not new_doubts:
            if options.accept:
                accepted = _with_answers_taken(inspection, latest, latest.reading, usable)
                return replace(accepted, is_design=purpose.is_design)
            examples = {f.label: f.sample.texts[:_EXAMPLES] for f in latest.plan.fields}
            inspection = replace(inspection, doubts=tuple(doubts), error=error, examples=examples)
            return replace(inspection, answers=answers, outcome=latest.reading, is_design=purpose.is_design)
        if not new_doubts or not all(doubt.answers for doubt in new_doubts):
            break
        for doubt in new_doubts:
            answers, usable = answers | doubt.answers[0].options, usable | doubt.answers[0].usable
        if answers.sheet and opened.doubts:
            opened = open_source(source, options | answers)
        latest = attempt(opened, options | usable, purpose)
    if first.reading:  # its doubts were only warnings, and their answers give no usable table
        return replace(inspection, doubts=first.doubts, answers=ReadOptions(), outcome=first.reading)
    # If a doubt has no answer, the table cannot be used, and only such doubts are reported.
    fatal = [doubt for doubt in doubts if not doubt.answers]
    return replace(inspection, doubts=tuple(fatal or doubts), error=error)


def _with_answers_taken(first: Inspection, last: Attempt, reading: Reading, answers: ReadOptions) -> Inspection:
    """The result under the option accept: the last attempt's table, with a warning that lists the answers taken."""
    if answers != ReadOptions():
        listed = Statement("answers-accepted", options=Answer(answers, "").typed)
        reading = replace(reading, warnings=(listed, *reading.warnings))
        note_taken(answers)
    return Inspection(reading.columns, last.cells, first.sheets, reading.sheet, reading, (), None, answers, reading)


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
