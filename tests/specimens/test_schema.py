import pickle

import numpy as np
import pandas as pd
import pytest

from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.checks.schema import check
from tests.specimens.beams import frame, said

COLUMN = {"specimen": "C", "diameter_mm": 400, "shear_span_mm": 800, "fc_mpa": 30, "cover_mm": 20, "axial_kn": 500}
COLUMN |= {"rho_long": 0.02, "fy_mpa": 400, "hoop_diameter_mm": 6, "hoop_spacing_mm": 60, "fyw_mpa": 300}
BEAM = {"specimen": "B", "width_mm": 250, "depth_mm": 500, "effective_depth_mm": 440, "shear_span_mm": 1100}
BEAM |= {"fc_mpa": 30, "rho_tension": 0.015, "v_test_kn": 300}
SLAB = BEAM | {"near_cover_mm": 60, "far_cover_mm": 60, "psr_anchor": "standard", "psr_diameter_mm": 13}
SLAB |= {"psr_rho": 0.0025, "psr_fy_mpa": 345, "psr_length_mm": 450}


def one(base, changes):
    return pd.DataFrame([{name: value for name, value in (base | changes).items() if value is not None}])


def faults(table, **options):
    with pytest.raises(FaultsError) as caught:
        check(table, **options)
    return caught.value


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("psr_slabs", "psr"),
        ("slender_beams", "rectangular"),
        ("suzuki_cases", "rectangular"),
        ("circular_cases", "circular"),
    ],
)
def test_bundled_tables_pass(name, kind):
    assert check(pd.read_csv(shipped_path("data", f"{name}.csv"), dtype={"specimen": str})).kind == kind


@pytest.mark.parametrize(
    ("base", "changes", "column", "hint"),
    [
        (BEAM, {"fc_mpa": "approx 27"}, "fc_mpa", "not a finite number"),
        (BEAM, {"fc_mpa": np.inf}, "fc_mpa", "not a finite number"),
        (BEAM, {"fc_mpa": True}, "fc_mpa", "not a finite number"),
        (BEAM, {"v_test_kn": "310¹"}, "v_test_kn", "not a finite number"),
        (BEAM, {"fc_mpa": np.nan}, "fc_mpa", "required"),
        (BEAM, {"fc_mpa": None}, "fc_mpa", "column is required"),
        (BEAM, {"fc_mpa": 4000}, "fc_mpa", "psi"),
        (BEAM, {"fc_mpa": 300}, "fc_mpa", "kgf/cm²"),
        (BEAM, {"fy_mpa": 60}, "fy_mpa", "ksi"),
        (BEAM, {"width_mm": 0.3}, "width_mm", "in m?"),
        (BEAM, {"width_mm": 0}, "width_mm", "more than zero"),
        (BEAM, {"rho_tension": 1.5}, "rho_tension", "percentage"),
        (BEAM, {"effective_depth_mm": 501}, "effective_depth_mm", "swapped"),
        (BEAM, {"effective_depth_mm": 44}, "effective_depth_mm", "different units"),
        (BEAM, {"shear_span_mm": 11}, "shear_span_mm", "another unit"),
        (BEAM, {"v_test_kn": 150_000}, "v_test_kn", "in N"),
        (BEAM, {"v_test_kn": 0.3}, "v_test_kn", "in MN"),
        (BEAM, {"axial_kn": 500_000}, "axial_kn", "in N"),
        (BEAM, {"axial_kn": -100_000}, "axial_kn", "in N"),
        (BEAM, {"axial_kn": 100, "depth_mm": None}, "depth_mm", "overall depth"),
        (BEAM, {"compression_depth_mm": 450}, "compression_depth_mm", "above"),
        (BEAM, {"rho_web": 0.002}, "fyw_mpa", "yield strength"),
        (BEAM, {"fyw_mpa": 300, "hoop_spacing_mm": 100}, "rho_web", "count as none"),
        (BEAM, {"failure_mode": "bond"}, "failure_mode", "flexure-shear"),
        (BEAM, {"psr_rho": 0.002}, "psr_length_mm", "insertion length"),
        (COLUMN, {"bar_count": 7.5}, "bar_count", "whole number"),
        (COLUMN, {"cover_mm": 200}, "cover_mm", "no section"),
        (COLUMN, {"hoop_spacing_mm": 0}, "hoop_spacing_mm", "in part"),
        (COLUMN, {"hoop_diameter_mm": None}, "hoop_diameter_mm", "in part"),
        (COLUMN, {"hoop_diameter_mm": None, "hoop_spacing_mm": None, "rho_web": 0.004}, "rho_web", "Circular"),
        (SLAB, {"psr_length_mm": 501}, "psr_length_mm", "longer"),
        (SLAB, {"psr_fy_mpa": None}, "psr_fy_mpa", "in part"),
        (SLAB, {"psr2_length_mm": 300}, "psr2_rho", "in part"),
        (SLAB, {"far_cover_mm": 440}, "far_cover_mm", "no section"),
    ],
)
def test_one_slip_is_one_fault_with_its_likely_cause(base, changes, column, hint):
    found = faults(one(base, changes)).faults
    assert found["column"].tolist() == [column]
    assert hint in found["cause"][0]


