"""The commands about a user's own members: `assess`, `design hoops`, `design suzuki` and their example files."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.figures import FigureFile, draws_figures
from calibrate.cli.reading import reading_second_table, reads_files
from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions

if TYPE_CHECKING:
    from calibrate.views.reports.sheets import Design

app = typer.Typer(help="Check or size members, one a row.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(metavar="FILE", help="A spreadsheet or CSV file with one member a row.")]


class Example(StrEnum):
    HOOPS = "hoops"
    SUZUKI = "suzuki"


@reads_files
@draws_figures
def assess(
    members: Annotated[str, typer.Argument(metavar="MEMBERS", help="A file with one member a row, or a dataset.")],
    against: Annotated[
        str | None, typer.Option(metavar="DATA", help="The tests. Default: the nearest stored dataset of that kind.")
    ] = None,
    model: o.Models = None,
    level: Annotated[float, typer.Option(help="The share of tests that the range should hold.")] = 0.9,
    own_tests: Annotated[
        str | None, typer.Option(metavar="FILE", help="A few tests of your own that belong with the members.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="SQL", help="With --against, keep the tests that match.")
    ] = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    target: o.SheetFile = None,
    form: o.OutputFormat = o.Format.TABLE,
    notes: o.Notes = False,
    only: o.OnlyTable = None,
    *,
    figure: FigureFile,
    reading: ReadOptions,
) -> None:
    """Give a member's likely strength with its range, by the best formulas that apply, and the nearest tests."""
    o.check_sheet_path(target, Path(members))
    from calibrate.analysis.assessing.assess import assess, open_own_tests
    from calibrate.analysis.members.opening import open_members
    from calibrate.analysis.resolve import open_for, purpose_of
    from calibrate.cli import output
    from calibrate.views.text.brief import brief_capacities, brief_similar

    with reading_second_table("--against", against):
        tested = None if against is None else open_for(against, model)
    opened = open_members(members, purpose_of(model, needs_tests=False), reading, tested)
    with reading_second_table("--own-tests", own_tests):
        own = None if own_tests is None else open_own_tests(own_tests, model, opened.dataset.kind)
    result = assess(
        opened,
        tested,
        model,
        level=level,
        own_tests=own,
        where=o.condition(where),
        modes=modes,
        with_excluded=with_excluded,
    )
    if figure.path:
        from calibrate.views.charts.member_charts import assessment_charts

        figure.write(lambda: assessment_charts(result))
    if target:
        from calibrate.views.reports.assessment_sheet import assessment_sheet

        output.write_file(target, assessment_sheet(result))
    in_words = (
        {} if only else {"capacities": brief_capacities(result.capacities), "similar": brief_similar(result.similar)}
    )
    first = ["capacities", "similar"] if result.capacities.index.nunique() == 1 else ["capacities"]
    output.show(result, form, only, ["capacities", "similar", "scatter"], first, notes=notes, for_reading=in_words)


@app.command()
@reads_files
def hoops(
    file: File,
    target: o.SheetFile = None,
    form: o.OutputFormat = o.Format.TABLE,
    notes: o.Notes = False,
    only: o.OnlyTable = None,
    *,
    reading: ReadOptions,
) -> None:
    """Check the shear of members with OT685 or Super Hoop 785 hoops. Exits 1 unless every member passes."""
    o.check_sheet_path(target, file)
    from calibrate.design.hoops.verdicts import check_hoops

    _show_design(check_hoops(file, reading), target, form, notes, only)


@app.command()
@reads_files
def suzuki(
    file: File,
    target: o.SheetFile = None,
    form: o.OutputFormat = o.Format.TABLE,
    notes: o.Notes = False,
    only: o.OnlyTable = None,
    *,
    reading: ReadOptions,
) -> None:
    """Size main bars and stirrups together by Suzuki's method. Exits 1 unless every member has a design."""
    o.check_sheet_path(target, file)
    from calibrate.design.suzuki.verdicts import design_suzuki

    _show_design(design_suzuki(file, reading), target, form, notes, only)


def _show_design(result: "Design", target: Path | None, form: o.Format, notes: bool, only: str | None) -> None:
    from calibrate.cli import output

    if target:
        from calibrate.views.reports.sheets import sheet_of

        output.write_file(target, sheet_of(result))
    output.show(result, form, only, notes=notes)
    if not result.passed:
        raise typer.Exit(1)


@app.command()
def example(
    command: Annotated[Example, typer.Argument(help="The command that the file is for.")],
    target: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it to this new .csv file.")
    ] = None,
) -> None:
    """Give an example file to start from."""
    text = shipped_path("data", "examples", f"{command.value}.csv").read_text(encoding="utf-8")
    if target is None:
        print(text, end="")
        return
    if target.suffix.lower() != ".csv":
        raise InputError(say("The example is CSV text, so give a name that ends in .csv, not {path}.", path=target))
    if target.exists():
        raise InputError(say("{path} exists and may hold your members. Choose another name.", path=target))
    from calibrate.cli import output

    output.write_file(target, text)
