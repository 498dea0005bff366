"""A saved calibration as a typed record, and as the JSON that is stored and exported."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Self

import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.formulas.tested_range import Span
from calibrate.analysis.result import as_records, to_number
from calibrate.models.core.model import Model
from calibrate.reader.base.names import name_in_formula, unit_in_header
from calibrate.reader.base.options import ReadOptions

RECORD_FORMAT = 1
_STAGES = ["published", "fitted", "held-out"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """Everything needed to use a fit as a model, and to repeat it. Each field is a key of the JSON."""

    name: str
    model: str
    """The built-in model, formula or function whose constants these are."""
    formula: Mapping[str, Any] | None
    """The keys of a formula's file, if it is one."""
    values: Mapping[str, float]
    """Every constant, fitted or fixed."""
    start: Mapping[str, float]
    """Every constant before the fit."""
    limits: Mapping[str, tuple[float, float]]
    fitted: tuple[str, ...]
    """The constants that this fit or an earlier one set."""
    started_from: str
    """`model`, or the calibration that was refitted."""
    ranges: tuple[Span, ...]
    """What the tests cover of the main symbols."""
    input_ranges: tuple[Span, ...] | None
    """What the tests cover of every other input. None in a record of release 0.1."""
    input_choices: Mapping[str, tuple[str, ...]]
    """The words that the tests have in each column of choices."""
    input_units: Mapping[str, str]
    """The unit of each column of the user's own that the formula reads, where its table stated one."""
    revision: int
    """How many corrections of the model there had been when this was saved."""
    method_revision: int | None = None
    """How many corrections of the methods there had been. None in a record of release 0.1 or 0.2."""
    inherited_doubts: Mapping[str, str] = field(default_factory=dict)
    """The status of each constant that an earlier fit left in doubt, and that this one kept."""
    probe: Mapping[str, Any] | None
    """Sample capacities of a Python function, which show whether it has changed."""
    called: Mapping[str, Any] | None = None
    """What each model that its formula calls was then, which shows whether it has changed."""
    options: FitOptions
    data: str
    data_revision: str = ""
    """The revision of a stored dataset. Empty for a file, and in a record of release 0.1."""
    with_excluded: bool = False
    study: str | None = None
    """The study that set the constants by a method of its own. The key is absent for an ordinary fit."""
    read_options: ReadOptions
    rows_hash: str
    fingerprints: tuple[str, ...]
    tests: tuple[pd.DataFrame, ...] | None
    """The main values of the tests of each fit behind it. None in a record of release 0.1."""
    constants: pd.DataFrame
    statistics: pd.DataFrame
    warnings: tuple[str, ...]
    version: str

    def score(self, stage: str) -> pd.Series:
        """The statistics at the stage published, fitted or held-out."""
        return self.statistics.set_index("stage").loc[stage]

    @property
    def doubtful(self) -> dict[str, str]:
        """The status of each constant in doubt. One that has no effect is harmless, unless none was determined."""
        statuses = dict(zip(self.constants["name"], self.constants["status"], strict=True))
        harmless = ("ok", "no effect") if set(statuses.values()) != {"no effect"} else ()
        return {**self.inherited_doubts, **{name: s for name, s in statuses.items() if s not in harmless}}

    def to_json(self) -> dict[str, Any]:
        """As values that strict JSON can hold."""
        record = {"format": RECORD_FORMAT, **{key.name: getattr(self, key.name) for key in fields(self)}}
        options = {
            "constants": _numbers_to_json(self.options.constants),
            "bounds": _bounds_to_json(self.options.bounds),
        }
        record |= {
            "values": _numbers_to_json(self.values),
            "start": _numbers_to_json(self.start),
            "limits": _bounds_to_json(self.limits),
            "options": asdict(self.options) | options,
            "read_options": _read_options_to_json(self.read_options),
            "tests": self.tests and [t.astype(object).where(t.notna(), None).to_dict("list") for t in self.tests],
            "constants": as_records(self.constants),
            "statistics": as_records(self.statistics),
        }
        given = {key: value for key, value in record.items() if value is not None or key in ("formula", "probe")}
        return json.loads(json.dumps(given, allow_nan=False))  # tuples become lists, and statements plain text

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        """Raises ValueError, TypeError, LookupError or AttributeError where it is not such a record."""

        def value(key: str, kind: Any) -> Any:
            if not isinstance(record[key], kind):
                raise TypeError(key)
            return record[key]

        options = value("options", dict)
        numbers = {
            "constants": _numbers_from_json(options["constants"]),
            "bounds": _bounds_from_json(options["bounds"]),
        }
        texts = {key: value(key, str) for key in ("name", "model", "started_from", "data", "rows_hash", "version")}
        calibration = cls(
            **texts,
            formula=value("formula", dict | None),
            values=_numbers_from_json(value("values", dict)),
            start=_numbers_from_json(value("start", dict)),
            limits=_bounds_from_json(value("limits", dict)),
            fitted=_checked_texts(record["fitted"]),
            ranges=_checked_spans(record["ranges"]),
            input_ranges=_checked_spans(record["input_ranges"]) if "input_ranges" in record else None,
            input_choices={column: _checked_texts(words) for column, words in record.get("input_choices", {}).items()},
            input_units=_input_units(record),
            revision=value("revision", int) if "revision" in record else 0,
            method_revision=value("method_revision", int) if "method_revision" in record else None,
            inherited_doubts=_checked_named_texts(record.get("inherited_doubts", {})),
            probe=value("probe", dict | None),
            called=value("called", dict) if "called" in record else None,
            data_revision=value("data_revision", str) if "data_revision" in record else "",
            with_excluded=value("with_excluded", bool) if "with_excluded" in record else False,
            study=value("study", str) if "study" in record else None,
            options=FitOptions(**options | numbers),
            read_options=ReadOptions(**value("read_options", dict)),
            fingerprints=_checked_texts(record["fingerprints"]),
            tests=tuple(pd.DataFrame(dict(t), dtype=float) for t in record["tests"]) if "tests" in record else None,
            constants=_checked_table(value("constants", list), "name", "status"),
            statistics=_checked_table(value("statistics", list), "stage", "n", "cov"),
            warnings=_checked_texts(record["warnings"]),
        )
        _checked_texts(list(calibration.constants["name"]))
        if list(calibration.statistics["stage"]) != _STAGES:
            raise ValueError("statistics")
        return calibration


