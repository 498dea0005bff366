"""The same test twice, in one table or in two."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.analysis.audit.suspects import LIMIT, Suspect
from calibrate.analysis.frames import name_before_change
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.specimens.checks.copies import inputs_of
from calibrate.specimens.dataset import ORIGIN, Dataset, is_excluded, row_keys, row_name
from calibrate.specimens.repeats import differing, matches, pairs
from calibrate.store.store import Store

# Identical specimens often carry nearly the same load, so they get a low score.
# A test that is in two datasets is not an error in either, so it gets the lowest.
_COPY, _TWIN, _ELSEWHERE = LIMIT + 1, LIMIT - 1, LIMIT - 2


def repeated_here(table: pd.DataFrame, kind: str) -> Iterator[Suspect]:
    """The rows that repeat an earlier row of the same table, each reported once, against its closest match."""
    later_rows, earlier_rows = pairs(table, table, kind)
    later_rows, earlier_rows = later_rows[earlier_rows < later_rows], earlier_rows[earlier_rows < later_rows]
    differs = differing(inputs_of(table, kind), later_rows, earlier_rows, kind)
    order = np.argsort(differs.any(axis="columns").to_numpy(), kind="stable")  # a whole copy comes first
    keys, loads = row_keys(table), table[get_kind(kind).test_column].to_numpy()
    for pair in order[np.unique(later_rows[order], return_index=True)[1]]:
        row, earlier, columns = later_rows[pair], earlier_rows[pair], differs.columns[differs.iloc[pair]].tolist()
        name, in_one_series = row_name(keys[earlier]), keys[row][0] is not None and keys[row][0] == keys[earlier][0]
        if columns:  # two papers on one test may well disagree
            detail = say("It may repeat {name}, but differs in {columns}.", name=name, columns=short_list(columns))
            yield Suspect(table.index[row], "repeat", detail, _TWIN)
        elif in_one_series and loads[row] != loads[earlier]:
            yield Suspect(
                table.index[row], "repeat", say("It is an identical specimen, or a copy, of {name}.", name=name), _TWIN
            )
        else:
            yield Suspect(table.index[row], "repeat", say("It has the same numbers as {name}.", name=name), _COPY)


def repeated_elsewhere(table: pd.DataFrame, dataset: Dataset, store: Store) -> Iterator[Suspect]:
    """The rows that are also in another stored dataset. A merged dataset is not compared with its own sources."""
    listing, own_name = store.datasets().dropna(subset="rows"), name_before_change(dataset.name)
    for name in listing.loc[(listing["kind"] == dataset.kind) & (listing["name"] != own_name), "name"]:
        other_table = store.load(name).table
        if name in _origins(dataset.table) or own_name in _origins(other_table):
            continue
        other_table = other_table[~is_excluded(other_table)]
        matched_rows, keys = matches(table, other_table, dataset.kind), row_keys(other_table)
        for row in np.flatnonzero(matched_rows >= 0):
            detail = say(
                "It has the same numbers as {name} in {dataset}.", name=row_name(keys[matched_rows[row]]), dataset=name
            )
            yield Suspect(table.index[row], "repeat-elsewhere", detail, _ELSEWHERE)


def _origins(table: pd.DataFrame) -> set[str]:
    """The names of the datasets that a merged table's rows came from."""
    cells = table[ORIGIN].dropna().astype(str).unique() if ORIGIN in table else ()
    return {name for cell in cells for name in cell.split("; ")}
