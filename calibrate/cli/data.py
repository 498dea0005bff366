"""`data`: the datasets in the store, and files going in and out of it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibrate.cli import curating
from calibrate.cli import options as o
from calibrate.cli.options import Format
from calibrate.cli.reading import reads_files
from calibrate.errors import InputError
from calibrate.reader.base.options import ReadOptions

if TYPE_CHECKING:
    from calibrate.curation.datasets import FileCheck

app = typer.Typer(help="List, import, audit, correct, export and query datasets.", no_args_is_help=True)
app.add_typer(curating.app)


Stored = Annotated[str, typer.Argument(help="A stored dataset.")]
TableFile = Annotated[Path, typer.Argument(help="A spreadsheet, a text file, a PDF or a data package.")]
ForModels = Annotated[
    list[str] | None,
    typer.Option("--model", "-m", metavar="MODEL", help="Ask only for the columns that this model uses; repeatable."),
]
Printed = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER=MODEL", help="Check a column of the paper's calculated strengths; repeatable."),
]
_CREDIT, _TITLE = "Whom to cite for these tests.", "What the dataset holds, in a line."
_LICENCE = "The terms of their use, such as CC-BY-4.0."


@app.command("list")
def list_(form: o.OutputFormat = Format.TABLE, notes: o.Notes = False, db: o.Db = None) -> None:
    """List the datasets, with their credit."""
    from calibrate.cli import output
    from calibrate.kinds.core.registry import all_kinds, lacking_kind_error
    from calibrate.store.store import Store

    store = Store()
    listing = store.datasets()
    if form is Format.TABLE:
        shown = listing.drop(columns=["credit", "corrections", *([] if listing["plugin"].any() else ["plugin"])])
        output.show_tables({"datasets": shown}, form)
        output.paragraphs(["", *(f"{row.name}: {row.credit}" for row in listing.itertuples() if row.credit)])
    else:
        output.show_table(listing, form, notes=notes)
    output.tell([f"The store is {store.path}."])
    gone = listing[~listing["kind"].isin(all_kinds())].itertuples()
    output.warn(str(lacking_kind_error(row.name, row.kind, row.plugin)) for row in gone)
    output.warn([*store.losses(), *(hidden := store.hidden()).values()])
    if set(listing.loc[listing["rows"].isna(), "name"]) - set(hidden):
        output.tell(["`shearcal data fetch` downloads the rest."])


@app.command()
def fetch(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="Default: all.")] = None,
    folder: Annotated[Path | None, typer.Option("--from", metavar="DIR", help="Take the files from a folder.")] = None,
    db: o.Db = None,
) -> None:
    """Download the public databases, check them and store them."""
    from calibrate.cli import output
    from calibrate.store.fetch import fetch
    from calibrate.store.store import Store

    store = Store()
    with output.progress_bar("Getting the files") as progress:
        fetched = fetch(store, names or (), folder=folder, progress=progress)
    listing = store.datasets().set_index("name")
    output.tell(fetched.notes)
    output.tell(
        f"Stored {name}, {listing.at[name, 'rows']} rows. {listing.at[name, 'credit']}" for name in fetched.stored
    )
    output.warn(store.losses())
    fetched.raise_problems()


@app.command()
@reads_files
def check(
    file: TableFile,
    model: ForModels = None,
    printed: Printed = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    wide: Annotated[bool, typer.Option("--wide", help="Show every column, and every answer to each doubt.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show how each column of a file is read, and everything that is wrong with it. Nothing is stored."""
    import pandas as pd

    from calibrate.analysis.resolve import purpose_of
    from calibrate.analysis.result import Result
    from calibrate.cli import answers, output
    from calibrate.curation.datasets import file_check
    from calibrate.curation.printed import with_printed_kept
    from calibrate.specimens.reading import inspect_file
    from calibrate.statements import Statement

    by_header = o.pairs(printed, "--printed")
    reading = with_printed_kept(reading, by_header)
    try:
        inspection = inspect_file(file, reading, purpose=purpose_of(model, needs_tests=False))
    except InputError as error:
        if form is not Format.TABLE and (tables := getattr(error, "tables", ())):
            output.show_table(pd.DataFrame(table.facts for table in tables), form, notes=notes)
        raise
    if inspection.reading:
        _show_reading(file_check(inspection.reading, str(file), by_header), form, notes)
        output.tell(str(doubt) for doubt in inspection.doubts if doubt.is_hint or doubt.blocks)
    else:
        open_questions = Result(
            warnings=tuple(
                Statement("question", text=str(question))
                for question in (inspection.error, *inspection.doubts)
                if question
            )
        )
        if form is Format.TABLE and inspection.outcome and not wide:
            answers.show_columns(inspection.outcome.columns)
        else:
            output.show_tables({"columns": inspection.columns}, form, notes=open_questions if notes else None)
        message = inspection.whole_message if wide else inspection.message
        output.tell([f"Error: {message}", *inspection.outlook], style="")
        output.tell(["--wide shows the other answers."] if message != inspection.whole_message else [])
    answers.show_next_command(file, model or [], reading, inspection)
    if not inspection.reading:
        raise typer.Exit(2)


