"""The main table, the equation and the figure that a notebook shows."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation
from calibrate.display import body_html, body_text, figure_of
from calibrate.models.core.equations import equation_of
from calibrate.models.core.model import Model
from calibrate.models.core.notation import plain_text_of
from calibrate.views.charts.result_charts import charts_of
from calibrate.views.equations import typeset
from calibrate.views.figures.figure_options import FigureOptions
from calibrate.views.text import brief, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_COLUMNS = 12, 9


def _main_table(result: Result) -> pd.DataFrame:
    if isinstance(result, Validation):
        return brief.brief_summary(result.summary, titles=False).head(_MOST_ROWS)
    if isinstance(result, Fit):
        return brief.with_start(brief.quoted_interval(result.constants), result)
    table = result.tables.get(result.main_table) if result.main_table else next(iter(result.tables.values()), None)
    return pd.DataFrame() if table is None else table.iloc[:_MOST_ROWS, :_MOST_COLUMNS]


@body_text.register
def _table_as_text(result: Result) -> str:
    if (table := _main_table(result)).empty:
        return ""
    text = tables.format_table(table)
    return pd.DataFrame(text.rows, columns=text.headings).to_string(index=False)


@body_html.register
def _table_as_html(result: Result) -> str:
    return "" if (table := _main_table(result)).empty else tables.html(table)


@body_text.register
def _equation_as_text(model: Model) -> str:
    return "\n".join(f"  {symbol} = {plain_text_of(expression)}" for symbol, expression in equation_of(model))


@body_html.register
def _equation_as_html(model: Model) -> str:
    return typeset.equation_html(typeset.result_first(equation_of(model)))


@figure_of.register(Result)
def _figure(result: Result, *, mark_by: str | None, against: str | None, **options: Any) -> "Figure":
    from calibrate.views.figures import printed  # matplotlib is slow to import

    return printed.as_figure(charts_of(result, mark_by, against), FigureOptions(**options))
