"""`assess` and `plan` beside `validate`, as whole commands."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import peak_megabytes, run_with_peak
from benchmarks.measure import Line, seconds, timed

_MODELS = [word for name in ("en-1992-2023", "csct", "niwa") for word in ("--model", name)]


def _beams(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    depth = random.uniform(200, 1000, count)
    columns = {"width_mm": 300, "effective_depth_mm": depth, "shear_span_mm": depth * random.uniform(2.6, 5, count)}
    columns |= {"fc_mpa": random.uniform(20, 60, count), "rho_tension": random.uniform(0.008, 0.025, count)}
    return pd.DataFrame({"specimen": [f"M{n}" for n in range(count)], **columns, "fy_mpa": 500}).round(5)


def members() -> Iterator[Line]:
    """The limit is a validation and a half for one member, and ten times that for 10,000."""
    with tempfile.TemporaryDirectory() as folder:
        one, many = Path(folder, "one.csv"), Path(folder, "many.csv")
        _beams(1).to_csv(one, index=False)
        _beams(10_000).to_csv(many, index=False)
        planning = "plan", "en-1992-2023", "--data", "slender-beams", "--free", "all", "--candidates", many
        commands = [
            ("validate", "slender-beams", *_MODELS),
            ("validate", "slender-beams"),
            ("assess", one, "--against", "slender-beams", *_MODELS),
            ("assess", one),
            ("assess", many, "--format", "csv"),
            planning,
        ]
        named, usual, *ours = timed(*(partial(run_with_peak, *command) for command in commands), repeats=3)
    rows = [
        ("`assess` of one member by three models, over `validate` of them", named, 1.5),
        ("`assess` of one member by the best models, over `validate` of all", usual, 1.5),
        ("`assess` of 10,000 members, over the same", usual, 15),
        ("`plan` among 10,000 candidates, over `validate` of three models", named, 15),
    ]
    for (time, _), (what, (peer, _), limit) in zip(ours, rows, strict=True):
        yield Line(what, seconds(time), seconds(peer), time / peer, at_most=limit)
    for name, (_, printed) in zip(("`assess` of 10,000 members", "`plan` among 10,000"), ours[2:], strict=True):
        peak = peak_megabytes(printed)
        yield Line(f"{name}: memory", f"{peak:.0f} MB", "1 GB", peak / 1000, at_most=1)
