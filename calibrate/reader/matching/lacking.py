"""The doubts about a column that is needed and was not found."""

from collections.abc import Sequence

from calibrate.kinds.core.registry import free_form_kind
from calibrate.messages import say, translate
from calibrate.quoting import short_list
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.headers import lexicon
from calibrate.reader.matching.candidates import MOST_ANSWERS, SUPPORTED, Candidate, header_evidence, in_words
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.statements import Statement


def lacking_doubt(column: str, first: Candidate | None, others: Sequence[Candidate], plan: ColumnPlan) -> Doubt:
    """The question about a missing column.

    `first` is the best candidate that its header supports. If there is none, the likeliest answer is to go on without
    the column.
    """
    kind = plan.kind
    if column == kind.test_column and not first and (ratios := _test_over_calc_fields(plan)):
        return _only_ratios_doubt(ratios)
    supported = [c for c in others if c.is_supported]
    by_values = [
        c for c in others if not c.is_supported and (c.is_claimed or (c.fit >= 0.8 and not (first or supported)))
    ]
    likely = [c.answer for c in ([first, *supported] if first else [])[:MOST_ANSWERS]]
    unlikely = [c.answer for c in (by_values if first else [*supported, *by_values])][: MOST_ANSWERS - len(likely)]
    without = Answer(ReadOptions(fill={column: LACKING}), say("Go on without it; models that need it give no value"))
    assumed = Answer(ReadOptions(fill={column: PLACEHOLDER}), say("Assume one value for all rows"))
    if column == kind.test_column:
        answers = [*likely, *unlikely]
    elif column in (*kind.essential, *kind.zero_inputs, kind.marker):
        answers = [*likely, assumed, *unlikely] if column == "fc_mpa" else [*likely, *unlikely, assumed]
    elif column == "fyw_mpa":
        answers = [*likely, *_web_yield_answers(plan, without, assumed), *unlikely]
    else:
        answers = [*likely, *_assumed_strength_answers(column, plan), without, assumed, *unlikely]
    facts = {"column": column, "quantity": translate(TARGETS[column].label)}
    if not answers:
        return Doubt(Statement("no-test-values"))
    if first:
        return Doubt(say("Which column gives {column} ({quantity})?", **facts), tuple(answers), column=column)
    question = say("{column} ({quantity}) is required, and no header seems to give it.", **facts)
    return Doubt(question, tuple(answers), column=column)


def _assumed_strength_answers(column: str, plan: ColumnPlan) -> list[Answer]:
    """The answer that assumes a strength, where the column is that strength times a steel ratio in the table."""
    for rule in plan.kind.derivations:
        if (
            rule.target == column
            and len(rule.needs) == 1
            and TARGETS[rule.source].quantity == "ratio"
            and plan.holding(rule.source)
        ):
            return [Answer(ReadOptions(fill={rule.needs[0]: PLACEHOLDER}), say("Assume one value for all rows"))]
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
    tests = test_candidates(plan)
    if (ratios := _test_over_calc_fields(plan)) and not any(_evidence_of_a_test(field) >= SUPPORTED for field in tests):
        return _only_ratios_doubt(ratios)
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


def test_candidates(plan: ColumnPlan) -> list[Field]:
    """The columns of positive numbers, by how likely each is to be the test's result. Many tables end with it."""
    fields = [f for f in plan.fields if f.sample.is_numeric and not lexicon.is_test_over_calc(f.label)]
    fields = [
        f
        for f in fields
        if (f.sample.numbers > 0).mean() > 0.5 and f.target not in ("specimen", "series") and not _holds_codes(f)
    ]

    def likelihood(field: Field) -> float:
        has_unit = field.unit is not None and field.unit.quantity in ("force", "stress")
        is_input = field.target not in (None, "v_test_kn")
        return _evidence_of_a_test(field) + 0.3 * (field is fields[-1]) + 0.1 * has_unit - is_input

    return sorted(fields, key=likelihood, reverse=True)


def test_answers(fields: Sequence[Field]) -> list[Answer]:
    answers = []
    for field in fields[: MOST_ANSWERS - 1]:
        words = say("The strength: {header} holds {values}", header=field.short, values=in_words(field, field.unit))
        if _evidence_of_a_test(field) < SUPPORTED:
            words = say("{answer}; the header does not say so", answer=words)
        answers.append(Answer(ReadOptions(test=field.address), words))
    return answers


def _holds_codes(field: Field) -> bool:
    """Whether a column has only a few whole numbers that repeat often, which are counts or classes."""
    numbers = field.sample.numbers[field.sample.numbers >= 0]
    return bool((numbers % 1 == 0).all()) and 5 * len(set(numbers)) <= len(numbers) and numbers.max() < 30


def _evidence_of_a_test(field: Field) -> float:
    if any(sense.target == "v_test_kn" for sense in field.heading.header.senses):
        return 1
    return max(header_evidence(field, target) for target in ("v_test_kn", "shear_stress_mpa", "total_load_kn"))


def _test_over_calc_fields(plan: ColumnPlan) -> list[Field]:
    return [field for field in plan.fields if field.sample.is_numeric and lexicon.is_test_over_calc(field.label)]


def _only_ratios_doubt(ratios: Sequence[Field]) -> Doubt:
    return Doubt(Statement("only-ratios", headers=short_list([field.label for field in ratios], 3)))
