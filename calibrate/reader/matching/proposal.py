"""From the best reading to a plan: what its headers settle is taken, and the rest is asked."""

from collections.abc import Collection

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS, has_own_symbols
from calibrate.reader.matching.candidates import (
    CLEAR,
    DOUBTFUL,
    MOST_ANSWERS,
    SUPPORTED,
    USUAL,
    Candidate,
    ask_meaning,
    candidate,
    is_unit_sure,
    is_usual_as_stored,
    leave_unused_answer,
)
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import lacking_doubt, other_kind_doubt, other_member_answer
from calibrate.reader.matching.search import HEADER, Search, alternatives
from calibrate.reader.matching.symbols import AXIAL, WEB, settle_span_ratios
from calibrate.reader.matching.usual_tests import usual_tests
from calibrate.statements import Statement

_CLOSE = 3.0
"""A reading is close if its score is within this of the best, so that it is at least a twentieth as likely."""
_LIKELY = 0.9
"""What the values of each main column must add to the score, on average, where the headers are not clear."""
_WORTH_ASKING = 0.5
"""The least evidence at which an optional column is suggested, or is a rival to a clear header."""


def propose(searches: list[Search], options: ReadOptions, purpose: Purpose, *, dares: bool) -> ColumnPlan:
    """`searches` has one search for each kind, and first the kind that the headers show when each is taken alone."""

    def score(found: Search) -> float:
        is_settled = _is_settled(found, found.plan.kind.essential)
        return found.readings[0].score + HEADER * is_settled + (found is searches[0]) * (1 + is_settled)

    searches_by_score = sorted(searches, key=score, reverse=True)
    likely = [found for found in searches_by_score if options.kind or _is_likely(found, options, purpose)]
    # A kind that the headers do not settle must also come close to the best score.
    least = score(searches_by_score[0]) - _CLOSE
    likely = [found for found in likely if score(found) > least or _is_settled(found, found.plan.kind.essential)]
    if not likely and not purpose.is_design:
        plan = (found := searches_by_score[0]).plan
        settle_span_ratios(plan)
        plan.fits_no_kind, plan.kind_doubt = True, other_kind_doubt(plan, _unsupported(found, options, purpose))
        return plan
    found = (likely or searches)[0]
    rivals = [other.plan.kind for other in likely[1:] if score(other) > score(found) - _CLOSE]
    plan, usual = found.plan, searches[0]
    if found is not usual and _is_settled(usual, usual.plan.kind.required) and not purpose.is_design:
        _ask_kind(plan, list(dict.fromkeys([*rivals, usual.plan.kind])))
    elif not (options.kind or purpose.is_design or _is_settled(found, plan.kind.essential)):
        _ask_kind(plan, rivals)
    elif rivals and not purpose.is_design:
        plan.warnings.append(Statement("may-be-another-kind", kind=plan.kind.name, other=rivals[0].name))
    _take_reading(found, options, purpose, dares=dares)
    settle_span_ratios(plan)
    _warn_of_assumed_meanings(plan, options)
    return plan


def _needed(kind: Kind, purpose: Purpose) -> set[str]:
    needed = {*kind.required, kind.marker} - purpose.unused(kind) - {""}
    return set() if purpose.is_design else needed | ({kind.test_column} if purpose.needs_tests else set())


def _unsupported(found: Search, options: ReadOptions, purpose: Purpose) -> list[str]:
    """The required columns that no header points to."""
    plan, picks = found.plan, found.readings[0].picks
    # A user's formula may be for any member, so the few columns that it reads do not show the table's kind.
    columns = [n for n in plan.kind.required if n in _needed(plan.kind, purpose) or purpose.has_own_formula]
    columns = [name for name in columns if TARGETS[name].numeric and name not in options.fill]
    return [name for name in columns if not (plan.gives(name) or (name in picks and picks[name].has_header))]


def _is_likely(found: Search, options: ReadOptions, purpose: Purpose) -> bool:
    """Whether the table has the kind's essential columns. The less their headers say, the more the rows must."""
    kind, best = found.plan.kind, found.readings[0]
    unsupported = _unsupported(found, options, purpose)
    essential = set(unsupported) & set(kind.essential)
    if essential - {"fc_mpa"} or (essential and len(unsupported) > 1):
        lacking = (set(unsupported) - best.picks.keys()) & set(usual_tests(kind).columns)
        return len(lacking) < 2 and not lacking & essential and best.likelihood >= _LIKELY * max(len(best.logs), 5)
    if kind.marker and not (found.plan.gives(kind.marker) or kind.marker in best.picks):
        return False
    is_clear = all(best.picks[name].evidence >= DOUBTFUL for name in best.logs.keys() & kind.essential)
    return is_clear or best.likelihood >= _LIKELY * len(best.logs)


