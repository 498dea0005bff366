"""What the vocabulary settles in a table of one kind, and the symbols that it leaves open for the values to judge."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import holds_specimens, known_columns
from calibrate.messages import say
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import (
    AXIAL,
    INDIRECT_NAMES,
    SPAN_RATIOS,
    TARGETS,
    has_own_symbols,
    kind_specific_columns,
)
from calibrate.reader.base.units import PURE, Unit
from calibrate.reader.headers.lexicon import is_description, is_test_over_calc
from calibrate.reader.headers.vocabulary import LETTER_D, OTHER, SPAN_RATIO, Sense, group_of, key, targets_in_kind
from calibrate.reader.matching.candidates import DOUBTFUL, SUPPORTED, USUAL, ask_meaning, ask_which_column
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.samples import plausibility

WEB = ("rho_web", "web_stress_mpa", "web_area_mm2", "hoop_diameter_mm")
_TRUST_RANK = {"": 0, "unit": 0, "weak": 1, "last": 2, "doubt": 3}
_AMBIGUOUS_QUANTITIES = {LETTER_D: "length", SPAN_RATIO: "number"}
_BEAM_COLUMNS = ("width_mm", "tension_area_mm2", "depth_mm", "effective_depth_mm")
_CIRCLE_COLUMNS = ("shape", "rho_long", "long_area_mm2", "bar_count", "hoop_diameter_mm", "cover_mm")
_OTHER_MEANINGS = {
    "p": ("rho_tension", "total_load_kn", "v_test_kn"),
    "n": ("axial_ratio",),
    **dict.fromkeys(("rhot", "rhos", "ps", "rhow", "pw"), ("rho_tension",)),
    "ast": ("tension_area_mm2",),
    **dict.fromkeys(("rho", "rhol"), ("rho_long",)),
}
"""What else these symbols often mean. In ACI 318, ρw is the tension steel; and in India and Australia, Ast is."""


def look_up(plan: ColumnPlan, purpose: Purpose) -> None:
    """Give each column the meaning that its header has when it stands alone."""
    fullest: dict[str, int] = {}
    divisors = {key(f.heading.header.name.rpartition("/")[2]) for f in plan.fields if is_test_over_calc(f.label)}
    for field in plan.fields:
        name, filled = key(field.heading.header.name), int(field.sample.filled.sum())
        if not field.mapped and (sense := _best_sense(field, purpose.design_columns or ())):
            field.target, field.trust = sense
        # A few cells under a header that comes again are a summary beside the table.
        if 5 * filled < fullest.get(name, 0) and not field.mapped:
            field.target, field.quiet, field.is_aside = None, True, True
        # Beside Vexp/Vu, Vu is calculated.
        if name in divisors and not (field.is_stated or plan.is_design) and (field.trust or not field.target):
            field.target, field.is_aside = None, True
        fullest[name] = max(filled, fullest.get(name, 0))


def _best_sense(field: Field, required: Collection[str]) -> Sense | None:
    """The meaning to give a header: one that the command requires, or else the first that suits its unit."""
    if not (senses := _possible_senses(field)):
        return None
    sense = next((sense for sense in senses if sense.target in required), senses[0])
    if field.heading.header.odd_unit and sense.target in TARGETS and not TARGETS[sense.target].numeric:
        return Sense(sense.target, "last")
    return Sense(sense.target, "doubt") if sense.trust == "unit" and field.unit is None else sense


def _possible_senses(field: Field) -> list[Sense]:
    """The header's meanings that suit its unit. If none does and the unit may be wrong, the rest, to be questioned."""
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


