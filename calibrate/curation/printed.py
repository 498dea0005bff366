"""Checking a transcription against the strengths that its paper calculates. A slip in an input shows as a wrong one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from calibrate.analysis.formulas.tested_range import columns_read
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.analysis.result import Result
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.cells import as_numbers, plain, single_spaced
from calibrate.reader.base.options import KEEP, ReadOptions
from calibrate.reader.base.units import find_unit
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.lexicon import is_test_over_calc
from calibrate.specimens.dataset import SOURCE_PAGE, Dataset
from calibrate.statements import Statement

if TYPE_CHECKING:
    from calibrate.specimens.attempt import Reading

LEAST_TOLERANCE = 0.005
"""A paper also rounds its constants and its intermediate values, which its table does not show."""
_COLUMNS = ["specimen", "page", "header", "model", "printed", "computed", "difference", "tolerance"]


@dataclass(frozen=True, kw_only=True, eq=False)
class PrintedCheck(Result):
    differences: pd.DataFrame
    """Each printed value that ours does not match, in the printed unit. `difference` and `tolerance` are fractions."""


def with_printed_kept(options: ReadOptions, printed: Mapping[str, ModelLike]) -> ReadOptions:
    """The options with each column of printed values kept as it is, so that none is taken for the test's result."""
    return options | ReadOptions(mapping=dict.fromkeys(printed, KEEP))


def check_printed(reading: "Reading", printed: Mapping[str, ModelLike]) -> PrintedCheck:
    """Set each column of the paper's calculated strengths, or of test/calc, against a model's."""
    dataset, findings, warnings, blocks = Dataset(say("the table"), reading.kind, reading.table), [], [], []
    for header, given in printed.items():
        (model,) = models_for(dataset, given)
        compared = _compare(reading, header, model)
        has_both = compared[["printed", "computed"]].notna().all(axis=1)
        differs = has_both & (compared["difference"].abs() > compared["tolerance"])
        facts = {"header": short_text(compared["header"].iloc[0]), "model": model.name, "total": int(has_both.sum())}
        if not has_both.any():
            raise InputError(say("No row has both a number under {header} and a value by {model}.", **facts))
        if not differs.any():
            findings.append(Statement("printed-agree", most=100 * compared["tolerance"].max(), **facts))
        elif differs.sum() > max(has_both.sum() / 2, 2):
            ratio = (compared["computed"] / compared["printed"]).median()
            warnings.append(Statement("printed-mostly-differ", count=int(differs.sum()), ratio=ratio, **facts))
        else:
            names = short_list(compared["specimen"][differs].tolist(), 40)
            warnings.append(Statement("printed-differ", count=int(differs.sum()), names=names, **facts))
        if not has_both.all():
            names = short_list(compared["specimen"][~has_both].tolist(), 10)
            warnings.append(Statement("printed-not-checked", names=names, **facts))
        blocks.append(compared[differs])
    table = pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame(columns=_COLUMNS)
    table = table if SOURCE_PAGE in reading.table else table.drop(columns="page")
    return PrintedCheck(differences=table, findings=tuple(findings), warnings=tuple(warnings))


def _compare(reading: "Reading", header: str, model: Model) -> pd.DataFrame:
    """Every row's printed and computed value, and how far the rounding of what is printed can set them apart."""
    table, kind = reading.table, get_kind(reading.kind)
    label, name, unit = _printed_column(reading, header)
    cells = table[name] if table[name].dtype.kind in "fiu" else table[name].astype(object).str.rstrip("*†‡※")
    printed, specimens = as_numbers(cells)[0], as_specimens(table, kind)
    with np.errstate(all="ignore"):
        computed = model.evaluate(specimens).total / kind.capacity_per_unit
        steps = _relative_steps(reading)
        spread = _spread_from_inputs(model, specimens, steps)
        if is_test_over_calc(label):
            computed, spread = specimens.number(kind.test_column) / computed, spread + steps.get(kind.test_column, 0)
        elif not kind.is_free_form and (found := find_unit(unit)):
            if found.quantity != "force":
                raise InputError(
                    say(
                        "{header} must hold forces or test/calc, and is in {unit}.", header=short_text(label), unit=unit
                    )
                )
            computed = computed / found.factor
        printed = np.where(printed > 0, printed, np.nan)
        tolerance = np.fmax(_half_step(reading.cells[label]) / printed + spread, LEAST_TOLERANCE)
    values = [
        table["specimen"],
        table.get(SOURCE_PAGE),
        label,
        model.name,
        printed,
        computed,
        computed / printed - 1,
        tolerance,
    ]
    return pd.DataFrame(dict(zip(_COLUMNS, values, strict=True)))


