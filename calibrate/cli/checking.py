"""`models`, `predict`, `validate`, `coverage`, `compare` and `leaderboard`."""

from dataclasses import replace
from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.errors import InputError
from calibrate.reader.base.options import ReadOptions

app = typer.Typer()


@app.command()
def models(
    name: Annotated[str | None, typer.Argument(help="Show this model's equation, constants and range.")] = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    equation: o.Equation = None,
    db: o.Db = None,
) -> None:
    """List the models, or describe one."""
    from calibrate.analysis.resolve import describe_models, resolve
    from calibrate.cli import output
    from calibrate.models.core.registry import all_models
    from calibrate.views.equations.model_facts import model_facts, model_record, symbol_first
    from calibrate.views.equations.typeset import displayed, equation_latex

    if name is None:
        if equation:
            raise InputError("--equation needs a model's name, as in `shearcal models zsutty --equation zsutty.tex`.")
        listing = describe_models(list(all_models().values()), brief=form is Format.TABLE)
        output.show_table(listing, form, notes=notes)
        output.tell(["NAME@square and NAME@rectangle apply a rectangular model to circular columns."])
        return
    model = resolve(name)
    facts = model_facts(model)
    if equation:
        output.write_file(equation, displayed(equation_latex(model)))
    if form is Format.TABLE:
        output.paragraphs([f"{model.name}: {model.title}", "", *(f"  {line}" for line in facts.equation), ""])
        facts = replace(facts, constants=symbol_first(facts.constants, model))
    if form is Format.JSON:
        output.show_tables({"models": model_record(model)}, form, notes=facts if notes else None)
    else:
        output.show(facts, form, notes=notes)
    if form is Format.TABLE:
        output.paragraphs(["", "The constants in the equation:", *(f"  {line}" for line in facts.places)])


@app.command()
@reads_files
def predict(
    data: o.Data,
    model: o.Models = None,
    settings: o.Settings = None,
    where: o.Where = None,
    working: Annotated[bool, typer.Option("--working", help="Also show each formula with the numbers put in.")] = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    wide: o.Wide = False,
    *,
    reading: ReadOptions,
) -> None:
    """Compute the capacity of every row."""
    from calibrate.analysis.predict import predict_with_notes
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.views.text.brief import warnings_to_show

    result = predict_with_notes(
        open_for(data, model, reading, needs_tests=False),
        model,
        constants=o.numbers(settings),
        where=o.condition(where),
        working=working,
    )
    table, hidden_count = result.predictions.reset_index(drop=True), 0
    if form is Format.TABLE and result.current_models and not wide:
        hidden_count = table["model"].nunique() - len(result.current_models)
        table = table[table["model"].isin(result.current_models)]
    if form is not Format.TABLE:
        output.show_tables({"predictions": table}, form, notes=result if notes else None)
    elif working:
        output.show_tables({"predictions": table.drop(columns="working")}, form)
        output.paragraphs(f"\n{row.specimen}, {row.model_label}\n{row.working}" for row in table.itertuples())
    else:
        output.show_tables({"predictions": table.loc[:, ~table.columns.str.fullmatch("series|part_.*")]}, form)
    output.tell(result.notes)
    output.warn(result.warnings if wide else warnings_to_show(result))
    if hidden_count:
        output.tell(
            [f"Formulas that are superseded or do not apply are hidden: {hidden_count} more. --wide shows them."]
        )


