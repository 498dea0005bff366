"""What the formulas in Table 1 of Suzuki, Kang and Ozaka (1991) share: their source, units and truss term."""

from typing import Any

from calibrate.arrays import Array
from calibrate.kinds.core.specimens import KGF_CM2, Specimens
from calibrate.kinds.rectangular import beam_without
from calibrate.models.core.model import Constant
from calibrate.models.mechanics.cautions import ignored_axial_force, short_span
from calibrate.models.suzuki.theory import PAPER

HOOP_FACTOR = Constant(1, 0, 5, "Factor on the stirrup term")
CUBE_ROOT = Constant(1 / 3, 0.05, 1.5, "Exponent on the product of steel ratio and concrete strength")

IN_KGF = f"σB = {{fc}} / {KGF_CM2}"
"""The equation line that gives fc in kgf/cm²."""
KGF_NOTE = f"The constants are the published ones, for kgf and cm: σB and τ are in kgf/cm², each {KGF_CM2} MPa."
NO_STIRRUPS = "the formula has no meaning without stirrups"

_AS_COMPARED = "This is the form that Suzuki, Kang and Ozaka compare, without the caps and limits of its own source."


def facts(
    title: str, note: int | None, *notes: str, also_needs: tuple[str, ...] = (), unused: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The arguments of `register` for a formula of Table 1. `note` is its numbered note there, if it has one."""
    return {
        "title": title,
        "citation": f"As given by {PAPER}, Table 1" + (f", note {note}" if note else ""),
        "needs": {"rectangular": (*beam_without(*unused), *also_needs)},
        "notes": (*notes, _AS_COMPARED),
    }


def sectional_cautions(s: Specimens) -> dict[str, Array]:
    """The flags of a formula for slender members that has no term for axial force."""
    return {**ignored_axial_force(s), **short_span(s.span_ratio)}
