"""On the Compare page: one model's test, calc and ratio for each test, the worst first, with the means to exclude."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.audit.audit import audit
from calibrate.analysis.validate import Validation, worst_tests
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.specimens.changes.patch import content_hash
from calibrate.views.charts import ratio_charts
from calibrate.views.text.brief import ranked
from calibrate.views.text.titles import model_title
from screens.core import changing, show
from screens.core.state import cached, persistent_widget, select_box
from screens.core.visit import visit
from screens.pages.specimen import open_specimen
from screens.parts import exhibits, tabular
from screens.parts.selection import Selection

_MOST_ROWS_AUDITED = 5000  # the audit of a larger table would delay the page
_TABLE_HEIGHT = 283


def view(selected: Selection, checked: Validation) -> None:
    """One model's chart beside its table of tests. Open and Exclude act on the ticked row, or else on the first."""
    left, right = st.columns([7, 12])
    best = ranked(checked.summary)["model"].iloc[0]
    widget_options = {"format_func": model_title, "label_visibility": "collapsed"}
    model = select_box(left, say("Model"), "worst-model", selected.names, best, **widget_options)
    worst = worst_tests(checked, model, len(checked.tests))
    with left:
        of_one_model = replace(checked, ratios=checked.ratios[checked.ratios["model"] == model])
        chart = ratio_charts.validation_chart(of_one_model, selected.mark_by)
        open_specimen(selected, exhibits.chart(chart, 370, 235, clickable=True, title=False))
    unsafe, total = worst[worst["ratio"] < 1].sort_values("ratio", kind="stable"), len(worst)
    table_area = right.container(key="table-tests", gap="xsmall")
    above, middle, below = (
        table_area.container(),
        table_area.container(),
        table_area.container(horizontal=True, vertical_alignment="center"),
    )
    if only_unsafe := persistent_widget(below.toggle, say("Only the unsafe tests"), "unsafe", False):
        worst = unsafe
    if worst.empty:
        above.info(say("This model is unsafe for none of these tests."))
        return
    test, calc, _ = ratio_charts.strength_columns(worst)
    rows = worst.filter(["specimen", "series", test, calc, "ratio"]).assign(
        audit=_audit_notes(selected), flags=worst["flags"]
    )
    with middle:
        # The key changes with the rows, so that a selection never passes to another test.
        key = f"tests-{selected.dataset.name}-{content_hash(rows[['specimen', 'ratio']])}"
        ticked = _ticked_row(rows, key)
    order_note = (
        say("{count} of {total} tests are unsafe; the lowest is first.", count=len(unsafe), total=total)
        if only_unsafe
        else say("Farthest from the median first.")
    )
    with below:
        subject = replace(selected.subject(model), remarks=[order_note])
        tabular.table_menu(rows, "tests", whole=rows.assign(model=model), of=subject)
    with table_area:
        show.notes([order_note, say("A poor fit alone is no reason to exclude a test.")])
    chosen = rows.iloc[ticked or [0]]
    with above, st.container(key="main-button", horizontal=True, vertical_alignment="center"):
        if show.button(say("Open"), "open-test", icon=":material/arrow_forward:"):
            open_specimen(selected, chosen.index[0])
        with st.container(width="content"):
            changing.exclusion(selected.dataset, chosen.index[0], "worst")
        name, first = ratio_charts.hover_texts(chosen)[0], chosen.fillna({"audit": ""}).iloc[0]
        summary = say("{name}: test/calc is {ratio:.2f}.", name=name, ratio=first["ratio"])
        st.container().markdown(f":small[{show.literal_text(summary)} {show.literal_text(first['audit'])}]")
    with table_area:
        changing.outcome("worst")


def _ticked_row(rows: pd.DataFrame, key: str) -> list[int]:
    """Draw the table, and return the position of its ticked row, if any. The tick outlasts a look at another view."""
    ticks = visit().values.setdefault("ticked-tests", {})
    if key not in st.session_state:  # the table is drawn afresh
        ticks["first"] = ticks.get(key, [])
    widget_options: dict[str, Any] = {
        "height": _TABLE_HEIGHT,
        "row_height": 28,
        "selection_default": {"selection": {"rows": ticks.get("first", [])}},
    }
    event = tabular.sortable(rows, key=key, on_select="rerun", selection_mode="single-row", **widget_options)
    ticks[key] = list(event["selection"]["rows"])
    return ticks[key]


def _audit_notes(selected: Selection) -> pd.Series:
    """The audit's note on each row. The whole dataset is audited, so a new filter neither changes nor delays a note."""
    dataset = selected.dataset

    def notes() -> pd.Series:
        if len(dataset.table) <= _MOST_ROWS_AUDITED:
            with suppress(InputError):
                return audit(dataset, with_excluded=True).suspects.groupby(level=0)["detail"].agg(" ".join)
        return pd.Series(say("See Curate."), dataset.table.index)

    return cached(("audit-notes", dataset.name), notes)
