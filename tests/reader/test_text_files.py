"""Encodings, separators and layouts of text files, and JSON."""

import json

import pytest

from calibrate.errors import InputError
from calibrate.specimens.reading import read
from tests.specimens.beams import HEADERS, MESSY, ROWS, assert_beams, frame, reading, refusal, said, sheet, text

JAPANESE = (MESSY / "japanese_cp932.csv").read_bytes().decode("cp932").replace("－", "―")
SYMBOLS = ["Specimen", "b", "h", "d", "a", "fc", "ρ", "ρ", "fy", "V"]
UNITS = [None, "mm", "mm", "mm", "mm", "MPa", "%", "%", "MPa", "kN"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp932", "euc_jp", "iso2022_jp"]
)
def test_japanese_is_read_in_each_of_its_encodings(encoding):
    assert_beams(reading(JAPANESE.encode(encoding)))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Müller", "cp1252"),
        ("Pérez Muñoz", "cp1252"),
        ("O’Neil", "cp1252"),
        ("荒川", "cp932"),
        ("荒川", "euc_jp"),
        ("ﾀﾅｶ", "cp932"),
        ("张建伟", "gb18030"),
        ("陳大成", "cp950"),
        ("김정한", "cp949"),
    ],
)
def test_one_name_is_enough_to_tell_the_encoding_and_the_guess_is_reported(name, encoding):
    result = reading(text(sheet({"Author": [name] * 3})).encode(encoding))
    assert result.table["series"][0] == name
    assert encoding in said(result)


def test_another_encoding_must_be_named():
    content = text(sheet({"Author": ["Залесов"] * 3})).encode("cp1251")
    assert "--encoding" in refusal(content)
    assert reading(content, encoding="cp1251").table["series"][0] == "Залесов"
    assert "Line 2" in refusal(content, encoding="utf-8")
    assert "no text encoding" in refusal(content, encoding="hex")


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", "，"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_usual_separator_and_line_end(separator, end):
    assert_beams(reading(("Tests, 2nd campaign; draft\n" + text(sheet(), separator)).replace("\n", end)))


def test_wordy_headers_and_notes_do_not_make_the_blank_a_separator():
    header = "see s N QL QE QM Q0 jt Cs Cb Rp be je db dg end"
    result = reading(sheet({header: [" ".join("1" * 25)] * 3}))
    assert_beams(result)


def test_empty_columns_do_not_count_towards_the_limit():
    assert_beams(reading([row + [None] * 1000 for row in sheet()]))


def test_aligned_columns_need_a_dash_for_an_empty_cell():
    assert_beams(reading(text(sheet({"fyw (MPa)": [345, "-", 390]}), "   ")))
    assert "Write -" in refusal(text(sheet(), "   "))


def test_titles_blank_rows_repeated_headers_and_footnotes_are_passed_over():
    rows = [["Table 1"], ["Date:", "2020"], [], HEADERS, ROWS[0], [], HEADERS, *ROWS[1:], ["* Cured", " then dried"]]
    result = reading(rows)
    assert_beams(result)
    assert result.warnings == ()


def test_units_in_a_title_are_not_passed_over():
    assert_beams(reading([["Table 1 (units: mm", " MPa", " kN)"], *sheet()]))
    assert '--unit "V=tf"' in refusal([["単位: mm", " tf"], *sheet({"V": [31.6, 23, 253]}, without=["V"])])


def test_a_heading_that_is_not_understood_is_reported():
    assert "Berechnet V (kN) was read as v_test_kn" in said(reading([[None] * 9 + ["Berechnet"], *sheet()]))


def test_group_headings_that_were_merged_before_saving_still_govern_their_columns():
    groups = [None, "Section", None, None, None, "Concrete", "Main bars", "Stirrups", None, "Result"]
    assert_beams(reading([groups, SYMBOLS, UNITS, *ROWS]))


def test_a_blank_row_may_part_the_headers_from_their_units():
    assert_beams(reading([[header.split()[0] for header in HEADERS], [], UNITS, *ROWS]))


@pytest.mark.parametrize("dash", ["-", "---"])
def test_a_row_of_dashes_below_the_headers_is_no_specimen(dash):
    assert_beams(reading([HEADERS, [None, *[dash] * 9], *ROWS]))


def test_subheadings_and_means_are_left_out_and_that_is_said():
    mean = ["Mean", 583, 700, 627, 1657, 35, 1.6, 0.2, 367, 1005]
    result = reading([HEADERS, ["Series A"], *ROWS, mean])
    assert_beams(result)
    assert "Series A (rows: 2)" in said(result)
    assert "means or totals were left out (rows: 6)" in said(result)


def test_a_total_is_left_out_of_the_projects_own_columns_too():
    assert_beams(reading(frame().to_csv(index=False) + "Total,1750,2100,1880,4970,105.5,0.0475,0.0055,735,3015.5\n"))


def test_a_series_name_and_ditto_marks_run_down():
    table = reading(sheet({"Series": ["A", None, "B"], "Note": ["dry", "〃", "同上"]})).table
    assert table[["series", "note"]].to_numpy().tolist() == [["A", "dry"], ["A", "dry"], ["B", "dry"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text(sheet({"a (mm)": [1100, "1,620", 2250]})), "more cells than there are headers (rows: 3)"),
        (text(sheet({"Note": ['"open', None, None]})), "Row 2 has a quotation mark"),
        (text([*sheet(), [header.replace("mm", "cm") for header in HEADERS], ROWS[0]]), "Row 5"),
        (text(sheet({"N (kN, tension +)": [100, 0, 0]})), "cut by a separator"),
        (text(sheet({"Failure": ["DT", "S", "S"]})), '--map "Failure=failure_detail"'),
        (text([HEADERS]), "no specimens"),
        (text(ROWS), "No header was understood"),
        ("", "empty"),
        ("<html><table>", "web page"),
        ('[{"specimen": "A",', "not valid JSON"),
        ('[{"b": 1, "b": 2}]', "twice"),
        ("[[1, 2]]", "array of records"),
        (b"PAR1 and no more", "damaged"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)


def test_a_file_cut_short_or_with_stray_quotes_gets_a_warning():
    assert "end early" in said(reading(text(sheet()).removesuffix(",2480\n")))
    assert "stray quotation mark" in said(reading(sheet({"Note": ['"a', 'b"', None]})))


def test_json_records_alone_wrapped_or_one_a_line():
    records = json.loads(frame().to_json(orient="records"))
    for content in (
        json.dumps(records),
        json.dumps({"title": "x", "tests": records}),
        "\n".join(map(json.dumps, records)),
    ):
        assert_beams(reading(content))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)
