"""The models that a typed formula calls, as in c * model("zsutty")."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from functools import singledispatch
from pathlib import PurePosixPath
from typing import Any, cast

import numpy as np

from calibrate.analysis.formulas.predictions import refuse_predictions
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.messages import say
from calibrate.models.core.expression import CALLED_MODEL
from calibrate.models.core.model import Capacity, Evaluation, Model
from calibrate.models.core.typed_formula import TypedFormula

_DEEPEST = 8
_MOST_CALLED = 4
_CALLERS: ContextVar[tuple[str, ...]] = ContextVar("callers", default=())
"""The names that are being looked up, the outermost first."""


@singledispatch
def find_called(name: object) -> Model:
    """The model of a name. Saved calibrations are a higher layer, so `analysis.resolve` registers how to find it."""
    raise NotImplementedError


def called_models(
    names: Iterable[str], record: Mapping[str, Any], from_record: Callable[[Mapping[str, Any]], Model]
) -> dict[str, Model]:
    """The models among a formula's `names`. One that its `record` holds under `models` comes before any other."""
    called, wanted = {}, [match for name in names if (match := CALLED_MODEL.fullmatch(name))]
    if len(wanted) > _MOST_CALLED:
        raise InputError(say("A formula may call {limit} models.", limit=_MOST_CALLED))
    for match in wanted:
        name, embedded = match[1], record.get("models", {}).get(match[1])
        if name in (record.get("name"), *_CALLERS.get()) or len(_CALLERS.get()) > _DEEPEST:
            raise _calls_itself(name)
        if not isinstance(embedded, dict) and re.search(r"(?i)\.(toml|json)(@|$)", name):
            raise InputError(say("Only a formula's file can call {name}. Save it as a calibration.", name=name))
        token = _CALLERS.set((*_CALLERS.get(), name))
        try:
            called[match[0]] = from_record(embedded) if isinstance(embedded, dict) else find_called(name)
        finally:
            _CALLERS.reset(token)
        refuse_predictions(called[match[0]])
    return called


def _calls_itself(name: str) -> InputError:
    return InputError(say("A formula cannot call itself, as {name} does. Call another model.", name=name))


def with_files_embedded(
    file: str, read: Callable[[str], dict[str, Any]], callers: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The keys of a formula's file, with those of each file that it calls, so that it can be saved alone."""
    if file in callers or len(callers) > _DEEPEST:
        raise _calls_itself(file)
    record = {"name": PurePosixPath(file).stem, **read(file)}
    expression, given = record.get("expression"), record.get("models", {})
    if not (isinstance(expression, str) and "model" in expression and isinstance(given, dict)):
        return record
    names = [match[1] for name in TypedFormula(expression).names if (match := CALLED_MODEL.fullmatch(name))]
    files = {
        name: with_files_embedded(str(PurePosixPath(file).parent / name), read, (*callers, file))
        for name in names[:_MOST_CALLED]
        if name.lower().endswith(".toml") and name not in given
    }
    return record | {"models": given | files} if files else record


def called_by(model: Model) -> Mapping[str, Model]:
    return cast(Mapping[str, Model], model.origin.get("called") or {})


def all_called(model: Model) -> dict[str, Model]:
    """The models that a formula calls, and those that they call, by the names in the calls."""
    found = {name[2:-1]: called for name, called in called_by(model).items()}
    return found | {name: inner for called in found.values() for name, inner in all_called(called).items()}


def needs_of_called(called: Mapping[str, Model], kind: Kind, caller: str) -> list[str]:
    """The columns that the called models need for this kind of member."""
    for model in called.values():
        if model.needs_for(kind) is None:
            facts = {"caller": caller, "model": model.name, "kind": kind.name}
            raise InputError(say("{caller} calls {model}, which is not for {kind} specimens.", **facts))
    return [column for model in called.values() for column in model.needs_for(kind) or ()]


def with_cautions_of(called: Iterable[Evaluation], answer: Capacity) -> Capacity:
    """A formula's answer with the flags of the models that it calls, and their reasons where it has no value."""
    flags, reasons, has_none = dict(answer.flags), dict[str, Any](), np.isnan(answer.parts["total"])
    for evaluation in called:
        flags |= {flag: where | flags.get(flag, False) for flag, where in evaluation.flags.items()}
        for reason, where in evaluation.no_value.items():
            reasons |= {reason: (where & has_none) | reasons.get(reason, False)} if where.any() else {}
    return replace(answer, flags=flags, no_value=reasons)
