"""Giving a command the options that say how to read a file, without writing them out on each one."""

import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from calibrate.cli import options as o
from calibrate.errors import InputError
from calibrate.front_end import shell_word
from calibrate.reader.base.accepting import noting_answers, with_taken_answers
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.progress import showing_progress

_LONG_PDF = 20  # pages
_OPTIONS = {
    **{"sheet": o.Sheet, "mapping": o.Map, "unit": o.Unit, "encoding": o.Encoding, "decimal": o.Decimal},
    **{"fill": o.Fill, "kind": o.Kind, "test": o.Test, "skip_faulty": o.SkipFaulty},
    **{"recode": o.Recode, "accept": o.Accept},
    **{"pages": o.Pages, "join": o.Join, "join_pages": o.JoinPages, "cell": o.Cell},
    **{"profile": o.Profile, "save_profile": o.SaveProfile, "db": o.Db},
}


def reads_files(command: Callable[..., ReadOptions | None]) -> Callable[..., None]:
    """Replace a command's `reading: ReadOptions` argument by --sheet, --map and the rest, and add --db.

    A command that adds to the options returns them, so that --save-profile keeps them all.
    """

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _OPTIONS}
        target, reading = given["save_profile"], _read_options(given)
        _check_profile_target(target, given["profile"])
        with noting_answers(), _showing_pages_read():
            reading = with_taken_answers(command(**arguments, reading=reading) or reading)
        if target:
            from calibrate.cli import output
            from calibrate.reader.base.profile import profile_text

            output.write_file(target, profile_text(reading))

    o.replace_argument(command, with_options, "reading", _OPTIONS)
    return with_options


@contextmanager
def reading_second_table(flag: str, path: str | None) -> Iterator[None]:
    """Name a command's second table in its errors. The file options, and so their advice, are for the first alone."""
    try:
        yield
    except InputError as error:
        if not (getattr(error, "inspection", None) or hasattr(error, "faults")):
            raise
        raise InputError(
            f"In the table of {flag}: {error}\nThe file options of this command are for its first table. Mend this "
            f"one, or give them to `shearcal data import {shell_word(str(path))}` and use the dataset's name here."
        ) from None


@contextmanager
def _showing_pages_read() -> Iterator[None]:
    """Show progress through a long PDF: on one line of a terminal, or else every 50 pages."""

    def report(done: int, total: int) -> None:
        if total >= _LONG_PDF and sys.stderr.isatty():
            print(f"\rRead {done} of {total} pages", end="\n" if done == total else "", file=sys.stderr, flush=True)
        elif total >= _LONG_PDF and (done % 50 == 0 or done == total):
            print(f"Read {done} of {total} pages", file=sys.stderr, flush=True)

    with showing_progress(report):
        yield


def _read_options(given: dict[str, Any]) -> ReadOptions:
    """The file options of a command as one object. Those that were typed override those in the --profile file."""
    typed = ReadOptions(
        **{
            name: given[name]
            for name in ("sheet", "encoding", "decimal", "kind", "test", "pages", "join", "join_pages")
        },
        cells=o.pairs(given["cell"], "--cell"),
        mapping=o.pairs(given["mapping"], "--map"),
        units=o.pairs(given["unit"], "--unit"),
        fill=o.pairs(given["fill"], "--fill"),
        recode=o.pairs(given["recode"], "--recode"),
        skip_faulty=bool(given["skip_faulty"]),
        accept=bool(given["accept"]),
    )
    if not given["profile"]:
        return typed
    from calibrate.reader.base.profile import read_profile

    return read_profile(given["profile"]) | typed


def _check_profile_target(target: Path | None, source: Path | None) -> None:
    """Refuse to write the profile over the table, a formula, or a profile whose answers this run does not include."""
    if target and target.suffix.lower() != ".toml":
        raise InputError(f"A profile is a TOML file, so give a name that ends in .toml, not {target}.")
    if target and target.exists() and not (source and source.exists() and target.samefile(source)):
        raise InputError(f"{target} exists. Choose another name, or also give it as --profile to add to it.")
