"""Values that the user supplies for a column which the table lacks. Each row records what was assumed in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from calibrate.arrays import Mask, Numbers
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import known_columns
from calibrate.messages import say
from calibrate.reader.base.doubts import PLACEHOLDER
from calibrate.reader.base.grid import typed_cells
from calibrate.reader.base.numbers import read_numbers
from calibrate.reader.base.options import LACKING
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS
from calibrate.reader.matching.fields import ColumnPlan
from calibrate.statements import Statement


@dataclass
class Filler:
    plan: ColumnPlan
    fill: Mapping[str, str]
    count: int
    """The number of rows."""
    assumed: dict[str, Mask] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, text in self.fill.items():
            _check_column(name, text, self.plan.kind)

    def numbers(self, values: dict[str, Numbers], *, but: set[str]) -> None:
        """Fill the blanks in `values` with the user's number or other column, except in the columns `but`."""
        kind = self.plan.kind
        for name in (name for name in values if self.fill.get(name) == LACKING and name in kind.required):
            # Compilers write 0 where they found no value.
            if TARGETS[name].low > 0 and not TARGETS[name].zero:
                values[name] = np.where(values[name] == 0, np.nan, values[name])
        for name, text in self._fill_values(numeric=True).items():
            if name in but or name in self.assumed:
                continue
            if text in values and not kind.is_free_form and TARGETS[text].quantity != TARGETS[name].quantity:
                raise InputError(say("{column} and {other} are different quantities.", column=name, other=text))
            column = values.get(name, np.full(self.count, np.nan))
            blank = np.isnan(column)
            # A member with no web steel needs no yield strength for it, so none is recorded as assumed.
            if name == "fyw_mpa" and not kind.is_free_form:
                steel = [
                    values[key] > 0 for key in (kind.web_column, "web_stress_mpa", "web_area_mm2") if key in values
                ]
                blank &= np.any(steel, axis=0) if steel else True
            values[name] = np.where(
                blank, values[text] if text in values else _parse_fill_number(name, text, kind), column
            )
            self._record_assumption(name, text, blank)

    def finish(self, table: pd.DataFrame) -> pd.DataFrame:
        """Fills the columns of text, and adds the record of what was assumed."""
        for name, text in self._fill_values(numeric=False).items():
            column = table[name].astype(object) if name in table else pd.Series(None, table.index, object)
            self._record_assumption(name, text, column.isna().to_numpy())
            table[name] = column.where(column.notna(), text)
        record = (
            table["assumed"].astype(object).fillna("") if "assumed" in table else pd.Series("", table.index, object)
        )
        stored = {rule.source: rule.target for rule in self.plan.kind.derivations if rule.source in INDIRECT_NAMES}
        for name, where in self.assumed.items():
            record = record.where(~where, record + f", {stored.get(name, name)}")
        has_any = any(where.any() for where in self.assumed.values())
        return table.assign(assumed=record.str.removeprefix(", ")) if has_any else table

    def _fill_values(self, *, numeric: bool) -> dict[str, str]:
        known = known_columns(self.plan.kind)
        texts = {name for name, column in known.items() if not column.numeric}
        return {name: text for name, text in self.fill.items() if text != LACKING and (name not in texts) == numeric}

    def _record_assumption(self, name: str, text: str, where: Mask) -> None:
        self.assumed[name] = where
        facts = {"column": name, "value": text, "count": int(where.sum())}
        self.plan.warnings.append(
            Statement("value-assumed", **facts) if where.any() else Statement("fill-unused", **facts)
        )


def _check_column(name: str, text: str, kind: Kind) -> None:
    allowed = set() if kind.is_free_form else {*known_columns(kind), *(rule.source for rule in kind.derivations)}
    if name in (*kind.result_columns, "specimen", "assumed", "test_unit", "input_units"):
        raise InputError(say("{option_fill} cannot supply {column}: each test has its own.", column=name))
    if name not in allowed and not (kind.is_free_form and name.isidentifier()):
        hint = suggestion(name, allowed)
        raise InputError(
            say("{option_fill} names {name}, which is not a column of this kind. {hint}", name=name, hint=hint)
        )
    if text == PLACEHOLDER:
        raise InputError(say("Put your own number in place of VALUE in {option_fill:{column}=VALUE}.", column=name))


def typed_number(text: str, quantity: str) -> float:
    """A typed number such as "4 ksi" in the stored unit. NaN if it is none, has a wrong unit, or has a comma."""
    written = read_numbers(typed_cells([text]))
    value, unit = float(written.point[0]), next(iter(written.units), None)
    if "," in text or (unit and not unit.fits(quantity)):
        return np.nan
    return value * unit.factor if unit else value


def _parse_fill_number(name: str, text: str, kind: Kind) -> float:
    value = typed_number(text, "number" if kind.is_free_form else TARGETS[name].quantity)
    if np.isnan(value):
        raise InputError(
            say(
                "{option_fill} takes a number for {column}, such as 0.5, with or without its unit, not '{text}'.",
                column=name,
                text=text,
            )
        )
    return value
