"""The dashboard in a real browser, checked against the command line."""

import json
import shlex
from contextlib import closing
from http.client import HTTPConnection

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from calibrate.views.text.titles import model_title
from tests.browser import cells, dashboard, settled, visit
from tests.conftest import FAULTS
from tests.dashboard.gestures import MESSY, choose, click_point, downloaded, type_in_grid, upload
from tests.members import beams


@pytest.fixture
def shown_command(cli, store):
    """Runs the first command on a page that starts with the given words."""

    def run(page, start):
        line = page.get_by_test_id("stCode").filter(has_text=f"shearcal {start}").first.inner_text()
        return cli("--db", store, *shlex.split(line)[1:], "--format", "json").json

    return run


def test_from_a_japanese_spreadsheet_to_a_saved_formula_and_a_figure(page, address, store, cli, shown_command):
    upload(page, address, "japanese_cp932.csv")
    expect(page.locator(".st-key-table-reading")).to_contain_text("せい D（mm） → depth_mm")
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="Compare formulas with it").click()

    on_page = {row[0]: row for row in cells(page, "summary")}
    settled(page)
    assert "data=japanese-cp932" in page.url
    for row in shown_command(page, "validate"):
        assert on_page[model_title(row["model"])][1:4] == ["3", f"{row['mean']:.2f}", f"{100 * row['cov']:.1f} %"]

    click_point(page, 2, "NA", page.get_by_text("NA carried 2480 kN"))
    settled(page)
    assert cells(page, "capacities")[0][:3] == [
        "Arakawa, mean",
        "printed",
        f"{shown_command(page, 'predict')[0]['v_calc_kn']:.0f}",
    ]
    expect(page.locator(".st-key-working .katex-html").filter(has_text="2403").first).to_be_visible()

    visit(page, "Calibrate")
    fitted = shown_command(page, "fit")["constants"][0]
    assert [cells(page, "fit-constants")[0][i] for i in (3, -2, -1)] == [
        f"{fitted['estimate']:.4g}",
        "too few tests",
        "bias",
    ]
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Saved as my-fit")).to_be_visible()
    settled(page)
    assert cli("calibration", "show", "my-fit", "--db", store, "--format", "json").json["constants"] == [fitted]

    assert downloaded(page, "fit.pdf", "figure-fit").read_bytes().startswith(b"%PDF")
    assert pd.read_csv(downloaded(page, "fit-constants.csv", "fit-constants")).at[0, "estimate"] == pytest.approx(
        fitted["estimate"], rel=1e-14
    )
    assert json.loads(downloaded(page, "calibration.json").read_bytes())["values"]["bias"] == fitted["estimate"]


def test_faulty_cells_are_listed_and_a_unit_can_be_corrected(page, address):
    upload(page, address, "three_faults.csv")
    assert [row[0] for row in cells(page, "faults")] == ["2", "3", "4"]
    expect(page.get_by_role("button", name="Import", exact=True)).to_have_count(0)

    upload(page, address, "percent_without_unit.csv")
    page.get_by_text("Correct a column, a unit or the sheet").click()
    choose(page, "Column of the file", "rho_tension")
    expect(page.locator('[value$="steel ratio (rho_tension)"]')).to_have_count(1)
    choose(page, "Its unit", "%")
    expect(page.locator(".st-key-questions")).not_to_contain_text("In which unit is rho_tension?")
    settled(page)
    assert [(row[0], row[3]) for row in cells(page, "proposal") if row[4] == "●"] == [("rho_web", "%")]
    page.get_by_role("button", name="Use these answers").click()
    expect(page.get_by_text("3 specimens, as they will be stored")).to_be_visible()


def test_the_proposal_is_one_table_that_follows_the_answers(page, address):
    page.goto(f"{address}/my-data")
    page.locator("input[type=file]").set_input_files(FAULTS / "tables/german.csv")
    assert ["Nutzhöhe [cm]", "30,5; 40,0", "Effective depth", "cm", "●"] in cells(page, "proposal")
    page.get_by_text("Choose other answers").click()
    choose(page, "Tension steel ratio", "Go on without it; models that need it give no value")
    expect(page.locator(".st-key-table-proposal")).not_to_contain_text("Tension steel ratio")
    page.get_by_role("button", name="Use these answers").click()
    expect(page.get_by_text("4 specimens, as they will be stored")).to_be_visible()


