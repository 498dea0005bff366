"""A column as a possible source of a quantity: how likely it is, in which unit, and how to say so."""

from collections.abc import Iterable
from dataclasses import dataclass

from calibrate.messages import say, translate
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import KEEP, ReadOptions
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.base.units import PERCENT, Unit, units_of
from calibrate.reader.headers import lexicon
from calibrate.reader.headers.vocabulary import key
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.samples import plausibility

SUPPORTED = 0.3
"""The least evidence at which a header counts as pointing to a quantity."""
MOST_ANSWERS = 4
_CLEAR_EVIDENCE = 0.85
# Where a header names no unit, these are as likely as the stored one, or worth trying. The others are not tried.
_USUAL_UNITS = {"%", "GPa"}
_TRIED_UNITS = ("cm", "m", "in", "cm²", "in²", "psi", "ksi", "kgf/cm²", "N", "MN", "kips", "tf", "lbf")
_US_UNITS = {"in", "ft", "in²", "psi", "ksi", "kips", "lbf"}


@dataclass(frozen=True)
class Candidate:
    field: Field
    target: str
    unit: Unit | None
    """The likeliest unit."""
    evidence: float
    """How strongly the header points to the target, from 0 to 1."""
    fit: float
    """How plausible the values are for the target, from 0 to 1."""

    @property
    def score(self) -> float:
        return self.evidence * (0.25 + 0.75 * self.fit) + 0.1 * self.fit

    @property
    def is_supported(self) -> bool:
        return self.evidence >= SUPPORTED and self.fit >= 0.3

    @property
    def is_claimed(self) -> bool:
        """Whether the vocabulary gives the header's symbol this meaning, whatever its other words say."""
        return any(sense.target == self.target for sense in self.field.heading.header.senses)

    @property
    def needs_unit(self) -> bool:
        """Whether its unit is neither named nor the stored one."""
        return self.unit is not None and self.unit not in (self.field.unit, units_of(self.unit.quantity)[0])

    @property
    def answer(self) -> Answer:
        address, units = self.field.address, {}
        if self.unit and self.needs_unit:
            units[address] = self.unit.name
        facts = {"quantity": translate(TARGETS[self.target].label), "header": self.field.short}
        words = say("{quantity}: {header} holds {values}", values=in_words(self.field, self.unit), **facts)
        if self.evidence < SUPPORTED:
            words = say("{answer}; the header does not say so", answer=words)
        return Answer(ReadOptions(mapping={address: self.target}, units=units), words)


def in_words(field: Field, unit: Unit | None) -> str:
    return f"{field.sample} {unit.name}" if unit and unit.name != "fraction" else str(field.sample)


def candidate(field: Field, target: str, plan: ColumnPlan, evidence: float | None = None) -> Candidate:
    """`evidence` is given where the vocabulary already lists this meaning for the header."""
    evidence = header_evidence(field, target) * _notation_factor(target, plan) if evidence is None else evidence
    column = TARGETS[target]
    if not column.numeric:
        return Candidate(field, target, None, evidence, float(field.sample.filled.any()))
    if not field.sample.is_numeric or (field.unit and not field.unit.fits(column.quantity)):
        return Candidate(field, target, field.unit, evidence, 0)
    named = field.unit or (PERCENT if column.quantity == "ratio" and says_percent(field) else None)
    units: list[Unit | None] = (
        [named] if named or not units_of(column.quantity) else [*likely_units(field, target, plan)]
    )
    if evidence < _CLEAR_EVIDENCE and not named:
        # Some unit makes any numbers plausible, so an unclear header is tried only in the file's usual ones.
        units = [unit for unit in units if unit is None or _unit_prior(unit, plan) > 0.5]
    fit = plausibility(field.sample.in_unit(units[0]), target, plan.known)
    if units[0] and not named:
        fit *= _unit_prior(units[0], plan)
    # A column of a few cells is a remark beside the table.
    return Candidate(field, target, units[0], evidence, fit * min(1, 5 * float(field.sample.filled.mean())))


