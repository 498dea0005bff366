"""Taking a table from a paper: choosing it in the PDF, its page beside its rows, and the paper's own calculations."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.resolve import applicable_models
from calibrate.curation.printed import check_printed
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.progress import showing_progress
from calibrate.reader.formats.pdf_choice import likeliest
from calibrate.reader.pdf.document import page_picture
from calibrate.reader.pdf.tables import Table, find_tables, parse_pages
from calibrate.specimens.attempt import Reading
from calibrate.specimens.reading import Inspection
from calibrate.store.store import Store
from calibrate.views.text.tables import escape_markdown
from calibrate.views.text.titles import model_title
from screens.core import show, state
from screens.parts import exhibits
from screens.parts.questions import Answers

_ROW_HEIGHT = 28  # pixels


def choose_table(source: Upload, answers: Answers) -> list[Table]:
    """Draw the menus of a PDF's tables, starting on the likeliest, and return the tables."""
    left, middle, right = st.columns([1, 3, 3])
    with left:
        typed = state.text_field(say("Pages"), f"pages-{answers.name}", placeholder=say("All"))
    search = partial(find_tables, source.content, parse_pages(typed)[0] if typed else None)
    with show.progress(say("Looking for tables")) as advance, showing_progress(advance):
        tables, warnings = state.cached_in_session("pdf-tables", (answers.name, typed), search)
    titles = {
        table.pages: say("Page {pages}: {title}", pages=table.pages.partition(":")[0], title=table.title)
        for table in tables
    }

    def start_on(pages: str) -> None:
        answers.options = answers.followed = ReadOptions(pages=pages)

    def join(pages: str | None) -> None:
        answers.options = replace(answers.options, join=None, join_pages=pages)

    if answers.options.pages not in titles:
        start_on(likeliest(tables).pages)
    options, look = answers.options, dict[str, Any](format_func=titles.__getitem__)
    state.control(
        middle.selectbox, say("Table"), f"table-{answers.name}", options.pages, start_on, options=list(titles), **look
    )
    if others := [pages for pages in titles if pages != options.pages]:
        joined = options.join_pages if options.join_pages in others and not options.join else None
        look |= {"options": others, "index": None, "placeholder": say("None")}
        state.control(right.selectbox, say("Join a second table"), f"join-{answers.name}", joined, join, **look)
    show.warnings(warnings)
    return tables


def page_beside_rows(source: Upload, tables: list[Table], inspection: Inspection, answers: Answers) -> None:
    """Show one page of the PDF, and beside it the cells that were read from it, which can be corrected."""
    cells = inspection.cells
    pages = {header: own for header, (file, own) in cells.attrs.get("pages", {}).items() if file == source.name}
    numbers = sorted({number for own in pages.values() for number in own})
    if not numbers:
        return
    with st.container(key="paper"):
        left, right = st.columns(2)
        with right.container(horizontal=True, vertical_alignment="bottom"):
            number = state.select_box(st, say("Page"), f"page-{answers.name}", numbers, width=110, in_address=False)
            st.caption(say("Compare the cells with the page. To correct one, double-click it and type."))
        direction = next((part.direction for table in tables for part in table.parts if part.page == number), 0)
        picture = partial(page_picture, source.content, number, direction)
        with left, show.problems():
            st.image(state.cached_in_session("pdf-page", (answers.name, number), picture), width="stretch")
        is_here = pd.DataFrame(pages, cells.index) == number
        # The names stay in sight on the page of a joined table too.
        headers = list(dict.fromkeys([cells.columns[0], *is_here.columns[is_here.any()]]))
        with right:
            _editor(cells.loc[is_here.any(axis=1), headers].astype(object), answers, number)


def _editor(cells: pd.DataFrame, answers: Answers, page: int) -> None:
    """Draw cells under their row numbers. Each correction becomes an answer, with which the file is read again."""

    def correct(typing: dict[str, Any]) -> None:
        corrections = {
            f"row {cells.index[int(row)]}:{header}": text or ""
            for row, values in typing["edited_rows"].items()
            for header, text in values.items()
        }
        answers.options |= ReadOptions(cells=corrections)

    no_edits: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
    widget_state = state.get_or_replace_control(
        f"cells-{answers.name}-{page}", no_edits, correct, (repr(answers.options),)
    )
    config = {
        header: st.column_config.TextColumn(_end_of(header), help=escape_markdown(header), pinned=not place)
        for place, header in enumerate(cells)
    }
    st.data_editor(
        cells.rename_axis(say("Row")),
        key=widget_state.key,
        column_config=config,
        disabled=["_index"],
        placeholder="",
        row_height=_ROW_HEIGHT,
        height=min(_ROW_HEIGHT * len(cells) + 52, 900),
    )
    state.report(widget_state, st.session_state[widget_state.key])


def _end_of(header: str) -> str:
    """The last two words of a long header, which are usually its symbol and unit, so that more columns are in sight."""
    words = header.split()
    return header if len(header) <= 14 or len(words) <= 2 else "… " + " ".join(words[-2:])


def printed_check(reading: Reading, key: str) -> None:
    """Offer to set a column of the paper's calculated strengths against a model."""
    kept = reading.columns[~reading.columns["column"].isin(known_columns(get_kind(reading.kind)))]
    headers = [row.header for row in kept.itertuples() if row.header and row.column in reading.table]
    if not headers:
        return
    with st.expander(say("Check the table against the paper's calculated strengths")):
        show.notes([say("A slip in an input shows as a calculated strength that differs from the printed one.")])
        models = state.cached_in_session(
            "printed-models", key, lambda: applicable_models(reading.as_dataset(""), Store())
        )
        left, right = st.columns(2)
        look = {"in_address": False, "placeholder": say("None")}
        header = state.select_box(left, say("Printed column"), f"printed-{reading.checksum}", headers, None, **look)
        names = [model.name for model in models]
        name = state.select_box(
            right, say("Its formula"), f"printed-model-{reading.checksum}", names, None, format_func=model_title, **look
        )
        if not (header and name):
            return
        with show.problems():
            result = check_printed(reading, {header: name})
            show.lead(result)
            exhibits.table(result.differences, "printed")
