"""Stored columns that follow without doubt from others."""

from collections.abc import Iterator

import numpy as np

from calibrate.kinds.core.kind import Derivation
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say, translate
from calibrate.quoting import short_list
from calibrate.reader.base.doubts import Doubt
from calibrate.reader.base.refusal import Refusal
from calibrate.reader.base.targets import INDIRECT_NAMES
from calibrate.reader.matching.candidates import MOST_ANSWERS, leave_unused_answer, supported_candidates
from calibrate.reader.matching.fields import ColumnPlan
from calibrate.reader.matching.lacking import assumed_answer
from calibrate.reader.values.quantities import Quantities
from calibrate.statements import Statement

_TOLERANCE = 0.05
_ROUNDING = {"axial_ratio": 0.006, "a_over_d": 0.06, "a_over_h": 0.06}
"""Half of the last figure to which these are usually printed, and a little more."""


def derive(plan: ColumnPlan, found: Quantities, rows: np.ndarray) -> dict[str, str]:
    """Adds what follows to `found`, and gives the formula of each column that gained values.

    A value that the file gives is never replaced, only compared.
    """
    rules = tuple(rule for rule in plan.kind.derivations if rule.in_design or not plan.is_design)
    formulas = {
        rule.target: rule.formula for rule in _usable_rules(rules, plan, found) if _apply_rule(rule, plan, found, rows)
    }
    if plan.holding("web_stress_mpa") and plan.holding("rho_web") and "fyw_mpa" not in found.values:
        ratio = np.where(found.values["rho_web"] > 0, found.values["rho_web"], np.nan)
        found.values["fyw_mpa"], formulas["fyw_mpa"] = found.values["web_stress_mpa"] / ratio, "(ρw · fyw) / ρw"
    for field in plan.holding(*(INDIRECT_NAMES - {rule.source for rule in rules})):
        field.target, field.quiet = None, False
    return formulas


def _usable_rules(rules: tuple[Derivation, ...], plan: ColumnPlan, quantities: Quantities) -> Iterator[Derivation]:
    """The rules that can be applied, in order, with a doubt raised where a needed one lacks its inputs.

    An indirect source, such as a/d, uses only its first rule that has its inputs; if it is all zero, it needs none.
    """
    used = set()
    for rule in rules:
        if rule.source not in quantities.values or rule.source in used:
            continue
        lacking = [name for name in rule.needs if name not in quantities.values]
        if rule.source not in INDIRECT_NAMES:
            if not (lacking or plan.own or rule.target in quantities.values):
                yield rule
        elif not lacking or not (np.abs(quantities.values[rule.source]) > 0).any():
            used.add(rule.source)
            yield rule
        elif rule.otherwise or any(later.source == rule.source for later in rules[rules.index(rule) + 1 :]):
            continue
        elif rule.target not in quantities.values and not any(doubt.blocks for doubt in plan.doubts):
            _ask_for_missing_inputs(rule, lacking, plan)


def _ask_for_missing_inputs(rule: Derivation, lacking: list[str], plan: ColumnPlan) -> None:
    """Ask for the inputs that a rule lacks, unless its source is also a stored column and can be used directly."""
    if rule.source in known_columns(plan.kind):
        return
    fields = plan.holding(rule.source)
    if not fields:
        return
    field = fields[0]
    question = say(
        "{column} follows from {header} only with {needs}, which the file lacks.",
        column=rule.target,
        header=field.short,
        needs=", ".join(lacking),
    )
    assumed = assumed_answer(*lacking)
    candidates = [c.answer for c in supported_candidates(lacking[0], plan)][:MOST_ANSWERS]
    # To leave out a force or a steel would change every capacity, so that is never the likeliest answer.
    rest = (
        (assumed, leave_unused_answer(field))
        if rule.target in plan.kind.zero_inputs
        else (leave_unused_answer(field), assumed)
    )
    field.doubt = Doubt(question, (*candidates, *rest))


def values_disagree(rule: Derivation, derived: np.ndarray, given: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Where a given value differs from the derived one by more than 5 % plus the rounding of the rule's source."""
    return np.abs(derived - given) > _TOLERANCE * np.abs(given) + _ROUNDING.get(rule.source, 0) * np.abs(scale)


def _apply_rule(rule: Derivation, plan: ColumnPlan, quantities: Quantities, rows: np.ndarray) -> bool:
    """Fill the target's blanks with source × scale, and return whether the target gained anything.

    A row that needs the rule but lacks an input is refused. A given value that disagrees is kept, with a warning.
    """
    blank = np.full(len(rows), np.nan)
    source, given = quantities.values[rule.source], quantities.values.get(rule.target, blank)
    needs = [quantities.values.get(name, blank) for name in rule.needs]
    scale = rule.scale(*needs)
    derived = np.where(source == 0, 0.0, source * scale)
    if rule.otherwise:
        derived[~(np.array([source, *needs]) > 0).all(axis=0)] = np.nan
    derived[np.isinf(derived)] = np.nan
    header = next((field.short for field in plan.holding(rule.source)), rule.source)
    cause = say("It is needed to find {column} from {header}.", column=rule.target, header=header)
    for name, values in zip(rule.needs, needs, strict=True):
        if rule.otherwise or (rule.source in known_columns(plan.kind) and rule.source in INDIRECT_NAMES):
            break  # those rows get the target otherwise, or their source is stored and used directly
        lacking = np.isnan(given) & (np.abs(source) > 0) & (np.isnan(values) | (values == 0))
        quantities.refusals.append(Refusal(name, lacking, cause))
    if (disagrees := values_disagree(rule, derived, given, scale)).any():
        plan.warnings.append(
            Statement("derived-value-differs", column=rule.target, header=header, rows=short_list(rows[disagrees]))
        )
    if rule.otherwise:
        derived = np.where(source > 0, derived, rule.otherwise(*needs))
    gained = rule.target not in quantities.values or bool((np.isnan(given) & ~np.isnan(derived)).any())
    if gained and rule.caution:
        facts = {"column": rule.target, "header": header, "formula": rule.formula}
        plan.warnings.append(Statement("derived-by-assumption", caution=translate(rule.caution), **facts))
    quantities.values[rule.target] = np.where(np.isnan(given), derived, given)
    return gained
