"""The cells in which a user has made a table differ from its files, each with its old value and its reason."""

from collections.abc import Iterable, Sequence
from math import isclose
from typing import NamedTuple

import pandas as pd

from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.quoting import short_text
from calibrate.specimens.changes.patch import Value, with_values
from calibrate.specimens.dataset import is_reason, row_keys, row_name


class OwnChange(NamedTuple):
    """One cell that the user changed, with the action, subject, reason and time of its entry in the history."""

    position: int
    column: str
    before: Value
    after: Value
    action: str
    subject: str
    reason: str
    time: str


def are_same(first: Value, second: Value) -> bool:
    """Whether two values are equal. A difference in the last digits is ignored."""
    if isinstance(first, float | int) and isinstance(second, float | int):
        return isclose(first, second, rel_tol=1e-9)
    return first == second


def net(changes: Iterable[OwnChange]) -> list[OwnChange]:
    """The net effect of successive changes: one for each cell that differs from its first value, with its reasons."""
    by_cell: dict[tuple[int, str], OwnChange] = {}
    for change in changes:
        first = by_cell.pop((change.position, change.column), change)
        if first.before != change.after:
            reasons = [change.reason] if change.column == EXCLUSION else [*first.reason.split("; "), change.reason]
            reason = first.reason if first.reason == change.reason else "; ".join(dict.fromkeys(reasons))
            by_cell[change.position, change.column] = change._replace(before=first.before, reason=reason)
    return list(by_cell.values())


def added_rows(changes: Iterable[OwnChange]) -> set[int]:
    """The positions of the tests that the user added, which are those whose name was blank before."""
    return {change.position for change in changes if change.column == "specimen" and change.before is None}


def without_changes(table: pd.DataFrame, kind: str, changes: Sequence[OwnChange]) -> pd.DataFrame:
    """The table as its files gave it. Each row keeps its position as its label."""
    source = with_values(table, {(change.position, change.column): change.before for change in changes})
    source = source.drop(sorted(added_rows(changes)))
    touched = {change.column for change in changes} - set(get_kind(kind).required)
    return source.drop(columns=[name for name in source if name in touched and source[name].isna().all()])


def one_per_action(changes: Sequence[OwnChange]) -> list[OwnChange]:
    """One change for each action of the user. An added test is represented by the cell that holds its name."""
    added = added_rows(changes)
    return [change for change in changes if change.position not in added or change.column in ("specimen", EXCLUSION)]


def action_of(change: OwnChange) -> str:
    """What a net change amounts to: `add`, `edit`, `exclude` or `include`."""
    if change.column == EXCLUSION:
        return "exclude" if is_reason(change.after) else "include"
    return "add" if added_rows([change]) else "edit"


def describe_changes(changes: Sequence[OwnChange], table: pd.DataFrame) -> str:
    """Every one of the changes in words, with those of one reason together."""
    keys, groups = row_keys(table), dict[str, list[str]]()
    for change in one_per_action(changes):
        groups.setdefault(change.reason, []).append(_describe_change(change, row_name(keys[change.position])))
    return "; ".join(", ".join(parts) + (f" (“{reason}”)" if reason else "") for reason, parts in groups.items())


def _describe_change(change: OwnChange, row: str) -> str:
    action = action_of(change)
    if action == "add":
        return say("{row} added", row=row)
    if action != "edit":
        return say("{row} excluded", row=row) if action == "exclude" else say("{row} included again", row=row)
    before, after = (say("a blank") if value is None else short_text(value) for value in (change.before, change.after))
    return say("{column} of {row} from {before} to {after}", column=change.column, row=row, before=before, after=after)
