"""How strongly the words and symbols of an unknown header point to a quantity, by `data/header_words.toml`.

An idea is a group of synonyms in several languages: "stirrup", "hoop" and "Bügel" are all the idea `web`. The ideas
`calc` and `other` mark a calculated value and a quantity that is no input. A target is what a column can be read as.
"""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import Any

from calibrate.files import shipped_path
from calibrate.kinds.core.registry import cached_for_kinds
from calibrate.reader.base.cells import plain
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.vocabulary import key

CLEAR = 0.85
"""The least evidence at which a header's words alone can settle a column."""
_IDEOGRAPHS = "\u3040-\u9fff\uac00-\ud7af"
_PIECE = re.compile(rf"[{_IDEOGRAPHS}]+|[^\s{_IDEOGRAPHS}()\[\]{{}}:;=]+")
_WITHIN_PIECE = re.compile(r"[_.,#\-]+|(?<=[a-z]{2})(?=[A-Z][a-z])")
_TEST_OVER = re.compile(r"(?i)(test|exp|meas|试验|試驗|実験|실험).*/.+|(test|exp)\w*[ _-](over|to)[ _-]")
_OVER_SECTION = re.compile(r"(?i)/\s*\(?bw?[ ·*×]?(d|h0?|j)\)?$")
_STRENGTH_OVER = r"(?i)(?:[vqτ]|tau|shear|normali[sz]ed)[^/]*/.*"
_NORMALISED = {
    "over_root_fc": re.compile(_STRENGTH_OVER + r"(√|sqrt|(?<!\d)0?\.5|1[/⁄]2)"),
    "over_fc": re.compile(_STRENGTH_OVER + r"(?<![v_,])(f['’′_]?c|σB)"),
}
_NO_INPUT = re.compile(r"/|\S ?[*×·] ?\S|^[VPQ]_?cr$|^M_?[a-z]{0,4}$")
"""A quotient, a product, a cracking load or a moment."""
_MAX_HEADER_LENGTH = 200
# The evidence is multiplied by these factors for each idea, word or symbol that the quantity does not explain.
_IDEA_PENALTY, _WORD_PENALTY, _SYMBOL_PENALTY = 0.3, 0.7, 0.95
_SUBSCRIPT_PENALTY, _HINT = 0.7, 0.28


@dataclass(frozen=True)
class QuantityWords:
    """What is known of one quantity. The file's comments describe each key."""

    means: Mapping[str, float] = field(default_factory=dict)
    also: str = ""
    symbols: Mapping[str, float] = field(default_factory=dict)
    together: Mapping[str, str] = field(default_factory=dict)
    company: tuple[str, ...] = ()
    typical: tuple[float, float] | None = None
    per: tuple[str, ...] = ()
    relative: tuple[float, float] | None = None

    @cached_property
    def idea_sets(self) -> list[tuple[set[str], float]]:
        return [(set(ideas.split()), weight) for ideas, weight in self.means.items()]

    @cached_property
    def explained(self) -> set[str]:
        return {idea for ideas in (*self.means, self.also) for idea in ideas.split()}


@dataclass(frozen=True)
class HeaderWords:
    """A header taken apart."""

    ideas: frozenset[str]
    symbols: tuple[str, ...]
    unknown: int
    """How many words were not understood."""


@cache
def _lexicon() -> dict[str, Any]:
    return tomllib.loads(shipped_path("data", "header_words.toml").read_text(encoding="utf-8"))


@cache
def _idea_by_word() -> dict[str, str]:
    return {word: idea for idea, words in _lexicon()["ideas"].items() for word in words.split()}


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Patterns for word stems such as `reinf*`, and for East Asian words, which have no blanks; the longest first."""
    words = sorted(_idea_by_word(), key=len, reverse=True)
    beginnings = (word[:-1] for word in words if word.endswith("*"))
    return re.compile("|".join(beginnings)), re.compile("|".join(w for w in words if re.match(f"[{_IDEOGRAPHS}]", w)))


@cache
def _listed_entry(target: str) -> QuantityWords | None:
    facts = _lexicon().get(target)
    return (
        QuantityWords(**{**facts, "symbols": {key(s): w for s, w in facts.get("symbols", {}).items()}})
        if facts
        else None
    )


@cached_for_kinds
def entry(target: str) -> QuantityWords:
    """The words that point to a target. One that the file omits is known by its label, if that is understood."""
    label = words_of(TARGETS[target].label)
    is_understood = label.ideas and not label.unknown and not label.ideas & {"calc", "other"}
    means = {" ".join(label.ideas): 0.8} if is_understood else {}
    return _listed_entry(target) or QuantityWords(means)


@lru_cache(maxsize=4096)
def words_of(header: str) -> HeaderWords:
    """A header's ideas and symbols. A normalised strength such as V/(bd√fc) is one idea, as its parts would mislead."""
    for idea, pattern in _NORMALISED.items():
        if pattern.match(plain(header)[:_MAX_HEADER_LENGTH]) and not _is_calculated(header):
            return HeaderWords(frozenset([idea]), (), 0)
    return _classify_words(header)


def _is_calculated(header: str) -> bool:
    return bool(_classify_words(header.partition("/")[0]).ideas & {"calc", "other"})


def may_be_a_shear(header: str) -> bool:
    """Whether a force's header is V or Q, with a subscript that does not rule out a test result."""
    return bool(re.match(r"[VQ]\S*$", header)) and not _is_calculated(header) and not re.search("c?r$|[sdy]$", header)


