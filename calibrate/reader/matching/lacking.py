"""The doubts about a column that is needed and was not found."""

import re
from collections.abc import Sequence

from calibrate.kinds.core.registry import free_form_kind
from calibrate.messages import say, translate
from calibrate.quoting import short_list
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.headers import lexicon
from calibrate.reader.headers.lexicon import CLEAR
from calibrate.reader.matching.candidates import (
    MOST_ANSWERS,
    SUPPORTED,
    Candidate,
    candidate,
    in_words,
    leave_unused_answer,
)
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.statements import Statement


def lacking_doubt(column: str, first: Candidate | None, others: Sequence[Candidate], plan: ColumnPlan) -> Doubt:
    """The question about a missing column, with its answers in order of likelihood.

    `first` is its source in the best reading, if any, and `others` are further candidates. Going on without the column
    is not offered for the test's result, an essential column, or an input that would then count as zero.
    """
    kind = plan.kind
    if column == kind.test_column and not first and (ratios := _test_over_calc_fields(plan)):
        return _only_ratios_doubt(ratios)
    supported, by_values = [c for c in others if c.has_header], [c for c in others if not c.has_header]
    likely = [c.answer for c in ([first, *supported] if first else [])[:MOST_ANSWERS]]
    unlikely = [c.answer for c in (by_values if first else others)][: MOST_ANSWERS - len(likely)]
    if first and first.target in first.field.meanings:
        other_meanings = (target for target in first.field.meanings if target != first.target)
        likely += [candidate(first.field, target, plan).answer for target in other_meanings]
        if column not in (*kind.required, kind.test_column):
            return Doubt(_which_column(column), (*likely, leave_unused_answer(first.field)), column=column)
    without, assumed = without_answer(column), assumed_answer(column)
    if column == kind.test_column:
        answers = [*likely, *unlikely]
    elif column in (*kind.essential, *kind.zero_inputs, kind.marker):
        answers = [*likely, assumed, *unlikely] if column == "fc_mpa" else [*likely, *unlikely, assumed]
    elif column == "fyw_mpa":
        answers = [*likely, *_web_yield_answers(plan, without, assumed), *unlikely]
    else:
        answers = [*likely, *_assumed_strength_answers(column, plan), without, assumed, *unlikely]
    if not answers:
        return Doubt(Statement("no-test-values"))
    if first:
        return Doubt(_which_column(column), tuple(answers), column=column)
    facts = {"column": column, "quantity": translate(TARGETS[column].label)}
    question = say("{column} ({quantity}) is required, and no header seems to give it.", **facts)
    return Doubt(question, tuple(answers), column=column)


def without_answer(column: str) -> Answer:
    return Answer(ReadOptions(fill={column: LACKING}), say("Go on without it; models that need it give no value"))


def assumed_answer(*columns: str) -> Answer:
    return Answer(ReadOptions(fill=dict.fromkeys(columns, PLACEHOLDER)), say("Assume one value for all rows"))


def _which_column(column: str) -> str:
    return say("Which column gives {column} ({quantity})?", column=column, quantity=translate(TARGETS[column].label))


def _assumed_strength_answers(column: str, plan: ColumnPlan) -> list[Answer]:
    """The answer that assumes a strength, where the column is that strength times a steel ratio in the table."""
    for rule in plan.kind.derivations:
        if (
            rule.target == column
            and len(rule.needs) == 1
            and TARGETS[rule.source].quantity == "ratio"
            and plan.holding(rule.source)
        ):
            return [assumed_answer(rule.needs[0])]
    return []


def _web_yield_answers(plan: ColumnPlan, without: Answer, assumed: Answer) -> list[Answer]:
    """The answers for a missing fyw. Going on without it comes first only if most tests have no web steel."""
    answers = [assumed]
    if plan.holding("fy_mpa"):
        answers.insert(0, Answer(ReadOptions(fill={"fyw_mpa": "fy_mpa"}), say("Assume that of the main bars")))
    steel = plan.holding(plan.kind.web_column, "web_area_mm2", "web_area_per_spacing")
    is_common = any((field.sample.numbers > 0).mean() > 0.5 for field in steel)
    return [*answers, without] if is_common else [without, *answers]


