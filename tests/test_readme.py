"""Every figure in the README is computed here, and a figure that is not fails the last test."""

import re
import tomllib

import pytest

import calibrate
from benchmarks import outside_tests
from calibrate.papers.reproduce import reproduce
from calibrate.papers.survey import DIRECT, REPLACED, survey
from tests.conftest import ROOT
from tests.papers.test_outside_tests import BEAMS, WALLS, rival, score_of

README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
NAMES = ("OT685", "Super Hoop 785", "EN 1990", "95 % interval")


@pytest.fixture(scope="module")
def results(public_store):
    return survey(public_store)


def per_cent(fraction):
    return f"{100 * fraction:.1f} %"


def on_the_project(results):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    versions = [line.split()[-1] for line in project["classifiers"] if re.search(r"Python :: 3\.", line)]
    tests = results.datasets[~results.datasets["name"].str.endswith("-cases")].groupby("origin")["rows"].sum()
    yield f"{(calibrate.list_models()['standing'] != 'user').sum()} formulas"
    yield f"Python {versions[0]} to {versions[-1]}"
    yield f"download {tests['downloaded']:,} more tests"
    yield f"{tests['bundled']} tests are bundled"


def on_the_slabs(results, store):
    capacities = reproduce("psr", store).capacities
    assert capacities["difference"].abs().max() < 0.005
    yield f"all {len(capacities)} printed capacities within 0.5 %"
    length = results.gamma_p.constants.set_index("name").loc["anchorage_multiple"]
    assert length[["series_low"]].isna().all()
    yield f"anchorage length of {length['published']:g} bar diameters"
    yield f"The best value is {length['estimate']:.1f}"
    yield f"no lower limit and reaches {length['series_high']:.1f}"
    yield f"only {results.slabs.tests['series'].str.split().str[0].nunique()} laboratories"


def on_circular_columns(results, store):
    columns, checked = store.load("circular-columns"), results.circular.validation
    direct, replaced = (checked.summary.set_index("model").loc[name] for name in (DIRECT, REPLACED))
    yield f"On {direct['n']} circular columns it has {per_cent(direct['cov'])} against {per_cent(replaced['cov'])}"
    pair = calibrate.compare(columns, [DIRECT, REPLACED]).pairs.iloc[0]
    yield f"{100 * pair['difference']:.1f} ± {100 * (pair['difference_high'] - pair['difference']):.1f} points"
    yield f"give {checked.tests['series'].value_counts().head(2).sum()} of its {direct['n']} shear failures"


def against(ours, theirs):
    return f"`{ours['model']}` has {per_cent(ours['cov'])} against `{theirs['model']}`'s {per_cent(theirs['cov'])}"


def on_the_proposals(results):
    deep, russo, _, _, wall, asce = results.proposals.scores.query("method != 'in-sample'")[:6].to_dict("records")
    yield against(deep, russo)
    yield against(wall, asce)


def on_outside_tests(found):
    for tests, model in ((WALLS, "shearcal-wall"), (BEAMS, "shearcal-deep")):
        yield against({**score_of(found, tests, model), "model": model}, rival(found, tests))
    assert score_of(found, BEAMS, "shearcal-deep")["share_below_1"] > 0.5
    yield "overestimates most of those beams"


def on_the_leaderboard(store):
    boards = calibrate.leaderboard(store=store).boards
    for name in ("slender-beams", "deep-beams", "punching-slabs"):
        best, *tied = boards[name].ranked.query("tied_with_best == True").itertuples()
        yield f"`{best.model}` ({per_cent(best.cov)}" + (f", tied with {len(tied)} others)" if tied else ")")


@pytest.fixture(scope="module")
def phrases(results, public_store, shared):
    return [
        *on_the_project(results),
        *on_the_slabs(results, public_store),
        *on_circular_columns(results, public_store),
        *on_the_proposals(results),
        *on_outside_tests(outside_tests.scores(shared / "field", public_store)),
        *on_the_leaderboard(public_store),
    ]


@pytest.mark.slow
def test_the_readme_has_each_computed_figure(phrases):
    assert [phrase for phrase in phrases if phrase not in README] == []


@pytest.mark.slow
def test_the_readme_has_no_other_figure(phrases):
    prose = README
    for phrase in (*sorted(phrases, key=len, reverse=True), *NAMES):
        prose = prose.replace(phrase, "")
    prose = re.sub(r"```.*?```|`[^`]*`|\]\([^)]*\)", "", prose)
    assert re.findall(r".{0,20}\d.{0,20}", prose) == []
