"""Cells of any type as numbers or as text, a column at a time."""

import datetime
import math
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

PLAIN_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
NONE = re.compile(r"[-‐‑‒–—―−ー─━/]+|none|nil|なし|無し|無|ナシ|无|없음")
"""What people write for "there is none"."""
NOT_KNOWN = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "null", "nr", "n.r.", "?", "unknown", "不明", "未知", "미상"}
)
"""What people write for "it was not reported"."""
_BLANKS = " \t\r\n\v\f\u00a0\u2009\u202f\u3000\u200b\ufeff"
_RAISED_DIGIT = re.compile(r"(?<=[\d.,])(?=[¹²³⁰-⁹₀-₉①-⒛¼-¾⅐-⅟])")
_EXACT_INTEGER_LIMIT = 2**53


def plain(text: str) -> str:
    """Text with full-width characters, minus signs and stray blanks made ordinary."""
    # Normalising alone would turn 310 with a footnote mark ¹ into 3101.
    text = _RAISED_DIGIT.sub("^", text)
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u200b", "").strip()


def single_spaced(text: str) -> str:
    """Plain text with one blank for each run of them. Its case and punctuation stay, since codes may differ in them."""
    return " ".join(plain(text).split())


def cell_text(value: Any) -> str | None:
    """One cell as a person would have typed it: 7, not 7.0."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            return None
        return str(int(value)) if math.fabs(value) < _EXACT_INTEGER_LIMIT and value == int(value) else str(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def trimmed(strings: pa.Array) -> pa.Array:
    """Text without blanks at its ends, and null where nothing is left."""
    if isinstance(strings, pa.ChunkedArray):
        strings = strings.combine_chunks()
    strings = pc.utf8_trim(strings, _BLANKS)
    return pc.if_else(pc.equal(strings, ""), None, strings)


def as_strings(cells: pd.Series) -> pa.Array:
    """A column of any type as trimmed text."""
    if pd.api.types.infer_dtype(cells, skipna=True) == "string":
        return trimmed(pa.array(cells, pa.large_string(), from_pandas=True))
    return trimmed(pa.array([cell_text(value) for value in cells.array], pa.large_string()))


def as_series(strings: pa.Array) -> pd.Series:
    """Text in the type that this version of pandas gives it."""
    return strings.to_pandas()


def mask(truths: pa.Array) -> NDArray[np.bool_]:
    """An Arrow boolean array as a NumPy mask. A null counts as false."""
    return pc.fill_null(truths, False).to_numpy(zero_copy_only=False)


def plain_numbers(strings: pa.Array) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The numbers that are written plainly, rounded correctly, and the positions of the other cells."""
    is_plain = pc.match_substring_regex(strings, PLAIN_NUMBER)
    numbers = pc.cast(pc.if_else(is_plain, strings, None), pa.float64())
    return numbers.to_numpy(zero_copy_only=False, writable=True), np.flatnonzero(mask(pc.invert(is_plain)))


def as_numbers(cells: pd.Series, none: float = math.nan) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """A column's finite numbers, and a mask of the cells that are neither those nor blank. A dash reads as `none`."""
    unread = np.zeros(len(cells), dtype=bool)
    if cells.dtype.kind in "iuf":
        numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        strings = as_strings(cells)
        numbers, others = plain_numbers(strings)
        distinct = strings.take(others).dictionary_encode()
        parsed = np.array([_parse_irregular_cell(text, none) for text in distinct.dictionary.to_pylist()], dtype=float)
        numbers[others] = parsed[distinct.indices.to_numpy()]
    unread |= np.isinf(numbers)
    numbers[unread] = np.nan
    return numbers, unread


def _parse_irregular_cell(text: str, none: float) -> float:
    """The number in a cell that is not written plainly: NaN if it is unknown, and infinity if it is no number."""
    text = plain(text).lower()
    if text in NOT_KNOWN:
        return math.nan
    if NONE.fullmatch(text):
        return none
    return float(text) if re.match(PLAIN_NUMBER, text) else math.inf


def as_extra(cells: pd.Series) -> pd.Series:
    """A column that the schema does not know, as truth values, whole numbers, numbers or text.

    The type follows from the values alone, so that it survives formats that have one type of number.
    """
    empty = cells.isna()
    inferred_type = pd.api.types.infer_dtype(cells[~empty], skipna=True)
    if not empty.all():
        if inferred_type == "boolean":
            return cells.astype("boolean" if empty.any() else bool)
        if inferred_type in ("integer", "floating", "mixed-integer-float", "decimal"):
            numbers = cells.where(~empty, np.nan) if cells.dtype == object else cells
            values = numbers.to_numpy(dtype=float, na_value=np.nan)
            given = values[~np.isnan(values)]
            if (np.abs(given) < _EXACT_INTEGER_LIMIT).all() and (given == np.round(given)).all():
                return pd.Series(values).astype("Int64" if empty.any() else "int64")
            if inferred_type != "integer":
                return pd.Series(values)
        strings = as_strings(cells)
        if strings.null_count < len(strings):
            return as_series(strings)
    return pd.Series(np.full(len(cells), np.nan))
