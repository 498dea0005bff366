"""A user's corrections, added tests and exclusions outlast an append, a purge, a merge and a replacement."""

import shutil
import tomllib

import pandas as pd
import pytest

import calibrate
from calibrate.store.store import Store
from calibrate.study_files.folder import STUDY
from calibrate.study_files.packing import pack_study
from calibrate.study_files.plan import Plan
from tests.conftest import FAULTS
from tests.store.releases import run_in_release

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
V2 = FAULTS / "campaign_v2.csv"
CURATE = """
import sys, calibrate
calibrate.import_dataset(sys.argv[1] + "/campaign.csv", "lab")
calibrate.edit("lab", "specimen = 'B58'", {"v_test_kn": 122.5}, "A slip by ten")
calibrate.exclude("lab", "specimen = 'B71'", "Bond failure")
size = {"width_mm": 200, "depth_mm": 350, "effective_depth_mm": 300, "shear_span_mm": 900}
calibrate.add_test("lab", {"specimen": "N1", **size, "fc_mpa": 30, "rho_tension": 0.02, "v_test_kn": 81}, "Our own")
calibrate.import_dataset(sys.argv[1] + "/campaign_extra.csv", "lab", append=True)
"""
AT_STAKE = [
    ["edit", "B58", "v_test_kn", 1225, 122.5, 1225, "A slip by ten", True],
    ["exclude", "B71", "exclusion_reason", None, "Bond failure", None, "Bond failure", True],
    ["add", "N1", None, None, None, None, "Our own", True],
]


@pytest.fixture(scope="module")
def curated(tmp_path_factory):
    """The last release wrote it, with an append after the changes."""
    run_in_release("c949e6c", folder := tmp_path_factory.mktemp("lab"), CURATE, FAULTS)
    Store(folder / "old.duckdb").load("lab")
    return folder / "old.duckdb"


@pytest.fixture
def lab(curated, own_store):
    shutil.copyfile(curated, own_store)


def at_stake(name, file=V2):
    return calibrate.diff(name, file).at_stake.drop(columns=["series", "obstacle"]).to_numpy().tolist()


@pytest.mark.slow
def test_a_purge_after_an_append_keeps_the_old_values_the_reasons_and_the_way_back(lab):
    calibrate.purge("lab")
    assert at_stake("lab") == AT_STAKE
    source = Store().load_source("lab").table.set_index("specimen")
    assert len(source) == 104
    assert source.at["B58", "v_test_kn"] == 1225
    assert "exclusion_reason" not in source
    for _ in range(4):
        calibrate.undo("lab")
    pd.testing.assert_frame_equal(calibrate.load("lab"), calibrate.load(FAULTS / "campaign.csv"))


@pytest.mark.slow
def test_the_command_names_what_a_replacement_drops_and_can_keep_it(lab, cli):
    changes = "v_test_kn of B58 (S3) from 1225 to 122.5 (“A slip by ten”); B71 (S4) excluded (“Bond failure”); N1 added"
    line = ["data", "import", V2, "--name", "lab", "--replace"]
    assert changes in " ".join(cli("data", "diff", "lab", V2).err.split())
    assert f"dropped: {changes}" in " ".join(cli(*line).err.split())
    assert (len(calibrate.load("lab")), at_stake("lab")) == (104, [])
    calibrate.undo("lab")
    assert f"made again in the new table: {changes}" in " ".join(cli(*line, "--keep-changes").err.split())
    table = calibrate.load("lab").set_index("specimen")
    assert table.loc["B58", ["v_test_kn", "Age (days)"]].tolist() == [122.5, 29]
    assert at_stake("lab") == AT_STAKE
    calibrate.undo("lab")
    assert "Age (days)" not in calibrate.load("lab")


