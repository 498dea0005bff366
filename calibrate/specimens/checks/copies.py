"""Tests of one table that have the same numbers under different names."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.quoting import short_list
from calibrate.specimens.dataset import is_excluded
from calibrate.statements import Statement

CODE = "repeated-numbers"
_RESULTS = ("failure_mode",)
_SERIAL_NUMBERS = ("aci_id", "peer_no")


def inputs_of(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """All that can make two tests differ: the kind's numbers and choices, and the table's own quantities."""
    known = known_columns(get_kind(kind))
    names = [
        name
        for name, values in table.items()
        if ((known[name].numeric or known[name].choices) if name in known else _is_quantity(values))
        and name not in (*_RESULTS, *_SERIAL_NUMBERS)
    ]
    return table[names]


def _is_quantity(column: pd.Series) -> bool:
    """Whether a column holds a quantity. Years and serial numbers do not count, since a test's copy has other ones."""
    if column.dtype.kind not in "fiu":
        return False
    values = column.dropna().to_numpy(float)
    if not len(values) or (values != np.round(values)).any() or "(" in str(column.name):
        return True
    is_serial = len(np.unique(values)) == len(values) and values.min() > 0 and np.ptp(values) < 3 * len(values)
    return not (is_serial or ((values > 1900) & (values < 2100)).all())


def copy_warnings(table: pd.DataFrame, kind: str, counted: pd.Index | None = None) -> list[Statement]:
    """A warning that names the copies among the rows that count, which by default are those not excluded."""
    if "v_test_kn" not in table:
        return []
    tests = table[~is_excluded(table)] if counted is None else table.loc[counted]
    # A grid of cases, which has no test values, repeats its reference member on purpose.
    tests = tests[tests["v_test_kn"].notna() & tests.duplicated("v_test_kn", keep=False)]
    inputs = list(inputs_of(table, kind)) if len(tests) else []
    if not inputs or (copies := tests[tests.duplicated(inputs, keep=False)]).empty:
        return []
    groups: dict[int, list[str]] = {}
    numbers = copies.groupby(inputs, dropna=False, sort=False).ngroup()
    for number, name in zip(numbers.tolist(), copies["specimen"].tolist(), strict=True):
        groups.setdefault(number, []).append(name)
    return [Statement(CODE, rows=short_list([" = ".join(names) for names in groups.values()]))]


def without_copy_warnings(warnings: Iterable[Statement]) -> list[Statement]:
    """The warnings other than that of copies, which a store may also hold as bare text in English or Japanese."""
    stored = ("Some rows repeat another's numbers under another name", "名前が違い数値が同じ行があり")
    return [warning for warning in warnings if warning.code != CODE and not any(text in warning for text in stored)]
