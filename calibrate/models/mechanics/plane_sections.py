"""Plane sections at the crushing strain: the stress in a bar, and the neutral axis that balances an axial force."""

from collections.abc import Callable

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.models.core.roots import bracketed_root

STEEL_MODULUS = 200_000
"""MPa."""

BEYOND_SECTION = "the axial force is beyond what the section can carry"

_SHARE_LIMITS = 1e-12, 1 - 1e-12
"""The search runs over x/(x + h), which brings every depth x from 0 to infinity within 0 to 1."""


def bar_stress(depth: Values, neutral_axis: Values, fy: Values, strain: Values, modulus: Values) -> Array:
    """MPa, positive in compression and limited to fy. Depths are from the face that is at `strain`."""
    return np.clip(modulus * strain * (1 - depth / neutral_axis), -fy, fy)


def balancing_depth(resultant: Callable[[Array], Array], axial: Values, depth: Values) -> Array:
    """The neutral-axis depth at which `resultant` equals `axial`; NaN where the section cannot carry that force."""
    return _depth_from_share(
        bracketed_root(lambda share: resultant(_depth_from_share(share, depth)) - axial, *_SHARE_LIMITS), depth
    )


def axial_limits(resultant: Callable[[Array], Array], depth: Values) -> tuple[Array, Array]:
    """The greatest tension (negative) and compression for which `balancing_depth` has an answer."""
    return resultant(_depth_from_share(_SHARE_LIMITS[0], depth)), resultant(_depth_from_share(_SHARE_LIMITS[1], depth))


def _depth_from_share(share: Values, depth: Values) -> Array:
    return np.asarray(depth * share / (1 - share))
