"""The ranges of some members by the tests of one dataset, with every reason to doubt them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from calibrate.analysis.assessing.evidence import Evidence, applies_to, best_first, evidence_of, predicted
from calibrate.analysis.assessing.nearness import Nearness, Neighbours
from calibrate.analysis.assessing.own_tests import OwnEvidence, own_evidence
from calibrate.analysis.formulas.formula_units import with_table_units
from calibrate.analysis.members.opening import check_same_kind
from calibrate.analysis.predict import joined_flags
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement

USUAL_MODELS = 3
_CLEAR = float(ndtri(0.975))
"""The nearest tests differ clearly from the whole if their mean is this many standard errors from it."""
_MANY_OUTSIDE = 4
"""They also do if this many of the ten lie outside the 90 % range, where one is expected."""


def strength_columns(kind: Kind) -> list[str]:
    """The names of a range's low end, median and high end. A custom table has a unit of its own."""
    return [f"{name}_{'strength' if kind.is_free_form else 'kn'}" for name in ("low", "median", "high")]


@dataclass
class Ranges:
    """The parts of an assessment's tables. Rows about a member are under its position."""

    capacities: list[pd.DataFrame] = field(default_factory=list)
    similar: list[pd.DataFrame] = field(default_factory=list)
    scatter: list[dict[str, object]] = field(default_factory=list)
    evidence: dict[tuple[str, str], Evidence] = field(default_factory=dict)
    """By the names of the dataset and the model."""
    models: dict[str, Model] = field(default_factory=dict)
    """Each model as it reads the members' table."""
    findings: list[Statement] = field(default_factory=list)
    warnings: list[Statement] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    members: Dataset
    dataset: Dataset
    tests: pd.DataFrame
    models: Sequence[ModelLike]
    level: float
    own_tests: Dataset | None
    doubts: Sequence[str]
    """For each member, why this dataset may be the wrong one for it, or an empty text."""


@dataclass(frozen=True)
class _Assignment:
    """One model, and the members that it assesses. Each array has a truth value for each member."""

    for_tests: Model
    for_members: Model
    """The same model as it reads the members' table, whose own columns may have other headers."""
    assesses: Array
    applies: Array


def add_ranges(request: Request, ranges: Ranges) -> None:
    """Assess each member by the named models, or else by the three best that apply to it."""
    members, dataset = _in_unit_of(request.members, request.dataset), request.dataset
    own_tests = request.own_tests and _in_unit_of(request.own_tests, dataset)
    neighbours = Neighbours(members)
    is_answered = np.zeros(len(members.table), bool)  # by an earlier model, which the answer in words is about
    for task in (_named if request.models else _best)(request, members):
        model, evidence = task.for_members, evidence_of(task.for_tests, request.tests, dataset)
        is_first, is_answered = task.assesses & ~is_answered, is_answered | task.assesses
        own = own_evidence(own_tests, evidence, dataset.name, request.models) if own_tests else OwnEvidence()
        factors = evidence.scatter.new_test(request.level, own.z) if evidence.scatter else np.full(3, np.nan)
        doubts = [[*filter(None, [evidence.doubt, of_choice]), *own.doubts] for of_choice in request.doubts]
        if len(evidence.tests) > 1:
            near = neighbours.among(evidence, model)
            doubts = [[*a, *b, *c] for a, b, c in zip(doubts, near.beyond, _local_doubts(evidence, near), strict=True)]
            ranges.similar.append(_similar_table(members.table, evidence, near, is_first, dataset))
        for row in np.flatnonzero(~task.applies):
            doubts[row].insert(0, _why_not_applied(bool(request.models)))
        # A model that the user names gives its range even outside its own limits. One that we chose does not.
        of_members = np.where((task.applies | bool(request.models))[:, None], factors, np.nan)
        block = predicted(model, members.table, members)
        ranges.capacities.append(
            _capacity_table(block, dataset, len(evidence.tests), of_members, doubts)[task.assesses]
        )
        ranges.evidence[dataset.name, model.name], ranges.models[model.name] = evidence, model
        ranges.scatter.append(_scatter_row(dataset.name, evidence, factors, len(own.z)))
        ranges.findings += own.findings if is_first.any() else []
        ranges.warnings += [*own.warnings, *evidence.warnings]


def _in_unit_of(table: Dataset, tested: Dataset) -> Dataset:
    """Members, or the user's own tests, checked to be of the kind and in the unit of the tests."""
    kind = get_kind(tested.kind)
    check_same_kind(table, tested.name, tested.kind)
    if not kind.is_free_form:
        return table
    unit, own_unit = tested.table[kind.marker].iloc[0], table.table[kind.marker].iloc[0]
    if kind.test_column in table.table and table.table[kind.test_column].notna().any() and own_unit != unit:
        facts = {"name": table.name, "unit": own_unit, "data": tested.name, "other": unit}
        raise InputError(say("{name} has its strengths in {unit}, and {data} in {other}. Convert them.", **facts))
    return replace(table, table=table.table.assign(**{kind.marker: unit}))


