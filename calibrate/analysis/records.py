"""The record of a saved calibration, and the model that it stands for."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis import formulas
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models import registry
from calibrate.models.model import Model
from calibrate.models.replacement import replaced

RECORD_FORMAT = 1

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


def as_model(name: str, record: Mapping[str, Any]) -> Model:
    base = base_model(record)
    fitted = {key: base.constant(key).at(float(value)) for key, value in record["values"].items()}
    for key, (low, high) in record["options"]["bounds"].items():
        fitted[key].low, fitted[key].high = float(low), float(high)
    title = say("{model} ({standing}), fitted to {data}", model=base.name, standing=base.standing, data=record["data"])
    return replace(
        base,
        name=name,
        title=title,
        family="calibrations",
        standing="calibrated",
        constants={**base.constants, **fitted},
        notes=(*base.notes, *record["warnings"]),
        origin={"calibration": dict(record)},
    )


def in_sample_warnings(model: Model, data_name: str, table: pd.DataFrame) -> list[str]:
    """A warning if a model is being judged on tests that set its constants."""
    record: Any = model.origin.get("calibration")
    count = len(table) if model.origin.get("fitted_to") == data_name else 0
    if record:
        seen = set(record["fingerprints"])
        count = sum(mark in seen for mark in fingerprints(table))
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
