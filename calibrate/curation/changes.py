"""Changing a stored dataset: excluding, including, correcting and adding tests, each with its reason."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from calibrate.analysis.result import Result
from calibrate.analysis.selection import filter_warnings, filtered
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.specimens.changes.deriving import links_of, own_units
from calibrate.specimens.changes.patch import Cell, values_of, with_values, without_unused_reasons
from calibrate.specimens.changes.stale import cells_to_derive, latest_edits, outdated_cells
from calibrate.specimens.dataset import Dataset, is_excluded, is_reason, row_keys, row_name
from calibrate.statements import Statement
from calibrate.store.log import Deed
from calibrate.store.store import Store, in_store

CELL_COLUMNS = ["specimen", "series", "column", "before", "after"]
Values = dict[tuple[int, str], object]
"""Values as a user gives them, by position and column."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Changed(Result):
    """What a change to a dataset did, cell by cell."""

    cells: pd.DataFrame
    """Each cell that changed, with its value `before` and `after`."""
    outdated: tuple[Cell, ...] = ()
    """The cells that were derived from the edited ones and are now out of date, each with its up-to-date value."""


@in_store
def exclude(name: str, where: str, reason: str, *, store: Store | None = None) -> Changed:
    """Leave tests out of every statistic. They stay in the table, and `include` or `undo` takes them back.

    Args:
        name: A stored dataset.
        where: A SQL condition on the rows, such as "specimen = 'S1'".
        reason: Why, in words that a reviewer can judge.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The cells that changed, in `cells`.

    Examples:
        >>> cells = calibrate.exclude("psr-slabs", "specimen = 'No.3'", "An example").cells
    """
    deed, warnings = deed_of("exclude", where, reason), list[Statement]()

    def change(dataset: Dataset) -> pd.DataFrame:
        rows = _matching_rows(dataset, where, warnings)
        already = rows[is_excluded(rows)]
        if len(already) == len(rows):
            earlier = short_text(already[EXCLUSION].iloc[0])
            raise InputError(say("These rows are excluded already, with the reason '{reason}'.", reason=earlier))
        if len(already):
            warnings.append(Statement("excluded-already", names=short_list(already["specimen"].tolist())))
        return with_values(dataset.table, {(row, EXCLUSION): deed.reason for row in rows.index.drop(already.index)})

    return _change_result(Store().amend(name, change, deed).cells, "rows-excluded", name, warnings)


@in_store
def include(name: str, where: str, reason: str = "", *, store: Store | None = None) -> Changed:
    """Include excluded tests again.

    Args:
        name: A stored dataset.
        where: A SQL condition on the rows, such as "specimen = 'S1'".
        reason: Why.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The cells that changed, in `cells`.

    Examples:
        >>> _ = calibrate.exclude("psr-slabs", "specimen = 'No.3'", "An example")
        >>> cells = calibrate.include("psr-slabs", "specimen = 'No.3'").cells
    """
    warnings: list[Statement] = []

    def change(dataset: Dataset) -> pd.DataFrame:
        rows = _matching_rows(dataset, where, warnings)
        if not is_excluded(rows).any():
            raise InputError(say("None of these rows is excluded, so nothing was changed."))
        return without_unused_reasons(with_values(dataset.table, {(row, EXCLUSION): None for row in rows.index}))

    deed = deed_of("include", where, reason, needs_reason=False)
    return _change_result(Store().amend(name, change, deed).cells, "rows-included", name, warnings)


@in_store
def edit(
    name: str,
    where: str,
    values: Mapping[str, object],
    reason: str,
    *,
    derive: bool = False,
    store: Store | None = None,
) -> Changed:
    """Correct cells. The result must pass the checks of an import.

    Args:
        name: A stored dataset.
        where: A SQL condition on the rows, such as "specimen = 'S1'".
        values: The new value of each column: in its stored unit, or as text with a unit, such as "12.5 tf". None
            empties the cell.
        reason: Why, such as the source of the right value.
        derive: Derive again the columns that the import derived or converted from these, as a shear span from a/d.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The cells that changed, in `cells`.

    Examples:
        >>> cells = calibrate.edit("psr-slabs", "specimen = 'No.3'", {"fc_mpa": 30}, "An example").cells
    """
    if not values:
        raise InputError(say("Give a column and its new value, as in {option_set_cell:fc_mpa=27.5}."))
    warnings: list[Statement] = []

    def cells(dataset: Dataset) -> Values:
        rows = _matching_rows(dataset, where, warnings).index
        return {(row, column): value for row in rows for column, value in values.items()}

    changed = _store_values(name, cells, deed_of("edit", where, reason), derive=derive)
    return replace(changed, warnings=(*warnings, *changed.warnings))


@in_store
def add_test(name: str, values: Mapping[str, object], reason: str, *, store: Store | None = None) -> Changed:
    """Add one test to a stored dataset.

    Args:
        name: A stored dataset.
        values: The value of each column, as for `edit`.
        reason: Why, such as the test's source.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The cells that changed, in `cells`.

    Examples:
        >>> beam = {"specimen": "B1", "width_mm": 200, "effective_depth_mm": 300, "shear_span_mm": 900}
        >>> beam |= {"fc_mpa": 30, "rho_tension": 0.02, "v_test_kn": 80}
        >>> added = calibrate.add_test("slender-beams", beam, "An example, and no real test")
    """
    given = {"specimen": None, **values}
    return _store_values(name, lambda d: {(len(d.table), c): v for c, v in given.items()}, deed_of("add", "", reason))


