"""Suzuki's interaction of moment, shear and axial force for one member: M + V²/(2q) = M0(N), his eqs 6 and 7.

M0 is the flexural capacity without shear. q = ρw b fyw, `stirrups` in the code, is the stirrups' force per unit length.
Eq. 6 holds where the tension steel yields, and eq. 7 where it does not. Values without a unit are in N and mm.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.predict import labels
from calibrate.analysis.resolve import check_applies
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, open_data
from calibrate.arrays import Array, Values
from calibrate.errors import InputError
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.mechanics.plane_sections import BEYOND_SECTION
from calibrate.models.suzuki import theory as suzuki
from calibrate.papers.member import one_member
from calibrate.statements import Statement

_AXIAL_STEPS, _SHEAR_STEPS = 41, 21


@dataclass(frozen=True, kw_only=True, eq=False)
class Interaction(Result):
    """The study `interaction`: one member's capacity under moment, shear and axial force together."""

    capacity: pd.DataFrame
    """One row: the member's capacities under its axial force, and the limits of that force."""
    check: pd.DataFrame
    """One row if a moment or a shear was given. Both, divided by `utilisation`, lie on the surface at the same N."""
    sections: pd.DataFrame
    """Cuts through the surface. `plane` is `M-V` at a fixed N, `M-N` at a fixed V, or `V-N` at a fixed M/V."""
    surface: pd.DataFrame
    """A grid: for each axial force, equal steps of shear from none to the greatest."""

    headline_codes = ("inside-surface", "outside-surface", "interaction-capacity")


def interaction(
    data: Data = "suzuki-cases",
    *,
    where: str | None = None,
    specimen: str | None = None,
    moment_knm: float | None = None,
    shear_kn: float | None = None,
    axial_kn: float | None = None,
) -> Interaction:
    """The surface of the paper's Fig. 2, and the utilisation under the given forces.

    The axial force, positive in compression, is the member's own unless one is given. Where only one of moment and
    shear is given, the other follows from the member's shear span.
    """
    _validate_forces(moment_knm, shear_kn, axial_kn)
    dataset, model = open_data(data), registry.get("suzuki")
    if model.needs_for(dataset.kind) is None:
        raise InputError(
            say(
                "The interaction is for rectangular sections, and {name} holds {kind} ones.",
                name=dataset.name,
                kind=dataset.kind,
            )
        )
    check_applies(model, dataset)
    row, member_note = one_member(dataset, where, specimen)
    name, s = row["specimen"].iloc[0], as_specimens(row, dataset.kind)
    if axial_kn is not None:
        s = s.changed(axial_kn=axial_kn)
    section, evaluation = suzuki.section_of(s), model.evaluate(s)
    tension, compression = (limit.item() for limit in suzuki.axial_limits(section))
    if evaluation.no_value[BEYOND_SECTION].any():
        raise InputError(
            say(
                "{member} cannot carry an axial force of {axial:g} kN; its limits are {low:.0f} and {high:.0f} kN. "
                "Give another with {option_axial}.",
                member=name,
                axial=s.axial.item() / 1000,
                low=tension / 1000,
                high=compression / 1000,
            )
        )
    if reason := labels(evaluation.no_value, 1)[0]:
        raise InputError(
            say("{member} has no surface: {reason}. Choose another with {option_specimen}.", member=name, reason=reason)
        )

    moment, stirrups = (np.asarray(evaluation.terms[symbol]).item() for symbol in ("M0", "q"))
    balanced = suzuki.balanced_axial(section).item()
    capacity = {
        "specimen": name,
        "axial_kn": s.axial.item() / 1000,
        "m0_knm": moment / 1e6,
        "v0_kn": math.sqrt(2 * stirrups * moment) / 1000,
        "shear_span_mm": s.shear_span.item(),
        "v_calc_kn": evaluation.total.item() / 1000,
        "tension_limit_kn": tension / 1000,
        "balanced_axial_kn": balanced / 1000,
        "compression_limit_kn": compression / 1000,
        "standing": model.standing,
        "flags": labels(evaluation.flags, 1)[0],
    }
    axial_levels = np.unique([*np.linspace(tension, compression, _AXIAL_STEPS), balanced, s.axial.item()])
    check, span_notes = _check_utilisation(s, moment, stirrups, moment_knm, shear_kn)
    distinct_flags = dict.fromkeys(flags for flags in (capacity["flags"], *check["flags"]) if flags)
    return Interaction(
        capacity=pd.DataFrame([capacity]),
        check=check,
        sections=_plane_cuts(s, stirrups, axial_levels, balanced),
        surface=_at_fixed_axial(s, stirrups, axial_levels),
        findings=tuple(_findings(capacity, check)),
        notes=(
            member_note,
            *span_notes,
            say(
                "Moments are about the plastic centroid, {depth:.0f} mm from the compression face. The model is "
                "restored, uses no safety factors, and does not check web crushing.",
                depth=suzuki.plastic_centroid(section).item(),
            ),
        ),
        warnings=(
            *dataset.warnings,
            *(Statement("member-flags", member=name, flags=flags) for flags in distinct_flags),
            *(_axis_warning(s, moment_knm) if moment_knm is not None and s.axial.item() else ()),
        ),
    )


