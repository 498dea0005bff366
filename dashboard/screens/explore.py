"""Explore: what a dataset holds, and where its gaps are."""

import streamlit as st

from calibrate.analysis.coverage import coverage
from calibrate.analysis.quantities import label, with_derived
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.store import sql
from calibrate.views.commands import command
from calibrate.views.data_charts import coverage_charts, histogram, scatter
from screens import exhibits, show
from screens.selection import Selection, datasets, select
from screens.specimen import open_specimen
from screens.state import kept, pick, remembered


def page() -> None:
    selected = select()
    name, rows = selected.dataset.name, selected.rows
    facts = datasets().set_index("name").loc[name]
    show.answer(
        [
            say(
                "{title}: {count} of {total} rows, {tested} of them with a test value.",
                title=facts["title"],
                count=len(rows),
                total=facts["rows"],
                tested=len(selected.test_values),
            )
        ]
    )
    _charts(selected)

    st.subheader(say("Rows, with their source and corrections"), anchor=False)
    show.notes([facts["credit"], facts["corrections"]])
    first = [column for column in ("specimen", "series", "note", "reference") if column in rows]
    noted = "note" in rows and kept(st.toggle, say("Only rows with a note or a correction"), "noted", False)
    exhibits.table(
        (rows.dropna(subset="note") if noted else rows)[[*first, *rows.columns.drop(first)]], "rows", raw=True
    )
    where = sql.both(selected.where, "note IS NOT NULL") if noted else selected.where
    show.repeat(command("data", "query", sql.select_all(name, where)))

    if selected.models:
        _coverage(selected)


def _coverage(selected: Selection) -> None:
    name = selected.dataset.name
    st.subheader(say("Where the specimens cover a formula's range"), anchor=False)
    others = [model for model in selected.available if model not in selected.names]
    model = pick(st, say("Model"), f"covered-{name}", [*selected.names, *others], format_func=selected.titled)
    covered = remembered(
        ("coverage", selected.key, model),
        lambda: coverage(selected.dataset, selected.available[model], **selected.tests),
    )
    show.lead(covered)
    exhibits.charts(coverage_charts(covered))
    exhibits.table(covered.ranges, "coverage")
    show.repeat(command("coverage", name, model=model, **selected.tests))


def _charts(selected: Selection) -> None:
    rows = remembered(
        ("derived", selected.key), lambda: with_derived(selected.rows, selected.dataset.kind).dropna(axis=1, how="all")
    )
    columns = list(rows)
    groups = ["", *(name for name in columns if rows[name].dtype.kind not in "f" and name != "specimen")]
    left, middle, right = st.columns(3)
    numeric = list(rows.select_dtypes("number")) or columns
    first = "fc_mpa" if "fc_mpa" in rows else numeric[0]
    second = next(name for name in ("span_ratio", get_kind(selected.dataset.kind).test_column, first) if name in rows)
    x = pick(left, say("Horizontal axis"), "x", columns, first, format_func=label)
    y = pick(middle, say("Vertical axis"), "y", columns, second, format_func=label)
    by = pick(
        right, say("Colour"), "colour", groups, "failure_mode", format_func=lambda name: label(name) if name else "–"
    )
    left, right = st.columns(2)
    with left:
        exhibits.chart(histogram(rows[x], label(x)))
    with right:
        open_specimen(selected, exhibits.chart(scatter(rows, x, y, by), clickable=True))
