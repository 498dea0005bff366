"""A column of the file (a field) as a possible source of a quantity (a target): how likely, and in which unit.

Evidence is what the header says, and fit is what the values say; each runs from 0 to 1. The weights are heuristic.
"""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from calibrate.kinds.core.kind import Derivation, Kind
from calibrate.kinds.core.registry import cached_for_kinds, known_columns
from calibrate.messages import say, translate
from calibrate.quoting import short_list
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import KEEP, ReadOptions
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS, has_own_symbols
from calibrate.reader.base.units import PERCENT, US_UNITS, Unit, units_of
from calibrate.reader.headers import lexicon
from calibrate.reader.headers.lexicon import CLEAR
from calibrate.reader.headers.vocabulary import key, senses, targets_in_kind
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.samples import plausibility

# The evidence of a header runs from 0 to 1.
USUAL = 0.9
"""A meaning that the vocabulary gives to a symbol, and that needs no question if no other is open."""
DOUBTFUL = 0.8
"""A meaning that the vocabulary gives to a symbol, but that is always asked."""
SUPPORTED = 0.3
"""The least at which a header counts as pointing to a quantity."""
MOST_ANSWERS = 4
# Where a header names no unit, these are tried beside the stored one.
_TRIED_UNITS = ("%", "GPa", "cm", "m", "in", "cm²", "in²", "psi", "ksi", "kgf/cm²", "N", "MN", "kips", "tf", "lbf")
# What a reading's score, in log odds, loses for supposing a unit that nothing in the file suggests.
_OTHER_UNIT = 2.0
_RHO = re.compile(r"(?i)(roh|pho|ro|r(?!ho))[_ ]?([a-z]{0,3})")


@dataclass(frozen=True)
class Candidate:
    field: Field
    target: str
    unit: Unit | None
    """The likeliest unit."""
    evidence: float
    """How strongly the header points to the target, from 0 to 1."""
    fit: float
    """The share of its values that are usual for the target."""

    @property
    def score(self) -> float:
        """A rank in which the header leads: unusual values cut its evidence to a quarter, and values alone give 0.1."""
        return self.evidence * (0.25 + 0.75 * self.fit) + 0.1 * self.fit

    @property
    def has_header(self) -> bool:
        return self.evidence >= SUPPORTED

    @property
    def needs_unit(self) -> bool:
        """Whether its unit is not the one in which it would be read unasked."""
        return self.unit is not None and self.unit != (self.field.unit or units_of(self.unit.quantity)[0])

    @property
    def answer(self) -> Answer:
        """The answer that maps the column to this target, with the unit if that must be said too."""
        address = self.field.address
        units = {address: self.unit.name} if self.unit and self.needs_unit else {}
        facts = {"quantity": translate(TARGETS[self.target].label), "header": self.field.short}
        words = say("{quantity}: {header} holds {values}", values=in_words(self.field, self.unit), **facts)
        if not self.has_header:
            words = say("{answer}; the header does not say so", answer=words)
        return Answer(ReadOptions(mapping={address: self.target}, units=units), words)


def in_words(field: Field, unit: Unit | None) -> str:
    return f"{field.sample} {unit.name}" if unit and unit.name != "fraction" else str(field.sample)


def evidence_by_words(field: Field) -> dict[str, float]:
    """The evidence for each target from a header's words, read whole and, if it has several rows, by one row."""
    heading = field.heading
    name = " ".join(filter(None, (heading.header.name, heading.header.odd_unit.strip("()[]"))))
    above = heading.names[:-1]
    whole = dict(lexicon.evidence(" ".join([*above, name])))
    if not above and field.unit and field.unit.quantity == "force" and lexicon.may_be_a_shear(name):
        whole["v_test_kn"] = max(whole.get("v_test_kn", 0), SUPPORTED)
    if above and not lexicon.words_of(" ".join(heading.names)).ideas & {"calc", "other"}:
        # The symbol above a description is the header; but a heading above a symbol may change its meaning.
        text, factor = (above[-1], 1) if len(name.split()) > 1 and len(above[-1].split()) == 1 else (name, 0.6)
        for target, strength in lexicon.evidence(text).items():
            whole[target] = max(whole.get(target, 0), factor * strength)
    return whole


