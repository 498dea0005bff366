"""Values of one row that cannot both be right."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.analysis.audit.suspects import LIMIT, Suspect
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say, translate
from calibrate.reader.base.targets import INDIRECT_NAMES
from calibrate.reader.headers.header import parse_cell
from calibrate.specimens.checks.table_check import TableCheck

_TOLERANCE = 0.15
"""A bar's nominal and true areas can differ by a tenth, and printed ratios are rounded."""


def contradictions(table: pd.DataFrame, kind: Kind) -> Iterator[Suspect]:
    """The rows in which a value differs from what the other columns give for it, or that break a rule of the kind.

    An example is a steel ratio that does not match the bar area. A derivation with a `caution` rests on an assumption,
    so it is not checked. The score is just above the audit's limit, and grows with the discrepancy.
    """
    known = known_columns(kind)
    for is_other_shape in kind.no_value(as_specimens(table, kind)).values():
        table = table[~is_other_shape]
    numbers = table[[name for name in table if name in known and known[name].numeric]].astype(float)
    values = TableCheck(numbers.assign(**_source_columns(table, kind)), kind, None)
    with np.errstate(all="ignore"):
        for rule in kind.derivations:
            given = values[rule.target]
            derived = values[rule.source] * rule.scale(*(values[name] for name in rule.needs))
            gap = np.abs(np.log(derived / given))
            for i in np.flatnonzero(np.isfinite(gap) & (gap > np.log1p(_TOLERANCE))) if not rule.caution else ():
                detail = say(
                    "{column} is {value:.4g}, but {formula} gives {derived:.4g}.",
                    column=rule.target,
                    value=given[i],
                    formula=rule.formula,
                    derived=derived[i],
                )
                yield Suspect(table.index[i], "contradiction", detail, LIMIT + min(gap[i], 3))
        for words, where in kind.contradictions(values).items():
            yield from (Suspect(row, "contradiction", translate(words), LIMIT + 1) for row in table.index[where])


def _source_columns(table: pd.DataFrame, kind: Kind) -> dict[str, Array]:
    """Columns such as a/d or a steel area, which the reader keeps under the file's own header."""
    columns = {}
    for name in table.select_dtypes("number").columns.difference(list(known_columns(kind))):
        header = parse_cell(name)
        targets = ["a_over_d"] if name == "a/d" else [meaning.target for meaning in header.senses if header.unit]
        if len(targets) == 1 and targets[0] in INDIRECT_NAMES and targets[0] not in table:
            columns[targets[0]] = table[name].to_numpy(float, na_value=np.nan) * (
                header.unit.factor if header.unit else 1
            )
    return columns
