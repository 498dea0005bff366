"""Formulas: what each model is, and how the formulas behave apart from any test."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.resolve import describe_models, missing_columns
from calibrate.analysis.result import Result
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.equations import equation_of
from calibrate.models.mechanics.flexure import has_core
from calibrate.papers.factors import factors
from calibrate.papers.flexure import flexure, nm_curve
from calibrate.papers.interaction import interaction
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.equations.fitted_equation import displayed_latex
from calibrate.views.equations.model_facts import model_facts, symbol_first
from calibrate.views.equations.typeset import result_first
from calibrate.views.text.commands import command
from calibrate.views.text.titles import model_title
from screens.core import show
from screens.core.numbers import number_field
from screens.core.state import cached, persistent_widget, select_box
from screens.pages.specimen import pick_specimen
from screens.parts import exhibits
from screens.parts.links import Subject
from screens.parts.selection import Selection, load, offer_own_formula, select

_GRID_DATASET = "suzuki-cases"
_FIRST_FACTS = ("model-standing", "model-range", "model-tested-range", "model-no-range")


def page() -> None:
    views: dict[str, tuple[str, Callable[[Selection], None]]] = {
        "models": (say("Models"), _show_models),
        "factors": (say("Factor sweeps"), _show_factors),
        "interaction": (say("Interaction"), _show_interaction),
        "nm-curve": (say("N–M curve"), _show_nm_curve),
        "flexure": (say("Failure modes"), _show_flexure),
    }
    view = show.views("formulas", {name: title for name, (title, _) in views.items()}, show.toolbar())
    views[view][1](select())


def _show_models(selected: Selection) -> None:
    """Describe one model: its verification, range, equation and constants. The sidebar's models are listed first."""
    models = {model.name: model for model in selected.models} | registry.all_models() | selected.available
    with st.container(horizontal=True, vertical_alignment="center", key="main-button"):
        name = select_box(
            st, say("Model"), "described", list(models), format_func=model_title, label_visibility="collapsed"
        )
        model = models[name]
        show.download(say("The equation as LaTeX"), "equation.tex", lambda: displayed_latex(model), type="primary")
    facts = model_facts(model)
    show.answer(finding for finding in facts.findings if finding.code in _FIRST_FACTS)
    with st.container(border=True):
        in_symbols = persistent_widget(st.toggle, say("Show the constants as symbols"), "in-symbols", False)
        lines = result_first(equation_of(model, as_symbols=model.constants if in_symbols else ()))
        exhibits.equation(lines, "model", model.constants if in_symbols else ())
    show.notes(finding for finding in facts.findings if finding.code in ("model-symbols", "model-source"))
    exhibits.table(symbol_first(facts.constants, model), "constants", say("Constants") + f": {model_title(model.name)}")
    with st.expander(say("What it needs and assumes")):
        show.words(f for f in facts.findings if f.code not in (*_FIRST_FACTS, "model-symbols", "model-source"))
    with st.expander(say("All models")):
        exhibits.table(cached("all-models", _all_models), "models")
    show.repeat_command(command("models", name))


def _all_models() -> pd.DataFrame:
    return describe_models(list(registry.all_models().values()), brief=True)


def _show_procedure(
    name: str, run: Callable[[], Result], main_tables: list[str], subject: Subject | None = None, **line: Any
) -> None:
    """Run one procedure of `shearcal study`, and show its findings, charts and tables, and the command for it.

    `line` holds that command's options. With `name` they are the cache key, so they must cover all that `run` depends
    on. Tables other than `main_tables` are folded away. `subject` lets a click on a test open its specimen.
    """
    with st.spinner(say("Computing")):
        result = cached((name, repr(line)), run)
    show.answer(result.headline)
    charts = charts_of(result)
    exhibits.charts(charts[:2], of=subject)
    show.warnings_of(result)
    show.words(result.other_findings)
    exhibits.charts(charts[2:], of=subject)
    exhibits.result_tables(result, name, main_tables, subject)
    with st.expander(say("The data of the charts")):
        exhibits.result_tables(result, name, [table for table in result.tables if table not in main_tables], subject)
    show.notes(result.notes)
    show.repeat_command(command("study", name, **line))


def _show_factors(selected: Selection) -> None:
    """Sweep one factor at a time over Suzuki's computed cases. The sidebar's dataset plays no part."""
    grid = load(_GRID_DATASET)
    offered = [
        name
        for name, model in registry.all_models().items()
        if grid.kind in model.needs and not missing_columns(model, grid)
    ]
    widget_options = {"options": offered, "format_func": model_title, "placeholder": say("All that Suzuki compares")}
    models = persistent_widget(st.multiselect, say("Formulas to sweep"), "swept", [], **widget_options)
    _show_procedure("factors", lambda: factors(grid, models=models or None), ["summary"], model=models)


def _show_interaction(selected: Selection) -> None:
    """Suzuki's moment-shear-axial surface for a chosen specimen, or for his own cases if his model does not apply."""
    dataset, where = load(_GRID_DATASET), None
    if "suzuki" in selected.available:
        if not (picked := pick_specimen(selected)):
            return
        dataset, where = selected.dataset, picked[1]
    else:
        st.info(
            show.literal_text(
                say(
                    "{chosen} does not suit this study, so it is shown on all of {name}.",
                    chosen=selected.dataset.name,
                    name=_GRID_DATASET,
                )
            )
        )
    titles = say("Moment to check (kN·m)"), say("Shear to check (kN)"), say("Axial force (kN), positive in compression")
    moment, shear, axial = (
        number_field(column, title, name)
        for column, title, name in zip(st.columns(3), titles, ("moment", "shear", "axial"), strict=True)
    )
    _show_procedure(
        "interaction",
        lambda: interaction(dataset, where=where, moment_knm=moment, shear_kn=shear, axial_kn=axial),
        ["capacity", "check"],
        data=dataset.name,
        where=where,
        moment=moment,
        shear=shear,
        axial=axial,
    )


def _show_nm_curve(selected: Selection) -> None:
    if picked := pick_specimen(selected):
        options: dict[str, Any] = {"where": picked[1], "confined": _pick_confined(selected)}
        _show_procedure(
            "nm-curve", lambda: nm_curve(selected.dataset, **options), ["member"], data=selected.dataset.name, **options
        )


def _show_flexure(selected: Selection) -> None:
    if not selected.models:
        offer_own_formula()
        return
    name = select_box(st, say("Shear model"), "shear-model", selected.names, format_func=selected.titled)
    options: dict[str, Any] = {"where": selected.where, "with_excluded": selected.with_excluded}
    options["confined"] = _pick_confined(selected)
    _show_procedure(
        "flexure",
        lambda: flexure(selected.dataset, model=selected.available[name], **options),
        ["statistics", "confusion"],
        Subject(selected.dataset, selected.names, selected.where, with_excluded=selected.with_excluded, model=name),
        data=selected.dataset.name,
        model=name,
        **options,
    )


def _pick_confined(selected: Selection) -> bool:
    """Whether to try the confined core too. The switch is drawn only for a kind of member that has a core."""
    return has_core(get_kind(selected.dataset.kind)) and persistent_widget(
        st.toggle, say("Also try the confined core (unconfirmed)"), "confined", False
    )
