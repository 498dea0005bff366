"""The words that files use for a failure mode or a shape."""

import pyarrow as pa

from calibrate.kinds.core.registry import COLUMNS, OfAllKinds, all_kinds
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


def _choices() -> dict[str, dict[str, str]]:
    shared = {column: {c: tuple(words.split(";")) for c, words in listed.items()} for column, listed in _WORDS.items()}
    of_kinds = {column: listed for kind in all_kinds().values() for column, listed in kind.choice_words.items()}
    return {
        column: {key(word): choice for choice, words in listed.items() for word in words}
        for column, listed in {**shared, **of_kinds}.items()
    }


_CHOICES = OfAllKinds(_choices)


def as_choices(column: str, text: pa.Array) -> pa.Array:
    """Replace known words by the column's choices. Other words stay as they are, so that the schema reports them."""
    if column not in _CHOICES:
        return text
    distinct = text.dictionary_encode()
    choices = [_CHOICES[column].get(key(word), word) for word in distinct.dictionary.to_pylist()]
    return pa.array(choices, text.type).take(distinct.indices)


def are_choices(column: str, texts: list[str]) -> bool:
    """Whether every one of these words is understood as a choice of the column."""
    known = {*_CHOICES.get(column, ()), *map(key, COLUMNS[column].choices)}
    return bool(texts) and all(key(text) in known for text in texts)
