"""2,000 bootstrap refits, batched, against a loop over lmfit with the same formula, draws and start."""

import tracemalloc
from collections.abc import Iterator

import lmfit
import numpy as np

from benchmarks.measure import Line, faster, timed
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.refits import bootstrap
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.inference.resample import units_of
from calibrate.analysis.selection import as_specimens, open_data
from calibrate.arrays import Array
from calibrate.models.core import registry

_DRAWS = 2000


def refits() -> Iterator[Line]:
    yield from _refits("psr-slabs", "psr-arakawa-2", ["anchorage_multiple", "bias"], 20)
    five = ["concrete_factor", "steel_exponent", "fc_offset_mpa", "span_offset", "hoop_factor"]
    yield from _refits("deep-beams", "arakawa-mean", five, 20)


def _refits(data: str, name: str, free: list[str], target: float) -> Iterator[Line]:
    model = registry.get(name)
    setup = set_up(model, open_data(data), FitOptions(free))
    problem, units, specimens = setup.problem, units_of(setup.tests), as_specimens(setup.tests, setup.kind)
    best = problem.solve(setup.start_vector).values[0]
    weights = np.concatenate(list(units.draws(_DRAWS, 0)))[:, units.of_row]
    start = lmfit.Parameters()
    for key, value in zip(free, best, strict=True):
        start.add(key, value, min=model.constants[key].low, max=model.constants[key].high)

    def residuals(parameters: lmfit.Parameters, root: Array) -> Array:
        return root * np.log(1000 * problem.observed / model.capacity(specimens, parameters.valuesdict()))

    def loop() -> Array:
        fits = (lmfit.minimize(residuals, start, args=[np.sqrt(row)], calc_covar=False) for row in weights)
        return np.array([[fit.params[key].value for key in free] for fit in fits])

    def batch() -> Array:
        return bootstrap(problem, best, units, _DRAWS, 0)

    ((ours, found),), ((peer, expected),) = timed(batch, repeats=3), timed(loop)
    costs = [np.sum(weights * problem.residuals(values) ** 2, axis=1) for values in (found, expected)]
    same = np.isclose(*costs, rtol=1e-5).mean()
    # A rare draw has two minima, and each solver may find either.
    assert same > 0.99, f"only {same:.1%} of the refits agree"
    yield faster(f"2,000 refits on {data} ({100 * same:.1f} % agree)", ours, peer, target)

    tracemalloc.start()
    batch()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Line(f"Peak allocation of 2,000 refits on {data}", f"{peak / 1e6:.0f} MB", "1 GB", peak / 1e9, at_most=1)
