"""Running a study, and either writing its output to a folder or checking it against that folder."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.study_files.opening import open_study
from calibrate.study_files.output.check import compare_with_earlier, earlier_manifest, read_manifest
from calibrate.study_files.output.contents import MANIFEST, checksum, output_files
from calibrate.study_files.running import StudyRun, run_study
from calibrate.writing import files_inside, leftover_staging_folders, move_into, write_folder


def run_into(
    source: Path, folder: Path, *, check: bool, progress: Callable[[int, int], None] = lambda done, total: None
) -> StudyRun:
    """Run the study `source` and write its output to `folder`, or with `check` compare it with what is there.

    Earlier output is replaced, but a file of it that the user has edited is kept under another name.
    """
    study = open_study(source, Store())
    warnings = _restored(folder)
    if check:
        manifest = earlier_manifest(folder)
        run = compare_with_earlier(run_study(study, progress), folder, manifest)
        return replace(run, warnings=(*run.warnings, *warnings))
    if folder.exists() and not folder.is_dir():
        raise InputError(say("{path} is a file. Name a folder for the output.", path=folder))
    earlier = read_manifest(folder)
    run = run_study(study, progress)
    replaceable = [*earlier["files"], MANIFEST] if earlier else []
    files, kept = output_files(run, progress), dict(_changed_by_the_user(folder, earlier or {}))
    write_folder(folder, files | kept, replaceable, study.folder.paths)
    warnings += [Statement("study-kept-your-changes", files=", ".join(kept))] if kept else []
    return replace(run, warnings=(*run.warnings, *warnings))


def _restored(folder: Path) -> list[Statement]:
    """Put the folder back as it was before a run that was killed while it swapped the files. Returns a warning if so.

    Such a run leaves a staging folder, with the displaced files in `old` and those not yet in place in `new`.
    """
    restored: list[str] = []
    for stage in leftover_staging_folders(folder):
        if waiting := _files_in(stage / "new"):  # otherwise the swap was complete
            _move_new_files_back(folder, stage, waiting)
            for name in _files_in(stage / "old"):
                # If a file of that name exists, the user has written it since, and it is kept.
                restored.append(_free_name(folder, name) if os.path.lexists(folder / name) else name)
                move_into(folder, restored[-1], stage / "old" / name)
        shutil.rmtree(stage, ignore_errors=True)
    edited = _edited_files(folder, read_manifest(folder) or {}) if restored else []
    edited_first = sorted(restored, key=lambda name: name not in edited)
    return [Statement("study-files-restored", files=short_list(edited_first, 3))] if restored else []


def _move_new_files_back(folder: Path, stage: Path, waiting: list[str]) -> None:
    """Move the files that the killed run had already put in place back to its staging folder, the manifest last."""
    manifest_is_in_place = MANIFEST not in waiting and bool(_files_in(stage / "old"))
    if manifest := read_manifest(folder if manifest_is_in_place else stage / "new"):
        leave_alone = {*waiting, *_edited_files(folder, manifest)}
        for name in files_inside(folder, [*manifest["files"], MANIFEST]):
            if name not in leave_alone:
                move_into(stage / "new", name, folder / name)


def _files_in(folder: Path) -> list[str]:
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
    return [] if folder.is_symlink() else sorted(files_inside(folder, names))


def _changed_by_the_user(folder: Path, manifest: Mapping[str, Any]) -> Iterator[tuple[str, bytes]]:
    """A free name and the content for each output file that the user has edited, so that a new run keeps it."""
    for name in _edited_files(folder, manifest):
        yield _free_name(folder, name), _read_bytes(folder / name)


def _edited_files(folder: Path, manifest: Mapping[str, Any]) -> list[str]:
    """The earlier files that are no longer as they were written, such as completed references."""
    if not isinstance(checksums := manifest.get("checksums"), dict):
        return []
    names = files_inside(folder, manifest.get("files", ()))
    return [name for name in names if checksum(_read_bytes(folder / name)) != checksums.get(name)]


def _read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(say("{path} cannot be read: {reason}.", path=path, reason=error.strerror)) from error


def _free_name(folder: Path, name: str) -> str:
    """The first unused name of the form report.edited-1.html, for keeping a copy of the file `name`."""
    path = PurePosixPath(name)
    names = (str(path.with_stem(f"{path.stem}.edited-{number}")) for number in count(1))
    return next(other for other in names if not os.path.lexists(folder / other))
