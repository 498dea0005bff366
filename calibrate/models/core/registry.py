"""Every model by name. Any module of a family's package may register some; nothing lists them by hand."""

import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.models.core.model import BIAS, Capacity, Constant, Model
from calibrate.models.core.replacement import replaced

Formula = TypeVar("Formula", bound=Callable[..., Capacity])

_PACKAGE = "calibrate.models"
_MODELS: dict[str, Model] = {}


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
    if model.name in _MODELS and _MODELS[model.name].standing != "user":
        raise InputError(say("'{name}' is the name of a built-in model; choose another.", name=model.name))
    _MODELS[model.name] = model


@cache
def _import_families() -> None:
    package = importlib.import_module(_PACKAGE)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)


def all_models() -> dict[str, Model]:
    """The registered models, by family and name."""
    _import_families()
    return {model.name: model for model in sorted(_MODELS.values(), key=lambda model: (model.family, model.name))}


def find(name: str) -> Model | None:
    """The model that is registered under exactly this name."""
    _import_families()
    return _MODELS.get(name)


def family_title(family: str) -> str:
    """The `TITLE` of a family's package, or else its name."""
    return getattr(sys.modules.get(f"{_PACKAGE}.{family}"), "TITLE", family)


def get(name: str) -> Model:
    """A registered model, or `NAME@square` or `NAME@rectangle` of one."""
    base, at, shape = name.partition("@")
    models = all_models()
    if base not in models:
        raise unknown_model(base, list(models))
    return replaced(models[base], shape) if at else models[base]


def unknown_model(name: str, known: list[str]) -> InputError:
    hint = suggestion(name, known) or say("`shearcal models` lists them.")
    return InputError(say("There is no model '{name}'. {hint}", name=name, hint=hint))
