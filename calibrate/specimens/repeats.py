"""Specimens of two tables that seem to be the same test."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

_TOLERANCE = 0.005
"""Relative. A value converted to other units and printed to three figures moves by up to this much."""
_RATIO_TOLERANCE = 0.03
_NEIGHBOURS = 8
_ZERO_IF_BLANK = ("axial_kn", "rho_web", "hoop_diameter_mm", "psr_rho")
_WHERE_BOTH_GIVE = ("rho_tension", "rho_long", "depth_mm", "hoop_spacing_mm", "psr_length_mm")


def repeats(new: pd.DataFrame, stored: pd.DataFrame) -> list[tuple[str, str]]:
    """The names, new and stored, of tests that agree in size, span, strength and peak shear, and differ in no steel.

    Each new specimen is paired once at most, with the nearest. Cases without a test value are never paired.
    """
    sizes = ["diameter_mm"] if "diameter_mm" in new else ["width_mm", "effective_depth_mm"]
    keys = [*sizes, "shear_span_mm", "fc_mpa", "v_test_kn"]
    if not all(name in table for name in keys for table in (new, stored)):
        return []
    compared = [*keys, *_ZERO_IF_BLANK, *_WHERE_BOTH_GIVE]
    ours, theirs = (_tests(table, keys, compared) for table in (new, stored))
    # Thousands of equal points would make every search visit them all.
    theirs = theirs.drop_duplicates(compared)
    theirs = theirs[theirs.groupby(keys).cumcount() < _NEIGHBOURS]
    if ours.empty or theirs.empty:
        return []
    tree = KDTree(np.log(theirs[keys].to_numpy()))
    _, nearest = tree.query(np.log(ours[keys].to_numpy()), _NEIGHBOURS, p=np.inf, distance_upper_bound=_TOLERANCE)
    mine, rank = np.nonzero(nearest < len(theirs))
    other = nearest[mine, rank]
    alike = np.ones(len(mine), dtype=bool)
    for name in (*_ZERO_IF_BLANK, *_WHERE_BOTH_GIVE):
        first, second = ours[name].to_numpy()[mine], theirs[name].to_numpy()[other]
        # Steel ratios are often printed to 0.01 per cent.
        slack = _RATIO_TOLERANCE * np.maximum(np.abs(first), np.abs(second)) + (5e-5 if "rho" in name else 0)
        alike &= ~(np.abs(first - second) > slack)
    rows, first_match = np.unique(mine[alike], return_index=True)
    names = ours["specimen"].iloc[rows], theirs["specimen"].iloc[other[alike][first_match]]
    return [(str(one), str(two)) for one, two in zip(*names, strict=True)]


def _tests(table: pd.DataFrame, keys: list[str], compared: list[str]) -> pd.DataFrame:
    numbers = table.reindex(columns=compared).astype(float).fillna(dict.fromkeys(_ZERO_IF_BLANK, 0.0))
    return numbers.assign(specimen=table["specimen"])[(numbers[keys] > 0).all(axis="columns")]