def test_the_choice_is_in_the_address_and_carries_to_other_pages_and_languages(page, address):
    page.goto(f"{address}/explore?data=psr-slabs&model=psr-jsce&where=depth_mm%3E600")
    expect(page.get_by_text("4 of the 34 rows")).to_be_visible()
    visit(page, "Compare")
    before = cells(page, "summary")
    page.get_by_text("日本語").click()
    expect(page.locator("h2").first).to_have_text("比較")
    settled(page)
    page.reload()
    settled(page)
    assert all(part in page.url for part in ("model=psr-jsce", "where=depth_mm", "lang=ja"))
    assert [row[1:3] for row in cells(page, "summary")] == [row[1:3] for row in before] == [["4", before[0][2]]]


def test_eight_visitors_get_their_own_results_while_a_command_imports(chromium, address, store, cli, tmp_path):
    beams(2000).assign(series="<b>*mine*</b>").to_csv(tmp_path / "new.csv", index=False)
    filters = [f"fc_mpa < {limit}" for limit in range(22, 54, 4)]
    visitors = [chromium.new_context().new_page() for _ in filters]
    for visitor, where in zip(visitors, filters, strict=True):
        visitor.goto(f"{address}/compare?data=slender-beams&model=zsutty&where={where}", wait_until="commit")
    expect(visitors[0].locator("h2").first).to_be_visible()
    assert cli("data", "import", tmp_path / "new.csv", "--name", "arrived", "--db", store).code == 0
    for visitor, where in zip(visitors, filters, strict=True):
        (row,) = cli("validate", "slender-beams", "-m", "zsutty", "--where", where, "--format", "json").json
        assert cells(visitor, "summary")[0][1:3] == [str(row["n"]), f"{row['mean']:.2f}"]
        settled(visitor)
    for visitor in visitors[1:]:
        visitor.context.close()
    visit(visitors[0], "Overview")
    visitors[0].get_by_text("Data and credits").click()
    assert ["arrived", "2000"] in [[row[0], row[3]] for row in cells(visitors[0], "datasets")]
    visitors[0].goto(f"{address}/compare?data=arrived&model=arakawa-mean")
    visitors[0].get_by_text("Each series").click()
    expect(visitors[0].get_by_text("Test/calc is lowest in <b>*mine*</b>")).to_be_visible()
    visitors[0].context.close()


def test_read_only_takes_no_upload_and_the_page_calls_no_other_host(page, store):
    hosts = set()
    page.on("request", lambda request: hosts.add(request.url.split("/")[2]) if request.url.startswith("http") else None)
    with dashboard(store, "--read-only") as address:
        page.goto(f"{address}/my-data")
        expect(page.get_by_text("Read-only: nothing can be uploaded").first).to_be_visible()
        settled(page)
        expect(page.locator("input[type=file]")).to_have_count(0)
    assert hosts == {address.removeprefix("http://")}


