"""The members from which new tests are chosen: a grid about one specimen, less those that cannot serve."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeAlias

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.formulas.tested_range import inputs_of
from calibrate.analysis.members.opening import OpenedMembers, open_members
from calibrate.analysis.members.varying import moved_with, with_input
from calibrate.analysis.quantities import with_quantity
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.dataset import Dataset, row_keys, row_name

Span: TypeAlias = str | Sequence[float]
"""The values of one input: its two ends, three values or more, or text such as "350:450" or "13,16,22"."""

MOST_CANDIDATES = 20_000
_STEPS = 5
"""The values that an input takes between its ends, unless that would give too many candidates."""


def grid_about(like: str, vary: Mapping[str, Span], dataset: Dataset, needs: Sequence[str]) -> pd.DataFrame:
    """Copies of one specimen, with every combination of the varied inputs. `needs` are the model's columns."""
    kind, table = get_kind(dataset.kind), dataset.table
    if not vary:
        raise InputError(say("Say which inputs of that specimen may change, with {option_vary}."))
    known = known_columns(kind)
    columns = {name: name if name in known else with_quantity(table, kind.name, name)[1] for name in vary}
    for name, column in columns.items():
        if column == kind.test_column or (column in known and not known[column].numeric):
            raise InputError(say("{name} is not a numeric input of the member. Choose another.", name=name))
    spans = {name: _parse_span(name, span) for name, span in vary.items()}
    for steps in range(_STEPS, 1, -1):
        levels = {
            name: np.linspace(values[0], values[-1], steps) if is_ends else values
            for name, (values, is_ends) in spans.items()
        }
        if np.prod([len(values) for values in levels.values()], dtype=float) <= MOST_CANDIDATES:
            break
    else:
        raise InputError(say("That gives over {most:,} candidates. Vary fewer inputs.", most=MOST_CANDIDATES))
    for name in (name for name in levels if name in known and known[name].quantity == "count"):
        levels[name] = np.round(levels[name])
    grid = pd.DataFrame(product(*(np.unique(values.round(9)) for values in levels.values())), columns=list(levels))
    inputs = {column.name for column in kind.columns} - {kind.test_column} | {*needs, *columns.values()}
    specimen = _specimen_named(like, dataset)[[name for name in table if name in inputs]].dropna(axis=1)
    members = specimen.iloc[[0] * len(grid)].reset_index(drop=True)
    # An input that moves many columns, as the size does, is set first, so that it cannot undo another.
    reach = {name: 1 if name in table else len(moved_with(column, kind)) for name, column in columns.items()}
    for name in sorted(grid, key=lambda name: -reach[name]):
        members = with_input(members, kind.name, name, grid[name].to_numpy(), table)
    members.insert(0, "specimen", [f"C{number}" for number in range(1, len(members) + 1)])
    return members


def open_grid(grid: pd.DataFrame, purpose: Purpose, tested: Dataset) -> OpenedMembers:
    """The grid's members, checked. The user has no table of them, so no message speaks of its rows."""
    try:
        opened = open_members(grid, purpose, None, tested)
    except FaultsError as error:
        facts = error.faults.iloc[0][["column", "value", "cause"]].to_dict()
        raise InputError(
            say("These candidates are impossible, as where {column} is {value}: {cause}", **facts)
        ) from None
    return replace(opened, dataset=replace(opened.dataset, warnings=()))


def inputs_to_vary(fitted: Fit, row: int) -> dict[str, str]:
    """The inputs that a form may offer for the test in this row, each with its span among the tests as LOW:HIGH.

    The kind's main symbols come first, and then the other columns that the formula reads and this test has.
    """
    s = as_specimens(fitted.tests, fitted.kind)
    with np.errstate(all="ignore"):
        values = {name: s.kind.symbols[name].of(s) for name in s.kind.main_symbols}
    has_value = fitted.tests.loc[row].dropna().index
    values |= {name: read for name, read in inputs_of(fitted.model, s).items() if name in has_value}
    numbers = {name: read[np.isfinite(read)] for name, read in values.items() if read.dtype.kind == "f"}
    ends = {name: (f"{read.min():.3g}", f"{read.max():.3g}") for name, read in numbers.items() if len(read)}
    return {name: f"{float(low):g}:{float(high):g}" for name, (low, high) in ends.items() if low != high}


def name_to_find(table: pd.DataFrame, row: int) -> str:
    """A row's name, with its series if another row has that name too."""
    name = table.at[row, "specimen"]
    return name if (table["specimen"] == name).sum() == 1 else row_name(row_keys(table.loc[[row]])[0])


def _specimen_named(name: str, dataset: Dataset) -> pd.DataFrame:
    """The one row of that name. Where names repeat, it is given with its series, as in "B1 (Leo 1962)"."""
    table, full_names = dataset.table, np.array([row_name(key) for key in row_keys(dataset.table)], object)
    is_named = (table["specimen"] == name).to_numpy()
    is_named = is_named if is_named.any() else full_names == name
    if not is_named.any():
        facts = {"data": dataset.name, "name": short_text(name), "hint": suggestion(name, table["specimen"].unique())}
        raise InputError(say("{data} has no specimen '{name}'. {hint}", **facts))
    if is_named.sum() > 1:
        names = short_list(full_names[is_named])
        raise InputError(say("Several specimens have that name. Give one with its series: {names}.", names=names))
    return table[is_named]


def _parse_span(name: str, span: Span) -> tuple[Array, bool]:
    """An input's numbers, and whether they are only its two ends."""
    is_ends = ":" in span if isinstance(span, str) else np.size(span) == 2
    try:
        values = np.array(span.split(":" if is_ends else ",") if isinstance(span, str) else span, float).ravel()
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if not (len(values) and np.isfinite(values).all()) or (
        is_ends and not (len(values) == 2 and values[0] < values[1])
    ):
        raise InputError(
            say("Give the values of {name} as LOW:HIGH, such as 350:450, or as a list, such as 13,16,22.", name=name)
        )
    return values, is_ends
