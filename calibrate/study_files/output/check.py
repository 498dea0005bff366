"""Comparing a study's numbers with those that it wrote earlier."""

import csv
import io
import math
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base.limits import check_unpacked
from calibrate.specimens.checks.noise import is_same_revision
from calibrate.statements import Statement
from calibrate.study_files.data import names_a_file
from calibrate.study_files.output.contents import MANIFEST, MANIFEST_FORMAT, NUMBERS, number_files, provenance
from calibrate.study_files.output.corrections import correction_warnings
from calibrate.study_files.running import StudyRun
from calibrate.study_files.study import Study
from calibrate.toml_files import from_json

TOLERANCE = 1e-6
"""The relative difference that another machine's arithmetic may make."""
_ABSOLUTE_TOLERANCE = 1e-14
_ROW_LABEL_COLUMNS = ("panel", "model", "stage", "name", "other", "input", "variable", "specimen", "label", "series")


class Pair(NamedTuple):
    """One value, as it was written and as it is now."""

    file: str
    row: str
    column: str
    before: str
    after: str

    @property
    def is_a_number(self) -> bool:
        """True and false count as numbers here. Other text does not."""
        return any(_parse_number(text) is not None for text in (self.before, self.after))

    @property
    def has_moved(self) -> bool:
        first, second = _parse_number(self.before), _parse_number(self.after)
        if first is None or second is None:
            return self.before != self.after
        return not math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest of earlier output, or None if the folder holds none."""
    try:
        manifest = from_json((folder / MANIFEST).read_bytes())
        is_valid = isinstance(manifest["versions"]["shearcal"], str) and isinstance(manifest["format"], int)
        is_valid &= isinstance(manifest["files"], list) and all(isinstance(name, str) for name in manifest["files"])
        is_valid &= all(isinstance(manifest[key], dict) for key in ("data", "inputs")) and "exclusions" in manifest
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None
    if is_valid and manifest["format"] > MANIFEST_FORMAT:
        raise InputError(say("{path} comes from a newer shearcal. Upgrade, or name another folder.", path=folder))
    return manifest if is_valid else None


def earlier_manifest(folder: Path) -> dict[str, Any]:
    if (manifest := read_manifest(folder)) is None:
        raise InputError(
            say(
                "{path} holds no output of a study to check. Run it once without {option_check}, or name the folder "
                "with {option_output}.",
                path=folder,
            )
        )
    return manifest


def compare_with_earlier(run: StudyRun, folder: Path, earlier: Mapping[str, Any]) -> StudyRun:
    """The run with the numbers that differ from those in `folder` as `moved`, and the verdict as its first finding.

    `earlier` is the folder's manifest, which lists its files and says what they were computed from.
    """
    now, files = provenance(run), number_files(run)
    source = _zip_of_numbers(folder) if NUMBERS in earlier["files"] else None
    names = [str(name) for name in source.root.namelist()] if source else earlier["files"]
    written = [name for name in names if name.endswith((".csv", ".json"))]
    written.sort(key=lambda name: name.startswith("figures/"))  # figures come last: they only repeat the tables
    pairs = [pair for name in written for pair in _file_pairs(name, source or folder, files.get(name))]
    if earlier["inputs"] != now["inputs"]:  # with the same study, a further file only comes from a newer release
        pairs += [_missing_file_pair(name, is_new=True) for name in files if name not in written]
    numbers = [pair for pair in pairs if pair.is_a_number]
    moved = pd.DataFrame([pair for pair in numbers if pair.has_moved], columns=list(Pair._fields), dtype=object)
    code, count = ("check-same", len(numbers)) if moved.empty else ("check-moved", len(moved))
    verdict = Statement(code, count=count, folder=str(folder))
    return replace(
        run,
        moved=moved,
        findings=(verdict, *run.findings),
        warnings=(
            *correction_warnings(run, earlier, moved),
            *_possible_causes(run, earlier, now, has_moved=not moved.empty),
            *run.warnings,
        ),
    )


def _zip_of_numbers(folder: Path) -> zipfile.Path:
    """The zip in which a study that chooses its files keeps all its numbers."""
    try:
        archive = zipfile.ZipFile(io.BytesIO((folder / NUMBERS).read_bytes()))
    except (OSError, zipfile.BadZipFile):
        raise InputError(
            say("{path} cannot be read: {reason}.", path=folder / NUMBERS, reason=say("damaged"))
        ) from None
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    return zipfile.Path(archive)


def _possible_causes(
    run: StudyRun, earlier: Mapping[str, Any], now: Mapping[str, Any], *, has_moved: bool
) -> Iterator[Statement]:
    """A warning for each way in which two runs' manifests differ: data, exclusions, input files or versions."""
    if "method_revision" not in earlier:  # the manifest is of release 0.2
        yield from _causes_for_release_0_2(run.study, earlier, now) if has_moved else ()
    elif earlier["data"].get("hash") != now["data"]["hash"]:
        yield Statement("check-other-data")
    if earlier["exclusions"] != now["exclusions"]:
        yield Statement("check-other-exclusions")
    if changed := [name for name, digest in now["inputs"].items() if earlier["inputs"].get(name) != digest]:
        yield Statement("check-other-files", files=short_list(changed))
    if other := [f"{name} {old}" for name, old in earlier["versions"].items() if now["versions"].get(name) != old]:
        yield Statement("check-other-versions", versions=", ".join(other))


