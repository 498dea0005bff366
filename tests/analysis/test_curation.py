"""Excluding, correcting and adding tests, and what the statistics then say."""

import shutil

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.curation.changes import save_grid
from calibrate.specimens.changes.patch import Cell
from calibrate.store.store import Store
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
B3 = "specimen = 'B3'"


@pytest.fixture
def mine(own_store, tmp_path):
    """Sixty beams, of which B3 has twice its load."""
    table = beams().assign(lab_count=3, is_cyclic=False)
    table.loc[3, "v_test_kn"] *= 2
    table.to_csv(tmp_path / "mine.csv", index=False)
    calibrate.import_dataset(tmp_path / "mine.csv", "mine")
    return table


@pytest.mark.slow
def test_an_excluded_test_stays_in_the_table_and_statistics_are_given_both_ways(cli, mine):
    ratio = mine["v_test_kn"] / calibrate.predict(mine, "arakawa-mean")["v_calc_kn"]
    assert cli("data", "exclude", "mine", "--where", B3, "--reason", "total load").code == 0
    run = cli("validate", "mine", "-m", "arakawa-mean", "--format", "json")
    (row,), rest = run.json, ratio.drop(3)
    assert (row["n"], row["cov"]) == (59, pytest.approx(rest.std() / rest.mean()))
    assert (row["n_with_excluded"], row["cov_with_excluded"]) == (60, pytest.approx(ratio.std() / ratio.mean()))
    assert "Left out: 1 excluded" in run.err
    assert f"CoV {100 * ratio.std() / ratio.mean():.1f} %" in run.err
    assert cli("validate", "mine", "-m", "arakawa-mean", "--with-excluded", "--format", "json").json[0]["n"] == 60
    predicted = cli("predict", "mine", "-m", "arakawa-mean", "--format", "json").json
    assert [row["exclusion_reason"] for row in predicted[2:5]] == [None, "total load", None]
    constants = calibrate.fit("arakawa-mean", "mine", "bias").constants.iloc[0]
    expected = [np.exp(np.log(ratios).mean()) for ratios in (rest, ratio)]
    assert list(constants[["estimate", "estimate_with_excluded"]]) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "dataset", "where"),
    [
        ("validate {} --by series --trends", "psr-slabs", "specimen = 'No.3'"),
        ("compare {} -m psr-jsce -m psr-arakawa-2", "psr-slabs", "specimen = 'No.3'"),
        ("fit psr-jsce --data {} --free bias", "psr-slabs", "specimen = 'No.3'"),
        ("design-values psr-jsce --data {}", "psr-slabs", "specimen = 'No.3'"),
        ("study gamma-p --data {}", "psr-slabs", "specimen = 'No.3'"),
        ("study nu-c --data {}", "circular-columns", "series = 'Xiao'"),
        ("study flexure --data {}", "circular-columns", "series = 'Xiao'"),
    ],
)
def test_every_statistic_owns_up_to_an_exclusion_and_can_take_it_back(
    cli, public_store, own_store, line, dataset, where
):
    shutil.copyfile(public_store.path, own_store)
    words = *line.format(dataset).split(), "--format", "json", "--notes"
    whole, filtered = cli(*words).json, cli(*words, "--where", f"NOT ({where})").json
    calibrate.exclude(dataset, where, "a trial")
    found = cli(*words).json
    assert [warning["code"] for warning in found["warnings"]].count("with-excluded") == 1
    assert [said["text"] for said in found["findings"]] == [said["text"] for said in filtered["findings"]]
    assert cli(*words, "--with-excluded").json["findings"] == whole["findings"]


@pytest.mark.slow
def test_the_report_owns_up_to_exclusions_in_its_summary(cli, own_store, tmp_path):
    calibrate.exclude("psr-slabs", "specimen = 'No.3'", "a trial")
    calibrate.exclude("slender-beams", "series = 'block-01'", "a trial")
    assert cli("report", "-o", tmp_path / "report.html").out.count("You have excluded or changed tests.") == 3
    summary = cli("report", "-o", tmp_path / "report.html", "--wide").out
    assert (summary.count("1 test is excluded"), summary.count("17 tests are excluded")) == (2, 1)


