"""The filter, the ways from a finding to its tests, and the downloads, as a hurried visitor uses them."""

import re
import shlex
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

import calibrate
from calibrate.views.text.titles import model_title
from tests.browser import cells, dashboard, settled
from tests.dashboard.gestures import downloaded


@pytest.fixture(scope="module")
def address(public_store):
    with dashboard(public_store.path) as address:
        yield address


@pytest.fixture(scope="module")
def deep(public_store):
    return public_store.load("deep-beams").table


def type_in(field, text):
    field.click()
    field.press("ControlOrMeta+a")
    field.press_sequentially(text)


def start_condition(page, words):
    page.get_by_role("combobox", name="Filter by").fill(words)
    page.get_by_role("option", name=words).first.click()
    expect(page.get_by_role("button", name="Add to the filter")).to_be_visible()
    settled(page)


def field(page, name):
    return page.get_by_test_id("stSidebar").get_by_label(name, exact=True)


def expect_rows(page, count):
    expect(page.locator(".st-key-answer")).to_contain_text(f"Using {count} of the")
    settled(page)


def sheet(path):
    with path.open("rb") as file:
        return CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()


def test_a_range_is_added_narrowed_widened_and_removed(page, address, deep):
    depth = deep["effective_depth_mm"]
    page.goto(f"{address}/explore?data=deep-beams&where=effective_depth_mm BETWEEN 0 AND 2000")
    expect_rows(page, (depth <= 2000).sum())
    start_condition(page, "Effective depth")
    type_in(field(page, "From").last, "0")
    type_in(field(page, "To").last, "200")
    page.get_by_role("button", name="Add to the filter").dblclick(delay=30)
    expect_rows(page, 16)
    expect(field(page, "Filter, as SQL")).to_have_value("effective_depth_mm BETWEEN 0 AND 200")

    type_in(field(page, "From"), "150")
    type_in(field(page, "To"), "400")
    page.keyboard.press("Tab")
    expect_rows(page, depth.between(150, 400).sum())
    expect(field(page, "Filter, as SQL")).to_have_value("effective_depth_mm BETWEEN 150 AND 400")

    page.get_by_role("button", name="Remove", exact=True).dblclick(delay=30)
    expect_rows(page, len(deep))
    expect(field(page, "Filter, as SQL")).to_have_value("")


def test_a_derived_ratio_joins_free_sql_and_the_command_gives_the_same_rows(
    page, address, deep, public_store, cli, tmp_path
):
    page.goto(f"{address}/explore?data=deep-beams&where=fc_mpa < 30 OR fc_mpa > 60")
    start_condition(page, "Shear span ratio")
    type_in(field(page, "To"), "1.25")
    page.get_by_role("button", name="Add to the filter").click(delay=30)
    short = deep["shear_span_mm"] <= 1.25 * deep["effective_depth_mm"]
    wanted = deep[short & ~deep["fc_mpa"].between(30, 60)]["specimen"].tolist()
    expect_rows(page, len(wanted))
    assert pd.read_csv(downloaded(page, "rows.csv", "rows"), dtype=str)["specimen"].tolist() == wanted
    words = shlex.split(page.get_by_test_id("stCode").nth(1).inner_text())[1:]
    cli("--db", public_store.path, *(tmp_path / word if word == "rows.csv" else word for word in words))
    assert pd.read_csv(tmp_path / "rows.csv", dtype=str)["specimen"].tolist() == wanted

    page.get_by_role("button", name="Remove", exact=True).first.dblclick(delay=30)
    expect_rows(page, short.sum())


def test_from_the_leaderboard_to_an_unsafe_test_and_its_specimen(page, address):
    model = "psr-arakawa-1"
    page.goto(f"{address}/leaderboard?data=psr-slabs")
    with page.context.expect_page() as opened:
        page.locator(".st-key-table-leaderboard").get_by_role("link", name=model_title(model), exact=True).click()
    page.get_by_role("link", name="The unsafe tests of the best model").click()
    expect(page.get_by_text("This model is unsafe for none of these tests.")).to_be_visible()
    page.close()

    page, ratios = opened.value, calibrate.validate("psr-slabs", model).ratios
    unsafe = ratios[ratios["ratio"] < 1].sort_values("ratio")
    expect(page.get_by_text(f"{len(unsafe)} of {len(ratios)} tests are unsafe")).to_be_visible()
    settled(page)
    rows = sheet(downloaded(page, "tests-shown.xlsx", "tests"))
    assert rows[0][0] == f"Model: {model_title(model)}"
    assert rows[2][0].startswith(f"{len(unsafe)} of {len(ratios)} tests are unsafe")
    assert [row[0] for row in rows[5:]] == unsafe["specimen"].tolist()
    assert [row[4] for row in rows[5:]] == pytest.approx(unsafe["ratio"].tolist())

    page.locator(".st-key-table-tests .dvn-scroller").click(position={"x": 16, "y": 35 + 28 + 14})
    expect(page.locator(".st-key-main-button")).to_contain_text(unsafe["specimen"].iloc[1])
    page.locator(".st-key-open-test button").dblclick(delay=30)
    expect(page.locator(".st-key-answer")).to_contain_text(f"{unsafe['specimen'].iloc[1]} carried")


