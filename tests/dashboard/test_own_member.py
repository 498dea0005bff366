"""A member that is typed in, and the plan after a fit."""

import shlex
import zipfile

from playwright.sync_api import expect

from calibrate.views.text.titles import model_title
from tests.browser import cells, settled
from tests.dashboard.gestures import downloaded, type_into

TYPED = {
    "Width (mm)": "350",
    "Effective depth (mm)": "620",
    "Shear span (mm)": "1900",
    "Concrete cylinder strength (MPa)": "33",
    "Tension steel ratio": "0.014",
    "Yield strength of the main bars (MPa)": "490",
}


def test_a_typed_member_has_the_same_numbers_on_the_screen_in_the_sheet_and_on_the_command_line(
    page, address, store, cli, tmp_path
):
    page.goto(f"{address}/specimen?data=slender-beams")
    page.get_by_role("radio", name="Your own member").or_(page.get_by_role("button", name="Your own member")).click()
    for label, text in TYPED.items():
        type_into(page.get_by_role("textbox", name=label, exact=True), text)
    sheet = tmp_path / "sheet.html"
    sheet.write_bytes(downloaded(page, "sheet.html").read_bytes())  # the last field is left by this click
    settled(page)
    header = "specimen,width_mm,effective_depth_mm,shear_span_mm,fc_mpa,rho_tension,fy_mpa"
    (tmp_path / "m.csv").write_text(f"{header}\nM1,{','.join(TYPED.values())}\n")
    rows = cli("assess", tmp_path / "m.csv", "--db", store, "--format", "json").json["capacities"]
    names = ("v_calc_kn", "median_kn", "low_kn", "high_kn")
    expected = [[model_title(row["model"]), *(f"{row[name]:.0f}" for name in names)] for row in rows]
    answer = "likely shear strength is {2} kN (90 % range {3} to {4})".format(*expected[0])

    expect(page.locator(".st-key-answer")).to_contain_text(answer)
    assert [row[:5] for row in cells(page, "assessment")] == expected
    (tmp_path / "member.csv").write_bytes(downloaded(page, "member.csv").read_bytes())
    assert cli("assess", tmp_path / "member.csv", "--db", store, "--format", "json").json["capacities"] == rows
    page.goto(sheet.as_uri())
    expect(page.locator(".lead")).to_contain_text(answer)
    on_sheet = page.locator("table").first.locator("tbody tr").all()
    assert [row.locator("td").all_inner_texts()[:5] for row in on_sheet] == expected


def test_the_plan_after_a_fit_is_that_of_its_command_and_goes_into_the_study(page, address, store, cli):
    page.goto(f"{address}/calibrate?data=psr-slabs&view-fit=plan")
    on_page = cells(page, "plan-constants")
    settled(page)
    line = page.get_by_test_id("stCode").filter(has_text="shearcal plan").inner_text()
    (row,) = cli("--db", store, *shlex.split(line)[1:], "--format", "json").json["constants"]
    assert on_page[0][2:4] == [f"{row['se_now']:.3g}", f"{row['se_after']:.3g}"]
    study = zipfile.ZipFile(downloaded(page, "study.zip")).read("study.toml").decode()
    assert "[[plan]]" in study
    assert 'for = "bias"' in study
