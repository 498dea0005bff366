"""What can be done with a fit: save it, read it, try other values, and derive design values.

`argument` is the model as the command line would take it: its name, or the file of a typed formula.
"""

import math
from functools import partial
from itertools import cycle

import streamlit as st

from calibrate.analysis.calibrations.calibrations import as_json, save_calibration
from calibrate.analysis.design_values import design_values, scattering_inputs
from calibrate.analysis.fitting.fit_result import Fit, record_of
from calibrate.analysis.quantities import label
from calibrate.analysis.validate import validate
from calibrate.messages import say, translate
from calibrate.models.core.equations import constant_symbols
from calibrate.views.charts.fit_charts import profile_charts
from calibrate.views.charts.ratio_charts import against_calc
from calibrate.views.equations.fitted_equation import displayed_latex, fitted_equation
from calibrate.views.text.brief import fitted_constants, in_symbols, most_influential
from calibrate.views.text.commands import command
from calibrate.views.text.headings import heading
from calibrate.views.text.symbols import name_latex
from screens.core import changing, show
from screens.core.numbers import number_field
from screens.core.state import choice, persistent_value, persistent_widget, put, read_only, text_field
from screens.parts import exhibits
from screens.parts.links import Subject
from screens.parts.selection import Selection


def save(selected: Selection | None, result: Fit, suggested: str) -> str:
    """Draw the controls that save a fit and add it to the sidebar's models. Returns its name, saved or not."""
    name = suggested

    def store() -> str:
        save_calibration(result, name, replace=replace)
        if selected:
            choice().model = list(dict.fromkeys([*selected.names, name]))
        return say("Saved as {name}. It is now among the models on every page.", name=name)

    if not read_only():
        fit_key = repr((result.model.name, result.data_revision, result.options, dict(result.values)))
        name = text_field(say("Name of the calibration"), f"name-{suggested}", suggested)
        with st.container(horizontal=True, vertical_alignment="center", key="main-button"):
            place = st.container(width="content")
            replace = persistent_widget(st.checkbox, say("Replace it"), f"replace-{suggested}", False, in_address=False)
            with place:
                changing.button(say("Save"), "save", "save", store, given=(name, fit_key), type="primary", width=120)
        if persistent_value("fit-beside-save", fit_key) != fit_key:  # "Saved as" must not stand beside another fit
            changing.dismiss("save")
        put("fit-beside-save", fit_key)
        changing.outcome("save")
    record = partial(record_of, result, name or suggested)
    show.download(
        say("The calibration as JSON"), "calibration.json", lambda: as_json(record().to_json()), type="tertiary"
    )
    return name or suggested


def subject(selected: Selection, result: Fit) -> Subject:
    return selected.subject(say("{model} (refitted)", model=result.model.name))


def constants(selected: Selection, result: Fit) -> None:
    table_subject = subject(selected, result)
    show.words(in_symbols(result.other_findings, result))
    exhibits.table(fitted_constants(result), "fit-constants", whole=result.constants, of=table_subject)
    exhibits.table(result.statistics, "fit-statistics", say("Before, after and held out"), of=table_subject)
    exhibits.charts(profile_charts(result.profiles, result.constants, result.model), 220)
    exhibits.result_tables(result, "fit", ["rounding", "correlations", "variance", "series"], table_subject)
    if result.influence is not None:
        shown = most_influential(result.influence)
        exhibits.table(shown, "fit-influence", heading("influence"), whole=result.influence, of=table_subject)


def whole_equation(result: Fit) -> None:
    equation, latex = fitted_equation(result), displayed_latex(result)
    exhibits.equation(equation.lines, "whole", equation.free)
    show.notes([equation.legend, equation.note])
    st.code(latex, language="latex", wrap_lines=True)
    show.download("LaTeX", "equation.tex", lambda: latex)


def sliders(selected: Selection, result: Fit, argument: str) -> None:
    """A slider for each constant, beside the validation with the values that the sliders have.

    A slider reaches to either side of the fitted value by the size of that or of the starting value, whichever is
    greater, within the constant's bounds. A cap that is off is infinite, and gets no slider.
    """
    left, right = st.columns(2)
    symbols = constant_symbols(result.model)
    tried = {}
    for name, constant in result.model.constants.items():
        fitted = result.values[name]
        if not math.isfinite(fitted):
            continue
        half_range = max(abs(fitted), abs(constant.start)) or min(constant.high - constant.low, 1)
        low, high = max(constant.low, fitted - half_range), min(constant.high, fitted + half_range)
        # The key holds the fitted value, so that a new fit puts the slider back.
        key, title = (
            f"try-{name}-{fitted:.9g}",
            f"${name_latex(symbols[name])}$ {show.literal_text(translate(constant.meaning))}",
        )
        widget_options = {
            "min_value": float(low),
            "max_value": float(high),
            "step": (high - low) / 200,
            "format": "%.4g",
        }
        value = persistent_widget(left.slider, title, key, float(fitted), **widget_options)
        # An unmoved slider keeps the fit's own value, which records the tests that it was fitted to.
        tried[name] = fitted if value == fitted else value
    changed = {name: value for name, value in tried.items() if value != result.model.published[name]}
    validation = validate(selected.dataset, result.model, constants=changed, **selected.tests)
    with right:
        show.lead(validation)
        exhibits.chart_of(selected.subject(), against_calc(validation.ratios))
    show.repeat_command(command("validate", selected.dataset.name, model=argument, set=changed, **selected.tests))


def design(selected: Selection, result: Fit, argument: str) -> dict[str, float]:
    """Show the design values by EN 1990 Annex D. Returns the inputs' CoVs as typed, for the study file."""
    inputs = scattering_inputs(result.model, result.kind, selected.rows)
    typed = {
        name: number_field(column, _cov_label(name), f"cov-{name}", 0)
        for name, column in zip(inputs, cycle(st.columns(4, vertical_alignment="bottom")), strict=False)
    }
    covs = {name: cov for name, cov in typed.items() if cov}
    fitted = {name: value for name, value in result.values.items() if value != result.model.published[name]}
    values = design_values(result.model, selected.dataset, input_covs=covs, constants=fitted, **selected.tests)
    show.words(values.findings)
    show.warnings_of(values)
    exhibits.table(values.factors, "design-values", of=subject(selected, result))
    show.repeat_command(
        command("design-values", argument, data=selected.dataset.name, set=fitted, cov=covs, **selected.tests)
    )
    return covs


def _cov_label(column: str) -> str:
    return say("CoV in practice") + ": " + show.literal_text(label(column).partition(" (")[0])
