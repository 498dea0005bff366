"""A formula as a user types it: one expression, or `V = …` with lines of helpers."""

import re
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from calibrate.arrays import Values
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.expression import FUNCTIONS, Expression, normalise_text

RESULT = "V"
_MOST_LINES = 40
_DEFINITION = re.compile(r"\s*(?:where\s+|with\s+)?([^\W\d]\w*)\s*[=＝](?!=)(.*)", re.DOTALL)
_OPERATORS = tuple("+-*/^·×−÷,")


class TypedFormula:
    """A parsed formula: its `result`, and its `helpers`, the lines that define intermediate values.

    `helpers` are in an order in which they can be computed. `names` are the columns, symbols and constants used.
    """

    def __init__(self, text: str) -> None:
        defined = _definitions(text)
        self.result = defined.pop(_result_name(defined))
        uses = {name: [used for used in line.names if used in defined] for name, line in defined.items()}
        try:
            self.helpers = {name: defined[name] for name in TopologicalSorter(uses).static_order()}
        except CycleError as error:
            raise InputError(
                say("{name} is defined by itself. Give the helper another name.", name=error.args[1][0])
            ) from None
        used = [name for line in (*self.helpers.values(), self.result) for name in line.names]
        for name in self.helpers:
            if name not in used:
                raise InputError(say("The helper {name} has no effect: no other line uses it.", name=name))
        self.names = tuple(name for name in dict.fromkeys(used) if name not in self.helpers)

    def steps(self, values: Mapping[str, Values]) -> dict[str, Values]:
        """The value of each helper."""
        helper_values: dict[str, Values] = {}
        for name, line in self.helpers.items():
            helper_values[name] = line({**values, **helper_values})
        return helper_values

    def __call__(self, values: Mapping[str, Values]) -> Values:
        return self.result({**values, **self.steps(values)})


def _definitions(text: str) -> dict[str, Expression]:
    """Each line by the name that it defines, and a line that defines none under ""."""
    lines = _lines(text) if re.search("[=＝]", text) else [text]
    if len(lines) > _MOST_LINES:
        raise InputError(say("A formula may have {limit} lines.", limit=_MOST_LINES))
    defined: dict[str, Expression] = {}
    for line in lines:
        match = _DEFINITION.fullmatch(line)
        name, expression = (normalise_text(match[1]), match[2]) if match else ("", line)
        if name in defined or name in ("pi", "bias", *FUNCTIONS):
            raise InputError(say("Each line needs a name of its own. Check the line {line}.", line=line.strip()[:60]))
        defined[name] = Expression(expression)
    return defined


def _lines(text: str) -> list[str]:
    """The formula's lines. A line continues past a break if a bracket is open, or an operator is next to the break."""
    lines: list[list[str]] = []
    depth = 0
    for piece in filter(None, map(str.strip, re.split(r"[\r\n;]", text))):
        if not (lines and (depth > 0 or lines[-1][-1].endswith((*_OPERATORS, "=")) or piece.startswith(_OPERATORS))):
            lines.append([])
            depth = 0
        lines[-1].append(piece)
        depth += piece.count("(") - piece.count(")")
    return [" ".join(pieces) for pieces in lines]


def _result_name(defined: Mapping[str, Expression]) -> str:
    """The name of the line that gives the strength: the unnamed line, else V, else the last that no other uses.

    If V is defined, it must be that line.
    """
    used = {name for line in defined.values() for name in line.names}
    for name in ("", RESULT, *reversed(list(defined))):
        if name in defined and name not in used:
            if name != RESULT and RESULT in defined:
                break
            return name
    raise InputError(say("One line must give the strength, as in V = k*b*d, and no other line may use V."))
