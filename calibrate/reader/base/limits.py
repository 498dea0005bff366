"""How large a file may be. Each limit is far above real use, and is tested before the memory is spent."""

from calibrate.errors import InputError
from calibrate.messages import say

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
ROWS = 2_000_000
COLUMNS = 500
CELLS = 50_000_000
HEAD_ROWS = 100
"""The headers must lie within this many rows of the top."""
PDF_PAGES = 2000
PDF_SECONDS = 900
"""For all the pages that are read at one time."""
PDF_PAGE_SECONDS = 30
PDF_PAGE_LETTERS = 50_000
PDF_MEMORY = 1500 * MEGABYTE


class LimitError(InputError):
    """A file beyond a limit."""


def check_size(size: int) -> None:
    if size > FILE_BYTES:
        raise LimitError(say("The file is over the limit of {limit:,} MB. Split it.", limit=FILE_BYTES // MEGABYTE))


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        limit = UNPACKED_BYTES // MEGABYTE
        raise LimitError(say("The file unpacks to more than the limit of {limit:,} MB. Split it.", limit=limit))


def check_shape(rows: int, columns: int) -> None:
    """`rows` includes titles and headers."""
    if rows > ROWS + HEAD_ROWS:
        raise LimitError(say("The table has more than the limit of {limit:,} rows. Split it.", limit=ROWS))
    if columns > COLUMNS:
        raise LimitError(
            say("The table has more than the limit of {limit} columns. Delete those not needed.", limit=COLUMNS)
        )
    if rows * columns > CELLS:
        raise LimitError(
            say("The table spans more than the limit of {limit:,} cells. Split it, or delete stray cells.", limit=CELLS)
        )
