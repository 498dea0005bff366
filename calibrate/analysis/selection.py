"""From a name, a file or a DataFrame to the rows that an analysis uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from calibrate.analysis.frames import as_dataset
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.columns import EXCLUSION, FAILURE_MODES
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.kinds.core.released import released_symbols
from calibrate.kinds.core.specimens import Specimens, user_column_key
from calibrate.kinds.core.spellings import SPELLINGS
from calibrate.messages import say, translate
from calibrate.quoting import short_list
from calibrate.reader.base.names import column_named
from calibrate.reader.base.options import STANDARD_INPUT, ReadOptions
from calibrate.reader.base.purpose import ANY_USE, Purpose
from calibrate.specimens.checks import copies
from calibrate.specimens.checks.noise import without_noise
from calibrate.specimens.dataset import Dataset, Kept, is_excluded, own_columns_of
from calibrate.specimens.sources import source_of
from calibrate.statements import Statement
from calibrate.store.queries import sql
from calibrate.store.store import Store

Data: TypeAlias = Dataset | pd.DataFrame | str | Path

_LABEL_COLUMNS = {"specimen", "series", "reference", "note", "failure_mode", "failure_detail", "assumed", EXCLUSION}


def open_data(
    data: Data, options: ReadOptions | None = None, store: Store | None = None, purpose: Purpose = ANY_USE
) -> Dataset:
    """A stored dataset by its name, a file by its path, or a DataFrame in the project's columns, checked."""
    if isinstance(data, Dataset):
        return data
    if isinstance(data, pd.DataFrame):
        return as_dataset(data, purpose, store)
    # Text with no dot or slash is first tried as a stored dataset's name, and only then as a file.
    if isinstance(data, str) and data != STANDARD_INPUT and not any(mark in data for mark in "./\\"):
        try:
            stored = (store or Store()).load(data)
        except InputError:
            if not Path(data).is_file():
                raise
        else:
            if options and (options.fill or options.kind not in (None, stored.kind)):
                raise InputError(
                    say(
                        "{option_fill} and {option_kind} say how to read a file, and {name} is a stored dataset. "
                        "Export it first.",
                        name=data,
                    )
                )
            if options and (options.join or options.join_pages or options.cells):
                message = say(
                    "{option_join} and {option_cell} change a file as it is read, and {name} is a stored dataset.",
                    name=data,
                )
                raise InputError(message)
            return stored
    if not isinstance(data, str | PathLike):
        raise InputError(say("Give a table as a dataset's name, a file's path or a DataFrame."))
    from calibrate.specimens.reading import read

    return read(Path(data), options or ReadOptions(), purpose=purpose).as_dataset(str(data))


def filtered(dataset: Dataset, where: str | None) -> pd.DataFrame:
    """The rows that meet a SQL condition, under their own index."""
    if not where or not where.strip():
        return dataset.table
    rows, warnings = _apply_filter(dataset, where)
    if rows.empty:
        refusal = say("No row of {name} meets the filter {where}. Widen it.", name=dataset.name, where=where)
        raise InputError(" ".join([refusal, *_filter_units(dataset, where), *warnings]))
    return rows


def filter_warnings(dataset: Dataset, where: str | None) -> list[Statement]:
    """Warnings about the rows for which a filter gives no answer, and those that it keeps for an infinite value."""
    return _apply_filter(dataset, where)[1] if where and where.strip() else []


def filterable(dataset: Dataset, where: str | None = None) -> pd.DataFrame:
    """The table with the derived ratios and the symbols that a filter names, or with every derived ratio.

    A column of the same name comes first, in any letter case, since SQL does not tell them apart.
    """
    table, kind = dataset.table, get_kind(dataset.kind)
    taken, named = {str(name).lower() for name in table}, set(kind.derived) if where is None else sql.names_in(where)
    added = {name: ratio for name, ratio in kind.derived.items() if name not in taken and name in named}
    written = sql.written_names(where or "")
    for name in sorted(written):
        if name.lower() not in taken and (symbol := symbol_named(name, table, kind)):
            # D is the overall depth to many engineers, so it must not pass for d.
            for other in (other for other in written if other != name and other.lower() == name.lower()):
                raise InputError(say("SQL ignores letter case, so {other} would mean {name}.", other=other, name=name))
            added[name] = kind.symbols[symbol]
    if not added:
        return table
    s = as_specimens(table, kind)
    return table.assign(**{name: without_noise(quantity.of(s)) for name, quantity in added.items()})


