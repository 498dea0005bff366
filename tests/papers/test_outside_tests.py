"""The figures for this project's formulas on other people's tables are those that the benchmark computes."""

import pandas as pd
import pytest

import calibrate
from benchmarks.outside_tests import is_repeat, scores
from calibrate.models.core import registry
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WALLS, BEAMS, SURE, SLABS = "walls", "deep beams", "deep beams, load not in doubt", "slabs"


@pytest.fixture(scope="module")
def found(shared, public_store):
    return scores(shared / "field", public_store)


def score_of(found, tests, model):
    return found.set_index(["tests", "model"], drop=False).loc[tests, model]


def rival(found, tests):
    return found[(found["tests"] == tests) & found["apart"].isna() & ~found["model"].str.startswith("shearcal")].iloc[0]


def cov(score):
    return f"{100 * score['cov']:.1f} %"


def cell(score):
    return f"`{score['model']}` {score['mean']:.2f}, {cov(score)}"


def missing(phrases, text):
    return [phrase for phrase in phrases if phrase not in " ".join(text.split())]


@pytest.mark.slow
def test_the_manual_has_the_computed_figures(found, public_store):
    wall, deep, sure = (
        score_of(found, *key) for key in ((WALLS, "shearcal-wall"), (BEAMS, "shearcal-deep"), (SURE, "shearcal-deep"))
    )
    slabs = rival(found, SLABS)
    at_home = calibrate.validate(public_store.load("punching-slabs"), slabs["model"]).summary.iloc[0]
    phrases = [
        f"| {wall['n']} walls, of any failure mode | {cell(wall)} | {cell(rival(found, WALLS))} |",
        f"| {deep['n']} deep beams | {cell(deep)} | {cell(rival(found, BEAMS))} |",
        f"| {sure['n']} of those, without",
        f"may be the total | {cell(sure)} | {cell(rival(found, SURE))} |",
        f"| {slabs['n']} flat slabs | | {cell(slabs)} |",
        f"{wall['outside']} of the walls lie outside its range",
        f"where `russo` has {cov(score_of(found, BEAMS, 'russo'))}. {deep['outside']} of them lie outside its range",
        f"it overestimates {100 * sure['share_below_1']:.0f} % of them",
        f"`{slabs['model']}` has {cov(at_home)} on our slabs",
    ]
    assert missing(phrases, (ROOT / "docs/methods/proposals.md").read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("tests", "model"), [(WALLS, "shearcal-wall"), (BEAMS, "shearcal-deep"), (SURE, "shearcal-deep")]
)
def test_a_models_notes_have_the_computed_figures(found, tests, model):
    ours, theirs = score_of(found, tests, model), rival(found, tests)
    figures = f"{ours['mean']:.2f} and {'' if tests == SURE else 'a CoV of '}{cov(ours)}"
    phrases = [f"{figures}, where {theirs['model']} has {cov(theirs)}"]
    if tests == SURE:
        phrases += [
            f"Without {score_of(found, BEAMS, model)['n'] - ours['n']} whose",
            f"{100 * ours['share_below_1']:.0f} % of",
        ]
    else:
        phrases += [f"On {ours['n']} "]
    assert missing(phrases, " ".join(registry.get(model).notes)) == []
    assert pd.isna(ours["apart"]), "it has seen these tests, or they lie outside its range"


def test_a_repeat_agrees_in_every_size_and_in_its_load():
    ours = pd.DataFrame({"width_mm": [100, 200], "v_test_kn": [300, 600]})
    theirs = pd.DataFrame({"width_mm": [102, 100, 110], "v_test_kn": [290, 600, 300]})
    assert list(is_repeat(theirs, ours, ["width_mm"], 0.05)) == [True, False, False]
