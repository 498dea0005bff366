"""`design hoops`, `design suzuki` and their example files."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.reading import reads_files
from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions

if TYPE_CHECKING:
    from calibrate.views.reports.sheets import Design

app = typer.Typer(help="Check or size members, one a row.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(metavar="FILE", help="A spreadsheet or CSV file with one member a row.")]
SheetFile = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the calculation sheet to this .html file.")
]


class Example(StrEnum):
    HOOPS = "hoops"
    SUZUKI = "suzuki"


@app.command()
@reads_files
def hoops(
    file: File,
    target: SheetFile = None,
    form: o.OutputFormat = o.Format.TABLE,
    notes: o.Notes = False,
    only: o.OnlyTable = None,
    *,
    reading: ReadOptions,
) -> None:
    """Check the shear of members with OT685 or Super Hoop 785 hoops. Exits 1 unless every member passes."""
    _check_sheet_path(target, file)
    from calibrate.design.hoops.verdicts import check_hoops

    _show_design(check_hoops(file, reading), target, form, notes, only)


@app.command()
@reads_files
def suzuki(
    file: File,
    target: SheetFile = None,
    form: o.OutputFormat = o.Format.TABLE,
    notes: o.Notes = False,
    only: o.OnlyTable = None,
    *,
    reading: ReadOptions,
) -> None:
    """Size main bars and stirrups together by Suzuki's method. Exits 1 unless every member has a design."""
    _check_sheet_path(target, file)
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


def _check_sheet_path(target: Path | None, source: Path) -> None:
    """The sheet must be an HTML file, and must not overwrite the file of members by mistake."""
    if target and (target.suffix.lower() not in (".html", ".htm") or target.resolve() == source.resolve()):
        raise InputError(
            say(
                "The calculation sheet needs an .html file of its own, not {path}. For the tables, use --format.",
                path=target,
            )
        )
