"""The folds of a held-out score. Fits, the leaderboard and learners all use these, so that their scores compare."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.kinds.core.registry import recognise
from calibrate.messages import say
from calibrate.quoting import short_text
from calibrate.specimens.probable_repeats import twin_series
from calibrate.statements import Statement
from calibrate.stats.groups import JACKKNIFE_SERIES

FOLDS = 10
_MOST_FOLDS = 200
_TWINS_SHOWN = 3


@dataclass(frozen=True)
class Folds:
    of_row: Array
    by_series: bool
    method: str
    warnings: tuple[Statement, ...]


def random_folds(count: int, seed: int) -> Folds:
    """Ten random folds of `count` tests. Their score is optimistic, since a series then helps to predict itself."""
    of_row = np.random.default_rng(seed).permutation(count) % FOLDS
    method = say("{count} random folds, optimistic", count=of_row.max() + 1)
    return Folds(of_row, False, method, (Statement("held-out-random-folds"),))


def series_folds(tests: pd.DataFrame, seed: int = 0, scored: Array | slice = slice(None)) -> Folds:
    """A fold for each series, since its tests share their errors. With one series in `scored`, ten random folds."""
    codes, names = series_of(tests)
    count = len(np.unique(codes[scored]))
    if count < 2:
        return random_folds(len(codes), seed)
    method = say("each of {count} series held out", count=count)
    if count > _MOST_FOLDS:
        method = say("{count} series held out in {folds} groups", count=count, folds=_MOST_FOLDS)
    if "" in names:
        method = say("{count} groups held out, some tests with no series", count=min(count, _MOST_FOLDS))
    few = (Statement("held-out-few-series", count=count),) if count < JACKKNIFE_SERIES else ()
    return Folds(codes % _MOST_FOLDS, True, method, (*few, *_twin_warnings(tests)))


def _twin_warnings(tests: pd.DataFrame) -> list[Statement]:
    """A series that is there under two names helps to predict itself when one of them is held out."""
    twins = twin_series(tests, recognise(tests.columns).name)
    unnamed = say("no series")
    pairs = [f"{short_text(first or unnamed)} = {short_text(second)} ({count})" for first, second, count in twins]
    more = [say("{count} more", count=len(pairs) - _TWINS_SHOWN)] if len(pairs) > _TWINS_SHOWN else []
    return [Statement("held-out-twin-series", series="; ".join([*pairs[:_TWINS_SHOWN], *more]))] if twins else []


def with_bias_held_out(ratios: Array, folds: Array) -> Array:
    """Each test/calc over the geometric mean of the other folds, which is what a fit of `bias` to them gives."""
    logs, is_known = np.nan_to_num(np.log(ratios)), np.isfinite(ratios)
    sums, counts = np.bincount(folds, logs), np.bincount(folds, is_known)
    with np.errstate(all="ignore"):
        return ratios / np.exp((sums.sum() - sums) / (counts.sum() - counts))[folds]
