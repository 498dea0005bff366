"""Several datasets as one table, with each row's origin, and each test once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION, FAILURE_MODES
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.quoting import short_list
from calibrate.specimens.changes.own_changes import OwnChange, are_same, describe_changes
from calibrate.specimens.changes.patch import values_of, without_unused_reasons
from calibrate.specimens.checks.copies import without_copy_warnings
from calibrate.specimens.checks.schema import check
from calibrate.specimens.dataset import (
    ORIGIN,
    PROBABLE,
    Dataset,
    common_licence,
    is_excluded,
    lacking_columns,
    row_keys,
    row_name,
)
from calibrate.specimens.probable_repeats import both_levels
from calibrate.specimens.repeats import one_to_one
from calibrate.statements import Statement

_REPEAT_COLUMNS = ["dataset", "specimen", "series", "kept_from", "kept_as", "kept_series", EXCLUSION, "match"]
_PROBABLE_COLUMNS = ["dataset", "specimen", "series", "other_dataset", "other_specimen", "other_series"]
_TAKEN_FROM_REPEATS = (EXCLUSION, "failure_mode")


@dataclass(frozen=True)
class Merged:
    dataset: Dataset
    repeats: pd.DataFrame
    """Each row that was left out, with the one that stands for it."""
    probable: pd.DataFrame
    """Each row that was kept although it probably repeats an earlier one, with that one."""
    own_changes: tuple[OwnChange, ...]
    """The user's changes to the datasets, at their places in the new table."""
    warnings: tuple[Statement, ...]
    """What the merge has done to those changes. It is said once, and not stored."""


@dataclass(frozen=True)
class _Part:
    dataset: Dataset
    places: np.ndarray
    """For each of its rows, the position in the merged table of that row, or of the one that stands for it."""
    is_repeat: np.ndarray
    probable: np.ndarray
    """For each of its rows, the position in the merged table of the row that it probably repeats, or −1."""


def merged(
    datasets: Sequence[Dataset],
    name: str,
    own_changes: Sequence[Sequence[OwnChange]],
    *,
    keep_repeats: bool = False,
    drop_probable: bool = False,
) -> Merged:
    """Merge datasets, keeping the first row of a test that is in several. `own_changes` has each one's user changes.

    Sure repeats are left out unless `keep_repeats`. Probable ones are kept and marked, unless `drop_probable`.
    """
    kind = _common_kind(datasets)
    table = _prepare_table(datasets[0], datasets, kind)
    parts = [_Part(datasets[0], np.arange(len(table)), np.zeros(len(table), bool), np.full(len(table), -1))]
    doubts: list[Statement] = []
    for dataset in datasets[1:]:
        new = _prepare_table(dataset, datasets, kind)
        sure, probable = both_levels(new, table, kind.name, one_to_one(new, table, kind.name))
        partner = np.full(len(new), -1) if keep_repeats else sure
        if drop_probable:
            partner = np.maximum(partner, probable)
        elif (probable >= 0).any():
            new = _with_probable_named(new, table, probable)
            doubts.append(Statement("merged-probable", name=dataset.name, count=int((probable >= 0).sum())))
        repeated, kept = new[partner >= 0], partner[partner >= 0]
        places = np.where(partner >= 0, partner, len(table) + np.cumsum(partner < 0) - 1)
        parts.append(_Part(dataset, places, partner >= 0, probable))
        doubts += [
            *_absorb_repeats(table, repeated.set_axis(kept), dataset.name),
            *_same_name_warnings(table, new[partner < 0], dataset),
        ]
        table = pd.concat([table, new[partner < 0]], ignore_index=True)
    checked = check(without_unused_reasons(table), lacking=lacking_columns(table, kind.name))
    modes = tuple(mode for mode in FAILURE_MODES if any(mode in dataset.default_modes for dataset in datasets))
    warnings = [*doubts, *(warning for warning in checked.warnings if warning.code == "names-repeated")]
    for dataset in datasets:
        earlier = [warning.stored_text for warning in without_copy_warnings(dataset.warnings)]
        earlier += filter(None, [translate(dataset.series_caution)])
        warnings += [Statement.from_store("stored-warning", f"{dataset.name}: {doubt}") for doubt in earlier]
        if dataset.table["failure_mode"].isin(set(modes) - set(dataset.default_modes)).any():
            warnings.append(Statement("merged-modes", name=dataset.name, modes=", ".join(dataset.default_modes)))
    credit = " ".join(dict.fromkeys(filter(None, (dataset.credit for dataset in datasets))))
    cites = tuple(dict.fromkeys(cited for dataset in datasets for cited in dataset.cites))
    combined = Dataset(
        name, kind.name, checked.table, credit, modes, tuple(warnings), licence=common_licence(datasets), cites=cites
    )
    carried, change_warnings = _carry_changes(parts, own_changes, combined.table)
    return Merged(
        combined,
        _repeats_table(parts, combined.table, are_kept=False),
        _repeats_table(parts, combined.table, are_kept=True).iloc[:, :6].set_axis(_PROBABLE_COLUMNS, axis="columns"),
        carried,
        (*_exclusion_warnings(parts, combined.table), *change_warnings),
    )


