"""A study as a zip that runs on any machine: its file, with the user's data, changes, formulas and calibrations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from calibrate.analysis.calibrations.calibrations import as_json
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.names import join_shape, split_shape
from calibrate.reader.base.options import LACKING, Upload
from calibrate.specimens.changes.own_changes import OwnChange, added_rows, without_changes
from calibrate.specimens.changes.patch import Patch, Value
from calibrate.specimens.dataset import SHEAR_MODES, Dataset, is_excluded
from calibrate.specimens.export import to_bytes
from calibrate.specimens.sources import source_of
from calibrate.store.queries import sql
from calibrate.store.store import Store
from calibrate.study_files.folder import STUDY, zipped
from calibrate.study_files.opening import open_study
from calibrate.study_files.plan import Addition, Edit, Exclusion, Plan, plan_text


def pack_study(plan: Plan, files: Mapping[str, bytes], store: Store) -> dict[str, bytes]:
    """The files of a study of a stored dataset. `files` are those that the plan names already.

    The first attempt names a public source, or packs a user's, and writes the user's changes as entries of the study,
    with their reasons. If that does not read back as the table in the store, the second packs that table as it is.
    """
    plan, files = _with_calibrations(plan, files, store)
    current, user_changes = store.load_with_changes(plan.data)
    source = _before_study_changes(current, user_changes, store)
    attempts = [(_with_changes(plan, source.table, current.table, user_changes), source), (plan, current)]
    for changed, dataset in attempts:
        if dataset is source and source_of(dataset):
            packed_plan, data = replace(changed, stored_changes=False), dict[str, bytes]()
        else:
            packed_plan, data = _with_own_data(changed, dataset)
        content = {STUDY: plan_text(packed_plan).encode(), **data, **files}
        try:
            opened = open_study(Upload("study.zip", zipped(content)), store)
        except InputError:
            if dataset is current:
                raise
        else:
            if _have_same_values(opened.dataset.table, current.table):
                return content
    raise InputError(
        say("{name} cannot be written so that it reads back the same. Export it instead.", name=current.name)
    )


def _before_study_changes(current: Dataset, user_changes: Sequence[OwnChange], store: Store) -> Dataset:
    """The dataset without the changes that a study file can make.

    A study file cannot include an excluded test again, and adds tests only at the end. Seeded draws depend on the order
    of the rows. So a test that was added before others keeps its place, and an edit supplies its result and the reason.
    """
    added, kind = added_rows(user_changes), get_kind(current.kind)
    last_imported_row = max(set(range(len(current.table))) - added)
    editable_columns = {EXCLUSION, kind.test_column} - set(kind.required)
    study_changes = [
        change
        for change in user_changes
        if not (change.column == EXCLUSION and change.before is not None)
        if change.position not in added or change.position > last_imported_row or change.column in editable_columns
    ]
    if len(study_changes) == len(user_changes):
        return store.load_source(current.name)
    return replace(current, table=without_changes(current.table, current.kind, study_changes))


def _have_same_values(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """The column `assumed` is ignored, since it records how a file was read and is not a value of a test."""
    return len(first) == len(second) and all(cell.column == "assumed" for cell in Patch.between(first, second).cells)


def _with_calibrations(plan: Plan, files: Mapping[str, bytes], store: Store) -> tuple[Plan, dict[str, bytes]]:
    """The plan and its files, with each saved calibration that it names turned into a JSON file of the study."""
    saved, content = store.calibrations(), dict(files)
    fits = {entry.name for entry in plan.fit}

    def file_of(model: str) -> str:
        name, shape = split_shape(model)
        if name not in saved or name in fits:
            return model
        content[f"{name}.json"] = as_json(saved[name]).encode()
        return join_shape(f"{name}.json", shape)

    def with_files(entry: Any) -> Any:
        named = {key: file_of(name) for key in ("model", "base") if (name := getattr(entry, key, None))}
        several = {"models": list(map(file_of, entry.models))} if hasattr(entry, "models") else {}
        return replace(entry, **named, **several)

    steps = {key: list(map(with_files, entries)) for key, entries in plan.steps.items()}
    return replace(plan, models=plan.models and [file_of(name) for name in plan.models], steps=steps), content


def as_file(dataset: Dataset) -> tuple[Upload, dict[str, object]]:
    """A dataset as a CSV file, with the keys of `[read]` that read it back."""
    table, read = dataset.table, dict[str, object](kind=dataset.kind)
    required = get_kind(dataset.kind).required
    if lacking := [column for column in required if column not in table or table[column].isna().any()]:
        read["fill"] = dict.fromkeys(lacking, LACKING)
    return Upload(dataset.name.removesuffix(".csv") + ".csv", to_bytes(table, ".csv")), read


def _with_own_data(plan: Plan, dataset: Dataset) -> tuple[Plan, dict[str, bytes]]:
    """The plan for the dataset as a CSV file, and that file. The plan takes over the credit and the default modes."""
    file, read = as_file(dataset)
    modes = plan.modes or ([] if dataset.default_modes == SHEAR_MODES else list(dataset.default_modes))
    return replace(plan, data=file.name, read=read, modes=modes, credit=dataset.credit), {file.name: file.content}


def _with_changes(plan: Plan, source: pd.DataFrame, current: pd.DataFrame, user_changes: Sequence[OwnChange]) -> Plan:
    """The plan with the edits, additions and exclusions that turn the table `source` into the table `current`."""
    values: dict[int, dict[str, Value]] = {}
    for cell in Patch.between(source, current).cells:
        if cell.column not in (EXCLUSION, "assumed") and cell.position is not None:
            values.setdefault(cell.position, {})[cell.column] = "" if cell.after is None else cell.after
    reasons = _reasons(list(values), user_changes)
    excluded_before = is_excluded(source).reindex(current.index, fill_value=False)
    return replace(
        plan,
        edit=[Edit(sql.row_condition(source, row), values[row], reasons[row]) for row in values if row < len(source)],
        add=[Addition(values[row], reasons[row]) for row in values if row >= len(source)],
        exclude=[
            Exclusion(sql.row_condition(current, row), current.at[row, EXCLUSION])
            for row in current.index[is_excluded(current) & ~excluded_before]
        ],
    )


def _reasons(rows: Sequence[int], user_changes: Sequence[OwnChange]) -> dict[int, str]:
    """For each row, the distinct reasons for the user's changes to it, other than exclusions, as one text."""
    given: dict[int, list[str]] = {row: [] for row in rows}
    for change in user_changes:
        if change.position in given and change.column != EXCLUSION:
            given[change.position] += change.reason.split("; ")
    return {row: "; ".join(dict.fromkeys(given[row])) for row in rows}
