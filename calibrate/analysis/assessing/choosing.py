"""Which stored dataset each member is assessed against, if the user names none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from calibrate.analysis.assessing.nearness import NEIGHBOURS, as_positions, nearest
from calibrate.analysis.inference.ranking import FEWEST_TESTS
from calibrate.analysis.members.main_inputs import beyond_span, main_inputs_of, own_columns_read
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.analysis.selection import including_excluded, select_tests
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import sources
from calibrate.statements import Statement
from calibrate.store.store import Store


@dataclass(frozen=True)
class Choice:
    datasets: list[Dataset]
    of_member: Array
    """The place in `datasets` of each member's."""
    doubts: Array
    """For each member, why its dataset may be the wrong one, or an empty text."""
    reasons: list[Statement]
    warnings: list[Statement]

    @classmethod
    def of_one(cls, dataset: Dataset, members: Dataset) -> Self:
        count = len(members.table)
        return cls([dataset], np.zeros(count, int), np.full(count, "", object), [], [])


def nearest_datasets(
    members: Dataset, models: Sequence[ModelLike], modes: Sequence[str] | None, with_excluded: bool
) -> Choice:
    """For each member, the dataset of its kind that spans most of its inputs, and then has the nearest tests.

    The member's size is not counted among those inputs. Otherwise a very large slender beam would be judged by deep
    beams, only because some of those are large. Distances are on one scale, that of all these datasets together.
    """
    store, kind = Store(), get_kind(members.kind)
    listing = store.datasets().loc[lambda table: table["kind"] == kind.name]
    absent = [name for name in listing.loc[listing["rows"].isna(), "name"] if sources()[name].holds_tests]
    usable: list[tuple[Dataset, pd.DataFrame]] = []
    refusals = []
    for name in listing.dropna(subset="rows")["name"]:
        try:
            dataset = including_excluded(store.load(name), with_excluded)
            tests = select_tests(dataset, None, modes).table
            models_for(dataset, models)
        except InputError as error:  # it has no tests, or lacks a column that a model needs
            refusals.append(str(error))
        else:
            usable += [(dataset, tests)] if len(tests) >= FEWEST_TESTS else []
    warnings = [Statement("assess-not-downloaded", names=", ".join(absent))] if absent else []
    if not usable:
        raise InputError(
            " ".join([_no_tests_message(members.kind, bool(models)), *refusals[: bool(models)], *warnings])
        )
    datasets = [dataset for dataset, _ in usable]
    if len(usable) == 1:
        reason = Statement("against-only", name=datasets[0].name)
        return replace(Choice.of_one(datasets[0], members), reasons=[reason], warnings=warnings)
    own = own_columns_read(models_for(datasets[0], models), usable[0][1], members.kind) if models else []
    inputs = [main_inputs_of(tests, members.kind, own) for _, tests in usable]
    pooled, given = pd.concat(inputs), main_inputs_of(members.table, members.kind, own)
    positions = as_positions(given, pooled)
    to_tests = np.stack([nearest(positions, as_positions(tests, pooled))[1] for tests in inputs], axis=1)
    distances = to_tests.mean(axis=2)
    sizes = [name for name in given if name in kind.symbols and kind.symbols[name].unit == "mm"]
    beyond = np.column_stack([beyond_span(given, tests).drop(columns=sizes).sum(axis=1) for tests in inputs])
    of_member = np.where(beyond == beyond.min(axis=1, keepdims=True), distances, np.inf).argmin(axis=1)
    reasons = [_reason(datasets, place, distances[of_member == place]) for place in np.unique(of_member)]
    return Choice(datasets, of_member, _doubts_of_choice(datasets, of_member, to_tests), reasons, warnings)


def _doubts_of_choice(datasets: list[Dataset], of_member: Array, to_tests: Array) -> Array:
    """A doubt for each member that has half of its ten nearest tests in another dataset than its own.

    The strength can halve from one dataset's formulas to the next's, as it does from deep to slender beams.
    `to_tests` has the distances from each member to the ten nearest tests of each dataset.
    """
    homes = np.argsort(to_tests.reshape(len(to_tests), -1), axis=1, kind="stable")[:, :NEIGHBOURS] // NEIGHBOURS
    doubts = np.full(len(of_member), "", object)
    for place, dataset in enumerate(datasets):
        is_between = (of_member != place) & ((homes == place).sum(axis=1) >= NEIGHBOURS / 2)
        doubts[is_between] = say(
            "it is as near to the tests of {name}, which may give another answer", name=dataset.name
        )
    return doubts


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
