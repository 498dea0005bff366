"""The leaderboard: who is ranked, on which tests, and with which scores."""

import numpy as np
import pytest

import calibrate
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def scores_of(data, models=None, **options):
    return calibrate.leaderboard(data, models, **options).scores.set_index("model")


@pytest.mark.slow
def test_the_held_out_score_divides_by_the_other_series_geometric_mean():
    table = calibrate.load("slender-beams")
    ratio = calibrate.predict(table, "csct")["ratio"]
    held = np.array(
        [r / np.exp(np.log(ratio[table.series != s]).mean()) for r, s in zip(ratio, table.series, strict=True)]
    )
    row = scores_of("slender-beams").loc["csct"]
    assert (row["held_out_mean"], row["held_out_cov"]) == pytest.approx((held.mean(), held.std(ddof=1) / held.mean()))
    assert row["held_out_cov"] == pytest.approx(calibrate.fit("csct", table, "bias").statistics["cov"].iloc[-1])


@pytest.mark.slow
def test_the_ties_are_those_of_compare_and_those_that_the_number_of_models_adds():
    ranked = scores_of("slender-beams").query("apart.isna()")
    assert ranked.index[0] == "en-1992-2023"
    assert ranked["cov"].is_monotonic_increasing
    for name, as_a_pair, on_the_board in (("mc-2010", True, True), ("zsutty", False, True), ("aij-1980", False, False)):
        pair = calibrate.compare("slender-beams", ["en-1992-2023", name]).pairs.iloc[0]
        assert (pair["better"] is None, ranked.at[name, "tied_with_best"]) == (as_a_pair, on_the_board)


@pytest.mark.parametrize(("long", "apart"), [(15, False), (16, True)])
def test_a_model_is_apart_with_more_than_a_quarter_of_the_tests_outside_its_range(long, apart):
    table = beams().assign(fc_mpa=30.0)
    table["shear_span_mm"] = table["effective_depth_mm"] * np.where(table.index < long, 3.0, 2.2)
    row = scores_of(table).loc["russo"]
    assert (row["outside"], row["flagged"], row["apart"] == "outside its range") == (long, long, apart)
    assert (row["tied_with_best"] is None) == apart


def test_the_ranked_models_share_their_tests():
    table = beams().assign(rho_web=0.0, fyw_mpa=400.0)
    table["shear_span_mm"] = 3 * table["effective_depth_mm"]
    table.loc[:1, "rho_web"] = 0.002
    result = calibrate.leaderboard(table)
    assert set(result.scores.query("apart.isna()")["n"]) == {58}
    assert any("no value there: 2" in note for note in result.notes)


@pytest.mark.slow
def test_a_formula_and_a_calibration_can_join(cli, own_store, tmp_path):
    (tmp_path / "own.toml").write_text('expression = "V = 1.1 * (pt*fc)^(1/3) * b * d^0.75"')
    calibrate.save_calibration(fitted := calibrate.fit("zsutty", "slender-beams", "bias"), "mine")
    run = cli("leaderboard", "slender-beams", "-m", tmp_path / "own.toml", "-m", "mine", "--format", "json")
    rows = {row["model"]: row for row in run.json}
    assert {"dataset", "model", "n", "mean", "cov", "tied_with_best"} <= set(rows["own"])
    assert (rows["own"]["apart"], rows["mine"]["apart"]) == (None, "fitted to these tests")
    assert rows["mine"]["held_out_cov"] == pytest.approx(fitted.statistics["cov"].iloc[-1])
    assert "fitted to many of these same tests" in run.err


@pytest.mark.slow
def test_every_public_family_is_ranked(public_store):
    scores = calibrate.leaderboard(store=public_store).scores
    best = scores.groupby("dataset").first()["model"]
    assert best[["deep-beams", "punching-slabs", "walls"]].tolist() == ["russo", "punching-mc-2010", "wall-asce-43"]
    assert scores.query("apart.isna()").groupby("dataset")["n"].nunique().max() == 1
    assert scores.set_index("model").at["wall-aci-318-19", "tied_with_best"] is not None


@pytest.mark.slow
def test_without_the_downloads_it_says_which_are_missing(cli, own_store):
    run = cli("leaderboard")
    assert run.code == 0
    assert "Not downloaded: circular-columns" in run.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["slender-beams", "-m", "wall-asce-43"], "is for wall specimens"),
        (["-m", "wall-asce-43"], "suits none"),
        (["--where", "fc_mpa < 30"], "needs one dataset"),
        (["psr-slabs", "--where", "fc_mpa > 60"], "needs at least 10"),
    ],
)
def test_what_cannot_be_ranked_is_refused(cli, own_store, arguments, words):
    run = cli("leaderboard", *arguments)
    assert (run.code, run.out) == (2, "")
    assert words in run.err


def test_a_model_that_does_better_beyond_its_range_is_named(public_store):
    findings = calibrate.leaderboard(public_store.load("rectangular-columns")).findings
    assert "arakawa-mean has a lower CoV, 15.7 %, but is not ranked" in findings[1]
