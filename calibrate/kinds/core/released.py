"""The names of columns and symbols that earlier releases knew. Any other may be a user's own."""

import tomllib
from functools import cache
from typing import Any

from calibrate.files import shipped_path

FIRST_KINDS = ("rectangular", "circular", "psr")


@cache
def _released_names() -> dict[str, Any]:
    return tomllib.loads(shipped_path("data", "released_names.toml").read_text(encoding="utf-8"))


def released_columns(store_format: int) -> dict[str, list[str]]:
    """The columns that had a meaning in each kind of table, for the first release that wrote this format.

    From format 3 on, every store keeps its own list.
    """
    listed = {kind: names.split() for kind, names in _released_names()["columns"][str(min(store_format, 2))].items()}
    return dict.fromkeys(FIRST_KINDS, listed.pop("beams")) | listed


def is_first_column(name: str) -> bool:
    """Whether every release has known a column, so that no user's formula means anything else by its name."""
    return name in released_columns(1)[FIRST_KINDS[0]]


def released_symbols(kind: str) -> list[str]:
    """The symbols of earlier releases, which win over a header with a unit in a formula, as d does over `d (in)`."""
    return _released_names()["symbols"].get(kind, "").split()
