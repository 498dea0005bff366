"""`curves` and `discover`, and `data describe`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.reader.base.options import ReadOptions

app = typer.Typer()


@reads_files
@draws_figures
def describe(
    data: o.Data,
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
    """Describe the tests: each input's range, the gaps, and the inputs that vary together."""
    from calibrate.analysis.exploring.describe import ANY_COLUMNS, describe
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.views.charts.exploring_charts import description_charts
    from calibrate.views.text.brief import described_inputs

    dataset = open_data(data, reading, purpose=ANY_COLUMNS)
    result = describe(dataset, where=o.condition(where), modes=modes, with_excluded=with_excluded)
    figure.write(lambda: description_charts(result))
    in_words = {"inputs": described_inputs(result.inputs)}
    output.show(
        result, form, table, ["inputs", "series", "correlations"], ["inputs"], notes=notes, for_reading=in_words
    )


@app.command()
@reads_files
@draws_figures
def curves(
    data: o.Data,
    vary: Annotated[str, typer.Option(metavar="INPUT", help="The input along the x axis, such as d or a/d.")],
    model: o.Models = None,
    y: Annotated[
        str | None, typer.Option("--y", metavar="EXPRESSION", help='What to plot, as in "V/(b*d*sqrt(fc))".')
    ] = None,
    log: Annotated[bool, typer.Option("--log", help="Make both axes logarithmic.")] = False,
    at: Annotated[
        list[str] | None, typer.Option(metavar="INPUT=VALUE", help="Set an input of the reference member; repeatable.")
    ] = None,
    raw: Annotated[
        bool, typer.Option("--raw", help="Plot the tests as they are, and not moved to that member.")
    ] = False,
    settings: o.Settings = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    mark_by: o.MarkBy = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Draw each model against one input, with the tests on it."""
    from calibrate.analysis.exploring.curves import curves
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.views.charts.exploring_charts import curves_chart
    from calibrate.views.text.brief import brief_curves

    result = curves(
        open_for(data, model, reading),
        model,
        vary=vary,
        y=y,
        log=log,
        at=o.numbers(at, "--at"),
        raw=raw,
        constants=o.numbers(settings),
        where=o.condition(where),
        modes=modes,
        with_excluded=with_excluded,
    )
    figure.write(lambda: [curves_chart(result, mark_by)])
    brief = {} if table else {"curves": brief_curves(result)}
    output.show(result, form, table, ["curves", "points", "member"], ["curves"], notes=notes, for_reading=brief)
    if form is Format.TABLE and not figure.path:
        output.tell(["--figure FILE draws the curves."])


@app.command()
@reads_files
@draws_figures
def discover(
    data: o.Data,
    base: Annotated[str | None, typer.Option(metavar="MODEL", help="Search for corrections to this model.")] = None,
    inputs: Annotated[
        list[str] | None, typer.Option("--input", metavar="NAME", help="An input to search among; repeatable.")
    ] = None,
    most: Annotated[int, typer.Option(metavar="N", help="The greatest number of constants.")] = 8,
    save: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write the chosen formula.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="With --save, replace that file.")] = False,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    seed: o.Seed = 0,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    equation: o.Equation = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Search for a short formula, and score the search with whole series held out."""
    from calibrate.analysis.discovery.discover import check_formula_path, discover
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.views.charts.exploring_charts import discovery_chart
    from calibrate.views.equations.fitted_equation import displayed_latex

    if save:
        check_formula_path(save, replace=replace)
    with output.progress_bar("Searching") as progress:
        result = discover(
            open_for(data, None, reading),
            base=base,
            inputs=inputs,
            most=most,
            where=o.condition(where),
            modes=modes,
            seed=seed,
            progress=progress,
            with_excluded=with_excluded,
        )
    if save:
        result.save(save, replace=replace)
    figure.write(lambda: [discovery_chart(result)])
    if equation:
        output.write_file(equation, displayed_latex(result.model))
    output.show(result, form, table, ["formulas", "scores"], notes=notes)
    output.tell([f"Wrote {save}. Use that file wherever a model goes."] if save else [])
