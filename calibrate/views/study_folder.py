"""Running a study into a folder, or against what the folder holds."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.study_files.opening import open_study
from calibrate.study_files.running import StudyRun, run_study
from calibrate.views.study_check import checked, earlier_manifest, read_manifest
from calibrate.views.study_output import MANIFEST, checksum, output_files
from calibrate.writing import own_files, write_folder


def run_into(
    source: Path, folder: Path, *, check: bool, progress: Callable[[int, int], None] = lambda done, total: None
) -> StudyRun:
    study = open_study(source, Store())
    if check:
        manifest = earlier_manifest(folder)
        return checked(run_study(study, progress), folder, manifest)
    if folder.exists() and not folder.is_dir():
        raise InputError(say("{path} is a file. Name a folder for the output.", path=folder))
    earlier = read_manifest(folder)
    run = run_study(study, progress)
    replaceable = [*earlier["files"], MANIFEST] if earlier else []
    files, kept = output_files(run, progress), dict(_changed_by_the_user(folder, earlier or {}))
    write_folder(folder, files | kept, replaceable, study.folder.paths)
    said = [Statement("study-kept-your-changes", files=", ".join(kept))] if kept else []
    return replace(run, warnings=(*run.warnings, *said))


def _changed_by_the_user(folder: Path, manifest: Mapping[str, Any]) -> Iterator[tuple[str, bytes]]:
    """Each earlier file that is no longer as it was written, such as completed references, under a free name."""
    checksums = manifest.get("checksums")
    for name in own_files(folder, manifest.get("files", ())) if isinstance(checksums, dict) else ():
        try:
            content = (folder / name).read_bytes()
        except OSError as error:
            raise InputError(
                say("{path} cannot be read: {reason}.", path=folder / name, reason=error.strerror)
            ) from error
        if checksum(content) != manifest["checksums"].get(name):
            path = PurePosixPath(name)
            names = (str(path.with_stem(f"{path.stem}.edited-{number}")) for number in count(1))
            yield next(other for other in names if not os.path.lexists(folder / other)), content
