"""A study and a calibration leave the dashboard as files, and give the same numbers elsewhere."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import calibrate
from tests.browser import cells, dashboard, settled, visit
from tests.dashboard.gestures import downloaded, upload
from tests.members import beams


def exclude_the_worst(page, reason):
    page.get_by_role("button", name="Exclude").click()
    page.get_by_label("Reason").fill(reason)
    page.get_by_role("button", name="Exclude this test").click()
    expect(page.get_by_text("Excluded 1 row")).to_be_visible()
    settled(page)


def test_from_a_table_through_an_exclusion_and_a_fit_to_a_study_that_repeats(page, address, cli, own_store, tmp_path):
    table = beams()
    table.loc[7, "v_test_kn"] *= 6
    table.to_csv(tmp_path / "lab.csv", index=False)
    upload(page, address, tmp_path / "lab.csv")
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="Compare formulas with it").click()
    assert cells(page, "summary")[0][1] == "60"
    settled(page)
    exclude_the_worst(page, "The load cell stuck")
    compared = pd.read_csv(downloaded(page, "summary.csv", "summary"))
    visit(page, "Calibrate")
    record = json.loads(downloaded(page, "calibration.json").read_bytes())
    (study := tmp_path / "study.zip").write_bytes(downloaded(page, "study.zip").read_bytes())

    # The command has a store of its own, which never held the table.
    out = tmp_path / "out"
    assert cli("run", study, "-o", out).code == 0
    again = pd.read_csv(out / "tables/comparison-summary.csv")
    figures = ["model", "n", "mean", "cov", "cov_low", "cov_high"]
    pd.testing.assert_frame_equal(again[figures], compared[figures], rtol=1e-12)
    assert set(again["n"]) == {59}
    fitted = json.loads((out / "calibrations/refit.json").read_bytes())["values"]
    assert fitted == pytest.approx(record["values"], rel=1e-12)
    ratios = calibrate.predict(table.drop(index=7), record["model"])["ratio"]
    assert fitted["bias"] == pytest.approx(np.exp(np.log(ratios).mean()), rel=1e-6)
    (excluded,) = json.loads((out / "manifest.json").read_bytes())["exclusions"]
    assert (excluded["specimen"], excluded["reason"]) == (table.at[7, "specimen"], "The load cell stuck")
    assert cli("run", study, "-o", out, "--check").code == 0

    with dashboard(own_store) as elsewhere:
        page.goto(f"{elsewhere}/my-data?view-my-data=study")
        page.locator("input[type=file]").set_input_files(study)
        page.get_by_role("button", name="Work on it here").click()
        expect(page.locator("h2").first).to_have_text("Compare")
        settled(page)
        opened = pd.read_csv(downloaded(page, "summary.csv", "summary"))
    pd.testing.assert_frame_equal(opened[opened["model"] != "refit"][figures], compared[figures], rtol=1e-12)


def test_a_study_that_names_a_file_of_the_server_is_refused(page, address, tmp_path):
    beams().to_csv(tmp_path / "private.csv", index=False)
    (tmp_path / "study.toml").write_text(f"data = {json.dumps(str(tmp_path / 'private.csv'))}")
    page.goto(f"{address}/my-data?view-my-data=study")
    page.locator("input[type=file]").set_input_files(tmp_path / "study.toml")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("private.csv")
    expect(page.locator(".st-key-answer")).to_have_count(0)


def test_a_calibration_is_imported_from_its_file(page, address, store, cli, own_store, tmp_path):
    assert cli("fit", "psr-jsce", "--data", "psr-slabs", "--free", "bias", "--save", "theirs").code == 0
    file = tmp_path / "theirs.json"
    assert cli("calibration", "export", "theirs", file).code == 0
    page.goto(f"{address}/my-data?view-my-data=calibrations")
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Saved as theirs")).to_be_visible()
    line = "validate", "psr-slabs", "--model", "theirs", "--format", "json"
    assert cli(*line, "--db", store).json == cli(*line).json


def test_a_typed_formula_and_each_step_after_it_are_in_the_study_and_in_the_address(page, address, cli, tmp_path):
    page.goto(f"{address}/calibrate?data=slender-beams&where=fc_mpa<25&typed=True&view-fit=design")
    settled(page)
    page.get_by_role("textbox", name="CoV in practice: Concrete").fill("0.15")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("cov-fc_mpa=0.15"))
    settled(page)
    page.reload()
    settled(page)
    shown = pd.read_csv(downloaded(page, "design-values.csv", "design-values"))
    assert shown.at[0, "v_rt"] > 0
    page.get_by_text("Reliability", exact=True).click()
    safety = pd.read_csv(downloaded(page, "reliability-calibration.csv", "reliability-calibration"))
    (study := tmp_path / "study.zip").write_bytes(downloaded(page, "study.zip").read_bytes())
    again = calibrate.run(study, None)
    assert again.design_values[0].factors.at[0, "design"] == pytest.approx(shown.at[0, "design"], rel=1e-9)
    assert again.reliabilities[0].calibration.at[0, "factor"] == pytest.approx(safety.at[0, "factor"], rel=1e-9)
    assert cli("run", study, "-o", tmp_path / "out").code == 0
