"""Importing files into the store and exporting them, with the findings and warnings about each."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from calibrate.analysis.inference.series import caution_warnings
from calibrate.analysis.resolve import missing_column_notes
from calibrate.analysis.result import Result
from calibrate.analysis.selection import filter_warnings, filtered
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.dataset import SHEAR_MODES, Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.writing import write_atomically

if TYPE_CHECKING:
    from calibrate.specimens.attempt import Reading


@dataclass(frozen=True, kw_only=True, eq=False)
class FileCheck(Result):
    columns: pd.DataFrame
    """How each column of the file was read: `header`, `column`, `unit` and `how`."""
    specimens: pd.DataFrame
    """The table in mm, MPa and kN."""
    kind: str


def file_check(reading: "Reading", file: str) -> FileCheck:
    """The result for a file that was read without error, and is not stored."""
    return _as_file_check(
        reading, ([Statement("file-usable", file=file, count=len(reading.table), kind=reading.kind)], [])
    )


def import_file(
    path: Path | Upload,
    options: ReadOptions,
    purpose: Purpose,
    name: str,
    *,
    append: bool,
    replace: bool,
    credit: str,
    reason: str,
    keep_changes: bool = False,
) -> FileCheck:
    """Read a file and store it as the dataset `name`: a new one, unless `append` or `replace` is given."""
    from calibrate.specimens.reading import read  # pandera is slow to import
    from calibrate.store.importing import Mode, import_reading

    if append and replace:
        raise InputError(say("Choose {option_append} or {option_replace}, not both."))
    if keep_changes and not (replace or append):
        raise InputError(say("{option_keep_changes} goes with {option_replace}. A new dataset has no changes to keep."))
    mode: Mode = "append" if append else "replace" if replace else "new"
    reading = read(path, options, purpose=purpose)
    findings_and_warnings = import_reading(
        Store(), reading, name, file=path.name, mode=mode, credit=credit, reason=reason, keep_changes=keep_changes
    )
    return _as_file_check(reading, findings_and_warnings)


def _as_file_check(reading: "Reading", findings_and_warnings: tuple[list[Statement], list[Statement]]) -> FileCheck:
    from calibrate.store.importing import assumed_absent

    findings, warnings = findings_and_warnings
    return FileCheck(
        columns=reading.columns,
        specimens=reading.table,
        kind=reading.kind,
        findings=tuple(findings),
        notes=(*assumed_absent(reading), *missing_column_notes(Dataset("", reading.kind, reading.table))),
        warnings=(*reading.warnings, *reading.shortfalls, *warnings),
    )


def export_dataset(name: str, path: Path, *, where: str | None, replace: bool) -> Result:
    """Write a dataset to a file. The result holds what the file cannot: the credit and the dataset's warnings."""
    from calibrate.specimens.export import to_bytes

    dataset = Store().load(name)
    if path.is_file() and path.stat().st_size and not replace:
        raise InputError(
            say(
                "{path} exists, and may be your own spreadsheet. Choose another name, or use {option_replace}.",
                path=path,
            )
        )
    write_atomically(path, to_bytes(filtered(dataset, where), path.suffix))
    warnings = [*dataset.warnings, *filter_warnings(dataset, where), *caution_warnings(dataset.series_caution)]
    if dataset.default_modes != SHEAR_MODES:
        warnings.append(Statement("default-modes", modes=",".join(dataset.default_modes), name=name))
    notes = [say("Credit: {credit}", credit=dataset.credit)] if dataset.credit else []
    return Result(notes=tuple(notes), warnings=tuple(warnings))


def back_up(path: Path | None) -> Path:
    """Copy the store and return the copy's path. By default it lies beside the store, with the time in its name."""
    store = Store()
    target = path or store.path.with_stem(f"{store.path.stem}-{datetime.now():%Y%m%d-%H%M%S}")
    store.backup(target)
    return target
