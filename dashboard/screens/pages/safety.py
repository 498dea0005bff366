"""After a fit: the partial factor that reaches a target reliability, and the design equation."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.quantities import label
from calibrate.analysis.reliability.reliability import reliability
from calibrate.analysis.reliability.variables import default_text, parse_variables
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.study_files.steps.reliability import ReliabilityPlan
from calibrate.views.charts import reliability_charts as charts
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.numbers import number_field
from screens.core.state import cached_in_session, persistent_widget, select_box
from screens.pages import after_fit
from screens.parts import exhibits
from screens.parts.selection import Selection

_VARIABLES_FILE = "variables.toml"


@dataclass(frozen=True)
class Context:
    """What the page knows of the fit."""

    key: Hashable
    """Identifies the fit in a cache."""
    saved_as: str
    seed: int


def section(selected: Selection, fitted: Fit, context: Context, files: dict[str, bytes]) -> ReliabilityPlan:
    """Show the reliability of a fit, and return the step that repeats it in a study file.

    `files` is changed in place to hold the files that the step needs: the visitor's own random variables, if any.
    """
    options, text = _pick_options(fitted)
    arguments = {**options, **selected.tests, "seed": context.seed}
    with st.spinner(say("Computing")):
        result = cached_in_session(
            "reliability",
            (context.key, repr(arguments), text),
            lambda: reliability(fitted, selected.dataset, variables=parse_variables(text), **arguments),
        )
    show.words(result.findings)
    st.latex(rf"V_{{Rd}} = V / \gamma_R = V / {result.calibration.at[0, 'factor']:.2f}")
    show.notes([say("V is the fitted formula above, with nominal values such as the characteristic strengths.")])
    left, right = st.columns(2)
    with left:
        exhibits.chart(charts.beta_against_load_ratio(result))
    with right:
        if varying := charts.varying_inputs(result):
            place = st.container()
            against = select_box(st, say("Plot β against"), "beta-against", varying, format_func=label)
            with place:
                exhibits.chart(charts.beta_against(result, against))
    show.warnings_of(result)
    subject = after_fit.subject(selected, fitted)
    exhibits.result_tables(result, "reliability", ["calibration", "importance", "uncertainty", "variables"], subject)
    with st.expander(say("Every case and load ratio")):
        exhibits.result_tables(result, "reliability", ["scenarios", "cases"], subject)
    save_note = say("To repeat this with the command below, save the fit as {name}.", name=context.saved_as)
    show.notes([*result.notes, save_note])
    variables = _VARIABLES_FILE if text.strip() else None
    command_options = arguments | {"seed": context.seed or None}
    show.repeat_command(
        command("reliability", context.saved_as, data=selected.dataset.name, variables=variables, **command_options)
    )
    files.clear()
    files |= {_VARIABLES_FILE: text.encode()} if variables else {}
    return ReliabilityPlan("", variables=variables, **options)


def _pick_options(fitted: Fit) -> tuple[dict[str, Any], str]:
    """Draw the inputs. Returns the target β and partial factor (None if blank), and the visitor's variables as TOML."""
    kind = get_kind(fitted.kind)
    left, right = st.columns(2)
    options = {
        "target": number_field(left, say("Target β"), "target", placeholder="4.7"),
        "factor": number_field(right, say("Partial factor γR"), "factor", placeholder=say("Calibrate it")),
    }
    with st.expander(say("Your own variables"), expanded=kind.is_free_form):
        left, right = st.columns(2)
        example = '[fc]\ndistribution = "lognormal"\ncov = 0.10'
        title = say("Variables that replace the defaults, or that are named for your columns")
        text = persistent_widget(left.text_area, title, f"variables-{fitted.kind}", "", placeholder=example, height=240)
        right.code(default_text(), language="toml", height=270)
        show.download(say("These variables as a file"), _VARIABLES_FILE, lambda: text, type="tertiary")
    return options, text
