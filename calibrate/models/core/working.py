"""A line of an equation with one member's numbers put in, and only the branch that applies."""

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np

from calibrate.messages import say
from calibrate.models.core.expression import FUNCTIONS, compared
from calibrate.models.core.notation import (
    JUNCTIONS,
    RELATIONS,
    Apply,
    Node,
    Number,
    SymbolNode,
    Words,
    map_nodes,
    plain_text_of,
)

_OPERATIONS: dict[str, Callable[..., Any]] = {name: function for name, (function, _, _) in FUNCTIONS.items()}
_OPERATIONS |= {"+": np.add, "−": np.subtract, "·": np.multiply, "/": np.divide, "^": np.power, "neg": np.negative}
_OPERATIONS |= {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}


class Worked(str):
    """A line of working. It reads as plain text, and `steps` are the trees from which it is typeset."""

    steps: tuple[Node, ...]
    """The symbol, its expression, the expression with numbers, and the result. A condition has only the middle two."""
    unit: str
    is_condition: bool

    @classmethod
    def of(cls, steps: Iterable[Node], unit: str = "", *, is_condition: bool = False) -> Self:
        """The steps joined by =, or a condition as "since …:". A step that reads the same as another is shown once."""
        distinct = {plain_text_of(step): step for step in steps}
        if is_condition:
            self = cls(say("since {condition}:", condition=", ".join(distinct)))
        else:
            self = cls(f"{' = '.join(distinct)} {unit}".rstrip())
        self.steps, self.unit, self.is_condition = tuple(distinct.values()), unit, is_condition
        return self


def number_text(value: float, digits: int = 4) -> str:
    """A number to a few significant digits, without an exponent; a cap that is off reads ∞."""
    if not np.isfinite(value):
        return {np.inf: "∞", -np.inf: "−∞"}.get(value, "n/a")
    if abs(value) >= 10**digits:
        return f"{value:.0f}"
    return np.format_float_positional(value, precision=digits, fractional=False, trim="-")


def number(value: float, digits: int) -> Number:
    return Number(value, number_text(value + 0.0, digits))  # adding 0.0 turns −0.0 into 0.0


def filled_in(node: Node, value_of: Callable[[str], float], digits: int) -> Node:
    """The expression with a number for each symbol. Words stay as they are."""
    if isinstance(node, Words):
        return node
    return map_nodes(node, lambda each: number(value_of(each.name), digits) if isinstance(each, SymbolNode) else each)


def branch_taken(
    node: Node, value_of: Callable[[str], float], *, is_column: bool, is_typed: bool = False
) -> tuple[Node, list[Node]]:
    """The expression without the branches that do not apply, and each condition in the form that is true.

    The conditions of a formula that `is_typed` by a user compare to 12 figures, as they do when it is computed.
    """
    conditions: list[Node] = []

    def decide(condition: Apply) -> tuple[bool, list[Node]]:
        """Whether a condition holds, and the true relations that settle it."""
        if condition.operator in JUNCTIONS:
            answers = [decide(part) for part in condition.operands if isinstance(part, Apply)]
            holds = (all if condition.operator == "and" else any)(answer for answer, _ in answers)
            return holds, [relation for answer, relations in answers if answer == holds for relation in relations]
        relation, sides = _OPERATIONS[condition.operator], [_value(choose(x), value_of) for x in condition.operands]
        holds = bool(compared(relation, *sides) if is_typed else relation(*sides))
        if not holds and math.isnan(sum(sides)) and is_typed:
            return False, []
        return holds, [condition if holds else Apply(RELATIONS[condition.operator], condition.operands)]

    def choose(node: Node) -> Node:
        match node:
            case Apply("member", (column, beam)):
                return choose(column if is_column else beam)
            case Apply("if", (Apply() as condition, then, otherwise)):
                holds, relations = decide(condition)
                conditions.extend(relations)
                return choose(then if holds else otherwise)
            case Apply(name, operands):
                return Apply(name, tuple(map(choose, operands)))
        return node

    return choose(node), conditions


def _value(node: Node, value_of: Callable[[str], float]) -> float:
    """The value of a branch's condition, or of a part of it, for one member."""
    match node:
        case Number(value):
            return value
        case SymbolNode(name):
            return value_of(name)
        case Apply(name, operands):
            return _OPERATIONS[name](*(_value(operand, value_of) for operand in operands))
    return math.nan
