"""Converting a dataset to a DataFrame and back: what the frame's `attrs` hold, and how a changed frame is treated."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.arrays import Mask
from calibrate.errors import InputError
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import all_kinds, get_kind, known_columns, recognise
from calibrate.quoting import short_list
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.changes.patch import content_hash
from calibrate.specimens.dataset import OWN_COLUMNS, SHEAR_MODES, Dataset, lacking_columns, own_columns_of
from calibrate.statements import Statement
from calibrate.store.store import Store

_CHANGED = " (changed)"
_MOST_LOADED = 16
_LOADED: dict[str, Dataset] = {}
"""The latest datasets given out as frames, if their `attrs` affect a result. pandas drops `attrs` in a merge."""


def attrs_of(dataset: Dataset) -> dict[str, object]:
    """The `attrs` for a frame of a dataset's rows. `content` is a hash that shows later whether the frame changed."""
    lacking = lacking_columns(dataset.table, dataset.kind)
    if dataset.default_modes != SHEAR_MODES or dataset.series_caution or lacking:
        _LOADED.pop(dataset.name, None)
        _LOADED[dataset.name] = dataset
        for name in list(_LOADED)[:-_MOST_LOADED]:
            del _LOADED[name]
    required = {"name": dataset.name, "credit": dataset.credit, "default_modes": list(dataset.default_modes)}
    optional = {"revision": dataset.revision, "lacking": lacking, "series_caution": dataset.series_caution}
    optional[OWN_COLUMNS] = [*own_columns_of(dataset.table), *_stray_markers(dataset)]
    content = {dataset.name: content_hash(dataset.table)}
    return required | {key: value for key, value in optional.items() if value} | {"content": content}


def _stray_markers(dataset: Dataset) -> list[str]:
    """The user's columns that are named like another kind's marker, the column by which that kind is recognised."""
    if recognise(dataset.table).name == dataset.kind:
        return []
    markers = {kind.marker for kind in all_kinds().values()} - set(known_columns(get_kind(dataset.kind)))
    return [name for name in dataset.table if name in markers]


def name_before_change(name: str) -> str:
    return name.removesuffix(_CHANGED)


def as_dataset(frame: pd.DataFrame, purpose: Purpose, store: Store | None = None) -> Dataset:
    """A DataFrame in the project's columns as a checked dataset.

    Its name and default failure modes come from the `attrs` that `attrs_of` gave it. If pandas has dropped those, the
    modes are recovered from the datasets that its rows come from. An edited frame is named "… (changed)" and loses its
    revision, so that no result claims to be of the stored data.
    """
    from calibrate.specimens.checks.schema import check  # pandera is slow to import, and stored data has passed it

    attrs, has_lost_attrs = frame.attrs, "default_modes" not in frame.attrs
    loaded = [origin for origin in _LOADED.values() if _rows_from(frame, origin).any()] if has_lost_attrs else []
    sources_of_all_rows = (origin for origin in loaded if _rows_from(frame, origin).all())
    lacking = [name for origin in sources_of_all_rows for name in lacking_columns(origin.table, origin.kind)]
    own_columns = own_columns_of(frame)
    checked = check(
        frame.drop(columns=own_columns) if own_columns else frame,
        purpose=purpose,
        lacking=attrs.get("lacking", lacking),
    )
    table = checked.table.assign(**{name: frame[name].array for name in own_columns}) if own_columns else checked.table
    if own_columns:
        table.attrs[OWN_COLUMNS] = own_columns
    name, revision = attrs.get("name", "DataFrame"), attrs.get("revision", "")
    # A frame that an earlier release pickled has only the revision, and one that the user has named has neither.
    content = attrs["content"].get(name) if isinstance(attrs.get("content"), dict) else revision
    if not content:
        revision = ""
    elif content != content_hash(frame) and name != "DataFrame":
        name, revision = name_before_change(name) + _CHANGED, ""
    dataset = Dataset(
        name,
        checked.kind,
        table,
        attrs.get("credit", ""),
        tuple(attrs.get("default_modes", SHEAR_MODES)),
        (*checked.warnings, *_assumed_warnings(table)),
        attrs.get("series_caution", ""),
        checked.overlooked,
        revision,
    )
    if not has_lost_attrs:
        return dataset
    return _inherit_from_origins(dataset, frame, loaded or _stored_origins(dataset, store or Store()))


