"""[[fit]]: a recalibration, which later steps can name as their model."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import ClassVar

import pandas as pd

from calibrate.analysis.calibrations.calibrations import check_free_name
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit, record_of
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.resolve import models_for
from calibrate.analysis.saved import as_model
from calibrate.analysis.selection import including_excluded
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.equations import constant_symbols
from calibrate.models.core.model import Model
from calibrate.models.core.names import split_shape
from calibrate.store.store import Store
from calibrate.study_files.plan import FigurePlan, Plan, at_key, numbered
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep, count_in_words
from calibrate.study_files.study import Study
from calibrate.views.charts.fit_charts import fit_charts
from calibrate.views.equations.fitted_equation import fitted_equation
from calibrate.views.reports.report_page import Section
from calibrate.views.text.brief import brief_statistics, fitted_constants, quoted_interval
from calibrate.views.text.titles import model_title


@dataclass(frozen=True)
class FitPlan:
    name: str
    model: str
    free: list[str]
    set: dict[str, float] = field(default_factory=dict)
    bounds: dict[str, list[float]] = field(default_factory=dict)
    error: str = "log"
    censored: bool = False
    bootstrap: int = 0
    series_effects: bool = False
    influence: bool = False
    round: bool = False


class FitStep(StudyStep):
    key = "fit"
    plan = FitPlan
    unwritten_tables = ("tests", "profiles")
    long_tables = ("ratios", "influence")
    printed_columns: ClassVar = {"ratios": "specimen stage v_test_kn v_calc_kn v_test v_calc ratio"}

    def check_plan(self, plan: Plan) -> None:
        names = [entry.name.casefold() for entry in plan.fit]
        for number, (key, entry) in enumerate(numbered("fit", plan.fit)):
            with at_key(f"{key}.name"):
                check_free_name(entry.name)
                if names[number] in names[:number]:
                    raise InputError(say("Two fits are called {name}. Give each its own name.", name=entry.name))
            with at_key(f"{key}.model"):
                if split_shape(entry.model)[0] in [later.name for later in plan.fit[number:]]:
                    raise InputError(say("A fit can start only from a fit that stands above it."))
            with at_key(f"{key}.bounds"):
                if any(len(ends) != 2 for ends in entry.bounds.values()):
                    raise InputError(say("Give two numbers for each constant, as in bounds = {{ bias = [0.5, inf] }}."))

    def prepare(self, key: str, entry: FitPlan, study: Study, models: Mapping[str, Model], store: Store) -> None:
        """Set the fit up without running it, so that a wrong constant or option is reported before any analysis."""
        if entry.name not in models:  # it starts from a search, whose constants are not known yet
            return
        (model,) = models_for(study.dataset, [models[entry.name]])
        for part, names in (("free", entry.free), ("set", entry.set), ("bounds", entry.bounds)):
            with at_key(f"{key}.{part}"):
                for name in set(names) - {"all"}:
                    model.constant(name)
        set_up(model, including_excluded(study.dataset, study.plan.with_excluded), _fit_options(entry, study.plan))

    def run(self, key: str, entry: FitPlan, work: StudyInProgress) -> Fit:
        """Run the fit. If it converges, later steps can use it as a model under its name."""
        study = work.study
        result = fit(
            work.model(entry.model),
            study.dataset,
            with_excluded=study.plan.with_excluded,
            series_effects=entry.series_effects,
            influence=entry.influence,
            **asdict(_fit_options(entry, study.plan)),
        )
        if result.converged:
            work.calibrations[entry.name] = record_of(result, entry.name, study.read_options)
            work.models[entry.name] = as_model.as_model(work.calibrations[entry.name])
        return result

    def name(self, number: int, entry: FitPlan) -> str:
        return f"fit-{entry.name}"

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        fitted: Fit = outcome.result
        title = say(
            "Calibration “{name}”, fitted from {model}", name=outcome.entry.name, model=model_title(fitted.model_label)
        )
        if not fitted.converged:
            return Section(outcome.name, title, fitted)
        equation = fitted_equation(fitted)
        tables = {say("Constants"): fitted_constants(fitted), say("Statistics"): brief_statistics(fitted.statistics)}
        return Section(
            outcome.name,
            title,
            fitted,
            charts=fit_charts(fitted, figures.mark_by),
            tables=tables | self.captioned(fitted, "constants", "statistics"),
            equation=equation.lines,
            equation_note=f"{equation.legend} {equation.note}",
            first_charts=1,
            first_tables=2,
        )

    def for_print(self, name: str, result: Fit) -> pd.DataFrame:
        if name == "constants":
            return quoted_interval(fitted_constants(result)).drop(columns="name")
        return brief_statistics(result.statistics) if name == "statistics" else super().for_print(name, result)

    def method(self, outcome: StepResult) -> Iterator[str]:
        name, fitted = outcome.entry.name, outcome.result
        symbols, options, free = constant_symbols(fitted.model), fitted.options, list(fitted.constants["name"])
        criterion = (
            say("least squares on ln(test/calc)") if options.error == "log" else say("least squares on test − calc")
        )
        if options.censored:
            criterion = say("maximum likelihood, with the members that yielded first as lower bounds")
        yield say(
            "For {name}, {model} was fitted to {tests} by {criterion}, with these constants free: {constants}.",
            name=name,
            model=model_title(fitted.model_label),
            tests=count_in_words(fitted.tests),
            criterion=criterion,
            constants=", ".join(
                constant if symbols[constant] == constant else f"{symbols[constant]} ({constant})" for constant in free
            ),
        )
        if held := [
            f"{symbols[constant]} = {value:g}" for constant, value in options.constants.items() if constant not in free
        ]:
            yield say("For {name}, these were held at set values: {values}.", name=name, values=", ".join(held))
        if bounds := [f"{low:g} ≤ {symbols[constant]} ≤ {high:g}" for constant, (low, high) in options.bounds.items()]:
            yield say("For {name}, these bounds were set: {bounds}.", name=name, bounds=", ".join(bounds))
        if fitted.converged:
            yield _intervals_sentence(name, fitted)
        if not fitted.converged:
            yield say("The fit {name} did not converge.", name=name)
        elif any(warning.code == "held-out-random-folds" for warning in fitted.warnings):
            yield say("{name} was cross-validated on random folds, which is optimistic.", name=name)
        elif any(finding.code == "held-out-cov" for finding in fitted.findings):
            yield say("{name} was cross-validated by predicting each series from a refit without it.", name=name)
        if options.round:
            yield say("The constants of {name} were rounded one at a time, and the others refitted.", name=name)
        if options.bootstrap:
            yield say("Its bootstrap intervals come from {count} refits.", count=options.bootstrap)
        if "variance" in fitted.tables:
            yield say("The scatter of {name} between and within series is from a random intercept for each.", name=name)


def _intervals_sentence(name: str, fitted: Fit) -> str:
    """The method's sentence on the constants' intervals, which says whether they allow for the test series."""
    if fitted.constants["series_inflation"].notna().any():
        return say(
            "The series intervals of the constants of {name} are 95 % profile intervals, widened by the ratio of "
            "each constant's jackknife variance over series to its ordinary variance.",
            name=name,
        )
    return say(
        "The 95 % intervals of the constants of {name} are profile intervals, which take the tests as independent.",
        name=name,
    )


def _fit_options(entry: FitPlan, plan: Plan) -> FitOptions:
    bounds = {name: (low, high) for name, (low, high) in entry.bounds.items()}
    method = entry.error, entry.censored, entry.bootstrap, plan.seed, entry.round
    return FitOptions(entry.free, entry.set, bounds, plan.where or None, plan.modes, *method)
