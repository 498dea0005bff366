"""Charts of a member among the tests, and of what a plan of tests would gain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.assessing.assess import Assessment
from calibrate.analysis.assessing.verdicts import first_rows
from calibrate.analysis.members.main_inputs import main_inputs_of, own_columns_read
from calibrate.analysis.planning.plan import TestPlan
from calibrate.analysis.quantities import label
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.views.charts.axes import AxisTitle, is_wide, ratio_axis, span_of
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.palette import COLOURS, GUIDE
from calibrate.views.charts.ratio_charts import points
from calibrate.views.text.titles import model_title

_NEAREST, _MEMBER = COLOURS[:2]


def assessment_charts(result: Assessment) -> list[Chart]:
    """The members among the tests of each dataset. A single member also has its range among the tests' ratios."""
    result = result.by_position()
    groups = first_rows(result.capacities).groupby("against", sort=False)
    return [chart for against, rows in groups for chart in _charts_on(against, rows, result)]


def _charts_on(against: str, rows: pd.DataFrame, result: Assessment) -> Iterator[Chart]:
    """`rows` are the first rows of the members that were assessed against this dataset."""
    kind, model = get_kind(result.kind), rows["model"].iloc[0]
    tests, ratios = (evidence := result.evidence[against, model]).tests, evidence.ratios
    own, members = own_columns_read([evidence.model], tests, kind.name), result.members.loc[rows.index]
    tested, given = (main_inputs_of(table, kind.name, own) for table in (tests, members))
    if not (names := _axes(tested, given, kind)):
        return
    is_single = len(rows) == 1
    is_near = tests.index.isin(result.similar.loc[rows.index, "row"] if is_single else [])

    def among_tests(name: str, title: str, y: pd.Series, own_y: pd.Series, y_title: str, *more: Trace) -> Chart:
        x, member_name = tested[names[0]], say("This member") if is_single else say("Members")
        traces = [
            replace(
                points(tests[~is_near], x[~is_near], y[~is_near], say("Tests of {name}", name=against)), colour=GUIDE
            ),
            replace(points(tests[is_near], x[is_near], y[is_near], say("Nearest tests")), colour=_NEAREST),
            *more,
            Trace("marked", given[names[0]], own_y, member_name, list(members["specimen"]), colour=_MEMBER),
        ]
        all_x, all_y = pd.concat([x, given[names[0]]]), pd.concat([y, own_y, *(pd.Series(t.y) for t in more)])
        return Chart(
            f"{name}-{against}",
            title,
            input_title(names[0], kind),
            y_title,
            tuple(trace for trace in traces if len(trace.x)),
            log_x=is_wide(all_x),
            log_y=is_wide(all_y),
            x_range=span_of(all_x),
            y_range=span_of(all_y),
        )

    if len(names) > 1:
        title = say("Among the tests of {name}", name=against)
        yield among_tests("member", title, tested[names[1]], given[names[1]], input_title(names[1], kind))
    scatter = result.scatter.set_index(["against", "model"]).loc[(against, model)]
    if is_single and rows.filter(like="median_").notna().all(axis=None):
        ends = scatter[["low_ratio", "high_ratio"]].to_numpy(float)
        name = say("{level:g} % range", level=100 * result.level)
        bar = Trace("line", np.repeat(given[names[0]].to_numpy(), 2), ends, name, colour=_MEMBER)
        title, median = say("Test/calc by {model}", model=model_title(model)), pd.Series([scatter["median_ratio"]])
        yield among_tests("range", title, pd.Series(ratios, tests.index), median, ratio_axis(), bar)


def _axes(tested: pd.DataFrame, given: pd.DataFrame, kind: Kind) -> list[str]:
    """The inputs to plot against, the best first: the size, then a ratio of lengths, and then any that varies."""
    usable = [name for name in tested if tested[name].nunique() > 1 and given[name].notna().any()]
    sizes = [name for name in usable if name in kind.symbols and kind.symbols[name].unit == "mm"]
    return list(dict.fromkeys([*sizes[:1], *(name for name in usable if "/" in name), *sizes, *usable]))


def input_title(name: str, kind: Kind) -> str:
    """A symbol or a column in words, with its unit."""
    symbol = kind.symbols.get(name)
    return AxisTitle(translate(symbol.words), name, symbol.unit) if symbol else label(name)


def plan_charts(result: TestPlan) -> list[Chart]:
    """The standard error against the number of new tests, for the constant that matters or else for each."""
    charts = []
    for name, rows in result.errors[np.isfinite(result.errors["se"])].groupby("name", sort=False):
        if result.target not in (None, name):
            continue
        planned = rows[rows["count"] == len(result.tests)]
        traces = (
            Trace("line", rows["count"], rows["se"], say("The best plan of each size"), colour=_NEAREST),
            Trace("marked", planned["count"], planned["se"], say("This plan"), colour=_MEMBER),
        )
        y_title = AxisTitle(say("Standard error of {name}", name=name), "", result.fit.model.constants[name].unit)
        title, y_range = say("What new tests would tell of {name}", name=name), (0, 1.1 * rows["se"].max())
        charts.append(Chart(f"plan-{name}", title, say("Number of new tests"), y_title, traces, y_range=y_range))
    return charts
