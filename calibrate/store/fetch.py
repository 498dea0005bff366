"""Getting the public databases, from their addresses or from a folder, into the store."""

import importlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import pooch

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.specimens.sources import RemoteFile, sources
from calibrate.store import bundled
from calibrate.store.layout import Entry
from calibrate.store.store import Store

HOST = "https://raw.githubusercontent.com"

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""


def downloadable() -> list[str]:
    return [name for name, source in sources().items() if source.files]


def fetch(
    store: Store, names: Sequence[str] = (), *, folder: Path | None = None, progress: Progress | None = None
) -> list[str]:
    """Store the named public datasets, or all of them. If any file fails, nothing is stored.

    The files come from `folder`, else from the folder in SHEARCAL_SOURCES, else from the network.
    """
    for name in names:
        if name not in downloadable():
            raise InputError(
                say("'{name}' is not a dataset to download. {hint}", name=name, hint=suggestion(name, downloadable()))
            )
    wanted = [sources()[name] for name in dict.fromkeys(names or downloadable())]
    origin = folder or os.environ.get("SHEARCAL_SOURCES")
    files = [file for source in wanted for file in source.files]
    entries = []
    with tempfile.TemporaryDirectory(prefix="shearcal-") as scratch:
        for done, file in enumerate(files, start=1):
            _get(file, Path(origin) if origin else None, Path(scratch))
            if progress:
                progress(done, len(files))
        for source in wanted:
            reader = importlib.import_module(f"calibrate.specimens.public.{source.name.replace('-', '_')}")
            dataset = bundled.checked(source, reader.read(Path(scratch)))
            paths, checksums = zip(*((file.path, file.sha256) for file in source.files), strict=True)
            entries.append(Entry(dataset, "downloaded", paths, checksums, source.corrections))
    store.put(*entries)
    return [source.name for source in wanted]


def fetch_missing(store: Store, progress: Progress | None = None) -> list[str]:
    """Get each public dataset that the store lacks, going on after a failure. Returns what went wrong."""
    listing = store.datasets()
    missing = list(listing.loc[listing["rows"].isna(), "name"])
    problems = []
    for done, name in enumerate(missing, start=1):
        try:
            fetch(store, [name])
        except InputError as error:
            problems.append(f"{name}: {error}")
        if progress:
            progress(done, len(missing))
    return problems


def _get(file: RemoteFile, origin: Path | None, scratch: Path) -> None:
    def copy(_url: str, output: str, _pooch: object) -> None:
        shutil.copyfile(place, output)

    place = str(origin / file.name) if origin else f"{os.environ.get('SHEARCAL_MIRROR', HOST).rstrip('/')}/{file.path}"
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        downloader = copy if origin else pooch.HTTPDownloader(timeout=30)
        pooch.retrieve(place, f"sha256:{file.sha256}", fname=file.name, path=scratch, downloader=downloader)
    except OSError as error:
        if origin:
            raise InputError(
                say("Cannot read {place}. The folder must hold the public files under their own names.", place=place)
            ) from error
        response = getattr(error, "response", None)
        raise InputError(
            say(
                "Could not download {place} ({cause}). Check the connection, or get the files another way and use "
                "`shearcal data fetch --from DIR`.",
                place=place,
                cause=type(error).__name__ if response is None else f"HTTP {response.status_code}",
            )
        ) from error
    except ValueError as error:
        raise InputError(
            say(
                "{place} does not have the expected SHA-256 checksum, so it was not used. Get it again, unchanged.",
                place=place,
            )
        ) from error
