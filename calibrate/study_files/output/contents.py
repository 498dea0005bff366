"""The files that a study gives, by their names in its output folder. All are made in memory."""

import hashlib
import json
import platform
import re
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

import pandas as pd

from calibrate.analysis.calibrations.calibrations import as_json
from calibrate.analysis.result import as_records
from calibrate.analysis.saved.corrections import METHODS
from calibrate.specimens.changes.patch import content_hash
from calibrate.specimens.export import to_bytes
from calibrate.statements import as_json as statements_as_json
from calibrate.study_files.output.corrections import formula_revisions
from calibrate.study_files.output.report import cited, study_report, study_sections
from calibrate.study_files.plan import study_wording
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

MANIFEST, REPORT = "manifest.json", "report.html"
MANIFEST_FORMAT = 1
_LIBRARIES = ("duckdb", "matplotlib", "numpy", "pandas", "scipy", "statsmodels")
_ROWS_ON_A_PAGE = 40


def output_files(run: StudyRun, progress: Callable[[int, int], None] = lambda done, total: None) -> dict[str, bytes]:
    """Every file's content by its path: report, tables, figures and so on, and a manifest with their checksums."""
    with study_wording(run.study.plan):
        sections, figures = study_sections(run), run.study.plan.figures
        files = _csv_and_json_files(run, sections) | {REPORT: study_report(run, sections).encode()}
        for output in _tables(run):
            files[f"{output.stem}.xlsx"] = to_bytes(output.table, ".xlsx")
            files[f"{output.stem}.tex"] = _latex(output.for_print, output.warnings).encode()
        charts = dict(_charts(sections))
        for done, (stem, chart) in enumerate(charts.items(), 1):
            rendered = printed.render_formats([chart], printed.FORMATS, FigureOptions(figures.width_mm, figures.titles))
            files |= {f"{stem}.{suffix}": content for suffix, content in rendered.items()}
            progress(done, len(charts))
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
    files |= {f"{stem}.csv": to_bytes(plotted(chart), ".csv") for stem, chart in _charts(sections)}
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


def _charts(sections: Sequence[Section]) -> Iterator[tuple[str, Chart]]:
    """Each chart with a safe and unique file name. A chart may be named after a user's column, and so be any text."""
    taken: set[str] = set()
    for section in sections:
        for chart in section.charts:
            stem = f"figures/{section.name}-" + re.sub(r"[^\w-]+", "_", chart.name)[:80]
            while stem.casefold() in taken:
                stem += "_"
            taken.add(stem.casefold())
            yield stem, chart
