"""`reliability`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.errors import InputError
from calibrate.reader.base.options import ReadOptions

app = typer.Typer()

_TERMINAL_TABLES = ("load_ratios", "importance", "uncertainty", "variables")


@app.command()
@reads_files
@draws_figures
def reliability(
    model: o.Model,
    data: Annotated[
        str | None, typer.Option("--data", metavar="DATA", help="The tests that give the model uncertainty.")
    ] = None,
    cases: Annotated[
        str | None, typer.Option(metavar="FILE", help="The members to assess. Default: a grid of practical ones.")
    ] = None,
    factor: Annotated[
        float | None, typer.Option(metavar="G", help="The partial factor. Default: calibrate it.")
    ] = None,
    target: Annotated[float | None, typer.Option(metavar="BETA", help="The reliability index. Default: 4.7.")] = None,
    load_ratio: Annotated[
        list[float] | None, typer.Option(metavar="X", help="Qk/(Gk + Qk); repeatable. Default: 0.2 to 0.7.")
    ] = None,
    uncertainty: Annotated[
        str | None, typer.Option(metavar="MEAN:COV", help="The model uncertainty, in place of --data.")
    ] = None,
    variables: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Override the default variables.")] = None,
    settings: o.Settings = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    seed: o.Seed = 0,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """The reliability of members designed by a model, and the partial factor that reaches a target."""
    from calibrate.analysis.reliability.reliability import open_cases, reliability
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.views.charts.reliability_charts import reliability_charts

    # There is one set of file options. It applies to --data if that is a file, and otherwise to --cases.
    is_file = bool(data and Path(data).is_file())
    tests = open_for(data, model, reading if is_file or not cases else None) if data else None
    members = None
    if cases:
        kind = tests.kind if tests and reading.kind else None
        case_options = ReadOptions() if is_file else reading
        try:
            members = open_cases(cases, model, ReadOptions(kind=kind) | case_options, tests)
        except InputError as error:
            if not is_file:
                raise
            advice = "The options for files apply to --data here. To use them on the cases, import the tests first."
            raise InputError(f"{cases}: {error}\n{advice}") from error
    result = reliability(
        model,
        tests,
        cases=members,
        factor=factor,
        target=target,
        load_ratios=load_ratio or None,
        uncertainty=None if uncertainty is None else _mean_and_cov(uncertainty),
        variables=variables,
        constants=o.numbers(settings),
        where=o.condition(where),
        modes=modes,
        with_excluded=with_excluded,
        seed=seed,
    )
    figure.write(lambda: reliability_charts(result))
    output.show(result, form, table, brief=_TERMINAL_TABLES, notes=notes)
    if table and table != "variables":
        output.tell_table(result.variables)


def _mean_and_cov(text: str) -> tuple[float, float]:
    mean, colon, cov = text.partition(":")
    if not colon:
        raise InputError("--uncertainty takes MEAN:COV, as in 1.137:0.238.")
    return o.number(mean, "--uncertainty"), o.number(cov, "--uncertainty")
