"""How often the 90 % range of `assess` holds a test that it has not seen.

python -m benchmarks.range_coverage

It needs the public databases in the store. The outside tests are those of `benchmarks.outside_tests`, and are left out
where their tables are absent.
"""

import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.outside_tests import TOLERANCE, outside_tests
from calibrate.analysis.assessing.assess import assess
from calibrate.analysis.assessing.verdicts import first_rows
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.selection import open_data, select_tests
from calibrate.specimens.dataset import Dataset
from calibrate.store.store import Store

SIZES = {
    "slender-beams": "effective_depth_mm",
    "deep-beams": "effective_depth_mm",
    "punching-slabs": "effective_depth_mm",
    "walls": "wall_length_mm",
    "circular-columns": "diameter_mm",
    "rectangular-columns": "effective_depth_mm",
    "psr-slabs": "effective_depth_mm",
}
"""Each dataset, and the column by which its largest members are found."""


def outcomes(members: Dataset, against: Dataset | None, model: str | None = None) -> pd.DataFrame:
    """For each tested member: whether it has a range, whether that is flagged, and where the test lies."""
    rows, tested = first_rows(assess(members, against, model).capacities), members.table["v_test_kn"]
    return pd.DataFrame(
        {
            "has_range": rows["low_kn"].notna(),
            "is_flagged": rows["doubts"] != "",
            "is_within": tested.between(rows["low_kn"], rows["high_kn"]),
            "is_below": tested < rows["low_kn"],
        }
    )


def each_series_held_out(dataset: Dataset, model: str | None = None) -> pd.DataFrame:
    """Each series is assessed by the others. With no model named, they choose the formula too."""
    tests = select_tests(dataset).table
    series = tests.groupby(series_of(tests)[0])
    return pd.concat(
        outcomes(replace(dataset, table=held), replace(dataset, table=tests.drop(held.index)), model)
        for _, held in series
    )


def summary(name: str, rows: pd.DataFrame) -> dict[str, object]:
    ranged = rows[rows["has_range"]]
    trusted = ranged[~ranged["is_flagged"]]
    shares = {
        "within": ranged["is_within"].mean(),
        "below": ranged["is_below"].mean(),
        "flagged": ranged["is_flagged"].mean(),
        "within, if not flagged": trusted["is_within"].mean(),
    }
    return {"tests": name, "n": len(rows), "with a range": len(ranged)} | {k: 100 * v for k, v in shares.items()}


def summaries(store: Store, field: Path) -> Iterator[dict[str, object]]:
    for name, size in SIZES.items():
        dataset = store.load(name)
        rows, tests = each_series_held_out(dataset), select_tests(dataset).table
        yield summary(f"{name}, {len(series_of(tests)[1])} series", rows)
        yield summary("  the largest tenth", rows.loc[tests.index[tests[size] >= tests[size].quantile(0.9)]])
    for name, table in outside_tests(field, store, TOLERANCE) if field.is_dir() else ():
        if name in ("walls", "slabs"):
            yield summary(f"outside {name}", outcomes(open_data(table), None))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    shared = Path(os.environ.get("SHEARCAL_SHARED", Path(__file__).parents[2] / "shared"))
    print(pd.DataFrame(summaries(Store(), shared / "field")).round(1).to_string(index=False))
