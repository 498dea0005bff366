"""What every step of a study provides, with the defaults that suit a plain analysis."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from calibrate.analysis.inference.series import series_of
from calibrate.analysis.result import Result
from calibrate.analysis.saved.record import Calibration
from calibrate.errors import InputError
from calibrate.messages import say, say_plural
from calibrate.models.core.model import Model
from calibrate.models.core.names import split_shape
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.study_files.plan import FigurePlan, Plan, numbered
from calibrate.study_files.study import Study, model_named
from calibrate.views.reports.report_page import Section
from calibrate.views.text.headings import heading


@dataclass(frozen=True, eq=False)
class StepResult:
    """One entry of a study, with its result."""

    step: "StudyStep"
    name: str
    """The stem of its files, and its anchor in the report."""
    entry: Any
    result: Any


@dataclass
class StudyInProgress:
    """What the steps have made so far. A later step may use it."""

    study: Study
    models: dict[str, Model]
    """The models by their names in the study, including the fits that converged."""
    outcomes: list[StepResult] = field(default_factory=list)
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    compared: list[Model] = field(default_factory=list)

    def model(self, name: str) -> Model:
        """Every name was checked when the study was opened, so one that is missing is a fit that did not converge."""
        if name not in self.models and split_shape(name)[0] not in self.models:
            raise InputError(Statement("not-converged"))
        return model_named(name, self.models)

    def results(self, key: str) -> tuple[Any, ...]:
        return tuple(outcome.result for outcome in self.outcomes if outcome.step.key == key)


class StudyStep:
    """Subclass this, and add it to `STEPS`. A step needs `key`, `plan` and `run`, and `title` or `section`."""

    key: ClassVar[str]
    """Its name in the file, as in [[design_values]]."""
    plan: ClassVar[type | None] = None
    """The dataclass whose fields are the keys of one entry. The fields `model`, `models` and `base` name models.

    It is None for a step that the top-level keys describe.
    """
    is_read_first: ClassVar[bool] = False
    """Whether the report shows it before the others, although it may need their results."""
    is_one_figure: ClassVar[bool] = False
    """Whether its charts are printed together, as one sheet."""
    unwritten_tables: ClassVar[tuple[str, ...]] = ()
    """The result's tables that get no files, since they only repeat the data or a chart."""
    long_tables: ClassVar[tuple[str, ...]] = ()
    """The tables that get files, but are too long for the report."""
    printed_columns: ClassVar[Mapping[str, str]] = {}
    """For a table that is wider than a printed page, the columns to print, with spaces between."""

    def entries(self, plan: Plan) -> Iterator[tuple[str, Any]]:
        """Each entry, under the key that messages give it."""
        return numbered(self.key, plan.entries(self.key))

    def check_plan(self, plan: Plan) -> None:
        """Refuse what is wrong in the file itself, before any data is read."""

    def prepare(self, key: str, entry: Any, study: Study, models: Mapping[str, Model], store: Store) -> None:
        """Check an entry against the data, and read its own files, before any analysis begins."""

    def run(self, key: str, entry: Any, work: StudyInProgress) -> Result:
        raise NotImplementedError

    def name(self, number: int, entry: Any) -> str:
        """The stem of an entry's files, and its anchor in the report. `number` counts the step's entries from 1."""
        return f"{self.key.replace('_', '-')}-{number}"

    def title(self, entry: Any) -> str:
        raise NotImplementedError

    def section(self, outcome: StepResult, figures: FigurePlan) -> Section:
        return Section(outcome.name, self.title(outcome.entry), outcome.result, tables=self.captioned(outcome.result))

    def method(self, outcome: StepResult) -> Iterable[str]:
        """Its sentences in the paragraph on the method."""
        return ()

    def files(self, outcome: StepResult) -> Mapping[str, bytes]:
        """Files of its own, by their names in the output folder."""
        return {}

    def for_print(self, name: str, result: Any) -> pd.DataFrame:
        """As much of one of the result's tables as a printed page holds."""
        table = result.tables[name]
        return table.filter(self.printed_columns[name].split()) if name in self.printed_columns else table

    def captioned(self, result: Result, *without: str) -> dict[str, pd.DataFrame]:
        """The tables for the report, by their captions."""
        left_out = {*without, *self.unwritten_tables, *self.long_tables}
        return {heading(name): table for name, table in result.tables.items() if len(table) and name not in left_out}


def count_in_words(tests: pd.DataFrame) -> str:
    """As in "34 tests from 7 series"."""
    named = sum(map(bool, series_of(tests)[1]))
    if named > 1:
        return say("{count} tests from {series} series", count=len(tests), series=named)
    return say_plural("{count} test", "{count} tests", count=len(tests))
