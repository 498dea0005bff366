"""Tables of a kind with symbols of its own: c is a column's side in a table of slabs, and a cover in one of beams."""

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import all_kinds, cached_for_kinds, free_form_kind, known_columns, recognise
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import TARGETS, has_own_symbols, kind_specific_columns, stem
from calibrate.reader.headers.vocabulary import LETTER_D, OTHER, SPAN_RATIO, group_of, key
from calibrate.reader.headers.words import are_choices
from calibrate.reader.matching.candidates import candidate
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import test_answers, test_candidates
from calibrate.statements import Statement

_SECTIONS = ("width_mm", "diameter_mm")
_MIN_COLUMN_SIDE = 100
"""The least side of a column, in mm. A smaller c is a cover."""
_SPANS = ("shear_span_mm", "a_over_d", "a_over_h", SPAN_RATIO)


def settle_kind_with_own_symbols(plan: ColumnPlan) -> None:
    """Read the headers in the symbols of such a kind, if the table is of one, and otherwise in those of beams."""
    kind = plan.chosen_kind or _kind_from_headers(plan)
    if kind is None or not has_own_symbols(kind):
        for field in plan.holding(*kind_specific_columns()):
            if not field.mapped:
                field.target, field.trust = next(iter(field.heading.header.senses[1:]), (None, ""))
        return
    plan.chosen_kind = kind
    usable = {*known_columns(kind), *(rule.source for rule in kind.derivations)}
    usable |= {LETTER_D} if "effective_depth_mm" in usable else set()
    for field in plan.fields:
        if field.mapped:
            continue
        if target := _target_in_kind(field, kind):
            field.target, field.trust = target, ""
        elif field.target not in usable:
            field.target = None


def ask_choices(plan: ColumnPlan, options: ReadOptions, purpose: Purpose) -> None:
    """A required column of choices is found by its words, or else asked for."""
    kind = plan.kind
    for column in kind.columns if has_own_symbols(kind) and not plan.fits_no_kind else ():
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


def _kind_from_headers(plan: ColumnPlan) -> Kind | None:
    """The kind with symbols of its own that the headers show, if any.

    The table must have that kind's marker and its other essential columns, and must not be one of beams or columns.
    """
    targets = {field.target for field in plan.fields if field.target}
    if has_own_symbols(marked := recognise(targets)):
        return marked
    for kind in filter(has_own_symbols, all_kinds().values()):
        meanings = [_target_in_kind(field, kind) for field in plan.fields]
        others = {field.target for field, meaning in zip(plan.fields, meanings, strict=True) if not meaning}
        present = {*meanings, *others, *(["effective_depth_mm"] if LETTER_D in targets else [])}
        derivable = {rule.target for rule in kind.derivations if rule.source in meanings}
        is_beam_or_column = (targets & set(_SECTIONS) and others & set(_SPANS)) or others & {
            "hoop_spacing_mm",
            "bar_count",
        }
        if kind.marker in {*meanings, *derivable} and set(kind.essential) - {"fc_mpa"} <= present | derivable:
            if not is_beam_or_column:
                return kind
            _warn_of_other_kind(
                kind, [f for f, meaning in zip(plan.fields, meanings, strict=True) if meaning == kind.marker], plan
            )
    return None


def _warn_of_other_kind(kind: Kind, markers: list[Field], plan: ColumnPlan) -> None:
    """Warn that the table may be of this kind. It is still read as one of beams or columns, as it always was."""
    for field in markers[:1]:
        if not field.target and (field.sample.in_unit(field.unit) >= _MIN_COLUMN_SIDE).mean() > 0.5:
            plan.warnings.append(Statement("may-be-other-kind", header=field.short, kind=kind.name))


def _target_in_kind(field: Field, kind: Kind) -> str | None:
    """A column's target, by its whole header or by a symbol that ends it, as in "Length of the specimen lw"."""
    heading, table = field.heading, _targets_by_header(kind)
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
def _targets_by_header(kind: Kind) -> dict[str, str]:
    columns = [column for column in kind.columns if column.name in kind_specific_columns()]
    entries = [(text, column.name) for column in columns for text in (column.name, stem(column.name), column.label)]
    entries += [(text, name) for name, texts in kind.headers.items() for text in texts]
    return {key(text): name for text, name in entries}
