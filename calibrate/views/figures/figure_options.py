"""How a figure is to be printed."""

from dataclasses import dataclass

from calibrate.errors import InputError
from calibrate.messages import say

ONE_COLUMN, TWO_COLUMNS = 90, 180


@dataclass(frozen=True)
class FigureOptions:
    width_mm: int | None = None
    """One journal column or two. By default, one for a single panel and two for more."""
    titles: bool = False

    def __post_init__(self) -> None:
        if self.width_mm not in (None, ONE_COLUMN, TWO_COLUMNS):
            raise InputError(say("A figure is 90 or 180 mm wide, and not {width}.", width=repr(self.width_mm)))


USUAL = FigureOptions()
