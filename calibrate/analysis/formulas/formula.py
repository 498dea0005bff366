"""A user's own formula as a model: from a Python function, a TOML file, or a typed expression."""

import inspect
import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from calibrate import toml_files
from calibrate.analysis.formulas.called_models import called_models, with_files_embedded
from calibrate.analysis.formulas.found_on import tests_found_on
from calibrate.analysis.formulas.own_formula import OwnFormula
from calibrate.analysis.formulas.typed_constants import parse_constants as parse_constants
from calibrate.arrays import Values
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.expression import normalise_text
from calibrate.models.core.model import Constant, Model
from calibrate.models.core.typed_formula import TypedFormula

_KEYS: tuple[str, ...] = ("name", "title", "citation", "kind", "unit", "expression", "constants", "symbols", "units")
_TABLES = ("constants", "units", "ranges", "models", "found_on")
_KEYS += _TABLES[2:]
_CONSTANT_KEYS = ("value", "low", "high", "meaning", "unit")


def formula(
    function: Callable[..., Values] | None = None,
    /,
    *,
    name: str = "",
    kind: str = "",
    unit: str = "N",
    title: str = "",
) -> Any:
    """Decorate a function to make it a model, which is also registered under its name.

    Its ordinary arguments are named for columns or symbols, and arrive as NumPy arrays. Its keyword-only
    arguments are its constants; a default of `Constant(value, low, high)` gives bounds. It returns the capacity in
    `unit`, N or kN.

    Args:
        function: The function, where the decorator has no arguments.
        name: The model's name. By default the function's, with hyphens.
        kind: The kind of member that it is for. By default, the kind whose columns it reads.
        unit: The unit of the capacity that it returns, "N" or "kN".
        title: A line that describes it. By default, the first of its docstring.

    Returns:
        The model.

    Examples:
        >>> @calibrate.formula
        ... def root_fc(fc_mpa, width_mm, effective_depth_mm, *, c=0.17):
        ...     return c * fc_mpa**0.5 * width_mm * effective_depth_mm
        >>> summary = calibrate.validate("slender-beams", root_fc).summary
    """

    def decorate(function: Callable[..., Values]) -> Model:
        parameters = inspect.signature(function).parameters.values()
        columns = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]
        for p in parameters:
            if (p.kind is p.KEYWORD_ONLY) != isinstance(p.default, int | float):
                raise InputError(
                    say(
                        "Check the argument {name}: columns come first, then *, then constants with values.",
                        name=p.name,
                    )
                )
        facts = {"name": name or function.__name__.replace("_", "-"), "kind": kind, "unit": unit}
        facts["title"] = title or (inspect.getdoc(function) or "").partition("\n")[0]

        def compute(values: Mapping[str, Values]) -> Values:
            try:
                return np.asarray(function(**{name: np.array(value) for name, value in values.items()}), float)
            except Exception as error:  # the user's own code
                raise InputError(
                    say(
                        "{name} failed on arrays ({error}). Use NumPy, such as np.sqrt, np.minimum and np.where.",
                        name=facts["name"],
                        error=error,
                    )
                ) from error

        constants = registry.constants_of(function)
        call = f"{function.__name__}({', '.join([*columns, *constants])})"
        model = OwnFormula(facts, compute, tuple(columns), constants, call).model()
        registry.add(model)
        return model

    return decorate(function) if function else decorate


def from_toml(path: Path) -> Model:
    def read(name: str) -> dict[str, Any]:
        try:
            return toml_files.decode_toml((path.parent / name).read_bytes(), str(path.parent / name))
        except OSError as error:
            message = say("Cannot read the formula {path}: {cause}.", path=path.parent / name, cause=error.strerror)
            raise InputError(message) from error

    return from_record(with_files_embedded(path.name, read))


