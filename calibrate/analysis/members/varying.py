"""Changing one input of a member so that the other ratios stay as they were."""

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import copies_in, with_derived, with_quantity
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.practice import SPANS, Axis
from calibrate.kinds.core.registry import get_kind
from calibrate.kinds.core.spellings import COLUMN_SYMBOLS
from calibrate.messages import say

_SIZE_POWERS = {"length": 1, "area": 2, "force": 2}
_NOT_SCALED_WITH_SIZE = ("aggregate_mm",)
_MAIN_SIZES = ("effective_depth_mm", "depth_mm", "diameter_mm", "wall_length_mm")
_MOVED_TOGETHER: dict[tuple[str, ...], dict[str, float]] = {
    ("span_ratio", "shear_span_mm"): dict(SPANS),
    ("axial_ratio", "N (N)"): {"axial_kn": 1},
    ("web_stress_mpa", "rho_web", "ρw", "pw (%)"): {"rho_web": 1, "web_stress_mpa": 1, "hoop_spacing_mm": -1},
    ("fyw_mpa",): {"fyw_mpa": 1, "web_stress_mpa": 1},
    ("hoop_spacing_mm",): {"hoop_spacing_mm": 1, "rho_web": -1, "web_stress_mpa": -1},
    ("perimeter_ratio", "column_mm", "u0 (mm)"): {"column_mm": 1, "column2_mm": 1, "column_radius_mm": 1},
    ("slenderness", "support_span_mm", "rs (mm)"): {"support_span_mm": 1, "support_radius_mm": 1},
    ("length_ratio",): {"psr_length_mm": 1, "psr2_length_mm": 1},
    ("flange_ratio",): {"gross_area_mm2": 1},
}
"""For quantities that no axis of a kind's grid covers, the power of the scale by which each column moves."""


def size_powers(kind: Kind) -> dict[str, float]:
    """How each column scales if a member keeps its shape and its stresses: lengths by k, and areas and forces by k²."""
    columns = (column for column in kind.columns if column.name not in _NOT_SCALED_WITH_SIZE)
    return {column.name: _SIZE_POWERS[column.quantity] for column in columns if column.quantity in _SIZE_POWERS}


def powers_of(axis: Axis, kind: Kind) -> dict[str, float]:
    return size_powers(kind) if axis.is_size else dict(axis.powers)


def scaled(members: pd.DataFrame, powers: dict[str, float], scale: Array) -> pd.DataFrame:
    with np.errstate(all="ignore"):
        moved = {name: (members[name] * scale**power).round(9) for name, power in powers.items() if name in members}
    return members.assign(**moved)


def moved_with(column: str, kind: Kind) -> dict[str, float]:
    """The columns that change when a quantity, named by its column, is varied."""
    if column in _MAIN_SIZES:
        return size_powers(kind)
    for axis in kind.grid:
        own = (*kind.formula_symbols.get(axis.symbol, ()), f"{axis.symbol} ({kind.symbols[axis.symbol].unit})")
        if column in own or COLUMN_SYMBOLS.get(column) == axis.symbol:
            return powers_of(axis, kind)
    return next((powers for names, powers in _MOVED_TOGETHER.items() if column in names), {column: 1})


def values_of(members: pd.DataFrame, kind: str, name: str) -> Array:
    table, column = with_quantity(members, kind, name, numeric=True)
    return table[column].to_numpy(float, na_value=np.nan)


