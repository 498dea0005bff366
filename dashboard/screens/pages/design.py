"""Design: the hoop check and Suzuki's sizing, for one member from a form or many from a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.design import forms
from calibrate.design.form_answer import design_member, member_table
from calibrate.design.hoops.verdicts import check_hoops
from calibrate.design.members import FOR_DESIGN
from calibrate.design.sketch import member_view
from calibrate.design.suzuki.verdicts import design_suzuki
from calibrate.messages import say
from calibrate.specimens.export import to_bytes
from calibrate.views.charts.drawing import view_chart
from calibrate.views.reports.sheets import hoop_sheet, suzuki_sheet
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached_in_session, persistent_widget, select_box
from screens.parts import exhibits, fields, upload


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[..., Any]
    sheet: Callable[[Any], str]


_METHODS = {"hoops": Method("hoops", check_hoops, hoop_sheet), "suzuki": Method("suzuki", design_suzuki, suzuki_sheet)}


def page() -> None:
    titles = {"hoops": say("Check high-strength hoops"), "suzuki": say("Size by Suzuki's method")}
    method = _METHODS[show.views("design", titles, show.toolbar())]
    examples = forms.examples(method.name)
    if persistent_widget(show.toolbar().toggle, say("Many members from a file"), "many", False):
        _design_from_file(method, examples)
        return
    st.html(fields.STYLE)
    left, right = st.columns([8, 5], gap="medium")
    with right:
        start = _pick_example(method.name, examples)
    with left:
        cells = _form(start, f"{method.name}-{start.name}")  # each example keeps its own typing
    result = None
    with right, show.problems():
        result = design_member(method.name, cells)
        _show_verdict(method, result, [calculation.conclusion for calculation in result.calculations])
        if view := member_view(cells):
            exhibits.chart(view_chart(view), 520, 170, title=False)
        checks = result.tables.get("checks", pd.DataFrame())
        exhibits.table(checks.filter(["check", "demand_kn", "capacity_kn", "verdict"]), "verdicts", whole=checks)
    if result:
        _show_details(method, result, command("design", method.name, "member.csv", output="sheet.html"))
    file = partial(to_bytes, member_table(method.name, cells), ".csv")
    show.download(say("This member as a file, for the command line"), "member.csv", file, type="tertiary")


def _design_from_file(method: Method, examples: pd.DataFrame) -> None:
    file = partial(to_bytes, examples, ".xlsx")
    show.download(say("An example file to start from"), f"{method.name}.xlsx", file, type="tertiary")
    if uploaded := upload.uploaded(method.name, FOR_DESIGN):
        with uploaded.place:
            with st.spinner(say("Checking")):
                result = cached_in_session(
                    method.name, uploaded.key, lambda: method.run(uploaded.source, uploaded.options)
                )
            _show_verdict(method, result)
            command_line = command(
                "design", method.name, uploaded.source.name, output="sheet.html", **uploaded.options.flags()
            )
            _show_details(method, result, command_line)


def _pick_example(method: str, examples: pd.DataFrame) -> pd.Series:
    titles = [
        ", ".join(row.reindex(["specimen", "product", "member", "route", "method"]).dropna())
        for _, row in examples.iterrows()
    ]
    return examples.iloc[titles.index(select_box(st, say("Start from an example"), f"example-{method}", titles))]


def _form(example: pd.Series, key_prefix: str) -> dict[str, Any]:
    """Draw a form that starts from the `example` member, and return the values of the fields that are filled.

    Fields that the example leaves blank are folded away. Numbers are read last, so that a bad one hides no field.
    `st.form` is not used, since it would leave the old verdict beside new values.
    """
    cells: dict[str, Any] = {}
    for title, names in forms.groups(example.dropna().index).items():
        with st.container(border=True):
            st.markdown(f"**{show.literal_text(title)}**")
            cells |= fields.draw(example, names, key_prefix, forms.CHOICES)
    if others := list(example.index[example.isna()]):
        with st.expander(say("Other fields, for other routes, methods and shapes")):
            cells |= fields.draw(example, others, key_prefix, forms.CHOICES)
    return fields.filled({name: cells[name] for name in example.index}, forms.CHOICES)


def _show_verdict(method: Method, result: Any, conclusions: Sequence[str] = ()) -> None:
    with st.container(key="answer"):
        (st.success if result.passed else st.error)(
            "\n\n".join(map(show.literal_text, [*conclusions, *result.findings]))
        )
    show.warnings_of(result)
    with st.container(key="main-button"):
        show.download(say("The calculation sheet"), "sheet.html", partial(method.sheet, result), type="primary")


def _show_details(method: Method, result: Any, command_line: str) -> None:
    exhibits.result_tables(result, method.name)
    show.notes(result.notes)
    show.repeat_command(command_line)
