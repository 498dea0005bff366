"""The files that a study may read: those in or below its own folder, or those in its own zip."""

import io
import lzma
import os
import posixpath
import unicodedata
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePosixPath, PureWindowsPath

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base import limits
from calibrate.reader.base.options import Upload

STUDY = "study.toml"
_MOST_FILES = 2000
_UTF8_NAME_FLAG = 0x800
_CODE_PAGES = ("utf-8", "cp932", "gbk", "cp949", "cp950", "cp437", "cp850", "cp852", "cp857", "cp866", "cp1252")
"""A name's bytes are valid in several of these, so the name that the study asks for decides which is meant."""
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


class Folder(ABC):
    """The place that a study's files are read from. It remembers what was read, for the output's manifest."""

    study: str
    """The name of the study's own file."""

    def __init__(self) -> None:
        self.used: dict[str, bytes] = {}
        """Every file that has been read, by its name in the study."""

    def read(self, name: str) -> bytes:
        """A file's content. A path that leads out of the folder is refused, since a study may come from anyone."""
        path = posixpath.normpath(name.replace("\\", "/"))
        if path.startswith("/") or PureWindowsPath(path).drive or ".." in path.split("/") or "\0" in path:
            raise _outside_folder_error(name)
        if path not in self.used:
            if (content := self._content(path)) is None:
                hint = suggestion(path, set(self._names()) - {self.study}) or say("Put it beside the study file.")
                raise InputError(say("The study has no file '{name}'. {hint}", name=name, hint=hint))
            self.used[path] = content
        return self.used[path]

    @property
    def paths(self) -> list[Path]:
        """The files that have been read from the disk, and so must not be overwritten."""
        return []

    @abstractmethod
    def _content(self, name: str) -> bytes | None: ...

    @abstractmethod
    def _names(self) -> Iterable[str]: ...


class OnDisk(Folder):
    def __init__(self, study: Path) -> None:
        super().__init__()
        real = Path(os.path.realpath(study))
        self.root, self.study = real.parent, real.name

    @property
    def paths(self) -> list[Path]:
        return [Path(os.path.realpath(self.root / name)) for name in self.used]

    def _content(self, name: str) -> bytes | None:
        path = Path(os.path.realpath(self.root / name))  # a link may lead elsewhere
        if not path.is_relative_to(self.root):
            raise _outside_folder_error(name)
        return _read_bytes(path) if os.path.isfile(path) else None  # noqa: PTH113, Path.is_file raises for a long name

    def _names(self) -> Iterable[str]:
        paths = (Path(folder, name) for folder, _, names in os.walk(self.root) for name in names)
        return [path.relative_to(self.root).as_posix() for path in islice(paths, _MOST_FILES)]


def _name_of(entry: zipfile.ZipInfo, encoding: str) -> str:
    """A zip entry's name as a normalised path, decoded with `encoding` unless the zip marks it as UTF-8.

    Windows and macOS do not record a name's encoding, and `zipfile` then reads it as cp437. PowerShell writes
    backslashes, and tar adds "./".
    """
    name = entry.filename
    for attempt in () if entry.flag_bits & _UTF8_NAME_FLAG else (encoding, "utf-8"):
        with suppress(UnicodeError):
            name = entry.orig_filename.encode("cp437").decode(attempt)
            break
    return posixpath.normpath(unicodedata.normalize("NFC", name).replace("\\", "/"))


def _entries_beside(study: str, entries: Mapping[str, zipfile.ZipInfo]) -> dict[str, zipfile.ZipInfo]:
    """The entries in or below the study's folder, by their names from there."""
    prefix = study.removesuffix(PurePosixPath(study).name)
    return {name.removeprefix(prefix): entry for name, entry in entries.items() if name.startswith(prefix)}


class InZip(Folder):
    """The files of a study in a zip. Nothing is unpacked to the disk."""

    def __init__(self, archive: Upload) -> None:
        super().__init__()
        limits.check_size(len(archive.content))
        self.name = archive.name
        try:
            self.archive = zipfile.ZipFile(io.BytesIO(archive.content))
        except _ZIP_ERRORS as error:
            raise self._damaged(error) from error
        entries = [entry for entry in self.archive.infolist() if not entry.filename.endswith(("/", "\\"))]
        limits.check_unpacked(sum(entry.file_size for entry in entries))
        spellings = [[_name_of(entry, encoding) for entry in entries] for encoding in _CODE_PAGES]
        names = spellings[0]
        if len(set(names)) < len(names):
            raise InputError(say("{path} holds two files of one name. Make the zip again.", path=self.name))
        position = names.index(self._study_among(names))
        self.study = PurePosixPath(names[position]).name
        self.listings = [
            _entries_beside(spelt[position], dict(zip(spelt, entries, strict=True))) for spelt in spellings
        ]
        """The files by their names, in each code page."""
        self.entries = self.listings[0]
        """The listing that suits the name last asked for."""

    def _study_among(self, names: list[str]) -> str:
        """The name of the study file. It may be inside a folder, as it is when a whole folder is zipped."""
        tomls = [name for name in names if name.endswith(".toml") and not PurePosixPath(name).name.startswith(".")]
        candidates = [name for name in tomls if PurePosixPath(name).name == STUDY] or tomls
        if len(candidates) != 1:
            contents = short_list(names) if names else say("none")
            raise InputError(
                say("{path} must hold one study.toml. Its files are: {names}.", path=self.name, names=contents)
            )
        return candidates[0]

    def _content(self, name: str) -> bytes | None:
        """A file's content, or None. The code page used is one that has the name, or else most of its characters."""
        name = unicodedata.normalize("NFC", name)
        self.entries = max(self.listings, key=lambda listing: (name in listing, len(set(name) & set("".join(listing)))))
        if not (entry := self.entries.get(name)):
            return None
        limits.check_size(entry.file_size)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Python unpacks the other methods without a bound, whatever size the zip declares.
            raise InputError(say("{path} is packed in an unusual way. Make an ordinary zip of it.", path=self.name))
        try:
            with self.archive.open(entry) as file:
                return file.read(entry.file_size + 1)
        except _ZIP_ERRORS as error:
            raise self._damaged(error) from error

    def _names(self) -> Iterable[str]:
        return islice(self.entries, _MOST_FILES)

    def _damaged(self, cause: Exception) -> InputError:
        return InputError(say("{path} is not a zip that can be read ({cause}).", path=self.name, cause=cause))


def open_folder(study: Path | Upload) -> Folder:
    """A path names a study file or a zip. An upload is a zip, or a study file that needs no other."""
    is_zip = study.name.lower().endswith(".zip")
    if isinstance(study, Upload):
        return InZip(study if is_zip else Upload(study.name, zipped({STUDY: study.content})))
    if not os.path.isfile(study):  # noqa: PTH113
        raise InputError(say("There is no study file {path}. Give a .toml file, or a study's .zip.", path=study))
    return InZip(Upload(study.name, _read_bytes(study))) if is_zip else OnDisk(study)


def zipped(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _read_bytes(path: Path) -> bytes:
    try:
        limits.check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=path.name, cause=error.strerror)) from error


def _outside_folder_error(name: str) -> InputError:
    return InputError(say("A study reads only files in or below its own folder. Copy '{name}' there.", name=name))