def _is_settled(found: Search, columns: Collection[str]) -> bool:
    picks = found.readings[0].picks
    return all(found.plan.gives(name) or (name in picks and _is_sure(name, found, True)) for name in columns)


def _ask_kind(plan: ColumnPlan, rivals: list[Kind]) -> None:
    """The kind is asked for unless it is the usual one and no other comes close."""
    if rivals or has_own_symbols(plan.kind):
        words = (say("It holds {kind} specimens", kind=translate(kind.name)) for kind in (plan.kind, *rivals))
        answers = [Answer(ReadOptions(kind=k.name), w) for k, w in zip((plan.kind, *rivals), words, strict=True)]
        plan.kind_doubt = Doubt(say("Which kind of member is it?"), (*answers, other_member_answer(plan)))


def _take_reading(found: Search, options: ReadOptions, purpose: Purpose, *, dares: bool) -> None:
    plan, kind = found.plan, found.plan.kind
    picks = {name: pick for name, pick in found.readings[0].picks.items() if not pick.field.target}
    needed, logs = _needed(kind, purpose), found.readings[0].logs
    # If a needed column is in doubt anyway, the test strength counts as needed too, whatever the table is read for.
    is_strange = not _is_settled(found, (needed - options.fill.keys()) & set(usual_tests(kind).columns))
    needed |= {kind.test_column} & picks.keys() if is_strange else set()
    for rule in kind.derivations:
        if rule.target in needed and rule.target not in found.readings[0].picks and not plan.gives(rule.target):
            needed |= {rule.source, *rule.needs} & picks.keys() if rule.source in picks else set()
    sure = {name for name in picks if _is_sure(name, found, name in needed)}
    others = {name: alternatives(found, name) for name in (*picks, *needed) if TARGETS[name].numeric}
    for name, pick in picks.items():
        field, is_listed = pick.field, pick.target in pick.field.meanings
        if name in sure and (dares or is_listed or name in needed):
            keeps_unit = is_listed or not pick.needs_unit or is_usual_as_stored(pick, plan)
            field.take(pick.target, None if keeps_unit else pick.unit, is_needed=name in needed)
        elif (
            is_listed
            or name in needed
            or _is_worth_asking(name, pick, kind)
            or (name in logs and (is_strange or pick.has_header))
        ):
            field.proposed_target = pick.target
    for name, pick in picks.items():
        if pick.field.proposed_target:
            _ask(name, pick, others[name][1:], plan, is_needed=name in needed)
    for field in plan.fields:
        if field.is_free and any(not plan.gives(target) for target in field.meanings if target in COLUMNS):
            ask_meaning(field, plan, *field.meanings, is_used=False)
    for name in (column.name for column in kind.all_columns if column.numeric):
        if name in needed and name not in options.fill and not plan.gives(name):
            plan.table_doubts.append(lacking_doubt(name, None, others[name], plan))


def _is_worth_asking(name: str, pick: Candidate, kind: Kind) -> bool:
    is_unexplained = pick.field.unit or max(pick.field.by_words.values(), default=0) < SUPPORTED
    is_strength = name == kind.test_column and bool(pick.has_header or is_unexplained)
    return is_strength or pick.evidence >= _WORTH_ASKING


def _is_sure(column: str, found: Search, is_needed: bool) -> bool:
    """Whether a header settles the column: it is clear, and no close reading would give other values."""
    plan, best = found.plan, found.readings[0]
    pick = best.picks[column]
    field = pick.field
    if field.meanings.get(pick.target, 0) >= USUAL:
        usual = [target for target, evidence in field.meanings.items() if evidence >= USUAL and target != pick.target]
        is_open = any(target not in best.picks and not plan.gives(target) for target in usual)
        return not is_open and not any(_contests(other, pick, found) for other in plan.fields)
    is_plausible = is_usual_as_stored(pick, plan) or candidate(field, pick.target, plan).fit >= 0.8
    if pick.target in field.meanings or pick.evidence < CLEAR or not is_plausible or plan.is_design:
        return False
    close = [r.picks[column] for r in found.readings if r.score > best.score - _CLOSE and column in r.picks]
    rivals = [c for c in close or [pick] if (c.field, c.target) != (field, pick.target)]
    rivals += [] if column in best.logs else [c for c in alternatives(found, column)[1:] if not best.uses(c.field)]
    if any(c.evidence >= _WORTH_ASKING and (c.field is field or not c.field.repeats(field)) for c in rivals):
        return False
    if pick.target in INDIRECT_NAMES and TARGETS[pick.target].unit and not field.unit:
        return False
    return is_usual_as_stored(pick, plan) or is_unit_sure(pick, plan, is_needed=is_needed)


