"""Which column of the file holds which quantity."""

from collections.abc import Collection

import numpy as np

from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS, all_kinds, get_kind, holds_specimens, known_columns
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.options import KEEP, ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS, has_own_symbols
from calibrate.reader.base.units import PURE, Unit
from calibrate.reader.headers.layout import Layout
from calibrate.reader.headers.lexicon import is_description
from calibrate.reader.headers.vocabulary import LETTER_D, SPAN_RATIO, Sense, key
from calibrate.reader.matching.addressing import apply_options
from calibrate.reader.matching.candidates import ask_meaning, candidate, ranked
from calibrate.reader.matching.false_friends import (
    question_horizontal_steel,
    question_tension_steel,
    question_total_load,
    release_calculated,
)
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.guessing import guess, guess_labels, note_sizes, read_width
from calibrate.reader.matching.kinds_apart import ask_choices, settle_kind_with_own_symbols
from calibrate.reader.matching.letter_d import settle_letter_d, settle_span_ratios
from calibrate.reader.matching.samples import samples_of
from calibrate.statements import Statement

_TRUST_RANK = {"": 0, "unit": 0, "weak": 1, "last": 2, "doubt": 3}
_AMBIGUOUS_QUANTITIES = {LETTER_D: "length", SPAN_RATIO: "number"}
_OTHER_MEANINGS = {
    "diameter_mm": ("bar_diameter_mm", "diameter_mm"),
    "rho_web": ("rho_tension", "rho_web"),
    "axial_kn": ("rho_tension", "total_load_kn", "axial_kn"),
}
"""What else a doubtful header for each column often means."""
_ALTERNATIVE_COLUMNS = {
    "axial_kn": ("axial_ratio", "axial_stress_mpa"),
    "rho_web": ("web_area_mm2", "hoop_diameter_mm"),
}


def match(grid: Grid, layout: Layout, options: ReadOptions, purpose: Purpose, *, dares: bool = True) -> ColumnPlan:
    """Decide what each column of the file holds. `dares` is as in `guess`."""
    samples = samples_of(grid, layout.rows.stop, options.decimal)
    fields = [Field(heading, samples[heading.index], unit=heading.header.unit) for heading in layout.headings]
    plan = ColumnPlan(fields, title_units=layout.title_units, is_design=purpose.is_design)
    plan.chosen_kind = get_kind(options.kind) if options.kind else _exported_kind(plan)
    apply_options(plan, options)
    for field in plan.fields:
        if not field.mapped and (sense := _best_sense(field, purpose.design_columns or ())):
            field.target, field.trust = sense
    _release_side_tables(plan)
    if plan.chosen_kind and plan.chosen_kind.is_free_form:
        _match_only_labels(plan)
        return plan
    settle_kind_with_own_symbols(plan)
    plan.own = holds_specimens({field.target for field in plan.fields if field.target and field.heading.header.own})
    _release_described(plan)
    note_sizes(plan)
    if not purpose.is_design:
        release_calculated(plan)
        question_tension_steel(plan)
    _settle_rivals(plan)
    if not purpose.is_design:
        read_width(plan)
    settle_letter_d(plan)
    settle_span_ratios(plan)
    _settle_main_ratio(plan)
    for field in plan.fields:
        _question_match(field, plan)
    _release_other_families(plan)
    if not purpose.is_design:
        guess(plan, options, purpose, dares=dares)
        ask_choices(plan, options, purpose)
        question_horizontal_steel(plan)
        question_total_load(plan, options)
    guess_labels(plan)
    return plan


def _exported_kind(plan: ColumnPlan) -> Kind | None:
    """The free-form kind, if the file is a table of that kind as shearcal writes it."""
    labels = {field.label for field in plan.fields}
    return next((kind for kind in all_kinds().values() if kind.is_free_form and kind.own_columns <= labels), None)


