"""Where a panel's statistics can stand without covering a point."""

import numpy as np

from calibrate.arrays import Array
from calibrate.views.charts.chart import Chart, Span, coordinates, span_around

_MARGIN = 0.06
"""The share of an axis that the text's distance from the edge and half a marker take."""


def free_corner(panel: Chart, width: float, height: float) -> tuple[int, int] | None:
    """A corner in which a text of this size, as shares of the axes, covers no point; or None if there is none.

    A corner is (x, y), with 0 for the left or the bottom. Test against calc prefers the lower right.
    """
    traces = [trace for trace in panel.traces if trace.kind == "points"]
    if not traces or not all(len(coordinates(panel, axis)) for axis in "xy"):
        return 1, 1
    x = _shares(np.concatenate([np.asarray(trace.x, float) for trace in traces]), panel.x_range, panel.log_x)
    y = _shares(np.concatenate([np.asarray(trace.y, float) for trace in traces]), panel.y_range, panel.log_y)
    for right, top in ((1, 0), (0, 1)) if panel.equal_axes else ((1, 1), (1, 0), (0, 1), (0, 0)):
        if not ((np.abs(x - right) < width + _MARGIN) & (np.abs(y - top) < height + _MARGIN)).any():
            return right, top
    return None


def _shares(values: Array, span: Span | None, is_log: bool) -> Array:
    """Each value's place along its axis, from 0 to 1."""
    ends = np.array(span or span_around(values[np.isfinite(values)], is_log=is_log))
    with np.errstate(all="ignore"):
        values, ends = (np.log(values), np.log(ends)) if is_log else (values, ends)
    return (values - ends[0]) / (ends[1] - ends[0])
