"""One check of one member: its demand against its capacity."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.design.calculation import FAIL, NOT_CHECKED, PASS, Step, applicable_conditions
from calibrate.design.hoops import demands
from calibrate.design.hoops.spacing import Spacings, try_spacings, widest_passing_spacing
from calibrate.design.members import CannotCheckError, Member
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.equations import with_numbers, without_unused
from calibrate.models.core.model import Model
from calibrate.models.hoops.bars import TOO_FEW_HOOPS, ByMember, Product
from calibrate.models.hoops.ductility import BOND, NO_BOND_CHECK
from calibrate.models.hoops.ultimate import TENSION_GAIN


@dataclass(frozen=True)
class Case:
    """A member whose product, kind, route and section have been read without error."""

    member: Member
    product: Product
    kind: str
    route: str
    section: Specimens


@dataclass
class Check:
    """The results of one check, as far as they could be computed. Forces are in kN."""

    name: str
    model: Model | None = None
    demand: float = math.nan
    capacity: float = math.nan
    web_ratio: float = math.nan
    spacings: Spacings | None = None
    governs: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    """Why the check could not be completed."""

    @property
    def ratio(self) -> float:
        return self.demand / self.capacity if self.capacity > 0 else math.nan

    @property
    def verdict(self) -> str:
        return FAIL if self.failures else PASS if not self.gaps and self.demand <= self.capacity else NOT_CHECKED

    @property
    def widest(self) -> float:
        """The widest hoop spacing in mm at which this check passes, or NaN if there is none or none was sought."""
        return widest_passing_spacing(self.spacings.tried, self.spacings.passes) if self.spacings else math.nan

    @property
    def reason(self) -> str:
        obstacle = [self.spacings.obstacle] if self.spacings and self.spacings.obstacle else []
        return " ".join((*self.failures, *obstacle, *self.gaps))

    def step(self) -> Step:
        titles = {
            "long-term": say("Long-term shear"),
            "damage": say("Short-term shear, for damage control"),
            "safety": say("Short-term shear, for safety"),
            "ultimate": say("Ultimate shear"),
            "bond": say("Bond of the tension bars"),
        }
        remarks = list(self.assumed)
        if self.governs:
            remarks.append(say("Governed by: {limits}.", limits="; ".join(self.governs)))
        if not math.isnan(self.ratio):
            numbers = {"demand": self.demand, "capacity": self.capacity, "ratio": self.ratio}
            remarks.append(say("Demand over capacity: {demand:.1f} kN / {capacity:.1f} kN = {ratio:.3f}.", **numbers))
        return Step(
            title=titles[self.name],
            lines=tuple(self.lines),
            model=self.model,
            verdict=self.verdict,
            remarks=(*remarks, self.reason) if self.reason else tuple(remarks),
            flags=tuple(self.flags),
        )


def make_check(name: str, case: Case) -> Check:
    """Make one check. The demand is given even where the capacity cannot be computed, and the other way round."""
    check = Check(name)
    try:
        formula = demands.formula_of(name, case.member, case.product, case.route)
    except CannotCheckError as error:
        check.gaps.append(str(error))
        return check
    check.model = model = BOND if formula == "bond" else registry.get(f"{case.product.name}-{formula}")
    if formula == "safety" and "method" in case.member:
        check.flags.append(say("the method is not used on this route"))
    try:
        demand = demands.demand_of(name, case.member, case.kind, case.route, formula)
        check.demand = demand.shear
        check.lines += demand.lines
        check.assumed += demand.assumed
        check.flags += demand.flags
    except CannotCheckError as error:
        check.gaps.append(str(error))
    try:
        section = _loaded_section(check, case, formula)
        _add_capacity(check, model, section, case.kind)
    except CannotCheckError as error:
        check.gaps.append(str(error))
    if not check.gaps:
        check.spacings = try_spacings(model, section, check.web_ratio, check.demand)
        if check.demand > check.capacity:
            numbers = {"demand": check.demand, "capacity": check.capacity}
            check.failures.append(say("The demand of {demand:.1f} kN exceeds {capacity:.1f} kN.", **numbers))
    return check


def _loaded_section(check: Check, case: Case, formula: str) -> Specimens:
    """The section with its hinge rotation. Empty cells whose true value could make the check fail are flagged."""
    if formula == "long-term" and "long_term_span_mm" not in case.member:
        check.flags.append(say("long_term_span_mm is empty, so it is taken as shear_span_mm; a longer one can fail"))
    if formula in ("arakawa", "ductility", "bond") and case.kind == "column" and "axial_kn" not in case.member:
        raise CannotCheckError(say("The capacity of a column depends on axial_kn. Give it, as 0 if there is none."))
    if formula not in ("ductility", "bond"):
        return case.section
    if "axial_kn" not in case.member:
        check.flags.append(say("axial_kn is empty, so it is taken as 0; tension lowers the capacity"))
    rotation, remarks, flags = demands.hinge_rotation(case.member)
    check.assumed += remarks
    check.flags += flags
    return case.section.changed(hinge_rotation=rotation)


def _add_capacity(check: Check, model: Model, section: Specimens, kind: str) -> None:
    """Fill in the check's capacity, working and flags. Too few hoops fail the check, whatever the capacity.

    The model's flag that bond is not checked is dropped, since bond is a check of its own here.
    """
    if missing := [column for column in model.needs_for(section.kind) or () if section.lacks(column)[0]]:
        raise CannotCheckError(say("It needs a value for {columns}.", columns=", ".join(missing)))
    evaluation = model.evaluate(section)
    if reasons := applicable_conditions(evaluation.no_value):
        raise CannotCheckError(say("There is no capacity: {reason}.", reason=reasons[0]))
    check.capacity = float(evaluation.total[0]) / 1000
    check.web_ratio = float(np.ravel(evaluation.terms["ρw"])[0])
    check.governs = applicable_conditions(evaluation.governs)
    check.lines += with_numbers(replace(model, equation=equation_for(model, kind)), section)
    flags = {flag: where for flag, where in evaluation.flags.items() if flag != NO_BOND_CHECK}
    if TENSION_GAIN in flags and flags.pop(TENSION_GAIN)[0]:
        check.flags.append(
            say(
                "the manual's rule for a column in tension gives {tension:.1f} kN, more than the {unloaded:.1f} kN "
                "that it has without axial force",
                tension=check.capacity,
                unloaded=float(np.ravel(evaluation.terms["V0"])[0]) / 1000,
            )
        )
    if flags.pop(TOO_FEW_HOOPS)[0]:
        check.failures.append(say("pw is {percent:.3f} %, below the minimum of 0.2 %.", percent=100 * check.web_ratio))
    check.flags += [flag for flag in applicable_conditions(flags) if flag not in check.flags]


def equation_for(model: Model, kind: str) -> tuple[str, ...]:
    """A model's equation for a beam or a column alone, without the lines that only the other needs."""
    return without_unused([line.only[kind] if isinstance(line, ByMember) else line for line in model.equation])