def in_kind(alone: ColumnPlan, kind: Kind) -> ColumnPlan:
    """A copy of the plan from `look_up`, with each header as it would be meant in a table of this kind."""
    plan = replace(alone, fields=[replace(field) for field in alone.fields], warnings=[], table_doubts=[], known={})
    plan.chosen_kind = kind
    usable = {*known_columns(kind), *(rule.source for rule in kind.derivations), *_AMBIGUOUS_QUANTITIES}
    for field in (field for field in plan.fields if not field.mapped):
        if has_own_symbols(kind) and (targets := _own_symbols(field, kind)):
            field.target, field.trust, field.others = targets[0], "", targets[1:]
        elif has_own_symbols(kind) and field.target not in usable:
            field.target = None
        elif field.target in kind_specific_columns() and not has_own_symbols(kind):
            field.target, field.trust = next(iter(field.heading.header.senses[1:]), (None, ""))
        field.others = (
            field.others if has_own_symbols(kind) else _OTHER_MEANINGS.get(key(field.heading.header.name), ())
        )
        # Words in brackets may confirm a symbol or contradict it, as in "pt (transverse)", so the words decide.
        is_text = field.target in TARGETS and not TARGETS[field.target or ""].numeric
        if not (is_text or plan.is_design) and is_description(field.heading.header.odd_unit):
            field.target = None
    # A flange or a perimeter is read only for what follows from it, so it stays the user's own if that is given.
    gives_more = {rule.source for rule in kind.derivations if not plan.holding(rule.target)}
    unneeded = (kind_specific_columns() & INDIRECT_NAMES) - gives_more
    needs = {name for rule in kind.derivations if rule.source in gives_more for name in rule.needs}
    for field in (field for field in plan.holding(*(unneeded - needs)) if not field.mapped):
        field.target = None
    plan.own = holds_specimens({field.target for field in plan.fields if field.target and field.heading.header.own})
    _open_letter_d(plan)
    settle_rivals(plan)
    for field in plan.fields:
        if field.target and not field.is_stated and not field.doubt:
            _open_if_ambiguous(field, field.target, plan)
    for field in plan.fields:
        if field.target and field.target not in usable and field.target not in INDIRECT_NAMES:
            field.target = None
    return plan


def _own_symbols(field: Field, kind: Kind) -> tuple[str, ...]:
    """A column's meanings, by its whole header or by a symbol that ends it, as in "Length of the specimen lw"."""
    heading, name = field.heading, field.heading.header.name
    if any(group_of(above) == OTHER for above in heading.names[:-1]):
        return ()
    last = name.replace(",", " ").split()[-1:]
    symbol = [word for word in last if len(word) <= 4 and "/" not in name and not heading.header.senses]

    def suits(target: str) -> bool:
        column, is_blank = TARGETS[target], not field.sample.filled.any()
        is_right_type = is_blank or field.sample.is_numeric == column.numeric
        return is_right_type and (not field.unit or field.unit.fits(column.quantity))

    meanings = (tuple(filter(suits, targets_in_kind(text, kind))) for text in (name, *heading.names[:-1], *symbol))
    return next(filter(None, meanings), ())


def settle_rivals(plan: ColumnPlan) -> None:
    """Of several columns that claim one target, keep the best supported: mapped, then a stored name, then by trust.

    A nearly empty column, or a copy of the first, is no rival. A tie of numbers is left for the search to judge.
    """

    def rank(field: Field) -> int:
        header = field.heading.header
        return -2 if field.mapped else -1 if header.own else _TRUST_RANK[field.trust] + 2 * bool(header.odd_unit)

    for target, column in TARGETS.items():
        if len(rivals := sorted(plan.holding(target), key=rank)) < 2:
            continue
        tied = [field for field in rivals if rank(field) == rank(rivals[0])]
        if column.numeric and not rivals[0].mapped:
            most = max(field.sample.filled.sum() for field in tied)
            tied = [field for field in tied if 5 * field.sample.filled.sum() >= most]
            tied = [field for field in tied if field is tied[0] or not field.repeats(tied[0])]
        for loser in (field for field in rivals if field is not tied[0]):
            loser.target, loser.quiet = None, not column.numeric or rivals[0].mapped
        if len(tied) > 1 and column.numeric and not rivals[0].mapped:
            _open_tie(tied, target)
        elif len(tied) > 1 and (column.choices or target == "specimen" or rivals[0].mapped):
            tied[0].doubt = ask_which_column(tied, target, plan)


