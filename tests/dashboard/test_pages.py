"""Every page and view, run without a browser."""

import shutil

import pytest
from streamlit.testing.v1 import AppTest

import calibrate
from screens.core.numbers import read_number
from screens.core.show import literal_text
from screens.frame import pages
from tests.conftest import FAULTS
from tests.members import beams

# The frame, with the page under test first, so that navigation lands on it.
SCRIPT = """
from unittest import mock
from screens import frame
every = frame.pages
with mock.patch.object(frame, "pages", lambda: {{{path!r}: None, **every()}}):
    frame.run()
"""


def open_page(path, view=None, **address):
    app = AppTest.from_string(SCRIPT.format(path=path), default_timeout=180)
    app.query_params.update(address | ({f"view-{path}": view} if view else {}))
    return rerun(app)


def rerun(thing):
    app = thing.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def said(app, kind="markdown"):
    return " ".join(element.value for element in getattr(app, kind)).replace("\\", "")


def changes_offered(app):
    return [button.label for button in app.button if not button.key.startswith(("download-", "open-"))]


@pytest.fixture
def public(public_store, monkeypatch):
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("path", pages())
def test_every_page_opens_on_a_new_store(path, lang):
    app = open_page(path, lang=lang)
    assert (said(app, "error"), app.header[0].value.isascii()) == ("", lang == "en")


@pytest.mark.slow
@pytest.mark.parametrize("path", ["explore", "compare", "specimen", "calibrate"])
@pytest.mark.parametrize("data", ["slender-beams", "circular-columns", "rectangular-columns", "deep-beams"])
def test_every_dataset_of_tests_works_on_every_page(public, path, data):
    app = open_page(path, data=data)
    assert said(app, "error") == ""
    assert any(data in line.value.replace("_", "-") for line in app.code)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "view", "words"),
    [
        ("compare", "trends", "no clear trend"),
        ("compare", "series", "lowest in"),
        ("calibrate", "nu-c", "1.279"),
        ("calibrate", "gamma-p", "poorly determined"),
        ("formulas", "factors", "For the reference member"),
        ("formulas", "interaction", "kN·m"),
        ("formulas", "nm-curve", "neutral axis"),
        ("formulas", "flexure", "predicts shear failure"),
        ("design", "suzuki", "Members"),
    ],
)
def test_every_view_leads_with_its_finding(public, path, view, words):
    app = open_page(path, view)
    assert said(app, "error") == ""
    assert words in said(app)


@pytest.mark.slow
def test_compare_opens_on_the_slabs_until_the_columns_are_there(public_store, monkeypatch):
    assert "**PSR slab, Arakawa form with γp and the effective section**" in said(open_page("compare"))
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))
    assert "21.9 % for **Direct method, as printed** and 12.8 % for **Arakawa, mean, rectangle" in said(
        open_page("compare", "difference")
    )


@pytest.mark.slow
def test_a_button_gets_a_dataset_that_is_missing(own_store, shared, monkeypatch):
    monkeypatch.setenv("SHEARCAL_SOURCES", str(shared / "sources"))
    app = open_page("compare", data="deep-beams")
    assert "819 tests" in said(rerun(app.main.button[0].click()))


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ({"data": "gone"}, "Choose one in the sidebar"),
        ({"data": "data/psr_slabs.csv"}, "Choose one in the sidebar"),
        ({"model": "circular-direct"}, "Choose others in the sidebar"),
        ({"model": "formula.toml"}, "Choose others in the sidebar"),
        ({"where": "fc_mpa > 999"}, "Widen it"),
        ({"where": "fc_mpa >"}, "cannot be run"),
        ({"modes": "sheer"}, "Did you mean shear"),
    ],
)
def test_a_stale_address_says_what_to_do_and_shows_no_result(address, advice):
    app = open_page("compare", **address)
    assert advice in said(app, "error")
    assert len(app.code) == 0


def test_a_bad_filter_takes_away_the_results_of_the_one_before():
    app = open_page("compare")
    assert len(app.code) > 0
    app = rerun(app.sidebar.text_input(key="choice-where").set_value("fc_mpa > 999"))
    assert "scatters least" not in said(app)
    assert len(app.code) == 0


@pytest.mark.slow
def test_a_filter_is_built_without_sql_and_lands_in_the_address():
    app = rerun(open_page("compare").sidebar.selectbox(key="filter-column").set_value("fc_mpa"))
    app = rerun(next(box for box in app.sidebar.text_input if box.label == "To").set_value("30"))
    app = rerun(app.sidebar.button[0].click())
    assert "fc_mpa BETWEEN 25.2 AND 30" in app.query_params["where"]
    assert f"same {(calibrate.load('psr-slabs')['fc_mpa'] <= 30).sum()} tests" in said(app)


@pytest.mark.slow
def test_a_typed_formula_is_fitted_and_a_bad_one_is_explained():
    app = rerun(open_page("calibrate", data="slender-beams").toggle(key="typed").set_value(True))
    assert "p is 0." in said(app)
    app = rerun(app.text_area[0].set_value("c * fc_mp^p"))
    assert "Did you mean fc_mpa" in said(app, "error")
    assert "p is 0." not in said(app)


