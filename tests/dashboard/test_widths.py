"""Charts and menus on a small screen and on a phone."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

import calibrate
from tests.browser import dashboard, settled
from tests.dashboard.gestures import click_point

MODELS = ("circular-direct", "arakawa-mean@rectangle", "aij-method-a@rectangle", "kowalsky-priestley", "caltrans")
PANELS = "compare?data=circular-columns&view-compare=charts" + "".join(f"&model={name}" for name in MODELS)
BOXES = "elements => elements.map(element => element.getBoundingClientRect().toJSON())"


@pytest.fixture(scope="module")
def address(public_store):
    with dashboard(public_store.path) as address:
        yield address


def panels(page, address, width, lang):
    """The boxes of the panels and of their titles."""
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{address}/{PANELS}&lang={lang}")
    figure = page.locator(".st-key-figure-test-against-calc")
    titles = figure.locator('.annotation[data-index="0"] text')
    expect(titles).to_have_count(len(MODELS))
    settled(page)
    return figure.locator(".js-plotly-plot").evaluate_all(BOXES), titles.evaluate_all(BOXES)


def overlap(one, other):
    return all(
        min(one[end], other[end]) > max(one[start], other[start])
        for start, end in (("left", "right"), ("top", "bottom"))
    )


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_on_a_small_screen_each_title_is_whole_and_clear_of_the_others(page, address, lang):
    plots, titles = panels(page, address, 1024, lang)
    assert plots[0]["top"] == plots[1]["top"]
    assert [pair for pair in combinations(titles, 2) if overlap(*pair)] == []
    for plot, title in zip(plots, titles, strict=True):
        assert plot["left"] <= title["left"] < title["right"] <= plot["right"] <= 1024
        assert plot["top"] <= title["top"]


def test_on_a_phone_the_panels_are_stacked_and_fill_the_width(page, address):
    plots, _ = panels(page, address, 390, "en")
    assert all(above["bottom"] <= below["top"] for above, below in combinations(plots, 2))
    assert all(plot["width"] >= 340 and 0 <= plot["left"] < plot["right"] <= 390 for plot in plots)


def test_a_point_of_a_later_panel_opens_its_specimen(page, address):
    page.goto(f"{address}/compare?data=psr-slabs&view-compare=charts&model=psr-jsce&model=psr-arakawa-2")
    points = page.locator(".st-key-figure-test-against-calc .scatterlayer .point")
    expect(points).to_have_count(2 * 34)
    settled(page)
    tops = [box["top"] for box in points.evaluate_all(BOXES)[34:]]
    slabs = calibrate.load("psr-slabs").query("failure_mode in ('shear', 'unknown')")
    strongest = slabs.loc[slabs["v_test_kn"].idxmax(), "specimen"]
    click_point(page, 34 + tops.index(min(tops)), strongest, page.get_by_text(f"{strongest} carried"))


def test_no_menu_of_the_design_form_is_cut_and_an_error_names_its_field(page, address):
    page.set_viewport_size({"width": 1024, "height": 800})
    page.goto(f"{address}/design?hoops-0-product=superhoop785&hoops-0-route=limit-strength&hoops-0-width_mm=0.6")
    expect(page.get_by_text("“Width (mm)”: It must be from 20 to 20,000, not 0.6.")).to_be_visible()
    menus = page.locator('[class*="st-key-fields-"]').get_by_role("combobox")
    expect(menus.first).to_have_value("superhoop785")
    assert menus.evaluate_all("menus => menus.filter(m => m.scrollWidth > m.clientWidth).map(m => m.value)") == []
