"""The datasets that ship with the package, ready to store."""

import hashlib

import pandas as pd

from calibrate.files import shipped_path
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
    return StoredDataset(
        checked(source, table), "bundled", _files(source), tuple(checksums()[name]), source.corrections
    )


def checked(source: Source, table: pd.DataFrame) -> Dataset:
    """A public table as a validated dataset. Known doubts about particular specimens go into the column `note`."""
    from calibrate.specimens.checks.schema import check  # pandera takes a second to import

    for doubt in noted_doubts().get(source.name, ()):
        table = table.assign(note=table.reindex(columns=["note"])["note"].astype(object).fillna(""))
        add_note(table, (table["series"] == doubt.series) & table["specimen"].isin(doubt.specimens), doubt.note)
    return Dataset(source.name, source.kind, check(table).table, source.credit, source.default_modes)
