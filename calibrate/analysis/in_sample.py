"""Whether a model is being judged on tests that set its constants.

Such a score is "in-sample", and is too good. Constants are fitted by `fit`, in a saved calibration, or in one of the
project's proposed formulas, whose `origin["fitted_to"]` names the dataset.
"""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from calibrate.analysis.formulas.called_models import called_by
from calibrate.analysis.formulas.found_on import tests_found_on
from calibrate.analysis.formulas.model_labels import changed_constants, model_label, set_constants_warning
from calibrate.analysis.formulas.predictions import is_predictions
from calibrate.analysis.saved.record import Calibration, calibration_of
from calibrate.analysis.selection import select_tests
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.models.core.model import Model
from calibrate.specimens import repeats
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.access import file_state
from calibrate.store.store import NotDownloadedError, Store


def fingerprints(table: pd.DataFrame, kind: str) -> list[str]:
    """A short hash of each test's main values. Correcting its other columns keeps the hash, but rounding does not."""
    chosen = get_kind(kind)
    numbers = (
        repeats.identity(table, kind) if chosen.is_free_form else table.reindex(columns=list(chosen.fingerprinted))
    )
    rows = numbers.to_numpy().tolist()
    texts = (" ".join(f"{value:.6g}" for value in row) for row in rows)
    return [hashlib.blake2b(text.encode(), digest_size=6).hexdigest() for text in texts]


@dataclass(frozen=True, eq=False)
class TrainingTests:
    """The tests that set some constants."""

    fingerprints: frozenset[str] = frozenset()
    tables: tuple[pd.DataFrame, ...] = ()
    """The columns by which `repeats` recognises them, one table for each fit."""

    @classmethod
    def of(cls, tests: pd.DataFrame, kind: str) -> Self:
        return cls(frozenset(fingerprints(tests, kind)), (repeats.identity(tests, kind),))

    def __or__(self, other: "TrainingTests") -> "TrainingTests":
        new = (table for table in other.tables if not any(table.equals(own) for own in self.tables))
        return TrainingTests(self.fingerprints | other.fingerprints, (*self.tables, *new))

    def among(self, tests: pd.DataFrame, kind: str) -> Array:
        """Which of `tests` are training tests, under any name and in any units."""
        if not self.fingerprints:
            return np.zeros(len(tests), bool)
        is_training = np.array([fingerprint in self.fingerprints for fingerprint in fingerprints(tests, kind)], bool)
        for table in self.tables:
            if not is_training.all():
                is_training[~is_training] = repeats.matches(tests[~is_training], table, kind) >= 0
        return is_training


class Fitted(float):
    """A constant's value that remembers the tests that set it, so that a score on those tests is called in-sample."""

    seen = TrainingTests()  # the tests that the value was fitted to

    def __deepcopy__(self, memo: object) -> Self:
        return self

    @classmethod
    def to(cls, seen: TrainingTests, value: float) -> "Fitted":
        fitted = cls(value)
        fitted.seen = seen
        return fitted


def fitted_constants(model: Model, constants: Mapping[str, float]) -> dict[str, TrainingTests]:
    """Each constant in use that a fit has set, with the tests of that fit. `constants` override the model's own."""
    from_model = [
        name for name in _fitted_names(model) if constants.get(name, model.published[name]) == model.published[name]
    ]
    given = {name: value.seen for name, value in constants.items() if isinstance(value, Fitted)}
    return dict.fromkeys(from_model, _training_tests_of_model(model) if from_model else TrainingTests()) | given


def join_training_tests(seen: Iterable[TrainingTests]) -> TrainingTests:
    everything = TrainingTests()
    for part in dict.fromkeys(seen):
        everything |= part
    return everything


@dataclass(frozen=True)
class InSampleCheck:
    """Which of a model's constants were, or may have been, fitted to some tests."""

    fitted_here: list[str]
    """The constants that a fit took from any of these tests."""
    typed: list[str]
    """Changed constants whose source is not known."""
    doubts: list[Statement]
    """Warnings that constants may come from these tests, where that cannot be known."""
    warnings: list[Statement]
    """The doubts, and a warning if the model is in-sample."""
    overlap: Any = False
    """Which of the tests a fit has seen."""

    @property
    def is_in_sample(self) -> bool:
        return bool(self.fitted_here)


