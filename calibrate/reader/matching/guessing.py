"""The quantities that the vocabulary did not find: read by their words where that is sure, and otherwise asked for."""

from collections.abc import Collection

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import all_kinds
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS, has_own_symbols
from calibrate.reader.headers import lexicon
from calibrate.reader.headers.words import are_choices
from calibrate.reader.matching.candidates import (
    MOST_ANSWERS,
    Candidate,
    candidate,
    leave_unused_answer,
    likely_units,
    ranked,
    says_percent,
)
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.lacking import lacking_doubt, other_kind_doubt
from calibrate.reader.matching.samples import plausibility
from calibrate.statements import Statement

_SURE_EVIDENCE = 0.85
_WARNING_EVIDENCE = 0.5
_SIZES = ("width_mm", "depth_mm", "effective_depth_mm", "diameter_mm")


def read_width(plan: ColumnPlan) -> None:
    """Whether there is a width decides what the letter d means, so it is looked for first."""
    if plan.kind.marker or plan.holding("width_mm") or not (candidates := candidates_for("width_mm", plan)):
        return
    if _is_sure(candidates[0], candidates, plan, is_needed=True):
        _accept_candidate(candidates[0], plan, is_needed=True)


def guess(plan: ColumnPlan, options: ReadOptions, purpose: Purpose, *, dares: bool) -> None:
    """Look for the columns that are still missing. Without `dares`, an optional one is read only if the user agrees."""
    note_sizes(plan)
    plan.chosen_kind = kind = plan.chosen_kind or _likeliest_kind(plan)
    _release_misread(plan)
    needed = {*kind.required, kind.marker} - purpose.unused(kind) - {""}
    needed |= {kind.test_column} if purpose.needs_tests else set()
    numeric = [column.name for column in kind.all_columns if column.numeric]
    wanted = [name for name in numeric if name not in options.fill and not _is_given(name, plan)]
    sizes = _assign_candidates({name: candidates_for(name, plan) for name in wanted if name in _SIZES}, plan)
    plan.known |= {name: size.field.sample.in_unit(size.unit) for name, size in sizes.items()}

    candidates = {name: candidates_for(name, plan) for name in wanted}
    best_by_column = _assign_candidates(candidates, plan)
    # A user's formula may be for any member, so the few columns that it reads do not show the table's kind.
    kind_columns = [name for name in kind.required if name in needed or purpose.has_own_formula]
    unsupported = [name for name in kind_columns if name in wanted and name not in best_by_column]
    if not options.kind and _fits_no_kind(unsupported, kind):
        plan.fits_no_kind = True
        plan.table_doubts.append(other_kind_doubt(plan, unsupported))
        return
    # If a needed column is missing anyway, the test strength counts as needed too, whatever the table is read for.
    if kind.test_column in best_by_column and needed & set(wanted):
        needed.add(kind.test_column)
    for name in wanted:
        best = best_by_column.get(name)
        assigned_elsewhere = [other.field for other in best_by_column.values() if other is not best]
        others = [
            c for c in candidates[name] if c is not best and (c.field not in assigned_elsewhere or c.is_supported)
        ]
        if best and (dares or name in needed) and _is_sure(best, candidates[name], plan, is_needed=name in needed):
            _accept_candidate(best, plan, is_needed=name in needed)
        elif name in needed:
            plan.table_doubts.append(lacking_doubt(name, best, others, plan))
        elif best and (best.evidence >= _WARNING_EVIDENCE or name == kind.test_column):
            _suggest_candidate(name, best, others)
    _question_strength_without_unit(plan)


def note_sizes(plan: ColumnPlan) -> None:
    for field in plan.holding(*_SIZES):
        if field.target and field.sample.is_numeric:
            plan.known[field.target] = field.sample.in_unit(field.unit or likely_units(field, field.target, plan)[0])


