"""What a visitor sees at 1440 × 900 without scrolling, in either language."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import cells, dashboard, settled
from tests.dashboard.gestures import MESSY, choose

ANSWER, BUTTON = ".st-key-answer", ".st-key-main-button button"
CHART, EQUATION = ".js-plotly-plot", ".katex-display"
FIRST_SCREENS = {
    "": [ANSWER, BUTTON, CHART],
    "explore": [ANSWER, CHART],
    "compare": [ANSWER, ".st-key-table-summary table", BUTTON, CHART],
    "compare?data=deep-beams": [ANSWER, ".st-key-table-summary table", BUTTON, CHART],
    "leaderboard": [ANSWER, ".st-key-table-leaderboard tbody tr", CHART],
    "specimen": [ANSWER, BUTTON, CHART],
    "calibrate": [ANSWER, EQUATION, BUTTON, CHART],
    "calibrate?view-calibrate=nu-c": [ANSWER, EQUATION, BUTTON, CHART],
    "calibrate?view-calibrate=gamma-p&data=psr-slabs": [ANSWER, EQUATION, BUTTON, CHART],
    "formulas": [ANSWER, BUTTON, EQUATION],
    "design": [ANSWER, BUTTON, CHART],
    "design?view-design=suzuki": [ANSWER, BUTTON, CHART],
    "curate": [ANSWER, ".st-key-list-audit button"],
}


@pytest.fixture(scope="module")
def address(public_store):
    with dashboard(public_store.path) as address:
        yield address


def assert_in_view(page, selectors):
    """Wholly, except a chart, of which the most must show."""
    for selector in selectors:
        element = page.locator(selector).locator("visible=true").first
        expect(element).to_be_visible()
        box = element.bounding_box()
        needed = box["height"] * (0.6 if selector == CHART else 1)
        assert box["y"] >= 0 and box["y"] + needed <= 900 and box["x"] + box["width"] <= 1440, (selector, box)


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("view", FIRST_SCREENS)
def test_the_answer_and_the_main_button_are_on_the_first_screen(page, address, view, lang):
    page.goto(f"{address}/{view}{'&' if '?' in view else '?'}lang={lang}")
    expect(page.locator(FIRST_SCREENS[view][-1]).first).to_be_visible()
    settled(page)
    assert_in_view(page, FIRST_SCREENS[view])
    expect(page.locator(".katex-error")).to_have_count(0)


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize(
    ("file", "button"), [("japanese_cp932.csv", BUTTON), ("percent_without_unit.csv", ".st-key-questions button")]
)
def test_so_are_the_verdict_on_an_upload_and_the_next_step(page, address, file, button, lang):
    page.goto(f"{address}/my-data?lang={lang}")
    page.locator("input[type=file]").set_input_files(MESSY / file)
    expect(page.locator(".st-key-table-reading, .st-key-table-proposal").first).to_be_visible()
    settled(page)
    assert_in_view(page, [ANSWER, f"{button}[kind^=primary]"])


@pytest.mark.parametrize(
    ("locale", "asked", "title"), [("ja-JP", "", "比較"), ("de-DE", "", "Compare"), ("ja", "en", "Compare")]
)
def test_the_language_is_the_browsers_until_one_is_chosen(chromium, address, locale, asked, title):
    with chromium.new_context(locale=locale) as context:
        page = context.new_page()
        page.goto(f"{address}/compare?data=psr-slabs&lang={asked}")
        expect(page.locator("h2").first).to_have_text(title)


def test_a_model_is_found_by_its_title_and_a_heading_explains_itself(page, address):
    page.goto(f"{address}/compare?data=slender-beams&model=zsutty")
    settled(page)
    assert "standard deviation" in page.locator(".st-key-table-summary th", has_text="CoV").get_attribute("title")
    page.get_by_role("combobox", name="Models").fill("Eurocode")
    page.get_by_role("option", name="Eurocode 2 (2023)").click()
    expect(page.locator(".st-key-table-summary")).to_contain_text("Eurocode 2 (2023)")


def test_the_address_brings_back_the_whole_view_in_another_browser(chromium, page, address):
    page.goto(f"{address}/compare?data=slender-beams&model=zsutty&model=regan&where=fc_mpa<40")
    settled(page)
    page.get_by_text("Each series", exact=True).click()
    first = cells(page, "series")
    settled(page)
    choose(page, "Model", "Regan", exact=False)
    expect(page).to_have_url(re.compile("series-model=regan"))
    settled(page)
    with chromium.new_context() as context:
        other = context.new_page()
        other.goto(page.url)
        assert cells(other, "series") == cells(page, "series") != first