@pytest.mark.slow
def test_a_paper_is_reproduced_from_its_own_table_whatever_was_changed(cli, own_store):
    before = cli("reproduce", "psr", "--format", "json").json
    calibrate.exclude("psr-slabs", "specimen = 'No.3'", "a trial")
    calibrate.add_test("psr-slabs", {**calibrate.load("psr-slabs").iloc[1].dropna(), "specimen": "new"}, "a trial")
    assert cli("reproduce", "psr", "--format", "json").json == before


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
@pytest.mark.parametrize("reason", ["=1+1", "007", "NaN", "'); DROP TABLE mine; -- <b>{x}</b>\n理由"])
def test_a_reason_stays_text_through_the_history_and_an_export(mine, tmp_path, suffix, reason):
    calibrate.exclude("mine", B3, reason)
    assert calibrate.history("mine").changes["reason"].iloc[-1] == reason
    calibrate.export_dataset("mine", file := tmp_path / f"out{suffix}")
    assert calibrate.load(file)["exclusion_reason"].dropna().to_dict() == {3: reason}
    assert calibrate.validate(file, "arakawa-mean").excluded == 1


@pytest.mark.slow
def test_an_edit_records_what_was_there_and_takes_a_unit(cli, mine):
    settings = "--set", "v_test_kn=30 tf", "--set", "note=V = P/2", "--set", "failure_mode=Flexure Shear"
    assert cli("data", "edit", "mine", "--where", B3, *settings, "--reason", "Table 2").code == 0
    row = calibrate.load("mine").loc[3, ["v_test_kn", "note", "failure_mode"]]
    assert list(row) == [pytest.approx(30 * 9.80665), "V = P/2", "flexure-shear"]
    (record,) = [r for r in cli("data", "history", "mine", "--format", "json").json if r["column"] == "v_test_kn"]
    assert (record["before"], record["reason"]) == (pytest.approx(mine.at[3, "v_test_kn"]), "Table 2")
    assert abs(pd.Timestamp(record["time"]) - pd.Timestamp.now("UTC")) < pd.Timedelta(minutes=10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["exclude", "--where", "specimen = 'none'", "--reason", "x"], "No row"),
        (["exclude", "--where", B3, "--reason", " "], "Give a reason"),
        (["exclude", "--where", B3], "reason"),
        (["exclude", "--where", "", "--reason", "x"], "Say which rows"),
        (["exclude", "--where", B3, "--reason", "\udc80"], "cannot be stored"),
        (["include", "--where", B3], "None of these rows is excluded"),
        (["undo"], "no change to undo"),
        (["add", "--set", "specimen=new", "--reason", "x"], "required"),
        *(
            (["edit", "--where", B3, "--reason", "x", "--set", setting], words)
            for setting, words in {
                "fc_mpa=-30": "B3 (S3), fc_mpa = -30",
                "fc_mpa=inf": "takes a number",
                "fc_mpa=30 mm": "takes a number",
                "fc_mpa=": "A value is required",
                "fyw_mpa=": "needs its yield strength",
                "rho_web=0.5": "percentage",
                "effective_depth_mm=900": "overall depth",
                "failure_mode=bond": "Choose from",
                "specimen=B15": "the same name",
                "specimen=": "needs a name",
                "fc_mp=30": "Did you mean fc_mpa",
                "diameter_mm=300": "no column",
                "is_cyclic=2": "true or false",
                "lab_count=3": "holds these values already",
            }.items()
        ),
    ],
)
def test_bad_input_gets_a_message_and_changes_nothing(cli, mine, arguments, words):
    before = Store().revision()
    run = cli("data", arguments[0], "mine", *arguments[1:])
    assert run.code == 2, run.err
    assert words in run.err, run.err
    assert Store().revision() == before, run.err


@pytest.mark.slow
def test_other_rows_blanks_do_not_excuse_an_edit(own_store, tmp_path):
    table = beams(6)
    table.loc[:2, ["rho_web", "fyw_mpa", "hoop_spacing_mm"]] = 0, np.nan, np.nan
    table.to_csv(tmp_path / "t.csv", index=False)
    calibrate.import_dataset(tmp_path / "t.csv", "t")
    with pytest.raises(calibrate.InputError, match="needs its yield strength"):
        calibrate.edit("t", "specimen = 'B0'", {"rho_web": 0.002}, "x")


