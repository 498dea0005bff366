"""A study's choice of its files, of their columns, and of the axes of its figures."""

from collections.abc import Collection, Iterable
from dataclasses import asdict

import pandas as pd

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.study_files.plan import FIGURE_FORMATS, TABLE_FORMATS, AxesPlan, Plan, at_key, numbered
from calibrate.views.charts.axis_options import AxisOptions
from calibrate.views.charts.chart import Chart


def check_output_plan(plan: Plan) -> None:
    for key, formats, known in (
        ("output.tables", plan.output.tables, TABLE_FORMATS),
        ("output.figures", plan.output.figures, FIGURE_FORMATS),
    ):
        with at_key(key):
            if not set(formats) <= set(known):
                raise InputError(say("Choose from {names}.", names=", ".join(known)))
    for key, entry in numbered("figures.axes", plan.figures.axes):
        with at_key(key):
            _axis_options(entry)


def check_names(plan: Plan, tables: Collection[str], figures: Collection[str]) -> None:
    """Refuse a name in the study that matches none of the files, which would otherwise be passed over unseen."""
    wanted: list[tuple[str, str, Collection[str]]] = [
        ("output.only", name, [*tables, *figures]) for name in plan.output.only
    ]
    wanted += [("output.columns", name, tables) for name in plan.output.columns]
    wanted += [("figures.axes", entry.figure, figures) for entry in plan.figures.axes]
    for key, name, stems in wanted:
        with at_key(key):
            if not any(name in stem for stem in stems):
                names = ", ".join(stem.partition("/")[2] for stem in stems)
                raise InputError(say("No file is named like '{name}'. There are: {names}.", name=name, names=names))


def is_wanted(plan: Plan, stem: str) -> bool:
    return not plan.output.only or any(name in stem for name in plan.output.only)


def chosen_columns(plan: Plan, stem: str, table: pd.DataFrame) -> pd.DataFrame | None:
    """The table with the columns that the study names for it, or None if it names none."""
    names: Iterable[str] = next((names for part, names in plan.output.columns.items() if part in stem), ())
    with at_key("output.columns"):
        for name in (name for name in names if name not in table):
            raise InputError(say("There is no column '{column}'. {hint}", column=name, hint=suggestion(name, table)))
    return table[list(dict.fromkeys(names))] if names else None


def with_axes(plan: Plan, stem: str, chart: Chart) -> Chart:
    for key, entry in numbered("figures.axes", plan.figures.axes):
        with at_key(key):
            chart = _axis_options(entry).applied(chart) if entry.figure in stem else chart
    return chart


def _axis_options(entry: AxesPlan) -> AxisOptions:
    return AxisOptions(**{name: value for name, value in asdict(entry).items() if name != "figure"})
