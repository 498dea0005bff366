"""A step after a fit: which tests to run next."""

from collections.abc import Hashable
from typing import Any

import streamlit as st

from calibrate.analysis.assessing.nearness import typical_test
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.planning.candidates import inputs_to_vary, name_to_find
from calibrate.analysis.planning.plan import MOST_TESTS, plan_after
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.study_files.steps.members import NextTestsPlan
from calibrate.views.charts.member_charts import input_title, plan_charts
from calibrate.views.charts.ratio_charts import hover_texts
from calibrate.views.text.brief import brief_tests
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.numbers import number_field
from screens.core.state import cached_in_session, persistent_widget, select_box
from screens.parts import exhibits
from screens.parts.selection import Selection

_MOST_NAMES = 2000


def section(selected: Selection, fitted: Fit, argument: str, fit_key: Hashable) -> NextTestsPlan:
    """Show the plan, and return the step that repeats it in a study. `argument` is the model as a command takes it."""
    free, tests = list(fitted.constants["name"]), fitted.tests
    first, second, third = st.columns([2, 3, 1])
    default = next((name for name in free if name != "bias"), free[0])
    titles = {name: name for name in free} | {"": say("All alike")}
    target = select_box(
        first, say("The constant that matters"), "plan-for", list(titles), default, format_func=titles.get
    )
    typical = int(typical_test(tests, fitted.kind).name)
    offered = tests.loc[tests.index[:_MOST_NAMES].union([typical])]
    names = dict(zip(offered.index.tolist(), hover_texts(offered), strict=True))
    row = select_box(second, say("Start from this specimen"), "plan-like", list(names), typical, format_func=names.get)
    count = number_field(third, say("New tests"), "plan-count", 4) or MOST_TESTS + 1
    options: dict[str, Any] = {"like": name_to_find(selected.dataset.table, row), "vary": _pick_spans(fitted, row)}
    options["count"] = int(count) if count == int(count) else count
    result = cached_in_session(
        "plan",
        (fit_key, target, repr(options)),
        lambda: plan_after(fitted, selected.dataset, for_=target or None, **options),
    )
    show.words(result.findings)
    exhibits.table(brief_tests(result), "plan-tests", say("The tests to run"), whole=result.tests)
    exhibits.table(result.constants, "plan-constants")
    exhibits.charts(plan_charts(result), 240)
    show.warnings(warning for warning in result.pressing_warnings if warning not in fitted.warnings)
    show.notes(note for note in result.notes if note not in fitted.notes)
    words = {"data": selected.dataset.name, "free": free, "for": target, **options, **selected.tests}
    show.repeat_command(command("plan", argument, **words))
    return NextTestsPlan(argument, free, target or None, **options)


def _pick_spans(fitted: Fit, row: int) -> dict[str, str]:
    """Draw a field for each input that may change. It starts as the span of the tests."""
    spans = inputs_to_vary(fitted, row)
    titles = {name: input_title(name, get_kind(fitted.kind)) for name in spans}
    key = f"plan-{fitted.data}-{fitted.model.name}"
    title, first = say("Inputs that may change"), [name for name in spans if not name.endswith("_mm")][:3]
    chosen = persistent_widget(st.multiselect, title, f"{key}-vary", first, options=list(spans), format_func=titles.get)
    with st.container(horizontal=True):
        typed = {
            name: persistent_widget(
                st.text_input, show.literal_text(titles[name]), f"{key}-{name}", spans[name], width=220
            )
            for name in chosen
        }
    show.notes([say("Give LOW:HIGH, or a list such as 13,22. A symbol, such as d, keeps the member's other ratios.")])
    return typed
