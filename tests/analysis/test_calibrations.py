import json

import pytest

import calibrate
from calibrate.analysis.formulas import from_record
from tests.members import COLUMN, beams, one

FIT = (
    "fit",
    "psr-jsce",
    "--data",
    "psr-slabs",
    "--free",
    "bias",
    "--where",
    "fc_mpa < 40",
    "--bootstrap",
    "100",
    "--seed",
    "7",
)


@pytest.fixture
def saved(cli, own_store):
    return cli(*FIT, "--save", "mine", "--format", "json").json


def test_the_name_works_as_a_model_and_in_sample_use_is_labelled(cli, saved):
    same = cli("validate", "psr-slabs", "--model", "mine", "--where", "fc_mpa < 40", "--format", "json")
    assert same.json[0]["mean"] == pytest.approx(saved["statistics"][1]["mean"], rel=1e-12)
    assert (same.json[0]["in_sample"], "in-sample" in same.err) == (True, True)
    others = cli("validate", "psr-slabs", "--model", "mine", "--where", "fc_mpa >= 40", "--format", "json")
    assert (others.json[0]["in_sample"], "in-sample" in others.err) == (False, False)
    assert cli("models", "mine", "--format", "json").json[0]["standing"] == "calibrated"


def test_a_record_moves_to_another_store_and_repeats_exactly(cli, saved, tmp_path):
    file, other = tmp_path / "mine.json", ("--db", tmp_path / "other.duckdb")
    cli("calibration", "export", "mine", file)
    assert cli("calibration", "import", file, "--name", "theirs", *other).code == 0
    again = cli("calibration", "repeat", "theirs", "--format", "json", *other)
    assert (again.json, "same constants" in again.err) == (saved, True)
    assert cli("calibration", "show", "theirs", "--format", "json", *other).json["constants"] == saved["constants"]


def test_a_name_is_not_overwritten_unasked_and_can_be_removed(cli, saved):
    assert [cli(*FIT, "--save", *rest).code for rest in (["mine"], ["psr-jsce"], ["a/b"], ["mine", "--replace"])] == [
        2,
        2,
        2,
        0,
    ]
    assert [row["name"] for row in cli("calibration", "list", "--format", "json").json] == ["mine"]
    assert [cli("calibration", "remove", "mine").code for _ in range(2)] == [0, 2]


def test_a_repeat_on_changed_data_says_so(own_store):
    table = beams()
    calibrate.save_calibration(calibrate.fit("arakawa-mean", table, "bias"), "mine")
    assert "same constants" in calibrate.repeat_calibration("mine", table).findings[0]
    table.loc[0, "rho_web"] *= 1.01
    assert "data has changed" in calibrate.repeat_calibration("mine", table).warnings[0]


def test_a_typed_formula_and_a_fit_of_a_calibration_stand_on_their_own(own_store):
    model = from_record(
        {"expression": "c * fc_mpa^p * width_mm * effective_depth_mm", "constants": {"c": 0.3, "p": 0.5}}
    )
    calibrate.save_calibration(calibrate.fit(model, beams(), ["c", "p"]), "first")
    second = calibrate.fit("first", beams(seed=2), "c")
    calibrate.save_calibration(second, "second")
    calibrate.remove_calibration("first")
    expected = second.values["c"] * 30 ** second.values["p"] * 314.159 * 0.369
    assert one(COLUMN, "second@rectangle")["v_calc_kn"] == pytest.approx(expected, rel=1e-5)
    assert "same constants" in calibrate.repeat_calibration("second", beams(seed=2)).findings[0]


@pytest.mark.parametrize(
    "change",
    [
        {"format": 99},
        {"values": {"bias": "many"}},
        {"values": {"nothing": 1}},
        {"options": {}},
        {"statistics": [1]},
        {"name": 5},
    ],
)
def test_a_broken_record_is_refused(cli, saved, tmp_path, change):
    file = tmp_path / "mine.json"
    cli("calibration", "export", "mine", file)
    file.write_text(json.dumps(json.loads(file.read_text()) | {"name": "broken"} | change))
    assert cli("calibration", "import", file).code == 2
    assert list(calibrate.list_calibrations()["name"]) == ["mine"]
