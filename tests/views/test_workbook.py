"""A table as a worksheet, with the screen's words and units."""

import io
import zipfile

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from calibrate.views.charts.data_charts import histogram
from calibrate.views.text import tables
from calibrate.views.text.workbook import workbook

PAIR = pd.DataFrame({"difference": [0.0912], "bootstrap_low": [0.0341], "bootstrap_high": [0.1502]})


def test_numbers_stay_numbers_and_text_stays_text():
    table = pd.DataFrame(
        {
            "specimen": ["007", "=1+1"],
            "n": [3, 4],
            "cov": [0.12345, np.nan],
            "cov_low": [0.1, np.nan],
            "cov_high": [np.nan, np.nan],
            "in_sample": [True, False],
        }
    )
    content = workbook(table, ["=Model"])
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python() == [
        ["=Model", "", "", "", "", ""],
        ["", "", "", "", "", ""],
        ["Specimen", "n", "CoV", "95 % interval", "", "In-sample"],
        ["007", 3, 0.12345, 0.1, "no limit", "yes"],
        ["=1+1", 4, "–", "–", "–", "no"],
    ]
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert b'formatCode="0.0 %"' in parts.read("xl/styles.xml")
        assert b"<f>" not in parts.read("xl/worksheets/sheet1.xml")


def test_a_bootstrap_interval_has_the_unit_of_what_it_is_of():
    assert tables.format_table(PAIR).rows == [("9.1 %", "3.4 to 15.0 %")]
    assert tables.format_table(PAIR.rename(columns={"difference": "estimate"})).rows == [("0.0912", "0.0341 to 0.1502")]


def test_a_link_and_its_text_are_escaped():
    page = tables.html(pd.DataFrame({"specimen": ["<b>", "x"]}), links={"specimen": ['s?a="1"&b', None]})
    assert '<a href="s?a=&quot;1&quot;&amp;b" target="_blank">&lt;b&gt;</a>' in page
    assert page.count("<a ") == 1


def test_a_histogram_of_names_counts_every_row():
    (bars,) = histogram(pd.Series([f"S{number}" for number in range(55)] + ["S0"]), "Series").traces
    assert (bars.x[0], bars.y[0], bars.x[-1], bars.y[-1], bars.y.sum()) == ("S0", 2, "32 others", 32, 56)
