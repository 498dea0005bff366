"""Running a study: its fits, then its comparison, its design values and its reliability."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from calibrate.analysis.design_values import DesignValues, design_values
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit, record_of
from calibrate.analysis.reliability.one_basis import beside_design_values
from calibrate.analysis.reliability.reliability import Reliability, reliability
from calibrate.analysis.resolve import models_for
from calibrate.analysis.result import Result
from calibrate.analysis.saved import as_model
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.validate import Validation, validate
from calibrate.errors import InputError
from calibrate.messages import speaking
from calibrate.models.core.model import Model
from calibrate.statements import Statement
from calibrate.study_files.data import changes_of, exclusions_of
from calibrate.study_files.opening import Study, model_named
from calibrate.study_files.plan import at_key, numbered


@dataclass(frozen=True, kw_only=True, eq=False)
class StudyRun(Result):
    """What a study file gives. Its findings are the headline of each analysis, and its warnings all of theirs."""

    study: Study
    validation: Validation | None
    groups: Validation | None
    """The statistics of the comparison again, split by the column `by`."""
    fits: Mapping[str, Fit]
    calibrations: Mapping[str, Calibration]
    """Of the fits that converged."""
    design_values: tuple[DesignValues, ...]
    reliabilities: tuple[Reliability, ...]
    models: tuple[Model, ...]
    """Every model that took part."""
    exclusions: pd.DataFrame
    changes: pd.DataFrame
    """Each cell that the study edited or added."""
    moved: pd.DataFrame | None = None
    """After a check, each number that differs from the earlier output."""

    @property
    def passed(self) -> bool:
        """False if a check found that a number moved."""
        return self.moved is None or self.moved.empty


def headline(result: Result) -> tuple[Statement, ...]:
    """The first finding. That of a fit needs its held-out score beside it, and any constant that is in doubt.

    A partial factor needs any other that the study gives for the same model.
    """
    needed = ("held-out-cov", "constant-not-pinned-down", "factors-on-one-basis")
    return result.findings[:1] + tuple(finding for finding in result.findings[1:] if finding.code in needed)


def run_study(study: Study, progress: Callable[[int, int], None] = lambda done, total: None) -> StudyRun:
    with speaking(study.plan.language):
        return _run(study, progress)


def _run(study: Study, progress: Callable[[int, int], None]) -> StudyRun:
    plan, dataset, known = study.plan, study.dataset, dict(study.models)
    results: list[Result] = []
    total = len(plan.fit) + (plan.models != []) + len(plan.design_values) + len(plan.reliability)

    def named(name: str) -> Model:
        if name not in known and name.partition("@")[0] not in known:
            raise InputError(Statement("not-converged"))
        return model_named(name, known)

    def done(result: Result) -> None:
        results.append(result)
        progress(len(results), total)

    fits, records = {}, {}
    for key, entry in numbered("fit", plan.fit):
        with at_key(key):
            more = {"series_effects": entry.series_effects, "influence": entry.influence}
            options = asdict(study.fit_options(entry)) | more
            fits[entry.name] = fit(named(entry.model), dataset, with_excluded=plan.with_excluded, **options)
            if fits[entry.name].converged:
                records[entry.name] = record_of(fits[entry.name], entry.name, study.read_options)
                known[entry.name] = as_model.as_model(records[entry.name])
        done(fits[entry.name])
    validation, groups, compared = None, None, []
    if plan.models != []:
        with at_key("models"):
            listed = [named(name) for name in dict.fromkeys(plan.models or ())]
            validation = validate(dataset, listed, common=plan.common, trends=plan.trends, **plan.tests)
            if plan.by:
                split = validate(dataset, listed, by=plan.by, common=plan.common, keep_ratios=False, **plan.tests)
                groups = replace(split, findings=(), notes=(), warnings=())
        compared = [model for model in models_for(dataset, listed) if model.name in set(validation.summary["model"])]
        done(validation)
    for key, values in numbered("design_values", plan.design_values):
        with at_key(key):
            done(design_values(named(values.model), dataset, input_covs=values.cov, **plan.tests))
    for key, safety in numbered("reliability", plan.reliability):
        with at_key(key):
            given: dict[str, Any] = asdict(safety)
            given |= {"cases": study.cases.get(key), "variables": study.variables.get(key)}
            found = reliability(named(given.pop("model")), dataset, seed=plan.seed, **given, **plan.tests)
            done(beside_design_values(found, (result for result in results if isinstance(result, DesignValues))))

    results.sort(key=lambda result: result is not validation)
    return StudyRun(
        study=study,
        validation=validation,
        groups=groups,
        fits=fits,
        calibrations=records,
        design_values=tuple(result for result in results if isinstance(result, DesignValues)),
        reliabilities=tuple(result for result in results if isinstance(result, Reliability)),
        models=tuple({model.name: model for model in (*known.values(), *compared)}.values()),
        exclusions=exclusions_of(dataset),
        changes=changes_of(study.steps),
        findings=tuple(finding for result in results for finding in headline(result)),
        notes=results[0].notes[:1],
        warnings=tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
    )
