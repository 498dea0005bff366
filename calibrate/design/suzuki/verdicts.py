"""Suzuki, Kang and Ozaka's design of main bars and stirrups together, beside the conventional design."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.result import Result
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.design import calculation
from calibrate.design.calculation import FAIL, NOT_CHECKED, PASS, Calculation, applicable_conditions
from calibrate.design.members import CannotCheckError, Member, Members, each_member, read_members
from calibrate.design.suzuki.solution import Solution, solve
from calibrate.design.suzuki.working import KUPFER_ANGLES, steps_of
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.suzuki.theory import STIRRUPS_MISS_CRACK
from calibrate.reader.base.options import ReadOptions
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store

_SECTION = ("width_mm", "depth_mm", "effective_depth_mm", "fc_mpa", "fy_mpa")
_POSITIVE = ("fyw_mpa", "hoop_spacing_mm", "moment_knm", "design_shear_kn")
NEEDED = (*_SECTION, *_POSITIVE)
_STIRRUP = ("stirrup_width_mm", "stirrup_height_mm")
_UNUSED = ("rho_tension", "rho_web", "rho_compression", "shear_span_mm")
_DEFAULT_OPTIONS = ReadOptions()

CENTROID, MID_DEPTH = "plastic-centroid", "mid-depth"
AXES = {CENTROID: CENTROID, "塑性重心": CENTROID, MID_DEPTH: MID_DEPTH, "断面中央": MID_DEPTH}
"""The spellings of the axis that a moment is taken about. "centroid" alone is not one: it could mean either."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SuzukiDesign(Result):
    """Each table has one row for each member, in the order of the input; a member without a design has no numbers."""

    members: pd.DataFrame
    """The steel, the crack angle, and a verdict: `pass`, `fail` or `not checked`.

    Where there is axial force and no `moment_axis`, M is taken about the plastic centroid, and the two `mid_depth_`
    columns give the steel for M about mid-depth.
    """
    details: pd.DataFrame
    """The compression block, the parts of the main bars, and what `suzuki` gives for the design."""
    conventional: pd.DataFrame
    """The conventional design, and the ratios ks and kv of the paper's Fig. 11."""
    calculations: tuple[Calculation, ...]
    """Each member's working, for the calculation sheet."""

    per_specimen = ("members", "details", "conventional")
    rows_from = "members"
    headline_codes = ("design-verdicts",)
    main_columns = "specimen tension_steel_mm2 stirrup_area_mm2 hoop_spacing_mm crack_angle_deg verdict"

    @property
    def passed(self) -> bool:
        """Whether every member has a design."""
        return bool((self.members["verdict"] == PASS).all())


@in_store
def design_suzuki(
    members: Members, options: ReadOptions = _DEFAULT_OPTIONS, *, store: Store | None = None
) -> SuzukiDesign:
    """Size the tension steel and the stirrups of rectangular members by Suzuki's method.

    Args:
        members: A file's path or a DataFrame, with one member a row.
        options: How to read a file: its sheet, and what its columns hold.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The steel for each of the `members`, and whether all `passed`.

    Examples:
        >>> members = calibrate.design_suzuki(calibrate.design_example("suzuki")).members
    """
    table, warnings = read_members(members, options, NEEDED, "suzuki")
    s, all_members = as_specimens(table, "rectangular"), each_member(table)
    as_given = solve(s, np.array([_axis(member) == MID_DEPTH for member in all_members]))
    at_mid_depth = solve(s, np.full(s.count, True))
    outcomes = [_outcome(member, as_given, at_mid_depth, row) for row, member in enumerate(all_members)]
    calculations = [_calculation(member, outcomes[row], as_given, row) for row, member in enumerate(all_members)]
    has_design = np.array([outcome.verdict == PASS for outcome in outcomes])

    def frame(**columns: Array) -> pd.DataFrame:
        numbers = {name: np.where(has_design, values, np.nan) for name, values in columns.items()}
        return pd.DataFrame({"specimen": table["specimen"], **numbers})

    model, conventional_model = registry.get("suzuki"), registry.get("jsce-1986")
    steel, designed = as_given.steel, as_given.designed
    return SuzukiDesign(
        members=frame(
            tension_steel_mm2=steel.tension_area,
            stirrup_area_mm2=steel.stirrup_area,
            hoop_spacing_mm=s.hoop_spacing,
            crack_angle_deg=as_given.crack_angle,
            least_steel_angle_deg=as_given.least_steel_angle,
        ).assign(standing=model.standing, **pd.DataFrame(outcome.as_row() for outcome in outcomes)),
        details=frame(
            block_depth_mm=steel.block,
            plastic_centroid_mm=steel.centroid,
            steel_for_moment_mm2=steel.flexure,
            steel_for_shear_mm2=steel.shear,
            steel_for_axial_mm2=steel.axial,
            rho_tension=designed.rho_tension,
            rho_web=designed.rho_web,
            shear_span_mm=designed.shear_span,
            capacity_kn=as_given.fed_back.total / 1000,
        ),
        conventional=frame(
            tension_steel_mm2=as_given.conventional.tension_area,
            stirrup_area_mm2=as_given.conventional.stirrup_area,
            ks=as_given.bars_added,
            kv=as_given.stirrups_saved,
        ).assign(model=conventional_model.name, standing=conventional_model.standing),
        calculations=tuple(calculations),
        findings=(*calculation.findings(calculations), *_angle_findings(as_given.least_steel_angle[has_design])),
        notes=(*_scope_notes(table), *calculation.verification_notes((model, conventional_model))),
        warnings=(*warnings, *calculation.flag_warnings(calculations)),
    )


