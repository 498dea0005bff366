"""A user's model that has the name of a built-in one."""

import pytest

import calibrate
from calibrate.analysis.resolve import resolve
from calibrate.analysis.selection import open_data
from calibrate.errors import InputError
from calibrate.views.text.bibliography import works_behind
from calibrate.views.text.titles import model_title
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def strengths(table, models):
    return calibrate.predict(table, models).groupby("model", sort=False)["v_calc_kn"].first().to_dict()


@pytest.mark.slow
def test_a_calibration_keeps_its_name_and_the_built_in_model_is_still_reached(own_store):
    tests = beams()
    built_in = strengths(tests, "niwa")["niwa"]
    calibrate.save_calibration(calibrate.fit("zsutty", tests, free=["bias"]), "niwa")
    found = strengths(tests, ["niwa", "builtin:niwa"])
    assert found["builtin:niwa"] == built_in != found["niwa"]
    assert "name-of-built-in-model" in [said.code for said in calibrate.validate(tests, "niwa").warnings]
    assert {"niwa", "builtin:niwa"} & set(strengths(tests, None)) == {"builtin:niwa"}
    calibrate.save_calibration(calibrate.fit("builtin:niwa", tests, free=["bias"]), "of-built-in")
    assert calibrate.repeat_calibration("of-built-in", tests).findings[0].code == "repeat-same"


def test_a_formula_file_is_neither_titled_nor_cited_as_the_built_in_model(tmp_path):
    (file := tmp_path / "csct.toml").write_text('expression = "1000"')
    found = strengths(beams().assign(rho_web=0.0), [file, "csct"])
    assert list(found) == ["csct", "builtin:csct"]
    assert found["csct"] == 1
    assert model_title("csct") == "csct"
    assert model_title("builtin:csct") == resolve("builtin:csct").title
    assert [work.key for work in works_behind(open_data(beams()), [resolve(file)])] == ["shearcal"]


def test_a_built_in_model_never_stands_in_for_a_function_that_is_not_defined(own_store, monkeypatch):
    @calibrate.formula
    def csct(width_mm, effective_depth_mm, *, c=1.0):
        return c * width_mm * effective_depth_mm

    calibrate.save_calibration(calibrate.fit("csct", beams(), free=["c"]), "mine")
    assert list(resolve("mine").constants) == ["c", "bias"]
    monkeypatch.setattr("calibrate.models.core.registry._FUNCTIONS", {})
    with pytest.raises(InputError, match="not defined here"):
        resolve("mine")
