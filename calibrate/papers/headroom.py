"""Could any formula do better? A machine-learning model tries to predict the residuals of a formula."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.compare import paired_finding
from calibrate.analysis.exclusions import CODE, add_scores_with_excluded, scores_in_words
from calibrate.analysis.fitting.diagnostics import series_effects
from calibrate.analysis.fitting.refits import Progress
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.leaderboard import learning
from calibrate.analysis.leaderboard.estimators import out_of_fold
from calibrate.analysis.leaderboard.learning import BY_SERIES
from calibrate.analysis.quantities import inputs
from calibrate.analysis.resolve import ModelLike, models_for, open_for, suggested_models
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, including_excluded
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.statements import Statement, join_statements
from calibrate.stats.groups import JACKKNIFE_SERIES
from calibrate.stats.jackknife import cov_difference

FEWEST_TESTS = 30
_MOST_TESTS = 10_000
_TREES = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Headroom(Result):
    """The study `headroom`: how far any formula could improve on the best."""

    scores: pd.DataFrame
    """Test/calc by `method`: the `formula`, and the formula times the learner's correction, held out in two ways."""
    variance: pd.DataFrame
    """The SD of the formula's ln(test/calc) between series and within them."""
    ratios: pd.DataFrame

    per_specimen = ("ratios",)


def headroom(
    data: Data = "deep-beams",
    *,
    model: ModelLike | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    seed: int = 0,
    with_excluded: bool = False,
    progress: Progress | None = None,
) -> Headroom:
    """Test whether a learner that corrects the formula lowers the CoV of test/calc on series that it has not seen.

    If it does so significantly, the inputs hold a pattern that the formula misses: there is headroom. Random folds are
    scored too, to show how much they flatter by putting tests of one series on both sides.
    """
    dataset = including_excluded(open_for(data, model), with_excluded)
    formula = models_for(dataset, model or suggested_models(dataset)[:1])[0]
    validation = validate(dataset, formula, where=where, modes=modes, common=True)
    tests, formula_ratios = validation.tests, validation.ratios["ratio"].to_numpy()
    learning.check_size(tests, FEWEST_TESTS, JACKKNIFE_SERIES)
    if len(tests) > _MOST_TESTS:
        raise InputError(
            say("This study takes at most {limit} tests. Narrow them with {option_where}.", limit=_MOST_TESTS)
        )
    variance, _, series_warnings = series_effects(tests, formula_ratios)
    features = _features(tests, dataset.kind)
    ratios = {"formula": formula_ratios, **_corrected_ratios(formula_ratios, features, tests, seed, progress)}
    table, components = learning.score_table(ratios, tests), variance.iloc[0]
    is_better = cov_difference(ratios[BY_SERIES], formula_ratios, series_of(tests)[0]).sign < 0
    verdict = Statement("headroom-found") if is_better else Statement("headroom-none")
    paired = paired_finding(
        (say("{model} with machine learning", model=formula.name), formula.name),
        ratios[BY_SERIES],
        formula_ratios,
        tests,
    )
    if validation.summary["in_sample"].item() and not is_better:
        paired = Statement(
            "headroom-in-sample", model=formula.name, own=100 * table["cov"][0], cov=100 * table["cov"][1]
        )
    variance_values = {
        "share": 100 * components["share_between"],
        "between": components["sd_between"],
        "within": components["sd_within"],
    }
    method_note = say(
        "The machine learning is an average of {trees} randomised decision trees (“extra trees”). They predict "
        "ln(test/calc) of {model} from {features}. A name ending in _mm_ratio is that length over the section's depth.",
        trees=_TREES,
        model=formula.name,
        features=", ".join(features),
    )
    leakage_warnings = [Statement("learner-own-columns")] if get_kind(dataset.kind).is_free_form else []
    result = Headroom(
        scores=table,
        variance=variance,
        ratios=learning.ratio_table(ratios, tests),
        findings=(
            join_statements([verdict, paired]),
            learning.random_folds_finding(table),
            Statement("headroom-variance", model=formula.name, **variance_values),
        ),
        notes=(*validation.notes, method_note),
        warnings=(
            *(warning for warning in validation.warnings if warning.code != CODE),
            *series_warnings,
            *leakage_warnings,
        ),
    )
    return add_scores_with_excluded(
        result,
        validation.excluded,
        lambda: headroom(including_excluded(dataset), model=formula, where=where, modes=modes, seed=seed),
        lambda other: scores_in_words(other.scores, "method"),
        {"scores": (["method"], ["n", "mean", "cov"])},
    )


def _features(tests: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The kind's inputs and ratios, and each length over the depth.

    A user's extra columns are left out, because one of them may hold the test result.
    """
    member_kind, varying = get_kind(kind), inputs(tests, kind)
    if not member_kind.is_free_form:
        columns = {column.name: column for column in member_kind.columns}
        varying = varying[[name for name in varying if name in columns or name in member_kind.derived]]
        varying = varying.fillna(
            {name: columns[name].default for name in varying if name in columns and columns[name].default is not None}
        )
        depth = member_kind.section_depth(as_specimens(tests, kind))
        lengths = [name for name in varying if name in columns and columns[name].quantity == "length"]
        ratios = varying[lengths].div(depth * np.ones(len(tests)), axis="index").add_suffix("_ratio")
        varying = varying.join(ratios.loc[:, ratios.round(9).nunique() > 1])
    if varying.columns.empty:
        raise InputError(say("No input varies among these tests. Widen the filter."))
    return varying.replace([np.inf, -np.inf], np.nan)


def _corrected_ratios(
    ratios: Array, features: pd.DataFrame, tests: pd.DataFrame, seed: int, progress: Progress | None
) -> dict[str, Array]:
    """Test/calc after the learner's out-of-fold correction of ln(test/calc), for each way of making folds."""
    folds, steps = learning.both_folds(tests, seed), count(1)
    total = sum(len(np.unique(split.of_row)) for split in folds.values())

    def advance() -> None:
        if progress:
            progress(next(steps), total)

    return {
        method: ratios / np.exp(out_of_fold(_learner(seed), features, np.log(ratios), split, advance))
        for method, split in folds.items()
    }


def _learner(seed: int) -> Any:
    """Extra trees with scikit-learn's default settings, none of which is tuned to any tests."""
    from sklearn.ensemble import ExtraTreesRegressor  # scikit-learn is slow to import
    from sklearn.impute import SimpleImputer
    from sklearn.pipeline import make_pipeline

    imputer = SimpleImputer(strategy="median", keep_empty_features=True)
    return make_pipeline(imputer, ExtraTreesRegressor(_TREES, random_state=seed % 2**32))
