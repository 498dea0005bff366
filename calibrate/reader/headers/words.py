"""The words that files use for a failure mode or a shape."""

import re
from collections.abc import Mapping

import pyarrow as pa

from calibrate.kinds.core.registry import COLUMNS, OfAllKinds, all_kinds
from calibrate.reader.base.cells import NONE, NOT_KNOWN, single_spaced
from calibrate.reader.headers.vocabulary import key

_WORDS = {
    "failure_mode": {
        "shear": "S;shear failure;shear tension;shear compression;diagonal tension;せん断;せん断破壊;剪断;斜め引張;"
        "斜め引張破壊;せん断圧縮;せん断圧縮破壊;せん断引張;せん断引張破壊;"
        "剪切;剪切破坏;剪切破壞;"
        "剪压;剪压破坏;斜压;斜压破坏;斜拉;斜拉破坏;剪力破壞;"
        "전단;전단파괴",
        "flexure-shear": "FS;flexural shear;flexure/shear;曲げせん断;曲げせん断破壊;曲げ降伏後せん断;"
        "曲げ降伏後せん断破壊;曲げ降伏後のせん断破壊;"
        "弯剪;弯剪破坏;彎剪破壞;撓剪破壞;휨전단;휨전단파괴",
        "flexure": "F;flexural;bending;flexural failure;曲げ;曲げ破壊;曲げ降伏;"
        "弯曲;弯曲破坏;彎曲破壞;撓曲破壞;휨;휨파괴",
    },
    "shape": {"circle": "circular;round;円;円形", "octagon": "octagonal;八角形", "square": "正方形"},
}
_SHEAR = re.compile(r"(?i)shear|punch|diagonal|schub|querkraft|cortante|剪|せん断|전단|^(p|ps|dt|sc|st|dc|ds|wc)$")
_FLEXURE = re.compile(r"(?i)flex|bend|bieg|曲げ|弯|彎|휨")
_BOTH = re.compile(r"(?i)f/?[ps]|[ps]/?f")


def _choices() -> dict[str, dict[str, str]]:
    """For each column of choices, the choice that each known word stands for, by the word's `key`."""
    shared = {column: {c: tuple(words.split(";")) for c, words in listed.items()} for column, listed in _WORDS.items()}
    of_kinds = {column: listed for kind in all_kinds().values() for column, listed in kind.choice_words.items()}
    return {
        column: {key(word): choice for choice, words in listed.items() for word in words}
        for column, listed in {**shared, **of_kinds}.items()
    }


_CHOICES = OfAllKinds(_choices)


def choice_of(column: str, word: str) -> str | None:
    """The choice that a word names, an empty text if it stands for a blank, and None if it is not understood."""
    if word.lower() in NOT_KNOWN or NONE.fullmatch(word.lower()):
        return ""
    named = next((choice for choice in COLUMNS[column].choices if key(choice) == key(word)), None)
    return _CHOICES.get(column, {}).get(key(word), named)


def likely_choice(column: str, text: str) -> str | None:
    """As `choice_of`, but also by the words and abbreviations that are too uncertain to be read unasked."""
    if (choice := choice_of(column, text)) or column != "failure_mode":
        return choice
    is_shear, is_flexure = _SHEAR.search(text), _FLEXURE.search(text)
    if (is_shear and is_flexure) or _BOTH.fullmatch(text):
        return "flexure-shear"
    return "shear" if is_shear else "flexure" if is_flexure else None


def as_choices(column: str, text: pa.Array, codes: Mapping[str, str]) -> pa.Array:
    """Replace the user's `codes`, and then known words, by the column's choices. The schema reports any others."""
    if column not in _CHOICES and not codes:
        return text
    distinct = text.dictionary_encode()
    words = [codes.get(single_spaced(word), word) for word in distinct.dictionary.to_pylist()]
    choices = [_CHOICES.get(column, {}).get(key(word), word) for word in words]
    return pa.array(choices, text.type).take(distinct.indices)
