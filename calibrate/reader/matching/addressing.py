"""Applying the options map, unit and test to the columns that they name."""

from collections.abc import Mapping

from calibrate.errors import InputError, suggestion
from calibrate.front_end import Options
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base.cells import single_spaced
from calibrate.reader.base.doubts import PLACEHOLDER
from calibrate.reader.base.options import KEEP, ReadOptions
from calibrate.reader.base.targets import RESULTS, TARGETS, map_targets, unit_choices
from calibrate.reader.base.units import Unit, find_unit
from calibrate.reader.matching.fields import ColumnPlan, Field


def apply_options(plan: ColumnPlan, options: ReadOptions) -> None:
    """Set the targets, units and codes that the user gave.

    A profile's settings, which are the `usual_…` options, are applied first, so that the others override them.
    """
    for field, target in _fields_named(plan, options.usual_mapping, "") + _fields_named(plan, options.mapping, "map"):
        if target.lower() not in map_targets():
            message = say("{option_map} names {name}, which is not a column that shearcal knows.", name=target)
            raise InputError(f"{message} {suggestion(target, map_targets())}".strip())
        field.target = None if target.lower() == KEEP else target.lower()
        field.mapped = field.quiet = True
    is_free_form = plan.chosen_kind is not None and plan.chosen_kind.is_free_form
    for field, name in _fields_named(plan, options.usual_units, "") + _fields_named(plan, options.units, "unit"):
        field.unit = find_unit(name) or Unit(name, "", 1) if is_free_form else _parse_unit(name)
        field.unit_given = True
    for field, _ in _fields_named(plan, {options.test: ""} if options.test else {}, "test"):
        if field.mapped and field.target in RESULTS:
            continue
        is_stress = field.unit is not None and field.unit.quantity == "stress" and not is_free_form
        field.target = "shear_stress_mpa" if is_stress else plan.kind.test_column
        field.mapped = field.quiet = True
    for name, recode in (("", options.usual_recode), ("recode", options.recode)):
        for place, word in recode.items():
            _recode(plan, place, word, name)


def _recode(plan: ColumnPlan, place: str, word: str, option: str) -> None:
    """Note the word to read for one code. `place` is "header:code"; `option` is empty if a profile gave it."""
    header, colon, code = place.rpartition(":")
    if not (header and colon and code.strip()):
        raise InputError(say("Name the header and the code, as in {option_recode:Shape:1=square}."))
    if word == PLACEHOLDER:
        raise InputError(say("Put your own word in place of VALUE in {option_recode:{place}=VALUE}.", place=place))
    for field, _ in _fields_named(plan, {header: word}, option):
        codes = field.sample.all_texts
        if option and single_spaced(code) not in map(single_spaced, codes):
            facts = {"header": field.short, "code": code, "codes": short_list(codes, 12)}
            raise InputError(say("{header} has no cell {code}. It holds {codes}.", **facts))
        field.codes = {**field.codes, single_spaced(code): word}


def _fields_named(plan: ColumnPlan, option: Mapping[str, str], name: str) -> list[tuple[Field, str]]:
    """The column that each key of an option names: by its label, a part of its header, or what it is read as.

    If the option's `name` is empty, the keys come from a profile, and a key that the file lacks is ignored.
    """

    def names(field: Field) -> set[str]:
        return {single_spaced(text) for text in (field.label, *field.heading.parts, field.heading.header.name)}

    pairs = []
    for text, value in option.items():
        typed = single_spaced(text)
        matches = (
            [field for field in plan.fields if field.label == text]
            or [field for field in plan.fields if typed in names(field)]
            or [field for field in plan.fields if _matches_ignoring_case(typed, names(field), exact=not name)]
            or [field for field in plan.fields if name == "unit" and _reads_as(field, typed)]
            or [field for field in plan.fields if field.by_letter == text]
            # A paper prints a column's symbol below its words.
            or [field for field in plan.fields if name and field.heading.header.name.endswith(f" {typed}")]
        )
        if not (matches or name):
            continue
        labels = [field.label for field in matches or plan.fields]
        if not matches:
            message = say(
                "{option} names {header}, which is not a header of the file.",
                option=Options.of(**{name: None}),
                header=text,
            )
            raise InputError(f"{message} {suggestion(text, labels)}".strip())
        if len(matches) > 1:
            raise InputError(
                say(
                    "{option} {header} fits several columns. Name one of {names}.",
                    option=Options.of(**{name or "profile": None}),
                    header=text,
                    names=short_list(labels),
                )
            )
        pairs.append((matches[0], value.strip()))
    return pairs


def _matches_ignoring_case(typed: str, names: set[str], *, exact: bool) -> bool:
    """Whether a name matches in any letter case.

    A profile is used on files that its author has not seen, so with `exact` the case of a short symbol must agree.
    """
    return typed.casefold() in {name.casefold() for name in names} and not (exact and len(typed) <= 3)


def _reads_as(field: Field, target: str) -> bool:
    """Whether a column is mapped to a target or, if it is not mapped, its header may mean that target."""
    return (
        field.target == target if field.mapped else any(sense.target == target for sense in field.heading.header.senses)
    )


def _parse_unit(name: str) -> Unit:
    if unit := find_unit(name):
        return unit
    known = dict.fromkeys(unit for target in TARGETS for unit in unit_choices(target))
    raise InputError(
        say(
            "{option_unit} names {name}, which is not a known unit. Use one of {names}.",
            name=name,
            names=", ".join(known),
        )
    )