def _classify_words(header: str) -> HeaderWords:
    """Sort a header's words into ideas, symbols and unknown words. Up to three unknown letters count as a symbol."""
    ideas, symbols, unknown = set(), [], 0
    for word in _split_words(plain(header)[:_MAX_HEADER_LENGTH]):
        lower = word.lower()
        beginning = _patterns()[0].match(lower)
        if idea := _idea_by_word().get(lower) or (beginning and _idea_by_word()[beginning[0] + "*"]):
            ideas.add(idea)
        elif _is_symbol(word) or (len(word) <= 3 and not re.match(f"[{_IDEOGRAPHS}]", word)):
            symbols.append(key(word))
        else:
            unknown += 1
        if "/" in word and not _is_symbol(word):
            ideas.add("quotient")
    # Twice the shear, 2V, is the total load on a beam.
    if any(symbol.startswith("2v") for symbol in symbols):
        ideas = ideas - {"shear", "strength"} | {"overall", "load"}
    return HeaderWords(frozenset(ideas - {"filler"}), tuple(filter(None, symbols)), unknown)


def _split_words(header: str) -> Iterator[str]:
    """A header's words. Known symbols stay whole, and East Asian text is cut at the words that are known."""
    if _is_symbol(header):
        yield header
        return
    for piece in _PIECE.findall(header):
        piece = piece.strip("/,.")
        if re.match(f"[{_IDEOGRAPHS}]", piece):
            yield from _patterns()[1].findall(piece)
            yield from filter(None, _patterns()[1].split(piece))
        elif _is_symbol(piece) and piece.lower() not in _idea_by_word():
            yield piece
        else:
            yield from filter(None, _WITHIN_PIECE.split(piece))


@cache
def _all_symbols() -> frozenset[str]:
    return frozenset(key(symbol) for facts in _lexicon().values() for symbol in facts.get("symbols", ()))


def _is_symbol(text: str) -> bool:
    return key(text) in _all_symbols() or key(text).rstrip("0123456789") in _all_symbols()


@cached_for_kinds
def evidence(header: str) -> Mapping[str, float]:
    """How strongly a header points to each target, up to 1. Those that it does not point to are left out."""
    words, symbol = words_of(header), key(header)
    strengths = {target: _evidence(words, entry(target)) for target in TARGETS if words.ideas or words.symbols}
    # A symbol with a subscript that is not known, such as davg, is a hint.
    for length in range(max(len(symbol) - 4, 1), len(symbol)) if symbol.isalnum() and not words.ideas else ():
        for target, weight in _targets_by_symbol().get(symbol[:length], {}).items():
            strengths[target] = max(strengths.get(target, 0), _HINT * weight)
    return {target: strength for target, strength in strengths.items() if strength}


@cached_for_kinds
def _targets_by_symbol() -> dict[str, dict[str, float]]:
    table: dict[str, dict[str, float]] = {}
    for target in TARGETS:
        for symbol, weight in entry(target).symbols.items():
            table.setdefault(symbol, {})[target] = weight
    return table


def strangeness(header: str, target: str) -> float:
    """How many more of a header's ideas speak against a target than for it. Infinite where it is no input at all."""
    ideas, explained = words_of(header).ideas, entry(target).explained
    if ideas & {"calc", "other"} or _NO_INPUT.search(header):
        return math.inf
    return len(ideas - explained - {"percent"}) - bool(ideas & explained)


def names_kind(header: str, kind: str) -> bool:
    """Whether a header has a word that is found only in tables of this kind."""
    pattern = _lexicon()["kinds"].get(kind)
    return bool(pattern and re.search(pattern, header[:_MAX_HEADER_LENGTH], re.IGNORECASE))


def _evidence(words: HeaderWords, facts: QuantityWords) -> float:
    """From 0 to 1, how well a header fits one quantity: its best words or symbol, less for all that is unexplained."""
    by_words = max((weight for ideas, weight in facts.idea_sets if ideas <= words.ideas), default=0)
    weights = [_symbol_weight(symbol, facts, words) for symbol in words.symbols]
    by_symbol = max(weights, default=0)
    if not (by_words or by_symbol):
        return 0
    strength = min(max(by_words, by_symbol) + 0.15 * bool(by_words and by_symbol), 1)
    if by_symbol and not by_words and len(words.symbols) > 1:
        # With no words to go by, the first symbol is the quantity and the others are its subscripts.
        strength *= _SUBSCRIPT_PENALTY if weights[0] else 0.3
    extra_ideas, extra_symbols = len(words.ideas - facts.explained - {"percent"}), weights.count(0)
    return strength * _IDEA_PENALTY**extra_ideas * _WORD_PENALTY**words.unknown * _SYMBOL_PENALTY**extra_symbols


def _symbol_weight(symbol: str, facts: QuantityWords, words: HeaderWords) -> float:
    """A symbol's weight for a quantity: 1 beside the idea that confirms it, and less if numbered, as d1 is."""
    if facts.together.get(symbol) in words.ideas:
        return 1
    return facts.symbols.get(symbol) or _SUBSCRIPT_PENALTY * facts.symbols.get(symbol.rstrip("0123456789"), 0)


def is_description(text: str) -> bool:
    """Whether the words in a header's brackets describe the quantity, and so are no unit."""
    ideas = words_of(text).ideas
    return bool(ideas) and not ideas & {"cube", "percent", "quotient"} and not re.search(r"\d", text)


@lru_cache(maxsize=4096)
def is_test_over_calc(header: str) -> bool:
    """Whether a header is a ratio such as Vtest/Vcalc. Vtest/kN and Vtest/bd are strengths, and so are not."""
    name = parse_cell(header).name
    if not _TEST_OVER.search(name):
        return False
    return not (_OVER_SECTION.search(name) or words_of(name).ideas & _NORMALISED.keys())