def _match_only_labels(plan: ColumnPlan) -> None:
    """In a free-form table only the names, the series and the failure modes mean anything."""
    known = known_columns(plan.kind)
    for field in plan.fields:
        if field.mapped and field.target and field.target not in known:
            raise InputError(
                say(
                    "A custom table gives no column a meaning, so {option_map} cannot name {name}. Use {option_test}.",
                    name=field.target,
                )
            )
        if field.label in {column.name for column in plan.kind.columns} and not (
            field.mapped or plan.holding(field.label)
        ):
            field.target = field.label
        elif field.target not in known:
            field.target = None
    _settle_rivals(plan)
    guess_labels(plan)


def _release_side_tables(plan: ColumnPlan) -> None:
    """A few cells under a header that comes again are a summary beside the table."""
    fullest: dict[str, int] = {}
    for field in plan.fields:
        name, filled = key(field.heading.header.name), int(field.sample.filled.sum())
        if 5 * filled < fullest.get(name, 0) and not field.mapped:
            field.target, field.quiet, field.is_aside = None, True, True
        fullest[name] = max(filled, fullest.get(name, 0))


def _release_described(plan: ColumnPlan) -> None:
    """Words in brackets may confirm a symbol or contradict it, as in "pt (transverse)", so the words decide."""
    for field in plan.fields:
        is_text = field.target in TARGETS and not TARGETS[field.target or ""].numeric
        if not (field.mapped or is_text or plan.is_design) and is_description(field.heading.header.odd_unit):
            field.target = None


def _release_other_families(plan: ColumnPlan) -> None:
    known = known_columns(plan.kind)
    for field in plan.fields:
        if field.target and field.target not in known and field.target not in INDIRECT_NAMES:
            if field.mapped:
                raise InputError(
                    say("{name} is not a column of {kind} specimens.", name=field.target, kind=plan.kind.name)
                )
            field.target = None


def _best_sense(field: Field, required: Collection[str]) -> Sense | None:
    """Of the possible senses, one that the command needs; otherwise the first."""
    if not (senses := _possible_senses(field)):
        return None
    sense = next((sense for sense in senses if sense.target in required), senses[0])
    if field.heading.header.odd_unit and sense.target in TARGETS and not TARGETS[sense.target].numeric:
        return Sense(sense.target, "last")
    if sense.trust == "unit" and field.unit is None:
        return Sense(sense.target, "doubt")
    return sense


def _possible_senses(field: Field) -> list[Sense]:
    """The senses that suit the unit.

    If none does and the unit may be the mistake, the others are returned, so that the unit is questioned.
    """
    header = field.heading.header
    if suitable := [sense for sense in header.senses if _suits(sense, field.unit)]:
        return suitable
    if field.unit_given and field.unit and (sizes := [s for s in header.senses if s.target in _AMBIGUOUS_QUANTITIES]):
        facts = {"header": field.short, "column": sizes[0].target, "unit": field.unit.name}
        raise InputError(say("{header} is read as {column}, which cannot be in {unit}.", **facts))
    if field.unit_given or header.own or field.unit == PURE:
        return [sense for sense in header.senses if sense.target in TARGETS and sense.trust != "unit"]
    return []


def _suits(sense: Sense, unit: Unit | None) -> bool:
    quantity = _AMBIGUOUS_QUANTITIES.get(sense.target) or TARGETS[sense.target].quantity
    return unit is None or unit.fits(quantity) or (quantity == "text" and unit.quantity == "ratio")


def _settle_rivals(plan: ColumnPlan) -> None:
    """Of several columns that claim one target, keep the best supported. Ask about a tie, except for free text."""

    def rank(field: Field) -> int:
        header = field.heading.header
        return -2 if field.mapped else -1 if header.own else _TRUST_RANK[field.trust] + 2 * bool(header.odd_unit)

    for target, column in TARGETS.items():
        if len(rivals := sorted(plan.holding(target), key=rank)) < 2:
            continue
        tied = [field for field in rivals if rank(field) == rank(rivals[0])]
        if column.numeric and not rivals[0].mapped:
            tied = _without_side_tables(tied)
        rivals.sort(key=lambda field: field is not tied[0])
        if len(tied) > 1 and (column.numeric or column.choices or target == "specimen" or rivals[0].mapped):
            rivals[0].doubt = _tie_doubt(tied, target, plan)
        for loser in rivals[1:]:
            loser.target, loser.quiet = None, not column.numeric or rivals[0].mapped


