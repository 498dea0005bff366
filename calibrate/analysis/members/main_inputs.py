"""The inputs in which members and tests are compared, and whether a member lies beyond the tests in one."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import label
from calibrate.analysis.selection import as_specimens
from calibrate.kinds.core.columns import STEEL_MODULUS_MPA
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.models.core.model import Model, is_not_steel
from calibrate.reader.base.names import column_named, name_in_formula

_ROUNDING = 0.005  # an input that passes the tests by less than this share is within their printed digits


def own_columns_read(models: Sequence[Model], table: pd.DataFrame, kind: str) -> list[str]:
    """The user's own numeric columns that these models need."""
    known, numeric = known_columns(get_kind(kind)), table.select_dtypes("number")
    needed = dict.fromkeys(name for model in models for name in model.needs_for(kind) or ())
    return [name for name in needed if name not in known and name in numeric]


def main_inputs_of(table: pd.DataFrame, kind: str, own_columns: Iterable[str] = ()) -> pd.DataFrame:
    """The kind's main inputs, and the user's columns that a formula reads."""
    s = as_specimens(table, kind)
    quantities = {**s.kind.derived, **s.kind.symbols}
    numeric = [column.name for column in s.kind.columns if column.numeric and column.name in s.kind.required]
    names = [*(s.kind.main_symbols or numeric), *s.kind.further_inputs]
    with np.errstate(all="ignore"):
        values = {name: quantities[name].of(s) if name in quantities else s[name] for name in names}
    if "bar_modulus_mpa" in values:  # all steel bars are alike, whatever modulus was measured
        values["bar_modulus_mpa"] = np.where(is_not_steel(s), values["bar_modulus_mpa"], STEEL_MODULUS_MPA)
    for name in own_columns:
        header = name if name in table else column_named(name_in_formula(name), table)
        values[name] = table[header].to_numpy(float, na_value=np.nan) if header in table else np.full(s.count, np.nan)
    return pd.DataFrame(values, table.index).replace([np.inf, -np.inf], np.nan)


def beyond_span(members: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """Whether each input of each member lies outside the span of the tests."""
    least, greatest = tests.min(), tests.max()
    return (members < least - _ROUNDING * least.abs()) | (members > greatest + _ROUNDING * greatest.abs())


def beyond_in_words(members: pd.DataFrame, tests: pd.DataFrame, kind: str) -> list[list[str]]:
    """For each member, a phrase for each of its inputs that lies outside the span of the tests."""
    phrases: list[list[str]] = [[] for _ in range(len(members))]
    for name, is_beyond in beyond_span(members, tests).items():
        values, least, greatest = members[name].to_numpy(), tests[name].min(), tests[name].max()
        for row in np.flatnonzero(is_beyond):
            phrases[row].append(_phrase(name, values[row], least, greatest, get_kind(kind)))
    return phrases


def _phrase(name: str, value: float, least: float, greatest: float, kind: Kind) -> str:
    unit = kind.symbols[name].unit if name in kind.symbols else ""
    facts = {"input": name if name in kind.symbols else label(name), "value": f"{_figures(value)} {unit}".strip()}
    if least == greatest:
        return say("{input} is {value}; every test has {limit}", limit=_figures(least), **facts)
    if value > greatest:
        return say("{input} is {value}; the largest test has {limit}", limit=_figures(greatest), **facts)
    return say("{input} is {value}; the smallest test has {limit}", limit=_figures(least), **facts)


def _figures(value: float) -> str:
    """Three figures, or all the whole digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