def _notation_factor(target: str, plan: ColumnPlan) -> float:
    """A factor on the evidence. Other symbols in the table may show a national notation that favours this target."""
    company = set(map(key, lexicon.entry(target).company))
    return 1.25 if company and any(key(field.heading.header.name) in company for field in plan.fields) else 1


def says_percent(field: Field) -> bool:
    return "percent" in lexicon.words_of(field.label).ideas


def header_evidence(field: Field, target: str) -> float:
    """The evidence of the whole header, or of one of its rows, as where descriptions follow the symbols."""
    heading = field.heading
    name = " ".join(filter(None, (heading.header.name, heading.header.odd_unit.strip("()[]"))))
    above = heading.names[:-1]
    if target == "v_test_kn" and field.unit and field.unit.quantity == "force" and not above:
        return max(lexicon.evidence(name, target), SUPPORTED * lexicon.may_be_a_shear(name))
    if len(heading.names) < 2:
        return lexicon.evidence(name, target)
    whole = lexicon.evidence(" ".join([*above, name]), target)
    if lexicon.words_of(" ".join(heading.names)).ideas & {"calc", "other"}:
        return whole
    # The symbol above a description is the header; but a heading above a symbol may change its meaning.
    is_described = len(name.split()) > 1 and len(above[-1].split()) == 1
    return max(whole, lexicon.evidence(above[-1], target) if is_described else 0.6 * lexicon.evidence(name, target))


def likely_units(field: Field, target: str, plan: ColumnPlan) -> list[Unit]:
    """The units that a column may be in, the likeliest first."""
    units = units_of(TARGETS[target].quantity)
    tried = [unit for unit in units if unit == units[0] or unit.name in (*_USUAL_UNITS, *_TRIED_UNITS)]

    def likelihood(unit: Unit) -> float:
        return (0.01 + plausibility(field.sample.in_unit(unit), target, plan.known)) * _unit_prior(unit, plan)

    return sorted(tried, key=likelihood, reverse=True)


def _unit_prior(unit: Unit, plan: ColumnPlan) -> float:
    foreign = set(plan.foreign_units)
    if unit.name in _USUAL_UNITS or unit.quantity == "ratio":
        return 1
    if unit.name in foreign or (unit.name in _US_UNITS and foreign & _US_UNITS):
        return 1
    return (0.9 if foreign else 1) if unit == units_of(unit.quantity)[0] else 0.5


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.score, reverse=True)


def leave_unused_answer(field: Field) -> Answer:
    words = say("Leave {header} unused; it holds {values}", header=field.short, values=field.sample)
    return Answer(ReadOptions(mapping={field.address: KEEP}), words)


def ask_meaning(field: Field, plan: ColumnPlan, *targets: str) -> None:
    """Ask what an ambiguous header means. Meanings that are taken, or do not fit the values, are offered last."""
    field.target = None
    choices = [
        candidate(field, target, plan, 0.31 if plan.holding(target) else 0.8 - 0.05 * place)
        for place, target in enumerate(targets)
    ]
    likely = [choice for choice in ranked(choices) if choice.fit >= 0.3 and not plan.holding(choice.target)]
    answers = (
        *(c.answer for c in likely),
        leave_unused_answer(field),
        *(c.answer for c in ranked(choices) if c not in likely),
    )
    question = say("{header} has more than one usual meaning. Say what it holds.", header=field.short)
    field.doubt = Doubt(question, answers, column=likely[0].target if likely else "")


def unit_answers(field: Field, target: str, plan: ColumnPlan) -> tuple[Answer, ...]:
    """Each likely unit, with the values that it gives."""
    units = likely_units(field, target, plan)[:MOST_ANSWERS]
    answers = [Answer(ReadOptions(units={field.address: unit.name}), in_words(field, unit)) for unit in units]
    return tuple(answers) or (Answer(ReadOptions(units={field.address: "-"}), say("It has no unit")),)
