"""Corrections of the methods, so that a repeat or a check can name those that may have moved an older result.

A calibration and a study's manifest hold the length that `METHODS` had when they were written. Add to its end.
"""

import unicodedata
from collections.abc import Callable, Collection
from typing import NamedTuple, Protocol

import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.models.core.model import Model
from calibrate.statements import Statement

PROFILE = "profile"
"""Stands for the points of a fit's profiles, among the columns that moved."""
_INTERVAL_COLUMNS = {"low", "high", "series_low", "series_high", "status", PROFILE}
_RANKING_COLUMNS = {"tied_with_best"}


class RepeatedFit(Protocol):
    """The parts of a fit that show which corrections apply to it."""

    @property
    def model(self) -> Model: ...

    @property
    def options(self) -> FitOptions: ...

    @property
    def constants(self) -> pd.DataFrame: ...

    @property
    def findings(self) -> tuple[Statement, ...]: ...


class Correction(NamedTuple):
    code: str
    """The code of the warning that names this correction."""
    can_move: Callable[[RepeatedFit | None, set[str]], bool]
    """Whether it can have moved these columns of a fit, or with no fit, of a comparison."""


def _has_superscript(fit: RepeatedFit | None, moved: set[str]) -> bool:
    """Whether the estimates moved and the formula has a superscript, which release 0.1 read as a plain digit."""
    formula = fit.model.origin.get("formula") if fit else None
    expression = formula["expression"] if isinstance(formula, dict) else ""
    return "estimate" in moved and any(unicodedata.decomposition(sign).startswith("<super>") for sign in expression)


def _is_searched(fit: RepeatedFit | None, moved: set[str]) -> bool:
    """Whether the wider search for a minimum can explain the change. A bias alone has only one minimum."""
    beyond_series = moved - {"series_low", "series_high", PROFILE}
    return fit is not None and list(fit.constants["name"]) != ["bias"] and bool(beyond_series)


def _has_series_interval(fit: RepeatedFit | None, moved: set[str]) -> bool:
    return fit is not None and bool(moved & {"series_low", "series_high", "status", PROFILE})


def _leaves_bias_out(fit: RepeatedFit | None, moved: set[str]) -> bool:
    return fit is not None and any(finding.code == "bias-left-out" for finding in fit.findings)


METHODS = (
    Correction("corrected-superscripts", _has_superscript),
    Correction(
        "corrected-additive",
        lambda fit, moved: bool(fit and fit.options.error == "additive" and moved & _INTERVAL_COLUMNS),
    ),
    Correction("corrected-search", _is_searched),
    Correction("corrected-series-interval", _has_series_interval),
    Correction("corrected-free-all", _leaves_bias_out),
    Correction("check-other-ranking", lambda fit, moved: fit is None and bool(moved & _RANKING_COLUMNS)),
)
IN_RELEASE_0_2 = 2
"""How many of `METHODS` release 0.2 had. Its records do not hold the number."""


def method_warnings(known: int, fit: RepeatedFit | None, moved: Collection[str]) -> list[Statement]:
    """Those corrections after the first `known` that can have moved these columns."""
    return [Statement(code) for code, can_move in METHODS[known:] if moved and can_move(fit, set(moved))]
