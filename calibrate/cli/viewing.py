"""`report`, `run` and `dashboard`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli import options as o

app = typer.Typer()

_DIFFERENCES_SHOWN_PER_FILE = 3


@app.command()
def report(
    file: Annotated[Path, typer.Option("--output", "-o", help="The HTML file to write.")] = Path(
        "shearcal-report.html"
    ),
    fetch: Annotated[bool, typer.Option("--fetch", help="First download the public databases.")] = False,
    data: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Also report on this dataset of yours; repeatable.")
    ] = None,
    wide: o.Wide = False,
    db: o.Db = None,
) -> None:
    """The main job: validate, recalibrate, write one HTML file and print a summary."""
    from calibrate.cli import output
    from calibrate.papers.further_results import further_results
    from calibrate.papers.survey import survey
    from calibrate.specimens.sources import sources
    from calibrate.store.store import Store
    from calibrate.views.reports.families import summary
    from calibrate.views.reports.report import report_html

    store, problems = Store(), []
    if fetch:
        from calibrate.store.fetch import fetch_missing

        with output.progress_bar("Getting the public databases") as progress:
            problems = fetch_missing(store, progress)
        output.warn(problems)
    output.tell(["Validating and recalibrating..."])
    results = survey(store, data or ())
    output.paragraphs([f"shearcal on {results.counts}"])
    if wide:
        output.paragraphs(f"\n{topic}\n{sentence}" for topic, sentence in results.headlines)
    else:
        output.paragraphs(f"{topic}: {answer}" for topic, answer in summary(results))
    if built_in := [name for name in data or () if name in sources()]:
        output.tell([f"The report always covers every built-in dataset, so --data {built_in[0]} adds nothing."])
    output.write_file(file, report_html(results, further_results(results, store), problems))
    output.tell(["Read a section's warnings in the report before you quote it."])
    output.tell(results.gaps)


@app.command()
def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study's .toml file, or its .zip.")],
    folder: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path("out"),
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 if a number differs from that in the folder.")
    ] = False,
    db: o.Db = None,
) -> None:
    """Run a study file: its report, figures, tables, calibrations and references."""
    from calibrate.cli import output
    from calibrate.study_files.output.contents import REPORT
    from calibrate.study_files.output.writing import run_into

    with output.progress_bar("Running the study") as progress:
        result = run_into(study, folder, check=check, progress=progress)
    if result.moved is None:
        output.paragraphs([result.study.title, *result.findings])
        output.warn(result.warnings)
        output.tell([f"Wrote {folder / REPORT}, with the figures and tables beside it."])
        return
    output.paragraphs(result.headline)
    for name, moved in result.moved.groupby("file", sort=False):
        first = moved.head(_DIFFERENCES_SHOWN_PER_FILE).itertuples()
        lines = [
            f"  {', '.join(filter(None, (m.row, m.column)))}: {m.before or '-'} -> {m.after or '-'}" for m in first
        ]
        if len(moved) > len(lines):
            lines.append(f"  and {len(moved) - len(lines)} more")
        output.paragraphs([f"\n{name}", *lines])
    output.warn(warning for warning in result.warnings if warning.code.startswith("check-"))
    if not result.passed:
        raise typer.Exit(1)


@app.command()
def dashboard(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next that is free.")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. Any but loopback is read-only.")] = "127.0.0.1",
    read_only: Annotated[
        bool | None, typer.Option("--read-only/--allow-changes", help="Forbid or allow upload, removal and saving.")
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--allow-host", metavar="NAME", help="Also answer to this host name, as behind a proxy; repeatable."
        ),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    db: o.Db = None,
) -> None:
    """Explore, compare, calibrate and design in a browser."""
    from calibrate.cli.serving import serve

    serve(host, port, read_only, browser, names or ())
