"""Setting a study's numbers against those that it wrote earlier."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import listed
from calibrate.specimens.checks.noise import is_same_revision
from calibrate.statements import Statement
from calibrate.study_files.data import names_a_file
from calibrate.study_files.output.contents import MANIFEST, MANIFEST_FORMAT, number_files, provenance
from calibrate.study_files.output.corrections import correction_warnings
from calibrate.study_files.running import StudyRun
from calibrate.study_files.study import Study
from calibrate.toml_files import from_json

TOLERANCE = 1e-6
"""The relative difference that another machine's arithmetic may make."""
_NOUGHT = 1e-14
_NAMING_A_ROW = ("panel", "model", "stage", "name", "other", "input", "variable", "specimen", "label", "series")


class Pair(NamedTuple):
    """One value, as it was written and as it is now."""

    file: str
    row: str
    column: str
    before: str
    after: str

    @property
    def is_a_number(self) -> bool:
        """Truth values count, and wording does not."""
        return any(_number(text) is not None for text in (self.before, self.after))

    @property
    def has_moved(self) -> bool:
        first, second = _number(self.before), _number(self.after)
        if first is None or second is None:
            return self.before != self.after
        return not math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=_NOUGHT)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """That of earlier output, or None if the folder holds none."""
    try:
        manifest = from_json((folder / MANIFEST).read_bytes())
        is_ours = isinstance(manifest["versions"]["shearcal"], str) and isinstance(manifest["format"], int)
        is_ours &= isinstance(manifest["files"], list) and all(isinstance(name, str) for name in manifest["files"])
        is_ours &= all(isinstance(manifest[key], dict) for key in ("data", "inputs")) and "exclusions" in manifest
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None
    if is_ours and manifest["format"] > MANIFEST_FORMAT:
        raise InputError(say("{path} comes from a newer shearcal. Upgrade, or name another folder.", path=folder))
    return manifest if is_ours else None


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


def checked(run: StudyRun, folder: Path, earlier: Mapping[str, Any]) -> StudyRun:
    """The run with its table `moved`, and with the verdict as its first finding. `earlier` is the folder's manifest."""
    now, files = provenance(run), number_files(run)
    written = [name for name in earlier["files"] if name.endswith((".csv", ".json"))]
    written.sort(key=lambda name: name.startswith("figures/"))  # they only repeat the tables
    pairs = [pair for name in written for pair in _pairs(name, folder, files.get(name))]
    if earlier["inputs"] != now["inputs"]:  # with the same study, a further file only comes from a newer release
        pairs += [_absent(name, is_new=True) for name in files if name not in written]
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
            *_causes(run, earlier, now, has_moved=not moved.empty),
            *run.warnings,
        ),
    )


def _causes(
    run: StudyRun, earlier: Mapping[str, Any], now: Mapping[str, Any], *, has_moved: bool
) -> Iterator[Statement]:
    if "method_revision" not in earlier:  # the manifest is of release 0.2
        yield from _causes_in_noisy_data(run.study, earlier, now) if has_moved else ()
    elif earlier["data"].get("hash") != now["data"]["hash"]:
        yield Statement("check-other-data")
    if earlier["exclusions"] != now["exclusions"]:
        yield Statement("check-other-exclusions")
    if changed := [name for name, digest in now["inputs"].items() if earlier["inputs"].get(name) != digest]:
        yield Statement("check-other-files", files=listed(changed))
    if other := [f"{name} {was}" for name, was in earlier["versions"].items() if now["versions"].get(name) != was]:
        yield Statement("check-other-versions", versions=", ".join(other))


def _causes_in_noisy_data(study: Study, earlier: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[Statement]:
    """The earlier hash is of a table with noise. For an unchanged stored dataset it is the revision."""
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


def _absent(name: str, *, is_new: bool) -> Pair:
    """A file on one side alone."""
    return Pair(name, "", say("files"), *(("0", "1") if is_new else ("1", "0")))


def _pairs(name: str, folder: Path, content: bytes | None) -> list[Pair]:
    if content is None:
        return [_absent(name, is_new=False)]
    try:
        before, after = ((text.decode("utf-8-sig")) for text in ((folder / name).read_bytes(), content))
        return list(_in_json(name, before, after) if name.endswith(".json") else _in_csv(name, before, after))
    except FileNotFoundError:
        return [_absent(name, is_new=True)]
    except (OSError, ValueError, csv.Error, RecursionError) as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=folder / name, cause=error)) from error


def _in_csv(name: str, before: str, after: str) -> Iterator[Pair]:
    old, new = _rows(before), _rows(after)
    if len(old) != len(new):
        yield Pair(name, "", say("rows"), str(len(old)), str(len(new)))
        return
    for number, (first, second) in enumerate(zip(old, new, strict=True), 1):
        row = ", ".join(filter(None, map(second.get, _NAMING_A_ROW))) or str(number)
        yield from (Pair(name, row, column, value, second.get(column, "")) for column, value in first.items())


def _rows(text: str) -> list[dict[str, str]]:
    """A figure's headings go on with its axis titles, which are wording."""
    header, *rows = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    return [dict(zip((name.partition(": ")[0] for name in header), row, strict=False)) for row in rows]


def _in_json(name: str, before: str, after: str) -> Iterator[Pair]:
    """Of a calibration, the constants. Its statistics are among the tables."""
    old, new = (from_json(text) for text in (before, after))
    if not isinstance(old, dict) or not isinstance(old.get("values"), dict):
        raise ValueError(say("it has no constants"))
    for constant in dict.fromkeys([*old["values"], *new["values"]]):
        yield Pair(name, constant, "values", *(str(record["values"].get(constant, "")) for record in (old, new)))


def _number(text: str) -> float | None:
    try:
        value = float({"true": "1", "false": "0"}.get(text.lower(), text))
    except ValueError:
        return None
    return None if math.isnan(value) else value
