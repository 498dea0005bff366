"""Getting the public databases into the store."""

import importlib
import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.specimens.sources import RemoteFile, Source, sources
from calibrate.store import bundled, download
from calibrate.store.layout import StoredDataset
from calibrate.store.store import Store
from calibrate.writing import write_atomically

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""


@dataclass
class Fetched:
    """The datasets that were stored, why each of the others was not, and notes on what was repaired or left out."""

    stored: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def raise_problems(self) -> None:
        if self.problems:
            kept = [say("These were stored: {names}.", names=", ".join(self.stored))] if self.stored else []
            raise InputError("\n".join([*self.problems, *kept]))


def downloadable() -> list[str]:
    return [name for name, source in sources().items() if source.files]


def copies_folder(store: Store) -> Path:
    """Where the public files are kept as they came."""
    return store.path.with_name(f"{store.path.name}.downloads")


def fetch(
    store: Store, names: Sequence[str] = (), *, folder: Path | None = None, progress: Progress | None = None
) -> Fetched:
    """Store the named public datasets, or all of them. Each is stored whole or not at all, whatever the others do.

    The files come from `folder`, else from the folder in SHEARCAL_SOURCES, else from the network. A copy of each
    stays beside the store, so that a second attempt gets only what is missing, and so that the tests can read them.
    """
    for name in names:
        if name not in downloadable():
            raise InputError(
                say("'{name}' is not a dataset to download. {hint}", name=name, hint=suggestion(name, downloadable()))
            )
    hidden = store.hidden()  # a store that cannot be used is reported before any download
    wanted = [sources()[name] for name in dict.fromkeys(names or downloadable())]
    origin = folder or os.environ.get("SHEARCAL_SOURCES")
    copies, fetched = copies_folder(store), Fetched()
    for done, source in enumerate(wanted):
        if progress and done:
            progress(done, len(wanted))
        if source.name in hidden:
            (fetched.problems if names else fetched.notes).append(hidden[source.name])
            continue
        # A folder that was filled for an earlier release lacks the newer sources, which is no error.
        if origin and source.is_addition and not names and _is_absent(source, Path(origin)):
            files = ", ".join(file.name for file in source.files)
            fetched.notes.append(
                say("{name} was left out: {folder} lacks {files}.", name=source.name, folder=origin, files=files)
            )
            continue
        try:
            contents = {file.name: _get_file(file, origin, copies, fetched.notes) for file in source.files}
            store.put(_read_dataset(source, contents))
            fetched.stored.append(source.name)
        except InputError as error:
            fetched.problems.append(f"{source.name}: {error}")
            if isinstance(error, download.UnreachableError):
                break
    if progress:
        progress(len(wanted), len(wanted))
    return fetched


def fetch_missing(store: Store, progress: Progress | None = None) -> list[str]:
    """Get each public dataset that the store lacks. Returns what went wrong."""
    listing = store.datasets()
    missing = list(listing.loc[listing["rows"].isna(), "name"])
    return fetch(store, missing, progress=progress).problems if missing else []


def _is_absent(source: Source, folder: Path) -> bool:
    return folder.is_dir() and not any((folder / file.name).exists() for file in source.files)


def _get_file(file: RemoteFile, origin: Path | str | None, copies: Path, notes: list[str]) -> bytes:
    """A file's verified content: from the folder `origin` if given, else from `copies`, else from the network."""
    if origin:
        content, repair_notes = download.from_folder(file, Path(origin))
        notes += repair_notes
    else:
        with suppress(OSError):
            if download.is_intact(file, content := (copies / file.name).read_bytes()):
                return content
        content = download.from_network(file)
    with suppress(OSError):  # the store does not need the copy
        copies.mkdir(exist_ok=True)
        (copies / file.name).write_bytes(content)
    return content


def _read_dataset(source: Source, contents: dict[str, bytes]) -> StoredDataset:
    """Parse a source's files, given by name, with the module of `specimens.public` that is named after it."""
    reader = importlib.import_module(f"calibrate.specimens.public.{source.name.replace('-', '_')}")
    with tempfile.TemporaryDirectory(prefix="shearcal-") as scratch:
        for name, content in contents.items():
            write_atomically(Path(scratch, name), content)
        dataset = bundled.checked(source, reader.read(Path(scratch)))
    paths, checksums = zip(*((file.path, file.sha256) for file in source.files), strict=True)
    return StoredDataset(dataset, "downloaded", paths, checksums, source.corrections)
