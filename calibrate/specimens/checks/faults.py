"""The error that names every fault of a table at once."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list, short_text

_CAUSES_SHOWN = 20
_CELLS_SHOWN = 3


class FaultsError(InputError):
    """A table with faults in it.

    `faults` has a row for each: `position` in the table, the file's own `row`, `column`, `value` and `cause`.
    In a PDF it also has its `page` and `specimen`. A fault of a whole column has no position and no row.
    `table` is the table as far as it was read.
    """

    def __init__(self, faults: pd.DataFrame, table: pd.DataFrame, headers: Mapping[str, str] | None = None) -> None:
        self.faults, self.table, self.headers = faults, table, dict(headers or {})
        super().__init__(_message(faults, self.headers))

    @property
    def can_be_skipped(self) -> bool:
        """Whether the faults lie in at most half of the rows. More than that means that a column was read wrongly."""
        positions = self.faults["position"]
        return bool(positions.notna().all()) and positions.nunique() <= len(self.table) / 2

    def __reduce__(self) -> tuple[Any, ...]:
        return FaultsError, (self.faults, self.table, self.headers)


def _message(faults: pd.DataFrame, headers: Mapping[str, str]) -> str:
    lines = [
        say("The table has a fault.") if len(faults) == 1 else say("The table has {count:,} faults.", count=len(faults))
    ]
    groups = faults.groupby(["column", "cause"], sort=False)
    for number, ((name, cause), group) in enumerate(groups):
        if number == _CAUSES_SHOWN:
            lines.append(say("Faults of {count:,} more kinds are not shown.", count=groups.ngroups - number))
            break
        column = name if headers.get(name, name) == name else f"{short_text(headers[name])} → {name}"
        if group["row"].isna().all():
            lines.append(f"  {column}: {cause}")
            continue
        shown = len(group) if "page" in group and len(group) <= 3 * _CELLS_SHOWN else _CELLS_SHOWN
        for fault in group.head(shown).to_dict("records"):
            cell = f"{column} = {short_text(fault['value'])}" if fault["value"] else column
            facts = {"row": fault["row"], "cell": cell, "cause": cause}
            if "page" in fault:
                facts |= {"page": fault["page"], "name": short_text(fault["specimen"])}
                lines.append("  " + say("Page {page}, row {row} ({name}), {cell}: {cause}", **facts))
            else:
                lines.append("  " + say("Row {row}, {cell}: {cause}", **facts))
        if len(group) > shown:
            rest = short_list(group["row"].to_numpy()[shown:])
            lines.append("  " + say("The same holds for {column} in rows {rows}.", column=column, rows=rest))
    return "\n".join(lines)
