"""Saved calibrations: saving a fit, moving it as JSON, and repeating it."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from calibrate import __version__, toml_files
from calibrate.analysis import calibrated, tested
from calibrate.analysis.corrections import METHODS
from calibrate.analysis.fitted_data import (
    counts_excluded,
    earlier_revision,
    earlier_versions,
    moved_warnings,
    rows_hash,
)
from calibrate.analysis.fitting.fit import Fit, fit
from calibrate.analysis.fitting.options import FitOptions
from calibrate.analysis.formula_units import units_of
from calibrate.analysis.frames import name_before_change
from calibrate.analysis.in_sample import Fitted, Seen, fitted_constants, joined, seen_in
from calibrate.analysis.noisy_records import fit_same_rows, has_same_rows
from calibrate.analysis.probe import probe
from calibrate.analysis.record import RECORD_FORMAT, Calibration, calibration_of
from calibrate.analysis.record_check import check_values
from calibrate.analysis.repeating import causes, has_same_constants, moved_scores
from calibrate.analysis.resolve import purpose_of
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, open_data
from calibrate.errors import InputError
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.model import Model
from calibrate.models.core.names import BUILT_IN
from calibrate.reader.options import ReadOptions
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store, check_name, unknown_calibration
from calibrate.writing import write_whole


def record_of(result: Fit, name: str, read_options: ReadOptions | None = None) -> Calibration:
    if not result.converged:
        raise InputError(say("A fit that did not converge cannot be saved."))
    model, s = result.model, as_specimens(result.tests, result.kind)
    base, formula = _reference(model)
    earlier = calibration_of(model)
    is_function = bool(earlier.probe) if earlier else model.standing == "user" and not formula
    fitted = fitted_constants(model, result.values)
    seen = joined([Seen.of(result.tests, result.kind), *fitted.values()])
    return Calibration(
        name=name,
        model=base,
        formula=formula,
        values=result.values,
        start=model.published,
        limits={key: (c.low, c.high) for key, c in model.constants.items()} | dict(result.options.bounds),
        fitted=tuple(sorted({*fitted, *result.constants["name"]})),
        started_from=model.name.removeprefix(BUILT_IN),
        ranges=tuple(tested.main_spans(model, s)),
        input_ranges=tuple(tested.input_spans(model, s)),
        input_choices=tested.input_choices(model, s),
        input_units=units_of(model),
        revision=len(model.corrections),
        method_revision=len(METHODS),
        inherited_doubts=_inherited_doubts(result),
        probe=probe(model, s, result.values) if is_function else None,
        options=result.options,
        data=result.data,
        data_revision=result.data_revision,
        with_excluded=result.with_excluded,
        study=result.study or None,
        read_options=read_options or ReadOptions(),
        rows_hash=rows_hash(result.tests),
        fingerprints=tuple(sorted(seen.fingerprints)),
        tests=seen.tables,
        constants=result.constants,
        statistics=result.statistics,
        warnings=result.warnings,
        version=__version__,
    )


def _inherited_doubts(result: Fit) -> dict[str, str]:
    """A doubt ends only when its constant is fitted again with some effect, or is set to another value."""
    earlier = calibration_of(result.model)
    refitted = set(result.constants.loc[result.constants["status"] != "no effect", "name"])
    return {
        name: status
        for name, status in (earlier.doubtful if earlier else {}).items()
        if name not in refitted and result.values[name] == result.model.published[name]
    }


def fitted_model(result: Fit) -> Model:
    """A fit as the model that saving it would give."""
    if not result.converged:
        raise InputError(Statement("not-converged"))
    name = result.model.name.removeprefix(BUILT_IN).replace("@", "-")
    return calibrated.as_model(record_of(result, f"{name}-fitted"))


def _reference(model: Model) -> tuple[str, Any]:
    """What a record needs to find a model again: its name, and its formula if it has one."""
    if not (earlier := calibration_of(model)):
        formula: Any = model.origin.get("formula")
        # Its kind is written down, since a later kind may know one of its columns.
        kind = "rectangular" if "@" in model.name else next(iter(model.needs))
        return model.name.removeprefix(BUILT_IN), formula and {**formula, "kind": kind}
    _, at, shape = model.name.partition("@")
    return earlier.model + at + shape, earlier.formula


def check_free_name(name: str) -> None:
    check_name(name)
    registry.check_own_name(name)
    if registry.own_function(name):
        raise InputError(say("The name '{name}' is taken by a Python function; choose another.", name=name))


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
    """
    check_free_name(name)
    (store or Store()).put_calibration(name, record_of(result, name, read_options).to_json(), replace=replace)


