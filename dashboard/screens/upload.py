"""Taking in a file: how each column was read, with the means to correct it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.messages import say, say_plural, translate
from calibrate.reader.options import KEEP, ReadOptions, Upload
from calibrate.reader.purpose import ANY_USE, Purpose
from calibrate.reader.targets import TARGETS, map_targets, unit_choices
from calibrate.specimens.attempt import Reading
from calibrate.specimens.faults import FaultsError
from calibrate.specimens.reading import Inspection, inspect_file
from screens import exhibits, questions, show
from screens.state import read_only, remembered_here

_ENCODINGS = ("utf-8", "utf-16", "cp932", "euc-jp", "gb18030", "cp950", "cp949", "cp1252", "cp1251")
_MOST_MARKED = 200


@dataclass(frozen=True)
class Uploaded:
    source: Upload
    options: ReadOptions
    """With the visitor's answers and corrections."""
    key: str
    """Names both, for a cache."""
    reading: Reading
    place: Any
    """Where the page goes on: under the verdict and the questions, and above the detail."""


def uploaded(slot: str, purpose: Purpose = ANY_USE) -> Uploaded | None:
    """Takes a file, and asks what is open about it. Returns it once it can be used."""
    if read_only():
        st.info(say("Read-only: nothing can be uploaded, saved or removed."))
        return None
    file = st.file_uploader(
        say("A spreadsheet as it is: xlsx, xls, ods, CSV, text, Parquet or JSON"), key=f"upload-{slot}"
    )
    if file is None:
        return None
    source, kept = Upload(file.name, file.getvalue()), f"options-{file.file_id}"
    options = st.session_state.setdefault(kept, ReadOptions())
    key = f"{file.file_id} {options!r}"
    if options != ReadOptions():
        st.button(say("Undo my answers and corrections"), on_click=st.session_state.pop, args=[kept])
    with st.spinner(say("Reading")):
        seen = remembered_here(f"inspection-{slot}", key, lambda: inspect_file(source, options, purpose=purpose))
    with st.container(key="answer" if not purpose.is_design else None):
        _verdict(seen)
    questions.ask(seen.doubts, kept, key, is_refused=not seen.reading)
    if isinstance(seen.error, FaultsError):
        faulty_cells(seen.error)
    place = st.container()
    exhibits.table(_by_treatment(seen.columns), "reading", say("How the columns were read"), whole=seen.columns)
    with st.expander(say("Correct a column, a unit or the sheet"), expanded=not (seen.doubts or seen.reading)):
        _corrections(seen, kept)
        if not purpose.is_design:
            questions.more_options(list(seen.cells), kept)
    return Uploaded(source, options, key, seen.reading, place) if seen.reading else None


def _verdict(seen: Inspection) -> None:
    if isinstance(seen.error, FaultsError):
        st.error(say("Answer below, correct a column or a unit, or mend the marked cells and upload the file again."))
    elif seen.error:
        st.error(show.advice(seen.error))
    elif seen.reading:
        count, kind = len(seen.reading.table), translate(seen.reading.kind)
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
        " → ".join(dict.fromkeys(filter(None, (row.header, row.column)))) + f" ({row.unit})" * bool(row.unit)
        for row in filled.itertuples()
    ]
    grouped = filled.assign(pair=pairs).groupby("how", sort=False)["pair"]
    lines = pd.DataFrame({"columns": grouped.agg("; ".join), "count": grouped.size()}).reset_index()
    return lines.sort_values("count", kind="stable")[["how", "columns"]]


def faulty_cells(error: FaultsError) -> None:
    """The rows that have faults, with those cells marked and shown as the file has them."""
    faults = error.faults.dropna(subset="position")
    faults = faults[
        faults["position"].isin(faults["position"].unique()[:_MOST_MARKED]) & faults["column"].isin(error.table)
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


def _corrections(seen: Inspection, kept: str) -> None:
    options: ReadOptions = st.session_state[kept]

    def box(place: Any, title: str, name: str, choices: Sequence[Any], shown: Any, change: Any, **look: Any) -> None:
        key = f"{kept}-{name}"
        st.session_state[key] = shown if shown in choices else None
        place.selectbox(
            title,
            choices,
            index=None,
            key=key,
            on_change=lambda: st.session_state.update({kept: change(st.session_state[key])}),
            **look,
        )

    left, middle, right = st.columns(3)
    auto = {"placeholder": say("Found from the file")}
    if seen.sheets:
        box(
            left,
            say("Sheet"),
            "sheet",
            seen.sheets,
            options.sheet if seen.doubts else seen.sheet,
            lambda value: ReadOptions(sheet=value),
        )
    else:
        box(
            left,
            say("Encoding"),
            "encoding",
            _ENCODINGS,
            options.encoding,
            lambda value: ReadOptions(encoding=value),
            **auto,
        )
    box(
        middle,
        say("Decimal mark"),
        "decimal",
        (".", ","),
        options.decimal,
        lambda value: replace(options, decimal=value),
        **auto,
    )

    in_file = seen.columns[seen.columns["header"].fillna("") != ""].set_index("header")
    left, middle, right = st.columns(3)
    header = left.selectbox(say("Column of the file"), list(in_file.index), key=f"{kept}-header")
    if header is not None:
        target, unit = in_file.loc[header, ["column", "unit"]]
        others = {
            name: {k: v for k, v in getattr(options, name).items() if k != header} for name in ("mapping", "units")
        }

        def mapped(value: str | None) -> ReadOptions:
            return replace(
                options, mapping=others["mapping"] | ({header: value} if value else {}), units=others["units"]
            )

        def in_unit(value: str | None) -> ReadOptions:
            return replace(options, units=others["units"] | ({header: value} if value else {}))

        box(
            middle,
            say("It holds"),
            "target",
            map_targets(),
            options.mapping.get(header, target),
            mapped,
            format_func=_target,
            placeholder=say("Not used"),
        )
        box(right, say("Its unit"), "unit", unit_choices(target), options.units.get(header, unit), in_unit, **auto)
    st.dataframe(seen.cells.astype(str).where(seen.cells.notna(), "").rename(columns=str))


def _target(name: str) -> str:
    return say("Keep it, unused") if name == KEEP else f"{translate(TARGETS[name].label)} ({name})"
