"""A fault in some cells of a file."""

from typing import NamedTuple

from calibrate.arrays import Mask


class Refusal(NamedTuple):
    """A fault that the reader of a file has already found."""

    column: str
    where: Mask
    cause: str
