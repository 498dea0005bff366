"""The leaderboard of one dataset: which models are ranked, on which tests, and their published and held-out scores."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.compare import paired_finding
from calibrate.analysis.exclusions import add_scores_with_excluded, scores_in_words
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.refits import held_out
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.formulas.model_labels import model_notes
from calibrate.analysis.in_sample import InSampleCheck, check_in_sample
from calibrate.analysis.inference.entrants import Entrant, shared_tests
from calibrate.analysis.inference.folds import series_folds, with_bias_held_out
from calibrate.analysis.inference.ranking import FEWEST_TESTS, rank, ranking_findings
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.analysis.predict import predictions
from calibrate.analysis.result import Result
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.selection import (
    as_specimens,
    including_excluded,
    lower_bound_warnings,
    select_tests,
    unit_notes,
)
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import OWN_STANDINGS, Model
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement, join_statements
from calibrate.stats.scatter import describe

_RANKED_COLUMNS = [
    "model",
    "standing",
    "n",
    "mean",
    "cov",
    "cov_low",
    "cov_high",
    "held_out_cov",
    "tied_with_best",
    "flagged",
]
_UNRANKED_COLUMNS = ["model", "standing", "n", "mean", "cov", "held_out_cov", "outside", "apart"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Board(Result):
    """The ranking of the formulas on one dataset."""

    scores: pd.DataFrame

    headline_codes = ("ranking-best", "board-one-model", "board-empty")
    main_columns = "model n mean cov cov_low cov_high held_out_cov tied_with_best apart"

    @property
    def ranked(self) -> pd.DataFrame:
        """The main columns of the models that are ranked."""
        return self.scores.loc[self.scores["apart"].isna(), _RANKED_COLUMNS]

    @property
    def apart(self) -> pd.DataFrame:
        """The main columns of the models that are not ranked. The column `apart` gives the reason."""
        return self.scores.loc[self.scores["apart"].notna(), _UNRANKED_COLUMNS]


@dataclass(frozen=True)
class _Entry:
    """A model on the board. Its arrays cover all the chosen tests, and not only the shared ones."""

    model: Model
    entrant: Entrant
    flags: Array
    seen: InSampleCheck  # whether its constants were fitted to these tests


def board(dataset: Dataset, models: Sequence[Model], where: str | None, modes: Sequence[str] | None) -> Board:
    """Rank the models by the CoV of test/calc, on those tests of one dataset for which every ranked model has a value.

    Each model also gets a held-out CoV, with its bias refitted without each series in turn. A model that was fitted to
    these tests, or that does not cover enough of them, is listed last and unranked, with the reason in `apart`. If
    tests are excluded, the scores with them are added, since excluding poor fits improves any score.
    """
    selected = select_tests(dataset, where, modes)
    entries = _entries(selected.table, dataset, models)
    entrants = [entry.entrant for entry in entries]
    shared = shared_tests(entrants)
    tests = selected.table[shared]
    if len(tests) < FEWEST_TESTS:
        facts = {"name": dataset.name, "count": len(tests), "least": FEWEST_TESTS}
        raise InputError(say("{name} gives {count} tests, and a ranking needs at least {least}.", **facts))
    folds = series_folds(tests)
    held_ratios = {e.model.name: _held_out_ratios(e, shared, tests, dataset, folds.of_row) for e in entries}
    table = pd.DataFrame(_score_row(e, shared, held_ratios[e.model.name], tests, dataset.name) for e in entries)
    table = table.sort_values("cov").sort_values("apart", key=pd.notna, kind="stable", ignore_index=True)
    ranking = rank(entrants, selected.table)
    findings = ranking_findings(ranking, entrants)
    if ranking:
        table["tied_with_best"] = pd.Series(map(ranking.is_tied, table["model"]), dtype=object)
        findings += _compare_refitted_with_best(entrants, held_ratios, ranking.best, tests)
    notes = [selected.account, *unit_notes(dataset), *(note for model in models for note in model_notes(model, {}))]
    notes += [_commonest_flag_note(e) for e in entries if e.model.name == table.at[0, "model"] and any(e.flags)]
    if dropped := int((~shared).sum()):
        notes.append(say("Left out for all, since a ranked model has no value there: {count}.", count=dropped))
    warnings = [*selected.warnings, *lower_bound_warnings(tests), *series_warnings(tests, dataset.series_caution)]
    warnings += [*folds.warnings, *(w for e in entries for w in (*e.seen.doubts, *calibration_warnings(e.model)))]
    return add_scores_with_excluded(
        Board(scores=table, findings=tuple(findings), notes=tuple(notes), warnings=tuple(dict.fromkeys(warnings))),
        selected.excluded,
        lambda: board(including_excluded(dataset), models, where, modes),
        lambda other: scores_in_words(other.scores, "model"),
        {"scores": (["model"], ["n", "mean", "cov"])},
    )


def _entries(tests: pd.DataFrame, dataset: Dataset, models: Sequence[Model]) -> list[_Entry]:
    """An entry for each model. One that gives no value at all is left out, unless it is the user's own."""
    specimens, entries = as_specimens(tests, dataset.kind), []
    blocks = predictions(tests, dataset, models, {model.name: {} for model in models})
    for model, block in zip(models, blocks, strict=True):
        if block["ratio"].notna().any() or model.standing in OWN_STANDINGS:
            in_sample = check_in_sample(model, {}, tests, dataset)
            entrant = Entrant.of(model, {}, specimens, block, label=model.name, is_in_sample=in_sample.is_in_sample)
            entries.append(_Entry(model, entrant, block["flags"].to_numpy(), in_sample))
    if not entries:
        raise InputError(say("No model gives a value for these tests. `shearcal predict` shows why."))
    return entries


