"""The sections of a study, and its report."""

from collections.abc import Iterator, Sequence

from calibrate.analysis.formulas.called_models import all_called
from calibrate.analysis.result import Result
from calibrate.messages import say, translate
from calibrate.specimens.sources import source_of
from calibrate.study_files.output.method import method_paragraph
from calibrate.study_files.running import StudyRun
from calibrate.version import __version__
from calibrate.views.reports.report_page import Section, report_page
from calibrate.views.text.bibliography import Work, works_behind


def study_sections(run: StudyRun) -> list[Section]:
    """The sections in the order of the report. Their names are unique, whatever the user calls the fits."""
    return [outcome.step.section(outcome, run.study.plan.figures) for outcome in run.outcomes]


def cited(run: StudyRun) -> list[Work]:
    methods = [key for key in run.study.plan.steps if key != "fit"]
    called = [inner for model in run.models for inner in all_called(model).values()]
    return works_behind(run.study.dataset, [*run.models, *called], methods)


def study_report(run: StudyRun, sections: Sequence[Section]) -> str:
    dataset = run.study.dataset
    corrections = translate(source.corrections) if (source := source_of(dataset)) else ""
    return report_page(
        run.study.title,
        f"{dataset.name}; shearcal {__version__}",
        [*sections, *_changes_section(run)],
        answers=[(section, section.result.headline) for section in sections if section.result.findings],
        method=method_paragraph(run),
        credits=[(dataset.name, dataset.credit, corrections)],
        references=[work.text for work in cited(run)],
    )


def _changes_section(run: StudyRun) -> Iterator[Section]:
    shown = {say("Excluded tests"): run.exclusions, say("Edited and added tests"): run.changes}
    if filled := {caption: table for caption, table in shown.items() if len(table)}:
        yield Section("changes", say("Exclusions and changes"), Result(), tables=filled, first_tables=2)
