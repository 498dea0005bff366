"""Timing, and one line of the results."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from calibrate.models.core.equations import number_text

T = TypeVar("T")


@dataclass(frozen=True)
class Line:
    """A measured ratio beside its target, which is a floor or a ceiling."""

    what: str
    ours: str
    peer: str
    ratio: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        target = f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most:g}" if self.at_most else "none"
        verdict = "" if target == "none" else "met" if self.met else "not met"
        return f"| {self.what} | {self.ours} | {self.peer} | {number_text(self.ratio, 3)} | {target} | {verdict} |"


def timed(*jobs: Callable[[], T], repeats: int = 1) -> list[tuple[float, T]]:
    """Each job's least time in seconds, and its result. The jobs take turns, so that they share any disturbance."""
    best: dict[int, tuple[float, T]] = {}
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            result = job()
            best[index] = min(time.perf_counter() - start, best.get(index, (float("inf"),))[0]), result
    return list(best.values())


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def faster(what: str, ours: float, peer: float, at_least: float | None) -> Line:
    return Line(what, seconds(ours), seconds(peer), peer / ours, at_least=at_least)
