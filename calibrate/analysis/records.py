"""The record of a saved calibration, and the model that it stands for."""

import hashlib
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis import formulas
from calibrate.analysis.selection import select_tests
from calibrate.errors import InputError
from calibrate.messages import say, translate
from calibrate.models import registry
from calibrate.models.inputs import Array, Specimens, Values
from calibrate.models.model import Capacity, Model, Range, symbol_values
from calibrate.models.replacement import replaced
from calibrate.store.store import NotDownloadedError, Store

RECORD_FORMAT = 1

_DOUBTFUL = "the tests did not determine every constant of this calibration"
_IDENTITY = ("v_test_kn", "fc_mpa", "shear_span_mm")


def fingerprints(table: pd.DataFrame) -> list[str]:
    """A short mark for each test, by which it is known again under another name or in another table."""
    rows = table[list(_IDENTITY)].to_numpy().tolist()
    return [hashlib.blake2b("{:.6g} {:.6g} {:.6g}".format(*row).encode(), digest_size=6).hexdigest() for row in rows]


def rows_hash(table: pd.DataFrame) -> str:
    """SHA-256 of everything in these rows that can affect a fit, in their order."""
    digest = hashlib.sha256()
    for name in sorted(table.columns.drop(["specimen", "reference", "note", "failure_detail"], errors="ignore")):
        column = table[name]
        if column.notna().any():
            numeric = column.dtype.kind in "fiub"
            values = column.to_numpy(float, na_value=np.nan) if numeric else column.astype(object).fillna("")
            digest.update(repr((name, values.tolist())).encode())
    return digest.hexdigest()


def to_number(value: float) -> float | str:
    """JSON has no infinity, so a cap that is off and an open bound are written as text."""
    return float(value) if math.isfinite(value) else str(value)


def model_reference(model: Model) -> dict[str, Any]:
    """What a record needs to find a model again: its name, and its expression if it has one."""
    earlier: Any = model.origin.get("calibration")
    if not earlier:
        return {"model": model.name, "formula": model.origin.get("formula")}
    _, at, shape = model.name.partition("@")
    return {"model": earlier["model"] + at + shape, "formula": earlier["formula"]}


def is_available(record: Mapping[str, Any]) -> bool:
    return bool(record["formula"]) or record["model"].partition("@")[0] in registry.all_models()


def base_model(record: Mapping[str, Any]) -> Model:
    """The model that was calibrated, with its published constants."""
    if not is_available(record):
        raise InputError(
            say(
                "This calibration is of {model}, which is not defined here. If it is a Python function, define it "
                "first; on the command line, load its file with --plugin.",
                model=record["model"],
            )
        )
    if not record["formula"]:
        return registry.get(record["model"])
    model, (_, at, shape) = formulas.from_record(record["formula"]), record["model"].partition("@")
    return replaced(model, shape) if at else model


def limits_of(model: Model, bounds: Mapping[str, tuple[float, float]]) -> dict[str, list[float | str]]:
    """The bounds of every constant in a fit."""
    limits = {name: (constant.low, constant.high) for name, constant in model.constants.items()} | dict(bounds)
    return {name: [to_number(end) for end in ends] for name, ends in limits.items()}


def tested_ranges(model: Model, s: Specimens) -> list[tuple[str, float, float]]:
    """The span of the main inputs among a fit's tests, rounded outward."""
    terms, spans = model.evaluate(s).terms, []
    for symbol in ("fc", "D", "a/D") if s.kind == "circular" else ("fc", "d", "a/d", "pt"):
        values = np.asarray(symbol_values(symbol, s, terms))
        spans.append((symbol, math.floor(100 * values.min()) / 100, math.ceil(100 * values.max()) / 100))
    return spans


