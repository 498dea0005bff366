"""A chart as plain data, so that the screen (plotly) and the printed page (matplotlib) draw the same thing."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal


@dataclass(frozen=True, eq=False)
class Trace:
    """One set of marks. Traces with the same `name` share a colour and a legend entry."""

    kind: Literal["points", "line", "dashed", "guide", "bars", "intervals", "area", "surface"]
    """A `guide` is a grey reference line; an `area` is a filled outline."""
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

    @property
    def panels(self) -> list["Chart"]:
        """One chart for each panel, under that panel's name as its `label`. They share their axes."""
        names = dict.fromkeys(trace.panel for trace in self.traces if trace.panel)
        return [
            replace(self, label=name, traces=tuple(trace for trace in self.traces if trace.panel in ("", name)))
            for name in names
        ] or [self]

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
