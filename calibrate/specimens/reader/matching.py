"""Which column of the file holds which quantity."""

from collections.abc import Collection, Mapping

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.specimens.cells import plain
from calibrate.specimens.columns import COLUMNS
from calibrate.specimens.faults import listed
from calibrate.specimens.reader.fields import Field, Plan
from calibrate.specimens.reader.layout import Layout
from calibrate.specimens.reader.letter_d import settle_letter_d, settle_span_ratios
from calibrate.specimens.reader.options import KEEP, ReadOptions
from calibrate.specimens.reader.targets import TARGETS, map_targets, unit_choices
from calibrate.specimens.reader.vocabulary import LETTER_D, SPAN_RATIO, Sense
from calibrate.specimens.units import Unit, find_unit

_RANK = {"": 0, "unit": 0, "weak": 1, "last": 2, "doubt": 3}
_OPEN_QUANTITIES = {LETTER_D: "length", SPAN_RATIO: "number"}
_STAND_INS = {"axial_kn": ("axial_ratio", "axial_stress_mpa"), "rho_web": ("web_area_mm2", "hoop_diameter_mm")}


def match(layout: Layout, options: ReadOptions, required: Collection[str]) -> Plan:
    plan = Plan(
        [Field(heading, unit=heading.header.unit) for heading in layout.headings], title_units=layout.title_units
    )
    for one, target in _addressed(plan, options.mapping, "--map"):
        if target.lower() not in map_targets():
            message = say("--map names {name}, which is not a column that shearcal knows.", name=target)
            raise InputError(f"{message} {suggestion(target, map_targets())}".strip())
        one.target = None if target.lower() == KEEP else target.lower()
        one.mapped = one.quiet = True
    for one, name in _addressed(plan, options.units, "--unit"):
        one.unit, one.unit_given = _unit(name), True
    for one in plan.fields:
        if not one.mapped and (sense := _best_sense(one, required)):
            one.target, one.trust = sense
    own = {one.target for one in plan.fields if one.heading.header.own}
    plan.own = {"specimen", "fc_mpa"} <= own and bool(own & {"width_mm", "diameter_mm"})
    _settle_rivals(plan)
    settle_letter_d(plan)
    settle_span_ratios(plan)
    _settle_main_ratio(plan)
    for one in plan.fields:
        _question(one, plan)
    return plan


def _addressed(plan: Plan, option: Mapping[str, str], name: str) -> list[tuple[Field, str]]:
    """The column that each key of an option names: by its label, a part of its header, or what it is read as."""

    def names(one: Field) -> set[str]:
        return {plain(text) for text in (one.label, *one.heading.parts, one.heading.header.name)}

    addressed = []
    for text, value in option.items():
        typed = plain(text)
        found = (
            [one for one in plan.fields if one.label == text]
            or [one for one in plan.fields if typed in names(one)]
            or [one for one in plan.fields if typed.casefold() in {name.casefold() for name in names(one)}]
            or [one for one in plan.fields if name == "--unit" and _reads_as(one, typed)]
        )
        labels = [one.label for one in found or plan.fields]
        if not found:
            message = say("{option} names {header}, which is not a header of the file.", option=name, header=text)
            raise InputError(f"{message} {suggestion(text, labels)}".strip())
        if len(found) > 1:
            raise InputError(
                say(
                    "{option} {header} fits several columns. Name one of {names}.",
                    option=name,
                    header=text,
                    names=listed(labels),
                )
            )
        addressed.append((found[0], value.strip()))
    return addressed


def _reads_as(one: Field, target: str) -> bool:
    return one.target == target if one.mapped else any(sense.target == target for sense in one.heading.header.senses)


def _unit(name: str) -> Unit:
    if unit := find_unit(name):
        return unit
    known = dict.fromkeys(unit for target in TARGETS for unit in unit_choices(target))
    raise InputError(
        say("--unit names {name}, which is not a known unit. Use one of {names}.", name=name, names=", ".join(known))
    )


