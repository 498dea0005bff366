"""The columns of words: the specimens' names, the series, the failure modes and a kind's own choices."""

import re

from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say, translate
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.cells import single_spaced
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import has_own_symbols
from calibrate.reader.headers import lexicon
from calibrate.reader.headers.lexicon import CLEAR
from calibrate.reader.headers.vocabulary import key, targets_in_kind
from calibrate.reader.headers.words import choice_of, likely_choice
from calibrate.reader.matching.candidates import MOST_ANSWERS, candidate, leave_unused_answer, ranked
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import assumed_answer, other_member_answer, without_answer

_MOST_CODES = 12
_LEGEND_ENTRY = re.compile(r"[,;()\[\]]|\s(?=\w+ ?[=:])")


def guess_labels(plan: ColumnPlan) -> None:
    """Guess the columns of names, failure modes and series whose headers were not recognised.

    A column of series is only offered to the user, since a wrong one would silently change every interval.
    """
    for target in ("specimen", "failure_mode", "series"):
        fields = [field for field in plan.fields if field.is_free]
        fields += plan.holding("reference") if target == "series" else []
        fields = [field for field in fields if _label_evidence(field, target) >= 0.5 and _may_hold(field, target)]
        candidates = ranked(candidate(field, target, plan) for field in fields)
        if target == "failure_mode" and (plan.holding(target) or not candidates):
            _question_failure_modes(plan)
        if plan.holding(target) or not candidates:
            continue
        first = candidates[0]
        if target == "series":
            question = say("No column names the test series, which intervals and held-out scores need.")
            answers = (*(c.answer for c in candidates[:MOST_ANSWERS]), Answer(ReadOptions(), say("There is none")))
            plan.table_doubts.append(Doubt(question, answers, blocks=False, is_hint=True))
        elif target == "failure_mode" and unknown_codes(first.field, target):
            first.field.doubt = recode_doubt(first.field, target, blocks=bool(_legend(first.field)))
        else:
            first.field.take(first.target, None, is_needed=target == "specimen" and first.evidence >= CLEAR)


def _label_evidence(field: Field, target: str) -> float:
    """How strongly a header points to a column of labels, also when read without its legend of failure modes."""
    before = lexicon.evidence(re.split(r"[(\[]", field.label)[0]) if target == "failure_mode" else {}
    return max(field.by_words.get(target, 0), before.get(target, 0) if before and _legend(field) else 0)


def _question_failure_modes(plan: ColumnPlan) -> None:
    """Ask about a legend that contradicts the usual codes, and an unused column whose cells name failure modes."""
    for field in plan.holding("failure_mode"):
        if _legend(field) and not field.doubt and unknown_codes(field, "failure_mode"):
            field.doubt = recode_doubt(field, "failure_mode")
    is_named = plan.holding("failure_mode", "failure_detail") or plan.is_design or plan.own
    for field in (field for field in plan.fields if field.is_free and not is_named and not field.sample.is_numeric):
        modes = [likely_choice("failure_mode", text) for text in field.sample.texts[: _MOST_CODES + 1] if len(text) > 3]
        if len(field.sample.texts) <= _MOST_CODES and {"shear", "flexure"} <= set(modes):
            question = say("{header} is not used, but may give {column}.", header=field.short, column="failure_mode")
            as_modes = recode_doubt(field, "failure_mode").answers[0].options
            answers = Answer(as_modes, candidate(field, "failure_mode", plan).answer.words), leave_unused_answer(field)
            field.doubt = Doubt(question, answers, blocks=False)
            return


def _may_hold(field: Field, target: str) -> bool:
    """Whether the cells suit the target: a few codes for modes, mostly different names, or series that repeat."""
    texts, rows, is_clear = field.sample.texts, len(field.sample.filled), _label_evidence(field, target) >= CLEAR
    if target == "failure_mode":
        return (
            0 < len(texts) <= _MOST_CODES
            if is_clear or _legend(field)
            else bool(texts) and not unknown_codes(field, target)
        )
    if target == "specimen":
        return len(texts) > rows / 2 and (is_clear or not field.sample.is_numeric or field.sample.is_counter)
    return 1 < len(texts) < rows


def unknown_codes(field: Field, column: str) -> list[str]:
    """The cells that name no choice, or to which the header's legend gives another meaning than the usual one."""
    legend = _legend(field)

    def is_unknown(text: str) -> bool:
        if single_spaced(text) in field.codes:
            return choice_of(column, field.codes[single_spaced(text)]) is None
        usual = choice_of(column, text)
        return usual is None or (key(text) in legend and likely_choice(column, legend[key(text)]) != usual)

    return list(filter(is_unknown, field.sample.all_texts))


def _legend(field: Field) -> dict[str, str]:
    """What the header says of each code, as in "1 = square", "s=1" or "square 1"."""
    codes, legend = set(map(key, field.sample.texts[:100])), dict[str, str]()
    for entry in _LEGEND_ENTRY.split(field.label):
        parts = re.split(r"\s*[=:]\s*" if re.search("[=:]", entry) else r"\s+(?=\d+$)|(?<=^\d)\s+", entry.strip())
        if len(parts) == 2 and all(parts):
            code, words = parts if key(parts[0]) in codes else parts[::-1]
            legend |= {key(code): words} if key(code) in codes else {}
    return legend


def recode_doubt(field: Field, column: str, *, blocks: bool = True) -> Doubt:
    """The question about codes that are not understood. A legend in the header, or a usual abbreviation, answers it."""
    codes, choices, legend = unknown_codes(field, column), COLUMNS[column].choices, _legend(field)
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
    """Find each required column of choices, such as the shape of a slab's column, by its header, or else ask for it."""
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
        answers += [assumed_answer(column.name), without_answer(column.name), other_member_answer(plan)]
        question = say(
            "{column} ({quantity}) is required, and no header seems to give it. It is one of {choices}.",
            column=column.name,
            quantity=translate(column.label),
            choices=", ".join(column.choices),
        )
        plan.table_doubts.append(Doubt(question, tuple(answers), column=column.name))
