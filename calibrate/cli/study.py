"""`study` and `reproduce`: the papers' own procedures."""

from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.specimens.reader.options import ReadOptions

app = typer.Typer(help="Repeat the papers' own procedures on open data or on yours.", no_args_is_help=True)

Specimen = Annotated[str | None, typer.Option(metavar="NAME", help="The member. Default: the reference, or the first.")]
Confined = Annotated[bool, typer.Option("--confined", help="Also try the confined core (unconfirmed).")]


@app.command("nu-c")
@reads_files
def nu_c(
    data: o.DataOption = "circular-columns",
    where: o.Where = None,
    modes: o.Modes = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    figure: o.Figure = None,
    *,
    reading: ReadOptions,
) -> None:
    """Recalibrate the concrete factor of the direct method for circular columns."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.studies.nu_c import nu_c
    from calibrate.views.study_charts import nu_c_charts

    result = nu_c(open_data(data, reading), where=where, modes=modes)
    output.write_figure(figure, lambda: nu_c_charts(result))
    output.show(result, form, table, brief=["regressions", "statistics"])


@app.command("gamma-p")
@reads_files
def gamma_p(
    data: o.DataOption = "psr-slabs",
    where: o.Where = None,
    modes: o.Modes = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    figure: o.Figure = None,
    *,
    reading: ReadOptions,
) -> None:
    """Recalibrate the effectiveness of post-installed bars."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.studies.gamma_p import gamma_p
    from calibrate.views.study_charts import gamma_p_charts

    result = gamma_p(open_data(data, reading), where=where, modes=modes)
    output.write_figure(figure, lambda: gamma_p_charts(result))
    output.show(result, form, table, brief=["constants", "statistics", "regressions", "exponents"])


@app.command()
@reads_files
def factors(
    data: o.DataOption = "suzuki-cases",
    model: o.Models = None,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    figure: o.Figure = None,
    *,
    reading: ReadOptions,
) -> None:
    """Sweep one factor at a time through Suzuki's formula and those he compares it with."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.studies.factors import factors
    from calibrate.views.formula_charts import factor_charts

    result = factors(open_data(data, reading), where=where, models=model or None)
    output.write_figure(figure, lambda: factor_charts(result))
    output.show(result, form, table, brief=["summary"])


@app.command()
@reads_files
def interaction(
    data: o.DataOption = "suzuki-cases",
    specimen: Specimen = None,
    moment: Annotated[float | None, typer.Option(help="Moment to check, in kN·m.")] = None,
    shear: Annotated[float | None, typer.Option(help="Shear to check, in kN.")] = None,
    axial: Annotated[float | None, typer.Option(help="Axial force to check, in kN; compression is positive.")] = None,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    figure: o.Figure = None,
    *,
    reading: ReadOptions,
) -> None:
    """Suzuki's moment-shear-axial surface of one member, and how much of it given forces use."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.studies.interaction import interaction
    from calibrate.views.formula_charts import interaction_charts

    dataset = open_data(data, reading)
    result = interaction(dataset, where=where, specimen=specimen, moment_knm=moment, shear_kn=shear, axial_kn=axial)
    output.write_figure(figure, lambda: interaction_charts(result))
    output.show(result, form, table, brief=["capacity", "check"])


@app.command()
@reads_files
def flexure(
    data: o.DataOption = "circular-columns",
    model: Annotated[str | None, typer.Option(help="The shear model that predicts the mode.")] = None,
    confined: Confined = False,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    figure: o.Figure = None,
    *,
    reading: ReadOptions,
) -> None:
    """Flexural capacity, the predicted failure mode, and how often that is right."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.studies.flexure import flexure
    from calibrate.views.formula_charts import flexure_charts

    result = flexure(open_data(data, reading), where=where, model=model, confined=confined)
    output.write_figure(figure, lambda: flexure_charts(result))
    output.show(result, form, table, brief=["statistics", "confusion"])


@app.command("nm-curve")
@reads_files
def nm_curve(
    data: o.DataOption = "circular-cases",
    specimen: Specimen = None,
    confined: Confined = False,
    where: o.Where = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    figure: o.Figure = None,
    *,
    reading: ReadOptions,
) -> None:
    """The axial force-moment curve of one section."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.studies.flexure import nm_curve
    from calibrate.views.formula_charts import nm_charts

    result = nm_curve(open_data(data, reading), where=where, specimen=specimen, confined=confined)
    output.write_figure(figure, lambda: nm_charts(result))
    output.show(result, form, table)


@app.command()
def proposals(form: o.OutputFormat = Format.TABLE, db: o.Db = None) -> None:
    """Score this project's own two formulas on tests that did not set their constants."""
    from calibrate.cli import output
    from calibrate.studies.proposals import proposals

    output.show(proposals(), form)


def reproduce(
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help="psr, circular or suzuki. Default: all.")
    ] = None,
    form: o.OutputFormat = Format.TABLE,
    table: o.OnlyTable = None,
    db: o.Db = None,
) -> None:
    """Set the papers' printed values and claims beside computed ones."""
    from calibrate.cli import output
    from calibrate.studies.reproduce import reproduce

    output.show(reproduce(paper), form, table)
