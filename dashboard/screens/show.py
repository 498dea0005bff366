"""Putting text, tables and charts on a page, each with its downloads."""

import contextvars
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.result import Result
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.specimens.export import to_bytes
from calibrate.views import interactive, tables
from calibrate.views.chart import Chart
from calibrate.views.headings import heading
from screens.state import kept

_SHORT = 80  # rows: a longer table scrolls and sorts
_MOST_ROWS = 20_000


def plain(text: object) -> str:
    """Streamlit reads Markdown in nearly every string, and users' text must stay text."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", str(text)).replace("\n", "  \n")


def views(page: str, titles: dict[str, str]) -> str:
    """A switch between the views of a page. Unlike tabs, it computes only the one that is shown."""
    first = next(iter(titles))
    look = {"options": list(titles), "format_func": titles.__getitem__, "label_visibility": "collapsed"}
    return kept(st.segmented_control, page, f"view-{page}", first, **look) or first


def advice(text: object) -> str:
    """A message as plain text, with each option of the command line named as the control that does its job here."""
    controls = {
        "--append": say("Add to it"),
        "--axial": say("Axial force (kN), positive in compression"),
        "--cases": "shearcal reliability --cases",
        "--variables": say("Your own variables"),
        "--common": say("Only the tests that every model covers"),
        "--cov": say("CoV in practice"),
        "--decimal": say("Decimal mark"),
        "--encoding": say("Encoding"),
        "--fill": say("Assume a value"),
        "--kind": say("Kind of member"),
        "--test": say("The test's result"),
        "--map": say("It holds"),
        "--modes": say("Failure modes that count as tests"),
        "--replace": say("Replace it"),
        "--sheet": say("Sheet"),
        "--specimen": say("Specimen"),
        "--unit": say("Its unit"),
        "--where": say("Filter, as SQL"),
        "--with-excluded": say("Take back the excluded tests"),
        "--model": say("Models"),
        "`shearcal data undo`": say("Undo"),
        "`predict`": say("Compare"),
        "`shearcal design example hoops`": say("An example file to start from"),
        "`shearcal design example suzuki`": say("An example file to start from"),
    }
    return plain(re.sub("|".join(controls), lambda found: f"“{controls[found[0]]}”", str(text)))


def words(sentences: Iterable[str]) -> None:
    if text := "\n\n".join(map(plain, sentences)):
        st.markdown(text)


def warnings(sentences: Iterable[str]) -> None:
    if text := "\n\n".join(map(advice, dict.fromkeys(sentences))):
        st.warning(text, icon=":material/warning:")


def notes(sentences: Iterable[str]) -> None:
    if text := " ".join(map(advice, dict.fromkeys(sentences))):
        st.caption(text)


def lead(result: Result) -> None:
    """The findings, and the reasons to doubt them."""
    words(result.findings)
    warnings(result.warnings)


def repeat(line: str) -> None:
    """The command that repeats a result."""
    st.code(line, language=None, wrap_lines=True)


@contextmanager
def problems() -> Iterator[None]:
    """Bad input ends this block with its message, and the rest of the page goes on."""
    try:
        yield
    except InputError as error:
        st.error(advice(error), icon=":material/error:")


@contextmanager
def progress(text: str) -> Iterator[Callable[[int, int], None]]:
    place = st.empty()

    def advance(done: int, total: int) -> None:
        place.progress(done / total, text)

    try:
        with st.spinner(text):
            yield advance
    finally:
        place.empty()


def download(label: str, file_name: str, make: Callable[[], str | bytes], **look: Any) -> None:
    """A button that makes its file only when it is pressed, in the visitor's language."""
    context = contextvars.copy_context()
    st.download_button(
        label,
        lambda: context.copy().run(make),
        file_name,
        key=f"download-{file_name}",
        on_click="ignore",
        icon=":material/download:",
        **look,
    )


def table(frame: pd.DataFrame, name: str, title: str = "", *, raw: bool = False) -> None:
    if frame.empty:
        return
    with st.container(key=f"table-{name}", gap=None):
        if title:
            st.markdown(f"**{plain(title)}**")
        if len(frame) <= _SHORT and not raw:
            st.html(tables.html(frame))
        else:
            rows = frame.head(_MOST_ROWS) if raw else tables.labelled(frame.head(_MOST_ROWS))
            headings = {} if raw else {column: st.column_config.Column(heading(column)) for column in rows}
            st.dataframe(rows, hide_index=True, column_config=headings, placeholder="")
            if len(frame) > _MOST_ROWS:
                notes([say("The first {count} rows are shown; the download has them all.", count=_MOST_ROWS)])
        _downloads(
            name,
            {
                "CSV": ("csv", partial(to_bytes, frame, ".csv")),
                "Excel": ("xlsx", partial(to_bytes, frame, ".xlsx")),
                "Markdown": ("md", partial(tables.markdown, frame, raw=raw)),
                "LaTeX": ("tex", partial(tables.latex, frame, raw=raw)),
            },
        )


def result_tables(result: Result, prefix: str, names: Sequence[str] | None = None) -> None:
    for name, frame in result.tables.items():
        if names is None or name in names:
            table(frame, f"{prefix}-{name}", heading(name))


def chart(drawn: Chart, *, clickable: bool = False) -> int | None:
    """Draw a chart. Returns the row of the point that was just clicked, if any."""
    with st.container(key=f"figure-{drawn.name}", gap=None):
        figure = interactive.figure(drawn)
        if not figure["data"]:
            return None
        select: Any = {"on_select": "rerun", "selection_mode": "points"} if clickable else {}
        event = st.plotly_chart(
            figure, key=f"chart-{drawn.name}", config=interactive.CONFIG, height=figure["layout"]["height"], **select
        )
        _downloads(drawn.name, {kind.upper(): (kind, partial(_printed, drawn, kind)) for kind in ("svg", "pdf", "png")})
    for point in event["selection"]["points"] if clickable else ():
        if (rows := interactive.drawn_traces(drawn)[point["curve_number"]].rows) is not None:
            return int(rows[point["point_index"]])
    return None


def charts(several: Sequence[Chart]) -> None:
    for first in range(0, len(several), 2):
        for column, drawn in zip(st.columns(2), several[first : first + 2], strict=False):
            with column:
                chart(drawn)


def _downloads(stem: str, makers: dict[str, tuple[str, Callable[[], Any]]]) -> None:
    with st.container(horizontal=True):
        for label, (suffix, make) in makers.items():
            download(f":small[{label}]", f"{stem}.{suffix}", make, type="tertiary")


def _printed(drawn: Chart, kind: str) -> bytes:
    from calibrate.views.printed import render  # matplotlib is slow to import

    return render([drawn], kind)
