"""What `cross_validate` does with searches and with estimators that are already fitted."""

import numpy as np
import pytest
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import VotingRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import Ridge, RidgeCV
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

import calibrate
from calibrate.errors import InputError
from tests.members import beams

FEATURES = ["fc_mpa", "shear_span_mm", "rho_web"]
ALPHAS = [1e-6, 10.0]


@pytest.fixture(scope="module")
def table():
    return beams(24, series=4)


def search():
    return GridSearchCV(Ridge(), {"alpha": ALPHAS}, cv=GroupKFold(2))


@pytest.mark.slow
def test_a_search_by_groups_gives_what_scikit_learn_gives_with_the_series(table):
    expected = np.zeros(len(table))
    for name in table["series"].unique():
        rest, held = table[table["series"] != name], table["series"] == name
        fitted = search().fit(rest[FEATURES], rest["v_test_kn"], groups=rest["series"])
        expected[held] = table.loc[held, "v_test_kn"] / fitted.predict(table.loc[held, FEATURES])
    ratios = calibrate.cross_validate(search(), table, FEATURES).ratios
    assert list(ratios.loc[ratios["method"] == "learner-series", "ratio"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "estimator",
    [
        TransformedTargetRegressor(make_pipeline(StandardScaler(), search()), func=np.log, inverse_func=np.exp),
        RidgeCV(ALPHAS, cv=GroupKFold(2)),
    ],
)
def test_the_series_reach_a_splitter_wherever_it_is(table, estimator):
    assert list(calibrate.cross_validate(estimator, table, FEATURES).scores["n"]) == [24, 24]


@pytest.mark.parametrize(
    "holding",
    [
        lambda frozen: frozen,
        lambda frozen: make_pipeline(StandardScaler(), frozen),
        lambda frozen: VotingRegressor([("old", frozen), ("new", Ridge())]),
        lambda frozen: GridSearchCV(Pipeline([("last", Ridge())]), {"last": [frozen]}),
    ],
)
def test_a_frozen_predictor_is_refused_wherever_it_is(table, holding):
    frozen = FrozenEstimator(Ridge().fit(table[FEATURES], table["v_test_kn"]))
    with pytest.raises(InputError, match="no test would be held out"):
        calibrate.cross_validate(holding(frozen), table, FEATURES)


def test_a_frozen_transformer_is_warned_of(table):
    estimator = make_pipeline(FrozenEstimator(StandardScaler().fit(table[FEATURES])), Ridge())
    assert calibrate.cross_validate(estimator, table, FEATURES).warnings[0].code == "learner-frozen-step"
