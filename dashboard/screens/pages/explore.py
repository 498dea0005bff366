"""Explore: what a dataset holds, and where its gaps are."""

import pandas as pd
import streamlit as st

from calibrate.analysis.coverage import counted_rows, coverage
from calibrate.analysis.exploring.describe import describe
from calibrate.analysis.quantities import label, with_derived
from calibrate.analysis.selection import including_excluded
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.specimens.dataset import is_excluded
from calibrate.store.queries import sql
from calibrate.store.queries.filter_parts import joined, parts_of
from calibrate.views.charts.data_charts import coverage_charts, histogram, scatter
from calibrate.views.charts.exploring_charts import description_charts
from calibrate.views.text.brief import described_inputs
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached, persistent_widget, select_box
from screens.pages.specimen import open_specimen
from screens.parts import exhibits
from screens.parts.selection import Selection, datasets, select


def page() -> None:
    """Show how many rows count and why, charts of their columns, the rows, and their cover of a model's range."""
    selected = select()
    name, dataset = selected.dataset.name, including_excluded(selected.dataset, selected.with_excluded)
    rows, count_notes = cached(("counted", selected.key), lambda: counted_rows(dataset, selected.where, selected.modes))
    facts = datasets().set_index("name").loc[name]
    no_tests_note = say("{count} of {total} rows, none with a test value.", count=len(rows), total=facts["rows"])
    show.answer(
        [f"{facts['title']}: " + " ".join([no_tests_note, *count_notes] if selected.test_values.empty else count_notes)]
    )
    _show_charts(selected, rows)
    _show_description(selected)

    st.subheader(say("Rows, with their source and corrections"), anchor=False)
    show.notes([facts["credit"], facts["corrections"]])
    first = [column for column in ("specimen", "series", "note", "reference") if column in rows]
    only_with_notes = "note" in rows and persistent_widget(
        st.toggle, say("Only rows with a note or a correction"), "noted", False
    )
    listed = (rows.dropna(subset="note") if only_with_notes else rows)[[*first, *rows.columns.drop(first)]]
    exhibits.table(listed, "rows", raw=True, of=selected.subject())
    show.repeat_command(command("data", "export", name, "rows.csv", where=_as_one_filter(selected, only_with_notes)))

    if selected.models:
        _show_coverage(selected)


def _show_description(selected: Selection) -> None:
    """The table of the inputs with its findings, and on request the histograms, the series and the correlations."""
    described = cached(("describe", selected.key), lambda: describe(selected.dataset, **selected.tests))
    st.subheader(say("The range of each input"), anchor=False)
    show.words(described.findings[1:])
    exhibits.table(described_inputs(described.inputs), "inputs", whole=described.inputs, of=selected.subject())
    if persistent_widget(st.toggle, say("Histograms, series and correlations"), "described", False):
        exhibits.sheet(description_charts(described), "histograms")
        exhibits.result_tables(described, "described", ["series", "correlations"], selected.subject())
    show.repeat_command(command("data", "describe", selected.dataset.name, **selected.tests))


def _as_one_filter(selected: Selection, only_with_notes: bool) -> str:
    """One SQL condition for the rows on the screen, since `data export` takes no failure modes and no exclusions."""
    parts, column = parts_of(selected.where, ()), get_kind(selected.dataset.kind).test_column
    if not selected.test_values.empty:
        modes = selected.modes or selected.dataset.default_modes
        if not selected.rows["failure_mode"].isin(modes).all():
            parts.append(sql.one_of("failure_mode", modes))
        if len(selected.test_values) < len(selected.rows):
            parts.append(f"{column} IS NOT NULL")
    if not selected.with_excluded and is_excluded(selected.rows).any():
        # A user's table may say "no" in that column.
        remarks = selected.rows.loc[~is_excluded(selected.rows), EXCLUSION].dropna().unique().tolist()
        parts.append(f"{EXCLUSION} IS NULL" + (f" OR {sql.one_of(EXCLUSION, remarks)}" if remarks else ""))
    return joined([*parts, "note IS NOT NULL"] if only_with_notes else parts)


def _show_coverage(selected: Selection) -> None:
    name = selected.dataset.name
    st.subheader(say("Where the specimens cover a formula's range"), anchor=False)
    others = [model for model in selected.available if model not in selected.names]
    model = select_box(st, say("Model"), f"covered-{name}", [*selected.names, *others], format_func=selected.titled)
    covered = cached(
        ("coverage", selected.key, model),
        lambda: coverage(selected.dataset, selected.available[model], **selected.tests),
    )
    show.lead(covered)
    exhibits.charts(coverage_charts(covered))
    exhibits.table(covered.ranges, "coverage", of=selected.subject(model))
    show.repeat_command(command("coverage", name, model=model, **selected.tests))


def _show_charts(selected: Selection, tests: pd.DataFrame) -> None:
    """A histogram and a scatter plot of columns that the visitor picks. A column of floats cannot give the colour."""
    rows = cached(
        ("derived", selected.key), lambda: with_derived(tests, selected.dataset.kind).dropna(axis=1, how="all")
    )
    columns = list(rows)
    groups = ["", *(name for name in columns if rows[name].dtype.kind not in "f" and name != "specimen")]
    left, middle, right = st.columns(3)
    numeric = list(rows.select_dtypes("number")) or columns
    first = "fc_mpa" if "fc_mpa" in rows else numeric[0]
    second = next(name for name in ("span_ratio", get_kind(selected.dataset.kind).test_column, first) if name in rows)
    x = select_box(left, say("Horizontal axis"), "x", columns, first, format_func=label)
    y = select_box(middle, say("Vertical axis"), "y", columns, second, format_func=label)
    by = select_box(
        right, say("Colour"), "colour", groups, "failure_mode", format_func=lambda name: label(name) if name else "–"
    )
    left, right = st.columns(2)
    with left:
        exhibits.chart(histogram(rows[x], label(x)))
    with right:
        open_specimen(selected, exhibits.chart(scatter(rows, x, y, by), clickable=True))
