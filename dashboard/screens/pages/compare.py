"""Compare: models on the same tests."""

from dataclasses import replace
from typing import Any

import streamlit as st

from calibrate.analysis.comparable import comparable
from calibrate.analysis.compare import compare_pairs
from calibrate.analysis.exclusions import curation_warnings
from calibrate.analysis.predict import predict_with_notes
from calibrate.analysis.quantities import inputs, label
from calibrate.analysis.selection import including_excluded
from calibrate.analysis.trends import input_trends
from calibrate.analysis.validate import Validation, validate
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.views.charts import ratio_charts
from calibrate.views.text.brief import brief_summary, ranked, warnings_to_show
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached, persistent_widget, select_box
from screens.pages import curves, each_test
from screens.pages.specimen import open_specimen
from screens.parts import exhibits, study_saving
from screens.parts.selection import Selection, offer_own_formula, select


def page() -> None:
    """Show the ranking of the chosen models above a view of the details. Models that give no value are left out."""
    selected = select()
    if not selected.models:
        offer_own_formula()
        return
    if selected.test_values.empty:
        _show_predictions(selected)
        return
    common = persistent_widget(show.toolbar().toggle, say("Only the tests that every model covers"), "common", True)
    try:
        validation, fallback_warnings = _cached_validation(selected, common), list[str]()
    except InputError:
        selected, common, fallback_warnings = _comparable_selection(selected, common)
        validation = _cached_validation(selected, common)
    options: dict[str, Any] = {**selected.tests, "common": common}
    key = selected.key, tuple(selected.names), common
    command_options = {"model": selected.names, **options}
    study: dict[str, Any] = {"models": selected.names, "common": common}

    show.answer(validation.findings)
    left, right = st.columns([5, 3])
    with left:
        subject = replace(selected.subject(), remarks=curation_warnings(validation))
        exhibits.table(brief_summary(validation.summary), "summary", whole=validation.summary, of=subject)
    with right:
        show.warnings([*fallback_warnings, *warnings_to_show(validation)])
    view_titles = {
        "worst": say("Each test"),
        "charts": say("Each model"),
        "difference": say("Is the difference real?"),
        "trends": say("Trends"),
        "curves": say("Curves"),
        "ranges": say("By range"),
        "series": say("Each series"),
        "statistics": say("All statistics"),
    }
    with show.problems():
        match show.views("compare", view_titles):
            case "worst":
                each_test.view(selected, validation)
            case "charts":
                _show_charts(selected, validation)
            case "difference":
                _show_difference(selected, validation, common)
            case "trends":
                study |= _show_trends(selected, validation, key, command_options)
            case "curves":
                study |= curves.curves_view(selected, validation)
            case "ranges":
                study |= curves.ranges_view(selected, validation, common)
            case "series":
                _show_series(selected, validation, key, options)
            case _:
                exhibits.table(ranked(validation.summary), "statistics", of=selected.subject())
    show.notes(validation.notes)
    show.repeat_command(command("validate", selected.dataset.name, **command_options))
    study_saving.offer(selected, "compare", study)


def _cached_validation(selected: Selection, common: bool) -> Validation:
    return cached(
        ("validate", selected.key, tuple(selected.names), common),
        lambda: validate(selected.dataset, selected.models, **selected.tests, common=common),
    )


def _comparable_selection(selected: Selection, common: bool) -> tuple[Selection, bool, list[str]]:
    """The fallback when validation fails: the selection and the `common` to use instead, and warnings that say so.

    Models that give no value are dropped. `common`, which keeps only the tests that every model covers, is turned off
    if there are no such tests.
    """
    comparability = cached(
        ("comparable", selected.key, tuple(selected.names)),
        lambda: comparable(selected.dataset, selected.models, **selected.tests),
    )
    usable, warnings = [model for model in selected.models if model.name not in comparability.without_values], []
    if common and not comparability.has_common_tests:
        warnings.append(say("No test is covered by every model, so each is scored on the tests that it covers."))
    if without_values := comparability.without_values:
        warnings.append(
            say(
                "These models give no value for these tests, and are left out: {models}.",
                models=short_list(without_values, 3),
            )
        )
    return replace(selected, models=usable or selected.models), common and comparability.has_common_tests, warnings