def _open_tie(tied: list[Field], target: str) -> None:
    """Leave columns with an equal claim to a target for the search to judge, each with its evidence."""
    sizes = [np.nansum(field.sample.in_unit(field.unit)) for field in tied]
    for field, size in zip(tied, sizes, strict=True):
        # The web carries the shear, so the larger width is likelier to be the flange's.
        is_flange = target == "width_mm" and size > min(sizes)
        # Letter case seldom matters, but where a table has both a and A, the span is a.
        name, other_names = field.heading.header.name, [f.heading.header.name for f in tied if f is not field]
        is_capital = name.isupper() and name.lower() in other_names
        evidence = 0.5 if is_flange or is_capital else USUAL if field.others else 1
        field.open({**dict.fromkeys(field.others, DOUBTFUL), target: evidence})


def conflicts_with_width(field: Field, plan: ColumnPlan) -> bool:
    """Whether a diameter stands beside a width. In a design, some members may have the one and some the other."""
    widths = plan.holding("width_mm") if field.target == "diameter_mm" and not field.is_stated else []
    return any((width.sample.filled & field.sample.filled).any() or not plan.is_design for width in widths)


def _open_if_ambiguous(field: Field, target: str, plan: ColumnPlan) -> None:
    """Leave a header open if the rest of the table does not show which of its usual meanings it has."""
    name, kind = field.heading.header.name, plan.kind
    others = dict.fromkeys(() if has_own_symbols(kind) else field.others, DOUBTFUL - 0.05)
    is_circle = kind.marker == "diameter_mm"
    if field.trust == "doubt":
        given_otherwise = {"axial_kn": AXIAL[1:], "rho_web": WEB[2:]}.get(target, ())
        field.open({} if plan.holding(*given_otherwise) else {**others, target: DOUBTFUL - 0.1 * bool(others)})
    elif target == "diameter_mm" and not is_circle and not has_own_symbols(kind):
        field.open({"bar_diameter_mm": DOUBTFUL})
    elif conflicts_with_width(field, plan):
        field.open({target: DOUBTFUL})
    elif target == "rho_tension" and is_circle and len(field.heading.header.senses) > 1:
        field.target = target if plan.holding("rho_long") else "rho_long"
    elif plan.is_design:
        return
    # As and Av are areas of steel, but in small letters and with no unit they may be the shear span.
    elif name.replace("_", "") in ("as", "av") and not field.unit and not plan.gives("shear_span_mm"):
        field.open({target: USUAL, "shear_span_mm": DOUBTFUL})
    elif others and not is_circle and not plan.holding("rho_tension", "tension_area_mm2"):
        is_confirmed = plan.holding(*AXIAL) if target not in WEB else plan.holding("fyw_mpa")
        if not is_confirmed or (target in WEB and plan.holding(*WEB) != [field]):
            field.open({**others, target: USUAL})
    elif target == "fyh_mpa" and plan.holding(*WEB) and not plan.holding("fyw_mpa", "rho_horizontal"):
        field.target = None if "fyw_mpa" in known_columns(kind) else target
    elif name == "A" or (target == "clear_length_mm" and field.by_words.get("effective_depth_mm", 0) >= DOUBTFUL):
        field.open({target: USUAL})
    elif target == "v_test_kn" and not field.unit and _is_stress(field, plan):
        field.open({"shear_stress_mpa": DOUBTFUL, target: DOUBTFUL - 0.1})


def _is_stress(field: Field, plan: ColumnPlan) -> bool:
    """Whether a strength with no unit is far too small to be a force on its section, and is usual for a stress."""
    sizes = {f.target or "": f.sample.in_unit(f.unit) for f in plan.holding("width_mm", "effective_depth_mm")}
    values = field.sample.in_unit(None)
    return plausibility(values, "v_test_kn", sizes) < 0.2 and plausibility(values, "shear_stress_mpa", {}) > 0.8


