"""Take the README's picture of the dashboard. Needs Chromium and the public databases in the store.

python -m scripts.screenshot
"""

from playwright.sync_api import sync_playwright

from calibrate.store.store import Store
from scripts.reference import DOCS
from tests.browser import dashboard, launch, settled


def main() -> None:
    Store().load("circular-columns")
    with dashboard(Store().path) as address, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 1020})
        page.goto(f"{address}/compare")
        settled(page)
        page.wait_for_selector(".st-key-figure-ranking .point")
        page.screenshot(path=DOCS / "dashboard.png")


if __name__ == "__main__":
    main()
