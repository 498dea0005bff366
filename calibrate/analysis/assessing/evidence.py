"""What one dataset's tests say of one model: its ratios of test to calc, and how they scatter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.hardly_varies import LEAST_COV
from calibrate.analysis.in_sample import InSampleCheck, check_in_sample
from calibrate.analysis.inference.entrants import Entrant, outside_its_range, shared_tests
from calibrate.analysis.inference.ranking import FEWEST_TESTS
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.predict import predictions
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.groups import JACKKNIFE_SERIES
from calibrate.stats.series_scatter import SeriesScatter, series_scatter


@dataclass(frozen=True)
class Evidence:
    model: Model
    tests: pd.DataFrame
    """The tests for which the model has a value."""
    ratios: Array
    is_held_out: bool
    scatter: SeriesScatter | None
    """None if these tests can give no range."""
    doubt: str
    """Why there is no range, or why none of this model's can be trusted. It is empty if all is well."""
    warnings: tuple[Statement, ...]

    @property
    def series(self) -> Array:
        return series_of(self.tests)[0]


def predicted(model: Model, rows: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """One model's table of predictions, at its own constants."""
    return next(predictions(rows, dataset, [model], {model.name: {}}))


def applies_to(model: Model, members: Dataset) -> Array:
    """Whether the model has a value for each member, and its stated range holds it."""
    s = as_specimens(members.table, members.kind)
    return (model.evaluate(s).total > 0) & ~outside_its_range(model, {}, s)


def best_first(models: Sequence[Model], tests: pd.DataFrame, dataset: Dataset) -> list[Model]:
    """The models that the leaderboard would rank on these tests, in its order."""
    specimens, entrants = as_specimens(tests, dataset.kind), {}
    for model, block in zip(models, predictions(tests, dataset, models, {m.name: {} for m in models}), strict=True):
        is_in_sample = check_in_sample(model, {}, tests, dataset).is_in_sample
        entrants[model] = Entrant.of(model, {}, specimens, block, label=model.name, is_in_sample=is_in_sample)
    ranked = [model for model in models if not entrants[model].apart]
    shared = shared_tests(list(entrants.values()))
    return sorted(ranked, key=lambda model: entrants[model].on(shared).cov)


def evidence_of(model: Model, tests: pd.DataFrame, dataset: Dataset) -> Evidence:
    ratios, in_sample = predicted(model, tests, dataset)["ratio"].to_numpy(), check_in_sample(model, {}, tests, dataset)
    warnings = [*in_sample.doubts, *calibration_warnings(model)]
    if in_sample.is_in_sample:
        ratios = ratios * _held_out_over_fitted(model, in_sample, tests, dataset)
    has_ratio = np.isfinite(ratios)
    if not has_ratio.all() and has_ratio.any():
        warnings.append(Statement("range-without-tests", model=model.name, count=(~has_ratio).sum(), total=len(tests)))
    tests, ratios = tests[has_ratio], ratios[has_ratio]
    if in_sample.is_in_sample and not len(tests):
        scatter, doubt = None, say("the formula was fitted to these tests, and cannot be refitted without each series")
    else:
        scatter, doubt = _scatter_and_doubt(tests, np.log(ratios))
    return Evidence(model, tests, ratios, in_sample.is_in_sample, scatter, doubt, tuple(warnings))


def _held_out_over_fitted(model: Model, in_sample: InSampleCheck, tests: pd.DataFrame, dataset: Dataset) -> Array:
    """The factor that turns each ratio into a held-out one. It is 1 for a test that the model's fit has not seen.

    The held-out ratios themselves would do if the model had been fitted to just these tests. Otherwise the refit would
    remove a bias that the model does have on them.
    """
    from calibrate.analysis.fitting.refits import held_out  # the solvers are slow to import
    from calibrate.analysis.fitting.setup import set_up

    factors = pd.Series(np.where(in_sample.overlap, np.nan, 1), tests.index)
    seen = Dataset(dataset.name, dataset.kind, tests[in_sample.overlap], with_excluded=True)
    try:
        setup = set_up(model, seen, FitOptions(in_sample.fitted_here, modes=["all"]))
    except InputError:
        return np.full(len(tests), np.nan)
    refits = held_out(setup, 0)
    factors[setup.tests.index] = refits.ratios / setup.ratios(refits.fitted[None])[0]
    return factors.to_numpy()


def _scatter_and_doubt(tests: pd.DataFrame, z: Array) -> tuple[SeriesScatter | None, str]:
    if len(tests) < FEWEST_TESTS:
        return None, say("{count} tests have a value, and a range needs {least}", count=len(z), least=FEWEST_TESTS)
    if z.std() < LEAST_COV:
        return None, say("test/calc hardly scatters, so these cannot be real tests of the formula")
    codes, names = series_of(tests)
    if len(names) == 1 and names[0]:
        return None, say("the tests are of one series, which does not show how far another may differ")
    scatter = series_scatter(z, codes)
    if len(names) == 1:
        return scatter, say("the tests name no series, so the range may be too narrow")
    if len(names) < JACKKNIFE_SERIES:
        return scatter, say("the tests are of only {count} series", count=len(names))
    return scatter, ""
