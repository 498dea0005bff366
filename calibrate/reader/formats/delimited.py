"""Text with separators, as a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base import limits
from calibrate.reader.base.cells import mask, trimmed
from calibrate.reader.base.grid import Cells, Grid
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.headers.header import count_known
from calibrate.statements import Statement

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", "，", "、")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\r\n])"?[ ,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LENGTH = 200_000
_CHUNK_ROWS = 2000


def read_delimited(text: str, options: ReadOptions, guessed_encoding: str | None) -> Grid:
    """Split text into cells, by the separator that a first line such as `sep=;` declares or else the likeliest."""
    limits.check_shape(max(text.count("\n"), text.count("\r")), 1)
    text = text.replace("\r\r\n", "\r\n")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _guess_separator(text[:_SAMPLE_LENGTH], options)
    try:
        columns, lengths, lines = _read_columns(_csv_reader(text, separator, strict=True))
    except _QuoteError as error:
        # Text after a closing quote is harmless as long as no quote swallows a line end.
        columns, lengths, lines = _read_columns(_csv_reader(text, separator, strict=False))
        if lines != len(lengths):
            raise error from None
    warnings = list(_swallowed_row_warnings(columns, separator)) if lines != len(lengths) else []
    return Grid(columns, separator=separator, lengths=lengths, guessed_encoding=guessed_encoding, warnings=warnings)


def read_commas(text: str) -> list[Cells]:
    """The columns of a text that is known to be CSV."""
    return _read_columns(_csv_reader(text, ",", strict=True))[0]


class _QuoteError(InputError):
    pass


def _csv_reader(text: str, separator: str, *, strict: bool) -> Any:
    if separator == SPACES:
        text = _single_spaced(text)
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "replace")), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _single_spaced(text: str) -> str:
    """Prepare space-aligned text for splitting. A no-break space keeps a bracketed unit with its header."""
    text = re.sub(r"(?<=[^\s)\]]) (?=[(\[（])", "\u00a0", text.replace("\u3000", " ").replace("\t", " "))
    return re.sub(r"(?<! ) +(?=[\r\n]|$)", "", text)


def _guess_separator(sample: str, options: ReadOptions) -> str:
    """The likeliest separator. Spaces are tried last, because they also split a long header into known words."""
    scores = {separator: _separator_score(sample, separator, options) for separator in _SEPARATORS}
    best = max(_SEPARATORS, key=scores.__getitem__)
    return best if scores[best][0] >= 3 or _separator_score(sample, SPACES, options) <= scores[best] else SPACES


def _separator_score(sample: str, separator: str, options: ReadOptions) -> tuple[int, int]:
    """The most known headers that a separator gives in one row, and then the most rows of one length."""
    if separator not in sample:
        return 0, 0
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_csv_reader(sample, separator, strict=False), limits.HEAD_ROWS))
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if separator == SPACES:
        # Any title splits into words. A header row has as many cells as the rows of numbers below it.
        numeric_row_lengths = {
            len(row) for row in rows if sum(bool(re.fullmatch(r"[\d.,]+", cell)) for cell in row) > 2
        }
        rows = [row for row in rows if len(row) in numeric_row_lengths]
        lengths = Counter(map(len, rows))
    known = max((count_known(row[: limits.COLUMNS], options.headers) for row in rows if len(row) > 1), default=0)
    # A single known header counts for nothing, as in `best_header_row`.
    return known if known > 1 else 0, max(lengths.values(), default=0)


def _read_columns(reader: Any) -> tuple[list[Cells], np.ndarray, int]:
    """The cells by column, each row's number of cells, and the number of lines; a quoted cell may span several."""
    pieces: list[list[pa.Array]] = []
    lengths: list[int] = []
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, _CHUNK_ROWS))
        except csv.Error:
            raise _QuoteError(
                say(
                    "Row {row} has a quotation mark that is not closed, or a cell that is far too long. Correct that "
                    "row.",
                    row=len(lengths) + len(rows) + 1,
                )
            ) from None
        if not rows:
            break
        if max(map(len, rows)) > limits.COLUMNS:
            # A spreadsheet saves empty columns too, as far as its formatting reaches.
            rows = [row if any(row[limits.COLUMNS :]) else row[: limits.COLUMNS] for row in rows]
        before = len(lengths)
        lengths.extend(map(len, rows))
        width = max(len(pieces), *lengths[before:])
        limits.check_shape(len(lengths), width)
        pieces.extend([pa.nulls(before, pa.large_string())] for _ in range(width - len(pieces)))
        for piece, cells in zip_longest(pieces, zip_longest(*rows), fillvalue=None):
            assert piece is not None
            piece.append(pa.array(cells or [None] * len(rows), pa.large_string()))
    untyped = np.zeros(len(lengths), dtype=np.int8)
    columns = [Cells(trimmed(pa.concat_arrays(pieces.pop(0))), untyped) for _ in range(len(pieces))]
    return columns, np.array(lengths), reader.line_num


def _swallowed_row_warnings(columns: list[Cells], separator: str) -> Iterator[Statement]:
    """Warn of cells that seem to hold whole rows. Two stray quotation marks do that, and the CSV stays valid."""
    for column in columns:
        has_many_separators = pc.greater_equal(pc.count_substring(column.text, separator), max(len(columns) - 1, 3))
        if (suspect := mask(has_many_separators) & mask(pc.match_substring_regex(column.text, r"[\r\n]"))).any():
            yield Statement("rows-in-a-quoted-cell", rows=short_list(np.flatnonzero(suspect) + 1))
