"""Specimens that are probably one test, although their compilers converted, rounded or defined some values differently.

The load and the main sizes agree, and the other inputs nearly. Each agreement gives points, and each difference takes
some away. A pair needs `_ENOUGH` points. Sisters are different specimens of one series, and are often nearly alike.
A namesake is a row of the other table with the same name, and a partner is the row that one repeats.
"""

import re
from collections import Counter

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.specimens.repeats import identity

Points = tuple[tuple[float, ...], tuple[float, ...]]
"""Some relative gaps, and the points for a gap up to each of them and for one beyond the last."""
_LOAD: Points = (0.003, 0.01, 0.025), (3, 2, 1, -np.inf)
_SIZE: Points = (0.01, 0.03, 0.1), (0, -1, -3, -np.inf)
_CONCRETE: Points = (0.01, 0.07, 0.25), (2, 0, -1, -4)
_SPAN: Points = (0.03, 0.1), (0, -2, -5)
_STEEL: Points = (0.05, 0.15, 0.3, 0.9), (0, -0.5, -1, -2, -3)
_DISPUTED: Points = (0.05,), (0, -0.5)
_BY_COLUMN = {
    "shear_span_mm": _SPAN,
    **dict.fromkeys(("axial_kn", "wall_height_mm", "support_span_mm", "depth_mm", "fy_mpa"), _DISPUTED),
}
_CONVERSIONS = (0.95, 1 / 0.95)
"""The usual factor between two compilers' concrete strengths."""
_SAME_NAME, _SAME_SERIES, _ENOUGH, _NEARLY = 4, 2.5, 4, 2
_SEVERAL = 3
_NEIGHBOURS = 16


def probable_pairs(new: pd.DataFrame, stored: pd.DataFrame, kind: str) -> tuple[Array, Array]:
    """The positions of new rows, and of the stored row that each probably repeats.

    Given the same table twice, it pairs the rows of different series.
    """
    if get_kind(kind).is_free_form:
        return np.zeros(0, int), np.zeros(0, int)
    mine, theirs = _neighbours(new, stored, get_kind(kind))
    if not len(mine):
        return mine, theirs
    series, other_series = _labels(new, "series")[mine], _labels(stored, "series")[theirs]
    names, other_names = _labels(new, "specimen")[mine], _labels(stored, "specimen")[theirs]
    are_named = np.array([not (a.isdigit() or b.isdigit()) for a, b in zip(names, other_names, strict=True)], bool)
    same_name = are_named & (names == other_names)
    are_sisters = (series == other_series) & ((series != "") & are_named & ~same_name | (new is stored))
    by_load, by_rest = _points(new, stored, (mine, theirs), get_kind(kind))
    points = np.where(are_sisters, -np.inf, by_load + by_rest + _SAME_NAME * same_name)
    # Two series are one if several of their tests have the very same load, and more than chance would give.
    same_load = _best_pairs(mine, theirs, points + (_ENOUGH - _NEARLY) * (by_load == _LOAD[1][0]))
    counts = Counter(zip(series[same_load], other_series[same_load], strict=True))
    sizes = Counter(_labels(stored, "series"))
    pairs = zip(series, other_series, strict=True)
    points += [_SAME_SERIES * (counts[pair] >= max(_SEVERAL, sizes[pair[1]] / 5)) for pair in pairs]
    chosen = _best_pairs(mine, theirs, points)
    # A table may hold a test twice. Its second row needs more evidence, since it may be a sister instead.
    again = np.flatnonzero(~np.isin(mine, mine[chosen]) & (points >= _ENOUGH + 1))
    again = again[np.argsort(-points[again], kind="stable")]
    chosen = np.sort([*chosen, *again[np.unique(mine[again], return_index=True)[1]]]).astype(int)
    return mine[chosen], theirs[chosen]


def probable_partners(new: pd.DataFrame, stored: pd.DataFrame, kind: str) -> Array:
    """For each new row, the position of the stored row that it probably repeats, or −1."""
    partner = np.full(len(new), -1)
    mine, theirs = probable_pairs(new, stored, kind)
    partner[mine] = theirs
    return partner


def both_levels(new: pd.DataFrame, stored: pd.DataFrame, kind: str, sure: Array) -> tuple[Array, Array]:
    """For each new row, the stored row that it surely repeats and the one that it probably does; −1 for none.

    `sure` is the pairing by values alone. It is overruled where a row has a namesake with the same load, since a
    sister's values may be nearer by chance. No row has both a sure and a probable partner.
    """
    probable = probable_partners(new, stored, kind)
    if (probable < 0).all():
        return sure, probable
    names, loads, stored_loads = _labels(new, "specimen"), _loads(new, get_kind(kind)), _loads(stored, get_kind(kind))
    is_namesake = (probable >= 0) & ~np.array([name.isdigit() for name in names], bool)
    is_namesake &= names == _labels(stored, "specimen")[probable]
    is_namesake &= np.isclose(loads, stored_loads[probable], rtol=_LOAD[0][0])
    is_overruled = np.where(is_namesake, sure != probable, np.isin(sure, probable[is_namesake & (sure != probable)]))
    sure = np.where(is_overruled, -1, sure)
    return sure, np.where(sure >= 0, -1, probable)


