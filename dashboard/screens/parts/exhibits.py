"""Charts and equations on a page, each with one menu of downloads. Pages reach tables through it too."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from calibrate.messages import say
from calibrate.models.core.equations import Line
from calibrate.specimens.export import to_bytes
from calibrate.views.charts.axis_options import AxisOptions
from calibrate.views.charts.chart import Chart
from calibrate.views.equations import typeset
from calibrate.views.figures import interactive
from calibrate.views.figures.figure_options import ONE_COLUMN, TWO_COLUMNS, FigureOptions
from calibrate.views.figures.plotted import plotted
from screens.core import show
from screens.core.numbers import number_text, read_number
from screens.core.state import persistent_value, persistent_widget, select_box
from screens.parts import plotting
from screens.parts.links import Subject, open_row
from screens.parts.tabular import downloads, menu, result_tables, table

__all__ = ["result_tables", "table"]

PAGE = 1070
"""The width beside the sidebar, in pixels, on a screen of 1440."""


def chart(
    drawn: Chart, width: int = interactive.HALF_PAGE, height: int = 300, *, clickable: bool = False, title: bool = True
) -> int | None:
    """Draw a chart that is usually `width` wide, with plots `height` high. Returns the row of a clicked point."""
    if not drawn.traces:
        return None
    with st.container(key=f"figure-{drawn.name}", gap=None):
        place = st.container(key=f"figure-{drawn.name}-drawn", gap=None)
        with menu(f"figure-{drawn.name}"):
            shown = _without_hidden(drawn)
            with show.problems():
                shown = _axis_options(drawn).applied(shown)
            _figure_downloads([shown], drawn.name)
            numbers = f"{drawn.name}-plotted.csv"
            show.download(
                say("The plotted numbers"), numbers, lambda: to_bytes(plotted(shown), ".csv"), type="tertiary"
            )
        with place:
            return plotting.draw(shown, width, height, clickable=clickable, title=title)


def _figure_downloads(several: Sequence[Chart], name: str) -> None:
    kinds = ("pdf", "svg", "png")
    downloads(name, {kind.upper(): (kind, partial(_printed, several, kind, figure_options())) for kind in kinds})


def _axis_options(drawn: Chart) -> AxisOptions:
    """Draw the controls of a chart's axes, for the screen and its files. Only a plot of tests has them."""
    if not any(trace.rows is not None for trace in drawn.traces):
        return AxisOptions()
    if not persistent_widget(st.toggle, say("Change the axes"), f"axes-{drawn.name}", False):
        return AxisOptions()
    scales, chosen = (
        {"": say("As the figure needs"), "linear": say("Linear"), "log": say("Logarithmic")},
        dict[str, Any](),
    )
    if len(drawn.panels) > 1:
        chosen["separate_axes"] = persistent_widget(st.checkbox, say("Separate axes"), f"apart-{drawn.name}", False)
    for axis, title in (("x", say("Horizontal axis")), ("y", say("Vertical axis"))):
        name, (first, second, third) = f"{axis}-{drawn.name}", st.columns([2, 1, 1])
        chosen[f"{axis}_scale"] = (
            select_box(first, title, f"scale-{name}", list(scales), format_func=scales.get) or None
        )
        chosen[f"{axis}_limits"] = [
            number_text(second, say("From"), f"from-{name}"),
            number_text(third, say("To"), f"to-{name}"),
        ]
    for name in ("x_limits", "y_limits"):
        ends = [read_number(text, say("From")) for text in chosen[name]]
        chosen[name] = None if None in ends else ends
    return AxisOptions(**chosen)


def sheet(several: Sequence[Chart], name: str) -> None:
    """Small charts that download as one figure."""
    charts(several, 160)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(say("All of them as one figure:"), width="content")
        _figure_downloads(several, name)


def chart_of(
    subject: Subject | None, drawn: Chart, width: int = interactive.HALF_PAGE, height: int = 300, *, title: bool = True
) -> None:
    """A chart in which a click on one of the subject's tests opens its specimen."""
    has_tests = subject is not None and any(trace.rows is not None for trace in drawn.traces)
    row = chart(drawn, width, height, clickable=has_tests, title=title)
    if subject:
        open_row(subject, row)


def charts(several: Sequence[Chart], height: int = 300, of: Subject | None = None) -> None:
    """Draw charts two to a row. If `of` says which tests they show, a click on a test opens its specimen."""
    for first in range(0, len(several), 2):
        for column, drawn in zip(st.columns(2), several[first : first + 2], strict=False):
            with column:
                chart_of(of, drawn, height=height)


def _without_hidden(drawn: Chart) -> Chart:
    """The chart without the lines that the visitor hides, on the screen and in files.

    Points cannot be hidden, because the statistics would still count those tests.
    """
    lines = [
        name for name in drawn.legend if all(t.kind not in ("points", "marked") for t in drawn.traces if t.name == name)
    ]
    if len(lines) < 3 or drawn.is_drawing:
        return drawn
    widget_options: dict[str, Any] = {
        "options": lines,
        "placeholder": "",
        "max_selections": len(lines) - 1,
        "width": 300,
    }
    return drawn.without(
        persistent_widget(st.multiselect, say("Leave out"), f"without-{drawn.name}", [], **widget_options)
    )


def equation(lines: Iterable[Line], name: str, marked: Collection[str] = ()) -> None:
    with st.container(key=f"equation-{name}"):
        st.latex(typeset.aligned(lines, marked))


def figure_controls() -> None:
    """Draw the controls that apply to every downloaded figure."""
    widths = {
        0: say("As the figure needs"),
        ONE_COLUMN: say("One column, 90 mm"),
        TWO_COLUMNS: say("Two columns, 180 mm"),
    }
    select_box(st, say("Width in print"), "print-width", list(widths), format_func=widths.__getitem__)
    persistent_widget(st.checkbox, say("Print the title in the figure"), "print-titles", False)


def figure_options() -> FigureOptions:
    return FigureOptions(persistent_value("print-width", 0) or None, persistent_value("print-titles", False))


def _printed(several: Sequence[Chart], kind: str, options: FigureOptions) -> bytes:
    from calibrate.views.figures.printed import render  # matplotlib is slow to import

    return render(several, kind, options)