def _letter(field: Field) -> str:
    """The d or D that a header's symbol is or ends in; nothing where it is all words."""
    names = [*field.heading.names[:-1], field.heading.header.name]
    letters = re.findall(r"(?:(?<![A-Za-z])|(?<=[/(][QVqv]))([dD])(?![A-Za-z])", " ".join(names))
    return letters[-1] if letters else ""


def _open_letter_d(plan: ColumnPlan) -> None:
    """Decide what columns headed d or D may hold: d is the effective depth, and D that or the overall depth.

    For circular columns either may be the diameter, the more likely so if the other headers are not those of beams.
    """
    letters = plan.holding(LETTER_D)
    capitals = [field for field in letters if _letter(field) != "d"]
    for field in letters:
        field.target = None
    if plan.kind.marker == "diameter_mm":
        is_beam = plan.holding(*_BEAM_COLUMNS) or any(
            len(field.heading.header.senses) == 1 for field in plan.holding("rho_tension")
        )
        # A table of slabs has shapes too, most of them squares.
        signs = [
            f for f in plan.holding(*_CIRCLE_COLUMNS) if not any(key(t) in ("s", "square") for t in f.sample.texts)
        ]
        is_circle = signs and not is_beam
        for field in [] if plan.holding("diameter_mm") else capitals or letters:
            field.open({"diameter_mm": USUAL if is_circle else DOUBTFUL if capitals and not is_beam else SUPPORTED})
        return
    for field in (field for field in letters if field not in capitals):
        field.target, field.trust = "effective_depth_mm", "weak"
    for field in [] if has_own_symbols(plan.kind) else capitals:
        field.open({"depth_mm": 1, "effective_depth_mm": USUAL})
        # In Japanese tables of columns, D is the depth, and h or H the height of the member.
        for depth in (depth for depth in plan.holding("depth_mm") if not depth.is_stated):
            is_short = (field.sample.in_unit(field.unit) < 0.7 * depth.sample.in_unit(depth.unit)).any()
            if is_short and depth.heading.header.name in ("h", "H"):
                field.meanings["effective_depth_mm"] = DOUBTFUL
            if is_short or plan.holding("effective_depth_mm"):
                depth.open({"depth_mm": 1})


def settle_span_ratios(plan: ColumnPlan) -> None:
    """Decide whether a/d or a/D is over the effective or the overall depth, by the column with the same letter.

    With no such column, d is the effective depth, and D the overall one unless every header is in capitals. An unclear
    ratio is asked about, unless the span is given otherwise.
    """
    sizes = [f for f in plan.fields if f.proposed in ("effective_depth_mm", "depth_mm", "diameter_mm")]
    has_small_letters = any(re.search("[a-z]", field.heading.header.name) for field in plan.fields if field.target)
    for field in sorted(plan.holding(SPAN_RATIO), key=lambda field: _letter(field) != "d"):
        letter = _letter(field)
        divisors = [size.proposed for size in sizes if letter and _letter(size) == letter]
        if any(size.proposed == "diameter_mm" for size in sizes):
            target = "a_over_h" if divisors or letter != "d" else None
        elif len(divisors) == 1:
            target = "a_over_d" if divisors == ["effective_depth_mm"] else "a_over_h"
        elif letter == "d" and not divisors:
            target = "a_over_d"
        else:
            target = "a_over_h" if letter and not divisors and has_small_letters else None
        sources = [rule.source for rule in plan.kind.derivations if rule.source in SPAN_RATIOS]
        if target in sources and not plan.holding(target or ""):
            field.target = target
        elif plan.holding("shear_span_mm", *sources) or has_own_symbols(plan.kind):
            field.target, field.quiet = None, not has_own_symbols(plan.kind)
        else:
            ask_meaning(field, plan, *sources)
