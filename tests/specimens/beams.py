"""The three made-up beams of `messy/`, and ways to save them."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from calibrate.errors import InputError
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import ANY_USE
from calibrate.specimens.reading import read

MESSY = Path(__file__).parent / "messy"
NAMES = ["007", "1E2", "NA"]
VALUES = {
    "width_mm": [250, 300, 1200],
    "depth_mm": [500, 600, 1000],
    "effective_depth_mm": [440, 540, 900],
    "shear_span_mm": [1100, 1620, 2250],
    "fc_mpa": [27.5, 36, 42],
    "rho_tension": [0.0155, 0.02, 0.012],
    "rho_web": [0.0025, 0, 0.003],
    "fyw_mpa": [345, np.nan, 390],
    "v_test_kn": [310, 225.5, 2480],
}
HEADERS = ["Specimen", "b (mm)", "h (mm)", "d (mm)", "a (mm)", "fc (MPa)", "pt (%)", "pw (%)", "fyw (MPa)", "V (kN)"]
ROWS = [
    ["007", 250, 500, 440, 1100, 27.5, 1.55, 0.25, 345, 310],
    ["1E2", 300, 600, 540, 1620, 36, 2, 0, None, 225.5],
    ["NA", 1200, 1000, 900, 2250, 42, 1.2, 0.3, 390, 2480],
]


def frame(**changes):
    """The beams in the project's columns. None removes a column."""
    columns = {"specimen": NAMES, **VALUES, **changes}
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def sheet(changes=None, without=()):
    """The beams in symbols, as rows. A change replaces or adds a column; `without` names symbols to remove."""
    columns = {header: [row[number] for row in ROWS] for number, header in enumerate(HEADERS)}
    columns = {header: cells for header, cells in columns.items() if header.split()[0] not in without}
    columns |= changes or {}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def text(rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def workbook(rows, edit=None):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        page = book.add_worksheet("Tests")
        for number, row in enumerate(rows):
            page.write_row(number, 0, row)
        if edit:
            edit(book, page)
    return buffer.getvalue()


def upload(content):
    content = text(content) if isinstance(content, list) else content
    return Upload("beams", content.encode() if isinstance(content, str) else content)


def reading(content, purpose=ANY_USE, **options):
    """Reads rows, text or bytes."""
    return read(upload(content), ReadOptions(**options), purpose=purpose)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        reading(content, **options)
    return str(caught.value)


def said(result):
    return "\n".join(result.warnings)


def assert_beams(result, rel=1e-12):
    assert result.table["specimen"].tolist() == NAMES
    for name, values in VALUES.items():
        assert result.table[name].tolist() == pytest.approx(values, rel=rel, nan_ok=True), name
