"""How like the tests a member is: its distance from each, and whether it lies beyond them all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.assessing.evidence import Evidence
from calibrate.analysis.formulas.tested_range import inputs_of
from calibrate.analysis.quantities import label
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.kinds.core.columns import STEEL_MODULUS_MPA
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.models.core.model import Model, is_not_steel
from calibrate.reader.base.names import column_named, name_in_formula
from calibrate.specimens.dataset import Dataset

NEIGHBOURS = 10
_USUAL_SHARE = 0.95
"""A member is far from the tests if this share of them is nearer to a test of another series."""
_MOST_SAMPLED = 2000  # tests from which that distance is estimated
_BLOCK = 1_000_000  # distances that are held at once
_ROUNDING = 0.005  # an input that passes the tests by less than this share is within their printed digits


def own_columns_read(models: Sequence[Model], table: pd.DataFrame, kind: str) -> list[str]:
    """The user's own numeric columns that these models need."""
    known, numeric = known_columns(get_kind(kind)), table.select_dtypes("number")
    needed = dict.fromkeys(name for model in models for name in model.needs_for(kind) or ())
    return [name for name in needed if name not in known and name in numeric]


def main_inputs_of(table: pd.DataFrame, kind: str, own_columns: Iterable[str] = ()) -> pd.DataFrame:
    """The inputs in which members and tests are compared: the kind's, and the user's columns that a formula reads."""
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


def as_positions(inputs: pd.DataFrame, tests: pd.DataFrame) -> Array:
    """The logarithm of each input that varies among the `tests`, less its mean there and over its SD.

    An input that can be zero or negative, as web steel and axial force can, has no logarithm. It is taken as
    asinh(x/x0), which is a logarithm well above x0, here a tenth of its median size.
    """
    columns = []
    for name in tests:
        tested, values = tests[name].dropna().to_numpy(), inputs[name].to_numpy()
        if len(tested) < 2 or np.ptp(tested) <= 1e-9 * np.abs(tested).max():
            continue
        if tested.min() > 0:
            tested, values = np.log(tested), np.log(np.where(values <= 0, tested.min() / 10, values))
        else:
            small = np.median(np.abs(tested[tested != 0])) / 10
            tested, values = np.arcsinh(tested / small), np.arcsinh(values / small)
        columns.append((values - tested.mean()) / tested.std(ddof=1))
    return np.column_stack(columns) if columns else np.zeros((len(inputs), 1))


def typical_test(table: pd.DataFrame, kind: str, own_columns: Iterable[str] = ()) -> pd.Series:
    """The row whose main inputs are nearest to the medians of the table."""
    inputs = main_inputs_of(table, kind, own_columns)
    positions = as_positions(inputs, inputs)
    return table.iloc[nearest(np.nanmedian(positions, axis=0)[None], positions, 1)[0].item()]


def nearest(members: Array, tests: Array, count: int = NEIGHBOURS) -> tuple[Array, Array]:
    """For each member's position, the places of the nearest tests and their distances, the nearest first.

    An input that a member lacks is left out of its distances, and a test that lacks one has the mean.
    """
    count, tests = min(count, len(tests)), np.nan_to_num(tests)
    places, step = np.empty((len(members), count), int), max(_BLOCK // len(tests), 1)
    for first in range(0, len(members), step):
        squares = _squared_distances(members[first : first + step], tests)
        places[first : first + step] = np.sort(np.argpartition(squares, count - 1, axis=1)[:, :count], axis=1)
    distances = np.sqrt(np.nansum((members[:, None] - tests[places]) ** 2, axis=2))
    order = np.argsort(distances, axis=1, kind="stable")
    return np.take_along_axis(places, order, axis=1), np.take_along_axis(distances, order, axis=1)


def _squared_distances(members: Array, tests: Array) -> Array:
    is_known, known = np.isfinite(members), np.nan_to_num(members)
    return (known**2).sum(axis=1, keepdims=True) - 2 * known @ tests.T + is_known @ (tests**2).T


def _usual_distance(tests: Array, series: Array) -> float:
    """The distance within which most tests have a test of another series, or any other test if there is one series."""
    series, tests = series if series.max() > 0 else np.arange(len(series)), np.nan_to_num(tests)
    sample = np.unique(np.linspace(0, len(tests) - 1, _MOST_SAMPLED).astype(int))
    blocks = np.array_split(sample, min(len(sample), -(-len(sample) * len(tests) // _BLOCK)))
    squares = [
        np.where(series[rows, None] == series, np.inf, _squared_distances(tests[rows], tests)).min(axis=1)
        for rows in blocks
    ]
    return float(np.sqrt(np.quantile(np.maximum(np.concatenate(squares), 0), _USUAL_SHARE)))


def beyond_span(members: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """Whether each input of each member lies outside the span of the tests."""
    least, greatest = tests.min(), tests.max()
    return (members < least - _ROUNDING * least.abs()) | (members > greatest + _ROUNDING * greatest.abs())


@dataclass(frozen=True)
class Nearness:
    """Some members beside some tests. Each array has a row for each member."""

    places: Array
    distances: Array
    beyond: list[list[str]]
    """Each way in which the member lies beyond the tests, in words."""


def nearness(members: pd.DataFrame, tests: pd.DataFrame, series: Array, kind: str) -> Nearness:
    """The nearest tests of each member, and where it lies beyond them. Both tables come from `main_inputs_of`."""
    positions = as_positions(tests, tests)
    places, distances = nearest(as_positions(members, tests), positions)
    beyond = beyond_in_words(members, tests, kind)
    is_far = distances[:, 0] > _usual_distance(positions, series) + 1e-6
    far = say("no test combines such inputs")
    return Nearness(places, distances, [ways or [far] if is_far[row] else ways for row, ways in enumerate(beyond)])


class Neighbours:
    """Finds the nearest tests of some members. Models that have the same tests and inputs share the search."""

    def __init__(self, members: Dataset) -> None:
        self.members = members
        self._found: dict[tuple[object, ...], Nearness] = {}

    def among(self, evidence: Evidence, model: Model) -> Nearness:
        """`model` is that of the evidence, as it reads the members' table."""
        tables, kind = (self.members.table, evidence.tests), self.members.kind
        own = own_columns_read([evidence.model], evidence.tests, kind)
        if (key := (tuple(evidence.tests.index), *own)) not in self._found:
            given, tested = (main_inputs_of(table, kind, own) for table in tables)
            self._found[key] = nearness(given, tested, evidence.series, kind)
        near = self._found[key]
        # The formula's other inputs are named only if no main one is, since they often grow with the main ones.
        given, tested = _inputs_read(model, tables[0], kind), _inputs_read(evidence.model, tables[1], kind)
        shared = given.columns.intersection(tested.columns).drop("bar_modulus_mpa", errors="ignore")
        others = beyond_in_words(given[shared], tested[shared], kind)
        return replace(near, beyond=[main or other for main, other in zip(near.beyond, others, strict=True)])


def _inputs_read(model: Model, table: pd.DataFrame, kind: str) -> pd.DataFrame:
    inputs = inputs_of(model, as_specimens(table, kind))
    return pd.DataFrame({name: values for name, values in inputs.items() if values.dtype.kind == "f"}, table.index)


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
