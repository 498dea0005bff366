"""Specimens of two tables that seem to be the same test, although either table may have rounded its values."""

import numpy as np
import pandas as pd

from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.specimens.dataset import own_columns_of

_TOLERANCE = 0.005
"""Relative. A value converted to other units and printed to three figures moves by up to this much."""
_RATIO_TOLERANCE = 0.03
_LOOSER_TOLERANCES = {"bar_modulus_mpa": 0.25}
"""One paper may give the nominal modulus of an FRP bar, and another the measured one."""
_MAX_ROUNDING = 0.05
"""Relative. A value is never taken to be rounded by more than this, which is that of two figures."""
_NEIGHBOURS = 16
_MAX_IDENTICAL_ROWS = 4

# The units that a table may have been printed in, in mm, MPa and kN: the inch; kgf/cm² and ksi; tf and kip.
_PRINTED_UNITS = {"length": (1, 25.4), "stress": (1, 0.0980665, 6.894757), "force": (1, 9.80665, 4.448222)}


def identity(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The columns by which a test is recognised in another table. A blank that stands for zero is zero."""
    specimen_kind = get_kind(kind)
    others = sorted(table.select_dtypes("number")) if specimen_kind.is_free_form else specimen_kind.companion_columns
    known, names = known_columns(specimen_kind), list(dict.fromkeys([*specimen_kind.same_test, *others]))
    zeros = {name: 0.0 for name in names if name in known and known[name].default == 0}
    return (
        table.drop(columns=own_columns_of(table))
        .reindex(columns=names)
        .astype(float)
        .fillna(zeros)
        .reset_index(drop=True)
    )


def matches(new: pd.DataFrame, stored: pd.DataFrame, kind: str) -> np.ndarray:
    """For each new row, the position of the nearest stored row that is the same test, or −1."""
    partner = np.full(len(new), -1)
    new_rows, stored_rows = pairs(new, stored, kind)
    rows, first_match = np.unique(new_rows, return_index=True)
    partner[rows] = stored_rows[first_match]
    return partner


def one_to_one(new: pd.DataFrame, stored: pd.DataFrame, kind: str) -> np.ndarray:
    """As `matches`, but no stored row is used twice, so that two identical specimens stay two tests."""
    partner = np.full(len(new), -1)
    new_groups, stored_groups = _equal_rows(new, kind), _equal_rows(stored, kind)
    names, stored_names = new["specimen"].tolist(), stored["specimen"].tolist()
    # A search gives only the nearest few rows, so it is repeated for a row whose matches were all taken by others.
    while new_groups and stored_groups:
        new_matches, stored_matches = pairs(
            new.iloc[[rows[0] for rows in new_groups]], stored.iloc[[rows[0] for rows in stored_groups]], kind
        )
        # Among equal tests, those with the same name are paired first.
        for by_name in (True, False):
            for i, j in zip(new_matches, stored_matches, strict=True):
                free_by_name: dict[str | None, list[int]] = {}
                for row in reversed(stored_groups[j] if new_groups[i] else []):
                    free_by_name.setdefault(stored_names[row] if by_name else None, []).append(row)
                for row in new_groups[i]:
                    if partners := free_by_name.get(names[row] if by_name else None):
                        partner[row] = partners.pop()
                taken = set(partner[new_groups[i]].tolist())
                new_groups[i] = [row for row in new_groups[i] if partner[row] < 0]
                stored_groups[j] = [row for row in stored_groups[j] if row not in taken]
        new_groups = [new_groups[i] for i in np.unique(new_matches) if new_groups[i]]
        stored_groups = [rows for rows in stored_groups if rows]
    return partner


def _equal_rows(table: pd.DataFrame, kind: str) -> list[list[int]]:
    """The positions of the rows, with those that are exactly alike together."""
    numbers, groups = identity(table, kind), dict[int, list[int]]()
    for row, group in enumerate(numbers.groupby(list(numbers), dropna=False).ngroup().tolist()):
        groups.setdefault(group, []).append(row)
    return list(groups.values())


def differing(inputs: pd.DataFrame, mine: np.ndarray, other: np.ndarray, kind: str) -> pd.DataFrame:
    """For the pairs of rows `mine` and `other`, which inputs beyond `same_test` differ. A blank is its default."""
    known, differs = known_columns(get_kind(kind)), {}
    for name, column in inputs.drop(columns=list(get_kind(kind).same_test), errors="ignore").items():
        if column.dtype.kind in "fiu":
            default = known[name].default if name in known else None
            values = column.astype(float).fillna(np.nan if default is None else default).to_numpy()
            quantity = known[name].quantity if name in known else "number"
            differs[name] = _differ(quantity, values[mine], values[other], _RATIO_TOLERANCE)
        else:
            words = pd.factorize(column)[0]
            differs[name] = (words[mine] != words[other]) & (np.minimum(words[mine], words[other]) >= 0)
    return pd.DataFrame(differs, range(len(mine)), dtype=bool)


def pairs(new: pd.DataFrame, stored: pd.DataFrame, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The positions of new rows and of stored rows that are the same test; for each new row, the nearest first.

    Two rows are one test if they agree in size, span, strength and peak shear, and differ in no steel or axial force.
    Cases without a test value are never paired.
    """
    from scipy.spatial import KDTree  # slow to import

    no_pairs = np.zeros(0, int), np.zeros(0, int)
    keys = list(get_kind(kind).same_test)
    new_tests, stored_tests = identity(new, kind), identity(stored, kind)
    # Columns with no meaning are all held to the tighter tolerance, and one table must have all those of the other.
    is_free_form = get_kind(kind).is_free_form
    if is_free_form and not (set(new_tests) <= set(stored_tests) or set(stored_tests) <= set(new_tests)):
        return no_pairs
    # A table may lack a column that its models do not use, but without the test value nothing is a repeat.
    keys = [
        key
        for key in keys
        if key == get_kind(kind).test_column or (new_tests[key].notna().any() and stored_tests[key].notna().any())
    ]
    if len(keys) < len(get_kind(kind).same_test) - 1 or get_kind(kind).same_test[0] not in keys:
        return no_pairs
    new_tests, stored_tests = (tests[(tests[keys] > 0).all(axis="columns")] for tests in (new_tests, stored_tests))
    # Thousands of equal points would make every search visit them all.
    stored_tests = stored_tests[stored_tests.groupby(list(stored_tests), dropna=False).cumcount() < _MAX_IDENTICAL_ROWS]
    stored_tests = stored_tests[stored_tests.groupby(keys).cumcount() < _NEIGHBOURS]
    if new_tests.empty or stored_tests.empty:
        return no_pairs
    tree = KDTree(np.log(stored_tests[keys].to_numpy()))
    _, nearest = tree.query(np.log(new_tests[keys].to_numpy()), _NEIGHBOURS, distance_upper_bound=3 * _MAX_ROUNDING)
    new_rows, rank = np.nonzero(nearest < len(stored_tests))
    stored_rows = nearest[new_rows, rank]
    known = known_columns(get_kind(kind))
    for name in new_tests.columns.intersection(stored_tests.columns):
        first, second = new_tests[name].to_numpy()[new_rows], stored_tests[name].to_numpy()[stored_rows]
        alike = ~_differ(
            known[name].quantity if name in known else "number",
            first,
            second,
            _TOLERANCE if name in keys or is_free_form else _LOOSER_TOLERANCES.get(name, _RATIO_TOLERANCE),
        )
        if name == "shear_span_mm" and name in keys:
            alike |= _same_span_ratio(first, second, get_kind(kind).section_depth(new_tests.iloc[new_rows]))
        new_rows, stored_rows = new_rows[alike], stored_rows[alike]
    return new_tests.index.to_numpy()[new_rows], stored_tests.index.to_numpy()[stored_rows]


def _same_span_ratio(first: np.ndarray, second: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Where one span may have been found from the other's a/d, printed to one decimal or two."""
    ratios = np.array([first, second]) / np.asarray(depth)
    same = np.zeros(len(first), bool)
    for step in (0.1, 0.01):
        # The depth that the span was found from may have been rounded too.
        is_round = (np.abs(ratios - step * np.round(ratios / step)) <= _TOLERANCE * ratios).any(axis=0)
        same |= is_round & (np.abs(ratios[0] - ratios[1]) <= 0.55 * step + _TOLERANCE * ratios[0])
    return same


def _differ(quantity: str, first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    """Where two values are farther apart than the tolerance, and than the rounding of the coarser one explains."""
    gap, size = np.abs(first - second), np.maximum(np.abs(first), np.abs(second))
    if quantity == "ratio":
        return gap > tolerance * size + 5e-5  # steel ratios are often printed to 0.01 per cent
    differ = gap > tolerance * size
    doubtful = np.flatnonzero(differ & (gap <= _MAX_ROUNDING * size))
    units = _PRINTED_UNITS.get(quantity, ())
    step = np.maximum(_last_digit(first[doubtful], units), _last_digit(second[doubtful], units))
    # A little more than half a step, since a value may have been rounded twice.
    differ[doubtful] = gap[doubtful] > 0.55 * step
    return differ


def _last_digit(values: np.ndarray, units: tuple[float, ...]) -> np.ndarray:
    """The size of each value's last printed digit, in whichever unit it is roundest: 1 for 21, and 0.1 for 20.6."""
    step = np.zeros(len(values))
    for unit in units:
        for digit in (0.01 * unit, 0.1 * unit, unit):
            count = values / digit
            step = np.where(np.abs(count - np.round(count)) < 1e-6 * np.abs(count), np.maximum(step, digit), step)
    return step