def _filter_units(dataset: Dataset, where: str | None) -> list[str]:
    """A sentence with the units of the symbols in a filter, which need not be those of the user's file."""
    kind, taken = get_kind(dataset.kind), {str(name).lower() for name in dataset.table}
    written = sql.written_names(where or "")
    symbols = {name: symbol_named(name, dataset.table, kind) for name in written if name.lower() not in taken}
    units = [f"{name} ({unit})" for name, symbol in symbols.items() if symbol and (unit := kind.symbols[symbol].unit)]
    return [say("The filter reads {symbols}.", symbols=", ".join(units))] if units else []


def symbol_named(name: str, table: pd.DataFrame, kind: Kind) -> str | None:
    """The symbol of the kind that a name spells. As in a formula, a user's column of that name hides it."""
    symbol = SPELLINGS.get(name, name)
    is_hidden = name in table or (column_named(name, table) in table and name not in released_symbols(kind.name))
    return symbol if symbol in kind.symbols and not is_hidden else None


def _apply_filter(dataset: Dataset, where: str) -> Kept:
    """The rows that meet the filter, and its warnings. The latest answer is cached, as it is asked for repeatedly."""
    if (kept := dataset.last_filter.get(where)) is None:
        table, verdicts = dataset.table, sql.verdicts(filterable(dataset, where), where)
        warnings = [
            Statement(code, count=int(rows.sum()), names=short_list(table["specimen"][rows].tolist(), 3))
            for code, rows in (("filter-undecided", verdicts.undecided), ("filter-infinite", verdicts.infinite))
            if rows.any()
        ]
        dataset.last_filter.clear()
        dataset.last_filter[where] = kept = table[verdicts.kept], warnings
    return kept


def as_specimens(table: pd.DataFrame, kind: Kind | str) -> Specimens:
    """A checked table as the arrays that models take. The user's own columns get keys no built-in model reads."""
    own_columns = own_columns_of(table)
    columns = {
        user_column_key(name) if name in own_columns else name: values.to_numpy(float, na_value=np.nan)
        if values.dtype.kind in "fiub"
        else np.where(values.array.isna(), "", values.to_numpy(object))
        for name, values in table.items()
        if name not in _LABEL_COLUMNS or name in own_columns
    }
    # With no input columns at all, a blank one still gives the number of specimens.
    return Specimens(columns or {"fc_mpa": np.full(len(table), np.nan)}, kind)


def check_column(table: pd.DataFrame, column: str, *, numeric: bool = False) -> None:
    if numeric and column in table and table[column].dtype.kind not in "fiu":
        raise InputError(say("The column '{column}' does not hold numbers. Choose one that does.", column=column))
    if column not in table:
        raise InputError(say("There is no column '{column}'. {hint}", column=column, hint=suggestion(column, table)))


@dataclass(frozen=True)
class Tests:
    """The rows that count as tests. `account` is a sentence that says how many rows were left out, and why."""

    table: pd.DataFrame
    modes: tuple[str, ...]
    account: str
    warnings: tuple[Statement, ...]
    """Doubts about the file, and about rows that count as tests only by default."""
    excluded: int
    """How many tests were left out because they are excluded."""