def test_a_name_in_a_table_opens_its_specimen(page, address):
    page.goto(f"{address}/explore?data=psr-slabs&where=depth_mm>600")
    settled(page)
    expect(page.get_by_test_id("glide-cell-0-1")).to_be_attached()
    grid, link = page.locator(".st-key-table-rows .dvn-scroller"), {"x": 24, "y": 35 * 2.5}
    grid.hover(position=link)
    expect(grid).to_have_css("cursor", "pointer")
    with page.context.expect_page() as opened:
        grid.click(position=link, delay=30)
    name = calibrate.load("psr-slabs").query("depth_mm > 600")["specimen"].iloc[1]
    expect(opened.value.locator(".st-key-answer")).to_contain_text(f"{name} carried")
    opened.value.close()

    page.goto(f"{address}/compare?data=suzuki-cases&model=suzuki")
    name = cells(page, "predictions")[2][0]
    with page.context.expect_page() as opened:
        page.locator(".st-key-table-predictions").get_by_role("link", name=name, exact=True).click()
    expect(opened.value.locator(".st-key-answer")).to_contain_text(f"{name} is a computed case")


def test_a_point_of_a_recalibration_opens_its_specimen_in_its_own_dataset(page, address):
    page.goto(f"{address}/calibrate?data=deep-beams&where=fc_mpa<30&view-calibrate=gamma-p")
    settled(page)
    point = page.locator(".st-key-figure-gamma-back-calculated .scatterlayer .point").last
    point.hover(force=True)
    name = page.locator(".hovertext").text_content().removeprefix("Tests").partition(" (")[0]
    page.mouse.down()
    page.mouse.up()
    expect(page.locator(".st-key-answer")).to_contain_text(f"{name} carried")
    expect(page).to_have_url(re.compile("data=psr-slabs"))


def test_excel_has_the_table_on_the_screen_in_its_language_after_a_filter_that_was_just_typed(page, address):
    page.goto(f"{address}/compare?data=psr-slabs&lang=ja")
    before = cells(page, "summary")
    settled(page)
    type_in(page.get_by_placeholder("fc_mpa < 60"), "fc_mpa < 35")
    rows = sheet(downloaded(page, "summary-shown.xlsx", "summary"))
    settled(page)
    on_screen = cells(page, "summary")
    headings, *body = rows[-len(on_screen) - 1 :]
    assert [heading for heading in headings if heading] == page.locator(".st-key-table-summary th").all_inner_texts()
    assert [[row[0], f"{row[1]:.0f}", f"{row[2]:.2f}", f"{100 * row[3]:.1f} %"] for row in body] == [
        row[:4] for row in on_screen
    ]
    assert on_screen[0][1] != before[0][1]
    assert rows[1][0].endswith("fc_mpa < 35")


def test_all_the_models_can_be_selected(page, address):
    page.goto(f"{address}/compare?data=psr-slabs")
    settled(page)
    page.get_by_role("combobox", name="Models").click()
    page.get_by_role("option", name="Select all").click()
    expect(page.get_by_text("No test is covered by every model")).to_be_visible()
    settled(page)
    assert len(cells(page, "summary")) > 25
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)


@contextmanager
def mirror(folders):
    """The address of a server on loopback, which has the files of the folders that are in the list at the time."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            files = [folder / self.path.rpartition("/")[2] for folder in folders]
            self.send_response(200 if files else 404)
            self.end_headers()
            self.wfile.write(files[0].read_bytes() if files else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_overviews_download_says_why_it_failed_and_then_works(page, shared, own_store):
    folders, sources = [], shared / "sources"
    with mirror(folders) as server, dashboard(own_store, SHEARCAL_MIRROR=server, no_proxy="127.0.0.1") as address:
        page.goto(address)
        button = page.get_by_role("button", name="Download the public databases")
        button.dblclick(delay=30)
        expect(page.get_by_test_id("stAlertContentError")).to_contain_text(re.compile("deep-beams.*HTTP 404"))
        settled(page)
        expect(page.locator(".st-key-family-deep-beams")).to_have_count(0)

        folders.append(sources)
        button.dblclick(delay=30)
        expect(page.locator(".st-key-family-deep-beams")).to_be_visible(timeout=300_000)
        settled(page)
        expect(button).to_have_count(0)
        expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert calibrate.list_datasets()["rows"].notna().all()
