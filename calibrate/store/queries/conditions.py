"""Rewriting a user's conditions, so that they treat numbers as an engineer expects.

DuckDB ranks NaN above every number, so that 0/0 > 1. It rounds text to compare it with a whole number, so that
'0.4' = 0. And it compares bit for bit, so that 0.0214 * 100 < 2.14. Here a value that is no number is blank, text that
meets a number is read as one, and a calculation is compared to 12 figures. The work is done on DuckDB's syntax tree.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.store.connection import Connection

Node = dict[str, Any]

_ARITHMETIC = {"+", "-", "*", "/", "//", "%", "**", "^", "pow", "power", "abs", "sqrt", "cbrt", "exp"}
_ARITHMETIC |= {"ln", "log", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "round", "floor", "ceil"}
_NAN_TESTS = {"isnan", "isinf", "isfinite"}
_CLAUSES = ("where_clause", "having", "qualify", "filter")
_NUMBER_TYPES = {"INTEGER", "BIGINT", "HUGEINT", "DECIMAL", "DOUBLE", "NUMERIC"}
# With a list of one element, the operand is written only once. CASE would double the work at each level of brackets.
_BLANK_IF = "list_filter([_operand], lambda _v: ({test}(TRY_CAST(_v AS DOUBLE))) IS NOT TRUE)[1]"
_AS_NUMBER = "TRY_CAST(_operand AS DOUBLE)"
_MUST_BE_NUMBER = "CAST(_operand AS DOUBLE)"
# A number of more than 12 figures before the point may be a serial number, in which every figure counts.
_TO_12_FIGURES = """list_transform([TRY_CAST(_operand AS DOUBLE)],
    lambda _v: CASE WHEN abs(_v) < 1e12 THEN CAST(printf('%.12g', _v) AS DOUBLE) ELSE _v END)[1]"""
_EXTREME_UNLESS_BLANK = (
    "list_transform([[{names}]], lambda _l: CASE WHEN list_count(_l) = len(_l) THEN {function}(_l) END)[1]"
)
_EXTREMES = {"least": "list_min", "greatest": "list_max"}
_EQUALITIES = {"COMPARE_EQUAL", "COMPARE_NOTEQUAL", "COMPARE_IN", "COMPARE_NOT_IN"}
_EQUALITIES |= {"COMPARE_DISTINCT_FROM", "COMPARE_NOT_DISTINCT_FROM"}


class Conditions:
    """Rewrites statements on some tables. With `finite`, an infinite value is blank too."""

    def __init__(self, connection: Connection, tables: Iterable[pd.DataFrame], *, finite: bool = False) -> None:
        self.connection, self.tables = connection, list(tables)
        kinds = [(str(name).lower(), dtype.kind) for table in self.tables for name, dtype in table.dtypes.items()]
        self.texts = {name for name, kind in kinds if kind not in "fiub"}
        self.numbers = {name for name, kind in kinds if kind in "fiu"} - self.texts
        self.blanking = _BLANK_IF.format(test="NOT isfinite" if finite else "isnan")
        self.templates: dict[str, Node] = {}

    def rewritten(self, statement: str, clauses: tuple[str, ...] = _CLAUSES) -> str:
        """A SELECT with the conditions in these clauses rewritten. One that cannot be parsed is left as it is."""
        try:
            tree = self._parsed(statement)
            new_tree = tree if tree["error"] else self._rewrite_clauses(tree, clauses)
            if new_tree == tree:
                return statement
            return str(self._call("json_deserialize_sql", json.dumps(new_tree)))
        except RecursionError:
            raise InputError(say("The SQL is nested too deeply. Make it simpler.")) from None

    def _call(self, function: str, text: str) -> Any:
        return self.connection.execute(f"SELECT {function}(?)", [text]).fetchall()[0][0]

    def _parsed(self, statement: str) -> Any:
        return json.loads(self._call("json_serialize_sql", statement))

    def _rewrite_clauses(self, part: Any, clauses: tuple[str, ...]) -> Any:
        """A part of the syntax tree with the expressions of these clauses rewritten, and all else as it was."""
        if isinstance(part, list):
            return [self._rewrite_clauses(child, clauses) for child in part]
        if not isinstance(part, dict):
            return part
        return {
            key: _map_expressions(child, self._rewrite_node)
            if key in clauses
            else self._rewrite_clauses(child, clauses)
            for key, child in part.items()
        }

    def _rewrite_node(self, node: Node) -> Node:
        """Apply the module's rules to one expression. isnan() and its like must see NaN, so it stays NaN there."""
        if node["class"] == "SUBQUERY":
            return self._rewrite_clauses(node, (*_CLAUSES, "child"))
        if _function_name(node) in _NAN_TESTS:
            return _with_operands(node, self._rewrite_calculation)
        if _function_name(node) in _ARITHMETIC:
            return self._fill_template(self.blanking, self._rewrite_calculation(node))
        if _function_name(node) in _EXTREMES and self._is_number(node) and _has_calculation(node):
            # SQL would pass over an operand that is 0/0.
            operands = [self._as_compared_number(operand) for operand in _operands(node)]
            names = ", ".join(f"_operand{number or ''}" for number in range(len(operands)))
            return self._fill_template(
                _EXTREME_UNLESS_BLANK.format(names=names, function=_EXTREMES[_function_name(node)]), *operands
            )
        if node["type"].startswith("COMPARE_") and self._compares_numbers(node):
            return _with_operands(node, self._rounded if _has_calculation(node) else self._as_compared_number)
        return _with_operands(node, self._rewrite_node)

    def _rewrite_calculation(self, node: Node) -> Node:
        """Rewrite a calculation. NaN passes through arithmetic, so only the final result has to be tested for it."""
        if _column_name(node) in self.texts:
            return self._fill_template(_AS_NUMBER, node)
        if _function_name(node) in ("floor", "ceil") and _has_calculation(node):
            # Round first, or a result of 2.9999999999999996 would have the floor 2.
            return _with_operands(
                node, lambda operand: self._fill_template(_TO_12_FIGURES, self._rewrite_calculation(operand))
            )
        if _function_name(node) in _ARITHMETIC:
            return _with_operands(node, self._rewrite_calculation)
        return self._rewrite_node(node)

    def _as_compared_number(self, node: Node) -> Node:
        """One side of a numerical comparison. Text that is no number is blank in a cell, and an error if typed."""
        if node["class"] == "STAR" or self._is_number(node):
            return self._rewrite_node(node)
        if node["class"] == "CONSTANT":
            return self._fill_template(_MUST_BE_NUMBER, node)
        return self._fill_template(self.blanking, self._fill_template(_AS_NUMBER, self._rewrite_node(node)))

    def _rounded(self, node: Node) -> Node:
        return node if node["class"] == "STAR" else self._fill_template(_TO_12_FIGURES, self._as_compared_number(node))

    def _compares_numbers(self, comparison: Node) -> bool:
        """Whether one side is a number, or the comparison orders a column of text that holds mostly numbers."""
        operands = list(_operands(comparison))
        if any(map(self._is_number, operands)):
            return True
        if comparison["type"] in _EQUALITIES:
            return False
        quoted = [_constant_text(operand) for operand in operands if operand["class"] == "CONSTANT"]
        return _share_of_numbers(pd.Series(quoted, dtype=object)) == 1 and any(map(self._is_mostly_numbers, operands))

    def _is_mostly_numbers(self, node: Node) -> bool:
        if _column_name(node) not in self.texts:
            return False
        columns = (
            cells for table in self.tables for name, cells in table.items() if str(name).lower() == _column_name(node)
        )
        return any(cells.notna().any() and _share_of_numbers(cells.dropna()) >= 0.5 for cells in columns)

    def _is_number(self, node: Node) -> bool:
        """Whether an expression is numerical: a number, a column of numbers, or a calculation on numbers."""
        if node["class"] == "CONSTANT":  # DuckDB 2 changed how it writes one
            return (node["literal"]["kind"] if "literal" in node else node["value"]["type"]["id"]) in _NUMBER_TYPES
        if _function_name(node) in (*_ARITHMETIC, *_EXTREMES):  # dates can be added too
            takes_text = _function_name(node) in _ARITHMETIC
            return all(
                (takes_text and _column_name(operand) in self.texts) or self._is_number(operand)
                for operand in _operands(node)
            )
        return _column_name(node) in self.numbers

    def _fill_template(self, template: str, *operands: Node) -> Node:
        """The template with the operands in place of _operand, _operand1 and so on."""
        named = {f"_operand{number or ''}": operand | {"alias": ""} for number, operand in enumerate(operands)}

        def filled(node: Node) -> Node:
            return named.get(_column_name(node) or "") or _with_operands(node, filled)

        if template not in self.templates:
            self.templates[template] = self._parsed(f"SELECT {template}")["statements"][0]["node"]["select_list"][0]
        return filled(self.templates[template]) | {"alias": operands[0]["alias"]}


