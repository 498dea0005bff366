"""The inputs that results are set against: a table's numeric columns, and the ratios that engineers think in."""

import numpy as np
import pandas as pd

from calibrate.analysis.selection import as_specimens
from calibrate.kinds.core.registry import COLUMNS, DERIVED
from calibrate.messages import translate
from calibrate.specimens.checks.noise import without_noise

_NOT_INPUTS = {"v_test_kn", "v_test", "aci_id", "peer_no", "factor_value"}


def with_derived(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The table with the `DERIVED` columns that apply to it. A column of the user's by the same name is kept."""
    s = as_specimens(table, kind)
    # A stored column of this kind, such as ρw fyw, may have blanks where the others give it.
    own_columns = set(table) - {column.name for column in s.kind.columns}
    derived = {name: without_noise(ratio.of(s)) for name, ratio in s.kind.derived.items() if name not in own_columns}
    return table.assign(**derived)


def inputs(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The numeric inputs that vary, the derived ones first. A yield strength of absent steel is left blank."""
    numbers = with_derived(table, kind).select_dtypes("number").astype(float)
    for name in numbers.columns.intersection(["fyw_mpa", "fyh_mpa", "hoop_spacing_mm"]):
        numbers[name] = numbers[name].where(numbers[name] > 0)
    names = sorted(numbers, key=lambda name: name not in DERIVED)
    # The rounding keeps a ratio that is constant by design from varying in its last bit.
    varying = [name for name in names if name not in _NOT_INPUTS and numbers[name].round(9).nunique() > 1]
    derived = [numbers[name] for name in varying if name in DERIVED]
    own_columns = set(varying).difference(COLUMNS, DERIVED)
    return numbers[[name for name in varying if not (name in own_columns and _repeats_a_ratio(numbers[name], derived))]]


def _repeats_a_ratio(column: pd.Series, ratios: list[pd.Series]) -> bool:
    """Whether a user's column, such as a/d, equals one of the derived ratios, apart from rounding."""
    given = column.dropna()
    return any(np.allclose(given, ratio[column.notna()], rtol=0.01, atol=0) for ratio in ratios)


def label(name: str) -> str:
    """A column in words, with its unit."""
    if name in COLUMNS:
        words, unit = COLUMNS[name].label, COLUMNS[name].unit
    else:
        words, unit = (DERIVED[name].words, DERIVED[name].unit) if name in DERIVED else (name, "")
    return f"{translate(words)} ({unit})" if unit else translate(words)
