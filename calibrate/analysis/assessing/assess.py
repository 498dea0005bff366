"""`assess`: the likely strength of a member, and the range in which a test of it would probably fall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from calibrate.analysis.assessing import verdicts
from calibrate.analysis.assessing.choosing import Choice, nearest_datasets
from calibrate.analysis.assessing.evidence import Evidence
from calibrate.analysis.assessing.ranges import Ranges, Request, add_ranges, strength_columns
from calibrate.analysis.import_warnings import minor_warnings
from calibrate.analysis.inference.series import caution_warnings, unnamed_series_warnings
from calibrate.analysis.members.opening import OpenedMembers, open_members
from calibrate.analysis.resolve import ModelLike, as_models, open_for, purpose_of
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, including_excluded, lower_bound_warnings, select_tests
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.mechanics.yielding import flexural_load
from calibrate.reader.base.options import ReadOptions
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store

_SIMILAR = ["specimen", "test", "series", "distance", "ratio", "model", "against", "row"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment(Result):
    """What `assess` gives: each member's likely strength and range, and the tests that they rest on."""

    capacities: pd.DataFrame
    """A row for each member and model, the best model first. Do not trust a range whose `doubts` are not empty.

    `flags` has those doubts and the model's own cautions. `fails_first` compares `flexure_kn` with the range.
    """
    similar: pd.DataFrame
    """Each member's ten nearest tests, with test/calc by its first model. `row` is the test's place in its dataset."""
    scatter: pd.DataFrame
    """For each dataset and model, the scatter of ln(test/calc), and the range as ratios of test to calc."""
    members: pd.DataFrame
    """The members that have no fault."""
    kind: str
    level: float
    evidence: Mapping[tuple[str, str], Evidence]
    """The tests and their ratios, by the names of the dataset and the model."""
    models: Mapping[str, Model]
    positions: Mapping[str, pd.Index]
    """The members' positions for the rows of each table about them, whatever labels a DataFrame has given those."""

    per_specimen = ("capacities", "similar", "members")
    rows_from = "members"

    @property
    def headline(self) -> tuple[Statement, ...]:
        """The answer for each member, or the count if there are many."""
        return tuple(finding for finding in self.findings if not finding.code.startswith(("against-", "own-tests-")))

    def by_position(self) -> Self:
        return replace(self, **{name: self.tables[name].set_axis(index) for name, index in self.positions.items()})

    def of_member(self, position: int) -> Self:
        """The tables for one member alone."""
        tables = {name: self.by_position().tables[name][index == position] for name, index in self.positions.items()}
        return replace(self, **tables, positions={name: table.index for name, table in tables.items()})


