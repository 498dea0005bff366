"""Overview: what shearcal is, and each family of tests at a glance."""

from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from calibrate.messages import say
from calibrate.papers.family_validation import family_names, titles, validate_family
from calibrate.store.store import Store
from calibrate.views.figures import interactive
from calibrate.views.reports import families
from calibrate.views.text import four_sources
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.late_imports import IMPORT_LOCK
from screens.core.state import cached, choice
from screens.parts import exhibits, links, plotting
from screens.parts.selection import datasets, load, offer_download

if TYPE_CHECKING:
    from calibrate.papers.survey import Survey

_CARDS_PER_ROW = 3


def page() -> None:
    """A card for each family of tests as soon as it is ready, the report in the next place, and then the background."""
    listing = datasets()
    with show.toolbar():
        show.link("my-data", say("Bring in your spreadsheet"), icon=":material/counter_1:")
        show.link("compare", say("Compare formulas with it"), icon=":material/counter_2:")
        show.link("calibrate", say("Recalibrate one"), icon=":material/counter_3:")
    show.answer([families.purpose()])
    names = family_names(listing)
    places = [place for _ in range(len(names) // _CARDS_PER_ROW + 1) for place in st.columns(_CARDS_PER_ROW)]
    for place, name in zip(places, names, strict=False):
        with place:
            _card(cached(("family", name), partial(_family, name, titles(listing)[name])))
    with places[len(names)], st.container(key="main-button"):
        with st.spinner(say("Validating and recalibrating")):
            results = cached("survey", _survey)
        show.notes([results.counts])
        show.notes([families.caution()])
        if listing["rows"].isna().any():
            offer_download()
        show.download(say("The full report"), "shearcal-report.html", lambda: _report(results))

    with st.expander(say("The four papers")):
        show.words(
            [
                four_sources.on_suzuki(),
                four_sources.on_circular_columns(),
                four_sources.on_slabs(),
                four_sources.on_hoops(),
            ]
        )
    with st.expander(say("Main findings")):
        for topic, sentence in results.headlines:
            st.markdown(f"**{show.literal_text(topic)}**  \n{show.titled(sentence)}")
    with st.expander(say("Data and credits")):
        exhibits.table(listing[["name", "title", "kind", "rows", "origin"]], "datasets")
        show.words(f"{row.name}: {row.credit} {row.corrections}" for row in listing.itertuples() if row.credit)
    show.repeat_command(command("report"))


def _family(name: str, title: str) -> families.Family:
    return families.family(name, title, validate_family(Store().load(name), Store()), is_own=False)


def _survey() -> "Survey":
    with IMPORT_LOCK:
        from calibrate.papers.survey import survey

    return survey(Store())


def _report(results: "Survey") -> str:
    with IMPORT_LOCK:
        from calibrate.papers.further_results import further_results
        from calibrate.views.reports.report import report_html

    return report_html(results, further_results(results, Store()))


def _card(family: families.Family) -> None:
    with st.container(horizontal=True, border=True, key=f"family-{family.name}", gap=None, height="stretch"):
        figure = interactive.figure(family.chart, *families.SMALL, title=False)
        widget_options: dict[str, Any] = {"on_select": "rerun", "selection_mode": "points", "width": families.SMALL[0]}
        event = plotting.plot(figure, family.chart.name, config={"displayModeBar": False}, **widget_options)
        for point in event["selection"]["points"]:
            if (rows := family.chart.panels[0].traces[point["curve_number"]].rows) is not None:
                links.open_row(links.Subject(load(family.name), family.models), int(rows[point["point_index"]]))
        with st.container():
            st.markdown(f"**{show.literal_text(family.title)}**")
            show.words([family.sentence])
            show.warnings([family.caution] if family.caution else [])
            address = {"data": family.name, "model": family.models} | ({"lang": choice().lang} if choice().lang else {})
            show.link("compare", say("Compare"), query_params=address)
