"""An edit says when a column that was derived on import no longer follows from it."""

import pytest

import calibrate

FILE = """specimen,b (mm),h (mm),d (mm),a/d,As (cm2),fc (MPa),Vtest (kN),batch
A,200,450,400,3.0,12,30,110,7
B,250,550,500,2.5,20,35,190,7
C,300,650,600,4.0,25,40,220,7
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"a/d": 2}, {"shear_span_mm"}),
        ({"batch": 8}, {"batch"}),
        ({"effective_depth_mm": 390}, {"shear_span_mm", "rho_tension"}),
        ({"effective_depth_mm": 390, "shear_span_mm": 1170}, {"rho_tension"}),
        ({"width_mm": 210}, {"rho_tension"}),
        ({"fc_mpa": 33}, set()),
        ({"depth_mm": 460}, set()),
    ],
)
def test_an_edit_names_the_columns_that_it_leaves_behind(own_store, tmp_path, values, expected):
    (tmp_path / "lab.csv").write_text(FILE)
    calibrate.import_dataset(tmp_path / "lab.csv", "lab")
    warnings = calibrate.edit("lab", "specimen = 'A'", values, "Misprint").warnings
    assert {
        said.values.get("column") or said.values["columns"] for said in warnings if said.code != "can-derive-again"
    } == expected


def test_a_ratio_that_the_file_gave_is_not_a_second_input_of_the_trends(tmp_path):
    (tmp_path / "lab.csv").write_text(FILE + "D,300,750,700,3.5,25,45,260,7\n")
    inputs = set(calibrate.validate(tmp_path / "lab.csv", "zsutty", trends=True).trends["input"])
    assert inputs & {"span_ratio", "a/d"} == {"span_ratio"}
