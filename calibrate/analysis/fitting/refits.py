"""Refits on changed weights: with each series held out, and on bootstrap draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from calibrate.analysis.fitting.setup import Setup
from calibrate.analysis.inference.folds import series_folds
from calibrate.arrays import Array
from calibrate.statements import Statement
from calibrate.stats.bootstrap import Units
from calibrate.stats.fitting.estimate import Estimate, Minimum, estimate, minimum
from calibrate.stats.fitting.least_squares import LeastSquares, concatenate_solutions
from calibrate.stats.fitting.search import lowest_of_each, nearest_to_start

Progress = Callable[[int, int], None]
_MOST_PASSES = 3


@dataclass(frozen=True)
class HeldOut:
    ratios: Array
    """Each test over its prediction by constants that were fitted without its fold; NaN where that failed."""
    values: Array
    """The constants of each fold."""
    folds: Array
    """Each test's fold."""
    by_series: bool
    method: str
    warnings: list[Statement]
    fitted: Array
    """The constants that fit all the tests."""
    is_in_doubt: bool
    """Whether a refit has several minima, and the search could not cover them all."""


def with_held_out(setup: Setup, seed: int, on_estimate: Callable[[], None] = lambda: None) -> tuple[Estimate, HeldOut]:
    """The fit and its held-out refits.

    A refit that suits all the tests better than the fit does shows that the fit stopped at a local minimum. Both are
    then made again from that refit, and marked as in doubt. A gain under 5 % of one residual variance is ignored.
    """
    better_start, every_test = None, np.ones((1, len(setup.tests)))
    for _ in range(_MOST_PASSES):
        best = estimate(setup.problem, setup.start_vector, setup.exact, setup.series, better_start)
        on_estimate()
        refits = held_out(setup, seed, best.minimum)
        costs = setup.problem.costs(np.where(np.isnan(refits.values), best.values, refits.values), every_test)
        if not costs.min() < best.cost - 0.05 * setup.problem.variance(best.cost):
            break
        better_start = refits.values[costs.argmin()]
    return best, refits if better_start is None else replace(refits, is_in_doubt=True)


def held_out(setup: Setup, seed: int, full: Minimum | None = None) -> HeldOut:
    """Cross-validate: refit without each series, or each of ten random folds. `full` is the fit to all the tests."""
    full = full or minimum(setup.problem, setup.start_vector)
    chosen = series_folds(setup.tests, seed, setup.exact)
    folds, warnings, is_in_doubt = chosen.of_row, list(chosen.warnings), False
    ratios, values = np.full(len(folds), np.nan), np.full((folds.max() + 1, len(setup.names)), np.nan)
    block_size = max(1_000_000 // len(folds), 1)  # folds solved at once, to limit the memory
    for first in range(0, len(values), block_size):
        block = np.arange(first, min(first + block_size, len(values)))
        in_fold = folds == block[:, None]
        weights = (~in_fold).astype(float)
        solutions, has_doubt = lowest_of_each(setup.problem, setup.start_vector, weights, full.lowest)
        # The full fit used the held-out tests, so it must not decide between values that fit the others equally well.
        refitted = nearest_to_start(setup.problem, solutions.values, weights, setup.start_vector)
        is_usable = solutions.converged & ((~in_fold & setup.exact).sum(axis=1) > len(setup.names))
        values[block[is_usable]], is_in_doubt = refitted[is_usable], is_in_doubt or has_doubt
        fold, row = np.nonzero(in_fold & is_usable[:, None])
        ratios[row] = setup.ratios(refitted)[fold, row]
    if failed := int(np.isnan(ratios[setup.exact]).sum()):
        warnings.append(Statement("held-out-refits-failed", count=failed))
    return HeldOut(ratios, values, folds, chosen.by_series, chosen.method, warnings, full.lowest.values, is_in_doubt)


def bootstrap(
    problem: LeastSquares, values: Array, units: Units, count: int, seed: int, progress: Progress | None = None
) -> Array:
    """The constants refitted to each draw, (count, p); NaN where a refit did not converge."""
    blocks, done = [], 0
    for counts in units.draws(count, seed):
        blocks.append(problem.solve_many(values[None], counts[:, units.of_row], rough=True))
        done += len(counts)
        if progress:
            progress(done, count)
    solutions = concatenate_solutions(blocks)
    return np.where(solutions.converged[:, None], solutions.values, np.nan)
