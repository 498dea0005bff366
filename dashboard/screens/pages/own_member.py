"""A view of Specimen: the likely strength of a member that the visitor types in."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.assessing.assess import Assessment, assess
from calibrate.analysis.assessing.nearness import typical_test
from calibrate.analysis.members.main_inputs import own_columns_read
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.export import to_bytes
from calibrate.views.charts.member_charts import assessment_charts
from calibrate.views.reports.assessment_sheet import assessment_sheet
from calibrate.views.text.brief import brief_capacities, brief_similar, warnings_to_show
from calibrate.views.text.commands import command
from calibrate.views.text.titles import model_title
from screens.core import show
from screens.core.state import cached, cached_in_session, persistent_widget, select_box
from screens.core.visit import visit
from screens.parts import exhibits, fields, upload
from screens.parts.selection import Selection

_LEVELS = (0.8, 0.9, 0.95, 0.98)
_MEMBER_FILE = "member.csv"


def view(selected: Selection) -> None:
    kind = get_kind(selected.dataset.kind)
    st.html(fields.STYLE)
    left, right = st.columns([6, 7], gap="medium")
    with left:
        cells = _form(selected)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            level = select_box(
                st, say("Range"), "level", _LEVELS, 0.9, format_func=lambda x: f"{100 * x:g} %", width=110
            )
            is_named = kind.is_free_form or persistent_widget(
                st.toggle, say("Use the sidebar's tests and models"), "own-choice", False
            )
            has_own = persistent_widget(st.toggle, say("Add tests of my own"), "own-tests", False)
    own = upload.uploaded("own-tests", Purpose(needs_tests=True)) if has_own else None
    member = pd.DataFrame([fields.filled(cells, _choices(selected))])
    options: dict[str, Any] = {"against": selected.dataset.name, **selected.tests} if is_named else {}

    def run() -> Assessment:
        tests = own.reading.as_dataset(own.source.name) if own else None
        named = {**options, "against": selected.dataset, "models": selected.models} if is_named else {}
        return assess(member, level=level, own_tests=tests, **named)

    with right:
        key = visit().revision, repr(cells), level, repr(options), tuple(selected.names), own.key if own else ""
        result = cached_in_session("assessment", key, run)
        _show_answer(result)
    exhibits.charts(assessment_charts(result), 280)
    exhibits.table(brief_similar(result.similar), "similar", say("Nearest tests"), whole=result.similar)
    show.notes([*result.other_findings, *result.notes])
    options |= {"model": selected.names if is_named else None, "level": None if level == 0.9 else level}
    show.repeat_command(
        command("assess", _MEMBER_FILE, **options, own_tests=own and own.source.name, output="sheet.html")
    )
    file = partial(to_bytes, member, ".csv")
    show.download(say("This member as a file, for the command line"), _MEMBER_FILE, file, type="tertiary")


def _choices(selected: Selection) -> fields.Choices:
    return {column.name: column.choices for column in get_kind(selected.dataset.kind).columns if column.choices}


def _form(selected: Selection) -> dict[str, Any]:
    """Draw the fields, which start as a typical test of the chosen dataset. Returns what they hold."""
    dataset, kind = selected.dataset, get_kind(selected.dataset.kind)
    own = own_columns_read(selected.models, dataset.table, kind.name)
    main = ["specimen", *(kind.typed_columns or kind.required), *own]
    others = [] if kind.is_free_form else [column.name for column in kind.columns if column.name not in main]
    typical = cached(("typical-test", dataset.name, tuple(own)), lambda: typical_test(dataset.table, kind.name, own))
    start = {name: float(f"{cell:.4g}") if isinstance(cell, float) else cell for name, cell in typical.items()}
    example = pd.Series(start | {"specimen": "M1"}).reindex(main).reindex([*main, *others])
    with st.container(border=True):
        cells = fields.draw(example, main, f"member-{dataset.name}", _choices(selected))
    if others:
        with st.expander(say("Other inputs")):
            cells |= fields.draw(example, others, f"member-{dataset.name}", _choices(selected))
    show.notes([say("The fields start as a typical test of the dataset in the sidebar. Steel ratios are fractions.")])
    return cells


def _show_answer(result: Assessment) -> None:
    is_in_doubt = result.capacities["doubts"].iloc[0] != ""
    with st.container(key="answer"):
        (st.warning if is_in_doubt else st.info)(show.titled(result.headline[0]))
    show.notes([say("It is a range of tested strengths, and no design value.")])
    brief = brief_capacities(result.capacities)
    exhibits.table(brief.drop(columns=["specimen", "flags"]), "assessment", whole=result.capacities)
    flagged = brief[brief["flags"] != ""]
    show.notes(f"{model_title(row.model)}: {row.flags}." for row in flagged.itertuples())
    with st.container(key="main-button"):
        show.download(say("The calculation sheet"), "sheet.html", partial(assessment_sheet, result), type="primary")
    show.warnings(
        warning for warning in warnings_to_show(result) if not getattr(warning, "code", "").startswith("members-")
    )
