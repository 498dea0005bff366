"""`fit`, and what follows a fit: `plan` and `design-values`."""

import math
from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.options import Format
from calibrate.cli.reading import reading_second_table, reads_files
from calibrate.errors import InputError
from calibrate.reader.base.accepting import with_taken_answers
from calibrate.reader.base.options import ReadOptions

app = typer.Typer()

FIT_TABLES = ("constants", "statistics", "correlations", "rounding", "variance", "series", "influence")


@app.command()
@reads_files
@draws_figures
def fit(
    model: o.Model,
    data: o.DataOption,
    free: o.Free = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Fix a constant, or give a fitted one its starting value."),
    ] = None,
    bound: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LOW:HIGH", help="Bounds of a free constant; either may be empty.")
    ] = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    error: Annotated[str, typer.Option(metavar="log|additive", help="Minimise ln(test/calc), or test - calc.")] = "log",
    censored: Annotated[
        bool, typer.Option("--censored", help="Add members that yielded first, as lower bounds.")
    ] = False,
    bootstrap: Annotated[int, typer.Option(metavar="N", help="Refit on N draws of whole series.")] = 0,
    seed: o.Seed = 0,
    series_effects: Annotated[
        bool, typer.Option("--series-effects", help="Estimate the scatter between series.")
    ] = False,
    influence: Annotated[bool, typer.Option("--influence", help="Refit without each test and each series.")] = False,
    plain: Annotated[bool, typer.Option("--round", help="Give the constants plain values, such as 1/3.")] = False,
    save: Annotated[str | None, typer.Option(metavar="NAME", help="Keep the calibration under this name.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="With --save, replace one of that name.")] = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    mark_by: o.MarkBy = None,
    equation: o.Equation = None,
    wide: o.Wide = False,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Recalibrate a model's constants, with intervals and a held-out score."""
    from calibrate.analysis.calibrations.calibrations import check_free_name, save_calibration
    from calibrate.analysis.fitting.fit import fit
    from calibrate.analysis.resolve import open_for
    from calibrate.analysis.saved.as_model import name_warnings
    from calibrate.cli import fit_summary, output
    from calibrate.models.core.model import OWN_STANDINGS
    from calibrate.views.charts.fit_charts import fit_charts
    from calibrate.views.equations.fitted_equation import displayed_latex

    if save is not None:
        check_free_name(save)
    with output.progress_bar("Fitting") as progress:
        result = fit(
            model,
            open_for(data, model, reading),
            o.names(free),
            constants=o.numbers(settings),
            bounds={name: _parse_bounds(name, text) for name, text in o.pairs(bound, "--bound").items()},
            where=o.condition(where),
            modes=modes,
            error=error,
            censored=censored,
            bootstrap=bootstrap,
            seed=seed,
            series_effects=series_effects or table in ("variance", "series"),
            influence=influence or table == "influence",
            round=plain,
            progress=progress,
            with_excluded=with_excluded,
        )
    figure.write(lambda: fit_charts(result, mark_by))
    try:
        if form is Format.TABLE and not wide and not table:
            fit_summary.show_briefly(result)
        else:
            shown = fit_summary.with_start_heading(result, form, is_own=result.model.standing in OWN_STANDINGS)
            output.show(shown, form, table, FIT_TABLES, notes=notes, wide=wide)
        if form is Format.TABLE and wide and not table and result.converged:
            fit_summary.show_whole_equation(result)
        if equation:
            output.write_file(equation, displayed_latex(result))
    finally:  # a closed pipe, as after `| head`, must not lose the calibration
        if save:
            save_calibration(result, save, replace=replace, read_options=with_taken_answers(reading))
            output.warn(name_warnings(save))
    if save:
        output.tell([f"Saved as {save}. Use that name wherever a model's goes."])


@app.command()
@reads_files
@draws_figures
def plan(
    model: o.Model,
    data: o.DataOption,
    free: o.Free = None,
    target: Annotated[
        str | None, typer.Option("--for", metavar="NAME", help="The constant that matters. Default: all.")
    ] = None,
    candidates: Annotated[str | None, typer.Option(metavar="FILE", help="The members that could be built.")] = None,
    like: Annotated[
        str | None, typer.Option(metavar="SPECIMEN", help="Or start from this specimen of the data.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=LOW:HIGH", help="With --like, an input that may change; or list values, as 13,22."
        ),
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many tests to choose.")] = 4,
    settings: o.Settings = None,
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
    """Choose the new tests that would best determine a constant, and say what they would gain."""
    from calibrate.analysis.members.opening import open_members
    from calibrate.analysis.planning.plan import plan
    from calibrate.analysis.resolve import open_for, purpose_of
    from calibrate.cli import output
    from calibrate.views.charts.member_charts import plan_charts
    from calibrate.views.text.brief import brief_tests

    dataset = open_for(data, model, reading)
    with reading_second_table("--candidates", candidates):
        members = (
            None
            if candidates is None
            else open_members(candidates, purpose_of(model, needs_tests=False), None, dataset)
        )
    result = plan(
        model,
        dataset,
        o.names(free),
        for_=target,
        candidates=members,
        like=like,
        vary=o.pairs(vary, "--vary"),
        count=count,
        constants=o.numbers(settings),
        where=o.condition(where),
        modes=modes,
        with_excluded=with_excluded,
    )
    figure.write(lambda: plan_charts(result))
    brief = {} if table else {"tests": brief_tests(result), "constants": result.constants.loc[:, :"se_after"]}
    output.show(result, form, table, ["tests", "constants"], notes=notes, for_reading=brief)
    if form is Format.TABLE and not table:
        output.tell(["--table tests --format csv gives the whole members, as a table that `predict` reads."])


@app.command("design-values")
@reads_files
def design_values(
    model: o.Model,
    data: o.DataOption,
    cov: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=COV", help="An input's own CoV, as in fc_mpa=0.15; repeatable.")
    ] = None,
    settings: o.Settings = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    reading: ReadOptions,
) -> None:
    """Characteristic and design values, and the partial factor, by EN 1990 Annex D."""
    from calibrate.analysis.design_values import design_values
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output

    dataset, covs = open_for(data, model, reading), o.numbers(cov, "--cov")
    output.show(
        design_values(
            model,
            dataset,
            input_covs=covs,
            constants=o.numbers(settings),
            where=o.condition(where),
            modes=modes,
            with_excluded=with_excluded,
        ),
        form,
        notes=notes,
    )


def _parse_bounds(name: str, text: str) -> tuple[float, float]:
    low, colon, high = text.partition(":")
    if not colon:
        raise InputError(f"--bound takes NAME=LOW:HIGH, as in {name}=0:10.")
    return o.number(low, "--bound") if low else -math.inf, o.number(high, "--bound") if high else math.inf
