"""Options in messages. A message holds an option as a field, and the front end that shows it chooses the words.

In a template, `{option_where}` names an option, and `{option_modes:shear}` gives it a value too. The same option is a
flag on the command line, an argument in Python, a key in a study file, and a control in the dashboard.
"""

import json
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from string import Formatter
from typing import Any, Self

Setting = str | bool | Mapping[str, str] | None
"""An option's value. None stands for the option itself, with no value."""
FrontEnd = Callable[[str, Setting], str]
"""Gives the words for an option, from its name and its value."""

PREFIX = "option_"
_COMMANDS = {"undo": "`shearcal data undo`", "predict": "`predict`", "example": "`shearcal design example {}`"}
_COMMANDS |= {"label": "`shearcal data label`"}
_FUNCTIONS = {"undo": "`undo()`", "predict": "`predict()`", "example": '`design_example("{}")`'}
_FUNCTIONS |= {"label": "`label_dataset()`"}
# The options whose Python argument is named otherwise than their flag.
_ARGUMENTS = {"map": "mapping", "unit": "units", "set": "constants", "cov": "input_covs", "load_ratio": "load_ratios"}
_ARGUMENTS |= {"axial": "axial_kn", "model": "models", "set_cell": "values", "cell": "cells", "input": "inputs"}
_ARGUMENTS |= {"for": "for_"}
_TAKE_PAIRS = ("map", "unit", "fill", "recode", "set", "set_cell", "cell", "printed")
_STORED_FLAG = re.compile(r'--(map|unit|fill|recode|kind|test|encoding|set|where|modes)\b(?: "([^"]*)=([^"=]*)")?')


def shell_word(word: str, *, always_quoted: bool = False) -> str:
    """Quote a word for a shell. Double quotes work in every shell, also on Windows, if nothing inside is special."""
    if re.fullmatch(r"[\w@=:./+-]+", word) and not always_quoted:
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def as_flag(name: str, value: Setting) -> str:
    """The option as it is typed on the command line. A name in `_COMMANDS` stands for a whole command."""
    if name in _COMMANDS:
        return _COMMANDS[name].format(value)
    flag = "--set" if name == "set_cell" else "--" + name.replace("_", "-")
    if isinstance(value, Mapping):
        return " ".join(f"{flag} {shell_word(f'{key}={text}', always_quoted=True)}" for key, text in value.items())
    return f"{flag} {shell_word(value)}" if isinstance(value, str) else flag


def as_argument(name: str, value: Setting) -> str:
    """The option as it is written in a Python call."""
    if name in _FUNCTIONS:
        return _FUNCTIONS[name].format(value)
    if name == "db":
        return "SHEARCAL_DB"
    given = with_pairs(name, value)
    text = "" if given is None else str(given) if isinstance(given, bool) else json.dumps(given, ensure_ascii=False)
    return f"`{_ARGUMENTS.get(name, name)}={text}`"


def with_pairs(name: str, value: Setting) -> Setting:
    """The value as {NAME: VALUE} if it is the text "NAME=VALUE" of an option that takes such pairs."""
    if name in _TAKE_PAIRS and isinstance(value, str):
        key, _, text = value.rpartition("=")
        return {key: text}
    return value


FRONT_END: ContextVar[FrontEnd] = ContextVar("front_end", default=as_argument)


@contextmanager
def using_front_end(front_end: FrontEnd) -> Iterator[None]:
    token = FRONT_END.set(front_end)
    try:
        yield
    finally:
        FRONT_END.reset(token)


class Options(str):
    """One option or several, in the words of the current front end."""

    settings: Mapping[str, Setting]

    @classmethod
    def of(cls, **settings: Setting) -> Self:
        options = cls(" ".join(FRONT_END.get()(name, value) for name, value in settings.items()))
        options.settings = settings
        return options


class _OptionFormatter(Formatter):
    """Fills a template, and notes the options that it names."""

    def __init__(self) -> None:
        self.options: list[Options] = []

    def get_value(self, key: Any, args: Any, kwargs: Mapping[str, Any]) -> Any:
        return _OptionName(key.removeprefix(PREFIX)) if key.startswith(PREFIX) else kwargs[key]

    def format_field(self, value: Any, format_spec: str) -> str:
        if not isinstance(value, _OptionName):
            return format(value, format_spec)
        self.options.append(Options.of(**{value: format_spec or None}))
        return self.options[-1]


class _OptionName(str):
    """Marks a template's field as the name of an option, and not an ordinary value."""


def fill_template(template: str, values: Mapping[str, Any]) -> tuple[str, list[Options]]:
    """The filled template, and the options in it: both values that are `Options`, and `{option_...}` fields."""
    given = [value for value in values.values() if isinstance(value, Options)]
    if "{" + PREFIX not in template:
        return template.format(**values), given
    formatter = _OptionFormatter()
    return formatter.format(template, **values), [*given, *formatter.options]


def field_names(template: str) -> Iterator[str]:
    """The names of the values that a template needs, also those nested in a format, as in `{option_kind:{kind}}`."""
    for _, name, format_spec, _ in Formatter().parse(template):
        if name and not name.startswith(PREFIX):
            yield name
        yield from field_names(format_spec or "")


def to_stored(text: str, options: Iterable[Options]) -> str:
    """A warning's text with its options as command-line flags, which `from_stored` can find and reword later."""
    for option in options:
        text = text.replace(option, " ".join(as_flag(name, value) for name, value in option.settings.items()))
    return text


def from_stored(text: str) -> str:
    """A stored warning in the words of the current front end."""

    def reword(flag: re.Match[str]) -> str:
        name, key, value = flag.groups()
        return FRONT_END.get()(name, None if key is None else {key: value})

    return _STORED_FLAG.sub(reword, text)
