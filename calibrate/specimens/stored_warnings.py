"""Recognising a stored warning. The store has only its text, in the language of the import."""

import re
from collections.abc import Iterator, Mapping

from calibrate.messages import LANGUAGES, in_language, translate, translate_plural
from calibrate.statements import wordings

_FIELD = re.compile(r"\{(\w+)(?::(?:[^{}]|\{\w+\})*)?\}")


def values_in(text: str, code: str, known: Mapping[str, object] | None = None) -> dict[str, str] | None:
    """The values in a text that has the wording of this code and the `known` values, or None if it has not."""
    for template in _templates(code, LANGUAGES[:1] if text.isascii() else LANGUAGES):
        pieces = _FIELD.split(template)
        words, names = pieces[0::2], pieces[1::2]
        fields = [f"({re.escape(str(known[name]))})" if known and name in known else "(.*)" for name in names]
        # The names of a file and of merged datasets may stand before the sentence.
        pattern = "(?:.*: )?" + "".join(
            re.escape(part) + field for part, field in zip(words, [*fields, ""], strict=True)
        )
        if match := re.fullmatch(pattern, text, re.DOTALL):
            return dict(zip(names, match.groups(), strict=True))
    return None


def _templates(code: str, languages: tuple[str, ...]) -> Iterator[str]:
    """The wordings of a warning in each of these languages, both singular and plural."""
    words = wordings()[code]
    for language in languages:
        with in_language(language):
            if isinstance(words, str):
                templates = [translate(words)]
            else:
                templates = [translate_plural(words["one"], words["other"], count) for count in (1, 2)]
        yield from templates
