"""From a table's faults to the options that may remove them, without a change to the file."""

import pandas as pd

from calibrate.kinds.core.registry import COLUMNS, known_columns
from calibrate.messages import say, say_plural
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS
from calibrate.reader.base.units import Unit
from calibrate.reader.matching.candidates import leave_unused_answer, likely_units, supported_candidates, unit_answers
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.reader.matching.labels import recode_doubt, unknown_codes
from calibrate.reader.matching.lacking import lacking_doubt, without_answer
from calibrate.reader.matching.samples import plausibility
from calibrate.specimens.attempt import Attempt
from calibrate.specimens.checks.faults import FaultsError


def remedies(tried: Attempt, error: FaultsError) -> list[Doubt]:
    """The questions whose answers may remove the faults.

    Wrong units come first and then whole columns, as either may cause every other fault. Skipping rows comes last.
    """
    plan = tried.plan
    by_column = dict(list(error.faults.groupby("column", sort=False)))
    if units := [doubt for field in plan.fields if (doubt := _wrong_unit_doubt(field, plan))]:
        return units
    column_doubts = (_whole_column_doubt(str(name), faults, tried) for name, faults in by_column.items())
    if columns := [doubt for doubt in column_doubts if doubt]:
        return columns
    if not error.can_be_skipped or plan.is_design:
        return []
    count = error.faults["position"].nunique()
    question = say_plural(
        "{count} row has a fault. Mend it in the file, or leave it out.",
        "{count} rows have faults. Correct them in the file, or leave them out.",
        count=count,
    )
    words = say("Use the other {count} rows", count=len(error.table) - count)
    optional = [f for name in by_column if (f := tried.converted.fields.get(str(name))) and _is_dispensable(f, plan)]
    return [Doubt(question, (Answer(ReadOptions(skip_faulty=True), words), *map(leave_unused_answer, optional[:2])))]


def _wrong_unit_doubt(field: Field, plan: ColumnPlan) -> Doubt | None:
    """A doubt if most values are unusual in the unit that was used, and usual in another."""
    target = field.target
    if plan.kind.is_free_form or not target or not field.sample.is_numeric or not field.unit:
        return None
    others = [unit for unit in likely_units(field, target, plan) if unit != field.unit]

    def fit(unit: Unit) -> float:
        return plausibility(field.sample.in_unit(unit), target, plan.known)

    if not others or fit(field.unit) >= 0.5 or fit(others[0]) < 0.8:
        return None
    question = say(
        "In which unit is {header}? Its values are not plausible as they were read ({unit}).",
        header=field.short,
        unit=field.unit.name,
    )
    return Doubt(question, unit_answers(field, target, plan))


def _whole_column_doubt(name: str, faults: pd.DataFrame, tried: Attempt) -> Doubt | None:
    """A question if a column is missing, has unknown codes, or is faulty in over 3 rows and 5 %, or over half."""
    plan, field = tried.plan, tried.converted.fields.get(name)
    if name not in tried.converted.table:
        numeric = [column.name for column in known_columns(plan.kind).values() if column.numeric]
        if plan.is_design or plan.kind.is_free_form or name not in numeric:
            return None
        candidates = supported_candidates(name, plan)
        return lacking_doubt(name, next(iter(candidates), None), candidates[1:], plan)
    if not field:
        return None
    if name in ("failure_mode", *plan.kind.required) and COLUMNS[name].choices and unknown_codes(field, name):
        return recode_doubt(field, name)
    # To lose a column, or its value in some rows, costs less than to lose many tests.
    if len(faults) <= min(max(3, len(tried.converted.table) / 20), len(tried.converted.table) / 2):
        return None
    blanks = int(faults["value"].isin(["", "0", "0.0"]).sum())
    if name in set(plan.kind.required) - set(plan.kind.essential) and 2 * blanks > len(faults) and not plan.is_design:
        question = say("{header} is blank or 0 in {count} rows.", header=field.short, count=blanks)
        return Doubt(question, (without_answer(name),))
    if not _is_dispensable(field, plan):
        return None
    question = say(
        "{header} does not seem to hold {column}. In {count} rows: {cause}",
        header=field.short,
        column=name,
        count=len(faults),
        cause=faults["cause"].iloc[0],
    )
    return Doubt(question, (leave_unused_answer(field),))


def _is_dispensable(field: Field, plan: ColumnPlan) -> bool:
    """Whether a column is optional, so that leaving it unused would not misrepresent the tests."""
    kind = plan.kind
    essential = {*kind.required, *kind.zero_inputs, kind.test_column, kind.marker, *INDIRECT_NAMES}
    return field.target in TARGETS and field.target not in essential