def probe(model: Model, tests: pd.DataFrame, kind: str, values: Mapping[str, float]) -> dict[str, Any]:
    """Made-up inputs and their capacities. A Python function is saved by name only; these show if it has changed."""
    inputs = (
        tests.select_dtypes("number").drop(columns="v_test_kn").astype(float).quantile([0.2, 0.5, 0.8]).dropna(axis=1)
    )
    capacities = model.capacity(Specimens(dict(inputs), kind), values)
    return {"kind": kind, "inputs": inputs.to_dict("list"), "capacities": [to_number(value) for value in capacities]}


def with_constants(record: Mapping[str, Any], which: str) -> Model:
    """The base model with the record's `values` or its `start`, and the record's bounds."""
    base = base_model(record)
    constants = {key: base.constant(key).at(float(value)) for key, value in record[which].items()}
    for key, (low, high) in record["limits"].items():
        constants[key].low, constants[key].high = float(low), float(high)
    return replace(base, constants={**base.constants, **constants})


def as_model(name: str, record: Mapping[str, Any]) -> Model:
    base = with_constants(record, "values")
    if sample := record["probe"]:
        now = base.capacity(Specimens(sample["inputs"], sample["kind"]))
        if not np.allclose(now, np.array(sample["capacities"], float), rtol=1e-9, equal_nan=True):
            raise InputError(
                say(
                    "The function {model} has changed since {name} was saved. Restore it, or fit again.",
                    model=base.name,
                    name=name,
                )
            )

    def function(s: Specimens, **constants: Values) -> Capacity:
        result = base.function(s, **constants)
        return replace(result, flags={**result.flags, _DOUBTFUL: np.full(s.count, True)})

    title = say(
        "{model} ({standing}), fitted to {data}",
        model=base.name,
        standing=translate(base.standing),
        data=record["data"],
    )
    return replace(
        base,
        name=name,
        title=title,
        family="calibrations",
        standing="calibrated",
        function=function if _doubtful(record) else base.function,
        ranges=(*base.ranges, *(Range(*span) for span in record["ranges"])),
        notes=(*base.notes, *record["warnings"]),
        origin={"calibration": dict(record)},
    )


def _doubtful(record: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [row for row in record["constants"] if row["status"] not in ("ok", "no effect")]


def calibration_warnings(model: Model) -> list[str]:
    """A warning if the tests did not determine a saved calibration's constants."""
    record: Any = model.origin.get("calibration")
    if not (record and _doubtful(record)):
        return []
    doubts = ", ".join(f"{row['name']} ({translate(row['status'])})" for row in _doubtful(record))
    return [say("{model} was saved with constants in doubt: {doubts}.", model=model.name, doubts=doubts)]


def fitted_constants(model: Model) -> list[str]:
    """The constants that this project's fits, or the user's, have set."""
    record: Any = model.origin.get("calibration")
    if record:
        return list(record["fitted"])
    return [name for name in model.constants if name != "bias"] if "fitted_to" in model.origin else []


def seen_tests(model: Model) -> set[str]:
    """The fingerprints of the tests that set `fitted_constants`, as far as they are known."""
    record: Any = model.origin.get("calibration")
    if record:
        return set(record["fingerprints"])
    if "fitted_to" in model.origin:
        with suppress(NotDownloadedError):
            return set(fingerprints(select_tests(Store().load(str(model.origin["fitted_to"]))).table))
    return set()


def in_sample_warnings(
    model: Model, data_name: str, table: pd.DataFrame, used: Array | slice = slice(None)
) -> list[str]:
    """A warning if a model is being judged on tests that set its constants."""
    if not fitted_constants(model):
        return []
    seen, table = seen_tests(model), table[used]
    count = (
        sum(mark in seen for mark in fingerprints(table))
        if seen
        else len(table) * (model.origin.get("fitted_to") == data_name)
    )
    if not count:
        return []
    return [
        say(
            "{model} was fitted to these tests ({count} of {total}), so its score here is in-sample and flatters it. "
            "Quote its held-out score.",
            model=model.name,
            count=count,
            total=len(table),
        )
    ]
