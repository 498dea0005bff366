"""The lines of an equation as trees, so that they can be simplified, worked and typeset.

A line is `symbol = expression`, with every symbol and constant in braces. An expression has + − · / ^ ² √ °,
functions, and `x if a < b else y`. Whatever is not in this notation is a definition in words.
"""

import ast
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from calibrate.messages import translate

FIELD = re.compile(r"\{([^{}]+)\}")
RELATIONS = {"<": "≥", "≥": "<", ">": "≤", "≤": ">"}
"""Each relation, with its negation."""
JUNCTIONS = {"and": "or", "or": "and"}
"""Each word that joins conditions, with the one that joins their negations."""
CHOICE, SUM, PRODUCT, POWER, ATOM = range(5)
"""How tightly an expression binds."""


@dataclass(frozen=True)
class Number:
    value: float
    text: str
    constant: str = ""
    """The constant whose value this is, if any."""


@dataclass(frozen=True)
class SymbolNode:
    name: str
    constant: str = ""
    """The constant that it stands for, if any."""


@dataclass(frozen=True)
class Apply:
    """An operator, a relation or a function with its operands.

    "if" takes a condition and two branches, "member" the branches of a column and of a beam, and "neg" one operand.
    """

    operator: str
    operands: tuple["Node", ...]


@dataclass(frozen=True)
class Words:
    """A definition in words, with symbols among them."""

    parts: tuple["str | Node", ...]


Node = Number | SymbolNode | Apply | Words

_SIGNS = str.maketrans({"·": "*", "−": "-", "^": "**", "²": "**2", "≥": ">=", "≤": "<="})
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "−", ast.Mult: "·", ast.Div: "/", ast.Pow: "^"}
_OPERATORS |= {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}
_BY_MEMBER = re.compile("(.*) for a column, (.*) for a beam")


def parse_line(line: str) -> tuple[str, Node]:
    """A line's symbol and its expression. Words are in the current language."""
    symbol, _, expression = line.partition(" = ")
    if tree := in_notation(expression):
        return symbol, tree
    pieces = FIELD.split(translate(expression))
    return symbol, Words(
        tuple(SymbolNode(piece) if place % 2 else piece for place, piece in enumerate(pieces) if piece)
    )


@lru_cache(maxsize=4096)
def in_notation(expression: str) -> Node | None:
    """The expression as a tree, or None where it is a definition in words.

    It is rewritten as Python for `ast` to parse. Symbols such as {a/d} are no Python names, so they become _0, _1, …
    """
    names = FIELD.findall(expression)
    code = FIELD.sub(lambda field: f"_{names.index(field[1])}", expression)
    code = _BY_MEMBER.sub(r"member(\1, \2)", re.sub(r"(\w+)°", r"degrees(\1)", code))
    code = re.sub(r"√(\w+)", r"√(\1)", code).replace("√", "sqrt").translate(_SIGNS)
    try:
        return _from_python(ast.parse(code, mode="eval").body, names)
    except SyntaxError:
        return None


def _from_python(node: ast.expr, names: list[str]) -> Node:
    """Python's tree as a `Node`, with `names` put back for _0, _1, …. Anything else raises SyntaxError."""

    def apply(operator: str, *operands: ast.expr) -> Apply:
        return Apply(operator, tuple(_from_python(operand, names) for operand in operands))

    match node:
        case ast.Constant(value=int() | float() as value):
            is_usual = value == 0 or 1e-5 <= value < 1e7
            return Number(value, np.format_float_positional(value, trim="-") if is_usual else repr(float(value)))
        case ast.Name(id="π" | "pi"):
            return Number(math.pi, "π")
        case ast.Name(id=name):
            return SymbolNode(names[int(name[1:])] if re.fullmatch(r"_\d+", name) else name)
        case ast.UnaryOp(op=sign, operand=operand):
            return apply("neg", operand) if isinstance(sign, ast.USub) else _from_python(operand, names)
        case ast.BinOp(left=left, op=sign, right=right):
            return apply(_OPERATORS[type(sign)], left, right)
        case ast.Compare(left=left, ops=[relation], comparators=[right]):
            return apply(_OPERATORS[type(relation)], left, right)
        case ast.BoolOp(op=junction, values=conditions):
            return apply("and" if isinstance(junction, ast.And) else "or", *conditions)
        case ast.IfExp(test=condition, body=then, orelse=otherwise):
            return apply("if", condition, then, otherwise)
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return apply(name, *arguments)
    raise SyntaxError(ast.unparse(node))


