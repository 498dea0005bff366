"""Groups of tests, such as series, numbered from 0."""

import numpy as np

from calibrate.arrays import Array

JACKKNIFE_SERIES = 5
"""With fewer series than this, the interval of a mean, a CoV, a constant or a slope takes the tests as independent."""


def renumbered(codes: Array) -> Array:
    """Group numbers without gaps and in order of appearance, after some rows were dropped."""
    first_row = np.full(codes.max(initial=0) + 1, len(codes))
    np.minimum.at(first_row, codes, np.arange(len(codes)))
    return first_row.argsort().argsort()[codes]


def effective_count(codes: Array) -> float:
    """The effective number of groups, by Kish's formula: how many groups of equal size would carry the same weight."""
    return float(len(codes) ** 2 / np.sum(np.bincount(codes) ** 2))