def _assumed_warnings(table: pd.DataFrame) -> Iterator[Statement]:
    """A frame keeps no warning of its import, but its column `assumed` names the values that were assumed then."""
    if "assumed" not in table or "assumed" in own_columns_of(table):
        return
    columns = table["assumed"].dropna().astype(str).str.split(", ").explode()
    for column, rows in columns.groupby(columns):
        if column in table:
            values = table.loc[rows.index, column].dropna().unique().tolist()
            yield Statement("value-assumed", column=column, value=short_list(values, 3), count=len(rows))


def _rows_from(frame: pd.DataFrame, dataset: Dataset) -> Mask:
    """Which rows are a dataset's tests: those with a test's name, and with its series or its result."""
    is_from_dataset = np.zeros(len(frame), bool)
    for column in ("series", get_kind(dataset.kind).test_column):
        keys = ["specimen", column]
        if all(list(table.columns).count(key) == 1 for table in (frame, dataset.table) for key in keys):
            dataset_keys = dataset.table[keys].dropna() if column == "series" else dataset.table[keys]
            known = set(map(tuple, dataset_keys.astype(object).to_numpy(na_value=None)))
            with suppress(TypeError):  # a cell holds a list, which the check refuses
                named = frame["specimen"].isin(dataset.table["specimen"]).to_numpy()
                frame_keys = frame.loc[named, keys].astype(object).to_numpy(na_value=None)
                is_from_dataset[named] |= np.array([tuple(key) in known for key in frame_keys], bool)
    return is_from_dataset


def _stored_origins(dataset: Dataset, store: Store) -> list[Dataset]:
    """The stored datasets that these rows come from, since the result of a SQL query has no `attrs`.

    The store is searched only where that can change which tests count.
    """
    modes = dataset.table["failure_mode"]
    if "series" not in dataset.table or modes.nunique() < 2 or "unknown" not in set(modes) or not store.path.is_file():
        return []
    with suppress(InputError):
        listing = store.datasets().dropna(subset="rows")
        stored = map(store.load, listing.loc[listing["kind"] == dataset.kind, "name"])
        return [
            origin
            for origin in stored
            if origin.default_modes != SHEAR_MODES and _rows_from(dataset.table, origin).any()
        ]
    return []


def _inherit_from_origins(dataset: Dataset, frame: pd.DataFrame, origins: list[Dataset]) -> Dataset:
    """Give a DataFrame the settings of the stored datasets that its rows come from, so that it scores as they do.

    The settings are the failure modes that count as shear tests, and the warning that its series are not independent.
    If the rows have several origins, every mode that one of them counts is counted, with a warning where that adds
    tests.
    """
    origins = [origin for origin in reversed(origins) if origin.kind == dataset.kind]
    if not origins:
        return dataset
    rows = [_rows_from(frame, origin) for origin in origins]
    for origin, is_from_origin in zip(origins, rows, strict=True):
        if is_from_origin.all():
            caution, credit = origin.series_caution, dataset.credit or origin.credit
            return replace(dataset, default_modes=origin.default_modes, series_caution=caution, credit=credit)
    counted = {mode for origin in origins for mode in origin.default_modes}
    counted |= set(SHEAR_MODES).intersection(dataset.table["failure_mode"][~np.any(rows, axis=0)])
    modes = tuple(mode for mode in FAILURE_MODES if mode in counted)
    mode_warnings = [
        Statement("merged-modes", name=origin.name, modes=", ".join(origin.default_modes))
        for origin, is_from_origin in zip(origins, rows, strict=True)
        if dataset.table["failure_mode"][is_from_origin].isin(counted - set(origin.default_modes)).any()
    ]
    caution = dataset.series_caution or next((o.series_caution for o in origins if o.series_caution), "")
    return replace(dataset, default_modes=modes, series_caution=caution, warnings=(*dataset.warnings, *mode_warnings))
