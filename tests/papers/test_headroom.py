"""Learners beside formulas: `study headroom` and `cross_validate`."""

import numpy as np
import pytest
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import calibrate
from calibrate import InputError
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FEATURES = ["width_mm", "effective_depth_mm", "fc_mpa", "rho_tension"]


def power_law():
    logs = make_pipeline(FunctionTransformer(np.log), LinearRegression())
    return TransformedTargetRegressor(logs, func=np.log, inverse_func=np.exp)


@pytest.mark.slow
def test_the_series_score_is_that_of_scikit_learns_own_splitter():
    table = calibrate.load("slender-beams")
    load = table["v_test_kn"]
    ratio = load / cross_val_predict(power_law(), table[FEATURES], load, groups=table["series"], cv=LeaveOneGroupOut())
    scores = calibrate.cross_validate(power_law(), table, FEATURES).scores.set_index("method")
    assert scores.loc["learner-series", ["mean", "cov"]].tolist() == pytest.approx(
        [ratio.mean(), ratio.std() / ratio.mean()]
    )
    assert scores.at["learner-random", "cov"] < scores.at["learner-series", "cov"]


def test_predictions_that_are_not_positive_are_counted():
    result = calibrate.cross_validate(LinearRegression(), "slender-beams", FEATURES)
    assert result.warnings[0].code == "learner-not-positive"
    assert result.scores["n"].max() < 393


@pytest.mark.parametrize(
    ("estimator", "change", "features", "words"),
    [
        (power_law(), {}, ["v_test_kn"], "cannot be a feature"),
        (power_law(), {}, ["fc"], "no column 'fc'"),
        (power_law(), {}, [], "at least one feature"),
        (power_law(), {"series": "one"}, FEATURES, "Too few series"),
        (power_law(), {"extra": [np.nan] + [1.0] * 59}, ["extra"], "blanks: extra"),
        ("forest", {}, FEATURES, "The estimator failed"),
    ],
)
def test_what_cannot_be_scored_is_refused(estimator, change, features, words):
    with pytest.raises(InputError, match=words):
        calibrate.cross_validate(estimator, beams().assign(**change), features)


def simulated(exponent):
    table = beams()
    noise = np.random.default_rng(1).lognormal(0, 0.03, len(table))
    load = calibrate.predict(table, "zsutty")["v_calc_kn"] * (table["fc_mpa"] / 30) ** exponent * noise
    # A column that holds the answer, as the ratios in a researcher's sheet do.
    return table.assign(v_test_kn=load, my_ratio=noise)


@pytest.mark.slow
@pytest.mark.parametrize(("exponent", "verdict"), [(0, "finds no pattern"), (-0.5, "A better formula seems")])
def test_the_learner_finds_a_planted_pattern_and_no_other(exponent, verdict):
    result = calibrate.study("headroom", simulated(exponent), model="zsutty")
    assert verdict in result.findings[0]
    assert "my_ratio" not in result.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "model", "expected"),
    [
        ("deep-beams", "arakawa-mean", [26.7, 19, 13.5]),
        ("deep-beams", "shearcal-deep", [15.7, 16.5, 12]),
        ("walls", "wall-asce-43", [29.4, 25, 16]),
    ],
)
def test_the_headroom_of_the_public_tests(public_store, data, model, expected):
    scores = calibrate.study("headroom", public_store.load(data), model=model).scores
    assert scores["method"].tolist() == ["formula", "learner-series", "learner-random"]
    assert 100 * scores["cov"][0] == pytest.approx(expected[0], abs=0.05)
    # A learner's figures move by a point or two with its features.
    assert (100 * scores["cov"][1:]).tolist() == pytest.approx(expected[1:], abs=2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--model", "punching-csct"], "is for punching specimens"),
        (["--where", "specimen = 'D-72'"], "Too few tests: 1"),
        (["--where", "series < 'block-05'"], "Too few series: 4"),
    ],
)
def test_headroom_names_why_it_gives_no_number(cli, arguments, words):
    run = cli("study", "headroom", "--data", "slender-beams", *arguments)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
