"""What an edit leaves out of date. A column is derived when its file is read, and again only if the user asks."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import pandas as pd

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.quoting import short_list
from calibrate.specimens.changes.deriving import Link, Place, derived_again, links_of
from calibrate.specimens.changes.patch import Cell, Patch
from calibrate.specimens.dataset import row_keys
from calibrate.statements import Statement


def stale_warnings(
    old: pd.DataFrame, new: pd.DataFrame, kind: Kind, links: Sequence[Link] | None = None
) -> Iterator[Statement]:
    """Warn of edits that reach no formula, and of linked columns that an edit has left in disagreement.

    `new` has the rows of `old`, in the same order, and may have more. By default the links are those of `old`.
    """
    if kind.is_free_form:
        return
    changed, links = _changed_cells(old, new), links_of(old, kind) if links is None else links
    edits = {(row, name) for row, name in changed if row < len(old)}
    unread = {name for _, name in edits} - set(known_columns(kind)) - {link.column for link in links}
    if names := [name for name in old.select_dtypes("number") if name in unread]:
        yield Statement("edited-own-column", columns=short_list(names))
    for link in links:
        if not link.scale and any(name == link.target and (row, link.column) not in edits for row, name in edits):
            yield Statement("raw-column-not-edited", header=link.column, column=link.target)
    yield from outdated_warnings(new, links, _changed_cells(old, new))


def outdated_warnings(table: pd.DataFrame, links: Sequence[Link], edited: Collection[Place]) -> Iterator[Statement]:
    """A warning for each derived column that has not followed the edited cells."""
    for link, values in (derived_again(table, links, edited) if links else {}).items():
        specimens = short_list(table["specimen"].iloc[list(values)].tolist())
        yield Statement("not-derived-again", column=link.target, formula=link.formula, names=specimens)


def outdated_cells(old: pd.DataFrame, new: pd.DataFrame, links: Sequence[Link]) -> tuple[Cell, ...]:
    """Each cell that no longer follows from the edited ones, with the value that would."""
    return cells_to_derive(new, links, _changed_cells(old, new))


def cells_to_derive(table: pd.DataFrame, links: Sequence[Link], edited: Collection[Place]) -> tuple[Cell, ...]:
    """Each derived cell that has not followed the `edited` ones, with its present value and the one that follows."""
    keys = row_keys(table)
    return tuple(
        Cell(row, *keys[row], link.target, _float_or_none(table[link.target].iloc[row]), _float_or_none(value))
        for link, values in (derived_again(table, links, edited) if links else {}).items()
        for row, value in values.items()
    )


def latest_edits(last_changed: Mapping[Place, int], links: Sequence[Link]) -> set[Place]:
    """The edited cells, without a derived one whose source was edited after it. `last_changed` numbers the edits."""
    overtaken = {
        (row, link.target)
        for (row, column), number in last_changed.items()
        for link in links
        if column in (link.column, *link.needs) and last_changed.get((row, link.target), number) < number
    }
    return set(last_changed) - overtaken


def _float_or_none(value: float) -> float | None:
    return None if pd.isna(value) else float(value)


def _changed_cells(old: pd.DataFrame, new: pd.DataFrame) -> set[Place]:
    return {(cell.position, cell.column) for cell in Patch.between(old, new).cells if cell.position is not None}
