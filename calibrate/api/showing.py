"""Reports, study files, sheets, figures and the dashboard."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from calibrate.analysis.assessing.assess import Assessment
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.resolve import ModelLike, resolve
from calibrate.analysis.result import Result
from calibrate.analysis.selection import as_list
from calibrate.design import forms
from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store
from calibrate.study_files.opening import open_study
from calibrate.study_files.running import StudyRun, run_study
from calibrate.views.charts.axis_options import AxisOptions
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.equations.fitted_equation import displayed_latex
from calibrate.views.equations.model_facts import ModelFacts, model_facts
from calibrate.views.figures.figure_options import FigureOptions
from calibrate.views.reports.assessment_sheet import assessment_sheet
from calibrate.views.reports.sheets import Design, sheet_of
from calibrate.writing import write_atomically


@in_store
def describe_model(model: ModelLike, *, store: Store | None = None) -> ModelFacts:
    """A model's equation and constants, with findings on its source, its range, and how far it was checked.

    Args:
        model: A model's name, a saved calibration's name, a .toml formula, a function made by `formula`, or a fit.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        Its `equation` as lines of text, and its `constants`.

    Examples:
        >>> equation = calibrate.describe_model("zsutty").equation
    """
    return model_facts(resolve(model))


@in_store
def equation_latex(model: ModelLike, *, store: Store | None = None) -> str:
    """An equation as LaTeX, for the amsmath package. That of a fit has the fitted constants, rounded for print.

    Args:
        model: A fit, a model's name, a saved calibration's name, a .toml formula, or a function made by `formula`.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        An `equation` environment, and a comment with its units.

    Examples:
        >>> latex = calibrate.equation_latex("zsutty")
    """
    return displayed_latex(model if isinstance(model, Fit) else resolve(model))


@in_store
def report(
    path: str | Path = "shearcal-report.html",
    *,
    data: Sequence[str] = (),
    fetch: bool = False,
    store: Store | None = None,
) -> Result:
    """Validate and recalibrate on what the store holds, and write one HTML file.

    Args:
        path: The HTML file to write.
        data: The names of datasets of yours to report on as well.
        fetch: First download the public databases.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The main `findings`.

    Examples:
        >>> findings = calibrate.report("report.html").findings
    """
    from calibrate.papers.further_results import further_results
    from calibrate.papers.survey import survey
    from calibrate.store.fetch import fetch_missing
    from calibrate.views.reports.report import report_html

    store = Store()
    problems = fetch_missing(store) if fetch else []
    results = survey(store, as_list(data))
    write_atomically(Path(path), report_html(results, further_results(results, store), problems))
    return Result(
        findings=tuple(finding for _, finding in results.headlines),
        notes=tuple(results.gaps),
        warnings=tuple(Statement("download-failed", text=problem) for problem in problems),
    )


@in_store
def run(
    study: str | Path, output: str | Path | None = "out", *, check: bool = False, store: Store | None = None
) -> StudyRun:
    """Run a study file, and write its report, figures, tables, calibrations, references and manifest.

    Args:
        study: A study's .toml file, or a .zip that holds one.
        output: The folder to write. With None, nothing is written.
        check: Write nothing, and set every number against that in `output`. See `passed` and `moved` of the result.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The result of each step, as in `validation` and `fits`.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("study.toml").write_text('data = "psr-slabs"')
        >>> summary = calibrate.run("study.toml", None).validation.summary
    """
    from calibrate.study_files.output.writing import run_into

    if output is not None:
        return run_into(Path(study), Path(output), check=check)
    if check:
        raise InputError(say("A check needs the folder of the earlier output."))
    return run_study(open_study(Path(study), Store()))


@in_store
def dashboard(
    *,
    port: int | None = None,
    host: str = "127.0.0.1",
    read_only: bool | None = None,
    allow_hosts: Sequence[str] = (),
    browser: bool = True,
    store: Store | None = None,
) -> "subprocess.Popen[bytes]":
    """Start the dashboard in a process of its own, which prints its address. `terminate()` on the result stops it.

    Args:
        port: By default 8501, or the next that is free.
        host: The address to listen on.
        read_only: Forbid upload, removal and saving. By default they are allowed on loopback alone.
        allow_hosts: Other host names to answer to, as behind a proxy.
        browser: Open the page in a browser, when run from a terminal.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The process.

    Examples:
        >>> server = calibrate.dashboard(browser=False)
        >>> server.terminate()
    """
    options = [f"--host={host}", "--browser" if browser else "--no-browser"]
    options += [f"--db={store.path}"] if store else []
    options += [f"--port={port}"] if port else []
    options += [] if read_only is None else ["--read-only" if read_only else "--allow-changes"]
    options += [f"--allow-host={name}" for name in as_list(allow_hosts)]
    return subprocess.Popen([sys.executable, "-m", "calibrate", "dashboard", *options])


def design_example(method: str) -> pd.DataFrame:
    """Example members to start a design from.

    Args:
        method: "hoops" or "suzuki".

    Returns:
        A table with one member in each row.

    Examples:
        >>> members = calibrate.design_example("hoops")
    """
    if method not in forms.METHODS:
        hint = suggestion(method, forms.METHODS)
        raise InputError(say("There is no design method '{name}'. {hint}", name=method, hint=hint))
    return forms.examples(method)


def save_sheet(result: Design | Assessment, path: str | Path) -> None:
    """Write the calculation sheet of a design or an assessment as one HTML page.

    Args:
        result: What `check_hoops`, `design_suzuki` or `assess` gave.
        path: The .html file to write.

    Returns:
        Nothing.

    Examples:
        >>> calibrate.save_sheet(calibrate.check_hoops(calibrate.design_example("hoops")), "sheet.html")
    """
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(say("A calculation sheet is a web page, so give a name that ends in .html."))
    write_atomically(Path(path), assessment_sheet(result) if isinstance(result, Assessment) else sheet_of(result))


def save_figure(
    result: Result,
    path: str | Path,
    *,
    width_mm: int | None = None,
    titles: bool = False,
    mark_by: str | None = None,
    against: str | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
    x_limits: tuple[float, float] | None = None,
    y_limits: tuple[float, float] | None = None,
    separate_axes: bool = False,
) -> None:
    """Draw the charts of a result to a file, at the size at which a journal prints it.

    Args:
        result: A validation, a fit or a study.
        path: An .svg, .pdf or .png file.
        width_mm: 90 for one column, or 180 for two. By default, one column for a single panel.
        titles: Print each chart's title in the figure.
        mark_by: For a validation or a fit, the column whose values give the points their shapes, such as "series".
        against: For a validation, plot test/calc against this input, with its trend.
        x_scale: "linear" or "log". By default, the one that suits the values.
        y_scale: The same for the vertical axis.
        x_limits: The ends of the axis. A panel counts the points that lie beyond them.
        y_limits: The same for the vertical axis.
        separate_axes: Give each panel limits of its own.

    Returns:
        Nothing. For a matplotlib Figure, use the result's `plot`.

    Examples:
        >>> calibrate.save_figure(calibrate.validate("psr-slabs", "psr-jsce"), "slabs.svg")
    """
    from calibrate.views.figures.printed import save

    axes = AxisOptions(x_scale, y_scale, x_limits, y_limits, separate_axes)
    save(charts_of(result, mark_by, against), Path(path), FigureOptions(width_mm, titles, axes))
