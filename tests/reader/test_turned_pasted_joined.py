"""Tables with a specimen in each column, text that is pasted from a paper, two tables to join, and corrected cells."""

import io
import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.specimens.reading import read

HEADERS = ["Specimen", "Width b (mm)", "Effective depth d (mm)", "a/d", "fc (MPa)", "pt (%)", "Vtest (kN)"]
ROWS = [[f"B-{n}", 200, 300 + 10 * n, 3, 30.5 + n, 1.5, 80 + n] for n in range(6)]
COLUMNS = ["specimen", "width_mm", "effective_depth_mm", "fc_mpa", "v_test_kn"]
EXPECTED = [[row[0], row[1], row[2], row[4], row[6]] for row in ROWS]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def upload(content, name="table.csv"):
    return Upload(name, content.encode())


def values(content, **options):
    return read(upload(content), ReadOptions(**options)).table[COLUMNS].to_numpy().tolist()


def turned(rows):
    return list(zip(*rows, strict=True))


UNITS = ["", "mm", "mm", "-", "MPa", "%", "kN"]
SYMBOLS = ["Specimen", "b", "d", "a/d", "fc", "pt", "Vtest"]
WRITTEN = {
    "turned": text(turned([HEADERS, *ROWS])),
    "turned, with a title, units and a footnote": "Table 1\n"
    + text(turned([SYMBOLS, UNITS, *ROWS]))
    + "* At 28 days\n",
    "turned, in two blocks": text(turned([HEADERS, *ROWS[:4]])) + text(turned([HEADERS, *ROWS[4:]])),
    "turned and pasted": text(turned([HEADERS, *ROWS]), " "),
    "headers of several words": "Table 2. Beams of 1967\n" + text([HEADERS, *ROWS], " "),
    "one word on each line": "\n".join(" ".join(HEADERS).split()) + "\n" + text(ROWS, " "),
    "units only where there are some": " ".join(SYMBOLS) + "\n(mm) (mm) (MPa) (%) (kN)\n" + text(ROWS, " "),
    "columns that line up": text([[f"{cell:>24}" for cell in row] for row in [HEADERS, *ROWS]], ""),
}


@pytest.mark.parametrize("habit", WRITTEN)
def test_it_reads_as_the_plain_table_does(habit):
    assert values(WRITTEN[habit]) == EXPECTED


def test_a_workbook_is_turned_with_its_merged_cells(tmp_path):
    from xlsxwriter import Workbook

    with Workbook(tmp_path / "turned.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(turned([HEADERS, *ROWS])):
            sheet.write_row(number, 0, row[:1] if number == 1 else row)
        sheet.merge_range(1, 1, 1, 6, 200)
    assert calibrate.load(tmp_path / "turned.xlsx")[COLUMNS].to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize("habit", ["headers of several words", "turned and pasted", "units only where there are some"])
def test_pasted_text_with_a_value_missing_is_refused(habit):
    with pytest.raises(calibrate.InputError):
        values(WRITTEN[habit].replace(" 320", "", 1))


def test_a_dash_reads_standard_input(own_store, cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(WRITTEN["headers of several words"].encode())))
    assert cli("data", "import", "-", "--name", "mine").code == 0
    assert calibrate.load("mine")[COLUMNS].to_numpy().tolist() == EXPECTED
    assert cli("validate", "-", "-m", "zsutty", "--format", "json").json[0]["n"] == 6


PROPERTIES = text([row[:-1] for row in [HEADERS, *ROWS]])


def results(rows, header=("Name", "Vtest (kN)")):
    return upload(text([header, *rows]), "results.csv")


@given(st.permutations(ROWS))
def test_a_join_goes_by_name_and_not_by_order(rows):
    assert values(PROPERTIES, join=results([(row[0], row[-1]) for row in rows])) == EXPECTED


def test_names_join_in_spite_of_blanks_dashes_and_footnote_marks():
    names = ["B - 0", "b-1", "B–2", "B-3*", "B-4", "B-5"]
    rows = [*zip(names, range(80, 86), strict=True), ("Mean", 82.5), ("* Yielded first", "")]
    assert values(PROPERTIES, join=results(rows)) == EXPECTED


