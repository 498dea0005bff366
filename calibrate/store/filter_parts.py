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

from calibrate.store import sql
from calibrate.store.conditions import Node
from calibrate.store.sandbox import empty_database

_DEEPEST, _MOST_ANDS = 8, 100
"""A filter with more brackets inside each other, or more conditions, is left whole, since parsing has no time limit."""


@dataclass(frozen=True)
class RangeCondition:
    """A missing end is open, and a strict one is itself outside the range."""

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
    return [_understood(text, spellings) for text in _texts(where)]


def joined(parts: Iterable[Part]) -> str:
    """The filter that asks for all the parts. An empty one asks for nothing."""
    texts = [text for part in parts if (text := _trimmed(str(part)))]
    return texts[0] if len(texts) == 1 else " AND ".join(map(_enclosed, texts))


def with_part(parts: Sequence[Part], new: RangeCondition | OneOf) -> list[Part]:
    """The new condition takes the place of those like it on its column, so that a range can be widened."""
    is_like = [isinstance(part, type(new)) and getattr(part, "column", None) == new.column for part in parts]
    others = [part for part, like in zip(parts, is_like, strict=True) if not like]
    place = is_like.index(True) if any(is_like) else len(others)
    return [*others[:place], new, *others[place:]]


def _trimmed(text: str) -> str:
    return text.strip().rstrip("; \n")


@lru_cache(maxsize=256)
def _texts(where: str) -> tuple[str, ...]:
    """An AND ends a condition if what stands before it is whole, which it is not inside brackets, BETWEEN or CASE."""
    where = _trimmed(where)
    whole = _tree(where)
    if not whole or whole["type"] != "CONJUNCTION_AND":
        return (where,) if where else ()
    texts, start = [], 0
    for token in sql.written_tokens(where):
        if token[0].lower() == "and" and _tree(text := where[start : token.start()].strip()):
            texts.append(text)
            start = token.end()
    texts.append(where[start:].strip())
    return tuple(texts) if _tree(" AND ".join(f"({text}\n)" for text in texts)) == whole else (where,)


def _enclosed(text: str) -> str:
    """A condition that AND can follow without a change in its meaning."""
    tree, meant = _tree(text), _tree(f"({text}\n) AND true")
    for candidate in (text, f"({text})"):
        if tree and _tree(f"{candidate} AND true") == meant:
            return candidate
    # Only a comment at its end is left to spoil it, and DuckDB writes it again without that.
    return _written_again(f"SELECT ({text}\n)").removeprefix("SELECT ") if tree else f"({text})"


def _understood(text: str, spellings: dict[str, str]) -> Part:
    match _tree(text):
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
    """Their values, if all are plain ones. DuckDB reads them, since its versions write them differently."""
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
def _tree(text: str) -> Node | None:
    """The syntax tree of one expression, without the places of its words. None if the text is anything else."""
    words = [token[0].lower() for token in sql.written_tokens(text)]
    depths = list(accumulate((word in ("(", "[", "case")) - (word in (")", "]", "end")) for word in words))
    if not words or max(depths) > _DEEPEST or min(depths) < 0 or words.count("and") > _MOST_ANDS:
        return None
    with suppress(duckdb.Error, RecursionError, UnicodeError):
        parsed = json.loads(_call("json_serialize_sql", f"SELECT ({text}\n)"), object_hook=_without_places)
        if not parsed["error"] and len(parsed["statements"]) == 1:
            return parsed["statements"][0]["node"]["select_list"][0]
    return None


def _without_places(node: Node) -> Node:
    return {key: 0 if key.startswith("query_location") else value for key, value in node.items()}


def _written_again(statement: str) -> str:
    return _call("json_deserialize_sql", _call("json_serialize_sql", statement))


def _call(function: str, text: str) -> str:
    with empty_database() as connection:
        return str(connection.execute(f"SELECT {function}(?)", [text]).fetchall()[0][0])