@in_store
def assess(
    members: Data | OpenedMembers,
    against: Data | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    level: float = 0.9,
    own_tests: Data | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Assessment:
    """Give the likely shear strength of members, each with the range in which a test of it would probably fall.

    It is a range of tested strengths, and no design value.

    Args:
        members: A file's path, a DataFrame in the project's columns, or a dataset's name.
        against: The tests. By default, for each member, the stored dataset of its kind whose tests are nearest.
        models: One model or several. By default, the three best of the leaderboard that apply to the member.
        level: The share of tests that the range should hold.
        own_tests: A few tests that belong with the members, such as beams from the same structure.
        where: A SQL condition on the tests, such as "fc_mpa < 60". It needs `against`.
        modes: The failure modes that count as tests, or "all". By default, each dataset's own.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `capacities` with their ranges and flags, the `similar` tests, and the `scatter` behind each range.

    Examples:
        >>> slabs = calibrate.load("psr-slabs").head(1)
        >>> round(calibrate.assess(slabs).scatter["median_ratio"].iloc[0].item(), 2)
        1.25
    """
    if not 0.5 <= level <= 0.999:
        raise InputError(say("{option_level} takes a share from 0.5 to 0.999, such as 0.9 for 90 %."))
    if against is None and where:
        raise InputError(say("A filter needs one dataset, since their columns differ. Name it."))
    named = as_models(models)
    tested = None if against is None else including_excluded(open_for(against, named), with_excluded)
    opened = open_members(members, purpose_of(named, needs_tests=False), None, tested)
    given = opened.dataset
    choice = Choice.of_one(tested, given) if tested else nearest_datasets(given, named, modes, with_excluded)
    own, own_notes = _own_tests(own_tests, named, given, modes)
    ranges, notes, minor = Ranges(warnings=[*given.warnings, *choice.warnings]), [], list[Statement]()
    for place in np.unique(choice.of_member):
        dataset, in_group = choice.datasets[place], choice.of_member == place
        selected, group = select_tests(dataset, where, modes), replace(given, table=given.table[in_group])
        add_ranges(Request(group, dataset, selected.table, named, level, own, choice.doubts[in_group].tolist()), ranges)
        notes.append(selected.account)
        ranges.warnings += [*selected.warnings, *_test_warnings(selected.table, dataset, selected.excluded)]
        minor += minor_warnings(selected.warnings, ranges.models.values(), dataset, reads_more=bool(where))
    capacities = _with_flexure(pd.concat(ranges.capacities), given)
    capacities = _with_faulty_members(capacities, opened).sort_index(kind="stable")
    similar = pd.concat(ranges.similar).sort_index(kind="stable") if ranges.similar else pd.DataFrame(columns=_SIMILAR)
    return Assessment(
        capacities=capacities,
        similar=similar,
        scatter=pd.DataFrame(ranges.scatter),
        members=given.table,
        kind=given.kind,
        level=level,
        evidence=ranges.evidence,
        models=ranges.models,
        positions={"capacities": capacities.index, "similar": similar.index, "members": given.table.index},
        findings=(*verdicts.answers(capacities, get_kind(given.kind), level), *ranges.findings, *choice.reasons),
        notes=(*verdicts.method_notes(level, ranges.evidence.values()), *notes, *own_notes),
        warnings=(
            *verdicts.warnings(capacities, get_kind(given.kind)),
            *ranges.warnings,
            *(own.warnings if own else ()),
        ),
        minor_warnings=tuple(minor),
    )


def open_own_tests(data: Data, models: ModelLike | Sequence[ModelLike] | None, kind: str) -> Dataset:
    """The user's own tests. Nothing in a custom table shows its kind, so it is read as that of the members."""
    return open_for(data, models, ReadOptions(kind=kind) if get_kind(kind).is_free_form else None)


def _own_tests(
    data: Data | None, models: Sequence[ModelLike], members: Dataset, modes: Sequence[str] | None
) -> tuple[Dataset | None, list[str]]:
    """The rows of the user's own table that count as tests, and the notes that say which they are."""
    if data is None:
        return None, []
    dataset = open_own_tests(data, models, members.kind)
    selected = select_tests(dataset, None, modes)
    note = say("Your own tests count as one series, to which every member belongs.")
    return replace(dataset, table=selected.table, warnings=selected.warnings), [selected.account, note]


def _test_warnings(tests: pd.DataFrame, dataset: Dataset, excluded: int) -> list[Statement]:
    warnings = [
        *lower_bound_warnings(tests),
        *unnamed_series_warnings(tests),
        *caution_warnings(dataset.series_caution),
    ]
    return [*warnings, Statement("search-after-exclusions", count=excluded)] if excluded else warnings


def _with_flexure(capacities: pd.DataFrame, members: Dataset) -> pd.DataFrame:
    """The table with the shear at which each member fails in flexure, and which failure comes first."""
    s = as_specimens(members.table, members.kind)
    if s.kind.is_free_form:
        return capacities
    loads = (
        pd.Series(flexural_load(s) / s.kind.capacity_per_unit, members.table.index).reindex(capacities.index).to_numpy()
    )
    low, _, high = (capacities[name].to_numpy() for name in strength_columns(s.kind))
    first = np.select([loads < low, loads <= high, loads > high], ["flexure", "either", "shear"], "unknown")
    return capacities.assign(flexure_kn=loads, fails_first=first)


def _with_faulty_members(capacities: pd.DataFrame, opened: OpenedMembers) -> pd.DataFrame:
    """The table with a row that gives the cause for each member that could not be read."""
    if opened.faulty.empty:
        return capacities
    causes = opened.faulty["cause"]
    rows = opened.faulty[["specimen"]].assign(n=0, flags=causes, doubts=causes)
    return pd.concat([capacities, rows.assign(fails_first="unknown") if "fails_first" in capacities else rows])