@pytest.mark.slow
def test_a_fit_leads_on_to_the_partial_factor_that_python_gives():
    app = open_page("calibrate", model="psr-arakawa-2", **{"view-fit": "reliability"})
    factor = calibrate.reliability(calibrate.fit("psr-arakawa-2", "psr-slabs", "bias")).calibration.at[0, "factor"]
    assert f"γR of {factor:.2f}" in said(app)
    assert f"{factor:.2f}" in app.latex[-1].value
    assert "no distribution" in said(rerun(app.text_area[0].set_value("[fc]\ndistribution = 'x'")), "error")


def test_a_slider_changes_the_statistics():
    app = open_page("calibrate", model="psr-arakawa-2", **{"view-fit": "sliders"})
    assert "mean test/calc of 1.25" in said(rerun(app.slider[-1].set_value(1.0)))


def test_the_hoop_form_fails_a_member_whose_hoops_are_too_far_apart():
    app = open_page("design")
    assert len(app.success) == 1
    app = rerun(app.text_input(key="hoops-0-hoop_spacing_mm").set_value("400"))
    assert (len(app.success), len(app.error)) == (0, 1)


@pytest.mark.parametrize("text", ["62,5", "1.500,0", "10²", "1e999", "wide"])
def test_a_field_refuses_what_is_not_plainly_a_number(text):
    app = rerun(open_page("design").text_input(key="hoops-0-hoop_spacing_mm").set_value(text))
    assert "no comma" in said(app, "error")
    assert not app.success


@pytest.mark.parametrize(
    ("text", "number"), [("−500", -500), ("－５００", -500), (" .5 ", 0.5), ("2e3", 2000), ("", None)]
)
def test_a_field_reads_a_printed_minus_and_full_width_digits(text, number):
    assert read_number(text, "Axial force") == number


@pytest.mark.slow
def test_a_comma_in_a_condition_stops_the_page_until_it_is_corrected():
    def limit(app):
        return next(box for box in app.sidebar.text_input if box.label == "To")

    app = rerun(limit(open_page("compare", data="slender-beams", where="fc_mpa BETWEEN 20 AND 40")).set_value("30,5"))
    assert "no comma" in said(app, "error")
    app = rerun(limit(app).set_value("30.50"))
    assert not app.error
    assert app.query_params["where"] in ("fc_mpa BETWEEN 20 AND 30.5", ["fc_mpa BETWEEN 20 AND 30.5"])


@pytest.mark.slow
def test_saved_as_goes_when_the_fit_changes(own_store):
    app = press(open_page("calibrate", data="slender-beams", model="zsutty", where="fc_mpa BETWEEN 20 AND 40"), "Save")
    assert "Saved as" in said(app, "success")
    app = rerun(next(box for box in app.sidebar.text_input if box.label == "To").set_value("30"))
    assert not app.success


@pytest.mark.slow
def test_a_load_that_has_not_followed_its_correction_is_warned_of_until_it_is_derived_again(own_store):
    calibrate.import_dataset(FAULTS / "spans.csv", "spans", mapping={"P (kN)": "total_load_kn"})
    calibrate.edit("spans", "specimen = 'T1'", {"P (kN)": 172.5}, "the paper's table")
    assert "not-derived-again" in {warning.code for warning in calibrate.validate("spans", "zsutty").warnings}
    press(open_page("curate", "edit", data="spans"), "Derive again")
    checked = calibrate.validate("spans", "zsutty")
    assert "not-derived-again" not in {warning.code for warning in checked.warnings}
    assert checked.tests.set_index("specimen").at["T1", "v_test_kn"] == 86.25
    calibrate.edit("spans", "specimen = 'T1'", {"P (kN)": 170}, "the first value was right")
    assert "not-derived-again" in {warning.code for warning in calibrate.validate("spans", "zsutty").warnings}


@pytest.mark.slow
def test_removal_asks_first_and_read_only_offers_no_change(cli, own_store, tmp_path, monkeypatch):
    beams().to_csv(tmp_path / "mine.csv", index=False)
    cli("data", "import", tmp_path / "mine.csv", "--name", "mine")
    with monkeypatch.context() as patch:
        patch.setenv("SHEARCAL_READ_ONLY", "1")
        own_views = [("my-data", view) for view in ("import", "datasets", "calibrations", "study")]
        for path, view in [("overview", None), ("calibrate", None), *own_views]:
            app = open_page(path, view)
            assert (changes_offered(app), len(app.get("file_uploader"))) == ([], 0)
    app = open_page("my-data", "datasets")
    assert "Remove mine and its 60 rows? That can be undone." in said(app)
    rerun(app.button(key="remove-dataset-mine").click())
    assert "mine" not in set(calibrate.list_datasets()["name"])


