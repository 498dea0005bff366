"""Faults and warnings that are found by comparing columns or rows. Each kind adds its own."""

from collections.abc import Iterator

from calibrate.kinds.core.registry import all_kinds, known_columns
from calibrate.specimens.checks.copies import copy_warnings
from calibrate.specimens.checks.table_check import TableCheck
from calibrate.statements import Statement


def refuse_relations(table: TableCheck) -> None:
    """Refuse impossible combinations of columns, and columns of related kinds that would be silently ignored."""
    table.kind.refuse(table)
    for other in all_kinds().values():
        if other is not table.kind and other.family == table.kind.family:
            other.refuse_strays(table)


def table_warnings(table: TableCheck) -> Iterator[Statement]:
    """One warning for each cause, about a table that has no faults."""
    known = known_columns(table.kind)
    numbers = [name for name in table.cells if name in known and known[name].numeric]
    for name in numbers:
        (low, high), values = known[name].usual, table[name]
        span = f"{low:,g} – {high:,g} {known[name].unit}".strip()
        yield from table.warn(
            ((values < low) | (values > high)) & (values != 0), "unusual-value", column=name, span=span
        )
    yield from table.kind.warnings(table)
    if not table.is_design:  # the members of a design may well be alike
        yield from copy_warnings(table.cells, table.kind.name)
