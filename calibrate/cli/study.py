"""`study` and `reproduce`: the papers' own procedures."""

from typing import TYPE_CHECKING, Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.reader.base.options import ReadOptions

if TYPE_CHECKING:
    from calibrate.analysis.result import Result

app = typer.Typer(help="Repeat the papers' own procedures on open data or on yours.", no_args_is_help=True)

Specimen = Annotated[str | None, typer.Option(metavar="NAME", help="The member. Default: the reference, or the first.")]
Confined = Annotated[bool, typer.Option("--confined", help="Also try the confined core (unconfirmed).")]


@app.command("nu-c")
@reads_files
@draws_figures
def nu_c(
    data: o.DataOption = "circular-columns",
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Recalibrate the concrete factor of the direct method for circular columns."""
    from calibrate.analysis.selection import open_data
    from calibrate.papers.nu_c import nu_c

    result = nu_c(open_data(data, reading), where=o.condition(where), modes=modes, with_excluded=with_excluded)
    _show_result(result, form, notes, table, figure, "regressions", "statistics")


@app.command("gamma-p")
@reads_files
@draws_figures
def gamma_p(
    data: o.DataOption = "psr-slabs",
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Recalibrate the effectiveness of post-installed bars."""
    from calibrate.analysis.selection import open_data
    from calibrate.papers.gamma_p import gamma_p

    result = gamma_p(open_data(data, reading), where=o.condition(where), modes=modes, with_excluded=with_excluded)
    _show_result(result, form, notes, table, figure, "constants", "statistics", "regressions", "exponents")


@app.command()
@reads_files
@draws_figures
def factors(
    data: o.DataOption = "suzuki-cases",
    model: o.Models = None,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Sweep one factor at a time through Suzuki's formula and those he compares it with."""
    from calibrate.analysis.selection import open_data
    from calibrate.papers.factors import factors

    result = factors(open_data(data, reading), where=o.condition(where), models=model or None)
    _show_result(result, form, notes, table, figure, "summary")


@app.command()
@reads_files
@draws_figures
def interaction(
    data: o.DataOption = "suzuki-cases",
    specimen: Specimen = None,
    moment: Annotated[float | None, typer.Option(help="Moment to check, in kN·m.")] = None,
    shear: Annotated[float | None, typer.Option(help="Shear to check, in kN.")] = None,
    axial: Annotated[float | None, typer.Option(help="Axial force to check, in kN; compression is positive.")] = None,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Suzuki's moment-shear-axial surface of one member, and how much of it given forces use."""
    from calibrate.analysis.selection import open_data
    from calibrate.papers.interaction import interaction

    dataset = open_data(data, reading)
    result = interaction(
        dataset, where=o.condition(where), specimen=specimen, moment_knm=moment, shear_kn=shear, axial_kn=axial
    )
    _show_result(result, form, notes, table, figure, "capacity", "check")


@app.command()
@reads_files
@draws_figures
def flexure(
    data: o.DataOption = "circular-columns",
    model: Annotated[str | None, typer.Option(help="The shear model that predicts the mode.")] = None,
    confined: Confined = False,
    where: o.Where = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Flexural capacity, the predicted failure mode, and how often that is right."""
    from calibrate.analysis.selection import open_data
    from calibrate.papers.flexure import flexure

    result = flexure(
        open_data(data, reading), where=o.condition(where), model=model, confined=confined, with_excluded=with_excluded
    )
    _show_result(result, form, notes, table, figure, "statistics", "confusion")


@app.command("nm-curve")
@reads_files
@draws_figures
def nm_curve(
    data: o.DataOption = "circular-cases",
    specimen: Specimen = None,
    confined: Confined = False,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """The axial force-moment curve of one section."""
    from calibrate.analysis.selection import open_data
    from calibrate.papers.flexure import nm_curve

    result = nm_curve(open_data(data, reading), where=o.condition(where), specimen=specimen, confined=confined)
    _show_result(result, form, notes, table, figure)


@app.command()
@reads_files
def headroom(
    data: o.DataOption = "deep-beams",
    model: Annotated[str | None, typer.Option("--model", "-m", help="The model to improve on.")] = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    seed: o.Seed = 0,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    reading: ReadOptions,
) -> None:
    """Could any formula do better? See whether machine learning finds a pattern in a model's errors."""
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.papers.headroom import headroom

    with output.progress_bar("Learning") as progress:
        result = headroom(
            open_for(data, model, reading),
            model=model,
            where=o.condition(where),
            modes=modes,
            seed=seed,
            with_excluded=with_excluded,
            progress=progress,
        )
    output.show(result, form, table, ("scores", "variance"), notes=notes)


@app.command()
def proposals(form: o.OutputFormat = Format.TABLE, notes: o.Notes = False, db: o.Db = None) -> None:
    """Score this project's own formulas on tests that did not set their constants."""
    from calibrate.cli import output
    from calibrate.papers.proposals import proposals

    output.show(proposals(), form, notes=notes)


def reproduce(
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help="psr, circular or suzuki. Default: all.")
    ] = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    db: o.Db = None,
) -> None:
    """Compare the papers' printed values and claims with computed ones."""
    from calibrate.cli import output
    from calibrate.papers.reproduce import reproduce

    output.show(reproduce(paper), form, table, brief=["values", "claims"], notes=notes)


def _show_result(
    result: "Result", form: Format, notes: bool, table: str | None, figure: FigureFile, *brief: str
) -> None:
    """Write a study's figure, if asked for, and print its result. `brief` names the tables that a terminal shows."""
    from calibrate.cli import output
    from calibrate.views.charts.result_charts import charts_of

    figure.write(lambda: charts_of(result))
    output.show(result, form, table, brief=brief, notes=notes)
