"""A model's equation: with its constants' values or symbols, or with one specimen's numbers put in."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from calibrate.arrays import Values
from calibrate.kinds.core import design_columns
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say, translate
from calibrate.models.core.model import Model, symbol_values
from calibrate.models.core.notation import (
    FIELD,
    Apply,
    Node,
    Number,
    SymbolNode,
    Words,
    leaves,
    map_nodes,
    parse_line,
    plain_text_of,
    simplified,
)
from calibrate.models.core.working import Worked, branch_taken, filled_in, number, number_text

__all__ = [
    "constant_symbols",
    "equation_of",
    "in_symbols",
    "number_text",
    "symbols_used",
    "with_numbers",
    "without_unused",
]

Line = tuple[str, Node]
"""A symbol, and the expression that defines it."""

_DIGITS = 6
"""Enough digits that a line which subtracts two close numbers can still be checked on a calculator."""
_THIRDS = {count / 3: f"{count}/3" for count in range(-8, 9) if count % 3}


def constant_symbols(model: Model) -> dict[str, str]:
    """The symbol of each constant: C0 for the bias, then C1, C2 and so on. A user's constant is its own symbol."""
    names = [name for name in model.constants if name != "bias"]
    if model.legend is not None:
        is_taken = "C0" in (*names, *model.legend, *(line.partition(" = ")[0] for line in model.equation))
        return {**{name: name for name in names}, "bias": "bias" if is_taken else "C0"}
    return {**{name: f"C{place}" for place, name in enumerate(names, start=1)}, "bias": "C0"}


def equation_of(
    model: Model, constants: Mapping[str, float] | None = None, as_symbols: Iterable[str] = (), digits: int = _DIGITS
) -> list[Line]:
    """Every line with the values of its constants, except those named in `as_symbols`. The last line gives V."""
    preamble = map(parse_line, model.preamble.lines if model.preamble else ())
    return [*preamble, *_with_constants(model, model.equation, constants, as_symbols, digits)]


def in_symbols(model: Model, constants: Mapping[str, float] | None = None) -> list[str]:
    """The equation as text, with the values of its constants and the symbols of everything else."""
    return [f"{symbol} = {plain_text_of(expression)}" for symbol, expression in equation_of(model, constants)]


def with_numbers(model: Model, s: Specimens, constants: Mapping[str, float] | None = None) -> list[str]:
    """Each line that applies to the first specimen: symbols, then numbers, then the result.

    Where a line has branches, the condition that chose one stands before it.
    """
    evaluation = model.evaluate(s, {**model.published, **(constants or {})})
    if np.isnan(evaluation.total[0]):
        reason = next(reason for reason, where in evaluation.no_value.items() if where[0])
        return [say("There is no capacity: {reason}.", reason=translate(reason))]
    written: Sequence[str] = model.equation
    terms = {**evaluation.terms, "V": evaluation.total}
    if np.isnan(s.rho_web[0]):  # the table gives only the product
        written = [line.replace("{ρw} · {fyw}", "{ρw·fyw}") for line in written]
    preamble = (
        _worked_lines(list(map(parse_line, model.preamble.lines)), s, model.preamble.terms(s)) if model.preamble else []
    )
    return [
        *preamble,
        *_worked_lines(_with_constants(model, written, constants), s, terms, is_typed=model.legend is not None),
    ]


def _with_constants(
    model: Model,
    written: Sequence[str],
    constants: Mapping[str, float] | None,
    as_symbols: Iterable[str] = (),
    digits: int = _DIGITS,
) -> list[Line]:
    """The parsed lines with the constants put in and the bias on the last line, less whatever has no effect."""
    values, symbols, named = {**model.published, **(constants or {})}, constant_symbols(model), set(as_symbols)

    def substitute(node: Node) -> Node:
        if not isinstance(node, SymbolNode) or node.name not in values:
            return node
        if node.name in named:
            return SymbolNode(symbols[node.name], node.name)
        value = values[node.name]
        return Number(value, _THIRDS.get(value) or number_text(value, digits), node.name)

    *steps, (result, last) = map(parse_line, written)
    lines = [*steps, (result, _prepend_factor(SymbolNode("bias"), last))]
    filled = [(symbol, simplified(map_nodes(expression, substitute))) for symbol, expression in lines]
    return [line for line in filled if not _describes_infinite_cap(line[1])]


