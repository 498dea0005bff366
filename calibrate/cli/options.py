"""Arguments and options that several commands share."""

import inspect
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from calibrate.errors import InputError


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"
    LATEX = "latex"


def _use_store(path: Path | None) -> Path | None:
    """--db acts through the environment, so that it reaches every later use of the store, the dashboard's too."""
    if path:
        os.environ["SHEARCAL_DB"] = str(path)
    return path


def _only_with_json(context: typer.Context, notes: bool) -> bool:
    """The callback of --notes. --format is an eager option, so it has been parsed whatever the order of the two."""
    if notes and context.params.get("form") != Format.JSON:
        raise InputError("--notes goes with --format json. The other formats print findings and warnings anyway.")
    return notes


_FILES_PANEL = "Reading a file"
_OUTPUT_PANEL = "Output"

Data = Annotated[str, typer.Argument(metavar="DATA", help="A dataset's name, or the path of a file.")]
DataOption = Annotated[str, typer.Option("--data", metavar="DATA", help="A dataset's name, or the path of a file.")]
Db = Annotated[
    Path | None, typer.Option("--db", callback=_use_store, help="The store. Default: SHEARCAL_DB, or your data folder.")
]
Models = Annotated[
    list[str] | None,
    typer.Option("--model", "-m", metavar="MODEL", help="A model, a saved calibration or a .toml formula; repeatable."),
]
# This is a list so that `condition` can refuse a second --where, which would otherwise silently replace the first.
Where = Annotated[list[str] | None, typer.Option(metavar="SQL", help='Keep the rows that match, as in "fc_mpa < 60".')]
Modes = Annotated[
    list[str] | None,
    typer.Option("--modes", metavar="MODE", help="Failure modes to use: shear, flexure-shear, flexure, unknown, all."),
]
WithExcluded = Annotated[bool, typer.Option("--with-excluded", help="Include the excluded tests.")]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why. It is kept in the dataset's history.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a constant.")]
Seed = Annotated[int, typer.Option(min=0, help="Seed of the random draws.")]

Model = Annotated[str, typer.Argument(metavar="MODEL", help="A model, a saved calibration or a .toml formula.")]
Free = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A constant to fit, or all; repeatable.")]
SheetFile = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the calculation sheet to this .html file.")
]

OutputFormat = Annotated[
    Format, typer.Option("--format", is_eager=True, help="How to print the result.", rich_help_panel=_OUTPUT_PANEL)
]
Notes = Annotated[
    bool,
    typer.Option(
        "--notes",
        callback=_only_with_json,
        help="With --format json: give an object with the result, findings, warnings and notes.",
        rich_help_panel=_OUTPUT_PANEL,
    ),
]
Wide = Annotated[bool, typer.Option("--wide", help="On the terminal, show everything that is left out for brevity.")]
WIDE_HINT = "--wide shows more."
OnlyTable = Annotated[
    str | None, typer.Option("--table", metavar="NAME", help="Print this table alone.", rich_help_panel=_OUTPUT_PANEL)
]
Figure = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Draw the charts to an .svg, .pdf or .png file.", rich_help_panel=_OUTPUT_PANEL),
]
FigureWidth = Annotated[
    int | None,
    typer.Option(
        metavar="90|180", help="The figure's width in mm: one journal column or two.", rich_help_panel=_OUTPUT_PANEL
    ),
]
FigureTitle = Annotated[
    bool | None, typer.Option("--figure-title", help="Print titles in the figure.", rich_help_panel=_OUTPUT_PANEL)
]
Scale = Annotated[
    str | None, typer.Option(metavar="linear|log", help="The scale of that axis.", rich_help_panel=_OUTPUT_PANEL)
]
Limits = Annotated[
    str | None, typer.Option(metavar="LOW:HIGH", help="The ends of that axis.", rich_help_panel=_OUTPUT_PANEL)
]
SeparateAxes = Annotated[
    bool | None,
    typer.Option("--separate-axes", help="Give each panel limits of its own.", rich_help_panel=_OUTPUT_PANEL),
]
MarkBy = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN", help="Shape the figure's points by this, such as series.", rich_help_panel=_OUTPUT_PANEL
    ),
]
Equation = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the equation as LaTeX to this file.", rich_help_panel=_OUTPUT_PANEL),
]

