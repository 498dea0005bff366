"""The description, the curves, the ranges and the search, each beside its result in Python."""

from playwright.sync_api import expect

import calibrate
from tests.browser import cells, settled
from tests.dashboard.gestures import button, downloaded


def test_the_views_give_what_python_gives(page, address, store, tmp_path):
    page.goto(f"{address}/explore?data=slender-beams")
    depth = calibrate.describe("slender-beams").inputs.set_index("input").loc["effective_depth_mm"]
    assert ["Effective depth", "mm", "393", f"{depth['least']:g}"] in [row[:4] for row in cells(page, "inputs")]

    page.goto(f"{address}/compare?data=slender-beams&model=zsutty&view-compare=ranges&limits-effective_depth_mm=300")
    split = calibrate.validate("slender-beams", "zsutty", by="d:300").summary
    assert [row[2] for row in cells(page, "ranges")] == list(split["n"].astype(str))
    page.get_by_role("radio", name="Curves").click()
    expect(page.get_by_text("Each test is moved to that member")).to_be_visible()
    settled(page)
    study = downloaded(page, "study.zip").rename(tmp_path / "study.zip")
    assert [outcome.name for outcome in calibrate.run(study, None).outcomes] == ["comparison", "groups", "curves-1"]

    page.goto(f"{address}/calibrate?data=slender-beams&view-calibrate=search")
    found = calibrate.discover("slender-beams")
    assert cells(page, "search-scores")[0][4] == f"{100 * found.scores.at[0, 'cov']:.1f} %"
    settled(page)
    button(page, "Save").click()
    expect(page.get_by_text("Saved as discovered")).to_be_visible()
    assert calibrate.validate("slender-beams", "discovered", store=store).summary.at[0, "in_sample"]