@dataclass(frozen=True)
class _Outcome:
    """A member's verdict. The `mid_depth_` areas, in mm², are given only if the axis of its moment is in doubt."""

    verdict: str
    reason: str = ""
    flags: tuple[str, ...] = ()
    mid_depth_bars: float = np.nan
    mid_depth_stirrups: float = np.nan

    def as_row(self) -> dict[str, object]:
        return {
            "mid_depth_tension_steel_mm2": self.mid_depth_bars,
            "mid_depth_stirrup_area_mm2": self.mid_depth_stirrups,
            "verdict": self.verdict,
            "flags": "; ".join(self.flags),
            "reason": self.reason,
        }


def _outcome(member: Member, as_given: Solution, at_mid_depth: Solution, row: int) -> _Outcome:
    """A member's verdict and flags. Under axial force, one that names no axis for M needs a design about both."""
    verdict, reason = _verdict(member, as_given, row)
    if verdict != PASS:
        return _Outcome(verdict, reason)
    flags = (*applicable_conditions(as_given.fed_back.flags, row), *_cautions(member))
    if not member.cells.get("axial_kn") or "moment_axis" in member:
        return _Outcome(PASS, flags=flags)
    verdict, reason = _verdict(member, at_mid_depth, row)
    steel_area, mid_depth_area = as_given.steel.tension_area[row], at_mid_depth.steel.tension_area[row]
    if verdict != PASS:
        return _Outcome(NOT_CHECKED, _axis_reason(steel_area, reason))
    return _Outcome(
        PASS, "", (_axis_flag(steel_area, mid_depth_area), *flags), mid_depth_area, at_mid_depth.steel.stirrup_area[row]
    )


def _calculation(member: Member, outcome: _Outcome, solution: Solution, row: int) -> Calculation:
    return Calculation(
        specimen=member.name,
        inputs=member.cells,
        steps=steps_of(solution, row, outcome.flags) if outcome.verdict == PASS else (),
        verdict=outcome.verdict,
        conclusion=outcome.reason or _conclusion(solution, row),
    )


def _axis(member: Member) -> str:
    with suppress(CannotCheckError):  # the verdict reports a word that is not understood
        return member.choice("moment_axis", AXES, CENTROID)
    return CENTROID


def _axis_flag(about_centroid: float, about_mid_depth: float) -> str:
    return say(
        "moment_axis is empty: the tension steel is {centroid:.0f} mm² for M about the plastic centroid, as in the "
        "paper, and {middle:.0f} mm² for M about mid-depth, where a frame analysis gives it",
        centroid=about_centroid,
        middle=about_mid_depth,
    )


def _axis_reason(about_centroid: float, reason: str) -> str:
    return say(
        "Give moment_axis as plastic-centroid or mid-depth. About the first, the tension steel is {centroid:.0f} mm². "
        "About mid-depth there is no design. {reason}",
        centroid=about_centroid,
        reason=reason,
    )


