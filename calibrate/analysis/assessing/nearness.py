"""How like the tests a member is: its distance from each, and whether it lies beyond them all."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.assessing.evidence import Evidence
from calibrate.analysis.formulas.tested_range import inputs_of
from calibrate.analysis.members.main_inputs import beyond_in_words, main_inputs_of, own_columns_read
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset

NEIGHBOURS = 10
_USUAL_SHARE = 0.95
"""A member is far from the tests if this share of them is nearer to a test of another series."""
_MOST_SAMPLED = 2000  # tests from which that distance is estimated
_BLOCK = 1_000_000  # distances that are held at once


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
