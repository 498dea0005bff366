"""`calibration`: the fits saved with `fit --save`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli import options as o
from calibrate.cli.fitting import FIT_TABLES
from calibrate.cli.options import Format

app = typer.Typer(help="List, show, repeat, export, import and remove saved calibrations.", no_args_is_help=True)

Saved = Annotated[str, typer.Argument(help="A saved calibration.")]
RecordFile = Annotated[Path, typer.Argument(help="A calibration's .json file.")]


@app.command("list")
def list_(form: o.OutputFormat = Format.TABLE, notes: o.Notes = False, db: o.Db = None) -> None:
    """List the saved calibrations."""
    from calibrate.analysis.calibrations.calibrations import list_calibrations
    from calibrate.cli import output

    listing = list_calibrations()
    output.show_table(listing, form, notes=notes)
    if listing.empty:
        output.tell(["Nothing is saved yet. Save a calibration with `shearcal fit ... --save NAME`."])


@app.command()
def show(
    name: Saved, form: o.OutputFormat = Format.TABLE, notes: o.Notes = False, table: o.OnlyTable = None, db: o.Db = None
) -> None:
    """Show a calibration's constants and statistics, and how it was made."""
    from calibrate.analysis.calibrations.calibrations import describe_calibration
    from calibrate.cli import fit_summary, output

    saved = describe_calibration(name)
    is_own = bool(saved.record.formula or saved.record.probe) or saved.record.started_from != saved.record.model
    output.show(fit_summary.with_start_heading(saved, form, is_own=is_own), form, table, notes=notes)


@app.command()
def repeat(
    name: Saved,
    data: Annotated[str | None, typer.Option(metavar="DATA", help="Where the data is now, if it has moved.")] = None,
    form: o.OutputFormat = Format.TABLE,
    notes: o.Notes = False,
    table: o.OnlyTable = None,
    db: o.Db = None,
) -> None:
    """Run a saved fit again, and say whether it comes out the same."""
    from calibrate.analysis.calibrations.calibrations import repeat_calibration
    from calibrate.cli import fit_summary, output
    from calibrate.models.core.model import OWN_STANDINGS

    fitted = repeat_calibration(name, data)
    fitted = fit_summary.with_start_heading(fitted, form, is_own=fitted.model.standing in OWN_STANDINGS)
    output.show(fitted, form, table, FIT_TABLES, notes=notes)


@app.command()
def export(name: Saved, file: RecordFile, db: o.Db = None) -> None:
    """Write a calibration's whole record as JSON."""
    from calibrate.analysis.calibrations.calibrations import export_calibration
    from calibrate.cli import output

    export_calibration(name, file)
    output.tell([f"Wrote {file}. It holds the main values of its tests, without their names."])


@app.command("import")
def import_(
    file: RecordFile,
    name: Annotated[str | None, typer.Option(help="Save it under this name, and not its own.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace one of that name.")] = False,
    db: o.Db = None,
) -> None:
    """Save a calibration from an exported JSON file."""
    from calibrate.analysis.calibrations.calibrations import import_calibration
    from calibrate.cli import output

    output.tell([f"Saved as {import_calibration(file, name, replace=replace)}."])


@app.command()
def remove(name: Saved, db: o.Db = None) -> None:
    """Remove a saved calibration."""
    from calibrate.analysis.calibrations.calibrations import remove_calibration
    from calibrate.cli import output

    remove_calibration(name)
    output.tell([f"Removed {name}."])
