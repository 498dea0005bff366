"""Importing files into the store and exporting them, with the findings and warnings about each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from calibrate.analysis.inference.series import caution_warnings
from calibrate.analysis.resolve import ModelLike, missing_column_notes
from calibrate.analysis.result import Result
from calibrate.analysis.selection import filter_warnings, filtered
from calibrate.curation.printed import PrintedCheck, check_printed, with_printed_kept
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import storable
from calibrate.reader.base.options import STANDARD_INPUT, ReadOptions, Upload
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.dataset import SHEAR_MODES, Dataset
from calibrate.specimens.sources import sources
from calibrate.statements import Statement, join_statements
from calibrate.store.store import Store, in_store
from calibrate.writing import write_atomically

if TYPE_CHECKING:
    from calibrate.specimens.attempt import Reading

PACKAGE_SUFFIX = ".zip"
Packer = Callable[[str, str | None], bytes]
"""Gives a data package from a dataset's name and a filter."""
Printed = Mapping[str, ModelLike]
"""For each header of a paper's calculated strengths, the model that should give them."""

_LABEL_CODES = {"title": "label-title", "credit": "label-credit", "licence": "label-licence"}
_LACKING_CODES = {"credit": "no-credit", "licence": "no-licence"}


@dataclass(frozen=True, kw_only=True, eq=False)
class FileCheck(Result):
    """What `check_file` gives: how each column of a file is read."""

    columns: pd.DataFrame
    """How each column of the file was read: `header`, `column`, `unit` and `how`."""
    specimens: pd.DataFrame
    """The table in mm, MPa and kN."""
    kind: str
    printed: pd.DataFrame | None = None
    """If printed strengths were checked, each that differs from ours by more than the paper's rounding."""


def file_check(reading: "Reading", file: str, printed: Printed | None = None) -> FileCheck:
    """The result for a file that was read without error, and is not stored."""
    usable = Statement("file-usable", file=file, count=len(reading.table), kind=reading.kind)
    return _as_file_check(reading, ([usable], []), check_printed(reading, printed) if printed else None)


def import_file(
    path: Path | Upload,
    options: ReadOptions,
    purpose: Purpose,
    name: str,
    *,
    append: bool,
    replace: bool,
    keep_changes: bool = False,
    printed: Printed | None = None,
    **facts: str,
) -> FileCheck:
    """Read a file and store it as the dataset `name`: a new one, unless `append` or `replace` is given.

    `facts` are its credit, licence and title, and the reason for its history.
    """
    from calibrate.specimens.reading import read  # pandera is slow to import
    from calibrate.store.importing import Mode, import_reading

    if append and replace:
        raise InputError(say("Choose {option_append} or {option_replace}, not both."))
    if keep_changes and not (replace or append):
        raise InputError(say("{option_keep_changes} goes with {option_replace}. A new dataset has no changes to keep."))
    mode: Mode = "append" if append else "replace" if replace else "new"
    reading = read(path, with_printed_kept(options, printed or {}), purpose=purpose)
    against_printed = check_printed(reading, printed) if printed else None
    file = say("pasted text") if path.name == STANDARD_INPUT else path.name
    outcome = import_reading(Store(), reading, name, file=file, mode=mode, keep_changes=keep_changes, **facts)
    return _as_file_check(reading, outcome, against_printed)


def _as_file_check(
    reading: "Reading", findings_and_warnings: tuple[list[Statement], list[Statement]], printed: PrintedCheck | None
) -> FileCheck:
    from calibrate.store.importing import assumed_absent

    findings, warnings = findings_and_warnings
    return FileCheck(
        columns=reading.columns,
        specimens=reading.table,
        kind=reading.kind,
        printed=printed.differences if printed else None,
        findings=(*findings, *(printed.findings if printed else ())),
        notes=(*assumed_absent(reading), *missing_column_notes(Dataset("", reading.kind, reading.table))),
        warnings=(*reading.warnings, *reading.shortfalls, *warnings, *(printed.warnings if printed else ())),
    )


def export_dataset(name: str, path: Path, *, where: str | None, replace: bool, pack: Packer) -> Result:
    """Write a dataset to a file, or by `pack` to a package. The result holds the warnings, and what a file cannot."""
    from calibrate.specimens.export import SUFFIXES, to_bytes

    dataset, is_package = Store().load(name), path.suffix.lower() == PACKAGE_SUFFIX
    if not is_package and path.suffix.lower() not in SUFFIXES:
        suffixes = ", ".join([*SUFFIXES, PACKAGE_SUFFIX])
        raise InputError(say("The file's name must end in one of {suffixes}.", suffixes=suffixes))
    if path.is_file() and path.stat().st_size and not replace:
        raise InputError(
            say(
                "{path} exists, and may be your own spreadsheet. Choose another name, or use {option_replace}.",
                path=path,
            )
        )
    write_atomically(path, pack(name, where) if is_package else to_bytes(filtered(dataset, where), path.suffix))
    warnings = [*licence_warnings(dataset, is_package=is_package), *filter_warnings(dataset, where)]
    if is_package:
        return Result(warnings=tuple(warnings))
    warnings += [*dataset.warnings, *caution_warnings(dataset.series_caution)]
    if dataset.default_modes != SHEAR_MODES:
        warnings.append(Statement("default-modes", modes=",".join(dataset.default_modes), name=name))
    notes = [say("Credit: {credit}", credit=dataset.credit)] if dataset.credit else []
    return Result(notes=tuple(notes), warnings=tuple(warnings))


def licence_warnings(dataset: Dataset, *, is_package: bool) -> list[Statement]:
    """Warn of rows that nobody has been given leave to share. A user's own table needs that only in a package."""
    unlicensed = [name for name in dataset.cites if name in sources() and not sources()[name].licence_name]
    if unlicensed:
        return [Statement("source-states-no-licence", names=", ".join(unlicensed))]
    lacking = [key for key in ("licence", "credit") if is_package and not getattr(dataset, key)]
    return [Statement(_LACKING_CODES[key], name=dataset.name) for key in lacking]


@in_store
def label_dataset(
    name: str,
    *,
    credit: str | None = None,
    licence: str | None = None,
    title: str | None = None,
    store: Store | None = None,
) -> Result:
    """Say whom to cite for a dataset of yours, on what terms it may be used, and what it holds.

    Args:
        name: A dataset that you have imported or merged.
        credit: Whom to cite for these tests. "" removes it.
        licence: The terms of its use, best as an SPDX name such as "CC-BY-4.0".
        title: What it holds, in a line.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A finding for each of the three, which also gives the words that were replaced.

    Examples:
        >>> _ = calibrate.import_dataset(calibrate.load("psr-slabs"), "mine", replace=True)
        >>> labelled = calibrate.label_dataset("mine", title="Slabs with post-installed bars")
    """
    given = {"title": title, "credit": credit, "licence": licence}
    new, old = {key: storable(text) for key, text in given.items() if text is not None}, Store().load(name)
    if new:
        Store().label(name, new)
    findings = []
    for key in given:
        before, after = getattr(old, key), new.get(key, getattr(old, key))
        sentences = [Statement(_LABEL_CODES[key], text=after or say("none"))]
        sentences += [Statement("label-was", text=before)] if before not in ("", after) else []
        findings.append(join_statements(sentences))
    return Result(findings=tuple(findings))


def back_up(path: Path | None) -> Path:
    """Copy the store and return the copy's path. By default it lies beside the store, with the time in its name."""
    store = Store()
    target = path or store.path.with_stem(f"{store.path.stem}-{datetime.now():%Y%m%d-%H%M%S}")
    store.backup(target)
    return target
