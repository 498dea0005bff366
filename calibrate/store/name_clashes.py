"""A user's dataset that has the name of a public one. The user's keeps the name, however it is spelled."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from calibrate.errors import InputError
from calibrate.specimens.sources import sources
from calibrate.statements import Statement
from calibrate.store import layout
from calibrate.store.connection import Connection, opened
from calibrate.store.layout import Facts
from calibrate.store.queries.sandbox import plain_name


def are_alike(first: str, second: str) -> bool:
    """Whether a query would take two names for one: it ignores letter case, and accepts _ for -."""
    return plain_name(first).lower() == plain_name(second).lower()


def clashing_dataset(stored: Mapping[str, Facts], public: str) -> str | None:
    """The user's dataset that has the table which a public one would need."""
    holder = layout.holder_of(stored, public)
    return holder if holder and stored[holder]["origin"] == "imported" else None


def clash_warnings(own: str) -> list[Statement]:
    """A warning for each public dataset that the user's dataset named `own` hides, with how to reach it."""
    return [
        Statement("name-of-public-dataset" if own.lower() == public.lower() else "sql-name", name=own, public=public)
        for public in sources()
        if are_alike(own, public)
    ]


def overwritten_warnings(connection: Connection, path: Path) -> dict[str, Statement]:
    """What to do about each of the user's datasets that release 0.2.0 overwrote."""
    warnings = {}
    for name, facts in layout.overwritten(connection).items():
        if facts["origin"] == "imported":
            backup = _backup_with(name, path)
            code = "overwritten-in-backup" if backup else "overwritten"
            warnings[name] = Statement(code, name=name, backup=str(backup), files=", ".join(facts["files"]))
    return warnings


def _backup_with(name: str, path: Path) -> Path | None:
    """The latest backup beside the store that still holds the table of the user's dataset `name`."""
    copies = [file for file in path.parent.iterdir() if file.name.startswith(f"{path.stem}-") and file.is_file()]
    for copy in sorted(copies, key=lambda file: file.stat().st_mtime, reverse=True):
        if copy.suffix == path.suffix:
            with suppress(InputError), opened(copy) as connection:
                if layout.catalogue(connection).get(name, {}).get("origin") == "imported":
                    return copy
    return None
