"""A result table as a worksheet that reads as the table does on the screen, and can still be calculated with."""

import io
import math
import re
from collections.abc import Sequence

import pandas as pd

from calibrate.views.text import tables

_NUMBER = re.compile(r"-?\d+(?:\.(?P<decimals>\d+))?(?P<per_cent> %)?")
_MAX_COLUMN_WIDTH = 60


def workbook(table: pd.DataFrame, caption: Sequence[str] = ()) -> bytes:
    """The lines of the caption, then the table. A number keeps every digit, and its format rounds it.

    An interval takes two columns under one heading. Text is never read as a formula or a number.
    """
    from xlsxwriter import Workbook

    shown, header_row = tables.format_table(table), len(caption) + 1 if caption else 0
    with Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        sheet, formats, column = book.add_worksheet(), {}, 0
        for row, line in enumerate(caption):
            sheet.write_string(row, 0, line)
        sheet.freeze_panes(header_row + 1, 0)
        for heading, texts, numbers in zip(shown.headings, shown.columns, shown.numbers, strict=True):
            width = min(max(map(len, [heading, *texts])), _MAX_COLUMN_WIDTH) / (len(numbers) or 1) + 3
            align = "center" if len(numbers) == 2 else "right" if numbers else "left"
            bold = book.add_format({"bold": True, "bottom": 1, "align": align})
            if len(numbers) == 2:
                sheet.merge_range(header_row, column, header_row, column + 1, "", bold)
            sheet.write_string(header_row, column, heading, bold)
            for cells in numbers or [[(math.nan, text) for text in texts]]:
                sheet.set_column(column, column, width)
                for row, (value, text) in enumerate(cells, header_row + 1):
                    if math.isfinite(value):
                        if (code := _number_format(text)) not in formats:
                            formats[code] = book.add_format({"num_format": code})
                        sheet.write_number(row, column, value, formats[code])
                    elif text:
                        sheet.write_string(row, column, text)
                column += 1
    return buffer.getvalue()


def _number_format(text: str) -> str:
    """The format in which a spreadsheet shows a number as this text."""
    if not (match := _NUMBER.fullmatch(text)):
        return "0.00E+00"
    digits = "0." + "0" * len(match["decimals"]) if match["decimals"] else "0"
    return f"{digits} %" if match["per_cent"] else digits
