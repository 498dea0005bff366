"""The same three beams as people save them. `clean.csv` is in the project's own columns."""

import hashlib

import pytest

from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.reading import read
from tests.specimens.beams import MESSY, assert_beams


@pytest.mark.parametrize(
    "name",
    ["clean.csv", "japanese_cp932.csv", "kgf_cm.csv", "us_units.csv", "semicolons_cp1252.csv", "merged_header.xlsx"],
)
def test_each_gives_the_clean_numbers_without_a_warning(name):
    result = read(MESSY / name)
    assert_beams(result, rel=1e-3)
    assert (result.kind, result.warnings) == ("rectangular", ())
    assert result.checksum == hashlib.sha256((MESSY / name).read_bytes()).hexdigest()


def test_an_xls_workbook_with_a_margin_and_a_merged_series():
    result = read(MESSY / "excel97.xls")
    assert_beams(result)
    assert (result.sheet, result.table["series"].tolist()) == ("試験体", ["A", "A", "B"])


def test_an_extra_column_is_kept():
    assert read(MESSY / "semicolons_cp1252.csv").table["Prüfer"].tolist() == ["Labor Süd"] * 3


def test_every_header_and_derived_column_is_accounted_for():
    columns = read(MESSY / "kgf_cm.csv").columns.set_index("column")
    assert len(columns) == 11
    assert columns.loc["fc_mpa"].tolist()[:2] == ["fc (kgf/cm2)", "kgf/cm²"]
    assert "0.0980665" in columns.loc["fc_mpa", "how"]
    assert "a/d" in columns.loc["shear_span_mm", "how"]


def test_a_formula_without_a_value_is_refused_by_its_cell():
    with pytest.raises(FaultsError, match="without its value in H6"):
        read(MESSY / "formula_without_value.xlsx")


def test_percentages_in_columns_of_fractions_are_refused():
    with pytest.raises(FaultsError, match="rho_tension=%") as caught:
        read(MESSY / "percent_without_unit.csv")
    assert set(caught.value.faults["column"]) == {"rho_tension", "rho_web"}


def test_three_faults_are_named_at_once_by_the_rows_of_the_file():
    with pytest.raises(FaultsError) as caught:
        read(MESSY / "three_faults.csv")
    assert caught.value.faults[["row", "column", "value"]].to_numpy().tolist() == [
        [2, "fc_mpa", "approx 27"],
        [3, "effective_depth_mm", "600"],
        [4, "fc_mpa", "-42"],
    ]
