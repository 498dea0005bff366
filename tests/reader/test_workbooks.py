import datetime
import io
import zipfile

import pytest

from calibrate.reader.base import limits
from calibrate.specimens.reading import inspect_file
from tests.specimens.beams import HEADERS, ROWS, assert_beams, frame, reading, refusal, said, sheet, upload, workbook


def ods(rows):
    """A workbook from values, or from the XML of single cells."""

    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<"):
            return value
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Tests">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def test_a_formula_is_read_by_its_saved_value():
    assert_beams(reading(workbook(sheet(), lambda _, page: page.write_formula("H2", "=1/4", None, 0.25))))


@pytest.mark.parametrize(
    ("value", "cause"),
    [(0, "without its value in H2"), ("", "without its value in H2"), ("#DIV/0!", "spreadsheet error")],
)
def test_a_formula_that_was_never_calculated_or_failed_is_not_zero(value, cause):
    assert cause in refusal(workbook(sheet(), lambda _, page: page.write_formula("H2", "=1/4", None, value)))


def test_a_cell_shown_as_a_percentage_is_not_divided_again():
    def edit(book, page):
        page.write_number("G2", 0.0155, book.add_format({"num_format": "0.000%"}))
        page.write_number("G3", 2, book.add_format({"num_format": '0.0"%"'}))

    assert_beams(reading(workbook(sheet(), edit)))


def test_numbers_as_names_gain_no_decimal_and_dates_as_names_are_reported():
    assert reading(workbook(sheet({"Specimen": [1, 2.5, "03"]}))).table["specimen"].tolist() == ["1", "2.5", "03"]

    def edit(book, page):
        page.write_datetime("A2", datetime.date(2024, 1, 30), book.add_format({"num_format": "m-d"}))

    assert "holds dates" in said(reading(workbook(sheet(), edit)))


def test_a_table_away_from_the_corner_keeps_the_rows_of_the_sheet():
    rows = [[], [], *([None, None, *row] for row in sheet({"fc (MPa)": [27.5, -36, 42]}))]
    assert "Row 5, fc (MPa)" in refusal(workbook(rows))


def test_merged_headers_do_not_shift_the_columns_and_merged_values_run_down():
    symbols = [None, "b", "h", "d", "a (mm)", "fc (MPa)", "pt (%)", "ρ (%)", "fy (MPa)", "V (kN)", None]

    def edit(_, page):
        page.merge_range("A1:K1", "Beams of 2020")
        page.merge_range("A2:A3", "Specimen")
        page.merge_range("B2:D2", "Section (mm)")
        page.merge_range("H2:I2", "Stirrups")
        page.merge_range("K2:K3", "Series")
        page.merge_range("K4:K6", "Sato")

    result = reading(workbook([[], [], symbols, *ROWS], edit))
    assert_beams(result)
    assert (result.table["series"].tolist(), result.warnings) == (["Sato"] * 3, ())


def test_two_sheets_of_specimens_need_the_sheet_option():
    def edit(book, _):
        other = book.add_worksheet("More")
        other.write_row(0, 0, HEADERS)
        other.write_row(1, 0, ROWS[0])

    content = workbook(sheet(), edit)
    assert "Tests, More. Choose one.\n    --sheet Tests" in refusal(content)
    assert inspect_file(upload(content)).sheets == ("Tests", "More")
    assert len(reading(content, sheet="more").table) == 1
    assert "Did you mean Tests" in refusal(content, sheet="Test")


def test_hidden_rows_are_reported():
    assert "Hidden rows" in said(reading(workbook(sheet(), lambda _, page: page.set_row(2, options={"hidden": True}))))


def test_an_ods_workbook_with_percentages_merges_and_formulas():
    merged = '<table:table-cell office:value-type="string" table:number-rows-spanned="3">'
    merged += "<text:p>A</text:p></table:table-cell>"
    percent = '<table:table-cell office:value-type="percentage" office:value="0.0155"/>'
    rows = sheet({"pt (%)": [percent, 2, 1.2], "Series": [merged, *["<table:covered-table-cell/>"] * 2]})
    result = reading(ods(rows))
    assert_beams(result)
    assert (result.table["series"].tolist(), result.warnings) == (["A"] * 3, ())
    rows[1][7] = '<table:table-cell table:formula="of:=1/4"/>'
    assert "without its value in H2" in refusal(ods(rows))


def test_a_stray_or_endlessly_repeated_cell_is_refused_before_it_fills_the_memory():
    assert "limit" in refusal(workbook(sheet(), lambda _, page: page.write(1_000_000, 400, "x")))
    endless = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="99999999"/>'
    assert "limit" in refusal(ods([[endless]]))


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 100), ("COLUMNS", 5), ("ROWS", 10), ("CELLS", 500)])
def test_each_format_is_refused_beyond_each_limit(monkeypatch, limit, value):
    table = frame().iloc[[0] * 120]
    monkeypatch.setattr(limits, limit, value)
    contents = table.to_csv(), table.to_json(orient="records"), table.to_parquet(), workbook([HEADERS, *ROWS * 40])
    for content in contents:
        assert "limit" in refusal(content)


def test_a_workbook_is_refused_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacks" in refusal(workbook(sheet()))


def test_a_damaged_workbook_is_named_as_such():
    assert "damaged" in refusal(workbook(sheet())[:2000])
