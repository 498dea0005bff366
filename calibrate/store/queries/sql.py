"""Users' SQL: running a filter or a query within limits, and writing a condition for them."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.registry import COLUMNS, DERIVED
from calibrate.messages import say
from calibrate.store.connection import identifier
from calibrate.store.queries.sandbox import Filter, Query, Tables, Verdicts, is_named

_FILTER_SECONDS = 20

_TOKEN = re.compile(
    r"""(?P<text>'(?:[^']|'')*')
    | (?P<name>"(?:[^"]|"")*" | [^\W\d]\w*)
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    | (?P<sign>--|/\*|<>|[<>!=]=|\S)""",
    re.VERBOSE,
)
_KEYWORDS = {"and", "or", "not", "in", "between", "is", "null", "true", "false"}
_SIGNS = {"(", ")", ",", "<", ">", "=", "<=", ">=", "==", "<>", "!=", "+", "-", "*", "/"}
_MAX_TOKENS = 500
_MAX_RANGES = 8
"""DuckDB copies what stands before BETWEEN and IN, so nested ones double the work each time."""


def query(tables: Tables, statement: str, seconds: float) -> pd.DataFrame:
    """The answer to one SELECT."""
    from calibrate.store.queries.worker import run_in_subprocess

    for (_, name), table in tables.items():
        if is_named(name, statement):
            _refuse_case_clashes(table, statement)
    return run_in_subprocess(Query(tables, statement), seconds)


def matching(table: pd.DataFrame, where: str) -> np.ndarray:
    """Which rows meet a SQL condition. A row for which it is NULL does not."""
    return verdicts(table, where).kept


def verdicts(table: pd.DataFrame, where: str) -> Verdicts:
    """What a SQL condition says of each row. Any but plain comparisons run under limits of time and memory."""
    _refuse_case_clashes(table, where)
    if _only_compares(table, where):
        return Filter(table, where, only_compares=True).run()
    from calibrate.store.queries.worker import run_in_subprocess

    return run_in_subprocess(Filter(table, where), _FILTER_SECONDS)


def written_tokens(where: str) -> Iterator[re.Match[str]]:
    """The texts, names, numbers and signs of some SQL, each with its place."""
    return _TOKEN.finditer(where)


def written_names(where: str) -> list[str]:
    """The names that some SQL uses, each once, in their order and their letter case, and without quotes."""
    return list(dict.fromkeys(token[0].strip('"') for token in _TOKEN.finditer(where) if token.lastgroup == "name"))


def names_in(where: str) -> set[str]:
    """The names that some SQL uses, in lower case."""
    return {text for kind, text in _tokens(where) if kind == "name"}


def _tokens(where: str) -> Iterator[tuple[str, str]]:
    """Each token's kind and text. A name comes in lower case and without its quotes, and a keyword is its own kind."""
    for token in _TOKEN.finditer(where):
        kind, text = str(token.lastgroup), token[0].lower()
        if kind == "name" and text in _KEYWORDS:
            kind = "keyword"
        yield kind, text[1:-1].replace('""', '"') if kind == "name" and text.startswith('"') else text


def _only_compares(table: pd.DataFrame, where: str) -> bool:
    """Whether a condition is a few comparisons of columns and values, so that its cost is bounded.

    It can then do without the worker process, which takes most of a second to start.
    """
    tokens, columns = list(_tokens(where)), {str(name).lower() for name in table}
    if len(tokens) > _MAX_TOKENS or sum(text in ("between", "in") for _, text in tokens) > _MAX_RANGES:
        return False
    for (kind, text), (next_kind, next_text) in zip(tokens, [*tokens[1:], ("", "")], strict=False):
        is_call_or_prefix = next_text == "(" or next_kind in ("text", "name")
        if kind == "name" and (text not in columns or is_call_or_prefix):
            return False
        if kind == "sign" and text not in _SIGNS:
            return False
    return True


def _refuse_case_clashes(table: pd.DataFrame, sql: str) -> None:
    """Refuse SQL that names Vcr where the table has vcr too. SQL cannot tell them apart; the second is `Vcr #2`."""
    first_spelling = {str(name).lower(): str(name) for name in table}
    written = written_names(sql)
    for renamed in map(str, table):
        header = re.sub(r" #\d+$", "", renamed)
        if header in written and first_spelling.get(header.lower(), header) != header:
            raise InputError(
                say(
                    "SQL ignores letter case, so {header} would mean the column {other}. Write {renamed} for the "
                    "column headed {header}.",
                    header=header,
                    other=first_spelling[header.lower()],
                    renamed=identifier(renamed),
                )
            )


def literal(value: object) -> str:
    """A value as SQL."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return repr(np.asarray(value).item()).removesuffix(".0")


def column_name(name: str) -> str:
    """A column as SQL, quoted unless it plainly needs no quotes."""
    return name if name in COLUMNS or name in DERIVED else identifier(name)


def between(column: str, low: float, high: float) -> str:
    return f"{column_name(column)} BETWEEN {literal(low)} AND {literal(high)}"


def one_of(column: str, values: Sequence[object]) -> str:
    return f"{column_name(column)} IN ({', '.join(map(literal, values))})"


def row_condition(table: pd.DataFrame, row: int) -> str:
    """The condition that finds one row: by its name, and by its series too where the name comes again."""
    name = table.at[row, "specimen"]
    if (table["specimen"] == name).sum() == 1:
        return f"specimen = {literal(name)}"
    series = table.at[row, "series"]
    return f"specimen = {literal(name)} AND series " + ("IS NULL" if pd.isna(series) else f"= {literal(series)}")
