"""From what a user calls a model to the model, and which models suit a dataset."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NoReturn, Protocol, TypeAlias, runtime_checkable

import pandas as pd

from calibrate.analysis.formulas import formula as formulas
from calibrate.analysis.formulas.called_models import find_called
from calibrate.analysis.formulas.own_formula import bind_to_dataset
from calibrate.analysis.formulas.predictions import (
    COLUMN,
    bind_column,
    column_model,
    column_models,
    is_predictions,
    keeping_predictions,
)
from calibrate.analysis.formulas.tested_range import columns_used
from calibrate.analysis.in_sample import Fitted
from calibrate.analysis.saved import as_model
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import Data, open_data
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import defaults, get_kind, known_columns
from calibrate.kinds.core.released import released_symbols
from calibrate.messages import say, translate
from calibrate.models.core import registry
from calibrate.models.core.model import OWN_STANDINGS, Constant, Model
from calibrate.models.core.names import BUILT_IN, RESERVED, base_name, split_shape
from calibrate.models.core.replacement import replacements, with_replaced_section
from calibrate.quoting import short_list
from calibrate.reader.base.names import name_in_formula
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.dataset import Dataset, own_columns_of
from calibrate.store.connection import StoreError
from calibrate.store.store import Store


@runtime_checkable
class GivesModel(Protocol):
    """Anything that can give a model, such as a fit."""

    def as_model(self) -> Model: ...


ModelLike: TypeAlias = Model | GivesModel | str | Path


def resolve(model: ModelLike, store: Store | None = None) -> Model:
    """A registered model, a saved calibration, a `.toml` formula, or `column:NAME` for a column of predictions.

    A name may end in @square or @rectangle.

    The user's own comes before a built-in model of the same name, which is then `builtin:NAME`.
    """
    if isinstance(model, Model):
        return model
    if isinstance(model, GivesModel):
        return model.as_model()
    if not isinstance(model, str | Path):
        raise InputError(say("Give a model as its name, a .toml formula, a function made by `formula`, or a fit."))
    name = str(model)
    if name.lower().endswith(".toml"):
        return formulas.from_toml(Path(name))
    if name.startswith(COLUMN):
        return column_model(name.removeprefix(COLUMN))
    base, shape = split_shape(name)
    if shape is not None:
        return with_replaced_section(resolve(base, store), shape)
    if function := registry.user_function(name):
        return function
    store = store or Store()
    if built_in := registry.built_in(name):
        if name.startswith(BUILT_IN):
            return registry.with_builtin_prefix(built_in)
        if name in RESERVED or name not in store.calibration_names():
            return built_in
    saved = store.calibrations()
    if name not in saved:
        raise registry.unknown_model(name, [*registry.all_models(), *saved])
    return as_model.as_model(Calibration.from_json(saved[name]))


find_called.register(str, resolve)


def with_distinct_names(models: Iterable[Model], saved: Iterable[str] = ()) -> list[Model]:
    """The models, with a built-in one renamed `builtin:NAME` if a user's model or one of `saved` has its name."""
    given = list(models)
    taken = {*saved, *(base_name(model.name) for model in given if model.standing in OWN_STANDINGS)}
    return [
        registry.with_builtin_prefix(model)
        if model.standing not in OWN_STANDINGS and base_name(model.name) in taken
        else model
        for model in given
    ]


def models_for(
    dataset: Dataset, models: ModelLike | Sequence[ModelLike] | None, store: Store | None = None
) -> list[Model]:
    """The named models, each checked against the dataset; with none named, the usual ones for it."""
    named = as_models(models)
    if not named:
        return usual_models(dataset) or _raise_no_usable_model(dataset)
    chosen = with_distinct_names(
        bind_column(model, dataset) if is_predictions(model) else bind_to_dataset(model, dataset)
        for model in _resolve_each(named, store)
    )
    if len({model.name for model in chosen}) < len(chosen):
        raise InputError(say("Two of these models have the same name. Give each formula a name of its own."))
    for model in chosen:
        check_applies(model, dataset)
    return chosen


def _resolve_each(models: Sequence[ModelLike], store: Store | None) -> Iterator[Model]:
    """Each model once. Several fits of one formula are numbered, since a fit has no name of its own."""
    fits = Counter[str]()
    for given in dict.fromkeys(models):
        model = resolve(given, store)
        if isinstance(given, GivesModel):
            fits[model.name] += 1
            if (number := fits[model.name]) > 1:
                model = replace(model, name=f"{model.name}-{number}")
        yield model


