"""Draw the README's figure and take the manual's picture of the dashboard, from the bundled tests. Needs Chromium.

python -m scripts.screenshot
"""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import calibrate
from scripts.reference import DOCS
from tests.browser import dashboard, launch, settled

_DATA, _MODELS = "slender-beams", ["aci-318-19", "en-1992-2004", "en-1992-2023"]


def main() -> None:
    calibrate.save_figure(calibrate.validate(_DATA, _MODELS), DOCS / "figure.png", width_mm=180)
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder, "store.duckdb")) as address,
        sync_playwright() as playwright,
    ):
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900}, locale="en")
        page.goto(f"{address}/compare?data={_DATA}" + "".join(f"&model={name}" for name in _MODELS))
        page.wait_for_selector(".st-key-figure-test-against-calc .point")
        settled(page)
        page.wait_for_timeout(1000)  # the table is painted last
        page.screenshot(path=DOCS / "dashboard.png")


if __name__ == "__main__":
    main()
