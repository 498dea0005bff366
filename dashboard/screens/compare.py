"""Compare: models on the same tests."""

from typing import Any

import streamlit as st

from calibrate.analysis.compare import compare
from calibrate.analysis.predict import predicted
from calibrate.analysis.quantities import inputs, label
from calibrate.analysis.trends import input_trends
from calibrate.analysis.validate import Validation, validate
from calibrate.messages import say
from calibrate.views import ratio_charts
from calibrate.views.brief import brief_summary, ranked
from calibrate.views.commands import command
from screens import each_test, exhibits, show, study_saving
from screens.selection import Selection, offer_own_formula, select
from screens.specimen import open_specimen
from screens.state import kept, pick, remembered


def page() -> None:
    selected = select()
    if not selected.models:
        offer_own_formula()
        return
    if selected.test_values.empty:
        _predictions(selected)
        return
    common = kept(show.toolbar().toggle, say("Only the tests that every model covers"), "common", True)
    options: dict[str, Any] = {**selected.tests, "common": common}
    key = selected.key, tuple(selected.names), common
    checked = remembered(("validate", key), lambda: validate(selected.dataset, selected.models, **options))
    line = {"model": selected.names, **options}
    study: dict[str, Any] = {"models": selected.names, "common": common}

    show.answer(checked.findings)
    left, right = st.columns([5, 3])
    with left:
        exhibits.table(brief_summary(checked.summary), "summary", whole=checked.summary)
    with right:
        show.warnings(checked.warnings)
    questions = {
        "worst": say("Each test"),
        "charts": say("Each model"),
        "difference": say("Is the difference real?"),
        "trends": say("Trends"),
        "series": say("Each series"),
        "statistics": say("All statistics"),
    }
    with show.problems():
        match show.views("compare", questions):
            case "worst":
                each_test.view(selected, checked)
            case "charts":
                _charts(selected, checked)
            case "difference":
                _difference(selected, checked)
            case "trends":
                study |= _trends(selected, checked, key, line)
            case "series":
                _series(selected, checked, key, options)
            case _:
                exhibits.table(ranked(checked.summary), "statistics")
    show.notes(checked.notes)
    show.repeat(command("validate", selected.dataset.name, **line))
    study_saving.offer(selected, "compare", study)


def _charts(selected: Selection, checked: Validation) -> None:
    chart = ratio_charts.validation_chart(checked, selected.mark_by)
    open_specimen(selected, exhibits.chart(chart, exhibits.PAGE, clickable=True, title=False))
    show.notes([say("Points below the diagonal are unsafe. Click one to see its specimen.")])
    exhibits.chart(ratio_charts.ranking(checked.summary), exhibits.PAGE)


def _series(selected: Selection, checked: Validation, key: tuple[Any, ...], options: dict[str, Any]) -> None:
    if "series" not in checked.tests:
        st.info(say("These tests name no series. Add a column series to see them laboratory by laboratory."))
        return
    split = remembered(
        ("series", key), lambda: validate(selected.dataset, selected.models, by="series", **options)
    ).summary
    model = pick(st, say("Model"), "series-model", selected.names, format_func=selected.titled)
    rows = split[(split["model"] == model) & (split["n"] > 0)].sort_values("mean")
    least, most = (rows.fillna({"series": "–"}).iloc[end] for end in (0, -1))
    show.words(
        [
            say(
                "Test/calc is lowest in {least} (mean {low:.2f}) and highest in {most} (mean {high:.2f}).",
                least=least["series"],
                low=least["mean"],
                most=most["series"],
                high=most["mean"],
            )
        ]
    )
    left, right = st.columns(2)
    with left:
        exhibits.chart(ratio_charts.by_series(split, model))
    with right:
        exhibits.table(rows[["series", "n", "mean", "cov", "least", "share_below_1"]], "series")
    show.repeat(command("validate", selected.dataset.name, model=selected.names, **options, by="series"))


def _predictions(selected: Selection) -> None:
    st.info(
        say(
            "These rows have no test values, so only the models' capacities are shown. Choose a dataset of tests "
            "to score them."
        )
    )
    key = "predict", selected.key, tuple(selected.names)
    result = remembered(key, lambda: predicted(selected.dataset, selected.models, where=selected.where))
    show.warnings(result.warnings)
    exhibits.table(result.predictions, "predictions")
    show.repeat(command("predict", selected.dataset.name, model=selected.names, where=selected.where))


def _difference(selected: Selection, checked: Validation) -> None:
    if len(selected.names) < 2:
        st.info(say("Choose two or more models in the sidebar."))
        return
    left, right = st.columns(2)
    first = pick(left, say("This model"), "first", selected.names, format_func=selected.titled)
    others = [name for name in checked.summary.sort_values("cov")["model"] if name != first]
    pair = [first, pick(right, say("against this one"), "second", others, format_func=selected.titled)]
    models = [selected.available[name] for name in pair]
    paired = remembered(
        ("compare", selected.key, tuple(pair)), lambda: compare(selected.dataset, models, **selected.tests)
    )
    show.words(paired.findings)
    show.warnings(warning for warning in paired.warnings if warning not in checked.warnings)
    exhibits.table(paired.pairs, "difference")
    show.repeat(command("compare", selected.dataset.name, model=pair, **selected.tests))


def _trends(selected: Selection, checked: Validation, key: tuple[Any, ...], line: dict[str, Any]) -> dict[str, Any]:
    """Returns what it adds to the study."""
    varying = remembered(("inputs", key), lambda: list(inputs(checked.tests, checked.kind)))
    if not varying:
        st.info(say("No input varies among these tests. Widen the filter."))
        return {}
    found = remembered(("trends", key), lambda: input_trends(checked.ratios, checked.tests, checked.kind))
    against = pick(st, say("Plot test/calc against"), "against", varying, format_func=label, width=420)
    chart = ratio_charts.ratio_against(checked, against, selected.mark_by)
    open_specimen(selected, exhibits.chart(chart, exhibits.PAGE, clickable=True, title=False))
    show.words(found.findings)
    exhibits.table(found.trends[found.trends["input"] == against].drop(columns="input"), "trends")
    show.notes(found.notes)
    show.repeat(command("validate", selected.dataset.name, **line, trends=True))
    return {"trends": True, "against": [against]}
