"""A formula that reads a column of the user's own, in whatever unit its file has."""

import pytest

import calibrate
from calibrate.analysis.formulas import formula
from calibrate.analysis.predict import predict_with_notes
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.specimens.changes.stale import stale_warnings
from calibrate.views.equations.fitted_equation import fitted_equation
from tests.conftest import FAULTS
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
IN_GPA = 35**0.33 * (50 / 200) ** 0.33 / 1.5 * 0.75**0.25 * 250 * 400 / 1000


@pytest.mark.parametrize(("file", "unit", "factor"), [("ef_gpa.csv", "GPa", 1), ("ef_mpa.csv", "MPa", 1000**0.33)])
def test_a_raw_column_keeps_its_value_with_its_unit_and_a_warning(file, unit, factor):
    result = predict_with_notes(FAULTS / file, FAULTS / "uses_ef.toml")
    assert result.predictions.at[0, "v_calc_kn"] == pytest.approx(IN_GPA * factor)
    assert f"Ef: your own column, in {unit}" in " ".join(result.notes)
    assert [said.values["fixed"] for said in result.warnings if said.code == "reads-raw-column"] == ["Ebar"]


@pytest.mark.parametrize("file", ["ef_gpa.csv", "ef_mpa.csv"])
def test_the_symbol_gives_one_strength_from_either_file(file, tmp_path):
    text = (FAULTS / "uses_ef.toml").read_text(encoding="utf-8").replace("Ef / 200", "Ebar / 200000")
    (tmp_path / "fixed.toml").write_text(text, encoding="utf-8")
    result = predict_with_notes(FAULTS / file, tmp_path / "fixed.toml")
    assert result.predictions.at[0, "v_calc_kn"] == pytest.approx(IN_GPA)
    assert "reads-raw-column" not in [said.code for said in result.warnings]


def test_a_formula_that_states_a_unit_refuses_another():
    model = formula.from_record({"expression": "Ef * b * d", "units": {"Ef": "kN/mm2"}})
    assert predict_with_notes(FAULTS / "ef_gpa.csv", model).predictions.at[0, "v_calc_kn"] == 5000
    assert '"Ef" = "kN/mm2"' in formula.as_toml(model)
    with pytest.raises(InputError, match="gives it in MPa"):
        predict_with_notes(FAULTS / "ef_mpa.csv", model)


def test_a_calibration_records_the_unit_and_refuses_another(own_store):
    fitted = calibrate.fit(FAULTS / "uses_ef.toml", beams().assign(**{"Ef (GPa)": [50.0, 60.0] * 30}), free=["c"])
    assert "Ef: your own column, in GPa" in fitted_equation(fitted).legend
    calibrate.save_calibration(fitted, "frp")
    assert calibrate.describe_calibration("frp").record.input_units == {"Ef": "GPa"}
    found = calibrate.predict(FAULTS / "ef_gpa.csv", "frp").at[0, "v_calc_kn"]
    assert found == pytest.approx(IN_GPA * fitted.values["c"])
    with pytest.raises(InputError, match="frp reads Ef in GPa"):
        calibrate.predict(FAULTS / "ef_mpa.csv", "frp")


def test_a_calibration_of_a_custom_table_refuses_another_unit(own_store, tmp_path):
    for unit in ("MPa", "psi"):
        rows = "".join(f"J{n},{20 + n},{100 + 4 * n + n % 3}\n" for n in range(12))
        (tmp_path / f"{unit}.csv").write_text(f"specimen,fc ({unit}),Vj (kN)\n{rows}")
    in_mpa, in_psi = (calibrate.load(tmp_path / f"{unit}.csv", kind="custom", test="Vj") for unit in ("MPa", "psi"))
    model = formula.from_record({"expression": "c * fc", "constants": {"c": 5}})
    calibrate.save_calibration(calibrate.fit(model, in_mpa, free=["c"]), "joint")
    with pytest.raises(InputError, match="gives it in psi"):
        calibrate.predict(in_psi, "joint")


def test_an_edit_of_the_stored_column_says_that_the_raw_one_stays():
    table = calibrate.load(FAULTS / "ef_gpa.csv")
    said = stale_warnings(table, table.assign(bar_modulus_mpa=60_000.0), get_kind("rectangular"))
    assert [(warning.code, warning.values["header"]) for warning in said] == [("raw-column-not-edited", "Ef (GPa)")]


@pytest.mark.parametrize(
    ("columns", "code"),
    [({"Ebar": 50.0}, "column-hides-symbol"), ({}, "symbol-has-default"), ({"bar_modulus_mpa": 50_000.0}, None)],
)
def test_ebar_warns_unless_it_is_the_stored_modulus(columns, code, tmp_path):
    (tmp_path / "frp.toml").write_text('expression = "c * b * d * Ebar^0.3"\n[constants]\nc = 0.03')
    result = calibrate.validate(beams(12).assign(**columns), tmp_path / "frp.toml")
    found = {warning.code for warning in result.warnings} & {"column-hides-symbol", "symbol-has-default"}
    assert found == ({code} if code else set())
