"""The datasets that ship with the package, ready to store."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.messages import say
from calibrate.plugin_loading import note_failure
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.public.column_files import add_note
from calibrate.specimens.sources import DOUBTS, Source, noted_doubts, sources
from calibrate.store.layout import StoredDataset


def checksums() -> dict[str, list[str]]:
    """The SHA-256 of each bundled dataset's files. A stored copy whose checksums differ is from another release."""
    return {
        name: [hashlib.sha256(shipped_path("data", file).read_bytes()).hexdigest() for file in _files(source)]
        for name, source in sources().items()
        if source.bundled
    }


def _files(source: Source) -> tuple[str, ...]:
    return (source.bundled, DOUBTS) if source.name in noted_doubts() else (source.bundled,)


def entry(name: str) -> StoredDataset:
    source = sources()[name]
    table = pd.read_csv(
        shipped_path("data", source.bundled), dtype={"specimen": str}, keep_default_na=False, na_values=[""]
    )
    files = tuple(PurePath(file).name for file in _files(source))
    dataset, sums = checked(source, table), tuple(checksums()[name])
    return StoredDataset(dataset, "bundled", files, sums, source.corrections, plugin=source.plugin)


def entries(names: Iterable[str]) -> list[StoredDataset]:
    """These datasets, ready to store. One of a plugin's that has faults is passed over, so that the store opens."""
    found = []
    for name in names:
        try:
            found.append(entry(name))
        except (ValueError, InputError) as error:
            if not sources()[name].plugin:
                raise
            note_failure(sources().pop(name).plugin, error)
    return found


def checked(source: Source, table: pd.DataFrame) -> Dataset:
    """A public table as a validated dataset. Known doubts about particular specimens go into the column `note`."""
    from calibrate.specimens.checks.schema import check  # pandera takes a second to import

    for doubt in noted_doubts().get(source.name, ()):
        table = table.assign(note=table.reindex(columns=["note"])["note"].astype(object).fillna(""))
        add_note(table, (table["series"] == doubt.series) & table["specimen"].isin(doubt.specimens), doubt.note)
    valid = check(table)
    if valid.kind != source.kind:
        raise InputError(say("The columns of {name} are those of {kind} specimens.", name=source.name, kind=valid.kind))
    dataset = Dataset(source.name, source.kind, valid.table, source.credit, source.default_modes)
    return replace(dataset, title=source.title, licence=source.licence_name)
