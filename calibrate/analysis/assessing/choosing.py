"""Which stored dataset each member is assessed against, if the user names none."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.assessing.nearness import as_positions, beyond_span, main_inputs_of, nearest
from calibrate.analysis.inference.ranking import FEWEST_TESTS
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.analysis.selection import including_excluded, select_tests
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say, translate
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import sources
from calibrate.statements import Statement
from calibrate.store.store import Store


@dataclass(frozen=True)
class Choice:
    datasets: list[Dataset]
    of_member: Array
    """The place in `datasets` of each member's."""
    reasons: list[Statement]
    warnings: list[Statement]


def own_columns_read(models: Sequence[Model], table: pd.DataFrame, kind: str) -> list[str]:
    """The user's own numeric columns that these models need."""
    known, numeric = known_columns(get_kind(kind)), table.select_dtypes("number")
    needed = dict.fromkeys(name for model in models for name in model.needs_for(kind) or ())
    return [name for name in needed if name not in known and name in numeric]


def nearest_datasets(
    members: Dataset, models: Sequence[ModelLike], modes: Sequence[str] | None, with_excluded: bool
) -> Choice:
    """For each member, the dataset of its kind whose ten nearest tests are nearest on average.

    The distances are measured on one scale, that of the tests of all these datasets together. A dataset comes first if
    it spans more of the member's inputs, its size apart. Otherwise a very large slender beam would be judged by deep
    beams, only because some of those are large.
    """
    store, kind = Store(), get_kind(members.kind)
    listing = store.datasets().loc[lambda table: table["kind"] == kind.name]
    absent = [name for name in listing.loc[listing["rows"].isna(), "name"] if sources()[name].holds_tests]
    usable: list[tuple[Dataset, pd.DataFrame]] = []
    for name in listing.dropna(subset="rows")["name"]:
        with suppress(InputError):  # it has no tests, or lacks a column that a model needs
            dataset = including_excluded(store.load(name), with_excluded)
            tests = select_tests(dataset, None, modes).table
            models_for(dataset, models)
            usable += [(dataset, tests)] if len(tests) >= FEWEST_TESTS else []
    warnings = [Statement("assess-not-downloaded", names=", ".join(absent))] if absent else []
    if not usable:
        raise InputError(" ".join([_no_tests_message(members.kind, bool(models)), *warnings]))
    datasets = [dataset for dataset, _ in usable]
    if len(usable) == 1:
        reason = Statement("against-only", name=datasets[0].name)
        return Choice(datasets, np.zeros(len(members.table), int), [reason], warnings)
    own = own_columns_read(models_for(datasets[0], models), usable[0][1], members.kind) if models else []
    inputs = [main_inputs_of(tests, members.kind, own) for _, tests in usable]
    pooled, given = pd.concat(inputs), main_inputs_of(members.table, members.kind, own)
    positions = as_positions(given, pooled)
    distances = np.column_stack([nearest(positions, as_positions(tests, pooled))[1].mean(axis=1) for tests in inputs])
    sizes = [name for name in given if name in kind.symbols and kind.symbols[name].unit == "mm"]
    beyond = np.column_stack([beyond_span(given, tests).drop(columns=sizes).sum(axis=1) for tests in inputs])
    of_member = np.where(beyond == beyond.min(axis=1, keepdims=True), distances, np.inf).argmin(axis=1)
    reasons = [_reason(datasets, place, distances[of_member == place]) for place in np.unique(of_member)]
    return Choice(datasets, of_member, reasons, warnings)


def _reason(datasets: list[Dataset], place: int, distances: Array) -> Statement:
    """Why a dataset was taken. `distances` has a row for each of its members, and a column for each dataset."""
    means = distances.mean(axis=0)
    second = min((other for other in range(len(datasets)) if other != place), key=means.__getitem__)
    if means[second] < means[place]:
        return Statement(
            "against-spanning", count=len(distances), name=datasets[place].name, second=datasets[second].name
        )
    return Statement(
        "against-nearest",
        count=len(distances),
        name=datasets[place].name,
        distance=means[place],
        second=datasets[second].name,
        second_distance=means[second],
    )


def _no_tests_message(kind: str, has_models: bool) -> str:
    facts = {"kind": translate(kind), "least": FEWEST_TESTS}
    if has_models:
        return say(
            "No stored dataset of the kind “{kind}” has {least} tests with the columns that these models need. Import "
            "some, or name a file with {option_against}.",
            **facts,
        )
    return say(
        "No stored dataset of the kind “{kind}” has {least} tests or more. Import some, or name a file with "
        "{option_against}.",
        **facts,
    )
