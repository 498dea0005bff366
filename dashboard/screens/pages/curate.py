"""Curate: audit a dataset, correct it, and go back."""

from functools import partial

import streamlit as st

from calibrate.analysis.audit.audit import audit
from calibrate.analysis.resolve import usual_models
from calibrate.curation.versions import history
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.messages import say
from calibrate.specimens.dataset import is_excluded
from calibrate.views.charts.ratio_charts import names
from calibrate.views.text.commands import command
from screens.core import changing, show
from screens.core.state import cached
from screens.parts import exhibits, grid
from screens.parts.links import Subject
from screens.parts.selection import Selection, select

_LISTED = 10


def page() -> None:
    views = {"audit": say("Audit"), "edit": say("Correct or add a test"), "history": say("History")}
    view = show.views("curate", views, show.toolbar())
    {"audit": _audit, "edit": grid.grid, "history": _history}[view](select())


def _audit(selected: Selection) -> None:
    dataset = selected.dataset
    # The audit finds the built-in formulas that suit; a custom table has only the user's own.
    own = [] if usual_models(dataset) else selected.models
    line = {"model": [model.name for model in own], **selected.tests}
    with st.spinner(say("Auditing")):
        found = cached(("audit", selected.key, repr(line)), lambda: audit(dataset, own, **selected.tests))
    show.answer(found.findings)
    details = found.suspects.groupby(level=0, sort=False)["detail"].agg(" ".join)[:_LISTED]
    titles = names(dataset.table.loc[details.index])
    changing.exclusion_list(dataset, dict(zip(details.index, zip(titles, details, strict=True), strict=True)), "audit")
    show.warnings(found.warnings)
    show.notes(found.notes)
    exhibits.table(found.suspects, "suspects", say("Every suspect"), of=selected.subject())
    show.repeat(command("data", "audit", dataset.name, **line))


def _history(selected: Selection) -> None:
    name = selected.dataset.name
    found = cached(("history", name), partial(history, name))
    show.answer(found.findings)
    with st.container(horizontal=True):
        if found.next_undo:
            changing.undo_button(name, found.next_undo, "history", type="primary")
        if len(found.changes):
            question = say("Permanently delete the earlier versions of {name}? Your current changes stay.", name=name)
            changing.purge_button(name, question, "history")
    changing.outcome("history")
    of = Subject(selected.dataset, selected.names)
    exhibits.table(found.changes.sort_values("number", ascending=False, kind="stable"), "history", of=of)
    table = selected.dataset.table
    if is_excluded(table).any():
        excluded = table[is_excluded(table)].filter(["specimen", "series", EXCLUSION])
        exhibits.table(excluded, "excluded", say("Excluded tests; the Specimen page can include one again"), of=of)
    show.repeat(command("data", "history", name))