def check_in_sample(
    model: Model, constants: Mapping[str, float], tests: pd.DataFrame, dataset: Dataset
) -> InSampleCheck:
    """Which of a model's constants, as overridden by `constants`, were or may have been fitted to these tests."""
    fitted = fitted_constants(model, constants)
    overlap = {training: training.among(tests, dataset.kind) for training in set(fitted.values())}
    # If a proposed formula's dataset is not downloaded, its tests can be recognised only by the dataset's name.
    unidentified = [training for training in overlap if "fitted_to" in model.origin and not training.fingerprints]
    is_same_dataset = model.origin.get("fitted_to") == dataset.name and not dataset.is_imported
    overlap |= dict.fromkeys(unidentified, np.full(len(tests), is_same_dataset))
    fitted_here = [name for name, training in fitted.items() if overlap[training].any()]
    typed = [name for name in changed_constants(model, constants) if name not in fitted]
    doubts = [set_constants_warning(typed)] if typed else []
    if unidentified and not is_same_dataset:
        doubts.append(Statement("may-be-in-sample", model=model.name, data=model.origin["fitted_to"]))
    if is_predictions(model):
        doubts.append(Statement("predictions-of-unknown-origin", model=model.name))
    if _tests_of_search(model).among(tests, dataset.kind).any():
        doubts.append(Statement("form-found-here", model=model.name))
    counted = list(overlap.values())
    for called in called_by(model).values():
        inner = check_in_sample(called, {}, tests, dataset)
        fitted_here += [f"{name} ({called.name})" for name in inner.fitted_here]
        doubts += inner.doubts
        counted += [inner.overlap] if inner.is_in_sample else []
    if not fitted_here:
        return InSampleCheck(fitted_here, typed, doubts, doubts)
    is_seen = np.any(counted, axis=0)
    warning = Statement("in-sample", model=model_label(model, constants), count=int(is_seen.sum()), total=len(tests))
    return InSampleCheck(fitted_here, typed, doubts, [*doubts, warning], np.asarray(is_seen))


def _fitted_names(model: Model) -> list[str]:
    """The constants that are already fitted: those that a calibration lists, or all of a proposal or a search."""
    if record := calibration_of(model):
        return list(record.fitted)
    is_fitted = "fitted_to" in model.origin or model.origin.get("found_on")
    return [name for name in model.constants if name != "bias"] if is_fitted else []


def _tests_of_search(model: Model) -> TrainingTests:
    """The tests on which `discover` found a formula, if it did."""
    fingerprints, tables = tests_found_on(model.origin.get("found_on"))
    return TrainingTests(frozenset(fingerprints), tables)


def _training_tests_of_model(model: Model) -> TrainingTests:
    """The tests of a saved calibration or of a proposal, as far as they are known."""
    if record := calibration_of(model):
        return training_tests_of(record)
    if model.origin.get("found_on"):
        return _tests_of_search(model)
    path = Store().path
    state = file_state(path)
    return (_public_tests if state else _public_tests.__wrapped__)(str(model.origin["fitted_to"]), path, state)


@lru_cache(maxsize=8)
def _public_tests(name: str, path: Path, state: tuple[int, ...] | None) -> TrainingTests:
    """The tests of a public dataset, as its files gave them. The store's `state` serves only as the cache's key."""
    with suppress(NotDownloadedError):
        dataset = Store(path).load_source(name)
        return TrainingTests() if dataset.is_imported else TrainingTests.of(select_tests(dataset).table, dataset.kind)
    return TrainingTests()


def training_tests_of(record: Calibration) -> TrainingTests:
    """The tests that set the constants of a saved calibration."""
    by_fingerprint = TrainingTests(frozenset(record.fingerprints))
    if record.tests is not None:
        return TrainingTests(by_fingerprint.fingerprints, record.tests)
    # A record of release 0.1 has fingerprints alone. They still pick its tests out of the dataset that it names.
    with suppress(InputError, KeyError):
        dataset = Store().load(record.data)
        return by_fingerprint | TrainingTests.of(
            dataset.table[by_fingerprint.among(dataset.table, dataset.kind)], dataset.kind
        )
    return by_fingerprint