def evidence(field: Field, target: str, plan: ColumnPlan) -> float:
    """How strongly a column's header points to a target, in a table of the plan's kind."""
    if target in field.meanings or plan.is_design or (field.meanings and target not in plan.kind.required):
        return field.meanings.get(target, 0)
    strength = max(field.by_words.get(target, 0), _as_rho(field.heading.header.name, plan.kind).get(target, 0))
    # Other symbols in the table may show a national notation that favours this target.
    if strength and (company := set(map(key, lexicon.entry(target).company))):
        strength *= 1.25 if any(key(other.heading.header.name) in company for other in plan.fields) else 1
    if target == "total_load_kn" and plan.has_axial_force:
        return strength / 2  # the lateral load on a column is its shear
    # In a table of columns, an unqualified ratio of main bars counts them all.
    if target in ("rho_tension", "rho_long") and plan.kind.web_column == "rho_web" and strength:
        both = [field.by_words.get(name, 0) for name in ("rho_tension", "rho_long")]
        if min(both) > max(both) - 0.15 and (target == "rho_long") != plan.has_axial_force:
            return 0.25 * strength
    return strength


@cached_for_kinds
def _as_rho(name: str, kind: Kind) -> dict[str, float]:
    """The meanings of a symbol whose ρ is typed as r, ro or the like, which are less certain."""
    if not (typed := _RHO.fullmatch(name)):
        return {}
    symbol, factor = f"rho_{typed[2]}", 0.6 if len(typed[1]) == 1 else 0.8
    listed = targets_in_kind(symbol, kind) or [sense.target for sense in senses(symbol)]
    meanings = {**lexicon.evidence(symbol), **{target: 1 - 0.1 * place for place, target in enumerate(listed)}}
    return {target: factor * strength for target, strength in meanings.items()}


def strangeness(field: Field, target: str, kind: Kind) -> float:
    """How much a column's header speaks against a target.

    It is infinite where values alone must not suggest the target: the header has a known meaning, or the column is half
    empty, or it only numbers or classes the rows.
    """
    header = field.heading.header
    known = {*(sense.target for sense in header.senses), *(name for name, by in field.by_words.items() if by >= CLEAR)}
    # A symbol of beams, such as b, may mean anything in a table of slabs.
    known &= set(known_columns(kind)) if has_own_symbols(kind) and len(header.name) <= 2 else known
    if field.meanings or known or field.sample.filled.mean() <= 0.5 or field.sample.is_counter:
        return math.inf
    return lexicon.strangeness(" ".join(field.heading.names), target)


@cached_for_kinds
def routes(column: str, kind: Kind) -> dict[str, Derivation | None]:
    """The targets that can give a stored column: itself, with no rule, and quantities such as a/d, with their rules."""
    rules: dict[str, Derivation | None] = {column: None}
    for rule in kind.derivations:
        if rule.target == column and rule.source in INDIRECT_NAMES:
            rules.setdefault(rule.source, rule)
    return rules


def candidate(field: Field, target: str, plan: ColumnPlan) -> Candidate:
    """Judge a column as one target: its header's evidence, its likeliest unit, and how usual its values then are."""
    strength, column = evidence(field, target, plan), TARGETS[target]
    if not column.numeric:
        return Candidate(field, target, None, strength, float(field.sample.filled.any()))
    if not field.sample.is_numeric or (field.unit and not field.unit.fits(column.quantity)):
        return Candidate(field, target, field.unit, strength, 0)
    if not (unit := named_unit(field, target)) or (field.likely_unit and field.likely_unit.fits(column.quantity)):
        # Some unit makes any numbers plausible, so an unclear header is tried only in the file's usual ones.
        units = likely_units(field, target, plan)
        unit = next((u for u in units if strength >= DOUBTFUL or unit_cost(u, plan) < _OTHER_UNIT or unit), None)
    fit = plausibility(field.sample.in_unit(unit), target, plan.known)
    # A column of a few cells is a remark beside the table, unless most members may lack the quantity.
    share = 1 if column.zero else min(1, 5 * float(field.sample.filled.mean()))
    return Candidate(field, target, unit, strength, fit * share)


def supported_candidates(column: str, plan: ColumnPlan) -> list[Candidate]:
    """The unassigned fields whose headers point to `column`, or to a quantity that gives it, the best first."""
    candidates = [
        candidate(field, target, plan)
        for field in plan.fields
        if field.is_free
        for target in routes(column, plan.kind)
        if evidence(field, target, plan) >= SUPPORTED
    ]
    return ranked(c for c in candidates if c.fit >= 0.3 or c.field.meanings.get(c.target, 0) >= USUAL)


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.score, reverse=True)


