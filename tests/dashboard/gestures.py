"""What a visitor does on a page."""

from contextlib import suppress

from playwright.sync_api import expect

from tests.browser import settled
from tests.conftest import ROOT

MESSY = ROOT / "tests/specimens/messy"


def upload(page, address, name):
    page.goto(f"{address}/my-data")
    page.locator("input[type=file]").set_input_files(MESSY / name)
    expect(page.locator(".st-key-table-reading, .st-key-table-proposal").first).to_be_visible()
    settled(page)


def until(page, act, outcome):
    """Repeats a gesture on a canvas, which shows nothing of whether it is awake yet, until it has its outcome."""
    for _ in range(30):
        act()
        with suppress(AssertionError):
            expect(outcome).to_be_visible(timeout=4000)
            page.wait_for_timeout(200)
            if outcome.is_visible():
                return
    expect(outcome).to_be_visible(timeout=1)


def choose(page, label, option, exact=True):
    page.get_by_test_id("stMain").get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=exact).click()


def type_into(field, text):
    """Leaves the text as it is typed, with no Enter."""
    field.click(click_count=3)
    field.press_sequentially(text)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def fetched(page, press):
    """The content of the file that a gesture downloads."""
    with page.expect_download() as download:
        press()
    return download.value.path().read_bytes()


def type_in_grid(page, column, text):
    """Into the first row's cell that many places from the left. The cell is left open."""
    canvas, editor = page.locator("[data-testid=stDataFrame] canvas").first, page.locator(".gdg-clip-region textarea")

    def open_cell():
        # Its first row may lie under the page's header, or below the window if an earlier Home scrolled the page.
        if not 60 < canvas.bounding_box()["y"] < page.viewport_size["height"] - 100:
            canvas.evaluate("grid => { grid.style.scrollMarginTop = '120px'; grid.scrollIntoView() }")
        box = canvas.bounding_box()
        page.mouse.click(box["x"] + 60, box["y"] + 52)
        for key in ("Home", *["ArrowRight"] * column, "Enter"):
            page.keyboard.press(key, delay=100)

    until(page, open_cell, editor)
    editor.fill(text)


def click_point(page, index, hover, outcome):
    def point_at():
        box = page.locator(".st-key-figure-test-against-calc .scatterlayer .point").nth(index).bounding_box()
        page.mouse.move(box["x"] - 30, box["y"] - 30)
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)

    until(page, point_at, page.locator(".hovertext").filter(has_text=hover))
    page.mouse.down()
    page.mouse.up()
    expect(outcome).to_be_visible()


def downloaded(page, file_name, menu=None):
    """The path of a file, from its button or from the menu of that name."""
    wanted = page.locator(f".st-key-download-{file_name.replace('.', '-')} button").locator("visible=true")
    if menu:
        page.locator(f".st-key-menu-{menu} button").first.click()
    with page.expect_download() as download:
        wanted.click()
    if menu:
        page.keyboard.press("Escape")
    return download.value.path()
