"""Every figure in the README is computed here, and a figure that is not fails the last test."""

import re
import tomllib

import pytest

import calibrate
from benchmarks import outside_tests
from calibrate.papers.reproduce import reproduce
from calibrate.papers.survey import DIRECT, REPLACED, survey
from tests.conftest import ROOT
from tests.papers.test_outside_tests import BEAMS, SURE, WALLS, rival, score_of

README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
NAMES = ("OT685", "Super Hoop 785", "EN 1990", "below 1 is unsafe", "95 % interval")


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
    row = results.slabs.summary.set_index("model").loc["psr-arakawa-2"]
    yield f"a mean of {row['mean']:.2f} and a CoV of {per_cent(row['cov'])} on the {row['n']} slabs"
    length = results.gamma_p.constants.set_index("name").loc["anchorage_multiple"]
    assert length[["series_low"]].isna().all()
    assert "depends on the series" in " ".join(results.gamma_p.headline)
    yield f"anchorage length of {length['published']:g} bar diameters"
    yield f"The best value is {length['estimate']:.1f}"
    yield f"no lower limit and reaches {length['series_high']:.1f}"
    yield f"only {results.slabs.tests['series'].str.split().str[0].nunique()} laboratories"


def on_circular_columns(results, store):
    columns, checked = store.load("circular-columns"), results.circular.validation
    direct, replaced = (checked.summary.set_index("model").loc[name] for name in (DIRECT, REPLACED))
    yield (
        f"On {direct['n']} shear failures it has a mean of {direct['mean']:.3f} and a CoV of "
        f"{per_cent(direct['cov'])}, against {replaced['mean']:.3f} and {per_cent(replaced['cov'])}"
    )
    pair = calibrate.compare(columns, [DIRECT, REPLACED]).pairs.iloc[0]
    yield f"{100 * pair['difference']:.1f} ± {100 * (pair['difference_high'] - pair['difference']):.1f} points"
    rest = calibrate.validate(columns, DIRECT, where="specimen <> 'Xiao, UnitCS-A'").summary.iloc[0]
    yield f"the direct method has {per_cent(rest['cov'])}"
    yield f"give {checked.tests['series'].value_counts().head(2).sum()} of its {direct['n']} shear failures"


def on_the_proposals(results):
    scores = results.proposals.scores
    scores = scores[scores["method"] != "in-sample"].assign(cov=lambda table: table["cov"].map(per_cent))
    deep, russo, deep_aside, russo_aside, wall, asce, wall_aside, asce_aside = scores[:8].itertuples()
    assert [row.model for row in (russo, russo_aside, asce, asce_aside)] == ["russo"] * 2 + ["wall-asce-43"] * 2
    yield f"a CoV of {deep.cov} on {deep.n} tests, where `russo` has {russo.cov}"
    yield f"has {wall.cov} on {wall.n} tests, where `wall-asce-43` has {asce.cov}"
    yield f"have {deep_aside.cov} against {russo_aside.cov} and {wall_aside.cov} against {asce_aside.cov}"


def on_outside_tests(found):
    wall, deep, sure = (
        (score_of(found, tests, model), rival(found, tests))
        for tests, model in ((WALLS, "shearcal-wall"), (BEAMS, "shearcal-deep"), (SURE, "shearcal-deep"))
    )

    def against(ours, theirs):
        return f"has {per_cent(ours['cov'])}, where `{theirs['model']}` has {per_cent(theirs['cov'])}"

    yield f"On {wall[0]['n']} walls `shearcal-wall` {against(*wall)}"
    yield f"On {deep[0]['n']} deep beams `shearcal-deep` {against(*deep)}"
    yield f"Without {deep[0]['n'] - sure[0]['n']} whose load is in doubt it {against(*sure)}"
    yield f"its mean is {sure[0]['mean']:.2f}: **it overestimates {100 * sure[0]['share_below_1']:.0f} % of them"


def on_the_leaderboard(store):
    boards = calibrate.leaderboard(store=store).boards
    slender, deep, slabs = (
        list(boards[name].ranked.query("tied_with_best == True").itertuples())
        for name in ("slender-beams", "deep-beams", "punching-slabs")
    )
    assert len(deep) == 1
    yield f"`{slender[0].model}` ({per_cent(slender[0].cov)})"
    yield f"whose lead over {len(slender) - 1} others"
    yield f"On deep beams `{deep[0].model}` ({per_cent(deep[0].cov)})"
    yield f"`{slabs[0].model}` ({per_cent(slabs[0].cov)}), tied with {len(slabs) - 1} others"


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
