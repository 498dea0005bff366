"""Arithmetic typed by a user. It is parsed against an allow-list and evaluated node by node, never run as Python."""

import ast
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import accumulate, groupby, pairwise

import numpy as np

from calibrate.arrays import Values
from calibrate.errors import InputError, suggestion
from calibrate.messages import say

MAX_LENGTH = 1000
MAX_DEPTH = 40
MAX_EXPONENT = 20

_BINARY: dict[type, Callable[..., Values]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_UNARY: dict[type, Callable[..., Values]] = {ast.USub: operator.neg, ast.UAdd: operator.pos}
# Each function with its least and greatest number of arguments.
FUNCTIONS: dict[str, tuple[Callable[..., Values], int, int]] = {
    **{name: (getattr(np, name), 1, 1) for name in ("sqrt", "cbrt", "exp", "log", "log10", "abs", "sin", "cos", "tan")},
    "atan": (np.arctan, 1, 1),
    "radians": (np.radians, 1, 1),
    "clip": (np.clip, 3, 3),
    "min": (lambda *values: reduce(np.minimum, values), 2, 10),
    "max": (lambda *values: reduce(np.maximum, values), 2, 10),
}
_RELATIONS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
_MODEL_CALL = re.compile(r"""\bmodel\s*\(\s*["'“”‘’]([^"'“”‘’\[\]{}]+)["'“”‘’]\s*\)""")
CALLED_MODEL = re.compile(r"V\[([^\[\]]+)\]")
"""The name that stands for model("zsutty") is V[zsutty], which no user's name can be."""
_TYPED_SIGNS = str.maketrans(
    {"≤": "<=", "≥": ">=", "^": "**", "×": "*", "·": "*", "⋅": "*", "∙": "*", "∗": "*", "−": "-", "÷": "/"}
)
_ROOTS = {"√": "sqrt", "∛": "cbrt"}
# Python would read the two halves of 1,000 or 0,5 as two arguments.
_COMMA_IN_NUMBER = re.compile(r"(?<![\w.])\d+,\d")


class Expression:
    """A checked expression. `names` are the columns and constants it uses, in order of appearance."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(say("The expression is longer than {limit} characters.", limit=MAX_LENGTH))
        called = _MODEL_CALL.findall(text)
        text = _MODEL_CALL.sub(lambda call: f"model[{called.index(call[1])}]", text)
        python_text = _rewrite_roots(normalise_text(_rewrite_superscripts(text)).translate(_TYPED_SIGNS))
        python_text = re.sub(r"\bif ?\(", "if_(", python_text)  # Python cannot call its own word
        try:
            if "#" in python_text:  # Python would drop the rest as a comment
                raise SyntaxError("#")
            self.tree = _OwnCalls(called).visit(ast.parse(python_text, mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            raise InputError(
                say("The expression cannot be read. Check its brackets, and write every product with *.")
            ) from error
        self.names = tuple(dict.fromkeys(_check(self.tree, 0)))
        _refuse_split_numbers(self.tree, python_text)

    def __call__(self, values: Mapping[str, Values]) -> Values:
        return _evaluate(self.tree, values)

    def __str__(self) -> str:
        return ast.unparse(self.tree).replace(" ** ", "^").replace(" * ", " · ")


class _OwnCalls(ast.NodeTransformer):
    """Turns if(condition, x, y) into a choice, each call of a model into a name, and a < b < c into two relations."""

    def __init__(self, called: list[str]) -> None:
        self.called = called

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.Call(func=ast.Name(id="if_"), args=[condition, then, otherwise], keywords=[]):
                return ast.IfExp(condition, then, otherwise)
            case ast.Call(func=ast.Name(id="if_")):
                raise InputError(say("Write a choice as if(a/d < 2.5, x, y): a condition and two values."))
            case ast.Call(func=ast.Name(id="model")):
                raise InputError(say('Write a model\'s name in quotes, as in model("zsutty").'))
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        match node:
            case ast.Subscript(ast.Name(id="model"), ast.Constant(value=int() as place)) if place < len(self.called):
                return ast.Name(f"V[{self.called[place].strip()}]")
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        pairs = zip(pairwise([node.left, *node.comparators]), node.ops, strict=True)
        relations: list[ast.expr] = [ast.Compare(left, [relation], [right]) for (left, right), relation in pairs]
        return relations[0] if len(relations) == 1 else ast.BoolOp(ast.And(), relations)


def compared(relation: Callable[..., Values], left: Values, right: Values) -> Values:
    """Whether a relation holds. Sides that agree to 12 figures are equal, so that 508/203.2 is not below 2.5."""
    return relation(np.where(np.isclose(left, right, rtol=1e-12, atol=0), right, left), right)


def normalise_text(text: str) -> str:
    """The text on one line, with names that Python can parse: f'c becomes fc, and lambda becomes lambda_."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    return re.sub(r"\blambda\b", "lambda_", re.sub(r"\b(?:f['’′]c\b|fc['’′])", "fc", text))


def _rewrite_roots(text: str) -> str:
    """Write √ and ∛ as calls, from the last to the first so that nested roots work: 2√fc becomes 2*sqrt(fc).

    A root sign covers the number, name, call or bracket that follows it, and multiplies what stands before it.
    """
    while (sign := max(map(text.rfind, _ROOTS))) >= 0:
        before, rest = text[:sign].rstrip(), text[sign + 1 :].lstrip()
        end = len(re.split(r"[^\w.]", rest, maxsplit=1)[0])
        if rest[end : end + 1] == "(":
            depths = accumulate({"(": 1, ")": -1}.get(letter, 0) for letter in rest[end:])
            end += next((i + 1 for i, depth in enumerate(depths) if not depth), 0)
        product = "*" if re.search(r"[\w)]$", before) else ""
        if product and re.search(r"/ ?[\w.]+$", before):
            raise InputError(say("In a/b√c it is not clear what divides. Put brackets round the divisor."))
        text = f"{before}{product}{_ROOTS[text[sign]]}({rest[:end]}){rest[end:]}"
    return text


def _rewrite_superscripts(text: str) -> str:
    """Write superscripts as a power. Unicode normalisation alone would turn 10⁴ into 104."""
    pieces = []
    for raised, run in groupby(text, lambda letter: unicodedata.decomposition(letter).startswith("<super>")):
        piece = "".join(run)
        pieces.append(f"**({unicodedata.normalize('NFKC', piece)})" if raised else piece)
    powered = "".join(pieces)
    for number in re.findall(r"(?<!\w)[\w.]+", powered):
        odd = [letter for letter in number if letter.isnumeric() and not letter.isdecimal()]
        if odd and (number[0].isnumeric() or number[0] == "."):
            raise InputError(say("'{part}' is not a number. Write it in ordinary digits.", part=number))
    return powered


def _refuse_split_numbers(tree: ast.expr, text: str) -> None:
    """Refuse min(x, 1,000) and max(x, 0,5), in which Python would read one number as two arguments."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("min", "max"):
            numbers = sum(isinstance(argument, ast.Constant) for argument in node.args)
            if len(node.args) > 2 and numbers > 1 and _COMMA_IN_NUMBER.search(ast.get_source_segment(text, node) or ""):
                raise InputError(
                    say(
                        "A comma splits a number in {part}. Write numbers as 1000 and 0.5.",
                        part=ast.get_source_segment(text, node),
                    )
                )


def _check(node: ast.expr, depth: int) -> list[str]:
    """Refuse whatever is not on the allow-list, and return the names used."""
    if depth > MAX_DEPTH:
        raise InputError(say("The expression is nested more than {limit} deep.", limit=MAX_DEPTH))
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool) and value < 1e100:
            return []
        case ast.Name(id=name):
            return [] if name == "pi" else [name]
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _UNARY:
            return _check(operand, depth + 1)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _BINARY:
            in_left, in_right = _check(left, depth + 1), _check(right, depth + 1)
            with np.errstate(all="ignore"):
                if isinstance(op, ast.Pow) and not in_right and not np.abs(_evaluate(right, {})) <= MAX_EXPONENT:
                    raise InputError(say("An exponent must lie within ±{limit}.", limit=MAX_EXPONENT))
            return in_left + in_right
        case ast.IfExp(test=condition, body=then, orelse=otherwise):
            return _check_condition(condition, depth + 1) + _check(then, depth + 1) + _check(otherwise, depth + 1)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in FUNCTIONS:
                raise InputError(
                    say("There is no function '{name}'. {hint}", name=name, hint=suggestion(name, FUNCTIONS))
                )
            if not FUNCTIONS[name][1] <= len(arguments) <= FUNCTIONS[name][2]:
                raise InputError(say("{name}() cannot take {count} arguments.", name=name, count=len(arguments)))
            return [used for argument in arguments for used in _check(argument, depth + 1)]
    raise InputError(
        say(
            "'{part}' is not allowed in an expression. Use numbers, names, + - * / ^ and the functions {functions}.",
            part=ast.unparse(node)[:60],
            functions=", ".join([*FUNCTIONS, "if", "model"]),
        )
    )


def _check_condition(node: ast.expr, depth: int) -> list[str]:
    match node:
        case ast.Compare(left=left, ops=[relation], comparators=[right]) if type(relation) in _RELATIONS:
            return _check(left, depth + 1) + _check(right, depth + 1)
        case ast.BoolOp(values=conditions) if depth < MAX_DEPTH:
            return [name for condition in conditions for name in _check_condition(condition, depth + 1)]
    raise InputError(say("A condition compares two values by <, <=, > or >=. Join several by and or or."))


def _truth(node: ast.expr, values: Mapping[str, Values]) -> Values:
    """1 where a condition holds, 0 where it does not, and NaN where a blank input leaves that open."""
    if isinstance(node, ast.Compare):
        left, right = (_evaluate(side, values) for side in (node.left, *node.comparators))
        return np.where(np.isnan(left) | np.isnan(right), np.nan, compared(_RELATIONS[type(node.ops[0])], left, right))
    assert isinstance(node, ast.BoolOp)
    deciding = float(isinstance(node.op, ast.Or))
    truths = np.array(np.broadcast_arrays(*(_truth(condition, values) for condition in node.values)))
    return np.where((truths == deciding).any(axis=0), deciding, truths.max(axis=0))


def _evaluate(node: ast.expr, values: Mapping[str, Values]) -> Values:
    """The value of a tree that `_check` has passed. Numbers are NumPy's, so that 1/0 raises no exception."""
    match node:
        case ast.Constant(value=int() | float() as value):
            return np.float64(value)
        case ast.Name(id=name):
            return np.pi if name == "pi" else values[name]
        case ast.UnaryOp(op=op, operand=operand):
            return _UNARY[type(op)](_evaluate(operand, values))
        case ast.BinOp(left=left, op=op, right=right):
            return _BINARY[type(op)](_evaluate(left, values), _evaluate(right, values))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return FUNCTIONS[name][0](*(_evaluate(argument, values) for argument in arguments))
        case ast.IfExp(test=condition, body=then, orelse=otherwise):
            truth = _truth(condition, values)
            chosen = np.where(truth == 1, _evaluate(then, values), _evaluate(otherwise, values))
            return np.where(np.isnan(truth), np.nan, chosen)
    raise AssertionError(ast.dump(node))
