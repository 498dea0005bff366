"""One rule names the best formula everywhere, and it allows for the number of models."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from benchmarks.interval_coverage import SD, Design
from benchmarks.ranking_errors import MODELS, share_called_worse
from calibrate.analysis.inference.entrants import Entrant
from calibrate.analysis.inference.ranking import better_but_unranked, rank
from calibrate.stats.jackknife import cov_difference
from calibrate.stats.ties import count_tied
from calibrate.views.figures import printed
from calibrate.views.reports.families import family
from calibrate.views.text.brief import brief_summary
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DESIGN = Design((9,) * 45, 0.5)


@pytest.mark.slow
def test_at_most_a_tenth_of_boards_call_one_of_19_equal_models_worse():
    ranked, singly = share_called_worse(DESIGN, np.ones(MODELS), np.arange(MODELS), 150)
    assert ranked <= 0.10
    assert singly > 0.75


def test_a_ranking_finds_the_one_model_that_scatters_twice_as_much():
    random, none = np.random.default_rng(0), np.zeros(len(DESIGN.series), bool)
    ratios = [np.exp(DESIGN.errors(random, sd)) for sd in (2 * SD, *[SD] * (MODELS - 1))]
    tests = pd.DataFrame({"specimen": "B", "series": DESIGN.series.astype(str)})
    ranking = rank([Entrant(f"m{i}", "user", each, none, none, False) for i, each in enumerate(ratios)], tests)
    assert (ranking.worse, len(ranking.tied)) == (["m0"], MODELS - 2)


@pytest.mark.parametrize(
    ("p_values", "tied"),
    # Two models make one pair, three make three, and four make six.
    [([0.049], 0), ([0.051], 1), ([0.017, 0.04], 2), ([0.016, 0.04], 0), ([0.5, 0.008, 0.02], 2), ([], 0)],
)
def test_each_pair_is_tested_at_five_per_cent_over_the_pairs_that_remain(p_values, tied):
    assert count_tied(p_values) == tied


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.integers(1, 12), st.floats(1, 2.5))
def test_p_is_below_five_per_cent_exactly_where_the_interval_excludes_zero(seed, series, scale):
    first, second = np.random.default_rng(seed).lognormal(0, [[0.1], [0.1 * scale]], (2, 36))
    difference = cov_difference(first, second, np.arange(36) % series)
    assert (difference.p_value < 0.05) == (abs(difference.estimate) > difference.half_width)


@pytest.mark.parametrize("name", ["rectangular-columns", "circular-columns", "walls"])
def test_validate_and_the_overview_name_the_leaderboards_best(public_store, name):
    dataset = public_store.load(name)
    board, checked = calibrate.leaderboard(dataset), calibrate.validate(dataset)
    assert checked.findings[0] == board.findings[0]
    ours, theirs = (
        t.set_index("model")[["tied_with_best", "apart"]].sort_index() for t in (checked.summary, board.scores)
    )
    assert ours.equals(theirs)
    card, best = family(name, name, checked, is_own=False), board.scores.at[0, "model"]
    assert (card.sentence.values["model"], card.models[0]) == (best, best)


@pytest.mark.slow
def test_a_proposals_rival_is_the_leaderboards_best(public_store):
    from calibrate.papers.proposals import proposals

    rival = proposals(public_store, ("shearcal-circular",)).scores.query("method == 'as published'")["model"].iloc[0]
    assert rival == calibrate.leaderboard(public_store.load("circular-columns")).scores.at[0, "model"]


def frp_beams(count=30):
    """Beams with FRP bars whose loads follow a formula for steel, so that it has the least CoV."""
    table = beams(count, series=6).assign(rho_web=0.0, bar_modulus_mpa=50_000.0)
    table["shear_span_mm"] += 2.5 * table["effective_depth_mm"]
    noise = np.random.default_rng(0).lognormal(0, 0.01, count)
    return table.assign(v_test_kn=0.6 * calibrate.predict(table, "zsutty")["v_calc_kn"] * noise)


def test_a_better_model_outside_its_range_is_named_though_it_lacks_a_test():
    noise, none = np.random.default_rng(0).normal(size=100), np.zeros(100, bool)
    close = np.append(np.nan, 1 + 0.05 * noise[1:])
    entrants = [
        Entrant("ranked", "printed", 1 + 0.2 * noise, none, none, False),
        Entrant("outside", "printed", close, ~none, ~none, False),
    ]
    (finding,) = better_but_unranked(rank(entrants, pd.DataFrame({"specimen": list(map(str, range(100)))})), entrants)
    assert finding.values["cov"] == pytest.approx(100 * close[1:].std(ddof=1) / close[1:].mean())


def test_on_frp_bars_only_a_formula_for_them_leads():
    checked = calibrate.validate(frp_beams())
    assert checked.findings[0].values["model"] in ("aci-440", "aci-440-22", "csa-s806", "jsce-frp")
    assert checked.findings[1].startswith("zsutty has a lower CoV")
    shown = list(brief_summary(checked.summary, titles=False)["model"])
    assert (shown[0], shown[4]) == (checked.best, "zsutty (outside its range)")


@pytest.mark.parametrize("count", [6, 30])
def test_without_a_ranking_the_formula_that_applies_still_comes_first(count):
    assert calibrate.validate(frp_beams(count), ["zsutty", "aci-440"]).findings[0].values["model"] == "aci-440"


def test_where_no_formula_applies_none_is_called_best():
    checked = calibrate.validate(frp_beams(), ["zsutty", "niwa"])
    assert (checked.findings[0].code, checked.best) == ("board-empty", None)
    assert "compared-outside-range" in [w.code for w in calibrate.compare(frp_beams(), ["zsutty", "niwa"]).warnings]


def test_a_model_that_lacks_a_few_tests_is_ranked_on_those_that_all_share():
    table = beams().assign(rho_web=0.0)
    table["shear_span_mm"] = 3 * table["effective_depth_mm"]
    table.loc[:1, "rho_web"] = 0.002
    finding = calibrate.validate(table).findings[0]
    assert (finding.values["n"], finding) == (58, calibrate.leaderboard(table).findings[0])


def test_a_users_column_named_apart_keeps_its_name():
    summary = calibrate.validate(beams(12).assign(apart=["x", "y"] * 6), "arakawa-mean", by="apart").summary
    assert list(brief_summary(summary)["apart"]) == ["x", "y"]


def test_a_check_of_older_output_says_why_its_ties_have_moved(tmp_path, monkeypatch):
    monkeypatch.setattr(printed, "render_formats", lambda charts, formats, options: dict.fromkeys(formats, b"figure"))
    (study := tmp_path / "study.toml").write_text('data = "psr-slabs"\nmodels = ["psr-jsce", "psr-arakawa-2"]')
    calibrate.run(study, out := tmp_path / "out")
    manifest = json.loads((out / "manifest.json").read_bytes())
    del manifest["method_revision"]
    (out / "manifest.json").write_text(json.dumps(manifest))
    (summary,) = out.glob("tables/*-summary.csv")
    pd.read_csv(summary).assign(tied_with_best=[False, True]).drop(columns="apart").to_csv(summary, index=False)
    assert "check-other-ranking" in [warning.code for warning in calibrate.run(study, out, check=True).warnings]
