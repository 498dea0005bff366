"""The main table, the equation and the figure that a notebook shows."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from calibrate.analysis.assessing.assess import Assessment
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.planning.plan import TestPlan
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation
from calibrate.api.arguments import ArgumentError
from calibrate.display import body_html, body_text, figure_of
from calibrate.messages import say
from calibrate.models.core.equations import equation_of
from calibrate.models.core.model import Model
from calibrate.models.core.notation import plain_text_of
from calibrate.study_files.running import StudyRun
from calibrate.views.charts.axis_options import AxisOptions
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.equations import typeset
from calibrate.views.figures.figure_options import FigureOptions
from calibrate.views.text import brief, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 12


def _main_table(result: Result) -> pd.DataFrame:
    """The one table that a notebook shows for a result. Unless a case below applies, it is the first table."""
    if isinstance(result, StudyRun):
        return pd.DataFrame() if result.validation is None else _main_table(result.validation)
    if isinstance(result, Validation):
        return brief.brief_summary(result.summary, titles=False)
    if isinstance(result, Assessment):
        return brief.brief_capacities(result.capacities).drop(columns="flags")
    if isinstance(result, TestPlan):
        return brief.brief_tests(result)
    if isinstance(result, Fit):
        return brief.with_start(brief.quoted_interval(result.constants), result)
    table = next(iter(result.tables.values()), pd.DataFrame())
    return tables.labelled(table).filter(result.main_columns.split()) if result.main_columns else table


def _rows_not_shown(table: pd.DataFrame) -> str:
    return f"The first {_MOST_ROWS} of {len(table)} rows." if len(table) > _MOST_ROWS else ""


@body_text.register
def _table_as_text(result: Result) -> str:
    if (table := _main_table(result)).empty:
        return ""
    text = tables.format_table(table.head(_MOST_ROWS))
    lines = pd.DataFrame(text.rows, columns=text.headings).to_string(index=False)
    return f"{lines}\n{_rows_not_shown(table)}".rstrip()


@body_html.register
def _table_as_html(result: Result) -> str:
    if (table := _main_table(result)).empty:
        return ""
    return f"{tables.html(table.head(_MOST_ROWS))}<small>{_rows_not_shown(table)}</small>"


@body_text.register
def _equation_as_text(model: Model) -> str:
    return "\n".join(f"  {symbol} = {plain_text_of(expression)}" for symbol, expression in equation_of(model))


@body_html.register
def _equation_as_html(model: Model) -> str:
    return typeset.equation_html(typeset.result_first(equation_of(model)))


@figure_of.register(Result)
def _figure(
    result: Result, *, mark_by: str | None, against: str | None, axes: dict[str, Any], **options: Any
) -> "Figure":
    if not all(isinstance(column, str | None) for column in (mark_by, against)):
        raise ArgumentError(say("Give a column by its name."))
    from calibrate.views.figures import printed  # matplotlib is slow to import

    return printed.as_figure(charts_of(result, mark_by, against), FigureOptions(**options, axes=AxisOptions(**axes)))
