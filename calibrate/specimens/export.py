"""Tables as CSV, xlsx and Parquet, written so that text stays text and reading them back changes nothing."""

import io
import math

import pandas as pd
import pyarrow as pa

from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import COLUMNS, get_kind, holds_specimens, known_columns, recognise
from calibrate.messages import say
from calibrate.reader.base.cells import as_series, cell_text
from calibrate.reader.base.escapes import MARK, all_values, escaped, marked_dittos
from calibrate.reader.base.targets import has_own_symbols
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.lexicon import evidence
from calibrate.reader.headers.vocabulary import targets_in_kind
from calibrate.specimens.dataset import SOURCE_FILE, SOURCE_PAGE

SUFFIXES = (".csv", ".xlsx", ".parquet")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_575, 16_384, 32_767


def csv_text(table: pd.DataFrame, *, is_typed: bool = False) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which the reader takes off again.

    So does text that the reader would take for a number or a ditto mark, unless the file `is_typed` by a schema.
    """
    columns = {}
    for number, (name, column) in enumerate(_plain_columns(table)):
        if isinstance(column, pa.Array) and is_typed:
            column = as_series(escaped(column, values_too=False))
        elif isinstance(column, pa.Array):
            keep_type = holds_specimens(table.columns) and name not in COLUMNS and all_values(column)
            column = as_series(_escape_dittos(escaped(column, values_too=keep_type), name, table))
        columns[number] = column
    text = pd.DataFrame(columns).to_csv(index=False, header=csv_headers(table), lineterminator="\r\n")
    # A lone carriage return is quoted only if it is part of the line end, so the ends are changed afterwards.
    pieces = text.split('"')
    pieces[::2] = [piece.replace("\r\n", "\n") for piece in pieces[::2]]
    return '"'.join(pieces)


def csv_headers(table: pd.DataFrame) -> list[str]:
    return [MARK + name if name.startswith(tuple("=+-@\t\r")) else name for name in _headers(table)]


def to_bytes(table: pd.DataFrame, suffix: str) -> bytes:
    """The table without its index, in the format of one of `SUFFIXES`."""
    match suffix.lower():
        case ".csv":
            text = csv_text(table)
            # Without a byte-order mark, Excel reads UTF-8 in the local code page.
            return text.encode("utf-8" if text.isascii() else "utf-8-sig")
        case ".xlsx":
            return _workbook(table)
        case ".parquet":
            return _parquet(table, _headers(table))
    raise InputError(say("The file's name must end in one of {suffixes}.", suffixes=", ".join(SUFFIXES)))


def template(kind: str) -> pd.DataFrame:
    """The headers of a kind of specimen with no rows, the required ones first."""
    specimen_kind = get_kind(kind)
    names = dict.fromkeys(
        ["specimen", "series", *specimen_kind.required, *(column.name for column in specimen_kind.all_columns)]
    )
    return pd.DataFrame(
        {name: pd.Series(dtype=float if known_columns(specimen_kind)[name].numeric else str) for name in names}
    )


def _headers(table: pd.DataFrame) -> list[str]:
    """An extra column whose name the reader would take for an input is marked as one to keep."""
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in table.columns]
    kind = recognise(names)
    if kind.is_free_form or not holds_specimens(names):
        return names
    return [MARK + name if name not in known_columns(kind) and _needs_mark(name, kind) else name for name in names]


def _needs_mark(name: str, kind: Kind) -> bool:
    """Whether the reader might take an extra column for an input. The usual span ratios are never marked."""
    header = parse_cell(name)
    if name in (SOURCE_FILE, SOURCE_PAGE):
        return False
    if header.senses:
        return name not in ("a/d", "a/D", "M/Qd", "M/QD")
    is_symbol = has_own_symbols(kind) and bool(targets_in_kind(header.name, kind))
    return name.startswith(MARK) or is_symbol or max(evidence(header.name).values(), default=0) >= 0.5


def _escape_dittos(text: pa.Array, name: object, table: pd.DataFrame) -> pa.Array:
    """Escape ditto marks in a known column, where the reader would replace them by the cell above."""
    is_known = holds_specimens(table.columns) and name in known_columns(recognise(map(str, table.columns)))
    return marked_dittos(text) if is_known else text


def _plain_columns(table: pd.DataFrame) -> list[tuple[object, pd.Series | pa.Array]]:
    """Each column as numbers or truth values in a Series, or as text in an Arrow array."""
    columns = []
    for name, column in table.reset_index(drop=True).items():
        inferred_type = pd.api.types.infer_dtype(column, skipna=True)
        if inferred_type == "string":
            column = pa.array(column, pa.large_string(), from_pandas=True)
            column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        elif inferred_type not in ("boolean", "integer", "floating", "mixed-integer-float"):
            column = pa.array([cell_text(value) for value in column.array], pa.large_string())
        columns.append((name, column))
    return columns


def as_written(table: pd.DataFrame) -> bytes:
    """A DataFrame as a file for the reader, with its headers as they are."""
    return _parquet(table, [str(name) for name in table.columns])


def _parquet(table: pd.DataFrame, headers: list[str]) -> bytes:
    import pyarrow.parquet as pq

    columns = [
        column if isinstance(column, pa.Array) else pa.array(column, from_pandas=True)
        for _, column in _plain_columns(table)
    ]
    pq.write_table(pa.table(columns, names=headers), buffer := io.BytesIO())
    return buffer.getvalue()


class _ExactFloat(float):
    """XlsxWriter formats numbers to 16 figures, and a float needs 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper()


def _workbook(table: pd.DataFrame) -> bytes:
    from xlsxwriter import Workbook

    if len(table) > _SHEET_ROWS or len(table.columns) > _SHEET_COLUMNS:
        raise InputError(say("The table is too large for a worksheet. Write it as .csv or .parquet."))
    columns = [
        _escape_dittos(column, name, table).to_pylist()
        if isinstance(column, pa.Array)
        else column.to_numpy(dtype=object, na_value=None)
        for name, column in _plain_columns(table)
    ]
    with Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        # In a text cell, a name such as 007 or 1-30 that is typed later stays as it is.
        as_text = book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for number, (name, values) in enumerate(zip(_headers(table), columns, strict=True)):
            sheet.set_column(
                number, number, min(len(name), 40) + 3, as_text if name in ("specimen", "series") else None
            )
            sheet.write_string(0, number, name, bold)
            for row, value in enumerate(values, 1):
                if isinstance(value, bool):
                    sheet.write_boolean(row, number, value)
                elif isinstance(value, str) and len(value) > _CELL_CHARACTERS:
                    raise InputError(
                        say("A text is too long for a worksheet's cell. Write the table as .csv or .parquet.")
                    )
                elif isinstance(value, str) or (value is not None and math.isinf(value)):
                    sheet.write_string(row, number, str(value))
                elif value is not None:
                    sheet.write_number(row, number, _ExactFloat(value))
    return buffer.getvalue()
