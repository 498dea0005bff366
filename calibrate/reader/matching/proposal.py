"""From the best reading to a plan: what its headers settle is taken, and the rest is asked."""

from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import AXIAL, TARGETS, has_own_symbols
from calibrate.reader.headers import lexicon
from calibrate.reader.matching.candidates import (
    MOST_ANSWERS,
    SUPPORTED,
    Candidate,
    ask_meaning,
    candidate,
    is_usual_as_stored,
    leave_unused_answer,
)
from calibrate.reader.matching.certainty import WORTH_ASKING, is_settled, is_sure, needed_columns
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import lacking_doubt
from calibrate.reader.matching.search import Search, alternatives
from calibrate.reader.matching.symbols import WEB, settle_span_ratios
from calibrate.reader.matching.usual_tests import usual_tests
from calibrate.statements import Statement


def propose(found: Search, options: ReadOptions, purpose: Purpose, *, dares: bool) -> ColumnPlan:
    """Complete the plan from the search's best reading, with questions and warnings. `dares` is as in `match`."""
    if not found.plan.fits_no_kind:
        _take_reading(found, options, purpose, dares=dares)
    settle_span_ratios(found.plan)
    _warn_of_assumed_meanings(found.plan, options)
    return found.plan


def _take_reading(search: Search, options: ReadOptions, purpose: Purpose, *, dares: bool) -> None:
    """Give each field the target that the best reading is sure of, and raise a doubt for the rest that matter.

    A table is unfamiliar if its headers leave a needed main column unsettled. "Listed" means in the vocabulary.
    """
    plan, kind, best = search.plan, search.plan.kind, search.readings[0]
    picks = {name: pick for name, pick in best.picks.items() if not pick.field.target}
    needed = needed_columns(kind, purpose)
    is_unfamiliar = not is_settled(search, (needed - options.fill.keys()) & set(usual_tests(kind).columns))
    # If a needed column is in doubt anyway, the test strength counts as needed too, whatever the table is read for.
    if is_unfamiliar and kind.test_column in picks:
        needed.add(kind.test_column)
    for rule in kind.derivations:
        if rule.target in needed - best.picks.keys() and rule.source in picks and not plan.gives(rule.target):
            needed |= {rule.source, *rule.needs} & picks.keys()
    sure = {name for name in picks if is_sure(name, search, is_needed=name in needed)}
    others = {name: alternatives(search, name) for name in (*picks, *needed) if TARGETS[name].numeric}
    for name, pick in picks.items():
        field, is_listed = pick.field, pick.target in pick.field.meanings
        is_wanted = is_listed or name in needed
        if name in sure and (dares or is_wanted):
            keeps_unit = is_listed or not pick.needs_unit or is_usual_as_stored(pick, plan)
            field.take(pick.target, None if keeps_unit else pick.unit, is_needed=name in needed)
        elif is_wanted or _is_worth_asking(name, pick, search, is_unfamiliar=is_unfamiliar):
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


def _is_worth_asking(column: str, pick: Candidate, search: Search, *, is_unfamiliar: bool) -> bool:
    """Whether to suggest an optional column. Among familiar headers, values alone suggest only the strength."""
    if column not in search.readings[0].logs:
        return pick.evidence >= WORTH_ASKING
    says_nothing = not lexicon.words_of(pick.field.heading.header.name).ideas - lexicon.entry(pick.target).explained
    says_nothing &= bool(pick.field.unit) or max(pick.field.by_words.values(), default=0) < SUPPORTED
    return pick.has_header or is_unfamiliar or (column == search.plan.kind.test_column and says_nothing)


def _ask(column: str, pick: Candidate, others: list[Candidate], plan: ColumnPlan, *, is_needed: bool) -> None:
    """Ask the user to confirm a proposed column. For an optional one guessed from words, this is only a warning."""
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
            is_load = field.by_words.get("total_load_kn", 0) > field.by_words.get(target, 0)
            if is_load and not has_own_symbols(plan.kind):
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
