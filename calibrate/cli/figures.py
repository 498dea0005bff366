"""Giving a command --figure, and the options that say how to print it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.cli import options as o
from calibrate.errors import InputError

if TYPE_CHECKING:  # these import NumPy, which --help must not wait for
    from calibrate.views.charts.chart import Chart
    from calibrate.views.figures.figure_options import FigureOptions

_OPTIONS = {"figure": o.Figure, "figure_width": o.FigureWidth, "figure_title": o.FigureTitle}
_AXES = {"x_scale": o.Scale, "y_scale": o.Scale, "x_limits": o.Limits, "y_limits": o.Limits}
_AXES |= {"separate_axes": o.SeparateAxes}


@dataclass(frozen=True)
class FigureFile:
    path: Path | None
    options: "FigureOptions"

    def write(self, charts: Callable[[], Sequence["Chart"]]) -> None:
        """Save the figure if --figure was given. `charts` is a function, so that none is built otherwise."""
        if self.path:
            from calibrate.cli import output
            from calibrate.views.figures import printed

            printed.save(charts(), self.path, self.options)
            output.tell([f"Wrote {self.path}."])


def draws_figures(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `figure: FigureFile` argument by --figure and the options that shape a figure."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        from calibrate.views.charts.axis_options import AxisOptions
        from calibrate.views.figures.figure_options import FigureOptions

        path, width, title = (arguments.pop(name) for name in _OPTIONS)
        if not path and (width or title or arguments.get("mark_by")):
            raise InputError("--figure-width, --figure-title and --mark-by shape a figure, so give --figure FILE too.")
        axes = {name: value for name in _AXES if (value := arguments.pop(name))}
        if axes and not path:
            raise InputError("The options of an axis shape a figure, so give --figure FILE too.")
        for name in axes.keys() & {"x_limits", "y_limits"}:
            axes[name] = [o.number(end, "--" + name.replace("_", "-")) for end in axes[name].split(":")]
        command(**arguments, figure=FigureFile(path, FigureOptions(width, bool(title), AxisOptions(**axes))))

    o.replace_argument(command, with_options, "figure", _OPTIONS | _AXES)
    return with_options
