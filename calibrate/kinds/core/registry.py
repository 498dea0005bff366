"""Every kind by name, and the columns and symbols of them all. Nothing lists the kinds by hand."""

import importlib
import pkgutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, TypeVar

from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.column import Column
from calibrate.kinds.core.design_columns import DESIGN, DESIGNED_FAMILY
from calibrate.kinds.core.kind import Kind, Symbol
from calibrate.messages import say

T = TypeVar("T")
KindClass = TypeVar("KindClass", bound=type[Kind])
Function = TypeVar("Function", bound=Callable[..., Any])

_KINDS: dict[str, Kind] = {}
_CACHES: list[Any] = []


def cached_for_kinds(function: Function) -> Function:
    """Cache a function of the known kinds, until another is registered."""
    _CACHES.append(cached := lru_cache(maxsize=4096)(function))
    return cached  # type: ignore[return-value]


def register_kind(kind_class: KindClass) -> KindClass:
    """Make a kind known by its name. Defining it again, as happens in a notebook, replaces it."""
    kind = kind_class()
    others = [other for other in _KINDS.values() if other.name != kind.name]
    existing = {column.name: column for other in others for column in other.all_columns} | {c.name: c for c in DESIGN}
    if clashes := [column.name for column in kind.columns if existing.get(column.name, column) != column]:
        raise ValueError(f"{kind.name} defines {', '.join(clashes)} again. Share the Column, or choose another name.")
    if unknown := {*kind.required, kind.marker} - {"", *(column.name for column in kind.all_columns)}:
        raise ValueError(f"{kind.name} names {', '.join(sorted(unknown))}, but has no such column.")
    _KINDS[kind.name] = kind
    _clear_caches()
    return kind_class


def remove_kind(name: str) -> None:
    del _KINDS[name]
    _clear_caches()


def _clear_caches() -> None:
    for cached in _CACHES:
        cached.cache_clear()


@cache
def _import_kinds() -> None:
    package = importlib.import_module("calibrate.kinds")
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)


@cached_for_kinds
def all_kinds() -> dict[str, Kind]:
    """The kind with no marker first, then the others by name, and the free-form one last."""
    _import_kinds()
    return {
        kind.name: kind
        for kind in sorted(_KINDS.values(), key=lambda kind: (bool(kind.marker), kind.is_free_form, kind.name))
    }


def get_kind(name: str) -> Kind:
    if name not in all_kinds():
        raise InputError(say("There is no kind '{kind}'. {hint}", kind=name, hint=suggestion(name, all_kinds())))
    return all_kinds()[name]


def lacking_kind_error(name: str, kind: str, plugin: str) -> InputError:
    """The error for a table whose kind a plugin added, if that is gone."""
    if not plugin:
        return InputError(
            say("{name} is of the kind {kind}. Load the code that defines that kind.", name=name, kind=kind)
        )
    message = say(
        "{name} is of the kind {kind}, which needs the plugin {plugin}. Install that; the tests are all still there.",
        name=name,
        kind=kind,
        plugin=plugin,
    )
    return InputError(message)


def free_form_kind() -> Kind:
    """The kind that takes any table."""
    return next(kind for kind in all_kinds().values() if kind.is_free_form)


def recognise(columns: Iterable[str]) -> Kind:
    """The kind of a table with these columns, by its marker: a column that only that kind has.

    The free-form kind's marker always wins. Among other markers, the kind with most required columns present does. With
    no marker the table is rectangular, the first of `all_kinds`.
    """
    names, kinds = set(columns), list(all_kinds().values())
    marked = [kind for kind in kinds if kind.marker in names]
    if free_form := next((kind for kind in marked if kind.is_free_form), None):
        return free_form
    best = max(marked, key=lambda kind: len(names & set(kind.required)), default=kinds[0])
    # A complete table of beams may have a column of its own that happens to be another family's marker.
    is_stray = best.family != kinds[0].family and set(kinds[0].required) <= names and not set(best.required) <= names
    return kinds[0] if is_stray else best


def holds_specimens(columns: Collection[str]) -> bool:
    """Whether these are the columns of a table of specimens, and not those of a result."""
    return "specimen" in columns and any(kind.own_columns <= set(columns) for kind in all_kinds().values())


class OfAllKinds(Mapping[str, T]):
    """A mapping that is built from the kinds on first use, and again when another is registered."""

    def __init__(self, build: Callable[[], dict[str, T]]) -> None:
        self._entries = cached_for_kinds(build)

    def __getitem__(self, name: str) -> T:
        return self._entries()[name]

    def __contains__(self, name: object) -> bool:
        return name in self._entries()

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __len__(self) -> int:
        return len(self._entries())


def _columns() -> dict[str, Column]:
    kind_columns = (column for kind in all_kinds().values() if not kind.is_free_form for column in kind.all_columns)
    return {column.name: column for column in (*kind_columns, *DESIGN)}


COLUMNS = OfAllKinds(_columns)
"""Every column that shearcal knows, by its name."""
SYMBOLS: Mapping[str, Symbol] = OfAllKinds(
    lambda: {name: symbol for kind in all_kinds().values() for name, symbol in kind.symbols.items()}
)
DERIVED: Mapping[str, Symbol] = OfAllKinds(
    lambda: {name: symbol for kind in all_kinds().values() for name, symbol in kind.derived.items()}
)


@cached_for_kinds
def known_columns(kind: Kind) -> Mapping[str, Column]:
    """The columns that have a meaning in a table of this kind."""
    relatives = [other for other in all_kinds().values() if kind.family and other.family == kind.family] or [kind]
    design = DESIGN if kind.family == DESIGNED_FAMILY else ()
    return {column.name: column for column in (*(c for other in relatives for c in other.all_columns), *design)}


def defaults() -> dict[str, float | str]:
    """What each column that has a default stands for where it is absent or empty."""
    return {name: column.default for name, column in COLUMNS.items() if column.default is not None}
