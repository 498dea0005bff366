"""One SELECT on copies of tables in memory, with no way to the store or to any file."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache

import duckdb
import numpy as np
import pandas as pd

from calibrate.arrays import Mask
from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.store.connection import Connection, identifier, in_memory
from calibrate.store.queries.conditions import Conditions

Tables = Mapping[tuple[str, str], pd.DataFrame]
"""Tables by their schema and name."""

_ONE_PIVOT = re.compile(r"(?=[^;]*\bpivot)[(\s]*(pivot|select|with|from)[^;]*", re.IGNORECASE)
_MAX_CELLS = 5_000_000
"""The most cells in the answer to a query, unless the tables themselves hold more."""


def plain_name(name: str) -> str:
    """The spelling of a dataset's name that needs no quotes in SQL."""
    return name.replace("-", "_")


def is_named(name: str, statement: str) -> bool:
    """Whether a statement may use the table of this name."""
    return plain_name(name).lower() in plain_name(statement).lower()


@dataclass(frozen=True)
class Query:
    """A user's SELECT."""

    tables: Tables
    statement: str

    def run(self) -> pd.DataFrame:
        """The answer, with the conditions rewritten by `Conditions`. Too large an answer is refused."""
        with _database_with(self.tables) as connection, _explain_errors(self.tables):
            _check_is_select(connection, self.statement)
            named = [table for (_, name), table in self.tables.items() if is_named(name, self.statement)]
            statement = Conditions(connection, named).rewritten(self.statement)
            answer = connection.execute(statement).df()
            if statement != self.statement:
                with suppress(duckdb.Error):  # a column with no alias is headed by its SQL, as the user wrote it
                    answer.columns = connection.sql(self.statement).limit(0).df().columns
        if answer.size > max(_MAX_CELLS, sum(table.size for table in self.tables.values())):
            raise InputError(
                say("The answer has {count} rows, which is too many to print. Add a LIMIT.", count=len(answer))
            )
        return answer


@dataclass(frozen=True)
class Verdicts:
    """What a condition says of each row."""

    kept: Mask
    undecided: Mask
    """It is neither true nor false, since a cell is blank or a value is no number. Such a row is not kept."""
    infinite: Mask
    """The row is kept only because a value is infinite."""


@dataclass(frozen=True)
class Filter:
    """A user's condition on the rows of one table."""

    table: pd.DataFrame
    where: str
    only_compares: bool = False
    """Whether the condition calls no function. It then leaves no state behind, so it can use the shared database."""

    def run(self) -> Verdicts:
        """Judge each row. A second pass takes infinity as blank, to find the rows that pass only through it."""
        try:
            # Alone, a stray last word would be read as an alias; in brackets, a stray bracket could end them early.
            duckdb.SQLExpression(self.where)
            condition = duckdb.SQLExpression(f"(\n{self.where.rstrip().rstrip(';')}\n)")
        except duckdb.Error as error:
            raise _sql_error(error, []) from error
        table = self.table.assign(_position=np.arange(len(self.table)))
        # The condition is written out again from its parsed form, so nothing can stand beside it.
        tables, statement = {("main", "specimens"): table}, f"SELECT _position, ({condition}) AS _meets FROM specimens"
        opening = empty_database() if self.only_compares else _database_with(tables)
        with opening as connection, _explain_errors(tables):
            if self.only_compares:
                connection.register("specimens", table)
            _check_is_select(connection, statement)
            usual, finite = (
                Conditions(connection, [table], finite=finite).rewritten(statement, ("select_list",))
                for finite in (False, True)
            )
            meets = self._meets(connection, usual)
            kept = meets.fillna(False).to_numpy(bool)
            without_infinity = meets if finite == usual else self._meets(connection, finite)
        return Verdicts(kept, meets.isna().to_numpy(), kept & without_infinity.isna().to_numpy())

    def _meets(self, connection: Connection, statement: str) -> pd.Series:
        """The condition's value (true, false or missing) for each row, in the order of the table."""
        answer = connection.execute(statement).df()
        if answer.shape != (len(self.table), 2) or answer["_meets"].dtype.kind != "b":
            raise InputError(
                say("The filter '{where}' is not a condition. Write one such as fc_mpa < 60.", where=self.where)
            )
        return answer.sort_values("_position")["_meets"]


def too_much_memory() -> InputError:
    return InputError(say("The SQL needs too much memory and was stopped. Make it simpler."))


@contextmanager
def _database_with(tables: Tables) -> Iterator[Connection]:
    """A sealed database with a view of each table, under its name and under the same with _ for -."""
    with in_memory() as connection:
        connection.execute("CREATE SCHEMA meta")
        for number, ((schema, name), table) in enumerate(tables.items()):
            connection.register(f"_table{number}", table)
            for spelling in {name, plain_name(name)}:
                view = f"memory.{schema}.{identifier(spelling)}"
                connection.execute(f"CREATE VIEW IF NOT EXISTS {view} AS FROM _table{number}")
        yield _sealed(connection)


def empty_database() -> Connection:
    """A connection that opens at once, for SQL that leaves nothing behind."""
    return _lasting_database(os.getpid()).cursor()


@cache
def _lasting_database(process: int) -> Connection:
    """An empty, sealed database, kept because starting one takes longer than a filter. A forked process has its own."""
    return _sealed(in_memory().execute("SET threads = 1"))


def _sealed(connection: Connection) -> Connection:
    """The connection, barred from files and the network, with its settings locked so that SQL cannot undo that."""
    return connection.execute(
        "SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem';SET lock_configuration = true"
    )


def _check_is_select(connection: Connection, statement: str) -> None:
    statements = connection.extract_statements(statement)
    if len(statements) == 1 and statements[0].type == duckdb.StatementType.SELECT:
        return
    # DuckDB finds the columns of such a PIVOT by a statement of its own, which creates a type.
    if _ONE_PIVOT.fullmatch(statement.strip().rstrip(";")):
        raise InputError(
            say("A PIVOT must list the values that become its columns, as in ON failure_mode IN ('shear', 'flexure').")
        )
    raise InputError(say("A query is one SELECT statement. It cannot change the store or write files."))


@contextmanager
def _explain_errors(tables: Tables) -> Iterator[None]:
    try:
        yield
    except duckdb.PermissionException as error:
        raise InputError(say("A filter or query cannot read or write files.")) from error
    except (duckdb.OutOfMemoryException, MemoryError) as error:
        raise too_much_memory() from error
    except duckdb.Error as error:
        names = [str(word) for (_, name), table in tables.items() for word in (plain_name(name), *table.columns)]
        raise _sql_error(error, names) from error


def _sql_error(error: duckdb.Error, names: list[str]) -> InputError:
    """DuckDB's error with a hint. For an unknown name, the hint is the nearest of the tables and columns `names`."""
    detail = str(error).splitlines()[0].partition("Error: ")[2] or str(error)
    hint = say(
        "Join conditions with AND or OR. Text goes in single quotes, as in series = 'Ang', and a name with spaces or "
        "- in double quotes."
    )
    if "not found" in detail and detail.count('"') >= 2:
        hint = suggestion(detail.split('"')[1], (name for name in names if not name.startswith("_"))) or hint
    return InputError(say("The SQL cannot be run: {detail}. {hint}", detail=detail.rstrip(".!"), hint=hint))
