"""What an edit leaves out of date. A column is derived once, when its file is read, and never again."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.kinds.core.kind import Derivation, Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.quoting import listed
from calibrate.specimens.raw_columns import converted_into
from calibrate.statements import Statement


def stale_warnings(old: pd.DataFrame, new: pd.DataFrame, kind: Kind) -> Iterator[Statement]:
    """`new` has the rows of `old`, in the same order, and may have more after them."""
    if kind.is_free_form:
        return
    before = old.select_dtypes("number").astype(float)
    after = new[before.columns][: len(old)].astype(float).set_axis(old.index)
    changed = (before != after) & ~(before.isna() & after.isna())
    own = [name for name in before if name not in known_columns(kind)]
    if unread := [name for name in own if changed[name].any()]:
        yield Statement("edited-own-column", columns=listed(unread))
    for name in own:
        stored = converted_into(old, name, kind) if changed.any(axis=None) and name not in unread else None
        if stored and changed[stored].any():
            yield Statement("raw-column-not-edited", header=name, column=stored)
    for rule in kind.derivations:
        if {rule.target, *rule.needs} <= set(before):
            rows = changed[list(rule.needs)].any(axis=1) & ~changed[rule.target]
            if rows.any() and any(_gave(before, source, rule) for source in own):
                names = listed(old.loc[rows, "specimen"])
                yield Statement("not-derived-again", column=rule.target, formula=rule.formula, names=names)


def _gave(table: pd.DataFrame, source: str, rule: Derivation) -> bool:
    """Whether a column of the user's gives the rule's target in every row, whatever its header and its unit."""
    with np.errstate(all="ignore"):
        units = table[rule.target] / (table[source] * rule.scale(*(table[name].to_numpy() for name in rule.needs)))
    units = units[np.isfinite(units) & (units != 0)]
    if units.empty or not np.allclose(units, units.iloc[0], rtol=1e-9, atol=0):
        return False
    # Any column of one value would pass with some unit.
    return bool(table.loc[units.index, source].nunique() > 1 or np.isclose(units.iloc[0], [1, 0.01]).any())
