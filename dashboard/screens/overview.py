"""Overview: what is in the store, and the main findings."""

import streamlit as st

from calibrate.messages import say
from calibrate.store.store import Store
from calibrate.studies.survey import survey
from calibrate.views.commands import command
from calibrate.views.report import report_html
from screens import show
from screens.selection import datasets, offer_download
from screens.state import remembered


def page() -> None:
    show.words(
        [
            say(
                "Shear formulas for reinforced concrete, set against real tests. The ratio is always test/calc, "
                "so below 1 is unsafe."
            )
        ]
    )
    links = st.session_state["pages"]
    with st.container(horizontal=True):
        st.page_link(links["my-data"], label=say("Bring in your spreadsheet"), icon=":material/counter_1:")
        st.page_link(links["compare"], label=say("Compare formulas with it"), icon=":material/counter_2:")
        st.page_link(links["calibrate"], label=say("Recalibrate one"), icon=":material/counter_3:")

    st.subheader(say("In the store"), anchor=False)
    listing = datasets()
    show.table(listing[["name", "title", "kind", "rows", "origin"]], "datasets")
    if listing["rows"].isna().any():
        offer_download()
    with st.expander(say("Data and credits")):
        show.words(f"{row.name}: {row.credit} {row.corrections}" for row in listing.itertuples() if row.credit)

    st.subheader(say("Main findings"), anchor=False)
    with st.spinner(say("Validating and recalibrating")):
        results = remembered("survey", lambda: survey(Store()))
    for topic, sentence in results.headlines:
        st.markdown(f"**{show.plain(topic)}**  \n{show.plain(sentence)}")
    show.download(say("The full report"), "shearcal-report.html", lambda: report_html(results, Store()))
    show.repeat(command("report"))
    show.notes([say("This is a research tool and no substitute for the codes.")])