def _printed_column(reading: "Reading", header: str) -> tuple[str, str, str]:
    """The whole header of the column that the user means, its name in the table, and its unit."""
    rows, typed = (
        reading.columns[["header", "column", "unit"]].itertuples(index=False),
        single_spaced(header).casefold(),
    )
    kept = [row for row in rows if row.header and row.column not in known_columns(get_kind(reading.kind))]
    tests = (
        lambda label: label == typed,
        lambda label: parse_cell(label).name == typed,
        lambda label: re.search(rf"(^| ){re.escape(typed)}( [(\[].*)?$", label),
    )
    for is_meant in tests:
        if len(found := [row for row in kept if is_meant(single_spaced(row.header).casefold())]) == 1:
            return tuple(found[0])
    raise InputError(
        say("Give {option_printed} the whole header of a column, which {header} is not.", header=short_text(header))
    )


def _half_step(cells: pd.Series) -> float:
    """Half a unit in the last place that a column prints. Final zeros may be dropped, so the longest cell counts."""
    decimals = (
        re.search(r"(?<=\d)\.(\d+)|^\.(\d+)|,(\d{1,2}|\d{4,})\b|(?<=^0),(\d+)", plain(text)) for text in cells.dropna()
    )
    return 0.5 * 10.0 ** -max((len(match[match.lastindex or 0]) for match in decimals if match), default=0)


def _relative_steps(reading: "Reading") -> dict[str, Array]:
    """For each column, how far its printed rounding may have moved each value, as a fraction.

    Sizes and counts in whole numbers are nominal, and so exact. A derived column has the rounding of its source.
    """
    table, kind, steps = reading.table, get_kind(reading.kind), {}
    known = known_columns(kind)
    for header, name, unit_name in reading.columns[["header", "column", "unit"]].itertuples(index=False):
        stored = name if name in table else header
        if header and stored in table and table[stored].dtype.kind in "fiu":
            unit, step = find_unit(unit_name), _half_step(reading.cells[header])
            factor = unit.factor if unit and name in known and name in table and not kind.is_free_form else 1
            is_nominal = step == 0.5 and name in known and known[name].quantity in ("length", "count", "angle")
            values = np.abs(table[stored].to_numpy(float, na_value=np.nan))
            steps[name] = np.where((values > 0) & (not is_nominal), step * factor / values, 0)
    for rule in kind.derivations:
        if rule.source in steps and rule.target not in steps:
            steps[rule.target] = steps[rule.source]
    return steps


def _spread_from_inputs(model: Model, specimens: Specimens, steps: Mapping[str, Array]) -> Array:
    """The greatest relative change of each capacity that the rounding of its inputs can make, to first order."""
    capacity, spread = model.evaluate(specimens).total, np.zeros(specimens.count)
    for name in sorted(set(columns_read(model, specimens)) & set(steps) & set(specimens.columns)):
        values = specimens.columns[name]
        moved = (
            model.evaluate(specimens.changed(**{name: values * (1 + side * steps[name])})).total for side in (-1, 1)
        )
        spread += np.nan_to_num(np.fmax(*(np.abs(other / capacity - 1) for other in moved)))
    return spread