def candidates_for(column: str, plan: ColumnPlan) -> list[Candidate]:
    """Each free column of the file as this one, or as a quantity that it follows from; the likeliest first."""
    rules = [rule for rule in plan.kind.derivations if rule.target == column]
    targets = [column, *(rule.source for rule in rules if rule.source in INDIRECT_NAMES or not rule.in_design)]
    candidates = [
        candidate(field, target, plan)
        for field in plan.fields
        if _is_unassigned(field)
        for target in dict.fromkeys(targets)
    ]
    # Values alone may suggest the column itself. A quantity that it is derived from needs the header's support too.
    return ranked(c for c in candidates if c.fit > 0 and (c.target == column or c.is_supported))


def _is_unassigned(field: Field) -> bool:
    is_result = lexicon.is_test_over_calc(field.label)
    return not (field.target or field.mapped or field.doubt or field.is_aside or field.heading.is_marked or is_result)


def _is_given(column: str, plan: ColumnPlan) -> bool:
    targets = {field.target for field in plan.fields} | {doubt.column for doubt in plan.doubts}
    rules = (rule for rule in plan.kind.derivations if rule.target == column and rule.source in targets)
    return column in targets or any(rule.source in INDIRECT_NAMES or set(rule.needs) <= targets for rule in rules)


def _likeliest_kind(plan: ColumnPlan) -> Kind:
    """The kind whose marker is there, or else the one that has the most of what it requires."""
    if plan.kind.marker:
        return plan.kind

    def support(name: str) -> float:
        candidates = candidates_for(name, plan)
        return 1 if _is_given(name, plan) else candidates[0].evidence * candidates[0].fit if candidates else 0

    kinds = [kind for kind in all_kinds().values() if not (kind.is_free_form or has_own_symbols(kind))]
    possible = [kind for kind in kinds if not kind.marker or support(kind.marker) >= 0.7]
    return max(possible, key=lambda kind: sum(map(support, kind.required)) / len(kind.required))


def _release_misread(plan: ColumnPlan) -> None:
    """Undo the match of two symbols that mean something else in other countries, if the table lacks that quantity."""
    for field in plan.holding("clear_length_mm", "fyh_mpa"):
        if field.mapped or field.heading.header.own:
            continue
        if field.target == "fyh_mpa":
            is_misread = _is_given(plan.kind.web_column, plan) and not plan.holding("fyw_mpa", "rho_horizontal")
        else:
            lacks_depth = "effective_depth_mm" in plan.kind.required and not _is_given("effective_depth_mm", plan)
            is_misread = lacks_depth and candidate(field, "effective_depth_mm", plan).is_supported
        if is_misread:
            field.target = None


def _assign_candidates(found: dict[str, list[Candidate]], plan: ColumnPlan) -> dict[str, Candidate]:
    """The best candidate for each column, with no column of the file used twice."""
    pairs = [(name, c) for name, candidates in found.items() for c in candidates if c.is_supported]
    # In a table of columns, an unqualified ratio of main bars counts them all.
    favoured = "rho_long" if _has_axial_force(plan, found) else "rho_tension"
    best_by_column: dict[str, Candidate] = {}
    for name, best in sorted(pairs, key=lambda pair: pair[1].score + 0.1 * (pair[0] == favoured), reverse=True):
        if name not in best_by_column and all(best.field is not other.field for other in best_by_column.values()):
            best_by_column[name] = best
    return best_by_column


def _has_axial_force(plan: ColumnPlan, found: dict[str, list[Candidate]]) -> bool:
    fields = plan.holding("axial_kn", "axial_ratio", "axial_stress_mpa")
    fields += [c.field for c in found.get("axial_kn", ()) if c.evidence >= _SURE_EVIDENCE]
    return any(2 * (field.sample.numbers > 0).sum() > len(field.sample.numbers) for field in fields)


def _fits_no_kind(unsupported: Collection[str], kind: Kind) -> bool:
    essential = set(unsupported) & set(kind.essential)
    return bool(essential - {"fc_mpa"}) or (bool(essential) and len(unsupported) > 1)


