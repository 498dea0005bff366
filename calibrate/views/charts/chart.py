"""A chart as plain data, so that the screen (plotly) and the printed page (matplotlib) draw the same thing."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from calibrate.arrays import Array

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Trace:
    """One set of marks. Traces with the same `name` share a colour and a legend entry."""

    kind: Literal[
        "points", "marked", "line", "dashed", "curve", "beyond", "guide", "bars", "intervals", "area", "surface"
    ]
    """A `guide` is a grey reference line; an `area` is a filled outline.

    A `curve` is a solid line with a few marks, and `beyond` is its dashed continuation. A `marked` point is a
    large one that stands out from the others.
    """
    x: Any
    y: Any
    name: str = ""
    hover: Any = None
    """Text for each point, such as the specimen's name."""
    rows: Any = None
    """Each point's row in its dataset, so that a click can find it."""
    low: Any = None
    high: Any = None
    """The ends of `intervals`, along x."""
    z: Any = None
    """The heights of a `surface`. Its x, y and z are grids of one shape."""
    colour: str | None = None
    panel: str = ""
    """The panel that it is drawn in. A trace without a panel is drawn in all of them."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Axis titles are words with units, or an `AxisTitle`. `name` is the stem of a downloaded file."""

    name: str
    title: str
    x_title: str
    y_title: str
    traces: tuple[Trace, ...]
    z_title: str = ""
    equal_axes: bool = False
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    label: str = ""
    """A short text that distinguishes it from similar charts, in a figure without titles."""
    corners: Mapping[str, str] = field(default_factory=dict)
    """The text in the corner of each panel."""
    is_drawing: bool = False
    """Whether it shows a member, whose lines are all solid."""
    is_small: bool = False
    """Whether it is one of a sheet, which a printed figure sets three across."""
    own_axes: str = ""
    """The axes, "x" and "y", on which each panel has limits of its own."""

    @property
    def panels(self) -> list["Chart"]:
        """One chart for each panel, under that panel's name as its `label`."""
        names = dict.fromkeys(trace.panel for trace in self.traces if trace.panel)
        panels = [
            replace(self, label=name, traces=tuple(trace for trace in self.traces if trace.panel in ("", name)))
            for name in names
        ]
        return [panel._with_own_limits() for panel in panels] or [self]

    def _with_own_limits(self) -> "Chart":
        spans: dict[str, Any] = {
            f"{axis}_range": span_around(values, is_log=self.log_x if axis == "x" else self.log_y)
            for axis in self.own_axes
            if len(values := coordinates(self, "xy" if self.equal_axes else axis))
        }
        return replace(self, **spans) if spans else self

    @property
    def legend(self) -> list[str]:
        """The names in the legend. Intervals are named down the side instead, and a surface needs no name."""
        named = (trace for trace in self.traces if trace.name and trace.kind not in ("intervals", "surface"))
        return list(dict.fromkeys(trace.name for trace in named))

    @property
    def categories(self) -> list[str]:
        """The names down the side of a chart of intervals."""
        return list(dict.fromkeys(y for trace in self.traces if trace.kind == "intervals" for y in trace.y))

    def without(self, names: Collection[str]) -> "Chart":
        return replace(self, traces=tuple(trace for trace in self.traces if trace.name not in names))


def coordinates(chart: Chart, axes: str) -> Array:
    """The finite numbers that a chart draws along these axes, without those of its guides."""
    drawn = (trace for trace in chart.traces if trace.kind != "guide")
    arrays = [np.ravel(getattr(trace, axis)) for trace in drawn for axis in axes]
    arrays += [
        np.ravel(end) for trace in chart.traces for end in (trace.low, trace.high) if end is not None and "x" in axes
    ]
    values = np.concatenate([np.empty(0), *(array for array in arrays if array.dtype.kind in "fiu")])
    return values[np.isfinite(values)]


def span_around(values: Array, *, is_log: bool) -> Span:
    """The ends of an axis for these values, with a margin: a factor of 1.25 if it is logarithmic, or else 5 %."""
    low, high = float(np.min(values)), float(np.max(values))
    if is_log:
        return low / 1.25, high * 1.25
    margin = 0.05 * ((high - low) or abs(high) or 1)
    return low - margin, high + margin