def _show_reading(result: "FileCheck", form: Format, notes: bool) -> None:
    from calibrate.cli import output

    printed = {} if result.printed is None else {"printed": result.printed}
    output.show_tables({"columns": result.columns, **printed}, form, notes=result if notes else None)
    output.tell(result.notes)
    output.warn(result.warnings)
    output.tell(result.findings)


@app.command("import")
@reads_files
def import_(
    file: TableFile,
    name: Annotated[str, typer.Option(help="The dataset's name: letters, digits, - and _.")],
    append: Annotated[bool, typer.Option("--append", help="Add the rows to a dataset of yours.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a dataset of yours.")] = False,
    keep_changes: Annotated[
        bool, typer.Option("--keep-changes", help="With --replace, keep your corrections, added tests and exclusions.")
    ] = False,
    credit: Annotated[str, typer.Option(help=_CREDIT)] = "",
    licence: Annotated[str, typer.Option(help=_LICENCE)] = "",
    title: Annotated[str, typer.Option(help=_TITLE)] = "",
    reason: o.Reason = "",
    model: ForModels = None,
    printed: Printed = None,
    ask: Annotated[bool, typer.Option("--ask", help="Ask the open questions, one by one.")] = False,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    *,
    reading: ReadOptions,
) -> ReadOptions:
    """Store a file as a dataset, all or nothing."""
    from calibrate.analysis.resolve import purpose_of
    from calibrate.cli import answers
    from calibrate.curation.datasets import import_file
    from calibrate.store.store import check_name

    check_name(name)
    purpose = purpose_of(model, needs_tests=False)
    reading = answers.ask(file, reading, purpose) if ask else reading
    stored = import_file(
        file,
        reading,
        purpose,
        name,
        append=append,
        replace=replace,
        keep_changes=keep_changes,
        printed=o.pairs(printed, "--printed"),
        credit=credit,
        licence=licence,
        title=title,
        reason=reason,
    )
    _show_reading(stored, form, notes)
    return reading


@app.command()
def label(
    name: Stored,
    credit: Annotated[str | None, typer.Option(help=_CREDIT)] = None,
    licence: Annotated[str | None, typer.Option(help=_LICENCE)] = None,
    title: Annotated[str | None, typer.Option(help=_TITLE)] = None,
    db: o.Db = None,
) -> None:
    """Show or set the credit, licence and title of a dataset of yours."""
    from calibrate.cli import output
    from calibrate.curation.datasets import label_dataset

    output.paragraphs(label_dataset(name, credit=credit, licence=licence, title=title).findings)


@app.command()
def export(
    name: Stored,
    file: Annotated[Path, typer.Argument(help="The file to write. Its ending sets the format.")],
    where: o.Where = None,
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite the file if it exists.")] = False,
    db: o.Db = None,
) -> None:
    """Write a dataset to a .csv, .xlsx or .parquet file, or to a .zip that keeps its credit and history."""
    from calibrate.cli import output
    from calibrate.curation.datasets import export_dataset
    from calibrate.views.reports.package import package_bytes

    result = export_dataset(name, file, where=o.condition(where), replace=replace, pack=package_bytes)
    output.warn(result.warnings)
    output.tell([f"Wrote {file}.", *result.notes])


@app.command()
def query(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="One SELECT. Write psr-slabs as psr_slabs.")],
    seconds: Annotated[int, typer.Option(min=1, metavar="N", help="Stop the query after this long.")] = 60,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    db: o.Db = None,
) -> None:
    """Run a SELECT on the datasets. It can neither change the store nor reach files."""
    from calibrate.cli import output
    from calibrate.store.store import Store

    output.show_table(Store().query(sql, seconds), form, raw=True, notes=notes)


@app.command()
def remove(name: Stored, reason: o.Reason = "", db: o.Db = None) -> None:
    """Remove an imported or downloaded dataset. It can be undone until it is purged."""
    from calibrate.cli import output
    from calibrate.store.store import Store

    store = Store()
    store.remove(name, reason)
    undo = f" `shearcal data undo {name}` brings it back, and `data purge` deletes it permanently."
    output.tell([f"Removed {name}." + (undo if name in store.removed() else "")])


@app.command()
def template(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="A kind of member, as `data list` shows them.")],
    file: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .xlsx file. Default: print CSV.")
    ] = None,
) -> None:
    """Give an empty table with the columns of one kind of specimen."""
    from calibrate.cli import output
    from calibrate.specimens.export import template, to_bytes

    if file:
        output.write_file(file, to_bytes(template(kind), file.suffix))
    else:
        output.show_tables({"template": template(kind)}, Format.CSV)


@app.command()
def backup(
    file: Annotated[Path | None, typer.Argument(help="Default: beside the store, with the time in its name.")] = None,
    db: o.Db = None,
) -> None:
    """Copy the whole store. The copy is itself a store: open it with --db, or put it back in place."""
    from calibrate.cli import output
    from calibrate.curation.datasets import back_up

    output.tell([f"Wrote {back_up(file)}."])