def test_what_was_entered_outlasts_a_change_of_language_and_of_page(page, address):
    page.goto(f"{address}/design?lang=ja")
    settled(page)
    choose(page, "部材", "梁")
    expect(page.locator(".st-key-table-hoops-members")).to_contain_text("梁")
    page.get_by_text("English").click()
    expect(page.locator("h2").first).to_have_text("Design")
    visit(page, "Explore")
    visit(page, "Design")
    page.get_by_role("textbox", name="Width (mm)").fill("601")
    page.keyboard.press("Tab")
    expect(page.locator(".st-key-table-hoops-members")).to_contain_text("0.008433")  # 4 × 126.7 / (601 × 100)
    settled(page)
    assert cells(page, "hoops-members")[0][2:5] == ["beam", "3", "fail"]
    assert "601" in downloaded(page, "sheet.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(("host", "status"), [("127.0.0.1", 101), ("localhost", 101), ("rebound.example", 403)])
def test_the_dashboard_on_loopback_opens_a_session_only_under_its_own_name(address, host, status):
    port = int(address.rpartition(":")[2])
    headers = {
        "Host": f"{host}:{port}",
        "Origin": f"http://{host}:{port}",
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "c2hlYXJjYWwtdGVzdC1rZQ==",
        "Sec-WebSocket-Protocol": "streamlit",
    }
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/_stcore/stream", headers=headers)
        assert connection.getresponse().status == status


def test_the_verdict_follows_an_input_as_soon_as_it_is_left(page, address):
    page.goto(f"{address}/design")
    expect(page.get_by_text("Members that pass: 1 of 1")).to_be_visible()
    settled(page)
    page.get_by_role("textbox", name="Spacing of stirrups or hoops (mm)").fill("200")
    page.keyboard.press("Tab")
    expect(page.get_by_text("Members that pass: 0 of 1")).to_be_visible()
    expect(page.get_by_text("Members that pass: 1 of 1")).to_have_count(0)


def test_a_table_of_no_kind_goes_from_its_upload_to_a_fitted_formula(page, address, shared):
    upload(page, address, shared / "field/interfaces.csv")
    expect(page.locator(".st-key-questions")).to_contain_text("fits no kind of member")
    page.get_by_role("button", name="Use these answers").click()
    expect(page.locator(".st-key-table-reading")).to_contain_text("A formula calls it fc_old.")
    settled(page)
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="Fit a formula of your own to it").click()
    expect(page.get_by_label("one on each line")).to_be_visible()
    settled(page)
    for label, text in (("in the unit of the tests", "V = c * fc_old^p"), ("one on each line", "c = 1\np = 1")):
        page.get_by_label(label).fill(text)
        page.keyboard.press("Control+Enter")
        settled(page)
    table = pd.read_csv(shared / "field/interfaces.csv", encoding="gbk")
    slope, _ = np.polyfit(np.log(table["fc,old"]), np.log(table["τ"]), 1)
    expect(page.get_by_text(f"p is {slope:.4g} (95 %")).to_be_visible()
    expect(page.locator(".katex").first).to_be_visible()
    expect(page.get_by_test_id("stException")).to_have_count(0)


def test_two_visitors_who_correct_one_cell_never_overwrite_each_other_unseen(page, address, store, cli):
    def save(reason):
        page.get_by_label("Reason").fill(reason)
        page.get_by_role("button", name="Save the changes").click()

    def width():
        return cli("data", "query", "SELECT width_mm FROM slender_beams", "--db", store, "--format", "json").json[0]

    page.goto(f"{address}/curate?data=slender-beams")
    page.get_by_text("Correct or add a test").click()
    type_in_grid(page, 2, "130")
    other = "--where", "specimen = 'D-1'", "--set", "width_mm=125", "--reason", "theirs", "--db", store
    assert cli("data", "edit", "slender-beams", *other).code == 0
    save("ours")
    expect(page.get_by_text("Someone else has changed width_mm of D-1 (block-01) to 125")).to_be_visible()
    assert width() == {"width_mm": 125}
    page.get_by_role("button", name="Reload the grid").click()
    expect(page.get_by_text("Someone else")).to_have_count(0)
    settled(page)
    type_in_grid(page, 2, "130")
    save("ours")
    expect(page.get_by_text("Changed 1 row of slender-beams.")).to_be_visible()
    assert width() == {"width_mm": 130}


def test_the_difference_is_shown_before_a_dataset_is_replaced(page, address, store, cli, tmp_path):
    assert cli("data", "import", MESSY / "clean.csv", "--name", "clean", "--db", store).code == 0
    (file := tmp_path / "clean.csv").write_text("".join((MESSY / "clean.csv").read_text().splitlines(True)[:-1]))
    upload(page, address, file)
    choose(page, "Import", "Replace it")
    assert cells(page, "differences")[0][:2] == ["removed", "NA"]
    settled(page)
    other = "--where", "specimen = '007'", "--reason", "meanwhile", "--db", store
    assert cli("data", "exclude", "clean", *other).code == 0
    page.get_by_role("button", name="Replace it").click()
    expect(page.get_by_text("Someone else has changed clean meanwhile")).to_be_visible()
    settled(page)
    page.get_by_role("button", name="Replace it").click()
    expect(page.get_by_text("Stored 2 specimens in clean.")).to_be_visible()