def _prepend_factor(factor: Node, expression: Node) -> Node:
    """The factor goes at the head of a product, which then needs no brackets."""
    match expression:
        case Apply("·", (first, rest)):
            return Apply("·", (_prepend_factor(factor, first), rest))
    return Apply("·", (factor, expression))


def _describes_infinite_cap(node: Node) -> bool:
    """Whether a line in words states a cap that is switched off. `simplified` cannot drop one from words."""
    return isinstance(node, Words) and any(isinstance(leaf, Number) and math.isinf(leaf.value) for leaf in leaves(node))


def _worked_lines(lines: list[Line], s: Specimens, terms: Mapping[str, Values], *, is_typed: bool = False) -> list[str]:
    """Each line for the first specimen, as symbols = numbers = result. `terms` are the values that the formula found.

    Only the branch that applies is shown, after its condition. A line that only the other branches need is left out.
    """

    def value_of(symbol: str) -> float:
        return float(np.ravel(symbol_values(symbol, s, terms))[0])

    is_column = design_columns.MEMBERS.get(design_columns.normalise_word(s.text("member")[0])) == "column"
    taken = [
        (symbol, *branch_taken(expression, value_of, is_column=is_column, is_typed=is_typed))
        for symbol, expression in lines
    ]
    needed_by_any_branch = _needed_symbols([(symbol, [expression]) for symbol, expression in lines])
    unused = needed_by_any_branch - _needed_symbols(
        [(symbol, [branch, *conditions]) for symbol, branch, conditions in taken]
    )
    working: list[str] = []
    for symbol, branch, conditions in taken:
        if symbol not in unused:
            working += [
                Worked.of(_symbols_and_numbers(condition, value_of), is_condition=True) for condition in conditions
            ]
            steps = [SymbolNode(symbol), *_symbols_and_numbers(branch, value_of)]
            if symbol == "V":
                capacity = number(value_of("V") / s.kind.capacity_per_unit, 4)
                working.append(Worked.of([*steps, capacity], s.test_unit))
            else:
                working.append(Worked.of([*steps, number(value_of(symbol), _DIGITS)] if symbol in terms else steps))
    return working


def _symbols_and_numbers(expression: Node, value_of: Callable[[str], float]) -> list[Node]:
    """The expression as written, and again with a number for each symbol."""
    return [expression, filled_in(expression, value_of, _DIGITS)]


def _needed_symbols(lines: list[tuple[str, list[Node]]]) -> set[str]:
    """The symbols that the last line depends on, however indirectly."""
    uses = {
        symbol: {leaf.name for node in nodes for leaf in leaves(node) if isinstance(leaf, SymbolNode)}
        for symbol, nodes in lines
    }
    needed, unread = set(), {lines[-1][0]}
    while unread:
        needed |= unread
        unread = {name for symbol in unread for name in uses.get(symbol, ())} - needed
    return needed


def symbols_used(model: Model) -> list[str]:
    """The standard symbols that the equation uses and does not define itself."""
    defined = {line.partition(" = ")[0] for line in model.equation}
    named = dict.fromkeys(FIELD.findall("".join(model.equation)))
    return [name for name in named if name in SYMBOLS and name not in defined and name not in model.constants]


def without_unused(lines: Sequence[str]) -> tuple[str, ...]:
    """The last line, and the lines that it depends on."""
    kept: list[str] = []
    for line in reversed(lines):
        if not kept or line.partition(" = ")[0] in FIELD.findall("".join(kept)):
            kept.append(line)
    return tuple(reversed(kept))
