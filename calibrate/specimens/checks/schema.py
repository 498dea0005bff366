"""The pandera schemas of the kinds of specimen, and the check that every table passes through."""

import math
import threading
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrorReason, SchemaErrors

from calibrate.arrays import Mask
from calibrate.errors import InputError
from calibrate.kinds.core.column import Column
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS, cached_for_kinds, get_kind, known_columns, recognise
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base import cells
from calibrate.reader.base.purpose import ANY_USE, Purpose
from calibrate.reader.base.refusal import Refusal
from calibrate.reader.headers.header import parse_cell
from calibrate.specimens.checks.naming import name_rows
from calibrate.specimens.checks.noise import column_without_noise, without_noise
from calibrate.specimens.checks.ranges import possible, refuse_range
from calibrate.specimens.checks.relations import refuse_relations, table_warnings
from calibrate.specimens.checks.table_check import TableCheck
from calibrate.statements import Statement

# Older releases of pandera share their settings between threads.
_PANDERA_LOCK = threading.Lock()
_GIVEN_BY = {
    "axial_kn": ("axial_kn", "axial_ratio", "axial_stress_mpa"),
    "rho_web": ("rho_web", "web_area_mm2", "web_stress_mpa"),
}


@dataclass(frozen=True)
class ValidTable:
    """A table that has no faults, in its stored types."""

    table: pd.DataFrame
    kind: str
    warnings: tuple[Statement, ...]
    overlooked: tuple[str, ...] = ()
    """Inputs that count as zero, although another column seems to hold them."""


def check(table: pd.DataFrame, *, purpose: Purpose = ANY_USE, lacking: Collection[str] = ()) -> ValidTable:
    """Parses a copy of a table and checks it, or raises `FaultsError` with every fault.

    `lacking` are columns that it need not give, although its kind requires them.
    """
    checked = examine(table, None, purpose, lacking, ())
    overlooked = _overlooked_inputs(checked.table, get_kind(checked.kind))
    doubts = (Statement("column-overlooked", column=column, header=short_text(name)) for column, name in overlooked)
    columns = tuple(dict.fromkeys(column for column, _ in overlooked))
    return replace(checked, warnings=(*doubts, *checked.warnings), overlooked=columns)


def examine(
    table: pd.DataFrame,
    rows: Sequence[int] | np.ndarray | None,
    purpose: Purpose,
    lacking: Collection[str],
    refusals: Sequence[Refusal],
) -> ValidTable:
    """The work of `check`, for a table whose `rows` have these numbers in a file.

    `refusals` are faults that the reader has found. They are recorded first, since a cell keeps its first fault.
    """
    table = table.set_axis(_column_names(table.columns), axis="columns").reset_index(drop=True)
    if not len(table):
        raise InputError(say("The table has no specimens. Give one specimen a row, below the headers."))
    kind = recognise(table.columns)
    numbers = np.arange(1, len(table) + 1) if rows is None else np.asarray(rows)
    parsed, unread = _parse_table(table, known_columns(kind))
    parsed, renamed = name_rows(parsed, numbers)
    under_check = TableCheck(parsed, kind, numbers, is_design=purpose.is_design)
    optional = {*purpose.unused(kind), *(set(lacking) - set(kind.zero_inputs))}
    for refusal in refusals:
        under_check.refuse(refusal.where, refusal.column, refusal.cause)
    for name, where in unread.items():
        cause = say("It is not a finite number. Keep one number in the cell, and put remarks in a note column.")
        under_check.refuse(where, name, cause, table[name])
    required = tuple(name for name in kind.required if name not in optional)
    _refuse_cells(under_check, schema(kind.name, purpose.design_columns or required))
    under_check.optional = optional
    with np.errstate(all="ignore"):
        refuse_relations(under_check)
        under_check.raise_faults()
        warnings = (*renamed, *table_warnings(under_check))
    # A blank column says that the table was accepted without it.
    absent = [] if purpose.is_design else [*kind.required, *sorted(under_check.excused)]
    return ValidTable(parsed.assign(**{name: np.nan for name in absent if name not in parsed}), kind.name, warnings)


@cached_for_kinds
def schema(kind: str, required: tuple[str, ...]) -> pa.DataFrameSchema:
    """What each cell of a parsed table may hold. Columns of related kinds are optional, and checked alike."""
    columns = {
        name: pa.Column(
            float if column.numeric else None,
            _cell_checks(column),
            required=name in required,
            nullable=name not in required,
        )
        for name, column in known_columns(get_kind(kind)).items()
    }
    return pa.DataFrameSchema(columns, name=kind)


