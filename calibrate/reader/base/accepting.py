"""The answers that the option accept chose for the user, kept so that a profile or a calibration can record them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import reduce
from operator import or_

from calibrate.reader.base.options import ReadOptions

_TAKEN: ContextVar[list[ReadOptions]] = ContextVar("taken_answers")


def note_taken(answers: ReadOptions) -> None:
    """Record the answers for `with_taken_answers`. Outside a `noting_answers` block they are discarded."""
    _TAKEN.get([]).append(answers)


@contextmanager
def noting_answers() -> Iterator[None]:
    """Within this block, `with_taken_answers` knows what the option accept has answered."""
    token = _TAKEN.set([])
    try:
        yield
    finally:
        _TAKEN.reset(token)


def with_taken_answers(options: ReadOptions) -> ReadOptions:
    """The options with the answers in place of accept, so that a later release reads the file in the same way."""
    return reduce(or_, _TAKEN.get([]), replace(options, accept=False))
