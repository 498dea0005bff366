"""Which of many models can be compared on some tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.analysis.predict import predictions
from calibrate.analysis.resolve import models_for
from calibrate.analysis.selection import including_excluded, select_tests
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset


@dataclass(frozen=True)
class Comparable:
    without_values: list[str]
    """The names of the models that give no value for any of the tests."""
    has_common_tests: bool
    """Whether there is a test for which all the others give one."""


def comparable(
    dataset: Dataset, models: Sequence[Model], *, where: str, modes: Sequence[str], with_excluded: bool
) -> Comparable:
    """Which models give no value for the chosen tests, and whether the others have any test in common."""
    tests = select_tests(including_excluded(dataset, with_excluded), where, modes).table
    chosen = models_for(dataset, models)
    model_tables = predictions(tests, dataset, chosen, {model.name: {} for model in chosen})
    has_value = np.array([table["ratio"].notna().to_numpy() for table in model_tables])
    gives_any = np.asarray(has_value.any(axis=1))
    without_values = [model.name for model, gives in zip(models, gives_any, strict=True) if not gives]
    return Comparable(without_values, bool(has_value[gives_any].all(axis=0).any()))
