"""Columns that are kept as they are: their names, their types, and whether they look like a lost quantity."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from calibrate.reader.base.cells import as_series, mask
from calibrate.reader.base.escapes import MARK, all_values, unescaped
from calibrate.reader.base.grid import Cells, Stored
from calibrate.reader.base.numbers import proven_mark, read_numbers
from calibrate.reader.headers.vocabulary import mentions_web
from calibrate.reader.matching.fields import Field

_IDENTIFIER = r"^([-+]?0[0-9]|[0-9]+[eE][0-9]+$|[-+]?[0-9]{16,}$|\+)"
"""007, 1E2 and a long serial number would each be changed by reading them as numbers."""


def extra_name(field: Field, taken: set[str]) -> str:
    """The header, changed only where it would clash with another name in any letter case. Adds it to `taken`."""
    start = field.label.removeprefix(MARK).strip() or field.label
    name, number = start, 1
    while name.lower() in taken:
        number += 1
        name = f"{start} #{number}"
    taken.add(name.lower())
    return name


def text_of(cells: Cells) -> pa.Array:
    """The cells as text. Only a text file has protective apostrophes to take off."""
    return unescaped(cells.text) if (cells.stored == Stored.UNTYPED).any() else cells.text


def extra_values(cells: Cells, mark: str | None) -> pd.Series:
    """Numbers or truth values where every cell of the whole column is one; otherwise text, exactly as written."""
    text = cells.text
    untyped = cells.stored == Stored.UNTYPED
    typed = np.isin(cells.stored, (Stored.VALUE, Stored.PERCENT)) & mask(pc.is_valid(text))
    if not (untyped.any() or typed.any()) or not all_values(text):
        return as_series(text_of(cells))
    lower = pc.utf8_lower(text)
    true, false = mask(pc.equal(lower, "true")), mask(pc.equal(lower, "false"))
    if (true | false).sum() == len(text) - text.null_count:
        return pd.Series(pd.arrays.BooleanArray(true, ~(true | false)))
    written = read_numbers(cells)
    infinite = mask(pc.is_in(lower, pa.array(["inf", "-inf"], lower.type)))
    mark = proven_mark([written]) or (None if written.marks else mark)
    unclear = mark is None and (written.ambiguous & mask(pc.match_substring(text, ","))).any()
    identifiers = mask(pc.match_substring_regex(text, _IDENTIFIER)) & ~typed
    if unclear or identifiers.any() or (written.unread & ~infinite).any():
        return as_series(text_of(cells))
    values = written.values(mark or ".")
    values[infinite] = np.where(mask(pc.starts_with(text, "-"))[infinite], -np.inf, np.inf)
    return pd.Series(values)


def looks_like_a_quantity(field: Field, cells: Cells, values: pd.Series) -> bool:
    """Whether an unused column deserves a warning: it has numbers, a unit, a known header, or bars as in 2-D10@100."""
    if values.isna().all():
        return False
    header = field.heading.header
    if values.dtype.kind in "if" or header.unit or header.senses or mentions_web(field.label):
        return True
    return bool(
        pc.any(pc.match_substring_regex(cells.text, r"[@＠]\s*\p{Nd}|^[-+]?[\d.,]+\s*(kN|tf|kips?|%)?$")).as_py()
    )