@pytest.mark.slow
def test_each_change_that_cannot_be_kept_is_named_with_the_cause(lab, tmp_path):
    calibrate.edit("lab", "specimen = 'B1'", {"effective_depth_mm": 340}, "Drawing")
    calibrate.edit("lab", "specimen = 'B2'", {"fc_mpa": 42}, "Table 2")
    table = pd.read_csv(V2).set_index("Specimen").drop("B71").rename({"B3": "N1"})
    table.loc["B58", "Vu (kN)"], table.loc["B1", "h (mm)"] = 125, 330
    table.to_csv(file := tmp_path / "v3.csv")
    result = calibrate.import_dataset(file, "lab", replace=True, keep_changes=True)
    lost = {w.values["obstacle"]: w.values["changes"] for w in result.warnings if w.code == "changes-not-kept"}
    assert lost == {
        "the file has itself changed that cell": "v_test_kn of B58 (S3) from 1225 to 122.5 (“A slip by ten”)",
        "the test is not found in the file": "B71 (S4) excluded (“Bond failure”)",
        "the file has a test of that name with other values": "N1 added (“Our own”)",
        "the new table would then have faults": "effective_depth_mm of B1 (S1) from 300 to 340 (“Drawing”)",
    }
    now = calibrate.load("lab").set_index("specimen")
    assert [now.at["B58", "v_test_kn"], now.at["B1", "effective_depth_mm"], now.at["B2", "fc_mpa"]] == [125, 300, 42]


@pytest.mark.slow
def test_an_exclusion_does_not_pass_to_another_test_that_has_its_number_now(lab, tmp_path):
    table = pd.read_csv(FAULTS / "campaign_extra.csv").drop(columns="Specimen")
    table.to_csv(file := tmp_path / "bare.csv", index=False)
    calibrate.import_dataset(file, "bare")
    calibrate.exclude("bare", "specimen IN ('1', '3')", "why")
    table.drop(1).to_csv(file, index=False)
    assert calibrate.diff("bare", file).at_stake["can_keep"].tolist() == [True, False]


@pytest.mark.slow
def test_a_study_has_each_change_with_its_reason_and_the_rows_in_their_order(lab):
    plan = tomllib.loads(pack_study(Plan(data="lab"), {}, Store())[STUDY].decode())
    edits = [(edit["set"], edit["reason"]) for edit in plan["edit"]]
    assert edits == [({"v_test_kn": 122.5}, "A slip by ten"), ({"v_test_kn": 81}, "Our own")]
    assert [entry["reason"] for entry in plan["exclude"]] == ["Bond failure"]


@pytest.mark.slow
def test_a_merge_has_the_changes_in_its_history_and_says_when_a_copy_excludes_a_test(lab, cli, tmp_path):
    table = pd.read_csv(V2)[:2].assign(Specimen=["mine", "also"], Series="ours")
    table.to_csv(file := tmp_path / "copy.csv", index=False)
    calibrate.import_dataset(file, "copy")
    calibrate.exclude("copy", "specimen = 'mine'", "Duplicate")
    calibrate.edit("copy", "specimen = 'also'", {"aggregate_mm": 20}, "Mix design")
    run = cli("data", "merge", "lab", "copy", "--name", "both", "--format", "json")
    assert [list(pair.values()) for pair in run.json] == [
        ["copy", "mine", "ours", "lab", "B1", "S1", "Duplicate", "sure"],
        ["copy", "also", "ours", "lab", "B2", "S1", None, "sure"],
    ]
    said = " ".join(run.err.split())
    assert "1 test that counts in lab is excluded here, since its repeat in another dataset is: B1 (S1)" in said
    assert "stay in copy alone: aggregate_mm of also (ours) from a blank to 20" in said
    changes = calibrate.history("both").changes
    assert changes.loc[1, ["specimen", "before", "reason", "status"]].tolist() == [
        "B58",
        1225,
        "A slip by ten",
        "carried",
    ]
    calibrate.include("both", "specimen = 'B1'")
    assert at_stake("both") == AT_STAKE
