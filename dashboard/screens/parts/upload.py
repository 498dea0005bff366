"""Taking in a file: how each column was read, with the means to correct it."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.errors import InputError
from calibrate.messages import say, say_plural, translate
from calibrate.reader.base.options import KEEP, ReadOptions, Upload
from calibrate.reader.base.purpose import ANY_USE, Purpose
from calibrate.reader.base.targets import TARGETS, map_targets, unit_choices
from calibrate.reader.formats.source import is_pdf
from calibrate.specimens.attempt import Reading
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.reading import Inspection, inspect_file
from screens.core import changing, show, state
from screens.core.state import cached_in_session, read_only
from screens.parts import exhibits, paper, questions
from screens.parts.questions import Answers

_ENCODINGS = ("utf-8", "utf-16", "cp932", "euc-jp", "gb18030", "cp950", "cp949", "cp1252", "cp1251")
PASTED = "pasted.txt"
"""The name of the file that pasted text stands for."""
_MOST_MARKED_ROWS = 200
Change = Callable[[ReadOptions, str | None], ReadOptions]


@dataclass(frozen=True)
class Uploaded:
    source: Upload
    options: ReadOptions
    """With the visitor's answers and corrections."""
    key: str
    """Identifies the file and its options in a cache."""
    reading: Reading
    place: Any
    """The container for the caller's content: below the verdict and the questions, and above the detail."""


def uploaded(slot: str, purpose: Purpose = ANY_USE) -> Uploaded | None:
    """Draw the upload box, the reader's questions and the corrections. Returns the file once it can be used.

    `slot` keeps the uploads of different pages apart, and `purpose` says which columns the file must have.
    """
    if read_only():
        st.info(say("Read-only: nothing can be uploaded, saved or removed."))
        return None
    if not (given := _file_or_pasted(slot)):
        return None
    source, name = given[0], f"options-{given[1]}"
    answers = state.persistent_value(f"answers-{slot}", None)
    if answers is None or answers.name != name:
        state.put(f"answers-{slot}", answers := Answers(name))
    with st.container():
        tables = paper.choose_table(source, answers) if is_pdf(source.content) else []
        unanswered = ReadOptions(pages=answers.options.pages)
        if answers.options != unanswered and show.button(say("Undo my answers and corrections"), f"undo-{name}"):
            answers.options = unanswered
            st.rerun()
    # The hash tells two joined files of one name apart.
    options, key = answers.options, f"{name} {answers.options!r} {hash(answers.options)}"
    inspection = _inspect_with_answers(source, answers, purpose, slot, key)
    with st.container(key="answer" if not purpose.is_design else None):
        _show_verdict(inspection)
    is_proposed = questions.ask(inspection, answers, partial(_preview, source, options, purpose, slot, key))
    with st.container():
        # `is_cured` means that the likeliest answers remove every fault, so the faults need not be shown.
        if isinstance(inspection.error, FaultsError) and not inspection.is_cured:
            faulty_cells(inspection.error)
    place = st.container()
    with st.container():
        paper.page_beside_rows(source, tables, inspection, answers)
    with st.container():
        if inspection.reading or not is_proposed:
            title = say("How the columns were read")
            exhibits.table(_by_treatment(inspection.columns), "reading", title, whole=inspection.columns)
    # Once it has opened by itself it stays open, or a correction that works would close it under the pointer.
    is_open = state.persistent_value(f"correcting-{name}", False) or not (inspection.doubts or inspection.reading)
    state.put(f"correcting-{name}", is_open)
    with st.expander(say("Correct a column, a unit or the sheet"), expanded=is_open):
        _correction_controls(inspection, answers)
        if not purpose.is_design:
            questions.more_options(list(inspection.cells), answers)
            _join_controls(answers)
    return Uploaded(source, options, key, inspection.reading, place) if inspection.reading else None


