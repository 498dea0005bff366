import re

import pytest

import calibrate
from calibrate.papers.family_validation import family_names, titles, validate_family
from calibrate.papers.survey import survey
from calibrate.views.reports.families import families, family


@pytest.fixture
def report(cli, tmp_path):
    def run(*arguments):
        done = cli("report", "-o", tmp_path / "report.html", *arguments)
        assert done.code == 0, done.err
        return done, (tmp_path / "report.html").read_text(encoding="utf-8")

    return run


@pytest.mark.slow
def test_without_downloads_it_runs_on_the_bundled_tests_and_says_how_to_get_more(report):
    run, page = report()
    assert all(words in run.out for words in ("427 tests", "poorly determined", "computed cases, which are not tests"))
    assert "shearcal report --fetch" in run.err
    assert all(f">{name}</td>" in page for name in calibrate.load("psr-slabs")["specimen"])
    assert all(words in page for words in ("Takaine and Okayasu", "Reineck", "shearcal report --fetch"))
    assert "Recalibrating νc" not in page


@pytest.mark.slow
def test_the_terminal_has_a_line_for_each_topic_and_the_page_each_warning_once(report):
    run, page = report()
    assert len(run.out.splitlines()) == 5
    assert page.count("come from only 2 laboratories") == 1
    assert "applies here too" in page


@pytest.mark.slow
def test_the_hoop_guideline_has_a_section_whose_command_gives_its_figures(report, cli, tmp_path, monkeypatch):
    section = re.search(r'<section id="hoops">(.*?)</section>', report()[1], re.DOTALL)[1]
    assert all(words in section for words in ("SABTEC", "examples, and not tests", "bond by the ductility guideline"))
    monkeypatch.chdir(tmp_path)
    example, check = (line.split()[1:] for line in re.search("<code>(.*)</code>", section)[1].split("&amp;&amp;"))
    assert cli(*example).code == 0
    ratios = [row["demand_ratio"] for row in cli(*check, "--format", "json").json["members"]]
    assert len(ratios) == 8
    assert all(f">{ratio:.4f}</td>" in section for ratio in ratios)


@pytest.mark.slow
def test_with_them_it_has_both_recalibrations_and_the_doubtful_tests_apart(report, public_store):
    run, page = report("--db", public_store.path, "--wide")
    assert all(figure in run.out for figure in ("1.079", "21.9 %", "1.244", "12.8 %", "9.1 ± 12.8", "17.2 %"))
    assert "2557 tests, of which 1834 are scored as shear failures" in run.out
    assert "15.6 %" in page
    assert "shearcal-circular" not in run.out
    assert "walls, not ranked" in page
    assert all(
        words in page
        for words in ("Recalibrating νc", "without the columns that have no hoops", "Berry, Parrish and Eberhard")
    )


@pytest.mark.slow
def test_the_overviews_cards_made_one_by_one_are_those_of_the_report(public_store):
    listing = public_store.datasets()
    singly = [
        family(name, titles(listing)[name], validate_family(public_store.load(name), public_store), is_own=False)
        for name in family_names(listing)
    ]
    assert len(singly) == 7
    assert list(map(repr, singly)) == list(map(repr, families(survey(public_store))))


@pytest.mark.slow
def test_every_ranking_survives_compare(public_store):
    results = survey(public_store)
    rankings = {"psr-slabs": results.slabs, "circular-columns": results.circular.validation, **results.validations}
    for name, checked in rankings.items():
        ranked = checked.summary.dropna(subset="tied_with_best").sort_values("cov")
        allowed = sum(part.values["count"] for part in checked.findings[0].parts if part.code == "ranking-allowance")
        best, named = (
            ranked["model"].iloc[0],
            re.findall(r"[\w@-]+", str([part.values for part in checked.findings[0].parts])),
        )
        for other in ranked.iloc[1:].itertuples():
            pair = calibrate.compare(public_store.load(name), [best, other.model], bootstrap=100).pairs.iloc[0]
            assert pair["better"] == best or other.tied_with_best, (name, other.model)
            allowed -= pair["better"] == best and other.tied_with_best
            assert other.model in named or not other.tied_with_best
        assert allowed == 0, name
    clear = [name for name, checked in rankings.items() if "than each of the others" in checked.findings[0]]
    assert clear == ["deep-beams", "walls"]


def test_it_draws_every_chart_with_no_network(report, chromium, tmp_path):
    report()
    page, requests, errors = chromium.new_context(offline=True).new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=240_000)
    assert 5 < page.locator(".js-plotly-plot").count() < page.locator(".chart").count()
    page.evaluate("document.querySelectorAll('details').forEach((details) => { details.open = true; })")
    page.wait_for_function("!document.querySelector('.chart:not(.js-plotly-plot)')", timeout=240_000)
    assert page.locator(".js-plotly-plot").count() > 20
    assert ([url for url in requests if url.startswith("http")], errors) == ([], [])


def test_its_first_screen_has_every_family_with_a_chart_a_sentence_and_a_link(report, public_store, chromium, tmp_path):
    report("--db", public_store.path)
    page = chromium.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=240_000)
    cards = page.locator(".family").all()
    assert len(cards) == 7
    for card in cards:
        box = card.bounding_box()
        assert box["y"] + box["height"] <= 900
        assert (
            card.locator(".js-plotly-plot").count()
            == page.locator(card.locator("a").get_attribute("href")).count()
            == 1
        )
    assert "lead over 7 others is not significant" in cards[2].inner_text()
    assert len(page.locator("body").inner_text().split()) < 5000
    for section, gain in (("gamma-p", "anchorage_multiple from 5.81 to 4.63"), ("nu-c", "error of nu_diameter_mm")):
        page.click(f"#{section}-plan")
        assert gain in page.locator(f"#{section} > :last-child").inner_text()
