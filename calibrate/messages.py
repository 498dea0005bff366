"""Text for people, in English or Japanese, by gettext.

The English text is the key, and is shown where a translation is missing. The Japanese is model-translated.
"""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from calibrate.front_end import fill_template

LANGUAGE: ContextVar[str] = ContextVar("language", default="en")
LANGUAGES = ("en", "ja")


@contextmanager
def in_language(language: str) -> Iterator[None]:
    token = LANGUAGE.set(language)
    try:
        yield
    finally:
        LANGUAGE.reset(token)


def catalogue_path(language: str) -> Path:
    return Path(__file__).parent / "locale" / language / "LC_MESSAGES" / "shearcal.po"


@cache
def _translations(language: str) -> gettext.NullTranslations:
    """Babel compiles the catalogue on first use, so that no compiled copy can go out of date."""
    if not catalogue_path(language).is_file():
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with catalogue_path(language).open("rb") as file:
        write_mo(compiled, read_po(file))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


class TranslatedText(str):
    """Text that is already in the current language."""


def translate(text: str) -> str:
    """Fixed text in the current language."""
    language = LANGUAGE.get()
    # To gettext, the empty text stands for the catalogue's header.
    return text if language == "en" or not text else _translations(language).gettext(text)


def translate_table_value(word: str) -> str:
    """A fixed value of a result's table, such as a status, as a reader sees it. JSON and CSV keep the value itself."""
    return say("poorly determined") if word == "not pinned down" else translate(word)


def translate_plural(one: str, other: str, count: int) -> str:
    return _translations(LANGUAGE.get()).ngettext(one, other, int(count))


def say(template: str, /, **values: object) -> str:
    """A whole sentence in the current language, with its `{fields}` filled in.

    The template is always a literal, so that Babel finds it, and so that users' text is never read as one.
    """
    return TranslatedText(fill_template(translate(template), values)[0])


def say_plural(one: str, other: str, /, *, count: int, **values: object) -> str:
    """As `say`, with the template that suits `count`."""
    return TranslatedText(fill_template(translate_plural(one, other, count), {"count": count, **values})[0])
