"""A filter as the conditions that AND joins, so that each can be shown, changed or removed.

The filter's SQL stays the only record. DuckDB's parser says where a condition ends and what it asks, and a condition
that is not changed keeps its text.
"""

import json
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate
from typing import Any

import duckdb

from calibrate.store.queries import sql
from calibrate.store.queries.conditions import Node
from calibrate.store.queries.sandbox import empty_database

_MAX_DEPTH, _MAX_ANDS = 8, 100
"""A filter with more brackets inside each other, or more conditions, is left whole, since parsing has no time limit."""


@dataclass(frozen=True)
class RangeCondition:
    """A range of one column. An end that is None sets no limit. A strict range does not include its ends."""

    column: str
    low: float | None
    high: float | None
    is_strict: bool = False
    written: str = field(default="", compare=False)

    def __str__(self) -> str:
        if self.written or (self.low is None and self.high is None):
            return self.written
        if self.low is not None and self.high is not None and not self.is_strict:
            return sql.between(self.column, self.low, self.high)
        name, equal = sql.column_name(self.column), "" if self.is_strict else "="
        ends = ((">", self.low), ("<", self.high))
        return " AND ".join(f"{name} {sign}{equal} {sql.literal(end)}" for sign, end in ends if end is not None)


@dataclass(frozen=True)
class OneOf:
    """A condition that a column has one of these values. `written` is its original SQL, if it was parsed."""

    column: str
    values: tuple[Any, ...]
    written: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.written or (sql.one_of(self.column, self.values) if self.values else "")


Part = RangeCondition | OneOf | str
"""Any other condition is its SQL."""


def parts_of(where: str, columns: Iterable[str]) -> list[Part]:
    """The conditions of a filter on a table with these columns. One that cannot be parsed is a single part."""
    spellings = {name.lower(): name for name in columns}
    return [_parse_part(text, spellings) for text in _split_conditions(where)]


def joined(parts: Iterable[Part]) -> str:
    """The filter that joins the parts by AND. Empty parts are skipped, and no parts give an empty filter."""
    texts = [text for part in parts if (text := _trimmed(str(part)))]
    return texts[0] if len(texts) == 1 else " AND ".join(map(_enclosed, texts))


def with_part(parts: Sequence[Part], new: RangeCondition | OneOf) -> list[Part]:
    """The parts with `new` in place of any of its type on the same column, so that a range can be widened."""
    is_like = [isinstance(part, type(new)) and getattr(part, "column", None) == new.column for part in parts]
    others = [part for part, like in zip(parts, is_like, strict=True) if not like]
    place = is_like.index(True) if any(is_like) else len(others)
    return [*others[:place], new, *others[place:]]


def _trimmed(text: str) -> str:
    return text.strip().rstrip("; \n")


@lru_cache(maxsize=256)
def _split_conditions(where: str) -> tuple[str, ...]:
    """Split a filter at each AND that follows a whole condition, so not inside brackets, BETWEEN or CASE."""
    where = _trimmed(where)
    whole = _syntax_tree(where)
    if not whole or whole["type"] != "CONJUNCTION_AND":
        return (where,) if where else ()
    texts, start = [], 0
    for token in sql.written_tokens(where):
        if token[0].lower() == "and" and _syntax_tree(text := where[start : token.start()].strip()):
            texts.append(text)
            start = token.end()
    texts.append(where[start:].strip())
    # The split is trusted only if the pieces, joined again, parse to the same tree.
    return tuple(texts) if _syntax_tree(" AND ".join(f"({text}\n)" for text in texts)) == whole else (where,)


def _enclosed(text: str) -> str:
    """The condition, in brackets if necessary, so that an AND after it does not change its meaning."""
    tree, meant = _syntax_tree(text), _syntax_tree(f"({text}\n) AND true")
    for candidate in (text, f"({text})"):
        if tree and _syntax_tree(f"{candidate} AND true") == meant:
            return candidate
    # The only remaining cause is a comment at its end, which DuckDB drops when it writes the condition again.
    return _normalised_sql(f"SELECT ({text}\n)").removeprefix("SELECT ") if tree else f"({text})"


def _parse_part(text: str, spellings: dict[str, str]) -> Part:
    """A comparison of a column with constants as a range or a `OneOf`. Any other condition stays text.

    `spellings` maps each column's name in lower case to its name in the table.
    """
    match _syntax_tree(text):
        case {"type": "COMPARE_BETWEEN", "input": subject, "lower": lower, "upper": upper}:
            sign, operands = "BETWEEN", [lower, upper]
        case {"type": "COMPARE_IN", "children": [subject, *operands]}:
            sign = "EQUAL"
        case {"class": "COMPARISON", "type": kind, "left": subject, "right": right}:
            sign, operands = kind.removeprefix("COMPARE_"), [right]
        case _:
            return text
    column = spellings.get(".".join(subject.get("column_names", ())).lower())
    if not column or not (values := _constants(operands)):
        return text
    if sign == "EQUAL":
        return OneOf(column, values, text)
    if not all(type(value) in (int, float) and math.isfinite(value) for value in values):
        return text
    first, last, is_strict = float(values[0]), float(values[-1]), sign.endswith("THAN")
    ends = {"BETWEEN": (first, last), "GREATER": (first, None), "LESS": (None, last)}.get(sign.partition("THAN")[0])
    return RangeCondition(column, *ends, is_strict, text) if ends else text


def _constants(nodes: list[Node]) -> tuple[Any, ...]:
    """The values, if all are plain constants. DuckDB reads them, since their syntax tree varies by version."""
    # DuckDB 1 writes true as a cast of 't'.
    if any((node["child"] if node["class"] == "CAST" else node)["class"] != "CONSTANT" for node in nodes):
        return ()
    statement = json.loads(_call("json_serialize_sql", "SELECT 1"))
    statement["statements"][0]["node"]["select_list"] = nodes
    with suppress(duckdb.Error), empty_database() as connection:
        (row,) = connection.execute(_call("json_deserialize_sql", json.dumps(statement))).fetchall()
        values = tuple(float(value) if isinstance(value, Decimal) else value for value in row)
        return values if all(isinstance(value, str | int | float) for value in values) else ()
    return ()


@lru_cache(maxsize=1024)
def _syntax_tree(text: str) -> Node | None:
    """The syntax tree of one expression, or None for any other text. Trees compare equal whatever the spacing."""
    words = [token[0].lower() for token in sql.written_tokens(text)]
    depths = list(accumulate((word in ("(", "[", "case")) - (word in (")", "]", "end")) for word in words))
    if not words or max(depths) > _MAX_DEPTH or min(depths) < 0 or words.count("and") > _MAX_ANDS:
        return None
    with suppress(duckdb.Error, RecursionError, UnicodeError):
        parsed = json.loads(_call("json_serialize_sql", f"SELECT ({text}\n)"), object_hook=_without_locations)
        if not parsed["error"] and len(parsed["statements"]) == 1:
            return parsed["statements"][0]["node"]["select_list"][0]
    return None


def _without_locations(node: Node) -> Node:
    return {key: 0 if key.startswith("query_location") else value for key, value in node.items()}


def _normalised_sql(statement: str) -> str:
    return _call("json_deserialize_sql", _call("json_serialize_sql", statement))


def _call(function: str, text: str) -> str:
    with empty_database() as connection:
        return str(connection.execute(f"SELECT {function}(?)", [text]).fetchall()[0][0])
