"""This project's own formulas on other people's tables, without the tests that its datasets hold.

python -m benchmarks.outside_tests [TOLERANCE]

It needs the public databases in the store, and three tables in the folder `field` of SHEARCAL_SHARED.
docs/methods/proposals.md says where they come from.
"""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import calibrate
from calibrate.analysis.selection import open_data
from calibrate.arrays import Array
from calibrate.store.store import Store

TOLERANCE = 0.05
"""Two rows are one test if their main sizes and loads agree this closely. fc is converted in too many ways to count."""
_PLATE = 0.27
"""The median of the loading plate over d in deep-beams."""
_LOAD_IN_DOUBT = 216
"""The shear span, in mm, of one series of 13 beams whose load may be the total, and so twice the shear."""


def walls(folder: Path) -> pd.DataFrame:
    """The table has no failure modes. The load is taken to act at the top, and each end to be a flange."""
    raw = pd.read_csv(folder / "walls_639.csv")
    flange = raw["tf (mm)"] * raw["bf (mm)"]
    columns = {
        "thickness_mm": raw["tw(mm)"],
        "wall_length_mm": raw["lw (mm)"],
        "wall_height_mm": raw["hw (mm)"],
        "shear_span_mm": raw["hw (mm)"],
        "fc_mpa": raw["fck(MPa)"],
        "web_vertical_mpa": raw["ro_v"] * raw["fyv (MPa)"],
        "web_horizontal_mpa": raw["ro_h"] * raw["fyh (MPa)"],
        "boundary_vertical_mpa": raw["ro_L"] * raw["fyL (MPa)"],
        "boundary_area_mm2": flange,
        "gross_area_mm2": raw["tw(mm)"] * (raw["lw (mm)"] - 2 * raw["tf (mm)"]) + 2 * flange,
        "axial_kn": raw["P (kN)"],
        "v_test_kn": raw["Vexp (kN)"],
    }
    return pd.DataFrame(columns)


def deep_beams(folder: Path) -> pd.DataFrame:
    """The table has no plates, and a blank for web steel means none."""
    raw = pd.read_excel(folder / "em_data.xlsx", engine="calamine").fillna(0)
    columns = {
        "width_mm": raw["b/mm"],
        "depth_mm": raw["h/mm"],
        "effective_depth_mm": raw["d/mm"],
        "shear_span_mm": raw["a/mm"],
        "fc_mpa": raw["fc'/Mpa"],
        "rho_tension": raw["r/%"] / 100,
        "fy_mpa": raw["fy/Mpa"],
        "rho_web": raw["rv/%"] / 100,
        "fyw_mpa": raw["fyv/Mpa"],
        "rho_horizontal": raw["rh/%"] / 100,
        "fyh_mpa": raw["fyh/Mpa"],
        "load_plate_mm": _PLATE * raw["d/mm"],
        "support_plate_mm": _PLATE * raw["d/mm"],
        "v_test_kn": raw["Vtest/kN"],
    }
    return pd.DataFrame(columns)


def slabs(folder: Path) -> pd.DataFrame:
    """Each column is given as the square of its perimeter, and the span is measured from its face."""
    raw = pd.read_csv(folder / "slabs_522.csv").rename(columns=str.strip)
    columns = {
        "column_shape": "square",
        "column_mm": raw["Column width"],
        "effective_depth_mm": raw["Effective flexural depth of the slab"],
        "support_span_mm": 2 * raw["Shear span"] + raw["Column width"],
        "fc_mpa": raw["Compressive strength of the slab concrete"],
        "rho_tension": raw["Slab reinforcement ratio"] / 100,
        "fy_mpa": raw["Yield strength of the slab flexural reinforcement"],
        "v_test_kn": raw["Punching Shearstrength"],
    }
    return pd.DataFrame(columns)


def with_square_columns(table: pd.DataFrame) -> pd.DataFrame:
    side = (table["column_mm"] + table["column2_mm"].fillna(table["column_mm"])) / 2
    return table.assign(column_mm=side.where(table["column_shape"] != "circle", np.pi / 4 * side))


def is_repeat(theirs: pd.DataFrame, ours: pd.DataFrame, sizes: Sequence[str], tolerance: float) -> Array:
    """Looser than the rule of `data merge`: here it is better to lose a new test than to keep an old one."""
    first, second = (np.log(table[[*sizes, "v_test_kn"]].to_numpy(float)) for table in (theirs, ours))
    return (np.abs(first[:, None] - second) <= tolerance).all(axis=2).any(axis=1)


def outside_tests(folder: Path, store: Store, tolerance: float) -> Iterator[tuple[str, pd.DataFrame]]:
    def new(theirs: pd.DataFrame, ours: pd.DataFrame, *sizes: str) -> pd.DataFrame:
        return theirs[~is_repeat(theirs, ours, sizes, tolerance)].drop_duplicates()

    yield "walls", new(walls(folder), store.load_source("walls").table, "thickness_mm", "wall_length_mm")
    beams = new(deep_beams(folder), store.load_source("deep-beams").table, "width_mm", "depth_mm", "shear_span_mm")
    yield "deep beams", beams
    yield "deep beams, load not in doubt", beams[beams["shear_span_mm"] != _LOAD_IN_DOUBT]
    ours = with_square_columns(store.load_source("punching-slabs").table)
    yield "slabs", new(slabs(folder), ours, "effective_depth_mm", "column_mm")


def scores(folder: Path, store: Store, tolerance: float = TOLERANCE) -> pd.DataFrame:
    """For each table, every model that has a value for all its tests, in order of CoV. `apart` is the leaderboard's."""
    found = []
    for name, table in outside_tests(folder, store, tolerance):
        dataset = open_data(table)
        board = calibrate.leaderboard(dataset).scores.set_index("model")
        summary = calibrate.validate(dataset).summary.query("left_out == 0")
        found.append(summary.assign(tests=name, outside=summary["model"].map(board["outside"])).sort_values("cov"))
    columns = ["tests", "model", "n", "mean", "cov", "share_below_1", "outside", "apart"]
    return pd.concat(found, ignore_index=True)[columns]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    shared = Path(os.environ.get("SHEARCAL_SHARED", Path(__file__).parents[2] / "shared"))
    table = scores(shared / "field", Store(), float(sys.argv[1]) if len(sys.argv) > 1 else TOLERANCE)
    print(table[table["apart"].isna()].drop(columns="apart").round(3).to_string(index=False))