def _cell_checks(column: Column) -> list[pa.Check]:
    if column.numeric:
        return [pa.Check(partial(possible, column), name="possible", ignore_na=False)]
    return [pa.Check.isin(column.choices)] if column.choices else []


def _column_names(labels: pd.Index) -> list[str]:
    """Column names as text. A known name in another letter case is that name, so `Axial_kN` is not lost."""
    names = [str(label).strip() for label in labels]
    if "" in names:
        raise InputError(say("Column {number} has no name. Give it one.", number=names.index("") + 1))
    counts = Counter(name.lower() for name in names)
    if repeated := [name for name in names if counts[name.lower()] > 1]:
        raise InputError(
            say(
                "Column names must differ in more than letter case. Rename some of {names}.", names=short_list(repeated)
            )
        )
    known = known_columns(recognise(name.lower() for name in names))
    return [name.lower() if name.lower() in known else name for name in names]


def _overlooked_inputs(table: pd.DataFrame, kind: Kind) -> list[tuple[str, str]]:
    """Each absent input with a column that seems to hold it, by its symbol or as a misspelling.

    A DataFrame is not converted as a file is, so `pw` or `axial_tf` in one would be passed over.
    """
    inputs = {
        column: _GIVEN_BY.get("rho_web" if column == kind.web_column else column, ()) for column in kind.zero_inputs
    }

    def seems_to_be(name: str, column: str) -> bool:
        misspelt = get_close_matches(name.lower(), [column], cutoff=0.75) or (
            "axial" in column and "axial" in name.lower()
        )
        return bool(misspelt) or any(sense.target in inputs[column] for sense in parse_cell(name).senses)

    extras = [name for name in table if name not in known_columns(kind)]
    return [
        (column, name)
        for column in inputs
        if not {column, *inputs[column][1:]} & set(known_columns(kind)) & set(table)
        for name in extras
        if seems_to_be(name, column)
    ]


def _parse_table(table: pd.DataFrame, known: Mapping[str, Column]) -> tuple[pd.DataFrame, dict[str, Mask]]:
    """The table in its stored types, and the cells of each numeric column that hold no number."""
    columns, unread = {}, {}
    for name, written in table.items():
        given = column_without_noise(written, known)
        if name not in known:
            columns[name] = cells.as_extra(given)
        elif known[name].numeric:
            columns[name], unread[name] = cells.as_numbers(given, 0 if known[name].zero_if_none else math.nan)
            if given.dtype.kind != "f":
                columns[name] = without_noise(columns[name])
        else:
            columns[name] = _parse_text(known[name], given)
    modes, default = columns.get("failure_mode"), COLUMNS["failure_mode"].default
    columns["failure_mode"] = default if modes is None else modes.fillna(default)
    return pd.DataFrame(columns, copy=False), unread


def _parse_text(column: Column, given: pd.Series) -> pd.Series:
    strings = cells.as_strings(given)
    if column.choices:
        distinct = strings.dictionary_encode()
        choices = pd.Series([parse_choice(column, text) for text in distinct.dictionary.to_pylist()], dtype=object)
        strings = cells.as_strings(choices).take(distinct.indices)
    return cells.as_series(strings)


def parse_choice(column: Column, text: str) -> str | None:
    """The choice that a text names, in any letter case, and with blanks or underscores for its hyphens."""
    typed = cells.plain(text).lower()
    for choice in column.choices:
        if choice.lower().replace("_", "-") == "-".join(typed.replace("_", " ").replace("–", " ").split()):
            return choice
    return None if typed in cells.NOT_KNOWN or cells.NONE.fullmatch(typed) else text


def _refuse_cells(under_check: TableCheck, rules: pa.DataFrameSchema) -> None:
    """Validate with pandera, and record each failure as a fault in words that a user can act on."""
    try:
        # Environment variables can switch pandera off for a user's other work, and must not reach this check.
        with _PANDERA_LOCK, config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            rules.validate(under_check.cells, lazy=True, inplace=True)
    except SchemaErrors as failures:
        known = known_columns(under_check.kind)
        for error in failures.schema_errors:
            if error.reason_code == SchemaErrorReason.COLUMN_NOT_IN_DATAFRAME:
                cause = say("This column is required. Add it, or name the one that holds it with {option_map}.")
                under_check.refuse_column(str(error.failure_cases), cause)
                continue
            name, where = error.schema.name, np.zeros(len(under_check.cells), dtype=bool)
            where[error.failure_cases["index"].to_numpy(dtype=int)] = True
            if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
                under_check.refuse(where, name, say("A value is required here."))
            elif known[name].numeric:
                refuse_range(under_check, known[name], where)
            else:
                under_check.refuse(where, name, say("Choose from {names}.", names=", ".join(known[name].choices)))
