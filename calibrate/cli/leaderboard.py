"""`leaderboard`."""

from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.reader.base.options import ReadOptions

app = typer.Typer()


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
