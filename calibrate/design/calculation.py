"""The calculation of a design, member by member, as a calculation sheet shows it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from calibrate.arrays import Array
from calibrate.messages import say, translate
from calibrate.models.core.model import STANDINGS, Model
from calibrate.models.core.notation import SymbolNode, parse_line
from calibrate.models.core.working import Worked, filled_in, number
from calibrate.quoting import short_list
from calibrate.statements import Statement

PASS, FAIL, NOT_CHECKED = "pass", "fail", "not checked"


@dataclass(frozen=True, kw_only=True)
class Step:
    """One check or stage of a design."""

    title: str
    lines: tuple[str, ...] = ()
    """Formulas: the symbols, then the numbers, then the result."""
    model: Model | None = None
    verdict: str = ""
    remarks: tuple[str, ...] = ()
    """What was assumed, and what follows from the numbers."""
    flags: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """One member's inputs, steps and verdict."""

    specimen: str
    inputs: Mapping[str, Any]
    steps: tuple[Step, ...]
    verdict: str
    conclusion: str


def worked_line(line: str, values: Mapping[str, float], unit: str = "") -> str:
    """A line of a calculation sheet: the formula, the same with its numbers put in, and the result.

    `line` is `symbol = expression`, with the symbols in braces. `values` has the result too: nothing is computed here.
    """
    symbol, expression = parse_line(line)
    numbers = filled_in(expression, values.__getitem__, 5)
    return Worked.of((SymbolNode(symbol), expression, numbers, number(values[symbol], 5)), unit)


def applicable_conditions(conditions: Mapping[str, Array], row: int = 0) -> list[str]:
    """The branches, flags or reasons of a model that apply to one row, in the current language."""
    return [translate(text) for text, where in conditions.items() if where.flat[row]]


def overall_verdict(verdicts: Iterable[str]) -> str:
    """A member passes only if every check was made and passed."""
    distinct = set(verdicts)
    return FAIL if FAIL in distinct else PASS if distinct == {PASS} else NOT_CHECKED


def flag_warnings(calculations: Sequence[Calculation]) -> list[Statement]:
    """One warning for each flag, with the members that have it."""
    members: dict[str, dict[str, None]] = {}
    for calculation in calculations:
        for flag in (flag for step in calculation.steps for flag in step.flags):
            members.setdefault(flag, {})[calculation.specimen] = None
    return [Statement("design-flag", members=short_list(list(names)), flag=flag) for flag, names in members.items()]


def models_used(calculations: Sequence[Calculation]) -> list[Model]:
    return list({step.model.name: step.model for calc in calculations for step in calc.steps if step.model}.values())


def verification_notes(models: Sequence[Model]) -> list[str]:
    """One sentence for each level of verification (a model's `standing`), with the models that have it."""
    return [
        say(
            "Verification of {models}: {standing}. {meaning}",
            models=names,
            standing=translate(standing),
            meaning=translate(meaning),
        )
        for standing, meaning in STANDINGS.items()
        if (names := ", ".join(model.name for model in models if model.standing == standing))
    ]


def findings(calculations: Sequence[Calculation]) -> tuple[Statement, ...]:
    """How many members pass, and why each of the others does not."""
    verdicts = [calculation.verdict for calculation in calculations]
    count = Statement(
        "design-verdicts",
        passed=verdicts.count(PASS),
        total=len(verdicts),
        failed=verdicts.count(FAIL),
        unchecked=verdicts.count(NOT_CHECKED),
    )
    not_passed = (member for member in calculations if member.verdict != PASS)
    return count, *(
        Statement("member-not-passed", member=member.specimen, conclusion=member.conclusion) for member in not_passed
    )