def as_models(models: ModelLike | Sequence[ModelLike] | None) -> list[ModelLike]:
    if isinstance(models, Iterable) and not isinstance(models, str):
        return list(models)
    return [models] if models else []


def purpose_of(
    models: ModelLike | Sequence[ModelLike] | None, *, needs_tests: bool, store: Store | None = None
) -> Purpose:
    """What a table must give for these models. With none named, it is all that its kind requires."""
    chosen = [resolve(model, store) for model in as_models(models)]

    def uses(kind: str) -> set[str] | None:
        if not chosen or any(model.needs_for(kind) is None for model in chosen):
            return None
        return {column for model in chosen for column in columns_used(model, kind)}

    return Purpose(uses, needs_tests, has_own_formula=any(model.legend is not None for model in chosen))


def open_for(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None,
    options: ReadOptions | None = None,
    *,
    needs_tests: bool = True,
) -> Dataset:
    """As `open_data`, but a file or a DataFrame is asked only for the columns that these models use."""
    if isinstance(data, Dataset):
        return data
    options = keeping_predictions(options, as_models(models))
    return open_data(data, options, None, purpose_of(models, needs_tests=needs_tests))


def models_of_kind(kind: str) -> list[Model]:
    """The models that this kind's source paper compares, then every other built-in model for the kind."""
    for_kind = [model for model in registry.all_models().values() if kind in model.needs and model.standing != "user"]
    models = {model.name: model for model in (*map(registry.get, get_kind(kind).compared_models), *for_kind)}
    with suppress(StoreError):  # these models need no store
        return with_distinct_names(models.values(), Store().calibration_names())
    return list(models.values())


def usual_models(dataset: Dataset) -> list[Model]:
    """The models that are written for the dataset's kind, and whose columns it has."""
    return [model for model, missing in _missing_by_model(dataset).items() if not missing]


def missing_column_notes(dataset: Dataset) -> list[str]:
    """Notes on the models that cannot be used, because the table lacks a column that its kind usually has."""
    missing, notes = {model.name: columns for model, columns in _missing_by_model(dataset).items()}, []
    for column in get_kind(dataset.kind).required:
        if barred := [name for name, columns in missing.items() if column in columns]:
            note = say(
                "There is no {column}, so these models cannot be used: {models}.",
                column=column,
                models=short_list(barred, 8),
            )
            notes.append(note)
    return notes


def _raise_no_usable_model(dataset: Dataset) -> NoReturn:
    """Raise the error of the first model that does not apply, since that names the columns to add."""
    for model in models_of_kind(dataset.kind):
        check_applies(model, dataset)
    raise InputError(say("No built-in model is for {kind} specimens. Name a formula of your own.", kind=dataset.kind))


def suggested_models(dataset: Dataset) -> list[str]:
    """The names of the few models that the kind prefers to show first, or else of its first four usable ones."""
    usual = {model.name.removeprefix(BUILT_IN): model.name for model in usual_models(dataset)}
    kind = get_kind(dataset.kind)
    return [usual[name] for name in kind.first_models or kind.compared_models if name in usual] or [*usual.values()][:4]


def applicable_models(dataset: Dataset, store: Store) -> list[Model]:
    """Everything that can run on a dataset: the usual models first, then the other built-in and saved ones."""
    known = list(registry.all_models().values())
    for record in store.calibrations().values():
        with suppress(InputError):  # a calibration of a Python function that is not defined here
            known.append(as_model.as_model(Calibration.from_json(record)))
    known += [replacement for model in known for replacement in replacements(model)]
    applicable = [m for m in known if m.needs_for(dataset.kind) is not None and not missing_columns(m, dataset)]
    applicable += column_models(dataset)
    return list({model.name: model for model in with_distinct_names((*usual_models(dataset), *applicable))}.values())


def missing_columns(model: Model, dataset: Dataset) -> list[str]:
    """The needed columns that are absent or blank. Only a user's formula, which has a legend, reads user columns."""
    return _missing(model, dataset, partial(_is_blank, dataset.table))


def _missing_by_model(dataset: Dataset) -> dict[Model, list[str]]:
    """The missing columns of each model of the kind. Most need the same columns, so each is examined only once."""
    is_blank = cache(partial(_is_blank, dataset.table))
    return {model: _missing(model, dataset, is_blank) for model in models_of_kind(dataset.kind)}


