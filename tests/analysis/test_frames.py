"""A DataFrame counts its tests as its dataset does, and passes for that dataset only while it is unchanged."""

import pandas as pd
import pytest

import calibrate
from calibrate.analysis import frames
from calibrate.analysis.selection import open_data, select_tests


@pytest.fixture
def columns(public_store, monkeypatch):
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))
    return calibrate.load("rectangular-columns")


def count(frame):
    return len(select_tests(open_data(frame)).table)


def test_a_merge_keeps_the_same_tests(columns):
    other = pd.DataFrame({"aci_id": columns["aci_id"], "series": "mine", "rating": 1.5})
    merged = columns.merge(other, on="aci_id")
    assert not merged.attrs
    assert count(columns) == count(merged) == count(columns.merge(other[["aci_id", "rating"]])) == 17


@pytest.mark.slow
def test_so_does_the_answer_to_a_query(columns, monkeypatch):
    monkeypatch.setattr(frames, "_LOADED", {})
    assert count(calibrate.query("FROM rectangular_columns")) == 17


def test_beside_other_tests_of_unknown_mode_its_own_count_too_with_a_warning(columns):
    own = pd.DataFrame(columns[:1].to_dict("list")).assign(specimen="mine", failure_mode="unknown")
    tests = select_tests(open_data(pd.concat([columns, own])))
    assert len(tests.table) == 98 + 1
    assert "merged-modes" in [warning.code for warning in tests.warnings]


def test_a_merge_keeps_the_caution_about_the_series():
    slabs = calibrate.load("psr-slabs")
    merged = slabs.merge(pd.DataFrame({"specimen": slabs["specimen"].tolist(), "rating": 1}))
    assert open_data(merged).series_caution == open_data("psr-slabs").series_caution != ""


@pytest.mark.parametrize(
    "change",
    [
        lambda slabs: slabs.assign(v_test_kn=1.3 * slabs["v_test_kn"]),
        lambda slabs: slabs[slabs["fc_mpa"] < 40],
        lambda slabs: calibrate.load(slabs[3:]),
        lambda slabs: calibrate.load("psr-slabs", where="fc_mpa < 40"),
    ],
)
def test_a_changed_frame_does_not_pass_for_the_stored_dataset(change):
    dataset = open_data(change(calibrate.load("psr-slabs")))
    assert (dataset.name, dataset.revision) == ("psr-slabs (changed)", "")


def test_an_unchanged_one_does():
    dataset = open_data(calibrate.load("psr-slabs").copy())
    assert (dataset.name, dataset.revision) == ("psr-slabs", open_data("psr-slabs").revision)


@pytest.mark.slow
def test_a_calibration_records_the_change_and_repeats_on_that_frame_alone(own_store):
    slabs = calibrate.load("psr-slabs")
    slabs["v_test_kn"] *= 1.3
    calibrate.save_calibration(calibrate.fit("psr-jsce", slabs, free=["bias"]), "raised")
    assert calibrate.list_calibrations()["data"].tolist() == ["psr-slabs (changed)"]
    assert calibrate.repeat_calibration("raised").warnings[0].code == "repeat-other-rows"
    assert calibrate.repeat_calibration("raised", slabs).findings[0].code == "repeat-same"
