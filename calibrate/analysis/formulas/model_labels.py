"""A model whose constants were changed: the name that it is shown under, and what is said about it."""

from collections.abc import Mapping

from calibrate.analysis.formulas.own_formula import formula_notes
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.statements import Statement

_MOST_IN_A_LABEL = 2


def changed_constants(model: Model, constants: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in constants.items() if value != model.published[name]}


def model_label(model: Model, constants: Mapping[str, float]) -> str:
    """The model's name, with what was changed in it. The bare name always means the published constants."""
    changed = changed_constants(model, constants)
    if len(changed) > _MOST_IN_A_LABEL:
        return say("{model} ({count} constants changed)", model=model.name, count=len(changed))
    return f"{model.name} ({_format_constants(changed, '.4g')})" if changed else model.name


def model_notes(model: Model, constants: Mapping[str, float]) -> list[str]:
    """How a model is computed, where its name does not say."""
    notes = formula_notes(model)
    if changed := changed_constants(model, constants):
        notes.append(
            say("{model} is computed with {constants}.", model=model.name, constants=_format_constants(changed))
        )
    return notes


def set_constants_warning(names: list[str]) -> Statement:
    """The warning that these constants were typed in, so that it is not known which tests they came from."""
    return Statement("set-constants", names=", ".join(names))


def _format_constants(constants: Mapping[str, float], style: str = "g") -> str:
    return ", ".join(f"{name} = {value:{style}}" for name, value in constants.items())