def list_calibrations(store: Store | None = None) -> pd.DataFrame:
    """The saved calibrations, each with its held-out CoV, and whether its dataset has changed since.

    Args:
        store: Another store than the one that SHEARCAL_DB names.
    """
    rows, store = [], store or Store()
    for record in map(Calibration.from_json, store.calibrations().values()):
        free, scores = (
            ", ".join(record.constants["name"]),
            (record.score("fitted")["n"], record.score("held-out")["cov"]),
        )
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


def describe_calibration(name: str, store: Store | None = None) -> SavedCalibration:
    """A saved calibration's constants and statistics, and its whole record.

    Args:
        name: The calibration's name.
        store: Another store than the one that SHEARCAL_DB names.
    """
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
            *calibrated.name_warnings(name),
            *moved_warnings(record, store or Store()),
            *(Statement("saved-warning", text=text) for text in record.warnings),
        ),
    )


def as_json(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def export_calibration(name: str, path: str | Path, *, store: Store | None = None) -> None:
    """Write a saved calibration as JSON.

    Args:
        name: The calibration's name.
        path: The file to write.
        store: Another store than the one that SHEARCAL_DB names.
    """
    write_whole(Path(path), as_json(saved_json(name, store)).encode())


def import_calibration(
    path: str | Path, name: str | None = None, *, replace: bool = False, store: Store | None = None
) -> str:
    """Save the calibration in a JSON file, under its own name or another. Returns the name.

    Args:
        path: A file that `export_calibration` wrote.
        name: Another name than its own.
        replace: Replace a calibration of that name.
        store: Another store than the one that SHEARCAL_DB names.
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
        _check(record)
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


def remove_calibration(name: str, *, store: Store | None = None) -> None:
    """Take a calibration out of the store.

    Args:
        name: The calibration's name.
        store: Another store than the one that SHEARCAL_DB names.
    """
    (store or Store()).remove_calibration(name)


def repeat_calibration(name: str, data: Data | None = None, *, store: Store | None = None) -> Fit:
    """Run a saved fit again, on its data as that was or on `data`, and say whether it comes out the same.

    Args:
        name: The calibration's name.
        data: Where the tests are now, if they have moved.
        store: Another store than the one that SHEARCAL_DB names.
    """
    record = Calibration.from_json(saved_json(name, store))
    if record.study:
        raise InputError(
            say("{name} is no ordinary fit. Repeat it with `shearcal study {study}`.", name=name, study=record.study)
        )
    model, options = calibrated.with_constants(record, record.start), record.options
    # Constants that an earlier fit set may have seen these tests; the record's own score says whether they had.
    leaked = record.score("held-out")["n"] == 0
    if record.started_from != record.model or "fitted_to" in model.origin:
        origin = {key: value for key, value in model.origin.items() if key in ("formula", "symbols", "units")}
        model = replace(model, origin=origin | ({"calibration": record} if leaked else {}))
    seen = seen_in(record) if leaked else Seen()
    earlier = {key: Fitted.to(seen, value) for key, value in options.constants.items() if key in record.fitted}
    options = replace(options, constants={**options.constants, **earlier})
    store, purpose = store or Store(), purpose_of(model, needs_tests=True)

    def refit(dataset: Dataset, options: FitOptions) -> Fit:
        return fit(model, dataset, with_excluded=counts_excluded(record), **asdict(options))

    for dataset in earlier_versions(record, store) if data is None else ():
        with suppress(InputError):
            result = fit_same_rows(refit, dataset, options, record)
            if has_same_rows(result, record):
                as_it_was = Statement("repeat-earlier-revision", data=record.data)
                return _judged(replace(result, warnings=(as_it_was, *result.warnings)), model, record)
    dataset = open_data(name_before_change(record.data) if data is None else data, record.read_options, store, purpose)
    return _judged(fit_same_rows(refit, dataset, options, record), model, record)


def _judged(result: Fit, model: Model, record: Calibration) -> Fit:
    """A repeated fit, with a word on whether it is the same as the saved one."""
    name = record.name
    if not has_same_rows(result, record):
        said = [Statement("repeat-other-rows", name=name), *calibrated.correction_warnings(model, record)]
        return replace(result, warnings=(*said, *result.warnings))
    moved = moved_scores(result, record)
    if not has_same_constants(result, record):
        said = [Statement("repeat-other-constants", version=record.version)]
        return replace(result, warnings=(*said, *causes(result, record, moved | {"estimate"}), *result.warnings))
    said = [Statement("repeat-other-scores", name=name), *causes(result, record, moved)] if moved else []
    findings = Statement("repeat-same", name=name), *result.findings
    return replace(result, findings=findings, warnings=(*said, *result.warnings))


def _check(written: dict[str, Any]) -> None:
    """Raise now whatever using this record would raise later."""
    as_json(written)
    record = Calibration.from_json(written)
    check_values(written, record)
    if calibrated.is_available(record):
        if not all(symbol in SYMBOLS for symbol, _, _ in record.ranges):
            raise ValueError("ranges")
        calibrated.as_model(record)
