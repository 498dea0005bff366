import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.specimens.reading import inspect_file
from tests.specimens.beams import MESSY, frame, reading, text, upload, workbook

# NIST Special Publication 811, appendix B.8.
LENGTH = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}
STRESS = {"MPa": 1, "N/mm2": 1, "kgf/cm2": 0.0980665, "psi": 6.894757e-3, "ksi": 6.894757}
FORCE = {"kN": 1, "N": 0.001, "tf": 9.80665, "kips": 4.448222}
QUANTITIES = {
    "width_mm": (["b", "bw", "幅 b", "Width"], LENGTH, 150, 1500),
    "depth_mm": (["h", "せい D", "Overall depth"], LENGTH, 600, 700),
    "effective_depth_mm": (["d", "有効せい d", "Effective depth"], LENGTH, 500, 590),
    "shear_span_mm": (["a", "せん断スパン"], LENGTH, 500, 4000),
    "fc_mpa": (["fc", "f'c", "σB"], STRESS, 20, 120),
    "rho_tension": (["pt", "引張鉄筋比"], {"%": 0.01, "-": 1}, 0.004, 0.05),
    "rho_web": (["pw", "ρv"], {"%": 0.01, "-": 1}, 0.001, 0.02),
    "fyw_mpa": (["fyw", "σwy"], STRESS, 250, 1400),
    "axial_kn": (["Axial force", "軸力"], FORCE, -300, 1500),
    "v_test_kn": (["Vtest", "Qmax"], FORCE, 50, 1200),
}
FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")


@pytest.mark.slow
@settings(max_examples=80)
@given(
    st.data(),
    st.lists(st.sampled_from(["007", "1E2", "NA", "No.3", "梁1", "a,b", 'B"1', "1-30"]), min_size=1, unique=True),
)
def test_random_tables_in_random_dialects_and_units_read_back(data, names):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    as_workbook, unit_row, case = pick(False, False, True), pick(False, True), pick(str, str.upper, str.lower)
    marks = pick(*(str.maketrans({".": point, ",": group}) for point, group in [(".", ""), ".,", (",", ""), ",."]))
    width = pick({}, FULL_WIDTH)
    columns, expected = [["Specimen", *[""] * unit_row, *names]], {}
    for name in data.draw(st.permutations(list(QUANTITIES))):
        symbols, units, low, high = QUANTITIES[name]
        symbol, unit = case(pick(*symbols)), pick(*units)
        expected[name] = [data.draw(st.floats(low, high)) for _ in names]
        cells = [value / units[unit] for value in expected[name]]
        cells = cells if as_workbook else [f"{cell:,.10f}".translate(marks).translate(width) for cell in cells]
        columns.append(
            [symbol, unit, *cells] if unit_row else [pick("{} ({})", "{} [{}]").format(symbol, unit), *cells]
        )
    rows = [*pick([], [["表 1"], []]), *zip(*columns, strict=True), *pick([], [[], ["* Measured"]])]
    if as_workbook:
        content = workbook(rows)
    else:
        dialect = {"delimiter": pick(*",;\t|"), "lineterminator": pick("\n", "\r\n")}
        csv.writer(file := io.StringIO(), quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), **dialect).writerows(rows)
        content = file.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp932", "euc_jp"))
    table = reading(content).table
    assert table["specimen"].tolist() == names
    for name, values in expected.items():
        assert table[name].tolist() == pytest.approx(values, rel=1e-6, abs=1e-8)


def outcome(content):
    """The number of specimens or the message. Anything but `InputError` fails the test."""
    try:
        inspect_file(upload(content))
        return len(reading(content).table)
    except InputError as error:
        return str(error)


SAMPLES = [path.read_bytes() for path in sorted(MESSY.iterdir()) if path.suffix != ".xls"]
SAMPLES += [frame().to_parquet(), frame().to_json(orient="records").encode()]


@pytest.mark.slow
@settings(max_examples=150)
@given(st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\xff\xfe", b"[{", b"\xd0\xcf\x11\xe0", b"b,d\n"]), st.binary())
def test_arbitrary_bytes_give_a_message(start, content):
    assert isinstance(outcome(start + content), str)


@pytest.mark.slow
@settings(max_examples=100)
@given(st.sampled_from(SAMPLES), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
def test_a_damaged_file_gives_a_table_or_a_message(content, place, length, patch):
    start = int(place * len(content))
    assert outcome(content[:start] + patch + content[start + length :])


CELLS = ["", "specimen", "b", "d", "D", "a/d", "a/D", "fc", "pt", "Av", "s", "η", "mm", "%", "Stirrups", "Series", "〃"]
CELLS += ["0", "1", "250", "1,250", "-", "1e999", "x", "'", "Mean", "note", "diameter_mm", "N (kN)", "true", "2 cm"]


@pytest.mark.slow
@settings(max_examples=100)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=6), max_size=5), st.booleans())
def test_any_arrangement_of_cells_gives_a_table_or_a_message(rows, as_workbook):
    assert outcome(workbook(rows) if as_workbook else text(rows, ";"))