def test_an_edit_warns_of_an_unusual_value_and_a_public_dataset_says_that_it_differs(own_store):
    (warning,) = calibrate.edit("slender-beams", "specimen = 'D-1'", {"fc_mpa": 200}, "a trial").warnings
    assert warning.code == "unusual-value"
    assert "differs-from-source" in [w.code for w in calibrate.validate("slender-beams", "zsutty").warnings]


@pytest.mark.slow
def test_a_corrected_value_is_no_longer_an_assumed_one(own_store, tmp_path):
    beams(4).drop(columns="fyw_mpa").to_csv(tmp_path / "t.csv", index=False)
    calibrate.import_dataset(tmp_path / "t.csv", "t", fill={"fyw_mpa": 400})
    calibrate.edit("t", B3, {"fyw_mpa": 400}, "confirmed")
    assert list(calibrate.load("t")["assumed"].notna()) == [True, True, True, False]


@pytest.mark.slow
def test_two_visitors_may_change_different_cells_but_not_the_same_one_unseen(mine):
    seen = calibrate.load("mine").loc[3]
    typed = [Cell(None, "S3", "B3", column, seen[column], 33.0) for column in ("fc_mpa", "lab_count")]
    calibrate.edit("mine", B3, {"fc_mpa": 31}, "the first visitor")
    with pytest.raises(calibrate.InputError, match=r"changed fc_mpa of B3 \(S3\) to 31"):
        save_grid("mine", typed, [], "the second visitor")
    save_grid("mine", typed[1:], [], "the second visitor")
    assert list(calibrate.load("mine").loc[3, ["fc_mpa", "lab_count"]]) == [31, 33]
    with pytest.raises(calibrate.InputError, match="Someone else"):
        calibrate.undo("mine", number=2)


@pytest.mark.slow
def test_a_difference_lists_rows_and_cells_whatever_their_order(cli, mine, tmp_path):
    other = pd.concat([mine.drop(5), mine[:1].assign(specimen="new")]).iloc[::-1]
    other.loc[7, ["fc_mpa", "series"]] = 41, "moved"
    other.to_excel(file := tmp_path / "other.xlsx", index=False)
    rows = cli("data", "diff", "mine", file, "--format", "json").json
    assert [(row["change"], row["specimen"], row["column"], row["after"]) for row in rows] == [
        ("removed", "B5", None, None),
        ("added", "new", None, None),
        ("changed", "B7", "fc_mpa", 41),
        ("changed", "B7", "series", "moved"),
    ]
    calibrate.exclude("mine", B3, "x")
    replaced = cli("data", "import", file, "--name", "mine", "--replace").err
    assert "1 removed, 1 added, 2 changed, 57 the same" in replaced
    assert "your changes to the old mine (1), so they were dropped: B3 (S3) excluded" in replaced


@pytest.mark.slow
def test_a_merge_keeps_origins_twins_and_exclusions_and_each_test_once(cli, mine, tmp_path):
    theirs = pd.concat([mine.loc[[2, 3, 3]].round({"v_test_kn": 0, "fc_mpa": 1}), beams(4, seed=9)], ignore_index=True)
    theirs.assign(specimen=list("abcdefg"), series="other").to_csv(tmp_path / "theirs.csv", index=False)
    calibrate.import_dataset(tmp_path / "theirs.csv", "theirs")
    calibrate.exclude("theirs", "specimen = 'a'", "bond failure")
    rows = cli("data", "merge", "mine", "theirs", "--name", "both", "--format", "json").json
    assert [(row["specimen"], row["kept_as"]) for row in rows] == [("a", "B2"), ("b", "B3")]
    both = calibrate.load("both")
    assert both["source_dataset"].value_counts().to_dict() == {"mine": 58, "theirs": 5, "mine; theirs": 2}
    assert both["exclusion_reason"].dropna().to_dict() == {2: "bond failure"}
    assert "repeat-elsewhere" not in set(calibrate.audit("both").suspects["check"])
    for names, words in (
        (["mine"], "two different"),
        (["mine", "psr-slabs"], "one kind"),
        (["mine", "theirs"], "already"),
    ):
        run = cli("data", "merge", *names, "--name", "both")
        assert run.code == 2, run.err
        assert words in run.err


