"""Running a study into a folder, or against what the folder holds."""

from collections.abc import Callable
from pathlib import Path

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.store.store import Store
from calibrate.study_files.opening import open_study
from calibrate.study_files.running import StudyRun, run_study
from calibrate.views.study_check import checked, earlier_manifest, read_manifest
from calibrate.views.study_output import MANIFEST, output_files
from calibrate.writing import write_folder


def run_into(
    source: Path, folder: Path, *, check: bool, progress: Callable[[int, int], None] = lambda done, total: None
) -> StudyRun:
    study = open_study(source, Store())
    if check:
        earlier_manifest(folder)
        return checked(run_study(study, progress), folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(say("{path} is a file. Name a folder for the output.", path=folder))
    earlier = read_manifest(folder)
    run = run_study(study, progress)
    replaceable = [*earlier["files"], MANIFEST] if earlier else []
    write_folder(folder, output_files(run, progress), replaceable, study.folder.paths)
    return run
