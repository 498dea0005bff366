"""What another package uses to add models, kinds of member and datasets. These names are part of the supported API.

The package names a module, or a function without arguments, in the entry-point group `shearcal.plugins`.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from calibrate.errors import InputError
from calibrate.kinds.core import registry as kinds
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column
from calibrate.kinds.core.kind import Derivation, Kind, Symbol
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core import registry as models
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.plugin_loading import current_plugin, note_registered
from calibrate.specimens.sources import Source, sources
from calibrate.store.store import check_name

__all__ = [
    "Capacity",
    "CheckedTable",
    "Column",
    "Constant",
    "Derivation",
    "Kind",
    "Range",
    "Specimens",
    "Symbol",
    "column",
    "register_dataset",
    "register_kind",
    "register_model",
]

_KindClass = TypeVar("_KindClass", bound=type[Kind])
_Formula = TypeVar("_Formula", bound=Callable[..., Capacity])


def column(name: str) -> Column:
    """One of shearcal's own columns, such as "fc_mpa", for a new kind to share."""
    if name not in kinds.COLUMNS:
        raise InputError(say("There is no column '{column}'. {hint}", column=name, hint=""))
    return kinds.COLUMNS[name]


def register_kind(kind: _KindClass) -> _KindClass:
    """Decorate a subclass of `Kind` to add a kind of member. It needs `name`, `marker`, `columns` and `required`."""
    if kind.name in kinds.all_kinds():
        raise _taken(kind.name)
    if not kind.marker or kind.marker in kinds.COLUMNS:
        raise InputError(say("The marker of the kind {name} must be a column that only it has.", name=kind.name))
    kind.plugin = current_plugin()
    kinds.register_kind(kind)
    note_registered(functools.partial(kinds.remove_kind, kind.name))
    return kind


def register_model(
    name: str,
    *,
    title: str,
    needs: Mapping[str, Sequence[str]],
    equation: Sequence[str],
    citation: str = "",
    ranges: Sequence[Range] = (),
    notes: Sequence[str] = (),
) -> Callable[[_Formula], _Formula]:
    """Decorate a function of `Specimens` to add a model. Its keyword-only arguments are its constants.

    Args:
        name: The model's name, such as "corbel-friction".
        title: Its name in a paper.
        needs: For each kind of member that it is for, the columns that it cannot do without.
        equation: Its lines, of which the last gives V. Symbols, terms and constants stand in braces.
        citation: Its source.
        ranges: The range that its source states. A member outside it is flagged.
        notes: Anything else that its users should know.

    Returns:
        The decorator. The function returns a `Capacity` in N, from columns in mm, MPa and kN.
    """

    def decorate(function: _Formula) -> _Formula:
        plugin = current_plugin() or function.__module__.partition(".")[0]
        check_name(name)
        for kind in needs:
            kinds.get_kind(kind)

        @functools.wraps(function)
        def guarded(s: Specimens, **constants: Any) -> Capacity:
            """A formula that fails gives no value and says why, so that the other models go on."""
            try:
                return function(s, **constants)
            except Exception as error:  # the plugin's own code
                reason = say(
                    "the plugin {plugin} failed ({error})", plugin=plugin, error=repr(error)[:200].replace("; ", ", ")
                )
                return Capacity({"total": np.full(s.count, np.nan)}, no_value={reason: np.ones(s.count, bool)})

        if models.built_in(name):
            raise _taken(name)
        facts = {"title": title, "citation": citation, "standing": "unconfirmed", "family": plugin}
        lists = {"equation": tuple(equation), "ranges": tuple(ranges), "notes": tuple(notes)}
        models.register(name, needs={kind: tuple(names) for kind, names in needs.items()}, **facts, **lists)(guarded)  # type: ignore[arg-type]
        note_registered(functools.partial(models.remove, name))
        return function

    return decorate


def register_dataset(
    name: str, path: str | Path, *, kind: str, title: str, credit: str, licence: str = "", holds_tests: bool = True
) -> None:
    """Add a dataset. It enters each store as shearcal's own do, and is refreshed when its file changes.

    Args:
        name: The dataset's name: letters, digits, - and _.
        path: A CSV file in the stored names and units, as `data export` writes it.
        kind: Its kind of member.
        title: What it holds.
        credit: Whom to cite for these tests.
        licence: The terms of its use, best as an SPDX name such as "CC-BY-4.0".
        holds_tests: False for members with no test result, which the leaderboard then passes over.
    """
    check_name(name)
    kinds.get_kind(kind)
    if name.lower() in map(str.lower, sources()):
        raise _taken(name)
    file = str(Path(path).resolve(strict=True))
    facts: dict[str, Any] = {"bundled": file, "licence_name": licence, "plugin": current_plugin() or name}
    sources()[name] = Source(name, kind, title, credit, is_addition=True, holds_tests=holds_tests, **facts)
    note_registered(functools.partial(sources().pop, name))


def _taken(name: str) -> InputError:
    return InputError(say("The name '{name}' is shearcal's own, or another plugin's.", name=name))
