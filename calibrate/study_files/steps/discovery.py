"""[[discover]]: a search for a formula, which later steps can name as their model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from calibrate.analysis.calibrations.calibrations import check_free_name
from calibrate.analysis.discovery.discover import Discovery, discover
from calibrate.analysis.formulas.formula import as_toml
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.equations import equation_of
from calibrate.study_files.plan import FigurePlan, Plan, at_key, numbered
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep
from calibrate.views.charts.exploring_charts import discovery_chart
from calibrate.views.equations.fitted_equation import legend_of
from calibrate.views.reports.report_page import Section


@dataclass(frozen=True)
class DiscoveryPlan:
    name: str
    base: str | None = None
    inputs: list[str] = field(default_factory=list)
    most: int = 8


class DiscoveryStep(StudyStep):
    key = "discover"
    plan = DiscoveryPlan
    long_tables = ("ratios",)

    def check_plan(self, plan: Plan) -> None:
        made = [entry.name for entry in (*plan.entries(self.key), *plan.fit)]
        for key, entry in numbered(self.key, plan.entries(self.key)):
            with at_key(f"{key}.name"):
                check_free_name(entry.name)
                if [name.casefold() for name in made].count(entry.name.casefold()) > 1:
                    raise InputError(say("Two fits are called {name}. Give each its own name.", name=entry.name))
            with at_key(f"{key}.base"):
                if entry.base in made:
                    raise InputError(say("A search cannot start from a fit or a search of the same study."))

    def run(self, key: str, entry: DiscoveryPlan, work: StudyInProgress) -> Discovery:
        plan, base = work.study.plan, work.model(entry.base) if entry.base else None
        options = {"inputs": entry.inputs, "most": entry.most, "name": entry.name, "seed": plan.seed, **plan.tests}
        result = discover(work.study.dataset, base=base, **options)
        work.models[entry.name] = result.model
        return result

    def name(self, number: int, entry: DiscoveryPlan) -> str:
        return f"search-{entry.name}"

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        result: Discovery = outcome.result
        tables = self.captioned(result)
        return Section(
            outcome.name,
            say("Search for a formula, “{name}”", name=outcome.entry.name),
            result,
            charts=[replace(discovery_chart(result), name="sizes")],
            tables=dict(reversed(tables.items())),
            equation=equation_of(result.model),
            equation_note=legend_of(result.model),
        )

    def files(self, outcome: StepResult) -> Mapping[str, bytes]:
        return {f"formulas/{outcome.entry.name}.toml": as_toml(outcome.result.model).encode()}

    def method(self, outcome: StepResult) -> Iterator[str]:
        yield say(
            "The form of {name} was found by adding one constant at a time to a sum of products of powers, by a robust "
            "fit to ln(test/calc). Forms that break mechanics were refused.",
            name=outcome.entry.name,
        )
        if outcome.result.by_series:
            yield say("Its score comes from repeating the whole search with whole test series held out.")
        else:
            yield say("Its score comes from repeating the whole search on random folds, which is optimistic.")
