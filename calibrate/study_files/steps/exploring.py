"""`describe = true` and [[curves]]: the first table and figure of a paper, and formulas drawn over the tests."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar

import pandas as pd

from calibrate.analysis.exploring.curves import Curves, curves
from calibrate.analysis.exploring.describe import Description, describe
from calibrate.analysis.quantities import label, with_quantity
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.store.store import Store
from calibrate.study_files.plan import FigurePlan, Plan, at_key
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep
from calibrate.study_files.study import Study
from calibrate.views.charts.exploring_charts import curves_chart, description_charts
from calibrate.views.reports.report_page import Section
from calibrate.views.text.brief import described_inputs


class DescriptionStep(StudyStep):
    key = "describe"
    is_read_first = True
    is_one_figure = True
    unwritten_tables = ("values",)

    def entries(self, plan: Plan) -> Iterator[tuple[str, Plan]]:
        if plan.describe:
            yield self.key, plan

    def run(self, key: str, entry: Plan, work: StudyInProgress) -> Description:
        return describe(work.study.dataset, **entry.tests)

    def name(self, number: int, entry: Plan) -> str:
        return "tests"

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        charts = description_charts(outcome.result)
        tables = {say("Inputs"): described_inputs(outcome.result.inputs)} | self.captioned(outcome.result, "inputs")
        return Section(outcome.name, say("The tests"), outcome.result, charts=charts, tables=tables)

    def for_print(self, name: str, result: Description) -> pd.DataFrame:
        return described_inputs(result.inputs) if name == "inputs" else super().for_print(name, result)


@dataclass(frozen=True)
class CurvesPlan:
    vary: str
    models: list[str] = field(default_factory=list)
    y: str | None = None
    log: bool = False
    at: dict[str, float] = field(default_factory=dict)
    raw: bool = False


class CurvesStep(StudyStep):
    key = "curves"
    plan = CurvesPlan
    unwritten_tables: ClassVar = ("tests", "curves", "points")

    def prepare(self, key: str, entry: CurvesPlan, study: Study, models: Mapping[str, Model], store: Store) -> None:
        for part, name in (("vary", entry.vary), *(("at", name) for name in entry.at)):
            with at_key(f"{key}.{part}"):
                with_quantity(study.dataset.table, study.dataset.kind, name, numeric=True)

    def run(self, key: str, entry: CurvesPlan, work: StudyInProgress) -> Curves:
        plan = work.study.plan
        models = [work.model(name) for name in dict.fromkeys(entry.models or plan.models or ())]
        options = {"vary": entry.vary, "y": entry.y, "log": entry.log, "at": entry.at, "raw": entry.raw}
        return curves(work.study.dataset, models, **options, **plan.tests)  # type: ignore[arg-type]

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        result: Curves = outcome.result
        title = say("The formulas and the tests against {input}", input=label(result.input))
        charts = [replace(curves_chart(result, figures.mark_by), name=result.input)]
        return Section(outcome.name, title, result, charts=charts, tables=self.captioned(result), first_tables=0)