def _function_name(node: Node) -> str:
    return node["function_name"].lower() if node["class"] == "FUNCTION" else ""


def _has_calculation(node: Node) -> bool:
    """Whether an operand of the node is arithmetic, also inside least() or greatest()."""
    return any(
        _function_name(operand) in _ARITHMETIC or (_function_name(operand) in _EXTREMES and _has_calculation(operand))
        for operand in _operands(node)
    )


def _constant_text(constant: Node) -> str:
    written = constant.get("literal") or constant["value"]  # DuckDB 2 changed how it writes one
    return str(written.get("text", written.get("value")))


def _share_of_numbers(texts: pd.Series) -> float:
    return float(pd.to_numeric(texts.astype(str), errors="coerce").notna().mean()) if len(texts) else 1.0


def _column_name(node: Node) -> str | None:
    return node["column_names"][-1].lower() if node["class"] == "COLUMN_REF" else None


def _is_expression(part: Any) -> bool:
    return isinstance(part, dict) and "class" in part


def _operands(node: Any) -> Iterator[Node]:
    """The expressions directly inside a node, under whichever keys DuckDB keeps them."""
    for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from [part] if _is_expression(part) else _operands(part)


def _with_operands(node: Node, change: Callable[[Node], Node]) -> Node:
    """A copy of the node with `change` applied to each expression directly inside it."""
    return {key: _map_expressions(part, change) for key, part in node.items()}


def _map_expressions(part: Any, change: Callable[[Node], Node]) -> Any:
    """A part of the tree with each of its outermost expressions changed."""
    if isinstance(part, list):
        return [_map_expressions(child, change) for child in part]
    if isinstance(part, dict):
        return change(part) if _is_expression(part) else _with_operands(part, change)
    return part