def named_unit(field: Field, target: str) -> Unit | None:
    says_percent = TARGETS[target].quantity == "ratio" and "percent" in lexicon.words_of(field.label).ideas
    return field.unit or (PERCENT if says_percent else None)


@cached_for_kinds
def tried_units(target: str) -> list[Unit]:
    units = units_of(TARGETS[target].quantity)
    return [unit for unit in units if unit == units[0] or unit.name in _TRIED_UNITS]


def unit_cost(unit: Unit | None, plan: ColumnPlan, assumed: Collection[Unit] = ()) -> float:
    """What a reading's score loses for supposing a unit that the header does not name.

    Per cent, GPa, and a system that the file uses elsewhere are free. A unit foreign to the file costs, and so does a
    second unit for a quantity that has one among those `assumed` already. The stored unit costs half among US units.
    """
    if unit is None or unit.quantity == "ratio" or unit.name == "GPa" or unit in assumed:
        return 0
    used = {*plan.foreign_units, *(other.name for other in assumed)}
    is_mixed = any(other.quantity == unit.quantity for other in assumed)
    if unit.name in used or (unit.name in US_UNITS and used & US_UNITS):
        return _OTHER_UNIT * is_mixed
    is_stored = unit == units_of(unit.quantity)[0]
    return _OTHER_UNIT * (is_mixed + (0.5 * bool(used & US_UNITS) if is_stored else 1))


def likely_units(field: Field, target: str, plan: ColumnPlan) -> list[Unit]:
    """The units that a column may be in, the likeliest first."""

    def likelihood(unit: Unit) -> tuple[bool, float]:
        fit = plausibility(field.sample.in_unit(unit), target, plan.known)
        return unit == field.likely_unit, (0.01 + fit) / (1 + unit_cost(unit, plan) / 2)

    return sorted(tried_units(target), key=likelihood, reverse=True)


def is_usual_as_stored(pick: Candidate, plan: ColumnPlan) -> bool:
    """Whether a main column with no unit is plausible in the stored unit, which is then kept even for odd tests."""
    if not pick.field.likely_unit or named_unit(pick.field, pick.target) or plan.foreign_units:
        return False
    return plausibility(pick.field.sample.in_unit(None), pick.target, {}) >= 0.8


def is_unit_sure(pick: Candidate, plan: ColumnPlan, *, is_needed: bool) -> bool:
    """Whether a column's unit is named, is the stored one, or is the only plausible one for an optional column."""
    if not pick.needs_unit or pick.unit == named_unit(pick.field, pick.target):
        return True
    fits = [plausibility(pick.field.sample.in_unit(unit), pick.target, plan.known) for unit in tried_units(pick.target)]
    return not (is_needed or pick.field.unit) and sum(fit > 0.3 for fit in fits) == 1


def leave_unused_answer(field: Field) -> Answer:
    words = say("Leave {header} unused; it holds {values}", header=field.short, values=field.sample)
    return Answer(ReadOptions(mapping={field.address: KEEP}), words)


def ask_meaning(field: Field, plan: ColumnPlan, *targets: str, is_used: bool = True) -> None:
    """Ask what an ambiguous header means. The first target is the likeliest, if the column is used at all."""
    field.target, field.proposed_target = None, targets[0] if is_used else None
    answers = [candidate(field, target, plan).answer for target in targets]
    answers.insert(len(answers) if is_used else 0, leave_unused_answer(field))
    question = say("{header} has more than one usual meaning. Say what it holds.", header=field.short)
    field.doubt = Doubt(question, tuple(answers), column=field.proposed_target or "")


def ask_which_column(equals: list[Field], target: str, plan: ColumnPlan) -> Doubt:
    question = say(
        "Several columns seem to hold {column}: {headers}. Say which does.",
        column=target,
        headers=short_list([field.label for field in equals]),
    )
    answers = []
    for choice in ranked(candidate(field, target, plan) for field in equals):
        unmapped = {field.address: KEEP for field in equals if field.mapped and field is not choice.field}
        answers.append(Answer(choice.answer.options | ReadOptions(mapping=unmapped), choice.answer.words))
    return Doubt(question, tuple(answers), column=target)


def unit_answers(field: Field, target: str, plan: ColumnPlan) -> tuple[Answer, ...]:
    """Each likely unit, with the values that it gives."""
    units = likely_units(field, target, plan)[:MOST_ANSWERS]
    answers = [Answer(ReadOptions(units={field.address: unit.name}), in_words(field, unit)) for unit in units]
    return tuple(answers) or (Answer(ReadOptions(units={field.address: "-"}), say("It has no unit")),)
