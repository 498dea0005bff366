"""No table holds the noise of arithmetic, and what was saved from a table that did still repeats."""

import json
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.quantities import with_derived
from calibrate.specimens.checks import noise
from calibrate.specimens.checks.noise import without_noise
from calibrate.store.store import Store
from tests.specimens.beams import frame, reading, sheet, text

WIDTH = 9.842519685 * 25.4


@given(st.integers(30, 99_999), st.sampled_from([1, 10]))
def test_a_length_comes_back_from_inches_printed_to_nine_decimals(digits, scale):
    assert without_noise(round(digits / scale / 25.4, 9) * 25.4) == digits / scale


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_hardly_moves_and_moves_only_once(number):
    once = without_noise(number)
    assert once == pytest.approx(number, rel=6.1e-9, abs=0)
    assert without_noise(once) == once


def test_long_numbers_and_serial_numbers_stay_as_they_are():
    table = calibrate.load(frame(fc_mpa=[100 / 3, 27.500001, 30], logged=[1_700_000_000.5, 0.1 + 0.2, 1e9 + 1]))
    assert table["fc_mpa"].tolist() == [100 / 3, 27.500001, 30]
    assert table["logged"].tolist() == [1_700_000_000.5, 0.3, 1_000_000_001]


@pytest.mark.parametrize(
    ("name", "where", "count"),
    [
        ("rectangular-columns", "width_mm = 250", 34),
        ("rectangular-columns", "width_mm >= 250", 214),
        ("deep-beams", "rho_tension = 0.0214", 41),
    ],
)
def test_the_public_databases_are_stored_without_noise(public_store, name, where, count):
    with duckdb.connect(public_store.path, read_only=True) as connection:
        assert connection.execute(f'SELECT count(*) FROM "{name}" WHERE {where}').fetchall() == [(count,)]


def test_a_converted_or_derived_value_has_none():
    changes = {"b (in)": [9.842519685, 12, 24], "a/d": [2.3, 1.1, 2.2]}
    table = reading(text(sheet(changes, without=("b", "a")))).table
    assert table["width_mm"].tolist() == [250, 304.8, 609.6]
    assert table["shear_span_mm"].tolist() == [1012, 594, 1980]
    spans = frame(effective_depth_mm=[100.1, 304.8, 700.7], shear_span_mm=[300.3, 914.4, 2102.1])
    assert with_derived(calibrate.load(spans), "rectangular")["span_ratio"].tolist() == [3, 3, 3]


def test_single_precision_is_read_as_it_prints():
    assert calibrate.load(frame(rho_tension=np.float32([0.0214] * 3)))["rho_tension"].tolist() == [0.0214] * 3


def noisy_beams():
    beams = calibrate.load("slender-beams").iloc[::10].drop(columns="series").reset_index(drop=True)
    return beams.assign(width_mm=np.resize([WIDTH, 250, 300, 200], len(beams)))


def as_in_release_0_2(record):
    return {key: value for key, value in record.items() if key != "method_revision"}


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    """A folder with a store, its calibrations and a study's output, all written with the noise left in."""
    folder = tmp_path_factory.mktemp("noisy")
    noisy_beams().to_csv(folder / "beams.csv", index=False)
    (folder / "study.toml").write_text('data = "beams"\nmodels = ["zsutty"]\n')
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHEARCAL_DB", str(folder / "store.duckdb"))
        for name in ("_BINARY", "_CONVERTED"):
            patch.setattr(noise, name, ())
        calibrate.import_dataset(folder / "beams.csv", "beams")
        for name, where in (("whole", None), ("wide", "width_mm >= 250")):
            calibrate.save_calibration(calibrate.fit("zsutty", "beams", free=["bias"], where=where), name)
        calibrate.run(folder / "study.toml", folder / "out")
        for name, record in Store().calibrations().items():
            Store().put_calibration(name, as_in_release_0_2(record), replace=True)
    manifest = folder / "out/manifest.json"
    manifest.write_text(json.dumps(as_in_release_0_2(json.loads(manifest.read_bytes()))))
    return folder


@pytest.fixture
def earlier(noisy, own_store):
    shutil.copy(noisy / "store.duckdb", own_store)
    with duckdb.connect(own_store, read_only=True) as connection:
        assert (WIDTH,) in connection.execute("SELECT width_mm FROM beams").fetchall()
    return noisy


def codes(result):
    return [said.code for said in (*result.findings, *result.warnings)]


@pytest.mark.slow
def test_an_earlier_store_is_filtered_grouped_and_queried_without_its_noise(earlier):
    assert len(calibrate.load("beams", where="width_mm = 250")) == 20
    assert calibrate.load("beams").groupby("width_mm").size().to_dict() == {200: 10, 250: 20, 300: 10}
    assert len(calibrate.query("FROM beams WHERE width_mm >= 250")) == 30


@pytest.mark.slow
def test_an_edit_of_an_earlier_store_adds_no_noise_and_can_be_undone(earlier):
    before = Store().load("beams").revision
    cells = calibrate.edit("beams", "width_mm = 250", {"width_mm": "12 in"}, "Misread").cells
    assert cells[["before", "after"]].to_numpy().tolist() == [[250, 304.8]] * 20
    calibrate.undo("beams")
    assert Store().load("beams").revision == before


@pytest.mark.slow
@pytest.mark.parametrize("in_a_file", [False, True])
def test_an_earlier_calibration_repeats(earlier, in_a_file):
    assert "repeat-same" in codes(calibrate.repeat_calibration("whole", earlier / "beams.csv" if in_a_file else None))


def test_it_does_not_repeat_on_rows_that_differ_by_more_than_noise(earlier):
    beams = noisy_beams()
    beams.loc[3, "rho_tension"] *= 1.01
    assert "repeat-other-rows" in codes(calibrate.repeat_calibration("whole", pd.DataFrame(beams)))


def test_one_whose_filter_missed_tests_repeats_and_says_so(earlier):
    result = calibrate.repeat_calibration("wide")
    assert "repeat-same" in codes(result)
    said = next(warning for warning in result.warnings if warning.code == "repeat-filter-corrected")
    assert (said.values["then"], said.values["now"]) == (20, 30)


def test_an_earlier_study_repeats(earlier):
    said = codes(calibrate.run(earlier / "study.toml", earlier / "out", check=True))
    assert said[0] == "check-same"
    assert "check-other-data" not in said
