"""The columns that the reader derived or converted from others, and their values after an edit.

The store does not say how a file was read, so each link is recognised by the values of the table as it was imported.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.kinds.core.kind import Derivation, Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.reader.base.names import name_in_formula, unit_in_header
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.base.units import PERCENT, PURE, Unit, units_of
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.vocabulary import SPAN_RATIO
from calibrate.specimens.checks.noise import without_noise
from calibrate.specimens.raw_columns import conversion, mostly_agree, stated_units

Place = tuple[int, str]
"""A cell's position and column."""


@dataclass(frozen=True)
class Link:
    """How a stored column, the `target`, follows from another: target = column × unit factor × scale(*needs)."""

    target: str
    column: str
    unit: Unit
    formula: str
    needs: tuple[str, ...] = ()
    scale: Callable[..., Array] | None = None
    """None where the target is the same quantity in another unit."""

    def values(self, table: pd.DataFrame) -> Array:
        """The target as the link gives it. A zero gives zero even where a needed input is blank."""
        given, *needs = (table[name].to_numpy(float, na_value=np.nan) for name in (self.column, *self.needs))
        with np.errstate(all="ignore"):
            return np.where(given == 0, 0.0, given * self.unit.factor * (self.scale(*needs) if self.scale else 1))


def links_of(table: pd.DataFrame, kind: Kind) -> list[Link]:
    """The links between the table's columns, in the order in which the reader applies them."""
    if kind.is_free_form:
        return []
    numbers = [name for name in table if table[name].dtype.kind in "fiu"]
    user_columns = [name for name in numbers if name not in known_columns(kind)]
    links = [
        Link(converted[0], name, converted[1], f"{name} × {converted[1].factor:.6g}")
        for name in user_columns
        if (converted := conversion(table, name, kind))
    ]
    for rule in kind.derivations:
        if {rule.target, *rule.needs} <= set(numbers):
            columns = [name for name in numbers if name in user_columns or name == rule.source]
            fitting = [link for name in columns for link in _matching_links(table, name, rule)]
            # Any column of one value would fit with some unit.
            sure = [link for link in fitting if _is_named(link.column, rule) or table[link.column].nunique() > 1]
            links += sure or [link for link in fitting if link.unit.factor == 1 or link.unit == PERCENT]
    return links


def checked_links(table: pd.DataFrame, kind: Kind) -> Iterator[tuple[Link, Derivation]]:
    """The links that headers such as a/d name, each with its rule, whether or not the values agree.

    These are the pairs that the reader compares, and warns of, when a file gives both columns.
    """
    numbers = [name for name in table if table[name].dtype.kind in "fiu"]
    unlinked = [name for name in numbers if name not in known_columns(kind)]
    for rule in kind.derivations:
        units = units_of(TARGETS[rule.source].quantity) or (PURE,)
        if {rule.target, *rule.needs} <= set(numbers):
            for name in [name for name in unlinked if _is_named(name, rule)]:
                unlinked.remove(name)
                unit = parse_cell(name).unit or units[0]
                yield Link(rule.target, name, unit, rule.formula, rule.needs, rule.scale), rule


def _is_named(column: str, rule: Derivation) -> bool:
    """Whether a column's header names the quantity that a rule starts from."""
    names = (rule.source, SPAN_RATIO) if rule.source in ("a_over_d", "a_over_h") else (rule.source,)
    return any(sense.target in names for sense in parse_cell(column).senses)


def _matching_links(table: pd.DataFrame, column: str, rule: Derivation) -> Iterator[Link]:
    """The link by which a column gives the rule's target in most of its rows, whatever its header."""
    target = table[rule.target].to_numpy(float, na_value=np.nan)
    for unit in units_of(TARGETS[rule.source].quantity) or (PURE,):
        link = Link(rule.target, column, unit, rule.formula, rule.needs, rule.scale)
        derived = link.values(table)
        given = np.isfinite(derived) & (derived != 0)
        if mostly_agree(derived[given], target[given]):
            yield link
            return


def derived_again(
    table: pd.DataFrame, links: Sequence[Link], edited: Collection[Place]
) -> dict[Link, dict[int, float]]:
    """The values that follow from the `edited` cells, by link and row. A cell that was itself edited is left alone.

    The links are applied in order, so that a new value passes on to the columns derived from it.
    """
    new_values, changed, table = {}, set(edited), table.copy()
    for link in links:
        if not all(name in table and table[name].dtype.kind in "fiu" for name in (link.column, *link.needs)):
            continue
        current, derived = table[link.target].to_numpy(float, na_value=np.nan, copy=True), link.values(table)
        is_given, differs = (
            table[link.column].notna().to_numpy(),
            ~np.isclose(derived, current, 1e-9, 0, equal_nan=True),
        )
        rows = {row for row, name in changed if name == link.column or (name in link.needs and is_given[row])}
        rows = {
            row for row in rows if differs[row] and (row, link.target) not in changed and not np.isinf(derived[row])
        }
        if rows:
            new_values[link] = {row: float(without_noise(derived[row])) for row in sorted(rows)}
            current[list(new_values[link])] = list(new_values[link].values())
            table[link.target] = current
            changed |= {(row, link.target) for row in rows}
    return new_values


def own_units(table: pd.DataFrame, kind: Kind, links: Sequence[Link]) -> dict[str, str]:
    """The unit of each extra numeric column, one that the file brought and the kind does not define, by its name.

    Such a column keeps the file's numbers, so a value typed into it with a unit must be converted to this one. A link's
    unit comes first, since the values bear it out; then the header's, then that in a custom table's `input_units`.
    Columns with no known unit are left out.
    """
    linked, stated = {link.column: link.unit.name for link in links if link.unit != PURE}, stated_units(table, kind)
    user_columns = [name for name in table if name not in known_columns(kind) and table[name].dtype.kind in "fiu"]
    units = {
        name: linked.get(name) or unit_in_header(name) or stated.get(name_in_formula(name)) for name in user_columns
    }
    return {name: unit for name, unit in units.items() if unit}
