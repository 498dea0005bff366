"""The columns of words: the specimens' names, the series, the failure modes and a kind's own choices."""

import re

from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say, translate
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import has_own_symbols
from calibrate.reader.headers.vocabulary import key, targets_in_kind
from calibrate.reader.headers.words import choice_of, code_key, likely_choice
from calibrate.reader.matching.candidates import CLEAR, MOST_ANSWERS, candidate, ranked
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import other_member_answer

_MOST_CODES = 12
_LEGEND = re.compile(r"(\w+) ?[=:] ?(\w+)")


def guess_labels(plan: ColumnPlan) -> None:
    for target in ("specimen", "failure_mode", "series"):
        fields = [field for field in plan.fields if field.is_free]
        fields += plan.holding("reference") if target == "series" else []
        fields = [field for field in fields if field.by_words.get(target, 0) >= 0.5 and _may_hold(field, target)]
        candidates = ranked(candidate(field, target, plan) for field in fields)
        if plan.holding(target) or not candidates:
            continue
        first = candidates[0]
        if target == "series":
            question = say("No column names the test series, which intervals and held-out scores need.")
            answers = (*(c.answer for c in candidates[:MOST_ANSWERS]), Answer(ReadOptions(), say("There is none")))
            plan.table_doubts.append(Doubt(question, answers, blocks=False, is_hint=True))
        elif target == "failure_mode" and unknown_codes(first.field, target):
            first.field.doubt = recode_doubt(first.field, target, blocks=False)
        else:
            first.field.take(first.target, None, is_needed=target == "specimen" and first.evidence >= CLEAR)


def _may_hold(field: Field, target: str) -> bool:
    texts, rows, is_clear = field.sample.texts, len(field.sample.filled), field.by_words[target] >= CLEAR
    if target == "failure_mode":
        return 0 < len(texts) <= _MOST_CODES if is_clear else bool(texts) and not unknown_codes(field, target)
    if target == "specimen":
        return len(texts) > rows / 2 and (is_clear or not field.sample.is_numeric or field.sample.is_counter)
    return 1 < len(texts) < rows


def unknown_codes(field: Field, column: str) -> list[str]:
    return [text for text in field.sample.all_texts if choice_of(column, field.codes.get(code_key(text), text)) is None]


def recode_doubt(field: Field, column: str, *, blocks: bool = True) -> Doubt:
    """The question about codes that are not understood. A legend in the header, or a usual abbreviation, answers it."""
    codes, choices = unknown_codes(field, column), COLUMNS[column].choices
    pairs = _LEGEND.findall(field.label)
    legend = {key(code): word for pair in pairs for code, word in (pair, pair[::-1])}
    otherwise = "unknown" if "unknown" in choices else PLACEHOLDER
    meanings = {code: likely_choice(column, legend.get(key(code), code)) or otherwise for code in codes}
    mapping = {} if field.target else {field.address: column}
    recoded = ReadOptions(mapping=mapping, recode={f"{field.address}:{code}": new for code, new in meanings.items()})
    words = ", ".join(f"{short_text(code)} → {new}" for code, new in meanings.items())
    if "unknown" in meanings.values():
        words = say("{answer}; a test whose mode is unknown counts as a shear failure", answer=words)
    answers = [Answer(recoded, words, ReadOptions(fill={column: LACKING} if PLACEHOLDER in meanings.values() else {}))]
    if column == "failure_mode":
        words = say("Keep your own words; every test then counts as a shear failure, unless {option_where} chooses")
        answers.append(Answer(ReadOptions(mapping={field.address: "failure_detail"}), words))
    question = say(
        "{header} has codes that are not understood: {codes}. Each must be one of {choices}.",
        header=field.short,
        codes=short_list(codes, _MOST_CODES),
        choices=", ".join(choices),
    )
    return Doubt(question, tuple(answers), blocks=blocks, column=column)


def ask_choices(plan: ColumnPlan, options: ReadOptions, purpose: Purpose) -> None:
    """A required column of choices is found by its words or its header, or else asked for."""
    kind = plan.kind
    for column in kind.columns if has_own_symbols(kind) and not plan.fits_no_kind else ():
        is_needed = column.choices and column.name in set(kind.required) - purpose.unused(kind)
        if not is_needed or plan.holding(column.name) or column.name in options.fill:
            continue
        free = [field for field in plan.fields if field.is_free and 0 < len(field.sample.texts) <= _MOST_CODES]
        named = [f for f in free if column.name in targets_in_kind(re.split(r"[(\[]", f.label)[0], kind)]
        if named and named[0].codes and not unknown_codes(named[0], column.name):
            named[0].take(column.name, None, is_needed=True)
            continue
        if named and unknown_codes(named[0], column.name):
            named[0].doubt = recode_doubt(named[0], column.name)
            continue
        answers = [candidate(f, column.name, plan).answer for f in free if not unknown_codes(f, column.name)]
        answers.append(Answer(ReadOptions(fill={column.name: PLACEHOLDER}), say("Assume one value for all rows")))
        without = say("Go on without it; models that need it give no value")
        answers += [Answer(ReadOptions(fill={column.name: LACKING}), without), other_member_answer(plan)]
        question = say(
            "{column} ({quantity}) is required, and no header seems to give it. It is one of {choices}.",
            column=column.name,
            quantity=translate(column.label),
            choices=", ".join(column.choices),
        )
        plan.table_doubts.append(Doubt(question, tuple(answers), column=column.name))
