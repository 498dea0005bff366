"""Several datasets as one table, with each row's origin, and each test once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION, FAILURE_MODES
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.quoting import listed
from calibrate.specimens.copies import without_copy_warnings
from calibrate.specimens.dataset import ORIGIN, Dataset, is_excluded, lacking_columns, row_keys, row_name
from calibrate.specimens.patch import without_unused_reasons
from calibrate.specimens.repeats import one_to_one
from calibrate.specimens.schema import check
from calibrate.statements import Statement

_REPEAT_COLUMNS = ["dataset", "specimen", "kept_from", "kept_as"]


@dataclass(frozen=True)
class Merged:
    dataset: Dataset
    repeats: pd.DataFrame
    """Each row that was left out, with the one that stands for it."""


def merged(datasets: Sequence[Dataset], name: str, *, keep_repeats: bool = False) -> Merged:
    """Of a test that is in two, the first dataset's row is kept."""
    kind = _common_kind(datasets)
    table, repeats = _labelled(datasets[0], datasets, kind), list[tuple[str, str, str, str]]()
    doubts: list[Statement] = []
    for dataset in datasets[1:]:
        new = _labelled(dataset, datasets, kind)
        partner = np.full(len(new), -1) if keep_repeats else one_to_one(new, table, kind.name)
        again, kept = new[partner >= 0], partner[partner >= 0]
        repeats += zip(again[ORIGIN], again["specimen"], table[ORIGIN][kept], table["specimen"][kept], strict=True)
        doubts += [*_absorb(table, again.set_axis(kept), dataset.name), *_namesakes(table, new[partner < 0], dataset)]
        table = pd.concat([table, new[partner < 0]], ignore_index=True)
    checked = check(without_unused_reasons(table), lacking=lacking_columns(table, kind.name))
    modes = tuple(mode for mode in FAILURE_MODES if any(mode in dataset.default_modes for dataset in datasets))
    warnings = [*doubts, *(warning for warning in checked.warnings if warning.code == "names-repeated")]
    for dataset in datasets:
        earlier = (*without_copy_warnings(dataset.warnings), *filter(None, [translate(dataset.series_caution)]))
        warnings += [Statement("stored-warning", text=f"{dataset.name}: {doubt}") for doubt in earlier]
        if dataset.table["failure_mode"].isin(set(modes) - set(dataset.default_modes)).any():
            warnings.append(Statement("merged-modes", name=dataset.name, modes=", ".join(dataset.default_modes)))
    credit = " ".join(dict.fromkeys(filter(None, (dataset.credit for dataset in datasets))))
    whole = Dataset(name, kind.name, checked.table, credit, modes, tuple(warnings))
    return Merged(whole, pd.DataFrame(repeats, columns=_REPEAT_COLUMNS))


def _absorb(table: pd.DataFrame, again: pd.DataFrame, source: str) -> list[Statement]:
    """A kept row takes its repeat's origin, and its exclusion or failure mode if it has none of its own."""
    kept = table.loc[again.index]
    table.loc[again.index, ORIGIN] += "; " + again[ORIGIN]
    table.loc[again.index, EXCLUSION] = kept[EXCLUSION].where(is_excluded(kept), again[EXCLUSION])
    ours, theirs = kept["failure_mode"], again["failure_mode"]
    table.loc[again.index, "failure_mode"] = ours.where(ours != "unknown", theirs)
    disputed = kept["specimen"][(ours != theirs) & (ours != "unknown") & (theirs != "unknown")].tolist()
    return [Statement("merged-other-mode", name=source, names=listed(disputed))] if disputed else []


def _namesakes(table: pd.DataFrame, added: pd.DataFrame, source: Dataset) -> list[Statement]:
    """A test that one dataset has corrected keeps its name, and no longer has the same numbers."""
    taken = set(row_keys(table))
    names = [row_name(key) for key in row_keys(added) if key in taken and (key[0] or not key[1].isdigit())]
    return [Statement("merged-namesakes", name=source.name, names=listed(names))] if names else []


def _common_kind(datasets: Sequence[Dataset]) -> Kind:
    kind = get_kind(datasets[0].kind)
    held = {d.name: f"{d.kind} ({d.table[kind.marker].iloc[0]})" if _has_unit(d, kind) else d.kind for d in datasets}
    if len(set(held.values())) > 1:
        kinds = "; ".join(f"{name}: {what}" for name, what in held.items())
        raise InputError(say("Only datasets of one kind and unit can be merged. These are {kinds}.", kinds=kinds))
    return kind


def _has_unit(dataset: Dataset, kind: Kind) -> bool:
    return kind.is_free_form and dataset.kind == kind.name


def _labelled(dataset: Dataset, every: Sequence[Dataset], kind: Kind) -> pd.DataFrame:
    """A force or a steel that a whole table lacks is zero, where a blank beside another table's values is a doubt."""
    table = dataset.table.copy()
    for column in kind.zero_inputs:
        is_absent = column not in table and not (column == kind.web_column and "web_stress_mpa" in table)
        if is_absent and column not in kind.expected_inputs and any(column in other.table for other in every):
            table[column] = 0.0
    earlier = table[ORIGIN].astype(object).fillna(dataset.name).astype(str) if ORIGIN in table else dataset.name
    reasons = table.get(EXCLUSION, np.nan)
    return table.assign(**{ORIGIN: earlier, EXCLUSION: reasons}).astype({ORIGIN: object, EXCLUSION: object})
