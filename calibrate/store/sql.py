"""Users' SQL. It runs on copies in memory, with no way to the store or to any file."""

import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Self

import duckdb
import numpy as np
import pandas as pd

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.specimens.columns import COLUMNS
from calibrate.store.connection import identifier, in_memory

_FILTER_SECONDS = 20


def plain_name(name: str) -> str:
    """The spelling of a dataset's name that needs no quotes in SQL."""
    return name.replace("-", "_")


class Sandbox:
    """A database in memory that is sealed before it runs a statement."""

    def __enter__(self) -> Self:
        self._connection = in_memory()
        self._connection.execute("CREATE SCHEMA meta")
        self._names: list[str] = []
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def add(self, name: str, table: pd.DataFrame, schema: str = "main") -> None:
        """Offer a table under its name, and under the same with _ for -."""
        source = f"_table{len(self._names)}"
        self._connection.register(source, table)
        self._names += [plain_name(name), *map(str, table.columns)]
        for spelling in {name, plain_name(name)}:
            self._connection.execute(f"CREATE VIEW memory.{schema}.{identifier(spelling)} AS FROM {source}")

    def select(self, statement: str) -> pd.DataFrame:
        self._connection.execute(
            "SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem';"
            "SET memory_limit = '2GB'; SET lock_configuration = true"
        )
        try:
            statements = self._connection.extract_statements(statement)
            if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
                raise InputError(say("A query is one SELECT statement. It cannot change the store or write files."))
            return self._connection.execute(statement).df()
        except duckdb.PermissionException as error:
            raise InputError(say("A filter or query cannot read or write files.")) from error
        except duckdb.InterruptException as error:
            raise InputError(say("The filter ran for too long and was stopped. Make it simpler.")) from error
        except duckdb.Error as error:
            raise _not_understood(error, self._names) from error

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        timer = threading.Timer(seconds, self._connection.interrupt)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def matching(table: pd.DataFrame, where: str) -> np.ndarray:
    """Which rows meet a SQL condition. A row for which it is NULL does not."""
    try:
        condition = duckdb.SQLExpression(where)
    except duckdb.Error as error:
        raise _not_understood(error, []) from error
    with Sandbox() as sandbox, sandbox.time_limit(_FILTER_SECONDS):
        sandbox.add("specimens", table.assign(_position=np.arange(len(table))))
        # The condition is written out again from its parsed form, so nothing can stand beside it.
        answer = sandbox.select(f"SELECT _position, ({condition}) AS _meets FROM specimens")
    if answer.shape != (len(table), 2) or answer["_meets"].dtype.kind != "b":
        raise InputError(say("The filter '{where}' is not a condition. Write one such as fc_mpa < 60.", where=where))
    return answer.sort_values("_position")["_meets"].fillna(False).to_numpy(bool)


def _not_understood(error: duckdb.Error, names: list[str]) -> InputError:
    detail = str(error).splitlines()[0].partition("Error: ")[2] or str(error)
    hint = say("Text goes in single quotes, as in series = 'Ang', and a name with spaces or - in double quotes.")
    if "not found" in detail and detail.count('"') >= 2:
        hint = suggestion(detail.split('"')[1], (name for name in names if not name.startswith("_"))) or hint
    return InputError(say("The SQL cannot be run: {detail}. {hint}", detail=detail.rstrip(".!"), hint=hint))


def literal(value: object) -> str:
    """A value as SQL."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return repr(np.asarray(value).item()).removesuffix(".0")


def column_name(name: str) -> str:
    """A column as SQL, quoted unless it plainly needs no quotes."""
    return name if name in COLUMNS else identifier(name)


def between(column: str, low: float, high: float) -> str:
    return f"{column_name(column)} BETWEEN {literal(low)} AND {literal(high)}"


def one_of(column: str, values: Sequence[object]) -> str:
    return f"{column_name(column)} IN ({', '.join(map(literal, values))})"


def both(first: str, second: str) -> str:
    """Two conditions at once. The first may be empty."""
    if not first.strip():
        return second
    return f"({first}) AND {second}" if re.search(r"\bor\b", first, re.IGNORECASE) else f"{first} AND {second}"


def select_all(dataset: str, where: str) -> str:
    name = plain_name(dataset)
    plain = re.fullmatch(r"[a-z]\w*_\w+", name)  # two words joined are no keyword
    return f"SELECT * FROM {name if plain else identifier(name)}" + (f" WHERE {where}" if where.strip() else "")