def from_record(record: Mapping[str, Any]) -> Model:
    """The model that a formula's TOML keys describe. Unknown keys, and unused constants or units, are refused."""
    for key, value in record.items():
        if key not in _KEYS:
            raise InputError(say("A formula has no key '{key}'. {hint}", key=key, hint=suggestion(key, _KEYS)))
        if key == "units" and not (isinstance(value, dict) and all(isinstance(u, str) for u in value.values())):
            raise InputError(say('Write the units of your own columns as units = {{ Ef = "GPa" }}.'))
        if not isinstance(value, dict if key in _TABLES else list if key == "symbols" else str):
            raise InputError(
                say("In a formula, constants is a table and the other keys are text; check {key}.", key=key)
            )
    if not record.get("expression", "").strip():
        raise InputError(say("A formula needs an expression, such as c * width_mm * effective_depth_mm."))
    expression = TypedFormula(record["expression"])
    constants = {normalise_text(name): _constant(name, given) for name, given in record.get("constants", {}).items()}
    for name in constants:
        if name in expression.helpers:
            raise InputError(say("{name} is both a constant and a helper. Keep one.", name=name))
        if name not in expression.names:
            raise InputError(say("The constant {name} has no effect: the expression does not use it.", name=name))
    called = called_models(expression.names, record, from_record)
    names = tuple(name for name in expression.names if name not in constants and name not in called)
    _check_provenance(record, {*names, *expression.helpers, *SYMBOLS})
    for name in record.get("units", {}).keys() - set(names):
        raise InputError(say("The unit of {name} has no effect: the expression reads no such column.", name=name))
    if constants:
        record = {**record, "constants": {name: _without_open_bounds(c) for name, c in record["constants"].items()}}
    own_formula = OwnFormula(record, expression, names, constants, str(expression.result), called)
    return own_formula.model(symbols=record["symbols"]) if "symbols" in record else own_formula.model()


def _check_provenance(record: Mapping[str, Any], quantities: set[str]) -> None:
    """Check the keys that say what a formula's tests were and what they covered."""
    for name, ends in record.get("ranges", {}).items():
        is_pair = isinstance(ends, list) and len(ends) == 2 and all(type(end) in (int, float) for end in ends)
        if not (name in quantities and is_pair and -math.inf < ends[0] <= ends[1] < math.inf):
            raise InputError(say("Write the range of an input as fc = [20, 60], and check {name}.", name=name))
    try:
        tests_found_on(record.get("found_on"))
    except (KeyError, TypeError, ValueError):
        raise InputError(say("The table found_on of this formula is damaged. Save the formula again.")) from None


def as_toml(model: Model) -> str:
    """The text of a TOML file from which `from_toml` gives this typed formula again."""
    record: Any = model.origin["formula"]
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in record.items()
        if key not in (*_TABLES, "symbols")
    ]
    if units := record.get("units"):
        pairs = ([json.dumps(text, ensure_ascii=False) for text in pair] for pair in units.items())
        lines += ["", "[units]", *map(" = ".join, pairs)]
    lines += ["", "[constants]"]
    for name, given in record.get("constants", {}).items():
        entries = given if isinstance(given, dict) else {"value": given}
        inner = ", ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items())
        lines.append(f"{json.dumps(name, ensure_ascii=False)} = {{ {inner} }}")
    if ranges := record.get("ranges"):
        lines += [
            "",
            "[ranges]",
            *(f"{json.dumps(name, ensure_ascii=False)} = {ends}" for name, ends in ranges.items()),
        ]
    lines += ["", tomli_w.dumps({key: record[key] for key in ("models", "found_on") if record.get(key)})]
    return "\n".join(lines).rstrip() + "\n"


def _without_open_bounds(given: Any) -> Any:
    """A constant as a calibration's JSON can hold it. An infinite bound is the same as none."""
    if not isinstance(given, dict):
        return given
    numbers = {key: given[key] for key in ("value", "low", "high") if key in given and abs(given[key]) != math.inf}
    return numbers | {key: str(given[key]) for key in ("meaning", "unit") if key in given}


def _constant(name: str, given: Any) -> Constant:
    """A checked constant from a formula's file, where it is a number or a table of value, low, high and so on."""
    entries = given if isinstance(given, dict) else {"value": given}
    numbers: list[Any] = [entries.get("value"), entries.get("low", -math.inf), entries.get("high", math.inf)]
    if set(entries) - set(_CONSTANT_KEYS) or any(type(number) not in (int, float) for number in numbers):
        raise InputError(
            say("Write the constant {name} as a number, or as {{value = 1, low = 0, high = 2}}.", name=name)
        )
    value, low, high = numbers
    if not (abs(value) < 1e100 and low <= value <= high and low < high):
        raise InputError(say("The constant {name} must be a finite number between its low and high.", name=name))
    return Constant(value, low, high, str(entries.get("meaning", "")), str(entries.get("unit", "")))