def _axis_warning(s: Specimens, moment_knm: float) -> list[Statement]:
    """The moment to check instead, if the given one is about mid-depth and not about the plastic centroid."""
    offset = (suzuki.plastic_centroid(suzuki.section_of(s)) - s.depth / 2).item()
    return [Statement("moment-axis", given=moment_knm, moved=moment_knm + s.axial.item() * offset / 1e6)]


def _validate_forces(moment: float | None, shear: float | None, axial: float | None) -> None:
    if not all(math.isfinite(force) for force in (moment, shear, axial) if force is not None):
        raise InputError(say("The moment, the shear and the axial force must be finite numbers."))
    if (moment or 0) < 0 or (shear or 0) < 0:
        raise InputError(
            say("Give the moment and the shear without a sign; rho_tension is the steel that the moment stretches.")
        )


def _surface_points(s: Specimens, stirrups: float, axial: Array, shear: Values) -> pd.DataFrame:
    """The surface's moment at each axial force and shear; the pairs that lie outside it are left out."""
    state = suzuki.section_state(suzuki.section_of(s), axial)
    moment = np.maximum(state.moment, 0) - shear**2 / (2 * stirrups)
    table = pd.DataFrame(
        {
            "axial_kn": axial / 1000,
            "shear_kn": shear / 1000,
            "moment_knm": np.maximum(moment, 0) / 1e6,
            "equation": np.where(state.tension_stress >= s.fy * (1 - 1e-9), 6, 7),
        }
    )
    return table[moment >= -1e-9 * np.abs(state.moment)]


def _moment_without_shear(s: Specimens, axial: Array) -> Array:
    return np.maximum(suzuki.section_state(suzuki.section_of(s), axial).moment, 0)


def _at_fixed_axial(s: Specimens, stirrups: float, levels: Array) -> pd.DataFrame:
    """The M–V curve at each axial force in `levels`, from no shear to V = √(2 q M0), where no moment is left."""
    shears = np.outer(np.sqrt(2 * stirrups * _moment_without_shear(s, levels)), np.linspace(0, 1, _SHEAR_STEPS))
    return _surface_points(s, stirrups, np.repeat(levels, _SHEAR_STEPS), shears.ravel())


def _plane_cuts(s: Specimens, stirrups: float, levels: Array, balanced: float) -> pd.DataFrame:
    """Curves to plot: M–V at up to four axial forces, M–N at four shears, and V–N at three shear spans.

    `levels` are axial forces in ascending order, from the limit in tension to that in compression.
    """
    moments = _moment_without_shear(s, levels)
    fixed = np.unique([levels[0] / 2, s.axial.item(), balanced, (balanced + levels[-1]) / 2])
    cuts = [_at_fixed_axial(s, stirrups, fixed).assign(plane="M-V")]
    for shear in np.sqrt(2 * stirrups * moments.max()) * np.array([0, 0.4, 0.6, 0.8]):
        cuts.append(_surface_points(s, stirrups, levels, shear).assign(plane="M-N"))
    with np.errstate(invalid="ignore"):
        for span in s.shear_span.item() * np.array([0.5, 1, 2]):
            shears = suzuki.shear_at_span(moments, stirrups, span)
            cuts.append(_surface_points(s, stirrups, levels, shears).assign(plane="V-N", shear_span_mm=span))
    table = pd.concat(cuts, ignore_index=True)
    return table[["plane", *table.columns.drop("plane")]]


def _check_utilisation(
    s: Specimens, capacity: float, stirrups: float, moment_knm: float | None, shear_kn: float | None
) -> tuple[pd.DataFrame, list[str]]:
    """The row of `Interaction.check`, and a note if M or V was derived from the other. `capacity` is M0.

    The utilisation u puts (M/u, V/u) on the surface, so it is the positive root of M0 u² − M u − V²/(2q) = 0.
    """
    names = ["moment_knm", "shear_kn", "axial_kn", "demand_knm", "m0_knm", "utilisation", "flags"]
    if moment_knm is None and shear_kn is None:
        return pd.DataFrame(columns=names), []
    span = s.shear_span.item()
    moment = 1000 * (shear_kn or 0) * span if moment_knm is None else 1e6 * moment_knm
    shear = moment / span if shear_kn is None else 1000 * shear_kn
    from_shear = shear**2 / (2 * stirrups)
    utilisation = (moment + math.sqrt(moment**2 + 4 * from_shear * capacity)) / (2 * capacity)
    flags = (
        labels(registry.get("suzuki").evaluate(s.changed(shear_span_mm=moment / shear)).flags, 1)[0] if shear else ""
    )
    forces = [moment / 1e6, shear / 1000, s.axial.item() / 1000, (moment + from_shear) / 1e6, capacity / 1e6]
    notes = [say("Only one of moment and shear was given; the other follows from M/V = {span:g} mm.", span=span)]
    return pd.DataFrame([[*forces, utilisation, flags]], columns=names), notes if None in (moment_knm, shear_kn) else []


def _findings(capacity: dict[str, object], check: pd.DataFrame) -> list[Statement]:
    utilisation_findings = [
        Statement("inside-surface", percent=100 * forces["utilisation"], **forces)
        if forces["utilisation"] <= 1
        else Statement("outside-surface", percent=100 * forces["utilisation"], **forces)
        for forces in check.to_dict("records")
    ]
    return [
        *utilisation_findings,
        Statement("interaction-capacity", **capacity),
        Statement("balanced-force", **capacity),
    ]