def twin_series(table: pd.DataFrame, kind: str) -> list[tuple[str, str, int]]:
    """The pairs of series that seem to be one, each with the number of tests that they share."""
    if "series" not in table:
        return []
    names = table["series"].to_numpy(object, na_value="")
    sizes, (mine, theirs) = Counter(names), probable_pairs(table, table, kind)
    pairs = {frozenset(rows) for rows in zip(mine.tolist(), theirs.tolist(), strict=True)}
    shared = Counter(tuple(sorted(names[list(rows)])) for rows in sorted(pairs, key=min))
    # One or two tests may agree by chance, unless they are all that a series has.
    return [(a, b, n) for (a, b), n in shared.most_common() if n >= _SEVERAL or n == min(sizes[a], sizes[b]) > 1]


def _neighbours(new: pd.DataFrame, stored: pd.DataFrame, kind: Kind) -> tuple[Array, Array]:
    """For each new row, the stored rows that are nearest in load and main sizes."""
    from scipy.spatial import KDTree  # slow to import

    with np.errstate(all="ignore"):
        points = [np.log(_measures(table, kind)) for table in (new, stored)]
    new_rows, stored_rows = (np.flatnonzero(np.isfinite(logs).all(axis=1)) for logs in points)
    if not (len(new_rows) and len(stored_rows)):
        return np.zeros(0, int), np.zeros(0, int)
    scale = np.array([_LOAD[0][-1], *[_SIZE[0][-1]] * (points[0].shape[1] - 1)])
    # Thousands of equal points would make every search visit them all.
    same = pd.DataFrame(points[1][stored_rows])
    stored_rows = stored_rows[same.groupby(list(same)).cumcount() < _NEIGHBOURS]
    _, nearest = KDTree(points[1][stored_rows] / scale).query(
        points[0][new_rows] / scale, _NEIGHBOURS, distance_upper_bound=2
    )
    rows, rank = np.nonzero(nearest < len(stored_rows))
    return new_rows[rows], stored_rows[nearest[rows, rank]]


def _measures(table: pd.DataFrame, kind: Kind) -> Array:
    """The load, and then the main sizes."""
    return np.column_stack([_loads(table, kind), *kind.main_sizes(table)])


def _loads(table: pd.DataFrame, kind: Kind) -> Array:
    return table.reindex(columns=[kind.test_column]).to_numpy(float)[:, 0]


def _points(new: pd.DataFrame, stored: pd.DataFrame, pairs: tuple[Array, Array], kind: Kind) -> tuple[Array, Array]:
    """For pairs of positions, the points that their loads give, and those of their other values."""

    def points(scale: Points, first: Array, second: Array, rounding: Array | float = 0) -> Array:
        with np.errstate(all="ignore"):
            gaps = np.maximum(np.abs(first - second) - rounding, 0) / np.fmax(abs(first), abs(second))
        return np.array(scale[1], float)[np.searchsorted(scale[0], np.nan_to_num(gaps))]

    first, second = _measures(new, kind)[pairs[0]].T, _measures(stored, kind)[pairs[1]].T
    # A value printed as a whole number may have been rounded by 0.5, which is taken off the gap.
    is_whole = (first[0] % 1 == 0) | (second[0] % 1 == 0)
    total = points(_SIZE, first[1:], second[1:]).min(axis=0)
    inputs, other_inputs = identity(new, kind.name), identity(stored, kind.name)
    # A column that one table lacks counts as zero there, which is no disagreement.
    for name in (name for name in inputs if name in new and name in stored):
        mine, theirs = inputs[name].to_numpy()[pairs[0]], other_inputs[name].to_numpy()[pairs[1]]
        if name == "fc_mpa":
            as_given = points(_CONCRETE, mine, theirs, 0.5 * ((mine % 1 == 0) != (theirs % 1 == 0)))
            converted = np.max([points(_CONCRETE, factor * mine, theirs) for factor in _CONVERSIONS], axis=0)
            total += np.where(np.isnan(mine + theirs), 0, np.where(converted == _CONCRETE[1][0], converted, as_given))
        elif name not in (kind.test_column, *kind.size_columns):
            total += points(_BY_COLUMN.get(name, _STEEL), mine, theirs)
    return points(_LOAD, first[0], second[0], 0.5 * is_whole), total


def _labels(table: pd.DataFrame, column: str) -> Array:
    """Names without their letter case, blanks and punctuation."""
    codes, names = pd.factorize(table[column] if column in table else pd.Series(None, table.index, object))
    return np.array([*(re.sub(r"[\W_]", "", str(name).casefold()) for name in names), ""], object)[codes]


def _best_pairs(new_rows: Array, stored_rows: Array, points: Array) -> Array:
    """The indices of the pairs with enough points, taken greedily from the best so that no row is used twice."""
    chosen, used_new, used_stored = [], set[int](), set[int]()
    enough = np.flatnonzero(points >= _ENOUGH)
    for pair in enough[np.argsort(-points[enough], kind="stable")]:
        if new_rows[pair] not in used_new and stored_rows[pair] not in used_stored:
            chosen.append(pair)
            used_new.add(new_rows[pair])
            used_stored.add(stored_rows[pair])
    return np.array(chosen, int)