def save_grid(
    name: str, cells: Sequence[Cell], added: Sequence[Mapping[str, object]], reason: str, *, derive: bool = False
) -> Changed:
    """Store what a user typed in a grid, unless someone has changed one of those cells since the grid was loaded.

    Each cell's `before` is the stored value that the user saw. What was typed may be text, and is read as in `edit`.
    """

    def values(dataset: Dataset) -> Values:
        """The typed values by position and column, once each cell is found to hold what the user saw."""
        table = dataset.table
        positions = {key: row for row, key in enumerate(row_keys(table))}
        stored_columns = {column: values_of(table, column, len(table)) for column in {cell.column for cell in cells}}
        for cell in cells:
            stored = stored_columns[cell.column][positions[cell.key]] if cell.key in positions else say("another name")
            if cell.key not in positions or stored != cell.before:
                raise InputError(
                    say(
                        "Someone else has changed {column} of {row} to {value} meanwhile, so nothing was saved. "
                        "Reload the grid to see their changes.",
                        column=cell.column,
                        row=row_name(cell.key),
                        value=say("a blank") if stored is None else short_text(stored),
                    )
                )
        new_rows = enumerate(
            ({"specimen": None} | {c: v for c, v in row.items() if v not in ("", None)} for row in added), len(table)
        )
        return {(positions[cell.key], cell.column): cell.after for cell in cells} | {
            (position, column): value for position, row in new_rows for column, value in row.items()
        }

    return _store_values(name, values, deed_of("edit" if cells else "add", "", reason), derive=derive)


def outdated_in(name: str) -> tuple[Cell, ...]:
    """The derived cells of a dataset that are out of date after its edits, each with its up-to-date value."""
    store = Store()
    source = store.load_source(name)
    links = links_of(source.table, get_kind(source.kind))
    return cells_to_derive(store.load(name).table, links, latest_edits(store.last_changed(name), links))


def derive_again(name: str, outdated: Sequence[Cell]) -> Changed:
    """Store the up-to-date values of derived cells, as `Changed.outdated` or `outdated_in` gives them."""
    return save_grid(name, outdated, (), say("Derived again from the corrected values"))


def column_units(name: str) -> dict[str, str]:
    """The unit of each of the user's extra columns, which an import does not convert, where that is known."""
    source = Store().load_source(name)
    kind = get_kind(source.kind)
    return own_units(source.table, kind, links_of(source.table, kind))


def _store_values(name: str, values: Callable[[Dataset], Values], deed: Deed, *, derive: bool = False) -> Changed:
    """Convert, check and store the cells that `values(dataset)` gives, as an edit or as added tests.

    With `derive`, the cells that the import computed from them are computed again. Otherwise these are `outdated`.
    """
    from calibrate.specimens.changes.editing import edited, new_warnings  # pandera is slow to import

    store, warnings, outdated = Store(), list[Statement](), list[Cell]()
    source = store.load_source(name)
    links = links_of(source.table, get_kind(source.kind))

    def change(dataset: Dataset) -> pd.DataFrame:
        kind = get_kind(dataset.kind)
        table = edited(dataset.table, kind, values(dataset), links, derive=derive)
        warnings.extend(new_warnings(dataset.table, table, kind, links))
        outdated.extend(outdated_cells(dataset.table, table, links))
        return table

    cells = store.amend(name, change, deed).cells
    if outdated and deed.action == "edit":
        warnings.append(Statement("can-derive-again", count=len(outdated)))
    changed = _change_result(cells, "rows-added" if deed.action == "add" else "rows-edited", name, warnings)
    return replace(changed, outdated=tuple(outdated))


def _matching_rows(dataset: Dataset, where: str, warnings: list[Statement]) -> pd.DataFrame:
    """The rows that meet a filter. The filter's warnings are added to `warnings`."""
    if not (isinstance(where, str) and where.strip()):
        raise InputError(say("Say which rows with {option_where}, as in specimen = 'S1'. For every row, give true."))
    warnings += filter_warnings(dataset, where)
    return filtered(dataset, where)


def deed_of(action: str, where: str, reason: str, *, needs_reason: bool = True) -> Deed:
    """The history's record of an action on the rows `where`. A missing reason is refused if one is needed."""
    deed = Deed.checked(action, where, reason)
    if needs_reason and not is_reason(deed.reason):
        raise InputError(say("Give a reason, so that others can see why it was changed. Nothing was changed."))
    return deed


def _change_result(cells: Sequence[Cell], code: str, name: str, warnings: Sequence[Statement]) -> Changed:
    """The result of a change. `code` names the finding that says how many rows it touched."""
    table = pd.DataFrame(cells, dtype=object)[CELL_COLUMNS]
    finding = Statement(code, name=name, count=len({cell.position for cell in cells}))
    return Changed(cells=table, findings=(finding,), warnings=tuple(warnings))
