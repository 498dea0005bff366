"""The inputs that results are set against: a table's numeric columns, and the ratios that engineers think in."""

import pandas as pd

from calibrate.analysis.selection import as_specimens
from calibrate.messages import translate
from calibrate.models import registry
from calibrate.models.inputs import SYMBOLS, Values
from calibrate.specimens.columns import COLUMNS

DERIVED = {
    "span_ratio": ("Shear span ratio, a/d or a/D", ""),
    "axial_ratio": (SYMBOLS["η"].words, ""),
    "web_stress_mpa": ("Web steel, ρw fyw", "MPa"),
    "length_ratio": ("Mean bar length over depth, Lpe/D", ""),
}
_NOT_INPUTS = {"v_test_kn", "aci_id", "peer_no", "factor_value"}


def with_derived(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The table with the `DERIVED` columns that apply to it. A column of the user's by the same name is kept."""
    s = as_specimens(table, kind)
    derived: dict[str, Values] = {
        "span_ratio": s.span_ratio,
        "axial_ratio": SYMBOLS["η"].of(s),
        "web_stress_mpa": s.web_stress,
    }
    if kind == "psr":
        derived["length_ratio"] = registry.get("psr-arakawa-2").evaluate(s).terms["Lpe/h"]
    return table.assign(**{name: values for name, values in derived.items() if name not in table})


def inputs(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The numeric inputs that vary, the derived ones first. A yield strength of absent steel is left blank."""
    numbers = with_derived(table, kind).select_dtypes("number").astype(float)
    for name in numbers.columns.intersection(["fyw_mpa", "fyh_mpa", "hoop_spacing_mm"]):
        numbers[name] = numbers[name].where(numbers[name] > 0)
    names = sorted(numbers, key=lambda name: name not in DERIVED)
    # The rounding keeps a ratio that is constant by design from varying in its last bit.
    return numbers[[name for name in names if name not in _NOT_INPUTS and numbers[name].round(9).nunique() > 1]]


def label(name: str) -> str:
    """A column in words, with its unit."""
    words, unit = (COLUMNS[name].label, COLUMNS[name].unit) if name in COLUMNS else DERIVED.get(name, (name, ""))
    return f"{translate(words)} ({unit})" if unit else translate(words)
