"""The steel that Suzuki's method asks for (eqs 13–21), and that of the conventional design. N, mm, MPa."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import registry
from calibrate.models.core.roots import bracketed_root
from calibrate.models.suzuki.theory import (
    BLOCK_STRESS,
    BeamSection,
    balanced_ratio,
    least_steel_tangent,
    plastic_centroid,
)


@dataclass(frozen=True)
class Steel:
    """A design for each member. The numbers are NaN where one of the last four fields says why."""

    block: Array
    """dp, the depth of the compression block."""
    lever_arm: Array
    """z."""
    centroid: Array
    """yp, the depth of the plastic centroid."""
    moment: Array
    """M, about the plastic centroid."""
    least_steel_tangent: Array
    """tan α0, at this design's dp."""
    tangent: Array
    """tan α, of the crack angle that the design uses."""
    flexure: Array
    shear: Array
    axial: Array
    """These three areas sum to As."""
    stirrup_area: Array
    balanced_area: Array
    """The most tension steel that yields under this axial force."""
    crushed: Array
    """The axial force alone keeps the tension steel from yielding."""
    too_small: Array
    """The steel that is needed would not yield."""
    no_steel: Array
    """The axial compression resists the load without any tension steel."""
    no_block: Array
    """The axial tension leaves no concrete in compression."""

    @property
    def tension_area(self) -> Array:
        return self.flexure + self.shear + self.axial


def size_steel(
    s: Specimens, moment: Values, shear: Values, axial: Values, about_mid_depth: Array | bool = False
) -> Steel:
    """Size the tension steel and the stirrups for the forces, in N and N·mm, with compression positive.

    As depends on the depth dp of the compression block, and dp on As. So this finds the dp at which the As of eq. 16,
    at yield, balances the block and the axial force. It lies between the dp without steel and that at balanced failure.

    The paper takes the moment about the plastic centroid, which moves with As. A moment about mid-depth is converted.
    """
    block_force = BLOCK_STRESS * s.fc * s.width
    stirrup_length = s.number("stirrup_width_mm") + 2 * s.number("stirrup_height_mm")
    given_tangent = np.tan(np.radians(s.number("crack_angle_deg")))

    def section(block: Values) -> BeamSection:
        """The section with the tension steel that, at yield, is in equilibrium with a block of this depth."""
        return BeamSection(s.width, s.depth, s.effective_depth, s.fc, s.fy, (block_force * block - axial) / s.fy)

    def tangents(block: Array) -> tuple[Array, Array]:
        """tan α0, of the crack angle that needs least steel, and the tan α to use: the user's, or else that one."""
        least = least_steel_tangent(section(block), block, stirrup_length, s.fyw)
        return least, np.where(np.isnan(given_tangent), least, given_tangent)

    def about_centroid(block: Array) -> Array:
        return moment + np.where(about_mid_depth, axial * (plastic_centroid(section(block)) - s.depth / 2), 0.0)

    def areas(block: Array) -> tuple[Array, Array, Array]:
        """The parts of As that the moment, the shear and the axial force need (eq. 16)."""
        resistance = s.fy * (s.effective_depth - block / 2)
        for_shear = np.where(shear == 0, 0.0, (s.depth - block) * shear / tangents(block)[1] / 2)
        for_axial = 0.0 - axial * (plastic_centroid(section(block)) - block / 2)
        return about_centroid(block) / resistance, for_shear / resistance, for_axial / resistance

    def surplus(block: Array) -> Array:
        """The steel that equilibrium gives, less the steel that the forces need. It is zero at the solution."""
        return section(block).tension_area - np.sum(areas(block), axis=0)

    with np.errstate(all="ignore"):
        shallowest = np.maximum(axial / block_force, 0)
        balanced = balanced_ratio(section(0.0)) * s.width * s.effective_depth * s.fy / block_force
        crushed = shallowest >= balanced
        too_small = ~crushed & (surplus(balanced) < 0)
        needs_no_steel = ~crushed & ~too_small & (surplus(shallowest) >= 0)
        block = np.where(crushed | too_small | needs_no_steel, np.nan, bracketed_root(surplus, shallowest, balanced))
        least, tangent = tangents(block)
        for_flexure, for_shear, for_axial = areas(block)
        return Steel(
            block=block,
            lever_arm=s.effective_depth - block / 2,
            centroid=plastic_centroid(section(block)),
            moment=about_centroid(block),
            least_steel_tangent=least,
            tangent=np.where(np.isnan(block), np.nan, tangent),
            flexure=for_flexure,
            shear=for_shear,
            axial=for_axial,
            stirrup_area=shear * s.hoop_spacing * tangent / (s.fyw * (s.depth - block)),
            balanced_area=np.asarray(section(balanced).tension_area),
            crushed=crushed,
            too_small=too_small,
            no_steel=needs_no_steel & (axial >= 0),
            no_block=needs_no_steel & (axial < 0),
        )


@dataclass(frozen=True)
class Conventional:
    """Main bars for the moment alone, and stirrups for what the concrete of `jsce-1986` does not carry."""

    block: Array
    tension_area: Array
    concrete_shear: Array
    stirrup_area: Array


def conventional_steel(s: Specimens, moment: Array, shear: Array) -> Conventional:
    bars = size_steel(s, moment, 0.0, 0.0)
    # The truss term is in proportion to the stirrups, so one trial ratio gives the ratio that is needed.
    trial = 0.001
    parts = registry.get("jsce-1986").evaluate(reinforced(s, moment, shear, bars.tension_area, trial)).parts
    ratio = trial * np.maximum(shear - parts["concrete"], 0) / parts["steel"]
    return Conventional(bars.block, bars.tension_area, parts["concrete"], ratio * s.width * s.hoop_spacing)


def reinforced(s: Specimens, moment: Array, shear: Array, tension_area: Array, rho_web: Values) -> Specimens:
    """The members with this steel and no other, loaded at a = M/V."""
    return s.changed(
        shear_span_mm=moment / shear,
        rho_tension=tension_area / (s.width * s.effective_depth),
        rho_compression=0.0,
        rho_web=rho_web,
    )
