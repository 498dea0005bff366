"""A view of Calibrate: the search for a formula."""

from typing import Any

import streamlit as st

from calibrate.analysis.discovery.discover import MOST_CONSTANTS, Discovery, discover
from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.formulas.formula import as_toml
from calibrate.analysis.formulas.predictions import is_predictions
from calibrate.analysis.quantities import inputs, label
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.equations import equation_of
from calibrate.study_files.steps.discovery import DiscoveryPlan
from calibrate.views.charts.exploring_charts import discovery_chart
from calibrate.views.equations.fitted_equation import legend_of
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached, cached_in_session, persistent_widget, select_box
from screens.core.visit import visit
from screens.pages import after_fit
from screens.parts import exhibits, study_saving
from screens.parts.selection import Selection

_FILE = "discovered.toml"


def view(selected: Selection) -> None:
    left, right = st.columns([1, 2], gap="medium")
    with left:
        base, named, most = _pick_options(selected)
    options: dict[str, Any] = {"most": most, **selected.tests}

    def run() -> Discovery:
        with show.progress(say("Searching")) as advance:
            model = selected.available[base] if base else None
            return discover(selected.dataset, base=model, inputs=named, progress=advance, **options)

    # A base may be a calibration, which can be replaced under its name.
    key = visit().revision if base else selected.dataset.revision, selected.key, base, tuple(named), most
    result = cached_in_session("search", key, run)
    with right:
        exhibits.equation(equation_of(result.model), "discovered")
        show.notes([legend_of(result.model)])
        show.answer(result.findings[:1])
        show.warnings_of(result)
        exhibits.chart(discovery_chart(result), 700, 240, title=False)
    with left, show.problems():
        show.download(say("This formula as a file, for the command line"), _FILE, lambda: as_toml(result.model))
        # Only the overall factor is fitted again, so that the calibration is the formula that was found.
        fitted = cached_in_session("search-fit", key, lambda: fit(result, selected.dataset, ["bias"], **selected.tests))
        after_fit.save(selected, fitted, "discovered")
    exhibits.table(result.scores, "search-scores", say("Scores on the same tests"), of=selected.subject())
    exhibits.table(result.formulas, "search-formulas", say("The best formula of each size"))
    show.notes(result.notes)
    show.repeat_command(command("discover", selected.dataset.name, base=base, input=named, **options, save=_FILE))
    study_saving.offer(selected, "search", {"discover": [DiscoveryPlan("found", base, named, most)]})


def _pick_options(selected: Selection) -> tuple[str | None, list[str], int]:
    name, kind = selected.dataset.name, get_kind(selected.dataset.kind)
    bases = [key for key, model in selected.available.items() if not is_predictions(model)]
    look: dict[str, Any] = {"format_func": selected.titled, "index": None, "placeholder": say("None")}
    base = select_box(st, say("A formula to correct"), f"base-{name}", bases, None, **look)
    columns = cached(("search-inputs", selected.key), lambda: list(inputs(selected.rows, kind.name)))
    usual = say("The usual ones") if kind.search_space.factors else ""
    look = {"options": columns, "format_func": label, "placeholder": usual}
    named = persistent_widget(st.multiselect, say("Inputs"), f"inputs-{name}", [], **look)
    most = select_box(st, say("Greatest number of constants"), "most", list(range(2, MOST_CONSTANTS + 1)), 8)
    return base, list(named), most
