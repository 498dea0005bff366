"""Curate: audit a dataset, correct it, and undo changes."""

from functools import partial

import streamlit as st

from calibrate.analysis.audit.audit import audit
from calibrate.analysis.resolve import usual_models
from calibrate.curation.versions import history
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.messages import say
from calibrate.specimens.dataset import is_excluded
from calibrate.views.charts.ratio_charts import hover_texts
from calibrate.views.text.commands import command
from screens.core import changing, show
from screens.core.state import cached
from screens.parts import exhibits, grid
from screens.parts.links import Subject
from screens.parts.selection import Selection, select

_SUSPECTS_LISTED = 10


def page() -> None:
    views = {"audit": say("Audit"), "edit": say("Correct or add a test"), "history": say("History")}
    view = show.views("curate", views, show.toolbar())
    {"audit": _show_audit, "edit": grid.grid, "history": _show_history}[view](select())


def _show_audit(selected: Selection) -> None:
    dataset = selected.dataset
    # The audit finds the built-in formulas that suit; a custom table has only the user's own.
    user_models = [] if usual_models(dataset) else selected.models
    command_options = {"model": [model.name for model in user_models], **selected.tests}
    with st.spinner(say("Auditing")):
        result = cached(
            ("audit", selected.key, repr(command_options)), lambda: audit(dataset, user_models, **selected.tests)
        )
    show.answer(result.findings)
    details = result.suspects.groupby(level=0, sort=False)["detail"].agg(" ".join)[:_SUSPECTS_LISTED]
    titles = hover_texts(dataset.table.loc[details.index])
    changing.exclusion_list(dataset, dict(zip(details.index, zip(titles, details, strict=True), strict=True)), "audit")
    show.warnings(result.warnings)
    show.notes(result.notes)
    exhibits.table(result.suspects, "suspects", say("Every suspect"), of=selected.subject())
    show.repeat_command(command("data", "audit", dataset.name, **command_options))


def _show_history(selected: Selection) -> None:
    name = selected.dataset.name
    result = cached(("history", name), partial(history, name))
    show.answer(result.findings)
    with st.container(horizontal=True):
        if result.next_undo:
            changing.undo_button(name, result.next_undo, "history", type="primary")
        if len(result.changes):
            question = say("Permanently delete the earlier versions of {name}? Your current changes stay.", name=name)
            changing.purge_button(name, question, "history")
    changing.outcome("history")
    subject = Subject(selected.dataset, selected.names)
    exhibits.table(result.changes.sort_values("number", ascending=False, kind="stable"), "history", of=subject)
    table = selected.dataset.table
    if is_excluded(table).any():
        excluded = table[is_excluded(table)].filter(["specimen", "series", EXCLUSION])
        exhibits.table(excluded, "excluded", say("Excluded tests; the Specimen page can include one again"), of=subject)
    show.repeat_command(command("data", "history", name))