def _missing(model: Model, dataset: Dataset, is_blank: Callable[[str], bool]) -> list[str]:
    unread = own_columns_of(dataset.table) if model.legend is None else ()
    return [name for name in model.needs_for(dataset.kind) or () if name in unread or is_blank(name)]


def _is_blank(table: pd.DataFrame, column: str) -> bool:
    return column not in table or bool(table[column].array.isna().all())


def check_applies(model: Model, dataset: Dataset) -> None:
    """Raise an InputError, with a remedy, if the model is for another kind of member or needs a missing column."""
    if model.needs_for(dataset.kind) is None:
        by_replacement = any(other.needs_for(dataset.kind) is not None for other in replacements(model))
        raise InputError(
            say(
                "{model} is for {kinds} specimens, and {name} holds {kind} ones. {hint}",
                model=model.name,
                kinds=", ".join(model.needs),
                name=dataset.name,
                kind=dataset.kind,
                hint=say("Use {model}@square or {model}@rectangle.", model=model.name)
                if by_replacement
                else say("`shearcal models` shows what each model is for.")
                if dataset.revision
                else say("If the file was read as the wrong kind, name the right one with {option_kind}."),
            )
        )
    missing = missing_columns(model, dataset)
    for name in missing:
        if name not in known_columns(get_kind(dataset.kind)):
            raise InputError(
                say(
                    "{model} uses '{name}', which is neither a column of {data} nor one of its constants. {hint}",
                    model=model.name,
                    name=name,
                    data=dataset.name,
                    hint=suggestion(name, [*formula_names(dataset), *model.constants]),
                )
            )
    if missing:
        raise InputError(
            say(
                "{model} needs {columns}, which {name} does not have. Add the columns, or choose another model.",
                model=model.name,
                columns=", ".join(missing),
                name=dataset.name,
            )
        )


def formula_names(dataset: Dataset) -> list[str]:
    """What a formula may name in a dataset: its numeric columns, and the symbols of its kind."""
    kind = get_kind(dataset.kind)
    columns = dataset.table.select_dtypes("number").columns.drop(kind.test_column, errors="ignore")
    named = {name_in_formula(column): column for column in columns}
    # Beside a kind's symbols, a column is known by a shortened header only where no released symbol has that name.
    column_names = [name for name, column in named.items() if name == column or name not in released_symbols(kind.name)]
    symbols = (name for name, needed in kind.formula_symbols.items() if set(needed) <= {*columns, *defaults()})
    return list(dict.fromkeys([*symbols, *column_names]))


def overrides(models: Sequence[Model], constants: Mapping[str, float] | None) -> dict[str, dict[str, float]]:
    """The overridden constants that each model has, by model name. Every constant must belong to some model."""
    by_model: dict[str, dict[str, float]] = {model.name: {} for model in models}
    for name, value in (constants or {}).items():
        owners = [model for model in models if name in model.constants]
        if not owners:
            known = [key for model in models for key in model.constants]
            names = ", ".join(model.name for model in models[:4]) + (", …" if len(models) > 4 else "")
            raise InputError(
                say("{model} has no constant '{name}'. {hint}", model=names, name=name, hint=suggestion(name, known))
            )
        for model in owners:
            by_model[model.name][name] = within_bounds(name, value, model.constants[name])
    return by_model


def within_bounds(name: str, value: float, constant: Constant) -> float:
    """The value, refused if out of bounds. +inf may turn a cap off.

    A `Fitted` number remembers the tests that it was fitted to, so it is not turned into a plain float.
    """
    if not constant.low <= value <= constant.high or value == -math.inf:
        raise InputError(
            say(
                "{name} = {value:g} is outside its bounds, {low:g} to {high:g}.",
                name=name,
                value=value,
                low=constant.low,
                high=constant.high,
            )
        )
    return value if isinstance(value, Fitted) else float(value)


def list_models() -> pd.DataFrame:
    """The registered models: name, standing, the kinds of specimen they are for, and their source.

    Returns:
        A table with one model in each row.

    Examples:
        >>> models = calibrate.list_models()
    """
    return describe_models(list(registry.all_models().values()))


def describe_models(models: Sequence[Model], *, brief: bool = False) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "name": model.name,
            "standing": model.standing,
            "kinds": ", ".join(model.needs),
            "family": model.family,
            "title": translate(model.title),
            "citation": model.citation,
        }
        for model in models
    )
    return table.drop(columns=["family", "citation"]) if brief else table
