"""The open questions about a refused file: showing a command that answers them, or asking them one by one.

A `Doubt` is a question that the reader has about a file, such as a column's unit. Each of its answers is a set of
`ReadOptions`. An `Inspection` has the doubts, their likeliest `answers`, and the table (`outcome`) that those give.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
import typer

from calibrate.cli import output
from calibrate.errors import InputError
from calibrate.kinds.core.registry import free_form_kind, get_kind
from calibrate.quoting import option_words, short_list, short_text
from calibrate.reader.base.doubts import PLACEHOLDER, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import TARGETS
from calibrate.specimens.reading import Inspection, inspect_file
from calibrate.views.text.commands import command


def show_columns(columns: pd.DataFrame) -> None:
    """Print which header would be read as which column, and then the headers that the reader does not know."""
    in_file = columns[columns["header"] != ""]
    is_used = in_file["column"].isin([*TARGETS, free_form_kind().test_column])
    used = [f"{short_text(row.header)} → {row.column}" for row in in_file[is_used].itertuples()]
    others = in_file.loc[~is_used, "header"].tolist()
    output.paragraphs(
        [f"Columns: {'; '.join(used)}.", *([f"Other columns: {short_list(others, 8)}."] if others else [])]
    )


def show_command(inspection: Inspection, arguments: Sequence[str]) -> None:
    """Show the command as it was typed, with the most likely answers added."""
    if inspection.answers and inspection.outcome:
        output.tell(inspection.outlook)
        words = [*_without_overruled(arguments, inspection.answers), *option_words(inspection.answers.flags())]
        _print_command(command(*words), inspection.answers)


def show_next_command(file: Path, models: Sequence[str], options: ReadOptions, inspection: Inspection) -> None:
    """After `data check`, show the command to run next: `validate` if the table has test results, or else `predict`.

    No built-in model suits a free-form (custom) table, so without `models` the user is told to write a formula, or to
    check the file again if it is still refused. The answers are written out in place of --accept.
    """
    if inspection.answers is None or not inspection.outcome:
        return
    table, kind = inspection.outcome.table, get_kind(inspection.outcome.kind)
    has_tests = kind.test_column in table and table[kind.test_column].notna().any()
    if kind.is_free_form and not models:
        if inspection.reading:
            output.tell(["Write a formula in these names, and give its .toml file to `validate` or `fit`."])
            return
        words = ["data", "check"]
    else:
        words = ["validate" if has_tests else "predict"]
    flags = replace(options | inspection.answers, accept=False).flags()
    line = command(*words, str(file), model=list(models), **flags)
    _print_command(line, inspection.answers if inspection.doubts else ReadOptions())


def _print_command(line: str, answers: ReadOptions) -> None:
    """Print a command to copy, after a request to check the guessed `answers` in it, if there are any."""
    lead = "Next:" if answers == ReadOptions() else "Check these answers. Then add --accept, or run:"
    if PLACEHOLDER in (*answers.fill.values(), *answers.recode.values()):
        lead = f"Check these answers, and put your own value in place of {PLACEHOLDER}:"
    output.tell([lead])
    output.to_copy(line)


def _without_overruled(arguments: Sequence[str], answers: ReadOptions) -> Iterator[str]:
    """The arguments without those that an answer replaces, since two values for one header would be refused."""
    overruled = {"--map": answers.mapping, "--unit": answers.units, "--fill": answers.fill, "--recode": answers.recode}
    words = iter(arguments)
    for word in words:
        option, equals, value = word.partition("=")
        if option not in overruled:
            yield word
        elif (pair := value if equals else next(words, "")).rpartition("=")[0].strip() not in overruled[option]:
            yield from (option, pair)


def ask(file: Path, options: ReadOptions, purpose: Purpose) -> ReadOptions:
    """Ask each question in turn. The file is read again after each answer, since later questions may depend on it."""
    asked: set[str] = set()
    while True:
        inspection = inspect_file(file, options, purpose=purpose)
        doubt = next((doubt for doubt in inspection.doubts if doubt.question not in asked), None)
        if not doubt or not doubt.answers:
            return options
        if doubt.answers[0].options.skip_faulty:
            output.tell([str(inspection.error)])
        asked.add(doubt.question)
        options |= _prompt_for_answer(doubt)


def _prompt_for_answer(doubt: Doubt) -> ReadOptions:
    """Ask for one of a doubt's numbered answers, and then for any value in it that only the user knows."""
    output.tell(
        ["", doubt.question, *(f"  {n}. {a.words}  {a.typed}" for n, a in enumerate(doubt.answers, 1))], style=""
    )
    number = 0
    try:
        while not 1 <= number <= len(doubt.answers):
            number = typer.prompt(f"Which, 1 to {len(doubt.answers)}", default=1, type=int, err=True)
        chosen = doubt.answers[number - 1].options
        fill, recode = (
            {name: typer.prompt(name, err=True) if text == PLACEHOLDER else text for name, text in given.items()}
            for given in (chosen.fill, chosen.recode)
        )
    except typer.Abort:
        raise InputError("The questions were not all answered, so nothing was stored.") from None
    return replace(chosen, fill=fill, recode=recode)
