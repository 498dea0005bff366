"""The model uncertainty θR, from test/calc or as it is stated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtr

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting import refits
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.hardly_varies import LEAST_COV, check_scatter
from calibrate.analysis.in_sample import check_in_sample, fitted_constants, join_training_tests
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.reliability.cases import reasons_for_no_beta
from calibrate.analysis.saved.record import calibration_of
from calibrate.analysis.selection import as_specimens
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.lognormal import FEWEST_DEGREES, EstimatedLognormal, Lognormal, estimate_lognormal
from calibrate.stats.reliability.annex_d import FEWEST_TESTS

_GREATEST_COV = 1.5
_MOST_OUTSIDE = 0.1
_GREATEST_MEAN = 100


@dataclass(frozen=True)
class Uncertainty:
    used: Lognormal
    """With the allowance for few tests and series, if it comes from tests."""
    source: str
    estimated: EstimatedLognormal | None = None
    tests: pd.DataFrame | None = None
    ratios: Array | None = None
    excluded: int = 0
    notes: tuple[str, ...] = ()
    warnings: tuple[Statement, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        estimated, tests = self.estimated, self.tests
        measured = estimated.measured if estimated else self.used
        row = {
            "source": self.source,
            "n": None if tests is None else len(tests),
            "series_count": None if tests is None else len(series_of(tests)[1]),
            "mean": measured.mean,
            "cov": measured.cov,
            "effective_tests": estimated.effective_tests if estimated else np.nan,
            "degrees_of_freedom": estimated.degrees if estimated else np.nan,
            "widened_cov": self.used.cov if estimated else np.nan,
        }
        return pd.DataFrame([row])


def stated_uncertainty(mean: float, cov: float) -> Uncertainty:
    if not (0 < mean < np.inf and LEAST_COV <= cov <= _GREATEST_COV):
        raise InputError(
            say("The model uncertainty is a positive mean and a CoV from 0.01 to 1.5, such as 1.137 and 0.238.")
        )
    return Uncertainty(Lognormal.of(mean, cov), "stated", warnings=(Statement("uncertainty-stated"),))


def from_tests(
    model: Model,
    constants: Mapping[str, float],
    dataset: Dataset,
    where: str | None,
    modes: Sequence[str] | None,
    seed: int,
) -> Uncertainty:
    """θR as a lognormal fitted to test/calc, and widened for few tests and series.

    If the model was fitted to these tests, held-out ratios are used, since its own would understate the scatter.
    """
    validation = validate(dataset, model, constants=constants, where=where, modes=modes, common=True)
    tests, ratios = validation.tests, validation.ratios["ratio"].to_numpy()
    if len(tests) < FEWEST_TESTS:
        raise InputError(say("Too few tests for a model uncertainty: {count}, and 4 are needed.", count=len(tests)))
    source, notes = "test/calc", [*validation.notes]
    warnings = [warning for warning in validation.warnings if warning.code != "with-excluded"]
    if free := check_in_sample(model, constants, tests, dataset).fitted_here:
        correction, held_out = _held_out_correction(model, constants, free, replace(dataset, table=tests), seed)
        ratios, source = ratios * correction, "held-out test/calc"
        tests, ratios = tests[np.isfinite(ratios)], ratios[np.isfinite(ratios)]
        warnings = [*(warning for warning in warnings if warning.code != "in-sample"), *held_out.warnings]
        notes.append(
            say("The formula was fitted to these tests, so θR is from held-out ratios: {how}.", how=held_out.method)
        )

    check_scatter(ratios)
    estimated = estimate_lognormal(ratios, series_of(tests)[0])
    if not 1 / _GREATEST_MEAN < estimated.measured.mean < _GREATEST_MEAN:
        raise InputError(
            say(
                "Mean test/calc is {mean:.3g}, so the formula and the tests seem to differ in their unit. A formula "
                'gives N, unless it says unit = "kN".',
                mean=estimated.measured.mean,
            )
        )
    if estimated.degrees < FEWEST_DEGREES - 1e-9:
        raise InputError(
            say(
                "Too few independent tests for a model uncertainty. These {count} lie in {series} series that differ "
                "so much that they count as only {effective:.1f} tests, and 4 are needed.",
                count=len(tests),
                series=len(series_of(tests)[1]),
                effective=estimated.degrees + 1,
            )
        )
    outside = np.any(list(reasons_for_no_beta(model, constants, as_specimens(tests, dataset.kind)).values()), axis=0)
    warnings += [*_range_warnings(ratios, outside), *_tail_warnings(ratios, tests)]
    return Uncertainty(
        estimated.widened, source, estimated, tests, ratios, validation.excluded, tuple(notes), tuple(warnings)
    )


def _held_out_correction(
    model: Model, constants: Mapping[str, float], free: list[str], dataset: Dataset, seed: int
) -> tuple[Array, refits.HeldOut]:
    """Each test's held-out ratio over its fitted one; 1 for a test that no fit has used.

    On exactly the tests of the fit, this turns the model's ratios into the fit's held-out ones. On a part of them, the
    held-out ratios of a new fit would hide how this model, with the constants that it has, errs on that part.
    """
    is_training = join_training_tests(fitted_constants(model, constants).values()).among(dataset.table, dataset.kind)
    if not is_training.any():  # a proposed formula's tests may be known only by the name of their dataset
        is_training = ~is_training
    record = calibration_of(model)
    options = FitOptions(free, dict(constants), modes=FAILURE_MODES, error=record.options.error if record else "log")
    try:
        setup = set_up(model, replace(dataset, table=dataset.table[is_training], with_excluded=True), options)
    except InputError as error:
        raise InputError(
            say(
                "{model} was fitted to {count} of these tests, and they cannot be held out: {cause} Leave them out "
                "with {option_where}, or use all the tests of the fit.",
                model=model.name,
                count=int(is_training.sum()),
                cause=error,
            )
        ) from error
    held_out, correction = refits.held_out(setup, seed), np.ones(len(is_training))
    correction[is_training] = held_out.ratios / setup.ratios(held_out.fitted[None])[0]
    if np.isfinite(correction).sum() < max(FEWEST_TESTS, 0.9 * len(correction)):
        raise InputError(say("Too many held-out refits failed for a model uncertainty. Fit fewer constants."))
    return correction, held_out


def _range_warnings(ratios: Array, outside: Array) -> list[Statement]:
    """The cases lie within the formula's range, so θR should come from tests that do."""
    if outside.all():
        return [Statement("uncertainty-all-outside")]
    if outside.mean() <= _MOST_OUTSIDE:
        return []
    means = {"mean": ratios.mean(), "inside": ratios[~outside].mean()}
    return [Statement("uncertainty-partly-outside", count=int(outside.sum()), total=len(ratios), **means)]


def _tail_warnings(ratios: Array, tests: pd.DataFrame) -> list[Statement]:
    """A warning if a lognormal θR would hardly ever give the weakest test, by Grubbs's test at 5 %."""
    weakest = int(np.argmin(ratios))
    others = np.log(np.delete(ratios, weakest))
    with np.errstate(all="ignore"):
        # Student's t of the weakest test against the rest. Its chance is multiplied by n, as any test could be it.
        distance = (np.log(ratios[weakest]) - others.mean()) / others.std(ddof=1) / np.sqrt(1 + 1 / len(others))
    chance = stdtr(len(others) - 1, distance)
    if chance * len(ratios) > 0.05:
        return []
    return [Statement("tail-not-lognormal", specimen=tests["specimen"].iloc[weakest], ratio=ratios[weakest])]
