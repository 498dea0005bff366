"""The allowable shear stress of concrete in the AIJ standard, shared by every formula built on it."""

import numpy as np

from calibrate.arrays import Array, Values

SHORT_TERM = 1.5
"""Short-term over long-term allowable stress."""


def long_term_stress(fc: Values) -> Array:
    """fs, the long-term allowable shear stress of concrete in MPa, from fc in MPa."""
    return np.minimum(fc / 30, 0.49 + fc / 100)


def span_factor(span_ratio: Values, most: Values = 2) -> Array:
    """α = 4/(a/d + 1), from 1 to `most`."""
    return np.clip(4 / (span_ratio + 1), 1, most)
