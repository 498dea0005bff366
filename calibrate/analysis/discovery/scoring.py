"""The score of a search, from repeating it on folds of whole series, beside the best rival on the same tests."""

from contextlib import suppress
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.compare import paired_finding
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import OWN_STANDINGS, Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement, join_statements
from calibrate.stats.groups import renumbered
from calibrate.stats.jackknife import cov_difference
from calibrate.stats.scatter import describe

FOLDS = 5
_FEWEST_SERIES = 3
_RANDOM_GROUPS = 20
_MOST_GROUPS = 200
_SCORES = ["method", "model", "n", "mean", "cov", "cov_low", "cov_high"]


def outer_folds(series: Array, seed: int) -> Array:
    """Each test's fold. The series are taken in a random order, and each joins the fold with the fewest tests."""
    random = np.random.default_rng(seed)
    if not series.any():
        return random.permutation(len(series)) % FOLDS
    counts, sizes, fold_of = np.bincount(series), np.zeros(FOLDS), np.zeros(series.max() + 1, int)
    for code in random.permutation(len(counts)):
        fold_of[code] = sizes.argmin()
        sizes[fold_of[code]] += counts[code]
    return fold_of[series]


def inner_groups(series: Array, seed: int) -> Array:
    """The groups that a search holds out in turn to choose its form: the series, or random ones if those are few."""
    codes = renumbered(series)
    if codes.max() + 1 >= _FEWEST_SERIES:
        return codes % _MOST_GROUPS
    return np.random.default_rng(seed).permutation(len(series)) % _RANDOM_GROUPS


def cov_of(ratios: Array, ddof: int = 1) -> float:
    """The CoV of the ratios that have a value."""
    return float(np.nanstd(ratios, ddof=ddof) / np.nanmean(ratios))


@dataclass(frozen=True)
class Rival:
    method: str
    model: str
    ratios: Array
    warnings: tuple[Statement, ...] = ()


def rivals_on(tests: pd.DataFrame, dataset: Dataset, base: Model | None, plain: Array) -> list[Rival]:
    """The best published formula, by the rule of the leaderboard, and the base model.

    `plain` are the held-out ratios of a constant times the area. It is a rival too if it beats those, or if there are
    none, since a search that cannot beat it has found nothing.
    """
    same_tests, rivals = Dataset(dataset.name, dataset.kind, tests, with_excluded=True), []
    with suppress(InputError):  # no published formula suits the table
        checked = validate(same_tests, modes=["all"])
        if checked.best:
            ratios = checked.ratios.loc[checked.ratios["model_label"] == checked.best, "ratio"].to_numpy()
            rivals.append(Rival("published", checked.best, ratios, (Statement("rival-saw-these-tests"),)))
    if base and base.name not in [rival.model for rival in rivals]:
        ratios = validate(same_tests, base, modes=["all"]).ratios["ratio"].to_numpy()
        rivals.append(Rival("base" if base.standing in OWN_STANDINGS else "published", base.name, ratios))
    least = min((cov_of(rival.ratios, ddof=0) for rival in rivals), default=np.inf)
    is_needed = not base and cov_of(plain, ddof=0) < least
    return [*rivals, Rival("constant", say("a constant"), plain)] if is_needed else rivals


def scores_and_verdict(
    ratios: Array, rivals: list[Rival], tests: pd.DataFrame, *, may_claim: bool
) -> tuple[pd.DataFrame, Statement]:
    """The scores on the tests that all cover, and whether the search beats its best rival by the rule of `compare`."""
    shared = np.isfinite([ratios, *(rival.ratios for rival in rivals)]).all(axis=0)
    series, name = renumbered(series_of(tests)[0][shared]), say("the search")
    entries = [Rival("search", name, ratios), *rivals]
    table = pd.DataFrame(
        {"method": entry.method, "model": entry.model, **asdict(describe(entry.ratios[shared], series))}
        for entry in entries
    )[_SCORES]
    best = entries[int(table["cov"][1:].idxmin())]
    sign = cov_difference(ratios[shared], best.ratios[shared], series).sign
    code = "search-better" if sign < 0 and may_claim else "search-nothing-better"
    paired = paired_finding((name, best.model), ratios[shared], best.ratios[shared], tests[shared])
    details = [part for part in paired.parts if part.code not in ("scatters-less", "cannot-tell")]
    ending = [Statement("search-worse", model=best.model)] if sign > 0 else []
    lead = Statement(code, model=best.model)
    return table, join_statements([lead, *details[:2], *ending, *details[2:]])
