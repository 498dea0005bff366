"""From a table in a PDF, or pasted text, to a validation and a package."""

import json
from zipfile import ZipFile

from playwright.sync_api import expect

import calibrate
from tests.browser import cells, settled, visit
from tests.dashboard.gestures import button, choose, downloaded, type_in_grid, type_into, upload
from tests.reader.typesetting import NARROW, PROSE, by_chromium, html_table, printed


def test_from_a_pdf_to_a_validation_and_a_package(chromium, page, address, store, tmp_path):
    slabs = calibrate.load("psr-slabs")[NARROW]
    calculated = calibrate.predict(slabs, "zsutty")["v_calc_kn"].round(1)
    properties, results = printed(NARROW[:-1]), printed(["specimen", "v_test_kn", "psr-arakawa-2"])
    properties.loc[0, "fc_mpa"] = "36.2"  # the slab has 26.2
    results["psr-arakawa-2"] = calculated.astype(str)
    body = (
        f"<p>{PROSE}</p>{html_table(properties)}<p style='break-before: page'>{html_table(results, 'Table 3 Results')}"
    )
    upload(page, address, by_chromium(chromium, tmp_path / "paper.pdf", body, size="8pt"))

    chosen = page.get_by_role("combobox", name="Table", exact=True)
    expect(chosen).to_have_value("Page 1: Table 2 Specimens (34 rows, 6 columns)")
    choose(page, "Join a second table", "Page 2: Table 3 Results", exact=False)
    expect(page.locator(".st-key-table-reading")).to_contain_text("v_test_kn")
    expect(page.locator(".st-key-paper img")).to_be_visible()
    settled(page)

    page.get_by_text("Check the table against the paper's calculated strengths").click()
    choose(page, "Printed column", "Calculated Qsu (kN)")
    page.get_by_role("combobox", name="Its formula").click()
    page.keyboard.type("Zsutty")
    page.get_by_role("option", name="Zsutty").click()
    assert [row[0] for row in cells(page, "printed")] == ["No.3"]
    settled(page)

    page.locator(".st-key-paper canvas").first.scroll_into_view_if_needed()
    type_in_grid(page, 5, "26.2")
    page.keyboard.press("Enter")
    expect(page.get_by_text("All 34 values under Calculated Qsu (kN) agree")).to_be_visible()
    settled(page)

    button(page, "Import").click()
    page.get_by_role("link", name="Compare formulas with it").click()
    shown = {row[0]: row for row in cells(page, "summary")}
    expected = calibrate.validate(slabs, "en-1992-2004").summary.iloc[0]
    assert shown["Eurocode 2 (2004)"][1:4] == ["34", f"{expected['mean']:.2f}", f"{100 * expected['cov']:.1f} %"]
    assert set(calibrate.load("paper", store=store)["source_page"]) == {"1, 2"}

    visit(page, "My data")
    page.get_by_role("radio", name="Datasets").click()
    expect(page.get_by_text("paper states no licence")).to_be_visible()
    type_into(page.get_by_role("textbox", name="Licence"), "CC-BY-4.0")
    button(page, "Save").click()
    expect(page.get_by_text("paper states no licence")).to_have_count(0)
    settled(page)
    package = downloaded(page, "export.zip").rename(tmp_path / "shared.zip")
    with ZipFile(package) as archive:
        assert json.loads(archive.read("datapackage.json"))["licenses"] == [{"name": "CC-BY-4.0"}]
        assert "from 36.2 to 26.2" in archive.read("README.md").decode()

    upload(page, address, package)
    button(page, "Import").click()
    expect(page.get_by_text("Stored 34 specimens in shared")).to_be_visible()
    assert calibrate.list_datasets(store=store).set_index("name").at["shared", "licence"] == "CC-BY-4.0"


def test_pasted_text_is_read_and_a_damaged_pdf_is_refused(page, address, tmp_path):
    page.goto(f"{address}/my-data")
    page.get_by_role("textbox", name="Or paste a table").fill(
        "Beam Width b (mm) d (mm) a/d fc (MPa) pt (%) Vtest (kN)\nB1 200 300 3 30 1.5 88\nB2 200 300 3 35 1.5 93"
    )
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("The file can be used: 2 rows")).to_be_visible()
    (tmp_path / "cut.pdf").write_bytes(b"%PDF-1.7\n1 0 obj")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "cut.pdf")
    expect(page.get_by_text("The PDF is damaged")).to_be_visible()
    settled(page)
