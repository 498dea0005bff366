"""The comparison of the study's models with its tests, whole and in groups. The top-level keys describe it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import pandas as pd

from calibrate.analysis.quantities import label
from calibrate.analysis.resolve import models_for
from calibrate.analysis.selection import as_list
from calibrate.analysis.validate import Validation, validate
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.store.store import Store
from calibrate.study_files.plan import FigurePlan, Plan
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep, count_in_words
from calibrate.study_files.study import Study
from calibrate.views.charts import ratio_charts
from calibrate.views.reports.report_page import Section
from calibrate.views.text.brief import brief_summary, ranked
from calibrate.views.text.titles import model_title


class ComparisonStep(StudyStep):
    key = "models"
    is_read_first = True
    unwritten_tables = ("tests",)
    long_tables = ("ratios",)
    printed_columns: ClassVar = {
        "ratios": "specimen model model_label v_test_kn v_calc_kn v_test v_calc ratio",
        "trends": "model model_label input slope slope_low slope_high p_value",
    }

    def entries(self, plan: Plan) -> Iterator[tuple[str, Plan]]:
        if plan.models != []:
            yield self.key, plan

    def prepare(self, key: str, entry: Plan, study: Study, models: Mapping[str, Model], store: Store) -> None:
        """If the study names no models, raise an error unless its data has usual ones."""
        if entry.models is None:
            models_for(study.dataset, None)

    def run(self, key: str, entry: Plan, work: StudyInProgress) -> Validation:
        dataset, models = work.study.dataset, _models(entry, work)
        result = validate(
            dataset, models, common=entry.common, trends=entry.trends, demerits=entry.demerits, **entry.tests
        )
        work.compared = [model for model in models_for(dataset, models) if model.name in set(result.summary["model"])]
        return result

    def name(self, number: int, entry: Plan) -> str:
        return "comparison"

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        validation: Validation = outcome.result
        charts = [ratio_charts.validation_chart(validation, figures.mark_by)]
        charts += [
            ratio_charts.ratio_against(validation, name, figures.mark_by) for name in dict.fromkeys(figures.against)
        ]
        first_charts = len(charts)
        if len((ranking := ratio_charts.ranking(validation.summary)).traces) > 1:
            charts.append(ranking)
        tables = {say("Ranking"): brief_summary(validation.summary), say("Statistics"): ranked(validation.summary)}
        tables |= self.captioned(validation, "summary")
        return Section(
            outcome.name, say("Comparison with the tests"), validation, "", charts, tables, first_charts=first_charts
        )

    def for_print(self, name: str, result: Validation) -> pd.DataFrame:
        return brief_summary(result.summary) if name == "summary" else super().for_print(name, result)

    def method(self, outcome: StepResult) -> Iterator[str]:
        validation: Validation = outcome.result
        models = "; ".join(map(model_title, validation.summary["model_label"].unique()))
        yield say(
            "On {tests}, the ratio of tested to calculated strength (test/calc) was computed for {models}, with no "
            "safety factor added.",
            tests=count_in_words(validation.tests),
            models=models,
        )
        if validation.summary["left_out"].any():
            yield say("A test for which a model gives no value was left out for that model alone.")
        yield say("Scatter is given as the coefficient of variation (CoV) of that ratio.")
        if validation.summary["cov_low"].notna().any():
            yield say(
                "The 95 % intervals of the mean and the CoV are by the jackknife, over single tests and, given five "
                "series, over whole series; the wider is quoted."
            )
        if "trends" in validation.tables and len(validation.tables["trends"]):
            yield say(
                "Trends were found by regressing ln(test/calc) on each input alone, at a significance level of 5 % "
                "divided by the number of inputs."
            )


class GroupsStep(StudyStep):
    """The statistics of the comparison again, split by a column. The comparison has the findings and warnings."""

    key = "by"
    is_read_first = True
    unwritten_tables = ("tests",)

    def entries(self, plan: Plan) -> Iterator[tuple[str, Plan]]:
        if plan.models != []:
            yield from ((self.key, replace(plan, by=by)) for by in as_list(plan.by) if by)

    def run(self, key: str, entry: Plan, work: StudyInProgress) -> Validation:
        models = _models(entry, work)
        split = validate(
            work.study.dataset, models, by=str(entry.by), common=entry.common, keep_ratios=False, **entry.tests
        )
        return replace(split, findings=(), notes=(), warnings=())

    def name(self, number: int, entry: Plan) -> str:
        return "groups" if number == 1 else f"groups-{number}"

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        title = say("Comparison in groups: {column}", column=label(outcome.result.summary.columns[2]))
        tables = {say("Statistics"): brief_summary(outcome.result.summary)}
        return Section(outcome.name, title, outcome.result, tables=tables)

    def for_print(self, name: str, result: Validation) -> pd.DataFrame:
        return brief_summary(result.summary)


def _models(plan: Plan, work: StudyInProgress) -> list[Model]:
    return [work.model(name) for name in dict.fromkeys(plan.models or ())]
