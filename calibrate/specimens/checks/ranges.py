"""Why a number lies outside its column's range, in words that suggest the likely mistake."""

import numpy as np

from calibrate.arrays import Mask, Numbers
from calibrate.kinds.core.column import Column
from calibrate.messages import say
from calibrate.specimens.checks.table_check import TableCheck

_MISTAKEN_UNITS = {
    "length": (("m", 1000.0), ("cm", 10.0), ("in", 25.4)),
    "stress": (("kgf/cm²", 0.0980665), ("psi", 0.00689476), ("ksi", 6.89476), ("kPa", 1e-3), ("Pa", 1e-6)),
    "force": (("N", 1e-3), ("MN", 1e3)),
    "moment": (("N·mm", 1e-6),),
    "angle": (("rad", 57.29578),),
}
_COMMON_RANGES = {"length": (100.0, 5000.0), "stress": (235.0, 1400.0)}
_COMMON_FC_RANGE = (10.0, 120.0)


def possible(column: Column, values: Numbers) -> Mask:
    """Which values a column may hold."""
    inside = (values >= column.low) & (values <= column.high)
    if column.quantity == "count":
        inside &= values == np.round(values)
    return inside | np.isnan(values) | (column.zero & (values == 0))


def refuse_range(table: TableCheck, column: Column, outside: Mask) -> None:
    """Refuse the values `outside` the range. A cell keeps the first cause that fits, so the general one comes last."""
    name, values = column.name, table[column.name]
    if column.low >= 0:
        sign = say("It cannot be negative.") if column.zero or column.low == 0 else say("It must be more than zero.")
        table.refuse(outside & (values <= 0), name, sign)
    if column.quantity == "count":
        table.refuse(outside & (values != np.round(values)), name, say("It must be a whole number."))
    span = f"{column.low:,g} – {column.high:,g} {column.unit}".strip()
    if column.quantity == "ratio":
        cause = say(
            "A ratio is a fraction, at most {high:g}. Is it a percentage? If it is in per cent, say so with "
            "{option_unit} or with (%) in the header.",
            high=column.high,
        )
        table.refuse(outside & (values > column.high) & (values / 100 <= column.high), name, cause)
    low, high = _COMMON_FC_RANGE if name == "fc_mpa" else _COMMON_RANGES.get(column.quantity, column.usual)
    for unit, factor in _MISTAKEN_UNITS.get(column.quantity, ()):
        fits = (values * factor >= max(low, column.low)) & (values * factor <= min(high, column.high))
        cause = say(
            "It is outside the possible range, {span}. Is it in {unit}? If so, say so with {option_unit} or in the "
            "header.",
            span=span,
            unit=unit,
        )
        table.refuse(outside & fits, name, cause)
    table.refuse(outside, name, say("It is outside the possible range, {span}. Check its unit.", span=span))
