"""The constants of a formula as an engineer types them: `α = 0.3`, `c = .17`, `p = 1/3`."""

import math
import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np

from calibrate import toml_files
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.expression import Expression, normalise_text

_BEFORE_COMMENT = re.compile(r"""(?:"[^"]*"|\{(?:"[^"]*"|[^{}])*\}|[^#])*""")
_NEXT_NAME = re.compile(r"[,;、]\s*(?=[^\W\d][^,;、=]*=)")
_KEY_AND_VALUE = re.compile(r"""\s*(\w+)\s*=\s*("[^"]*"|'[^']*'|[^,]*?)\s*(?:,(?!\d)|$)""")


def parse_constants(text: str) -> dict[str, Any]:
    """The [constants] table of a formula's file, from that table's TOML or from lines of `name = arithmetic`."""
    with suppress(ValueError, RecursionError):
        return toml_files.from_toml(text)
    constants: dict[str, Any] = {}
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            for entry in _entries(line):
                name, value = _parse_constant(entry)
                if name in constants:
                    raise InputError(say("{name} already has a value. Keep one.", name=name))
                constants[name] = value
        except InputError as error:
            raise InputError(
                say("Constants, line {number}, “{line}”: {cause}", number=number, line=line.strip()[:60], cause=error)
            ) from error
    return constants


def _entries(line: str) -> list[str]:
    """Each `name = value` of a line, in characters of ordinary width and without its comment."""
    # Normalising the whole line would turn 10³ into 103.
    line = "".join(
        unicodedata.normalize("NFKC", letter) if unicodedata.east_asian_width(letter) == "F" else letter
        for letter in line
    )
    line = line[: match.end()] if (match := _BEFORE_COMMENT.match(line)) else line
    entries = [line] if "{" in line else _NEXT_NAME.split(line)
    return [entry.strip().rstrip(",;、") for entry in entries if entry.strip()]


def _parse_constant(entry: str) -> tuple[str, Any]:
    """The name and value of `c = 0.17`, or of `c = {value = 1, low = 0}`, whose value is then a dictionary."""
    typed, _, value = (part.strip() for part in entry.partition("="))
    name = normalise_text(typed.strip('"'))
    if not (name.isidentifier() and value):
        raise InputError(say("Write a name, an equals sign and a number, as in c = 0.17."))
    if not (value.startswith("{") and value.endswith("}")):
        return name, _parse_number(value)
    pairs = value[1:-1].strip()
    if _KEY_AND_VALUE.sub("", pairs):
        raise InputError(
            say("Write the constant {name} as a number, or as {{value = 1, low = 0, high = 2}}.", name=name)
        )
    return name, {key: _parse_value(key, given) for key, given in _KEY_AND_VALUE.findall(pairs)}


def _parse_value(key: str, given: str) -> float | str:
    if key not in ("value", "low", "high"):
        return given.strip("\"'")
    return float(given) if given in ("inf", "+inf", "-inf") else _parse_number(given)


def _parse_number(text: str) -> float:
    """The value of a number or of plain arithmetic. 1,000 is refused, as its comma may be a decimal mark."""
    if re.fullmatch(r"[-−+]?[\d.]+(,[\d.]+)+", text):
        raise InputError(say("A comma splits a number in {part}. Write numbers as 1000 and 0.5.", part=text))
    # A Japanese keyboard gives these for the minus sign and the point.
    plain = text.translate(str.maketrans("ー–。", "--."))
    with suppress(InputError), np.errstate(all="ignore"):
        expression = Expression(plain)
        if not expression.names and math.isfinite(value := float(expression({}))):
            return value
    raise InputError(say("The value must be a finite number, such as 0.17, 2e-3 or 1/3, with no unit and no name."))
