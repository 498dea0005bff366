"""Where specimens cover a model's stated range, and where they do not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.resolve import ModelLike, models_for, open_for
from calibrate.analysis.result import Result
from calibrate.analysis.selection import (
    Data,
    as_specimens,
    drop_excluded,
    filter_warnings,
    filtered,
    including_excluded,
    parse_modes,
    select_tests,
)
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import symbol_values
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store

_GAP = 0.25  # of a range: a stretch this wide with no specimen in it is named
_COLUMNS = [
    "symbol",
    "stated_from",
    "stated_to",
    "specimens_from",
    "specimens_to",
    "inside",
    "outside",
    "gap_from",
    "gap_to",
]


@dataclass(frozen=True, kw_only=True, eq=False)
class Coverage(Result):
    """What `coverage` gives: how far the tests fill a model's stated range."""

    ranges: pd.DataFrame
    """`gap_from` and `gap_to` bound the widest stretch of a closed range that holds no specimen."""
    values: pd.DataFrame
    """One column for each symbol."""

    per_specimen = ("values",)


@in_store
def coverage(
    data: Data,
    model: ModelLike,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Coverage:
    """Where specimens cover a model's stated range, and where they do not.

    It counts the tests that `validate` uses, or every row if none has a test value.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        model: A model's name, a saved calibration's name, a .toml formula, a function made by `formula`, or a fit.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The stated `ranges` beside those of the specimens, and each specimen's `values`.

    Examples:
        >>> ranges = calibrate.coverage("slender-beams", "zsutty").ranges
    """
    dataset = including_excluded(open_for(data, model, needs_tests=False), with_excluded)
    (chosen,) = models_for(dataset, [model])
    rows_used, notes = counted_rows(dataset, where, modes)
    s = as_specimens(rows_used, dataset.kind)
    terms = chosen.evaluate(s).terms
    rows, values, gaps, outside_any = [], {}, [], np.zeros(s.count, bool)
    for stated in chosen.ranges:
        values[stated.symbol] = all_values = np.broadcast_to(symbol_values(stated.symbol, s, terms), s.count)
        known = all_values[np.isfinite(all_values)]
        if not len(known):
            continue
        outside, gap = stated.outside(known), (np.nan, np.nan)
        outside_any |= stated.outside(all_values)
        if np.isfinite(stated.high - stated.low):
            points = np.sort([stated.low, *np.clip(known, stated.low, stated.high), stated.high])
            widest = int(np.diff(points).argmax())
            gap = points[widest], points[widest + 1]
            if gap[1] - gap[0] > _GAP * (stated.high - stated.low):
                gaps.append(say("{symbol} from {low:.4g} to {high:.4g}", symbol=stated.symbol, low=gap[0], high=gap[1]))
        rows.append(
            [stated.symbol, stated.low, stated.high, known.min(), known.max(), (~outside).sum(), outside.sum(), *gap]
        )
    findings = [
        Statement("within-range", inside=(~outside_any).sum(), total=s.count, model=chosen.name)
        if rows
        else Statement("no-stated-range", model=chosen.name)
    ]
    findings += [Statement("range-gaps", gaps="; ".join(gaps))] if gaps else []
    return Coverage(
        ranges=pd.DataFrame(rows, columns=_COLUMNS),
        values=pd.DataFrame(values, rows_used.index),
        findings=tuple(findings),
        notes=notes,
        warnings=tuple(filter_warnings(dataset, where)),
    )


def counted_rows(
    dataset: Dataset, where: str | None, modes: Sequence[str] | None
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The rows that count as tests, or all rows if none has a test value, and a note on those left out."""
    rows, column, chosen = filtered(dataset, where), get_kind(dataset.kind).test_column, parse_modes(modes)
    if column in rows and rows[column].notna().any():
        selected = select_tests(dataset, where, chosen)
        return selected.table, (selected.account,)
    rows, excluded = drop_excluded(dataset, rows)
    return rows, (say("Excluded rows that are left out: {count}.", count=excluded),) if excluded else ()
