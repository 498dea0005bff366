"""The fit of one formula: choosing it and its constants, and showing what came out."""

from typing import Any

import streamlit as st

from calibrate.analysis import formulas
from calibrate.analysis.fitting.fit import Fit, fit
from calibrate.analysis.own_formula import OwnFormula
from calibrate.analysis.resolve import formula_names, models_for
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.models.core.equations import in_symbols
from calibrate.models.core.expression import FUNCTIONS
from calibrate.models.core.model import Model
from calibrate.models.core.typed_formula import TypedFormula
from calibrate.views.commands import command
from calibrate.views.fit_charts import fit_charts
from calibrate.views.tables import escape_markdown
from calibrate.views.typeset import formula_latex
from screens import after_fit, safety, show
from screens.selection import Selection
from screens.state import kept, pick, remembered_here

_FILE = "my-formula.toml"


def page(selected: Selection) -> None:
    typed = not selected.available or kept(st.toggle, say("Type a formula of my own"), "typed", False)
    model = _typed(selected) if typed else _listed(selected)
    if isinstance(own := model.origin.get("own"), OwnFormula) and isinstance(own.compute, TypedFormula):
        st.latex(formula_latex(own.compute))
        show.notes(f"{name}: {meaning}." for name, meaning in (model.legend or {}).items())
    else:
        st.code("\n".join(in_symbols(model)), language=None, wrap_lines=True)
    free = _free(model, [name for name in model.constants if (name != "bias") == typed] or ["bias"])
    options = {**selected.tests, **_options()}
    if not free:
        st.info(say("Tick the constants to fit."))
        return

    def run() -> Fit:
        with show.progress(say("Fitting")) as advance:
            return fit(model, selected.dataset, free, progress=advance, **options)

    key = (
        st.session_state["revision"],
        selected.key,
        model.name,
        repr(model.origin.get("formula")),
        tuple(free),
        repr(options),
    )
    result, argument = remembered_here("fit", key, run), _FILE if typed else model.name
    show.lead(result)
    show.table(result.constants, "fit-constants", say("Constants"))
    show.table(result.statistics, "fit-statistics", say("Before, after and held out"))
    show.charts(fit_charts(result))
    show.result_tables(result, "fit", ["correlations", "variance", "series", "influence"])
    show.notes(result.notes)
    show.repeat(command("fit", argument, data=selected.dataset.name, free=free, **options))
    if result.converged:
        for section in (after_fit.save, after_fit.sliders, after_fit.design, safety.section):
            with show.problems():
                section(selected, result, argument)


def _listed(selected: Selection) -> Model:
    others = [name for name in selected.available if name not in selected.names]
    name = pick(
        st, say("Model"), f"fit-{selected.dataset.name}", [*selected.names, *others], format_func=selected.titled
    )
    return selected.available[name]


def _typed(selected: Selection) -> Model:
    kind = get_kind(selected.dataset.kind)
    names, own = (
        formula_names(selected.dataset),
        selected.dataset.name if kind.is_free_form else kind.parent or kind.name,
    )
    example, start = kind.example_formula
    if kind.is_free_form:
        title = say("The strength, in the unit of the tests: {unit}", unit=selected.rows[kind.marker].iloc[0])
        positive = [name for name in names if name in selected.rows and (selected.rows[name] > 0).all()]
        example, start = (f"V = c * {positive[0]}^p", "c = 1\np = 0.5") if positive else (example, start)
    else:
        title = say("Shear strength in N, from symbols or columns in mm and MPa")
    left, right = st.columns([3, 1])
    expression = kept(left.text_area, show.plain(title), f"expression-{own}", example)
    constants = kept(right.text_area, say("Constants, one on each line"), f"constants-{own}", start)
    show.notes(
        [
            say("Names: {names}. Functions: {functions}.", names=", ".join(names), functions=", ".join(FUNCTIONS)),
            say("A line such as k = sqrt(2) defines a helper."),
        ]
    )
    record = {"name": "my-formula", "expression": expression, "constants": formulas.parse_constants(constants)}
    (model,) = models_for(selected.dataset, formulas.from_record(record))
    show.download(
        say("This formula as a file, for the command line"), _FILE, lambda: formulas.as_toml(model), type="tertiary"
    )
    return model


def _free(model: Model, ticked: list[str]) -> list[str]:
    st.markdown("**" + show.plain(say("Constants to fit")) + "**")
    free = []
    with st.container(horizontal=True):
        for name, constant in model.constants.items():
            meaning = show.plain(translate(constant.meaning)) or None
            if kept(st.checkbox, escape_markdown(name), f"free-{model.name}-{name}", name in ticked, help=meaning):
                free.append(name)
    return free


def _options() -> dict[str, Any]:
    with st.expander(say("More options")):
        left, middle, right = st.columns(3)
        errors = {"log": say("ln(test/calc)"), "additive": say("test − calc")}
        options = {
            "error": pick(left, say("Minimise the squares of"), "error", list(errors), format_func=errors.__getitem__),
            "bootstrap": pick(middle, say("Bootstrap refits"), "bootstrap", [0, 500, 2000]),
            "seed": kept(right.number_input, say("Seed"), "seed", 0, min_value=0, max_value=2**31),
            "censored": kept(left.checkbox, say("Use members that yielded first as lower bounds"), "censored", False),
            "series_effects": kept(middle.checkbox, say("Scatter between series"), "series-effects", False),
            "influence": kept(right.checkbox, say("Influence of each test"), "influence", False),
        }
    return {name: value for name, value in options.items() if value and value != "log"}
