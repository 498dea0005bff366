"""A visitor who types and clicks with no Enter, tabs quickly, double-clicks, and leaves a view to come back to it."""

import io
import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import calibrate
from calibrate.store.store import Store
from tests.browser import cells, settled, visit
from tests.conftest import FAULTS
from tests.dashboard.gestures import button, choose, downloaded, fetched, type_in_grid, type_into, upload
from tests.members import beams


@pytest.fixture
def command(cli, store):
    def run(*line):
        done = cli("--db", store, *line)
        assert done.code == 0, done.err

    return run


def stored(store, name):
    return Store(store).load(name).table.set_index("specimen")


def field(page, name):
    return page.get_by_role("textbox", name=name)


def tab(page, name):
    page.get_by_test_id("stMain").get_by_text(name, exact=True).first.click()


@pytest.mark.parametrize("gesture", ["click", "tap"])
def test_the_calculation_sheet_has_the_load_that_was_just_typed(chromium, address, gesture):
    with chromium.new_context(viewport={"width": 1440, "height": 900}, locale="en-GB", has_touch=True) as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.goto(f"{address}/design")
        expect(page.get_by_text("Members that pass: 1 of 1")).to_be_visible()
        type_into(field(page, "Shear at the mechanism"), "1500")
        sheet = page.get_by_role("button", name="The calculation sheet")
        text = fetched(page, sheet.tap if gesture == "tap" else lambda: sheet.click(delay=30)).decode()
        expect(page.get_by_text("Members that pass: 0 of 1")).to_be_visible()
        assert "Members that pass: 0 of 1" in text
        assert "1500" in text
        assert "850" not in text

        tab(page, "Size by Suzuki's method")
        type_into(field(page, "Design shear"), "234")
        member = page.get_by_role("button", name="This member as a file")
        assert pd.read_csv(io.BytesIO(fetched(page, member.click))).at[0, "design_shear_kn"] == 234
        type_into(field(page, "Design shear"), "247")
        assert "247" in fetched(page, sheet.click).decode()


def test_values_typed_in_quick_succession_all_stay_and_outlast_a_link(page, address):
    page.goto(f"{address}/design")
    width = field(page, "Width (mm)")
    for turn in range(1, 6):
        type_into(width, f"60{turn}")
        page.keyboard.press("Tab")
        page.keyboard.type(f"61{turn}")
        page.keyboard.press("Enter")
        expect(page).to_have_url(re.compile(f"width_mm=60{turn}.*depth_mm=61{turn}"))
    type_into(width, "650")
    visit(page, "Formulas")
    page.go_back()
    expect(page.locator("h2").first).to_have_text("Design")
    tab(page, "Check high-strength hoops")
    member = pd.read_csv(downloaded(page, "member.csv"))
    assert list(member.loc[0, ["width_mm", "depth_mm"]]) == [650, 615]
    assert member.at[0, "product"] == "ot685"
    expect(width).to_have_value("650")


def test_a_file_and_its_answers_outlast_another_view_and_a_value_that_cannot_be_assumed(page, address, store, tmp_path):
    beams(6).drop(columns="fc_mpa").to_csv(tmp_path / "weak.csv", index=False)
    page.goto(f"{address}/my-data")
    page.locator("input[type=file]").set_input_files(tmp_path / "weak.csv")
    tab(page, "Datasets")
    expect(page.get_by_text("Export or remove a dataset")).to_be_visible()
    tab(page, "Import")
    expect(page.get_by_text("The file in use is weak.csv")).to_be_visible()
    value = page.get_by_role("textbox", name="Concrete")
    type_into(value, "abc")
    button(page, "Use these answers").click()
    expect(page.get_by_test_id("stAlertContentError").filter(has_text="abc")).to_be_visible()
    type_into(value, "27")
    button(page, "Use these answers").dblclick()
    type_into(page.get_by_label("Name of the dataset"), "assumed")
    button(page, "Import").dblclick()
    expect(page.get_by_text("Stored 6 specimens in assumed.")).to_be_visible()
    settled(page)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert set(stored(store, "assumed")["fc_mpa"]) == {27}


def test_a_cell_that_is_still_open_is_saved_and_what_follows_from_it_is_offered(page, address, store, command):
    command("data", "import", FAULTS / "spans.csv", "--name", "spans", "--map", "P (kN)=total_load_kn")
    column = list(Store(store).load("spans").table).index("P (kN)")
    page.goto(f"{address}/curate?data=spans&view-curate=edit")
    type_into(page.get_by_label("Reason"), "the paper's table")
    type_in_grid(page, column, "172.5")
    tab(page, "History")
    expect(page.get_by_text("Purge")).to_be_visible()
    tab(page, "Correct or add a test")
    button(page, "Save the changes").click()
    expect(page.get_by_text("Changed 1 row of spans.")).to_be_visible()
    assert list(stored(store, "spans").loc["T1", ["P (kN)", "v_test_kn"]]) == [172.5, 85]
    button(page, "Derive again").dblclick()
    expect(button(page, "Derive again")).to_have_count(0)
    assert stored(store, "spans").at["T1", "v_test_kn"] == 86.25

    settled(page)
    type_into(page.get_by_label("Reason"), "again")
    type_in_grid(page, column, "175")
    button(page, "Save the changes").dblclick()
    expect(button(page, "Derive again")).to_be_visible()
    settled(page)
    expect(page.get_by_text("Changed 1 row of spans.")).to_be_visible()
    assert stored(store, "spans").at["T1", "P (kN)"] == 175