def varied(members: pd.DataFrame, kind: str, name: str, wanted: Array, tests: pd.DataFrame) -> pd.DataFrame:
    """The members with a quantity at the `wanted` values.

    Nothing can be scaled up from zero. So a member with no web steel, say, first gets that of a typical test with some.
    """
    column = with_quantity(tests, kind, name, numeric=True)[1]
    copies = copies_in(tests, kind)
    if column in copies:
        column, factor = copies[column]
        name, wanted = column, wanted / factor
    powers, current = moved_with(column, get_kind(kind)), _values_or_blank(members, kind, name)
    if (has_none := ~(np.abs(current) > 0)).any() and (has_some := values_of(tests, kind, name) > 0).any():
        typical = typical_member(tests[has_some], kind).iloc[0]
        for other in typical.index.intersection([*powers, "hoop_diameter_mm", "fyw_mpa"]):
            if other in powers or "rho_web" in powers:
                own = members[other] if other in members else pd.Series(np.nan, members.index)
                members = members.assign(**{other: own.where(~has_none, typical[other])})
        current = _values_or_blank(members, kind, name)
    with np.errstate(all="ignore"):
        moved = scaled(members, powers, np.where(current == wanted, 1, wanted / current))
    if not np.allclose(_values_or_blank(moved, kind, name), wanted, rtol=1e-5, atol=1e-8):
        raise InputError(say("{name} cannot be set by itself for this member. Choose another input.", name=name))
    return _with_copies(moved, kind, copies)


def with_input(members: pd.DataFrame, kind: str, name: str, wanted: Array, tests: pd.DataFrame) -> pd.DataFrame:
    """The members with one input set. A column changes alone, and a symbol keeps the other ratios, as in `varied`.

    Where a table gives its web steel as ρw fyw too, that product has to follow its factors.
    """
    is_web_steel = "web_stress_mpa" in moved_with(name, get_kind(kind))
    is_restated = is_web_steel and "web_stress_mpa" in members and members["web_stress_mpa"].notna().any()
    copies = copies_in(tests, kind)
    is_column = name in members or name in {column.name for column in get_kind(kind).columns}
    if not is_column or is_restated or name in copies:
        return varied(members, kind, name, wanted, tests)
    return _with_copies(members.assign(**{name: wanted}), kind, copies)


def _with_copies(members: pd.DataFrame, kind: str, copies: dict[str, tuple[str, float]]) -> pd.DataFrame:
    """The members with each second copy of a quantity brought up to date, since a user's formula may read it."""
    known = with_derived(members, kind)
    return members.assign(**{own: known[name] * factor for own, (name, factor) in copies.items() if name in known})


def _values_or_blank(members: pd.DataFrame, kind: str, name: str) -> Array:
    try:
        return values_of(members, kind, name)
    except InputError:
        return np.full(len(members), np.nan)


def typical_member(tests: pd.DataFrame, kind: str, needs: tuple[str, ...] = ()) -> pd.DataFrame:
    """One member at the medians of the tests, after each is scaled to the median size, so that its ratios are typical.

    A column that most tests leave blank stays blank, unless a model `needs` it.
    """
    member_kind, copies = get_kind(kind), copies_in(tests, kind)
    for axis in (axis for axis in member_kind.grid if axis.is_size):
        sizes = member_kind.symbols[axis.symbol].of(as_specimens(tests, kind))
        tests = scaled(tests, size_powers(member_kind), np.nanmedian(sizes) / sizes)
    known, cells = {column.name: column for column in member_kind.columns}, dict[str, object](specimen="reference")
    for name, column in tests.drop(columns=member_kind.test_column, errors="ignore").items():
        default = known[name].default if name in known else None
        if column.dtype.kind not in "fiu":
            cells |= {name: column.mode().iloc[0]} if name in known and column.notna().any() else {}
        elif name.startswith("fy") and (column > 0).any():  # a yield strength is that of the tests that have the steel
            cells[name] = float(column[column > 0].median())
        elif default is not None or column.notna().mean() >= 0.5 or (name in needs and column.notna().any()):
            values = column.astype(float) if default is None else column.astype(float).fillna(float(default))
            is_count = name in known and known[name].quantity == "count"
            cells[name] = float(values.quantile(0.5, interpolation="lower" if is_count else "linear"))
    member = pd.DataFrame([cells])
    member.attrs = dict(tests.attrs)
    return _with_copies(member, kind, copies)
