"""How far each test lies from what the formulas that suit it, and the table's own trends, would expect."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.audit.suspects import FEWEST_TESTS
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.kinds.core.kind import Kind
from calibrate.models.core.model import Model
from calibrate.stats.outliers import robust_sd, without_trends

_MOST_MODELS = 3


@dataclass(frozen=True)
class Expectation:
    models: dict[Model, float]
    """The formulas used, each with its median of ln(test/calc)."""
    residuals: Array
    """ln(test/expected), and NaN where nothing is expected."""
    has_trends: bool
    """Whether a regression on the inputs was taken out."""
    inputs: list[str]

    def by_models(self, tests: pd.DataFrame, kind: Kind) -> Array:
        """The residuals of other rows by the formulas alone."""
        return _mean_over_models([_log_ratios(model, tests, kind) - median for model, median in self.models.items()])


def expectation(tests: pd.DataFrame, kind: Kind, models: Sequence[Model]) -> Expectation | None:
    """ln(test/expected) for each test, or None if there is neither a formula nor enough tests for a regression.

    The best few formulas are each centred on their median and averaged. A robust regression on the inputs then removes
    the trends that remain, so that a weakness of the formulas is not blamed on a test.
    """
    logs = {model: _log_ratios(model, tests, kind) for model in models}
    best = _best_models(logs)
    medians = {model: float(np.nanmedian(logs[model])) for model in best}
    measured = np.log(tests[kind.test_column].to_numpy(float))
    residuals = (
        _mean_over_models([logs[model] - medians[model] for model in best]) if best else measured - np.median(measured)
    )
    has_value, inputs = np.isfinite(residuals), _input_columns(tests, kind)
    detrended = without_trends(residuals[has_value], _regressors(tests[inputs][has_value]))
    if detrended is not None:
        residuals[has_value] = detrended - np.median(detrended)
    return Expectation(medians, residuals, detrended is not None, inputs) if best or detrended is not None else None


def _log_ratios(model: Model, tests: pd.DataFrame, kind: Kind) -> Array:
    calc = model.evaluate(as_specimens(tests, kind)).total / kind.capacity_per_unit
    return np.log(tests[kind.test_column].to_numpy(float) / np.where(calc > 0, calc, np.nan))


def _best_models(logs: dict[Model, Array]) -> list[Model]:
    """The formulas that scatter least, among those that give a value for nearly as many tests as any does."""
    counts = {model: np.isfinite(values).sum() for model, values in logs.items()}
    least = max(0.95 * max(counts.values(), default=0), FEWEST_TESTS)
    return sorted((model for model in logs if counts[model] >= least), key=lambda m: robust_sd(logs[m]))[:_MOST_MODELS]


def _mean_over_models(rows: list[Array]) -> Array:
    return pd.DataFrame(np.transpose(rows)).mean(axis="columns").to_numpy(copy=True)


def _input_columns(tests: pd.DataFrame, kind: Kind) -> list[str]:
    """The numeric inputs that vary: the kind's own columns, or every column of a custom table."""
    numeric = tests.select_dtypes("number").columns.drop(kind.test_column)
    kind_columns = {column.name for column in kind.columns}
    return [name for name in numeric if (kind.is_free_form or name in kind_columns) and tests[name].nunique() > 1]


def _regressors(inputs: pd.DataFrame) -> Array:
    """The logarithms of the inputs, since strength follows a power of most of them.

    An input that may be zero enters as its square root.
    """
    columns = []
    for _, given in inputs.astype(float).replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all").items():
        values = given.fillna(given.median()).to_numpy()
        columns.append(np.log(values) if values.min() > 0 else np.sign(values) * np.sqrt(np.abs(values)))
    return np.transpose(columns)
