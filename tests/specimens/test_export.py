import csv
import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.kinds.core.registry import all_kinds, get_kind, recognise
from calibrate.reader.base.options import Upload
from calibrate.specimens.checks.schema import check
from calibrate.specimens.export import SUFFIXES, csv_text, template, to_bytes
from calibrate.specimens.reading import read
from calibrate.writing import write_atomically
from tests.specimens.beams import MESSY, frame, reading

AWKWARD = [
    "=1+1",
    "+A",
    "-1",
    "@x",
    "'=a",
    "'t",
    "'7",
    "<b>*x*</b>",
    'a"b;c',
    "a\r\nb",
    "a\rb",
    "007",
    "12",
    "1,5",
    "true",
]
AWKWARD += ["NA", "-", "inf", "試験", "１２", "_x0041_", "#1", "12 mm"]


def write(table, path):
    write_atomically(path, to_bytes(table, path.suffix))


def assert_round_trip(table, suffix):
    pd.testing.assert_frame_equal(reading(to_bytes(table, suffix)).table, table, check_exact=True)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "path", [shipped_path("data", "psr_slabs.csv"), shipped_path("data", "circular_cases.csv"), MESSY / "kgf_cm.csv"]
)
def test_export_then_import_gives_the_same_table(path, suffix):
    assert_round_trip(read(path).table, suffix)


def three(values):
    return st.lists(values | st.none(), min_size=3, max_size=3)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=30)
@given(
    names=st.lists(st.sampled_from(AWKWARD), min_size=3, max_size=3, unique=True),
    series=three(st.sampled_from(AWKWARD)),
    extras=st.dictionaries(
        st.sampled_from(["lab", "N", "pw", "D", "=h", "'q", "Av (mm2)", "age (days)", "備考", "mm", "2020"]),
        three(st.sampled_from(AWKWARD))
        | three(st.floats(-1e14, 1e14))
        | three(st.integers(-(10**14), 10**14))
        | three(st.booleans()),
        max_size=4,
    ),
    fc=st.floats(10, 100),
)
def test_awkward_names_and_extra_columns_of_every_type_come_back(suffix, names, series, extras, fc):
    assert_round_trip(check(frame(specimen=names, series=series, fc_mpa=fc, **extras)).table, suffix)


def test_text_that_looks_like_a_formula_stays_text():
    table = pd.DataFrame({"=name": ["=1+1", "@x", "ok"], "value": [-1.5, np.nan, 2]})
    assert list(csv.reader(io.StringIO(csv_text(table)))) == [
        ["'=name", "value"],
        ["'=1+1", "-1.5"],
        ["'@x", ""],
        ["ok", "2.0"],
    ]
    with zipfile.ZipFile(io.BytesIO(to_bytes(table, ".xlsx"))) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_a_result_table_of_mixed_types_is_written_in_every_format():
    table = pd.DataFrame(
        {"group": pd.Categorical(["a", "b"]), "mixed": [1, "x"], 3: pd.array([1, None], dtype="Int64")}
    )
    assert csv_text(table) == "group,mixed,3\na,1,1\nb,x,\n"
    assert pd.read_parquet(io.BytesIO(to_bytes(table, ".parquet")))["mixed"].tolist() == ["1", "x"]
    assert pd.read_excel(io.BytesIO(to_bytes(table, ".xlsx")), engine="calamine").shape == (2, 3)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write(frame(), path := tmp_path / "beams.csv")
    before = path.read_bytes()
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write(frame().head(1), path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(("name", "cause"), [("beams.doc", ".parquet"), ("absent/beams.csv", "no folder")])
def test_a_path_that_cannot_be_written_is_explained(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write(frame(), tmp_path / name)


@pytest.mark.parametrize("kind", all_kinds())
def test_a_template_has_the_headers_of_its_kind_and_no_rows(kind):
    table = template(kind)
    assert (recognise(table.columns).name, len(table)) == (kind, 0)
    assert set(get_kind(kind).required) <= set(table.columns)


def test_a_template_that_is_filled_in_part_is_read():
    filled = frame().reindex(columns=template("rectangular").columns)
    assert reading(to_bytes(filled, ".xlsx")).table["v_test_kn"].tolist() == [310, 225.5, 2480]


def test_options_and_export_do_not_load_the_slow_libraries():
    code = (
        "import sys, calibrate.specimens.reader.options; print('pandas' in sys.modules);"
        "import calibrate.specimens.export; print('pandera' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=MESSY.parents[2], check=True)
    assert run.stdout.split() == ["False", "False"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_a_name_that_reads_as_a_ditto_mark_comes_back_as_it_is(suffix):
    names = {"specimen": ["A", '"', "do."], "series": ["Ang", "同上", "'同上"]}
    table = read(Upload(f"beams{suffix}", to_bytes(frame(**names), suffix))).table
    assert table[list(names)].to_dict("list") == names
