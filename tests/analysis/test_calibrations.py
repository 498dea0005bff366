import json

import numpy as np
import pytest

import calibrate
from calibrate.analysis.calibrations.calibrations import saved_json
from calibrate.analysis.formulas.formula import from_record
from calibrate.analysis.resolve import resolve
from calibrate.analysis.selection import as_specimens
from calibrate.models.core import registry
from calibrate.store.store import Store
from tests.conftest import FAULTS
from tests.members import BEAM, COLUMN, beams, one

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


@pytest.mark.slow
def test_the_name_works_as_a_model_and_in_sample_use_is_labelled(cli, saved):
    same = cli("validate", "psr-slabs", "--model", "mine", "--where", "fc_mpa < 40", "--format", "json")
    assert same.json[0]["mean"] == pytest.approx(saved["statistics"][1]["mean"], rel=1e-12)
    assert same.json[0]["in_sample"] is True
    assert "in-sample" in same.err
    others = cli("validate", "psr-slabs", "--model", "mine", "--where", "fc_mpa >= 40", "--format", "json")
    assert others.json[0]["in_sample"] is False
    assert "in-sample" not in others.err
    assert cli("models", "mine", "--format", "json").json[0]["standing"] == "calibrated"


@pytest.mark.slow
def test_a_record_moves_to_another_store_and_repeats_exactly(cli, saved, tmp_path):
    file, other = tmp_path / "mine.json", ("--db", tmp_path / "other.duckdb")
    cli("calibration", "export", "mine", file)
    assert cli("calibration", "import", file, "--name", "theirs", *other).code == 0
    again = cli("calibration", "repeat", "theirs", "--format", "json", *other)
    assert again.json == saved
    assert "same constants" in again.err
    assert cli("calibration", "show", "theirs", "--format", "json", *other).json["constants"] == saved["constants"]


@pytest.mark.slow
def test_a_name_is_not_overwritten_unasked_and_can_be_removed(cli, saved):
    assert [cli(*FIT, "--save", *rest).code for rest in (["mine"], ["psr-jsce"], ["a/b"], ["mine", "--replace"])] == [
        2,
        2,
        2,
        0,
    ]
    assert [row["name"] for row in cli("calibration", "list", "--format", "json").json] == ["mine"]
    assert [cli("calibration", "remove", "mine").code for _ in range(2)] == [0, 2]


@pytest.mark.slow
def test_a_repeat_on_changed_data_says_so(own_store):
    table = beams()
    calibrate.save_calibration(calibrate.fit("arakawa-mean", table, "bias"), "mine")
    assert "same constants" in calibrate.repeat_calibration("mine", table).findings[0]
    table.loc[0, "rho_web"] *= 1.01
    assert "data has changed" in calibrate.repeat_calibration("mine", table).warnings[0]


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"format": 99},
        {"values": {"bias": "many"}},
        {"values": {"nothing": 1}},
        {"options": {}},
        {"statistics": [1]},
        {"name": 5},
        {"input_ranges": [["rho_web", "low", 1]]},
        {"tests": [{"fc_mpa": ["many"]}]},
        {"revision": "first"},
    ],
)
def test_a_broken_record_is_refused(cli, saved, tmp_path, change):
    file = tmp_path / "mine.json"
    cli("calibration", "export", "mine", file)
    file.write_text(json.dumps(json.loads(file.read_text()) | {"name": "broken"} | change))
    assert cli("calibration", "import", file).code == 2
    assert list(calibrate.list_calibrations()["name"]) == ["mine"]


@pytest.mark.slow
def test_constants_kept_from_an_earlier_fit_forfeit_the_held_out_score(own_store):
    table = beams()
    calibrate.save_calibration(calibrate.fit("arakawa-mean", table, ["hoop_factor", "steel_exponent"]), "first")
    leaked = calibrate.fit("first", table, "bias")
    assert leaked.statistics.at[2, "n"] == 0
    assert any("no held-out score" in text for text in leaked.warnings)
    calibrate.save_calibration(leaked, "second")
    assert calibrate.repeat_calibration("second", table).statistics.at[2, "n"] == 0
    for data, free in ((table, ["hoop_factor", "steel_exponent"]), (beams(seed=2), "bias")):
        assert calibrate.fit("first", data, free).statistics.at[2, "n"] == 60


@pytest.mark.slow
def test_a_repeat_keeps_the_bounds_that_it_inherited(own_store):
    first = calibrate.fit(
        "psr-arakawa-2", "psr-slabs", ["bias", "gamma_exponent"], bounds={"gamma_exponent": (None, 1.5)}
    )
    calibrate.save_calibration(first, "first")
    calibrate.save_calibration(calibrate.fit("first", "psr-slabs", ["bias", "gamma_exponent"]), "second")
    assert calibrate.repeat_calibration("second").values["gamma_exponent"] == 1.5


@pytest.mark.slow
def test_a_calibration_brings_its_doubts_and_the_range_of_its_tests(own_store):
    calibrate.save_calibration(calibrate.fit("arakawa-mean", beams(4), "bias"), "thin")
    flags = one(BEAM, "thin", fc_mpa=120)["flags"]
    assert "≤ fc ≤" in flags
    assert "did not determine" in flags
    assert any("bias (too few tests)" in text for text in calibrate.validate(beams(seed=2), "thin").warnings)
    with pytest.warns(UserWarning, match="uncertain constants"):
        assert not calibrate.predict(beams(4), "thin")["flags"].str.contains("outside").any()