def _is_sure(first: Candidate, every: list[Candidate], plan: ColumnPlan, *, is_needed: bool) -> bool:
    """Whether the header is clear, the values are plausible, no other column competes, and the unit is certain.

    The unit is certain if it is named, is the stored one, or is the only plausible one.
    """
    field = first.field
    rivals = [c for c in every if c.field is not field and (c.evidence >= _WARNING_EVIDENCE or c.is_claimed)]
    other_meanings = [c for c in every if c.field is field and c is not first and c.score > first.score - 0.1]
    if first.evidence < _SURE_EVIDENCE or first.fit < 0.8 or rivals or other_meanings:
        return False
    if first.target in INDIRECT_NAMES and TARGETS[first.target].unit and not field.unit:
        return False
    if not first.needs_unit or says_percent(field):
        return True
    fits = [
        plausibility(field.sample.in_unit(u), first.target, plan.known) for u in likely_units(field, first.target, plan)
    ]
    return not is_needed and sum(fit > 0.3 for fit in fits) == 1


def _accept_candidate(first: Candidate, plan: ColumnPlan, *, is_needed: bool) -> None:
    field = first.field
    field.target, field.guessed = first.target, True
    field.also_kept = not is_needed and field.heading.header.name.lower() not in TARGETS
    if first.needs_unit:
        field.unit = first.unit


def _suggest_candidate(column: str, first: Candidate, others: list[Candidate]) -> None:
    field = first.field
    question = say("{header} is not used, but may give {column}.", header=field.short, column=translated_column(column))
    answers = [first, *(other for other in others if other.is_supported)][:MOST_ANSWERS]
    field.doubt = Doubt(
        question, (*(c.answer for c in answers), leave_unused_answer(field)), blocks=False, column=column
    )
    field.quiet = True


def translated_column(column: str) -> str:
    return f"{column} ({translate(TARGETS[column].label)})"


def _question_strength_without_unit(plan: ColumnPlan) -> None:
    """A column headed "Shear strength" may hold stresses, which would pass for very small forces."""
    for field in plan.holding("v_test_kn"):
        if field.unit or field.mapped or field.doubt or "width_mm" not in plan.known:
            continue
        as_force = plausibility(field.sample.in_unit(None), "v_test_kn", plan.known)
        as_stress = candidate(field, "shear_stress_mpa", plan, 1)
        if as_force < 0.2 and as_stress.fit > 0.8 and not as_stress.needs_unit:
            forces = (
                Answer(ReadOptions(units={field.address: u.name}), u.name)
                for u in likely_units(field, "v_test_kn", plan)
            )
            question = say("{header} names no unit, and is far too small to be a force in kN.", header=field.short)
            field.doubt = Doubt(question, (as_stress.answer, *forces))


def guess_labels(plan: ColumnPlan) -> None:
    """Look for the columns of the specimens' names, the series and the failure modes."""
    for target in ("specimen", "failure_mode", "series"):
        fields = [field for field in plan.fields if _is_unassigned(field) and _may_hold(field, target)]
        fields += plan.holding("reference") if target == "series" else []
        candidates = [
            c for c in ranked(candidate(f, target, plan) for f in fields if _may_hold(f, target)) if c.evidence >= 0.5
        ]
        if plan.holding(target) or not candidates:
            continue
        if target != "series":
            _accept_candidate(candidates[0], plan, is_needed=target == "specimen")
            continue
        question = say("No column names the test series, which intervals and held-out scores need.")
        answers = (*(c.answer for c in candidates[:MOST_ANSWERS]), Answer(ReadOptions(), say("There is none")))
        plan.table_doubts.append(Doubt(question, answers, blocks=False, is_hint=True))


def _may_hold(field: Field, target: str) -> bool:
    texts, rows = field.sample.texts, len(field.sample.filled)
    if target == "failure_mode":
        return are_choices(target, texts)
    return len(texts) > rows / 2 if target == "specimen" else 1 < len(texts) < rows


def guess_warnings(plan: ColumnPlan) -> list[Statement]:
    read = [
        f"{field.short} → {field.target}" + (f" ({field.unit.name})" if field.unit else "")
        for field in plan.fields
        if field.guessed and field.target
    ]
    return [Statement("read-by-words", columns="; ".join(read))] if read else []
