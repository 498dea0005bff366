"""The result of a fit, and the calibration and the model that it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.formulas import tested_range
from calibrate.analysis.formulas.called_models import all_called
from calibrate.analysis.formulas.formula_units import units_of
from calibrate.analysis.formulas.model_labels import model_label
from calibrate.analysis.formulas.predictions import refuse_predictions
from calibrate.analysis.in_sample import TrainingTests, fitted_constants, join_training_tests
from calibrate.analysis.predict import predict
from calibrate.analysis.result import Result
from calibrate.analysis.saved import as_model
from calibrate.analysis.saved.corrections import METHODS
from calibrate.analysis.saved.fitted_data import rows_hash
from calibrate.analysis.saved.probe import probe, state_of_called
from calibrate.analysis.saved.record import Calibration, calibration_of
from calibrate.analysis.selection import Data, as_specimens
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.core.names import BUILT_IN, base_name, join_shape, split_shape
from calibrate.reader.base.options import ReadOptions
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.version import __version__

_HEADLINE_CODES: tuple[str, ...] = (
    "fit-unreliable",
    "fitted-cov",
    "cov-before-and-after",
    "held-out-cov",
    "constant-not-pinned-down",
)
_HEADLINE_CODES += ("rounded",)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(Result):
    """What `fit` gives: the constants with their intervals, and the scores. It serves as a model too."""

    constants: pd.DataFrame
    """Each 95 % interval's ends are missing where it is open, and `status` says what else is wrong.

    Quote `series_low` and `series_high` where `series_inflation` has a value, and otherwise `low` and `high`.
    """
    statistics: pd.DataFrame
    """Test/calc at three stages: published, fitted and held-out. The first is at any values that were set."""
    correlations: pd.DataFrame
    rounding: pd.DataFrame | None = None
    """With `round`, each constant in the order of its rounding, and the mean and CoV after that step."""
    variance: pd.DataFrame | None = None
    series: pd.DataFrame | None = None
    influence: pd.DataFrame | None = None
    profiles: pd.DataFrame
    """Points along each profile; `height` is 1 at `low` and `high`, and `limit` at the ends that are quoted."""
    ratios: pd.DataFrame
    lower_bounds: pd.DataFrame | None = None
    """As `ratios`, for the members that a censored fit takes as lower bounds."""
    tests: pd.DataFrame
    values: Mapping[str, float]
    """Every constant of the model, fitted or fixed: pass it as `constants=` to `predict` or `validate`.

    A fitted value remembers its tests, so that a score on those tests is marked as in-sample.
    """
    converged: bool
    model: Model
    data: str
    kind: str
    options: FitOptions
    fixed: Mapping[str, float] = field(default_factory=dict)
    """The constants that were set to other values and not freed."""
    constant_findings: Mapping[str, Statement] = field(default_factory=dict)
    """Those of `findings` that are about one constant, by its name."""
    data_revision: str = ""
    """The revision of `data`, if that is a stored dataset."""
    with_excluded: bool = False
    """Whether its excluded tests were included."""
    study: str = ""
    """The study that set these constants by a method of its own, if `fit` did not."""

    per_specimen = ("ratios", "lower_bounds", "tests")

    @property
    def headline(self) -> tuple[Statement, ...]:
        """The scores before and after the fit and held out, and any constant that the tests leave in doubt."""
        return tuple(finding for finding in self.findings if finding.code in _HEADLINE_CODES)

    @property
    def model_label(self) -> str:
        """The name of the model as it was before the fit, with any constants that were set."""
        return model_label(self.model, self.fixed)

    def as_model(self) -> Model:
        """The model that saving this fit would give. With it, a fit can stand wherever a model does."""
        if not self.converged:
            raise InputError(Statement("not-converged"))
        name = self.model.name.removeprefix(BUILT_IN).replace("@", "-")
        return as_model.as_model(record_of(self, f"{name}-fitted"))

    def predict(
        self, data: Data, *, where: str | None = None, working: bool = False, store: Store | None = None
    ) -> pd.DataFrame:
        """The capacities of other members at the fitted constants, as `calibrate.predict` gives them.

        A member outside what the tests cover is flagged, as it is by a saved calibration.

        Args:
            data: A dataset's name, a file's path, or a DataFrame in the project's columns.
            where: A SQL condition on the rows, such as "fc_mpa < 60".
            working: Add a column with each formula written out with the numbers put in.
            store: Another store than the one that SHEARCAL_DB names.
        """
        return predict(data, self, where=where, working=working, store=store)


def record_of(result: Fit, name: str, read_options: ReadOptions | None = None) -> Calibration:
    """The fit as a record to save: all that is needed to use it as a model, to flag extrapolation and to repeat it."""
    if not result.converged:
        raise InputError(say("A fit that did not converge cannot be saved."))
    model, s = result.model, as_specimens(result.tests, result.kind)
    refuse_predictions(model)
    if name in map(base_name, all_called(model)) and not any(f"{BUILT_IN}{name}" in key for key in all_called(model)):
        raise InputError(say("{name} would call itself. Give it another name.", name=name))
    base, formula = _name_and_formula(model)
    earlier = calibration_of(model)
    # A Python function cannot be saved, so sample capacities (a "probe") are kept to show whether it changes.
    is_function = bool(earlier.probe) if earlier else model.standing == "user" and not formula
    fitted = fitted_constants(model, result.values)
    training_tests = join_training_tests([TrainingTests.of(result.tests, result.kind), *fitted.values()])
    return Calibration(
        name=name,
        model=base,
        formula=formula,
        values=result.values,
        start=model.published,
        limits={key: (c.low, c.high) for key, c in model.constants.items()} | dict(result.options.bounds),
        fitted=tuple(sorted({*fitted, *result.constants["name"]})),
        started_from=model.name.removeprefix(BUILT_IN),
        ranges=tuple(tested_range.main_spans(model, s)),
        input_ranges=tuple(tested_range.input_spans(model, s)),
        input_choices=tested_range.input_choices(model, s),
        input_units=units_of(model),
        revision=len(model.corrections),
        method_revision=len(METHODS),
        inherited_doubts=_inherited_doubts(result),
        probe=probe(model, s, result.values) if is_function else None,
        called=state_of_called(model, s) or None,
        options=result.options,
        data=result.data,
        data_revision=result.data_revision,
        with_excluded=result.with_excluded,
        study=result.study or None,
        read_options=read_options or ReadOptions(),
        rows_hash=rows_hash(result.tests),
        fingerprints=tuple(sorted(training_tests.fingerprints)),
        tests=training_tests.tables,
        constants=result.constants,
        statistics=result.statistics,
        warnings=tuple(warning.stored_text for warning in result.warnings),
        version=__version__,
    )


def _inherited_doubts(result: Fit) -> dict[str, str]:
    """The constants that an earlier fit left in doubt, except those refitted with some effect or given a new value."""
    earlier = calibration_of(result.model)
    refitted = set(result.constants.loc[result.constants["status"] != "no effect", "name"])
    return {
        name: status
        for name, status in (earlier.doubtful if earlier else {}).items()
        if name not in refitted and result.values[name] == result.model.published[name]
    }


def _name_and_formula(model: Model) -> tuple[str, Any]:
    """What a record needs to find a model again: its name, and its formula if it has one."""
    if not (earlier := calibration_of(model)):
        formula: Any = model.origin.get("formula")
        # The kind is saved, since a kind in a later release may have a column of the same name as one of these.
        kind = "rectangular" if "@" in model.name else next(iter(model.needs))
        return model.name.removeprefix(BUILT_IN), formula and {**formula, "kind": kind}
    return join_shape(earlier.model, split_shape(model.name)[1]), earlier.formula