def test_a_double_click_excludes_once_and_undoes_once(page, address, store, command):
    command("data", "exclude", "psr-slabs", "--where", "specimen = 'No.5'", "--reason", "earlier")
    page.goto(f"{address}/specimen?data=psr-slabs&specimen=No.4")
    settled(page)
    page.get_by_role("button", name="Exclude").dblclick()
    type_into(page.get_by_label("Reason"), "slipped")
    button(page, "Exclude this test").dblclick()
    expect(page.get_by_text("Excluded 1 row")).to_be_visible()
    assert stored(store, "psr-slabs")["exclusion_reason"].dropna().to_dict() == {"No.4": "slipped", "No.5": "earlier"}
    page.goto(f"{address}/curate?data=psr-slabs&view-curate=history")
    button(page, "Undo").dblclick()
    expect(page.get_by_test_id("stAlertContentSuccess")).to_contain_text("slipped")
    settled(page)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert stored(store, "psr-slabs")["exclusion_reason"].dropna().to_dict() == {"No.5": "earlier"}


def test_a_replacement_names_the_changes_at_stake_and_keeps_them(page, address, store, command):
    command("data", "import", FAULTS / "campaign.csv", "--name", "campaign")
    command("data", "edit", "campaign", "--where", "specimen = 'B58'", "--set", "v_test_kn=122.5", "--reason", "slip")
    command("data", "exclude", "campaign", "--where", "specimen = 'B71'", "--reason", "bond")
    command("data", "import", FAULTS / "campaign_extra.csv", "--name", "campaign", "--append")
    upload(page, address, FAULTS / "campaign_v2.csv")
    choose(page, "Import", "Replace it")
    choose(page, "Dataset", "campaign")
    expect(page.locator(".st-key-table-at-stake")).to_contain_text("B71")
    assert {"B58", "B71"} <= {cell for row in cells(page, "at-stake") for cell in row}
    button(page, "Replace it").dblclick()
    expect(page.get_by_text("campaign was replaced")).to_be_visible()
    settled(page)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    table = stored(store, "campaign")
    assert (table.at["B58", "v_test_kn"], table.at["B71", "exclusion_reason"]) == (122.5, "bond")
    assert "Age (days)" in table


def test_a_merge_names_its_repeats_and_is_then_the_dataset_to_export_or_remove(page, address, store, command, tmp_path):
    for name, rows in {"first": beams(6), "second": beams(6)[4:].assign(specimen=["again 4", "again 5"])}.items():
        rows.to_csv(tmp_path / "part.csv", index=False)
        command("data", "import", tmp_path / "part.csv", "--name", name)
    page.goto(f"{address}/my-data?view-my-data=datasets")
    for name in ("first", "second"):
        page.get_by_role("combobox", name="Datasets of one kind").fill(name)
        page.get_by_role("option", name=name, exact=True).click()
    page.keyboard.press("Escape")
    type_into(page.get_by_label("Name of the new dataset"), "both")
    button(page, "Merge").dblclick()
    assert {"again 4", "B4"} <= set(cells(page, "repeats")[0])
    exported = fetched(page, page.get_by_role("button", name="CSV").first.click)
    (file := tmp_path / "both.csv").write_bytes(exported)
    assert list(calibrate.load(file)["source_dataset"]) == ["first"] * 4 + ["first; second"] * 2
    button(page, "Remove").click()
    button(page, "Yes, remove it").dblclick()
    expect(page.get_by_text("Removed both.")).to_be_visible()
    settled(page)
    assert Store(store).removed() == ["both"]


def test_a_study_has_the_numbers_that_were_shown_whatever_the_seed_the_language_and_the_order(
    page, address, store, tmp_path
):
    page.goto(f"{address}/calibrate?data=slender-beams&model=en-1992-2004&where=fc_mpa<25&view-fit=reliability")
    page.get_by_role("button", name="More options").click()
    type_into(field(page, "Seed"), "7")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    expect(page).to_have_url(re.compile("seed=7"))
    safety = pd.read_csv(downloaded(page, "reliability-calibration.csv", "reliability-calibration"))
    tab(page, "Design values")
    type_into(field(page, "CoV in practice: Concrete"), "0.15")
    shown = pd.read_csv(downloaded(page, "design-values.csv", "design-values"))
    type_into(page.get_by_label("Name of the calibration"), "hurried")
    button(page, "Save").dblclick()
    tab(page, "Constants")
    expect(page.get_by_text("Saved as hurried")).to_be_visible()
    assert json.loads(downloaded(page, "calibration.json").read_bytes())["name"] == "hurried"
    assert "hurried" in Store(store).calibrations()
    expect(page.get_by_text("its design values; its reliability").first).to_be_visible()
    page.get_by_text("日本語").click()
    (study := tmp_path / "study.zip").write_bytes(downloaded(page, "study.zip").read_bytes())

    again = calibrate.run(study, None)
    assert again.study.plan.seed == 7
    assert again.study.plan.language == "ja"
    assert shown.at[0, "v_rt"] > 0
    assert again.design_values[0].factors.at[0, "design"] == pytest.approx(shown.at[0, "design"], rel=1e-9)
    numbers = safety.select_dtypes("number")
    pd.testing.assert_frame_equal(
        again.reliabilities[0].calibration[list(numbers)], numbers, rtol=1e-9, check_dtype=False
    )
