"""The corrections to shearcal since a study's output was written that can explain the numbers that differ."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from calibrate.analysis.saved.corrections import IN_RELEASE_0_2, PROFILE, method_warnings
from calibrate.analysis.saved.record import calibration_of
from calibrate.messages import translate
from calibrate.models.core.model import Model
from calibrate.models.core.names import base_name
from calibrate.statements import Statement
from calibrate.study_files.running import StudyRun

_CORRECTIONS_IN_RELEASE_0_2 = {"mc-2010": 1}
"""The manifests of release 0.2 do not count the corrections, so they are counted here."""


def formula_revisions(run: StudyRun) -> dict[str, int]:
    """How many corrections each built-in formula behind a study has had, if any."""
    return {_formula_name(model): len(model.corrections) for model in run.models if model.corrections}


def correction_warnings(run: StudyRun, earlier: Mapping[str, Any], moved: pd.DataFrame) -> list[Statement]:
    """A warning for each correction to a formula or to the fitting, since the manifest `earlier`, that may matter.

    `moved` has the file, the row and the column of each number that differs.
    """
    return list(
        dict.fromkeys([*_formula_warnings(run, earlier, moved), *_fitting_method_warnings(run, earlier, moved)])
    )


def _formula_name(model: Model) -> str:
    """The name of the formula behind a model or a calibration, without @square or @rectangle."""
    return base_name(record.model if (record := calibration_of(model)) else model.name)


def _in_section(moved: pd.DataFrame, section: str) -> pd.DataFrame:
    """The moved numbers in the files of one section, which are named as in tables/<section>-<table>.csv."""
    return moved[[file.partition("/")[2].startswith(f"{section}-") for file in moved["file"]]] if len(moved) else moved


def _formula_warnings(run: StudyRun, earlier: Mapping[str, Any], moved: pd.DataFrame) -> Iterator[Statement]:
    """The corrections made since the earlier run to each formula whose rows or section have a moved number."""
    earlier_counts = earlier.get("corrections")
    earlier_counts = earlier_counts if isinstance(earlier_counts, dict) else _CORRECTIONS_IN_RELEASE_0_2
    model_by_section = {
        outcome.name: outcome.entry.model for outcome in run.outcomes if hasattr(outcome.entry, "model")
    }
    sections = {
        key: run.study.models[name].name if name in run.study.models else name for key, name in model_by_section.items()
    }
    affected = {base_name(part) for row in moved["row"] for part in row.split(", ")}
    affected |= {base_name(name) for key, name in sections.items() if len(_in_section(moved, key))}
    for model in run.models:
        count = earlier_counts.get(name := _formula_name(model))
        for correction in model.corrections[count if isinstance(count, int) else 0 :]:
            if base_name(model.name) in affected:
                yield Statement("check-corrected", model=name, correction=translate(correction))


def _fitting_method_warnings(run: StudyRun, earlier: Mapping[str, Any], moved: pd.DataFrame) -> Iterator[Statement]:
    """The corrections made to the statistical methods since the earlier run that bear on a column that moved."""
    earlier_count = earlier.get("method_revision")
    earlier_count = earlier_count if isinstance(earlier_count, int) else IN_RELEASE_0_2
    for name, fit in run.fits.items():
        moved_in_fit = _in_section(moved, f"fit-{name}")
        profiles = f"figures/fit-{name}-profile"
        columns = {PROFILE if row.file.startswith(profiles) else row.column for row in moved_in_fit.itertuples()}
        yield from method_warnings(earlier_count, fit, columns)
    yield from method_warnings(earlier_count, None, set(moved["column"]))