def test_stirrups_and_axial_force_that_no_test_had_are_flagged(cli, own_store):
    cli("fit", "arakawa-mean", "--data", "slender-beams", "--free", "bias", "--save", "slender")
    flags = cli("predict", FAULTS / "outside_calibration.csv", "-m", "slender", "--format", "json").json[0]["flags"]
    assert "rho_web = 0" in flags
    assert "axial_kn = 0" in flags


@pytest.mark.parametrize(
    ("model", "data"), [("mc-2010", "slender-beams"), ("psr-jsce", "psr-slabs"), ("zsutty", "psr-slabs")]
)
def test_every_input_that_moves_a_calibration_has_a_range_that_holds_its_own_tests(own_store, model, data):
    tests = calibrate.fit(model, data, "bias")
    calibrate.save_calibration(tests, "mine")
    saved, s = resolve("mine"), as_specimens(tests.tests, tests.kind)

    def outside(model, specimens):
        return {flag for flag, rows in model.evaluate(specimens).flags.items() if "outside" in flag and np.any(rows)}

    assert outside(saved, s) == outside(resolve(model), s)
    for column, values in tests.tests.select_dtypes("number").items():
        far = s.changed(**{column: 3 * values.max() + 1e-3})
        if not np.allclose(saved.capacity(far), saved.capacity(s)):
            assert outside(saved, far) - outside(saved, s), column


def test_an_anchor_that_no_test_had_is_flagged(own_store):
    calibrate.save_calibration(calibrate.fit("psr-jsce", "psr-slabs", "bias", where="psr_anchor = 'standard'"), "mine")
    slabs = calibrate.load("psr-slabs")
    flagged = calibrate.predict("psr-slabs", "mine")["flags"].str.contains("such a psr_anchor")
    assert flagged.any()
    assert list(flagged) == list(slabs["psr_anchor"].fillna("standard") != "standard")


@pytest.mark.slow
def test_a_calibration_from_before_a_correction_names_it(own_store):
    calibrate.save_calibration(calibrate.fit("mc-2010", beams(), "bias"), "new")
    old = {key: value for key, value in saved_json("new").items() if key not in ("revision", "tests")}
    Store().put_calibration("old", old | {"name": "old"})
    warned = [" ".join(calibrate.validate(beams(), name).warnings) for name in ("old", "new")]
    assert ["was corrected after" in text for text in warned] == [True, False]
    assert all("in-sample" in text for text in warned)


def test_a_calibration_refuses_a_function_that_has_changed(own_store, monkeypatch):
    monkeypatch.setattr(registry, "_FUNCTIONS", {})

    def define(exponent):
        return calibrate.formula(lambda fc_mpa, *, c=5e4: c * fc_mpa**exponent, name="mine")

    result = calibrate.fit(define(0.5), beams(), "c")
    calibrate.save_calibration(result, "kept")
    assert one(BEAM, "kept")["v_calc_kn"] == pytest.approx(result.values["c"] * 30**0.5 / 1000)
    define(0.4)
    with pytest.raises(calibrate.InputError, match="has changed"):
        one(BEAM, "kept")


@pytest.mark.parametrize("cap", [25, 59, 100])
def test_a_cap_that_was_added_to_a_function_is_noticed(own_store, monkeypatch, cap):
    monkeypatch.setattr(registry, "_FUNCTIONS", {})
    plain = calibrate.formula(lambda fc_mpa, *, c=5e4: c * fc_mpa**0.5, name="mine")
    calibrate.save_calibration(calibrate.fit(plain, beams(), "c"), "kept")
    calibrate.formula(lambda fc_mpa, *, c=5e4: c * np.minimum(fc_mpa, cap) ** 0.5, name="mine")
    with pytest.raises(calibrate.InputError, match="has changed"):
        one(BEAM, "kept")
    calibrate.formula(lambda fc_mpa, axial_kn, *, c=5e4: c * fc_mpa**0.5 + axial_kn, name="mine")
    with pytest.raises(calibrate.InputError, match="has changed"):
        one(BEAM, "kept")


def test_a_proposal_knows_its_own_tests_under_any_name(public_store, monkeypatch):
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))
    table = public_store.load("deep-beams").table
    assert calibrate.validate(table, "shearcal-deep").summary.at[0, "in_sample"]
    table = table.assign(
        v_test_kn=(table["v_test_kn"] / 9.80665).round(1) * 9.80665,
        fc_mpa=(table["fc_mpa"] / 0.0980665).round() * 0.0980665,
    )
    rounded = calibrate.validate(table, ["shearcal-deep", "arakawa-mean", "ohno-arakawa"])
    assert list(rounded.summary["in_sample"]) == [True, False, False]
    assert "shearcal-deep" not in rounded.findings[0]
    assert any("(819 of 819)" in warning for warning in rounded.warnings)


@pytest.mark.slow
def test_a_formula_whose_bounds_are_written_as_infinite_is_saved(own_store, tmp_path):
    constant = "c = { value = 0.2, low = -inf, high = inf, meaning = 2020-01-01 }"
    (tmp_path / "open.toml").write_text(f'expression = "c * sqrt(fc) * b * d"\n[constants]\n{constant}')
    fitted = calibrate.fit(tmp_path / "open.toml", "slender-beams", "c")
    calibrate.save_calibration(fitted, "open-fit")
    assert calibrate.predict("slender-beams", "open-fit")["v_calc_kn"].tolist() == pytest.approx(
        fitted.predict("slender-beams")["v_calc_kn"].tolist()
    )
