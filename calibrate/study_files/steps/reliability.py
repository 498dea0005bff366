"""[[reliability]]: the reliability index of members designed by a formula, and its partial factor."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import pandas as pd

from calibrate.analysis.reliability.one_basis import add_comparison_with_annex_d
from calibrate.analysis.reliability.reliability import CASE_WEIGHT, Reliability, reliability
from calibrate.analysis.reliability.variables import assumptions
from calibrate.analysis.resolve import purpose_of
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.reader.base.options import ReadOptions
from calibrate.store.store import Store
from calibrate.study_files import data
from calibrate.study_files.plan import FigurePlan, at_key, parse_toml
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep
from calibrate.study_files.study import Study, model_named
from calibrate.views.charts.reliability_charts import reliability_charts
from calibrate.views.reports.report_page import Section
from calibrate.views.text.titles import model_title


@dataclass(frozen=True)
class ReliabilityPlan:
    model: str
    cases: str | None = None
    factor: float | None = None
    target: float | None = None
    load_ratios: list[float] | None = None
    variables: str | None = None


class ReliabilityStep(StudyStep):
    key = "reliability"
    plan = ReliabilityPlan
    long_tables = ("scenarios", "cases")
    printed_columns: ClassVar = {
        "calibration": "factor factor_low factor_high target beta_least beta_mean beta_greatest",
        "scenarios": "specimen load_ratio beta method",
        "uncertainty": "n series_count mean cov widened_cov",
    }

    def prepare(
        self, key: str, entry: ReliabilityPlan, study: Study, models: Mapping[str, Model], store: Store
    ) -> None:
        """Read and check the entry's files of design cases and random variables, and keep them in `study.files`."""
        kind, cases = get_kind(study.dataset.kind), study.dataset
        if entry.cases is not None:
            with at_key(f"{key}.cases"):
                purpose = purpose_of(model_named(entry.model, models), needs_tests=False)
                purpose = replace(purpose, own_columns=(CASE_WEIGHT,))
                options = ReadOptions(kind=kind.name if kind.is_free_form else None)
                cases = data.table_named(entry.cases, study.folder, options, purpose, store)
                study.files[f"{key}.cases"] = cases
        if entry.variables is not None:
            with at_key(f"{key}.variables"):
                variables = parse_toml(study.folder.read(entry.variables), entry.variables)
                assumptions(variables, kind, cases.table)
                study.files[f"{key}.variables"] = variables

    def run(self, key: str, entry: ReliabilityPlan, work: StudyInProgress) -> Reliability:
        study = work.study
        result = reliability(
            work.model(entry.model),
            study.dataset,
            cases=study.files.get(f"{key}.cases"),
            factor=entry.factor,
            target=entry.target,
            load_ratios=entry.load_ratios,
            variables=study.files.get(f"{key}.variables"),
            seed=study.plan.seed,
            **study.plan.tests,
        )
        return add_comparison_with_annex_d(result, work.results("design_values"))

    def title(self, entry: ReliabilityPlan) -> str:
        return say("Reliability: {model}", model=model_title(entry.model))

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        result: Reliability = outcome.result
        return replace(super().section(outcome, figures), charts=reliability_charts(result), lead=result.findings)

    def for_print(self, name: str, result: Reliability) -> pd.DataFrame:
        """Of the design cases, only the name, the capacity and the columns that vary are printed."""
        if name != "cases":
            return super().for_print(name, result)
        cases = result.cases
        return cases.loc[:, (cases.nunique(dropna=False) > 1) | cases.columns.isin(["specimen", "v_calc_kn", "v_calc"])]

    def method(self, outcome: StepResult) -> Iterator[str]:
        result: Reliability = outcome.result
        row = result.calibration.iloc[0]
        yield say(
            "The reliability index β of each case and load ratio ({cases} × {ratios}) was found by the first-order "
            "reliability method, checked by importance sampling, with the model uncertainty from these tests and the "
            "other variables as this report lists them.",
            cases=len(result.cases),
            ratios=len(result.load_ratios),
        )
        if row["is_calibrated"]:
            yield say("The partial factor was calibrated to a target of β = {target:g}.", target=row["target"])
