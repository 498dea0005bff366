"""The command line that repeats a result."""

import re
import shlex


def command(*words: str, **options: object) -> str:
    """`shearcal` with arguments and options. A list repeats its option, a dict gives NAME=VALUE, and True a flag."""
    parts = ["shearcal", *words]
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(given, dict):
            given = [f"{key}={value}" for key, value in given.items()]
        if given is True:
            parts.append(flag)
        elif isinstance(given, list | tuple):
            parts += [word for value in given for word in (flag, str(value))]
        elif given is not None and given is not False and given != "":
            parts += [flag, str(given)]
    return " ".join(map(_quoted, parts))


def _quoted(word: str) -> str:
    """Double quotes mean the same in every shell, Windows's too, where nothing inside is special."""
    if re.fullmatch(r"[\w@=:./+-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
