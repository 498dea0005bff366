"""The table of a fit's constants, with their profile, series and bootstrap intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting import refits
from calibrate.analysis.fitting.setup import Setup
from calibrate.analysis.inference.resample import bootstrap_warnings, units_of
from calibrate.analysis.inference.sensitivity import Omission, find_decisive_omission
from calibrate.arrays import Array
from calibrate.statements import Statement
from calibrate.stats.fitting.censored import Censored
from calibrate.stats.fitting.estimate import Estimate, allowance, minimum, slopes_at
from calibrate.stats.fitting.least_squares import LeastSquares
from calibrate.stats.fitting.search import find_lowest_minimum

_CLEAR_RISE = 4
"""A value that raises the cost by this many times what the interval allows is not checked with tests left out."""


def constants_table(setup: Setup, best: Estimate) -> pd.DataFrame:
    """A row for each freed constant: its estimate, its 95 % profile and series intervals, and its status.

    The profile interval takes the tests as independent. The series interval widens it for tests that share a series.
    """
    is_idle = _has_no_effect(setup, best)
    numbers = {
        "estimate": np.where(is_idle, np.nan, best.values),
        "low": best.profiles.low,
        "high": best.profiles.high,
        "series_low": best.series_profiles.low,
        "series_high": best.series_profiles.high,
        "series_inflation": best.allowance.series_inflation,
    }
    table = pd.DataFrame({"name": setup.names, "published": np.nan, **numbers, "status": _statuses(setup, best)})
    if not best.converged:
        table[list(numbers)] = np.nan
    table = table.set_index("name").reindex([*setup.names, *setup.idle]).reset_index()
    return table.assign(published=table["name"].map(setup.model.published), status=table["status"].fillna("no effect"))


def profiles_table(setup: Setup, best: Estimate) -> pd.DataFrame:
    """The points of each constant's profile. `limit` is the height at which the interval to quote ends."""
    points = pd.DataFrame(best.series_profiles.points, columns=["index", "value", "height"]).astype(float)
    points = points[np.isfinite(points["height"])].sort_values(["index", "value"], ignore_index=True)
    index, limits = points.pop("index").to_numpy(int), np.sqrt(best.allowance.quoted / best.allowance.profile)
    return points.assign(name=np.array(setup.names, object)[index], limit=limits[index])[["name", *points, "limit"]]


def _has_no_effect(setup: Setup, best: Estimate) -> Array:
    """The constants that act on no test where they started, and for which the tests rule out no other value."""
    has_no_limits = np.isnan(best.profiles.low) & np.isnan(best.profiles.high)
    return best.flat & has_no_limits & (best.values == setup.start_vector)


def _statuses(setup: Setup, best: Estimate) -> Array:
    """The status of each fitted constant: the first of these faults that applies, or `ok`."""
    cases = {
        "not converged": np.full(len(best.values), not best.converged),
        "no effect": _has_no_effect(setup, best),
        "not separable": best.inseparable,
        "on a bound": best.on_bound & ~best.flat,
        "not pinned down": np.isnan(best.quoted).any(axis=0),
        "too few tests": np.full(len(best.values), setup.too_few),
    }
    return np.select(list(cases.values()), list(cases), "ok")


def add_bootstrap(
    table: pd.DataFrame, setup: Setup, best: Estimate, options: FitOptions, progress: refits.Progress | None
) -> list[Statement]:
    """Put the bootstrap interval into the table of constants, and return its warnings."""
    units = units_of(setup.tests)
    draws = refits.bootstrap(best.problem, best.values, units, options.bootstrap, options.seed, progress)
    failed = int(np.isnan(draws).any(axis=1).sum())
    ends = units.interval(draws) if failed < len(draws) / 2 else np.full((2, len(setup.names)), np.nan)
    # A constant that the tests do not determine stays where it starts, which would look like certainty.
    ends[:, best.flat | best.inseparable] = np.nan
    # Draws that pile up on a bound say where the bound is, not where the interval ends.
    near = 1e-6 * best.problem.scale
    ends[0, ends[0] <= setup.problem.low + near] = ends[1, ends[1] >= setup.problem.high - near] = np.nan
    for side, values in zip(("low", "high"), ends, strict=True):
        table.insert(table.shape[1] - 1, f"bootstrap_{side}", pd.Series(values))
    failure_warning = Statement("bootstrap-refits-failed", failed=failed, count=len(draws))
    return [*bootstrap_warnings(units), *([failure_warning] if failed else [])]


def find_omission_that_admits(setup: Setup, best: Estimate, name: str, value: float) -> Omission | None:
    """A test or a series without which the interval of the constant `name`, which excludes `value`, would hold it.

    None means that no such test or series was found. Each trial is a refit, so only the most influential are tried.
    """
    i = setup.names.index(name)
    if not best.problem.low[i] <= value <= best.problem.high[i] or not np.isfinite(value):
        return None
    if _relative_cost_rise(best.problem, best.values, i, value, best.degrees) > _CLEAR_RISE * best.allowance.quoted[i]:
        return None

    def reaches_value(kept: Array) -> bool:
        exact = setup.exact[kept]
        if exact.sum() < len(setup.names) + 2:
            return False
        rest = minimum(_restrict_to_tests(best.problem, kept), setup.start_vector, best.values, fresh_starts=False)
        slopes = slopes_at(rest.problem, rest.lowest.values, exact)
        allowed = allowance(rest.problem, rest.lowest.values, slopes, setup.series[kept], exact).quoted[i]
        return bool(_relative_cost_rise(rest.problem, rest.lowest.values, i, value, slopes.degrees) <= allowed)

    jacobian = best.problem.jacobian(best.values) * best.problem.scale
    at_value = np.where(np.arange(len(best.values)) == i, value, best.values)
    residuals = best.problem.residuals(np.array([best.values, at_value]))
    # A constant with no slope at the estimate has no linear influence, so each test's share of the rise is used.
    influence = np.diff(residuals**2, axis=0)[0] if best.flat[i] else np.linalg.pinv(jacobian, 1e-7)[i] * residuals[0]
    return find_decisive_omission(setup.tests, influence, reaches_value, most_tests=1, most_series=2)


def _relative_cost_rise(problem: LeastSquares, best: Array, index: int, value: float, degrees: int) -> float:
    """The rise in cost with constant `index` at `value` or beyond and the rest refitted, over the F test's limit."""
    weights, is_held = np.ones((1, len(problem.observed))), np.arange(len(best)) == index
    start = problem.solve_many(np.where(is_held, value, best)[None], weights, ~is_held[None]).values[0]
    beyond = problem.beyond(index, value, np.sign(value - best[index]))
    cost = float(problem.costs(best[None], weights)[0])
    allowed = max(problem.cost_limit(cost, degrees) - cost, 1e-20)
    return (find_lowest_minimum(beyond, start, fresh_starts=False).cost - cost) / allowed


def _restrict_to_tests(problem: LeastSquares, kept: Array) -> LeastSquares:
    rest = replace(problem, predict=lambda values: problem.predict(values)[:, kept], observed=problem.observed[kept])
    return replace(rest, lower_bound=rest.lower_bound[kept]) if isinstance(rest, Censored) else rest
