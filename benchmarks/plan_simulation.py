"""Whether the standard errors that `plan` promises are those of real refits, and whether its tests beat random ones.

python -m benchmarks.plan_simulation [DRAWS]

Each draw gives the old and the new tests fresh errors, with the scatter between and within series of the real fit.
"""

import sys
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.setup import Setup, set_up
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.planning.candidates import grid_about
from calibrate.analysis.planning.plan import TestPlan, plan
from calibrate.analysis.selection import as_specimens, open_data
from calibrate.arrays import Array
from calibrate.specimens.dataset import Dataset
from calibrate.stats.fitting.estimate import minimum
from calibrate.stats.series_scatter import SeriesScatter, series_scatter


@dataclass(frozen=True)
class Case:
    """The arguments of a plan. The first of `free` is the constant that matters."""

    model: str
    data: str
    free: tuple[str, ...]
    like: str
    vary: dict[str, str]
    where: str | None = None


_SLABS = {"psr_length_mm": "350,400,450", "psr_diameter_mm": "13,22", "psr_rho": "0.0025,0.0048"}
CASES = {
    "A size exponent near its cap": Case(
        "jsce-2017", "slender-beams", ("size_exponent", "bias"), "D-38", {"d": "200:1200", "fc_mpa": "25:50"}, "d < 280"
    ),
    "The exponent on γp": Case("psr-arakawa-2", "psr-slabs", ("gamma_exponent", "bias"), "No.3", _SLABS),
    "The anchorage length": Case("psr-arakawa-2", "psr-slabs", ("anchorage_multiple", "bias"), "No.3", _SLABS),
}


def _with_offsets(setup: Setup, scatter: SeriesScatter) -> Array:
    """Generalised least squares. Taking a share of its series' mean from each residual makes them independent."""
    series, problem = setup.series, setup.problem
    counts = np.bincount(series)
    share = 1 - np.sqrt(scatter.within / (scatter.within + counts * scatter.between))

    def independent(values: Array) -> Array:
        z = problem.residuals(values[None])[0]
        return z - (share * np.bincount(series, z) / counts)[series]

    return least_squares(independent, setup.start_vector, bounds=(problem.low, problem.high)).x


def refit_scatter(result: TestPlan, new: list[pd.DataFrame], seed: int = 0) -> tuple[float, float]:
    """The SD of the first constant over one draw for each table of `new` tests.

    The first figure is of refits that allow each series an offset, by scipy. The second is of `fit`'s own solver.
    """
    fitted, random, estimates = result.fit, np.random.default_rng(seed), []
    names, old_series = list(result.constants["name"]), series_of(fitted.tests)[0]
    scatter = series_scatter(np.log(fitted.ratios.query("stage == 'fitted'")["ratio"].to_numpy()), old_series)
    for members in new:
        tests = pd.concat([fitted.tests, members.assign(series="new", failure_mode="shear")], ignore_index=True)
        series, s = series_of(tests)[0], as_specimens(tests, fitted.kind)
        errors = random.normal(0, scatter.between**0.5, series.max() + 1)[series]
        errors += random.normal(0, scatter.within**0.5, len(tests))
        tests["v_test_kn"] = fitted.model.capacity(s, fitted.values) / 1000 * np.exp(errors)
        options = FitOptions(names, {name: float(fitted.values[name]) for name in names})
        setup = set_up(fitted.model, Dataset("drawn", fitted.kind, tests), options)
        plain = minimum(setup.problem, setup.start_vector, fresh_starts=False).lowest.values
        estimates.append([_with_offsets(setup, scatter)[0], plain[0]])
    first, second = np.std(estimates, axis=0, ddof=1)
    return float(first), float(second)


def simulate(case: Case, draws: int) -> dict[str, float]:
    dataset = open_data(case.data)
    result = plan(case.model, dataset, case.free, for_=case.free[0], like=case.like, vary=case.vary, where=case.where)
    candidates, random = grid_about(case.like, case.vary, dataset, ()), np.random.default_rng(1)
    at_random = [candidates.iloc[random.integers(len(candidates), size=len(result.tests))] for _ in range(draws)]
    refits, by_fit = refit_scatter(result, [result.tests] * draws)
    promised = result.constants.iloc[0]
    return {
        "is_in_doubt": result.finding("plan-bent") is not None,
        "promised": promised["se_after"],
        "refits": refits,
        "random": refit_scatter(result, at_random)[0],
        "promised by fit": promised["se_after_by_fit"],
        "refits by fit": by_fit,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    print(
        pd.DataFrame({name: simulate(case, count) for name, case in CASES.items()})
        .T.infer_objects()
        .round(4)
        .to_string()
    )