def _file_or_pasted(slot: str) -> tuple[Upload, str] | None:
    """Draw the upload box, and while it is empty one for pasted text. Returns the file and its identifier."""
    title = say("A table as it is: xlsx, xls, ods, CSV, text, PDF, Parquet, JSON or a data package")
    file = state.file(title, f"upload-{slot}")
    with st.container():
        if file:
            return Upload(file.name, file.getvalue()), file.file_id
        title = say("Or paste a table, with its headers")
        text = state.persistent_widget(st.text_area, title, f"pasted-{slot}", "", in_address=False, height=68)
    content = text.encode("utf-8", "replace")
    return (Upload(PASTED, content), hashlib.sha256(content).hexdigest()[:16]) if text.strip() else None


def _join_controls(answers: Answers) -> None:
    with st.popover(say("Join a second file"), key=f"use-join-{answers.name}"):
        show.notes([say("Its columns are added by the specimens' names.")])
        if file := state.file(say("The second table"), f"join-file-{answers.name}"):
            second = Upload(file.name, file.getvalue())
            pages = state.text_field(say("Pages"), f"join-pages-{answers.name}") if is_pdf(second.content) else ""

            def join() -> None:
                answers.options = replace(answers.options, join=second, join_pages=pages or None)

            changing.button(
                say("Join it"), f"join-{answers.name}", f"join-file-{answers.name}", join, given=(file.file_id, pages)
            )


def _inspect_with_answers(source: Upload, answers: Answers, purpose: Purpose, slot: str, key: str) -> Inspection:
    """Read the file with the visitor's answers. If the latest is refused, go back to the last ones that worked."""
    try:
        with st.spinner(say("Reading")):
            inspect = partial(inspect_file, source, answers.options, purpose=purpose)
            inspection = cached_in_session(f"inspection-{slot}", key, inspect)
    except InputError as error:
        if answers.options == answers.followed:
            raise
        answers.options = answers.followed
        changing.refuse(answers.name, error)
        st.rerun()
    if answers.options != answers.followed:
        answers.followed = answers.options
        changing.dismiss(answers.name)
    changing.outcome(answers.name)
    return inspection


def _preview(
    source: Upload, options: ReadOptions, purpose: Purpose, slot: str, key: str, more: ReadOptions
) -> Inspection | None:
    """The file with answers that are chosen but not yet confirmed, or None if they do not go together."""
    try:
        inspect = partial(inspect_file, source, options | more, purpose=purpose)
        return cached_in_session(f"preview-{slot}", f"{key} {more!r}", inspect)
    except InputError:
        return None


def _show_verdict(inspection: Inspection) -> None:
    if inspection.is_cured and not inspection.reading:
        st.warning(say("Check how the file will be read, and confirm it."))
    elif isinstance(inspection.error, FaultsError):
        st.error(
            say("Answer below, correct a column or a unit, or correct the marked cells and upload the file again.")
            if "page" not in inspection.error.faults
            else say("Answer below, or correct the marked cells beside their page.")
        )
    elif inspection.error:
        st.error(show.literal_text(inspection.error))
    elif inspection.reading:
        count, kind = len(inspection.reading.table), translate(inspection.reading.kind)
        st.success(
            say_plural(
                "The file can be used: {count} row, of the kind “{kind}”.",
                "The file can be used: {count} rows, of the kind “{kind}”.",
                count=count,
                kind=kind,
            )
        )
    else:
        st.error(say("The file cannot be used until these questions are answered."))


def _by_treatment(columns: pd.DataFrame) -> pd.DataFrame:
    """One line for all the columns that were treated alike, with the rarest treatment first."""
    filled = columns.fillna("")
    pairs = [
        " → ".join(dict.fromkeys(filter(None, (row.header, row.column))))
        + (f" ({row.unit})" if row.unit and f"({row.unit})" not in row.column else "")
        for row in filled.itertuples()
    ]
    grouped = filled.assign(pair=pairs).groupby("how", sort=False)["pair"]
    lines = pd.DataFrame({"columns": grouped.agg("; ".join), "count": grouped.size()}).reset_index()
    return lines.sort_values("count", kind="stable")[["how", "columns"]]