def test_a_damaged_store_is_a_message(own_store):
    shutil.copyfile(__file__, own_store)
    assert "Put a backup" in said(open_page("overview"), "error")


def test_markup_in_users_text_is_escaped():
    assert literal_text(":red[a] *b* <i> $c$") == r"\:red\[a\] \*b\* \<i\> \$c\$"


@pytest.mark.slow
def test_a_specimen_without_a_series_is_not_taken_for_its_namesake(cli, own_store, tmp_path):
    beams(2).assign(specimen="B1", series=["Kani", None], v_test_kn=[310, 111]).to_csv(
        tmp_path / "two.csv", index=False
    )
    cli("data", "import", tmp_path / "two.csv", "--name", "two")
    app = open_page("specimen", data="two")
    assert "carried 310" in said(app)
    assert "carried 111" in said(rerun(app.selectbox(key="specimen").set_value(1)))


@pytest.mark.slow
def test_removing_the_last_model_asks_for_another():
    app = rerun(open_page("compare").sidebar.multiselect(key="choice-model").set_value([]))
    assert app.sidebar.multiselect(key="choice-model").value == []
    assert "one or more models" in said(app, "error")


def test_a_message_names_the_control_and_not_the_option():
    assert "“Failure modes that count as tests”" in said(open_page("compare", modes="flexure"), "error")


def press(app, label):
    return rerun(next(button for button in app.button if button.label == label).click())


@pytest.mark.slow
def test_a_test_is_excluded_on_its_page_and_undone_in_the_history(own_store):
    app = press(open_page("specimen", data="psr-slabs", specimen="No.4"), "Exclude this test")
    assert "Give a reason" in said(app, "error")
    next(box for box in app.text_input if box.label == "Reason").set_value("**anchor** slipped")
    app = press(app, "Exclude this test")
    assert literal_text("This test is excluded: **anchor** slipped") in [warning.value for warning in app.warning]
    assert "1 test is excluded" in said(open_page("compare", data="psr-slabs"), "warning")
    assert "1 test is excluded" not in said(open_page("compare", data="psr-slabs", with_excluded="True"), "warning")

    app = open_page("curate", "history", data="psr-slabs")
    calibrate.exclude("psr-slabs", "specimen = 'No.5'", "another visitor")
    app = press(app, "Undo")
    assert "Someone else" in said(app, "error")
    assert "another visitor" in said(press(app, "Undo"), "success")
    assert list(calibrate.load("psr-slabs").dropna(subset="exclusion_reason")["specimen"]) == ["No.4"]


@pytest.mark.slow
def test_the_worst_test_can_be_excluded_from_its_list(own_store):
    app = open_page("compare", "worst", data="slender-beams", model="zsutty")
    ratio = calibrate.validate("slender-beams", "zsutty").ratios.set_index("specimen")["ratio"]
    next(box for box in app.text_input if box.label == "Reason").set_value("a trial")
    assert "Excluded 1 row" in said(press(app, "Exclude this test"), "success")
    (excluded,) = calibrate.history("slender-beams").changes["specimen"]
    assert excluded in (ratio.idxmax(), ratio.idxmin())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "view"),
    [
        ("curate", "audit"),
        ("curate", "edit"),
        ("curate", "history"),
        ("compare", "worst"),
        ("specimen", None),
        ("my-data", "datasets"),
    ],
)
def test_a_read_only_dashboard_offers_no_change(own_store, monkeypatch, tmp_path, path, view):
    calibrate.exclude("slender-beams", "specimen = 'D-1'", "a trial")
    beams().to_csv(tmp_path / "gone.csv", index=False)
    calibrate.import_dataset(tmp_path / "gone.csv", "gone")
    calibrate.remove_dataset("gone")
    assert changes_offered(open_page(path, view, data="slender-beams"))
    monkeypatch.setenv("SHEARCAL_READ_ONLY", "1")
    assert changes_offered(open_page(path, view, data="slender-beams")) == []


@pytest.mark.slow
def test_a_value_in_the_address_that_does_not_suit_its_control_is_said_to_be_so():
    assert "does not suit its control" in said(open_page("calibrate", bootstrap="7"), "warning")
    assert "whole number from 0" in said(open_page("calibrate", seed="-3"), "error")


@pytest.mark.slow
@pytest.mark.parametrize(("view", "data"), [("nu-c", "circular-columns"), ("gamma-p", "psr-slabs")])
def test_a_papers_recalibration_is_saved_and_then_gives_its_fitted_scatter(public_store, own_store, cli, view, data):
    shutil.copyfile(public_store.path, own_store)
    assert f"Saved as {view}" in said(press(open_page("calibrate", view, data=data), "Save"), "success")
    stages = cli("study", view, "--format", "json").json["statistics"]
    (saved,) = cli("validate", data, "--model", view, "--format", "json").json
    figures = pytest.approx([saved["n"], saved["mean"], saved["cov"]], rel=1e-9)
    assert [stage["stage"] for stage in stages if [stage["n"], stage["mean"], stage["cov"]] == figures] == ["fitted"]
