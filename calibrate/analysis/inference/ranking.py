"""Which models scatter least: the best, and those that are not significantly worse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from calibrate.analysis.inference.entrants import OUTSIDE, Entrant, shared_tests
from calibrate.analysis.inference.sensitivity import MOST_SERIES, MOST_TESTS, Omission, omissions
from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.messages import say, translate
from calibrate.statements import Statement, join_statements
from calibrate.stats.jackknife import LEVEL, CovDifference, cov_difference, signs_on_subsets
from calibrate.stats.ties import count_tied, pair_level

FEWEST_TESTS = 10
"""Models are not compared on fewer."""

_MOST_LISTED = 4  # tied models that are each given their CoV
_MANY_TESTS = 5000
_BLOCK = 50_000  # omissions times tests in one pass, which limits the memory
_CLEAR_HALF_WIDTHS = 3  # among many tests, no one test or series reverses a difference of this many half-widths


@dataclass(frozen=True)
class Ranking:
    """Each list is in order of CoV."""

    ranked: dict[str, Entrant]
    """By label, on the tests that they share."""
    series: int
    """How many series the tests come from."""
    best: str
    tied: list[str]
    worse: list[str]
    tied_by_allowance: list[str]
    """Those of `tied` that would be significantly worse without the allowance for many comparisons."""
    narrowly_worse: dict[str, Omission]
    """Those of `worse` that are tied once one test or one series is left out."""
    narrowly_tied: dict[str, Omission]
    """Those of `tied` that are worse once one test or one series is left out."""

    def is_tied(self, name: str) -> bool | None:
        """Whether a model is the best or is not significantly worse; None if it was not ranked."""
        return name not in self.worse if name in self.ranked else None


def rank(entrants: Sequence[Entrant], tests: pd.DataFrame) -> Ranking | None:
    """Compare each model that can be ranked with the one of least CoV. None if there is none, or too few tests.

    A model is "tied" if its CoV is not significantly greater by a paired jackknife over series, with Bonferroni's
    allowance for the number of pairs. Each verdict is checked for a test or a series that alone decides it.
    """
    shared = shared_tests(entrants)
    if shared.sum() < FEWEST_TESTS or all(entrant.apart for entrant in entrants):
        return None
    rows = slice(None) if shared.all() else shared
    best, *others = sorted((e.on(rows) for e in entrants if not e.apart), key=lambda entrant: entrant.cov)
    tests = tests[rows]
    series = series_of(tests)[0]
    differences = [cov_difference(best.ratios, other.ratios, series) for other in others]
    tied_count = count_tied([difference.p_value for difference in differences])
    ranking = Ranking({e.label: e for e in (best, *others)}, int(series.max()) + 1, best.label, [], [], [], {}, {})
    for other, difference in zip(others, differences, strict=True):
        is_worse = not tied_count or difference.p_value < pair_level(1 + tied_count)
        (ranking.worse if is_worse else ranking.tied).append(other.label)
        if difference.sign and not is_worse:
            ranking.tied_by_allowance.append(other.label)
        # The level at which this model would be judged if it stood among the best and the tied ones.
        level = pair_level(1 + tied_count + is_worse)
        if omission := find_omission_that_reverses(best.ratios, other.ratios, tests, difference, level):
            (ranking.narrowly_worse if is_worse else ranking.narrowly_tied)[other.label] = omission
    return ranking


def find_omission_that_reverses(
    first: Array, second: Array, tests: pd.DataFrame, difference: CovDifference, level: float = LEVEL
) -> Omission | None:
    """A test or a series without which the comparison of two sets of ratios has another verdict."""
    if len(tests) > _MANY_TESTS and abs(difference.estimate) > _CLEAR_HALF_WIDTHS * difference.half_width:
        return None
    series = series_of(tests)[0]
    candidates = omissions(tests, difference.influence, most_tests=MOST_TESTS, most_series=MOST_SERIES)
    large_enough = (omission for omission in candidates if omission.kept.sum() >= FEWEST_TESTS)
    while block := list(islice(large_enough, max(_BLOCK // len(tests), 1))):
        signs = signs_on_subsets(first, second, series, np.array([omission.kept for omission in block]), level)
        if (reverses := signs != difference.sign_at(level)).any():
            return block[reverses.argmax()]
    return None


def ranking_findings(ranking: Ranking | None, entrants: Sequence[Entrant]) -> list[Statement]:
    """The ranking in words, and then the model that would lead if its range were ignored."""
    if ranking is None:
        return [Statement("board-empty")]
    best = ranking.ranked[ranking.best]
    score = Statement("score", n=len(best.ratios), model=best.label, mean=best.ratios.mean(), cov=100 * best.cov)
    verdict = _verdict(ranking) if len(ranking.ranked) > 1 else join_statements([Statement("board-one-model"), score])
    return [verdict, *better_but_unranked(ranking, entrants)]


def better_but_unranked(ranking: Ranking, entrants: Sequence[Entrant]) -> list[Statement]:
    """A sentence on the model that would lead if its range were ignored, if there is one."""
    shared, best = shared_tests(entrants), ranking.ranked[ranking.best]
    lower = []
    for entrant in (entrant.on(shared) for entrant in entrants if entrant.apart == OUTSIDE):
        has_value = np.isfinite(entrant.ratios)  # it may lack a few tests, and the two are compared on the rest
        if entrant.on(has_value).cov < best.on(has_value).cov:
            lower.append(entrant.on(has_value))
    if not lower:
        return []
    leader = min(lower, key=lambda entrant: entrant.cov)
    return [Statement("board-lower-but-apart", model=leader.label, cov=100 * leader.cov, outside=leader.outside.sum())]


def _verdict(ranking: Ranking) -> Statement:
    """The ranking in words: the best model, those tied with it, and each reason to doubt that order."""
    best = ranking.ranked[ranking.best]

    def with_covs(names: list[str]) -> str:
        return ", ".join(f"{name} ({100 * ranking.ranked[name].cov:.1f} %)" for name in names)

    sentences = [
        Statement(
            "ranking-best",
            count=len(ranking.ranked),
            n=len(best.ratios),
            model=best.label,
            cov=100 * best.cov,
            mean=best.ratios.mean(),
        ).with_values(standing=translate(best.standing))
    ]
    if len(ranking.tied) > _MOST_LISTED:
        sentences.append(
            Statement(
                "ranking-many-tied", count=len(ranking.tied), cov=100 * ranking.ranked[ranking.tied[-1]].cov
            ).with_values(others=", ".join(ranking.tied))
        )
    elif ranking.tied:
        sentences.append(Statement("ranking-tied", others=with_covs(ranking.tied)))
    else:
        sentences.append(Statement("ranking-clear", other=with_covs(ranking.worse[:1])))
    if ranking.tied_by_allowance:
        sentences.append(Statement("ranking-allowance", count=len(ranking.tied_by_allowance)))
    if ranking.series == 1 and ranking.worse:
        sentences.append(Statement("ranking-one-series"))
    if best.flagged.mean() > 1 / 4:
        reason = say("mostly “{flag}”", flag=best.main_flag) if best.main_flag else say("for various reasons")
        sentences.append(Statement("ranking-best-flagged", count=best.flagged.sum(), reason=reason))
    if best.standing == "unconfirmed":
        sentences.append(Statement("ranking-best-unconfirmed", model=best.label))
    doubts = [
        Statement("ranking-tied-without", unit=unit, others=", ".join(names))
        for unit, names in _group_by_omission(ranking.narrowly_worse).items()
    ]
    doubts += [
        Statement("ranking-clear-without", unit=unit, others=", ".join(names))
        for unit, names in _group_by_omission(ranking.narrowly_tied).items()
    ]
    if len(doubts) > 2:
        doubts = [Statement("ranking-turns-on", others=", ".join([*ranking.narrowly_tied, *ranking.narrowly_worse]))]
    return join_statements([*sentences, *doubts])


def _group_by_omission(by_model: Mapping[str, Omission]) -> dict[str, list[str]]:
    """For each omitted test or series, the models whose verdict changes without it."""
    models: dict[str, list[str]] = {}
    for model, omission in by_model.items():
        models.setdefault(omission.name, []).append(model)
    return models