def faulty_cells(error: FaultsError) -> None:
    """The rows that have faults, with those cells marked and shown as the file has them."""
    faults = error.faults.dropna(subset="position")
    faults = faults[
        faults["position"].isin(faults["position"].unique()[:_MOST_MARKED_ROWS]) & faults["column"].isin(error.table)
    ]
    if len(faults):
        rows = faults.drop_duplicates("position").sort_values("position")
        cells = (
            error.table.iloc[rows["position"].astype(int)]
            .set_axis(rows["row"])
            .map(lambda cell: "" if pd.isna(cell) else str(cell))
        )
        marks = pd.DataFrame("", cells.index, cells.columns)
        for fault in faults.itertuples():
            cells.at[fault.row, fault.column] = f"⚠ {fault.value}"
            marks.at[fault.row, fault.column] = "background-color: #D55E00; color: white"
        st.dataframe(cells.rename_axis(say("Row")).style.apply(lambda _: marks, axis=None))
    exhibits.table(error.faults.drop(columns="position"), "faults")


def _correction_controls(inspection: Inspection, answers: Answers) -> None:
    """Draw the menus that overrule the reader: sheet or encoding, decimal mark, and a column's meaning and unit."""
    options, auto = answers.options, {"placeholder": say("Found from the file")}

    def box(place: Any, title: str, name: str, choices: Sequence[Any], shown: Any, change: Change, **look: Any) -> None:
        def correct(value: str | None) -> None:
            answers.options = change(answers.options, value)

        value, look = shown if shown in choices else None, look | {"options": choices, "index": None}
        state.control(place.selectbox, title, f"{answers.name}-{name}", value, correct, **look)

    left, middle, right = st.columns(3)
    # Another sheet or encoding gives another table, so the other answers are dropped.
    if inspection.sheets:
        sheet = options.sheet if inspection.doubts else inspection.sheet
        box(left, say("Sheet"), "sheet", inspection.sheets, sheet, lambda _, value: ReadOptions(sheet=value))
    elif not options.pages:
        title = say("Encoding")
        box(left, title, "encoding", _ENCODINGS, options.encoding, lambda _, value: ReadOptions(encoding=value), **auto)
    title = say("Decimal mark")
    box(middle, title, "decimal", (".", ","), options.decimal, lambda now, value: replace(now, decimal=value), **auto)

    in_file = inspection.columns[inspection.columns["header"].fillna("") != ""].set_index("header")
    with st.container(key="column-corrections"):
        left, middle, right = st.columns(3)
    if len(in_file):
        header = state.select_box(
            left, say("Column of the file"), f"{answers.name}-header", list(in_file.index), in_address=False
        )
        target, unit = in_file.loc[header, ["column", "unit"]]
        look = {"format_func": _target_label, "placeholder": say("Not used")}
        target_now, unit_now = options.mapping.get(header, target), options.units.get(header, unit)
        set_target, set_unit = partial(_with_mapping, header), partial(_with_unit, header)
        box(middle, say("Quantity"), f"target-{header}", map_targets(), target_now, set_target, **look)
        box(right, say("Its unit"), f"unit-{header}", unit_choices(target), unit_now, set_unit, **auto)
    if not options.pages:  # the cells of a PDF are shown beside its page
        st.dataframe(inspection.cells.astype(str).where(inspection.cells.notna(), "").rename(columns=str))


def _with_mapping(header: str, options: ReadOptions, target: str | None) -> ReadOptions:
    """The options with `header` read as the column `target`. Its unit is dropped, since it was for another quantity."""
    return replace(
        options, mapping=_with_entry(options.mapping, header, target), units=_with_entry(options.units, header, None)
    )


def _with_unit(header: str, options: ReadOptions, unit: str | None) -> ReadOptions:
    return replace(options, units=_with_entry(options.units, header, unit))


def _with_entry(given: Mapping[str, str], header: str, value: str | None) -> dict[str, str]:
    """A copy of the mapping with `header` set to `value`, or without it if there is no value."""
    return {name: entry for name, entry in given.items() if name != header} | ({header: value} if value else {})


def _target_label(name: str) -> str:
    return say("Keep it, unused") if name == KEEP else f"{translate(TARGETS[name].label)} ({name})"
