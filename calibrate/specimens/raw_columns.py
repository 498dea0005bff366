"""The user's own columns beside the stored ones: their units, and those that the reader also converted."""

import numpy as np
import pandas as pd

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.reader.base.names import name_in_formula, unit_in_header
from calibrate.reader.base.units import Unit, find_unit, units_of


def stated_units(table: pd.DataFrame, kind: Kind) -> dict[str, str]:
    """The unit of each column of the user's that states one, by the column's name in a formula."""
    units = {name_in_formula(column): unit for column in table if (unit := unit_in_header(column))}
    units = {name: unit for name, unit in units.items() if name not in table}
    for text in table["input_units"].dropna().unique() if kind.is_free_form and "input_units" in table else ():
        units |= {name_in_formula(name): unit for name, _, unit in (part.partition(": ") for part in text.split("; "))}
    return units


def are_same_unit(first: str, second: str) -> bool:
    return (find_unit(first) or first) == (find_unit(second) or second)


def mostly_agree(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether the values are equal in most rows, and in at least three (or all, if fewer), so as to rule out chance."""
    count = np.isclose(first, second, 1e-9, 0).sum()
    return bool(2 * count > len(first) and count >= min(3, len(first)))


def converted_into(table: pd.DataFrame, column: str, kind: Kind) -> str | None:
    """The stored column that the reader converted a user's column into, judged by their values, or None."""
    return converted[0] if (converted := conversion(table, column, kind)) else None


def conversion(table: pd.DataFrame, column: str, kind: Kind) -> tuple[str, Unit] | None:
    """As `converted_into`, with the unit of the user's column."""
    if kind.is_free_form or table[column].dtype.kind not in "fiu":
        return None
    raw, stated = table[column].to_numpy(float, na_value=np.nan), find_unit(unit_in_header(column))
    given = np.isfinite(raw) & (raw != 0)
    # One value without a unit may well equal another by chance.
    may_be_chance = not stated and len(np.unique(raw[given])) < 2
    for name, known in known_columns(kind).items():
        if name in table and name != column and table[name].dtype.kind in "fiu":
            stored = table[name].to_numpy(float, na_value=np.nan)[given]
            for unit in units_of(known.quantity):
                is_possible = stated in (None, unit) and not (may_be_chance and unit.factor == 1)
                if is_possible and mostly_agree(stored, raw[given] * unit.factor):
                    return name, unit
    return None