def map_nodes(node: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` made to every node, from the leaves up."""
    match node:
        case Apply(operator, operands):
            node = Apply(operator, tuple(map_nodes(operand, change) for operand in operands))
        case Words(parts):
            node = Words(tuple(part if isinstance(part, str) else map_nodes(part, change) for part in parts))
    return change(node)


def leaves(node: Node) -> Iterator[Number | SymbolNode]:
    if isinstance(node, Number | SymbolNode):
        yield node
        return
    for child in node.operands if isinstance(node, Apply) else node.parts:
        if not isinstance(child, str):
            yield from leaves(child)


def simplified(node: Node) -> Node:
    """Drop each constant with no effect: a factor, divisor or exponent of 1, a term of 0, or a cap that is off."""

    def is_constant(operand: Node, value: float) -> bool:
        return isinstance(operand, Number) and bool(operand.constant) and operand.value == value

    def simplify(node: Node) -> Node:
        match node:
            case Apply("·", (one, other)) if is_constant(one, 1):
                return other
            case Apply("·" | "/" | "^", (other, one)) if is_constant(one, 1):
                return other
            case Apply("+" | "−", (other, zero)) if is_constant(zero, 0):
                return other
            case Apply("min" | "max" as limit, operands):
                off = math.inf if limit == "min" else -math.inf
                kept = tuple(operand for operand in operands if not is_constant(operand, off)) or operands
                return kept[0] if len(kept) == 1 else Apply(limit, kept)
        return node

    return map_nodes(node, simplify)


def binding(node: Node) -> int:
    """A node's precedence, which decides its brackets. A number or symbol such as 1/3 or a/d ranks as it reads."""
    match node:
        case Number(value, text):
            return SUM if value < 0 else PRODUCT if re.search("[e/]", text) else ATOM
        case SymbolNode(name):
            return SUM if "+" in name else PRODUCT if re.search("[/· ]", name) else ATOM
        case Apply("+" | "−" | "neg"):
            return SUM
        case Apply("·" | "/"):
            return PRODUCT
        case Apply("^" | "sqrt" | "cbrt" | "degrees"):
            return POWER
        case Apply(operator) if operator not in ("if", "member", *RELATIONS, *JUNCTIONS):
            return ATOM
    return CHOICE


def plain_text_of(node: Node) -> str:
    """The expression as text, for a terminal or a spreadsheet's cell."""
    match node:
        case Number(text=text) | SymbolNode(name=text):
            return text
        case Words(parts):
            return "".join(part if isinstance(part, str) else plain_text_of(part) for part in parts)
        case Apply("if", (condition, then, otherwise)):
            return f"{_bracketed(then, SUM)} if {plain_text_of(condition)} else {plain_text_of(otherwise)}"
        case Apply("member", (column, beam)):
            return f"{_bracketed(column, SUM)} for a column, {_bracketed(beam, SUM)} for a beam"
        case Apply("neg", (operand,)):
            return f"−{_bracketed(operand, PRODUCT)}"
        case Apply("degrees", (angle,)):
            return f"{_bracketed(angle, ATOM)}°"
        case Apply("sqrt", (operand,)):
            return f"√{_bracketed(operand, ATOM)}"
        case Apply("^", (base, exponent)):
            power = _bracketed(exponent, ATOM).replace(" / ", "/")
            return _bracketed(base, ATOM) + ("²" if power == "2" else f"^{power}")
        case Apply("+" | "−" as sign, (left, right)):
            return f"{_bracketed(left, SUM)} {sign} {_bracketed(right, PRODUCT)}"
        case Apply("·" | "/" as sign, (left, right)):
            # A minus sign before a product needs no brackets, and a ratio such as a/d keeps them.
            is_bare = isinstance(left, Apply) and (left.operator == "neg" or binding(left) == PRODUCT)
            return f"{plain_text_of(left) if is_bare else _bracketed(left, POWER)} {sign} {_bracketed(right, POWER)}"
        case Apply(relation, (left, right)) if relation in RELATIONS:
            return f"{plain_text_of(left)} {relation} {plain_text_of(right)}"
        case Apply(junction, conditions) if junction in JUNCTIONS:
            texts = (f"({plain_text_of(each)})" if is_junction(each) else plain_text_of(each) for each in conditions)
            return f" {junction} ".join(texts)
    return f"{node.operator}({', '.join(map(plain_text_of, node.operands))})"


def is_junction(node: Node) -> bool:
    return isinstance(node, Apply) and node.operator in JUNCTIONS


def _bracketed(node: Node, least: int) -> str:
    """The expression as text, in brackets if it binds less tightly than `least`."""
    return plain_text_of(node) if binding(node) >= least else f"({plain_text_of(node)})"
