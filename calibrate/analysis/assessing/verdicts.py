"""An assessment in words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.assessing.evidence import Evidence
from calibrate.analysis.assessing.ranges import strength_columns
from calibrate.kinds.core.kind import Kind
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.statements import Statement, join_statements

MOST_ANSWERED = 5
"""More members than this are counted, and their answers are left to the table."""


def first_rows(capacities: pd.DataFrame) -> pd.DataFrame:
    """Each member's row by its first model, from a table that is indexed by the members' positions."""
    return capacities[~capacities.index.duplicated()]


def answers(capacities: pd.DataFrame, kind: Kind, level: float) -> list[Statement]:
    rows = first_rows(capacities)
    if len(rows) <= MOST_ANSWERED:
        return [answer(row, kind, level) for row in rows.to_dict("records")]
    has_range = rows[strength_columns(kind)[0]].notna()
    counts = {
        "total": len(rows),
        "count": int(has_range.sum()),
        "doubted": int((has_range & (rows["doubts"] != "")).sum()),
    }
    sentences = [Statement("assessed-members", **counts)]
    if "fails_first" in rows:
        first = rows.loc[has_range, "fails_first"]
        counts = {name: int((first == name).sum()) for name in ("flexure", "either", "unknown")}
        sentences.append(Statement("assessed-flexure", **counts))
    return [join_statements(sentences)]


def answer(row: dict[str, Any], kind: Kind, level: float) -> Statement:
    """One member's likely strength, and at once any reason not to trust it."""
    low, median, high = (row[name] for name in strength_columns(kind))
    name = short_text(row["specimen"])
    if np.isnan(median):
        return Statement("no-range", specimen=name, reasons=row["flags"].rstrip(".。"))
    likely = Statement(
        "likely-strength",
        specimen=name,
        median=_strength(median, kind),
        unit=row["unit"] if kind.is_free_form else "kN",
        level=100 * level,
        low=_strength(low, kind),
        high=_strength(high, kind),
        model=row["model"],
        flexure=_flexure_clause(row, kind),
    ).with_values(median=median, low=low, high=high)
    cautions = row["flags"].removeprefix(row["doubts"]).removeprefix("; ")  # the formula's own follow the doubts
    reasons = {"range-in-doubt": row["doubts"], "formula-cautions": cautions}
    return join_statements([likely, *(Statement(code, reasons=text) for code, text in reasons.items() if text)])


def _strength(value: float, kind: Kind) -> str:
    """A strength with the digits that the tables give it."""
    if abs(value) >= 100:
        return f"{value:.0f}"
    return f"{value:.3g}" if kind.is_free_form else f"{value:.1f}"


def _flexure_clause(row: dict[str, Any], kind: Kind) -> str:
    first = row.get("fails_first", "unknown")
    if first == "unknown":
        return say("flexure could not be checked")
    load = _strength(row["flexure_kn"], kind)
    if first == "flexure":
        return say("flexure comes first, at a shear of {load} kN", load=load)
    if first == "either":
        return say("flexure may come first, at a shear of {load} kN", load=load)
    return say("shear comes before flexure, which needs {load} kN", load=load)


def warnings(capacities: pd.DataFrame, kind: Kind) -> list[Statement]:
    """Warnings that name the members whose first range is in doubt, and those that have none."""
    rows = first_rows(capacities)
    has_range = rows[strength_columns(kind)[0]].notna()
    groups = {"members-in-doubt": has_range & (rows["doubts"] != ""), "members-without-range": ~has_range}
    return [
        Statement(code, names=short_list(rows.loc[is_named, "specimen"].tolist()))
        for code, is_named in groups.items()
        if is_named.any()
    ]


def method_notes(level: float, evidence: Iterable[Evidence]) -> list[str]:
    notes = [
        say(
            "A range should hold {level:g} % of tests on such members. It is a range of tested strengths, with no "
            "safety factor, and is no design value. Tests from outside the public datasets have scattered more than "
            "those in them.",
            level=100 * level,
        )
    ]
    held_out = dict.fromkeys(record.model.name for record in evidence if record.is_held_out)
    return notes + [
        say("{model} was fitted to these tests, so its range comes from its held-out ratios.", model=name)
        for name in held_out
    ]
