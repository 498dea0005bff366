"""Setting cells of a checked table, with the checks of an import."""

from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np
import pandas as pd

from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say
from calibrate.quoting import short_list, short_text, storable
from calibrate.reader.base.cells import plain
from calibrate.reader.base.units import find_unit
from calibrate.reader.values.filling import typed_number
from calibrate.specimens.changes.deriving import Link, derived_again, own_units
from calibrate.specimens.changes.patch import Value, types_of, values_of, with_values
from calibrate.specimens.changes.stale import stale_warnings
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.checks.noise import without_noise
from calibrate.specimens.checks.schema import check, parse_choice
from calibrate.specimens.dataset import lacking_columns, row_keys, row_name
from calibrate.statements import Statement

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_MAX_FAULTS_SHOWN = 8


def edited(
    table: pd.DataFrame,
    kind: Kind,
    given: Mapping[tuple[int, str], object],
    links: Sequence[Link] = (),
    *,
    derive: bool = False,
) -> pd.DataFrame:
    """The table with values as a user gives them, by position and column. A position beyond the end adds a test.

    With `derive`, the columns that follow from those by the `links` are derived again.
    """
    values = _parse_values(table, kind, given, own_units(table, kind, links))
    if derive:
        typed = [place for place, value in values.items() if place[0] < len(table) or value is not None]
        for link, derived in derived_again(with_values(table, values), links, typed).items():
            values |= {(row, link.target): None if np.isnan(value) else value for row, value in derived.items()}
    for row in {row for row, _ in given if row >= len(table)}:
        values.setdefault((row, "failure_mode"), "unknown")
        if kind.is_free_form:
            values.setdefault((row, kind.marker), table[kind.marker].iloc[0])
    result = with_values(table, no_longer_assumed(table, values) | values)
    if faults := new_faults(table, result):
        lines = [f"  {fault}" for fault in faults[:_MAX_FAULTS_SHOWN]]
        if len(faults) > _MAX_FAULTS_SHOWN:
            lines.append("  " + say("There are {count} more.", count=len(faults) - _MAX_FAULTS_SHOWN))
        raise InputError("\n".join([say("Nothing was changed, since the table would have faults."), *lines]))
    return result


def _parse_values(
    table: pd.DataFrame, kind: Kind, given: Mapping[tuple[int, str], object], units: Mapping[str, str]
) -> dict[tuple[int, str], Value]:
    types = {known.name: "number" if known.numeric else "text" for known in kind.all_columns} | types_of(table)
    values = {}
    for (row, column), value in given.items():
        if column == EXCLUSION:
            raise InputError(say("To exclude a test or to include it again, use exclude or include."))
        if column not in types:
            raise InputError(
                say("There is no column '{column}'. {hint}", column=column, hint=suggestion(column, types))
            )
        try:
            values[row, column] = _parse_value(column, value, types[column], units.get(column, ""), kind)
        except InputError as error:
            name = row_name(row_keys(table)[row]) if row < len(table) else given.get((row, "specimen"))
            place = short_text(name or say("The new test"))
            raise InputError(say("{row}: {cause} Nothing was changed.", row=place, cause=error)) from None
    return values