@pytest.mark.parametrize(
    ("base", "changes", "warning"),
    [
        (BEAM, {"fc_mpa": 250}, "fc_mpa is outside its usual range"),
        (BEAM, {"fy_mpa": 2500}, "fy_mpa is outside"),
        (BEAM, {"rho_tension": 0.15}, "rho_tension is outside"),
        (BEAM, {"width_mm": 20, "v_test_kn": 20}, "width_mm is outside"),
        (BEAM, {"shear_span_mm": 44}, "shear span"),
        (BEAM, {"axial_kn": -200}, "net tension"),
        (BEAM, {"axial_kn": 0.2}, "is it a ratio"),
        (BEAM, {"axial_kn": np.nan}, "blank axial_kn"),
        (BEAM, {"rho_web": "n/a"}, "blank rho_web"),
        (BEAM, {"rho_web": 0, "fyw_mpa": 300}, "counts as none"),
        (BEAM, {"pw": 0.2}, "no rho_web"),
        (BEAM, {"axial_tf": 20}, "no axial_kn"),
        (BEAM, {"hoop_bar": "OD13", "hoop_spacing_mm": 100}, "by name alone"),
        (SLAB, {"psr_length_mm": 500}, "exactly as long"),
        (SLAB, {"psr_anchor": None}, "counts as standard"),
    ],
)
def test_what_is_unusual_but_possible_is_kept_with_one_warning(base, changes, warning):
    (only,) = check(one(base, changes)).warnings
    assert warning in only


@pytest.mark.parametrize(
    ("base", "changes"),
    [
        (COLUMN, {"hoop_diameter_mm": 0, "hoop_spacing_mm": 0, "fyw_mpa": 0, "cover_mm": 0}),
        (COLUMN, {"axial_kn": 3390}),
        (SLAB, {"psr_length_mm": 600, "psr_angle_deg": 45}),
        (BEAM, {"rho_web": "－", "axial_kn": "none"}),
    ],
)
def test_ordinary_specimens_pass_without_a_word(base, changes):
    assert check(one(base, changes)).warnings == ()


def test_a_text_cell_does_not_hide_the_other_faults_of_its_column():
    error = faults(frame(fc_mpa=["x", -1, 4000]))
    assert error.faults[["position", "row", "value"]].to_numpy().tolist() == [
        [0, 1, "x"],
        [1, 2, "-1"],
        [2, 3, "4000"],
    ]
    assert error.table["width_mm"].tolist() == [250, 300, 1200]
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_thousands_of_faults_make_a_short_message():
    error = faults(pd.DataFrame(BEAM | {"specimen": range(5000), "rho_tension": 1.5}))
    assert len(error.faults) == 5000
    assert "5,000 faults" in str(error)
    assert len(str(error)) < 1000


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ({"specimen": ["A", "A", "B"], "series": ["x", "y", "y"]}, ["A", "A", "B"]),
        ({"specimen": ["A", "A", "A (2)"]}, ["A", "A (2)", "A (2) (2)"]),
        ({"specimen": ["A", " ", "B"]}, ["A", "row 2", "B"]),
        ({"specimen": None}, ["1", "2", "3"]),
    ],
)
def test_every_row_gets_a_name_of_its_own_within_its_series(given, names):
    checked = check(frame(**given))
    assert checked.table["specimen"].tolist() == names
    assert bool(checked.warnings) == (names != given["specimen"])


def test_a_test_entered_twice_is_flagged():
    assert "count twice: B = other" in said(check(pd.DataFrame([BEAM, BEAM | {"specimen": "other"}])))


def test_the_table_comes_back_in_stored_types_and_the_argument_is_untouched():
    given = frame(
        specimen=[1.0, 2.0, 3.5], fc_mpa=["２７．５", " 36", 42], Axial_kN=[0, 1, 2], cured=[True, None, False]
    )
    given = given.assign(failure_mode=["Flexure Shear", None, "SHEAR"], lab=[1, "b", None]).set_axis([7, 7, 3])
    before = given.copy(deep=True)
    table = check(given).table
    assert table.index.equals(pd.RangeIndex(3))
    assert table["specimen"].tolist() == ["1", "2", "3.5"]
    assert table["fc_mpa"].tolist() == [27.5, 36, 42]
    assert table["axial_kn"].dtype == "float64"
    assert table["failure_mode"].tolist() == ["flexure-shear", "unknown", "shear"]
    assert table["cured"].dtype == "boolean"
    assert table["lab"].fillna("blank").tolist() == ["1", "b", "blank"]
    pd.testing.assert_frame_equal(check(table).table, table)
    table.loc[0, ["fyw_mpa", "cured"]] = [999.0, False]
    pd.testing.assert_frame_equal(given, before)


def test_names_that_differ_only_in_case_are_refused():
    with pytest.raises(InputError, match="Lab, lab"):
        check(frame(Lab="a", lab="b"))


def test_a_design_file_names_its_own_required_columns():
    member = {"specimen": "G1", "width_mm": 400, "hoop_bar": "OD13", "rho_web": 0.004}
    assert (
        check(
            pd.DataFrame([member]),
            purpose=Purpose(
                design_columns=(
                    "specimen",
                    "hoop_bar",
                )
            ),
        ).warnings
        == ()
    )
    assert faults(pd.DataFrame([member]), purpose=Purpose(design_columns=("hoop_legs",))).faults["column"].tolist() == [
        "hoop_legs"
    ]
