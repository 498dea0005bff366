"""Constants as they are typed on the dashboard."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.formulas import formula
from calibrate.analysis.formulas.typed_constants import parse_constants
from calibrate.errors import InputError
from calibrate.store.store import Store
from calibrate.study_files.folder import zipped
from calibrate.study_files.packing import pack_study
from calibrate.study_files.plan import Plan
from calibrate.study_files.steps.fit import FitPlan


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("α = 0.3\nc = .17\n\np = 1/3", {"α": 0.3, "c": 0.17, "p": 1 / 3}),
        ("ｃ　＝　０．１７\nｐ＝ー１／４", {"c": 0.17, "p": -0.25}),
        ("c = 2×10⁻³  # from the paper\nk₁ = −5.", {"c": 0.002, "k1": -5}),
        ("c = .17, p = 1/2; q = max(1, 2),", {"c": 0.17, "p": 0.5, "q": 2}),
        ("lambda = √2\r\nθ = pi/4", {"lambda_": math.sqrt(2), "θ": math.pi / 4}),
        (
            'β = {value = 1/4, low = .1, high = inf, meaning = "a, b # c"}',
            {"β": {"value": 0.25, "low": 0.1, "high": math.inf, "meaning": "a, b # c"}},
        ),
        ("[c]\nvalue = 1\nlow = 0", {"c": {"value": 1, "low": 0}}),
    ],
)
def test_what_an_engineer_types_is_read(text, expected):
    assert parse_constants(text) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("p 0.5", "an equals sign"),
        ("p =", "an equals sign"),
        ("p q = 1", "a name"),
        ("p = 0,5", "A comma splits"),
        ("p = 1,000", "A comma splits"),
        ("p = {value = 0,5}", "as a number"),
        ("p = 1/0", "finite"),
        ("p = 1½", "finite"),
        ("p = 3 MPa", "no unit"),
        ("p = 2*c", "no name"),
        ("ｃ = 2", "already has a value"),
    ],
)
def test_any_other_line_is_named(line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse_constants(f"c = 1\n\n{line}")
    assert f"line 3, “{line}”" in str(refusal.value)


@given(st.floats(-1e50, 1e50))
def test_a_number_in_full_width_characters_is_the_same_number(value):
    assert parse_constants("".join(chr(ord(letter) + 0xFEE0) for letter in f"c={value!r}")) == {"c": value}


@pytest.mark.slow
def test_such_a_formula_is_exported_saved_and_run_in_a_study(tmp_path, own_store, cli):
    record = {"expression": "V = α * fc^ｐ * b * d", "constants": parse_constants("α = .3\nｐ ＝ 1/3")}
    text = formula.as_toml(formula.from_record({"name": "typed", **record}))
    file = tmp_path / "typed.toml"
    file.write_text(text, encoding="utf-8")
    assert cli("fit", file, "--data", "psr-slabs", "--free", "α", "--save", "mine").code == 0
    slabs = calibrate.load("psr-slabs").query("failure_mode in ('shear', 'unknown')")
    ratios = 1000 * slabs.v_test_kn / (slabs.fc_mpa ** (1 / 3) * slabs.width_mm * slabs.effective_depth_mm)
    alpha = math.exp(ratios.map(math.log).mean())
    assert list(calibrate.describe_model("mine").constants["calibrated"][:2]) == pytest.approx([alpha, 1 / 3])
    assert f"{alpha:.6f}" in calibrate.equation_latex("mine")

    plan = Plan(
        data="psr-slabs", models=["mine"], steps={"fit": [FitPlan(name="refit", model="typed.toml", free=["α"])]}
    )
    (tmp_path / "study.zip").write_bytes(zipped(pack_study(plan, {"typed.toml": text.encode()}, Store())))
    assert cli("run", tmp_path / "study.zip", "-o", tmp_path / "out").code == 0
    refit = json.loads((tmp_path / "out/calibrations/refit.json").read_bytes())
    assert refit["values"] == pytest.approx({"α": alpha, "p": 1 / 3, "bias": 1})