def _best_sense(one: Field, required: Collection[str]) -> Sense | None:
    """Of the senses that suit the unit, one that the command needs; otherwise the first."""

    def suits(sense: Sense) -> bool:
        quantity = _OPEN_QUANTITIES.get(sense.target) or TARGETS[sense.target].quantity
        return one.unit is None or one.unit.fits(quantity) or (quantity == "text" and one.unit.quantity == "ratio")

    header = one.heading.header
    senses = [sense for sense in header.senses if suits(sense)]
    if not senses and (one.unit_given or header.own or (one.unit and one.unit.name == "fraction")):
        senses = [sense for sense in header.senses if sense.target in TARGETS and sense.trust != "unit"]
    sense = next((sense for sense in senses if sense.target in required), senses[0] if senses else None)
    if sense and header.odd_unit and sense.target in TARGETS and not TARGETS[sense.target].numeric:
        return Sense(sense.target, "last")
    if sense and sense.trust == "unit" and one.unit is None:
        return Sense(sense.target, "doubt")
    return sense


def _settle_rivals(plan: Plan) -> None:
    """Of the columns that claim one target, the best-founded wins. Equals are a doubt, unless they are mere text."""

    def rank(one: Field) -> int:
        header = one.heading.header
        return -2 if one.mapped else -1 if header.own else _RANK[one.trust] + 2 * bool(header.odd_unit)

    for target, column in TARGETS.items():
        if len(rivals := sorted(plan.holding(target), key=rank)) < 2:
            continue
        equals = [one for one in rivals if rank(one) == rank(rivals[0])]
        if len(equals) > 1 and (column.numeric or column.choices or target == "specimen" or rivals[0].mapped):
            rivals[0].doubt = say(
                "Several columns seem to hold {column}: {headers}. Say which does, as in {option}.",
                column=target,
                headers=listed([one.label for one in equals]),
                option=equals[1].option("map", KEEP if equals[1].mapped else target),
            )
        for loser in rivals[1:]:
            loser.target, loser.quiet = None, not column.numeric or rivals[0].mapped


def _settle_main_ratio(plan: Plan) -> None:
    """ρ and ρl are the tension bars of a beam, and all the bars of a circular column."""
    for one in plan.holding("rho_tension"):
        if one.mapped or "rho_long" not in (sense.target for sense in one.heading.header.senses):
            continue
        if plan.holding("rho_long"):
            continue
        if plan.holding("diameter_mm"):
            one.target = "rho_long"
        elif plan.holding("axial_kn", *_STAND_INS["axial_kn"]):
            plan.warnings.append(
                say(
                    "{header} was read as the tension bars alone, over b d. If it counts all the bars of a column, "
                    "give {option}.",
                    header=one.short,
                    option=one.option("map", "rho_long"),
                )
            )


def _question(one: Field, plan: Plan) -> None:
    """Doubts and warnings about a match that only the header supports."""
    if one.target is None or one.mapped or one.doubt or one.heading.header.own:
        return
    target = one.target
    if one.trust == "doubt" and plan.holding(*_STAND_INS.get(target, ())):
        one.target = None
    elif one.trust == "doubt" or (target == "diameter_mm" and plan.holding("width_mm")):
        others = ["bar_diameter_mm"] if target == "diameter_mm" else ["rho_tension"] if target == "rho_web" else []
        one.doubt = say(
            "{header} has more than one usual meaning. Say what it holds: {options}.",
            header=one.short,
            options=one.choices("map", target, *others, KEEP),
        )
    elif one.heading.header.odd_heading and target in COLUMNS and COLUMNS[target].numeric:
        plan.warnings.append(
            say(
                "{header} was read as {column}, although the heading above it was not understood.",
                header=one.short,
                column=target,
            )
        )
    elif target == "cover_mm" and plan.holding("diameter_mm"):
        plan.warnings.append(
            say("{header} was read as the cover to the centre of the hoop, not as clear cover.", header=one.short)
        )
