"""The dashboard in Chromium: from a new filter on the deep beams to the Compare page redrawn for it."""

import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import Line, seconds
from calibrate.store.store import Store
from tests.browser import dashboard, launch, settled

# True once the run has ended and every scatter chart holds the points of the new filter.
_REDRAWN = """points => {
    const charts = document.querySelectorAll(".st-key-figure-test-against-calc, [class*=st-key-figure-ratio-against]");
    return document.querySelector("[data-test-script-state=notRunning]") && charts.length
        && [...charts].every(chart => chart.querySelectorAll(".scatterlayer .point").length == points);
}"""


def redraw() -> Iterator[Line]:
    with dashboard(Store().path) as address, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 900})
        page.goto(f"{address}/compare?data=deep-beams")
        settled(page)
        yield _redraw("New filter on deep-beams, Compare as it opens", page, range(100, 45, -5))
        page.get_by_text("Where does a model go wrong?").click()
        yield _redraw("The same with the trends shown too", page, range(102, 47, -5))


def _redraw(what: str, page: Page, limits: range) -> Line:
    """The median over ten filters after a first. Every filter is new, so no result comes from a cache."""
    strengths, times = Store().load("deep-beams").table["fc_mpa"], []
    for limit in limits:
        page.get_by_label("Filter, as SQL").fill(f"fc_mpa < {limit}")
        points = page.url.count("model=") * int((strengths < limit).sum())
        start = time.perf_counter()
        page.keyboard.press("Enter")
        page.wait_for_function(_REDRAWN, arg=points, polling=20)
        times.append(time.perf_counter() - start)
        settled(page)
    median = statistics.median(times[1:])
    return Line(what, seconds(median), "1 s", median, at_most=1)