def _contests(other: Field, pick: Candidate, found: Search) -> bool:
    """Whether a column that the reading leaves unused has the same meaning in the vocabulary, and other values."""
    is_unused = other is not pick.field and not other.target and not found.readings[0].uses(other)
    # h0 may be a clear height, but not if it repeats the effective depth, which it may also mean.
    namesakes = [field for field in found.plan.fields if other.by_words.get(field.target or "", 0) >= DOUBTFUL]
    repeats = any(other.repeats(field) for field in (pick.field, *namesakes))
    return is_unused and pick.target in other.meanings and not repeats


def _ask(column: str, pick: Candidate, others: list[Candidate], plan: ColumnPlan, *, is_needed: bool) -> None:
    field = pick.field
    # A column that is proposed as something else is offered only if its header speaks for this too.
    others = [c for c in others if c.field is field or c.has_header or not c.field.proposed]
    if len(field.meanings) > 1 and pick.target in field.meanings and all(c.field is field for c in others):
        ask_meaning(field, plan, pick.target, *(target for target in field.meanings if target != pick.target))
    elif is_needed or pick.target in field.meanings:
        field.doubt = lacking_doubt(column, pick, others, plan)
    else:
        name = f"{column} ({translate(TARGETS[column].label)})"
        question = say("{header} is not used, but may give {column}.", header=field.short, column=name)
        answers = [c.answer for c in (pick, *others) if c is pick or c.has_header][:MOST_ANSWERS]
        field.doubt = Doubt(question, (*answers, leave_unused_answer(field)), blocks=False, column=column)
    field.quiet = True


def _warn_of_assumed_meanings(plan: ColumnPlan, options: ReadOptions) -> None:
    """The doubts and warnings about columns that their headers settled, and that may still mean something else."""
    for field in (field for field in plan.fields if field.target and not field.doubt):
        target, header = str(field.target), field.heading.header
        is_by_header = not (field.is_stated or field.guessed)
        if target == "v_test_kn" and options.test and field.address not in options.mapping:
            if field.by_words.get("total_load_kn", 0) > field.by_words.get(target, 0) and not has_own_symbols(
                plan.kind
            ):
                question = say("{header} was read as the shear, but may be the total load.", header=field.short)
                answers = tuple(candidate(field, name, plan).answer for name in ("total_load_kn", target))
                field.doubt = Doubt(question, answers, blocks=False)
        elif target == "rho_horizontal" and not field.is_stated and not plan.is_design:
            _question_horizontal_steel(field, plan)
        elif is_by_header and target == "rho_tension" and len(header.senses) > 1 and plan.holding(*AXIAL):
            option = field.mapped_to("rho_long")
            if not plan.holding("rho_long") and not has_own_symbols(plan.kind):
                plan.warnings.append(Statement("tension-bars-assumed", header=field.short, option=option))
        if is_by_header and header.odd_heading and target in COLUMNS and COLUMNS[target].numeric:
            plan.warnings.append(Statement("heading-not-understood", header=field.short, column=target))
        elif is_by_header and target == "cover_mm" and plan.holding("diameter_mm"):
            plan.warnings.append(Statement("cover-to-hoop-centre", header=field.short))


def _question_horizontal_steel(ratio: Field, plan: ColumnPlan) -> None:
    """Tables of columns call their hoops horizontal steel, which in a beam is steel along the span."""
    if (
        any(f.proposed in WEB for f in plan.fields)
        or has_own_symbols(plan.kind)
        or not (ratio.sample.numbers > 0).any()
    ):
        return
    as_hoops = {ratio.address: "rho_web"} | {field.address: "fyw_mpa" for field in plan.holding("fyh_mpa")}
    answers = (
        Answer(ReadOptions(mapping=as_hoops), say("They are hoops or stirrups")),
        Answer(ReadOptions(mapping={ratio.address: "rho_horizontal"}), say("They lie along the span")),
    )
    question = say(
        "{header} was read as horizontal web steel, so the members count as having no hoops or stirrups.",
        header=ratio.short,
    )
    ratio.doubt = Doubt(question, answers, blocks=False, column="rho_web")
