"""Rewriting a user's conditions, so that they treat numbers as an engineer expects.

DuckDB ranks NaN above every number, so that 0/0 > 1, and it rounds text to compare it with a whole number, so that
'0.4' = 0. Here a value that is no number is blank, and text that meets a number is read as one. The work is done on
DuckDB's own syntax tree.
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
_ASKING_FOR_NAN = {"isnan", "isinf", "isfinite"}
_CLAUSES = ("where_clause", "having", "qualify", "filter")
_NUMBER_TYPES = {"INTEGER", "BIGINT", "HUGEINT", "DECIMAL", "DOUBLE", "NUMERIC"}
# A list of one names the value only once. CASE would double the work at each level of brackets.
_WITHOUT = "list_filter([_operand], lambda _v: ({test}(TRY_CAST(_v AS DOUBLE))) IS NOT TRUE)[1]"
_AS_NUMBER = "TRY_CAST(_operand AS DOUBLE)"


class Conditions:
    """Rewrites statements on some tables. With `finite`, an infinite value is blank too."""

    def __init__(self, connection: Connection, tables: Iterable[pd.DataFrame], *, finite: bool = False) -> None:
        self.connection = connection
        kinds = [(str(name).lower(), dtype.kind) for table in tables for name, dtype in table.dtypes.items()]
        self.texts = {name for name, kind in kinds if kind not in "fiub"}
        self.numbers = {name for name, kind in kinds if kind in "fiu"} - self.texts
        self.blanking = _WITHOUT.format(test="NOT isfinite" if finite else "isnan")
        self.templates: dict[str, Node] = {}

    def rewritten(self, statement: str, clauses: tuple[str, ...] = _CLAUSES) -> str:
        """A SELECT with the conditions in these clauses rewritten. One that cannot be parsed is left as it is."""
        try:
            tree = self._parsed(statement)
            mended = tree if tree["error"] else self._in_clauses(tree, clauses)
            if mended == tree:
                return statement
            return str(self._call("json_deserialize_sql", json.dumps(mended)))
        except RecursionError:
            raise InputError(say("The SQL is nested too deeply. Make it simpler.")) from None

    def _call(self, function: str, text: str) -> Any:
        return self.connection.execute(f"SELECT {function}(?)", [text]).fetchall()[0][0]

    def _parsed(self, statement: str) -> Any:
        return json.loads(self._call("json_serialize_sql", statement))

    def _in_clauses(self, part: Any, clauses: tuple[str, ...]) -> Any:
        if isinstance(part, list):
            return [self._in_clauses(each, clauses) for each in part]
        if not isinstance(part, dict):
            return part
        return {
            key: _map(each, self._mended) if key in clauses else self._in_clauses(each, clauses)
            for key, each in part.items()
        }

    def _mended(self, node: Node) -> Node:
        if node["class"] == "SUBQUERY":
            return self._in_clauses(node, (*_CLAUSES, "child"))
        if _function(node) in _ASKING_FOR_NAN:
            return _with_operands(node, self._calculated)
        if _function(node) in _ARITHMETIC:
            return self._inside(self.blanking, self._calculated(node))
        if node["type"].startswith("COMPARE_") and any(map(self._is_number, _operands(node))):
            return _with_operands(node, self._compared)
        return _with_operands(node, self._mended)

    def _calculated(self, node: Node) -> Node:
        """NaN passes through arithmetic, so only the end of a calculation needs looking at."""
        if _column(node) in self.texts:
            return self._inside(_AS_NUMBER, node)
        return _with_operands(node, self._calculated) if _function(node) in _ARITHMETIC else self._mended(node)

    def _compared(self, node: Node) -> Node:
        if node["class"] in ("CONSTANT", "STAR") or self._is_number(node):
            return self._mended(node)
        return self._inside(self.blanking, self._inside(_AS_NUMBER, self._mended(node)))

    def _is_number(self, node: Node) -> bool:
        if node["class"] == "CONSTANT":  # DuckDB 2 changed how it writes one
            return (node["literal"]["kind"] if "literal" in node else node["value"]["type"]["id"]) in _NUMBER_TYPES
        if _function(node) in _ARITHMETIC:  # dates can be added too
            return all(_column(each) in self.texts or self._is_number(each) for each in _operands(node))
        return _column(node) in self.numbers

    def _inside(self, template: str, operand: Node) -> Node:
        def filled(node: Node) -> Node:
            return operand | {"alias": ""} if _column(node) == "_operand" else _with_operands(node, filled)

        if template not in self.templates:
            self.templates[template] = self._parsed(f"SELECT {template}")["statements"][0]["node"]["select_list"][0]
        return filled(self.templates[template]) | {"alias": operand["alias"]}


def _function(node: Node) -> str:
    return node["function_name"].lower() if node["class"] == "FUNCTION" else ""


def _column(node: Node) -> str | None:
    return node["column_names"][-1].lower() if node["class"] == "COLUMN_REF" else None


def _is_expression(part: Any) -> bool:
    return isinstance(part, dict) and "class" in part


def _operands(node: Any) -> Iterator[Node]:
    for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from [part] if _is_expression(part) else _operands(part)


def _with_operands(node: Node, change: Callable[[Node], Node]) -> Node:
    return {key: _map(part, change) for key, part in node.items()}


def _map(part: Any, change: Callable[[Node], Node]) -> Any:
    """A part of the tree with each of its outermost expressions changed."""
    if isinstance(part, list):
        return [_map(each, change) for each in part]
    if isinstance(part, dict):
        return change(part) if _is_expression(part) else _with_operands(part, change)
    return part
