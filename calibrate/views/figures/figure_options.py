"""How a figure is to be printed."""

from dataclasses import dataclass, field

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.views.charts.axis_options import AxisOptions

ONE_COLUMN, TWO_COLUMNS = 90, 180


@dataclass(frozen=True)
class FigureOptions:
    width_mm: int | None = None
    """One journal column or two. By default, one for a single panel and two for more."""
    titles: bool = False
    axes: AxisOptions = field(default_factory=AxisOptions)

    def __post_init__(self) -> None:
        if self.width_mm not in (None, ONE_COLUMN, TWO_COLUMNS):
            raise InputError(say("A figure is 90 or 180 mm wide, and not {width}.", width=repr(self.width_mm)))


USUAL = FigureOptions()
