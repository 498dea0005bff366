"""Any other member: a table of the user's own columns, with a test value, for the user's own formula."""

import math

from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column
from calibrate.kinds.core.columns import EVERY_KIND, EXCLUSION
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import register_kind
from calibrate.messages import say

_LABELS = ("specimen", "series", "failure_mode", "failure_detail", "assumed", EXCLUSION)


@register_kind
class Custom(Kind):
    name = "custom"
    marker = "test_unit"
    columns = (
        Column("v_test", "Strength in the test", "number", math.ulp(0), absent="a case to predict"),
        Column("test_unit", "Unit of the strength, and so of a formula", "text"),
        Column("input_units", "Units of the other columns, as in fc: MPa; b: mm", "text"),
    )
    required = ()
    is_free_form = True
    test_column = "v_test"
    calc_column = "v_calc"
    capacity_per_unit = 1
    example_formula = ("c", "c = 1")

    @property
    def all_columns(self) -> tuple[Column, ...]:
        return *(column for column in EVERY_KIND if column.name in _LABELS), *self.columns

    @property
    def own_columns(self) -> set[str]:
        return {self.test_column, self.marker}

    def refuse(self, table: CheckedTable) -> None:
        """Refuse rows whose units differ from those of the first, since a custom table's values are never converted."""
        units = table.cells[self.marker]
        cause = say("Every row needs the same unit, since nothing is converted.")
        table.refuse(~units.isin(units.dropna()[:1]).to_numpy(), self.marker, cause)
        input_units, first_units = table.cells.get("input_units"), dict[str, str]()
        for text in () if input_units is None else input_units.dropna().unique():
            for name, _, unit in (pair.partition(": ") for pair in text.split("; ")):
                if (other := first_units.setdefault(name, unit)) != unit:
                    cause = say(
                        "{column} is in {unit} here and in {other} in other rows, and nothing is converted.",
                        column=name,
                        unit=unit,
                        other=other,
                    )
                    table.refuse(table.cells["input_units"].isin([text]).to_numpy(), "input_units", cause)

    def marks_formula(self, column: str) -> bool:
        return False
