"""The `shearcal` command."""

import atexit
import codecs
import copy
import gc
import os
import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli import (
    calibration,
    checking,
    data,
    design,
    exploring,
    fitting,
    reliability,
    study,
    viewing,
)
from calibrate.cli.options import Db
from calibrate.errors import InputError
from calibrate.front_end import as_flag, using_front_end
from calibrate.plugin_loading import failures, load_plugins
from calibrate.version import __version__

app = typer.Typer(
    name="shearcal",
    help="Validate and recalibrate shear formulas for reinforced concrete against real tests.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_TOP_LEVEL = (viewing.app, checking.app, fitting.app, exploring.app, reliability.app)
for group in _TOP_LEVEL:
    app.add_typer(group)
app.command()(design.assess)
app.command()(study.reproduce)
app.add_typer(study.app, name="study")
app.add_typer(design.app, name="design")
data.app.command()(exploring.describe)
app.add_typer(data.app, name="data")
app.add_typer(calibration.app, name="calibration")

# What a console in a legacy code page gets in place of a character that it lacks.
_ASCII_SUBSTITUTES = {"–": "-", "−": "-", "≤": "<=", "≥": ">=", "²": "2", "³": "3", "·": "*", "√": "sqrt", "∞": "inf"}
_ASCII_SUBSTITUTES |= {"′": "'", "“": '"', "”": '"', "…": "...", "×": "x", "°": "deg", "─": "-"}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"shearcal {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    db: Db = None,
    plugin: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.py", help="Run a Python file of your own that defines models with @calibrate.formula."
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    load_plugins()
    for path in plugin or ():
        try:
            runpy.run_path(str(path))
        except Exception as error:
            raise InputError(f"The plugin {path} failed: {type(error).__name__}: {error}") from error


def _substitute_character(error: UnicodeError) -> tuple[str, int]:
    """A codec error handler for a character that the console lacks. Returns ASCII for it, and where to go on."""
    import unicodedata

    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower() if name.startswith("GREEK") else None
    return _ASCII_SUBSTITUTES.get(character) or greek or ascii(character)[1:-1], error.start + 1


def _app_for(arguments: list[str]) -> typer.Typer:
    """The app with only the group of the command that is named first, since typer builds every command that it has."""
    for group in (app, *_TOP_LEVEL):
        for command in group.registered_commands:
            if arguments[:1] == [command.name or getattr(command.callback, "__name__", "").replace("_", "-")]:
                narrowed = copy.copy(app)
                narrowed.registered_groups = [info for info in app.registered_groups if info.typer_instance is group]
                return narrowed
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit 0; 1 if a design check fails or a study's number has moved; or 2 with a message for bad input."""
    gc.set_threshold(500_000)  # importing pandas makes many objects and no garbage
    atexit.register(gc.freeze)  # this skips the garbage collection at exit
    codecs.register_error("shearcal", _substitute_character)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="shearcal")
    store, typed = os.environ.get("SHEARCAL_DB", ""), sys.argv[1:] if arguments is None else arguments
    try:
        # On Windows typer would otherwise expand ~, % and * in every argument, a reason or a filter too.
        with using_front_end(as_flag):
            _app_for(typed)(arguments, prog_name="shearcal", windows_expand_args=False)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        if inspection := getattr(error, "inspection", None):
            from calibrate.cli.answers import show_command

            show_command(inspection, typed)
        sys.exit(2)
    finally:
        for failure in failures():
            print(f"Warning: {failure}", file=sys.stderr)
        os.environ["SHEARCAL_DB"] = store  # --db must not outlast this call
