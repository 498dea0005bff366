"""Write data/usual_tests.toml, by which the reader judges a table's values. It needs the public datasets.

python -m scripts.usual_tests
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from calibrate.reader.matching.usual_tests import UsualTests
from calibrate.store.store import Store

DATASETS = ("slender-beams", "deep-beams", "rectangular-columns", "circular-columns", "punching-slabs", "walls")
# The reader takes the columns in this order, so each comes after those that it may be derived with.
MAIN_COLUMNS = {
    "rectangular": ("width_mm", "effective_depth_mm", "depth_mm", "shear_span_mm", "fc_mpa", "rho_tension"),
    "circular": ("diameter_mm", "shear_span_mm", "fc_mpa", "rho_long"),
    "punching": ("effective_depth_mm", "column_mm", "depth_mm", "support_span_mm", "fc_mpa", "rho_tension"),
    "wall": ("wall_length_mm", "thickness_mm", "wall_height_mm", "fc_mpa"),
}
_HEAD = """# The means and covariances of the natural logarithms of each kind's main columns, in mm, MPa and kN.
# Written by `python -m scripts.usual_tests`, from the datasets that docs/reference/datasets.md credits.
"""


def statistics(tables: Mapping[str, list[pd.DataFrame]]) -> dict[str, UsualTests]:
    """From each kind's tables. Every series counts alike, so that one large programme does not narrow the spread."""
    return {kind: _of_kind(pd.concat(tables[kind]), (*names, "v_test_kn")) for kind, names in MAIN_COLUMNS.items()}


def _of_kind(table: pd.DataFrame, columns: tuple[str, ...]) -> UsualTests:
    """Each column is regressed on those before it, so that a table without one of them can still count."""
    logs = np.log(table[list(columns)].where(lambda values: values > 0).to_numpy(float))
    weights = 1 / table.groupby("series")["series"].transform("size").to_numpy(float)
    mean, covariance = np.zeros(len(columns)), np.zeros((len(columns), len(columns)))
    for i in range(len(columns)):
        given = ~np.isnan(logs[:, i])
        terms = np.column_stack([np.ones(len(logs)), logs[:, :i] - mean[:i]])
        root = np.sqrt(weights[given])
        fit = np.linalg.lstsq(terms[given] * root[:, None], logs[given, i] * root, rcond=None)[0]
        variance = np.average((logs[given, i] - terms[given] @ fit) ** 2, weights=weights[given])
        logs[~given, i] = terms[~given] @ fit
        mean[i] = fit[0]
        covariance[i, :i] = covariance[:i, i] = covariance[:i, :i] @ fit[1:]
        covariance[i, i] = variance + covariance[i, :i] @ fit[1:]
    return UsualTests(columns, mean, covariance)


def stored_tables(store: Store) -> dict[str, list[pd.DataFrame]]:
    datasets = [store.load(name) for name in DATASETS]
    return {kind: [dataset.table for dataset in datasets if dataset.kind == kind] for kind in MAIN_COLUMNS}


def as_text(by_kind: Mapping[str, UsualTests]) -> str:
    def numbers(values: np.ndarray) -> str:
        return "[" + ", ".join(f"{value:.4f}" for value in values) + "]"

    lines = [_HEAD]
    for kind, usual in by_kind.items():
        names = ", ".join(f'"{name}"' for name in usual.columns)
        lines += [f"[{kind}]", f"columns = [{names}]", f"mean = {numbers(usual.mean)}", "covariance = ["]
        lines += [*(f"    {numbers(row)}," for row in usual.covariance), "]", ""]
    return "\n".join(lines)


if __name__ == "__main__":
    Path("data/usual_tests.toml").write_text(as_text(statistics(stored_tables(Store()))), encoding="utf-8")