def test_a_ditto_mark_in_the_second_table_means_its_own_row_above():
    rows = [(f"B-{n}", "〃" if n < 5 else 85) for n in reversed(range(6))]
    assert [row[-1] for row in values(PROPERTIES, join=results(rows))] == [85] * 6


def test_names_that_do_not_join_are_listed_and_nothing_is_stored(own_store, cli, tmp_path):
    (tmp_path / "a.csv").write_text(PROPERTIES)
    (tmp_path / "b.csv").write_bytes(results([(row[0].replace("B-2", "B2"), row[-1]) for row in ROWS]).content)
    line = ["data", "import", tmp_path / "a.csv", "--join", tmp_path / "b.csv", "--name", "mine"]
    refused = cli(*line)
    assert refused.code == 2
    assert "Only in the first table: B-2. Only in the second: B2." in refused.err
    assert "mine" not in set(calibrate.list_datasets()["name"])
    assert "were left out. Only in the first: B-2." in cli(*line, "--skip-faulty").err
    assert len(calibrate.load("mine")) == 5
    assert "Specimen of B-2 from B-2 to B2" in cli(*line, "--replace", "--cell", "B-2:Specimen=B2").err
    assert calibrate.load("mine")["v_test_kn"].tolist() == list(range(80, 86))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [([("B-0", 80), ("B-0", 81)], "has these twice: B-0"), ([("X", 80), ("Y", 81)], "No name is in both")],
)
def test_a_join_that_could_pair_wrongly_is_refused(rows, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        values(PROPERTIES, join=results(rows), skip_faulty=True)


def test_a_name_that_two_series_share_joins_by_both():
    first = text([["Series", *HEADERS[:-1]], *(["ST"[n // 3], n % 3, *row[1:-1]] for n, row in enumerate(ROWS))])
    second = results([("ST"[n // 3], n % 3, 80 + n) for n in reversed(range(6))], ("Series", "Specimen", "Vtest (kN)"))
    assert [row[-1] for row in values(first, join=second)] == list(range(80, 86))


def test_tables_that_disagree_on_an_input_are_a_doubt():
    second = results([(row[0], row[4] + 1, row[-1]) for row in ROWS], ("Specimen", "fc (MPa)", "Vtest (kN)"))
    with pytest.raises(calibrate.InputError, match="fc"):
        values(PROPERTIES, join=second)
    second = results([(row[0], row[4], row[-1]) for row in ROWS], ("Specimen", "fc (MPa)", "Vtest (kN)"))
    assert values(PROPERTIES, join=second) == EXPECTED


def test_a_cell_is_corrected_by_its_specimen_or_its_row_and_only_there():
    table = text([HEADERS, *([n + 3, *row[1:]] for n, row in enumerate(ROWS))])
    assert [row[3] for row in values(table, cells={"3:fc": "40", "row 3:fc (MPa)": "41"})][:3] == [40, 41, 32.5]
    for place in ("9:fc", "row 1:fc", "3:fy", "fc"):
        with pytest.raises(calibrate.InputError, match="--cell"):
            values(table, cells={place: "40"})


def test_a_stored_dataset_takes_no_correction_in_silence(cli):
    assert "is a stored dataset" in cli("validate", "psr-slabs", "--cell", "No.3:fc=30").err


def test_a_frame_joins_a_frame_and_a_study_joins_a_file_of_its_folder(own_store, tmp_path):
    table = pd.DataFrame(ROWS, columns=HEADERS)
    joined = calibrate.load(table.iloc[:, :-1], join=table.iloc[::-1, [0, -1]])
    assert joined[COLUMNS].to_numpy().tolist() == EXPECTED
    (tmp_path / "a.csv").write_text(PROPERTIES)
    (tmp_path / "b.csv").write_bytes(results([(row[0], row[-1]) for row in ROWS]).content)
    study = 'data = "a.csv"\nmodels = ["zsutty"]\n[read]\njoin = "{}"\ncell = {{ "B-0:Vtest" = 90 }}\n'
    (tmp_path / "study.toml").write_text(study.format("b.csv"))
    calibrate.run(tmp_path / "study.toml", tmp_path / "out")
    assert "from 80 to 90" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(study.format("../b.csv"))
    with pytest.raises(calibrate.InputError, match="read"):
        calibrate.run(tmp_path / "study.toml", tmp_path / "other")
