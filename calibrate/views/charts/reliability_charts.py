"""Charts of the reliability index β. A case is a member, and a scenario is a case at one load ratio Qk/(Gk + Qk)."""

import numpy as np
import pandas as pd

from calibrate.analysis.quantities import inputs
from calibrate.analysis.reliability.reliability import CASE_WEIGHT, Reliability
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.views.charts.axes import AxisTitle, column_axis
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.palette import COLOURS


def reliability_charts(result: Reliability) -> list[Chart]:
    """β against the load ratio, and then against each input."""
    return [beta_against_load_ratio(result), *(beta_against(result, name) for name in varying_inputs(result))]


def _case_inputs(result: Reliability) -> pd.DataFrame:
    """The numeric inputs that vary among the cases. A case's capacity and its weight are not inputs."""
    others = [get_kind(result.kind).calc_column, CASE_WEIGHT]
    return inputs(result.cases.drop(columns=others, errors="ignore").reset_index(drop=True), result.kind)


def varying_inputs(result: Reliability) -> list[str]:
    """The inputs in which the cases differ. For a grid of cases, there is one for each of its axes."""
    table, kind = _case_inputs(result), get_kind(result.kind)
    main = [name for name in (*kind.main_symbols.values(), *kind.derived) if name in table]
    independent: list[str] = []
    for name in dict.fromkeys([*main, *table]):
        # Sizes that merely follow from the inputs before them add nothing.
        if name in main or not independent or table.groupby(independent, dropna=False)[name].nunique().max() > 1:
            independent.append(name)
            table[name] = table[name].round(6)
    return independent


def _beta_chart(result: Reliability, name: str, x_title: str, x: pd.Series, *traces: Trace) -> Chart:
    """A chart of these traces with the target β as a dashed line. All charts of one result share their range of β."""
    target, margin = result.calibration.at[0, "target"], 0.05 * (np.ptp(x) or abs(x.max()) or 1)
    line = Trace("dashed", [x.min() - margin, x.max() + margin], [target] * 2, say("Target"), colour=COLOURS[1])
    beta = result.scenarios["beta"]
    span = min(beta.min(), target) - 0.3, max(beta.max(), target) + 0.3
    title = say("β against {input}", input=getattr(x_title, "words", x_title))
    return Chart(
        f"beta-against-{name}", title, x_title, AxisTitle(say("Reliability index"), "β"), (*traces, line), y_range=span
    )


def beta_against_load_ratio(result: Reliability) -> Chart:
    rows, means = result.scenarios.dropna(subset="beta"), result.load_ratios.dropna(subset="beta_mean")
    cases = Trace("points", rows["load_ratio"], rows["beta"], say("Cases"), rows["specimen"], colour=COLOURS[0])
    mean = Trace("line", means["load_ratio"], means["beta_mean"], say("Mean"), colour=COLOURS[2])
    return _beta_chart(
        result, "load-ratio", AxisTitle(say("Load ratio"), "Qk/(Gk + Qk)"), rows["load_ratio"], cases, mean
    )


def beta_against(result: Reliability, name: str) -> Chart:
    """β against the input `name`, for each case at its least safe load ratio and at its safest."""
    x, beta = _case_inputs(result)[name], result.scenarios["beta"].to_numpy().reshape(len(result.cases), -1)
    ends = pd.DataFrame(beta).agg(["min", "max"], axis=1)
    known, names = (x.notna() & ends["min"].notna()).to_numpy(), result.cases["specimen"].to_numpy()
    labels = (
        {"min": say("Least safe load ratio"), "max": say("Safest load ratio")} if beta.shape[1] > 1 else {"min": ""}
    )
    traces = (Trace("points", x[known], ends[end][known], labels[end] or say("Cases"), names[known]) for end in labels)
    return _beta_chart(result, name, column_axis(name, result.kind), x.dropna(), *traces)
