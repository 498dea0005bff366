"""The error that bad input raises, and the warning that a doubtful result gives."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches

from calibrate.messages import say


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix, and is shown without a traceback."""


class ResultWarning(UserWarning):
    """A reason to distrust a number. Its first argument is the `Statement`, with its code and values."""


def warn_user(message: str) -> None:
    """Raise a Python warning that points to the user's own line: the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "calibrate":
        frame, level = frame.f_back, level + 1
    warnings.warn(ResultWarning(message), stacklevel=level)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known names nearest to a mistyped one, or all of them where they are few."""
    by_lower = {choice.lower(): choice for choice in known}
    completions = [choice for choice in by_lower if name and choice.startswith(name.lower())]
    if close := completions[:4] or get_close_matches(name.lower(), by_lower, n=3, cutoff=0.6):
        return say("Did you mean {names}?", names=", ".join(by_lower[match] for match in close))
    if 0 < len(by_lower) <= 15:
        return say("Choose from {names}.", names=", ".join(by_lower.values()))
    return ""
