"""`cross_validate`: a scikit-learn regressor, scored on the same tests and folds as a formula."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded, scores_in_words
from calibrate.analysis.formulas.predictions import learnt_model
from calibrate.analysis.inference.folds import Folds, random_folds, series_folds
from calibrate.analysis.inference.ranking import FEWEST_TESTS
from calibrate.analysis.inference.resample import check_draws
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.analysis.leaderboard.estimators import check_refits, out_of_fold
from calibrate.analysis.quantities import with_derived
from calibrate.analysis.result import Result
from calibrate.analysis.selection import (
    Data,
    as_list,
    as_specimens,
    check_column,
    including_excluded,
    lower_bound_warnings,
    open_data,
    select_tests,
)
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.statements import Statement, join_statements
from calibrate.stats.scatter import describe
from calibrate.store.store import Store, in_store

BY_SERIES, AT_RANDOM = "learner-series", "learner-random"
_SCORES = ("n", "mean", "mean_low", "mean_high", "cov", "cov_low", "cov_high", "share_below_1")


@dataclass(frozen=True, kw_only=True, eq=False)
class CrossValidation(Result):
    """What `cross_validate` gives: a learner's scores on series that it has not seen."""

    scores: pd.DataFrame
    """Test/calc by `method`: `learner-series` with whole series held out, and `learner-random` with random folds."""
    ratios: pd.DataFrame
    """Each test's held-out test/calc by each method."""

    predictions: Model | None = None
    """The predictions with each series held out, which `as_model` gives."""

    per_specimen = ("ratios",)

    def as_model(self) -> Model:
        """The predictions with each series held out. With this, the result can be judged wherever a model is."""
        assert self.predictions
        return self.predictions


@in_store
def cross_validate(
    estimator: Any,
    data: Data,
    features: Sequence[str],
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    seed: int = 0,
    with_excluded: bool = False,
    store: Store | None = None,
) -> CrossValidation:
    """Score a scikit-learn regressor with each series held out, beside ten random folds.

    Args:
        estimator: A regressor or a pipeline. A copy is fitted in each fold, to a DataFrame of the features and the
            test values in their stored unit. To fit logarithms, as `fit` does, use TransformedTargetRegressor. A
            splitter in it that takes groups, such as GroupKFold, is given the series. A frozen predictor is refused.
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        features: Columns, or ratios of the kind such as "span_ratio". A blank is the column's default, if it has one.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        seed: The seed of the random folds.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `scores` of both kinds of fold, and each test's held-out `ratios`.

    Examples:
        >>> from sklearn.linear_model import LinearRegression
        >>> scores = calibrate.cross_validate(LinearRegression(), "psr-slabs", ["fc_mpa", "depth_mm"]).scores
    """
    dataset = including_excluded(open_data(data), with_excluded)
    selected = select_tests(dataset, where, modes)
    tests, column = selected.table, get_kind(dataset.kind).test_column
    check_size(tests, FEWEST_TESTS, 2)
    inputs, measured = feature_table(tests, dataset.kind, as_list(features)), tests[column].to_numpy(float)
    frozen_warnings, folds, series = check_refits(estimator), both_folds(tests, seed), series_of(tests)[0]
    predicted = {
        method: out_of_fold(estimator, inputs, measured, split, series=series) for method, split in folds.items()
    }
    ratios = {method: measured / np.where(values > 0, values, np.nan) for method, values in predicted.items()}
    table = score_table(ratios, tests)
    first = table.iloc[0]
    score = Statement(
        "learner-score", model=type(estimator).__name__, n=first["n"], mean=first["mean"], cov=100 * first["cov"]
    )
    warnings = [*selected.warnings, *lower_bound_warnings(tests), *series_warnings(tests, dataset.series_caution)]
    if not_positive := len(tests) - int(table["n"].min()):
        warnings.insert(0, Statement("learner-not-positive", count=not_positive))
    result = CrossValidation(
        scores=table,
        ratios=ratio_table(ratios, tests),
        predictions=learnt_model(type(estimator).__name__, as_specimens(tests, dataset.kind), predicted[BY_SERIES]),
        findings=(join_statements([score, random_folds_finding(table)]),),
        notes=(selected.account,),
        warnings=(*frozen_warnings, *warnings, *folds[BY_SERIES].warnings),
    )
    return add_scores_with_excluded(
        result,
        selected.excluded,
        lambda: cross_validate(estimator, including_excluded(dataset), features, where=where, modes=modes, seed=seed),
        lambda other: scores_in_words(other.scores, "method"),
        {"scores": (["method"], ["n", "mean", "cov"])},
    )


def check_size(tests: pd.DataFrame, least_tests: int, least_series: int) -> None:
    count = len(series_of(tests)[1])
    if len(tests) < least_tests:
        raise InputError(
            say(
                "Too few tests: {count}, where machine learning needs at least {least}.",
                count=len(tests),
                least=least_tests,
            )
        )
    if count < least_series:
        raise InputError(
            say(
                "Too few series: {count}, where holding them out needs at least {least}. Name each test's programme "
                "in the column series.",
                count=count,
                least=least_series,
            )
        )


def feature_table(tests: pd.DataFrame, kind: str, names: list[str]) -> pd.DataFrame:
    """The named columns and derived ratios as a learner's inputs, with a column's default in place of blanks."""
    chosen, table = get_kind(kind), with_derived(tests, kind)
    if not names:
        raise InputError(say("Name at least one feature, such as fc_mpa."))
    if chosen.test_column in names:
        raise InputError(
            say("{column} is what is to be predicted, so it cannot be a feature.", column=chosen.test_column)
        )
    for column in chosen.columns:
        if column.name in names and column.default is not None:
            table[column.name] = table[column.name].fillna(column.default) if column.name in table else column.default
    for name in names:
        check_column(table, name)
    return table[list(dict.fromkeys(names))]


def both_folds(tests: pd.DataFrame, seed: int) -> dict[str, Folds]:
    """Folds by series, and random ones, whose score shows how much ordinary cross-validation flatters a learner."""
    check_draws(None, seed)
    return {BY_SERIES: series_folds(tests), AT_RANDOM: random_folds(len(tests), seed)}


def score_table(ratios: dict[str, Array], tests: pd.DataFrame) -> pd.DataFrame:
    series = series_of(tests)[0]
    table = pd.DataFrame({"method": method, **asdict(describe(values, series))} for method, values in ratios.items())
    return table[["method", *_SCORES]]


def ratio_table(ratios: dict[str, Array], tests: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(
        tests[["specimen", "series"]].assign(method=method, ratio=ratio) for method, ratio in ratios.items()
    )


def random_folds_finding(table: pd.DataFrame) -> Statement:
    covs = 100 * table.set_index("method")["cov"]
    return Statement("learner-random-folds", random=covs[AT_RANDOM], series=covs[BY_SERIES])
