"""Anyone's predictions, from finite elements or a learner, as a model that can be judged but has no equation."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import all_kinds, get_kind, known_columns
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import BIAS, Capacity, Model
from calibrate.quoting import short_list
from calibrate.reader.base.names import column_named
from calibrate.reader.base.options import KEEP, ReadOptions
from calibrate.reader.headers.header import parse_cell
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.raw_columns import are_same_unit, stated_units
from calibrate.statements import Statement

COLUMN = "column:"
_WILD = 5
_FARTHEST = 2
"""Predictions with no stated unit are refused if the typical one is more than this many times off."""


def is_predictions(model: Model) -> bool:
    return "predictions" in model.origin


def refuse_predictions(model: Model) -> None:
    """Refuse them for a job that needs the strength of other members, or of the same with other inputs."""
    if is_predictions(model):
        raise InputError(say("{model} is a list of predictions, and this needs a formula.", model=model.name))


def _model(name: str, source: str, needs: Mapping[str, tuple[str, ...]], read: Callable[[Specimens], Array]) -> Model:
    """`read` gives each specimen's prediction, in the stored unit of the tests."""

    def function(s: Specimens, /) -> Capacity:
        strengths = s.once(read) * s.kind.capacity_per_unit
        reasons = {say("there is no positive prediction"): ~(strengths > 0)}
        return Capacity({"total": strengths}, terms={"V_given": strengths}, no_value=reasons)

    return Model(
        name=name,
        title=source,
        citation="",
        family="user",
        standing="user",
        function=function,
        constants={"bias": BIAS},
        needs=needs,
        equation=("V = {V_given}",),
        for_steel=False,
        legend={"V_given": source},
        origin={"predictions": source},
    )


def column_model(header: str) -> Model:
    """The model `column:NAME`, before `bind_column` has found the column in a table."""
    return _model(COLUMN + header, header, dict.fromkeys(all_kinds(), ()), lambda s: np.full(s.count, np.nan))


def keeping_predictions(options: ReadOptions | None, models: Iterable[object]) -> ReadOptions | None:
    """The options with each column of predictions kept as it is, so that none is taken for the test's result."""
    headers = [name.removeprefix(COLUMN) for name in models if isinstance(name, str) and name.startswith(COLUMN)]
    if not headers:
        return options
    options = options or ReadOptions()
    return replace(options, usual_mapping={**dict.fromkeys(headers, KEEP), **options.usual_mapping})


def bind_column(model: Model, dataset: Dataset) -> Model:
    """The model with its column found and converted. Predictions that cannot be right are refused."""
    if not model.name.startswith(COLUMN):
        return model
    header, table, kind = model.name.removeprefix(COLUMN), dataset.table, get_kind(dataset.kind)
    column, own = column_named(header, table), [name for name in table if name not in known_columns(kind)]
    if column not in own or table[column].dtype.kind not in "fiu":
        hint = suggestion(header, table[own].select_dtypes("number"))
        raise InputError(
            say("'{column}' is no column of your own that holds numbers. {hint}", column=header, hint=hint)
        )
    factor = _factor(column, dataset)
    bound = _model(model.name, column, {kind.name: (column,)}, lambda s: (factor or 1) * s[column])
    if kind.test_column not in table:
        return bound
    ratios = (table[kind.test_column] / table[column].where(table[column] > 0)).dropna().astype(float) / (factor or 1)
    _check_against_tests(column, ratios, factor)
    if names := table["specimen"][ratios.index[np.abs(np.log(ratios)) > np.log(_WILD)]].tolist():
        warning = Statement("predictions-far-off", column=column, times=_WILD, names=short_list(names, 5))
        return replace(bound, origin={**bound.origin, "raw_columns": [warning]})
    return bound


def _factor(column: str, dataset: Dataset) -> float | None:
    """What converts a column to the stored unit of the tests, or None if it states no unit."""
    kind, unit = get_kind(dataset.kind), parse_cell(column).unit
    if kind.is_free_form:
        stated = stated_units(dataset.table, kind).get(column)
        if not stated or are_same_unit(stated, dataset.table[kind.marker].iloc[0]):
            return 1 if stated else None
    elif not unit or unit.quantity == "force":
        return unit.factor if unit else None
    raise InputError(say("{column} must hold strengths in the unit of the tests. Convert it.", column=column))


def _check_against_tests(column: str, ratios: pd.Series, factor: float | None) -> None:
    if len(ratios) > 2 and ratios.std() < 0.005 * ratios.mean():
        raise InputError(say("{column} is the test's own result, or a multiple of it.", column=column))
    if len(ratios) and abs(np.log(ratios.median())) > np.log(_FARTHEST if factor is None else 2 * _FARTHEST):
        message = say(
            "The tests are typically {ratio:.3g} times {column}, so it seems to be in another unit. Put its true "
            "unit in its header, as in V_fem (kips).",
            column=column,
            ratio=ratios.median(),
        )
        raise InputError(message)


def column_models(dataset: Dataset) -> list[Model]:
    """A model for each column of the user's that follows the tests as predictions do, for a menu."""
    table, kind, models = dataset.table, get_kind(dataset.kind), []
    for name in table.select_dtypes("number") if kind.test_column in table else ():
        if name not in known_columns(kind) and table[name].nunique() > 2:
            with suppress(InputError), np.errstate(all="ignore"):
                model = bind_column(column_model(name), dataset)
                models += [model] if table[name].rank().corr(table[kind.test_column].rank()) > 0.7 else []
    return models


def learnt_model(name: str, tested: Specimens, predicted: Array) -> Model:
    """A learner's held-out predictions. A test is known again by its numbers, and exact twins get their mean."""
    columns = [column for column, values in tested.columns.items() if values.dtype.kind == "f"]

    def keys(s: Specimens) -> pd.Series:
        return pd.util.hash_pandas_object(pd.DataFrame({column: s[column] for column in columns}), index=False)

    by_key = pd.Series(predicted).groupby(keys(tested)).mean()
    source = say("predictions of {model} with each series held out", model=name)
    return _model(name, source, {tested.kind.name: ()}, lambda s: keys(s).map(by_key).to_numpy(float))
