"""One family of tests on the leaderboard: who is ranked, on which tests, and with what two scores."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.calibrated import calibration_warnings
from calibrate.analysis.changed import model_notes
from calibrate.analysis.compare import paired_finding
from calibrate.analysis.exclusions import beside_excluded, scores
from calibrate.analysis.fitting.options import FitOptions
from calibrate.analysis.fitting.refits import held_out
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.folds import series_folds, with_bias_held_out
from calibrate.analysis.in_sample import Exposure, exposure
from calibrate.analysis.predict import predictions
from calibrate.analysis.ranking import FEWEST_TESTS, rank, ranking_findings
from calibrate.analysis.result import Result
from calibrate.analysis.selection import as_specimens, lower_bound_warnings, select_tests, taking_back, unit_notes
from calibrate.analysis.series import series_of, series_warnings
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import OWN_STANDINGS, Model
from calibrate.models.mechanics.cautions import OTHER_MEMBER
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement, together
from calibrate.stats.scatter import describe

MOST_OUTSIDE = 0.25
"""The share of the tests that may lie outside a ranked model's range."""
_MOST_UNCOVERED = 0.05
"""Tests for which a ranked model has no value are dropped for all, so one model may not take many with it."""

_OUTSIDE = "outside its range"
_RANKED = ["model", "standing", "n", "mean", "cov", "cov_low", "cov_high", "held_out_cov", "tied_with_best", "flagged"]
_APART = ["model", "standing", "n", "mean", "cov", "held_out_cov", "outside", "apart"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Board(Result):
    scores: pd.DataFrame

    @property
    def ranked(self) -> pd.DataFrame:
        """The main columns of the models that are ranked."""
        return self.scores.loc[self.scores["apart"].isna(), _RANKED]

    @property
    def apart(self) -> pd.DataFrame:
        return self.scores.loc[self.scores["apart"].notna(), _APART]


@dataclass(frozen=True)
class _Entrant:
    """Its arrays run over all the chosen tests."""

    model: Model
    ratios: Array
    flags: Array
    outside: Array
    seen: Exposure

    @property
    def apart(self) -> str | None:
        if self.seen.is_in_sample:
            return "fitted to these tests"
        if np.isnan(self.ratios).mean() > _MOST_UNCOVERED:
            return "no value for many tests"
        return _OUTSIDE if self.outside.mean() > MOST_OUTSIDE else None


def board(dataset: Dataset, models: Sequence[Model], where: str | None, modes: Sequence[str] | None) -> Board:
    selected = select_tests(dataset, where, modes)
    entrants = _entrants(selected.table, dataset, models)
    shared = np.ones(len(selected.table), bool)
    for entrant in entrants:
        shared &= np.isfinite(entrant.ratios) | bool(entrant.apart)
    tests = selected.table[shared]
    if len(tests) < FEWEST_TESTS:
        facts = {"name": dataset.name, "count": len(tests), "least": FEWEST_TESTS}
        raise InputError(say("{name} gives {count} tests, and a ranking needs at least {least}.", **facts))
    folds = series_folds(tests)
    held = {e.model.name: _held_out(e, shared, tests, dataset, folds.of_row) for e in entrants}
    table = pd.DataFrame(_record(e, shared, held[e.model.name], tests, dataset.name) for e in entrants)
    table = table.sort_values("cov").sort_values("apart", key=pd.notna, kind="stable", ignore_index=True)
    ratios = {e.model.name: e.ratios[shared] for e in entrants if not e.apart}
    table, findings = _ranked(table, ratios, tests)
    findings += _lower_but_apart(table)
    findings += _against_the_best(entrants, held, next(iter(table["model"]), "") if ratios else "", tests)
    notes = [selected.account, *unit_notes(dataset), *(note for model in models for note in model_notes(model, {}))]
    notes += [_commonest_flag(e) for e in entrants if e.model.name == table.at[0, "model"] and any(e.flags)]
    if dropped := int((~shared).sum()):
        notes.append(say("Left out for all, since a ranked model has no value there: {count}.", count=dropped))
    warnings = [*selected.warnings, *lower_bound_warnings(tests), *series_warnings(tests, dataset.series_caution)]
    warnings += [*folds.warnings, *(w for e in entrants for w in (*e.seen.doubts, *calibration_warnings(e.model)))]
    return beside_excluded(
        Board(scores=table, findings=tuple(findings), notes=tuple(notes), warnings=tuple(dict.fromkeys(warnings))),
        selected.excluded,
        lambda: board(taking_back(dataset), models, where, modes),
        lambda other: scores(other.scores, "model"),
        {"scores": (["model"], ["n", "mean", "cov"])},
    )


def _entrants(tests: pd.DataFrame, dataset: Dataset, models: Sequence[Model]) -> list[_Entrant]:
    """A model that gives no value at all is no entrant, unless it is the user's own."""
    specimens, found = as_specimens(tests, dataset.kind), []
    blocks = predictions(tests, dataset, models, {model.name: {} for model in models})
    for model, block in zip(models, blocks, strict=True):
        answer, ratios = model.evaluate(specimens), block["ratio"].to_numpy()
        outside = np.isnan(ratios)
        with np.errstate(all="ignore"):
            ranges = model.out_of_range(specimens, answer.terms)
        for where in (*ranges.values(), *(answer.flags.get(flag, False) for flag in OTHER_MEMBER)):
            outside |= where
        if np.isfinite(ratios).any() or model.standing in OWN_STANDINGS:
            found.append(
                _Entrant(model, ratios, block["flags"].to_numpy(), outside, exposure(model, {}, tests, dataset))
            )
    if not found:
        raise InputError(say("No model gives a value for these tests. `shearcal predict` shows why."))
    return found


def _commonest_flag(entrant: _Entrant) -> str:
    flags, count = Counter(filter(None, entrant.flags)).most_common(1)[0]
    return say(
        "The commonest flag of {model} is: {flags} ({count}).", model=entrant.model.name, flags=flags, count=count
    )


def _held_out(entrant: _Entrant, shared: Array, tests: pd.DataFrame, dataset: Dataset, folds: Array) -> Array:
    """Refitting the bias alone would leave a model's other constants in-sample."""
    if not entrant.seen.is_in_sample:
        return with_bias_held_out(entrant.ratios[shared], folds)
    these = Dataset(dataset.name, dataset.kind, tests, with_excluded=True)
    try:
        setup = set_up(entrant.model, these, FitOptions(entrant.seen.fitted_here, modes=["all"]))
    except InputError:
        return np.full(len(tests), np.nan)
    return pd.Series(held_out(setup, 0).ratios, setup.tests.index).reindex(tests.index).to_numpy()


def _record(entrant: _Entrant, shared: Array, held: Array, tests: pd.DataFrame, name: str) -> dict[str, object]:
    series, ratios = series_of(tests)[0], entrant.ratios[shared]
    first, second = vars(describe(ratios, series)), vars(describe(held, series))
    return {
        "dataset": name,
        "model": entrant.model.name,
        "standing": entrant.model.standing,
        **{key: first[key] for key in ("n", "mean", "mean_low", "mean_high", "cov", "cov_low", "cov_high")},
        **{f"held_out_{key}": second[key] for key in ("mean", "cov", "cov_low", "cov_high")},
        "tied_with_best": None,
        "flagged": int(((entrant.flags[shared] != "") & np.isfinite(ratios)).sum()),
        "outside": int(entrant.outside[shared].sum()),
        "in_sample": entrant.seen.is_in_sample,
        "apart": entrant.apart,
    }


def _ranked(table: pd.DataFrame, ratios: dict[str, Array], tests: pd.DataFrame) -> tuple[pd.DataFrame, list[Statement]]:
    if not ratios:
        return table, [Statement("board-empty")]
    ranking = rank(ratios, tests)
    table = table.assign(tied_with_best=pd.Series(map(ranking.is_tied, table["model"]), dtype=object))
    if len(ratios) > 1:
        return table, ranking_findings(ranking, table.assign(model_label=table["model"]))
    only = table.iloc[0]
    score = Statement("score", n=only["n"], model=only["model"], mean=only["mean"], cov=100 * only["cov"])
    return table, [together([Statement("board-one-model"), score])]


def _lower_but_apart(table: pd.DataFrame) -> list[Statement]:
    """The best of the ranked is not the best of all where a model does well beyond its range."""
    first = table.iloc[0]
    lower = table[(table["apart"] == _OUTSIDE) & (table["n"] == first["n"]) & (table["cov"] < first["cov"])]
    return [
        Statement("board-lower-but-apart", model=row.model, cov=100 * row.cov, outside=row.outside)
        for row in lower.head(1).itertuples()
    ]


def _against_the_best(
    entrants: list[_Entrant], held: dict[str, Array], best: str, tests: pd.DataFrame
) -> list[Statement]:
    """A model that was fitted to these tests meets the best of the others where both are held out."""
    refitted = [e.model.name for e in entrants if e.seen.is_in_sample and np.isfinite(held[e.model.name]).all()]
    return [
        together([Statement("board-refitted", model=name), paired_finding((name, best), held[name], held[best], tests)])
        for name in refitted
        if best
    ]
