"""Converting pandas and NumPy arguments of a public function, and reporting an argument of the wrong type."""

import os
from collections import abc
from collections.abc import Callable, Iterator, Mapping
from inspect import Parameter, signature
from numbers import Real
from pathlib import Path
from types import UnionType
from typing import Any, Union, get_args, get_origin

import numpy as np
import pandas as pd

from calibrate.analysis.resolve import GivesModel
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.model import Model
from calibrate.models.core.names import base_name
from calibrate.specimens.sources import sources

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet", ".pdf", ".zip")


class ArgumentError(InputError, TypeError):
    """An argument of the wrong type."""


def as_plain(value: Any, annotation: Any) -> Any:
    """A Series or an array as the mapping or the list that the function takes."""
    if not isinstance(value, pd.Series | pd.Index | np.ndarray | pd.api.extensions.ExtensionArray):
        return value
    accepted_types = {get_origin(choice) for choice in _union_members(annotation)}
    if abc.Mapping in accepted_types and isinstance(value, pd.Series):
        return value.to_dict()
    return value.tolist() if accepted_types & {abc.Sequence, tuple} else value


def swapped_error(given: Mapping[str, Any]) -> InputError | None:
    """The error for a call that gives the model in the place of the data, and the data in that of the model."""
    name = "models" if "models" in given else "model"
    if not (_is_model(given.get("data")) and _is_data(given.get(name))):
        return None
    first, second = (key for key in given if key in ("data", name))
    return InputError(
        say(
            "The data and the model seem to be swapped. This function takes `{first}` and then `{second}`.",
            first=first,
            second=second,
        )
    )


def type_error(function: Callable[..., Any], given: Mapping[str, Any]) -> ArgumentError | None:
    """The error for the first argument that is not of a type that the function takes, if there is one."""
    for name, parameter in signature(function).parameters.items():
        if name not in given:
            continue
        for value in given[name] if parameter.kind is Parameter.VAR_POSITIONAL else [given[name]]:
            if not _matches_annotation(value, parameter.annotation):
                return _wrong_type(function, name, value, parameter.annotation)
    return None


def text_for_a_switch(function: Callable[..., Any], given: Mapping[str, Any]) -> ArgumentError | None:
    """The error for text in place of True or False. Python would take "False" as true."""
    parameters = signature(function).parameters
    wrong = (name for name, value in given.items() if parameters[name].annotation is bool and isinstance(value, str))
    return next((_wrong_type(function, name, given[name], bool) for name in wrong), None)


def _wrong_type(function: Callable[..., Any], name: str, value: Any, annotation: Any) -> ArgumentError:
    """The error for an argument. For a mapping where one is allowed, it names the first entry that does not fit."""
    advice = say("help(calibrate.{function}) says what it takes.", function=function.__name__)
    if isinstance(value, Mapping) and _matches_annotation({}, annotation):
        entry = next(
            f"{key!r}: {item!r}" for key, item in value.items() if not _matches_annotation({key: item}, annotation)
        )
        return ArgumentError(say("`{name}` cannot hold {entry}. {hint}", name=name, entry=entry, hint=advice))
    kind = type(value).__name__
    return ArgumentError(say("`{name}` cannot be this {type}. {hint}", name=name, type=kind, hint=advice))


def _is_model(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(map(_is_model, value))
    if isinstance(value, str | Path):
        return str(value).endswith(".toml") or registry.find(base_name(str(value))) is not None
    return isinstance(value, Model | GivesModel)


def _is_data(value: Any) -> bool:
    """Whether an argument looks like data. Any text or path that does not name a model is taken for data."""
    if isinstance(value, str | Path):
        return str(value) in sources() or str(value).lower().endswith(_TABLE_SUFFIXES) or not _is_model(value)
    return isinstance(value, pd.DataFrame)


def _union_members(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _union_members(member)
    else:
        yield annotation


def _matches_annotation(value: Any, annotation: Any) -> bool:
    return any(_matches_type(value, choice) for choice in _union_members(annotation))


def _matches_type(value: Any, kind: Any) -> bool:
    """Whether a value suits one type that is not a union.

    This is lenient, so that a usable argument is never blamed for an error: one string counts as a list of one, 3.0 as
    an int, and anything as a type that cannot be checked.
    """
    origin, inner = get_origin(kind), get_args(kind)
    if origin is abc.Mapping:
        return isinstance(value, Mapping) and all(
            _matches_annotation(k, inner[0]) and _matches_annotation(v, inner[1]) for k, v in value.items()
        )
    if origin is abc.Sequence:
        entries = [value] if isinstance(value, str) else value
        return isinstance(entries, list | tuple | set) and all(
            _matches_annotation(entry, inner[0]) for entry in entries
        )
    if origin is tuple:
        return (
            isinstance(value, list | tuple) and len(value) == len(inner) and all(map(_matches_annotation, value, inner))
        )
    if kind in (int, float, bool):
        return isinstance(value, Real | np.bool_) and (kind is not int or float(value).is_integer())
    if kind is Path:
        return isinstance(value, os.PathLike)
    kind = origin or kind
    return isinstance(value, kind) if isinstance(kind, type) and kind is not Any else True
