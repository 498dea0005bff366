"""Each part of a page is on the tests that the sidebar chose. Run without a browser."""

import re
import shutil

import pytest

import calibrate
from calibrate.analysis.resolve import applicable_models
from calibrate.papers.proposals import proposals
from calibrate.store.store import Store
from tests.dashboard.test_pages import open_page, said


@pytest.mark.slow
def test_explore_leaves_out_other_failure_modes_and_excluded_tests(own_store):
    slabs = calibrate.load("psr-slabs").assign(failure_mode=["flexure"] * 4 + ["shear"] * 30)
    slabs.to_csv(file := own_store.with_name("mine.csv"), index=False)
    calibrate.import_dataset(file, "mine")
    calibrate.exclude("mine", f"specimen = '{slabs['specimen'].iloc[-1]}'", "A trial")
    app = open_page("explore", data="mine")
    assert app.dataframe[0].value["specimen"].tolist() == slabs["specimen"][4:-1].tolist()
    assert "failure_mode IN ('shear', 'unknown') AND exclusion_reason IS NULL" in app.code[1].value
    assert len(open_page("explore", data="mine", modes="flexure").dataframe[0].value) == 4
    assert len(open_page("explore", data="mine", with_excluded="True").dataframe[0].value) == 30


@pytest.mark.slow
@pytest.mark.parametrize("common", [True, False])
def test_the_difference_is_on_the_tests_of_the_table_above_it(common):
    models = ["psr-jsce", "psr-arakawa-2", "csct"]
    address = {"view-compare": "difference", "second": models[1], "common": str(common)}
    app = open_page("compare", data="psr-slabs", model=models, **address)
    counts = calibrate.validate("psr-slabs", models).summary["n"]
    assert counts.min() < counts.max()
    assert re.findall(r"On (\d+) tests", said(app))[-1] == str(counts.min() if common else counts.max())


@pytest.mark.slow
@pytest.mark.parametrize("path", ["compare", "leaderboard", "specimen", "explore"])
def test_every_model_can_be_chosen_at_once(path):
    models = [model.name for model in applicable_models(Store().load("psr-slabs"), Store())]
    assert said(open_page(path, data="psr-slabs", model=models), "error") == ""


@pytest.mark.slow
def test_an_exclusion_follows_the_findings_on_its_own_dataset_only(public_store, own_store):
    shutil.copyfile(public_store.path, own_store)
    for name in ("circular-columns", "walls"):
        first = calibrate.load(name).query("failure_mode == 'shear'").iloc[0]
        calibrate.exclude(name, f"specimen = '{first['specimen']}' AND series = '{first['series']}'", "A trial")
    found = proposals(names=("shearcal-wall", "shearcal-circular"))
    assert [said.code for said in found.warnings].count("with-excluded") == 2
    assert [said.code for said in found.cautioned_headline].count("with-excluded") == 1
