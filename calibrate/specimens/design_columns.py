"""The columns that design checks add to the rectangular ones."""

from calibrate.specimens.column import Column

DESIGN: tuple[Column, ...] = ()