def _refuse_incomplete(member: Member) -> None:
    if "diameter_mm" in member:
        raise CannotCheckError(say("The method is for rectangular sections, and this row has diameter_mm."))
    # These two calls raise for an empty cell or an unknown word. The stirrup's size serves only to find the angle.
    member.numbers(*NEEDED, *(() if "crack_angle_deg" in member else _STIRRUP))
    member.choice("moment_axis", AXES, CENTROID)
    if zero := [column for column in _POSITIVE if member.cells[column] <= 0]:
        raise CannotCheckError(say("It needs more than zero for {columns}.", columns=", ".join(zero)))
    sizes = zip(_STIRRUP, ("width_mm", "depth_mm"), strict=True)
    if any(member.cells.get(stirrup, 0) > member.cells[section] for stirrup, section in sizes):
        raise CannotCheckError(say("The stirrup is larger than the section. Check its width and its height."))


def _verdict(member: Member, solution: Solution, row: int) -> tuple[str, str]:
    """One member's verdict and, unless it passes, the reason. A design must give back its shear as its capacity."""
    steel, shear = solution.steel, solution.shear[row]
    try:
        _refuse_incomplete(member)
    except CannotCheckError as error:
        return NOT_CHECKED, str(error)
    if steel.crushed[row]:
        return FAIL, say(
            "The section is too small for the steel to yield: the axial force alone is beyond the balanced point. "
            "Enlarge the section or use stronger concrete."
        )
    if steel.too_small[row]:
        return FAIL, say(
            "The section is too small for the steel to yield: it needs more than the balanced area of {area:.0f} mm². "
            "Enlarge the section, use stronger concrete, or give a steeper crack_angle_deg.",
            area=steel.balanced_area[row],
        )
    if steel.no_block[row]:
        return FAIL, say(
            "The axial tension leaves no concrete in compression, so the member needs bars at both faces. The method "
            "sizes those of one face only."
        )
    if steel.no_steel[row]:
        return NOT_CHECKED, say(
            "Under this axial compression the method asks for no tension steel, and it holds only where such steel "
            "yields. Check the section with its minimum bars by the model suzuki."
        )
    if not abs(solution.fed_back.total[row] / shear - 1) < 1e-6:
        return NOT_CHECKED, say("No steel was found for which the model suzuki returns the design shear.")
    if solution.fed_back.flags[STIRRUPS_MISS_CRACK][row]:
        return FAIL, say(
            "The stirrups are {spacing:g} mm apart, and the crack is only {length:.0f} mm long, so it can pass between "
            "them. Use a closer spacing.",
            spacing=solution.designed.hoop_spacing[row],
            length=shear / np.asarray(solution.fed_back.terms["q"])[row],
        )
    return PASS, ""


def _cautions(member: Member) -> list[str]:
    cautions = []
    if member.cells.get("axial_kn"):
        cautions.append(say("the conventional design takes no account of the axial force"))
    if unused := [column for column in _UNUSED if member.cells.get(column)]:
        cautions.append(say("the design does not use the given {columns}", columns=", ".join(unused)))
    return cautions


def _conclusion(solution: Solution, row: int) -> str:
    return say(
        "It needs {bars:.1f} mm² of tension steel, and stirrups of {stirrups:.1f} mm² at {spacing:g} mm, for a crack "
        "at {angle:.1f}°.",
        bars=solution.steel.tension_area[row],
        stirrups=solution.steel.stirrup_area[row],
        spacing=solution.designed.hoop_spacing[row],
        angle=solution.crack_angle[row],
    )


def _angle_findings(angles: Array) -> list[Statement]:
    if not np.isfinite(angles).any():
        return []
    least, most, (low, high) = np.nanmin(angles), np.nanmax(angles), KUPFER_ANGLES
    if round(least, 1) == round(most, 1):
        return [Statement("least-steel-angle", angle=least, low=low, high=high)]
    return [Statement("least-steel-angles", least=least, most=most, low=low, high=high)]


def _scope_notes(table: pd.DataFrame) -> list[str]:
    scope = say(
        "The areas are the least that carry the given forces at the given strengths, with no safety factor and no "
        "compression steel. Minimum main bars, the maximum spacing, web crushing and anchorage are not checked."
    )
    return [scope] if "axial_kn" in table else [scope, say("There is no axial_kn, so the axial force is taken as 0.")]
