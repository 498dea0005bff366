"""The files that a study gives, by their names in its output folder. All are made in memory."""

import hashlib
import io
import json
import platform
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pandas as pd

from calibrate.analysis.calibrations.calibrations import as_json
from calibrate.analysis.result import as_records
from calibrate.analysis.saved.corrections import METHODS
from calibrate.specimens.changes.patch import content_hash
from calibrate.specimens.export import to_bytes
from calibrate.statements import as_json as statements_as_json
from calibrate.study_files.choice_of_files import check_names, chosen_columns, is_wanted, with_axes
from calibrate.study_files.output.corrections import formula_revisions
from calibrate.study_files.output.report import cited, study_report, study_sections
from calibrate.study_files.plan import Plan, study_wording
from calibrate.study_files.running import StudyRun
from calibrate.version import __version__
from calibrate.views.charts.chart import Chart
from calibrate.views.equations.fitted_equation import displayed_latex
from calibrate.views.figures import printed
from calibrate.views.figures.figure_options import FigureOptions
from calibrate.views.figures.plotted import plotted
from calibrate.views.reports.report_page import Section
from calibrate.views.text.bibliography import bibtex
from calibrate.views.text.brief import without_excluded_figures
from calibrate.views.text.latex_text import escaped
from calibrate.views.text.tables import format_table, latex_environment, titled

MANIFEST, REPORT, NUMBERS = "manifest.json", "report.html", "numbers.zip"
MANIFEST_FORMAT = 1
_LIBRARIES = ("duckdb", "matplotlib", "numpy", "pandas", "scipy", "statsmodels")
_ROWS_ON_A_PAGE = 40


def output_files(run: StudyRun, progress: Callable[[int, int], None] = lambda done, total: None) -> dict[str, bytes]:
    """Every file's content by its path: report, tables, figures and so on, and a manifest with their checksums."""
    with study_wording(run.study.plan):
        sections, plan = study_sections(run), run.study.plan
        tables, figures = list(_tables(run)), _figures(run, sections)
        check_names(plan, [output.stem for output in tables], figures)
        files = _chosen_number_files(plan, _csv_and_json_files(run, sections), tables)
        files[REPORT] = study_report(run, sections).encode()
        for output in (output for output in tables if is_wanted(plan, output.stem)):
            chosen = chosen_columns(plan, output.stem, output.table)
            if "xlsx" in plan.output.tables:
                files[f"{output.stem}.xlsx"] = to_bytes(output.table if chosen is None else chosen, ".xlsx")
            if "tex" in plan.output.tables:
                shown = output.for_print if chosen is None else chosen
                files[f"{output.stem}.tex"] = _latex(shown, output.warnings).encode()
        formats = [suffix for suffix in printed.FORMATS if suffix in plan.output.figures]
        for done, (stem, charts) in enumerate(figures.items(), 1):
            if formats and is_wanted(plan, stem):
                options = FigureOptions(plan.figures.width_mm, plan.figures.titles)
                rendered = printed.render_formats([with_axes(plan, stem, chart) for chart in charts], formats, options)
                files |= {f"{stem}.{suffix}": content for suffix, content in rendered.items()}
            progress(done, len(figures))
        for outcome in run.outcomes:
            files |= outcome.step.files(outcome)
        files |= {f"equations/{name}.tex": displayed_latex(run.fits[name]).encode() for name in run.calibrations}
        files["references.bib"] = bibtex(cited(run)).encode()
    statements = {"findings": statements_as_json(run.findings), "warnings": statements_as_json(run.warnings)}
    checksums = {name: checksum(files[name]) for name in sorted(files)}
    record = provenance(run) | statements | {"files": sorted(files), "checksums": checksums}
    return files | {MANIFEST: json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False).encode()}


