"""Calibrate: fit a formula's constants, find a formula, or repeat the papers' own recalibrations."""

from typing import Any

import streamlit as st

from calibrate.messages import say
from calibrate.papers.gamma_p import gamma_p
from calibrate.papers.nu_c import nu_c
from calibrate.study_files.steps.fit import FitPlan
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.equations.fitted_equation import fitted_equation
from calibrate.views.text import four_sources
from calibrate.views.text.brief import brief_statistics
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached
from screens.pages import after_fit, fitting, searching
from screens.parts import exhibits, study_saving
from screens.parts.links import Subject
from screens.parts.selection import Selection, load, select

# Each procedure's function, the kind of member that it needs, and its default dataset.
_PROCEDURES = {"nu-c": (nu_c, "circular", "circular-columns"), "gamma-p": (gamma_p, "psr", "psr-slabs")}


def page() -> None:
    views = {
        "fit": say("Fit a formula"),
        "search": say("Find a formula"),
        "nu-c": say("νc of circular columns"),
        "gamma-p": say("γp of post-installed bars"),
    }
    view = show.views("calibrate", views, show.toolbar())
    selected = select()
    if view == "fit":
        fitting.page(selected)
    elif view == "search":
        searching.view(selected)
    else:
        _show_procedure(view, selected)


def _show_procedure(name: str, selected: Selection) -> None:
    """Run a paper's procedure on the chosen tests if they are of its kind, and otherwise on its default dataset."""
    run, kind, default_dataset = _PROCEDURES[name]
    is_suitable = selected.dataset.kind == kind and not selected.test_values.empty
    dataset, tests = (selected.dataset, selected.tests) if is_suitable else (load(default_dataset), {})
    with st.spinner(say("Recalibrating")):
        result: Any = cached((name, dataset.name, repr(tests)), lambda: run(dataset, **tests))  # type: ignore[operator]
    left, right = st.columns([1, 2], gap="medium")
    with left:
        show.notes([four_sources.on_circular_columns() if name == "nu-c" else four_sources.on_slabs()])
        if not is_suitable:
            notice = say(
                "{chosen} does not suit this study, so it is shown on all of {name}.",
                chosen=selected.dataset.name,
                name=default_dataset,
            )
            st.info(show.literal_text(notice))
        with show.problems():
            if result.fit:
                after_fit.save(selected if is_suitable else None, result.fit, name)
            else:
                st.info(say("This refit can be saved only with two series or more, and a νc that falls with size."))
        show.warnings_of(result)
    charts, subject = charts_of(result), selected.subject() if is_suitable else Subject(dataset)
    with right:
        if result.fit:
            equation = fitted_equation(result.fit)
            exhibits.equation(equation.main_lines, "fitted", equation.free)
        show.answer(result.headline or result.findings)
        exhibits.table(brief_statistics(result.statistics), f"{name}-statistics", whole=result.statistics, of=subject)
        exhibits.chart_of(subject, charts[1], 700, 220)  # the main chart; the others follow below
    show.words(result.other_findings if result.headline else ())
    exhibits.charts([charts[0], *charts[2:]], of=subject)
    exhibits.result_tables(result, name, ["constants", "regressions", "exponents", "specimens"], subject)
    show.notes(result.notes)
    show.repeat_command(command("study", name, data=dataset.name, **tests))
    if is_suitable and result.fit and not result.fit.study:
        entry = FitPlan(study_saving.fit_name(selected), result.fit.model.name, list(result.fit.options.free))
        later_steps: dict[str, Any] = {"design_values": [], "reliability": [], "plan": []}
        study_saving.offer(selected, "fit", {"seed": 0, "fit": [entry], **later_steps})
