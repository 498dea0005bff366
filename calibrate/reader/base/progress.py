"""Telling a front end how far the reading of a long PDF has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_REPORT: ContextVar[Callable[[int, int], None]] = ContextVar("progress", default=lambda done, total: None)


@contextmanager
def showing_progress(report: Callable[[int, int], None]) -> Iterator[None]:
    """Within this block, `report` is told how many pages are read, and of how many."""
    token = _REPORT.set(report)
    try:
        yield
    finally:
        _REPORT.reset(token)


def note_progress(done: int, total: int) -> None:
    _REPORT.get()(done, total)
