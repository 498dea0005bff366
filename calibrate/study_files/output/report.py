"""The sections of a study, and its report."""

from collections.abc import Iterator, Sequence

import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.quantities import label
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation
from calibrate.messages import say, translate
from calibrate.specimens.sources import source_of
from calibrate.study_files.output.method import method_paragraph
from calibrate.study_files.plan import FigurePlan
from calibrate.study_files.running import StudyRun, headline
from calibrate.version import __version__
from calibrate.views.charts import ratio_charts
from calibrate.views.charts.fit_charts import fit_charts
from calibrate.views.charts.reliability_charts import reliability_charts
from calibrate.views.equations.fitted_equation import fitted_equation
from calibrate.views.reports.report_page import Section, report_page
from calibrate.views.text.bibliography import Work, works_behind
from calibrate.views.text.brief import brief_statistics, brief_summary, fitted_constants, ranked
from calibrate.views.text.headings import heading
from calibrate.views.text.titles import model_title

_TOO_LONG_FOR_A_PAGE = ("tests", "ratios", "profiles", "scenarios", "cases", "influence")


def study_sections(run: StudyRun) -> list[Section]:
    """In the order in which they are read. Their names differ, whatever the user calls the fits."""
    plan = run.study.plan
    sections = [_comparison(run.validation, plan.figures)] if run.validation else []
    if run.groups is not None:
        title = say("Comparison in groups: {column}", column=label(str(plan.by)))
        sections.append(
            Section("groups", title, run.groups, tables={say("Statistics"): brief_summary(run.groups.summary)})
        )
    sections += [_fit(name, fitted, plan.figures) for name, fitted in run.fits.items()]
    for number, (entry, values) in enumerate(zip(plan.design_values, run.design_values, strict=True), 1):
        title = say("Design values: {model}", model=model_title(entry.model))
        sections.append(Section(f"design-values-{number}", title, values, tables=_captioned(values)))
    for number, (asked, safety) in enumerate(zip(plan.reliability, run.reliabilities, strict=True), 1):
        title, charts = say("Reliability: {model}", model=model_title(asked.model)), reliability_charts(safety)
        shown = _captioned(safety)
        sections.append(Section(f"reliability-{number}", title, safety, "", charts, shown, lead=safety.findings))
    return sections


def cited(run: StudyRun) -> list[Work]:
    methods = [name for name in ("design_values", "reliability") if getattr(run.study.plan, name)]
    return works_behind(run.study.dataset, run.models, methods)


def study_report(run: StudyRun, sections: Sequence[Section]) -> str:
    dataset = run.study.dataset
    corrections = translate(source.corrections) if (source := source_of(dataset)) else ""
    return report_page(
        run.study.title,
        f"{dataset.name}; shearcal {__version__}",
        [*sections, *_curation(run)],
        answers=[(section, headline(section.result)) for section in sections if section.result.findings],
        method=method_paragraph(run),
        credits=[(dataset.name, dataset.credit, corrections)],
        references=[work.text for work in cited(run)],
    )


def _captioned(result: Result, *without: str) -> dict[str, pd.DataFrame]:
    wanted = (name for name, table in result.tables.items() if len(table) and name not in without)
    return {heading(name): result.tables[name] for name in wanted if name not in _TOO_LONG_FOR_A_PAGE}


def _comparison(checked: Validation, figures: FigurePlan) -> Section:
    charts = [ratio_charts.validation_chart(checked, figures.mark_by)]
    charts += [ratio_charts.ratio_against(checked, name, figures.mark_by) for name in dict.fromkeys(figures.against)]
    first = len(charts)
    if len((ranking := ratio_charts.ranking(checked.summary)).traces) > 1:
        charts.append(ranking)
    shown = {say("Ranking"): brief_summary(checked.summary), say("Statistics"): ranked(checked.summary)}
    shown |= _captioned(checked, "summary")
    return Section("comparison", say("Comparison with the tests"), checked, "", charts, shown, first_charts=first)


def _fit(name: str, fitted: Fit, figures: FigurePlan) -> Section:
    title = say("{name}: a fit of {model}", name=name, model=model_title(fitted.model_label))
    if not fitted.converged:
        return Section(f"fit-{name}", title, fitted)
    equation = fitted_equation(fitted)
    shown = {say("Constants"): fitted_constants(fitted), say("Statistics"): brief_statistics(fitted.statistics)}
    return Section(
        f"fit-{name}",
        title,
        fitted,
        charts=fit_charts(fitted, figures.mark_by),
        tables=shown | _captioned(fitted, "constants", "statistics"),
        lead=headline(fitted),
        equation=equation.lines,
        equation_note=f"{equation.legend} {equation.note}",
        first_charts=1,
        first_tables=2,
    )


def _curation(run: StudyRun) -> Iterator[Section]:
    shown = {say("Excluded tests"): run.exclusions, say("Edited and added tests"): run.changes}
    if filled := {caption: table for caption, table in shown.items() if len(table)}:
        yield Section("changes", say("Exclusions and changes"), Result(), tables=filled, first_tables=2)