def _with_probable_named(new: pd.DataFrame, table: pd.DataFrame, probable: np.ndarray) -> pd.DataFrame:
    """`new` with a column that names the row of `table` which each row probably repeats. An earlier mark stays."""
    keys, names = row_keys(table), values_of(new, PROBABLE, len(new))
    for row in np.flatnonzero(probable >= 0):
        names[row] = names[row] or row_name(keys[probable[row]])
    return new.assign(**{PROBABLE: names})


def _repeats_table(parts: Sequence[_Part], table: pd.DataFrame, *, are_kept: bool) -> pd.DataFrame:
    """The repeats that were left out, or those that were kept, each with the row that it repeats."""
    keys, reasons = row_keys(table), values_of(table, EXCLUSION, len(table))
    reasons[~is_excluded(table)] = None
    sources = [part.dataset.name for part in parts for _ in range((~part.is_repeat).sum())]
    records = []
    for part in parts:
        own_keys = row_keys(part.dataset.table)
        for row in np.flatnonzero((part.probable >= 0) & ~part.is_repeat if are_kept else part.is_repeat):
            place, match = (part.probable[row], "probable") if part.probable[row] >= 0 else (part.places[row], "sure")
            other = sources[place], *keys[place][::-1], reasons[place]
            records.append((part.dataset.name, *own_keys[row][::-1], *other, match))
    return pd.DataFrame(records, columns=_REPEAT_COLUMNS, dtype=object)


def _exclusion_warnings(parts: Sequence[_Part], table: pd.DataFrame) -> Iterator[Statement]:
    """Warn of the tests that are now excluded because their repeat in another dataset was.

    Only the user knows whether that one was excluded as a bad test, or as a copy of the test that it is merged with.
    """
    keys, excluded = row_keys(table), is_excluded(table).to_numpy()
    for part in parts:
        places = part.places[excluded[part.places] & ~is_excluded(part.dataset.table).to_numpy()]
        if len(places):
            tests = ", ".join(f"{row_name(keys[place])} (“{table.at[place, EXCLUSION]}”)" for place in places)
            yield Statement("merged-excluded", name=part.dataset.name, count=len(places), tests=tests)


def _carry_changes(
    parts: Sequence[_Part], own_changes: Sequence[Sequence[OwnChange]], table: pd.DataFrame
) -> tuple[tuple[OwnChange, ...], list[Statement]]:
    """The changes that the merged table holds, and a warning that names the others."""
    carried: dict[tuple[int, str], OwnChange] = {}
    current = {
        column: values_of(table, column, len(table))
        for column in {c.column for dataset_changes in own_changes for c in dataset_changes}
    }
    warnings = []
    for part, dataset_changes in zip(parts, own_changes, strict=True):
        dropped = []
        for change in dataset_changes:
            place, is_repeat = int(part.places[change.position]), part.is_repeat[change.position]
            value = current[change.column][place]
            if is_repeat:
                is_kept = (
                    change.column in _TAKEN_FROM_REPEATS
                    and value == change.after
                    and (place, change.column) not in carried
                )
            else:
                # The merge may have changed a name to make it unique.
                is_kept = change.column == "specimen" or are_same(value, change.after)
            if is_kept:
                carried[place, change.column] = change._replace(position=place, after=value)
            else:
                dropped.append(change)
        if dropped:
            changes = describe_changes(dropped, part.dataset.table)
            warnings.append(Statement("merged-changes-left", name=part.dataset.name, changes=changes))
    return tuple(carried.values()), warnings


