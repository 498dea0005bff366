"""The design of the one member on a form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from calibrate.design.form_messages import fault_messages, in_labels, quoted, table_in_labels
from calibrate.design.forms import CHOICES
from calibrate.design.hoops import verdicts as hoops
from calibrate.design.suzuki import verdicts as suzuki
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.specimens.checks.faults import FaultsError

_NEEDED = {"hoops": hoops.NEEDED, "suzuki": suzuki.NEEDED}


def member_table(method: str, cells: Mapping[str, Any]) -> pd.DataFrame:
    """The filled fields as a table of one row, with a blank for each empty field that the method needs."""
    blanks = {name: float("nan") for name in _NEEDED[method] if name not in cells}
    return pd.DataFrame([{"specimen": say("Member"), **cells, **blanks}])


def design_member(method: str, cells: Mapping[str, Any]) -> hoops.HoopCheck | suzuki.SuzukiDesign:
    """Check or size one member by the method `hoops` or `suzuki`. Each message names a field by its label."""
    if empty := [quoted(name) for name in _NEEDED[method] if name in CHOICES and name not in cells]:
        raise InputError(say("It needs a value for {columns}.", columns=", ".join(empty)))
    try:
        result = (hoops.check_hoops if method == "hoops" else suzuki.design_suzuki)(member_table(method, cells))
    except FaultsError as error:
        raise InputError("\n".join(fault_messages(error, cells))) from error
    (calculation,) = result.calculations
    steps = tuple(
        replace(step, remarks=_all_in_labels(step.remarks, cells), flags=_all_in_labels(step.flags, cells))
        for step in calculation.steps
    )
    tables: dict[str, Any] = {name: table_in_labels(table, cells) for name, table in result.tables.items()}
    return replace(
        result,
        calculations=(replace(calculation, steps=steps, conclusion=in_labels(calculation.conclusion, cells)),),
        # The conclusion already says why the member does not pass.
        findings=tuple(finding for finding in result.findings if finding.code != "member-not-passed"),
        warnings=_all_in_labels(result.warnings, cells),
        notes=_all_in_labels(result.notes, cells),
        **tables,
    )


def _all_in_labels(texts: tuple[str, ...], cells: Mapping[str, Any]) -> tuple[Any, ...]:
    return tuple(in_labels(text, cells) for text in texts)
