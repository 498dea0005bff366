"""[[design_values]]: characteristic and design values by EN 1990 Annex D."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from calibrate.analysis.design_values import DesignValues, design_values
from calibrate.analysis.quantities import label
from calibrate.analysis.selection import check_column
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.store.store import Store
from calibrate.study_files.plan import at_key
from calibrate.study_files.steps.step import StepResult, StudyInProgress, StudyStep
from calibrate.study_files.study import Study
from calibrate.views.text.titles import model_title


@dataclass(frozen=True)
class DesignValuesPlan:
    model: str
    cov: dict[str, float] = field(default_factory=dict)


class DesignValuesStep(StudyStep):
    key = "design_values"
    plan = DesignValuesPlan
    printed_columns: ClassVar = {"factors": "n b v_delta v_rt characteristic design partial_factor"}

    def prepare(
        self, key: str, entry: DesignValuesPlan, study: Study, models: Mapping[str, Model], store: Store
    ) -> None:
        with at_key(f"{key}.cov"):
            for column in entry.cov:
                check_column(study.dataset.table, column, numeric=True)

    def run(self, key: str, entry: DesignValuesPlan, work: StudyInProgress) -> DesignValues:
        study = work.study
        return design_values(work.model(entry.model), study.dataset, input_covs=entry.cov, **study.plan.tests)

    def title(self, entry: DesignValuesPlan) -> str:
        return say("Design values: {model}", model=model_title(entry.model))

    def method(self, outcome: StepResult) -> Iterator[str]:
        entry: DesignValuesPlan = outcome.entry
        yield say(
            "Characteristic and design values were derived by the procedure of EN 1990, Annex D, with a "
            "lognormal model error."
        )
        covs = "; ".join(f"{label(column)}, {100 * cov:g} %" for column, cov in entry.cov.items())
        if covs:
            yield say(
                "Those of {model} allow for these CoVs of its inputs: {covs}.",
                model=model_title(entry.model),
                covs=covs,
            )
        else:
            yield say("Those of {model} allow for no scatter of its inputs.", model=model_title(entry.model))
