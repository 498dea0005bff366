"""A user's scikit-learn estimator, fitted afresh in each fold."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.inference.folds import Folds
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.statements import Statement


def out_of_fold(
    estimator: Any,
    inputs: pd.DataFrame,
    target: Array,
    folds: Folds,
    done: Callable[[], None] = lambda: None,
    series: Array | None = None,
) -> Array:
    """Each row's prediction by a copy of the estimator that was fitted without its fold.

    A splitter inside the estimator that asks for groups, such as GroupKFold, is given the `series`.
    """
    from sklearn import config_context  # scikit-learn is slow to import
    from sklearn.base import clone

    groups = {"groups": series} if series is not None and any(map(_asks_for_groups, _parts(estimator))) else {}
    predicted = np.full(len(target), np.nan)
    for fold in np.unique(folds.of_row):
        in_fold = folds.of_row == fold
        try:
            # Only routing takes the groups through a pipeline or a TransformedTargetRegressor.
            with config_context(enable_metadata_routing=True if groups else None):
                routed = {name: values[~in_fold] for name, values in groups.items()}
                fitted = clone(estimator).fit(inputs[~in_fold], target[~in_fold], **routed)
            predicted[in_fold] = np.ravel(fitted.predict(inputs[in_fold]))
        except (AttributeError, NotImplementedError, TypeError, ValueError) as error:
            blank = ", ".join(inputs.columns[inputs.isna().any()])
            hint = say("These features have blanks: {names}.", names=blank) if blank else ""
            cause = str(error).strip().partition("\n")[0]
            raise InputError(say("The estimator failed: {cause} {hint}", cause=cause, hint=hint).strip()) from error
        done()
    return predicted


def check_refits(estimator: Any) -> list[Statement]:
    """Refuse a predictor that keeps an earlier fit, and warn of a transformer that does."""
    frozen = [part for part in _parts(estimator) if _is_frozen(part)]
    if any(hasattr(part, "predict") for part in frozen):
        raise InputError(
            say(
                "A frozen estimator is not fitted again in each fold, so no test would be held out from it. Give the "
                "estimator itself, without FrozenEstimator."
            )
        )
    return [Statement("learner-frozen-step")] if frozen else []


def _parts(value: Any) -> Iterator[Any]:
    """An estimator and all that its parameters hold, down to the candidates of a search."""
    yield value
    if hasattr(value, "get_params") and not isinstance(value, type):
        value = value.get_params(deep=False)
    if isinstance(value, Mapping):
        value = list(value.values())
    for inner in value if isinstance(value, list | tuple) else ():
        yield from _parts(inner)


def _is_frozen(part: Any) -> bool:
    """A frozen estimator gives itself as its own unfitted copy."""
    return hasattr(part, "__sklearn_clone__") and not isinstance(part, type) and part.__sklearn_clone__() is part


def _asks_for_groups(part: Any) -> bool:
    is_splitter = hasattr(part, "split") and hasattr(part, "get_metadata_routing") and not isinstance(part, type)
    return is_splitter and bool(part.get_metadata_routing().consumes("split", ["groups"]))
