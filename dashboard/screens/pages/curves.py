"""Two views of Compare: the formulas drawn over the tests, and the statistics in ranges of an input."""

from typing import Any

import streamlit as st

from calibrate.analysis.exploring.curves import curves
from calibrate.analysis.formulas.formula import parse_constants
from calibrate.analysis.formulas.predictions import is_predictions
from calibrate.analysis.inference.subsets import usual_limits
from calibrate.analysis.quantities import label, main_inputs
from calibrate.analysis.validate import Validation, validate
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.study_files.steps.exploring import CurvesPlan
from calibrate.views.charts.exploring_charts import curves_chart
from calibrate.views.text.brief import brief_summary
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached, persistent_widget, select_box
from screens.parts import exhibits
from screens.parts.selection import Selection


def _pick_input(place: Any, title: str, name: str, selected: Selection, validation: Validation) -> str:
    """A menu of the main inputs, which starts on the size of the member."""
    inputs = cached(("main-inputs", selected.key), lambda: main_inputs(validation.tests, validation.kind))
    if not inputs:
        raise InputError(say("No input varies among these tests. Widen the filter."))
    size = next((column for column in inputs if column.endswith("_mm")), inputs[0])
    return select_box(place, title, name, inputs, size, format_func=label)


def curves_view(selected: Selection, validation: Validation) -> dict[str, Any]:
    """Draw the curves. Returns the keys that repeat them in a study file."""
    left, middle, right = st.columns(3)
    vary = _pick_input(left, say("Horizontal axis"), "vary", selected, validation)
    y = persistent_widget(middle.text_input, say("Vertical axis"), "plotted", "", placeholder="V/(b*d*sqrt(fc))")
    typed = persistent_widget(right.text_input, say("Set inputs of the member"), "at", "", placeholder="fc = 30")
    with st.container(horizontal=True):
        log = persistent_widget(st.toggle, say("Logarithmic axes"), "log", False)
        raw = persistent_widget(st.toggle, say("The tests as they are"), "raw", False)
    models = [model for model in selected.models if not is_predictions(model)] or selected.models
    options: dict[str, Any] = {"vary": vary, "y": y.strip() or None, "log": log, "at": _settings(typed), "raw": raw}
    names = [model.name for model in models]
    result = cached(
        ("curves", selected.key, tuple(names), repr(options)),
        lambda: curves(selected.dataset, models, **options, **selected.tests),
    )
    exhibits.chart_of(selected.subject(), curves_chart(result, selected.mark_by), 800, 380, title=False)
    show.words([result.caption])
    show.warnings(warning for warning in result.warnings if warning not in validation.warnings)
    show.repeat_command(command("curves", selected.dataset.name, model=names, **options, **selected.tests))
    return {"curves": [CurvesPlan(models=names, **options)]}


def _settings(typed: str) -> dict[str, float]:
    """The pairs in "fc = 30, a/d = 3". A name such as a/d is none that a constant may have, so it is parsed apart."""
    pairs = [entry.partition("=") for entry in typed.replace(";", ",").split(",") if entry.strip()]
    values = {name.strip(): parse_constants(f"x = {text}")["x"] for name, _, text in pairs}
    if not all(type(value) in (int, float) for value in values.values()):
        raise InputError(say("Write a name, an equals sign and a number, as in c = 0.17."))
    return values


def ranges_view(selected: Selection, validation: Validation, common: bool) -> dict[str, Any]:
    """Show the statistics and the classes of demerit points in ranges of an input. Returns the keys for a study."""
    left, right = st.columns(2)
    column = _pick_input(left, say("Input"), "ranges-of", selected, validation)
    thirds = usual_limits(validation.tests, validation.kind, column)
    limits = persistent_widget(right.text_input, say("Limits, with commas between"), f"limits-{column}", thirds)
    options: dict[str, Any] = {"by": f"{column}:{limits.replace(' ', '')}", "common": common, **selected.tests}
    split = cached(
        ("ranges", selected.key, tuple(selected.names), repr(options)),
        lambda: validate(selected.dataset, selected.models, demerits=True, keep_ratios=False, **options),
    )
    exhibits.table(brief_summary(split.summary), "ranges", whole=split.summary, of=selected.subject())
    exhibits.table(split.tables["demerits"], "demerits", say("Tests in each class of test/calc"), of=selected.subject())
    show.repeat_command(command("validate", selected.dataset.name, model=selected.names, **options))
    return {"by": options["by"], "demerits": True}
