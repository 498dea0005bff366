"""The type of each value in a calibration's JSON, so that a damaged file is refused before it is stored."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from calibrate.analysis.fit_options import ERRORS
from calibrate.analysis.saved.record import Calibration
from calibrate.reader.base.options import ReadOptions


def check_values(written: Mapping[str, Any], record: Calibration) -> None:
    """Raise a ValueError that names each damaged key. `record` was read from `written`, so its structure is valid."""
    options, constants = written["options"], record.values.keys()
    numbers = [*written["values"].values(), *written["start"].values(), *options["constants"].values()]
    ends = [end for pair in (*written["limits"].values(), *options["bounds"].values()) for end in pair]
    checks = {
        "format": _is_count(written["format"]),
        "values": all(_is_number(value) or value in ("inf", "-inf") for value in (*numbers, *ends)),
        "start": record.start.keys() == constants,
        "limits": record.limits.keys() <= constants and all(low <= high for low, high in record.limits.values()),
        "fitted": {*record.fitted, *record.constants["name"]} <= constants,
        "revision": all(_is_count(written.get(key, 0)) for key in ("revision", "method_revision")),
        "options": _are_options(options),
        "read_options": _are_read_options(record.read_options),
        "constants": _are_rows(written["constants"], ("published", "estimate", "low", "high"), ("name", "status")),
        "statistics": _are_rows(written["statistics"], ("n", "mean", "cov"), ("stage", "method", "stage_label"))
        and all(_is_count(row["n"]) for row in written["statistics"]),
    }
    if damaged := [key for key, is_valid in checks.items() if not is_valid]:
        raise ValueError(", ".join(damaged))


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _are_texts(values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _are_options(options: Mapping[str, Any]) -> bool:
    return (
        _are_texts(options["free"])
        and _are_texts(options["modes"])
        and isinstance(options["where"], str | None)
        and options["error"] in ERRORS
        and isinstance(options["censored"], bool)
        and _is_count(options["bootstrap"])
        and isinstance(options.get("round", False), bool)
        and _is_count(options["seed"])
    )


def _are_read_options(options: ReadOptions) -> bool:
    """Whether each option has the type of its default. A default of None stands for text."""

    def has_right_type(value: object, default: object) -> bool:
        if isinstance(default, dict):
            return isinstance(value, dict) and _are_texts(list(value.values()))
        return isinstance(value, bool if isinstance(default, bool) else str | None)

    return all(has_right_type(getattr(options, key.name), getattr(ReadOptions(), key.name)) for key in fields(options))


def _are_rows(rows: list[dict[str, Any]], needed: tuple[str, ...], texts: tuple[str, ...]) -> bool:
    """Every row has the same keys, and a number or null under each that is not one of `texts`."""
    return all(
        row.keys() == rows[0].keys() >= set(needed)
        and all(isinstance(v, str) if key in texts else v is None or _is_number(v) for key, v in row.items())
        for row in rows
    )
