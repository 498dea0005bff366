"""The Python functions that match the commands of `shearcal data`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from calibrate.analysis.frames import attrs_of
from calibrate.analysis.resolve import ModelLike, purpose_of
from calibrate.analysis.selection import Data, filter_warnings, filtered, open_data
from calibrate.curation import datasets
from calibrate.curation.datasets import FileCheck
from calibrate.curation.printed import with_printed_kept
from calibrate.errors import warn_user
from calibrate.reader.base.options import LACKING, ReadOptions, Upload
from calibrate.reader.base.profile import read_profile
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens import export
from calibrate.specimens.dataset import Dataset
from calibrate.store.store import Store, in_store

if TYPE_CHECKING:
    from calibrate.specimens.attempt import Reading


@in_store
def load(
    data: Data,
    *,
    where: str | None = None,
    sheet: str | None = None,
    mapping: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    fill: Mapping[str, float | str | None] | None = None,
    kind: str | None = None,
    test: str | None = None,
    recode: Mapping[str, str] | None = None,
    skip_faulty: bool = False,
    accept: bool = False,
    pages: str | int | None = None,
    join: str | Path | pd.DataFrame | None = None,
    join_pages: str | int | None = None,
    cells: Mapping[str, float | str] | None = None,
    profile: str | Path | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    store: Store | None = None,
) -> pd.DataFrame:
    """A dataset by its name, a file or a DataFrame, in mm, MPa and kN. Doubts come as Python warnings.

    A DataFrame must be in the project's columns, unless an option says how to read it; it is then read as a file is.
    `attrs` carries the dataset's name, credit and default failure modes on to the other functions. Once the
    frame is filtered or changed, they call it "NAME (changed)".

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        sheet: The sheet of a workbook that holds the specimens.
        mapping: What a column holds, by its header, as in {"Qmax": "v_test_kn"}.
        units: The unit of a column, by its header, as in {"Qmax": "tf"}.
        encoding: The encoding of a text file, such as "cp932".
        decimal: The decimal mark, "." or ",".
        fill: A value to assume for a column that the table lacks, by the column. None goes on without it.
        kind: The kind of member. "custom" takes any table.
        test: The header of the test's result.
        recode: The word for a coded failure mode or shape, by its header and code, as in {"Shape:1": "square"}.
        skip_faulty: Leave out the rows that have faults.
        accept: Take the likeliest answer to every doubt. A warning lists the answers.
        pages: The pages of a PDF that hold the table, such as "3-5". "3:2" is the second table on page 3.
        join: A second table, whose columns are added by the specimens' names.
        join_pages: The pages of that table. Without `join`, they are in the same PDF.
        cells: The value to read in place of a cell's, by its specimen and header, as in {"S1:fc": 27.5}.
        profile: A file of answers and headers, as the command line and the dashboard save it.
        models: Ask only for the columns that these models use.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The specimens, one in each row.

    Examples:
        >>> len(calibrate.load("psr-slabs"))
        34
    """
    options = _read_options(sheet, mapping, units, encoding, decimal, fill, kind, test, skip_faulty, profile)
    options |= _further_options(recode, accept, pages, join, join_pages, cells)
    purpose, index = purpose_of(models, needs_tests=False), data.index if isinstance(data, pd.DataFrame) else None
    if isinstance(data, pd.DataFrame) and options != ReadOptions():
        reading = _read(_as_file(data), options, purpose)
        dataset = Dataset("DataFrame", reading.kind, reading.table, warnings=reading.warnings)
        index = data.index.take(reading.rows - 1)  # the reader counts rows from 1, and may skip some
    else:
        dataset = open_data(data, options, None, purpose)
    for warning in (*dataset.warnings, *filter_warnings(dataset, where)):
        warn_user(warning)
    rows = filtered(dataset, where)
    table = rows.reset_index(drop=True) if index is None else rows.set_axis(index.take(rows.index))
    table.attrs = attrs_of(dataset)
    return table


@in_store
def list_datasets(*, store: Store | None = None) -> pd.DataFrame:
    """Every dataset with its credit. `rows` is missing for one that is not downloaded.

    Args:
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A table with one dataset in each row.

    Examples:
        >>> datasets = calibrate.list_datasets()
    """
    return Store().datasets()


@in_store
def fetch(*names: str, folder: str | Path | None = None, store: Store | None = None) -> list[str]:
    """Download public databases into the store.

    Args:
        names: The databases. By default, all of them.
        folder: A folder that holds their files already.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The names of the datasets that were stored.

    Examples:
        >>> calibrate.fetch("punching-slabs", folder="downloads")
        ['punching-slabs']
    """
    from calibrate.store.fetch import fetch

    fetched = fetch(Store(), names, folder=Path(folder) if folder else None)
    fetched.raise_problems()
    return fetched.stored


@in_store
def check_file(
    path: str | Path | pd.DataFrame,
    *,
    sheet: str | None = None,
    mapping: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    fill: Mapping[str, float | str | None] | None = None,
    kind: str | None = None,
    test: str | None = None,
    recode: Mapping[str, str] | None = None,
    skip_faulty: bool = False,
    accept: bool = False,
    pages: str | int | None = None,
    join: str | Path | pd.DataFrame | None = None,
    join_pages: str | int | None = None,
    cells: Mapping[str, float | str] | None = None,
    profile: str | Path | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    printed: Mapping[str, ModelLike] | None = None,
    store: Store | None = None,
) -> FileCheck:
    """Read a file, and say how each column was read and what is doubtful. Nothing is stored.

    Args:
        path: A spreadsheet, a CSV, PDF, Parquet or JSON file, a data package, or a DataFrame.
        sheet: The sheet of a workbook that holds the specimens.
        mapping: What a column holds, by its header, as in {"Qmax": "v_test_kn"}.
        units: The unit of a column, by its header, as in {"Qmax": "tf"}.
        encoding: The encoding of a text file, such as "cp932".
        decimal: The decimal mark, "." or ",".
        fill: A value to assume for a column that the table lacks, by the column. None goes on without it.
        kind: The kind of member. "custom" takes any table.
        test: The header of the test's result.
        recode: The word for a coded failure mode or shape, by its header and code, as in {"Shape:1": "square"}.
        skip_faulty: Leave out the rows that have faults.
        accept: Take the likeliest answer to every doubt. A warning lists the answers.
        pages: The pages of a PDF that hold the table, such as "3-5". "3:2" is the second table on page 3.
        join: A second table, whose columns are added by the specimens' names.
        join_pages: The pages of that table. Without `join`, they are in the same PDF.
        cells: The value to read in place of a cell's, by its specimen and header, as in {"S1:fc": 27.5}.
        profile: A file of answers and headers, as the command line and the dashboard save it.
        models: Ask only for the columns that these models use.
        printed: Check the paper's own calculated strengths: the model for each header, as in {"Qsu": "arakawa-mean"}.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        How each of the `columns` was read, the `specimens` in the stored units, and their `kind`.

    Examples:
        >>> calibrate.export_dataset("psr-slabs", "slabs.csv")
        >>> calibrate.check_file("slabs.csv").kind
        'psr'
    """
    options = _read_options(sheet, mapping, units, encoding, decimal, fill, kind, test, skip_faulty, profile)
    options |= _further_options(recode, accept, pages, join, join_pages, cells)
    file = _as_file(path)
    reading = _read(file, with_printed_kept(options, printed or {}), purpose_of(models, needs_tests=False))
    return datasets.file_check(reading, file.name if isinstance(file, Upload) else str(path), printed)


@in_store
def import_dataset(
    path: str | Path | pd.DataFrame,
    name: str,
    *,
    append: bool = False,
    replace: bool = False,
    keep_changes: bool = False,
    credit: str = "",
    licence: str = "",
    title: str = "",
    reason: str = "",
    sheet: str | None = None,
    mapping: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    fill: Mapping[str, float | str | None] | None = None,
    kind: str | None = None,
    test: str | None = None,
    recode: Mapping[str, str] | None = None,
    skip_faulty: bool = False,
    accept: bool = False,
    pages: str | int | None = None,
    join: str | Path | pd.DataFrame | None = None,
    join_pages: str | int | None = None,
    cells: Mapping[str, float | str] | None = None,
    profile: str | Path | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    printed: Mapping[str, ModelLike] | None = None,
    store: Store | None = None,
) -> FileCheck:
    """Store a file as a dataset, all or nothing. Its doubts come as Python warnings, and are in the result.

    Args:
        path: A spreadsheet, a CSV, PDF, Parquet or JSON file, a data package, or a DataFrame.
        name: The dataset's name: letters, digits, - and _.
        append: Add the rows to a dataset of yours.
        replace: Replace a dataset of yours. A warning names each of your changes that the file lacks.
        keep_changes: With `replace`, make your corrections, added tests and exclusions again in the new table.
        credit: Whom to cite for these tests.
        licence: The terms of their use, best as an SPDX name such as "CC-BY-4.0".
        title: What the dataset holds, in a line.
        reason: Why, for the dataset's history.
        sheet: The sheet of a workbook that holds the specimens.
        mapping: What a column holds, by its header, as in {"Qmax": "v_test_kn"}.
        units: The unit of a column, by its header, as in {"Qmax": "tf"}.
        encoding: The encoding of a text file, such as "cp932".
        decimal: The decimal mark, "." or ",".
        fill: A value to assume for a column that the table lacks, by the column. None goes on without it.
        kind: The kind of member. "custom" takes any table.
        test: The header of the test's result.
        recode: The word for a coded failure mode or shape, by its header and code, as in {"Shape:1": "square"}.
        skip_faulty: Leave out the rows that have faults.
        accept: Take the likeliest answer to every doubt. A warning lists the answers.
        pages: The pages of a PDF that hold the table, such as "3-5". "3:2" is the second table on page 3.
        join: A second table, whose columns are added by the specimens' names.
        join_pages: The pages of that table. Without `join`, they are in the same PDF.
        cells: The value to read in place of a cell's, by its specimen and header, as in {"S1:fc": 27.5}.
        profile: A file of answers and headers, as the command line and the dashboard save it.
        models: Ask only for the columns that these models use.
        printed: Check the paper's own calculated strengths: the model for each header, as in {"Qsu": "arakawa-mean"}.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        How each of the `columns` was read, and the stored `specimens`.

    Examples:
        >>> table = calibrate.load("psr-slabs")
        >>> calibrate.import_dataset(table, "mine").kind
        'psr'
    """
    options = _read_options(sheet, mapping, units, encoding, decimal, fill, kind, test, skip_faulty, profile)
    options |= _further_options(recode, accept, pages, join, join_pages, cells)
    purpose = purpose_of(models, needs_tests=False)
    return datasets.import_file(
        _as_file(path),
        options,
        purpose,
        name,
        append=append,
        replace=replace,
        keep_changes=keep_changes,
        printed=printed,
        credit=credit,
        licence=licence,
        title=title,
        reason=reason,
    )


@in_store
def export_dataset(
    name: str, path: str | Path, *, where: str | None = None, replace: bool = False, store: Store | None = None
) -> None:
    """Write a stored dataset to a file. Doubts that the file cannot carry come as Python warnings.

    Args:
        name: The dataset's name.
        path: A .csv, .xlsx or .parquet file, or a .zip for a data package with the credit, licence and history.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        replace: Overwrite the file if it exists.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        Nothing.

    Examples:
        >>> calibrate.export_dataset("psr-slabs", "slabs.xlsx", where="fc_mpa < 30")
    """
    from calibrate.views.reports.package import package_bytes

    for warning in datasets.export_dataset(name, Path(path), where=where, replace=replace, pack=package_bytes).warnings:
        warn_user(warning)


@in_store
def remove_dataset(name: str, *, reason: str = "", store: Store | None = None) -> None:
    """Take an imported or downloaded dataset out of the store. `undo` brings it back, until `purge`.

    Args:
        name: The dataset's name.
        reason: Why, for its history.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        Nothing.

    Examples:
        >>> _ = calibrate.import_dataset(calibrate.load("psr-slabs"), "mine", replace=True)
        >>> calibrate.remove_dataset("mine")
    """
    Store().remove(name, reason)


@in_store
def query(sql: str, *, seconds: float = 60, store: Store | None = None) -> pd.DataFrame:
    """Run a SELECT on the datasets. It can neither change the store nor reach files.

    Args:
        sql: One SELECT. Write psr-slabs as psr_slabs.
        seconds: Stop the query after this long.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The answer, as a table.

    Examples:
        >>> counts = calibrate.query("SELECT series, count(*) AS n FROM psr_slabs GROUP BY series")
    """
    return Store().query(sql, seconds)


def template(kind: str) -> pd.DataFrame:
    """An empty table with the columns of one kind of member, the required ones first.

    Args:
        kind: A kind of member, such as "rectangular".

    Returns:
        A table with no rows.

    Examples:
        >>> columns = list(calibrate.template("circular"))
    """
    return export.template(kind)


@in_store
def backup(path: str | Path | None = None, *, store: Store | None = None) -> Path:
    """Copy the whole store.

    Args:
        path: A new file. By default it lies beside the store, with the time in its name.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The path of the copy, which is itself a store.

    Examples:
        >>> calibrate.backup("copy.duckdb").name
        'copy.duckdb'
    """
    return datasets.back_up(Path(path) if path else None)


def _read_options(
    sheet: str | None,
    mapping: Mapping[str, str] | None,
    units: Mapping[str, str] | None,
    encoding: str | None,
    decimal: str | None,
    fill: Mapping[str, float | str | None] | None,
    kind: str | None,
    test: str | None,
    skip_faulty: bool,
    profile: str | Path | None,
) -> ReadOptions:
    """The arguments on how to read a file, as one object. They override those in the `profile` file."""
    values = {name: LACKING if value is None else str(value) for name, value in (fill or {}).items()}
    given = ReadOptions(sheet, mapping or {}, units or {}, encoding, decimal, values, kind, test, skip_faulty)
    return read_profile(profile) | given if profile else given


def _further_options(
    recode: Mapping[str, str] | None,
    accept: bool,
    pages: str | int | None,
    join: str | Path | pd.DataFrame | None,
    join_pages: str | int | None,
    cells: Mapping[str, float | str] | None,
) -> ReadOptions:
    second = None if join is None else _as_file(join)
    return ReadOptions(
        recode=recode or {},
        accept=accept,
        pages=None if pages is None else str(pages),
        join=str(second) if isinstance(second, Path) else second,
        join_pages=None if join_pages is None else str(join_pages),
        cells={place: str(value) for place, value in (cells or {}).items()},
    )


def _as_file(table: str | Path | pd.DataFrame) -> Path | Upload:
    """A path, or a DataFrame as a file in memory, so that it goes through the same reader and checks as a file."""
    return Upload("DataFrame", export.as_written(table)) if isinstance(table, pd.DataFrame) else Path(table)


def _read(source: Path | Upload, options: ReadOptions, purpose: Purpose) -> "Reading":
    from calibrate.specimens.reading import read  # pandera is slow to import

    return read(source, options, purpose=purpose)
