import math

import numpy as np
import pytest

import calibrate
from calibrate.analysis.formulas import formula
from calibrate.models.core import registry
from tests.members import BEAM, COLUMN, beams, one

ROOT_FC = """
expression = "c * fc_mpa^p * width_mm * effective_depth_mm + k * rho_web * fyw_mpa * width_mm * effective_depth_mm"
[constants]
c = 0.17
p = { value = 0.5, low = 0, high = 1 }
k = 1
"""


@pytest.fixture(autouse=True)
def forget_user_models(monkeypatch):
    monkeypatch.setattr(registry, "_FUNCTIONS", {})


@pytest.fixture
def root_fc(tmp_path):
    (tmp_path / "root-fc.toml").write_text(ROOT_FC)
    return tmp_path / "root-fc.toml"


def test_a_toml_formula_predicts_fits_and_replaces_sections(root_fc):
    assert one(BEAM, root_fc)["v_calc_kn"] == pytest.approx((0.17 * 30**0.5 + 0.885) * 162)
    assert one(COLUMN, f"{root_fc}@rectangle")["v_calc_kn"] == pytest.approx((0.17 * 30**0.5 + 0.84) * math.pi * 36.9)
    table = beams()
    table["v_test_kn"] = calibrate.predict(table, root_fc, constants={"p": 0.6})["v_calc_kn"]
    assert calibrate.fit(root_fc, table, ["c", "p"]).values["p"] == pytest.approx(0.6)


def test_a_decorated_function_is_a_model_under_its_name():
    @calibrate.formula(unit="kN")
    def plain_stress(width_mm, effective_depth_mm, *, stress=calibrate.Constant(1, 0, 5)):  # noqa: B008
        return stress * width_mm * effective_depth_mm / 1000

    assert one(BEAM, "plain-stress")["v_calc_kn"] == pytest.approx(162)
    assert calibrate.fit(plain_stress, beams().assign(v_test_kn=324.0), "stress").values["stress"] == pytest.approx(2)


def test_a_function_that_is_not_vectorised_is_told_so():
    @calibrate.formula
    def scalar(fc_mpa, *, c=1e4):
        return c * math.sqrt(fc_mpa)

    with pytest.raises(calibrate.InputError, match="Use NumPy"):
        calibrate.validate(beams(), scalar)


def test_a_plugin_gives_the_command_line_a_function(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import calibrate\n@calibrate.formula\ndef flat(width_mm, *, c=1000):\n    return c * width_mm\n"
    )
    rows = cli("--plugin", tmp_path / "mine.py", "predict", "psr-slabs", "--model", "flat", "--format", "json").json
    assert (rows[0]["v_calc_kn"], rows[0]["standing"]) == (600, "user")


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"expression": "c * fc_mp", "constants": {"c": 1}}, "'fc_mp'.*Did you mean fc_mpa"),
        ({"expression": "fc_mpa", "constants": {"c": 1}}, "c has no effect"),
        ({"expression": "-fc_mpa"}, "negative capacity"),
        ({"expression": "log(-fc_mpa)"}, "no finite number"),
        ({"expression": "v_test_kn"}, "cannot use v_test_kn"),
        ({"expression": "fc_mpa", "constants": {"fc_mpa": 1}}, "name is taken"),
        ({"expression": "c", "constants": {"c": "1"}}, "as a number"),
        ({"expression": "c", "constants": {"c": {"value": 3, "high": 2}}}, "between its low and high"),
        ({"expression": "fc_mpa", "name": "arakawa-mean"}, "built-in"),
        ({"expression": "fc_mpa", "unit": "tf"}, "N or kN"),
        ({"expresion": "fc_mpa"}, "Did you mean expression"),
    ],
)
def test_a_bad_formula_names_its_fault(record, message):
    with pytest.raises(calibrate.InputError, match=message):
        calibrate.validate(beams(), formula.from_record(record))


def test_a_partly_negative_formula_is_not_fitted_to_the_rows_that_suit_it():
    model = formula.from_record({"expression": "c * (fc_mpa - 30)", "constants": {"c": 1e4}})
    rows = calibrate.predict(beams(), model)
    assert np.array_equal(rows["v_calc_kn"].isna(), beams()["fc_mpa"] < 30)
    with pytest.raises(calibrate.InputError, match="negative capacity"):
        calibrate.fit(model, beams(), "c")


def test_a_formula_in_the_wrong_unit_is_warned_of():
    model = formula.from_record({"expression": "width_mm"})
    assert any("N or kN" in warning for warning in calibrate.validate(beams(), model).warnings)


def test_a_typed_formula_comes_back_from_its_file(root_fc, tmp_path):
    (tmp_path / "again.toml").write_text(formula.as_toml(formula.from_toml(root_fc)), encoding="utf-8")
    again = formula.from_toml(tmp_path / "again.toml")
    assert (again.constants["p"].high, one(BEAM, again)["v_calc_kn"]) == (1, one(BEAM, root_fc)["v_calc_kn"])


def test_a_function_that_mixes_rows_is_refused_and_one_that_edits_its_input_does_no_harm():
    mixing = calibrate.formula(lambda fc_mpa, *, c=1e4: c * np.min([fc_mpa, np.full_like(fc_mpa, 50)]), name="mixing")
    with pytest.raises(calibrate.InputError, match="from that row alone"):
        calibrate.validate(beams(), mixing)

    @calibrate.formula
    def editing(fc_mpa, *, c=1e4):
        fc_mpa *= 0.85
        return c * fc_mpa

    assert one(BEAM, editing)["v_calc_kn"] == pytest.approx(255)


def test_a_column_that_is_absent_is_never_zero_in_silence():
    web = formula.from_record({"expression": "1e5 + 1e7 * rho_web"})
    assert "rho_web is not in the data" in calibrate.predict("slender-beams", web).at[0, "flags"]
    hoops = formula.from_record({"expression": "rho_web * fyw_mpa * diameter_mm^2"})
    assert one(COLUMN, hoops)["v_calc_kn"] == pytest.approx(18 * math.pi / 75 * 350 * 0.4)
    with pytest.raises(calibrate.InputError, match="horizontal web steel"):
        one(BEAM, formula.from_record({"expression": "rho_web * fyh_mpa"}))
