"""Suzuki's design and the conventional design of every member, and the first's capacity by the model `suzuki`."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.design.suzuki.steel import Conventional, Steel, conventional_steel, reinforced, size_steel
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import registry
from calibrate.models.core.model import Evaluation


@dataclass(frozen=True)
class Solution:
    """In N, mm and MPa, with one value for each member."""

    given_moment: Array
    about_mid_depth: Array
    """Whether the given moment is about mid-depth, and not about the plastic centroid."""
    shear: Array
    steel: Steel
    conventional: Conventional
    designed: Specimens
    """The members with the steel of Suzuki's design."""
    fed_back: Evaluation
    """The capacity of `designed` by the model `suzuki`. It equals the design shear if the design is right."""

    @property
    def crack_angle(self) -> Array:
        """α in degrees."""
        return np.degrees(np.arctan(self.steel.tangent))

    @property
    def least_steel_angle(self) -> Array:
        """α0 in degrees."""
        return np.degrees(np.arctan(self.steel.least_steel_tangent))

    @property
    def bars_added(self) -> Array:
        """ks, as a share of the conventional main bars."""
        with np.errstate(all="ignore"):
            return self.steel.tension_area / self.conventional.tension_area - 1

    @property
    def stirrups_saved(self) -> Array:
        """kv, as a share of the conventional stirrups; NaN where that design needs none."""
        conventional_area = self.conventional.stirrup_area
        return 1 - self.steel.stirrup_area / np.where(conventional_area > 0, conventional_area, np.nan)


def solve(s: Specimens, about_mid_depth: Array) -> Solution:
    """Size each member by both methods. `about_mid_depth` marks the members whose moment is about mid-depth."""
    moment, shear = 1e6 * s["moment_knm"], 1000 * s["design_shear_kn"]
    with np.errstate(all="ignore"):
        steel, conventional = (
            size_steel(s, moment, shear, s.axial, about_mid_depth),
            conventional_steel(s, moment, shear),
        )
        rho_web = steel.stirrup_area / (s.width * s.hoop_spacing)
        designed = reinforced(s, steel.moment, shear, steel.tension_area, rho_web)
    return Solution(
        moment, about_mid_depth, shear, steel, conventional, designed, registry.get("suzuki").evaluate(designed)
    )
