"""The titles of axes: words, a symbol and a unit."""

from typing import Self

import pandas as pd

from calibrate.analysis.quantities import label
from calibrate.kinds.core.registry import COLUMNS, DERIVED, get_kind
from calibrate.kinds.core.spellings import COLUMN_SYMBOLS
from calibrate.messages import say, translate
from calibrate.views.charts.chart import span_around

_LOG_AXIS_RATIO = 10  # an axis is logarithmic if its greatest value over its least exceeds this


class AxisTitle(str):
    """Reads as plain text. Whatever draws it can set the symbol in italics, with its subscripts."""

    words: str
    symbol: str
    unit: str

    def __new__(cls, words: str, symbol: str = "", unit: str = "") -> Self:
        self = str.__new__(cls, joined(words, symbol, unit))
        self.words, self.symbol, self.unit = words, symbol, unit
        return self


def joined(words: str, symbol: str, unit: str) -> str:
    return ", ".join(filter(None, (words, symbol))) + (f" ({unit})" if unit else "")


def column_axis(name: str, kind: str = "") -> str:
    """A column's axis title, with its symbol if it has one. A custom table's names are the user's, and get none."""
    if kind and get_kind(kind).is_free_form:
        return label(name)
    if name == "span_ratio" and kind:
        return AxisTitle(say("Shear span ratio"), next((s for s in get_kind(kind).symbols if s.startswith("a/")), ""))
    if name == "axial_ratio":
        return AxisTitle(say("Axial force ratio"), "N/(Ag fc)")
    if name == "web_stress_mpa":
        return AxisTitle(say("Web steel"), "ρw fyw", "MPa")
    if name == "length_ratio":
        return AxisTitle(say("Mean bar length over depth"), "Lpe/D")
    if name not in COLUMN_SYMBOLS:
        return label(name)
    words, unit = (COLUMNS[name].label, COLUMNS[name].unit) if name in COLUMNS else (DERIVED[name].words, "")
    return AxisTitle(translate(words), COLUMN_SYMBOLS[name], unit)


def ratio_axis() -> AxisTitle:
    return AxisTitle("", "V_test/V_calc")


def is_wide(values: pd.Series) -> bool:
    """Whether the values are positive and span more than a factor of ten, and so call for a logarithmic axis."""
    return bool(values.min() > 0 and values.max() > _LOG_AXIS_RATIO * values.min())


def span_of(values: pd.Series, may_be_logarithmic: bool = True) -> tuple[float, float]:
    """The ends of an axis for these values, which is logarithmic if it may be and they are wide."""
    return span_around(values.to_numpy(float, na_value=values.min()), is_log=may_be_logarithmic and is_wide(values))
