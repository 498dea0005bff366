"""Running a study: each entry of each step, in the order of the table of steps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from calibrate.analysis.design_values import DesignValues
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.import_warnings import is_minor
from calibrate.analysis.reliability.reliability import Reliability
from calibrate.analysis.result import Result
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.validate import Validation
from calibrate.models.core.model import Model
from calibrate.statements import Statement
from calibrate.study_files.data import changes_of, exclusions_of
from calibrate.study_files.plan import at_key, study_wording
from calibrate.study_files.steps.step import StepResult, StudyInProgress
from calibrate.study_files.steps.table import STEPS
from calibrate.study_files.study import Study


@dataclass(frozen=True, kw_only=True, eq=False)
class StudyRun(Result):
    """What a study file gives. Its findings are the headline of each analysis, and its warnings all of theirs."""

    study: Study
    validation: Validation | None
    groups: Validation | None
    """The statistics of the comparison again, split by the column `by`."""
    fits: Mapping[str, Fit]
    calibrations: Mapping[str, Calibration]
    """The calibrations of the fits that converged."""
    design_values: tuple[DesignValues, ...]
    reliabilities: tuple[Reliability, ...]
    models: tuple[Model, ...]
    """Every model that took part."""
    exclusions: pd.DataFrame
    changes: pd.DataFrame
    """Each cell that the study edited or added."""
    outcomes: tuple[StepResult, ...] = ()
    """Every entry of every step with its result, in the order of the report."""
    moved: pd.DataFrame | None = None
    """After a check, each number that differs from the earlier output."""

    @property
    def passed(self) -> bool:
        """False if a check found that a number moved."""
        return self.moved is None or self.moved.empty

    @property
    def headline(self) -> tuple[Statement, ...]:
        """After a check, its verdict."""
        verdict = self.finding("check-same", "check-moved")
        return (verdict,) if verdict else self.findings


def run_study(study: Study, progress: Callable[[int, int], None] = lambda done, total: None) -> StudyRun:
    work = StudyInProgress(study, dict(study.models))
    total = sum(1 for step in STEPS for _ in step.entries(study.plan))
    with study_wording(study.plan):
        for step in STEPS:
            for number, (key, entry) in enumerate(step.entries(study.plan), 1):
                with at_key(key):
                    work.outcomes.append(StepResult(step, step.name(number, entry), entry, step.run(key, entry, work)))
                progress(len(work.outcomes), total)
        return _collect_results(work)


def _collect_results(work: StudyInProgress) -> StudyRun:
    """The finished run, with its results in the order of the report, where the comparison comes before the fits."""
    study, outcomes = work.study, sorted(work.outcomes, key=lambda outcome: not outcome.step.is_read_first)
    results: list[Result] = [outcome.result for outcome in outcomes]
    return StudyRun(
        study=study,
        validation=next(iter(work.results("models")), None),
        groups=next(iter(work.results("by")), None),
        fits={entry.name: result for entry, result in zip(study.plan.fit, work.results("fit"), strict=True)},
        calibrations=work.calibrations,
        design_values=work.results("design_values"),
        reliabilities=work.results("reliability"),
        models=tuple({model.name: model for model in (*work.models.values(), *work.compared)}.values()),
        exclusions=exclusions_of(study.dataset),
        changes=changes_of(study.changes),
        outcomes=tuple(outcomes),
        findings=tuple(finding for result in results for finding in result.headline),
        notes=(study.account,),
        warnings=tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
        minor_warnings=tuple(warning for warning in study.dataset.warnings if is_minor(warning)),
    )