@app.command()
@reads_files
@draws_figures
def validate(
    data: o.Data,
    model: o.Models = None,
    settings: o.Settings = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help='Split the statistics by a column, or by ranges as in "d:200,400".'),
    ] = None,
    common: Annotated[bool, typer.Option("--common", help="Use only the tests that every model covers.")] = False,
    trends: Annotated[bool, typer.Option("--trends", help="Regress ln(test/calc) on each input.")] = False,
    against: Annotated[
        str | None, typer.Option(metavar="INPUT", help="In the figure, plot test/calc against this.")
    ] = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    mark_by: o.MarkBy = None,
    wide: o.Wide = False,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Compare models with tests. The ratio is test/calc, so below 1 is unsafe."""
    from calibrate.analysis.resolve import open_for
    from calibrate.analysis.validate import validate
    from calibrate.cli import output
    from calibrate.views.charts import ratio_charts
    from calibrate.views.text.brief import brief_summary, ranked

    dataset = open_for(data, model, reading)
    constants, trends = o.numbers(settings), trends or table == "trends"
    result = validate(
        dataset,
        model,
        constants=constants,
        where=o.condition(where),
        modes=modes,
        by=by,
        common=common,
        trends=trends,
        demerits=table == "demerits",
        keep_ratios=bool(figure.path or table),
        with_excluded=with_excluded,
    )
    figure.write(
        lambda: [
            ratio_charts.ratio_against(result, against, mark_by)
            if against
            else ratio_charts.validation_chart(result, mark_by)
        ]
    )
    is_brief = form is Format.TABLE and not wide and not table
    summary = brief_summary(result.summary, titles=False) if is_brief else ranked(result.summary)
    output.show(result, form, table, ["summary", "trends"], notes=notes, for_reading={"summary": summary}, wide=wide)
    if is_brief:
        output.tell([o.WIDE_HINT])


@app.command()
@reads_files
@draws_figures
def coverage(
    data: o.Data,
    model: Annotated[str, typer.Option("--model", "-m", metavar="MODEL", help="The model whose range is meant.")],
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Show where specimens cover a model's stated range, and where they do not."""
    from calibrate.analysis.coverage import coverage
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.views.charts.data_charts import coverage_charts

    dataset = open_for(data, model, reading, needs_tests=False)
    result = coverage(dataset, model, where=o.condition(where), modes=modes, with_excluded=with_excluded)
    figure.write(lambda: coverage_charts(result))
    output.show(result, form, usual=["ranges"], notes=notes)


@app.command()
@reads_files
def compare(
    data: o.Data,
    model: o.Models = None,
    settings: o.Settings = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    bootstrap: Annotated[int, typer.Option(metavar="N", help="Number of draws.")] = 2000,
    seed: o.Seed = 0,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    reading: ReadOptions,
) -> None:
    """Test whether one model scatters less than another on the same tests."""
    from calibrate.analysis.compare import compare
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output

    dataset, constants = open_for(data, model, reading), o.numbers(settings)
    result = compare(
        dataset,
        model or [],
        constants=constants,
        where=o.condition(where),
        modes=modes,
        bootstrap=bootstrap,
        seed=seed,
        with_excluded=with_excluded,
    )
    output.show(result, form, notes=notes)


@app.command()
@reads_files
@draws_figures
def leaderboard(
    data: Annotated[
        str | None, typer.Argument(metavar="[DATA]", help="A dataset or a file. Default: each public dataset of tests.")
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option("--model", "-m", metavar="MODEL", help="A .toml formula or a calibration to join; repeatable."),
    ] = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Rank the models that are meant for each family of tests, with ties named."""
    from calibrate.analysis.leaderboard.leaderboard import leaderboard
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output
    from calibrate.cli.terminal import print_key
    from calibrate.views.charts.ratio_charts import board_charts

    with output.progress_bar("Ranking"):
        dataset = None if data is None else open_for(data, model, reading)
        result = leaderboard(dataset, model, where=o.condition(where), modes=modes, with_excluded=with_excluded)
    figure.write(lambda: board_charts(result))
    if form is not Format.TABLE:
        output.show(result, form, notes=notes)
        return
    key: list[str] = []
    for name, board in result.boards.items():
        output.title(name)
        output.tell(board.notes)
        output.paragraphs(board.findings)
        output.show_tables({"ranked": board.ranked, "not_ranked": board.apart}, form, key=key)
        output.warn(board.warnings)
    print_key(key)
    output.tell(note for note in result.notes if all(note not in board.notes for board in result.boards.values()))
    output.warn(result.warnings[:1])  # the rest repeat the warnings of the boards, which are printed above
