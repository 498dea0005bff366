"""Taking the noise of arithmetic out of numbers, so that 249.999999999 is the 250 that it stands for."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from calibrate.arrays import Numbers
from calibrate.kinds.core.registry import get_kind, known_columns

REVISIONS_WITHOUT_NOISE = {
    "98a28f37ff84d8df": "50aa960a1d8ee2c0",  # circular-columns
    "f942bcc9fbda4039": "6aeccdb42e2b4505",  # rectangular-columns
    "ab7e05b117a430c7": "6297d411b7d0a558",  # deep-beams
    "55c19eee69c82b57": "fef4f6a1f98a9a1c",  # walls
}
"""The revision of each public database as release 0.2 stored it, and that of the same table without its noise."""

_POWERS = 10.0 ** np.arange(23)
"""The powers of ten that a float holds exactly."""
_BINARY = ((12, 2e-14),)
"""Significant figures, and the relative distance from them that a few steps of binary arithmetic explain."""
_CONVERTED = ((6, 1e-9), (5, 5e-9))
"""The same for a value that was converted and printed to nine decimals, as 250 mm is in 9.842519685 in."""


def without_noise(values: Numbers | float, *, is_measured: bool = True) -> Numbers:
    """A value that lies very near a short decimal becomes that decimal. Any other, such as 1/3, stays as it is.

    Numbers that are not known to be measured may be serial numbers or times, and lose only the binary noise.
    """
    numbers = np.asarray(values, float)
    with np.errstate(all="ignore"):
        magnitude = np.nan_to_num(np.floor(np.log10(np.abs(numbers))), posinf=0, neginf=0).astype(int)
        for figures, tolerance in _BINARY + _CONVERTED if is_measured else _BINARY:
            power = _POWERS.take(figures - 1 - magnitude, mode="clip")
            short = np.round(numbers * power) / power
            numbers = np.where(np.abs(short - numbers) <= tolerance * np.abs(numbers), short, numbers)
    return numbers


def column_without_noise(column: pd.Series, known: Collection[str]) -> pd.Series:
    """A column without noise; the `known` ones count as measured. Single precision is read as it prints."""
    if column.dtype.kind != "f":
        return column
    if column.dtype.itemsize < 8:
        values = column.to_numpy(f"f{column.dtype.itemsize}", na_value=np.nan).astype(str).astype(float)
    else:
        values = column.to_numpy(float, na_value=np.nan)
    return pd.Series(without_noise(values, is_measured=column.name in known), column.index, name=column.name)


def table_without_noise(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A stored table with the noise taken out of every column, as an import would do."""
    known = known_columns(get_kind(kind))
    columns = {name: column_without_noise(column, known) for name, column in table.items()}
    cleaned = pd.DataFrame(columns, copy=False)
    cleaned.attrs = table.attrs
    return cleaned


def is_same_revision(earlier: str | None, now: str | None) -> bool:
    """Whether two content hashes name the same table, counting a public database with and without noise as one."""
    return now in (earlier, REVISIONS_WITHOUT_NOISE.get(earlier or "", earlier))
