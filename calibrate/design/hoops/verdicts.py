"""The shear check of beams and columns with OT685 or Super Hoop 785 hoops, by the SABTEC program manual."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.result import Result
from calibrate.design import calculation
from calibrate.design.calculation import NOT_CHECKED, PASS, Calculation
from calibrate.design.hoops.check import Case, Check, make_check
from calibrate.design.hoops.demands import ROUTES, checks_of
from calibrate.design.hoops.section import section_of
from calibrate.design.hoops.spacing import widest_passing_spacing
from calibrate.design.members import CannotCheckError, Member, Members, each_member, read_members
from calibrate.kinds.core.design_columns import MEMBERS
from calibrate.messages import say, translate
from calibrate.models.hoops.bars import PRODUCTS
from calibrate.reader.base.options import ReadOptions
from calibrate.store.store import Store, in_store

_PRODUCTS = {name: name for name in PRODUCTS} | {"スーパーフープ785": "superhoop785", "OT685フープ": "ot685"}
NEEDED = ("product", "member", "route", "fc_mpa")
_DEFAULT_OPTIONS = ReadOptions()
_MEMBER_ROW = {
    **dict.fromkeys(("specimen", "product", "member", "route", "verdict", "governing_check"), ""),
    **dict.fromkeys(("demand_ratio", "rho_web", "hoop_spacing_mm", "widest_spacing_mm"), math.nan),
    **dict.fromkeys(("spacing_limit", "flags", "assumptions", "reason"), ""),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class HoopCheck(Result):
    """A verdict is `pass`, `fail` or `not checked`; `demand_ratio` is demand over capacity."""

    members: pd.DataFrame
    """One row for each member, in the order of the input."""
    checks: pd.DataFrame
    """One row for each check that a member's route asks for."""
    calculations: tuple[Calculation, ...]
    """Each member's working, for the calculation sheet."""

    per_specimen = ("members",)
    rows_from = "members"
    headline_codes = ("design-verdicts",)
    main_columns = "specimen product verdict governing_check demand_ratio widest_spacing_mm"

    @property
    def passed(self) -> bool:
        """Whether every check of every member was made and passed."""
        return bool((self.members["verdict"] == PASS).all())


@in_store
def check_hoops(members: Members, options: ReadOptions = _DEFAULT_OPTIONS, *, store: Store | None = None) -> HoopCheck:
    """Check the shear of members with OT685 or Super Hoop 785 hoops, each on its own product and route.

    Args:
        members: A file's path or a DataFrame, with one member a row.
        options: How to read a file: its sheet, and what its columns hold.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A verdict for each of the `members`, their `checks`, and whether all `passed`.

    Examples:
        >>> checked = calibrate.check_hoops(calibrate.design_example("hoops"))
        >>> verdicts = checked.members[["specimen", "verdict"]]
    """
    table, warnings = read_members(members, options, NEEDED, "hoops")
    rows, check_rows, calculations = [], [], []
    for member in each_member(table):
        row, checks, member_calculation = _check_member(member)
        rows.append(row)
        check_rows += [_check_row(member, check) for check in checks]
        calculations.append(member_calculation)
    scope = say(
        "Detailing rules, such as the maximum spacing and the anchorage of hoops, are not checked, nor are the "
        "guideline's special conditions for hinge regions and its limit on axial force."
    )
    return HoopCheck(
        members=pd.DataFrame(rows),
        checks=pd.DataFrame(check_rows),
        calculations=tuple(calculations),
        findings=calculation.findings(calculations),
        notes=(scope, *calculation.verification_notes(calculation.models_used(calculations))),
        warnings=(*warnings, *calculation.flag_warnings(calculations)),
    )