def select_tests(dataset: Dataset, where: str | None = None, modes: Sequence[str] | None = None) -> Tests:
    """The rows that meet the filter, have a test value, and failed in one of `modes`.

    A member that yielded first gives only a lower bound on its shear strength, so it is left out by default.
    """
    chosen = parse_modes(modes) or dataset.default_modes
    rows = filtered(dataset, where)
    column = get_kind(dataset.kind).test_column
    tested = rows[rows[column].notna()] if column in rows else rows[:0]
    if tested.empty:
        raise InputError(
            say(
                "These rows of {name} have no test values ({column}). Use {option_predict} for them.",
                name=dataset.name,
                column=column,
            )
        )
    wanted = tested["failure_mode"].isin(chosen)
    others = tested.loc[~wanted, "failure_mode"].value_counts()
    reasons = [say("{count} by the filter", count=len(dataset.table) - len(rows))] if rows is not dataset.table else []
    reasons += [say("{count} with no test value", count=len(rows) - len(tested))] if len(tested) < len(rows) else []
    reasons += [
        say("{count} with failure mode {mode}", count=count, mode=translate(mode)) for mode, count in others.items()
    ]
    counted, excluded = drop_excluded(dataset, tested[wanted])
    reasons += [say("{count} excluded", count=excluded)] if excluded else []
    if not wanted.any():
        raise InputError(
            say(
                "No test is left in {name}. Left out: {reasons}. Choose other failure modes with {option_modes}.",
                name=dataset.name,
                reasons=", ".join(reasons),
            )
        )
    account = say(
        "Using {used} of the {total} rows of {name}. Left out: {reasons}.",
        used=len(counted),
        total=len(dataset.table),
        name=dataset.name,
        reasons=", ".join(reasons) or say("none"),
    )
    account = " ".join([account, *_filter_units(dataset, where)])
    if included := int(is_excluded(counted).sum()):
        account += " " + say("Excluded tests that are included here: {count}.", count=included)
    warnings = _dataset_warnings(dataset, counted)
    doubts = [] if modes else _unknown_mode_warnings(dataset.table, counted)
    return Tests(counted, chosen, account, (*warnings, *filter_warnings(dataset, where), *doubts), excluded)


def _dataset_warnings(dataset: Dataset, counted: pd.DataFrame) -> list[Statement]:
    """The dataset's warnings, with those about duplicated tests made afresh for the rows that count."""
    others = copies.without_copy_warnings(dataset.warnings)
    # A public dataset (one with a source) describes its duplicates in its own notes.
    may_have_copies = len(others) < len(dataset.warnings) or (dataset.with_excluded and not source_of(dataset))
    return others + (copies.copy_warnings(dataset.table, dataset.kind, counted.index) if may_have_copies else [])


def including_excluded(dataset: Dataset, with_excluded: bool = True) -> Dataset:
    """The dataset, set to count the tests that the user has marked as excluded if `with_excluded` is true."""
    return replace(dataset, with_excluded=True) if with_excluded else dataset


def drop_excluded(dataset: Dataset, rows: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Those of the rows that enter a statistic, and how many do not because they are excluded."""
    excluded = is_excluded(rows)
    if dataset.with_excluded or not excluded.any():
        return rows, 0
    if excluded.all():
        raise InputError(say("All these tests of {name} are excluded. Use {option_with_excluded}.", name=dataset.name))
    return rows[~excluded], int(excluded.sum())


def unit_notes(dataset: Dataset) -> list[str]:
    """The unit of a table that is not in kN."""
    kind = get_kind(dataset.kind)
    units = dataset.table[kind.marker].iloc[:1] if kind.is_free_form else ()
    return [say("Test and calc are both in: {unit}.", unit=unit) for unit in units]


def _unknown_mode_warnings(table: pd.DataFrame, tests: pd.DataFrame) -> list[Statement]:
    """Warnings about tests whose failure mode is unknown.

    A table with no modes is taken to hold shear tests. If it gives some modes, the other members may have yielded
    first.
    """
    count = int((tests["failure_mode"] == "unknown").sum())
    if not count:
        return []
    if (table["failure_mode"] == "unknown").all():
        # Members that are mostly under compression are columns, whose bars often yield before they fail in shear.
        are_columns = "axial_kn" in tests and (tests["axial_kn"] > 0).mean() > 0.5
        return [Statement("columns-without-modes")] if are_columns else []
    return [Statement("unknown-modes", count=count, total=len(tests))]


def parse_modes(modes: Sequence[str] | None) -> tuple[str, ...]:
    """The failure modes in a list or in comma-separated text, with "all" expanded. Empty means the default."""
    named = [part.strip().lower() for mode in as_list(modes) for part in mode.split(",")]
    for mode in named:
        if mode not in (*FAILURE_MODES, "all"):
            hint = suggestion(mode, (*FAILURE_MODES, "all"))
            raise InputError(say("There is no failure mode '{mode}'. {hint}", mode=mode, hint=hint))
    return FAILURE_MODES if "all" in named else tuple(dict.fromkeys(named))


def as_list(names: Sequence[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    return [names] if isinstance(names, str) else list(names or [])


def lower_bound_warnings(table: pd.DataFrame) -> list[Statement]:
    """A warning if members that yielded first are being treated as shear tests."""
    count = int(table["failure_mode"].isin(("flexure", "flexure-shear")).sum())
    if not count:
        return []
    return [Statement("lower-bounds", count=count)]