def _absorb_repeats(table: pd.DataFrame, left_out: pd.DataFrame, source: str) -> list[Statement]:
    """Give each kept row its repeat's origin, and its exclusion or failure mode if it has none; warn if modes differ.

    `table` is changed in place. `left_out` holds the repeats, indexed by the rows that stand for them.
    """
    origins = left_out.loc[~left_out.index.duplicated(), ORIGIN]
    table.loc[origins.index, ORIGIN] += "; " + origins
    disputed = []
    # Several probable repeats may stand for one row, and each has its turn.
    for _, repeats in left_out.groupby(left_out.groupby(level=0).cumcount().to_numpy()):
        kept = table.loc[repeats.index]
        table.loc[repeats.index, EXCLUSION] = kept[EXCLUSION].where(is_excluded(kept), repeats[EXCLUSION])
        kept_modes, repeat_modes = kept["failure_mode"], repeats["failure_mode"]
        table.loc[repeats.index, "failure_mode"] = kept_modes.where(kept_modes != "unknown", repeat_modes)
        differs = (kept_modes != repeat_modes) & (kept_modes != "unknown") & (repeat_modes != "unknown")
        disputed += kept["specimen"][differs].tolist()
    return [Statement("merged-other-mode", name=source, names=short_list(disputed))] if disputed else []


def _same_name_warnings(table: pd.DataFrame, added: pd.DataFrame, source: Dataset) -> list[Statement]:
    """Warn of names that both tables have. A test that one dataset has corrected keeps its name but not its values."""
    taken = set(row_keys(table))
    names = [row_name(key) for key in row_keys(added) if key in taken and (key[0] or not key[1].isdigit())]
    return [Statement("merged-namesakes", name=source.name, names=short_list(names))] if names else []


def _common_kind(datasets: Sequence[Dataset]) -> Kind:
    kind = get_kind(datasets[0].kind)
    descriptions = {
        d.name: f"{d.kind} ({d.table[kind.marker].iloc[0]})" if _has_unit(d, kind) else d.kind for d in datasets
    }
    if len(set(descriptions.values())) > 1:
        kinds = "; ".join(f"{name}: {description}" for name, description in descriptions.items())
        raise InputError(say("Only datasets of one kind and unit can be merged. These are {kinds}.", kinds=kinds))
    return kind


def _has_unit(dataset: Dataset, kind: Kind) -> bool:
    return kind.is_free_form and dataset.kind == kind.name


def _prepare_table(dataset: Dataset, datasets: Sequence[Dataset], kind: Kind) -> pd.DataFrame:
    """A dataset's table with the columns of origin and exclusion, ready to be merged.

    A force or a steel that the whole table lacks is set to zero. Left blank beside another table's values, it would
    count as doubtful.
    """
    table = dataset.table.copy()
    for column in kind.zero_inputs:
        is_absent = column not in table and not (column == kind.web_column and "web_stress_mpa" in table)
        if is_absent and column not in kind.expected_inputs and any(column in other.table for other in datasets):
            table[column] = 0.0
    earlier = table[ORIGIN].astype(object).fillna(dataset.name).astype(str) if ORIGIN in table else dataset.name
    reasons = table.get(EXCLUSION, np.nan)
    return table.assign(**{ORIGIN: earlier, EXCLUSION: reasons}).astype({ORIGIN: object, EXCLUSION: object})
