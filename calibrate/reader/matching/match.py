"""Which kind of member a table holds, and which column of the file holds which quantity."""

from calibrate.errors import InputError
from calibrate.kinds.core.design_columns import DESIGNED_FAMILY
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS, all_kinds, get_kind, known_columns, recognise
from calibrate.messages import say
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import INDIRECT_NAMES, has_own_symbols
from calibrate.reader.headers.layout import Layout
from calibrate.reader.matching.addressing import apply_options
from calibrate.reader.matching.candidates import evidence_by_words
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.kind_choice import choose_kind
from calibrate.reader.matching.labels import ask_choices, guess_labels
from calibrate.reader.matching.proposal import propose
from calibrate.reader.matching.samples import samples_of
from calibrate.reader.matching.search import search
from calibrate.reader.matching.symbols import conflicts_with_width, in_kind, look_up, settle_rivals


def match(grid: Grid, layout: Layout, options: ReadOptions, purpose: Purpose, *, dares: bool = True) -> ColumnPlan:
    """Decide the kind, and what each column holds: by the options, then the vocabulary, then a search over the rest.

    With `dares`, an optional column with a clear but unlisted header is read at once; without, only if the user agrees.
    """
    samples = samples_of(grid, layout.rows.stop, options.decimal)
    fields = [Field(heading, samples[heading.index], unit=heading.header.unit) for heading in layout.headings]
    plan = ColumnPlan(fields, title_units=layout.title_units, is_design=purpose.is_design)
    plan.chosen_kind = get_kind(options.kind) if options.kind else _exported_kind(plan)
    apply_options(plan, options)
    look_up(plan, purpose)
    for field in plan.fields:
        field.by_words = evidence_by_words(field)
    if plan.chosen_kind and plan.chosen_kind.is_free_form:
        _match_free_form(plan)
    else:
        searches = [search(in_kind(plan, kind), options) for kind in _possible_kinds(plan)]
        plan = propose(choose_kind(searches, options, purpose), options, purpose, dares=dares)
        ask_choices(plan, options, purpose)
    guess_labels(plan)
    for field in (field for field in plan.fields if field.codes and not plan.doubts):
        if not (field.target in COLUMNS and COLUMNS[field.target or ""].choices) and options.recode:
            raise InputError(
                say(
                    "{header} holds no failure modes or shapes, so {option_recode} cannot change it. If it does, "
                    "say so with {option_map}.",
                    header=field.short,
                )
            )
    return plan


def _exported_kind(plan: ColumnPlan) -> Kind | None:
    """The free-form kind, if the file is a table of that kind as shearcal writes it."""
    labels = {field.label for field in plan.fields}
    return next((kind for kind in all_kinds().values() if kind.is_free_form and kind.own_columns <= labels), None)


def _possible_kinds(plan: ColumnPlan) -> list[Kind]:
    """The kinds to try. The first is the one that the headers show when each is taken alone."""
    named = [field for field in plan.fields if field.target and not conflicts_with_width(field, plan)]
    first = plan.chosen_kind or recognise(field.target for field in named if field.target)
    others = [
        kind
        for kind in all_kinds().values()
        if not kind.is_free_form and kind is not first and not (first.marker and kind.family == first.family)
        # A variant of another kind is tried only if some header points to the column that marks it.
        if not kind.parent or any(field.by_words.get(kind.marker, 0) >= 0.7 for field in plan.fields)
        if not plan.is_design or kind.family == DESIGNED_FAMILY
    ]
    is_stated = plan.chosen_kind or has_own_symbols(first) or any(f.is_stated for f in plan.holding(first.marker))
    kinds = [first] if is_stated else [first, *others]
    mapped = {field.target for field in plan.fields if field.mapped and field.target} - INDIRECT_NAMES
    if possible := [kind for kind in kinds if mapped <= known_columns(kind).keys()]:
        return possible
    name = min(mapped - known_columns(first).keys())
    raise InputError(say("{name} is not a column of {kind} specimens.", name=name, kind=first.name))


def _match_free_form(plan: ColumnPlan) -> None:
    """Match a custom (free-form) table, in which only names, series, modes and the result have a meaning.

    Every other column keeps its own header and unit for the user's formula, so it loses any meaning (`target`) that
    the vocabulary gave it. Where two columns claim one meaning, `settle_rivals` chooses or asks.
    """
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
    settle_rivals(plan)
