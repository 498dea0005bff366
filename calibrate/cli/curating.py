"""The commands of `data` that audit a dataset, change it, and undo changes."""

from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.errors import InputError
from calibrate.reader.base.options import ReadOptions

app = typer.Typer()

Name = Annotated[str, typer.Argument(metavar="NAME", help="A stored dataset.")]
Rows = Annotated[list[str], typer.Option("--where", metavar="SQL", help="The rows, as in \"specimen = 'S1'\".")]
Cells = Annotated[
    list[str],
    typer.Option("--set", metavar="COLUMN=VALUE", help="A value, with or without its unit, or empty; repeatable."),
]


@app.command()
@reads_files
def audit(
    data: o.Data,
    model: o.Models = None,
    where: o.Where = None,
    modes: o.Modes = None,
    with_excluded: o.WithExcluded = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    reading: ReadOptions,
) -> None:
    """Name the tests that may be wrong, the most suspect first. Nothing is changed."""
    from calibrate.analysis.audit.audit import audit
    from calibrate.analysis.resolve import open_for
    from calibrate.cli import output

    dataset = open_for(data, model, reading, needs_tests=False)
    result = audit(dataset, model, where=o.condition(where), modes=modes, with_excluded=with_excluded)
    output.show(result, form, notes=notes)


@app.command()
def exclude(
    name: Name,
    where: Rows,
    reason: o.Reason,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    db: o.Db = None,
) -> None:
    """Leave tests out of every statistic. They stay in the table, with the reason."""
    from calibrate.cli import output
    from calibrate.curation.changes import exclude

    output.show(exclude(name, o.condition(where) or "", reason), form, notes=notes)


@app.command()
def include(
    name: Name,
    where: Rows,
    reason: o.Reason = "",
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    db: o.Db = None,
) -> None:
    """Include excluded tests again."""
    from calibrate.cli import output
    from calibrate.curation.changes import include

    output.show(include(name, o.condition(where) or "", reason), form, notes=notes)


@app.command()
def edit(
    name: Name,
    where: Rows,
    cells: Cells,
    reason: o.Reason,
    derive: Annotated[bool, typer.Option("--derive", help="Derive again what the import derived from these.")] = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    db: o.Db = None,
) -> None:
    """Correct cells, with the checks of an import."""
    from calibrate.cli import output
    from calibrate.curation.changes import edit

    output.show(edit(name, o.condition(where) or "", _parse_cells(cells), reason, derive=derive), form, notes=notes)


@app.command()
def add(
    name: Name,
    cells: Cells,
    reason: o.Reason,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    db: o.Db = None,
) -> None:
    """Add one test."""
    from calibrate.cli import output
    from calibrate.curation.changes import add_test

    output.show(add_test(name, _parse_cells(cells), reason), form, notes=notes)


def _parse_cells(cells: list[str]) -> dict[str, str]:
    """The COLUMN=VALUE pairs of --set. A value may be empty, or may be a note that holds an equals sign."""
    values: dict[str, str] = {}
    for column, equals, value in (text.partition("=") for text in cells):
        if not equals:
            raise InputError(f"--set takes COLUMN=VALUE, not '{column}'.")
        if values.setdefault(column.strip(), value) != value:
            raise InputError(f"--set gives {column} two values; keep one.")
    return values


@app.command()
def history(name: Name, form: o.OutputFormat = Format.TABLE, notes: o.Notes = False, db: o.Db = None) -> None:
    """List every change to a dataset: when, what it was before, and why."""
    from calibrate.cli import output
    from calibrate.curation.versions import history

    output.show(history(name), form, notes=notes)


@app.command()
def undo(name: Name, db: o.Db = None) -> None:
    """Reverse a dataset's last change, a --replace or a removal included."""
    from calibrate.cli import output
    from calibrate.curation.versions import undo

    output.tell(undo(name).findings)


@app.command()
def purge(name: Name, db: o.Db = None) -> None:
    """Permanently delete a removed dataset, or a dataset's earlier versions."""
    from calibrate.cli import output
    from calibrate.curation.versions import purge

    result = purge(name)
    output.tell(result.findings)
    output.warn(result.warnings)


@app.command()
@reads_files
def diff(
    name: Name,
    file: Annotated[str, typer.Argument(metavar="FILE", help="A file, or another dataset's name.")],
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show what would change if a file replaced a dataset."""
    from calibrate.analysis.selection import open_data
    from calibrate.cli import output
    from calibrate.curation.versions import diff

    output.show(diff(name, open_data(file, reading)), form, usual=["differences"], notes=notes)


@app.command()
def merge(
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Of a repeated test, the first one's is kept.")],
    name: Annotated[str, typer.Option(metavar="NEW", help="The new dataset's name.")],
    keep_repeats: Annotated[bool, typer.Option("--keep-repeats", help="Keep rows that seem to be one test.")] = False,
    drop_probable: Annotated[
        bool, typer.Option("--drop-probable", help="Also leave out rows that are probably the same test.")
    ] = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    db: o.Db = None,
) -> None:
    """Store several datasets as one, with each row's origin and each test once."""
    from calibrate.cli import output
    from calibrate.curation.versions import merge

    result = merge(names, name, keep_repeats=keep_repeats, drop_probable=drop_probable)
    probable_goes_to_stderr = form is not Format.TABLE or result.probable.empty
    output.show(result, form, usual=["repeats"] if probable_goes_to_stderr else None, notes=notes)
    if probable_goes_to_stderr and len(result.probable):
        output.tell_table(result.probable)
