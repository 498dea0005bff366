"""Tables of a kind with symbols of its own: c is a column's side in a table of slabs, and a cover in one of beams."""

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import all_kinds, cached_for_kinds, free_form_kind, known_columns, recognise
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import TARGETS, columns_apart, stands_apart, stem
from calibrate.reader.headers.vocabulary import LETTER_D, OTHER, SPAN_RATIO, group_of, key
from calibrate.reader.headers.words import are_choices
from calibrate.reader.matching.candidates import candidate
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import test_answers, test_candidates
from calibrate.statements import Statement

_SECTIONS = ("width_mm", "diameter_mm")
_LEAST_SIZE = 100
"""mm. A smaller c is a cover."""
_SPANS = ("shear_span_mm", "a_over_d", "a_over_h", SPAN_RATIO)


def settle_kind_apart(plan: ColumnPlan) -> None:
    """Read the headers in the symbols of such a kind, if the table is of one, and otherwise in those of beams."""
    kind = plan.chosen_kind or _shown_by_headers(plan)
    if kind is None or not stands_apart(kind):
        for field in plan.holding(*columns_apart()):
            if not field.mapped:
                field.target, field.trust = next(iter(field.heading.header.senses[1:]), (None, ""))
        return
    plan.chosen_kind = kind
    usable = {*known_columns(kind), *(rule.source for rule in kind.derivations)}
    usable |= {LETTER_D} if "effective_depth_mm" in usable else set()
    for field in plan.fields:
        if field.mapped:
            continue
        if target := _meaning(field, kind):
            field.target, field.trust = target, ""
        elif field.target not in usable:
            field.target = None


def ask_choices(plan: ColumnPlan, options: ReadOptions, purpose: Purpose) -> None:
    """A required column of choices is found by its words, or else asked for."""
    kind = plan.kind
    for column in kind.columns if stands_apart(kind) and not plan.fits_no_kind else ():
        is_needed = column.choices and column.name in set(kind.required) - purpose.unused(kind)
        if not is_needed or plan.holding(column.name) or column.name in options.fill:
            continue
        free = [field for field in plan.fields if not (field.target or field.mapped or field.sample.is_numeric)]
        answers = [candidate(f, column.name, plan).answer for f in free if are_choices(column.name, f.sample.texts)]
        answers.append(Answer(ReadOptions(fill={column.name: PLACEHOLDER}), say("Assume one value for all rows")))
        tests = test_answers(test_candidates(plan))[:1]
        custom = ReadOptions(kind=free_form_kind().name) | (tests[0].options if tests else ReadOptions())
        answers.append(Answer(custom, say("It is another member, with a formula of my own")))
        question = say(
            "{column} ({quantity}) is required, and no header seems to give it. It is one of {choices}.",
            column=column.name,
            quantity=translate(column.label),
            choices=", ".join(column.choices),
        )
        plan.table_doubts.append(Doubt(question, tuple(answers), column=column.name))


def _shown_by_headers(plan: ColumnPlan) -> Kind | None:
    """Its marker and its other essential columns must be there, and the table must be no table of beams or columns."""
    held = {field.target for field in plan.fields if field.target}
    if stands_apart(marked := recognise(held)):
        return marked
    for kind in filter(stands_apart, all_kinds().values()):
        meanings = [_meaning(field, kind) for field in plan.fields]
        others = {field.target for field, meaning in zip(plan.fields, meanings, strict=True) if not meaning}
        found = {*meanings, *others, *(["effective_depth_mm"] if LETTER_D in held else [])}
        follows = {rule.target for rule in kind.derivations if rule.source in meanings}
        is_linear = (held & set(_SECTIONS) and others & set(_SPANS)) or others & {"hoop_spacing_mm", "bar_count"}
        if kind.marker in {*meanings, *follows} and set(kind.essential) - {"fc_mpa"} <= found | follows:
            if not is_linear:
                return kind
            _offer(kind, [f for f, meaning in zip(plan.fields, meanings, strict=True) if meaning == kind.marker], plan)
    return None


def _offer(kind: Kind, markers: list[Field], plan: ColumnPlan) -> None:
    """The table stays one of beams or columns, as it always was, but it may be of this kind."""
    for field in markers[:1]:
        if not field.target and (field.sample.in_unit(field.unit) >= _LEAST_SIZE).mean() > 0.5:
            plan.warnings.append(Statement("may-be-other-kind", header=field.short, kind=kind.name))


def _meaning(field: Field, kind: Kind) -> str | None:
    """By the whole header, or by a symbol that ends it, as in "Length of the specimen lw"."""
    heading, table = field.heading, _headers(kind)
    name = heading.header.name
    if any(group_of(above) == OTHER for above in heading.names[:-1]):
        return None
    last = name.replace(",", " ").split()[-1:]
    symbol = [word for word in last if len(word) <= 4 and "/" not in name and not heading.header.senses]
    for text in (name, *heading.names[:-1], *symbol):
        if (target := table.get(key(text))) and _suits(field, target):
            return target
    return None


def _suits(field: Field, target: str) -> bool:
    column = TARGETS[target]
    is_blank = not field.sample.filled.any()
    return (is_blank or field.sample.is_numeric == column.numeric) and (
        not field.unit or field.unit.fits(column.quantity)
    )


@cached_for_kinds
def _headers(kind: Kind) -> dict[str, str]:
    own = [column for column in kind.columns if column.name in columns_apart()]
    entries = [(text, column.name) for column in own for text in (column.name, stem(column.name), column.label)]
    entries += [(text, name) for name, texts in kind.headers.items() for text in texts]
    return {key(text): name for text, name in entries}
