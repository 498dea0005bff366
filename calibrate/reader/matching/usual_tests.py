"""How likely some rows are for a kind of member: a Student's t on the logarithms of its main columns."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Numbers
from calibrate.files import shipped_path
from calibrate.kinds.core.kind import Kind

_DEGREES_OF_FREEDOM = 4
"""Few, which gives wide tails: new research often lies outside the usual."""


class Expected(NamedTuple):
    """The distribution of one column's logarithm in each row, given the row's other columns."""

    centre: Numbers
    scale: Numbers
    freedom: int
    spread: float
    """The standard deviation about the centre, for a usual row."""

    def log_density(self, logs: Numbers) -> Numbers:
        """The logarithm of the density of Student's t, with this centre, scale and degrees of freedom."""
        n = self.freedom
        constant = math.lgamma((n + 1) / 2) - math.lgamma(n / 2) - math.log(n * math.pi) / 2
        return constant - np.log(self.scale) - (n + 1) / 2 * np.log1p(((logs - self.centre) / self.scale) ** 2 / n)


@dataclass(frozen=True)
class UsualTests:
    columns: tuple[str, ...]
    mean: Numbers
    covariance: Numbers

    @cached_property
    def widened(self) -> Numbers:
        """The covariance of other people's tests, which vary more than ours, most of all in their strength."""
        return 1.5 * self.covariance + np.diag([*[0.05**2] * (len(self.columns) - 1), 0.2**2])

    def expected(self, column: str, logs: Mapping[str, Numbers], rows: int) -> Expected:
        """The conditional Student's t of one column's logarithm, given the `logs` of p others, which have no blanks.

        The centre is the linear regression on the others. With its residual variance s², and a row's squared
        Mahalanobis distance D², scale² = s² (ν + D²) / (ν + p), with ν + p degrees of freedom. So an unusual row is
        judged more loosely.
        """
        index, others = self.columns.index(column), [self.columns.index(name) for name in logs]
        inverse = np.linalg.inv(self.widened[np.ix_(others, others)])
        slopes = inverse @ self.widened[others, index]
        offsets = np.array([*logs.values()]).reshape(len(others), rows) - self.mean[others, None]
        variance = self.widened[index, index] - slopes @ self.widened[others, index]
        distance, freedom = (offsets * (inverse @ offsets)).sum(axis=0), _DEGREES_OF_FREEDOM + len(others)
        scale = np.sqrt(variance * (_DEGREES_OF_FREEDOM + distance) / freedom)
        return Expected(self.mean[index] + slopes @ offsets, scale, freedom, math.sqrt(variance))


@cache
def by_kind() -> dict[str, UsualTests]:
    listed = tomllib.loads(shipped_path("data", "usual_tests.toml").read_text(encoding="utf-8"))
    return {
        kind: UsualTests(tuple(facts["columns"]), np.array(facts["mean"]), np.array(facts["covariance"]))
        for kind, facts in listed.items()
    }


def usual_tests(kind: Kind) -> UsualTests:
    """A kind that has no statistics has no main columns, and so is read by its headers alone."""
    return kind.choose(by_kind()) if kind.is_in(by_kind()) else UsualTests((), np.zeros(0), np.zeros((0, 0)))
