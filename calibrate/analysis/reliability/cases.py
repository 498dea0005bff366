"""The members whose reliability is found: the user's own, or a grid of practical ones within the tests."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from calibrate.analysis.formulas.tested_range import columns_read
from calibrate.analysis.members.varying import powers_of, scaled
from calibrate.analysis.predict import joined_flags, labels, predictions
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.practice import Axis
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.mechanics.cautions import OTHER_MEMBER
from calibrate.specimens.dataset import Dataset

_OTHER_SYMBOLS = ("ρw·fyw", "η")
_LEAST_SHARE = 0.1
"""Members with web steel, or those without, get cases of their own if they are this share of the tests."""


def grid_of_cases(model: Model, constants: Mapping[str, float], tests: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """The members to assess: a typical test, scaled to every combination of practical values within the tests.

    On each axis, such as depth or concrete strength, the values at which the formula is valid are preferred. An axis
    that the formula does not read gets one value. For a kind with no grid, the tests themselves are the cases.
    """
    s = as_specimens(tests, kind)
    read = columns_read(model, s)
    if not kind.grid:
        return tests[[name for name in tests if name in ("specimen", kind.marker, *read)]].reset_index(drop=True)
    columns = [name for name in tests if name in read or name in {column.name for column in kind.columns}]
    practical = {axis.symbol: _practical_values(axis, s) for axis in kind.grid}
    axes, blocks = [axis for axis in kind.grid if len(practical[axis.symbol])], []
    for row, remark in _typical_tests(s, model.evaluate(s, constants).total):
        typical, values = tests.iloc[[row]][columns].dropna(axis=1), []
        for axis in axes:
            allowed = practical[axis.symbol]
            trials = as_specimens(_scale_to(typical.iloc[[0] * len(allowed)], kind, axis, allowed), kind)
            reason_counts = np.sum(list(reasons_for_no_beta(model, constants, trials).values()), axis=0)
            matters = axis.is_size or read.keys() & axis.powers.keys()
            values.append(_pick_evenly(allowed[reason_counts == reason_counts.min()], axis.count if matters else 1))
        combinations = np.array(list(product(*values)))
        block = typical.iloc[[0] * len(combinations)].reset_index(drop=True)
        for axis, wanted in zip(axes, combinations.T, strict=True):
            block = _scale_to(block, kind, axis, wanted)
        shown = [(i, axis.symbol) for i, axis in enumerate(axes) if len(values[i]) > 1 or axis.is_size]
        names = [", ".join(f"{symbol} {case[i]:g}" for i, symbol in shown) + remark for case in combinations]
        blocks.append(block.assign(specimen=names)[["specimen", *block]])
    return pd.concat(blocks, ignore_index=True)


def _practical_values(axis: Axis, s: Specimens) -> Array:
    """The practical values within the range of the tests, or else the tests' median."""
    tested, practical = s.kind.symbols[axis.symbol].of(s), np.array(axis.practical, float)
    tested = tested[np.isfinite(tested)].round(6)
    if not len(tested):
        return tested
    if axis.is_size and tested.max() < practical[0]:
        raise InputError(
            say(
                "The tests reach {symbol} = {greatest:g} mm, and practical members begin at {least:g} mm. Name the "
                "members to assess with {option_cases}.",
                symbol=axis.symbol,
                greatest=tested.max(),
                least=practical[0],
            )
        )
    within = practical[(tested.min() <= practical) & (practical <= tested.max())]
    median = np.median(tested[tested >= practical[0]] if axis.is_size else tested)
    return within if len(within) else np.clip([float(f"{median:.3g}")], tested.min(), tested.max())


