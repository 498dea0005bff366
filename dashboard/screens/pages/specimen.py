"""Specimen: one test, drawn, with each model's working; or the likely strength of the visitor's own member."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from calibrate.analysis.predict import predict_with_notes
from calibrate.analysis.resolve import models_for
from calibrate.analysis.selection import as_specimens, lower_bound_warnings
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.messages import say, translate
from calibrate.models.core.equations import with_numbers
from calibrate.models.core.working import Worked
from calibrate.store.queries import sql
from calibrate.views.charts.data_charts import capacities_chart
from calibrate.views.charts.drawing import drawing
from calibrate.views.charts.ratio_charts import hover_texts, strength_columns
from calibrate.views.equations.typeset import worked_latex
from calibrate.views.text.commands import command
from screens.core import changing, show
from screens.core.state import choice, control, put, select_box
from screens.pages import own_member
from screens.parts import exhibits
from screens.parts.selection import Selection, offer_own_formula, select

_MOST_NAMES = 5000


def open_specimen(selected: Selection, row: int | None) -> None:
    """Go to the page of a row that was clicked."""
    if row in selected.rows.index:
        _choose_specimen(selected.rows.loc[row])
        put("view-specimen", "test")
        show.go_to("specimen")


def pick_specimen(selected: Selection) -> tuple[pd.DataFrame, str] | None:
    """Draw a menu of specimens. Returns the chosen row and the SQL that finds it, or None if there is no such row."""
    rows, chosen = selected.rows, choice()
    matches = rows.index[:1]
    if chosen.specimen:
        named = rows[rows["specimen"] == chosen.specimen]
        # The name alone is enough where it is unique; otherwise no series means the row that has none.
        by_series = "series" in rows and (chosen.series or len(named) > 1)
        matches = named.index[named["series"].fillna("") == chosen.series] if by_series else named.index
    offered = rows.loc[rows.index[:_MOST_NAMES].union(matches)]
    titles = dict(zip(offered.index.tolist(), hover_texts(offered), strict=True))
    control(
        st.selectbox,
        say("Specimen"),
        "specimen",
        int(matches[0]) if len(matches) else None,
        lambda row: _choose_specimen(rows.loc[row]),
        options=list(titles),
        format_func=titles.__getitem__,
    )
    if not len(matches):
        st.error(
            show.literal_text(
                say(
                    "There is no specimen '{name}' among these rows. Pick another, or clear the filter.",
                    name=chosen.specimen,
                )
            )
        )
        return None
    return rows.loc[matches], sql.row_condition(selected.dataset.table, matches[0])


def page() -> None:
    view = show.views("specimen", {"test": say("A test"), "member": say("Your own member")}, show.toolbar())
    selected = select()
    if not selected.models:
        offer_own_formula()
    elif view == "member":
        own_member.view(selected)
    else:
        _show_test(selected)


def _show_test(selected: Selection) -> None:
    if not (picked := pick_specimen(selected)):
        return
    row, where = picked
    values, kind = row.iloc[0].dropna(), selected.dataset.kind
    result = predict_with_notes(replace(selected.dataset, table=row), selected.models)
    capacities = result.predictions.reset_index(drop=True)
    facts = [say("{name} is a computed case, with no test value.", name=values["specimen"])]
    test, _, unit = strength_columns(capacities)
    if test in values:
        load = f"{values[test]:.0f}" if values[test] >= 1000 else f"{values[test]:.4g}"
        load += f" ({unit})" if " " in unit else f" {unit}"
        facts = [
            say(
                "{name} carried {load}; its failure mode is {mode}.",
                name=values["specimen"],
                load=load,
                mode=translate(values["failure_mode"]),
            )
        ]
    with st.container(horizontal=True, vertical_alignment="center", key="main-button"):
        show.answer([*facts, *values.reindex(["note"]).dropna()])
        changing.exclusion(selected.dataset, row.index[0], "specimen")
    flexure_warnings = [warning for warning in result.warnings if warning.code == "flexure-governs"]
    show.warnings([*lower_bound_warnings(row), *flexure_warnings, *selected.dataset.warnings])
    changing.outcome("specimen")
    drawn = drawing(values, kind)
    exhibits.charts([capacities_chart(capacities), *drawn.charts], 250)
    show.notes([*drawn.notes, *values.reindex(["reference"]).dropna()])
    parts = capacities.drop(columns=["specimen", "series", EXCLUSION], errors="ignore")
    exhibits.table(parts, "capacities", say("Each model's parts"))
    _show_working(selected, row, capacities)
    with st.expander(say("Its row in the dataset")):
        exhibits.table(row.dropna(axis=1), "specimen", raw=True)
    show.repeat_command(command("predict", selected.dataset.name, model=selected.names, where=where, working=True))


def _show_working(selected: Selection, row: pd.DataFrame, capacities: pd.DataFrame) -> None:
    """One model's equation with this specimen's numbers put in, after any flags on its range or assumptions."""
    st.subheader(say("The formulas with the numbers put in"), anchor=False)
    name = select_box(st, say("Model"), "worked", selected.names, format_func=selected.titled, width=620)
    show.warnings(filter(None, capacities.loc[capacities["model"] == name, "flags"]))
    (model,) = models_for(selected.dataset, [selected.available[name]])
    lines = with_numbers(model, as_specimens(row, selected.dataset.kind))
    with st.container(key="working"):
        st.markdown("\n\n".join(map(_typeset, lines)))
    show.notes([say("Forces are in N, lengths in mm and stresses in MPa, unless a line says otherwise.")])


def _typeset(line: str) -> str:
    """A line of working as Markdown. It is set in pieces, so that a long line can wrap between them."""
    if not isinstance(line, Worked):
        return show.literal_text(line)
    return " ".join(f"$\\displaystyle {piece}$" for piece in worked_latex(line))


def _choose_specimen(row: pd.Series) -> None:
    choice().specimen, choice().series = row["specimen"], row.dropna().get("series", "")
