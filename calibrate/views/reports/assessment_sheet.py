"""The sheet of an assessment: one printable HTML page that needs no other file."""

from typing import Any

from calibrate.analysis.assessing.assess import Assessment
from calibrate.analysis.assessing.verdicts import answer
from calibrate.analysis.selection import as_specimens
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.equations import with_numbers
from calibrate.views.charts.member_charts import assessment_charts
from calibrate.views.figures.figure_options import TWO_COLUMNS, FigureOptions
from calibrate.views.reports.sheets import inputs_in_words, printed_page
from calibrate.views.text import tables
from calibrate.views.text.brief import brief_capacities, brief_similar, warnings_to_show
from calibrate.views.text.titles import in_titles, model_title

_MOST_MEMBERS = 50


def assessment_sheet(result: Assessment) -> str:
    """For each member: the answer, its inputs, the nearest tests, and its first formula with the numbers put in."""
    result = result.by_position()
    positions = result.capacities.index.unique()
    if len(positions) > _MOST_MEMBERS:
        raise InputError(say("A sheet holds up to {most} members. For more, use the tables.", most=_MOST_MEMBERS))
    units = say("Forces are in N, lengths in mm and stresses in MPa, unless a line says otherwise.")
    return printed_page(
        "assessment.html",
        title=say("Likely shear strength"),
        members=[_member(result.of_member(position)) for position in positions],
        scatter=tables.html(tables.titled(result.scatter)),
        warnings=[in_titles(warning) for warning in warnings_to_show(result)],
        notes=[*result.other_findings, *result.notes, *([] if get_kind(result.kind).is_free_form else [units])],
        words={"inputs": say("Inputs"), "similar": say("Nearest tests"), "basis": say("The basis of the ranges")},
    )


def _member(result: Assessment) -> dict[str, Any]:
    """The content of the section on an assessment's only member."""
    first = result.capacities.iloc[0].to_dict()
    model = result.models.get(first["model"])
    has_value = model is not None and first[get_kind(result.kind).calc_column] > 0
    return {
        "name": first["specimen"],
        "answer": in_titles(answer(first, get_kind(result.kind), result.level)),
        "capacities": tables.html(tables.titled(brief_capacities(result.capacities).drop(columns="specimen"))),
        "inputs": [pair for _, row in result.members.iterrows() for pair in inputs_in_words(row.dropna().to_dict())],
        "similar": tables.html(brief_similar(result.similar)) if len(result.similar) else "",
        "figure": _figure(result),
        "model_title": model_title(model.name) if model else "",
        "citation": model.citation if model else "",
        "lines": with_numbers(model, as_specimens(result.members, result.kind)) if model and has_value else [],
    }


def _figure(result: Assessment) -> str:
    """The charts as an <svg> element, or nothing if there are none."""
    from calibrate.views.figures.printed import render  # matplotlib is slow to import

    if not (charts := assessment_charts(result)):
        return ""
    svg = render(charts, "svg", FigureOptions(TWO_COLUMNS, titles=True)).decode()
    return svg[svg.index("<svg") :]
