"""How long the reader takes to propose a reading, and how that grows with the columns."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from benchmarks.measure import Line, seconds, timed
from calibrate.reader.base.options import Upload
from calibrate.specimens.reading import inspect_file
from calibrate.store.store import Store

_HEADERS = {
    **{"width_mm": "bweb", "effective_depth_mm": "davg", "depth_mm": "htot", "shear_span_mm": "aspan"},
    **{"fc_mpa": "fcyl", "rho_tension": "ravg", "v_test_kn": "Vrep"},
}
_NUMBERS = count()


def _table(columns: int) -> Upload:
    """1,000 deep beams under headers that only hint, and random numbers under headers that no cache has seen."""
    rng, more = np.random.default_rng(0), columns - len(_HEADERS)
    table = Store().load("deep-beams").table[list(_HEADERS)].sample(1000, replace=True, random_state=0)
    others = rng.lognormal(rng.uniform(-3, 8, more), 0.5, (1000, more))
    headers = [*_HEADERS.values(), *(f"Item X{next(_NUMBERS)}" for _ in range(more))]
    lines = (",".join(f"{value:.5g}" for value in row) for row in np.column_stack([table, others]))
    return Upload("wide.csv", "\n".join([",".join(headers), *lines]).encode())


def wide_tables() -> Iterator[Line]:
    """The whole of `inspect_file`: reading, the search, and the trial of its answers."""
    inspect_file(_table(10))
    importing = partial(subprocess.run, [sys.executable, "-c", "import duckdb, pandas"], check=True)
    files = {columns: iter([_table(columns) for _ in range(3)]) for columns in (30, 60, 300)}
    jobs = [lambda columns=columns: inspect_file(next(files[columns])) for columns in files]
    (narrow, _), (usual, found), (wide, _), (floor, _) = timed(*jobs, importing, repeats=3)
    assert found.outcome and found.outcome.kind == "rectangular"
    what = "A proposal for 1,000 rows and 60 columns, over `import duckdb, pandas`"
    yield Line(what, seconds(usual), seconds(floor), usual / floor, at_most=3)
    yield Line("A proposal for 300 columns, over one for 30", seconds(wide), seconds(narrow), wide / narrow, at_most=10)
