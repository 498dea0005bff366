"""The dashboard in Chromium, against the time that Python takes to import duckdb and pandas."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import Line, seconds, timed
from calibrate.store.store import Store
from tests.browser import PAGES, dashboard, launch, settled

# The run has ended, the ranking counts the tests of the new filter, and the first chart holds their points.
_REDRAWN = """([tests, points]) => document.querySelector("[data-test-script-state=notRunning]")
    && document.querySelector(".st-key-table-summary td.number")?.textContent == tests
    && document.querySelector("[class*=st-key-figure]")?.querySelectorAll(".scatterlayer .point").length == points"""
# The run has ended on the page of this title, and nothing on it waits to be drawn.
_OPENED = """title => document.querySelector("h2")?.textContent == title
    && document.querySelector("[data-test-script-state=notRunning]")
    && !document.querySelector("[data-stale=true], [data-testid=stSkeleton]")
    && [...document.querySelectorAll("[data-testid=stPlotlyChart]")].every(chart => chart.querySelector(".main-svg"))"""


def redraw() -> Iterator[Line]:
    with dashboard(Store().path) as address, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{address}/compare?data=deep-beams")
        settled(page)
        yield _redraw("New filter on deep-beams, Compare as it opens", page, range(100, 58, -2), 1, at_most=0.7)
        page.get_by_text("Each model", exact=True).click()
        models = page.url.count("model=")
        yield _redraw(
            f"The same in the view with a panel for each of {models} models", page, range(101, 59, -4), models
        )
        page.goto(f"{address}/compare?data=deep-beams")
        settled(page)
        yield from _openings(page)


def _import_time() -> float:
    ((elapsed, _),) = timed(lambda: subprocess.run([sys.executable, "-c", "import duckdb, pandas"], check=True))
    return elapsed


def _line(what: str, ours: list[float], peer: list[float], at_most: float | None) -> Line:
    """Of the medians, without the first try, which warms the page."""
    first, second = statistics.median(ours[1:]), statistics.median(peer)
    return Line(what, seconds(first), seconds(second), first / second, at_most=at_most)


def _redraw(what: str, page: Page, limits: range, panels: int, at_most: float | None = None) -> Line:
    """Every filter is new, so no statistic comes from a cache."""
    strengths, ours, peer = Store().load("deep-beams").table["fc_mpa"], [], []
    for limit in limits:
        page.get_by_label("Filter, as SQL").fill(f"fc_mpa < {limit}")
        page.wait_for_timeout(200)  # so that the typing is not timed
        tests, start = int((strengths < limit).sum()), time.perf_counter()
        page.keyboard.press("Enter")
        page.wait_for_function(_REDRAWN, arg=[tests, panels * tests], polling=20)
        ours.append(time.perf_counter() - start)
        settled(page)
        page.wait_for_timeout(500)  # so that the browser is idle while the peer is timed
        peer.append(_import_time())
    return _line(what, ours, peer, at_most)


def _openings(page: Page) -> Iterator[Line]:
    """From a click in the navigation, with deep-beams chosen."""
    times: dict[str, list[float]] = {title: [] for title in PAGES.values()}
    peer = []
    for _ in range(4):
        for title, ours in times.items():
            link = page.get_by_test_id("stHeader").get_by_role("link", name=title, exact=True)
            link.hover()
            start = time.perf_counter()
            link.dispatch_event("click")
            page.wait_for_function(_OPENED, arg=title, polling=20, timeout=120_000)
            ours.append(time.perf_counter() - start)
            page.wait_for_timeout(500)
        peer += [_import_time(), _import_time()]
    return (_line(f"Opening {title}, once warm", ours, peer, 3) for title, ours in times.items())