def _show_charts(selected: Selection, validation: Validation) -> None:
    chart = ratio_charts.validation_chart(validation, selected.mark_by)
    open_specimen(selected, exhibits.chart(chart, exhibits.PAGE, clickable=True, title=False))
    show.notes([say("Points below the diagonal are unsafe. Click one to see its specimen.")])
    exhibits.chart(ratio_charts.ranking(validation.summary), exhibits.PAGE)


def _show_series(
    selected: Selection, validation: Validation, cache_key: tuple[Any, ...], options: dict[str, Any]
) -> None:
    if "series" not in validation.tests:
        st.info(say("These tests name no series. Add a column series to see them laboratory by laboratory."))
        return
    split = cached(
        ("series", cache_key), lambda: validate(selected.dataset, selected.models, by="series", **options)
    ).summary
    model = select_box(st, say("Model"), "series-model", selected.names, format_func=selected.titled)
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
        figures = rows[["series", "n", "mean", "cov", "least", "share_below_1"]]
        exhibits.table(figures, "series", whole=figures.assign(model=model), of=selected.subject(model))
    show.repeat_command(command("validate", selected.dataset.name, model=selected.names, **options, by="series"))


def _show_predictions(selected: Selection) -> None:
    st.info(
        say(
            "These rows have no test values, so only the models' capacities are shown. Choose a dataset of tests "
            "to score them."
        )
    )
    key = "predict", selected.key, tuple(selected.names)
    result = cached(key, lambda: predict_with_notes(selected.dataset, selected.models, where=selected.where))
    show.warnings_of(result)
    exhibits.table(result.predictions, "predictions", of=selected.subject())
    show.repeat_command(command("predict", selected.dataset.name, model=selected.names, where=selected.where))


def _show_difference(selected: Selection, validation: Validation, common: bool) -> None:
    """Test whether two chosen models differ in scatter on the same tests. The second starts as the best other one."""
    if len(selected.names) < 2:
        st.info(say("Choose two or more models in the sidebar."))
        return
    left, right = st.columns(2)
    first = select_box(left, say("This model"), "first", selected.names, format_func=selected.titled)
    others = [name for name in validation.summary.sort_values("cov")["model"] if name != first]
    pair = [first, select_box(right, say("against this one"), "second", others, format_func=selected.titled)]
    # The other models narrow the tests as they do in the table above.
    names = list(dict.fromkeys([*pair, *selected.names])) if common else pair
    dataset, models = (
        including_excluded(selected.dataset, selected.with_excluded),
        [selected.available[name] for name in names],
    )
    paired = cached(
        ("compare", selected.key, tuple(names)),
        lambda: compare_pairs(dataset, models, 1, where=selected.where, modes=selected.modes),
    )
    show.words(paired.findings)
    show.warnings(warning for warning in paired.warnings if warning not in validation.warnings)
    exhibits.table(paired.pairs, "difference", of=selected.subject())
    show.repeat_command(command("compare", selected.dataset.name, model=names, **selected.tests))


def _show_trends(
    selected: Selection, validation: Validation, cache_key: tuple[Any, ...], command_options: dict[str, Any]
) -> dict[str, Any]:
    """Show test/calc against a chosen input, with its trend. Returns the keys that repeat this in a study file."""
    varying = cached(("inputs", cache_key), lambda: list(inputs(validation.tests, validation.kind)))
    if not varying:
        st.info(say("No input varies among these tests. Widen the filter."))
        return {}
    trends = cached(("trends", cache_key), lambda: input_trends(validation.ratios, validation.tests, validation.kind))
    against = select_box(st, say("Plot test/calc against"), "against", varying, format_func=label, width=420)
    chart = ratio_charts.ratio_against(validation, against, selected.mark_by)
    open_specimen(selected, exhibits.chart(chart, exhibits.PAGE, clickable=True, title=False))
    show.words(trends.findings)
    rows = trends.trends[trends.trends["input"] == against]
    exhibits.table(rows.drop(columns="input"), "trends", label(against), whole=rows, of=selected.subject())
    show.notes(trends.notes)
    show.repeat_command(command("validate", selected.dataset.name, **command_options, trends=True))
    return {"trends": True, "against": [against]}