def _check_member(member: Member) -> tuple[dict[str, Any], list[Check], Calculation]:
    """Make every check of one member. Returns its row of `HoopCheck.members`, the checks, and its working."""
    row = {**_MEMBER_ROW, "specimen": member.name, "hoop_spacing_mm": member.cells.get("hoop_spacing_mm", math.nan)}
    try:
        row["product"] = product = member.choice("product", _PRODUCTS)
        row["member"] = kind = member.choice("member", MEMBERS)
        row["route"] = route = member.choice("route", ROUTES)
        section, first_step = section_of(member, kind)
    except CannotCheckError as error:
        member_calculation = Calculation(
            specimen=member.name, inputs=member.cells, steps=(), verdict=NOT_CHECKED, conclusion=str(error)
        )
        return {**row, "verdict": NOT_CHECKED, "reason": str(error)}, [Check("", gaps=[str(error)])], member_calculation

    case = Case(member, PRODUCTS[product], kind, route, section)
    checks = [make_check(name, case) for name in checks_of(member, case.product, route)]
    verdict = calculation.overall_verdict(check.verdict for check in checks)
    row["verdict"] = verdict
    row["rho_web"] = next((check.web_ratio for check in checks if not math.isnan(check.web_ratio)), math.nan)
    row["flags"] = "; ".join(dict.fromkeys(chain(first_step.flags, *(check.flags for check in checks))))
    row["assumptions"] = " ".join(dict.fromkeys(chain(first_step.remarks, *(check.assumed for check in checks))))
    # If some checks have no ratio, the largest of the others would be mistaken for the member's ratio.
    if not any(math.isnan(check.ratio) for check in checks):
        worst = max(checks, key=lambda check: check.ratio)
        row |= {"governing_check": worst.name, "demand_ratio": worst.ratio}
    row["widest_spacing_mm"], row["spacing_limit"], advice = _widest_spacing(checks)
    conclusion = " ".join(filter(None, (_reasons(checks) or say("Every check passes."), advice)))
    row["reason"] = "" if verdict == PASS else conclusion
    steps = (first_step, *(check.step() for check in checks))
    member_calculation = Calculation(
        specimen=member.name, inputs=member.cells, steps=steps, verdict=verdict, conclusion=conclusion
    )
    return row, checks, member_calculation


def _reasons(checks: list[Check]) -> str:
    """Each distinct reason once, after the names of the checks that it applies to."""
    names: dict[str, list[str]] = {}
    for check in checks:
        if check.verdict != PASS:
            names.setdefault(check.reason, []).append(check.name)
    return " ".join(f"[{', '.join(check_names)}] {reason}" for reason, check_names in names.items())


def _widest_spacing(checks: list[Check]) -> tuple[float, str, str]:
    """The widest spacing that passes every check, what limits it, and a sentence that says both."""
    searches = {check.name: check.spacings for check in checks if check.spacings}
    if len(searches) < len(checks):
        complete = not any(check.gaps for check in checks)
        return math.nan, "", say("The widest spacing needs hoop_spacing_mm.") if complete else ""
    tried = next(iter(searches.values())).tried
    passes = np.all([search.passes for search in searches.values()], axis=0)
    if not passes.any():
        never_passing = [name for name, search in searches.items() if search.obstacle]
        return (
            math.nan,
            ", ".join(never_passing or searches),
            "" if never_passing else say("No one spacing passes every check."),
        )
    spacing = widest_passing_spacing(tried, passes)
    wider = tried == spacing + 1
    limits = [name for name, search in searches.items() if (wider & ~search.passes).any()] or ["minimum pw"]
    limit_names = ", ".join(map(translate, limits))
    advice = say(
        "The widest spacing that passes is {spacing:.0f} mm (limit: {limit}).", spacing=spacing, limit=limit_names
    )
    if not passes[tried <= spacing].all():
        advice += " " + say("Some closer spacings fail, so check the one that you choose.")
    return spacing, ", ".join(limits), advice


def _check_row(member: Member, check: Check) -> dict[str, Any]:
    return {
        "specimen": member.name,
        "check": check.name,
        "model": check.model.name if check.model else "",
        "standing": check.model.standing if check.model else "",
        "demand_kn": check.demand,
        "capacity_kn": check.capacity,
        "demand_ratio": check.ratio,
        "verdict": check.verdict,
        "widest_spacing_mm": check.widest,
        "governs": "; ".join(check.governs),
        "flags": "; ".join(check.flags),
        "assumptions": " ".join(check.assumed),
        "reason": check.reason,
    }
