"""The datasets that ship with the package, ready to store."""

import hashlib

import pandas as pd

from calibrate.files import shipped
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import Source, sources
from calibrate.store.layout import Entry


def checksums() -> dict[str, str]:
    """Each bundled dataset's SHA-256. A stored copy with another one is from another release."""
    return {
        name: hashlib.sha256(shipped("data", source.bundled).read_bytes()).hexdigest()
        for name, source in sources().items()
        if source.bundled
    }


def entry(name: str) -> Entry:
    source = sources()[name]
    table = pd.read_csv(shipped("data", source.bundled), dtype={"specimen": str}, keep_default_na=False, na_values=[""])
    return Entry(checked(source, table), "bundled", (source.bundled,), (checksums()[name],), source.corrections)


def checked(source: Source, table: pd.DataFrame) -> Dataset:
    from calibrate.specimens.schema import check  # pandera takes a second to import

    return Dataset(source.name, source.kind, check(table).table, source.credit, source.default_modes)
