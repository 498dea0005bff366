"""What is typed in a cell is stored or refused, and a column that was derived from it can follow."""

import shutil

import pytest

import calibrate
from calibrate.curation.changes import column_units, derive_again, save_grid
from calibrate.specimens.changes.patch import Cell
from tests.conftest import FAULTS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
T1, P = "specimen = 'T1'", "P (kN)"


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHEARCAL_DB", str(path := tmp_path_factory.mktemp("spans") / "spans.duckdb"))
        calibrate.import_dataset(FAULTS / "spans.csv", "spans", mapping={"P": "total_load_kn"})
    return path


@pytest.fixture
def spans(imported, own_store):
    shutil.copyfile(imported, own_store)


def typed(column, before, text, **options):
    return save_grid("spans", [Cell(None, "A", "T1", column, before, text)], [], "why", **options)


@pytest.mark.slow
def test_a_corrected_total_load_offers_half_of_it_as_the_shear(spans):
    changed = typed(P, 170, "172.5")
    assert [warning.code for warning in changed.warnings] == ["not-derived-again", "can-derive-again"]
    assert [(cell.column, cell.before, cell.after) for cell in changed.outdated] == [("v_test_kn", 85, 86.25)]
    assert derive_again("spans", changed.outdated).warnings == ()
    assert calibrate.load("spans").loc[0, [P, "v_test_kn"]].tolist() == [172.5, 86.25]


@pytest.mark.slow
def test_the_command_derives_again_also_after_an_edit_that_did_not(spans, cli):
    line = ["data", "edit", "spans", "--where", "true", "--set", "effective_depth_mm=250", "--reason", "why"]
    assert "--derive" in cli(*line).err
    assert cli(*line, "--derive").err == ""
    table = calibrate.load("spans")
    assert table["shear_span_mm"].tolist() == [750, 1000, 750]
    assert table["rho_tension"].tolist() == [0.024, 0.024, 0.03]


@pytest.mark.slow
def test_a_new_row_may_be_typed_as_its_file_gave_it(spans):
    row = {"specimen": "T4", "width_mm": "200", "depth_mm": "350", "effective_depth_mm": "300", "fc_mpa": "30"}
    row |= {"a/d": "2", "As (mm2)": "600", P: "10 tf", "series": "", "exclusion_reason": ""}
    save_grid("spans", [], [row], "why", derive=True)
    found = calibrate.load("spans").loc[3, ["shear_span_mm", "rho_tension", P, "v_test_kn"]]
    assert found.tolist() == pytest.approx([600, 0.01, 98.0665, 49.03325])


@pytest.mark.slow
def test_a_unit_that_no_header_states_is_found_from_the_values(own_store, tmp_path):
    (file := tmp_path / "bare.csv").write_text((FAULTS / "spans.csv").read_text().replace(P, "P"))
    calibrate.import_dataset(file, "bare", mapping={"P": "total_load_kn"}, units={"P": "kips"})
    assert column_units("bare") == {"As (mm2)": "mm²", "P": "kips"}
    calibrate.edit("bare", T1, {"P": 100}, "why", derive=True)
    assert calibrate.load("bare").at[0, "v_test_kn"] == pytest.approx(222.411, abs=1e-3)


@pytest.mark.parametrize(("text", "stored"), [("１７２．５", 172.5), (" 180 ", 180), ("1e30", 1e30), ("", None)])
def test_text_in_a_column_of_whole_numbers_is_stored(spans, text, stored):
    assert typed(P, 170, text).cells["after"].tolist() == [stored]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("38,5", "no comma"), ("１，２５０", "no comma"), ("abc", "takes a number"), ("", "A value is required")],
)
def test_a_refusal_names_the_cell_and_the_cause(spans, text, cause):
    with pytest.raises(calibrate.InputError, match=rf"T1 \(A\). fc_mpa.*{cause}"):
        typed("fc_mpa", 30, text)
