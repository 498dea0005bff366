"""The inputs that results are set against: a table's numeric columns, and the ratios that engineers think in."""

import re

import numpy as np
import pandas as pd

from calibrate.analysis.selection import as_specimens, check_column, symbol_named
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS, DERIVED, get_kind, known_columns
from calibrate.kinds.core.spellings import COLUMN_SYMBOLS
from calibrate.messages import say, translate
from calibrate.reader.base.names import column_named, unit_in_header
from calibrate.specimens.checks.noise import without_noise

_NOT_INPUTS = {"v_test_kn", "v_test", "aci_id", "peer_no", "factor_value"}
_CODE_WORDS = re.compile(
    r"(?i)\b(type|code|class|category|kind|mode|shape|group|id|ref|year|flag)\b|種類|種別|区分|番号|类型"
)


def with_derived(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The table with the `DERIVED` columns that apply to it. A column of the user's by the same name is kept."""
    s = as_specimens(table, kind)
    # A stored column of this kind, such as ρw fyw, may have blanks where the others give it.
    own_columns = set(table) - {column.name for column in s.kind.columns}
    derived = {name: without_noise(ratio.of(s)) for name, ratio in s.kind.derived.items() if name not in own_columns}
    return table.assign(**derived)


def with_quantity(table: pd.DataFrame, kind: str, name: str, *, numeric: bool = False) -> tuple[pd.DataFrame, str]:
    """The table with what a user names, and the name of its column there. It is a column, a derived ratio or a symbol.

    A symbol that no column holds in the symbol's own unit, such as pt, gets a column named as in "pt (%)".
    """
    table, member_kind = table if name in table and not numeric else with_derived(table, kind), get_kind(kind)
    symbol = symbol_named(name, table, member_kind)
    if name not in table and symbol is None:
        name = column_named(name, table)
    elif name not in table and symbol:
        name = _column_of(symbol, member_kind)
        if name not in table:
            unit = member_kind.symbols[symbol].unit
            name = f"{symbol} ({unit})" if unit else symbol
            table = table.assign(**{name: without_noise(member_kind.symbols[symbol].of(as_specimens(table, kind)))})
            if table[name].isna().all():
                raise InputError(say("None of these tests gives {column}. Choose another input.", column=symbol))
    if name not in table:
        hint = suggestion(name, [*table, *member_kind.symbols])
        raise InputError(say("There is no column '{column}'. {hint}", column=name, hint=hint))
    check_column(table, name, numeric=numeric)
    return table, name


def _column_of(symbol: str, kind: Kind) -> str:
    """The column or derived ratio that holds a symbol's values in the same unit, or ""."""
    columns = {own: column for column, own in COLUMN_SYMBOLS.items() if not column.endswith("_kn")}
    columns |= {"η": "axial_ratio", "ρw·fyw": "web_stress_mpa", "Ebar": "bar_modulus_mpa"}
    columns |= {own: kind.formula_symbols[own][0] for own in ("wv", "wh") if own in kind.formula_symbols}
    return "span_ratio" if symbol.startswith("a/") else columns.get(symbol, "")


def main_columns(kind: Kind) -> list[str]:
    """The columns and derived ratios that stand for the kind's main symbols."""
    return [column or _column_of(symbol, kind) for symbol, column in kind.main_symbols.items()]


def copies_in(table: pd.DataFrame, kind: str) -> dict[str, tuple[str, float]]:
    """The user's columns that repeat a known quantity, as `Ef` may in GPa: each with that quantity and its factor."""
    member_kind, numbers = get_kind(kind), with_derived(table, kind).select_dtypes("number").astype(float)
    known = [name for name in (*member_kind.derived, *known_columns(member_kind)) if name in numbers]
    pairs = ((own, name) for own in numbers if own not in known for name in known[::-1])
    return {
        own: (name, float((numbers[own] / numbers[name]).median()))
        for own, name in pairs
        if _is_copy(numbers[own], numbers[name])
    }


def main_inputs(table: pd.DataFrame, kind: str) -> list[str]:
    """Of the `inputs`, those that a paper would show: the kind's main ones, and then the user's own."""
    member_kind, varying = get_kind(kind), list(inputs(table, kind))
    main = main_columns(member_kind)
    main += [
        *member_kind.trend_inputs,
        *member_kind.derived,
        "" if "rho_tension" in main else "rho_long",
        "bar_modulus_mpa",
    ]
    own = [name for name in varying if name not in known_columns(member_kind) and name not in member_kind.derived]
    return [name for name in dict.fromkeys([*main, *own]) if name in varying]


def inputs(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The numeric inputs that vary, the derived ones first. A yield strength of absent steel is left blank."""
    numbers = numeric_inputs(table, kind)
    # The rounding keeps a ratio that is constant by design from varying in its last bit.
    return numbers[[name for name in numbers if numbers[name].round(9).nunique() > 1]]


def numeric_inputs(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """As `inputs`, with the constant ones. A column of the user's is left out if it is a code or a second copy."""
    numbers = with_derived(table, kind).select_dtypes("number").astype(float)
    for name in numbers.columns.intersection(["fyw_mpa", "fyh_mpa", "hoop_spacing_mm"]):
        numbers[name] = numbers[name].where(numbers[name] > 0)
    is_known = {name: name in DERIVED or (name in COLUMNS and name != "height_over_length") for name in numbers}
    kept = sorted((name for name in numbers if is_known[name]), key=lambda name: name not in DERIVED)
    for name in numbers:
        # In a custom table, two sizes that are in proportion are both inputs.
        others = kept if not get_kind(kind).is_free_form else [other for other in kept if other in _NOT_INPUTS]
        if not (is_known[name] or is_code(numbers[name]) or any(_is_copy(numbers[name], numbers[o]) for o in others)):
            kept.append(name)
    return numbers[[name for name in kept if name not in _NOT_INPUTS]]


def is_code(column: pd.Series) -> bool:
    """Whether a column with no unit numbers the rows, or has small whole numbers under a header such as "type"."""
    values, name = column.dropna(), str(column.name)
    if unit_in_header(name) or not len(values) or (values % 1).any():
        return False
    numbers_rows = len(values) > 10 and values.is_unique and values.max() - values.min() < 1.2 * len(values)
    is_named = bool(_CODE_WORDS.search(name.replace("_", " ")))
    return is_named or (numbers_rows and values.is_monotonic_increasing)


def _is_copy(column: pd.Series, other: pd.Series) -> bool:
    """Whether a user's column is another, such as a/d or the bars' modulus, in any unit and apart from rounding."""
    values, others = column.to_numpy(), other.to_numpy()
    given = ~np.isnan(values) & ((values != 0) | (others != 0))
    with np.errstate(all="ignore"):
        ratios = values[given] / others[given]
    return bool(np.isfinite(ratios).all() and column.nunique() > 1 and np.allclose(ratios, np.median(ratios), 0.01, 0))


def label(name: str) -> str:
    """A column in words, with its unit."""
    if name in COLUMNS:
        words, unit = COLUMNS[name].label, COLUMNS[name].unit
    else:
        words, unit = (DERIVED[name].words, DERIVED[name].unit) if name in DERIVED else (name, "")
    return f"{translate(words)} ({unit})" if unit else translate(words)