def calibration_of(model: Model) -> Calibration | None:
    """The saved calibration that a model stands for, if any."""
    record = model.origin.get("calibration")
    return record if isinstance(record, Calibration) else None


def _input_units(record: Mapping[str, Any]) -> dict[str, str]:
    """The units of the user's own columns. A record of release 0.2 has them only in the headers of its ranges."""
    headers = [span[0] for span in record.get("input_ranges", ())]
    units = record.get("input_units", {name_in_formula(h): unit for h in headers if (unit := unit_in_header(h))})
    return _checked_named_texts(units)


def _checked_named_texts(texts: Any) -> dict[str, str]:
    return dict(zip(texts, _checked_texts(list(texts.values())), strict=True))


def _numbers_to_json(values: Mapping[str, float]) -> dict[str, float | str]:
    return {name: to_number(value) for name, value in values.items()}


def _bounds_to_json(bounds: Mapping[str, tuple[float, float]]) -> dict[str, list[float | str]]:
    return {name: [to_number(end) for end in ends] for name, ends in bounds.items()}


def _read_options_to_json(options: ReadOptions) -> dict[str, Any]:
    """The options that release 0.1 had, and any other that is set."""
    always = ("sheet", "mapping", "units", "encoding", "decimal")
    given = {
        name: value for name, value in vars(replace(options, join=options.join_name)).items() if value or name in always
    }
    return {name: dict(value) if isinstance(value, Mapping) else value for name, value in given.items()}


def _numbers_from_json(values: Mapping[str, Any]) -> dict[str, float]:
    if unread := [name for name, value in values.items() if math.isnan(float(value))]:
        raise ValueError(", ".join(unread))
    return {name: float(value) for name, value in values.items()}


def _bounds_from_json(bounds: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    return {name: (float(low), float(high)) for name, (low, high) in bounds.items()}


def _checked_texts(values: Any) -> tuple[str, ...]:
    if not (isinstance(values, list) and all(isinstance(text, str) for text in values)):
        raise TypeError("a list of texts")
    return tuple(values)


def _checked_spans(spans: Any) -> tuple[Span, ...]:
    if not all(isinstance(name, str) and isinstance(low, int | float) and low <= high for name, low, high in spans):
        raise ValueError("ranges")
    return tuple((name, low, high) for name, low, high in spans)


def _checked_table(rows: list[dict[str, Any]], *needed: str) -> pd.DataFrame:
    if not (rows and all(set(needed) <= row.keys() for row in rows)):
        raise ValueError(", ".join(needed))
    # A column in which every value is null is a column of missing numbers.
    return pd.DataFrame(rows).fillna(math.nan).infer_objects()