def _pick_evenly(values: Array, count: int) -> Array:
    """Up to `count` of the values, evenly spaced from the first to the last; the middle one if `count` is 1."""
    places = np.linspace(0, len(values) - 1, count) if count > 1 else [len(values) // 2]
    return values[np.unique(np.round(places).astype(int))]


def _typical_tests(s: Specimens, capacities: Array) -> Iterator[tuple[int, str]]:
    """The position of the test nearest to the medians, with web steel and without, and a suffix for its name."""
    symbols = [name for name in (*s.kind.main_symbols, *_OTHER_SYMBOLS) if name in s.kind.symbols]
    table = pd.DataFrame({name: s.kind.symbols[name].of(s) for name in symbols})[capacities > 0]
    has_steel = table.get("ρw·fyw", pd.Series(0, table.index)) > 0
    groups = [(key, rows) for key, rows in table.groupby(has_steel) if len(rows) >= _LEAST_SHARE * len(table)]
    for with_steel, rows in groups:
        distance = ((rows.rank(pct=True) - 0.5) ** 2).sum(axis=1)
        yield distance.idxmin(), ", " + say("web steel") if with_steel and len(groups) > 1 else ""


def _scale_to(cases: pd.DataFrame, kind: Kind, axis: Axis, wanted: Array) -> pd.DataFrame:
    """The cases with the axis's symbol at `wanted`. A size scales lengths by k, and areas and forces by k²."""
    current = kind.symbols[axis.symbol].of(as_specimens(cases, kind))
    with np.errstate(all="ignore"):
        scale = np.where(current > 0, wanted / current, 1)
    powers = powers_of(axis, kind)
    moved = scaled(cases, powers, scale)
    if not (current > 0).any():  # a wall with no horizontal steel cannot be scaled to one with some
        moved[next(iter(powers))] = wanted
    return moved


def reasons_for_no_beta(model: Model, constants: Mapping[str, float], s: Specimens) -> dict[str, Array]:
    """The members that have no capacity, or that the formula was not meant for, by the reason."""
    capacity = model.evaluate(s, constants)
    barring_flags = {*model.out_of_range(s, capacity.terms), *OTHER_MEMBER, "the capacity is zero"}
    return {**capacity.no_value, **{flag: where for flag, where in capacity.flags.items() if flag in barring_flags}}


def describe_cases(
    model: Model, constants: Mapping[str, float], cases: Dataset, tests: pd.DataFrame | None
) -> pd.DataFrame:
    """Each case with its nominal capacity, the `reason` why it can have no β, and its other `flags`."""
    kind, count = get_kind(cases.kind), len(cases.table)
    s = as_specimens(cases.table, kind)
    (predicted,) = predictions(cases.table, cases, [model], {model.name: constants})
    beyond = labels({} if tests is None else _outside_tests_flags(model, s, as_specimens(tests, kind)), count)
    reason = labels(reasons_for_no_beta(model, constants, s), count)
    flags = joined_flags(predicted["flags"], beyond)
    columns = {kind.calc_column: predicted[kind.calc_column], "reason": reason, "flags": np.where(reason, "", flags)}
    return pd.DataFrame({"specimen": cases.table["specimen"], **columns})


def _outside_tests_flags(model: Model, cases: Specimens, tests: Specimens) -> dict[str, Array]:
    """Flags for the cases outside the range of the tests, where θR is extrapolated."""
    kind = cases.kind
    symbols = [name for name in (*kind.main_symbols, *_OTHER_SYMBOLS) if name in kind.symbols]
    pairs = {name: (kind.symbols[name].of(cases), kind.symbols[name].of(tests)) for name in symbols}
    own_columns = [name for name in columns_read(model, cases) if name not in known_columns(kind) or kind.is_free_form]
    pairs |= {
        name: (cases[name], tests[name])
        for name in own_columns
        if cases.columns.get(name, np.zeros(0)).dtype.kind == "f"
    }
    flags = {}
    for name, (values, tested) in pairs.items():
        if np.isfinite(tested).any():
            low, high = np.nanmin(tested), np.nanmax(tested)
            words = say("{name} is outside the tests, {low:.3g} to {high:.4g}", name=name, low=low, high=high)
            flags[words] = (values < low - 1e-6 * abs(low)) | (values > high + 1e-6 * abs(high))
    return flags
