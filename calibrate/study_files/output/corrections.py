"""The corrections since a study's output was written, as far as they can have moved the numbers that differ."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from calibrate.analysis.saved.corrections import IN_RELEASE_0_2, PROFILE, method_warnings
from calibrate.analysis.saved.record import calibration_of
from calibrate.messages import translate
from calibrate.models.core.model import Model
from calibrate.models.core.names import plain
from calibrate.statements import Statement
from calibrate.study_files.running import StudyRun

_CORRECTIONS_BEFORE_RECORDED = {"mc-2010": 1}
"""Those of release 0.2, whose manifests do not count them."""


def formula_revisions(run: StudyRun) -> dict[str, int]:
    """How many corrections each built-in formula behind a study has had, if any."""
    return {_formula_of(model): len(model.corrections) for model in run.models if model.corrections}


def correction_warnings(run: StudyRun, earlier: Mapping[str, Any], moved: pd.DataFrame) -> list[Statement]:
    """`earlier` is the manifest, and `moved` has the file, the row and the column of each number that differs."""
    return list(dict.fromkeys([*_of_formulas(run, earlier, moved), *_of_methods(run, earlier, moved)]))


def _formula_of(model: Model) -> str:
    return plain(record.model if (record := calibration_of(model)) else model.name)


def _in_section(moved: pd.DataFrame, section: str) -> pd.DataFrame:
    return moved[[file.partition("/")[2].startswith(f"{section}-") for file in moved["file"]]] if len(moved) else moved


def _of_formulas(run: StudyRun, earlier: Mapping[str, Any], moved: pd.DataFrame) -> Iterator[Statement]:
    known = earlier.get("corrections")
    known = known if isinstance(known, dict) else _CORRECTIONS_BEFORE_RECORDED
    named = {each.name: each.entry.model for each in run.outcomes if hasattr(each.entry, "model")}
    sections = {key: run.study.models[name].name if name in run.study.models else name for key, name in named.items()}
    touched = {plain(part) for row in moved["row"] for part in row.split(", ")}
    touched |= {plain(name) for key, name in sections.items() if len(_in_section(moved, key))}
    for model in run.models:
        count = known.get(name := _formula_of(model))
        for correction in model.corrections[count if isinstance(count, int) else 0 :]:
            if plain(model.name) in touched:
                yield Statement("check-corrected", model=name, correction=translate(correction))


def _of_methods(run: StudyRun, earlier: Mapping[str, Any], moved: pd.DataFrame) -> Iterator[Statement]:
    known = earlier.get("method_revision")
    known = known if isinstance(known, int) else IN_RELEASE_0_2
    for name, fit in run.fits.items():
        own = _in_section(moved, f"fit-{name}")
        profiles = f"figures/fit-{name}-profile"
        columns = {PROFILE if row.file.startswith(profiles) else row.column for row in own.itertuples()}
        yield from method_warnings(known, fit, columns)
    yield from method_warnings(known, None, set(moved["column"]))
