"""A headless Chromium, and a dashboard for it to visit on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

expect.set_options(timeout=90_000)

PAGES = {
    path: path.replace("-", " ").capitalize()
    for path in "overview explore compare leaderboard specimen calibrate formulas design curate my-data".split()  # noqa: SIM905
}
"""The English title of each page, by its path."""
_QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
]


def launch(playwright):
    """The browser named by SHEARCAL_CHROMIUM, one on PATH, or playwright's own; None if there is none."""
    installed = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    candidates = (os.environ.get("SHEARCAL_CHROMIUM"), *installed, playwright.chromium.executable_path)
    found = next((path for path in candidates if path and Path(path).exists()), None)
    return found and playwright.chromium.launch(executable_path=found, args=_QUIET)


@contextmanager
def dashboard(
    store, *flags, program=(sys.executable, "-m", "calibrate"), folder=Path(__file__).parent.parent, **environment
):
    """Runs `shearcal dashboard` and gives its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    line = [*program, "dashboard", "--port", str(port), "--db", str(store), "--no-browser", *flags]
    process = subprocess.Popen(line, cwd=folder, env={**os.environ, **environment}, stdin=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 120
        while True:
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None and time.monotonic() < deadline, "the dashboard did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def settled(page):
    """Waits until the page has run to its end and is drawn, and checks that it raised nothing."""
    expect(page.locator("h2").first).to_be_visible()
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    expect(page.get_by_test_id("stException")).to_have_count(0)


def visit(page, title):
    page.get_by_test_id("stHeader").get_by_role("link", name=title, exact=True).click()
    expect(page.locator("h2").first).to_have_text(title)
    settled(page)


def cells(page, table):
    """The rows of a result table, as text."""
    rows = page.locator(f".st-key-table-{table} tbody tr")
    expect(rows.first).to_be_visible()
    return [row.locator("td").all_inner_texts() for row in rows.all()]
