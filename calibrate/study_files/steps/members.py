"""[[assess]] and [[plan]]: the likely strength of members, and the tests to run next."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from calibrate.analysis.assessing.assess import Assessment, assess
from calibrate.analysis.members.opening import open_members
from calibrate.analysis.planning.plan import TestPlan, plan
from calibrate.analysis.resolve import purpose_of
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import Purpose
from calibrate.store.store import Store
from calibrate.study_files import data
from calibrate.study_files.plan import FigurePlan, at_key
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep
from calibrate.study_files.study import Study, model_named
from calibrate.views.charts.member_charts import assessment_charts
from calibrate.views.reports.plan_section import plan_section
from calibrate.views.reports.report_page import Section
from calibrate.views.text.brief import brief_capacities, brief_tests
from calibrate.views.text.titles import model_title


def _purpose(names: list[str], models: Mapping[str, Model], *, needs_tests: bool = False) -> Purpose:
    """What a table must give for these models. The formula of a search is not known before it has run."""
    is_known = all(name in models for name in names)
    return purpose_of([model_named(name, models) for name in names] if is_known else None, needs_tests=needs_tests)


def _read_members(key: str, name: str, purpose: Purpose, study: Study, store: Store) -> None:
    """Read a table of members, and keep it in `study.files` under the key that names it."""
    with at_key(key):
        source = Upload(name, study.folder.read(name)) if data.names_a_file(name) else store.load(name)
        study.files[key] = open_members(source, purpose, None, study.dataset)


@dataclass(frozen=True)
class AssessPlan:
    members: str
    models: list[str] = field(default_factory=list)
    level: float = 0.9
    own_tests: str | None = None


class AssessStep(StudyStep):
    key = "assess"
    plan = AssessPlan
    unwritten_tables = ("members",)
    long_tables = ("similar",)
    printed_columns: ClassVar = {"similar": "specimen test series distance ratio"}

    def prepare(self, key: str, entry: AssessPlan, study: Study, models: Mapping[str, Model], store: Store) -> None:
        _read_members(f"{key}.members", entry.members, _purpose(entry.models, models), study, store)
        if entry.own_tests is not None:
            kind, purpose = get_kind(study.dataset.kind), _purpose(entry.models, models, needs_tests=True)
            options = ReadOptions(kind=kind.name if kind.is_free_form else None)
            with at_key(f"{key}.own_tests"):
                study.files[f"{key}.own_tests"] = data.table_named(
                    entry.own_tests, study.folder, options, purpose, store
                )

    def run(self, key: str, entry: AssessPlan, work: StudyInProgress) -> Assessment:
        study, models = work.study, [work.model(name) for name in dict.fromkeys(entry.models)]
        members, own_tests = study.files[f"{key}.members"], study.files.get(f"{key}.own_tests")
        return assess(members, study.dataset, models, level=entry.level, own_tests=own_tests, **study.plan.tests)

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        result: Assessment = outcome.result
        tables = {say("Likely shear strength"): brief_capacities(result.capacities)} | self.captioned(
            result, "capacities"
        )
        title = say("Likely strength of {name}", name=outcome.entry.members)
        return Section(outcome.name, title, result, charts=assessment_charts(result), tables=tables)

    def for_print(self, name: str, result: Assessment) -> pd.DataFrame:
        """The flags are too long for a printed table, so it only says which ranges are in doubt."""
        if name != "capacities":
            return super().for_print(name, result)
        brief = brief_capacities(result.capacities).drop(columns=["flags", "standing"])
        return brief.assign(in_doubt=result.capacities["doubts"] != "")

    def method(self, outcome: StepResult) -> Iterator[str]:
        yield say(
            "The range of a member's strength is a {level:g} % prediction interval for ln(test/calc), with the "
            "variances between and within test series from a one-way analysis of variance.",
            level=100 * outcome.entry.level,
        )


@dataclass(frozen=True)
class NextTestsPlan:
    model: str
    free: list[str]
    for_: str | None = None
    candidates: str | None = None
    like: str | None = None
    vary: dict[str, Any] = field(default_factory=dict)
    count: int = 4
    set: dict[str, float] = field(default_factory=dict)


class NextTestsStep(StudyStep):
    key = "plan"
    plan = NextTestsPlan
    unwritten_tables = ("errors",)

    def prepare(self, key: str, entry: NextTestsPlan, study: Study, models: Mapping[str, Model], store: Store) -> None:
        if entry.candidates is not None:
            _read_members(f"{key}.candidates", entry.candidates, _purpose([entry.model], models), study, store)

    def run(self, key: str, entry: NextTestsPlan, work: StudyInProgress) -> TestPlan:
        study = work.study
        return plan(
            work.model(entry.model),
            study.dataset,
            entry.free,
            for_=entry.for_,
            candidates=study.files.get(f"{key}.candidates"),
            like=entry.like,
            vary=entry.vary,
            count=entry.count,
            constants=entry.set,
            **study.plan.tests,
        )

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        title = say("The tests to run next: {model}", model=model_title(outcome.entry.model))
        return plan_section(outcome.name, title, outcome.result)

    def for_print(self, name: str, result: TestPlan) -> pd.DataFrame:
        return brief_tests(result) if name == "tests" else super().for_print(name, result)

    def method(self, outcome: StepResult) -> Iterator[str]:
        yield say(
            "New tests were chosen by an exchange algorithm, from the linearised information on the constants, with a "
            "random offset for each test series."
        )
