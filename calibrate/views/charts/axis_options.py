"""The user's choice of scales and limits for a chart's axes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.views.charts.chart import Chart, Span, coordinates, span_around

SCALES = ("linear", "log")


@dataclass(frozen=True)
class AxisOptions:
    """What is not given is left to the chart."""

    x_scale: str | None = None
    y_scale: str | None = None
    x_limits: Sequence[float] | None = None
    y_limits: Sequence[float] | None = None
    separate_axes: bool = False
    """Whether each panel has limits of its own, to suit its points."""

    def __post_init__(self) -> None:
        if not {self.x_scale, self.y_scale} <= {None, *SCALES}:
            raise InputError(say("Choose from {names}.", names=", ".join(SCALES)))
        for limits in (self.x_limits, self.y_limits):
            if limits is not None and not (len(limits) == 2 and -np.inf < limits[0] < limits[1] < np.inf):
                raise InputError(say("The limits of an axis are two numbers, the lower first."))

    def applied(self, chart: Chart) -> Chart:
        """The chart with these axes. A choice for one axis of test against calc holds for both, unless both are set."""
        if self == AxisOptions() or chart.is_drawing or chart.z_title:
            return chart
        x, y = (self.x_scale, self.x_limits), (self.y_scale, self.y_limits)
        if chart.equal_axes:
            x, y = (x[0] or y[0], x[1] or y[1]), (y[0] or x[0], y[1] or x[1])
        log_x, x_range = _axis(chart, "x", *x, chart.log_x, chart.x_range)
        log_y, y_range = _axis(chart, "y", *y, chart.log_y, chart.y_range)
        own = "".join(axis for axis, (_, limits) in (("x", x), ("y", y)) if self.separate_axes and not limits)
        is_square = chart.equal_axes and (log_x, x_range) == (log_y, y_range)
        chart = replace(chart, log_x=log_x, log_y=log_y, x_range=x_range, y_range=y_range, equal_axes=is_square)
        return _with_hidden_counted(replace(chart, own_axes=own)) if x[1] or y[1] else replace(chart, own_axes=own)


def _axis(
    chart: Chart, axis: str, scale: str | None, limits: Sequence[float] | None, is_log: bool, span: Span | None
) -> tuple[bool, Span | None]:
    """Whether an axis is logarithmic, and its ends. An axis of names is left as it is."""
    values = coordinates(chart, "xy" if chart.equal_axes else axis)
    if not len(values) or not (scale or limits):
        return is_log, span
    wanted = scale == "log" if scale else is_log and not (limits and limits[0] <= 0)
    if wanted and (limits[0] if limits else values.min()) <= 0:
        raise InputError(say("A logarithmic axis cannot show 0 or less. Give it limits above 0, or make it linear."))
    if limits:
        return wanted, (float(limits[0]), float(limits[1]))
    return wanted, span if wanted == is_log else span_around(values, is_log=wanted)


def _with_hidden_counted(chart: Chart) -> Chart:
    """The chart with a line in each panel's corner that counts the points beyond the limits, if there are any."""
    corners = dict(chart.corners)
    for panel in chart.panels:
        hidden = 0
        for trace in (trace for trace in panel.traces if trace.kind == "points"):
            pairs = ((np.asarray(trace.x), panel.x_range), (np.asarray(trace.y), panel.y_range))
            beyond = [(v < span[0]) | (v > span[1]) for v, span in pairs if span and v.dtype.kind in "fiu"]
            hidden += int(np.any(beyond, axis=0).sum())
        if hidden:
            line = say("{count} beyond the axes", count=hidden)
            corners[panel.label] = f"{corners.get(panel.label, '')}\n{line}".strip()
    return replace(chart, corners=corners)