def checksum(content: bytes) -> str:
    """A checksum that stays the same when git or an editor changes the line endings."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def number_files(run: StudyRun) -> dict[str, bytes]:
    """The files that hold every number unrounded. The other files are made from the same numbers."""
    with study_wording(run.study.plan):
        return _csv_and_json_files(run, study_sections(run))


def provenance(run: StudyRun) -> dict[str, Any]:
    """The part of the manifest that says what the results came from."""
    study, dataset = run.study, run.study.dataset
    versions = {"shearcal": __version__, "python": platform.python_version()}
    return {
        "format": MANIFEST_FORMAT,
        "title": study.title,
        "study": study.folder.study,
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "corrections": formula_revisions(run),
        "method_revision": len(METHODS),
        "seeds": {"seed": study.plan.seed},
        "data": {
            "name": dataset.name,
            "kind": dataset.kind,
            "rows": len(dataset.table),
            "hash": content_hash(dataset.table),
        },
        "inputs": {name: hashlib.sha256(content).hexdigest() for name, content in study.folder.used.items()},
        "exclusions": as_records(run.exclusions),
        "changes": as_records(run.changes),
    }


def _csv_and_json_files(run: StudyRun, sections: Sequence[Section]) -> dict[str, bytes]:
    files = {f"{output.stem}.csv": to_bytes(output.table, ".csv") for output in _tables(run)}
    files |= {f"{stem}.csv": to_bytes(_plotted(charts), ".csv") for stem, charts in _figures(run, sections).items()}
    return files | {f"calibrations/{name}.json": as_json(r.to_json()).encode() for name, r in run.calibrations.items()}


class _Table(NamedTuple):
    stem: str
    """The name of its files, without the suffix."""
    table: pd.DataFrame
    for_print: pd.DataFrame
    warnings: Sequence[str]


def _tables(run: StudyRun) -> Iterator[_Table]:
    for outcome in run.outcomes:
        step, result = outcome.step, outcome.result
        for name, table in result.tables.items():
            if len(table) and name not in step.unwritten_tables:
                yield _Table(f"tables/{outcome.name}-{name}", table, step.for_print(name, result), result.warnings)
    for name in ("exclusions", "changes"):
        if len(table := run.tables[name]):
            yield _Table(f"tables/{name}", table, table, ())  # the study's warnings are not about these


def _latex(table: pd.DataFrame, warnings: Sequence[str]) -> str:
    """The table as LaTeX, with its warnings as comments above it."""
    text = format_table(titled(without_excluded_figures(table)))
    comments = "".join(f"% {escaped(warning)}\n" for warning in dict.fromkeys(warnings))
    return comments + latex_environment(text, is_long=len(table) > _ROWS_ON_A_PAGE)


def _figures(run: StudyRun, sections: Sequence[Section]) -> dict[str, list[Chart]]:
    """The charts of each figure, by a safe and unique file name. A chart may be named after a user's column."""
    figures: dict[str, list[Chart]] = {}
    for outcome, section in zip(run.outcomes, sections, strict=True):
        if outcome.step.is_one_figure and section.charts:
            figures[f"figures/{section.name}"] = list(section.charts)
            continue
        for chart in section.charts:
            stem = f"figures/{section.name}-" + re.sub(r"[^\w-]+", "_", chart.name)[:80]
            while stem.casefold() in map(str.casefold, figures):
                stem += "_"
            figures[stem] = [chart]
    return figures


def _plotted(charts: list[Chart]) -> pd.DataFrame:
    if len(charts) == 1:
        return plotted(charts[0])
    tables = (plotted(replace(chart, x_title="")).assign(panel=str(chart.x_title)) for chart in charts)
    return pd.concat(tables, ignore_index=True)


def _chosen_number_files(plan: Plan, numbers: dict[str, bytes], tables: list[_Table]) -> dict[str, bytes]:
    """The CSV and JSON files that the study wants. A check needs every number, so the others go into one zip."""
    files = {name: content for name, content in numbers.items() if name.endswith(".json")}
    for name, content in numbers.items():
        formats = plan.output.tables if name.startswith("tables/") else plan.output.figures
        files |= {name: content} if "csv" in formats and is_wanted(plan, name) else {}
    for output in tables:
        if (chosen := chosen_columns(plan, output.stem, output.table)) is not None and f"{output.stem}.csv" in files:
            files[f"{output.stem}.csv"] = to_bytes(chosen, ".csv")
    if files != numbers:
        with ZipFile(buffer := io.BytesIO(), "w") as archive:
            for name, content in numbers.items():
                archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
        files[NUMBERS] = buffer.getvalue()
    return files
