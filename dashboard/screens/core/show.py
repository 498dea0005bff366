"""Putting text, messages and buttons on a page."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import streamlit as st

from calibrate.analysis.result import Result
from calibrate.errors import InputError
from calibrate.messages import LANGUAGE, say
from calibrate.views.text.brief import warnings_to_show
from calibrate.views.text.titles import in_titles, with_titles
from screens.core.buttons import button, download
from screens.core.state import persistent_widget
from screens.core.visit import visit

__all__ = ["button", "download"]

_FIRST_WARNINGS = 2


def literal_text(text: object) -> str:
    """Escape Markdown, which Streamlit reads in nearly every string, so that users' text is shown as it is."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", str(text)).replace("\n", "  \n")


def toolbar() -> Any:
    """The place beside the page's title."""
    return visit().places["toolbar"]


def link(page: str, label: str, icon: str = ":material/arrow_forward:", **look: Any) -> None:
    """A link to another page, by its path."""
    st.page_link(visit().pages[page], label=label, icon=icon, **look)


def go_to(page: str) -> NoReturn:
    st.switch_page(visit().pages[page])


def views(page: str, titles: dict[str, str], place: Any = st) -> str:
    """A switch between the views of a page. Unlike tabs, it computes only the one that is shown."""
    first = next(iter(titles))
    widget_options = {"options": list(titles), "format_func": titles.__getitem__, "label_visibility": "collapsed"}
    return persistent_widget(
        place.segmented_control, page, f"view-{page}", first, required=True, is_view=True, **widget_options
    )


def titled(sentence: str) -> str:
    """A sentence as escaped Markdown, with each model's name replaced by its title in bold."""
    # Markdown ends bold after a bracket only before a space, which Japanese does not have.
    end = "\u200b**" if LANGUAGE.get() == "ja" else "**"
    return "".join(
        f"**{literal_text(text)}{end}" if is_title else literal_text(text) for text, is_title in with_titles(sentence)
    )


# The next three functions take one place on the page even when they have no text. Otherwise the browser would rebuild
# whatever follows them, and a menu there would close under the pointer.


def words(sentences: Iterable[str]) -> None:
    text = "\n\n".join(map(titled, sentences))
    st.markdown(text) if text else st.empty()


def warnings(sentences: Iterable[str]) -> None:
    """Show the first few warnings, and the others in an expander. A single further one is not worth folding away."""
    texts = [literal_text(in_titles(sentence)) for sentence in dict.fromkeys(sentences)]
    first = texts[:_FIRST_WARNINGS] if len(texts) > _FIRST_WARNINGS + 1 else texts
    with st.container() if texts else st.empty():
        if first:
            st.warning("\n\n".join(first), icon=":material/warning:")
        if others := texts[len(first) :]:
            with st.expander(say("{count} more warnings", count=len(others)), icon=":material/warning:"):
                st.warning("\n\n".join(others))


def warnings_of(result: Result) -> None:
    warnings(warnings_to_show(result))


def notes(sentences: Iterable[str]) -> None:
    text = " ".join(literal_text(in_titles(sentence)) for sentence in dict.fromkeys(sentences))
    st.caption(text) if text else st.empty()


def answer(sentences: Iterable[str]) -> None:
    """Show the page's main finding, which belongs on the first screen."""
    with st.container(key="answer"):
        words(sentences)


def lead(result: Result) -> None:
    """The findings, and the reasons to doubt them."""
    words(result.findings)
    warnings_of(result)


def repeat_command(line: str) -> None:
    """The command that repeats a result."""
    st.code(line, language=None, wrap_lines=True)


@contextmanager
def problems() -> Iterator[None]:
    """Bad input ends this block with its message, and the rest of the page goes on."""
    try:
        yield
    except InputError as error:
        st.error(literal_text(error), icon=":material/error:")


@contextmanager
def progress(text: str) -> Iterator[Callable[[int, int], None]]:
    """A spinner, and a callback (done, total) that moves the progress bar at the top of the page."""
    place = visit().places["progress"]

    def advance(done: int, total: int) -> None:
        place.progress(done / total, text)

    try:
        with st.spinner(text):
            yield advance
    finally:
        place.empty()
