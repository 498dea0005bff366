"""A chart as plain data, so that the screen (plotly) and the printed page (matplotlib) draw the same thing."""

from dataclasses import dataclass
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


@dataclass(frozen=True, eq=False)
class Chart:
    """Axis titles are words with units. `name` is the stem of a downloaded file."""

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
