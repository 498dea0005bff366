"""Every model by name. Any module of a family's package may register some; nothing lists them by hand."""

import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.models.core.model import BIAS, Capacity, Constant, Model
from calibrate.models.core.names import BUILT_IN, RESERVED, base_name, split_shape
from calibrate.models.core.replacement import with_shape

Formula = TypeVar("Formula", bound=Callable[..., Capacity])

_PACKAGE = "calibrate.models"
_MODELS: dict[str, Model] = {}
_FUNCTIONS: dict[str, Model] = {}
"""The user's Python functions."""
_SHARED_NAMES: set[str] = set()
"""The built-in names that a user's model has also had in this process."""


def constants_of(function: Callable[..., Any]) -> dict[str, Constant]:
    """A function's keyword-only arguments, as constants."""
    parameters = inspect.signature(function).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
    return {name: value if isinstance(value, Constant) else Constant(value) for name, value in defaults.items()}


def register(name: str, *, published: Mapping[str, float] | None = None, **facts: Any) -> Callable[[Formula], Formula]:
    """Register a function as a model; `facts` are the fields of `Model`.

    Its family is the package under `calibrate.models` that defines it, unless `facts` name another.
    One function can be several models: `published` then gives the constants in which this one differs.
    """

    def decorate(function: Formula) -> Formula:
        constants = constants_of(function)
        constants |= {key: constants[key].at(value) for key, value in (published or {}).items()}
        family = function.__module__.removeprefix(f"{_PACKAGE}.").partition(".")[0]
        add(Model(name=name, function=function, constants={**constants, "bias": BIAS}, **{"family": family, **facts}))
        return function

    return decorate


def add(model: Model) -> None:
    """Make a model known by its name. A user's model may be defined again, as happens in a notebook."""
    if model.standing == "user":
        _FUNCTIONS[model.name] = model
    elif _MODELS.setdefault(model.name, model) is not model:
        raise _name_taken_error(model.name)


def remove(name: str) -> None:
    del _MODELS[name]


def check_own_name(name: str) -> None:
    """Refuse a name for a user's model if it has an @ or is reserved. Later built-in names are allowed."""
    if "@" in name or name in RESERVED:
        raise _name_taken_error(name)


def note_own_name(name: str) -> None:
    """Record that a user's model has this name, so that `find` no longer returns the built-in model for it."""
    if built_in(name):
        _SHARED_NAMES.add(name)


def _name_taken_error(name: str) -> InputError:
    return InputError(say("'{name}' is the name of a built-in model; choose another.", name=name))


@cache
def _import_families() -> None:
    """Import every module under `calibrate.models` once, which runs their `register` decorators."""
    package = importlib.import_module(_PACKAGE)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)


def all_models() -> dict[str, Model]:
    """The registered models, by family and name. One that a user's function hides is listed as `builtin:NAME`."""
    _import_families()
    models = [*(with_builtin_prefix(m) if m.name in _FUNCTIONS else m for m in _MODELS.values()), *_FUNCTIONS.values()]
    return {model.name: model for model in sorted(models, key=lambda model: (model.family, model.name))}


def built_in(name: str) -> Model | None:
    """The built-in model of this name, with or without `builtin:`."""
    _import_families()
    return _MODELS.get(name.removeprefix(BUILT_IN))


def user_function(name: str) -> Model | None:
    return _FUNCTIONS.get(name)


def with_builtin_prefix(model: Model) -> Model:
    """A built-in model with `builtin:` before its name, which no user's model can hide."""
    return replace(model, name=BUILT_IN + model.name.removeprefix(BUILT_IN))


def find(name: str) -> Model | None:
    """The built-in model that a name in a result stands for, or None if the name may be that of a user's model."""
    return None if name in _SHARED_NAMES else built_in(name)


def family_title(family: str) -> str:
    """The `TITLE` of a family's package, or else its name."""
    return getattr(sys.modules.get(f"{_PACKAGE}.{family}"), "TITLE", family)


def is_superseded(model: Model) -> bool:
    """Whether a later formula or edition has taken its place. A family lists those in its `SUPERSEDED`."""
    return base_name(model.name) in getattr(sys.modules.get(f"{_PACKAGE}.{model.family}"), "SUPERSEDED", ())


def get(name: str) -> Model:
    """A built-in model or else a user's function, or `NAME@square` or `NAME@rectangle` of one."""
    base, shape = split_shape(name)
    if not (model := built_in(base) or user_function(base)):
        raise unknown_model(base, list(all_models()))
    return with_shape(model, shape)


def unknown_model(name: str, known: list[str]) -> InputError:
    hint = suggestion(name, known) or say("`shearcal models` lists them.")
    return InputError(say("There is no model '{name}'. {hint}", name=name, hint=hint))