def _commonest_flag_note(entry: _Entry) -> str:
    flags, count = Counter(filter(None, entry.flags)).most_common(1)[0]
    return say(
        "The most common flag of {model} is: {flags} ({count}).", model=entry.model.name, flags=flags, count=count
    )


def _held_out_ratios(entry: _Entry, shared: Array, tests: pd.DataFrame, dataset: Dataset, folds: Array) -> Array:
    """Test/calc with the bias refitted in each fold.

    A model that was fitted to these tests has all its fitted constants refitted, or they would stay in-sample.
    """
    if not entry.seen.is_in_sample:
        return with_bias_held_out(entry.entrant.ratios[shared], folds)
    shared_dataset = Dataset(dataset.name, dataset.kind, tests, with_excluded=True)
    try:
        setup = set_up(entry.model, shared_dataset, FitOptions(entry.seen.fitted_here, modes=["all"]))
    except InputError:
        return np.full(len(tests), np.nan)
    return pd.Series(held_out(setup, 0).ratios, setup.tests.index).reindex(tests.index).to_numpy()


def _score_row(entry: _Entry, shared: Array, held_out: Array, tests: pd.DataFrame, name: str) -> dict[str, object]:
    """A model's row of the board: statistics on the `shared` tests as published, and of its held-out ratios."""
    series, entrant = series_of(tests)[0], entry.entrant.on(shared)
    published, refitted = vars(describe(entrant.ratios, series)), vars(describe(held_out, series))
    return {
        "dataset": name,
        "model": entry.model.name,
        "standing": entry.model.standing,
        **{key: published[key] for key in ("n", "mean", "mean_low", "mean_high", "cov", "cov_low", "cov_high")},
        **{f"held_out_{key}": refitted[key] for key in ("mean", "cov", "cov_low", "cov_high")},
        "tied_with_best": None,
        "flagged": int(entrant.flagged.sum()),
        "outside": int(entrant.outside.sum()),
        "in_sample": entry.seen.is_in_sample,
        "apart": entry.entrant.apart,
    }


def _compare_refitted_with_best(
    entrants: list[Entrant], held: dict[str, Array], best: str, tests: pd.DataFrame
) -> list[Statement]:
    """Compare each model that was fitted to these tests with the best of the others, both on held-out ratios."""
    refitted = [e.label for e in entrants if e.is_in_sample and np.isfinite(held[e.label]).all()]
    return [
        join_statements(
            [Statement("board-refitted", model=name), paired_finding((name, best), held[name], held[best], tests)]
        )
        for name in refitted
    ]
