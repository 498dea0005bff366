"""Draw the manual's pictures. It needs Chromium, and `circular-columns` in the store.

python -m scripts.pictures

No picture shows single tests of a downloaded database, since those may not be copied.
"""

import tempfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

import calibrate
from calibrate.papers.survey import DIRECT, REPLACED
from calibrate.views.charts.chart import Chart
from calibrate.views.charts.member_charts import plan_charts
from calibrate.views.charts.ratio_charts import ranking
from calibrate.views.figures.figure_options import TWO_COLUMNS, FigureOptions
from calibrate.views.figures.printed import render
from scripts.reference import DOCS
from tests.browser import dashboard, launch, settled

IMAGES = DOCS / "images"
_PAGES = {
    "dashboard": ("compare?data=slender-beams&model=aci-318-19&model=en-1992-2004&model=en-1992-2023", ""),
    "gamma-p": ("calibrate?data=psr-slabs", "γp of post-installed bars"),
    "gamma-p.ja": ("calibrate?data=psr-slabs&lang=ja", "増設せん断補強筋の γp"),
}
"""Each picture's address, and the view to choose there."""


def _draw(name: str, charts: Sequence[Chart], options: FigureOptions, pixels: int) -> None:
    picture = Image.open(BytesIO(render(charts, "png", options)))
    picture.thumbnail((pixels, pixels))
    picture.save(IMAGES / f"{name}.png", optimize=True)


def _photograph(browser: Browser, address: str, view: str, name: str) -> None:
    page = browser.new_page(viewport={"width": 1440, "height": 900}, locale="en")
    page.goto(address)
    page.wait_for_selector(".js-plotly-plot .point")
    if view:
        page.get_by_text(view, exact=True).click()
    settled(page)
    page.wait_for_timeout(3000)  # the table is painted last
    page.screenshot(path=IMAGES / f"{name}.png")


def main() -> None:
    summary = calibrate.validate("circular-columns", [DIRECT, REPLACED]).summary
    _draw("circular-scatter", [ranking(summary)], FigureOptions(TWO_COLUMNS), 1000)
    free = ["anchorage_multiple", "bias"]
    vary = {"psr_length_mm": "350:450", "psr_diameter_mm": "13,22", "psr_rho": "0.0025:0.0048"}
    planned = calibrate.plan("psr-arakawa-2", "psr-slabs", free, for_=free[0], like="No.3", vary=vary)
    _draw("plan", plan_charts(planned), FigureOptions(), 520)
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder, "store.duckdb")) as address,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        for name, (path, view) in _PAGES.items():
            _photograph(browser, f"{address}/{path}", view, name)


if __name__ == "__main__":
    main()
