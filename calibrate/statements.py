"""Findings and warnings as data: a code and its values. Their words are in the files of `wording/`."""

import math
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Self

from calibrate.front_end import Options, field_names, fill_template, from_stored, to_stored
from calibrate.messages import translate, translate_plural

WORDING = Path(__file__).parent / "wording"
_STORED_CODES = ("stored-warning", "saved-warning")


class Statement(str):
    """A finding or a warning. It reads as its sentence, and a program decides by its `code` and `values`.

    Attributes:
        code: What is said, such as "ranking-best". It is the same in every language and release.
        values: The names and numbers in the sentence, unrounded and in the units that the sentence shows.
        parts: For a finding of several sentences, each as a statement of its own. The first gives the code.
        options: The options that the sentence names, each in the words of the front end that shows it.
    """

    code: str
    values: Mapping[str, Any]
    parts: tuple["Statement", ...] = ()
    options: tuple[Options, ...] = ()

    def __new__(cls, code: str, /, **values: Any) -> Self:
        wording = wordings()[code]
        if isinstance(wording, str):
            template = translate(wording)
        else:
            template = translate_plural(wording["one"], wording["other"], values[wording.get("count", "count")])
        shown = {name: values[name] for name in field_names(template)}
        text, options = fill_template(template, shown)
        self = cls.worded(text, code, shown)
        self.options = tuple(options)
        return self

    @classmethod
    def worded(cls, text: str, code: str, values: Mapping[str, Any], parts: tuple["Statement", ...] = ()) -> Self:
        """A statement with a ready-made sentence, such as one that was stored."""
        self = str.__new__(cls, text)
        self.code, self.values, self.parts = code, values, parts
        return self

    @classmethod
    def from_store(cls, code: str, text: str) -> Self:
        """A warning that was stored as text."""
        return cls.worded(from_stored(text), code, {"text": text})

    @property
    def stored_text(self) -> str:
        """The sentence as the store keeps it, with options as flags. A warning from the store keeps its text."""
        return self.values["text"] if self.code in _STORED_CODES else to_stored(str(self), self.options)

    def with_values(self, **more: Any) -> Self:
        """The same sentence, with further values for a program to read."""
        fuller = self.worded(str(self), self.code, {**self.values, **more}, self.parts)
        fuller.options = self.options
        return fuller

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle and copy through `worded`, because `__new__` takes a code and not the finished sentence."""
        return self.worded, (str(self), self.code, self.values, self.parts), {"options": self.options}


def join_statements(statements: Iterable[Statement]) -> Statement:
    """Several sentences as one finding."""
    parts = tuple(part for statement in statements for part in statement.parts or (statement,))
    return parts[0] if len(parts) == 1 else Statement.worded(" ".join(parts), parts[0].code, parts[0].values, parts)


@cache
def wordings() -> dict[str, Any]:
    """Each code's English template, or its templates for `one` and for any `other` count."""
    files = sorted(WORDING.glob("*.toml"))
    return {code: words for file in files for code, words in tomllib.loads(file.read_text(encoding="utf-8")).items()}


def as_json(statements: Iterable[Statement]) -> list[dict[str, Any]]:
    """Each statement once, with its `code`, `text` and `values`, and its `parts` if it has several sentences."""
    return [
        {
            "code": statement.code,
            "text": str(statement),
            "values": {name: _json_value(value) for name, value in statement.values.items()},
        }
        | ({"parts": as_json(statement.parts)} if statement.parts else {})
        for statement in dict.fromkeys(statements)
    ]


def _json_value(value: Any) -> float | str | None:
    """Strict JSON has no NaN, and knows no NumPy numbers."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None
    return str(value)