def _causes_for_release_0_2(study: Study, earlier: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[Statement]:
    """The warnings on filters and data against output of release 0.2, which hashed a table with its rounding noise.

    A different hash thus need not mean different data, so the revision, the input files and the exclusions decide.
    """
    plan, release, hashed = study.plan, earlier["versions"]["shearcal"], str(earlier["data"].get("hash"))
    if plan.where or plan.by or study.changes:
        yield Statement("check-filters-corrected", version=release)
    if hashed == now["data"]["hash"] or is_same_revision(hashed, study.dataset.revision):
        return
    if names_a_file(plan.data):
        yield from [Statement("check-other-data")] if earlier["inputs"] != now["inputs"] else []
    elif study.changes and earlier["inputs"] == now["inputs"] and earlier["exclusions"] == now["exclusions"]:
        yield Statement("check-data-not-compared", version=release)
    else:
        yield Statement("check-other-data")


def _missing_file_pair(name: str, *, is_new: bool) -> Pair:
    """The pair for a file that only one of the two runs has, as a count of files, so that it is a moved number."""
    return Pair(name, "", say("files"), *(("0", "1") if is_new else ("1", "0")))


def _file_pairs(name: str, folder: Path | zipfile.Path, content: bytes | None) -> list[Pair]:
    """The values of a file in `folder`, paired with those of its new `content`, or None if this run lacks it."""
    if content is None:
        return [_missing_file_pair(name, is_new=False)]
    try:
        before, after = ((text.decode("utf-8-sig")) for text in ((folder / name).read_bytes(), content))
        return list(_json_pairs(name, before, after) if name.endswith(".json") else _csv_pairs(name, before, after))
    except FileNotFoundError:
        return [_missing_file_pair(name, is_new=True)]
    except (OSError, ValueError, csv.Error, RecursionError) as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=folder / name, cause=error)) from error


def _csv_pairs(name: str, before: str, after: str) -> Iterator[Pair]:
    """The cells of two CSV texts, paired by row number and column. If the row counts differ, only they are paired."""
    old, new = _csv_rows(before), _csv_rows(after)
    if len(old) != len(new):
        yield Pair(name, "", say("rows"), str(len(old)), str(len(new)))
        return
    for number, (first, second) in enumerate(zip(old, new, strict=True), 1):
        row = ", ".join(filter(None, map(second.get, _ROW_LABEL_COLUMNS))) or str(number)
        yield from (Pair(name, row, column, value, second.get(column, "")) for column, value in first.items())


def _csv_rows(text: str) -> list[dict[str, str]]:
    """The rows of a CSV file. The axis titles in a figure's headings are dropped, since wording is not compared."""
    header, *rows = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    return [dict(zip((name.partition(": ")[0] for name in header), row, strict=False)) for row in rows]


def _json_pairs(name: str, before: str, after: str) -> Iterator[Pair]:
    """The pairs of a calibration's constants. Its statistics are compared in the tables."""
    old, new = (from_json(text) for text in (before, after))
    if not isinstance(old, dict) or not isinstance(old.get("values"), dict):
        raise ValueError(say("it has no constants"))
    for constant in dict.fromkeys([*old["values"], *new["values"]]):
        yield Pair(name, constant, "values", *(str(record["values"].get(constant, "")) for record in (old, new)))


def _parse_number(text: str) -> float | None:
    try:
        value = float({"true": "1", "false": "0"}.get(text.lower(), text))
    except ValueError:
        return None
    return None if math.isnan(value) else value
