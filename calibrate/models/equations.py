"""A model's equation as text: in symbols, or with one specimen's numbers put in."""

import re
from collections.abc import Mapping

import numpy as np

from calibrate.models.inputs import SYMBOLS, Specimens, Values
from calibrate.models.model import Model, symbol_values

_FIELD = re.compile(r"\{([^{}]+)\}")


def number_text(value: float, digits: int = 4) -> str:
    """A number to a few significant digits, without an exponent; a cap that is off reads ∞."""
    if not np.isfinite(value):
        return {np.inf: "∞", -np.inf: "−∞"}.get(value, "n/a")
    if abs(value) >= 10**digits:
        return f"{value:.0f}"
    return np.format_float_positional(value, precision=digits, fractional=False, trim="-")


def in_symbols(model: Model, constants: Mapping[str, float] | None = None) -> list[str]:
    """The equation with the values of its constants and the symbols of everything else."""
    values = {**model.published, **(constants or {})}

    def show(field: re.Match[str]) -> str:
        name = field[1]
        return _operand(values[name], 6) if name in values else f"({name})" if "/" in name or "+" in name else name

    return [_FIELD.sub(show, line) for line in _lines(model, values)]


def with_numbers(model: Model, s: Specimens, constants: Mapping[str, float] | None = None) -> list[str]:
    """Each line of the equation for the first specimen: symbols, then numbers, then the result."""
    values = {**model.published, **(constants or {})}
    answer = model.evaluate(s, values)
    terms = {**answer.terms, **values, "V": answer.total}
    lines = []
    for symbolic, line in zip(in_symbols(model, values), _lines(model, values), strict=True):
        symbol, _, expression = line.partition(" = ")
        steps = [symbolic]
        if _FIELD.search(expression):
            steps.append(_FIELD.sub(lambda field: _operand(_first(symbol_values(field[1], s, terms))), expression))
        if symbol == "V":
            steps.append(f"{number_text(_first(answer.total) / 1000)} kN")
        elif symbol in terms:
            steps.append(number_text(_first(terms[symbol])))
        lines.append(" = ".join(dict.fromkeys(steps)))
    return lines


def symbols_used(model: Model) -> list[str]:
    """The standard symbols that the equation uses and does not define itself."""
    defined = {line.partition(" = ")[0] for line in model.equation}
    named = dict.fromkeys(_FIELD.findall("".join(model.equation)))
    return [name for name in named if name in SYMBOLS and name not in defined and name not in model.constants]


def _lines(model: Model, values: Mapping[str, float]) -> list[str]:
    *steps, last = model.equation
    if values["bias"] != 1:
        last = f"V = {{bias}} · ({last.partition(' = ')[2]})"
    return [*steps, last]


def _first(values: Values) -> float:
    return float(np.ravel(values)[0])


def _operand(value: float, digits: int = 4) -> str:
    text = number_text(value, digits)
    return f"({text})" if value < 0 else text
