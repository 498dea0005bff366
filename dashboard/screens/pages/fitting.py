"""The fit of one formula: choosing it and its constants, and showing what came out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.formulas import formula as formulas
from calibrate.analysis.resolve import formula_names, models_for
from calibrate.analysis.saved.record import calibration_of
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.models.core.equations import constant_symbols
from calibrate.models.core.expression import FUNCTIONS
from calibrate.models.core.model import Model
from calibrate.study_files.steps.design_values import DesignValuesPlan
from calibrate.study_files.steps.fit import FitPlan
from calibrate.study_files.steps.members import NextTestsPlan
from calibrate.study_files.steps.reliability import ReliabilityPlan
from calibrate.views.charts.fit_charts import stages_chart
from calibrate.views.equations.fitted_equation import fitted_equation
from calibrate.views.equations.typeset import equation_latex
from calibrate.views.text.brief import in_symbols
from calibrate.views.text.commands import command
from calibrate.views.text.symbols import name_latex
from screens.core import show
from screens.core.numbers import number_field
from screens.core.state import cached_in_session, persistent_widget, select_box
from screens.core.visit import visit
from screens.pages import after_fit, next_tests, safety
from screens.parts import exhibits, study_saving
from screens.parts.selection import Selection

_FORMULA_FILE = "my-formula.toml"


@dataclass
class _Steps:
    """What the steps after a fit add to its study."""

    design_values: list[DesignValuesPlan] = field(default_factory=list)
    reliability: list[ReliabilityPlan] = field(default_factory=list)
    plan: list[NextTestsPlan] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)


def page(selected: Selection) -> None:
    """Fit the chosen or typed formula, show the result, and offer the steps that follow and a study file of it all.

    At first a ready-made model has only its `bias` (the factor on the whole formula) ticked, and a typed formula has
    all its other constants ticked.
    """
    left, right = st.columns([1, 2], gap="medium")
    with left:
        is_typed = not selected.available or persistent_widget(
            st.toggle, say("Type a formula of my own"), "typed", False
        )
        model = _typed_model(selected) if is_typed else _pick_model(selected)
        free = _pick_free_constants(
            model, [name for name in model.constants if (name != "bias") == is_typed] or ["bias"]
        )
        with st.container(horizontal=True):
            _show_symbols(model, free)
            method = _pick_options()
    if not free:
        right.info(say("Tick the constants to fit."))
        return
    options = {**selected.tests, **method}

    def run() -> Fit:
        with show.progress(say("Fitting")) as advance:
            return fit(model, selected.dataset, free, progress=advance, **options)

    formula = repr(model.origin.get("formula"))
    # A saved calibration can be replaced under its name, so its fit depends on the whole store.
    revision = visit().revision if calibration_of(model) else selected.dataset.revision
    key = revision, selected.key, model.name, formula, tuple(free), repr(options)
    with right:
        result, argument = cached_in_session("fit", key, run), _FORMULA_FILE if is_typed else model.name
        _show_fit(selected, result)
    saved_as = "my-fit"
    if result.converged:
        with left, show.problems():
            saved_as = after_fit.save(selected, result, saved_as)
    # The study keeps each step that was shown for this formula, through a change of its constants or its options.
    steps = visit().values.setdefault(f"steps-{(selected.key, model.name, formula)}", _Steps())
    seed = method.pop("seed", 0)
    with show.problems():
        _show_next_step(selected, result, argument, steps, safety.Context(key, saved_as, seed))
    show.notes(result.notes)
    show.repeat_command(command("fit", argument, data=selected.dataset.name, free=free, **options))
    name, steps = study_saving.fit_name(selected), steps if result.converged else _Steps()
    study = {
        "seed": seed,
        "fit": [FitPlan(name, argument, free, **method)],
        "design_values": [replace(entry, model=name) for entry in steps.design_values],
        "reliability": [replace(entry, model=name) for entry in steps.reliability],
        "plan": [entry for entry in steps.plan if set(entry.free) == set(result.constants["name"])],
    }
    study_saving.offer(
        selected, "fit", study, steps.files | ({_FORMULA_FILE: formulas.as_toml(model).encode()} if is_typed else {})
    )


def _show_fit(selected: Selection, result: Fit) -> None:
    if result.converged:
        equation = fitted_equation(result)
        exhibits.equation(equation.main_lines, "fitted", equation.free)
    show.answer(in_symbols(result.headline, result))
    exhibits.chart_of(selected.subject(), stages_chart(result, selected.mark_by), 720, title=False)
    show.warnings_of(result)


def _show_next_step(selected: Selection, result: Fit, argument: str, steps: _Steps, context: safety.Context) -> None:
    """Show the chosen view of a fit, and record what it computes in `steps`, for the study file.

    A fit that did not converge shows only its constants. `argument` is the model as the command line takes it.
    """
    titles = {
        "constants": say("Constants"),
        "equation": say("The whole equation"),
        "sliders": say("Try other values"),
        "design": say("Design values"),
        "reliability": say("Reliability"),
        "plan": say("Next tests"),
    }
    match show.views("fit", titles) if result.converged else "constants":
        case "constants":
            after_fit.constants(selected, result)
        case "equation":
            after_fit.whole_equation(result)
        case "sliders":
            after_fit.sliders(selected, result, argument)
        case "design":
            with _dropped_on_error(steps.design_values):
                steps.design_values[:] = [DesignValuesPlan("", after_fit.design(selected, result, argument))]
        case "plan":
            with _dropped_on_error(steps.plan):
                steps.plan[:] = [next_tests.section(selected, result, argument, context.key)]
        case _:
            with _dropped_on_error(steps.reliability):
                steps.reliability[:] = [safety.section(selected, result, context, steps.files)]


@contextmanager
def _dropped_on_error(entries: list[Any]) -> Iterator[None]:
    """Empty a step's `entries` in the study if the step fails, so that its earlier settings are not saved unseen."""
    try:
        yield
    except InputError:
        entries.clear()
        raise