Pages = Annotated[
    str | None,
    typer.Option(
        metavar="3-5", help="The pages of a PDF; 3:2 is the second table on page 3.", rich_help_panel=_FILES_PANEL
    ),
]
Join = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Add the columns of a second table, by specimen.", rich_help_panel=_FILES_PANEL),
]
JoinPages = Annotated[
    str | None,
    typer.Option(
        metavar="6", help="The pages of that table; without --join, in the same PDF.", rich_help_panel=_FILES_PANEL
    ),
]
Cell = Annotated[
    list[str] | None,
    typer.Option(metavar="SPECIMEN:HEADER=VALUE", help="Correct a cell as it is read.", rich_help_panel=_FILES_PANEL),
]
Sheet = Annotated[str | None, typer.Option(help="The sheet that holds the data.", rich_help_panel=_FILES_PANEL)]
Map = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="HEADER=COLUMN", help="Say what a column holds.", rich_help_panel=_FILES_PANEL),
]
Unit = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="HEADER=UNIT", help="Say what unit a column is in.", rich_help_panel=_FILES_PANEL),
]
Encoding = Annotated[str | None, typer.Option(help="The text encoding, such as cp932.", rich_help_panel=_FILES_PANEL)]
Decimal = Annotated[
    str | None, typer.Option(metavar="MARK", help="The decimal mark: . or ,", rich_help_panel=_FILES_PANEL)
]


Fill = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE",
        help="Assume a value that the table lacks; none goes on without the column.",
        rich_help_panel=_FILES_PANEL,
    ),
]
Kind = Annotated[
    str | None, typer.Option(help="The kind of member; custom takes any table.", rich_help_panel=_FILES_PANEL)
]
Test = Annotated[
    str | None, typer.Option(metavar="HEADER", help="The column of the test's result.", rich_help_panel=_FILES_PANEL)
]
Recode = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADER:OLD=NEW", help="Translate a code for a failure mode or a shape.", rich_help_panel=_FILES_PANEL
    ),
]
Accept = Annotated[
    bool | None,
    typer.Option("--accept", help="Take the likeliest answer to every doubt.", rich_help_panel=_FILES_PANEL),
]
SkipFaulty = Annotated[
    bool | None,
    typer.Option("--skip-faulty", help="Leave out the rows that have faults.", rich_help_panel=_FILES_PANEL),
]
Profile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Take answers and headers from this file.", rich_help_panel=_FILES_PANEL),
]
SaveProfile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Keep these answers in a .toml file.", rich_help_panel=_FILES_PANEL)
]


def replace_argument(command: Callable[..., Any], wrapper: Any, name: str, options: Mapping[str, Any]) -> None:
    """Make typer see a command's wrapper as that command, with several options in place of one argument."""
    kept = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != name]
    added = [
        inspect.Parameter(option, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for option, annotation in options.items()
    ]
    wrapper.__signature__ = inspect.Signature([*kept, *added])
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in (*kept, *added)}


def condition(where: list[str] | None) -> str | None:
    """The one SQL condition of --where, or None. A second is refused, since it would silently replace the first."""
    if where and len(where) > 1:
        raise InputError("Give --where once, and join its conditions with AND.")
    return where[0] if where else None


def names(values: list[str] | None) -> list[str]:
    """The names of a repeated option, each of which may be several with commas between."""
    return [name.strip() for several in values or () for name in several.split(",")]


def check_sheet_path(target: Path | None, source: Path) -> None:
    """The sheet must be an HTML file, and must not overwrite the file of members by mistake."""
    if target and (target.suffix.lower() not in (".html", ".htm") or target.resolve() == source.resolve()):
        raise InputError(
            f"The calculation sheet needs an .html file of its own, not {target}. For the tables, use --format."
        )


def pairs(values: list[str] | None, option: str) -> dict[str, str]:
    """The NAME=VALUE pairs of a repeated option. The last equals sign splits, since a header may contain one."""
    by_name: dict[str, str] = {}
    for text in values or []:
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not (name and equals and value):
            raise InputError(f"{option} takes NAME=VALUE, not '{text}'.")
        if by_name.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} two values; keep one.")
    return by_name


def number(text: str, option: str) -> float:
    try:
        return float(text)
    except ValueError:
        with suppress(ValueError, ArithmeticError):
            return float(Fraction(text))
        raise InputError(f"{option} takes a number, not '{text}'.") from None


def numbers(values: list[str] | None, option: str = "--set") -> dict[str, float]:
    return {name: number(text, f"{option} {name}") for name, text in pairs(values, option).items()}