def other_kind_doubt(plan: ColumnPlan, lacking: Sequence[str]) -> Doubt:
    """The question for a table that fits no kind: read it as custom, with one of its columns as the strength?"""
    tests = test_candidates(plan)
    if (ratios := _test_over_calc_fields(plan)) and not any(_evidence_of_a_test(field) >= SUPPORTED for field in tests):
        return _only_ratios_doubt(ratios)
    if not tests:
        return Doubt(Statement("no-strength"))
    question = say(
        "The table fits no kind of member: as {kind}, it lacks the required {columns}. The unused headers are "
        "{headers}. As the kind custom, any table can be used with a formula of your own.",
        kind=translate(plan.kind.name),
        columns=", ".join(lacking),
        headers=short_list([field.label for field in plan.fields if not field.target and field.heading.parts], 12)
        or "–",
    )
    free_form = free_form_kind().name
    answers = [Answer(ReadOptions(kind=free_form) | answer.options, answer.words) for answer in test_answers(tests)]
    words = say("It is of that kind; let me choose each column, which {option_map} can also name")
    return Doubt(question, (*answers, Answer(ReadOptions(kind=plan.kind.name), words)))


def other_member_answer(plan: ColumnPlan) -> Answer:
    test = next((field.address for field in test_candidates(plan)), None)
    words = say("It is another member, with a formula of my own")
    return Answer(ReadOptions(kind=free_form_kind().name, test=test), words)


def test_candidates(plan: ColumnPlan) -> list[Field]:
    """The columns that may hold the measured strength, the likeliest first. The last gains, as many tables end so."""

    def may_be_strength(field: Field) -> bool:
        is_positive = field.sample.is_numeric and (field.sample.numbers > 0).mean() > 0.5
        is_label = field.target in ("specimen", "series") or field.sample.is_counter
        if not is_positive or is_label or lexicon.is_test_over_calc(field.label):
            return False
        quantity = field.unit.quantity if field.unit else ""
        if _evidence_of_a_test(field) >= SUPPORTED:
            return quantity in ("force", "stress", "")
        if max(field.by_words.values(), default=0) >= CLEAR or re.search("[/*·×]", field.heading.header.name):
            return False
        return quantity == "force" or not (field.heading.header.senses or quantity in ("length", "area"))

    fields = list(filter(may_be_strength, plan.fields))

    def likelihood(field: Field) -> float:
        by_unit = {"force": 0.5, "stress": 0.1, "": 0}.get(field.unit.quantity if field.unit else "", -0.2)
        is_calculated = "calc" in lexicon.words_of(field.label).ideas
        is_input = bool(field.heading.header.senses) and _evidence_of_a_test(field) < 1
        return _evidence_of_a_test(field) + 0.3 * (field is fields[-1]) + by_unit - is_calculated - 0.4 * is_input

    return sorted(fields, key=likelihood, reverse=True)


def test_answers(fields: Sequence[Field]) -> list[Answer]:
    answers = []
    for field in fields[: MOST_ANSWERS - 1]:
        words = say("The strength: {header} holds {values}", header=field.short, values=in_words(field, field.unit))
        if _evidence_of_a_test(field) < SUPPORTED:
            words = say("{answer}; the header does not say so", answer=words)
        answers.append(Answer(ReadOptions(test=field.address), words))
    return answers


def _evidence_of_a_test(field: Field) -> float:
    """From 0 to 1, how strongly a header points to the measured strength, as a shear, a stress or a total load."""
    if any(sense.target == "v_test_kn" for sense in field.heading.header.senses):
        return 1
    return max(field.by_words.get(target, 0) for target in ("v_test_kn", "shear_stress_mpa", "total_load_kn"))


def _test_over_calc_fields(plan: ColumnPlan) -> list[Field]:
    return [field for field in plan.fields if field.sample.is_numeric and lexicon.is_test_over_calc(field.label)]


def _only_ratios_doubt(ratios: Sequence[Field]) -> Doubt:
    return Doubt(Statement("only-ratios", headers=short_list([field.label for field in ratios], 3)))