def _pick_model(selected: Selection) -> Model:
    others = [name for name in selected.available if name not in selected.names]
    name = select_box(
        st, say("Model"), f"fit-{selected.dataset.name}", [*selected.names, *others], format_func=selected.titled
    )
    return selected.available[name]


def _typed_model(selected: Selection) -> Model:
    """Draw the fields for a formula and its constants, and return the model that they define.

    The text is kept for each kind of member. A free-form (custom) table has its own columns, so its text is kept for
    that dataset, and starts as a power law in a column that is positive throughout.
    """
    kind = get_kind(selected.dataset.kind)
    names, key_suffix = (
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
    expression = persistent_widget(
        st.text_area, show.literal_text(title), f"expression-{key_suffix}", example, height=80
    )
    allowed_names = say(
        "Names: {names}. Functions: {functions}.",
        names=", ".join(names),
        functions=", ".join([*FUNCTIONS, "if(a/d < 2.5, x, y)", 'model("zsutty")']),
    )
    constants = persistent_widget(
        st.text_area, say("Constants, one on each line"), f"constants-{key_suffix}", start, height=80
    )
    with st.expander(say("What a formula may use")):
        show.notes([allowed_names, say("A line such as k = sqrt(2) defines a helper.")])
    record = {"name": "my-formula", "expression": expression, "constants": formulas.parse_constants(constants)}
    (model,) = models_for(selected.dataset, formulas.from_record(record))
    return model


def _pick_free_constants(model: Model, at_first: list[str]) -> list[str]:
    """Draw a checkbox for each constant, and return those that are ticked. `at_first` start ticked, and on top."""
    symbols, free, is_user_formula = constant_symbols(model), [], model.standing == "user"
    st.markdown(":small[" + show.literal_text(say("Constants to fit")) + "]")
    size: Any = {"height": 250} if len(model.constants) > 5 and not is_user_formula else {"horizontal": is_user_formula}
    with st.container(border=True, **size):
        for name in sorted(model.constants, key=lambda name: name not in at_first):
            meaning = show.literal_text(translate(model.constants[name].meaning))
            title = f"${name_latex(symbols[name])}$ {meaning}"
            if persistent_widget(
                st.checkbox, title, f"free-{model.name}-{name}", name in at_first, help=show.literal_text(name)
            ):
                free.append(name)
    return [name for name in model.constants if name in free]


def _show_symbols(model: Model, free: list[str]) -> None:
    with st.popover(say("In symbols")):
        st.latex(equation_latex(model, as_symbols=model.constants, marked=free))
        show.notes(f"{name}: {meaning}." for name, meaning in (model.legend or {}).items())
        if model.origin.get("formula"):
            show.download(
                say("This formula as a file, for the command line"), _FORMULA_FILE, lambda: formulas.as_toml(model)
            )


def _pick_options() -> dict[str, Any]:
    """Draw the options of the fit, and return those that differ from their defaults, to keep the command short."""
    with st.popover(say("More options")):
        errors = {"log": say("ln(test/calc)"), "additive": say("test − calc")}
        options = {
            "error": select_box(
                st, say("Minimise the squares of"), "error", list(errors), format_func=errors.__getitem__
            ),
            "bootstrap": select_box(st, say("Bootstrap refits"), "bootstrap", [0, 500, 2000]),
            "seed": _pick_seed(),
            "censored": persistent_widget(
                st.checkbox, say("Use members that yielded first as lower bounds"), "censored", False
            ),
            "series_effects": persistent_widget(st.checkbox, say("Scatter between series"), "series-effects", False),
            "influence": persistent_widget(st.checkbox, say("Influence of each test"), "influence", False),
            "round": persistent_widget(st.checkbox, say("Round the constants to plain values"), "round", False),
        }
    return {name: value for name, value in options.items() if value and value != "log"}


def _pick_seed() -> int:
    seed = number_field(st, say("Seed"), "seed", 0) or 0
    if seed != int(seed) or not 0 <= seed <= 2**31:
        raise InputError(say("A seed is a whole number from 0."))
    return int(seed)