@pytest.mark.slow
def test_a_merge_changes_no_capacity_and_says_which_modes_now_count(public_store, own_store):
    shutil.copyfile(public_store.path, own_store)
    names = ["slender-beams", "rectangular-columns"]
    assert "merged-modes" in [warning.code for warning in calibrate.merge(names, "both").warnings]
    apart = pd.concat([calibrate.predict(name, "arakawa-mean") for name in names], ignore_index=True)
    pd.testing.assert_frame_equal(calibrate.predict("both", "arakawa-mean"), apart, check_dtype=False)


@pytest.mark.slow
def test_a_calibration_is_marked_when_its_data_moves_on_and_still_repeats(cli, mine, tmp_path):
    def is_marked():
        return bool(calibrate.list_calibrations().at[0, "data_changed"])

    calibrate.exclude("mine", B3, "x")
    calibrate.save_calibration(calibrate.fit("arakawa-mean", "mine", "bias"), "kept")
    calibrate.edit("mine", "series = 'S1'", {"fc_mpa": 30}, "x")
    assert is_marked()
    assert "mine has changed since kept" in cli("predict", "mine", "-m", "kept").err
    calibrate.undo("mine")
    assert not is_marked()
    calibrate.undo("mine")
    calibrate.import_dataset(tmp_path / "mine.csv", "mine", replace=True, fill={"aggregate_mm": 10})
    calibrate.remove_dataset("mine")
    assert (is_marked(), calibrate.repeat_calibration("kept").findings[0].code) == (True, "repeat-same")
    calibrate.undo("mine")
    calibrate.purge("mine")
    assert calibrate.repeat_calibration("kept").warnings[0].code == "repeat-other-rows"
    assert "does not hold it as it was" in cli("calibration", "show", "kept").err


@pytest.mark.parametrize("word", ["0", "-", "none", "False"])
def test_a_column_of_reasons_may_say_that_a_test_is_not_excluded(word):
    table = beams().assign(exclusion_reason=[word] * 59 + ["total load"])
    assert calibrate.validate(table, "zsutty").summary["n"].item() == 59


@pytest.mark.slow
def test_a_reason_that_looks_like_a_ditto_mark_survives_an_export(cli, mine, tmp_path):
    calibrate.exclude("mine", "specimen = 'B2'", "first")
    calibrate.exclude("mine", B3, "同上")
    assert cli("data", "export", "mine", tmp_path / "out.csv").code == 0
    assert calibrate.load(tmp_path / "out.csv")["exclusion_reason"][2:4].tolist() == ["first", "同上"]


@pytest.mark.slow
def test_a_merge_keeps_a_known_failure_mode_and_names_what_it_cannot_settle(own_store, tmp_path):
    first, second = beams().assign(failure_mode="unknown"), beams().assign(failure_mode="flexure")
    first.loc[1, "failure_mode"], second.loc[2, "fc_mpa"] = "shear", 99.0
    for name, table in (("first", first), ("second", second)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        calibrate.import_dataset(tmp_path / f"{name}.csv", name)
    said = {w.code: str(w) for w in calibrate.merge(["first", "second"], "both").warnings}
    assert calibrate.load("both")["failure_mode"][:3].tolist() == ["flexure", "shear", "unknown"]
    assert "B1" in said["merged-other-mode"]
    assert "B2" in said["merged-namesakes"]
    calibrate.merge(["first", "second"], "all", keep_repeats=True)
    assert len(calibrate.load("all")) == 120


@pytest.mark.slow
def test_a_purge_says_which_calibration_can_no_longer_be_repeated(cli, mine):
    calibrate.save_calibration(calibrate.fit("zsutty", "mine", "bias"), "fitted")
    calibrate.remove_dataset("mine")
    assert "since fitted was fitted to it, and this store does not hold it" in cli("data", "purge", "mine").err