def _without_side_tables(equals: list[Field]) -> list[Field]:
    """A few cells under a repeated header are a summary beside the table."""
    most = max(field.sample.filled.sum() for field in equals)
    return [field for field in equals if 5 * field.sample.filled.sum() >= most]


def _tie_doubt(equals: list[Field], target: str, plan: ColumnPlan) -> Doubt:
    question = say(
        "Several columns seem to hold {column}: {headers}. Say which does.",
        column=target,
        headers=short_list([field.label for field in equals]),
    )
    # Letter case seldom matters, but where a table has both a and A, the span is a.
    choices = ranked(
        candidate(field, target, plan, 0.8 if field.heading.header.name.isupper() else 1) for field in equals
    )
    if target == "width_mm":  # the web carries the shear, so the smaller width comes before the flange's
        choices.sort(key=lambda choice: (choice.fit < 0.5, np.nansum(choice.field.sample.in_unit(choice.unit))))
    answers = []
    for choice in choices:
        unmapped = {field.address: KEEP for field in equals if field.mapped and field is not choice.field}
        answers.append(Answer(choice.answer.options | ReadOptions(mapping=unmapped), choice.answer.words))
    return Doubt(question, tuple(answers), column=target)


def _settle_main_ratio(plan: ColumnPlan) -> None:
    """ρ and ρl are the tension bars of a beam, and all the bars of a circular column."""
    for field in plan.holding("rho_tension"):
        if field.mapped or "rho_long" not in (sense.target for sense in field.heading.header.senses):
            continue
        if plan.holding("rho_long"):
            continue
        if plan.holding("diameter_mm"):
            field.target = "rho_long"
        elif plan.holding("axial_kn", *_ALTERNATIVE_COLUMNS["axial_kn"]):
            plan.warnings.append(
                Statement("tension-bars-assumed", header=field.short, option=field.mapped_to("rho_long"))
            )


def _question_match(field: Field, plan: ColumnPlan) -> None:
    """Add the doubt or warning about a match that only the header supports."""
    if field.target is None or field.mapped or field.doubt or field.heading.header.own:
        return
    target = field.target
    if field.trust == "doubt" and plan.holding(*_ALTERNATIVE_COLUMNS.get(target, ())):
        field.target = None
    elif field.trust == "doubt" or (target == "diameter_mm" and _conflicts_with_width(field, plan)):
        ask_meaning(field, plan, *_meanings(field, target, plan))
    elif field.heading.header.odd_heading and target in COLUMNS and COLUMNS[target].numeric:
        plan.warnings.append(Statement("heading-not-understood", header=field.short, column=target))
    elif target == "cover_mm" and plan.holding("diameter_mm"):
        plan.warnings.append(Statement("cover-to-hoop-centre", header=field.short))


def _conflicts_with_width(field: Field, plan: ColumnPlan) -> bool:
    """A file of members to design may give some a width and others a diameter."""
    widths = plan.holding("width_mm")
    return any((width.sample.filled & field.sample.filled).any() or not plan.is_design for width in widths)


def _meanings(field: Field, target: str, plan: ColumnPlan) -> list[str]:
    """The vocabulary's meaning, and each other usual one that the table still lacks and the header suggests."""
    others = [other for other in _OTHER_MEANINGS.get(target, ()) if other != target and not has_own_symbols(plan.kind)]
    if target != "axial_kn":
        return [*others, target]
    is_missing = {"rho_tension": not plan.holding("rho_tension"), "total_load_kn": not plan.holding("v_test_kn")}
    is_p = field.heading.header.name in ("p", "P")
    return [
        *(["axial_ratio"] if field.unit is None and not is_p else []),
        *(other for other in others if is_p and is_missing[other]),
        target,
        *(["v_test_kn"] if is_p and is_missing["total_load_kn"] else []),
    ]
