"""Saved calibrations: saving a fit, moving it as JSON, and repeating it."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from calibrate import toml_files
from calibrate.analysis.calibrations.noisy_records import fit_same_rows, has_same_rows
from calibrate.analysis.calibrations.repeating import changed_scores, explaining_corrections, has_same_constants
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit, record_of
from calibrate.analysis.frames import name_before_change
from calibrate.analysis.in_sample import Fitted, TrainingTests, training_tests_of
from calibrate.analysis.resolve import purpose_of
from calibrate.analysis.result import Result
from calibrate.analysis.saved import as_model
from calibrate.analysis.saved.fitted_data import (
    counts_excluded,
    data_changed_warnings,
    earlier_revision,
    earlier_versions,
    filter_warnings,
)
from calibrate.analysis.saved.record import RECORD_FORMAT, Calibration
from calibrate.analysis.saved.record_check import check_values
from calibrate.analysis.selection import Data, open_data
from calibrate.errors import InputError
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.model import Model
from calibrate.reader.base.options import ReadOptions
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store, check_name, in_store, unknown_calibration
from calibrate.writing import write_atomically


def check_free_name(name: str) -> None:
    check_name(name)
    registry.check_own_name(name)
    if registry.user_function(name):
        raise InputError(say("The name '{name}' is taken by a Python function; choose another.", name=name))


@in_store
def save_calibration(
    result: Fit,
    name: str,
    *,
    replace: bool = False,
    store: Store | None = None,
    read_options: ReadOptions | None = None,
) -> None:
    """Keep a fit in the store. Its name then works wherever a model's does.

    Args:
        result: A fit that converged.
        name: The calibration's name.
        replace: Replace a calibration of that name.
        store: Another store than the one that SHEARCAL_DB names.
        read_options: How the fit's file was read, so that the fit can be repeated.

    Returns:
        Nothing.

    Examples:
        >>> result = calibrate.fit("psr-jsce", "psr-slabs", free=["bias"])
        >>> calibrate.save_calibration(result, "my-slabs")
    """
    check_free_name(name)
    (store or Store()).put_calibration(name, record_of(result, name, read_options).to_json(), replace=replace)


@in_store
def list_calibrations(store: Store | None = None) -> pd.DataFrame:
    """The saved calibrations, each with its held-out CoV, and whether its dataset has changed since.

    Args:
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A table with one calibration in each row.

    Examples:
        >>> saved = calibrate.list_calibrations()
    """
    rows, store = [], store or Store()
    for record in map(Calibration.from_json, store.calibrations().values()):
        free = ", ".join(record.constants["name"])
        scores = record.score("fitted")["n"], record.score("held-out")["cov"]
        rows.append(
            [record.name, record.started_from, record.data, free, *scores, bool(earlier_revision(record, store))]
        )
    return pd.DataFrame(rows, columns=["name", "model", "data", "free", "n", "held_out_cov", "data_changed"])


def saved_json(name: str, store: Store | None = None) -> dict[str, Any]:
    """A record just as it was stored, whichever release wrote it."""
    saved = (store or Store()).calibrations()
    if name not in saved:
        raise unknown_calibration(name, list(saved))
    return saved[name]


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedCalibration(Result):
    """`findings` say how it was made."""

    constants: pd.DataFrame
    statistics: pd.DataFrame
    record: Calibration


@in_store
def describe_calibration(name: str, store: Store | None = None) -> SavedCalibration:
    """A saved calibration's constants and statistics, and its whole record.

    Args:
        name: The calibration's name.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        Its `constants` and `statistics` as they were saved, and the whole `record`.

    Examples:
        >>> result = calibrate.fit("psr-jsce", "psr-slabs", free=["bias"])
        >>> calibrate.save_calibration(result, "my-slabs", replace=True)
        >>> constants = calibrate.describe_calibration("my-slabs").constants
    """
    store = store or Store()
    record = Calibration.from_json(saved_json(name, store))
    settings = {key: value for key, value in asdict(record.options).items() if value or key == "seed"}
    settings |= {"expression": record.formula["expression"]} if record.formula else {}
    settings |= {key: value for key in ("data_revision", "with_excluded") if (value := getattr(record, key))}
    settings["rows_hash"] = record.rows_hash
    return SavedCalibration(
        constants=record.constants,
        statistics=record.statistics,
        record=record,
        findings=(
            Statement("calibration-origin", **vars(record)),
            *(Statement("calibration-setting", name=key, value=value) for key, value in settings.items()),
        ),
        warnings=(
            *as_model.name_warnings(name),
            *data_changed_warnings(record, store),
            *(filter_warnings(as_model.as_model(record), record, store) if as_model.is_available(record) else ()),
            *(Statement.from_store("saved-warning", text) for text in record.warnings),
        ),
    )


def as_json(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


@in_store
def export_calibration(name: str, path: str | Path, *, store: Store | None = None) -> None:
    """Write a saved calibration as JSON.

    Args:
        name: The calibration's name.
        path: The file to write.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        Nothing.

    Examples:
        >>> result = calibrate.fit("psr-jsce", "psr-slabs", free=["bias"])
        >>> calibrate.save_calibration(result, "my-slabs", replace=True)
        >>> calibrate.export_calibration("my-slabs", "my-slabs.json")
    """
    write_atomically(Path(path), as_json(saved_json(name, store)).encode())


@in_store
def import_calibration(
    path: str | Path, name: str | None = None, *, replace: bool = False, store: Store | None = None
) -> str:
    """Save the calibration in a JSON file, under its own name or another.

    Args:
        path: A file that `export_calibration` wrote.
        name: Another name than its own.
        replace: Replace a calibration of that name.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The name under which it was saved.

    Examples:
        >>> result = calibrate.fit("psr-jsce", "psr-slabs", free=["bias"])
        >>> calibrate.save_calibration(result, "my-slabs", replace=True)
        >>> calibrate.export_calibration("my-slabs", "my-slabs.json")
        >>> calibrate.import_calibration("my-slabs.json", "copy")
        'copy'
    """
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=path, cause=error.strerror)) from error
    return save_record(parse_record(content, str(path)), name, replace=replace, store=store)


def parse_record(content: bytes, path: str) -> dict[str, Any]:
    """The checked record in an exported file."""
    try:
        record = toml_files.from_json(content)
        if record["format"] > RECORD_FORMAT:
            raise InputError(say("{path} comes from a newer shearcal. Upgrade to import it.", path=path))
        _check_record(record)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(
            say(
                "{path} is not a calibration as `shearcal calibration export` writes it ({cause}).",
                path=path,
                cause=error,
            )
        ) from error
    return record


def save_record(
    record: dict[str, Any], name: str | None = None, *, replace: bool = False, store: Store | None = None
) -> str:
    """Keep a record under its own name or another. Returns the name."""
    name = name or record["name"]
    check_free_name(name)
    (store or Store()).put_calibration(name, record | {"name": name}, replace=replace)
    return name


@in_store
def remove_calibration(name: str, *, store: Store | None = None) -> None:
    """Take a calibration out of the store.

    Args:
        name: The calibration's name.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        Nothing.

    Examples:
        >>> result = calibrate.fit("psr-jsce", "psr-slabs", free=["bias"])
        >>> calibrate.save_calibration(result, "my-slabs", replace=True)
        >>> calibrate.remove_calibration("my-slabs")
    """
    (store or Store()).remove_calibration(name)


@in_store
def repeat_calibration(name: str, data: Data | None = None, *, store: Store | None = None) -> Fit:
    """Run a saved fit again, on its data as that was or on `data`, and say whether it comes out the same.

    Args:
        name: The calibration's name.
        data: Where the tests are now, if they have moved.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The fit. A finding or a warning says whether it is the same as the saved one.

    Examples:
        >>> result = calibrate.fit("psr-jsce", "psr-slabs", free=["bias"])
        >>> calibrate.save_calibration(result, "my-slabs", replace=True)
        >>> again = calibrate.repeat_calibration("my-slabs")
    """
    record = Calibration.from_json(saved_json(name, store))
    if record.study:
        raise InputError(
            say(
                "{name} is not an ordinary fit. Repeat it with `shearcal study {study}`.", name=name, study=record.study
            )
        )
    model, options = as_model.with_constants(record, record.start), record.options
    # An earlier fit may have taken some constants from these tests. If it did, the record has no held-out score.
    has_no_held_out_score = record.score("held-out")["n"] == 0
    # The origin is rebuilt, so that the model counts as fitted to these tests only if there was no held-out score.
    if record.started_from != record.model or "fitted_to" in model.origin:
        origin = {key: value for key, value in model.origin.items() if key in ("formula", "symbols", "units")}
        model = replace(model, origin=origin | ({"calibration": record} if has_no_held_out_score else {}))
    training_tests = training_tests_of(record) if has_no_held_out_score else TrainingTests()
    earlier = {
        key: Fitted.to(training_tests, value) for key, value in options.constants.items() if key in record.fitted
    }
    options = replace(options, constants={**options.constants, **earlier})
    store, purpose = store or Store(), purpose_of(model, needs_tests=True)

    def refit(dataset: Dataset, options: FitOptions) -> Fit:
        return fit(model, dataset, with_excluded=counts_excluded(record), **asdict(options))

    # The dataset may have changed since the fit, so its earlier states are tried first.
    for dataset in earlier_versions(record, store) if data is None else ():
        with suppress(InputError):
            result = fit_same_rows(refit, dataset, options, record)
            if has_same_rows(result, record):
                revision_warning = Statement("repeat-earlier-revision", data=record.data)
                return _add_comparison_with_record(
                    replace(result, warnings=(revision_warning, *result.warnings)), model, record
                )
    dataset = open_data(name_before_change(record.data) if data is None else data, record.read_options, store, purpose)
    return _add_comparison_with_record(fit_same_rows(refit, dataset, options, record), model, record)


def _add_comparison_with_record(result: Fit, model: Model, record: Calibration) -> Fit:
    """The repeated fit, with a finding or a warning that says whether it is the same as the saved one."""
    name = record.name
    if not has_same_rows(result, record):
        warnings = [Statement("repeat-other-rows", name=name), *as_model.correction_warnings(model, record)]
        return replace(result, warnings=(*warnings, *result.warnings))
    moved = changed_scores(result, record)
    if not has_same_constants(result, record):
        warnings = [Statement("repeat-other-constants", version=record.version)]
        return replace(
            result,
            warnings=(*warnings, *explaining_corrections(result, record, moved | {"estimate"}), *result.warnings),
        )
    warnings = (
        [Statement("repeat-other-scores", name=name), *explaining_corrections(result, record, moved)] if moved else []
    )
    findings = Statement("repeat-same", name=name), *result.findings
    return replace(result, findings=findings, warnings=(*warnings, *result.warnings))


def _check_record(written: dict[str, Any]) -> None:
    """Raise, at the import, any error that a damaged record would otherwise cause when it is used."""
    as_json(written)
    record = Calibration.from_json(written)
    check_values(written, record)
    if as_model.is_available(record):
        if not all(symbol in SYMBOLS for symbol, _, _ in record.ranges):
            raise ValueError("ranges")
        as_model.as_model(record)