def _parse_value(column: str, given: object, column_type: str, own_unit: str, kind: Kind) -> Value:
    """A typed value as its column stores it. `column_type` is from `types_of`; `own_unit` from `own_units`."""
    known = known_columns(kind).get(column)
    if not (pd.api.types.is_scalar(given) or given is None):
        raise InputError(say("Give one value for {column}.", column=column))
    text = "" if pd.isna(given) else storable(str(given))
    if known and known.choices:
        return (parse_choice(known, text) if text else None) or ("unknown" if column == "failure_mode" else None)
    if not text or column_type == "text":
        return text or None
    if column_type == "truth":
        if plain(text).lower() not in _TRUTH:
            raise InputError(say("{column} takes true or false, not '{text}'.", column=column, text=short_text(text)))
        return _TRUTH[plain(text).lower()]
    is_number = isinstance(given, Real) and not isinstance(given, bool)
    if "," in plain(text):
        raise InputError(
            say(
                "{column} takes a number with a decimal point and no comma, such as 1250.5, not '{text}'.",
                column=column,
                text=short_text(text),
            )
        )
    number = float(text) if is_number else typed_number(text, known.quantity if known else "number")
    if np.isnan(number) and (unit := find_unit(own_unit)):
        number = typed_number(text, unit.quantity) / unit.factor
    if not np.isfinite(number):
        raise InputError(
            say(
                "{column} takes a number such as 0.5, with or without its unit, not '{text}'.",
                column=column,
                text=short_text(text),
            )
        )
    return float(without_noise(number, is_measured=known is not None))


def no_longer_assumed(table: pd.DataFrame, values: Mapping[tuple[int, str], Value]) -> dict[tuple[int, str], Value]:
    """New cells for the column `assumed`, which lists a row's assumed inputs, without those that `values` set."""
    records, cleared = values_of(table, "assumed", len(table)), dict[tuple[int, str], Value]()
    for row in {row for row, _ in values if row < len(table) and isinstance(records[row], str)}:
        remaining = [column for column in records[row].split(", ") if (row, column) not in values]
        cleared[row, "assumed"] = ", ".join(remaining) or None
    return cleared


def new_faults(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """What an import would refuse in the new table. A gap that the old one was accepted with is no fault."""
    keys = row_keys(new)
    if new["specimen"].isna().any():
        return [say("Every test needs a name, in the column specimen.")]
    duplicated = pd.Series(keys).duplicated()
    if repeated := [row_name(key) for key, is_repeat in zip(keys, duplicated, strict=True) if is_repeat]:
        return [say("Two tests of one series would have the same name: {names}.", names=short_list(repeated))]
    # If a column is blank throughout, the table was accepted without it, so a new row may lack it too.
    lacking = [column for column in old if old[column].isna().all()]
    faults = _find_faults(new, lacking)
    earlier = _find_faults(old, lacking) if faults else {}
    return [
        f"{column}: {cause}" if pd.isna(row) else f"{row_name(keys[row])}, {column}{value}: {cause}"
        for (row, column, cause), value in faults.items()
        if (row, column, cause) not in earlier
    ]


def newly_faulty_rows(old: pd.DataFrame, new: pd.DataFrame) -> set[int]:
    """The positions of the rows that `new_faults` is about. A fault of a whole column counts for every row."""
    if (same_name := pd.Series(row_keys(new)).duplicated(keep=False)).any():
        return set(same_name.index[same_name])
    lacking = [column for column in old if old[column].isna().all()]
    faults = _find_faults(new, lacking)
    rows = [row for row, *_ in faults.keys() - _find_faults(old, lacking).keys()] if faults else []
    return set(range(len(new))) if pd.isna(rows).any() else set(rows)


def _find_faults(table: pd.DataFrame, lacking: list[str]) -> dict[tuple[int, str, str], str]:
    """The table's faults by position, column and cause, each with its value as a message shows it."""
    try:
        check(table, lacking=lacking)
    except FaultsError as error:
        faults = error.faults[["position", "column", "cause", "value"]].itertuples(index=False)
        return {
            (row, column, cause): f" = {short_text(value)}" if value else "" for row, column, cause, value in faults
        }
    return {}


def new_warnings(
    old: pd.DataFrame, new: pd.DataFrame, kind: Kind, links: Sequence[Link] | None = None
) -> list[Statement]:
    """What an import would warn of in the new table and not in the old, and what the edit leaves out of date."""
    stale = stale_warnings(old, new, kind, links)
    before, after = (check(table, lacking=lacking_columns(table, kind.name)).warnings for table in (old, new))
    return [*(warning for warning in after if warning not in before), *dict.fromkeys(stale)]
