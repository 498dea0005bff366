"""What every page has around it: navigation, language, the address, and a message in place of a traceback."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st

from calibrate.front_end import FRONT_END
from calibrate.messages import LANGUAGE, say
from calibrate.plugin_loading import failures, load_plugins
from calibrate.store.store import NotDownloadedError
from calibrate.views.text import tables
from screens.core import buttons, changing, show, state
from screens.core.address import read_address, write_address
from screens.core.late_imports import IMPORT_LOCK
from screens.core.option_words import as_control
from screens.core.visit import begin_run, end_run, visit
from screens.parts import plotting
from screens.parts.selection import offer_download

_GESTURES = Path(__file__).with_name("gestures.js").read_text(encoding="utf-8")
_LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 104 24" width="104" height="24">
<text y="19" textLength="100" font-family="sans-serif" font-size="21" font-weight="700" fill="#2B8CC8">shearcal</text>
</svg>"""
_STYLE = """
[data-testid="stMainBlockContainer"] { padding: 3.6rem 2rem 3rem; max-width: 90rem; }
.stMain .stVerticalBlock:not([class*="st-key-figure"], [class*="st-key-table"]) { gap: 0.65rem; }
[data-testid="stSidebarHeader"] { height: 2.6rem; margin-bottom: 0; }
[data-testid="stMultiSelect"] div { max-height: none; }
[data-testid="stMultiSelect"] [data-tag] { max-width: 100%; height: auto; min-height: 1.6rem; font-size: 0.8rem; }
[data-testid="stMultiSelect"] [data-tag] span { white-space: normal; line-height: 1.2; padding-block: 2px; }
[data-testid="stLayoutWrapper"]:has(> .st-key-hidden), .st-key-hidden { display: none; }
/* While a section slides open, its content scrolls, and that closes a menu that was just clicked in it. */
[data-testid="stExpander"] details { height: auto !important; }
.st-key-toolbar > :last-child { margin-left: auto; }
[data-testid="stAlertContainer"] { padding: 0.45rem 0.8rem; }
[data-testid="stAlertContainer"] p { font-size: 0.88rem; }
[data-testid="stMarkdownContainer"] p:not(:last-child) { margin-bottom: 0.35rem; }
[class*="st-key-equation-"] [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-toolbar h2 { font-size: 1.6rem; padding: 0.4rem 0.6rem 1.2rem 0; white-space: nowrap; }
h3 { font-size: 1.2rem !important; padding: 0.4rem 0 0.8rem !important; }
.stApp .katex-display { overflow: auto hidden; margin: 0; padding: 0.2rem 0; }
.stApp .katex-display > .katex { text-align: left; font-size: 1.1em; }
.st-key-equation-fitted { max-height: 11rem; overflow-y: auto; flex: none; }
.st-key-working p { line-height: 2.6; padding-left: 2em; text-indent: -2em; }
.st-key-working .katex { text-indent: 0; font-size: 1.1em; }
[class*="st-key-family-"] p { font-size: 0.9rem; }
[class*="st-key-menu-"] button { min-height: 1.6rem; opacity: 0.75; }
"""


def pages() -> dict[str, tuple[str, Callable[[], None]]]:
    """Each page's title and function, by its path."""
    return {
        "overview": (say("Overview"), partial(_page, "overview")),
        "explore": (say("Explore"), partial(_page, "explore")),
        "compare": (say("Compare"), partial(_page, "compare")),
        "leaderboard": (say("Leaderboard"), partial(_page, "leaderboard")),
        "specimen": (say("Specimen"), partial(_page, "specimen")),
        "calibrate": (say("Calibrate"), partial(_page, "calibration")),
        "formulas": (say("Formulas"), partial(_page, "formulas")),
        "design": (say("Design"), partial(_page, "design")),
        "curate": (say("Curate"), partial(_page, "curate")),
        "my-data": (say("My data"), partial(_page, "my_data")),
    }


def _page(module: str) -> None:
    """Draw the page of a module in `screens.pages`, which is imported when somebody first opens it."""
    with IMPORT_LOCK:
        page = import_module(f"screens.pages.{module}").page
    page()


def run() -> None:
    """Draw the dashboard once. Streamlit calls this again after everything that the visitor does."""
    # A Material icon here would be fetched from another host.
    st.set_page_config(page_title="shearcal", page_icon="📐", layout="wide", initial_sidebar_state=300)
    st.logo(_LOGO)
    load_plugins()
    current = begin_run()
    if not current.page:  # the first run of a visit
        read_address()
    LANGUAGE.set(state.language())
    FRONT_END.set(as_control)
    st.html(f"<style>{_STYLE}{tables.STYLE}{plotting.STYLE}</style>")
    current.pages = {path: st.Page(page, title=title, url_path=path) for path, (title, page) in pages().items()}
    _switch_page(st.navigation(list(current.pages.values()), position="top"))
    _draw_page()
    changing.drop_old_outcomes()
    end_run()
    if current.has_deferred:  # a change waited for a button, which has acted by now
        st.rerun()
    write_address()


def _switch_page(chosen: Any) -> None:
    """Move to the page chosen in the navigation. If a press is waiting, the old page is drawn again to act on it."""
    current = visit()
    path = next(path for path, page in current.pages.items() if page.title == chosen.title)
    if current.page and path != current.page:
        if current.pressed:
            current.has_deferred = True
            return
        current.leave_view()
        read_address(path)
    current.page = path


def _draw_page() -> None:
    """Draw the toolbar, the current page and the footer. Files are offered last, since the page may have made one."""
    current = visit()
    title, page = pages()[current.page]
    with st.container(key="hidden"):
        st.html(f"<script>{_GESTURES}</script>", unsafe_allow_javascript=True)
        deliveries = st.container()
    with st.container(horizontal=True, vertical_alignment="center", key="toolbar"):
        st.header(title, anchor=False, width="content")
        current.places["toolbar"] = _page_container(horizontal=True, vertical_alignment="center")
        current.places["study"] = st.container(width="content")
        _language_switch()
    current.places["progress"] = st.empty()
    # The page is called here, and not run by Streamlit, which would then lose what was typed just before a link.
    with _page_container(), show.problems():
        state.note_revision()
        try:
            page()
        except NotDownloadedError as error:
            offer_download(error)
    _footer()
    with deliveries:
        buttons.deliver()


def _page_container(**look: Any) -> Any:
    """A container in a position that only the current page uses, so that the previous page disappears at once."""
    places = {path: st.container(**look) if path == visit().page else st.empty() for path in pages()}
    return places[visit().page]


def _language_switch() -> None:
    names = {"en": "English", "ja": "日本語"}
    widget_options = {"options": list(names), "format_func": names.__getitem__, "label_visibility": "collapsed"}
    state.choice_widget(st.segmented_control, "Language", "lang", state.language(), required=True, **widget_options)


def _footer() -> None:
    notes = []
    if state.language() == "ja":
        notes.append(say("The Japanese is model-translated."))
    if state.read_only():
        notes.append(say("Read-only: nothing can be uploaded, saved or removed."))
    show.notes(notes)
    show.warnings(failures())
