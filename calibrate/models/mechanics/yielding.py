"""The load at which a member reaches its flexural strength, to compare with its shear capacity. N, mm, MPa."""

import numpy as np

from calibrate.arrays import Array
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import is_not_steel
from calibrate.models.mechanics.flexure import flexural_capacity
from calibrate.models.mechanics.terms import SLAB_YIELD_FACTOR, slab_moment


def flexural_load(s: Specimens) -> Array:
    """M/a, or 8 mR for a slab on a column. It is NaN where it cannot be found, and for bars that do not yield."""
    if not s.kind.is_in(_LOADS):
        return np.full(s.count, np.nan)
    with np.errstate(all="ignore"):
        load = s.kind.choose(_LOADS)(s)
    return np.where((load > 0) & ~is_not_steel(s), load, np.nan)


def _column_load(s: Specimens) -> Array:
    return flexural_capacity(s).moment / s.shear_span


def _beam_load(s: Specimens) -> Array:
    # The overall depth hardly matters without axial force, and many tables of beams leave it out.
    assumed_depth = np.where(s.axial == 0, s.effective_depth / 0.9, np.nan)
    return _column_load(s.changed(depth_mm=s.number("depth_mm", assumed_depth)))


def _slab_load(s: Specimens) -> Array:
    return SLAB_YIELD_FACTOR * slab_moment(s)


_LOADS = {"rectangular": _beam_load, "circular": _column_load, "punching": _slab_load}