def _named(request: Request, members: Dataset) -> Iterator[_Assignment]:
    bound = models_for(request.dataset, request.models), models_for(members, request.models)
    for for_tests, model in zip(*bound, strict=True):
        with_table_units(for_tests, members)  # this refuses a column that the two tables give in different units
        yield _Assignment(for_tests, model, np.ones(len(members.table), bool), applies_to(model, members))


def _best(request: Request, members: Dataset) -> Iterator[_Assignment]:
    """The ranked models, until each member has three. A member that none suits gets the first, to show why not."""
    ranked = best_first(models_for(request.dataset, None), request.tests, request.dataset)
    if not ranked:
        message = say("No formula is ranked on {name}. Name one with {option_model}.", name=request.dataset.name)
        raise InputError(message)
    counts, tasks = np.zeros(len(members.table), int), []
    for model in ranked:
        if (counts < USUAL_MODELS).any():
            applies = applies_to(model, members)
            tasks.append(_Assignment(model, model, applies & (counts < USUAL_MODELS), applies))
            counts += applies
    tasks[0] = replace(tasks[0], assesses=tasks[0].assesses | (counts == 0))
    return (task for task in tasks if task.assesses.any())


def _why_not_applied(is_named: bool) -> str:
    return say("the formula does not apply to this member") if is_named else say("no ranked formula applies")


def _local_doubts(evidence: Evidence, near: Nearness) -> list[list[str]]:
    """For each member, a doubt if the ratios of its nearest tests differ clearly from those of all the tests."""
    doubts: list[list[str]] = [[] for _ in near.places]
    if not (scatter := evidence.scatter):
        return doubts
    ratios, series, count = evidence.ratios[near.places], evidence.series[near.places], near.places.shape[1]
    means, same_series = np.log(ratios).mean(axis=1), (series[:, :, None] == series[:, None]).mean(axis=(1, 2))
    is_shifted = np.abs(means - scatter.mean) > _CLEAR * scatter.error_of_mean(count, same_series)
    low, median, high = scatter.new_test(0.9)
    outside = ((ratios < low) | (ratios > high)).sum(axis=1)
    for row in np.flatnonzero(is_shifted):
        facts = {"near": np.exp(means[row]), "whole": median}
        doubts[row].append(say("test/calc is {near:.2f} in the nearest tests, and {whole:.2f} in all", **facts))
    for row in np.flatnonzero(~is_shifted & (outside >= _MANY_OUTSIDE)):
        facts = {"count": outside[row], "total": count}
        doubts[row].append(say("{count} of the {total} nearest tests lie outside the 90 % range", **facts))
    return doubts


def _capacity_table(
    block: pd.DataFrame, dataset: Dataset, count: int, factors: Array, doubts: list[list[str]]
) -> pd.DataFrame:
    """A model's predictions with their ranges. `factors` has a row for each member: low, median and high over calc."""
    kind = get_kind(dataset.kind)
    calc, (low, median, high) = block[kind.calc_column], strength_columns(kind)
    ends = np.where(calc > 0, calc, np.nan)[:, None] * factors
    texts = ["; ".join(reasons) for reasons in doubts]
    flags = joined_flags(texts, block["flags"].tolist())
    return block[["specimen", "model"]].assign(
        against=dataset.name,
        **{kind.calc_column: calc, median: ends[:, 1], low: ends[:, 0], high: ends[:, 2]},
        **({"unit": block["unit"]} if kind.is_free_form else {}),
        n=count,
        flags=flags,
        doubts=texts,
        standing=block["standing"],
    )


def _similar_table(
    members: pd.DataFrame, evidence: Evidence, near: Nearness, rows: Array, dataset: Dataset
) -> pd.DataFrame:
    places, test_column = near.places[rows].ravel(), get_kind(dataset.kind).test_column
    owners, tests = members[rows]["specimen"].repeat(near.places.shape[1]), evidence.tests
    columns = {
        "specimen": owners.to_numpy(),
        "test": tests["specimen"].to_numpy()[places],
        "series": tests["series"].to_numpy(object, na_value=None)[places] if "series" in tests else None,
        "distance": near.distances[rows].ravel(),
        "ratio": evidence.ratios[places],
        test_column: tests[test_column].to_numpy()[places],
        "model": evidence.model.name,
        "against": dataset.name,
        "row": tests.index.to_numpy()[places],
    }
    return pd.DataFrame(columns, owners.index)


def _scatter_row(against: str, evidence: Evidence, factors: Array, own_count: int) -> dict[str, object]:
    scatter = evidence.scatter
    return {
        "against": against,
        "model": evidence.model.name,
        "n": len(evidence.tests),
        "series_count": len(np.unique(evidence.series)),
        "sd_between": scatter.between**0.5 if scatter and scatter.is_split else np.nan,
        "sd_within": scatter.within**0.5 if scatter else np.nan,
        **dict(zip(("low_ratio", "median_ratio", "high_ratio"), factors.tolist(), strict=True)),
        "held_out": evidence.is_held_out,
        "own_tests": own_count,
    }
