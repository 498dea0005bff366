"""Overview on a new server and in a new browser window, against the time that Python takes to import its libraries."""

import subprocess
import sys
import time
from collections.abc import Iterator

from playwright.sync_api import Browser, sync_playwright

from benchmarks.measure import Line, seconds, timed
from calibrate.store.store import Store
from tests.browser import dashboard, launch, settled

_CARD = "[class*=st-key-family-]"
# What is awaited in turn, with its target. The first is Streamlit's own, and comes before any of our code runs.
_STAGES = {
    "Streamlit's empty page": ("[data-testid=stApp]", None),
    "the first card's sentence": (f"{_CARD} p", 3),
    "the first card with its chart": (f"{_CARD} .scatterlayer .point", 3),
    "the whole page": ("[data-test-script-state=notRunning] .st-key-main-button", None),
}


def first_card() -> Iterator[Line]:
    """The best of five. Each has a server of its own, and is timed from the request that follows its start at once."""
    visits, peer = [], []
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for _ in range(5):
            visits.append(_first_visit(browser))
            peer.append(
                timed(lambda: subprocess.run([sys.executable, "-c", "import duckdb, pandas"], check=True))[0][0]
            )
    for (stage, (_, target)), times in zip(_STAGES.items(), zip(*visits, strict=True), strict=True):
        what = f"Overview on a new server: {stage}"
        yield Line(what, seconds(min(times)), seconds(min(peer)), min(times) / min(peer), at_most=target)


def _first_visit(browser: Browser) -> list[float]:
    with browser.new_context(viewport={"width": 1440, "height": 900}) as window:
        page, times = window.new_page(), []
        with dashboard(Store().path) as address:
            start = time.perf_counter()
            page.goto(address, wait_until="commit")
            for selector, _ in _STAGES.values():
                page.wait_for_function("css => document.querySelector(css)", arg=selector, polling=20, timeout=120_000)
                times.append(time.perf_counter() - start)
            settled(page)
    return times
