"""Whole commands, each in a process of its own: start-up, and growth with the number of rows."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.interval_coverage import Design, simulated
from benchmarks.measure import Line, seconds, timed
from calibrate.specimens.dataset import Dataset

# The peak of this process alone: getrusage would also count the parent that forked it.
_WITH_PEAK = """
import atexit, re, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
from calibrate.cli.main import main
main(sys.argv[1:])
"""


def _python(*arguments: object) -> str:
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, check=True).stdout


def run_with_peak(*arguments: object) -> str:
    """What a `shearcal` command prints, followed by the peak of its memory."""
    return _python("-c", _WITH_PEAK, *arguments)


def peak_megabytes(printed: str) -> float:
    return int(printed.split()[-1]) * 1024 / 1e6


def made_up_beams(rows: int) -> Dataset:
    """In series of 100, with the columns that every model needs."""
    beams = simulated(np.random.default_rng(0), Design((100,) * (rows // 100), 0))
    return replace(beams, table=beams.table.assign(depth_mm=1.1 * beams.table["effective_depth_mm"], fy_mpa=500.0))


def start_up() -> Iterator[Line]:
    (peer, _), (helping, _), (validating, table) = timed(
        partial(_python, "-c", "import duckdb, pandas"),
        partial(_python, "-m", "calibrate", "--help"),
        partial(_python, "-m", "calibrate", "validate", "psr-slabs"),
        repeats=10,
    )
    assert "9.4 %" in table
    yield Line("`--help` over `import duckdb, pandas`", seconds(helping), seconds(peer), helping / peer, at_most=0.6)
    yield Line("`validate psr-slabs` over the same", seconds(validating), seconds(peer), validating / peer, at_most=2)


def growth() -> Iterator[Line]:
    """Each size against the one ten times smaller. The peak memory is read from Linux's /proc."""
    before: dict[str, tuple[float, float]] = {}
    with tempfile.TemporaryDirectory() as folder:
        file, store = Path(folder, "beams.csv"), ("--db", Path(folder, "store.duckdb"))
        _python("-m", "calibrate", "data", "list", *store)
        commands = {
            "Import": ("data", "import", file, "--name", "beams", "--replace"),
            "Validate": ("validate", "beams"),
        }
        for rows in (10_000, 100_000, 1_000_000):
            made_up_beams(rows).table.round(5).to_csv(file, index=False)
            for name, command in commands.items():
                ((time, printed),) = timed(partial(run_with_peak, *command, *store), repeats=2)
                assert name == "Import" or f" {rows} " in printed
                peak = peak_megabytes(printed)
                if name in before:
                    earlier, smaller = before[name]
                    what = f"{name} {rows:,} rows, over a tenth of them"
                    yield Line(f"{what}: time", seconds(time), seconds(earlier), time / earlier, at_most=10)
                    yield Line(f"{what}: memory", f"{peak:.0f} MB", f"{smaller:.0f} MB", peak / smaller, at_most=10)
                before[name] = time, peak
    for name, (_, peak) in before.items():
        yield Line(f"{name} 1,000,000 rows: memory", f"{peak:.0f} MB", "3 GB", peak / 3000, at_most=1)
