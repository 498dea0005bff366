"""The words and symbols that head columns, from `data/headers.csv` and from the columns' own names and labels."""

import csv
import re
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from calibrate.files import shipped_path
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import all_kinds, cached_for_kinds
from calibrate.reader.base.cells import plain
from calibrate.reader.base.targets import BY_WORDS_ALONE, TARGETS, has_own_symbols, kind_specific_columns, stem

LETTER_D = "d or D"
SPAN_RATIO = "a/d or a/D"
GROUP = "group:"
OTHER = "group:other"
"""The group of calculated values and the like. Symbols under such a heading do not have their usual meaning."""

_SIZES = {"depth_mm", "effective_depth_mm", "diameter_mm", "bar_diameter_mm", "hoop_diameter_mm"}
_POSSIBLE_TARGETS = {LETTER_D: _SIZES, SPAN_RATIO: {"a_over_d", "a_over_h"}}
_GROUP_MEMBERS = {
    "web": ("web", "hoop", "fyw"),
    "main": ("tension", "long", "fy_", "bar_", "compression"),
    "compression": ("compression",),
    "horizontal": ("horizontal", "fyh"),
    "any": ("",),
}
_SPELLINGS = str.maketrans(
    {"ρ": "rho", "σ": "sigma", "ς": "sigma", "η": "eta", "φ": "phi", "ϕ": "phi", "ø": "phi", "∕": "/"}
    | dict.fromkeys("’‘′`\u0301", "'")
)
_PUNCTUATION = re.compile(r"[\s_\-‐–.,:$\\{}()\[\]【】〔〕*·・⋅×†‡※]")
_WORD = re.compile(r"[\u3000-\u9fff]+|[^\s\u3000-\u9fff,:=()\[\]_]+")


class Sense(NamedTuple):
    """One meaning of a header: the `target` it would be read as, and how far to `trust` that.

    Blank trust is the usual meaning. "weak" and "last" yield to a better header, "unit" holds only with a fitting unit,
    and "doubt" needs the user's word.
    """

    target: str
    trust: str = ""


@lru_cache(maxsize=16384)
def key(text: str) -> str:
    """A header without its letter case, character width, blanks and punctuation. A prime counts: ρ′ is not ρ."""
    return _PUNCTUATION.sub("", plain(text).lower().translate(_SPELLINGS))


@cached_for_kinds
def _senses_by_header() -> dict[str, tuple[Sense, ...]]:
    """Each known header's meanings, by its `key`. Where a meaning comes twice, the trust in headers.csv stands."""
    with shipped_path("data", "headers.csv").open(encoding="utf-8", newline="") as file:
        entries = [(row["header"], Sense(row["column"], row["trust"])) for row in csv.DictReader(file)]
    named = {name: column for name, column in TARGETS.items() if name not in BY_WORDS_ALONE | kind_specific_columns()}
    entries += [(text, Sense(name)) for name, column in named.items() for text in (stem(name), column.label)]
    for kind in filterfalse(has_own_symbols, all_kinds().values()):
        entries += [(text, Sense(name)) for name, texts in kind.headers.items() for text in texts]
    table: dict[str, dict[str, Sense]] = {}
    for header, sense in entries:
        table.setdefault(key(header), {}).setdefault(sense.target, sense)
    return {header: tuple(senses.values()) for header, senses in table.items()}


def targets_in_kind(text: str, kind: Kind) -> tuple[str, ...]:
    """What a header means by the kind's own symbols, the usual meaning first."""
    return _targets_by_header(kind).get(key(text), ())


@cached_for_kinds
def _targets_by_header(kind: Kind) -> dict[str, tuple[str, ...]]:
    columns = [column for column in kind.columns if column.name in kind_specific_columns()]
    entries = [(text, name) for name, texts in kind.headers.items() for text in texts]
    entries += [(text, column.name) for column in columns for text in (column.name, stem(column.name), column.label)]
    table: dict[str, dict[str, None]] = {}
    for text, name in entries:
        table.setdefault(key(text), {})[name] = None
    return {header: tuple(names) for header, names in table.items()}


def group_of(text: str) -> str | None:
    """The group that a heading such as "Stirrups" names."""
    return next(
        (sense.target for sense in _senses_by_header().get(key(text), ()) if sense.target.startswith(GROUP)), None
    )


def mentions_web(text: str) -> bool:
    return any(group_of(word) == f"{GROUP}web" for word in _WORD.findall(plain(text)))


def senses(text: str, depth: int = 2) -> tuple[Sense, ...]:
    """What a header without its unit may mean. If it is not listed, it is cut in two, at most `depth` times over.

    The halves must be a group and a symbol, as in "Stirrups fy", or agree, as in "Effective depth d".
    """
    if meanings := tuple(
        sense for sense in _senses_by_header().get(key(text), ()) if not sense.target.startswith(GROUP)
    ):
        return meanings
    words = _WORD.findall(plain(text))
    if depth and len(words) <= 8:
        for cut in range(1, len(words)):
            left, right = " ".join(words[:cut]), " ".join(words[cut:])
            if (
                meanings := _senses_in_group(left, right, depth)
                or _senses_in_group(right, left, depth)
                or _shared_senses(left, right, depth)
            ):
                return meanings
    return ()


def _senses_in_group(heading: str, text: str, depth: int) -> tuple[Sense, ...]:
    """The meaning of a symbol in a group: fy under "Stirrups" is fyw."""
    group = (group_of(heading) or OTHER).removeprefix(GROUP)
    if group not in _GROUP_MEMBERS:
        return ()
    meanings = senses(text, depth - 1) if group == "any" else senses(f"{group} {text}", 0) or senses(text, depth - 1)
    return tuple(sense for sense in meanings if any(part in sense.target for part in _GROUP_MEMBERS[group]))


def _shared_senses(left: str, right: str, depth: int) -> tuple[Sense, ...]:
    """The meanings on which two halves of a header agree. One is in doubt only if it is so in both halves."""
    first = senses(left, depth - 1)
    # After "Stirrup yield strength", a plain fy is the web's.
    second = (*senses(right, depth - 1), *senses(f"web {right}", 0)) if first else ()
    return tuple(
        Sense(sense.target, "doubt" if sense.trust == other.trust == "doubt" else "")
        for these, those in ((first, second), (second, first))
        for sense in these
        for other in those
        if sense.target == other.target or sense.target in _POSSIBLE_TARGETS.get(other.target, ())
    )
